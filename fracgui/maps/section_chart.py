"""A section as a chart, with the interpretation drawn over it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fracgui.arrays import Floats
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.maps.colours import FAULT_COLOUR, HORIZON_COLOUR, WELL_COLOUR
from fracgui.maps.labels import shortened
from fracgui.maps.scales import automatic_scale, fracturing_sense
from fracgui.survey.wells import Well
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Curve, Image, Mark, Note
from fracgui.workflow.core.study import Study
from fracgui.workflow.core.vertical import vertical_axis
from fracgui.workflow.core.well_interval import wells_in_interval
from fracgui.workflow.methods.common.method import Column
from fracgui.workflow.processing.run import Run
from fracgui.workflow.qc.gather_charts import density_image
from fracgui.workflow.qc.section import VELOCITIES, SectionValues
from fracgui.workflow.qc.section_line import SectionLine

_MARGIN_SAMPLES = 40  # shown above and below the target
_FAULT_SAMPLES = 20
_NEAR_BINS = 3.0  # a well further from the line is not drawn
_LETTER = 0.0145  # of the section's width
_CLIP_PERCENTILE = 99.5
_UNUSUAL_ERROR = 3.0  # times the median


def target_range(
    run: Run[Any], line: SectionLine, margin_samples: int = _MARGIN_SAMPLES
) -> tuple[float, float]:
    """From above the window to below the base, or the whole record where neither is picked."""
    axis, base = run.study.axis, run.study.horizons.get(getattr(run.settings, "base", None) or "")
    levels = np.r_[_window_centre(run, line), [] if base is None else line.along(base)]
    if not np.isfinite(levels).any():
        return axis.first_ms, axis.last_ms
    margin = margin_samples * axis.step_ms
    top = max(np.nanmin(levels) - margin, axis.first_ms)
    foot = min(np.nanmax(levels) + margin, axis.last_ms)
    return (top, foot) if top < foot else (axis.first_ms, axis.last_ms)


def _window_centre(run: Run[Any], line: SectionLine) -> Floats:
    return np.where(line.bins >= 0, run.study.window_centre_ms(run.settings, line.bins), np.nan)


def _seen(run: Run[Any], line: SectionLine) -> slice:
    return slice(
        *np.searchsorted(run.study.axis.times_ms, target_range(run, line)) + np.array([0, 1])
    )


def stack_image(run: Run[Any], line: SectionLine, stack: Floats) -> Image:
    """Its colour scale suits the target."""
    sizes = np.abs(stack[:, _seen(run, line)])
    clip = float(np.percentile(sizes[sizes > 0], _CLIP_PERCENTILE)) if sizes.any() else 1.0
    return replace(density_image(stack, run.study.axis, clip), x=line.span)


def attribute_image(
    run: Run[Any], line: SectionLine, values: SectionValues, column: Column, error: Column | None
) -> tuple[Image, str]:
    """To go over the stack, and a sentence that says where it is left out."""
    axis, shown, note = run.study.axis, values[column.name], ""
    of_fractures = column.scale == "strike" or fracturing_sense(column) != 0
    if of_fractures and "p_value" in values:
        shown = charts.where(values["p_value"] < SIGNIFICANCE, shown)
        note = (
            f"Coloured where p < {SIGNIFICANCE:g}. Traces are aligned in the window; away from it, "
            "residual moveout can show as anisotropy."
        )
    if error is not None and column.scale != "strike":
        errors = values[error.name]
        if np.isfinite(near := errors[:, _seen(run, line)]).any():
            shown = charts.where(errors <= _UNUSUAL_ERROR * np.nanmedian(near), shown)
        note += f" Blank at errors over {_UNUSUAL_ERROR:g} times the median."
    near = shown[:, _seen(run, line)]
    low, high, palette = automatic_scale(column, near[np.isfinite(near)])
    down = axis.first_ms - axis.step_ms / 2, axis.last_ms + axis.step_ms / 2
    opacity = 0.6 if column in VELOCITIES else 0.8
    return Image(
        shown.T, line.span, down, (low, high), palette, column.caption, opacity
    ), note.strip()


def section_chart(
    run: Run[Any],
    line: SectionLine,
    stack: Image,
    attribute: Image | None,
    horizons: Sequence[str],
    with_window: bool = True,
) -> Chart:
    """`run` is that of the gathers shown. Under an attribute the stack is grey."""
    top, foot = target_range(run, line)
    marks: list[Mark] = [stack]
    if attribute is not None:
        marks = [replace(stack, palette="grey", label=""), attribute]
    if with_window:
        centre, half = _window_centre(run, line), run.settings.window_ms / 2
        x = np.r_[line.positions, np.nan, line.positions]
        y = np.r_[centre - half, np.nan, centre + half]
        marks.append(Curve(x, y, WELL_COLOUR, 1.0, dashed=True))
    for name in horizons:
        marks += _horizon_marks(line, name, line.along(run.study.horizons[name]))
    of_wells = [
        mark
        for well in wells_in_interval(run.study, run.settings)
        for mark in _well_marks(run.study, line, well, top)
    ]
    for named in (_fault_marks(run, line), of_wells):
        marks += [mark for mark in named if not isinstance(mark, Note)]
        marks += _staggered([mark for mark in named if isinstance(mark, Note)], line)
    return Chart("", Axis(line.label, line.span), vertical_axis(run.study.axis, (top, foot)), marks)


def _staggered(names: list[Note], line: SectionLine) -> list[Note]:
    """Names that are close go on further rows, and any beyond that are left out."""
    (left, right), last, placed = line.span, [-np.inf] * 4, []
    for name in sorted(names, key=lambda note: note.x):
        half = _LETTER * len(name.text) * (right - left) / 2
        x = float(np.clip(name.x, left + half, right - half))
        if rows := [row for row, end in enumerate(last) if x - half > end]:
            last[rows[0]] = x + half
            placed.append(replace(name, x=x, anchor=(0.5, -0.1 - 1.1 * rows[0])))
    return placed


def _horizon_marks(line: SectionLine, name: str, picks: Floats) -> list[Mark]:
    if not len(picked := np.flatnonzero(np.isfinite(picks))):
        return []
    x, y = float(line.positions[picked[0]]), float(picks[picked[0]])
    label = Note(x, y, shortened(name, 30), "ink", (-0.05, 1.9), backed=True, optional=True)
    return [Curve(line.positions, picks, HORIZON_COLOUR, 1.3), label]


def _fault_marks(run: Run[Any], line: SectionLine) -> list[Mark]:
    """Only across the target, since a fault is known only where it cuts the mapped level."""
    top, foot = target_range(run, line, _FAULT_SAMPLES)
    marks: list[Mark] = []
    for fault in run.study.faults:
        for at in line.crossings(fault.xy).tolist():
            marks.append(Curve(np.array([at, at]), np.array([top, foot]), FAULT_COLOUR, 1.8))
            name = shortened(fault.name, 20)
            marks.append(Note(at, foot, name, "ink", (0.5, 0), backed=True, optional=True))
    return marks


def _well_marks(study: Study, line: SectionLine, well: Well, top: float) -> list[Mark]:
    """The part of the hole that lies near the line."""
    grid, axis, passage = study.geometry.grid, study.axis, well.passage
    xy, levels = np.array([(well.x, well.y)] * 2), np.array([axis.first_ms, axis.last_ms])
    if passage is not None and np.isfinite(passage.level).any():
        xy, levels = passage.xy, passage.level
    position, distance_m = line.project(xy, grid)
    near = (distance_m <= _NEAR_BINS * max(grid.spacing_m)) & np.isfinite(levels)
    if not near.any():
        return []
    named = np.flatnonzero(near)[np.argmin(np.abs(levels[near] - top))]
    name = Note(position[named], top, shortened(well.name, 18), "ink", (0.5, -0.1), True, True)
    x = charts.where(near, position)
    marks: list[Mark] = [Curve(x, levels, WELL_COLOUR, 1.6), name]
    if passage is not None and levels is passage.level:
        marks.append(Curve(charts.where(passage.inside, x), levels, WELL_COLOUR, 3.5))
    return marks
