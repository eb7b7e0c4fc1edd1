"""Opening a survey."""

import itertools
from collections.abc import Sequence
from pathlib import Path

from fracgui.formats.reading import Notes, Reading
from fracgui.formats.seismic import cache
from fracgui.formats.seismic.domain import migration_of
from fracgui.formats.seismic.file_set import open_files, sample_headers
from fracgui.formats.seismic.indexing import TraceIndex, build_index
from fracgui.formats.seismic.layout import SeismicFile
from fracgui.formats.seismic.line_box import LineBox
from fracgui.formats.seismic.scan import scan
from fracgui.formats.seismic.scheme_choice import choose_scheme
from fracgui.formats.seismic.seismic_options import SeismicOptions
from fracgui.formats.seismic.stations import FileStations
from fracgui.formats.seismic.text import says_synthetic
from fracgui.formats.seismic.traces import FileTraces
from fracgui.progress import Progress, no_progress, part_of
from fracgui.survey.geometry import Survey

GUESS_ALL = SeismicOptions()


def open_survey(
    paths: Sequence[Path], options: SeismicOptions = GUESS_ALL, progress: Progress = no_progress
) -> Reading[Survey]:
    """Open SEG-Y or Seismic Unix files in place, as one survey.

    Several files are the parts of a survey, or its sector and angle stacks. Traces are numbered
    on through the files in the order given.
    """
    notes = Notes()
    files = open_files(paths, options, notes, progress)
    index = index_of(files, options, notes, progress)
    name, traces = _name([file.path for file in files]), FileTraces(files, index.delay_ms)
    migration = migration_of(files[0].text, traces.axis.unit)
    stations = FileStations(files, index.stations) if index.stations else None
    survey = Survey(
        name, traces, index.geometry, is_synthetic(files, options, notes), migration, stations
    )
    return notes.reading(survey)


def index_of(
    files: Sequence[SeismicFile], options: SeismicOptions, notes: Notes, progress: Progress
) -> TraceIndex:
    """The index from the cache, or from one pass over the headers."""
    entry = cache.entry_for(files, options)
    if cached := cache.load(entry):
        index, remarks = cached
    else:
        remarks = Notes()
        scheme = choose_scheme(files, sample_headers(files, remarks), options, remarks)
        scanning, binned = part_of(progress, 0.0, 0.9), None
        if box := LineBox.around(files, scheme, options):
            columns = scan(files, scheme, scanning, box.reduce)
            binned = box.binning(columns["cell"])
        if binned is None:
            columns = {}  # those of a first scan make room for the second's
            columns = scan(files, scheme, scanning)
        progress(0.9)
        index = build_index(files, columns, scheme, options, remarks, binned)
        cache.store(entry, index, remarks)
    notes.guesses += remarks.guesses
    notes.warn(*remarks.warnings)
    progress(1.0)
    return index


def is_synthetic(files: Sequence[SeismicFile], options: SeismicOptions, notes: Notes) -> bool:
    if options.synthetic is not None:
        return options.synthetic
    if found := any(says_synthetic(file.text) for file in files):
        notes.guess("synthetic", "true", "the text header says so")
    return found


def _name(paths: Sequence[Path]) -> str:
    if len(paths) == 1:
        return paths[0].stem
    columns = zip(*(path.stem for path in paths), strict=False)
    alike = itertools.takewhile(lambda letters: len(set(letters)) == 1, columns)
    shared = "".join(letters[0] for letters in alike).rstrip("0123456789_-. ")
    return f"{shared or paths[0].stem} ({len(paths)} files)"
