import threading

import numpy as np
import pytest

from fracgui.cli import console
from fracgui.formats.seismic.traces import FileTraces
from fracgui.progress import CancelledError, no_progress
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import compute_map
from fracgui.workflow.runs.tiles import for_each_tile
from tests.support.volume_surveys import AVOA, run_on, write_survey

TILES = list(np.arange(200)[:, None])


def test_results_come_in_order_and_few_wait_in_memory():
    started, kept = [], []

    def keep(nodes, result):
        kept.append(result)
        assert len(started) - len(kept) < 25

    def work(method, run, nodes):
        started.append(nodes)
        return nodes[0]

    for_each_tile(work, None, None, TILES, keep, no_progress, None)
    assert kept == list(range(200))


def test_cancel_does_not_wait_for_a_tile_that_is_stuck():
    freed, ended = threading.Event(), []

    def cancel(fraction):
        raise CancelledError

    with pytest.raises(CancelledError):
        for_each_tile(
            lambda *_: ended.append(freed.wait(20)), None, None, TILES, None, cancel, None
        )
    assert not ended
    freed.set()


def test_mapping_again_after_a_fit_setting_reads_nothing(tmp_path, monkeypatch):
    run = run_on(write_survey(tmp_path, shape=(2, 2)), super_cmp=1)
    first = compute_map(AVOA, run)
    for reader in ("read", "stored"):
        monkeypatch.delattr(FileTraces, reader)
    second = compute_map(AVOA, Run(run.study, run.settings.changed(branch="negative")))
    assert second.values["b_ani"] == pytest.approx(-first.values["b_ani"])


def test_a_log_gets_the_time_left_also_after_resuming(monkeypatch, capsys):
    with console.progress_bar("Fitting") as progress:
        for now_s, fraction in ((100, 0.5), (101, 0.51), (160, 0.6), (161, 0.61)):
            monkeypatch.setattr(console, "monotonic", lambda now_s=now_s: now_s)
            progress(fraction)
    assert capsys.readouterr().err == "Fitting: 60%, 0:04:00 left\n"
