"""Projects for modelled surveys: the demo, and a user's own layered model."""

from pathlib import Path

from fracgui.errors import InputError
from fracgui.folders import user_folder
from fracgui.formats.segy_writer import text_of
from fracgui.maps.branch_check import checked_map
from fracgui.progress import Progress, no_progress, part_of
from fracgui.project.map_store import maps_folder, save_maps
from fracgui.project.project import Project
from fracgui.project.project_file import SUFFIX, load_project, save_project
from fracgui.project.station_store import save_station_terms
from fracgui.synthetics.demo import DEMO_BINS
from fracgui.synthetics.demo_earth import INLINE_AZIMUTH_DEG
from fracgui.synthetics.layered import LayeredModel
from fracgui.workflow.core.inputs import (
    HORIZON,
    SHEAR,
    SHEAR_VELOCITY,
    Inputs,
    SeismicInput,
    TableInput,
)
from fracgui.workflow.core.loading import load_inputs
from fracgui.workflow.modelling.synthetic_files import (
    ShearFiles,
    SurveyFiles,
    demo_bins,
    write_demo,
    write_demo_shear,
    write_layered,
)
from fracgui.workflow.processing.run import Run

#: Numbered, so that the manual's demo is the one that opens, and work on an older one is kept.
_FOLDER = "demo-2"
_IN_THE_DEMO_OF_0_1 = "azimuthal residual moveout"  # words of its text header
_DEMO_SETTINGS: dict[str, object] = {
    "super_cmp": "5x5",
    "step": 2,
    "vs_vp": 0.55,
    "base": "base_reservoir",
    "fill": "liquid",
    "aspect_ratio": 0.002,
    "crack_theory": "compliance",  # as the modeller's
    "line_azimuth_deg": 0.0,
    "lower_to_ms": 260.0,  # the record ends there
}


def make_demo(
    folder: Path | None = None, progress: Progress = no_progress, bins: tuple[int, int] = DEMO_BINS
) -> Path:
    """The demo's project file, made with its data and its map unless it is there already."""
    folder = (folder or user_folder("data") / _FOLDER).absolute()
    path = folder / f"demo{SUFFIX}"
    if not (path.exists() and (folder / "gathers.sgy").exists()):
        files = write_demo(folder, part_of(progress, 0, 0.7), bins)
        _write_project(path, files, _DEMO_SETTINGS, part_of(progress, 0.7, 1))
    return path


def with_demo_shear(project: Project, progress: Progress = no_progress) -> Project | None:
    """The demo with its four shear components, written on first use; None for other projects."""
    seismic = project.inputs.seismic.paths[0]
    if (bins := demo_bins(seismic)) is None:
        return None
    if project.inputs.shear:
        return project
    files = ShearFiles.within(seismic.parent)
    if not all(path.exists() for path in files.paths):
        if _IN_THE_DEMO_OF_0_1 in text_of(seismic):
            cause = (
                "This is the demo of fracgui 0.1, and today's shear gathers are of other ground."
            )
            raise InputError(seismic, cause, "Choose File > Try the demo for one that has them.")
        write_demo_shear(seismic.parent, progress, bins)
    inputs = project.inputs.with_slot(SHEAR_VELOCITY, TableInput(path=files.velocity))
    for name, path in files.components.items():
        inputs = inputs.with_slot(SHEAR + name, SeismicInput(paths=(path,)))
    for path in files.horizons.values():
        inputs = inputs.with_slot(HORIZON + path.stem, TableInput(path=path))
    top, base = (path.stem for path in files.horizons.values())
    settings = {"shear_horizon": top, "shear_base": base, "x_azimuth_deg": INLINE_AZIMUTH_DEG}
    settings["shear_scale"] = 1.0  # they lack the log's thin beds, so a tie would misjudge it
    return project.changed(inputs=inputs).on_each(lambda each: each.with_settings(settings))


def make_layered(model: LayeredModel, folder: Path, progress: Progress = no_progress) -> Path:
    path = folder.absolute() / f"model{SUFFIX}"
    if path.exists() and _holds_work(load_project(path)):
        raise InputError(path, "It holds QC work on an earlier model.", "Choose another folder.")
    files = write_layered(model, path.parent, part_of(progress, 0, 0.8))
    _write_project(path, files, {"super_cmp": "3x3"}, part_of(progress, 0.8, 1))
    return path


def _holds_work(project: Project) -> bool:
    return bool(
        project.marks
        or project.results[1:]
        or project.excluded_traces
        or project.areas
        or project.lateral
    )


def _write_project(
    path: Path, files: SurveyFiles, settings: dict[str, object], progress: Progress
) -> None:
    inputs = Inputs(
        seismic=SeismicInput(paths=(files.seismic,)),
        horizons={name: TableInput(path=file) for name, file in files.horizons.items()},
        velocity=TableInput(path=files.velocity),
        wells=files.wells and TableInput(path=files.wells),
        well_files={path.stem: TableInput(path=path) for path in files.laterals},
        faults=files.faults and TableInput(path=files.faults),
    )
    for log in files.logs:
        inputs = inputs.with_well_file(TableInput(path=log))
    project = Project(inputs=inputs, position=(files.inline, files.crossline)).with_settings(
        settings
    )
    run = Run(load_inputs(inputs).study, project.method_settings())
    save_maps({project.result.id: checked_map(project.chosen_method, run, progress)}, path)
    save_station_terms(project, run.study, maps_folder(path))
    save_project(project, path)  # last: it marks the folder as complete
