"""Reading a project's overlays, and laying them on the survey's bins."""

import re
from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.formats.cube_slices import read_slice
from fracgui.formats.faults import read_faults
from fracgui.formats.horizons.reader import read_surface
from fracgui.formats.map_frame import MapFrame
from fracgui.formats.segy_cubes import SIGNATURE
from fracgui.formats.segy_writer import text_of
from fracgui.formats.tables.source import Source
from fracgui.formats.tables.table import USUAL_NULLS
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.maps.extras import BinLayer, Extras, Outline
from fracgui.project.project import Project
from fracgui.project.result import Overlay
from fracgui.survey.horizon import HorizonPicks, place_horizon
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.study import Study
from fracgui.workflow.methods.common.method import Column
from fracgui.workflow.methods.table import METHODS

GROUP = "Overlays"


def extras_of(project: Project, study: Study) -> Extras:
    """An overlay that cannot be read is only a warning. Each is read once for a study."""
    parts = [_cached(overlay, study, project.crs) for overlay in project.overlays]
    return Extras(
        layers=tuple(layer for part in parts for layer in part.layers),
        lines=tuple(line for part in parts for line in part.lines),
        areas=tuple(Outline(a.name, np.array([*a.corners, a.corners[0]])) for a in project.areas),
        warnings=tuple(text for part in parts for text in part.warnings),
    )


def layer_name(overlay: Overlay) -> str:
    """Of a grid or a slice, as the map's style and --layer take it."""
    return f"{overlay.name}:{overlay.path.stem if overlay.kind == 'slice' else 'grid'}"


def read_overlay(overlay: Overlay, study: Study, crs: str | None) -> Extras:
    """Raises `InputError`, which `extras_of` would turn into a warning."""
    read = {"grid": _grid, "lines": _lines, "slice": _slice}[overlay.kind]
    return study.cache.get(("overlay", repr(overlay), crs), lambda: read(overlay, study, crs))


def _cached(overlay: Overlay, study: Study, crs: str | None) -> Extras:
    def read() -> Extras:
        try:
            return read_overlay(overlay, study, crs)
        except InputError as error:
            return Extras(warnings=(f"{overlay.name} is not drawn. {error}",))

    return study.cache.get(("overlay or warning", repr(overlay), crs), read)


def _frame(study: Study, crs: str | None) -> MapFrame:
    return MapFrame(study.geometry.grid, crs)


def _grid(overlay: Overlay, study: Study, crs: str | None) -> Extras:
    source = Source(overlay.path, overlay.options, _frame(study, crs))
    reading = source.reading(read_surface(source, USUAL_NULLS))
    surface, geometry = reading.value, study.geometry
    # Scaled to lie between 0 and 1, it is gridded like a horizon, and passes a horizon's checks.
    low, span = surface.z.min(), np.ptp(surface.z) or 1.0
    picks, axis = HorizonPicks((surface.z - low) / span, surface.positions), TimeAxis(-1, 1, 4)
    try:
        placed, notes = place_horizon(
            picks, geometry.grid, axis, str(overlay.path), geometry.cdp_of_bin
        )
    except InputError as error:
        cause, remedy = (text.replace("horizon", "grid") for text in (error.cause, error.remedy))
        raise InputError(error.source, cause, remedy) from None
    taken = ", ".join(f"{guess.option} {guess.value}" for guess in reading.guesses)
    about = [f"From {overlay.path.name}" + (f", read with {taken}." if taken else ".")]
    about += [*reading.warnings, *(note.replace("horizon", "grid") for note in notes)]
    signed = low < 0 < surface.z.max()
    column = Column(
        layer_name(overlay),
        overlay.name,
        "",
        "signed" if signed else "time",
        " ".join(about),
        GROUP,
    )
    return Extras(layers=(BinLayer(column, low + span * placed),))


def _lines(overlay: Overlay, study: Study, crs: str | None) -> Extras:
    lines = read_faults(overlay.path, overlay.options, _frame(study, crs)).value
    xy, bins = np.concatenate([line.xy for line in lines]), study.geometry.grid.bin_xy
    size = np.ptp(bins, axis=0).max()
    if (
        (xy.min(axis=0) > bins.max(axis=0) + size) | (xy.max(axis=0) < bins.min(axis=0) - size)
    ).any():
        raise InputError(
            overlay.path, "It lies far from the survey.", "Check its coordinate system."
        )
    # The reader numbers those that the file does not name.
    return Extras(
        lines=tuple(Outline(re.sub(r"^Fault \d+$", "", each.name), each.xy) for each in lines)
    )


def _slice(overlay: Overlay, study: Study, crs: str | None) -> Extras:
    known = {name: c for method in METHODS.values() for name, c in method.all_columns.items()}
    column = known.get(overlay.path.stem, Column("", overlay.path.stem, scale="signed"))
    values, about = _sliced(overlay, study), f"The nearest sample of {overlay.path.name}."
    chance = overlay.model_copy(update={"path": overlay.path.with_name("p_value.sgy")})
    if column.scale == "strike" and chance.path.exists():
        values = np.where(_sliced(chance, study) < SIGNIFICANCE, values, np.nan)
        about += f" Blank unless p < {SIGNIFICANCE:g}."
    elif column.scale == "strike":
        about += " With no p_value.sgy beside it, strikes that are mere noise show too."
    level = f"{overlay.level_ms:g} {study.axis.unit}"
    if overlay.horizon is None:
        place = f"at {level}"
    else:
        place = f"along {overlay.horizon}" + (
            f" {overlay.level_ms:+g} {study.axis.unit}" if overlay.level_ms else ""
        )
    column = replace(
        column, name=layer_name(overlay), label=f"{column.label} {place}", help=about, group=GROUP,
        family=f"{overlay.name}:",
    )  # fmt: skip
    return Extras(layers=(BinLayer(column, values),))


def _sliced(overlay: Overlay, study: Study) -> Floats:
    """(bins,) from the cube's nearest trace."""
    grid, text = study.geometry.grid, text_of(overlay.path)
    missing = re.search(r"Missing samples hold (\S+?)\. ", text)
    if SIGNATURE not in text or missing is None:
        cause = (
            "It is not a cube that fracgui wrote." if overlay.path.exists() else "It is missing."
        )
        raise InputError(overlay.path, cause, "Choose one from a folder of volumes.")

    def level_at(inlines: Ints, crosslines: Ints) -> Floats:
        cells = np.rint(grid.cells_of_lines(np.column_stack([inlines, crosslines]))).astype(int)
        if not ((cells >= 0) & (cells < grid.shape)).all(axis=1).any():
            raise InputError(overlay.path, "It has other lines than the survey.", "Choose another.")
        if overlay.horizon is None:
            return np.full(len(inlines), overlay.level_ms)
        rows, columns = cells.clip(0, np.subtract(grid.shape, 1)).T
        picks: Floats = study.horizon(overlay.horizon)[rows * grid.shape[1] + columns]
        return picks + overlay.level_ms

    found = read_slice(overlay.path, level_at)
    values = np.where(found.values == np.float32(missing[1]), np.nan, found.values)
    (inlines, row), (crosslines, column) = (
        np.unique(numbers, return_inverse=True) for numbers in (found.inlines, found.crosslines)
    )
    table = np.full((len(inlines), len(crosslines)), np.nan)
    table[row, column] = values
    rows, columns = (
        np.abs(np.subtract.outer(own, of_cube)).argmin(axis=1)
        for own, of_cube in ((grid.inlines, inlines), (grid.crosslines, crosslines))
    )
    return np.asarray(table[np.ix_(rows, columns)].ravel())
