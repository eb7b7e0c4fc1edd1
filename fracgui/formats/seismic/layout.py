"""One SEG-Y or Seismic Unix file: its byte order, sample format, sample interval and traces."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fracgui.arrays import Ints
from fracgui.errors import AmbiguousInputError
from fracgui.formats.reading import Notes
from fracgui.formats.seismic.diagnosis import formats_that_fit, uneven_traces, why_unreadable
from fracgui.formats.seismic.domain import DEPTH_KINDS, depth_step, vertical_unit
from fracgui.formats.seismic.fields import (
    SAMPLE_COUNT,
    SAMPLE_INTERVAL,
    TRACE_KIND,
    TRACE_WEIGHT,
    HeaderField,
    Headers,
    commonest,
)
from fracgui.formats.seismic.mapped import MappedFile
from fracgui.formats.seismic.records import (
    FILE_HEADER_SIZE,
    BinaryHeader,
    Records,
    best_fitting,
    headers_misaligned,
    lengths_vary,
    samples_at,
    segy_candidates,
    su_candidates,
)
from fracgui.formats.seismic.samples import (
    FORMAT_OF_CODE,
    SAMPLE_FORMATS,
    ByteOrder,
    SampleFormat,
    float_format_of,
    stored_type,
)
from fracgui.formats.seismic.seismic_options import SeismicOptions
from fracgui.formats.seismic.text import TEXT_SIZE, decode_text, speaks_of_feet
from fracgui.survey.traces import VerticalUnit

_SHOWN_TEXT_BLOCKS = 20
MAX_WEIGHT_POWER = 64  # larger values are some other use of the field
_SU_DEPTH_STEP = HeaderField(181, "f4")  # d1


@dataclass(frozen=True, eq=False)
class SeismicFile:
    mapped: MappedFile
    records: Records
    binary: BinaryHeader | None  # None for Seismic Unix
    text: str
    sample_format: SampleFormat
    interval_ms: float  # in `vertical_unit`
    vertical_unit: VerticalUnit
    weighted: bool  # each trace is to be multiplied by 2⁻ᴺ, with N in byte 169

    @property
    def path(self) -> Path:
        return self.mapped.path

    @property
    def kind(self) -> str:
        return "SEG-Y" if self.binary else "Seismic Unix"

    def headers(self, traces: Ints) -> Headers:
        return _headers(self.mapped, self.records, traces)

    def header_run(self, start: int, stop: int) -> Headers:
        """Consecutive headers, as a view of the file."""
        records = self.records
        if not records.has_headers:
            return _blank_headers(records, stop - start)
        first = records.start + start * records.size
        raw = self.mapped.evenly_spaced(first, records.size, stop - start, records.header_size)
        return Headers([(raw, records.order)])


def open_file(path: Path, options: SeismicOptions, notes: Notes) -> SeismicFile:
    mapped = MappedFile(path)
    records, binary, stored = _find_traces(mapped, options)
    if options.byte_order is None:
        notes.guess("byte_order", records.order, "the headers fit the file in this order")
    _check_complete(mapped, records, binary, options, notes)
    if not records.has_headers:
        notes.warn("The trace headers hold no header values, and are ignored.")
    probes = spread(records.count, 32)
    headers = _headers(mapped, records, probes)
    in_traces = commonest(headers.stored(SAMPLE_COUNT))
    in_binary = binary.sample_count if binary else in_traces
    if in_traces and in_traces != in_binary and in_binary < 2**16:
        notes.warn(
            f"The binary header gives {in_binary} samples a trace and the trace headers "
            f"{in_traces}. The file's layout shows that {records.samples} is right."
        )
    if options.sample_format is None and stored.name in ("ibm", "ieee"):
        stored = _true_float_format(mapped, records, probes, stored, notes)
    text = read_text(mapped, records.start) if binary else ""
    weighted = options.trace_weights
    if weighted is None:
        weighted = binary is not None and _has_weights(headers, stored, notes)
    step, unit = _vertical_sampling(path, binary, text, headers, options, notes)
    return SeismicFile(
        mapped, records, binary, text, stored, step, unit, weighted and records.has_headers
    )


def spread(count: int, most: int) -> Ints:
    """Up to `most` of the numbers below `count`, from the first to the last.

    The steps are uneven, so that they cannot keep meeting the same trace of each gather.
    """
    if count <= most:
        return np.arange(count)
    edges = np.linspace(0, count, most + 1).astype(np.int64)
    chosen = np.random.default_rng(0).integers(edges[:-1], edges[1:])
    chosen[[0, -1]] = 0, count - 1
    return chosen


def read_text(mapped: MappedFile, first_trace: int = FILE_HEADER_SIZE) -> str:
    """The text header and the first extended ones."""
    extended = range(FILE_HEADER_SIZE, first_trace - TEXT_SIZE + 1, TEXT_SIZE)
    starts = [0, *extended[:_SHOWN_TEXT_BLOCKS]]
    return "\n".join(decode_text(mapped.bytes_at(start, TEXT_SIZE)) for start in starts)


def _headers(mapped: MappedFile, records: Records, traces: Ints) -> Headers:
    if not records.has_headers:
        return _blank_headers(records, len(traces))
    return Headers([(mapped.probes(records.starts(traces), records.header_size), records.order)])


def _blank_headers(records: Records, count: int) -> Headers:
    return Headers([(np.zeros((count, records.header_size), np.uint8), records.order)])


def _find_traces(
    mapped: MappedFile, options: SeismicOptions
) -> tuple[Records, BinaryHeader | None, SampleFormat]:
    orders: list[ByteOrder] = [options.byte_order] if options.byte_order else ["big", "little"]
    chosen = SAMPLE_FORMATS[options.sample_format] if options.sample_format else None
    block = mapped.bytes_at(0, FILE_HEADER_SIZE)
    binaries = [BinaryHeader(block, order) for order in orders if len(block) == FILE_HEADER_SIZE]
    binaries.sort(key=lambda binary: binary.value(3225, "H") not in range(1, 17))

    su_format = chosen or SAMPLE_FORMATS["ieee"]
    as_su = best_fitting(mapped, su_candidates(mapped, orders, su_format.size))
    named_su = mapped.path.suffix.lower() == ".su"
    # Without the name to go by, only recurring headers tell Seismic Unix from any other file.
    as_su = [each for each in as_su if named_su or _looks_like_su(mapped, each)]
    if not (as_su and named_su and as_su[0].count > 1):
        for binary in binaries:
            if (stored := chosen or FORMAT_OF_CODE.get(binary.value(3225, "h"))) and (
                fitting := best_fitting(mapped, segy_candidates(mapped, binary, stored.size))
            ):
                return fitting[0], binary, stored
    if as_su:
        return min(as_su, key=lambda each: _header_magnitude(mapped, each)), None, su_format
    for binary in binaries:
        if stored := chosen or FORMAT_OF_CODE.get(binary.value(3225, "h")):
            stated = next(segy_candidates(mapped, binary, stored.size), None)
            blank = stated and not stated.left_over and not samples_at(mapped, stated.start, "big")
            if stated and blank and not formats_that_fit(mapped, binary):
                return replace(stated, has_headers=False), binary, stored
    raise why_unreadable(mapped, binaries, chosen, orders)


def _looks_like_su(mapped: MappedFile, records: Records) -> bool:
    headers = _headers(mapped, records, np.arange(min(records.count, 8)))
    mostly_blank = np.mean(headers.parts[0][0] == 0) > 0.25
    counted = (headers.stored(SAMPLE_COUNT) == records.samples).all()
    return bool(records.count > 2 and mostly_blank and counted)


def _header_magnitude(mapped: MappedFile, records: Records) -> float:
    """Header values are small numbers, which the wrong byte order makes large."""
    raw = mapped.probes(records.starts(spread(records.count, 8)), 120)
    words = raw[:, :28].view(stored_type("i4", records.order))
    interval = raw[:, 116:].view(stored_type("u2", records.order))
    return float(np.log1p(np.abs(np.c_[words, interval].astype(float))).sum())


def _check_complete(
    mapped: MappedFile,
    records: Records,
    binary: BinaryHeader | None,
    options: SeismicOptions,
    notes: Notes,
) -> None:
    name = mapped.path.name
    if headers_misaligned(mapped, records) or (records.left_over and lengths_vary(mapped, records)):
        raise uneven_traces(mapped)
    if records.left_over and not options.accept_cut_off:
        raise AmbiguousInputError(
            mapped.path,
            f"The file is cut off: it ends {records.left_over:,} bytes into trace "
            f"{records.count + 1:,}.",
            f"Copy it again, or accept its {records.count:,} whole traces.",
            "accept_cut_off",
            ["true"],
        )
    if records.left_over:
        notes.warn(f"{name} is cut off. Only its {records.count:,} whole traces are read.")
    elif binary and binary.is_revision_2 and (stated := binary.value(3513, "Q")) > records.count:
        notes.warn(f"{name} should have {stated:,} traces but has {records.count:,}.")


def _true_float_format(
    mapped: MappedFile, records: Records, probes: Ints, stated: SampleFormat, notes: Notes
) -> SampleFormat:
    count = min(records.samples, 400)
    middle = records.header_size + (records.samples - count) // 2 * 4
    raw = mapped.probes(records.starts(probes) + middle, count * 4)
    found = float_format_of(raw.view(stored_type("u4", records.order)).astype(np.uint32))
    if found is None or found == stated.name:
        return stated
    notes.guess("sample_format", found, "the bit patterns of the samples")
    notes.warn(
        f"The samples are labelled {stated.name.upper()} floats, but their bit patterns are "
        f"those of {found.upper()} floats. They are read as {found.upper()}."
    )
    return SAMPLE_FORMATS[found]


def _has_weights(headers: Headers, stored: SampleFormat, notes: Notes) -> bool:
    """Integer samples need the weights. Floats do not, and often keep stale ones."""
    powers = headers.stored(TRACE_WEIGHT).astype(int)
    apply = stored.kind in ("i", "u") and bool(np.abs(powers).max() <= MAX_WEIGHT_POWER)
    if apply and powers.any():
        notes.guess("trace_weights", "true", "byte 169 is filled in, and the samples are integers")
    elif np.ptp(powers) and (stored.kind in ("i", "u") or np.abs(powers).max() <= MAX_WEIGHT_POWER):
        notes.warn(
            "The trace weights in byte 169 vary, but are not applied. If the samples need them, "
            "the amplitudes are wrong: set the trace weights to be applied."
        )
    return apply


def _vertical_sampling(
    path: Path,
    binary: BinaryHeader | None,
    text: str,
    headers: Headers,
    options: SeismicOptions,
    notes: Notes,
) -> tuple[float, VerticalUnit]:
    """The sample interval, and its unit."""
    kind, step = commonest(headers.stored(TRACE_KIND)), options.sample_interval_ms
    if step is None and binary is None and kind in DEPTH_KINDS:
        step = d1 if (d1 := round(float(headers.numbers(_SU_DEPTH_STEP)[0]), 5)) > 0 else None
    in_headers = step or _interval_ms(path, binary, headers, notes)
    system = binary.value(3255, "h") if binary else 0
    feet = system == 2 or (system != 1 and speaks_of_feet(text))
    unit = options.vertical_unit or vertical_unit(
        path, text, kind, in_headers, "ft" if feet else "m", notes
    )
    return step or (in_headers if unit == "ms" else depth_step(text, in_headers, notes)), unit


def _interval_ms(path: Path, binary: BinaryHeader | None, headers: Headers, notes: Notes) -> float:
    in_traces = commonest(headers.stored(SAMPLE_INTERVAL))
    in_binary = binary.value(3217, "H") if binary else in_traces
    if binary and binary.is_revision_2 and 1 <= (extended := binary.value(3273, "d")) <= 1e6:
        return float(extended / 1000)
    stated = {in_binary, in_traces} - {0}
    # Past 32,767 the field is negative to most programs, so it counts only if both agree.
    valid = sorted(us for us in stated if us < 2**15 or in_binary == in_traces)
    if len(valid) != 1:
        raise AmbiguousInputError(
            path,
            f"The binary header gives a sample interval of {in_binary / 1000:g} ms and the trace "
            f"headers {in_traces / 1000:g} ms."
            if valid
            else "Its headers give no sample interval.",
            "Give the sample interval in milliseconds.",
            "sample_interval_ms",
            [f"{us / 1000:g}" for us in valid],
        )
    if in_binary != in_traces:
        holder = "binary header" if valid[0] == in_binary else "trace headers"
        notes.guess("sample_interval_ms", f"{valid[0] / 1000:g}", f"given only in the {holder}")
        if len(stated) > 1:
            notes.warn(f"One sample interval in the headers is negative. The {holder} decided.")
    return float(valid[0] / 1000)
