"""What listed velocities mean: their unit, and whether they are RMS or interval."""

from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Floats
from fracgui.formats.tables.names import is_average, stated_velocity_kind, stated_velocity_unit
from fracgui.formats.tables.source import Source, counted
from fracgui.survey.grid import FOOT_M
from fracgui.survey.positions import Positions
from fracgui.survey.velocity import SAMPLING_MS
from fracgui.survey.velocity_field import VelocityFunction, VelocityPicks

_METRES_PER_SECOND = {"m/s": 1.0, "km/s": 1000.0, "ft/s": FOOT_M}
_POSSIBLE_M_S = (100.0, 12_000.0)
_FASTEST_ROCK_M_S = 7500.0  # faster than dolomite
_SLOWEST_FT_S = 4500.0  # slower than water
_LAST_LAYER_MS = 1000.0


@dataclass(frozen=True, eq=False)
class Listed:
    """One array of increasing times, and one of velocities, for each function."""

    times_ms: list[Floats]
    velocities: list[Floats]
    positions: Positions
    name: str  # of the velocity column, which may state unit and kind
    kind: str | None = None  # where the format or a header tells it


def in_metres_per_second(source: Source, listed: Listed) -> Listed:
    values = np.concatenate(listed.velocities)
    unit = (
        source.options.velocity_unit or stated_velocity_unit(listed.name) or _unit(source, values)
    )
    scale = _METRES_PER_SECOND[unit]
    if values.min() * scale < _POSSIBLE_M_S[0] or values.max() * scale > _POSSIBLE_M_S[1]:
        raise source.error(
            f"The velocities run from {values.min():g} to {values.max():g} {unit}, and no ground "
            f"is slower than {_POSSIBLE_M_S[0]:g} or faster than {_POSSIBLE_M_S[1]:g} m/s.",
            "Check the velocity unit, which column holds the velocity, and for stray values.",
        )
    return replace(listed, velocities=[function * scale for function in listed.velocities])


def _unit(source: Source, values: Floats) -> str:
    low, middle, high = np.percentile(values, [0, 50, 100])
    if middle < 30:
        unit = "km/s"
    elif middle > _FASTEST_ROCK_M_S or (high > _FASTEST_ROCK_M_S and low >= _SLOWEST_FT_S):
        unit = "ft/s"
    elif low < _SLOWEST_FT_S and high <= _FASTEST_ROCK_M_S:
        unit = "m/s"
    else:
        raise source.question(
            f"Velocities from {low:g} to {high:g} may be in m/s or in ft/s.",
            "State the velocity unit.",
            "velocity_unit",
            ("m/s", "ft/s"),
        )
    source.guess("velocity_unit", unit, f"the velocities run from {low:g} to {high:g}")
    if unit == "m/s" and middle > _SLOWEST_FT_S:
        source.warn("The velocities are high for m/s. If they are in ft/s, set the unit.")
    return unit


def as_rms(source: Source, listed: Listed) -> VelocityPicks:
    pairs = list(zip(listed.times_ms, listed.velocities, strict=True))
    # By Dix's equation, v²t grows with time for any real RMS function.
    impossible = sum(bool(np.any(np.diff(v**2 * np.maximum(t, 0)) < 0)) for t, v in pairs)
    kind = source.options.velocity_kind or stated_velocity_kind(listed.name) or listed.kind
    if kind is None:
        if 2 * impossible > len(pairs):
            raise source.question(
                "The velocities drop faster with time than RMS velocities can.",
                "State whether they are RMS or interval velocities.",
                "velocity_kind",
                ("interval", "rms"),
            )
        source.guess("velocity_kind", "rms", "the file does not say, and RMS is usual")
        if is_average(listed.name):
            source.warn(
                "The velocities are labelled average, and were read as RMS. Average velocities "
                "are lower, so incidence angles are biased."
            )
    if kind != "interval":
        if impossible:
            source.warn(
                f"In {counted(impossible, 'function')} the RMS velocity drops so fast that no "
                "interval velocity fits it. Angles are unreliable at those times."
            )
        return VelocityPicks(tuple(VelocityFunction(t, v) for t, v in pairs), listed.positions)

    edge = source.options.interval_time
    if edge is None:
        from_zero = all(t[0] <= 0 for t, _ in pairs)
        edge = "top" if from_zero else "base"
        source.guess(
            "interval_time", edge, f"the times start {'at' if from_zero else 'after'} zero"
        )
    return VelocityPicks(tuple(_from_interval(t, v, edge) for t, v in pairs), listed.positions)


def _from_interval(time_ms: Floats, interval_m_s: Floats, edge: str) -> VelocityFunction:
    """v_rms(t)² = Σ v² Δt / t, sampled closely because it is not linear within a layer."""
    bases = np.r_[time_ms[1:], max(time_ms[-1], 0) + _LAST_LAYER_MS] if edge == "top" else time_ms
    if bases[-1] <= 0:
        return VelocityFunction(np.zeros(1), interval_m_s[-1:])
    interval_m_s, bases = interval_m_s[bases > 0], np.r_[0.0, bases[bases > 0]]
    total = np.r_[0.0, np.cumsum(interval_m_s**2 * np.diff(bases))]
    times = np.union1d(np.arange(SAMPLING_MS, min(bases[-1], 60_000), SAMPLING_MS), bases[-2:])
    times = times[times > 0]
    rms = np.sqrt(np.interp(times, bases, total) / times)
    return VelocityFunction(np.r_[0.0, times], np.r_[interval_m_s[0], rms])
