"""Scattering, shear waves and their combination on a small demo, from its files."""

import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from fracgui.cli.commands import build_app
from fracgui.export.figures.chart_figure import page_figure
from fracgui.inversion.axial import axial_difference
from fracgui.project.demo import with_demo_shear
from fracgui.project.project_file import load_project, save_project
from fracgui.workflow.core.inputs import SeismicInput
from fracgui.workflow.core.loading import load_inputs
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import analyse_node, compute_map

KEYS = ["notch", "shear", "combined", "layer"]


@pytest.fixture(scope="module")
def folder(made_demo, tmp_path_factory):
    return shutil.copytree(made_demo.parent, tmp_path_factory.mktemp("evidence") / "demo")


@pytest.fixture(scope="module")
def plain(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRACGUI_HOME", str(folder / "home"))
        yield load_project(folder / "demo.fracgui")


@pytest.fixture(scope="module")
def project(plain):
    return with_demo_shear(plain).with_settings({"super_cmp": 3, "step": 2})


@pytest.fixture(scope="module")
def study(project):
    return load_inputs(project.inputs).study


@pytest.mark.parametrize("key", KEYS)
def test_the_strike_of_the_corridors_is_found(folder, project, study, key):
    run = Run(study, project.method_settings(METHODS[key]))
    values = compute_map(METHODS[key], run).values
    truth = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True)
    truth = truth[truth["crack_density"] > 0.08]
    nodes = [run.lattice.at_xy(x, y) for x, y in zip(truth["x"], truth["y"], strict=True)]
    miss = np.abs(axial_difference(values["strike_deg"][nodes], truth["strike_deg"]))
    assert np.median(np.nan_to_num(miss, nan=90)) < 10
    assert np.mean(values["p_value"][nodes] < 0.05) > 0.7


@pytest.mark.parametrize("key", KEYS)
def test_pages_draw_on_fractures_and_explain_an_empty_corner(project, study, key):
    method = METHODS[key]
    run = Run(study, project.method_settings(method))
    full = analyse_node(method, run, run.lattice.at_lines(*project.position))
    empty = analyse_node(method, run, run.lattice.count - 1)
    assert (full.verdict.tone, empty.verdict.tone) == ("found", "refused")
    for title, make in method.pages.items():
        page, without = make(run, full), make(run, empty)
        # A coarse demo has no station errors.
        assert 1 <= len(page.charts) <= 4 or (title.startswith("Station") and page.note)
        assert len(page_figure(page, (10, 3.3)).axes) >= len(page.charts)
        assert without.note or without.table


def test_shear_inputs_survive_the_project_file_and_are_written_once(folder, plain, project):
    save_project(project, folder / "shear.fracgui")
    assert load_project(folder / "shear.fracgui").inputs == project.inputs
    written = (folder / "shear_xx.sgy").stat().st_mtime_ns
    assert with_demo_shear(plain).inputs == project.inputs
    assert (folder / "shear_xx.sgy").stat().st_mtime_ns == written
    other = plain.inputs.with_slot("seismic", SeismicInput(paths=(folder / "shear_xx.sgy",)))
    assert with_demo_shear(plain.changed(inputs=other)) is None


def test_only_maps_that_read_shear_go_stale_with_it(project, study):
    volumes = {**study.shear.volumes, "xy": study.shear.volumes["yx"]}
    other = replace(load_inputs(project.inputs).study, shear=replace(study.shear, volumes=volumes))
    for key, stale in (("avoa", False), ("shear", True), ("combined", True)):
        settings = project.method_settings(METHODS[key])
        assert (other.fingerprint(settings) != study.fingerprint(settings)) == stale


@pytest.mark.usefixtures("project")
def test_four_components_from_the_command_line(folder, monkeypatch):
    monkeypatch.chdir(folder)
    command = (
        "map shear shear_xx.sgy --xy shear_xy.sgy --yx shear_yx.sgy --yy shear_yy.sgy "
        "--horizon shear_top_reservoir.xyz --shear-base shear_base_reservoir.xyz "
        "--velocity shear_velocity.csv --super-cmp 3x3 --vs-vp 0.55 -o shear.csv"
    )
    assert CliRunner().invoke(build_app(), command.split()).exit_code == 0
    with (folder / "shear.csv").open(encoding="utf-8-sig") as file:
        densities = [float(row["crack_density"] or 0) for row in csv.DictReader(file)]
    assert max(densities) == pytest.approx(0.09, abs=0.03)
