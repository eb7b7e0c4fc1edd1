"""The offsets and azimuths of one super-CMP, and what became of each trace."""

from typing import Any

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.inversion.axial import halved
from fracgui.survey import rays
from fracgui.survey.editing import Use
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Mark, Points
from fracgui.workflow.processing.gather import NodeTraces
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.selection import ring_width

_MOST_BIN_LINES = 40

_LEFT_OUT: dict[Use, tuple[str, Any]] = {
    Use.OUTSIDE: ("muted", "dot"),
    Use.NO_HORIZON: ("muted", "cross"),
    Use.THINNED: ("muted", "ring"),
    Use.MUTED: ("ink", "cross"),
    Use.BURST: ("warning", "triangle"),
    Use.EXCLUDED: ("ink", "ring"),
}


def coverage_chart(
    run: Run[Any], traces: NodeTraces, polar: bool, stacked: bool
) -> tuple[Chart, str]:
    """The chart and its caption. `stacked` shows what regularising leaves: one point per stack."""
    selection, use = traces.selection, traces.fates.use
    by_offset = run.study.geometry.offset_m is not None
    unit = " m" if by_offset else "°"
    rim = 1.03 * max(float(selection.offset_or_angle.max(initial=0)), 1.0)
    width = 180 / run.settings.sectors

    def place(azimuth_deg: Floats, radius: Floats) -> tuple[Floats, Floats]:
        return charts.polar_xy(azimuth_deg, radius) if polar else (radius, azimuth_deg % 180)

    def circles(radii: Floats) -> tuple[Floats, Floats]:
        around = np.r_[np.linspace(0, 360, 73) if polar else (0, 179.999), np.nan]
        return place(np.tile(around, len(radii)), np.repeat(radii, len(around)))

    step = ring_width(run.study, run.settings)
    edges = (np.arange(2 * run.settings.sectors if polar else run.settings.sectors) + 0.5) * width
    marks: list[Mark] = []
    if rim / step <= _MOST_BIN_LINES:
        marks.append(Curve(*circles(np.arange(step / 2, rim, step)), "edge", 1.0))
    marks.append(
        Curve(*place(np.repeat(edges, 3), np.tile([0, rim, np.nan], len(edges))), "faint", 1.0)
    )

    size = float(np.clip(90 / np.sqrt(max(len(use), 1)), 2.5, 6))
    members = np.arange(len(use))
    for reason, (colour, symbol) in _LEFT_OUT.items():
        if not stacked and (chosen := use == reason).any():
            xy = place(selection.azimuth_deg[chosen], selection.offset_or_angle[chosen])
            name = "" if reason in (Use.OUTSIDE, Use.NO_HORIZON) else reason.label
            across, opacity = (size, 0.45) if colour == "muted" else (max(size, 5.0), 0.8)
            marks.append(
                Points(*xy, colour, across, symbol, opacity, label=name, members=members[chosen])
            )
    if stacked and traces.measurement is not None:
        marks += _stack_points(traces, width, polar)
    else:
        used = use == Use.USED
        xy = place(selection.azimuth_deg[used], selection.offset_or_angle[used])
        marks.append(Points(*xy, selection.sector[used] * width, size, members=members[used]))

    used_text = f"{np.count_nonzero(use == Use.USED)} of {len(use)} used"
    caption = [f"{len(use)} traces" if traces.measurement is None else used_text]
    for angle in (run.settings.min_angle_deg, run.settings.max_angle_deg):
        limit = _radius_at_angle(run, traces, angle)
        if 0 < limit < rim:
            marks.append(Curve(*circles(np.array([limit])), "ink", 1.0, dashed=True))
            caption.append(f"{angle:g}° at {limit:.0f} m" if by_offset else "")
    edited = (each for each in reversed(_LEFT_OUT) if each != Use.OUTSIDE)
    caption += [f"{n} {each.label.lower()}" for each in edited if (n := (use == each).sum())]
    text = " · ".join(filter(None, caption))
    if polar:
        scale = charts.Note(rim * 0.74, -rim * 0.74, f"{rim:.0f}{unit}", anchor=(0, 0))
        return charts.dial("", rim, [*marks, scale]), text
    x_axis = Axis("Offset (m)" if by_offset else "Incidence angle (°)", (0, rim))
    return Chart("", x_axis, AZIMUTH_AXIS, marks), text


def _stack_points(traces: NodeTraces, sector_deg: float, polar: bool) -> list[Mark]:
    assert traces.measurement is not None
    selection, picks = traces.selection, traces.measurement.picks
    used, fold = traces.fates.stack >= 0, picks.stack_fold[0]

    def mean(values: Floats) -> Floats:
        weighted = (traces.fates.weight * values)[used]
        return ratio(np.bincount(traces.fates.stack[used], weighted, len(fold)), fold, np.nan)

    direction = selection.direction
    azimuth_deg, radius = (
        halved(mean(direction.real) + 1j * mean(direction.imag)),
        mean(selection.offset_or_angle),
    )
    places = (
        [charts.polar_xy(azimuth_deg + turn, radius) for turn in (0, 180)]
        if polar
        else [(radius, azimuth_deg)]
    )
    size = 3 + 5 * np.sqrt(fold / max(fold.max(), 1))
    colour = picks.sector[0].astype(float) * sector_deg
    return [Points(x, y, colour, size, stacks=np.arange(len(fold))) for x, y in places]


def _radius_at_angle(run: Run[Any], traces: NodeTraces, angle_deg: float) -> float:
    overburden, time_ms = traces.selection.overburden, traces.selection.time_ms
    if run.study.geometry.offset_m is None:
        return angle_deg
    if overburden is None or np.isnan(time_ms[0]):
        return np.nan
    middle = np.array([len(overburden.rms_table) // 2])
    return float(
        rays.offset_at_angle(
            angle_deg, *overburden.bending(middle, traces.selection.bin_time_ms[middle])
        )[0]
    )
