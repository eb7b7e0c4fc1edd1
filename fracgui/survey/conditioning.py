"""From samples in the file to samples against zero-offset time: NMO, mutes and spreading.

Each trace is decoded, searched for mutes, resampled and measured while it is in the processor's
cache.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.compiled import Doubles1, Doubles2, Indices1, Singles1, inner, kernel, leaf
from fracgui.dsp.resampling import (
    HALF_TAPS,
    interpolate_into,
    interpolation_space,
    shift_into,
    whole_vectors,
)
from fracgui.survey.editing import count_of, live_rms, rms_of
from fracgui.survey.rays import Overburden, rms_velocity_at
from fracgui.survey.stored_windows import StoredWindows, decode_window, stored_windows
from fracgui.survey.traces import TraceSource

_BLOCK_SAMPLES = 1 << 19  # bounds the memory that the spreading takes
# In samples. One zero is a zero crossing, and a run of them a mute. But whole numbers round to
# zero wherever they are weak, so among them a mute must last several periods of any wavelet.
_SHORTEST_MUTE, _SHORTEST_WHOLE_NUMBER_MUTE = 2, 25
_FAR_SAMPLES = 2 * HALF_TAPS


@dataclass(frozen=True)
class Conditioning:
    """What is done to samples as they are read. NMO mutes beyond t/t₀ − 1 = `max_stretch`."""

    nmo: bool = False
    max_stretch: float = 0.5
    spreading_gain: bool = False
    zeros_are_missing: bool = True


@dataclass(frozen=True, eq=False)
class TraceRequest:
    """Arrays of one length: which traces, from what zero-offset time, under which velocities."""

    traces: Ints
    start_ms: Floats
    offset_m: Floats
    overburden_row: Ints


class Conditioned(NamedTuple):
    """A sample is missing where it is muted, stretched too far or outside the record."""

    samples: Floats  # (traces, samples) float32
    missing: Bools  # (traces, samples)
    gaps: Bools  # (traces,) whether any is missing
    rms: Floats  # (traces,) see `editing.live_rms`


class _Reading(NamedTuple):
    """How a kernel is to read some `StoredWindows`."""

    row: Indices1  # of the result, for each window
    first: Indices1  # each window's first sample, on the record's axis
    width: int
    record: int  # its length in samples
    shortest_mute: int  # 0 if only what lies outside the record is missing


def read_conditioned(
    source: TraceSource,
    request: TraceRequest,
    count: int,
    conditioning: Conditioning,
    overburden: Overburden | None,
    gain: Floats | None = None,
) -> Conditioned:
    """`count` samples of each trace, at the file's interval and times its `gain`.

    Without an `overburden` neither NMO nor spreading can be applied.
    """
    gain = np.ones(len(request.traces), np.float32) if gain is None else gain
    read: Callable[[Ints, int], tuple[Conditioned, Bools]] = partial(
        _read, source, request, count, conditioning, overburden, gain
    )
    # A cold disk or a network share is read from front to back.
    order = np.argsort(request.traces, kind="stable")
    found, whole_numbers = read(order, _SHORTEST_MUTE if conditioning.zeros_are_missing else 0)
    if len(rows := order[whole_numbers[order]]):
        again = read(rows, _SHORTEST_WHOLE_NUMBER_MUTE)[0]
        for first, second in zip(found, again, strict=True):
            first[rows] = second[rows]
    if overburden is None or not conditioning.spreading_gain:
        return found
    below_ms, step = source.axis.step_ms * np.arange(count), _BLOCK_SAMPLES // max(count, 1) + 1
    for some in (slice(first, first + step) for first in range(0, len(order), step)):
        found.samples[some] *= overburden.spreading_km(
            request.overburden_row[some, None],
            request.start_ms[some, None] + below_ms,
            request.offset_m[some, None],
        )
    return found._replace(rms=live_rms(found.samples, found.missing))


def _read(
    source: TraceSource, request: TraceRequest, count: int, conditioning: Conditioning,
    overburden: Overburden | None, gain: Floats, rows: Ints, shortest_mute: int,
) -> tuple[Conditioned, Bools]:  # fmt: skip
    """Only those `rows` are filled. The flags say which hold zeros among other whole numbers."""
    axis, margin = source.axis, shortest_mute * (shortest_mute > _SHORTEST_MUTE)

    def position(time_ms: Floats) -> Floats:
        """Windows that lie wholly beyond the record are all alike, however far. So is a NaN."""
        sample = (time_ms - axis.first_ms) / axis.step_ms
        return np.asarray(
            np.fmin(np.fmax(sample, -count - _FAR_SAMPLES), axis.count + _FAR_SAMPLES)
        )

    def windows(start: Floats, length: int) -> tuple[StoredWindows, _Reading]:
        first = np.floor(start[rows]).astype(np.intp) + (1 - HALF_TAPS - margin)
        width = whole_vectors(length + 2 * (HALF_TAPS + margin))
        stored = stored_windows(source, request.traces[rows], first, width)
        return stored, _Reading(rows, first, width, axis.count, shortest_mute)

    if overburden is None or not conditioning.nmo:
        start = position(request.start_ms)
        return _read_shifted(*windows(start, count), start, gain, count)
    end_ms = request.start_ms + axis.step_ms * (count - 1)
    earliest, latest = map(
        position, overburden.arrival_range_ms(request.start_ms, end_ms, request.offset_m)
    )
    return _read_moved_out(
        *windows(earliest, math.ceil((latest - earliest).max(initial=0)) + 2),
        request.start_ms, request.offset_m, request.overburden_row, overburden.rms_table,
        overburden.axis.step_ms, axis.first_ms, axis.step_ms, conditioning.max_stretch, gain, count,
    )  # fmt: skip


@kernel
def _read_shifted(
    windows: StoredWindows, reading: _Reading, start: Doubles1, gain: Singles1, count: int
) -> tuple[Conditioned, Bools]:
    """Each row is taken from its `start`, in samples of the record."""
    found, whole_numbers = _unread(len(start), count), np.zeros(len(start), np.bool_)
    raw, absent = np.empty(reading.width, np.float32), np.empty(reading.width, np.bool_)
    _shift_each(windows, reading, start, gain, raw, absent, found, whole_numbers)
    return found, whole_numbers


@leaf
def _shift_each(
    windows: StoredWindows, reading: _Reading, start: Floats, gain: Floats, raw: Floats,
    absent: Bools, found: Conditioned, whole_numbers: Bools,
) -> None:  # fmt: skip
    for trace, row in enumerate(reading.row):
        lead, samples, lacking = start[row] - reading.first[trace], found.samples[row], 0
        decode_window(windows, trace, raw)
        shift_into(raw, lead, gain[row], samples)
        if _mark_absent(raw, reading, trace, absent):
            whole_numbers[row] = reading.shortest_mute > 0 and _are_whole_numbers(raw)
            nearest, missing = absent[int(lead + 0.5) :], found.missing[row]
            for k in range(len(missing)):
                missing[k] = nearest[k]
            lacking = count_of(missing)
        found.gaps[row], found.rms[row] = lacking > 0, rms_of(samples, lacking)


@kernel
def _read_moved_out(
    windows: StoredWindows, reading: _Reading, start_ms: Doubles1, offset_m: Doubles1,
    table_row: Indices1, rms_table: Doubles2, table_step_ms: float, first_ms: float, step_ms: float,
    max_stretch: float, gain: Singles1, count: int,
) -> tuple[Conditioned, Bools]:  # fmt: skip
    """The sample at t₀ is taken from t = √(t₀² + x²/V(t₀)²), with V from `rms_table`."""
    found, whole_numbers = _unread(len(start_ms), count), np.zeros(len(start_ms), np.bool_)
    raw, absent = np.empty(reading.width, np.float32), np.empty(reading.width, np.bool_)
    position, space = np.empty(count), interpolation_space(reading.width, count)
    for trace, row in enumerate(reading.row):
        samples, missing = found.samples[row], found.missing[row]
        rms_m_s = rms_table[min(table_row[row], len(rms_table) - 1)]
        for k in range(count):
            time_ms = start_ms[row] + k * step_ms
            moveout_ms = 1000 * offset_m[row] / rms_velocity_at(rms_m_s, time_ms / table_step_ms)
            arrival_ms = math.sqrt(time_ms**2 + moveout_ms**2)
            kept = arrival_ms <= (1 + max_stretch) * time_ms
            position[k] = (arrival_ms - first_ms) / step_ms - reading.first[trace] if kept else -9.0
        decode_window(windows, trace, raw)
        interpolate_into(raw, position, samples, space)
        any_absent = _mark_absent(raw, reading, trace, absent)
        whole_numbers[row] = any_absent and reading.shortest_mute > 0 and _are_whole_numbers(raw)
        for k in range(count):
            read = 1 <= position[k] <= reading.width - 2
            missing[k] = not read or (any_absent and absent[round(position[k])])
            samples[k] *= gain[row]
        lacking = count_of(missing)
        found.gaps[row], found.rms[row] = lacking > 0, rms_of(samples, lacking)
    return found, whole_numbers


@inner
def _unread(traces: int, count: int) -> Conditioned:
    samples, missing = np.empty((traces, count), np.float32), np.zeros((traces, count), np.bool_)
    return Conditioned(samples, missing, np.zeros(traces, np.bool_), np.zeros(traces))


@leaf
def _mark_absent(raw: Floats, reading: _Reading, trace: int, absent: Bools) -> bool:
    """Whether any of a decoded window may be absent. Only then is `absent` filled.

    Its two end samples may be left out. The record's ends read as zeros.
    """
    zeros = np.int32(0)
    for k in range(len(raw)):
        zeros = np.int32(zeros + (raw[k] == 0))
    if zeros < max(reading.shortest_mute, 1):
        return False
    if not reading.shortest_mute:
        for k in range(len(raw)):
            absent[k] = not 0 <= reading.first[trace] + k < reading.record
        return True
    if reading.shortest_mute == _SHORTEST_MUTE:  # as below, in a loop that vectorises
        before, middle, after, inside = raw[:-2], raw[1:-1], raw[2:], absent[1:-1]
        for k in range(len(inside)):
            inside[k] = (middle[k] == 0) & ((before[k] == 0) | (after[k] == 0))
        return True
    run = 0
    for k in range(len(raw)):
        run = run + 1 if raw[k] == 0 else 0
        absent[k] = run >= reading.shortest_mute
        for back in range(1, run if run == reading.shortest_mute else 0):
            absent[k - back] = True
    return True


@leaf
def _are_whole_numbers(raw: Floats) -> bool:
    """And not all zero."""
    live = False
    for value in raw:
        if value != np.rint(value):
            return False
        live |= value != 0
    return live
