"""What listed velocities mean: their unit, and whether they are RMS, interval or average."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Floats
from fracgui.formats.tables.source import Source, counted
from fracgui.survey.grid import FOOT_M
from fracgui.survey.positions import Positions
from fracgui.survey.velocity import SAMPLING_MS
from fracgui.survey.velocity_field import VelocityFunction, VelocityPicks

_METRES_PER_SECOND = {"m/s": 1.0, "km/s": 1000.0, "ft/s": FOOT_M}
_POSSIBLE_M_S = (100.0, 12_000.0)
_FASTEST_ROCK_M_S = 7500.0  # faster than dolomite
_SLOWEST_FT_S = 4500.0  # slower than water
_LAST_LAYER = 1000.0  # ms or metres; it only has to be thick enough to be extended from
_KINDS = {
    "interval": r"int(erval)?[ _-]?vel|(?<![a-z])[td]?v[ _]?int(?![a-z])|dix vel"
    r"|vel\w*[ _]?(type|kind)?\s*[:=]\s*int",
    "rms": r"(rms|stack|stacking|nmo)[ _-]?vel|(?<![a-z])v[ _]?(rms|nmo|stack)",
    "average": r"av(erage|g)[ _-]?vel|(?<![a-z])v[ _]?av[ge](?![a-z])",
}
_UNITS = {
    "km/s": r"\bkm/s",
    "ft/s": r"\b(ft|feet)(/| per )s|\bfps\b",
    "m/s": r"\b(m|met(er|re)s)(/| per )s",
}


@dataclass(frozen=True, eq=False)
class Listed:
    """One array of increasing times or depths, and one of velocities, for each function."""

    levels: list[Floats]  # two-way time in ms, or depth in metres
    velocities: list[Floats]
    positions: Positions
    kind: str | None = None  # where the file tells it
    unit: str | None = None  # of the velocities, where the file tells it
    in_depth: bool = False
    edge: str | None = None  # top or base: where interval velocities are listed, if the file shows


def kind_in_text(source: Source, text: str, reason: str) -> str | None:
    """The kind of velocity that free text names, if it names only one."""
    named = [kind for kind, pattern in _KINDS.items() if re.search(pattern, text.lower())]
    if len(named) > 1:
        source.warn(f"It speaks of {' and '.join(named)} velocities. Check which it holds.")
    if len(named) != 1:
        return None
    source.guess("velocity_kind", named[0], reason)
    return named[0]


def unit_in_text(text: str) -> str | None:
    """The unit of velocity that free text names, if it names only one."""
    named = [unit for unit, pattern in _UNITS.items() if re.search(pattern, text.lower())]
    return named[0] if len(named) == 1 else None


def velocity_unit(source: Source, stated: str | None, values: Floats) -> str:
    """As the user says, or else as the file does, or else by the size of the values."""
    return source.options.velocity_unit or stated or _unit(source, values)


def in_metres_per_second(source: Source, listed: Listed) -> Listed:
    values = np.concatenate(listed.velocities)
    unit = velocity_unit(source, listed.unit, values)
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
    """RMS velocity against two-way time, whatever was listed against whatever."""
    pairs = list(zip(listed.levels, listed.velocities, strict=True))
    kind = source.options.velocity_kind or listed.kind
    if kind is None and listed.in_depth:
        kind = "interval"
        source.guess("velocity_kind", kind, "the file does not say, and that is usual in depth")
    if kind in (None, "rms") and not listed.in_depth:
        _check_rms(source, pairs, stated=kind is not None)
        return VelocityPicks(tuple(VelocityFunction(t, v) for t, v in pairs), listed.positions)

    edge = "base"
    if kind == "average":
        pairs = [_from_average(source, at, v, listed.in_depth) for at, v in pairs]
    elif kind == "rms":
        pairs = [_from_rms_in_depth(depth_m, v) for depth_m, v in pairs]
    else:
        edge = source.options.interval_time or _interval_edge(source, listed)
    functions = (_from_interval(at, v, edge, listed.in_depth) for at, v in pairs)
    return VelocityPicks(tuple(functions), listed.positions)


def _check_rms(source: Source, pairs: list[tuple[Floats, Floats]], stated: bool) -> None:
    """By Dix's equation, v²t grows with time for any real RMS function."""
    impossible = sum(bool(np.any(np.diff(v**2 * np.maximum(t, 0)) < 0)) for t, v in pairs)
    if not stated and 2 * impossible > len(pairs):
        raise source.question(
            "The velocities drop faster with time than RMS velocities can.",
            "State whether they are RMS or interval velocities.",
            "velocity_kind",
            ("interval", "rms"),
        )
    if not stated:
        source.guess("velocity_kind", "rms", "the file does not say, and RMS is usual")
    if impossible:
        source.warn(
            f"In {counted(impossible, 'function')} the RMS velocity drops so fast that no "
            "interval velocity fits it. Angles are unreliable at those times."
        )


def _interval_edge(source: Source, listed: Listed) -> str:
    if listed.edge:
        source.guess("interval_time", listed.edge, "the depths and times show it")
        return listed.edge
    from_zero = all(levels[0] <= 0 for levels in listed.levels)
    edge, noun = "top" if from_zero else "base", "depths" if listed.in_depth else "times"
    source.guess("interval_time", edge, f"the {noun} start {'at' if from_zero else 'after'} zero")
    return edge


def _below_datum(levels: Floats, velocities: Floats) -> tuple[Floats, Floats]:
    """A function with no pick below the datum is a constant."""
    below = levels > 0
    return (levels[below], velocities[below]) if below.any() else (np.ones(1), velocities[-1:])


def _from_average(
    source: Source, levels: Floats, average_m_s: Floats, in_depth: bool
) -> tuple[Floats, Floats]:
    """The layers' bases and interval velocities, from z = v_average·t / 2."""
    levels, average_m_s = _below_datum(levels, average_m_s)
    time_ms = 2000 * levels / average_m_s if in_depth else levels
    steps_m, steps_ms = (np.diff(v, prepend=0) for v in (average_m_s * time_ms / 2000, time_ms))
    if (steps_m <= 0).any() or (steps_ms <= 0).any():
        raise source.error(
            "Depth does not grow with time in it, so no interval velocity fits.",
            "Remove the stray rows, or check which kind of velocity it holds.",
        )
    return levels, 2000 * steps_m / steps_ms


def _from_rms_in_depth(depth_m: Floats, rms_m_s: Floats) -> tuple[Floats, Floats]:
    """The layers' bases and interval velocities.

    A layer of thickness h takes the one-way time Δt that solves V²(t + Δt) = Σv²Δt + h²/Δt.
    """
    depth_m, rms_m_s = _below_datum(depth_m, rms_m_s)
    time_s, total, interval_m_s = 0.0, 0.0, []
    for thickness, rms in zip(np.diff(depth_m, prepend=0).tolist(), rms_m_s.tolist(), strict=True):
        excess = time_s - total / rms**2
        step_s = (math.hypot(excess, 2 * thickness / rms) - excess) / 2
        time_s, total = time_s + step_s, total + thickness**2 / step_s
        interval_m_s.append(thickness / step_s)
    return depth_m, np.array(interval_m_s)


def _from_interval(
    levels: Floats, interval_m_s: Floats, edge: str, in_depth: bool
) -> VelocityFunction:
    """v_rms(t)² = Σ v² Δt / t, sampled closely because it is not linear within a layer."""
    bases = np.r_[levels[1:], max(levels[-1], 0) + _LAST_LAYER] if edge == "top" else levels
    if bases[-1] <= 0:
        return VelocityFunction(np.zeros(1), interval_m_s[-1:])
    interval_m_s, bases = interval_m_s[bases > 0], np.r_[0.0, bases[bases > 0]]
    if in_depth:
        bases = np.r_[0.0, np.cumsum(2000 * np.diff(bases) / interval_m_s)]
    total = np.r_[0.0, np.cumsum(interval_m_s**2 * np.diff(bases))]
    times = np.union1d(np.arange(SAMPLING_MS, min(bases[-1], 60_000), SAMPLING_MS), bases[-2:])
    times = times[times > 0]
    rms = np.sqrt(np.interp(times, bases, total) / times)
    return VelocityFunction(np.r_[0.0, times], np.r_[interval_m_s[0], rms])
