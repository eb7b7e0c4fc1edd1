"""fracgui volume: a method's fit at every sample, as SEG-Y cubes."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fracgui.cli.arguments import Scheduler, Sources, check_scheduler, stated
from fracgui.cli.console import print_note, print_warnings, progress_bar, read_inputs
from fracgui.cli.setting_flags import INPUT_OPTIONS, settings_options, with_options
from fracgui.errors import InputError
from fracgui.formats.crs import check_crs, crs_warning
from fracgui.progress import Progress
from fracgui.project.overrides import build_project
from fracgui.project.project_file import is_project, load_project
from fracgui.workflow.core.fields import field_specs
from fracgui.workflow.methods.common.method import Method
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_terms
from fracgui.workflow.runs.volume_choices import VolumeChoices
from fracgui.workflow.runs.volume_text import MAPS_ONLY

_SAMPLED = {key: method for key, method in METHODS.items() if method.samples is not None}
_SETTINGS = {
    name: spec
    for method in _SAMPLED.values()
    for name, spec in field_specs(method.settings).items()
}


def _volume(
    sources: Sources,
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="FOLDER", help="Where the cubes go.")
    ],
    method: Annotated[
        str | None,
        typer.Option(
            metavar="|".join(_SAMPLED),
            help="Default: shear if shear gathers are named here, else the project's, else avoa.",
        ),
    ] = None,
    scheduler: Scheduler = None,
    **given: Any,
) -> None:
    """Fit every sample of every node, and write SEG-Y cubes. Repeat the command to resume it."""
    from fracgui.workflow.runs.volume import write_volumes

    chosen = _choose(method, sources[0], given)
    for name, spec in _SETTINGS.items():
        if given.get(name) is not None and name not in _offered(chosen):
            cause = f"A volume of {chosen.key} has no such setting."
            raise InputError(spec.flag, cause, "Leave it out, or choose another --method.")
    project = build_project(sources, chosen, given)
    choices = VolumeChoices.from_values(stated(given))
    check_crs(project.crs or "")
    check_scheduler(scheduler)
    project, loaded = read_inputs(project)
    if warning := crs_warning(project.crs or "", loaded.study.geometry.grid):
        print_warnings([warning])
    run = Run(loaded.study, project.method_settings())
    with progress_bar("Finding the field corrections") as progress:
        find_terms(run, progress, whole_traces=True)
    with progress_bar("Fitting every sample") as progress:
        report = _noting_resumption(progress)
        cubes = write_volumes(
            chosen, run, project.inputs, folder, report, scheduler, project.crs, choices
        )
    inlines, crosslines = run.lattice.shape
    print(f"{chosen.title}: {len(cubes)} cubes of {inlines} × {crosslines} traces in {folder}.")


def _noting_resumption(progress: Progress) -> Progress:
    """A first report above zero means that earlier work is resumed."""
    started = False

    def report(fraction: float) -> None:
        nonlocal started
        if fraction and not started:
            print_note(f"Resuming at {fraction:.0%}.")
        started = True
        progress(fraction)

    return report


def _choose(key: str | None, source: Path, given: dict[str, Any]) -> Method[Any]:
    if key is None and (given.get("slow") or given.get("yy")):
        key = "shear"
    elif key is None:
        own = load_project(source).method if is_project(source) else None
        key = own if own in _SAMPLED else "avoa"
    if key not in _SAMPLED:
        cause = "It is not a method that fits every sample."
        raise InputError(f"--method {key}", cause, f"Choose {' or '.join(_SAMPLED)}.")
    return _SAMPLED[key]


def _offered(method: Method[Any]) -> set[str]:
    return set(method.settings.model_fields) - set(method.unused_settings) - MAPS_ONLY


def volume_command() -> Any:
    offered = set().union(*map(_offered, _SAMPLED.values()))
    models = [method.settings for method in _SAMPLED.values()]
    options = settings_options(VolumeChoices, *models, without=set(_SETTINGS) - offered)
    return with_options(_volume, [*INPUT_OPTIONS, *options])
