"""fracgui report: a project as a PDF."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from fracgui.cli.console import print_warnings, progress_bar, read_inputs
from fracgui.cli.setting_flags import option, settings_options, with_options
from fracgui.errors import InputError
from fracgui.export.map_files import check_destination
from fracgui.project.map_store import load_maps
from fracgui.project.overrides import with_report_options
from fracgui.project.project_file import SUFFIX, is_project, load_project
from fracgui.project.report_options import TYPED_OPTIONS, ReportOptions


def _report(
    source: Annotated[Path, typer.Argument(metavar="PROJECT", help="A saved project.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.pdf", help="The report.")],
    **given: Any,
) -> None:
    """Write a PDF report: findings, maps, a section, well ties, limits and settings."""
    from fracgui.export.report.project_report import ENDINGS, write_report

    if not is_project(source):
        remedy = f"Give a {SUFFIX} file saved from the window, or the .toml record of an export."
        raise InputError(source, "A report is made from a project, and this is not one.", remedy)
    project = with_report_options(load_project(source), given)
    check_destination(output, project, ENDINGS)
    project, loaded = read_inputs(project)
    maps, warnings = load_maps(project, source, loaded.study)
    print_warnings(warnings)
    with progress_bar("Writing the report") as progress:
        write_report(project, loaded, maps, output, progress)
    print(f"Wrote {output}")


def report_command() -> Any:
    def listed(name: str, flag: str, kind: Any, metavar: str, about: str) -> inspect.Parameter:
        return option(name, kind, flag, metavar=metavar, help=about, rich_help_panel="Report")

    chosen = [
        listed("logo", "--logo", Path, "FILE", "A PNG or JPEG picture for the head of each page."),
        listed(
            "results", "--result", list[str], "NAME",
            "A result to include; the first leads. Repeatable. Default: all with a current map.",
        ),
        listed(
            "pages", "--pages", list[str], "NAMES",
            "Parted by commas, such as findings,maps,ties; or all. Default: about ten pages.",
        ),
    ]  # fmt: skip
    typed = settings_options(
        ReportOptions, without=set(ReportOptions.model_fields) - {*TYPED_OPTIONS}
    )
    return with_options(_report, [*typed, *chosen])
