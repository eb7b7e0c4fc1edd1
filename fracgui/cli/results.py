"""fracgui results: a project's results, and computing those that are out of date."""

from pathlib import Path
from typing import Annotated

import typer

from fracgui.cli.arguments import Scheduler, check_scheduler
from fracgui.cli.console import error_text, print_note, print_warnings, progress_bar, read_inputs
from fracgui.errors import InputError
from fracgui.project.map_store import load_maps, maps_folder, save_maps
from fracgui.project.project_file import SUFFIX, load_project
from fracgui.project.project_study import scene_of
from fracgui.project.result_maps import current_map, outdated_ids, state_of
from fracgui.project.station_store import save_station_terms


def results(
    source: Annotated[Path, typer.Argument(metavar="PROJECT", help="A saved project.")],
    compute: Annotated[
        bool, typer.Option("--compute", help="Compute and save all that are out of date.")
    ] = False,
    scheduler: Scheduler = None,
) -> None:
    """List a project's results: the state, method and name of each, parted by tabs."""
    if source.suffix.lower() != SUFFIX:
        raise InputError(source, "It is not a project.", f"Give a {SUFFIX} file.")
    project = load_project(source)
    check_scheduler(scheduler)
    project, loaded = read_inputs(project)
    study, names, failed = loaded.study, project.names, []
    maps, warnings = load_maps(project, source, study)
    print_warnings(warnings)
    for each in outdated_ids(project, study, maps) if compute else ():
        try:
            with progress_bar(names[each]) as progress:
                maps[each] = current_map(project.on(each), study, {}, progress, scheduler)
        except InputError as error:  # the others are still worth having
            print_note(f"{names[each]}: {error_text(error)}")
            failed.append(names[each])
            continue
        save_maps({each: maps[each]}, source)
        save_station_terms(project, study, maps_folder(source))
        scene = scene_of(project.on(each), study, maps[each])
        print_warnings(f"{names[each]}: {warning}" for warning in scene.warnings)
    for result in project.results:
        state = state_of(project.on(result.id), study, maps)
        print(state, result.method, names[result.id], sep="\t")
    if failed:
        cause = f"These results could not be computed: {'; '.join(failed)}."
        raise InputError(source, cause, "Mend their settings or inputs in the window.")
