"""fracgui wells: a map against its wells, and a lateral planned on it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fracgui.cli.arguments import Sources
from fracgui.cli.console import print_warnings, progress_bar, read_inputs
from fracgui.cli.setting_flags import INPUT_OPTIONS, RESULT, settings_options, with_options
from fracgui.errors import InputError
from fracgui.export.map_files import check_destination, write_recorded
from fracgui.export.request import Export
from fracgui.export.well_files import (
    GRID_ENDINGS,
    PROFILE_ENDINGS,
    export_network_grids,
    export_profile,
)
from fracgui.formats.map_csv import write_csv
from fracgui.maps.style import MapStyle
from fracgui.maps.well_pages.image_log import (
    logged_wells,
    orientation_page,
    tracks_page,
    well_columns,
)
from fracgui.maps.well_pages.planning import calibration_page, plan_of, plan_page
from fracgui.maps.well_pages.ties import ties_page
from fracgui.maps.wells.calibration import accepted_calibration
from fracgui.project.overrides import build_project
from fracgui.project.project_file import is_project
from fracgui.project.result_maps import current_map, saved_map
from fracgui.workflow.core.charts import Page

_STYLE = ("calibrate_to", "calibrate_from", "near_well_m", "significance")


def _output(flag: str, endings: str, text: str) -> Any:
    return typer.Option(flag, metavar=f"OUT{endings}", help=text)


def _corners(text: str) -> tuple[tuple[float, float], ...]:
    try:
        numbers = [float(part) for part in text.replace(",", " ").split()]
        if len(numbers) >= 4:
            return tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        pass
    remedy = "Write X,Y,X,Y from the heel to the toe."
    raise InputError(f"--lateral {text}", "It is not two or more pairs of numbers.", remedy)


def _print(title: str, page: Page) -> None:
    print(f"\n{title}")
    widths = [max(map(len, column)) for column in zip(*page.table, strict=True)]
    for row in page.table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print(page.note)


def _write_table(export: Export, path: Path) -> dict[str, Any]:
    write_csv(path, well_columns(export.scene))
    return {}


def wells_command() -> Any:
    def command(
        sources: Sources,
        lateral: Annotated[
            str | None,
            typer.Option(metavar="X,Y,X,Y", help="Plan a lateral. Default: the project's."),
        ] = None,
        table: Annotated[Path | None, _output("--table", ".csv", "A row for each well.")] = None,
        profile: Annotated[
            Path | None, _output("--profile", ".csv|.las", "What the lateral would cross.")
        ] = None,
        grids: Annotated[
            Path | None,
            _output("--grids", ".irap|.zmap", "Intensity and strike for a fracture-network model."),
        ] = None,
        **given: Any,
    ) -> None:
        """Tie a map to its wells, calibrate it, and plan a lateral on it."""
        if not is_project(sources[0]):
            remedy = "Give a project, or the .toml record that `fracgui map` writes beside a map."
            raise InputError(sources[0], "It is no project, so it holds no map.", remedy)
        project = build_project(sources, None, given)
        if lateral is not None:
            project = project.changed(lateral=_corners(lateral))
        if profile is not None and not project.lateral:
            raise InputError(profile, "No lateral is planned.", "Add --lateral X,Y,X,Y")
        for path, endings in (table, [".csv"]), (profile, PROFILE_ENDINGS), (grids, GRID_ENDINGS):
            if path is not None:
                check_destination(path, project, list(endings))
        project, loaded = read_inputs(project)
        with progress_bar("Mapping") as progress:
            maps = saved_map(project, sources[0], loaded.study)
            export = Export(
                project, loaded.study, current_map(project, loaded.study, maps, progress)
            )
        print_warnings(export.warnings)

        scene = export.scene
        _print("Ties", ties_page(scene, project.style.near_well_m))
        for well in logged_wells(scene):
            _print(well.name, orientation_page(scene, well))
            print(tracks_page(scene, well).note)
        if project.style.calibrate_to != "off":
            _print("Calibration", calibration_page(scene))
        if given["calibrate_to"] not in (None, "off"):
            accepted_calibration(export.screened, scene.wells)
        if project.lateral:
            plan_of(scene)  # refuses one that is off the map
            _print("Planned lateral", plan_page(scene))
        if table is not None:
            write_recorded(export, table, _write_table)
        if profile is not None:
            export_profile(export, profile)
        if grids is not None:
            print("\nWrote", ", ".join(path.name for path in export_network_grids(export, grids)))

    style = settings_options(MapStyle, without=set(MapStyle.model_fields) - set(_STYLE))
    return with_options(command, [RESULT, *INPUT_OPTIONS, *style])
