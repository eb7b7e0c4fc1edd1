import math
from dataclasses import replace

import numpy as np
import pytest

from fracgui.errors import InputError
from fracgui.synthetics.pitfalls import interface_warnings
from fracgui.synthetics.reflectivity import (
    critical_angle_deg,
    exact_b_ani,
    exact_rpp,
    rpp_of_media,
    ruger_rpp,
    ruger_terms,
)
from fracgui.synthetics.rocks import Layer, Medium

SLOW, FAST = Layer(3000, 1732, 2300), Layer(4000, 2309, 2600)
CAP, CRACKED = Layer(3400, 1850, 2400), Layer(3800, 2100, 2500, 0.08, strike_deg=70)


def zoeppritz(upper, lower, angle_deg):
    """The explicit isotropic solution of Aki and Richards."""
    p = np.sin(np.radians(angle_deg)) / upper.vp_m_s
    qp1, qs1, qp2, qs2 = (
        np.sqrt(1 / v**2 - p**2 + 0j)
        for v in (upper.vp_m_s, upper.vs_m_s, lower.vp_m_s, lower.vs_m_s)
    )
    rho1, rho2 = upper.density_kg_m3, lower.density_kg_m3
    d = 2 * (rho2 * lower.vs_m_s**2 - rho1 * upper.vs_m_s**2)
    a, b, c = rho2 - rho1 - d * p**2, rho2 - d * p**2, rho1 + d * p**2
    f, h = b * qs1 + c * qs2, a - d * qp2 * qs1
    numerator = (b * qp1 - c * qp2) * f - (a + d * qp1 * qs2) * h * p**2
    return (numerator / ((b * qp1 + c * qp2) * f + (a - d * qp1 * qs2) * h * p**2)).real


def from_axis_parameters(vp_km_s, vs_km_s, density_g_cc, epsilon, delta, gamma):
    rho = 1000 * density_g_cc
    c11, c55 = rho * (1000 * vp_km_s) ** 2, rho * (1000 * vs_km_s) ** 2
    c13 = math.sqrt((c11 - c55) * (c11 * (1 + 2 * delta) - c55)) - c55
    return Medium(c11, c13, c11 * (1 + 2 * epsilon), c55 * (1 + 2 * gamma), c55, rho, 90)


def test_exact_matches_rugers_program(shared_data):
    rows = np.loadtxt(shared_data / "exact_hti_rpp.csv", delimiter=",", skiprows=1)
    ours = [
        rpp_of_media(from_axis_parameters(*row[:6]), from_axis_parameters(*row[6:12]), *row[12:14])
        for row in rows
    ]
    assert np.abs(ours - rows[:, 14]).max() < 1e-6


@pytest.mark.parametrize(
    ("upper", "lower"),
    [(SLOW, FAST), (FAST, SLOW), (SLOW, SLOW), (Layer(1800, 600, 2000), Layer(6000, 3300, 2700))],
)
@pytest.mark.parametrize("azimuth_deg", [0, 33, 90])
def test_exact_is_zoeppritz_without_cracks(upper, lower, azimuth_deg):
    angles = np.arange(90.0)
    assert exact_rpp(upper, lower, angles, azimuth_deg) == pytest.approx(
        zoeppritz(upper, lower, angles), abs=1e-9
    )


def test_exact_is_finite_at_the_critical_angle_itself():
    upper, lower = Layer(2000, 1000, 2000), Layer(4000, 2000, 2500)
    assert exact_rpp(upper, lower, 30, [0, 45, 90]) == pytest.approx(
        zoeppritz(upper, lower, 30), abs=1e-6
    )


def test_along_strike_cracked_rock_reflects_as_if_isotropic():
    medium, angles = CRACKED.medium, np.arange(80.0)
    isotropic = Layer(medium.vp_m_s, medium.vs_m_s, medium.density_kg_m3)
    assert exact_rpp(CAP, CRACKED, angles, 70) == pytest.approx(zoeppritz(CAP, isotropic, angles))


@pytest.mark.parametrize("upper_cracks", [(0, 0), (2, 70), (2, 15), (6, 100)])
@pytest.mark.parametrize("fill", ["liquid", "gas"])
def test_ruger_is_right_to_first_order(upper_cracks, fill):
    """Ten times less contrast leaves a hundred times less error, or a term is wrong."""
    angle, azimuth = np.arange(0, 41, 5)[:, None], np.arange(0, 180, 15)

    def error(size):
        upper = Layer(3000, 1500, 2300, size * upper_cracks[0], strike_deg=upper_cracks[1])
        step = 10_000 * size
        lower = Layer(3000 + step, 1500 + step, 2300 + step, 3 * size, 0.01, fill, 70)
        exact = exact_rpp(upper, lower, angle, azimuth)
        return np.abs(ruger_rpp(upper, lower, angle, azimuth) - exact).max()

    assert error(1e-4) / error(1e-5) == pytest.approx(100, rel=0.05)


def test_ruger_terms_are_those_of_the_six_contrasts():
    terms = ruger_terms(CAP, CRACKED)
    k = 4 * ((1850 + 2100) / (3400 + CRACKED.medium.vp_m_s)) ** 2
    assert terms.strike_deg == 70
    assert terms.b_ani == pytest.approx(terms.d_delta / 2 + k * terms.d_gamma)
    assert terms.b_ani > 0
    assert terms.intercept == pytest.approx((terms.d_vp + terms.d_rho) / 2, rel=0.01)
    assert terms.b_iso == pytest.approx(
        terms.d_vp / 2 - k * (terms.d_vs + terms.d_rho / 2), rel=0.01
    )
    base = ruger_terms(CRACKED, CAP)
    assert (base.b_ani, base.strike_deg) == pytest.approx((-terms.b_ani, 70))
    assert ruger_terms(SLOW, FAST).strike_deg is None


def test_critical_angle_follows_snell():
    assert critical_angle_deg(SLOW, FAST) == pytest.approx(math.degrees(math.asin(0.75)), abs=1e-4)
    assert critical_angle_deg(CAP, CRACKED) == pytest.approx(
        math.degrees(math.asin(3400 / CRACKED.medium.vp_m_s)), abs=1e-4
    )
    assert critical_angle_deg(FAST, SLOW) is None
    assert critical_angle_deg(SLOW, SLOW) is None


def gas_interface(vs_over_vp):
    host = Layer(3500, 3500 * vs_over_vp, 2400)
    return host, replace(host, crack_density=0.001, fill="gas", aspect_ratio=0.05)


@pytest.mark.parametrize("b_ani", [exact_b_ani, lambda *pair: ruger_terms(*pair).b_ani])
def test_gas_turns_b_ani_negative_below_vs_over_vp_of_0_57(b_ani):
    assert b_ani(*gas_interface(0.55)) < 0 < b_ani(*gas_interface(0.58))


@pytest.mark.parametrize(
    ("layers", "words"),
    [
        (gas_interface(0.57), "nearly vanish"),
        (gas_interface(0.45), "change sign"),
        ((CAP, replace(CRACKED, crack_density=0.2)), "crack density, 0.2, is beyond"),
        ((CAP, replace(CRACKED, aspect_ratio=0.3)), "aspect ratio, 0.3, is beyond"),
        ((CRACKED, CAP), "base of the cracked layer"),
        ((CRACKED, replace(CRACKED, strike_deg=110)), "40° apart"),
        ((CRACKED, CRACKED), "only the difference"),
        ((SLOW, FAST), "critical angle is 49°"),
        ((Layer(5000, 2800, 2600), SLOW), "weak contrast"),
    ],
)
def test_misleading_interfaces_are_warned_of(layers, words):
    assert words in " ".join(interface_warnings(*layers))


def test_a_plain_interface_has_no_warning():
    assert interface_warnings(CAP, CRACKED) == []


@pytest.mark.parametrize("rpp", [exact_rpp, ruger_rpp])
@pytest.mark.parametrize("direction", [(90, 0), (-1, 0), (math.nan, 0), (10, math.nan)])
def test_impossible_directions_are_refused(rpp, direction):
    with pytest.raises(InputError, match="less than 90°"):
        rpp(CAP, CRACKED, *direction)
