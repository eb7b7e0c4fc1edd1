"""The table of commands, and the running of one."""

import sys
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Annotated, TypeAlias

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
from fracgui.cli.wells import wells_command
from fracgui.cli.window import demo_command, open_command, show_window
from fracgui.errors import InputError
from fracgui.version import __version__
from fracgui.workflow.methods.table import METHODS

BAD_INPUT = 2

Command: TypeAlias = Callable[..., None]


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


def _map_command(key: str) -> Command:
    command: Command = map_command(METHODS[key])
    return command


def _open_command() -> Command:
    first = settings_options(METHODS["avoa"].settings)
    command: Command = with_options(open_command, [*INPUT_OPTIONS, *first])
    return command


def _volume_command() -> Command:
    from fracgui.cli.volume import volume_command  # which imports every method

    command: Command = volume_command()
    return command


_COMMANDS: dict[tuple[str, ...], Callable[[], Command]] = {
    **{("map", key): partial(_map_command, key) for key in METHODS},
    ("open",): _open_command,
    ("demo",): lambda: demo_command,
    ("info",): lambda: with_options(info, [BYTE, READ]),
    ("check",): check_command,
    ("volume",): _volume_command,
    ("wells",): wells_command,
    ("results",): lambda: results,
    ("report",): report_command,
}


def build_app(words: Sequence[str] = ()) -> typer.Typer:
    """With the command that `words` begin with, or else with them all, which takes 0.1 s."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_start)
    methods = typer.Typer(
        help="Compute a map with one of the methods, and export it.",
        subcommand_metavar="METHOD SOURCE...",
        rich_markup_mode=None,
    )
    app.add_typer(methods, name="map")
    named = [name for name in _COMMANDS if tuple(words[: len(name)]) == name]
    for name in named or _COMMANDS:
        command, group = _COMMANDS[name](), methods if name[0] == "map" else app
        group.command(name[-1], cls=GroupedHelp, short_help=command.__doc__)(command)
    return app


@cache
def _note_compiling() -> None:
    print_note("Compiling for this computer. This happens once, and takes a few minutes.")


def run(words: list[str]) -> None:
    if words and Path(words[0]).suffix and Path(words[0]).is_file():  # as a file manager starts it
        words.insert(0, "open")
    try:
        with compiled.watching(_note_compiling):
            build_app(words)(words, prog_name="fracgui")
    except InputError as error:
        print_note(error_text(error))
        sys.exit(BAD_INPUT)
