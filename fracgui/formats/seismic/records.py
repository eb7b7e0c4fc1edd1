"""Finding where the traces lie in a file. What a header says is checked against the bytes."""

import itertools
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fracgui.arrays import Ints
from fracgui.formats.seismic.fields import HEADER_SIZE
from fracgui.formats.seismic.mapped import MappedFile
from fracgui.formats.seismic.samples import ByteOrder
from fracgui.formats.seismic.text import TEXT_SIZE, ends_extended_text

FILE_HEADER_SIZE = 3600
MAX_SAMPLES = 1_000_000
MAX_TEXT_BLOCKS = 10_000
MAX_EXTRA_HEADERS = 100
_PROBES = 24


@dataclass(frozen=True)
class BinaryHeader:
    block: bytes  # the file's first 3600 bytes
    order: ByteOrder

    def value(self, byte: int, code: str) -> Any:
        """The value at `byte`, counted from 1, with struct's type `code`."""
        prefix = ">" if self.order == "big" else "<"
        return struct.unpack_from(prefix + code, self.block, byte - 1)[0]

    @property
    def is_revision_2(self) -> bool:
        # Little-endian writers disagree on whether the two revision bytes are swapped.
        major, minor = self.block[3500:3502]
        return (major == 2 and minor < 10) or (self.order == "little" and minor == 2 and major < 2)

    @property
    def sample_count(self) -> int:
        extended = self.value(3269, "i") if self.is_revision_2 else 0
        return int(extended if 0 < extended <= MAX_SAMPLES else self.value(3221, "H"))


@dataclass(frozen=True)
class Records:
    """Traces of equal length, one after another from byte `start` to `end`."""

    order: ByteOrder
    start: int
    end: int
    header_size: int
    samples: int
    sample_size: int
    has_headers: bool = True  # False where their bytes hold something else

    @property
    def size(self) -> int:
        return self.header_size + self.samples * self.sample_size

    @property
    def count(self) -> int:
        return (self.end - self.start) // self.size

    @property
    def left_over(self) -> int:
        return (self.end - self.start) % self.size

    def starts(self, traces: Ints) -> Ints:
        return self.start + traces.astype(np.int64) * self.size


def segy_candidates(file: MappedFile, binary: BinaryHeader, sample_size: int) -> Iterator[Records]:
    """Every arrangement that the headers suggest, the one they state first."""
    extra = [0]
    for code in "hi":  # revision 2.1 shortened this field
        if 0 < (stated := binary.value(3507, code)) <= MAX_EXTRA_HEADERS:
            extra.insert(0 if binary.is_revision_2 else len(extra), stated)
    for start, extras in itertools.product(first_trace_starts(file, binary), extra):
        header_size = HEADER_SIZE * (1 + extras)
        for samples in dict.fromkeys([binary.sample_count, samples_at(file, start, binary.order)]):
            ends = [file.size]
            if binary.is_revision_2 and (trailers := binary.value(3529, "i")):
                counted = start + binary.value(3513, "Q") * (header_size + samples * sample_size)
                ends.insert(0, file.size - trailers * TEXT_SIZE if trailers > 0 else counted)
            for end in ends:
                if samples and start < end <= file.size:
                    yield Records(binary.order, start, end, header_size, samples, sample_size)


def su_candidates(file: MappedFile, orders: Iterable[ByteOrder], size: int) -> Iterator[Records]:
    for order in orders:
        if samples := samples_at(file, 0, order):
            yield Records(order, 0, file.size, HEADER_SIZE, samples, size)


def first_trace_starts(file: MappedFile, binary: BinaryHeader) -> list[int]:
    starts = []
    if binary.is_revision_2 and FILE_HEADER_SIZE <= binary.value(3521, "Q") <= file.size:
        starts.append(binary.value(3521, "Q"))
    blocks = binary.value(3505, "h")
    if blocks > 0:
        starts.append(FILE_HEADER_SIZE + blocks * TEXT_SIZE)
    elif blocks == -1:
        last = min(file.size, MAX_TEXT_BLOCKS * TEXT_SIZE)
        for start in range(FILE_HEADER_SIZE, last, TEXT_SIZE):
            if ends_extended_text(file.bytes_at(start, TEXT_SIZE)):
                starts.append(start + TEXT_SIZE)
                break
    # Before revision 1 the count's bytes were free for any use, so a trace may be there instead.
    opening = file.bytes_at(FILE_HEADER_SIZE, 80)
    if not (starts and any(opening.decode(code).isprintable() for code in ("latin-1", "cp037"))):
        is_trace = samples_at(file, FILE_HEADER_SIZE, binary.order) == binary.sample_count
        starts.insert(0 if is_trace else len(starts), FILE_HEADER_SIZE)
    return list(dict.fromkeys(starts))


def samples_at(file: MappedFile, start: int, order: ByteOrder) -> int:
    """The sample count in the trace header at `start`; 0 past the end of the file."""
    return int.from_bytes(file.bytes_at(start + 114, 2), order)


def best_fitting(file: MappedFile, candidates: Iterable[Records]) -> list[Records]:
    """The candidates that the file bears out best, in their order; none if it bears out none."""
    ranked = [
        ((not each.left_over, samples_at(file, each.start, each.order) == each.samples), each)
        for each in candidates
        if each.count and _headers_recur(file, each)
    ]
    best = max((rank for rank, _ in ranked), default=None)
    return [each for rank, each in ranked if rank == best]


def _headers_recur(file: MappedFile, records: Records) -> bool:
    """Whether headers lie where `records` expects, judged by their sample count and interval."""
    present = records.count + (records.left_over >= HEADER_SIZE)
    if present == 1:
        stated = samples_at(file, records.start, records.order)
        return stated == records.samples or not records.left_over
    probes = np.unique(np.r_[1, np.linspace(0, present - 1, _PROBES).astype(np.int64)])
    headers = file.probes(records.starts(probes), HEADER_SIZE)
    headers = headers[headers.any(axis=1)]  # padding traces may have blank headers
    if len(headers) < 2:
        return not records.left_over
    agreeing = []
    for column in headers[:, 114:118].copy().view(np.uint16).T:
        values, counts = np.unique(column, return_counts=True)
        if column.any():
            agreeing.append(values[counts.argmax()] != 0 and counts.max() >= 0.75 * len(column))
    return any(agreeing) or not agreeing


def lengths_vary(file: MappedFile, first: Records) -> bool:
    """Whether stepping by each header's own sample count finds traces of several lengths."""
    start, lengths = first.start, set()
    interval = file.bytes_at(start + 116, 2)
    for _ in range(2000):
        samples = samples_at(file, start, first.order)
        start += first.header_size + samples * first.sample_size
        if not samples or not (start == first.end or file.bytes_at(start + 116, 2) == interval):
            break
        lengths.add(samples)
    return len(lengths) > 1


def headers_misaligned(file: MappedFile, records: Records) -> bool:
    """Whether the last traces' headers are not where the first ones' lead us to expect them."""
    if records.count < 6 or not records.has_headers:
        return False
    traces = np.array([0, 1, records.count - 2, records.count - 1])
    marks = file.probes(records.starts(traces) + 114, 4).view(np.uint32)[:, 0]
    return bool(marks[0] == marks[1] and marks.all() and (marks[2:] != marks[0]).all())
