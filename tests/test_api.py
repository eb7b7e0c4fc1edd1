"""The public interface. What is pinned here must keep working in every release."""

import doctest
import inspect
import shutil
from operator import attrgetter

import numpy as np
import pytest

import fracgui
from tests.support.avoa_surveys import turn_between
from tests.support.command import fracgui as command
from tests.support.command import read_map
from tests.support.text_files import EXAMPLES, write

SIGNATURES = {
    "open_survey": "source, **options",
    "Survey.fit": "self, inline, crossline, method=None, **options",
    "Survey.map": "self, method=None, **options",
    "Survey.feasibility": "self, inline, crossline, upper, lower, noise=None, **options",
    "Survey.check": "self, **options",
    "Survey.report": "self, path, **options",
    "Map.save": "self, path, **look",
    "Map.wells": "self",
    "Map.plan": "self, corners, path=None, **look",
    "Map.save_grids": "self, path, **look",
    "Fit": "inline, crossline, values, status, verdict, branch",
    "Layer": "vp_m_s, vs_m_s, density_kg_m3, crack_density=0.0, aspect_ratio=0.01, "
    "fill='liquid', strike_deg=0.0",
    "LayeredModel": "layers, thicknesses_m, frequency_hz=30.0, noise=0.01, "
    "max_offset_m=2000.0, bins=(15, 15)",
    "Trials": "strike_deg, b_ani, p_value, true_strike_deg, true_b_ani",
    "exact_rpp": "upper, lower, angle_deg, azimuth_deg",
    "ruger_rpp": "upper, lower, angle_deg, azimuth_deg",
    "interface_warnings": "upper, lower",
    "feasibility": "upper, lower, angle_deg, azimuth_deg, noise, trials=2000, seed=0",
    "layer_from_las": "path, top_m, base_m, **cracks",
    "write_synthetic": "model, folder",
    "InputError": "source, cause, remedy",
}


def test_the_names_and_signatures_are_those_promised():
    assert set(fracgui.__all__) == {name.split(".")[0] for name in SIGNATURES} | {"__version__"}
    for name, expected in SIGNATURES.items():
        parameters = inspect.signature(attrgetter(name)(fracgui)).parameters.values()
        assert ", ".join(str(p.replace(annotation=p.empty)) for p in parameters) == expected


#: `Layer.medium` is for the package's own use, and says so.
MEMBERS = {
    "Survey": "check crosslines feasibility fit inlines map notes report results",
    "Map": "save wells plan save_grids",
    "Fit": "",
    "Layer": "medium",
    "LayeredModel": "",
    "Trials": "detection_chance strike_error_deg strike_spread_deg",
}


@pytest.mark.parametrize("name", MEMBERS)
def test_a_class_offers_its_fields_and_no_more_than_was_promised(name):
    public = getattr(fracgui, name)
    offered = {member for member in dir(public) if not member.startswith("_")}
    assert offered - set(inspect.signature(public).parameters) == set(MEMBERS[name].split())


@pytest.mark.parametrize("name", sorted({*SIGNATURES, *MEMBERS}))
def test_the_example_in_each_docstring_gives_what_it_shows(name, demo, monkeypatch):
    monkeypatch.chdir(demo.parent)
    shutil.copy(EXAMPLES / "log.las", "log.las")
    text, names = inspect.getdoc(attrgetter(name)(fracgui)), {"fracgui": fracgui, "np": np}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted
    assert not failed


def test_a_question_names_its_answer_in_a_plain_error(made_demo, tmp_path):
    (tmp_path / "v.csv").write_text("time_ms,velocity\n0,5000\n1400,7000\n")
    with pytest.raises(fracgui.InputError, match=r"read=.*velocity.velocity_unit.*ft/s") as caught:
        fracgui.open_survey(made_demo, velocity=tmp_path / "v.csv")
    assert type(caught.value) is fracgui.InputError
    read = {"velocity.velocity_unit": "ft/s", "bin_size_m": (100, 100)}
    assert fracgui.open_survey(made_demo, velocity=tmp_path / "v.csv", read=read).inlines[0] == 1


def test_the_options_of_one_call_hold_for_that_call_alone(made_demo, tmp_path):
    picks = write(tmp_path, "Well,X,Y,Strike (true)\nA,512900,6205200,40\n", "picks.csv")
    survey = fracgui.open_survey(made_demo, wells=picks, step=5)
    notes = survey.notes
    # In zone 31 the well lies 0.21° east of the central meridian, at 56°N: Δλ·sin φ = 0.17°.
    turned = survey.map(crs="EPSG:32631").wells()["well_strike_deg"]
    assert turned == pytest.approx([40 - 0.17], abs=0.01)
    survey.fit(1011, 2013, velocity=2500)
    assert survey.notes == notes
    assert survey.map().wells()["well_strike_deg"] == pytest.approx([40])


def test_a_misspelt_layer_is_not_swapped_for_another(made_demo, tmp_path):
    found = fracgui.open_survey(made_demo).map(step=5)
    with pytest.raises(fracgui.InputError, match="strike_deg"):
        found.save(tmp_path / "map.zmap", layer="strike")


def test_a_logs_faults_are_told(tmp_path):
    text = (EXAMPLES / "log.las").read_text("utf-8")
    with pytest.raises(fracgui.InputError, match=r"p\.las: It has no shear curve"):
        fracgui.layer_from_las(write(tmp_path, text.replace("DTS ", "GR  "), "p.las"), 1800, 1801)
    spiked = write(tmp_path, text.rstrip() + "\n1803.0 1.0 200.0 2.4\n")
    with pytest.warns(UserWarning, match="no rock could give"):
        fracgui.layer_from_las(spiked, 1800, 1800.5)


def test_python_gives_the_command_lines_map(made_demo, tmp_path):
    folder = made_demo.parent
    survey = fracgui.open_survey(
        folder / "gathers.sgy",
        horizon=folder / "top_reservoir.xyz",
        velocity=folder / "velocity.csv",
        faults=folder / "faults.csv",
        byte={"inline": 189},
        super_cmp=(5, 5),
    )
    found = survey.map(step=2)
    assert found.save(tmp_path / "python.csv") == []
    assert command("map", "avoa", made_demo, "-o", tmp_path / "command.csv") == 0
    assert (tmp_path / "python.csv").read_bytes() == (tmp_path / "command.csv").read_bytes()
    fit = survey.fit(1011, 2013, step=2)
    [row] = np.flatnonzero((found.columns["inline"] == 1011) & (found.columns["crossline"] == 2013))
    assert fit.values["strike_deg"] == pytest.approx(
        read_map(tmp_path / "command.csv")["strike_deg"][row], abs=1e-3
    )
    assert survey.fit(1011, 2013, time_ms=700).values["time_ms"] == 700


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda survey: survey.fit(1, 2010), "Inline 1 lies outside"),
        (lambda survey: survey.fit(1005, 2010, max_angel=30), "max_angle_deg"),
        (lambda survey: survey.map("magic"), "no such method"),
    ],
)
def test_mistakes_are_named(made_demo, call, words):
    with pytest.raises(fracgui.InputError, match=words):
        call(fracgui.open_survey(made_demo))


def test_a_model_is_written_opened_and_forecast(tmp_path):
    layers = fracgui.Layer(3300, 1800, 2380), fracgui.Layer(3800, 2120, 2520, 0.08, strike_deg=25)
    survey = fracgui.open_survey(
        fracgui.write_synthetic(fracgui.LayeredModel(layers, (1500,)), tmp_path)
    )
    middle = survey.inlines[7], survey.crosslines[7]
    forecast = survey.feasibility(*middle, *layers)
    errors = turn_between(survey.map().columns["strike_deg"], 25)
    assert np.median(errors) == pytest.approx(np.median(np.abs(forecast.strike_error_deg)), rel=0.6)


@pytest.mark.filterwarnings("ignore:.*Vs is too high")
def test_a_log_is_blocked(shared_data):
    import lasio

    path = shared_data / "wells/qsi_well_2.las"
    log = lasio.read(path)
    layer = fracgui.layer_from_las(path, 2300, 2350, crack_density=0.05)
    inside = (log.index >= 2300) & (log.index <= 2350)
    assert layer.vp_m_s == pytest.approx(1000 * np.mean(log["VP"][inside]), rel=0.01)
    assert layer.crack_density == 0.05
