import importlib.metadata
import logging
import socket
import sys

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import fracgui.workflow.runs
from fracgui.cli.main import main
from fracgui.errors import InputError
from fracgui.progress import CancelledError, no_progress
from fracgui.workflow.processing.corrections import regions
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_terms
from fracgui.workflow.runs import cluster, fracture_map, volume
from fracgui.workflow.runs.fracture_map import compute_map
from fracgui.workflow.runs.index_parts import pack
from fracgui.workflow.runs.tiles import for_each_tile
from fracgui.workflow.runs.volume import write_volumes
from tests.support.avoa_surveys import AXIS
from tests.support.volume_surveys import AVOA, contents, options_for, run_on, write_survey

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
    "silence_logs": logging.CRITICAL,
}


@pytest.fixture(scope="module")
def running():
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as started:
        yield started


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.setattr(volume, "_SAMPLES_FITTED_PER_TILE", AXIS.count)
    monkeypatch.setattr(fracture_map, "_MAX_NODES_PER_TILE", 2)
    return write_survey(tmp_path, shape=(6, 7), fold=40, noise=0.01, misalignment_ms=4.0)


def jobs_on(running):
    return [name for name in running.scheduler.worker_plugins if name.startswith("fracgui")]


def test_the_map_is_that_of_a_local_run(tmp_path, inputs, running):
    command = ["map", "avoa", *options_for(inputs), "--super-cmp=2", "--step=1"]
    for name, more in (("here", []), ("there", ["--scheduler", running.scheduler_address])):
        with pytest.raises(SystemExit, match="0"):
            main([*command, *more, "-o", str(tmp_path / f"{name}.csv")])
    assert (tmp_path / "here.csv").read_bytes() == (tmp_path / "there.csv").read_bytes()
    assert not jobs_on(running)


def test_a_worker_that_cannot_see_the_file_is_named(inputs, running, monkeypatch):
    run = run_on(inputs, super_cmp=1)

    def after_the_clients_own_reads(value):
        inputs.seismic.paths[0].rename(inputs.seismic.paths[0].with_suffix(".moved"))
        return pack(value)

    monkeypatch.setattr(cluster, "pack", after_the_clients_own_reads)
    with pytest.raises(InputError, match=r"gathers.sgy: On worker tcp://127.0.0.1.* same path"):
        compute_map(AVOA, run, scheduler=running.scheduler_address)


def test_a_tile_gets_only_its_part_of_the_index_and_the_job_leaves(inputs, running, monkeypatch):
    run, sizes, submit = run_on(inputs, super_cmp=1), [], Client.submit
    with Client(running, set_as_default=False) as gone:
        gone.register_plugin(cluster._Job(b""), name=f"fracgui-{gone.id}")

    def noting(client, work, *arguments, **options):
        nodes, (part,) = arguments[-2:]
        sizes.append(len(part.traces) / len(nodes))
        return submit(client, work, *arguments, **options)

    def cancel(fraction):
        if sizes:
            assert len(jobs_on(running)) == 1
            raise CancelledError

    monkeypatch.setattr(Client, "submit", noting)
    with pytest.raises(CancelledError):
        compute_map(AVOA, run, cancel, scheduler=running.scheduler_address)
    assert set(sizes) == {40}
    assert not jobs_on(running)


def test_the_run_that_travels_does_not_grow_with_the_traces(tmp_path):
    sizes = []
    for fold in (10, 200):
        (folder := tmp_path / str(fold)).mkdir()
        sizes.append(len(pack(run_on(write_survey(folder, shape=(6, 7), fold=fold)))[0]))
    assert sizes[1] - sizes[0] < 100


def offsets_of_the_opposite_corner(method, run, nodes):
    geometry = run.study.geometry
    return geometry.offset_m[geometry.traces_in(geometry.grid.size - 1 - nodes)]


def test_a_tile_that_reads_other_bins_is_sent_them(inputs, running):
    run, found = run_on(inputs, super_cmp=1), []
    work, tiles = offsets_of_the_opposite_corner, [np.array([0, 1]), np.array([5])]
    keep = lambda nodes, offsets: found.append(offsets.tolist())  # noqa: E731
    for_each_tile(work, AVOA, run, tiles, keep, no_progress, running.scheduler_address)
    assert found == [work(AVOA, run, nodes).tolist() for nodes in tiles]


def amplitudes_in_a_window_of_its_own(method, run, nodes):
    own = run.once("part", lambda: Run(run.study, run.settings))
    return own.picks(nodes, run.settings.changed(shift_ms=-100)).amplitude


def test_terms_are_sent_for_a_window_that_no_setting_names(tmp_path, running, monkeypatch):
    monkeypatch.setattr(regions, "_REGION_M", 0)
    monkeypatch.setattr(regions, "_REGION_TRACES", 300)
    inputs, found = write_survey(tmp_path, shape=(3, 15), fold=40), []
    for address in (running.scheduler_address, None):
        find_terms(run := run_on(inputs, super_cmp=3))
        request = AVOA, run, run.lattice.tiles(2), lambda _, each: found.append(each)
        for_each_tile(amplitudes_in_a_window_of_its_own, *request, no_progress, address)
    for there, here in zip(found[:3], found[3:], strict=True):
        assert there == pytest.approx(here)


def test_a_worker_that_escaped_the_first_check_is_refused_at_its_tile(inputs, running, monkeypatch):
    monkeypatch.setattr(cluster, "_require_same_version", lambda *_: None)
    monkeypatch.setattr(cluster, "__version__", "99")
    with pytest.raises(InputError, match=r"has fracgui .* Install fracgui 99"):
        compute_map(AVOA, run_on(inputs), scheduler=running.scheduler_address)


def test_another_release_on_the_cluster_is_refused(running, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99")
    with pytest.raises(InputError, match=f"has fracgui {importlib.metadata.version('fracgui')}"):
        cluster.check_scheduler(running.scheduler_address)


def test_cubes_are_those_of_a_local_run_though_workers_are_killed(tmp_path, inputs, running):
    run = run_on(inputs, super_cmp=2, step=1)
    write_volumes(AVOA, run, inputs, tmp_path / "here")
    doomed = [nanny.pid for nanny in running.workers.values()]

    def kill(fraction):  # both in turn, so that the last tiles go to workers that joined late
        if doomed and fraction > 0.5 - 0.2 * len(doomed):
            psutil.Process(doomed.pop()).kill()

    write_volumes(AVOA, run, inputs, tmp_path / "there", kill, running.scheduler_address)
    assert not doomed
    assert contents(tmp_path / "here") == contents(tmp_path / "there")


@pytest.mark.parametrize("closing", [False, True])
def test_a_scheduler_that_has_no_workers_or_goes_away_is_reported(inputs, monkeypatch, closing):
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_S", 20 if closing else 0)
    with LocalCluster(n_workers=0, **LOOPBACK) as empty:
        address, watch = empty.scheduler_address, lambda _: closing and empty.close()
        find_terms(run := run_on(inputs))
        with pytest.raises(InputError, match="connection to it was lost" if closing else "no work"):
            compute_map(AVOA, run, watch, scheduler=address)


def test_a_scheduler_that_does_not_answer_is_reported(tmp_path, inputs, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(SystemExit, match="2"):
            main(["volume", *options_for(inputs), "--scheduler", address, "-o", str(tmp_path)])
    assert f"Scheduler {address}: It did not answer" in capsys.readouterr().err
    with pytest.raises(InputError, match="no address"):
        cluster.check_scheduler("tcp://127.0.0.1:port")


def test_the_missing_extra_is_named(inputs, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "fracgui.workflow.runs.cluster")
    monkeypatch.delattr(fracgui.workflow.runs, "cluster")
    with pytest.raises(InputError, match=r"fracgui\[cluster\]"):
        compute_map(AVOA, run_on(inputs), scheduler="tcp://127.0.0.1:0")
