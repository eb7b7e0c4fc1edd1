"""The linear fit and its errors, against Minsley et al. and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fracgui.inversion.anisotropy import false_discovery_rate, sign_nearest, solve_branch
from fracgui.inversion.avoa import CURVATURE, TEXTBOOK, FitOptions, fit_avoa
from fracgui.inversion.axial import axial_mean
from fracgui.inversion.coverage import GAP_SLOTS, Coverage, largest_gap_deg, sector_of
from fracgui.inversion.status import Status
from tests.support.avoa_surveys import turn_between

A, B_ISO, B_ANI, SYMMETRY_DEG, NOISE = 0.202, -0.2528, -0.0632, 35.0, 0.05  # the paper's model
DENSE = np.arange(46.0)[:, None], np.arange(0.0, 181, 4)
SPARSE = np.arange(10.0, 31)[:, None], np.arange(0.0, 177, 16)
STACKS = np.arange(3.0, 36, 2.5), np.arange(0.0, 180, 30)[:, None]


def rueger(angle, azimuth, b_ani=B_ANI, symmetry=SYMMETRY_DEG, curvature=0.0):
    theta, across = np.radians(angle), np.cos(np.radians(azimuth - symmetry)) ** 2
    gradient = B_ISO + b_ani * across + curvature * np.tan(theta) ** 2
    return (A + gradient * np.sin(theta) ** 2).reshape(1, -1)


def solve(geometry, data, options=TEXTBOOK, sign=-1.0, follows=False):
    coverage = Coverage.of_points(*geometry)
    if follows:
        coverage = replace(coverage, follows=np.diff(coverage.sector, prepend=-1) == 0)
    fit = fit_avoa(coverage.take(np.zeros(len(data), int)), data, options)
    return solve_branch(fit.gradients, sign)


def noisy(clean, sd, trials=2000, seed=3):
    return clean + sd * np.random.default_rng(seed).standard_normal((trials, clean.size))


def test_the_papers_model_is_recovered_without_noise():
    found = solve(DENSE, rueger(*DENSE))
    assert [found.intercept[0], found.b_iso[0], found.b_ani[0]] == pytest.approx([A, B_ISO, B_ANI])
    assert found.strike_deg[0] == pytest.approx(SYMMETRY_DEG + 90)


def test_the_other_branch_is_the_papers():
    other = solve(DENSE, rueger(*DENSE), sign=1.0)
    assert [other.b_iso[0], other.b_ani[0]] == pytest.approx([B_ISO + B_ANI, -B_ANI])
    assert other.strike_deg[0] == pytest.approx(SYMMETRY_DEG)


@pytest.mark.parametrize("symmetry", [0, 10, 44, 46, 89, 91, 135, 170])
def test_the_axis_is_found_in_every_quadrant(symmetry):
    found = solve(SPARSE, rueger(*SPARSE, 0.05, symmetry), sign=1.0)
    assert turn_between(found.strike_deg[0], symmetry + 90) < 1e-6


@pytest.mark.parametrize(
    ("geometry", "published", "slack"),
    # Three standard errors of the difference between two means of 2,000 trials.
    [
        (DENSE, (-0.2517, -0.0645, 34.8), (0.0012, 0.0013, 0.6)),
        (SPARSE, (-0.2378, -0.0962, 57.1), (0.005, 0.0045, 4.6)),
    ],
)
def test_the_papers_monte_carlo_table(geometry, published, slack):
    data = noisy(rueger(*geometry), NOISE)
    parts = [solve(geometry, part) for part in np.split(data, 8)]
    b_iso, b_ani, strike = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("b_iso", "b_ani", "strike_deg")
    )
    means = b_iso.mean(), b_ani.mean(), ((strike + 90) % 180).mean()
    assert np.all(np.abs(np.subtract(means, published)) < slack)


def test_the_axial_mean_and_the_debiased_size_do_better_than_the_table():
    found = solve(SPARSE, noisy(rueger(*SPARSE), NOISE))
    assert axial_mean(found.strike_deg + 90)[0] == pytest.approx(SYMMETRY_DEG, abs=2.5)
    assert abs(found.b_ani_debiased.mean() - B_ANI) < abs(-0.0962 - B_ANI) / 3


def correlated(clean, sd, correlation):
    white = np.random.default_rng(5).standard_normal((3000, 6, clean.size // 6))
    for ring in range(1, white.shape[2]):
        white[..., ring] = correlation * white[..., ring - 1] + white[..., ring] * np.sqrt(
            1 - correlation**2
        )
    return clean + sd * white.reshape(3000, -1)


NOISES = {
    "white": lambda clean: noisy(clean, 0.008, 3000),
    "correlated": lambda clean: correlated(clean, 0.006, 0.5),
    "growing": lambda clean: noisy(clean, np.tile(0.002 + STACKS[0] / 4000, 6), 3000),
    "spiky": lambda clean: (
        clean + 0.006 * np.random.default_rng(2).standard_t(3, (3000, clean.size))
    ),
}


@pytest.mark.parametrize("noise", NOISES)
def test_intervals_cover_and_p_values_hold(noise):
    fractured = solve(STACKS, NOISES[noise](rueger(*STACKS)), FitOptions(), follows=True)
    covered = turn_between(fractured.strike_deg, SYMMETRY_DEG + 90) <= fractured.strike_ci95_deg
    assert 0.93 < covered.mean() < 0.98
    isotropic = solve(STACKS, NOISES[noise](rueger(*STACKS, 0)), FitOptions(), follows=True)
    assert 0.02 < np.mean(isotropic.p_value < 0.05) < 0.075


@pytest.mark.parametrize("noise", ["correlated", "growing"])
def test_textbook_errors_raise_false_alarms_on_field_noise(noise):
    isotropic = solve(STACKS, NOISES[noise](rueger(*STACKS, 0)))
    assert np.mean(isotropic.p_value < 0.05) > 0.15


def test_the_p_value_is_the_f_test_of_the_nested_models():
    data = noisy(rueger(*STACKS, -0.02), 0.01, 1)
    angle, azimuth = (each.ravel() for each in np.broadcast_arrays(*STACKS))
    s, twice = np.sin(np.radians(angle)) ** 2, np.radians(2 * azimuth)
    design = np.column_stack([s**0, s, s * np.cos(twice), s * np.sin(twice)])
    full, reduced = (np.linalg.lstsq(design[:, :n], data[0])[1][0] for n in (4, 2))
    f = (reduced - full) / 2 / (full / (len(s) - 4))
    assert solve(STACKS, data).p_value[0] == pytest.approx(stats.f.sf(f, 2, len(s) - 4), rel=1e-5)


def test_the_interval_opens_to_90_degrees_as_the_signal_fades():
    widths = [
        np.median(solve(STACKS, noisy(rueger(*STACKS, -size), 0.01, 200)).strike_ci95_deg)
        for size in (0.2, 0.06, 0)
    ]
    assert widths[0] < widths[1] < widths[2] == 90


def test_the_smallest_detectable_b_ani_is_found_four_times_in_five():
    least = solve(STACKS, noisy(rueger(*STACKS, 0), 0.01)).b_ani_detectable.mean()
    found = solve(STACKS, noisy(rueger(*STACKS, -least), 0.01))
    assert np.mean(found.p_value < 0.05) == pytest.approx(0.8, abs=0.03)


def test_curvature_does_not_leak_through_uneven_coverage():
    angle, azimuth = (each.ravel() for each in np.broadcast_arrays(*STACKS))
    kept = (angle < 22) | (turn_between(azimuth, 0) <= 30)
    geometry = angle[kept], azimuth[kept]
    data = rueger(*geometry, 0, curvature=0.3)
    assert abs(solve(geometry, data).b_ani[0]) > 0.02
    assert abs(solve(geometry, data, FitOptions()).b_ani[0]) < 1e-6


def test_curvature_is_left_out_where_stacks_are_few():
    coverage = Coverage.of_points([[10], [20], [30]], [0, 60, 120])
    assert not fit_avoa(coverage, np.ones((1, 9)), FitOptions()).terms[0, CURVATURE]


def test_an_outlier_is_resisted():
    data = noisy(rueger(*STACKS), 0.002, 1)
    data[0, 26] += 0.3
    assert turn_between(solve(STACKS, data).strike_deg, 125) > 20
    assert turn_between(solve(STACKS, data, FitOptions()).strike_deg, 125) < 2


@pytest.mark.parametrize(
    ("azimuths", "status"),
    [
        ([40, 220], Status.ONE_AZIMUTH),
        ([14.5, 15.5], Status.ONE_AZIMUTH),  # either side of a sector's edge
        ([0, 90], Status.TWO_AZIMUTHS),
        ([14.5, 15.5, 74.5, 75.5], Status.TWO_AZIMUTHS),
        ([0, 5, 10, 15, 20], Status.NARROW_AZIMUTHS),
    ],
)
def test_too_few_azimuths_give_avo_and_no_strike(azimuths, status):
    geometry = np.arange(5.0, 35)[:, None], np.array(azimuths)
    fit = fit_avoa(Coverage.of_points(*geometry), rueger(*geometry, 0), FitOptions())
    found = solve_branch(fit.gradients, 1.0)
    assert fit.status[0] == status
    assert [found.intercept[0], found.b_iso[0]] == pytest.approx([A, B_ISO])
    assert np.isnan([found.strike_deg, found.b_ani, found.p_value]).all()


def test_sector_stacks_at_one_angle_give_a_strike_but_no_intercept():
    geometry = 25.0, np.arange(0.0, 180, 30)
    found = solve(geometry, rueger(*geometry), FitOptions())
    assert [found.strike_deg[0], found.b_ani[0]] == pytest.approx([125, B_ANI])
    assert np.isnan([found.intercept, found.b_iso]).all()


def test_three_stacks_give_no_strike_because_they_give_no_error():
    fit = fit_avoa(Coverage.of_points(25.0, [0, 60, 120]), np.array([[1.0, 2, 3]]), FitOptions())
    assert fit.status[0] == Status.TOO_FEW_STACKS


def test_a_prior_azimuth_picks_the_nearer_branch():
    gradients = fit_avoa(Coverage.of_points(*SPARSE), rueger(*SPARSE), TEXTBOOK).gradients
    strikes = [
        solve_branch(gradients, sign_nearest(gradients, p)).strike_deg[0] for p in (175, 165)
    ]
    assert strikes == pytest.approx([35, 125])


def test_q_values_are_scipys():
    p = np.random.default_rng(0).uniform(size=200) ** 3
    found = false_discovery_rate(np.r_[np.nan, p])
    assert np.isnan(found[0])
    assert found[1:] == pytest.approx(stats.false_discovery_control(p))


def test_the_azimuth_gap_wraps_round_north():
    node, azimuth = np.array([0, 0, 0, 1]), np.array([40.0, 60, 280, 10])
    assert largest_gap_deg(
        node, np.arange(len(node)), sector_of(azimuth, GAP_SLOTS), node >= 0, 3
    ).tolist() == [
        120,
        180,
        180,
    ]
