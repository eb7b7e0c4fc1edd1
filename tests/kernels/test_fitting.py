"""The kernels of the fits and their errors, against plain NumPy statements of them."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import nnls

from fracgui.dsp import least_squares as ls
from fracgui.dsp import small_systems, spectra
from fracgui.inversion import template_search
from fracgui.inversion.anisotropy import solve_branch
from fracgui.inversion.avoa import FitOptions, Gradients, fit_avoa, fit_samples
from fracgui.inversion.coverage import Coverage, largest_gap_deg
from fracgui.inversion.error_model import field_covariance
from fracgui.inversion.status import Status


def test_a_notch_and_a_peak_are_fitted_together_only_with_positive_sizes(rng):
    notches, peaks, data = rng.normal(size=(6, 9)), rng.normal(size=(4, 9)), 9 * rng.normal(size=9)

    def drop(*columns):
        return data @ data - nnls(np.transpose(columns), data)[1] ** 2

    products = (
        notches @ data,
        (notches**2).sum(1),
        peaks @ data,
        (peaks**2).sum(1),
        peaks @ notches.T,
    )
    (found,), (chosen,) = template_search._with_best_peak(*(each[None] for each in products))
    for notch, size, peak in zip(notches, found, chosen, strict=True):
        both = [drop(notch, p) - 6 if nnls(np.c_[notch, p], data)[0].all() else 0 for p in peaks]
        assert size == pytest.approx(max(drop(notch), *both), rel=1e-4, abs=1e-3)
        assert peak == (np.argmax(both) if max(both) > drop(notch) + 1e-6 else -1)


def test_the_norm_of_detrended_curves(rng):
    curves, weight = rng.normal(size=(3, 20)), rng.random(20)
    fitted = np.polyfit(np.arange(20), curves.T, 1, w=weight**0.5)
    left = curves - (np.vander(np.arange(20), 2) @ fitted).T
    assert spectra.detrended(curves[None], weight[None])[0] == pytest.approx(left)
    assert spectra.detrended_norm(curves, weight[None])[0] == pytest.approx(
        (left**2 @ weight) ** 0.5
    )


@pytest.mark.parametrize("count", [1, 2, 17, 200])
def test_the_value_at_each_rank_also_among_equal_ones(rng, count):
    values = rng.integers(0, 9, count).astype(float)
    found = [small_systems._select(values.copy(), rank) for rank in range(count)]
    assert found == sorted(values)


def test_least_squares_and_its_resistance_to_outliers(rng):
    design, weight = rng.standard_normal((60, 3)), rng.uniform(0.5, 2, 60)
    data = design @ [1, 2, 3] + rng.standard_normal(60) + 30 * (np.arange(60) < 2)

    def solved(w):
        return np.linalg.lstsq(design * w[:, None] ** 0.5, data * w**0.5)[0]

    assert ls.fit_linear(design[None], data[None], weight[None]).coefficients[0] == pytest.approx(
        solved(weight)
    )
    used = weight
    for _ in range(3):
        misfit = weight * (data - design @ solved(used)) ** 2
        used = weight * np.minimum((3 * 1.4826) ** 2 * 60 / 57 * np.sort(misfit)[30] / misfit, 1)
    fit = ls.fit_resisting_outliers(design[None], data[None], weight[None])
    assert fit.weight[0] == pytest.approx(used)
    assert fit.coefficients[0] == pytest.approx(solved(used))


def test_the_error_model_is_its_written_equation(rng):
    n, p, follows = 90, 3, np.arange(90) % 15 > 0
    design, noise = (
        rng.standard_normal((n, p)),
        np.convolve(rng.standard_normal(n + 2), [1, 1, 0.6], "valid"),
    )
    fit = ls.fit_linear(design[None], noise[None], np.ones((1, n)))
    r, solver = fit.residual[0], np.linalg.pinv(design)
    hat, run = design @ solver, np.cumsum(~follows)
    lag = np.abs(np.arange(n)[:, None] - np.arange(n)) * (run[:, None] == run)
    absorbed = p
    for _ in range(4):
        seen = [
            r @ (lag == k) @ r / (r @ r) * (n - absorbed) + (hat * (lag == k)).sum() / p * absorbed
            for k in (1, 2)
        ]
        rho_1, rho_2 = (each / (lag == k).sum() for k, each in enumerate(seen, 1))
        decay = max(min(rho_2 / rho_1, 0.7), rho_1)
        correlation = np.eye(n) + rho_1 * decay ** (lag - 1.0) * ((lag > 0) & (lag <= 6))
        absorbed = np.trace(hat @ correlation)
    share = np.diag(solver[:2].T @ np.linalg.inv((solver @ solver.T)[:2, :2]) @ solver[:2])
    variance = share @ r**2 / (share @ (1 - hat.diagonal())) * (n - p) / (n - absorbed)
    nu = (
        min(share.sum() ** 2 / (share @ share), 3 * (share @ r**2) ** 2 / (share**2 @ r**4))
        * (n - p)
        / n
    )
    covariance, dof = field_covariance(fit, follows[None], slice(0, 2))
    assert 0.2 < rho_1 < 0.8
    assert covariance[0] == pytest.approx(variance * solver @ correlation @ solver.T)
    assert 1 / dof[0] == pytest.approx(1 / nu + 2 * (1 + rho_1) / ((1 - rho_1) * follows.sum()))


def test_the_avoa_fit_of_a_node_and_of_a_sample(rng):
    angle, azimuth, data = (
        rng.uniform(3, 35, 80),
        rng.uniform(0, 180, 80),
        rng.standard_normal(80).astype("f4"),
    )
    s, turn = np.sin(np.radians(angle)) ** 2, np.exp(2j * np.radians(azimuth))
    bend = s**2 / (1 - s)
    design = np.c_[
        s**0, s, s * turn.real, s * turn.imag, bend, bend * (turn**2).real, bend * (turn**2).imag
    ]
    expected, misfit = np.linalg.lstsq(design, data)[:2]
    covariance = (np.linalg.inv(design.T @ design) * misfit / 73)[:4, :4]
    coverage, plain, one = (
        Coverage.of_points(angle, azimuth),
        FitOptions(True, True, False, False),
        np.ones((80, 1)),
    )
    # The stacks' own azimuths give way to those of the sample.
    given = data[:, None], one, s[:, None], turn.real[:, None], turn.imag[:, None]
    of_sample = fit_samples(Coverage.of_points(20, -azimuth), *given, np.zeros((80, 1, 4)), plain)
    for found in (fit_avoa(coverage, data[None], plain).gradients, of_sample):
        assert found.coefficients[0] == pytest.approx(expected[:4], rel=1e-4)
        assert found.covariance[0] == pytest.approx(covariance, rel=1e-4)


def test_a_corrections_error_is_the_fit_of_the_change_that_it_makes(rng):
    angle, azimuth = rng.uniform(3, 35, 80), rng.uniform(0, 180, 80)
    coverage, errors = Coverage.of_points(angle, azimuth), np.zeros((1, 80, 4))
    errors[..., 0], errors[..., 3] = 0.1 * coverage.sin2_2.real, 0.2
    fit = fit_avoa(coverage, -0.3 * coverage.sin2, FitOptions(), errors)
    by_stations = 0.2**2 * 0.3**2 * (coverage.sin2**4).sum() / (coverage.sin2**2).sum()
    expected = np.diag([0.03**2, 0.03**2 / 4]) + by_stations * np.eye(2)
    assert fit.covariance[0, 2:4, 2:4] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_branch_and_its_tests_against_a_search_over_every_strike(rng, sign):
    c, root, dof = (
        rng.normal(size=(40, 4)),
        0.2 * rng.normal(size=(40, 4, 4)),
        rng.uniform(5, 90, 40),
    )
    covariance = root @ root.mT
    found = solve_branch(Gradients(c, covariance, dof, np.zeros(40, int)), sign)
    vector, of_vector = c[:, 2] + 1j * c[:, 3], covariance[:, 2:, 2:]
    assert found.b_ani == pytest.approx(2 * sign * np.abs(vector))
    assert found.b_iso == pytest.approx(c[:, 1] - sign * np.abs(vector))
    assert found.strike_deg == pytest.approx((np.angle(sign * vector, deg=True) / 2 + 90) % 180)
    f = np.vecdot(c[:, 2:], np.linalg.solve(of_vector, c[:, 2:, None])[..., 0]) / 2
    assert found.p_value == pytest.approx(stats.f.sf(f, 2, dof))
    turn_deg = np.linspace(-90, 90, 36_001)
    across = 1j * np.exp(1j * (np.angle(vector)[:, None] + np.radians(turn_deg)))
    across = np.stack([across.real, across.imag], axis=-1)
    t = np.vecdot(across, c[:, None, 2:]) / np.sqrt(np.vecdot(across @ of_vector, across))
    rejected = np.abs(t) > stats.t.ppf(0.975, dof)[:, None]
    # The arc ends where the test first rejects, on either side of the estimate.
    closed = rejected[:, 18_000:].any(axis=1) & rejected[:, :18_000].any(axis=1)
    ends = np.maximum(rejected[:, 18_000:].argmax(axis=1), rejected[:, 18_000::-1].argmax(axis=1))
    assert found.strike_ci95_deg[closed] == pytest.approx(ends[closed] / 400, abs=0.01)
    assert (found.strike_ci95_deg[~rejected.any(axis=1)] == 90).all()
    assert 10 < closed.sum() < 40


def test_the_azimuths_of_a_node_by_the_eigenvalues_of_their_gram_matrix(rng):
    met = set()
    for lines, width in product([[10], [10, 70], [10, 70, 130]], [0.5, 3, 12, 25, 60]):
        azimuth = rng.choice(lines, 60) + rng.uniform(-width / 2, width / 2, 60)
        coverage, twice = (
            Coverage.of_points(rng.uniform(5, 35, 60), azimuth),
            np.radians(2 * azimuth),
        )
        terms = np.array([twice**0, np.cos(twice), np.sin(twice)])
        third, second, first = np.linalg.eigvalsh(terms * coverage.sin2 @ terms.T)
        expected = np.select(
            [third > 1e-3 * first, second <= 2e-3 * first, 1000 * third > second < 0.15 * first],
            [Status.OK, Status.ONE_AZIMUTH, Status.NARROW_AZIMUTHS],
            Status.TWO_AZIMUTHS,
        )
        assert coverage.azimuth_status() == expected
        met.add(int(expected))
    assert len(met) == 4


def test_the_largest_gap_in_azimuth(rng):
    node, slot, used = np.repeat([0, 2], 12), rng.integers(0, 90, 24), rng.random(24) < 0.7
    found = largest_gap_deg(node, np.arange(24), slot, used, 3)
    for at in (0, 2):
        filled = np.unique(slot[used & (node == at)])
        assert found[at] == 2 * np.diff(filled, append=filled[0] + 90).max()
    assert found[1] == 180
