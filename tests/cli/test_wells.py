import tomllib

import numpy as np
import pytest

import fracgui as api
from fracgui.synthetics.laterals import STRESS_DEG
from tests.support.command import fracgui, read_map
from tests.support.seismic_files import small_survey, write_segy
from tests.support.text_files import write

IN_DEPTH = """format = 2
[inputs]
velocity = 2000.0
seismic = {paths = ["g.sgy"], options = {vertical_unit = "ft"}}
wells = {path = "w.csv"}
[settings]
time_ms = 1000.0
"""


def test_gathers_in_depth_get_the_window_that_their_map_gets(tmp_path):
    write_segy(tmp_path / "g.sgy", small_survey(3, 3, samples=400))
    write(tmp_path, "Well,X,Y\nA,431000,4762000\n", "w.csv")
    project = write(tmp_path, IN_DEPTH, "p.fracgui")
    assert fracgui("map", "avoa", project, "-o", tmp_path / "map.csv") == 0
    assert fracgui("wells", project, "--table", tmp_path / "ties.csv") == 0
    of_map, of_wells = (
        tomllib.loads((tmp_path / f"{name}.csv.toml").read_text("utf-8"))["settings"]["window_ms"]
        for name in ("map", "ties")
    )
    assert of_wells == of_map > 40


def test_the_demo_laterals_tie_and_a_plan_is_the_same_from_python(demo, tmp_path, capsys):
    found = api.open_survey(demo).map()
    wells = found.wells()
    assert wells["well"][-2:].tolist() == ["DEMO-H1", "DEMO-H2"]
    assert wells["verdict"][-1] == "Agrees"
    assert wells["shmax_deg"][-2:] == pytest.approx([STRESS_DEG] * 2, abs=5)
    ends = [(wells["x"][n], wells["y"][n]) for n in (0, 2)]
    outputs = ["--profile", tmp_path / "p.csv", "--table", tmp_path / "w.csv"]
    line = ",".join(map(str, np.ravel(ends)))
    assert fracgui("wells", demo, "--lateral", line, "--calibrate-to", "production", *outputs) == 0
    assert "Left out in turn" in capsys.readouterr().out
    np.testing.assert_allclose(
        read_map(tmp_path / "p.csv")["crossed"], found.plan(ends)["crossed"], rtol=1e-6
    )
    np.testing.assert_allclose(
        read_map(tmp_path / "w.csv")["p10_per_m"], wells["p10_per_m"], rtol=1e-6
    )


def test_a_calibration_that_is_asked_for_and_refused_is_an_error(demo, tmp_path, capsys):
    assert fracgui("wells", demo, "--calibrate-to", "p10", "--grids", tmp_path / "g.irap") == 2
    assert "needs 4 wells" in capsys.readouterr().err
    assert not list(tmp_path.glob("g_*"))
