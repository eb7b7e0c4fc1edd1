import numpy as np
import pytest

from fracgui.errors import InputError
from fracgui.inversion.status import Status
from fracgui.synthetics.reflectivity import exact_rpp
from fracgui.synthetics.rocks import Layer
from tests.support.avoa_surveys import (
    AXIS,
    TARGET_MS,
    clicked,
    make_study,
    mapped,
    ricker,
    turn_between,
    with_traces,
)

UPPER = Layer(3500, 1900, 2400)


def exact_study(strike_deg=60.0, gain=1.0):
    study, lower = (
        make_study(max_offset_m=2640, fold=600),
        Layer(3750, 2080, 2480, 0.06, strike_deg=strike_deg),
    )
    angle = np.degrees(np.arctan(study.geometry.offset_m / (3 * TARGET_MS)))
    amplitude = gain * exact_rpp(UPPER, lower, angle, study.geometry.azimuth_deg)
    return with_traces(study, amplitude[:, None] * ricker(AXIS.times_ms - TARGET_MS)), lower


def contrasts(study, **settings):
    return clicked(study, method="contrasts", vs_vp=0.549, **settings)


@pytest.mark.parametrize("axis_deg", [0, 10, 20, 30, 40, 60, 80, 90])  # those of the physical model
def test_exact_amplitudes_give_the_axis_and_the_splitting(axis_deg):
    study, lower = exact_study(axis_deg + 90)
    found = contrasts(study).values
    assert turn_between(found["strike_deg"], axis_deg + 90) < 1.5
    assert found["d_gamma"] == pytest.approx(lower.medium.gamma, rel=0.05)
    assert found["d_delta"] == pytest.approx(lower.medium.delta, rel=0.08)


def test_the_linear_equation_alone_misses_exact_amplitudes():
    study, lower = exact_study()
    exact, linear = (
        contrasts(study, exact=on).values["d_gamma"] / lower.medium.gamma - 1
        for on in (True, False)
    )
    assert abs(linear) > 2 * abs(exact)


def test_uncalibrated_amplitudes_are_refused_until_they_are_scaled():
    plain, (loud, _) = contrasts(exact_study()[0]).values, exact_study(gain=3700)
    refused = contrasts(loud)
    assert refused.status == Status.NOT_REFLECTIVITY
    assert np.isnan(refused.values["d_gamma"])
    impedances = 3750 * 2480, 3500 * 2400
    known = (impedances[0] - impedances[1]) / sum(impedances)
    for settings in {"amplitude_scale": 3700}, {"reference_reflectivity": known}:
        assert contrasts(loud, **settings).values["d_gamma"] == pytest.approx(
            plain["d_gamma"], rel=0.03
        )
    with pytest.raises(InputError, match="opposite sign"):
        contrasts(loud, reference_reflectivity=-known)


def test_the_verdict_names_what_the_angles_cannot_resolve():
    assert "Δε" in contrasts(make_study(noise=0.004), max_angle_deg=20).verdict.remark


def test_a_known_reflector_sets_the_scale_though_every_centre_bin_is_empty():
    study = make_study(shape=(2, 4), fold=100, intercept=240.0, b_iso=-400.0, b_ani=160.0)
    sparse = with_traces(study, bin_of_trace=study.geometry.bin_of_trace | 1)
    found = contrasts(sparse, super_cmp=2, reference_reflectivity=0.12)
    assert found.detail.scale == pytest.approx(240 / 0.12, rel=0.03)


def test_logs_that_six_unknowns_pass_over_get_a_warning():
    warnings = mapped(make_study(), "contrasts", vs_vp=0.5, log_d_vp=0.1).warnings
    assert any("logs are not used" in warning for warning in warnings)
