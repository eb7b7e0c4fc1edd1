"""From a project to the study and the scene that it describes."""

from dataclasses import replace

import numpy as np

from fracgui.maps.scene import MapScene
from fracgui.maps.screening import ScreenedMap
from fracgui.maps.wells.calibration import with_calibration
from fracgui.progress import Progress, no_progress
from fracgui.project.overlays import extras_of
from fracgui.project.project import Project
from fracgui.workflow.core.loading import Loaded, load_inputs
from fracgui.workflow.core.study import Study
from fracgui.workflow.core.well_interval import wells_in_interval
from fracgui.workflow.runs.fracture_map import FractureMap


def load_study(
    project: Project, progress: Progress = no_progress, previous: Loaded | None = None
) -> Loaded:
    return with_exclusions(load_inputs(project.inputs, progress, previous, project.crs), project)


def with_exclusions(loaded: Loaded, project: Project) -> Loaded:
    excluded = np.array(project.excluded_traces, np.intp)
    return replace(loaded, study=replace(loaded.study, excluded=excluded))


def central_position(study: Study) -> tuple[int, int]:
    """The inline and crossline in the middle of the bins that have nearly full fold."""
    grid, fold = study.geometry.grid, study.geometry.fold
    rows, columns = grid.rows_columns(np.flatnonzero(fold >= 0.8 * fold.max()))
    middle = np.argmin(np.hypot(rows - rows.mean(), columns - columns.mean()))
    return int(grid.inlines[rows[middle]]), int(grid.crosslines[columns[middle]])


def calibrated(project: Project, study: Study, result: FractureMap) -> FractureMap:
    """The current result's map, with the calibrated layer that its style asks for."""
    screened = ScreenedMap(result, project.style, project.marks)
    return with_calibration(screened, wells_in_interval(study, result.settings))


def scene_of(
    project: Project, study: Study, result: FractureMap | None, less: MapScene | None = None
) -> MapScene:
    """Of the current result. With `less`, its colours show the difference from that one."""
    settings = project.method_settings() if result is None else result.settings
    name = project.names[project.result.id]
    if result is not None:
        result = calibrated(project, study, result)
    return MapScene(
        study,
        project.style,
        result,
        settings.horizon,
        project.marks,
        name,
        extras_of(project, study),
        less,
        lateral=project.lateral,
    )
