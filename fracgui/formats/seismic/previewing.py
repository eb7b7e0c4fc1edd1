"""A quick look at seismic files, from a sample of their traces."""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Floats, Ints
from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.reading import Guess, Notes
from fracgui.formats.seismic.fields import (
    ABSENT,
    HEADER_SIZE,
    STANDARD_FIELDS,
    HeaderField,
    Headers,
    parse_position,
)
from fracgui.formats.seismic.file_names import angles_from_names, azimuths_from_names
from fracgui.formats.seismic.file_set import open_files, sample_headers, sampled_traces
from fracgui.formats.seismic.header_bytes import FieldMap
from fracgui.formats.seismic.indexing import from_north, live_traces, unlabelled_stacks
from fracgui.formats.seismic.layout import SeismicFile, read_text, spread
from fracgui.formats.seismic.mapped import MappedFile
from fracgui.formats.seismic.scan import read_columns
from fracgui.formats.seismic.scheme import Scheme
from fracgui.formats.seismic.scheme_choice import choose_scheme
from fracgui.formats.seismic.seismic_options import GeometrySource, SeismicOptions
from fracgui.formats.seismic.survey_reader import GUESS_ALL
from fracgui.survey.binning import BinningError, TracePositions, bin_by_lines
from fracgui.survey.grid import MapUnit
from fracgui.survey.traces import VerticalUnit

_TABLE_ROWS = 100
#: Options that let the preview go on until the user has answered the reader's question.
_STAND_INS = {"accept_cut_off": True, "sample_interval_ms": 1.0, "vertical_unit": "ms"}


@dataclass(frozen=True)
class FileSummary:
    path: Path
    kind: str  # "SEG-Y" or "Seismic Unix"
    size_bytes: int
    traces: int
    samples: int
    interval_ms: float | None
    byte_order: str
    sample_format: str
    azimuth_deg: float | None = None  # of a stack in a set: as set, or from its name
    angle_deg: float | None = None
    vertical_unit: VerticalUnit = "ms"  # of `interval_ms`


@dataclass(frozen=True, eq=False)
class HeaderColumn:
    position: str  # as "73:i4", fit for `SeismicOptions.header_bytes`
    standard_name: str  # empty where the standard has no such field
    used_as: str  # a key of `SeismicOptions.header_bytes`, or empty
    values: NDArray[Any]  # as stored, one for each of `SeismicPreview.table_traces`


@dataclass(frozen=True, eq=False)
class SeismicPreview:
    """What could be learned; `error` is what stands in the way of opening the files."""

    text_header: str = ""  # of the first file
    files: tuple[FileSummary, ...] = ()
    fields: dict[str, str] = field(default_factory=dict)  # as "73:i4", or "none"
    table_traces: Ints = field(default_factory=lambda: np.empty(0, int))  # first file, from 0
    table: tuple[HeaderColumn, ...] = ()  # the fields that are used or filled in, by byte
    geometry: GeometrySource | None = None
    map_unit: MapUnit = "bin"
    xy: Floats | None = None  # (sampled, 2); crossline and inline if `map_unit` is "bin"
    offset_m: Floats | None = None
    azimuth_deg: Floats | None = None
    angle_deg: Floats | None = None
    guesses: tuple[Guess, ...] = ()
    warnings: tuple[str, ...] = ()
    error: InputError | None = None


def preview(paths: Sequence[Path], options: SeismicOptions = GUESS_ALL) -> SeismicPreview:
    """Reads a few thousand headers, whatever the files' size. Bad input is reported, not raised.

    Faults that only the full pass can find, such as midpoints that make no grid, are not seen.
    """
    notes = Notes()
    errors: list[InputError] = []
    shown = SeismicPreview(fields=_as_text(_unchecked_fields(options)))
    try:
        files = _open_leniently(paths, options, notes, errors)
        no_interval = any(getattr(e, "option", "") == "sample_interval_ms" for e in errors)
        shown = replace(shown, text_header=files[0].text)
        scheme = None
        try:
            scheme = choose_scheme(files, sample_headers(files, notes), options, notes)
            shown = _with_coverage(shown, files, scheme, options, errors)
        except InputError as error:
            errors.append(error)
        fields = scheme.fields if scheme else _unchecked_fields(options)
        count = files[0].records.count
        rows = np.union1d(np.arange(min(count, _TABLE_ROWS)), spread(count, _TABLE_ROWS))
        shown = replace(
            shown,
            files=_summaries(files, scheme, options, no_interval),
            fields=_as_text(fields),
            table_traces=rows,
            table=_table(files[0].headers(rows), fields),
        )
    except InputError as error:
        errors.append(error)
        with suppress(InputError, IndexError):
            shown = replace(shown, text_header=read_text(MappedFile(Path(paths[0]))))
    return replace(
        shown,
        guesses=tuple(notes.guesses),
        warnings=tuple(notes.warnings),
        error=errors[0] if errors else None,
    )


def _open_leniently(
    paths: Sequence[Path], options: SeismicOptions, notes: Notes, errors: list[InputError]
) -> list[SeismicFile]:
    while True:
        try:
            return open_files(paths, options, notes)
        except AmbiguousInputError as error:
            if error.option not in _STAND_INS:
                raise
            errors.append(error)
            options = options.model_copy(update={error.option: _STAND_INS[error.option]})


def _unchecked_fields(options: SeismicOptions) -> FieldMap:
    fields = dict(STANDARD_FIELDS)
    for name, position in options.header_bytes.items():
        byte, kind = (0, None) if position == ABSENT else parse_position(position)
        fields[name] = HeaderField(byte, kind or "i4") if byte else None
    return fields


def _as_text(fields: FieldMap) -> dict[str, str]:
    return {name: str(place or ABSENT) for name, place in fields.items()}


def _summaries(
    files: Sequence[SeismicFile], scheme: Scheme | None, options: SeismicOptions, no_interval: bool
) -> tuple[FileSummary, ...]:
    paths = [file.path for file in files]
    if scheme:
        azimuths, angles = scheme.file_azimuths_deg, scheme.file_angles_deg
    else:
        azimuths = options.stack_azimuths_deg or azimuths_from_names(paths)
        angles = options.stack_angles_deg or angles_from_names(paths)
    return tuple(
        FileSummary(
            file.path,
            file.kind,
            file.mapped.size,
            file.records.count,
            file.records.samples,
            None if no_interval else file.interval_ms,
            file.records.order,
            file.sample_format.name,
            azimuths[index] if len(azimuths) == len(files) else None,
            angles[index] if len(angles) == len(files) else None,
            file.vertical_unit,
        )
        for index, file in enumerate(files)
    )


def _table(headers: Headers, fields: FieldMap) -> tuple[HeaderColumn, ...]:
    from segyio.tracefield import keys

    names = {byte: name for name, byte in keys.items()}
    edges = [*sorted(names), HEADER_SIZE + 1]
    standard = {
        HeaderField(byte, f"i{end - byte}"): names[byte] for byte, end in itertools.pairwise(edges)
    }
    used = {place: name for name, place in fields.items() if place}
    return tuple(
        HeaderColumn(str(place), standard.get(place, ""), used.get(place, ""), values)
        for place in sorted(standard.keys() | used.keys(), key=lambda each: (each.byte, each.type))
        if place.last_byte <= headers.size
        and ((values := headers.stored(place)).view(np.uint8).any() or place in used)
    )


def _with_coverage(
    shown: SeismicPreview,
    files: Sequence[SeismicFile],
    scheme: Scheme,
    options: SeismicOptions,
    errors: list[InputError],
) -> SeismicPreview:
    parts = [
        read_columns(file.headers(traces), scheme, file, index)
        for index, (file, traces) in enumerate(zip(files, sampled_traces(files), strict=True))
    ]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    live = live_traces(columns, Notes())
    if scheme.place:
        live = live & np.isfinite(columns["x"] + columns["y"])
    columns = {name: values[live] for name, values in columns.items()}
    ones = np.ones(np.count_nonzero(live), np.int32)
    inline = columns.get("inline", ones)
    crossline = columns.get("crossline", columns.get("cdp", ones))
    at = TracePositions(columns["x"], columns["y"], scheme.frame.map_unit) if scheme.place else None

    azimuth = columns.get("azimuth_deg")
    if scheme.offsets_along_grid:
        azimuth = None  # only the full pass can tell where the lines run
    elif azimuth is not None and scheme.has_stated_azimuths:
        grid = None
        if "inline" in columns:
            with suppress(BinningError):
                grid = bin_by_lines(inline, crossline, ones > 0, at).grid
        try:
            azimuth = from_north(files[0], azimuth, options, grid)
        except InputError:
            azimuth = None  # only the full pass can tell where the inlines run
    if scheme.geometry == "stack" and not scheme.fields["azimuth"]:
        keys = [name for name in ("inline", "crossline", "cdp", "x", "y") if name in parts[0]]
        starts = {
            (*(str(part[name][0]) for name in keys), label)
            for part, label in zip(parts, scheme.file_labels(len(files)), strict=True)
        }
        if len(starts) < len(files):
            errors.append(unlabelled_stacks(files, scheme))
    return replace(
        shown,
        geometry=scheme.geometry,
        map_unit=at.unit if at else "bin",
        xy=np.c_[at.x, at.y] if at else np.c_[crossline, inline].astype(float),
        offset_m=columns.get("offset_m"),
        azimuth_deg=azimuth,
        angle_deg=columns.get("angle_deg"),
    )
