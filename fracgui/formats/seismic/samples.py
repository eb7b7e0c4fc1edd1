"""The number formats that SEG-Y stores, and their conversion to floats."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Floats

ByteOrder: TypeAlias = Literal["big", "little"]
Bytes: TypeAlias = NDArray[np.uint8]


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
