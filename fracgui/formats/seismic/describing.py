"""A summary of seismic files, for people and for scripts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fracgui.arrays import Bools, Floats
from fracgui.errors import InputError
from fracgui.formats.reading import Notes, Reading
from fracgui.formats.seismic.domain import migration_of
from fracgui.formats.seismic.file_set import open_files, sample_headers
from fracgui.formats.seismic.indexing import delays_ms, live_traces
from fracgui.formats.seismic.layout import SeismicFile
from fracgui.formats.seismic.scan import scan
from fracgui.formats.seismic.scheme_choice import choose_scheme
from fracgui.formats.seismic.seismic_options import SeismicOptions
from fracgui.formats.seismic.survey_reader import GUESS_ALL, index_of, is_synthetic
from fracgui.progress import no_progress
from fracgui.survey.geometry import Geometry


def describe_seismic(
    paths: Sequence[Path], options: SeismicOptions = GUESS_ALL
) -> Reading[dict[str, Any]]:
    """Plain values, fit for JSON; None stands for what the files do not give.

    A file that is cut off, or that makes no grid, is described as far as it can be, and a
    warning says why.
    """
    notes = Notes()
    lenient = options.model_copy(update={"accept_cut_off": options.accept_cut_off is not False})
    files = open_files(paths, lenient, notes)
    try:
        index = index_of(files, options, notes, no_progress)
        delay_ms, facts = index.delay_ms, _geometry_facts(index.geometry)
    except InputError as error:
        notes.warn(f"{error.cause} {error.remedy}")
        delay_ms, facts = _without_grid(files, options, notes)
    first, unit = files[0], files[0].vertical_unit
    names = ("dt_ms", "t0_ms") if unit == "ms" else (f"dz_{unit}", f"z0_{unit}")
    sampling: dict[str, float | None] = {"dt_ms": None, "t0_ms": None}
    sampling.update(zip(names, (first.interval_ms, float(delay_ms.min())), strict=True))
    return notes.reading(
        {
            "format": first.kind,
            "files": len(files),
            "traces": sum(file.records.count for file in files),
            "samples": max(file.records.samples for file in files),
            "vertical_unit": unit,
            **sampling,
            "migration": migration_of(first.text, unit),
            "byte_order": first.records.order,
            "sample_format": first.sample_format.name,
            "synthetic": is_synthetic(files, options, notes),
        }
        | facts
    )


def _geometry_facts(geometry: Geometry) -> dict[str, Any]:
    grid, kept = geometry.grid, geometry.bin_of_trace >= 0
    filled = geometry.fold > 0
    fold = geometry.fold[filled]
    on_map = grid.unit != "bin"
    x, y = grid.bin_xy[filled].T
    across, along = (round(spacing, 3) for spacing in grid.spacing_m)
    rows, columns = grid.shape
    return {
        "offset_m": _span(geometry.offset_m, kept),
        "azimuth_deg": _span(geometry.azimuth_deg, kept),
        "angle_deg": _span(geometry.angle_deg, kept),
        "grid": {
            "inlines": [grid.inlines[0], grid.inlines[-1], grid.inlines.step],
            "crosslines": [grid.crosslines[0], grid.crosslines[-1], grid.crosslines.step],
            "filled_bins": len(fold),
            "fold": [int(fold.min()), int(fold.max())],
            "coordinate_unit": grid.unit if on_map else None,
            "x": _span(x, digits=7 if grid.unit == "deg" else 2) if on_map else None,
            "y": _span(y, digits=7 if grid.unit == "deg" else 2) if on_map else None,
            "inline_spacing_m": across if on_map and rows > 1 else None,
            "crossline_spacing_m": along if on_map and columns > 1 else None,
            "inline_azimuth_deg": (
                round(grid.line_azimuths_deg[0], 2) % 180 if on_map and columns > 1 else None
            ),
        },
    }


def _without_grid(
    files: Sequence[SeismicFile], options: SeismicOptions, notes: Notes
) -> tuple[Floats, dict[str, Any]]:
    try:
        scheme = choose_scheme(files, sample_headers(files, notes), options, notes)
    except InputError:
        scheme = None
    columns = scan(files, scheme, no_progress)
    live = live_traces(columns, notes)
    facts = {
        "offset_m": _span(columns.get("offset_m"), live),
        "azimuth_deg": None,  # its convention may need the grid
        "angle_deg": _span(columns.get("angle_deg"), live),
        "grid": None,
    }
    return delays_ms(columns, live, options, notes), facts


def _span(values: Floats | None, kept: Bools | None = None, digits: int = 2) -> list[float] | None:
    if values is None or not len(chosen := values if kept is None else values[kept]):
        return None
    return [round(float(np.min(chosen)), digits), round(float(np.max(chosen)), digits)]
