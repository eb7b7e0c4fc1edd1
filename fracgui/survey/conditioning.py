"""From samples in the file to samples against zero-offset time: NMO, mutes and spreading."""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.compiled import Singles2, kernel, leaf
from fracgui.dsp import resampling
from fracgui.dsp.resampling import HALF_TAPS
from fracgui.survey import editing
from fracgui.survey.rays import Overburden
from fracgui.survey.traces import TimeAxis, TraceSource

_BLOCK_SAMPLES = 1 << 19  # a block's temporaries stay in the processor's cache
_SHORTEST_WHOLE_NUMBER_MUTE = 25  # samples: several periods of any wavelet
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

    def take(self, rows: Ints | slice) -> "TraceRequest":
        """The request for some of the traces."""
        return TraceRequest(
            self.traces[rows], self.start_ms[rows], self.offset_m[rows], self.overburden_row[rows]
        )

    def places(self, axis: TimeAxis, count: int) -> tuple[Ints, Floats, Floats]:
        """The overburden's row, the time and the offset, which broadcast to (traces, `count`)."""
        time_ms = self.start_ms[:, None] + axis.step_ms * np.arange(count)
        return self.overburden_row[:, None], time_ms, self.offset_m[:, None]


def read_conditioned(
    source: TraceSource,
    request: TraceRequest,
    count: int,
    conditioning: Conditioning,
    overburden: Overburden | None,
    gain: Floats | None = None,
) -> tuple[Floats, Bools]:
    """(traces, count) float32 samples at the file's interval, and which of them are missing.

    A sample is missing where it is muted, stretched too far or outside the record. Without
    an `overburden` neither NMO nor spreading can be applied. `gain` multiplies each trace.
    """
    traces, axis = request.traces, source.axis
    samples, missing = (
        np.empty((len(traces), count), np.float32),
        np.zeros((len(traces), count), bool),
    )
    # A cold disk or a network share is read from front to back.
    order, step = np.argsort(traces, kind="stable"), max(_BLOCK_SAMPLES // max(count, 1), 1)
    request = request.take(order)
    gain = np.ones(len(traces), np.float32) if gain is None else gain[order]
    for some in (slice(first, first + step) for first in range(0, len(traces), step)):
        block, rows = request.take(some), order[some]
        if overburden is None or not conditioning.nmo:
            start = (block.start_ms - axis.first_ms) / axis.step_ms
            _read_from(
                source, block.traces, start, gain[some], conditioning, samples, missing, rows
            )
        else:
            moved, missing[rows] = _read_moved_out(source, block, count, conditioning, overburden)
            samples[rows] = moved * gain[some, None]
        if overburden is not None and conditioning.spreading_gain:
            samples[rows] *= overburden.spreading_km(*block.places(axis, count))
    return samples, missing


def _read_from(
    source: TraceSource, traces: Ints, start: Floats, gain: Floats, conditioning: Conditioning,
    samples: Floats, missing: Bools, rows: Ints,
) -> None:  # fmt: skip
    """Into those `rows` of `samples` and `missing`."""
    count = samples.shape[1]
    # Windows that lie wholly beyond the record are all alike, however far. So is a NaN.
    start = np.fmin(np.fmax(start, -count - _FAR_SAMPLES), source.axis.count + _FAR_SAMPLES)
    first = np.floor(start).astype(np.intp) + 1 - HALF_TAPS
    raw = source.read(traces, first, count + 2 * HALF_TAPS)
    resampling.shift_into(raw, start - first, gain, samples, rows)
    absent = _absent(source, traces, raw, first, conditioning)
    if len(gaps := np.flatnonzero(editing.has_gaps(absent))):
        nearest = (start - first + 0.5)[gaps].astype(np.intp)
        missing[rows[gaps]] = resampling.windows(absent, count)[gaps, nearest]


def _read_moved_out(
    source: TraceSource, request: TraceRequest, count: int, conditioning: Conditioning,
    overburden: Overburden,
) -> tuple[Floats, Bools]:  # fmt: skip
    axis = source.axis
    rows, time_ms, offset_m = request.places(axis, count)
    arrival_ms = overburden.arrival_ms(rows, time_ms, offset_m)
    position = (arrival_ms - axis.first_ms) / axis.step_ms
    samples, missing = _read_at(source, request.traces, position, conditioning)
    stretched = arrival_ms > (1 + conditioning.max_stretch) * time_ms
    samples[stretched] = 0
    return samples, missing | stretched


def _read_at(
    source: TraceSource, traces: Ints, position: Floats, conditioning: Conditioning
) -> tuple[Floats, Bools]:
    position = np.clip(position, -HALF_TAPS, source.axis.count + HALF_TAPS)
    first = np.floor(position.min(axis=1)).astype(np.intp) - HALF_TAPS
    position = position - first[:, None]
    raw = source.read(traces, first, int(position.max()) + HALF_TAPS + 2)
    absent = _absent(source, traces, raw, first, conditioning)
    missing = np.take_along_axis(absent, np.rint(position).astype(np.intp), axis=1)
    return resampling.interpolated(raw, position), missing


def _absent(
    source: TraceSource, traces: Ints, raw: Floats, first: Ints, conditioning: Conditioning
) -> Bools:
    if not conditioning.zeros_are_missing:
        index = first[:, None] + np.arange(raw.shape[1])
        return (index < 0) | (index >= source.axis.count)
    absent, whole_numbers = _runs_of_zeros(raw)
    # Samples stored as whole numbers round to zero wherever they are weak, so a mute is longer.
    rows = np.flatnonzero(whole_numbers)
    if len(rows):
        from scipy.ndimage import binary_opening

        margin = _SHORTEST_WHOLE_NUMBER_MUTE
        wide = source.read(traces[rows], first[rows] - margin, raw.shape[1] + 2 * margin)
        absent[rows] = binary_opening(wide == 0, np.ones((1, margin)))[:, margin:-margin]
    return absent


@kernel
def _runs_of_zeros(raw: Singles2) -> tuple[Bools, Bools]:
    """Which samples lie in a run of zeros, and which traces have one among other whole numbers.

    One zero is a zero crossing; a run of them is a mute. The record's ends read as zeros.
    """
    absent, whole_numbers = np.zeros(raw.shape, np.bool_), np.zeros(len(raw), np.bool_)
    _mark_runs(raw, absent, whole_numbers)
    return absent, whole_numbers


@leaf
def _mark_runs(raw: Floats, absent: Bools, whole_numbers: Bools) -> None:
    for trace in range(len(raw)):
        x, zeros = raw[trace], np.int32(0)
        for k in range(len(x)):
            zeros = np.int32(zeros + (x[k] == 0))
        if zeros < 2:
            continue
        in_run, whole, runs = absent[trace], zeros < len(x), False
        for k in range(len(x)):
            whole &= x[k] == np.rint(x[k])
        for k in range(len(x) - 1):
            in_run[k] = (x[k] == 0) & (x[k + 1] == 0)
            runs |= in_run[k]
        for k in range(len(x) - 1):
            in_run[k + 1] |= (x[k] == 0) & (x[k + 1] == 0)
        whole_numbers[trace] = whole and runs
