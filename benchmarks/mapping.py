"""A whole map: from the command line, again after a fit setting, and cancelled."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from benchmarks import surveys
from benchmarks.rows import Row, process_cost, seconds
from benchmarks.surveys import AVOA
from fracgui.progress import CancelledError, Progress
from fracgui.workflow.core.settings import NO_CORRECTIONS
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import compute_map, on_other_branch


def cancel_delay(work: Callable[[Progress], object], after_s: float) -> float:
    """From the moment that Cancel is pressed until `work` has ended."""
    pressed = time.perf_counter() + after_s

    def progress(fraction: float) -> None:
        if time.perf_counter() > pressed:
            raise CancelledError

    with suppress(CancelledError):
        work(progress)
        raise RuntimeError("The work ended before it could be cancelled.")
    return time.perf_counter() - pressed


def run() -> list[Row]:
    folder = surveys.large()
    surveys.read_through(folder)
    dense_words = "map avoa --super-cmp=5 --step=1"
    dense_row, dense = surveys.against_release("`map avoa`, 5×5 at step 1", dense_words, folder, 4)
    rows = [dense_row, Row("Its peak memory", dense.peak_mb, 1000, unit="MB")]
    if sys.platform != "darwin":  # which cannot tie a process to a core
        every, one = surveys.in_turn(dense_words, folder, {}, {"cores": 1})
        rows.append(Row("The same, on all cores", every.wall_s, one.wall_s, 1.5, "one core"))
    for title, words, target in (
        ("`map combined`, 3×3", "map combined --super-cmp=3 --base=base.xyz", 3),
        ("`map avoa`, 3×3", "map avoa --super-cmp=3", 1),
    ):
        rows.append(surveys.against_release(title, words, folder, target)[0])

    script = surveys.CHOSEN.get("yardstick", Path(__file__).with_name("textbook.py"))
    with surveys.scratch() as out:
        plain = process_cost([script, folder, out / "map.csv"], folder)
    switches = " ".join(f"--no-{name.replace('_', '-')}" for name in NO_CORRECTIONS)
    off = surveys.command_cost(f"map avoa --super-cmp=3 {switches}", folder, 3)

    first = surveys.run_on(folder, super_cmp=3)
    found = compute_map(AVOA, first)
    other = Run(first.study, first.settings.changed(branch="negative"))
    again = Run(first.study, first.settings.changed(curvature=False))
    larger = Run(first.study, first.settings.changed(super_cmp=8, step=1))
    return [
        *rows,
        Row("The same, with the corrections off", off.wall_s, plain.wall_s, None, script.name),
        surveys.against_release("The 5×5 map of the demo", dense_words, surveys.land(), None)[0],
        Row("The other branch", seconds(lambda: on_other_branch(found, other)), 0.1),
        Row("Mapping again after a fit setting", seconds(lambda: compute_map(AVOA, again)), 1),
        Row("Cancelling a map", cancel_delay(lambda stop: compute_map(AVOA, larger, stop), 0.5), 1),
    ]
