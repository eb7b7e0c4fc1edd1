"""The number formats that SEG-Y stores, and their conversion to floats."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Floats, Ints
from fracgui.compiled import Bytes1, Indices1, kernel, leaf, prefetch

ByteOrder: TypeAlias = Literal["big", "little"]
Bytes: TypeAlias = NDArray[np.uint8]

_CACHE_LINE = 64
_TRACES_AHEAD = 12  # the time that memory takes to answer
_BYTES_AHEAD = 640  # of each: the processor follows a longer run by itself


@dataclass(frozen=True)
class SampleFormat:
    name: str
    code: int  # in bytes 3225-3226
    kind: str  # NumPy's letter, or "ibm"
    size: int


SAMPLE_FORMATS = {
    each.name: each
    for each in (
        SampleFormat("ibm", 1, "ibm", 4),
        SampleFormat("ieee", 5, "f", 4),
        SampleFormat("ieee64", 6, "f", 8),
        SampleFormat("int8", 8, "i", 1),
        SampleFormat("int16", 3, "i", 2),
        SampleFormat("int24", 7, "i", 3),
        SampleFormat("int32", 2, "i", 4),
        SampleFormat("int64", 9, "i", 8),
        SampleFormat("uint8", 16, "u", 1),
        SampleFormat("uint16", 11, "u", 2),
        SampleFormat("uint24", 15, "u", 3),
        SampleFormat("uint32", 10, "u", 4),
        SampleFormat("uint64", 12, "u", 8),
    )
}
FORMAT_OF_CODE = {each.code: each for each in SAMPLE_FORMATS.values()}


def stored_type(code: str, order: ByteOrder) -> np.dtype[Any]:
    return np.dtype((">" if order == "big" else "<") + code)


def decode_samples(raw: Bytes, stored: SampleFormat, order: ByteOrder, out: Floats) -> None:
    """Fill float32 `out` (traces, samples) from `raw` (traces, samples × size).

    What float32 cannot hold comes out infinite.
    """
    with np.errstate(all="ignore"):
        if stored.kind == "ibm":
            ibm_to_float(raw.view(stored_type("u4", order)), out)
        elif stored.size == 3:
            words = np.zeros((*out.shape, 4), np.uint8)
            high_bytes = slice(0, 3) if order == "big" else slice(1, 4)
            words[..., high_bytes] = raw.reshape(*out.shape, 3)
            out[...] = words.view(stored_type(f"{stored.kind}4", order))[..., 0] >> 8
        else:
            out[...] = raw.view(stored_type(f"{stored.kind}{stored.size}", order))


def ibm_to_float(words: NDArray[Any], out: Floats) -> None:
    """IBM floats, ±fraction × 2⁻²⁴ × 16^(e − 64), into float32 `out`.

    The top byte alone, read as an IEEE float, is s = ±2^(2e − 127), so the value is
    fraction × 2⁻²⁶ × s × |s|. Unlike segyio's conversion, this is also right for fractions
    that are not normalised, and it lets other threads run.
    """
    native = words.astype(np.uint32)
    out[...] = (native & np.uint32(0x00FFFFFF)).view(np.int32)
    native &= np.uint32(0xFF000000)
    scale = native.view(np.float32)
    out *= np.float32(2.0**-26)
    out *= scale
    out *= np.abs(scale, out=scale)


def float_format_of(words: NDArray[Any]) -> Literal["ibm", "ieee"] | None:
    """Which float the bit patterns are, or None where they cannot tell.

    An IBM fraction does not start with a zero hexadecimal digit, while about one IEEE float
    in twelve has zeros there. Writers that never normalise have them in most samples.
    """
    distinct = np.unique(words[(words & 0x7FFFFFFF) != 0])
    if len(distinct) < 100:
        return None
    first_digit = (distinct >> 20) & 0xF
    zeros, ones = (int(np.count_nonzero(first_digit == digit)) for digit in (0, 1))
    if zeros >= 5 and 0.02 < zeros / len(distinct) < 0.4 and zeros < 4 * ones:
        return "ieee"
    exponents = np.unique((distinct[first_digit == 1] >> 24) & 0x7F)
    return "ibm" if zeros == 0 and ones >= 100 and len(exponents) > 1 else None


@kernel
def decode_windows(
    file: Bytes1,
    starts: Indices1,
    first: Indices1,
    samples: int,
    count: int,
    is_ibm: bool,
    big_endian: bool,
) -> Floats:
    """(traces, count) four-byte floats, from sample `first` of traces that have `samples` each.

    `starts` is where in the `file` each trace's samples begin. What lies outside the trace or the
    file, or is no finite number, is zero.
    """
    out = np.zeros((len(starts), count), np.float32)
    _decode_windows(file, starts, first, samples, is_ibm, big_endian, out)
    return out


@leaf
def _decode_windows(
    file: Bytes, starts: Ints, first: Ints, samples: int, is_ibm: bool, big_endian: bool,
    out: Floats,
) -> None:  # fmt: skip
    count = out.shape[1]
    for trace in range(len(out)):
        ahead = min(trace + _TRACES_AHEAD, len(out) - 1)
        for byte in range(0, min(4 * count + _CACHE_LINE, _BYTES_AHEAD), _CACHE_LINE):
            prefetch(file, starts[ahead] + 4 * first[ahead] + byte)
        if 0 <= starts[trace] <= len(file) - 4 * samples and -count < first[trace] < samples:
            low, high = max(first[trace], 0), min(first[trace] + count, samples)
            words = file[starts[trace] + 4 * low : starts[trace] + 4 * high].view(np.uint32)
            target = out[trace, low - first[trace] :]
            for k in range(len(words)):
                target[k] = _value_of(words[k], is_ibm, big_endian)


@leaf
def _value_of(word: Any, is_ibm: bool, big_endian: bool) -> Any:
    if big_endian:
        word = np.uint32(word << 24 | (word & 0xFF00) << 8 | (word >> 8) & 0xFF00 | word >> 24)
    value = np.uint32(word).view(np.float32)
    if is_ibm:  # as in `ibm_to_float`
        scale = np.float64(np.uint32(word & 0xFF000000).view(np.float32))
        value = np.float32(np.int32(word & 0xFFFFFF) * 2.0**-26 * scale * abs(scale))
    return value if abs(value) < np.inf else np.float32(0)
