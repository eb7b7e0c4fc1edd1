"""The well ties as a table, a sentence and a chart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracgui.maps.area import NO_MAP
from fracgui.maps.labels import point_names
from fracgui.maps.scene import MapScene
from fracgui.maps.wells.ties import AGREES_DEG, WellTie, well_ties
from fracgui.workflow.core.charts import Axis, Chart, Curve, Mark, Page, Points, Table
from fracgui.workflow.core.wording import DASH, counted, strike_text
from fracgui.workflow.runs.fracture_map import FractureMap


def ties_table(ties: Sequence[WellTie]) -> Table:
    heading = "Well", "Measured ± 95%", "Seismic ± 95%", "Difference", "Nodes", "Verdict"
    return [heading, *map(_row, ties)]


def _row(tie: WellTie) -> tuple[str, ...]:
    turn = tie.difference_deg
    return (
        tie.well.name,
        strike_text(tie.well_strike_deg, tie.well_ci95_deg),
        strike_text(tie.seismic_strike_deg, tie.seismic_ci95_deg),
        f"{round(turn):+d}°".replace("-", "−").replace("+0", "0") if np.isfinite(turn) else DASH,
        f"{tie.nodes} of {tie.nodes_near}" if tie.nodes_near else DASH,
        tie.verdict,
    )


def ties_summary(result: FractureMap, ties: Sequence[WellTie]) -> str:
    tested = [tie for tie in ties if not tie.reason]
    if not tested:
        return "No well tests the strikes of this map."
    agreeing = sum(bool(tie.agrees) for tie in tested)
    misses = np.abs([tie.difference_deg for tie in tested])
    text = (
        f"The map agrees with {agreeing} of the {counted(len(tested), 'well')} that can test it; "
        f"the median difference is {np.median(misses):.0f}° and the largest {misses.max():.0f}°."
    )
    if open_cases := sum(tie.agrees is None for tie in tested):
        text += f" The comparison is inconclusive at {counted(open_cases, 'well')}."
    if others := sum(tie.other_fits_better for tie in tested):
        text += f" The method's other solution fits {counted(others, 'well')} better."
    as_evidence = np.isfinite(result.values.get("wells_strike_deg", np.nan)).any()
    if as_evidence or "wells" in result.branch or "strike_mirror_deg" in result.values:
        text += " The wells helped to make this map, so they are no independent test of it."
    return text


def ties_page(scene: MapScene, radius_m: float) -> Page:
    if not scene.study.wells:
        return Page(note="Load wells with measured strikes to tie the map to them.")
    if scene.computed is None:
        return Page(note=NO_MAP)
    result, ties = scene.computed.result, well_ties(scene.computed, scene.wells, radius_m)
    note = (
        f"{ties_summary(result, ties)} A seismic strike is the mean of the significant nodes "
        f"within {radius_m:g} m, unsmoothed. It agrees if it is within {AGREES_DEG:g}° of the "
        "well's, and differs if it is further off than that and than both intervals allow."
    )
    if scene.computed.family:
        note = f"For the strikes that go with {scene.column.label}. {note}"
    shown = [tie for tie in ties if np.isfinite(tie.difference_deg)]
    drawn = [_ties_chart(shown, bool(result.branch))] if shown else []
    return Page(drawn, ties_table(ties), note)


def _ties_chart(ties: Sequence[WellTie], has_branches: bool) -> Chart:
    """Seismic strikes are unwrapped, so that 178° against 002° lies by the diagonal."""
    x = np.array([tie.well_strike_deg for tie in ties])
    y = x + [tie.difference_deg for tie in ties]
    errors = [(np.nan,) * 2 if t.reason else (t.well_ci95_deg, t.seismic_ci95_deg) for t in ties]
    x_error, y_error = np.transpose(errors)
    line = np.array([-90.0, 270])
    marks: list[Mark] = [Curve(line, line, "muted", 1.0)]
    if has_branches:
        both = np.r_[line, np.nan, line]
        marks.append(
            Curve(both, both + np.array([90, 90, 0, -90, -90]), "faint", 1.0, True, "Other branch")
        )
    for agrees, label, colour in (
        (True, "Agrees", "accent"),
        (False, "Differs", "warning"),
        (None, "Cannot tell", "muted"),
    ):
        if (chosen := np.array([tie.agrees is agrees for tie in ties])).any():
            bars = x[chosen, None] + x_error[chosen, None] * np.array([-1, 1, np.nan])
            marks.append(Curve(bars.ravel(), np.repeat(y[chosen], 3), colour, 1.0))
            marks.append(
                Points(x[chosen], y[chosen], colour, 7.0, y_error=y_error[chosen], label=label)
            )
    low, high = min(y.min(), 0) - 10, max(y.max(), 180) + 10
    ticks = tuple((float(a), str(a if a == 180 else a % 180)) for a in range(-90, 271, 45))
    chart = Chart(
        "Seismic against well strike",
        Axis("Measured in the well (°)", (-10, 190), ticks[2:-2]),
        Axis("Seismic (°)", (low, high), tuple(t for t in ticks if low <= t[0] <= high)),
        marks,
    )
    return replace(chart, marks=[*marks, *point_names(chart, x, y, [t.well.name for t in ties])])
