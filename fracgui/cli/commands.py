"""The table of commands, and the running of one."""

import sys
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from fracgui import compiled
from fracgui.cli.check import check_command
from fracgui.cli.console import error_text, print_note
from fracgui.cli.help import GroupedHelp
from fracgui.cli.info import info
from fracgui.cli.map_command import map_command
from fracgui.cli.report import report_command
from fracgui.cli.results import results
from fracgui.cli.setting_flags import BYTE, INPUT_OPTIONS, READ, settings_options, with_options
from fracgui.cli.volume import volume_command
from fracgui.cli.wells import wells_command
from fracgui.cli.window import demo_command, open_command, show_window
from fracgui.errors import InputError
from fracgui.version import __version__
from fracgui.workflow.methods.table import METHODS

BAD_INPUT = 2


def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Map natural fractures from pre-stack seismic data. With no command, open the window."""
    if version:
        print(f"fracgui {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        show_window()


def build_app(only: str | None = None) -> typer.Typer:
    """Every command, or `only` the map of that method: the others take 50 ms to set up."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_start)
    methods = typer.Typer(
        help="Compute a map with one of the methods, and export it.",
        subcommand_metavar="METHOD SOURCE...",
        rich_markup_mode=None,
    )
    app.add_typer(methods, name="map")
    commands = [(methods, key, map_command(METHODS[key])) for key in ([only] if only else METHODS)]
    if only is None:
        first = settings_options(METHODS["avoa"].settings)
        commands += [
            (app, "open", with_options(open_command, [*INPUT_OPTIONS, *first])),
            (app, "demo", demo_command),
            (app, "info", with_options(info, [BYTE, READ])),
            (app, "check", check_command()),
            (app, "volume", volume_command()),
            (app, "wells", wells_command()),
            (app, "results", results),
            (app, "report", report_command()),
        ]
    for group, name, command in commands:
        group.command(name, cls=GroupedHelp, short_help=command.__doc__)(command)
    return app


@cache
def _note_compiling() -> None:
    print_note("Compiling for this computer. This happens once, and takes about a minute.")


def run(words: list[str]) -> None:
    if words and Path(words[0]).suffix and Path(words[0]).is_file():  # as a file manager starts it
        words.insert(0, "open")
    method = next((key for key in METHODS if words[:2] == ["map", key]), None)
    try:
        with compiled.watching(_note_compiling):
            build_app(method)(words, prog_name="fracgui")
    except InputError as error:
        print_note(error_text(error))
        sys.exit(BAD_INPUT)
