"""fracgui 0.1.0 wrote the files in format_1/saved and format_1/exported. Never edit them."""

import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

from fracgui import InputError, Layer, LayeredModel, write_synthetic
from fracgui.formats.segy_writer import write_segy
from fracgui.project.demo import with_demo_shear
from fracgui.project.map_store import load_maps
from fracgui.project.project_file import load_project
from fracgui.project.project_study import load_study
from fracgui.project.result_maps import map_of
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.settings import NO_CORRECTIONS
from tests.support.command import fracgui, read_map

WRITTEN = Path(__file__).parent / "format_1"


def test_every_saved_map_becomes_a_result_with_its_own_settings_and_all_the_marks(old_project):
    project = load_project(old_project)
    assert project.names == {
        "avoa": "Azimuthal AVO, top_reservoir",
        "vvaz": "Azimuthal moveout, top_reservoir to base_reservoir",
        "kept": "Kept for comparison",
    }
    maps, warnings = load_maps(project, old_project, load_study(project).study)
    assert warnings == []
    for key, max_angle_deg in ("avoa", 32), ("vvaz", 32), ("kept", 28):
        result = project.on(key)
        # The old map had no field corrections, and computing it again brings them in.
        assert result.method_settings().changed(**NO_CORRECTIONS) == map_of(result, maps).settings
        assert result.method_settings().correct_dip
        assert result.method_settings().max_angle_deg == max_angle_deg
        assert [m.judgement for m in result.marks] == ["rejected", "flagged", "accepted"]
        with np.load(old_project.with_suffix(".maps") / f"{key}.npz") as stored:
            for name in set(stored) - {"_about", "_status"}:
                np.testing.assert_array_equal(maps[key].values[name], stored[name])
    assert (project.comparison.other, project.comparison.mode) == ("kept", "difference")
    assert (project.style.high, project.on("vvaz").style.high) == (0.05, None)
    assert len(project.areas[0].corners) == 4


def test_a_map_of_another_horizon_than_the_chosen_one_is_kept_as_a_result(old_project):
    text = old_project.read_text().replace("[settings]", '[settings]\nhorizon = "overburden"')
    old_project.write_text(text)
    project = load_project(old_project)
    assert project.names[project.result.id] == "Azimuthal AVO, overburden"
    assert project.names["avoa"] == "Azimuthal AVO, top_reservoir"


def test_a_command_gives_its_marks_to_any_method_and_horizon_as_it_did(old_project, tmp_path):
    options = "--horizon", "overburden", "-o", tmp_path / "a.csv"
    assert fracgui("map", "vvaz", old_project, *options) == 0
    assert set(read_map(tmp_path / "a.csv")["qc"]) == {"", "rejected", "flagged", "accepted"}


@pytest.mark.parametrize(
    ("name", "share_of_error", "nodes"),
    [("classic", 0.001, [3]), ("untied", 0.001, ...), ("avoa", 0.1, ...)],
)
def test_a_record_makes_its_table_again(tmp_path, name, share_of_error, nodes):
    """On this regular grid, traces tie for a cell of `classic` or lie on a sector's edge. The last
    bit of the processor's arctangent then decides, in 0.1 too, except at the node of one bin.
    `untied` is `classic` with four sectors and every trace.
    """
    layers = Layer(3300, 1800, 2380), Layer(3800, 2120, 2520, 0.08, strike_deg=25)
    write_synthetic(LayeredModel(layers, (1500,), bins=(9, 9)), tmp_path)
    record = shutil.copy(WRITTEN / "exported" / f"{name}.csv.toml", tmp_path)
    assert fracgui("map", "avoa", record, "-o", tmp_path / "again.csv") == 0
    old, new = read_map(WRITTEN / "exported" / f"{name}.csv"), read_map(tmp_path / "again.csv")
    assert set(old) <= set(new)
    for column in "inline", "crossline", "x", "y", "fold", "status":
        np.testing.assert_array_equal(new[column], old[column])
    for column, error in ("strike_deg", "strike_ci95_deg"), ("b_ani", "b_ani_sd"):
        assert (np.abs(new[column] - old[column]) <= share_of_error * old[error])[nodes].all()


def test_a_record_keeps_its_settings_and_takes_none_that_came_later():
    path = WRITTEN / "exported" / "combined.csv.toml"
    stored = tomllib.loads(path.read_text("utf-8"))["settings"]
    settings = load_project(path).method_settings().model_dump(mode="json")
    assert {name: settings[name] for name in stored} == stored
    assert [name for name in settings if name not in stored and settings[name] is True] == []


def test_the_script_in_its_manual_runs(tiny_demo, monkeypatch):
    monkeypatch.chdir(tiny_demo.parent)
    script, names = (WRITTEN / "manual_script.txt").read_text("utf-8"), {}
    exec(script, names)
    assert names["strikes"].shape == (4, 5)
    assert Path("strikes.png").exists()
    assert names["project"].exists()


def test_its_demo_is_not_given_the_shear_gathers_of_other_ground(old_project):
    header = [
        "SYNTHETIC data, modelled by fracgui. Not a real place.",
        "Demo of 20 x 25 bins.",
        "Includes dead traces, noise bursts and azimuthal residual moveout.",
    ]
    write_segy(old_project.with_name("gathers.sgy"), header, TimeAxis(0, 4, 10), [])
    with pytest.raises(InputError, match="Try the demo"):
        with_demo_shear(load_project(old_project))
    assert not list(old_project.parent.glob("shear*"))
