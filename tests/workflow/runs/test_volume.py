import os
import shutil
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import segyio

from fracgui.cli.main import main
from fracgui.errors import InputError
from fracgui.formats.seismic.traces import FileTraces
from fracgui.progress import CancelledError
from fracgui.survey.traces import ArrayTraces
from fracgui.workflow.methods.common.parameter_log import logs_of, parameter_log
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.gather import node_traces, read_gather
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_terms
from fracgui.workflow.runs import volume
from fracgui.workflow.runs.volume import write_volumes
from tests.support.avoa_surveys import AXIS, TARGET_MS, Ground, ricker
from tests.support.evidence_surveys import CAP, HOST, shear_study, two_mode_study
from tests.support.volume_surveys import AVOA, contents, cube, options_for, run_on, write_survey

SHEAR = METHODS["shear"]
SAMPLE = int((TARGET_MS - AXIS.first_ms) // AXIS.step_ms)
WAVELET = ricker(AXIS.times_ms[SAMPLE] - TARGET_MS)


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    ground = {"shape": (4, 5), "fold": 60, "noise": 0.01, "dip_ms": 3.0, "misalignment_ms": 6.0}
    return write_survey(tmp_path_factory.mktemp("rough"), **ground)


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(volume, "_SAMPLES_FITTED_PER_TILE", 4 * AXIS.count)


def stopped(run, inputs, folder):
    def cancel(fraction):
        if fraction > 0.3:
            raise CancelledError

    with pytest.raises(CancelledError):
        write_volumes(AVOA, run, inputs, folder, cancel)


def starting_fraction(run, inputs, folder):
    fractions = []
    write_volumes(AVOA, run, inputs, folder, fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)
    return fractions[0]


@pytest.mark.parametrize("with_horizon", [True, False])
def test_cubes_hold_ruegers_terms_times_the_wavelet(tmp_path, with_horizon):
    strikes = np.array([20.0, 50, 80, 110, 140, 170])
    inputs = write_survey(tmp_path, shape=(2, 3), fold=900, strike_deg=strikes)
    given = options_for(inputs)[:: 1 if with_horizon else 2]
    with pytest.raises(SystemExit, match="0"):
        main(["volume", *given, "--super-cmp=1", "--no-edit-traces", "-o", str(tmp_path / "out")])

    def at_target(name):
        return cube(tmp_path / "out", name)[..., SAMPLE].ravel()

    assert at_target("strike_deg") == pytest.approx(strikes, abs=1)
    for name in ("intercept", "b_iso", "b_ani"):
        assert at_target(name) == pytest.approx(WAVELET * getattr(Ground, name), rel=0.04)
    assert (at_target("p_value") < 1e-6).all()
    # Offsets fill a disc out to 33.7°, over which sin²θ has this mean.
    tan2 = (Ground.max_offset_m / (3 * TARGET_MS)) ** 2
    sin2 = 1 - np.log1p(tan2) / tan2
    across = np.sin(np.radians(60 + np.linspace(-15, 15, 31) - strikes[:, None])) ** 2
    stack = Ground.intercept + sin2 * (Ground.b_iso + Ground.b_ani * across.mean(axis=1))
    assert at_target("sector_060") == pytest.approx(WAVELET * stack, abs=0.003)


@pytest.mark.parametrize("more", [{}, {"flatten": False, "low_pass_hz": 60, "branch": "negative"}])
def test_a_trace_is_the_log_that_a_click_shows(tmp_path, rough, more):
    run = run_on(rough, super_cmp=3, step=1, **more)
    write_volumes(AVOA, run, rough, tmp_path)
    for node in range(run.lattice.count):
        log = parameter_log(run, read_gather(run, node_traces(run, node))).solution
        for name in ("intercept", "b_ani", "b_iso_sd", "strike_deg", "p_value"):
            trace = cube(tmp_path, name).reshape(-1, AXIS.count)[node]
            assert trace == pytest.approx(getattr(log, name), rel=1e-3, abs=1e-5)


def test_shear_data_give_the_step_in_gamma_at_top_and_base(tmp_path, rough):
    rock = replace(HOST, crack_density=0.06).medium
    run = Run(
        shear_study(0.06, nodes=2, noise=0.002), SHEAR.settings(super_cmp=1, shear_base="base")
    )
    names = {path.stem for path in write_volumes(SHEAR, run, rough, tmp_path)}
    assert {"d_gamma", "d_gamma_sd", "d_vs", "d_rho"} <= names
    with segyio.open(tmp_path / "d_gamma.sgy") as file:
        steps = [np.interp([2000, 2240], file.samples, trace) for trace in file.trace.raw[:]]
    gamma = (rock.c44 - rock.c55) / (2 * rock.c55)
    assert np.ravel(steps) == pytest.approx([gamma, -gamma] * 2, rel=0.2)


@pytest.mark.parametrize(("study", "strike"), [(shear_study, None), (two_mode_study, 35)])
def test_shear_sector_stacks_hold_each_mode_at_its_own_time(tmp_path, rough, study, strike):
    made = study(0.1, nodes=8, noise=0.002, cover_delay_ms=16.0)
    settings = SHEAR.settings(super_cmp=8, sectors=6, max_angle_deg=8, strike_deg=strike)
    write_volumes(SHEAR, Run(made, settings), rough, tmp_path)
    rock, above = replace(HOST, crack_density=0.1).medium, CAP.medium
    for mode, stiffness, time_ms in (("fast", rock.c44, 2000), ("slow", rock.c55, 2016)):
        contrast = np.sqrt(stiffness * HOST.density_kg_m3 / (above.c44 * CAP.density_kg_m3))
        for sector in ("000", "060", "120"):
            trace = cube(tmp_path, f"sector_{mode}_{sector}")[0, 0]
            near_top = made.axis.times_ms < 2100
            assert made.axis.times_ms[np.argmax(np.abs(trace) * near_top)] == time_ms
            peak = trace[made.axis.times_ms == time_ms]
            assert peak == pytest.approx((1 - contrast) / (1 + contrast), abs=0.006)


@pytest.mark.parametrize(("study", "strike"), [(shear_study, None), (two_mode_study, 35)])
def test_overlapping_shear_super_cmps_read_each_trace_once(monkeypatch, study, strike):
    made = study(0.06, nodes=5)
    run = Run(made, SHEAR.settings(super_cmp=3, step=1, shear_base="base", strike_deg=strike))
    nodes, read, asked = np.arange(run.lattice.count), ArrayTraces.read, []
    alone = SHEAR.samples.fit(run, nodes[1:2], slice(None))
    monkeypatch.setattr(ArrayTraces, "read", lambda *a: asked.extend(a[1]) or read(*a))
    together = SHEAR.samples.fit(run, nodes, slice(None))
    assert asked == list(range(5 * 120)) * (1 + len(made.shear.volumes))
    assert np.isfinite(together["d_gamma"][:, made.axis.times_ms < 2400]).all()
    for name, values in alone.items():
        assert together[name][1] == pytest.approx(values[0], rel=1e-3, abs=1e-5, nan_ok=True)


def test_unscaled_shear_amplitudes_are_refused_rather_than_written_as_zeros(tmp_path, rough):
    run = Run(shear_study(0.06, nodes=2), SHEAR.settings(super_cmp=1, shear_scale=1e-3))
    with pytest.raises(InputError, match="--shear-scale"):
        write_volumes(SHEAR, run, rough, tmp_path)


def test_overlapping_super_cmps_read_each_trace_once(rough, monkeypatch):
    run, read, asked = run_on(rough, super_cmp=3, step=1), FileTraces.read, []
    find_terms(run, whole_traces=True)
    monkeypatch.setattr(FileTraces, "read", lambda *a: asked.extend(a[1]) or read(*a))
    logs_of(run, np.arange(run.lattice.count), slice(None))
    assert asked == list(range(4 * 5 * 60))


def test_the_grid_is_full_and_even_and_gaps_hold_what_the_header_says(tmp_path):
    corner = [row * 7 + column for row in range(3) for column in range(3)]
    inputs = write_survey(tmp_path, corner, shape=(5, 7), fold=30, noise=0.01)
    write_volumes(AVOA, run_on(inputs, super_cmp=3, branch=40), inputs, tmp_path, crs="EPSG:32631")
    gaps = {"b_ani": 0, "b_ani_sd": -999.25, "strike_deg": -999.25, "strike_ci95_deg": 90}
    for name, missing in (gaps | {"p_value": 1, "sector_150": 0}).items():
        with segyio.open(tmp_path / f"{name}.sgy") as file:
            assert (list(file.ilines), list(file.xlines)) == ([12, 18], [102, 105, 108])
            assert np.array_equal(file.samples, AXIS.times_ms)
            assert list(file.attributes(181)[:]) == [102_500, 110_000, 117_500] * 2
            assert list(file.attributes(185)[:]) == [202_500] * 3 + [210_000] * 3
            assert list(file.attributes(29)[:]) == [2, 1, 1, 1, 1, 1]
            assert (file.trace[0] == missing).all()
            assert np.isfinite(file.trace.raw[:]).all()
            text = file.text[0].decode("ascii")
        for words in (
            f"hold {missing:g}.",
            "strike nearer 040",
            "EPSG:32631",
            "clockwise from grid north",
        ):
            assert words in text


@pytest.mark.usefixtures("small_tiles")
def test_a_cancelled_volume_resumes_and_leaves_the_old_one_until_then(tmp_path, rough):
    run, folder = run_on(rough, super_cmp=1), tmp_path / "out"
    assert starting_fraction(run, rough, tmp_path / "whole") == 0
    write_volumes(AVOA, run_on(rough, super_cmp=4, sectors=4), rough, folder)
    old = contents(folder)
    stopped(run, rough, folder)
    assert all((folder / name).read_bytes() == held for name, held in old.items())
    assert starting_fraction(run, rough, folder) > 0.3
    assert contents(folder) == contents(tmp_path / "whole")  # so sector_045.sgy is gone


@pytest.mark.usefixtures("small_tiles")
@pytest.mark.parametrize("change", ["setting", "samples", "lost part"])
def test_it_starts_afresh_after_a_change(tmp_path, change):
    inputs, folder = write_survey(tmp_path, shape=(3, 4), fold=30, noise=0.01), tmp_path / "out"
    stopped(run_on(inputs, super_cmp=1), inputs, folder)
    if change == "samples":
        with segyio.open(inputs.seismic.paths[0], "r+", ignore_geometry=True) as file:
            file.trace[1] = -file.trace[1]
        os.utime(inputs.seismic.paths[0], (1e9, 1e9))
    elif change == "lost part":
        next(folder.glob("*/b_iso.part")).unlink()
    run = run_on(inputs, super_cmp=1, curvature=change != "setting")
    assert starting_fraction(run, inputs, folder) == 0
    assert not any(path.is_dir() for path in folder.iterdir())


KILLED = """
import os, sys
from fracgui.cli.main import main
from fracgui.formats import segy_cubes
from fracgui.workflow.runs import volume
volume._SAMPLES_FITTED_PER_TILE = {}
write = segy_cubes.UnfinishedCubes.write_tile
def dying(self, *tile):
    segy_cubes.CHECKPOINT_S = -1 if self.tiles_done < 3 else 99
    write(self, *tile)
    if self.tiles_done == 4:
        os._exit(9)
segy_cubes.UnfinishedCubes.write_tile = dying
main(sys.argv[1:])
"""


@pytest.mark.usefixtures("small_tiles")
def test_a_killed_command_resumes_and_its_record_makes_it_again(tmp_path, rough, capsys):
    command = ["volume", *options_for(rough), "--super-cmp=1", "-o", str(tmp_path / "a")]
    killed = subprocess.run([sys.executable, "-c", KILLED.format(4 * AXIS.count), *command])
    assert killed.returncode == 9
    assert not list(tmp_path.rglob("*.sgy"))
    again = ["volume", str(tmp_path / "a" / "avoa.volume.toml"), "-o", str(tmp_path / "b")]
    for arguments in (command, again):
        with pytest.raises(SystemExit, match="0"):
            main(arguments)
    assert capsys.readouterr().err.count("Resuming at 50%") == 1
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_a_full_disk_is_noticed_before_anything_is_written(tmp_path, rough, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=2e6))
    with pytest.raises(InputError, match=r"15 cubes need .* has 2 MB free"):
        write_volumes(AVOA, run_on(rough), rough, tmp_path / "new" / "out")
    assert not list(tmp_path.iterdir())


def test_other_files_are_never_replaced(tmp_path, rough):
    (tmp_path / "intercept.sgy").write_text("a contractor's")
    with pytest.raises(InputError, match="not one that fracgui wrote"):
        write_volumes(AVOA, run_on(rough), rough, tmp_path)
    with pytest.raises(InputError, match="cannot be written"):
        write_volumes(AVOA, run_on(rough), rough, tmp_path / "intercept.sgy")
    with pytest.raises(InputError, match="one value per horizon"):
        write_volumes(METHODS["vvaz"], run_on(rough), rough, tmp_path)
    assert contents(tmp_path) == {"intercept.sgy": b"a contractor's"}


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--method=vvaz", "avoa or shear"),
        ("--strike=10", "no such setting"),
        ("--time=9000", "outside"),
    ],
)
def test_the_command_refuses_what_it_cannot_do(tmp_path, rough, capsys, option, words):
    with pytest.raises(SystemExit, match="2"):
        main(["volume", *options_for(rough)[::2], option, "-o", str(tmp_path)])
    assert words in capsys.readouterr().err


def test_a_range_of_shear_contrasts_is_that_part_of_the_whole():
    run = Run(shear_study(0.06), SHEAR.settings(super_cmp=1, shear_base="base"))
    node, wanted = np.array([1]), slice(20, 60)
    whole, part = (SHEAR.samples.fit(run, node, each) for each in (slice(None), wanted))
    assert np.isfinite(part["d_gamma"]).all()
    for name, values in part.items():
        assert values == pytest.approx(whole[name][:, wanted], abs=1e-7, nan_ok=True)
