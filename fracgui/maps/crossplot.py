"""A layer of the map against a quantity known at the wells, or against another layer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from fracgui.arrays import Bools, Floats
from fracgui.inversion.axial import axial_difference, axial_mean
from fracgui.maps.area import NO_MAP
from fracgui.maps.labels import point_names, shortened
from fracgui.maps.scene import MapScene
from fracgui.maps.wells.ties import nodes_within
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Mark, Page, Points, Table
from fracgui.workflow.core.wording import DASH, counted, measured_text, number_text, p_text
from fracgui.workflow.methods.common.method import Column

WELL_QUANTITIES = {
    "production": Column("production", "Production at the wells"),
    "delta": Column("delta", "δ at the wells"),
}

_GROUP_COLOURS = "accent", "second", "#1a9850", "#9b59d0", "#d6408b", "#12a3ad", "#a08c00"
_MOST_DRAWN = 3000
_FEWEST_FOR_LINE = 3
_PARALLEL_DEG = 20.0
_NO_LINE_THROUGH_AXES = "Strikes wrap round at 180°, so no line is fitted through them."


@dataclass(frozen=True)
class Line:
    """y = intercept + slope·x by least squares. The errors assume independent points."""

    slope: float
    slope_sd: float
    intercept: float
    r_squared: float
    p_value: float


def fit_line(x: Floats, y: Floats) -> Line | None:
    """None if the points are too few, or either quantity is constant."""
    if len(x) < _FEWEST_FOR_LINE or any(np.ptp(v) <= 1e-9 * np.abs(v).max() for v in (x, y)):
        return None
    dx, dy, dof = x - x.mean(), y - y.mean(), len(x) - 2
    slope = float(dx @ dy / (dx @ dx))
    r_squared = min(slope * float(dx @ dy / (dy @ dy)), 1.0)
    slope_sd = float(np.sqrt((1 - r_squared) * (dy @ dy) / (dx @ dx) / dof))
    p_value = float(scipy.special.betainc(dof / 2, 0.5, 1 - r_squared))
    return Line(slope, slope_sd, float(y.mean() - slope * x.mean()), r_squared, p_value)


def _axis_columns(scene: MapScene) -> dict[str, Column]:
    if scene.result is None or not scene.result.values:
        return {}
    # A method may have a layer called delta too.
    choices = {f"map_{k}" if k in WELL_QUANTITIES else k: c for k, c in scene.columns.items()}
    for key, column in WELL_QUANTITIES.items():
        if any(getattr(well, key) is not None for well in scene.wells):
            choices[key] = column
    return choices


def crossplot_choices(scene: MapScene) -> list[tuple[str, str]]:
    """The key and caption of all that can go on either axis: layers, then well quantities."""
    return [(key, column.caption) for key, column in _axis_columns(scene).items()]


def crossplot_page(scene: MapScene, x: str, y: str, radius_m: float) -> Page:
    """Values are unsmoothed, and leave out the nodes that are rejected or short of fold."""
    choices = _axis_columns(scene)
    if not choices:
        return Page(note=NO_MAP)
    for key in (x, y):
        if key not in choices:
            lacking = f"No well gives {key}." if key in WELL_QUANTITIES else "Choose both axes."
            return Page(note=lacking)
    across, up = choices[x], choices[y]
    if x in WELL_QUANTITIES or y in WELL_QUANTITIES:
        values = _at_wells(scene, x, across, radius_m), _at_wells(scene, y, up, radius_m)
        return _wells_page(scene, across, up, *values, radius_m)
    return _nodes_page(across, up, _at_nodes(scene, across), _at_nodes(scene, up))


def _at_nodes(scene: MapScene, column: Column) -> Floats:
    values = scene.at_nodes(column).astype(float)
    if column.scale == "probability":
        return np.asarray(np.log10(np.maximum(values, 1e-16)))
    fitted = scene.result is not None and column.name in scene.result.values
    if fitted and column.name == f"{column.family}strike_deg":  # noise, unless it is significant
        shown = replace(scene, style=scene.style.changed(layer=column.name))
        return np.where(shown.significant, values, np.nan)
    return values


def _at_wells(scene: MapScene, key: str, column: Column, radius_m: float) -> Floats:
    assert scene.result is not None
    if key in WELL_QUANTITIES:
        return np.array([getattr(well, key) for well in scene.wells], float)
    values, means = _at_nodes(scene, column), []
    for well in scene.wells:
        near = values[nodes_within(scene.result.lattice, well, radius_m)]
        near = near[np.isfinite(near)]
        if not len(near):
            means.append(np.nan)
        else:
            means.append(axial_mean(near)[0] if column.scale == "strike" else float(near.mean()))
    return np.array(means)


def _axis(column: Column) -> Axis:
    if column.scale == "strike":
        return replace(AZIMUTH_AXIS, label=column.caption)
    return Axis(f"log₁₀ {column.caption}" if column.scale == "probability" else column.caption)


def _line_mark(line: Line, x: Floats, colour: str, dashed: bool = False, label: str = "") -> Curve:
    ends = np.array([x.min(), x.max()])
    return Curve(ends, line.intercept + line.slope * ends, colour, 1.5, dashed, label)


def _groups(names: Sequence[str]) -> list[tuple[str, Bools, str]]:
    """Title, members and colour, largest first. Groups beyond the colours are pooled."""
    labels, which, sizes = np.unique(names, return_inverse=True, return_counts=True)
    order = np.argsort(-sizes, kind="stable")
    unnamed = "No group" if len(labels) > 1 else "All wells"
    groups = [
        (shortened(labels[group], 30) or unnamed, which == group, colour)
        for group, colour in zip(order, _GROUP_COLOURS, strict=False)
    ]
    rest = np.isin(which, order[len(_GROUP_COLOURS) :])
    return [*groups, ("Other groups", rest, "muted")] if rest.any() else groups


def _wells_page(
    scene: MapScene, across: Column, up: Column, x: Floats, y: Floats, radius_m: float
) -> Page:
    known = np.isfinite(x) & np.isfinite(y)
    if not known.any():
        return Page(note=f"No well has both values within {radius_m:g} m. Widen the radius.")
    wells = [well for well, kept in zip(scene.wells, known, strict=True) if kept]
    x, y, axial = x[known], y[known], "strike" in (across.scale, up.scale)
    groups = _groups([well.group for well in wells])
    marks: list[Mark] = [
        Points(x[members], y[members], colour, 8.0, label=(title if len(groups) > 1 else ""))
        for title, members, colour in groups
    ]
    pooled = [("All wells", np.ones(len(x), bool), "ink")] if len(groups) > 1 else []
    table: Table = [("Group", "Wells", "Slope ± 1σ", "Intercept", "R²", "Chance if unrelated")]
    for title, members, colour in [] if axial else [*groups, *pooled]:
        cells = (DASH,) * 4
        if line := fit_line(x[members], y[members]):
            whole = colour == "ink"
            marks.insert(0, _line_mark(line, x[members], colour, whole, title if whole else ""))
            slope, r_squared = measured_text(line.slope, line.slope_sd), f"{line.r_squared:.2f}"
            cells = slope, number_text(line.intercept), r_squared, p_text(line.p_value)
        table.append((title, str(members.sum()), *cells))
    note = f"Map values are means of the nodes within {radius_m:g} m of each well. "
    if left_out := int((~known).sum()):
        note += f"{left_out} of {len(known)} wells lack a value and are left out. "
    note += _NO_LINE_THROUGH_AXES if axial else f"A line needs {_FEWEST_FOR_LINE} wells."
    chart = Chart("", _axis(across), _axis(up), marks)
    names = point_names(chart, x, y, [well.name for well in wells])
    return Page([replace(chart, marks=[*marks, *names])], [] if axial else table, note)


def _agreement_table(difference_deg: Floats) -> Table:
    """Whether one direction follows the other, beside what unrelated ones would give."""
    miss = np.abs(difference_deg)
    along, across = np.mean(miss <= _PARALLEL_DEG), np.mean(miss >= 90 - _PARALLEL_DEG)
    chance = f"{_PARALLEL_DEG / 90:.0%}"
    return [
        (
            "",
            "Median difference",
            f"Parallel, to {_PARALLEL_DEG:g}°",
            f"Across, to {_PARALLEL_DEG:g}°",
        ),
        (counted(len(miss), "node"), f"{np.median(miss):.0f}°", f"{along:.0%}", f"{across:.0%}"),
        ("If unrelated", "45°", chance, chance),
    ]


def _nodes_page(across: Column, up: Column, x: Floats, y: Floats) -> Page:
    known = np.isfinite(x) & np.isfinite(y)
    if not known.any():
        return Page(note="No node has both values.")
    x, y, axial = x[known], y[known], "strike" in (across.scale, up.scale)
    # At random, since every nth node could fall in step with an acquisition footprint.
    drawn = np.random.default_rng(0).choice(len(x), min(len(x), _MOST_DRAWN), replace=False)
    marks: list[Mark] = [Points(x[drawn], y[drawn], "accent", 3.5, opacity=0.45)]
    notes = [f"{len(drawn)} of the {len(x)} nodes are drawn."] if len(drawn) < len(x) else []
    table: Table = []
    if axial:
        notes.append(_NO_LINE_THROUGH_AXES)
        if across.scale == up.scale:
            table = _agreement_table(axial_difference(y, x))
    elif line := fit_line(x, y):
        marks.append(_line_mark(line, x, "ink"))
        cells = number_text(line.slope), number_text(line.intercept), f"{line.r_squared:.2f}"
        table = [("", "Nodes", "Slope", "Intercept", "R²"), ("All nodes", str(len(x)), *cells)]
        notes.append("Neighbouring nodes are not independent, so the line is given no error.")
    return Page([Chart("", _axis(across), _axis(up), marks)], table, " ".join(notes))
