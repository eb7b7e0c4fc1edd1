"""What commands print: progress, warnings and errors, all on standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic

from fracgui.errors import InputError
from fracgui.progress import Progress
from fracgui.project.project import Project
from fracgui.project.project_study import load_study
from fracgui.project.result_edits import with_depth_defaults
from fracgui.workflow.core.inputs import SHEAR, paths_of, question_of
from fracgui.workflow.core.loading import Loaded
from fracgui.workflow.core.study import MissingInputError

_FLAGS_FOR = {"horizons": "--horizon FILE or --time MS", "velocity": "--velocity FILE|M_PER_S"}
_LEAST_INTERVAL_S = 5.0


def print_note(text: str) -> None:
    print(text, file=sys.stderr)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print_note(f"warning: {warning}")


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _progress_lines(label)
        return
    import rich.console
    import rich.progress

    with rich.progress.Progress(console=rich.console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1)
        yield lambda fraction: bar.update(task, completed=fraction)


def _progress_lines(label: str) -> Progress:
    """For a log file: a line at intervals that grow with the time elapsed."""
    start: tuple[float, float] | None = None
    due_s = _LEAST_INTERVAL_S

    def report(fraction: float) -> None:
        nonlocal start, due_s
        start = start or (monotonic(), fraction)
        elapsed_s, gained = monotonic() - start[0], fraction - start[1]
        if elapsed_s >= due_s and gained > 0:
            left = timedelta(seconds=round(elapsed_s * (1 - fraction) / gained))
            print_note(f"{label}: {fraction:.0%}, {left} left")
            due_s = elapsed_s + max(_LEAST_INTERVAL_S, elapsed_s / 5)

    return report


def read_inputs(project: Project) -> tuple[Project, Loaded]:
    """With progress and every guess. The project comes back with defaults that suit the data."""
    with progress_bar("Reading headers") as progress:
        loaded = load_study(project, progress)
    _print_readings(loaded)
    return with_depth_defaults(project, loaded.study), loaded


def _print_readings(loaded: Loaded) -> None:
    """Every guess and warning. `fracgui info` gives the reasons."""
    for slot, given in loaded.inputs.slots():
        name = next((path.name for path in paths_of(given)), slot)
        if guesses := loaded.readings[slot].guesses:
            print_note(f"{name}: read with {' '.join(f'{g.option}={g.value}' for g in guesses)}")
        print_warnings(f"{name}: {warning}" for warning in loaded.readings[slot].warnings)


def error_text(error: InputError) -> str:
    """The error, with the option that settles it."""
    if question := question_of(error):
        key, choices = question
        return f"error: {error}\nAdd --read {key}={choices}"
    if isinstance(error, MissingInputError):
        flag = f"--{error.needs.removeprefix(SHEAR).replace('_', '-')} FILE"
        return f"error: {error}\nAdd {_FLAGS_FOR.get(error.needs, flag)}"
    return f"error: {error}"
