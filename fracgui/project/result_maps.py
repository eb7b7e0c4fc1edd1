"""The map of a result: whether it is current, and computing it if it is not."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal

from fracgui.errors import InputError
from fracgui.maps.branch_check import checked_map
from fracgui.progress import Progress, no_progress
from fracgui.project.map_store import load_maps
from fracgui.project.project import Project
from fracgui.workflow.core.study import Study
from fracgui.workflow.methods.common.method import Method
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import FractureMap, on_other_branch

State = Literal["current", "out of date", "not computed"]
Maps = Mapping[str, FractureMap]  # by the id of their result


def map_of(project: Project, maps: Maps) -> FractureMap | None:
    """The current result's map; not one of another method or horizon, as undo may leave."""
    found = maps.get(project.result.id)
    if found is None or found.method.key != project.method:
        return None
    made_on = {"horizon": found.settings.horizon, "time_ms": found.settings.time_ms}
    horizons = project.horizon_of(made_on), project.horizon_of(project.settings)
    unnamed = not found.settings.horizon and None not in horizons  # whichever was the first then
    return found if unnamed or horizons[0] == horizons[1] else None


def state_of(project: Project, study: Study, maps: Maps) -> State:
    if (found := map_of(project, maps)) is None:
        return "not computed"
    try:
        return "current" if found.is_current(study, project.method_settings()) else "out of date"
    except InputError:  # the seismic has gone
        return "out of date"


def outdated_ids(project: Project, study: Study, maps: Maps) -> list[str]:
    """The ids of the results whose maps are out of date or missing."""
    ids = [result.id for result in project.results]
    return [each for each in ids if state_of(project.on(each), study, maps) != "current"]


def current_map(
    project: Project,
    study: Study,
    maps: Maps,
    progress: Progress = no_progress,
    scheduler: str | None = None,
) -> FractureMap:
    """The current result's map: from `maps` if it is current there, and else computed."""
    if state_of(project, study, maps) == "current":
        return maps[project.result.id]
    run = Run(study, project.method_settings())
    before = maps.get(project.result.id)
    return updated_map(before, project.chosen_method, run, progress, scheduler=scheduler)


def updated_map(
    before: FractureMap | None,
    method: Method[Any],
    run: Run[Any],
    progress: Progress,
    on_tile: Callable[[Callable[[], FractureMap]], None] | None = None,
    scheduler: str | None = None,
) -> FractureMap:
    """The map for `run`: `before` turned by 90° if only the branch differs, and else a new one."""
    turned = None if before is None else on_other_branch(before, run)
    return turned or checked_map(method, run, progress, on_tile, scheduler)


def saved_map(project: Project, path: Path, study: Study) -> Maps:
    """The saved map of the current result alone, if it can be read."""
    return load_maps(project.changed(results=(project.result,)), path, study)[0]
