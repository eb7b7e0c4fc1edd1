"""Windows of traces as four-byte floats in a file, which kernels decode where they lie."""

from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.compiled import Bytes1, Indices1, kernel, leaf, prefetch
from fracgui.survey.traces import TraceSource

_CACHE_LINE = 64
_TRACES_AHEAD = 8  # the time that memory takes to answer
_BYTES_AHEAD = 640  # of each: the processor follows a longer run by itself
_IBM_SCALE, _INFINITY = np.float32(2.0**-26), np.float32(np.inf)


class StoredWindows(NamedTuple):
    """One window in each of some traces."""

    file: Bytes1
    starts: Indices1  # the byte at which each trace's samples begin
    first: Indices1  # the sample at which its window begins, which may lie outside the trace
    samples: int  # in a trace
    is_ibm: bool
    big_endian: bool

    @classmethod
    def among(cls, samples: Floats, rows: Ints, first: Ints) -> "StoredWindows":
        """In those `rows` of (traces, samples) that are in memory."""
        count, floats = samples.shape[1], np.ascontiguousarray(samples, "<f4")
        return cls(floats.ravel().view(np.uint8), 4 * count * rows, first, count, False, False)


@runtime_checkable
class StoredSource(Protocol):
    """A `TraceSource` that need not copy its samples."""

    def stored(self, traces: Ints, first: Ints) -> StoredWindows | None:
        """What `read` would decode; None if it would do more than that."""


def stored_windows(source: TraceSource, traces: Ints, first: Ints, count: int) -> StoredWindows:
    """The windows of `TraceSource.read`: in the file if they can be used there, or else a copy."""
    stored = source.stored(traces, first) if isinstance(source, StoredSource) else None
    if stored is not None:
        return stored
    rows = np.arange(len(traces))
    return StoredWindows.among(source.read(traces, first, count), rows, np.zeros_like(rows))


@kernel
def decoded(windows: StoredWindows, count: int) -> Floats:
    """(traces, count) see `decode_window`."""
    out = np.empty((len(windows.starts), count), np.float32)
    for trace in range(len(out)):
        decode_window(windows, trace, out[trace])
    return out


@leaf
def decode_window(windows: StoredWindows, trace: int, out: Floats) -> None:
    """Fill `out`. What lies outside the trace or the file, or is no finite number, is zero."""
    file, starts, firsts, samples, is_ibm, big_endian = windows
    ahead = min(trace + _TRACES_AHEAD, len(starts) - 1)
    for byte in range(0, min(4 * len(out) + _CACHE_LINE, _BYTES_AHEAD), _CACHE_LINE):
        prefetch(file, starts[ahead] + 4 * firsts[ahead] + byte)
    start, first = starts[trace], firsts[trace]
    in_file = 0 <= start <= len(file) - 4 * samples
    if not (in_file and 0 <= first <= samples - len(out)):
        for k in range(len(out)):
            out[k] = 0
    if in_file and -len(out) < first < samples:
        low, high = max(first, 0), min(first + len(out), samples)
        words, target = file[start + 4 * low : start + 4 * high].view(np.uint32), out[low - first :]
        for k in range(len(words)):
            target[k] = _value_of(words[k], is_ibm, big_endian)


@leaf
def _value_of(word: Any, is_ibm: bool, big_endian: bool) -> Any:
    """An IBM float is ±fraction × 2⁻²⁴ × 16^(e − 64). Its top byte alone, read as an IEEE float,
    is s = ±2^(2e − 127), so its value is fraction × 2⁻²⁶ × s × |s|.
    """
    if big_endian:
        word = np.uint32(word << 24 | (word & 0xFF00) << 8 | (word >> 8) & 0xFF00 | word >> 24)
    value = np.uint32(word).view(np.float32)
    if is_ibm:
        scale = np.uint32(word & 0xFF000000).view(np.float32)
        value = np.float32(np.int32(word & 0xFFFFFF)) * _IBM_SCALE * scale * abs(scale)
    return value if abs(value) < _INFINITY else np.float32(0)
