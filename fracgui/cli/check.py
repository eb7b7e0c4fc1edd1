"""fracgui check: can these gathers be trusted?"""

import json
import textwrap
from dataclasses import asdict
from typing import Annotated, Any

import typer

from fracgui.cli.arguments import Sources
from fracgui.cli.console import progress_bar, read_inputs
from fracgui.cli.setting_flags import INPUT_OPTIONS, settings_options, with_options
from fracgui.project.overrides import build_project
from fracgui.workflow.core.settings import FitSettings, PickSettings
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.run import Run
from fracgui.workflow.qc.data_check.checks import TITLE, check_gathers, summary_of

_INDENT = " " * 9


def _check(
    sources: Sources,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
    **given: Any,
) -> None:
    """Test a sample of the gathers for what would spoil a map, and say what to do about it."""
    project, loaded = read_inputs(build_project(sources, METHODS["avoa"], given))
    with progress_bar("Checking the gathers") as progress:
        findings = check_gathers(Run(loaded.study, project.method_settings()), progress)
    if as_json:
        print(json.dumps({topic: asdict(each) for topic, each in findings.items()}, indent=2))
        return
    print(TITLE, summary_of(findings), end="\n\n")
    for topic, each in findings.items():
        print(textwrap.fill(f"{each.level:<9}{topic}: {each}", 100, subsequent_indent=_INDENT))


def check_command() -> Any:
    of_the_fit = set(FitSettings.model_fields) - set(PickSettings.model_fields) - {"polarity"}
    return with_options(
        _check, [*INPUT_OPTIONS, *settings_options(FitSettings, without=of_the_fit)]
    )
