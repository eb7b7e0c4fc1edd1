from dataclasses import replace

import numpy as np
import pytest

from fracgui.errors import InputError
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.status import Status
from fracgui.workflow.core.charts import Window
from fracgui.workflow.methods.notch import METHOD
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import analyse_node
from tests.support.evidence_surveys import VP_M_S, mapped, scattering_study


@pytest.fixture(scope="module")
def fractured():
    return scattering_study([(35, 60)])


def dip(frequency_hz, at_hz):
    return 0.75 * np.exp(-(((frequency_hz - at_hz) / 7) ** 2))


def across(azimuth_deg, strike_deg):
    return np.sin(np.radians(azimuth_deg - strike_deg)) ** 4


def test_slip_interfaces_give_their_spacing_and_strike(fractured):
    v = mapped(METHOD, fractured, base="base").values
    assert np.nanmedian(v["spacing_m"]) == pytest.approx(35, rel=0.05)
    assert v["spacing_max_m"] == pytest.approx(VP_M_S / 1.5 / v["notch_hz"], nan_ok=True, rel=1e-3)
    miss = np.nan_to_num(np.abs(axial_difference(v["strike_deg"], 60)), nan=90)
    assert np.median(miss) < 3
    assert np.mean(miss < v["strike_ci95_deg"]) > 0.8
    assert (v["observable_min_m"] < 35).all()
    assert (v["observable_max_m"] > 70).all()


def test_a_deeper_overtone_does_not_halve_the_spacing():
    v = mapped(METHOD, scattering_study([(60, 60)], 20), base="base").values
    assert np.nanmedian(v["spacing_m"]) == pytest.approx(60, rel=0.1)
    assert np.median(np.abs(axial_difference(v["index_strike_deg"], 60))) < 12


@pytest.mark.parametrize("spacing_m", [70, 80])
def test_a_fundamental_low_in_the_band_is_read_from_its_overtone(spacing_m):
    found = mapped(METHOD, scattering_study([(spacing_m, 60)], 30, noise=0.3), base="base")
    given = found.values["spacing_m"][np.isfinite(found.values["spacing_m"])]
    assert len(given) >= 8
    assert np.median(given) == pytest.approx(spacing_m, rel=0.05)
    assert np.mean(np.abs(given / spacing_m - 1) < 0.15) > 0.9


@pytest.mark.parametrize("spacing_m", [100, 150])
def test_a_spacing_too_wide_for_the_band_is_refused_and_keeps_its_strike(spacing_m):
    study = scattering_study([(spacing_m, 60)], 30, noise=0.3)
    v = mapped(METHOD, study, base="base").values
    assert (v["observable_max_m"] < spacing_m).all()
    assert np.isfinite(v["spacing_m"]).mean() < 0.1
    (reasons,) = (column.words for column in METHOD.columns if column.name == "spacing_status")
    wide = [node for node, code in enumerate(v["spacing_status"]) if "too wide" in reasons(code)]
    assert len(wide) >= 8
    assert np.median(np.abs(axial_difference(v["strike_deg"][wide], 60))) < 8
    result = analyse_node(METHOD, Run(study, METHOD.settings(super_cmp=1, base="base")), wide[0])
    assert "spacing unknown" in result.verdict.headline


@pytest.mark.parametrize(
    "ground",
    [
        # A thin bed whose notch moves with offset, under a narrow patch.
        {"squeeze": 0.4, "deep_gain": lambda f, x, _: 1 - dip(f, 40 + 10 * (x / 1900) ** 2)},
        # Tuning above the reservoir that changes with azimuth.
        {"shallow_gain": lambda f, _, azimuth: 1 + dip(f, 45) * across(azimuth, 20)},
        # Gain and attenuation that change with azimuth.
        {"deep_gain": lambda f, _, azimuth: np.exp(-(0.2 + f / 100) * across(azimuth, 20))},
    ],
)
def test_ground_without_an_azimuthal_notch_gets_no_spacing(ground):
    v = mapped(METHOD, scattering_study(nodes=60, **ground), base="base").values
    assert np.mean(v["p_value"] < 0.05) < 0.12
    assert np.isnan(v["spacing_m"][v["p_value"] >= 0.05]).all()
    assert (v["strike_ci95_deg"][v["p_value"] >= 0.05] == 90).all()


def test_two_sets_are_both_found():
    def gain(f, _, azimuth):
        return (1 - dip(f, 55) * across(azimuth, 20)) * (1 - dip(f, 30) * across(azimuth, 80))

    v = mapped(METHOD, scattering_study(deep_gain=gain, noise=0.3), base="base").values
    both = np.isfinite(v["second_spacing_m"])
    spacings = np.sort([v["spacing_m"][both], v["second_spacing_m"][both]], axis=0)
    assert both.mean() > 0.5
    assert np.median(spacings, axis=1) == pytest.approx([VP_M_S / 110, VP_M_S / 60], rel=0.12)


@pytest.mark.parametrize("second_deg", [65, 110])
def test_two_sets_of_slip_interfaces_each_get_their_own_spacing_and_strike(second_deg):
    v = mapped(METHOD, scattering_study([(33, 20), (52, second_deg)], 40), base="base").values
    both = np.isfinite(v["second_spacing_m"])
    assert both.mean() > 0.5
    for family in ("", "second_"):
        is_first = np.abs(axial_difference(v[f"{family}strike_deg"][both], 20)) < 22
        miss = axial_difference(v[f"{family}strike_deg"][both], np.where(is_first, 20, second_deg))
        assert np.mean(np.abs(miss) < v[f"{family}strike_ci95_deg"][both]) > 0.85
        error = v[f"{family}spacing_m"][both] / np.where(is_first, 33, 52) - 1
        assert np.median(np.abs(error)) < 0.05


def test_the_overtones_of_one_set_are_not_taken_for_a_second():
    v = mapped(METHOD, scattering_study([(70, 60)], 40, noise=0.3), base="base").values
    assert np.isfinite(v["second_spacing_m"]).mean() < 0.06


def test_a_broad_notch_in_heavy_noise_is_not_pulled_aside_by_ringing_along_strike():
    def gain(f, _, azimuth):
        echo = 0.7 * np.sqrt(across(azimuth, 20)) * np.exp(1j * np.pi * f / 45)
        ringing = 1 + np.exp(-(((f - 30) / 4) ** 2)) * across(azimuth, 110) ** 2
        return np.abs(1 + echo) / (1 + np.abs(echo)) * ringing

    v = mapped(METHOD, scattering_study(nodes=40, deep_gain=gain, noise=1.0), base="base").values
    error = np.nan_to_num(np.abs(v["spacing_m"] / (VP_M_S / 90) - 1), nan=1)
    assert np.median(error) < 0.05
    assert np.median(np.abs(axial_difference(v["strike_deg"], 20))) < 4


def test_a_clicked_node_shows_the_maps_numbers_and_windows_to_drag(fractured):
    run = Run(fractured, METHOD.settings(super_cmp=1, base="base", reservoir_velocity_m_s=4000))
    result, whole = analyse_node(METHOD, run, 3), mapped(METHOD, fractured, base="base").values
    assert result.values["spacing_m"] == pytest.approx(whole["spacing_m"][3] / 0.9, rel=1e-3)
    assert result.verdict.tone == "found"
    marks = METHOD.pages["Spectra"](run, result).charts[0].marks
    bands = [(m.start, m.end, m.origin, m.settings[0]) for m in marks if isinstance(m, Window)]
    assert bands == [(580, 980, 1000, "upper_from_ms"), (1120, 1520, 1100, "lower_from_ms")]


def test_a_window_beyond_the_record_is_refused_but_can_be_dragged_back(fractured):
    settings = METHOD.settings(super_cmp=1, base="base", lower_from_ms=900, lower_to_ms=1200)
    run = Run(fractured, settings)
    result = analyse_node(METHOD, run, 0)
    assert result.status == Status.WINDOW_OUTSIDE_RECORD
    assert METHOD.pages["Spectra"](run, result).charts[0].limits("y")[1] > 2300


def test_bad_windows_and_missing_azimuths_get_a_reason(fractured):
    with pytest.raises(InputError, match="at least 40 ms"):
        METHOD.settings.from_values({"upper_from_ms": -30})
    with pytest.raises(InputError, match="starts before the upper one ends"):
        mapped(METHOD, fractured, lower_from_ms=-200)
    survey = replace(fractured.survey, geometry=replace(fractured.geometry, azimuth_deg=None))
    with pytest.raises(InputError, match="the traces have none"):
        mapped(METHOD, replace(fractured, survey=survey))


def test_a_node_with_no_hint_of_a_notch_is_as_on_the_map_and_has_its_pages():
    study = scattering_study([], 20)
    whole = mapped(METHOD, study, base="base")
    v, run = whole.values, Run(study, whole.settings)
    node = int(np.argmax(v["p_value"]))
    found = analyse_node(METHOD, run, node)
    assert found.values["p_value"] > 0.5
    assert found.values == pytest.approx({k: v[k][node] for k in found.values}, 1e-4, nan_ok=True)
    assert np.isfinite(found.values["strike_deg"])
    assert (found.values["strike_ci95_deg"], found.values["spacing_status"]) == (90, 1)
    assert all(page(run, found).charts for page in METHOD.pages.values())
