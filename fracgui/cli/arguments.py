"""Arguments that several commands take."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

Sources = Annotated[
    list[Path],
    typer.Argument(metavar="SOURCE...", help="A project, or the SEG-Y files of one survey."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Work on this Dask cluster, such as tcp://HOST:8786."),
]


def check_scheduler(address: str | None) -> None:
    if address is not None:
        from fracgui.workflow.runs import cluster

        cluster.check_scheduler(address)


def stated(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given on the command line."""
    return {name: value for name, value in given.items() if value is not None}
