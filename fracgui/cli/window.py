"""The commands that open the window. Qt is imported only once one of them runs."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fracgui.cli.arguments import Sources
from fracgui.cli.console import progress_bar
from fracgui.project.overrides import build_project
from fracgui.project.project import Project
from fracgui.project.project_file import is_project, load_project
from fracgui.ui.system_libraries import require_window_system

Screenshot = Annotated[
    Path | None, typer.Option(metavar="PNG", help="Save the window once it has settled, and exit.")
]


def show_window(
    project: Project | None = None, path: Path | None = None, screenshot: Path | None = None
) -> None:
    require_window_system()
    from fracgui.ui.shell.application import run_window

    raise typer.Exit(run_window(project, path, screenshot))


def open_command(sources: Sources, screenshot: Screenshot = None, **given: Any) -> None:
    """Open a project or SEG-Y files in the window."""
    project = build_project(sources, None, given)
    show_window(project, sources[0] if is_project(sources[0]) else None, screenshot)


def demo_command(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[FOLDER]", help="Where it goes. Default: your data folder."),
    ] = None,
    screenshot: Screenshot = None,
) -> None:
    """Make the synthetic demo survey once, and open it."""
    require_window_system()
    from fracgui.project.demo import make_demo

    with progress_bar("Making the demo survey") as progress:
        path = make_demo(folder, progress)
    show_window(load_project(path), path, screenshot)
