"""Each field correction removes its effect, and harms nothing else."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fracgui.errors import InputError
from fracgui.survey.traces import ArrayTraces
from fracgui.workflow.core.settings import NO_CORRECTIONS, PRESETS, depth_defaults
from fracgui.workflow.methods.common.parameter_log import logs_of
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.corrections import station_solving
from fracgui.workflow.processing.corrections.patches import Tiling
from fracgui.workflow.processing.corrections.sizes import correction_lines
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.runs.fracture_map import analyse_node, on_other_branch
from tests.support import avoa_surveys
from tests.support.avoa_surveys import run_of, turn_between
from tests.support.field_surveys import B_ISO, DEPTH_M, STRIKE_DEG, field_study

EFFECTS = {
    "dip": {"dip_deg": 25.0},
    "overburden": {"ellipse": 0.05},
    "stations": {"gain_sd": 0.25, "static_sd_ms": 2.5},
}
ALL_BUT_DIP = EFFECTS["overburden"] | EFFECTS["stations"] | {"multiple": 0.03}


@cache
def study_of(**changes):
    return field_study(**changes)[0]


def mapped(study, method="avoa", **settings):
    return avoa_surveys.mapped(study, method, **{"super_cmp": 3} | settings).values


def mean_b_ani(values):
    """The size of the map's mean anisotropy vector."""
    return abs(np.mean(values["b_ani"] * np.exp(2j * np.radians(values["strike_deg"]))))


@pytest.mark.parametrize("name", ["dip", "overburden"])
def test_unfractured_ground_is_called_fractured_only_without_the_correction(name):
    study = study_of(**EFFECTS[name])
    without, corrected = mapped(study, **{f"correct_{name}": False}), mapped(study)
    assert np.mean(without["p_value"] < 0.05) > 0.9
    assert np.mean(corrected["p_value"] < 0.05) < 0.1
    assert mean_b_ani(corrected) < 0.1 * mean_b_ani(without)


def test_moveout_is_timed_over_the_same_offsets_at_every_azimuth():
    study, limit = study_of(**EFFECTS["dip"]), {"max_angle_deg": 20}
    for method, same in (("vvaz", True), ("avoa", False)):
        results = (
            analyse_node(METHODS[method], run_of(study, method, correct_dip=on, **limit), 0)
            for on in (True, False)
        )
        used = [
            each.detail.events[0].traces_used[0] if same else each.values["traces_used"]
            for each in results
        ]
        assert (used[0] == used[1]) == same


def test_the_layers_give_the_dip_and_the_overburden_that_were_modelled():
    dipping, covered = mapped(study_of(**EFFECTS["dip"])), mapped(study_of(**EFFECTS["overburden"]))
    assert dipping["dip_deg"] == pytest.approx(25, abs=0.2)
    assert dipping["dip_azimuth_deg"] == pytest.approx(90, abs=0.2)
    assert covered["overburden_percent"] == pytest.approx(5, rel=0.06)
    assert covered["overburden_fast_deg"] == pytest.approx(110, abs=1)


@pytest.mark.parametrize(
    "effects", [{}, *EFFECTS.values(), {"multiple": 0.03}, ALL_BUT_DIP], ids=str
)
def test_a_uniformly_fractured_survey_comes_through_unharmed(effects):
    values = mapped(study_of(b_ani=0.08, **effects))
    miss = turn_between(values["strike_deg"], STRIKE_DEG)
    assert np.median(miss) < 3
    assert np.mean(miss <= values["strike_ci95_deg"]) > 0.88
    assert np.median(values["b_ani"]) == pytest.approx(0.08, rel=0.08)
    assert np.median(values["b_iso"]) == pytest.approx(
        B_ISO, rel=0.25 if "multiple" in effects else 0.06
    )


def test_on_ideal_gathers_the_corrections_do_nothing():
    study = study_of(b_ani=0.08)
    on, off = mapped(study), mapped(study, **NO_CORRECTIONS)
    for name in ("strike_deg", "b_ani", "strike_ci95_deg"):
        assert on[name] == pytest.approx(off[name], rel=1e-4)
    lines = correction_lines(study, run_of(study).settings, on)
    assert all("the data do not call for it" in line for line in lines)
    assert "a guess" in lines[0]


@pytest.mark.parametrize(
    "false", [{"ellipse": 0.05, "bends": False}, {"dip_deg": 10.0, "pull_up": True}]
)
def test_a_moveout_or_a_slope_that_has_changed_no_ray_is_not_corrected_for(false):
    values = mapped(study_of(**false, noise=0.001))
    assert np.mean(values["p_value"] < 0.05) < 0.12
    assert mean_b_ani(values) < 0.001


def test_a_gentle_dip_that_the_beds_above_bear_out_is_corrected_for():
    assert mapped(study_of(dip_deg=10.0, noise=0.001))["dip_deg"] == pytest.approx(10, abs=0.2)


@pytest.mark.parametrize(("pull_up", "share"), [(False, 1), (True, 0)])
def test_the_beds_above_show_all_of_a_true_dips_pattern_and_none_of_a_pull_ups(pull_up, share):
    study = study_of(dip_deg=6.0, pull_up=pull_up, noise=0.001)
    terms = FieldTerms(study, run_of(study).settings)
    for span in (-1, -2):
        assert terms.region(0, span).dip_imprint.share == pytest.approx(share, abs=0.15)


def test_unmigrated_dip_is_taken_off_the_amplitudes_and_the_nmo_ellipse():
    study = study_of(dip_deg=15.0, migrated=False)
    values = mapped(study, migration="unmigrated")
    assert values["dip_deg"] == pytest.approx(15, abs=0.2)
    assert mean_b_ani(values) < 0.15 * mean_b_ani(mapped(study, **NO_CORRECTIONS))
    # Levin (1971): the NMO velocity is V / cos(dip) along dip.
    as_migrated, right = (mapped(study, "vvaz", migration=m) for m in ("migrated", "unmigrated"))
    assert np.median(as_migrated["v_fast_m_s"]) == pytest.approx(
        3000 / np.cos(np.radians(15)), 0.004
    )
    assert np.median(right["anisotropy_percent"]) < 0.3
    assert np.median(right["v_fast_m_s"]) == pytest.approx(3000, rel=0.004)


def test_station_terms_are_the_modelled_ones_and_bring_the_strike_back():
    study, log_gain, static_ms = field_study(b_ani=0.08, **EFFECTS["stations"])
    terms = FieldTerms(study, run_of(study).settings).stations()
    traces = np.flatnonzero(study.geometry.offset_m < 1800)
    found_gain, found_static = terms.of_traces(study.survey, traces)
    assert np.std(found_gain - log_gain[traces]) < 0.3 * log_gain.std()
    assert np.std(found_static - static_ms[traces]) < 0.3 * static_ms.std()
    assert terms.noise_power > 0.7  # the noise was added after the gains
    on, off = mapped(study), mapped(study, correct_stations=False)
    misses = [np.median(turn_between(each["strike_deg"], STRIKE_DEG)) for each in (on, off)]
    assert misses[0] < 0.25 * misses[1]


def test_a_survey_too_large_to_be_read_whole_still_gets_station_terms(monkeypatch):
    monkeypatch.setattr(station_solving, "_MOST_TRACES", 1)
    study, log_gain, _ = field_study(**EFFECTS["stations"])
    traces = np.flatnonzero(study.geometry.offset_m < 1800)
    found = FieldTerms(study, run_of(study).settings).stations().of_traces(study.survey, traces)[0]
    assert np.corrcoef(found, log_gain[traces])[0, 1] > 0.5  # from a few traces a station


@pytest.mark.parametrize("dip_deg", [8.0, 15.0])
def test_flat_beds_above_a_dipping_target_do_not_spoil_the_station_terms(dip_deg):
    study, log_gain, static_ms = field_study(
        gain_sd=0.15, static_sd_ms=1.2, dip_deg=dip_deg, flat_cover=True
    )
    terms = FieldTerms(study, run_of(study).settings).stations()
    traces = np.flatnonzero(study.geometry.offset_m < 1800)
    for found, true in zip(
        terms.of_traces(study.survey, traces), (log_gain, static_ms), strict=True
    ):
        assert np.std(found - true[traces]) < 0.3 * true.std()
    assert np.mean(mapped(study)["p_value"] < 0.05) < 0.1


def test_a_record_that_starts_just_above_the_target_still_gives_station_terms():
    study, log_gain, _ = field_study(**EFFECTS["stations"])
    kept = study.axis.samples_between(850, 1100)  # one reflection above the target, at 893 ms
    axis, everything = study.axis.part(kept), np.arange(len(log_gain))
    short = ArrayTraces(study.survey.traces.read(everything, kept.start, axis.count), axis)
    study = replace(study, survey=replace(study.survey, traces=short))
    traces = np.flatnonzero(study.geometry.offset_m < 1800)
    found = FieldTerms(study, run_of(study).settings).stations().of_traces(study.survey, traces)[0]
    assert np.std(found - log_gain[traces]) < 0.3 * log_gain.std()


def test_gathers_known_to_be_migrated_get_no_station_terms():
    study = study_of(**EFFECTS["stations"])
    assert "station_gain_db" not in mapped(study, migration="migrated")
    told = replace(study, survey=replace(study.survey, migration="migrated"))
    assert "no stations" in correction_lines(told, run_of(told).settings)[2]


def test_a_multiple_widens_the_intervals_only_if_its_wiggle_is_left_in():
    clean = np.median(mapped(study_of(b_ani=0.08))["strike_ci95_deg"])
    study = study_of(b_ani=0.08, multiple=0.03)
    assert np.median(mapped(study, correct_wiggle=False)["strike_ci95_deg"]) > 1.5 * clean
    assert np.median(mapped(study)["strike_ci95_deg"]) < 1.3 * clean


def test_noise_shared_in_a_tile_is_measured_and_keeps_false_alarms_at_their_rate():
    values = mapped(study_of(side=36, tile_noise=0.006))
    assert np.median(values["tile_noise_percent"]) == pytest.approx(80, abs=8)
    assert np.mean(values["p_value"] < 0.05) < 0.1


@pytest.mark.parametrize("effects", [EFFECTS["dip"], ALL_BUT_DIP], ids=str)
def test_a_click_and_the_log_have_the_maps_corrections(effects):
    study, node = study_of(b_ani=0.08, **effects), 27
    values, run = mapped(study), run_of(study, super_cmp=3)
    clicked = analyse_node(METHODS["avoa"], run, node).values
    assert clicked == pytest.approx({k: values[k][node] for k in clicked}, rel=1e-3, nan_ok=True)
    nodes = np.arange(20, 44)
    logs = logs_of(run, nodes, slice(None))
    at = np.rint((values["time_ms"][nodes] - study.axis.first_ms) / 4).astype(int)
    target, above = ({k: v[np.arange(24), at - up] for k, v in logs.items()} for up in (0, 27))
    assert np.median(turn_between(target["strike_deg"], STRIKE_DEG)) < 4
    assert np.median(target["b_ani"]) == pytest.approx(0.08, rel=0.15)
    assert np.mean(above["p_value"] < 0.05) < 0.2  # an unfractured reflection


def test_the_page_shows_each_correction_before_and_after():
    run, method = run_of(study_of(b_ani=0.08, **ALL_BUT_DIP), super_cmp=3), METHODS["avoa"]
    result = analyse_node(method, run, 27)
    page = method.pages["Corrections"](run, result)
    assert [chart.title for chart in page.charts] == ["Before", "After"]
    titles = [row[0] for row in page.table]
    assert {"As set", "Without overburden", "Without stations", "With none"} <= set(titles)
    assert "Without dip" not in titles
    assert len(method.pages["Stations"](run, result).charts) == 4


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_gathers_in_depth_give_the_strike_of_those_in_time(unit):
    study = study_of(b_ani=0.08, dip_deg=25.0, unit=unit)
    values = mapped(study, **depth_defaults(study.axis))
    assert np.median(turn_between(values["strike_deg"], STRIKE_DEG)) < 3
    assert values["dip_deg"] == pytest.approx(25, abs=0.2)
    depth_m = values[f"depth_{unit}"] * (1 if unit == "m" else 0.3048)
    assert depth_m.mean() == pytest.approx(DEPTH_M)
    assert values["time_ms"] == pytest.approx(2 * depth_m / 3)


def test_in_depth_moveout_is_converted_and_the_notch_says_why_it_cannot_run():
    study = study_of(ellipse=0.05, unit="m")
    values = mapped(study, "vvaz", **depth_defaults(study.axis))
    assert np.median(values["v_fast_m_s"]) == pytest.approx(3000 / np.sqrt(0.95), rel=0.003)
    assert np.median(values["v_slow_m_s"]) == pytest.approx(3000 / np.sqrt(1.05), rel=0.003)
    with pytest.raises(InputError, match="in depth, and a notch is measured in frequency"):
        mapped(study, "notch", horizon="above", base="top")


def test_the_classic_preset_has_no_corrections():
    study = study_of(**EFFECTS["overburden"])
    settings = run_of(study, **PRESETS["classic"]).settings
    assert all("switched off" in line for line in correction_lines(study, settings))
    assert "overburden_percent" not in mapped(study, **PRESETS["classic"])


def test_a_study_that_may_not_wait_finds_nothing_and_says_what_it_lacked():
    study = field_study(**EFFECTS["overburden"])[0]
    hurried = study.without_waiting()
    assert (
        run_of(hurried, super_cmp=3).picks(np.array([9])).correction_sizes["overburden_percent"]
        == 0
    )
    assert hurried.lacking_terms
    mapped(study)
    later = pickle.loads(pickle.dumps(study)).without_waiting()
    assert (
        run_of(later, super_cmp=3).picks(np.array([9])).correction_sizes["overburden_percent"] > 4
    )
    assert not later.lacking_terms


def test_the_other_branch_needs_no_new_fit_and_equals_one():
    study = study_of(b_ani=0.08)
    first, fresh = (
        avoa_surveys.mapped(study, super_cmp=3, above="above", branch=b)
        for b in ("positive", "negative")
    )
    turned = on_other_branch(first, run_of(study, super_cmp=3, above="above", branch="negative"))
    assert (turned.branch, turned.settings) == (fresh.branch, fresh.settings)
    for name, values in fresh.values.items():
        assert turned.values[name] == pytest.approx(values, nan_ok=True), name
    assert (
        on_other_branch(first, run_of(study, super_cmp=4, above="above", branch="negative")) is None
    )


def test_the_occupied_tiles_are_those_that_have_traces():
    study = study_of()
    geometry = study.geometry
    row, column = geometry.grid.rows_columns(geometry.bin_of_trace)
    half = np.divide(geometry.grid.shape, 2)
    kept = np.where(
        (row < 2) | ((row > 1.8 * half[0]) & (column > 1.8 * half[1])), geometry.bin_of_trace, -1
    )
    survey = replace(study.survey, geometry=replace(geometry, bin_of_trace=kept))
    assert Tiling(replace(study, survey=survey), tuple(half.astype(int))).occupied() == [0, 1, 3]
