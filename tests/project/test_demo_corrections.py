"""The demo's map reads its truth with the field corrections, and needs each of them."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial import KDTree

import fracgui
from fracgui.inversion.axial import axial_difference
from fracgui.workflow.modelling.synthetic_files import write_demo


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRACGUI_HOME", str(folder / "home"))
        files = write_demo(folder)
        top = files.horizons["top_reservoir"]
        survey = fracgui.open_survey(
            files.seismic, horizon=top, velocity=files.velocity, faults=files.faults, step=3
        )
    truth = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True)
    bins = KDTree(np.c_[truth["x"], truth["y"]])

    @cache
    def score(**settings):
        found = survey.map("avoa", **settings).columns
        xy, significant = np.c_[found["x"], found["y"]], found["p_value"] < 0.05
        own = truth[bins.query(xy)[1]]
        clean = np.array(
            [not truth["crack_density"][n].any() for n in bins.query_ball_point(xy, 75)]
        )
        clean &= np.isfinite(found["p_value"])
        cracked, steep = own["crack_density"] > 0.06, np.abs(own["inline"] - 1013) < 7
        miss = np.abs(axial_difference(found["strike_deg"], own["strike_deg"]))[cracked]
        return {
            "error_deg": np.median(miss),
            "found": significant[cracked].mean(),
            "false": significant[clean].mean(),
            "false_on_flank": significant[clean & steep].mean(),
            "flank_overburden_percent": found.get("overburden_percent", 0 * xy[:, 0])[steep],
        }

    return score


def test_the_default_map_reads_the_truth(scored):
    figures = scored()
    assert figures["error_deg"] < 6
    assert figures["found"] > 0.85
    assert figures["false"] < 0.12


def test_the_overburden_is_corrected_for_on_the_flank_where_the_beds_above_dip_less(scored):
    # The cover has an ellipse of 7%, and 0.5 to 0.6 of ∫V²dt.
    assert scored()["flank_overburden_percent"] == pytest.approx(7 * 0.55, rel=0.2)


def test_each_correction_matters(scored):
    assert scored(correct_dip=False)["false_on_flank"] > scored()["false_on_flank"] + 0.25
    assert scored(correct_overburden=False)["false"] > scored()["false"] + 0.15
    assert scored(correct_stations=False)["found"] < 0.6
