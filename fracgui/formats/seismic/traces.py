"""Reading windows of samples from mapped files."""

import sys
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.formats.seismic.fields import TRACE_WEIGHT
from fracgui.formats.seismic.file_set import split_by_file
from fracgui.formats.seismic.layout import MAX_WEIGHT_POWER, SeismicFile
from fracgui.formats.seismic.records import MAX_SAMPLES
from fracgui.formats.seismic.samples import decode_samples, stored_type
from fracgui.survey.stored_windows import StoredWindows, decoded
from fracgui.survey.traces import TimeAxis

_BLOCK_SAMPLES = 1 << 18  # a block's temporaries stay in the processor's cache
_SINC_REACH = 6


class FileTraces:
    """The traces of one or more files, numbered on through the files, on one time axis.

    `delay_ms` is the time of each trace's first sample, or one time for all.
    """

    def __init__(self, files: Sequence[SeismicFile], delay_ms: Floats) -> None:
        self._files = tuple(files)
        self._count = sum(file.records.count for file in files)
        self.axis = time_axis(files, delay_ms)
        self._shift: Ints | None = None
        self._fraction: Floats | None = None
        if delay_ms.max() > self.axis.first_ms:
            late = (delay_ms - self.axis.first_ms) / self.axis.step_ms
            self._shift = np.rint(late).astype(np.int32)
            if np.abs(late - self._shift).max() > 1e-3:
                self._fraction = (late - self._shift).astype(np.float32)

    def read(self, traces: Ints, first: Ints | int, count: int) -> Floats:
        """See `TraceSource.read`."""
        start = self._in_files(traces, first)
        if self._fraction is None or not count:
            return self._read_stored(traces, start, count)
        padded = self._read_stored(traces, start - _SINC_REACH, count + 2 * _SINC_REACH)
        return _delayed(padded, self._fraction[traces])

    def stored(self, traces: Ints, first: Ints) -> StoredWindows | None:
        """See `StoredSource.stored`."""
        if len(self._files) > 1 or self._fraction is not None:
            return None
        return _stored_floats(self._files[0], traces, self._in_files(traces, first))

    def _in_files(self, traces: Ints, first: Ints | int) -> Ints:
        """`first`, counted from each trace's own first sample."""
        if len(traces) and not 0 <= traces.min() <= traces.max() < self._count:
            raise IndexError("A trace number lies outside the survey.")
        start: Ints = np.broadcast_to(np.asarray(first, np.int64), traces.shape)
        return start if self._shift is None else start - self._shift[traces]

    def _read_stored(self, traces: Ints, first: Ints, count: int) -> Floats:
        if len(self._files) == 1:
            return _read_file(self._files[0], traces, first, count)
        out = np.empty((len(traces), count), np.float32)
        for file, rows, local in split_by_file(self._files, traces):
            out[rows] = _read_file(file, local, first[rows], count)
        return out


def time_axis(files: Sequence[SeismicFile], delay_ms: Floats) -> TimeAxis:
    """The axis that covers every trace."""
    first_ms, last_delay_ms = float(delay_ms.min()), float(delay_ms.max())
    step_ms = files[0].interval_ms
    count = round((last_delay_ms - first_ms) / step_ms) + max(f.records.samples for f in files)
    if count > MAX_SAMPLES:
        raise InputError(
            files[0].path,
            f"Its traces start between {first_ms:g} and {last_delay_ms:g} ms, so together they "
            f"span more than the limit of {MAX_SAMPLES:,} samples.",
            "Give the time of the first sample, which replaces the delays in the headers.",
        )
    return TimeAxis(first_ms, step_ms, count, files[0].vertical_unit)


def _stored_floats(file: SeismicFile, traces: Ints, first: Ints) -> StoredWindows | None:
    records, name = file.records, file.sample_format.name
    if name not in ("ibm", "ieee") or file.weighted or sys.byteorder != "little":
        return None
    starts = records.starts(traces) + records.header_size
    ibm, big_endian = name == "ibm", records.order == "big"
    return StoredWindows(file.mapped.whole(), starts, first, records.samples, ibm, big_endian)


def _read_file(file: SeismicFile, traces: Ints, first: Ints, count: int) -> Floats:
    if (stored := _stored_floats(file, traces, first)) is not None:
        return decoded(stored, count)
    out = np.empty((len(traces), count), np.float32)
    rows = max(_BLOCK_SAMPLES // max(count, 1), 1)
    for start in range(0, len(traces) if count else 0, rows):
        block = slice(start, start + rows)
        _read_block(file, traces[block], first[block], out[block])
    return out


def _read_block(file: SeismicFile, traces: Ints, first: Ints, out: Floats) -> None:
    """A window that overhangs its trace is read with its neighbours' bytes, then blanked."""
    records, count = file.records, out.shape[1]
    width = count * records.sample_size
    overhangs = first.min() < 0 or first.max() > records.samples - count
    if overhangs:
        first = first.clip(-count, records.samples)
    starts = records.starts(traces) + (records.header_size + first * records.sample_size)
    if overhangs and (beyond := (starts < 0) | (starts + width > file.mapped.size)).any():
        raw = np.empty((len(traces), width), np.uint8)
        raw[~beyond] = file.mapped.rows(starts[~beyond], width)
        each_byte = np.clip(starts[beyond, None] + np.arange(width), 0, file.mapped.size - 1)
        raw[beyond] = file.mapped.rows(each_byte.ravel(), 1).reshape(-1, width)
    else:
        raw = file.mapped.rows(starts, width)
    decode_samples(raw, file.sample_format, records.order, out)
    if file.weighted:
        fields = file.mapped.rows(records.starts(traces) + TRACE_WEIGHT.byte - 1, TRACE_WEIGHT.size)
        power = fields.view(stored_type(TRACE_WEIGHT.type, records.order)).astype(np.int32)
        out *= np.exp2(-np.where(np.abs(power) <= MAX_WEIGHT_POWER, power, 0), dtype=np.float32)
    if overhangs:
        before, after = max(-first.min(), 0), max(records.samples - first.max(), 0)
        out[:, :before][np.arange(before) < -first[:, None]] = 0
        out[:, after:][np.arange(after, count) >= records.samples - first[:, None]] = 0
    if not (finite := np.isfinite(out)).all():
        np.copyto(out, 0, where=~finite)


def _delayed(padded: Floats, fraction: Floats) -> Floats:
    """Each row later by `fraction` of a sample (Lanczos), without its padding. Mutes stay zero."""
    distance = np.arange(-_SINC_REACH, _SINC_REACH + 1, dtype=np.float32) + fraction[:, None]
    weights = np.sinc(distance) * np.sinc(distance / (_SINC_REACH + 0.5))
    weights /= weights.sum(axis=1, keepdims=True)
    windows = sliding_window_view(padded, 2 * _SINC_REACH + 1, axis=1)
    out: Floats = np.einsum("tsk,tk->ts", windows, weights)
    out[(padded[:, _SINC_REACH:-_SINC_REACH] == 0) | ~np.isfinite(out)] = 0
    return out
