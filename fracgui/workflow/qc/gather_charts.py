"""The axes and overlays of a gather, and the tracks of its parameter log."""

import math
from collections.abc import Container

import numpy as np

from fracgui.arrays import Floats
from fracgui.dsp import resampling
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.axial import axial_mean
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Area, Axis, Chart, Curve, Image, Mark, Note, Points, Rule
from fracgui.workflow.core.wording import number_text
from fracgui.workflow.methods.common.parameter_log import ParameterLog
from fracgui.workflow.qc.gather_layout import GatherLayout

_MOST_LABELS = 9
_ONE_AZIMUTH = 0.9995  # a spread of 1°


def column_text(layout: GatherLayout, column: int, time_ms: float) -> str:
    position = layout.offset_or_angle[column]
    parts = [f"offset {position:.0f} m" if layout.by_offset else f"angle {position:.0f}°"]
    if np.isfinite(layout.azimuth_deg[column]):
        parts.append(f"azimuth {layout.azimuth_deg[column]:.0f}°")
    parts.append(f"fold {layout.fold[column]:.0f}")
    sample = round((time_ms - layout.axis.first_ms) / layout.axis.step_ms)
    if 0 <= sample < layout.axis.count:
        parts.append(f"amplitude {number_text(float(layout.samples[column, sample]))}")
    return "   ".join(parts)


def column_axis(layout: GatherLayout) -> Axis:
    quantity, unit = ("offset", "m") if layout.by_offset else ("angle", "°")
    limits = -1.0, float(len(layout.fold))
    if layout.order == "offset":
        at = np.unique(np.linspace(0, len(layout.fold) - 1, 7).astype(int))
        ticks = tuple((float(i), f"{layout.offset_or_angle[i]:.0f}") for i in at if layout.fold[i])
        return Axis(f"{quantity.capitalize()} ({unit})", limits, ticks)
    groups = layout.groups[:: math.ceil(len(layout.groups) / _MOST_LABELS) or 1]
    if layout.order == "sectors":
        groups = [(a, b, _azimuth_of(layout.azimuth_deg[a:b], centre)) for a, b, centre in groups]
    ticks = tuple(((first + end - 1) / 2, f"{value:g}") for first, end, value in groups)
    if layout.order == "snail":
        return Axis(
            f"{quantity.capitalize()} bin ({unit}); azimuth turns within each", limits, ticks
        )
    return Axis(f"Azimuth sector (°); {quantity} grows within each", limits, ticks)


def _azimuth_of(azimuth_deg: Floats, centre_deg: float) -> float:
    """A sector goes by its centre, unless all in it has one azimuth, as sector stacks do."""
    mean, agreement = axial_mean(azimuth_deg)
    return round(mean) % 180 if agreement > _ONE_AZIMUTH else round(centre_deg, 1)


def density_image(samples: Floats, axis: TimeAxis, clip: float) -> Image:
    """(columns, samples) traces for a figure; column i is centred on x = i."""
    fine = resampling.upsampled(samples, 4 if len(samples) < 1000 else 1)
    half = (axis.last_ms - axis.first_ms) / max(fine.shape[1] - 1, 1) / 2
    across, down = (-0.5, len(samples) - 0.5), (axis.first_ms - half, axis.last_ms + half)
    return Image(
        charts.where(fine.T != 0, fine.T),
        across,
        down,
        (-clip, clip),
        label="Amplitude (data units)",
    )


def unused_columns(layout: GatherLayout) -> list[Mark]:
    """Columns that the fit leaves out are paled."""
    change = np.diff(np.r_[0, (layout.fold > 0) & ~layout.used, 0].astype(int))
    edges = np.repeat(np.flatnonzero(change) - 0.5, 2)
    top = layout.axis.first_ms - layout.axis.step_ms
    base = layout.axis.last_ms + layout.axis.step_ms
    times = np.tile([top, base, base, top], len(edges) // 4)
    return [Area(edges, times, "#ffffff", 0.55)] if len(edges) else []


def horizon_lines(layout: GatherLayout, names: Container[str]) -> list[Mark]:
    columns, marks = np.arange(len(layout.fold), dtype=float), list[Mark]()
    for name, times in layout.horizons_ms.items():
        if name in names and np.isfinite(times).any():
            last = int(np.flatnonzero(np.isfinite(times))[-1])
            marks.append(Curve(columns, times, "#0a9b4b", 1.0))
            marks.append(Note(last, times[last], name, "ink", (1, 1.3), backed=True))
    return marks


def angle_lines(layout: GatherLayout, limit_deg: float) -> list[Mark]:
    columns, marks = np.arange(len(layout.fold), dtype=float), list[Mark]()
    for angle, times in layout.iso_angles_ms.items():
        is_limit = angle == limit_deg
        marks.append(Curve(columns, times, "ink" if is_limit else "muted", 1.0, dashed=is_limit))
    return marks


def log_tracks(
    log: ParameterLog | None, times_ms: tuple[float, float] | None = None
) -> list[Chart]:
    """A, B_iso, B_ani with their 1σ bands, and the strike wherever it is significant.

    The scales suit `times_ms`, or else the whole log.
    """
    top_ms, base_ms = times_ms or (-np.inf, np.inf)
    unlabelled = Axis(downwards=True)
    tracks = []
    for name, title in ("intercept", "A"), ("b_iso", "B_iso"), ("b_ani", "B_ani"):
        marks: list[Mark] = [Rule("x", 0, colour="faint")]
        limit, scale = 1.0, ""
        if log is not None and np.isfinite(getattr(log.solution, name)).any():
            value, sd = getattr(log.solution, name), getattr(log.solution, f"{name}_sd")
            known = np.isfinite(value)
            within = known & (log.time_ms >= top_ms) & (log.time_ms <= base_ms)
            limit = _track_limit(*(each[within if within.any() else known] for each in (value, sd)))
            scale = f"±{number_text(limit, 2)}"
            # Near the mute a few stacks give wild values: those are no measurement.
            value = charts.where(sd < limit / 2, value)
            outline = np.nan_to_num(np.r_[value - sd, (value + sd)[::-1]])
            marks.append(Area(outline, np.r_[log.time_ms, log.time_ms[::-1]], "muted", 0.3))
            marks.append(Curve(value, log.time_ms, "ink", 1.0))
        tracks.append(Chart("", Axis(title, (-limit, limit), ((0, scale),)), unlabelled, marks))

    marks = [Rule("x", 90, colour="faint")]
    if log is not None:
        strike, clear = log.solution.strike_deg, log.solution.p_value < SIGNIFICANCE
        marks.append(Points(charts.where(~clear, strike), log.time_ms, "faint", 2.0))
        marks.append(Points(charts.where(clear, strike), log.time_ms, strike, 4.5))
    axis = Axis("Strike (°)", (-22, 222), ((0, "0"), (90, "90"), (180, "180")))
    return [*tracks, Chart("", axis, unlabelled, marks)]


def _track_limit(value: Floats, sd: Floats) -> float:
    steady = np.nan_to_num(sd) <= 2 * np.median(sd)
    return float(f"{1.1 * (np.abs(value) + sd)[steady].max():.1e}") or 1.0
