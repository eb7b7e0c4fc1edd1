"""fracgui map METHOD: one command for each entry of the method table."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from fracgui.cli.arguments import Scheduler, Sources, check_scheduler, stated
from fracgui.cli.console import print_note, print_warnings, progress_bar, read_inputs
from fracgui.cli.setting_flags import INPUT_OPTIONS, RESULT, settings_options, with_options
from fracgui.errors import InputError
from fracgui.export.map_files import check_destination, check_format, export_map
from fracgui.export.request import Export, FigureOptions
from fracgui.maps.geology import GEOLOGY_COLUMNS
from fracgui.maps.scene import BIN_FOLD, HORIZON
from fracgui.maps.style import LAYER_SETTINGS, MapStyle
from fracgui.maps.wells.calibration import CALIBRATED, CALIBRATED_SD, accepted_calibration
from fracgui.project.overlays import layer_name
from fracgui.project.overrides import build_project
from fracgui.project.result_maps import current_map, saved_map
from fracgui.workflow.core.cache import ByteCache
from fracgui.workflow.methods.common.method import Method

_CACHE_BYTES = 32 * 2**20


def _check_layers(given: dict[str, Any], layers: list[str]) -> None:
    for flag in LAYER_SETTINGS:
        if given[flag] and given[flag] not in layers:
            remedy = f"Choose from {', '.join(layers)}."
            raise InputError(f"--{flag} {given[flag]}", "The map has no such layer.", remedy)


def map_command(method: Method[Any]) -> Any:
    def command(
        sources: Sources,
        outputs: Annotated[
            list[Path],
            typer.Option(
                "-o", "--output", metavar="OUT", help="Its ending picks the format. Repeatable."
            ),
        ],
        scheduler: Scheduler = None,
        **given: Any,
    ) -> None:
        project = build_project(sources, method, given)
        figure = FigureOptions.from_values(stated(given))
        for path in outputs:
            check_destination(path, project)
        overlays = [layer_name(each) for each in project.overlays if each.kind != "lines"]
        of_survey = [column.name for column in (BIN_FOLD, HORIZON, *GEOLOGY_COLUMNS)]
        _check_layers(
            given, [*method.all_columns, CALIBRATED, CALIBRATED_SD, *of_survey, *overlays]
        )
        check_scheduler(scheduler)
        project, loaded = read_inputs(project)
        # Nothing is mapped twice here, so the picks need not fill the memory.
        study = replace(loaded.study, cache=ByteCache(_CACHE_BYTES))
        cells = study.lattice(project.method_settings()).cells
        cautions = [text for path in outputs for text in check_format(path, project, cells)]
        print_warnings(dict.fromkeys(cautions))
        with progress_bar("Mapping") as progress:
            maps = saved_map(project, sources[0], study) if given["result"] else {}
            result = current_map(project, study, maps, progress, scheduler)
        export = Export(project, study, result, figure)
        if export.conflict is not None:
            remedy = f"For the other branch, give --branch {export.conflict.other_branch}"
            print_warnings([f"{export.conflict.text} {remedy}"])
        if given["calibrate_to"] not in (None, "off"):
            print_note(accepted_calibration(export.screened, export.scene.wells).summary)
        print_warnings(result.warnings)
        if any(map(given.get, LAYER_SETTINGS)):  # some layers come only with certain settings
            _check_layers(given, list(export.scene.columns))
        for path in outputs:
            export_map(export, path)

        summary = f"{method.title}, {result.target}: {np.count_nonzero(result.status == 0)} of "
        summary += f"{result.lattice.count} nodes fitted"
        if "p_value" in result.values:
            summary += (
                f", {export.screened.significant.sum()} with {export.screened.significance_text}"
            )
        print(summary + (f". Branch: {result.branch}." if result.branch else "."))

    command.__doc__ = method.summary
    return with_options(
        command,
        [
            RESULT,
            *INPUT_OPTIONS,
            *settings_options(
                method.settings,
                MapStyle,
                FigureOptions,
                without=method.unused_settings,
            ),
        ],
    )
