"""Choosing what the traces are binned by: line numbers, CDP numbers or midpoints."""

from collections.abc import Sequence

import numpy as np

from fracgui.arrays import Bools, Ints
from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.reading import Notes
from fracgui.formats.seismic.layout import SeismicFile
from fracgui.formats.seismic.line_numbers import LARGEST_GATHER_M
from fracgui.formats.seismic.scan import Columns
from fracgui.formats.seismic.scheme import Scheme
from fracgui.formats.seismic.seismic_options import SeismicOptions
from fracgui.survey.binning import Binning, BinningError, TracePositions, bin_by_lines
from fracgui.survey.midpoint_binning import are_separate_lines, bin_by_cdp, bin_by_midpoint


def choose_grid(
    files: Sequence[SeismicFile],
    columns: Columns,
    live: Bools,
    scheme: Scheme,
    options: SeismicOptions,
    notes: Notes,
) -> Binning:
    at = TracePositions(columns["x"], columns["y"], scheme.frame.map_unit) if scheme.place else None
    try:
        if not live.any():
            raise BinningError("None of its traces has a usable geometry.")
        if options.rebins and at is None:
            raise BinningError("It has no coordinates to bin by.")
        if not options.rebins and columns.keys() & {"inline", "crossline"}:
            inline, crossline = (_or_ones(columns, name) for name in ("inline", "crossline"))
            binning = bin_by_lines(inline, crossline, live, at)
        elif at is None:
            binning = _without_coordinates(files, columns, live, scheme, notes)
        elif options.rebins or not (binning_by_cdp := _by_cdp(files, columns, live, at, notes)):
            binning = _by_midpoint(files[0], columns, live, at, options, notes)
        else:
            binning = binning_by_cdp
    except BinningError as error:
        raise InputError(
            files[0].path,
            str(error),
            "Check the byte positions of the line numbers and coordinates, or the bin size.",
        ) from error
    if at is None and binning.grid.size > 1:
        notes.warn("The traces have no coordinates, so the map is drawn in bins.")
    return binning


def _or_ones(columns: Columns, name: str) -> Ints:
    return columns[name] if name in columns else np.ones(len(columns["live"]), np.int32)


def _by_cdp(
    files: Sequence[SeismicFile], columns: Columns, live: Bools, at: TracePositions, notes: Notes
) -> Binning | None:
    cdp = _or_ones(columns, "cdp")
    if not np.ptp(cdp[live]):
        return None
    if len(files) > 1:
        part = np.repeat(np.arange(len(files), dtype=np.int32), [f.records.count for f in files])
        if are_separate_lines(cdp, part, at, live):
            notes.warn("The files reuse their CDP numbers, so each is read as a line of its own.")
            return bin_by_lines(part + 1, cdp, live, at)
    binning = bin_by_cdp(cdp, at, live)
    if binning and binning.grid.shape[0] > 1:
        _note_new_grid(binning, "CDP", notes)
    return binning


def _by_midpoint(
    file: SeismicFile,
    columns: Columns,
    live: Bools,
    at: TracePositions,
    options: SeismicOptions,
    notes: Notes,
) -> Binning:
    if not options.bin_size_m:
        xy_m = np.c_[at.x, at.y][live] * at.metres_per_unit()
        xy_m = xy_m[np.isfinite(xy_m.sum(axis=1))]
        cdps = np.unique(columns["cdp"][live]) if "cdp" in columns else np.zeros(1)
        one_cdp = len(cdps) == 1 and cdps[0] != 0 and "offset_m" in columns
        if len(xy_m) and np.ptp(xy_m, axis=0).max() <= (LARGEST_GATHER_M if one_cdp else 2):
            ones = np.ones(len(live), np.int32)
            return bin_by_lines(ones, ones, live, at)
    binning = bin_by_midpoint(at, live, options.bin_size_m, options.bin_azimuth_deg)
    if binning is None:
        raise AmbiguousInputError(
            file.path,
            "Its traces have no line numbers, and their midpoints form no regular pattern.",
            "Give the bin size, or the byte positions of the line numbers.",
            "bin_size_m",
        )
    if not options.bin_size_m:
        _note_new_grid(binning, "midpoint", notes)
    if options.bin_azimuth_deg is None:
        azimuth = binning.grid.line_azimuths_deg[0]
        notes.guess("bin_azimuth_deg", f"{azimuth:.2f}", "the long direction of the midpoints")
    return binning


def _note_new_grid(binning: Binning, key: str, notes: Notes) -> None:
    across, along = binning.grid.spacing_m
    size = f"{along:.5g}x{across:.5g}"
    if key == "midpoint":
        notes.guess("bin_size_m", size, "the spacing of the midpoints")
    notes.warn(
        f"The traces are binned by {key}, in bins of {size} m, and the lines are counted from 1. "
        "Give horizons by X and Y, not by line numbers."
    )


def _without_coordinates(
    files: Sequence[SeismicFile], columns: Columns, live: Bools, scheme: Scheme, notes: Notes
) -> Binning:
    ones = np.ones(len(live), np.int32)
    if "cdp" in columns and columns["cdp"][live].any():
        return bin_by_lines(ones, columns["cdp"], live, None)
    if scheme.geometry == "stack":
        notes.warn("The traces have no CDP or line numbers, so they are shown in file order.")
        counted = [np.arange(1, file.records.count + 1, dtype=np.int32) for file in files]
        return bin_by_lines(ones, np.concatenate(counted), live, None)
    keys = [
        columns[name][live] for name in columns.keys() & {"offset_m", "angle_deg", "azimuth_deg"}
    ]
    # A split spread has each offset twice.
    if 2 * np.unique(keys, axis=1).shape[1] < np.count_nonzero(live):
        raise BinningError("It holds several gathers, but no coordinates, CDP or line numbers.")
    notes.warn("The traces have no coordinates, CDP or line numbers. They are read as one gather.")
    return bin_by_lines(ones, ones, live, None)
