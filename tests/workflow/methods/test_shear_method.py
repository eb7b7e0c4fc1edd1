from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fracgui.errors import InputError
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.status import Status
from fracgui.survey.wells import ElasticLog, Well
from fracgui.workflow.core.study import ShearSurveys
from fracgui.workflow.methods.shear import METHOD
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import analyse_node
from tests.support.evidence_surveys import CAP, HOST, mapped, shear_study, two_mode_study

GAMMA = replace(HOST, crack_density=0.08).medium.gamma
SLOWER = np.sqrt(1 + 2 * GAMMA) - 1
QUIET = {"nodes": 3, "noise": 0.001}


@pytest.fixture(scope="module")
def modes():
    return two_mode_study(0.08, cover_delay_ms=21, **QUIET)


@pytest.fixture(scope="module")
def components():
    return shear_study(0.08, **QUIET)


def test_exact_reflections_give_the_rocks_back(modes):
    v = mapped(METHOD, modes, strike_deg=35, shear_base="base", vs_vp=1950 / 3600).values
    assert v["d_gamma"] == pytest.approx(GAMMA, rel=0.04)
    assert v["crack_density"] == pytest.approx(0.08, rel=0.04)
    assert v["d_vs"] == pytest.approx(200 / 1850, abs=0.025)
    assert v["d_rho"] == pytest.approx(130 / 2415, abs=0.025)
    assert v["delay_ms"] == pytest.approx(21, abs=0.3)
    assert v["splitting_percent"] == pytest.approx(100 * SLOWER, abs=0.2)


def test_a_slow_mode_of_the_opposite_sign_is_aligned_and_measured():
    host = replace(CAP, vs_m_s=1830)
    study = two_mode_study(0.1, cover_delay_ms=21, host=host, **QUIET)
    v = mapped(METHOD, study, strike_deg=35, max_angle_deg=15).values
    assert v["delay_ms"] == pytest.approx(21, abs=1.5)
    assert v["d_gamma"] == pytest.approx(replace(host, crack_density=0.1).medium.gamma, rel=0.05)


@pytest.mark.parametrize(
    ("strike_deg", "axes_deg", "settings"),
    [
        (35, (90, 180), {}),
        (125, (90, 180), {}),
        (2, (20, -70), {"x_azimuth_deg": 20, "y_axis": "anticlockwise"}),
    ],
)
def test_alford_finds_the_fast_polarisation_under_a_narrow_patch(strike_deg, axes_deg, settings):
    study = shear_study(0.08, strike_deg, axes_deg, squeeze=0.6, **QUIET)
    v = mapped(METHOD, study, shear_base="base", **settings).values
    assert np.abs(axial_difference(v["strike_deg"], strike_deg)).max() < 1
    assert v["d_gamma"] == pytest.approx(GAMMA, rel=0.05)


def test_without_a_delay_the_fast_mode_is_not_guessed(components):
    result = mapped(METHOD, components)
    assert (result.status == Status.FAST_MODE_UNKNOWN).all()
    assert np.isnan(result.values["d_gamma"]).all()
    given = mapped(METHOD, components, strike_deg=35).values
    assert given["d_gamma"] == pytest.approx(GAMMA, rel=0.04)


def test_errors_match_the_scatter_and_unfractured_ground_reads_as_such():
    v = mapped(METHOD, two_mode_study(0, nodes=80), strike_deg=35).values
    for name in ("d_gamma", "d_vs", "d_rho"):
        assert v[name].std() == pytest.approx(v[f"{name}_sd"].mean(), rel=0.25)
    assert np.mean(v["p_value"] < 0.05) < 0.12


def test_sv_gradients_sharpen_the_density(modes):
    without, used = (
        mapped(METHOD, modes, strike_deg=35, sv_gradients=flag).values for flag in (False, True)
    )
    assert "d_anellipticity" in used
    assert (used["d_rho_sd"] < without["d_rho_sd"]).all()


def test_scale_and_polarity_act_on_the_contrasts(modes):
    flipped = mapped(METHOD, modes, strike_deg=35, shear_polarity="reversed").values
    assert flipped["d_gamma"] == pytest.approx(-GAMMA, rel=0.04)
    loud = mapped(METHOD, modes, strike_deg=35, shear_scale=1e-3)
    assert (loud.status == Status.NOT_REFLECTIVITY).all()
    assert loud.values["delay_ms"] == pytest.approx(21, abs=0.3)


def test_the_section_shows_the_top_and_the_base_in_fast_time(components):
    run = Run(components, METHOD.settings(super_cmp=1, shear_base="base"))
    gamma = METHOD.samples.fit(run, np.array([1]), slice(None))["d_gamma"][0]
    times_ms = METHOD.gathers(run).study.axis.times_ms
    assert (times_ms[np.nanargmax(gamma)], times_ms[np.nanargmin(gamma)]) == (2000, 2240)
    assert np.nanmax(gamma) == pytest.approx(GAMMA, rel=0.08)
    assert analyse_node(METHOD, run, 1).verdict.tone == "found"


def test_what_is_lacking_is_named(modes, components):
    def refused(study, match, **settings):
        with pytest.raises(InputError, match=match):
            mapped(METHOD, study, **settings)

    slow, four = modes.shear.volumes["slow"], components.shear.volumes
    refused(modes, "--strike")
    refused(replace(modes, shear=ShearSurveys()), "needs the slow")
    refused(replace(modes, shear=ShearSurveys({"yy": slow})), "needs the xy")
    refused(replace(modes, shear=ShearSurveys({**four, "slow": slow})), "Both rotated")
    other = shear_study(0, nodes=3, seed=9).survey
    refused(replace(components, shear=ShearSurveys({**four, "xy": other})), "trace for trace")
    beside = replace(modes, shear=ShearSurveys({"fast": modes.survey, "slow": slow}))
    refused(beside, "a horizon of their own", strike_deg=35)
    refused(beside, "without a shear velocity", strike_deg=35, shear_horizon="top")


def test_the_errors_of_strong_splitting_are_its_scatter():
    study = two_mode_study(0.2, nodes=150, noise=0.01)
    v = mapped(METHOD, study, strike_deg=35, shear_base="base").values
    for name, sd in ("d_gamma", "d_gamma_sd"), ("splitting_percent", "splitting_sd"):
        assert v[sd].mean() == pytest.approx(v[name].std(), rel=0.17)


def test_the_p_value_is_the_f_test_of_the_contrast_and_the_splitting():
    for study, given, terms in (
        (two_mode_study(0.01, nodes=1), {"strike_deg": 35}, 2),
        (shear_study(0.03, nodes=1), {}, 4),  # the fitted rotation doubles them
    ):
        run = Run(study, METHOD.settings(super_cmp=1, shear_base="base", **given))
        result = analyse_node(METHOD, run, 0)
        v, dof = result.values, result.detail.contrasts.dof[0]
        chi2 = (v["d_gamma"] / v["d_gamma_sd"]) ** 2
        chi2 += (v["splitting_percent"] / v["splitting_sd"]) ** 2
        assert np.log(v["p_value"]) == pytest.approx(stats.f.logsf(chi2 / terms, terms, dof))


@pytest.mark.parametrize(("cover_deg", "delay_ms"), [(70, 20), (125, 40), (35, 20)])
def test_an_overburden_with_a_polarisation_of_its_own_is_stripped(cover_deg, delay_ms):
    study = shear_study(0.08, cover_deg=cover_deg, cover_delay_ms=delay_ms, **QUIET)
    v = mapped(METHOD, study, shear_base="base").values
    assert np.abs(axial_difference(v["strike_deg"], 35)).max() < 1
    assert np.abs(axial_difference(v["above_strike_deg"], cover_deg)).max() < 1
    assert v["d_gamma"] == pytest.approx(GAMMA, rel=0.05)
    assert v["delay_ms"] == pytest.approx(delay_ms, abs=0.4)
    assert v["splitting_percent"] == pytest.approx(100 * SLOWER, abs=0.25)
    plain = mapped(METHOD, study, shear_base="base", layer_stripping=False).values
    assert (np.abs(axial_difference(plain["strike_deg"], 35)) < 10).all() == (cover_deg == 35)


def test_the_interval_holds_after_stripping_and_the_overburden_raises_no_alarms():
    cover = {"cover_deg": 70, "cover_delay_ms": 20, "nodes": 120}
    v = mapped(METHOD, shear_study(0.05, **cover), shear_base="base").values
    for family, truth_deg in ("", 35), ("above_", 70):
        miss = np.abs(axial_difference(v[f"{family}strike_deg"], truth_deg))
        assert 0.88 < np.mean(miss <= v[f"{family}strike_ci95_deg"]) < 0.995
    v = mapped(METHOD, shear_study(0, **cover), shear_base="base").values
    assert np.mean(v["p_value"] < 0.05) < 0.1


def test_with_no_base_the_overburden_names_the_fast_mode_only_if_it_shares_the_axes():
    along, askew = (
        mapped(METHOD, shear_study(0.08, cover_deg=cover_deg, cover_delay_ms=20, nodes=5))
        for cover_deg in (35, 80)
    )
    assert np.nanmedian(np.abs(axial_difference(along.values["strike_deg"], 35))) < 2
    assert (askew.status == Status.FAST_MODE_UNKNOWN).all()


def test_the_section_is_stripped_too_and_is_empty_above_the_target():
    study = shear_study(0.08, cover_deg=70, cover_delay_ms=20, **QUIET)
    run = Run(study, METHOD.settings(super_cmp=1, shear_base="base"))
    gamma = METHOD.samples.fit(run, np.array([1]), slice(None))["d_gamma"][0]
    assert gamma[study.axis.times_ms == 2000] == pytest.approx(GAMMA, rel=0.08)
    assert np.isnan(gamma[study.axis.times_ms < 1900]).all()
    assert "fast along 070°" in METHOD.pages["Splitting"](run, analyse_node(METHOD, run, 1)).note


def test_a_shear_log_gives_the_scale_and_vs_vp_that_are_not_typed_in():
    study = shear_study(0.08, gain=700, **QUIET)
    depth_m = np.arange(1400.0, 2400)
    inside = (depth_m > CAP.vs_m_s) & (depth_m < CAP.vs_m_s + 0.12 * HOST.vs_m_s)
    names = "vp_m_s", "vs_m_s", "density_kg_m3"
    curves = (np.where(inside, getattr(HOST, name), getattr(CAP, name)) for name in names)
    well = Well("A-1", *study.geometry.grid.bin_xy[1], log=ElasticLog(depth_m, *curves))
    result = mapped(METHOD, replace(study, wells=(well,)), shear_base="base")
    assert result.values["d_gamma"] == pytest.approx(GAMMA, rel=0.08)
    assert "Vs/Vp 0.54 from the tie at A-1" in result.warnings[0]
