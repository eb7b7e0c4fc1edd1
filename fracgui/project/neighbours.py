"""The horizons, velocities, wells and faults that lie beside a survey's SEG-Y files."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fracgui.errors import InputError
from fracgui.formats.describe import guess_kind
from fracgui.formats.tables.table_options import WELL_KINDS
from fracgui.progress import Progress, no_progress
from fracgui.project.project_file import is_project
from fracgui.workflow.core.inputs import HORIZON, Inputs, TableInput
from fracgui.workflow.core.loading import Loaded, load_inputs
from fracgui.workflow.core.wording import counted

ONE_ONLY = "velocity", "faults"

_MOST_FILES = 60
_MANY_WELLS = 50
_MOST_BYTES = 50 * 2**20  # a larger file is offered unread
_NOT_DATA = {".png", ".jpg", ".pdf", ".svg", ".md", ".py", ".json", ".zip", ".docx", ".pptx"}
_SHAPEFILE_PARTS = {".shx", ".dbf", ".prj", ".cpg"}


@dataclass(frozen=True)
class Neighbour:
    path: Path
    kind: str
    about: str  # what it holds, or why it may not suit
    suggested: bool


def files_beside(seismic: Path) -> list[Path]:
    try:
        paths = sorted(path for path in seismic.parent.iterdir() if path.is_file())
    except OSError:
        return []
    left_out = {*_NOT_DATA, *_SHAPEFILE_PARTS, seismic.suffix.lower()}
    data = (path for path in paths if path.suffix.lower() not in left_out and path.name[0] != ".")
    exports = {path.with_suffix("") for path in paths if path.suffix == ".toml"}  # by their records
    return [path for path in data if not is_project(path) and path not in exports][:_MOST_FILES]


def with_file(inputs: Inputs, path: Path, kind: str) -> Inputs:
    given = TableInput(path=path.absolute())
    if kind == "horizon":
        return inputs.with_horizon(given)[0]
    return inputs.with_well_file(given) if kind in WELL_KINDS else inputs.with_slot(kind, given)


def find_neighbours(
    loaded: Loaded, paths: Iterable[Path], progress: Progress = no_progress
) -> list[Neighbour]:
    """Each file of a known kind is read against the survey, and suggested if that goes cleanly."""
    order = ["horizon", *ONE_ONLY, *WELL_KINDS]
    kinds = {path: str(guess) for path in paths if (guess := guess_kind(path)) in order}
    found: list[Neighbour] = []
    for path in sorted(kinds, key=lambda path: order.index(kinds[path])):
        progress(len(found) / len(kinds))
        kind = kinds[path]
        try:
            if path.stat().st_size > _MOST_BYTES:
                found.append(
                    Neighbour(path, kind, "It is large, and has not been read yet.", False)
                )
                continue
            tried = load_inputs(with_file(loaded.inputs, path, kind), previous=loaded)
        except (InputError, OSError) as error:
            found.append(Neighbour(path, kind, getattr(error, "cause", str(error)), False))
            continue
        slot = next(
            s
            for s, given in tried.inputs.slots()
            if getattr(given, "path", None) == path.absolute()
        )
        warnings = tried.readings[slot].warnings
        taken = kind in ONE_ONLY and any(each.suggested and each.kind == kind for each in found)
        elsewhere = any("far from the survey" in warning for warning in warnings)
        added = len(tried.study.wells) - len(loaded.study.wells)
        if gridded := added > max(_MANY_WELLS, loaded.study.geometry.grid.size // 10):
            warnings = ("So many positions look like a grid.", *warnings)
        about = " ".join([_summary(tried, slot, kind), *warnings]).strip()
        found.append(Neighbour(path, kind, about, not (taken or elsewhere or gridded)))
        if found[-1].suggested:
            loaded = tried  # a well's other files need its head
    return found


def _summary(loaded: Loaded, slot: str, kind: str) -> str:
    study = loaded.study
    if kind == "horizon":
        picks = study.horizons[slot.removeprefix(HORIZON)]
        return f"{np.nanmin(picks):.0f} to {np.nanmax(picks):.0f} {study.axis.unit}."
    if kind == "velocity" and study.velocity is not None:
        rms_m_s = study.velocity.rms_m_s(np.array([study.geometry.grid.size // 2]))
        ends = dict.fromkeys(f"{each:.0f}" for each in (rms_m_s.min(), rms_m_s.max()))
        return f"{' to '.join(ends)} m/s RMS."
    counts = {
        "wells": counted(len(study.wells), "well"),
        "faults": counted(len(study.faults), "line"),
    }
    if kind in counts:
        return f"{counts[kind]}."
    return "It joins the wells." if kind in WELL_KINDS else ""
