"""The kernels of the field corrections, against plain NumPy statements of them."""

import numpy as np
import pytest
from scipy.ndimage import correlate1d, generic_filter

from fracgui.dsp import surface_consistent
from fracgui.dsp.pilot_match import match_pilots
from fracgui.dsp.pooled_moveout import _delays_in_rings, pooled_moveout
from fracgui.dsp.regional import offset_wiggle
from fracgui.dsp.surface_consistent import StationModel
from fracgui.progress import CancelledError, no_progress
from fracgui.survey import dip, ray_corrections, rays
from fracgui.survey.offset_tiles import shared_noise, tile_weights, tiles_of
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.processing.corrections import places, regional_field
from tests.support.avoa_surveys import ricker


def test_regional_moveout_is_linear_between_spans_and_between_regions(rng):
    tables, counts, below = rng.normal(size=(3, 4, 5)), np.array([5, 1, 3]), np.linspace(-1, 6, 15)
    tables[:, 0] = np.arange(5) + rng.random((3, 5))
    regions, weights = rng.integers(0, 3, (6, 4)), rng.random((6, 4))
    of_regions = np.array(
        [
            [np.interp(below, t[0, :n], row[:n]) for row in t[1:]]
            for t, n in zip(tables, counts, strict=True)
        ]
    )
    found = regional_field._interpolate_moveout(
        tables, counts, regions, weights, np.tile(below, (6, 1))
    )
    assert found == pytest.approx(np.einsum("br,brcp->bpc", weights, of_regions[regions]))


def test_the_regional_wiggle_is_linear_between_knots_and_nothing_beyond_them(rng):
    tables, regions, weights = (
        rng.normal(size=(3, 5, 7)),
        rng.integers(0, 3, (2, 4)),
        rng.random((2, 4)),
    )
    bin_row, knot = np.array([0, 1, 1, 0, 0, 1]), np.array([0, 1.3, 3.9, 4.5, -1, np.nan])
    hats = np.maximum(1 - np.abs(knot[:3, None] - np.arange(5)), 0)
    of_bins = np.einsum("bc,bckt->bkt", weights, tables[regions])
    found = regional_field._interpolate_wiggle(tables, regions, weights, bin_row, knot)
    assert found[:3] == pytest.approx(np.einsum("rk,rkt->rt", hats, of_bins[bin_row[:3]]), abs=1e-5)
    assert not found[3:].any()


def test_the_moveout_of_a_ray_grows_only_as_its_offset_squared_beyond_those_measured(rng):
    x, phi, place = rng.uniform(0, 2, 20), rng.uniform(0, np.pi, 20), rng.integers(0, 2, 20)
    moveout = rng.normal(size=(2, regional_field.MOVEOUT_COLUMNS))
    moveout[:, regional_field.FARTHEST] = 1.2
    q, x4 = moveout[place].T, x**2 * np.minimum(x, 1.2) ** 2
    expected = x**2 * (q[0] + q[2] * np.cos(2 * phi) + q[3] * np.sin(2 * phi))
    expected += x4 * (q[1] + q[4] * np.cos(2 * phi) + q[5] * np.sin(2 * phi))
    expected += x4 * (q[6] * np.cos(4 * phi) + q[7] * np.sin(4 * phi))
    found = regional_field.moveout_at(x, np.exp(2j * phi), place, moveout)
    assert found == pytest.approx(expected, abs=1e-5)


def test_the_shift_per_moveout_is_that_of_the_stretched_hyperbola():
    axis, time_ms = TimeAxis(0, 4, 600), np.array([1000.0, 2000])
    overburden = rays.Overburden(axis, np.full((1, 600), 3000.0))
    place, offset_m = np.array([0, 0, 1]), np.array([0, 1500.0, 2500])
    found = rays.shift_per_moveout(overburden, np.arange(2), time_ms, axis, place, offset_m)
    assert found == pytest.approx(0.5 / time_ms[place])


def test_a_ray_is_that_of_its_own_place_in_whatever_order_they_come(rng):
    overburden, rows = rays.Overburden(TimeAxis(0, 4, 600), np.full((1, 600), 3000.0)), np.arange(4)
    dips = np.array([0, 0.1, 0.2j, 0])
    table = ray_corrections.place_table(overburden, rows, 900 + 100.0 * rows, dips)
    bending = np.outer([0, 0, 1, 2], [3e-3, -2e-3, 0, 0, 0, 0])
    given = rng.uniform(100, 2000, 30), np.exp(2j * np.pi * rng.random(30))
    place = np.repeat([2, 0, 3, 2, 1], 6)
    mixed = ray_corrections.corrected_rays(*given, place, table, bending, True)
    to_all = ray_corrections.corrected_rays(*given, None, table, bending, True)
    for at in rows:
        alone = ray_corrections.corrected_rays(*given, 0 * place, table[[at]], bending[[at]], True)
        for name, expected in vars(alone).items():
            assert getattr(to_all, name)[30 * at :][:30] == pytest.approx(expected, abs=1e-6)
            assert getattr(mixed, name)[place == at] == pytest.approx(
                expected[place == at], abs=1e-6
            )


def test_a_rays_errors_are_its_changes_times_the_shares_of_its_place(rng):
    changes, shares, place = rng.random((3, 5)), rng.random((2, 3)), np.array([0, 0, 2, 2, 2])
    found = places._errors(*changes, np.array([0, 2, 2, 5]), *shares, 0.3)
    expected = (changes - [[0], [0], [1]]) * shares[[0, 1, 1]][:, place]
    assert found == pytest.approx(np.c_[expected.T, np.full(5, 0.3)], abs=1e-6)


def test_delays_within_rings(rng):
    stacks, fold = rng.standard_normal((3, 4, 11)), rng.random((3, 4))
    pilot = (fold[:, None] @ stacks)[:, 0] / fold.sum(axis=1, keepdims=True)
    slope = correlate1d(pilot, np.array([1, -8, 0, 8, -1]) / 12, mode="nearest")
    tapered = slope * np.hanning(13)[1:-1] ** 0.5
    power = np.vecdot(slope, tapered)[:, None]
    delay, weight = _delays_in_rings(stacks.reshape(12, 11), fold.ravel(), 4, 11)
    expected = -np.vecdot(stacks - pilot[:, None], tapered[:, None]) / power
    assert delay == pytest.approx(expected.ravel())
    assert weight == pytest.approx((fold * power).ravel())


def test_pooled_moveout_finds_the_surface_that_was_put_in(rng):
    offset, azimuth = np.meshgrid(np.linspace(0.1, 1, 15), np.arange(12) / 12, indexing="ij")
    terms = ray_corrections.moveout_terms(offset, np.exp(2j * np.pi * azimuth))
    surface = np.array([2.0, 0, -4, 3, 0.5, 0, 0, -0.4])
    stacks = ricker(4 * (np.arange(-33, 34) - terms @ surface[:, None]))
    found = pooled_moveout(stacks[None], rng.uniform(5, 9, (1, 15, 12)), terms[None], 16, 12)
    assert terms @ found[0] == pytest.approx(terms @ surface, abs=0.03)


def test_the_wiggle_is_the_damped_least_squares_solution(rng):
    samples, smooth = rng.standard_normal((300, 5)), rng.standard_normal((300, 2))
    gather, knot = np.sort(rng.integers(0, 3, 300)), rng.uniform(0, 7, 300)
    hats = np.maximum(1 - np.abs(knot[:, None] - np.arange(8)), 0)
    design = np.hstack([hats, *(smooth * (gather == each)[:, None] for each in range(3))])
    damping = np.diag(np.pad(0.02 * (hats**2).sum(axis=0) + 1, (0, 6)))
    expected = np.linalg.solve(design.T @ design + damping, design.T @ samples)[:8]
    assert offset_wiggle(samples, np.ones(300), smooth, gather, knot, 8) == pytest.approx(
        expected, abs=1e-5
    )


def test_pilots_give_a_traces_gain_and_delay_and_the_rock_is_projected_out(rng):
    samples = np.tile(ricker(4 * np.arange(-30, 30)), (20, 1))
    samples[0] = 1.5 * ricker(4 * (np.arange(-30, 30) - 1.4))
    match = match_pilots(samples, np.zeros(samples.shape, bool), np.zeros(20, int), 1, 4)
    assert (match.log_gain[0], match.delay[0]) == pytest.approx((np.log(1.5), 1.4), abs=0.03)

    pilot, offset, weight = np.arange(120) // 20, rng.uniform(0, 100, 120), rng.uniform(1, 2, 120)
    azimuthal, values = rng.standard_normal((120, 2)), rng.standard_normal(120)
    model = StationModel(np.zeros((2, 120), int), pilot, offset, pilot // 3, azimuthal, weight)
    own = pilot[:, None] == np.arange(6)
    design = np.c_[
        own,
        own * offset[:, None],
        azimuthal * (pilot < 3)[:, None],
        azimuthal * (pilot >= 3)[:, None],
    ]
    fitted = design @ np.linalg.lstsq(design * weight[:, None] ** 0.5, values * weight**0.5)[0]
    assert model.without_rock(values) == pytest.approx(values - fitted, abs=1e-4)


def station_problem(rng, progress=no_progress):
    """Six tiles of 100 traces, and the dense matrices of their stations and of their rock."""
    stations, pilot = rng.integers(8, size=(2, 600)) + np.c_[[0, 8]], np.arange(600) // 20
    offset, weight, tile = rng.uniform(0, 100, 600), rng.uniform(1, 2, 600), pilot // 5
    azimuthal = rng.standard_normal((600, 3))
    azimuthal[:, 2] = azimuthal[:, 0] - azimuthal[:, 1]  # as a narrow patch makes them
    own, tiles = pilot[:, None] == np.arange(30), tile[:, None] == np.arange(6)
    rock = np.c_[own, own * offset[:, None], tiles * azimuthal[:, :1], tiles * azimuthal[:, 1:2]]
    model = StationModel(stations, pilot, offset, tile, azimuthal, weight, progress)
    return model, np.eye(16)[stations].sum(axis=0), rock, weight


@pytest.mark.parametrize("block_traces", [1000, 150])
def test_station_terms_are_those_of_one_dense_damped_fit(rng, monkeypatch, block_traces):
    monkeypatch.setattr(surface_consistent, "_BLOCK_TRACES", block_traces)
    model, of_stations, rock, weight = station_problem(rng)
    values = of_stations @ rng.standard_normal(16) + rock @ rng.standard_normal(72)
    design, damping = np.c_[of_stations, rock], np.diag(np.r_[np.full(16, 3 / 0.5), np.zeros(72)])
    dense = np.linalg.solve(design.T * weight @ design + damping, design.T * weight @ values)
    found = model.solve(values, np.zeros(16), np.full(16, 0.5), noise=3.0)
    assert found == pytest.approx(dense[:16], abs=0.01)


def test_the_solution_for_station_terms_can_be_stopped(rng):
    stop = []

    def progress(_):
        if stop:
            raise CancelledError

    model, *_ = station_problem(rng, progress)
    stop.append(True)
    with pytest.raises(CancelledError):
        model.solve(rng.standard_normal(600), np.zeros(16), np.ones(16))


def test_a_tile_is_that_of_the_nearest_offset_vector_in_the_middle_bin(rng):
    vector, rows = rng.uniform(-900, 900, (90, 2)), np.tile(np.arange(0, 90, 2), 2)
    polar, middle = (np.hypot(*vector.T), np.degrees(np.arctan2(*vector.T))), ([30, 7], [60, 7])
    found = tiles_of(np.arange(90) // 45, rows, *polar, middle)
    distance = np.linalg.norm(vector[::2, None] - vector[30:60], axis=2)
    assert (found[:45] == 30 + distance.argmin(axis=1)).all()
    assert (found[45:] == rows[45:]).all()  # that node's middle bin is empty


def test_a_trace_is_worth_less_the_more_of_its_own_nodes_traces_share_its_tile():
    tile, used = np.array([4, 4, 4, 1, 4, 4]), np.array([1, 1, 0, 1, 1, 1], bool)
    found = tile_weights(tile, used, np.array([0, 4, 6]), np.array([0.5, 1.0]))
    assert found == pytest.approx([2 / 3, 2 / 3, 2 / 3, 1, 0.5, 0.5])


def test_shared_noise_is_the_correlation_of_the_residuals_within_tiles(rng):
    tile, smooth = np.arange(120) // 4, rng.standard_normal((120, 3))
    samples = rng.standard_normal((120, 9)) + rng.standard_normal((30, 9))[tile]
    found = shared_noise(samples, smooth, tile, np.array([0, 40, 40, 120]))
    assert found[1] == 0
    for correlation, own in (found[0], slice(40)), (found[2], slice(40, None)):
        left = samples[own] - smooth[own] @ np.linalg.lstsq(smooth[own], samples[own])[0]
        pairs = (tile[own, None] == tile[own]) - np.eye(len(left))
        expected = (pairs * (left @ left.T)).sum() / 3 / (left**2).sum()
        assert correlation == pytest.approx(expected, abs=1e-5)


def test_the_running_median(rng):
    values = np.where(rng.random((4, 30)) < 0.2, np.nan, rng.standard_normal((4, 30)))
    expected = generic_filter(values, np.nanmedian, (1, 7), mode="constant", cval=np.nan)
    assert dip._running_median(values) == pytest.approx(expected)


def test_diffusion_flows_only_between_linked_neighbours(rng):
    values, (down, right) = rng.normal(size=(5, 6)), rng.random((2, 5, 6)) < 0.7
    expected = values
    for _ in range(3):
        flows = 0.2 * down[:-1] * np.diff(expected, axis=0), 0.1 * right[:, :-1] * np.diff(expected)
        expected = expected + sum(
            np.diff(flow, axis=axis, prepend=0, append=0) for axis, flow in enumerate(flows)
        )
    assert dip._diffuse(values, down, right, 0.2, 0.1, 3) == pytest.approx(expected)
