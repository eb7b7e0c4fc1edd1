"""Writing SEG-Y revision 1 (big-endian IEEE floats), many traces at a time.

segyio writes headers one trace at a time, which takes longer than modelling the traces does.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.formats.atomic import replacing
from fracgui.formats.seismic.fields import STANDARD_FIELDS
from fracgui.formats.seismic.header_bytes import COORDINATE_PAIRS
from fracgui.formats.seismic.records import FILE_HEADER_SIZE
from fracgui.formats.seismic.text import TEXT_SIZE
from fracgui.survey.grid import MapUnit
from fracgui.survey.traces import TimeAxis

_TEXT_ENCODING = "cp037"  # EBCDIC
_COORDINATES = {name for pair in COORDINATE_PAIRS for name in pair}
_LIVE, _DEAD = 1, 2
_LENGTHS, _ARC_SECONDS = 1, 2
_CDP_SORTED, _STACKED = 2, 4


def write_segy(
    path: Path,
    text: Sequence[str],
    axis: TimeAxis,
    blocks: Iterable[tuple[Mapping[str, ArrayLike], Floats]],
) -> None:
    """Write `blocks` of header fields and (traces, axis.count) samples, sorted by CDP.

    Coordinates are in metres, and stored to the centimetre.
    """
    encoder = SegyEncoder(path, axis)
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(encoder.file_header(text))
        written = 0
        for headers, samples in blocks:
            blank = encoder.blank(written + np.arange(len(samples)), headers)
            file.write(encoder.with_samples(blank, samples, live=True))
            written += len(samples)


class SegyEncoder:
    """The bytes of the file `path`, piece by piece and in any order.

    Coordinates are in `unit`, and stored to a hundredth of it, or of an arc second for degrees.
    If the `largest` is too large for that, they get fewer decimals.
    """

    def __init__(self, path: Path, axis: TimeAxis, unit: MapUnit = "m", largest: float = 0) -> None:
        self._path, self._axis, self._unit = path, axis, unit
        per_unit = 3600 if unit == "deg" else 1
        divisor = next((each for each in (100, 10) if largest * per_unit * each < 2**31 - 1), 1)
        self._coordinate_scale = per_unit * divisor
        self._constants = _time_fields(path, axis) | {
            71: -divisor,
            89: _ARC_SECONDS if unit == "deg" else _LENGTHS,
        }
        fields = {name: (">i4", at.byte) for name, at in STANDARD_FIELDS.items() if at}
        fields |= {
            "in_line": (">i4", 1),
            "in_file": (">i4", 5),
            "kind": (">i2", 29),
            "samples": (f"({axis.count},)>f4", 241),
        }
        fields |= {f"byte_{byte}": (">i2", byte) for byte in self._constants}
        self._record = np.dtype(
            {
                "names": list(fields),
                "formats": [kind for kind, _ in fields.values()],
                "offsets": [byte - 1 for _, byte in fields.values()],
            }
        )
        self.trace_size: int = self._record.itemsize

    def position(self, trace: int) -> int:
        """Where a trace starts; for the number of traces, the size of the file."""
        return FILE_HEADER_SIZE + trace * self.trace_size

    def file_header(self, text: Sequence[str], stacked: bool = False) -> bytes:
        """`text` is up to 38 lines of 76 characters."""
        ieee, revision_1, fixed_length = 5, 0x0100, 1
        words = np.zeros(200, ">i2")
        for byte, value in {
            3213: int(stacked),  # traces per ensemble
            3217: self._constants[117],
            3221: self._axis.count,
            3225: ieee,
            3227: int(stacked),  # fold
            3229: _STACKED if stacked else _CDP_SORTED,
            3255: 2 if self._unit == "ft" else 1,
            3501: revision_1,
            3503: fixed_length,
        }.items():
            words[(byte - TEXT_SIZE) // 2] = value
        return _text_header(text) + words.tobytes()

    def blank(self, numbers: Ints, headers: Mapping[str, ArrayLike]) -> NDArray[np.void]:
        """Traces that have only their headers, for `with_samples`. They are numbered from 0."""
        traces = np.zeros(len(numbers), self._record)
        traces["in_line"] = traces["in_file"] = numbers + 1
        for byte, value in self._constants.items():
            traces[f"byte_{byte}"] = value
        for name, values in headers.items():
            scale = self._coordinate_scale if name in _COORDINATES else 1
            traces[name] = _whole_numbers(self._path, name, values, scale)
        return traces

    @staticmethod
    def with_samples(traces: NDArray[np.void], samples: Floats, live: ArrayLike) -> memoryview:
        """The bytes of `blank` traces, which are overwritten, and so can serve again."""
        traces["samples"], traces["kind"] = samples, np.where(live, _LIVE, _DEAD)
        return traces.view(np.uint8).data


def text_of(path: Path) -> str:
    """The text header of a file written here; empty if it cannot be read."""
    try:
        with path.open("rb") as file:
            return file.read(TEXT_SIZE).decode(_TEXT_ENCODING)
    except OSError:
        return ""


def _time_fields(path: Path, axis: TimeAxis) -> dict[int, int]:
    """Two-byte trace header fields that every trace shares, by their first byte."""
    times = (axis.first_ms, axis.count, axis.step_ms * 1000)
    if any(abs(value - round(value)) > 1e-6 or abs(value) > 32767 for value in times):
        raise InputError(
            path,
            f"SEG-Y revision 1 cannot hold {axis.count} samples at {axis.step_ms:g} ms "
            f"from {axis.first_ms:g} ms.",
            "Use at most 32767 samples, a whole number of µs apart, from a whole ms.",
        )
    delay, count, interval = (round(value) for value in times)
    return {109: delay, 115: count, 117: interval}


def _whole_numbers(path: Path, name: str, values: ArrayLike, scale: int) -> Floats:
    whole = np.rint(np.asarray(values, float) * scale)
    if not np.all(np.abs(whole) < 2**31):
        raise InputError(
            path,
            f"The header field {name} cannot hold the values given.",
            f"Give finite values of less than {2**31 // scale:,}.",
        )
    return np.asarray(whole)


def _text_header(text: Sequence[str]) -> bytes:
    lines = [*text[:38], *[""] * (38 - len(text)), "SEG Y REV1", "END TEXTUAL HEADER"]
    cards = (f"C{number:2d} {line:76.76}" for number, line in enumerate(lines, 1))
    return "".join(cards).encode(_TEXT_ENCODING, "replace")
