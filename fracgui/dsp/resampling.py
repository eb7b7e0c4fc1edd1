"""Band-limited interpolation and filtering of traces. Positions are in samples."""

import math
from typing import Any

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.compiled import (
    Doubles1,
    Doubles2,
    Flags2,
    Singles1,
    Singles2,
    inner,
    kernel,
    leaf,
)

HALF_TAPS = 4
_PHASES = 512  # positions are rounded to this fraction of a sample


def _sinc_table() -> Floats:
    """(phases + 1, 8) Kaiser-tapered sincs: within 0.5% up to 60% of Nyquist."""
    lag = np.arange(1 - HALF_TAPS, HALF_TAPS + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    taps = np.sinc(lag) * np.i0(5.0 * np.sqrt(np.clip(1 - (lag / HALF_TAPS) ** 2, 0, 1)))
    taps[np.abs(taps) < 1e-9] = 0  # so that a whole-sample shift leaves zeros as zeros
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)


_SINCS = _sinc_table()


@leaf
def _first_and_phase(position: float) -> tuple[int, int]:
    """The first sample that a position needs, and its row of `_SINCS`."""
    if not -1e9 < position < 1e9:  # or NaN: far outside any trace
        position = -1e9
    whole, phase = divmod(math.floor(position * _PHASES + 0.5), _PHASES)
    return whole + 1 - HALF_TAPS, phase


@leaf
def whole_vectors(count: int) -> int:
    """`count` rounded up for vector instructions: odd samples cost more than spare ones."""
    return (count + 7) // 8 * 8


@leaf
def add_shifted(trace: Singles1, start: float, weight: float, out: Singles1) -> None:
    """Add to `out` `weight` times the trace at start, start + 1, …. Beyond its ends it is zero."""
    first, phase = _first_and_phase(start)
    scale, count = np.float32(weight), len(out)
    # From `low` up to `high`, all the taps lie within the trace.
    low = min(max(-first, 0), count)
    high = min(max(len(trace) - first - 2 * HALF_TAPS + 1, low), count)
    for edge in range(count - (high - low)):  # one loop for both ends compiles far sooner
        k, total = edge if edge < low else edge + high - low, np.float32(0)
        for tap in range(2 * HALF_TAPS):
            if 0 <= first + k + tap < len(trace):
                total += _SINCS[phase, tap] * trace[np.uintp(first + k + tap)]
        out[k] += scale * total
    add_filtered(trace[first + low :], _SINCS[phase], weight, out[low:], high - low)


@leaf
def add_filtered(x: Floats, taps: Floats, weight: float, out: Floats, count: int) -> None:
    """Add `weight`·Σ taps[j]·x[k + j], over eight taps, to the first `count` of `out`."""
    held, scale = _held(taps), np.float32(weight)
    for k in range(count):
        out[k] += scale * _filtered_at(x, k, held)


@leaf
def _held(taps: Floats) -> tuple[float, ...]:
    """In a tuple they stay in the processor's registers."""
    return taps[0], taps[1], taps[2], taps[3], taps[4], taps[5], taps[6], taps[7]


@leaf
def _filtered_at(x: Floats, k: int, taps: tuple[float, ...]) -> Any:
    a, b, c, d, e, f, g, h = taps
    early = a * x[k] + b * x[k + 1] + c * x[k + 2] + d * x[k + 3]
    return early + e * x[k + 4] + f * x[k + 5] + g * x[k + 6] + h * x[k + 7]


def shifted(traces: Floats, start: Floats | float, count: int) -> Floats:
    """(..., count) the values of (..., samples) at each one's start, start + 1, …."""
    shape, flat = traces.shape[:-1], traces.reshape(-1, traces.shape[-1])
    return _shifted(flat, (start + np.zeros(shape)).ravel(), count).reshape(*shape, count)


@kernel
def _shifted(traces: Singles2, start: Doubles1, count: int) -> Floats:
    out = np.empty((len(traces), count), np.float32)
    _shift_each(traces, start, out)
    return out


@leaf
def _shift_each(traces: Floats, start: Floats, out: Floats) -> None:
    for trace in range(len(traces)):
        shift_into(traces[trace], start[trace], 1.0, out[trace])


@leaf
def shift_into(trace: Floats, start: float, gain: float, out: Floats) -> None:
    """As `add_shifted`, in place of what `out` held."""
    first, phase = _first_and_phase(start)
    if 0 <= first <= len(trace) - len(out) - 2 * HALF_TAPS + 1:
        x, taps, scale = trace[first:], _held(_SINCS[phase]), np.float32(gain)
        for k in range(len(out)):
            out[k] = scale * _filtered_at(x, k, taps)
    else:
        for k in range(len(out)):
            out[k] = 0
        add_shifted(trace, start, gain, out)


@leaf
def add_shifted_rows(traces: Floats, rows: Ints, shift: Floats, first: float, out: Floats) -> None:
    """`add_shifted` for each of `traces[rows]`, from `first` + its `shift`."""
    for row in range(len(rows)):
        add_shifted(traces[rows[row]], first + shift[row], 1.0, out[row])


@kernel
def interpolated(traces: Singles2, position: Doubles2) -> Floats:
    """(traces, positions) each trace's values at its own row of `position`."""
    out, work = (
        np.empty(position.shape, np.float32),
        interpolation_space(traces.shape[1], position.shape[1]),
    )
    for row in range(len(position)):
        interpolate_into(traces[row], position[row], out[row], work)
    return out


@kernel
def warped(
    traces: Singles2, sizes: Doubles2, shapes: Doubles2, limit: float, live: Flags2
) -> Floats:
    """(traces, samples), each sample taken later by `sizes` @ `shapes`, but by at most ±`limit`.

    `sizes` is (traces, n), and `shapes` (n, samples). The result is zero where it is not `live`.
    """
    out, position = np.zeros(traces.shape, np.float32), np.empty(traces.shape[1])
    work = interpolation_space(traces.shape[1], len(position))
    for row in range(len(traces)):
        first = 0
        while first < len(position) and not live[row, first]:  # a mute or an angle limit
            first += 1
        wanted, kept = position[first:], live[row, first:]
        for k in range(len(wanted)):
            wanted[k] = 0
        for term in range(len(shapes)):
            size, shape = sizes[row, term], shapes[term, first:]
            for k in range(len(wanted)):
                wanted[k] += size * shape[k]
        for k in range(len(wanted)):
            wanted[k] = first + k + min(max(wanted[k], -limit), limit) if kept[k] else math.nan
        interpolate_into(traces[row], wanted, out[row, first:], work)
    return out


@inner
def interpolation_space(samples: int, positions: int) -> tuple[Floats, Ints]:
    """The `work` of `interpolate_into`, for traces of so many `samples`."""
    return np.zeros(samples + 4 * HALF_TAPS, np.float32), np.empty(positions, np.uint32)


@leaf
def interpolate_into(
    trace: Floats, position: Floats, out: Floats, work: tuple[Floats, Ints]
) -> None:
    """With the trace between zeros, no position needs a branch of its own."""
    padded, steps = work
    for k in range(len(trace)):
        padded[2 * HALF_TAPS + k] = trace[k]
    last = float(len(trace) + 2 * HALF_TAPS)
    for k in range(len(position)):
        first = position[k] + HALF_TAPS + 1
        steps[k] = np.int32((first if (first > 0) & (first < last) else 0.0) * _PHASES + 0.5)
    for k in range(len(position)):
        start, phase, total = (
            np.uintp(steps[k] // _PHASES),
            np.uintp(steps[k] % _PHASES),
            np.float32(0),
        )
        for tap in range(2 * HALF_TAPS):
            total += _SINCS[phase, tap] * padded[start + np.uintp(tap)]
        out[k] = total


def upsampled(traces: Floats, factor: int) -> Floats:
    """(traces, samples) with `factor` − 1 values put between each two samples."""
    padded = np.pad(traces, ((0, 0), (HALF_TAPS, HALF_TAPS)), "edge")
    position = HALF_TAPS + np.arange((traces.shape[1] - 1) * factor + 1) / factor
    return interpolated(padded, np.tile(position, (len(traces), 1)))


def low_pass_taps(cutoff_hz: float | None, step_ms: float) -> Floats:
    """A zero-phase filter that is 6 dB down at the cutoff; one tap if there is nothing to cut."""
    cycles = 0.5 if cutoff_hz is None else cutoff_hz * step_ms / 1000
    if cycles >= 0.5:
        return np.ones(1, np.float32)
    half = int(np.ceil(4 / cycles))
    taps = np.sinc(2 * cycles * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, 5.0)
    return np.asarray(taps / taps.sum(), np.float32)


def filtered(traces: Floats, taps: Floats) -> Floats:
    """`traces` filtered along the last axis, which loses half the taps at each end."""
    if len(taps) == 1:
        return traces
    return _filtered(traces.reshape(-1, traces.shape[-1]), taps).reshape(
        *traces.shape[:-1], traces.shape[-1] - len(taps) + 1
    )


@kernel
def _filtered(traces: Singles2, taps: Singles1) -> Floats:
    out = np.zeros((len(traces), traces.shape[1] - len(taps) + 1), np.float32)
    for row in range(len(traces)):
        for tap in range(len(taps)):
            for k in range(out.shape[1]):
                out[row, k] += taps[tap] * traces[row, np.uintp(k + tap)]
    return out
