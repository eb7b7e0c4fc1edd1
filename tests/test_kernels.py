"""Compiled kernels against plain NumPy statements of the same sums."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import correlate1d, generic_filter
from scipy.optimize import nnls
from scipy.signal import find_peaks

from fracgui import threads
from fracgui.arrays import edges_of
from fracgui.dsp import alignment, picking, resampling, sliding_alignment, spectra
from fracgui.dsp import least_squares as ls
from fracgui.dsp.delays import change_with_delay, remaining_delays
from fracgui.dsp.pooled_moveout import _delays_in_rings, pooled_moveout
from fracgui.dsp.regional import offset_wiggle
from fracgui.dsp.surface_consistent import StationModel, match_pilots
from fracgui.formats.numerals import numbers_as_text
from fracgui.formats.seismic.samples import SAMPLE_FORMATS, decode_samples, decode_windows
from fracgui.inversion import template_search
from fracgui.inversion.avoa import FitOptions, fit_avoa, fit_samples
from fracgui.inversion.coverage import Coverage
from fracgui.inversion.error_model import field_covariance
from fracgui.survey import dip, editing, ray_corrections, rays
from fracgui.survey.aligned_stacking import stack_aligned
from fracgui.survey.offset_tiles import shared_noise, tiles_of
from fracgui.survey.stacking import Cells, Stacker
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.processing import selection, trace_values
from fracgui.workflow.processing.corrections import regional_field
from fracgui.workflow.runs import tiles
from tests.support.avoa_surveys import mapped, ricker
from tests.support.field_surveys import field_study


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def sinc_at(trace, position):
    lag = np.arange(len(trace)) - np.asarray(position)[..., None]
    near = np.abs(lag) < 4
    taps = near * np.sinc(lag) * np.i0(5 * np.sqrt(near * (1 - (lag / 4) ** 2)))
    return taps @ trace / taps.sum(axis=-1)


def test_resampling(rng):
    traces, start = rng.standard_normal((5, 60)), np.array([8.0, 9.25, 10.5, 11.875, 20.125])
    position = start[:, None] + np.arange(30)
    expected = np.array([sinc_at(*each) for each in zip(traces, position, strict=True)])
    assert resampling.shifted(traces, start, 30) == pytest.approx(expected, abs=2e-3)
    assert resampling.interpolated(traces, position) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("start", [-30.5, -6.25, 1.5, 14.75])
def test_a_trace_is_zero_beyond_its_ends(rng, start):
    trace = rng.standard_normal(20)
    expected = sinc_at(np.pad(trace, 60), 60 + start + np.arange(40))
    found = resampling.shifted(trace, start, 40)
    assert found == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("wild", [np.nan, np.inf, -1e300, 1e18, -100.0, 70.0])
def test_no_position_reads_outside_a_trace(wild):
    traces = np.ones((1, 60))
    assert not resampling.shifted(traces, wild, 20).any()
    assert not resampling.interpolated(traces, np.array([[wild]])).any()


@pytest.mark.parametrize("name", ["ibm", "ieee"])
@pytest.mark.parametrize("order", ["big", "little"])
def test_decoding_any_bits_from_any_place(rng, name, order):
    file, starts = (
        rng.integers(0, 256, 1003, np.uint8),
        np.array([3, 403, 603, 604, -1, 2**62, 3, 3]),
    )
    first, whole = np.array([0, -5, 80, 0, 0, 0, 2**62, -(2**62)]), np.empty((3, 100), "f4")
    decode_samples(
        np.array([file[at : at + 400] for at in starts[:3]]), SAMPLE_FORMATS[name], order, whole
    )
    padded = np.pad(np.where(np.isfinite(whole), whole, 0), ((0, 0), (40, 40)))
    found = decode_windows(file, starts, first, 100, 40, name == "ibm", order == "big")
    expected = [row[40 + at : 80 + at] for row, at in zip(padded, first, strict=False)]
    np.testing.assert_allclose(found[:3], expected, rtol=1e-6, atol=1e-37)
    assert not found[3:].any()


def test_stacking(rng):
    node, sector, ring = np.sort(rng.integers(0, 3, 200)), *rng.integers(0, 4, (2, 200))
    rows, used, weight = rng.integers(0, 50, 200), rng.random(200) < 0.8, rng.uniform(0.5, 2, 200)
    values, cells = rng.standard_normal((50, 30)), Cells.of(node, sector, ring, 3)
    assert (cells.sector.ravel()[cells.stack_of_trace] == sector).all()
    assert (cells.ring.ravel()[cells.stack_of_trace] == ring).all()
    member = (np.arange(cells.ring.size)[:, None] == cells.stack_of_trace) * used * weight
    mean = (member / np.maximum(member.sum(axis=1, keepdims=True), 1e-9)).reshape(3, -1, 200)
    stacker = Stacker(cells, used, rows, 50, weight)
    assert stacker.fold.ravel() == pytest.approx(member.sum(axis=1))
    assert stacker.mean(values) == pytest.approx(mean @ values[rows])
    assert stacker.mean(values.astype("f4")) == pytest.approx(mean @ values[rows], abs=1e-5)
    assert stacker.share_with(values > 0) == pytest.approx(mean @ (values[rows] > 0), abs=1e-5)


@pytest.mark.parametrize("limit", [0, 2, 12])
def test_aligned_stacks_are_the_means_of_the_traces_shifted_by_their_nodes_surface(rng, limit):
    x, turn = rng.uniform(0.05, 1, 400), rng.random(400)
    terms = alignment.moveout_terms(x, np.exp(2j * np.pi * turn))
    samples = ricker(4 * (np.arange(-25, 26) - terms @ [[3.0], [-2.0], [1.5]]))
    missing, values = np.zeros(samples.shape, bool), np.c_[terms, rng.standard_normal((400, 2))]
    missing[7, 24:27] = missing[8, :3] = True
    node, rows = np.repeat([0, 2], 300), np.r_[0:300, 100:400]
    used, weight = (rng.random(600) < 0.9) | (rows < 9), rng.uniform(0.5, 2, 600)
    cells = Cells.of(node, (turn * 8).astype(int), (x * 10).astype(int), 3, rows)
    found = stack_aligned(
        samples, missing, values, cells, edges_of(node, 3), rows, used * weight, 5, 4, limit
    )
    assert np.flatnonzero(found.muted).tolist() == [7]
    member = (np.arange(cells.ring.size)[:, None] == cells.stack_of_trace) * used * weight
    member[:, 7] = 0
    mean = (member / np.maximum(member.sum(axis=1, keepdims=True), 1e-9)).reshape(3, -1, 600)
    shift = np.clip(np.vecdot(terms[rows], found.moveout[node]), -limit, limit)
    moved = [sinc_at(samples[r], np.arange(16, 35) + s) for r, s in zip(rows, shift, strict=True)]
    assert found.fold.ravel() == pytest.approx(member.sum(axis=1))
    assert found.samples == pytest.approx(mean @ moved, abs=2e-3)
    assert found.values == pytest.approx(mean @ values[rows], abs=1e-5)
    at_limit = (member * (np.abs(shift) >= limit)).any(axis=1)
    assert limit == 0 or (found.held_back.ravel() == at_limit).all()
    assert found.held_back.any() == (limit < 12)
    assert found.moveout.any(axis=1).tolist() == [limit > 0, False, limit > 0]
    if limit == 12:
        assert found.moveout[2] == pytest.approx([3, -2, 1.5], abs=0.05)


@pytest.mark.parametrize("largest", [0.08, 0.9])
def test_stacks_nearly_in_phase_are_aligned_as_well_as_any(rng, largest):
    x, turn = rng.uniform(0.05, 1, 400), rng.random(400)
    terms, surface = alignment.moveout_terms(x, np.exp(2j * np.pi * turn)), [0.5, -0.4, 0.3]
    samples = ricker(4 * (np.arange(-25, 26) - largest * (terms @ surface)[:, None]))
    cells = Cells.of(np.zeros(400, int), (turn * 6).astype(int), (x * 10).astype(int), 1)
    given = cells, np.array([0, 400]), np.arange(400), np.ones(400)
    found = stack_aligned(samples, np.zeros(samples.shape, bool), terms, *given, 5, 4, 12)
    assert found.moveout[0] / largest == pytest.approx(surface, abs=0.02)
    assert np.abs(found.samples - ricker(4 * np.arange(-9, 10))).max() < 0.008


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


def test_warping(rng):
    traces, live = rng.standard_normal((4, 50)), rng.random((4, 50)) < 0.8
    sizes, shapes = rng.normal(size=(4, 2)), rng.normal(size=(2, 50))
    position = 20 + np.arange(50) + np.clip(sizes @ shapes, -1.5, 1.5)
    expected = [sinc_at(np.pad(x, 20), at) for x, at in zip(traces, position, strict=True)] * live
    assert resampling.warped(traces, sizes, shapes, 1.5, live) == pytest.approx(expected, abs=1e-2)


def test_the_events_along_a_gather_and_the_blend_of_their_surfaces(rng):
    stacks, fold = rng.standard_normal((5, 60)), rng.integers(0, 4, (5, 60))
    centres = np.arange(3, 57, 4)
    live = np.minimum(fold[:, centres - 3], fold[:, centres + 3]).T
    pieces = sliding_window_view(np.pad(stacks, ((0, 0), (9, 9))), 19, axis=1)[:, centres]
    mean = np.einsum("ws,swk->wk", live, pieces[..., 6:13]) / live.sum(axis=1, keepdims=True)
    energy = mean**2 @ np.hanning(9)[1:-1]
    events = find_peaks(np.pad(energy, 1))[0] - 1
    expected = centres, live, energy, pieces.swapaxes(0, 1)
    for found, each in zip(sliding_alignment._events(stacks, fold, 3, 9), expected, strict=True):
        assert found == pytest.approx(each[events], abs=1e-5)
    surfaces = rng.normal(size=(len(centres), 3))
    weight = energy[:, None] / (1 + ((np.arange(60) - centres[:, None]) / 3) ** 2) ** 4
    found = sliding_alignment._blended(surfaces, centres, energy, 3, 60)
    assert found == pytest.approx(surfaces.T @ weight / weight.sum(axis=0))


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


def test_members_are_the_rows_of_each_nodes_bins():
    node, bin_row, count = np.array([0, 0, 2, 2]), np.array([0, 1, 1, 2]), np.array([2, 0, 3])
    found = selection._members(node, bin_row, np.cumsum(count) - count, count)
    assert [each.tolist() for each in found] == [[0, 0, 2, 2, 2], [0, 1, 2, 3, 4]]


def test_autocorrelations(rng):
    traces = rng.standard_normal((3, 21))
    expected = [np.pad(np.correlate(x, x, "full")[20:], (0, 5)) for x in traces]
    assert spectra.autocorrelations(traces, 25) == pytest.approx(np.array(expected), abs=1e-5)


def test_filtering(rng):
    traces, taps = rng.standard_normal((2, 3, 40)), rng.standard_normal(9)
    expected = np.apply_along_axis(np.correlate, -1, traces, taps)
    assert resampling.filtered(traces, taps) == pytest.approx(expected, abs=1e-5)


def test_editing(rng):
    offset, rms = rng.uniform(1, 100, 400), np.exp(rng.normal(0, 0.1, 400))
    rms[:3], rms[3:6] = (0, 0.04, 0.06), (3, 5.5, 1e9)
    dead, burst = editing.judge_levels(
        np.zeros(400, int), offset, rms * (1 + 9 * (offset > offset.max() / 2)), 1
    )
    assert (np.flatnonzero(dead).tolist(), np.flatnonzero(burst).tolist()) == ([0, 1], [4, 5])
    missing, first = rng.random((400, 30)) < 0.02, rng.integers(0, 20, 400)
    window = np.take_along_axis(missing, first[:, None] + np.arange(9), 1)
    found = editing.muted_in_window(missing, missing.any(axis=1), np.arange(400), first - 3, 3, 9)
    assert (found == window.any(axis=1)).all()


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
    of_sample = fit_samples(
        coverage, data[:, None], one, s[:, None], one + 0j, np.zeros((80, 1, 4)), plain
    )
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


def test_the_stacked_wavelet_is_the_leading_singular_vector_of_the_avo_traces(rng):
    stacks, fold, trend = rng.standard_normal((40, 15)), rng.uniform(1, 3, 40), rng.random(40)
    basis = np.linalg.qr(np.c_[trend**0, trend] * fold[:, None] ** 0.5)[0]
    weighted = stacks * fold[:, None] ** 0.5
    expected = np.linalg.svd(basis.T @ weighted)[2][0]
    (found,), (matched,) = picking.wavelet_and_filter(
        stacks[None], fold[None], trend[None], slice(None)
    )
    assert np.abs(found) == pytest.approx(np.abs(expected) / np.abs(expected).max(), abs=1e-5)
    noise = (weighted - basis @ basis.T @ weighted) * np.hanning(17)[1:-1]
    power = (np.abs(np.fft.rfft(noise, 30)) ** 2).sum(axis=0)
    spectrum = np.fft.rfft(found * np.hanning(17)[1:-1] ** 0.5, 30) / (power / power.max() + 0.1)
    assert matched == pytest.approx(np.fft.irfft(spectrum)[:15], abs=1e-4)


def test_remaining_delays_are_those_put_in_and_weigh_as_the_amplitude_squared(rng):
    terms = alignment.moveout_terms(rng.uniform(0.05, 1, 60), np.exp(2j * np.pi * rng.random(60)))
    late, size, fold = rng.normal(0, 0.05, 60), 1 - 0.5 * terms[:, 0], rng.uniform(1, 5, 60)
    stacks = size[:, None] * ricker(4 * (np.arange(-12, 13) - late[:, None]))
    given = stacks[None], fold[None], terms[None], np.ones((1, 60), bool)
    (delay,), (weight,), (clarity,) = remaining_delays(*given)
    assert delay - delay.mean() == pytest.approx(late - late.mean(), abs=0.01)
    assert weight == pytest.approx(fold * size**2, rel=0.02)
    assert clarity > 1e5


def test_the_change_with_delay_is_the_wavelets_slope():
    phase = 0.6 * np.arange(30)
    (found,) = change_with_delay(np.sin(phase)[None])
    assert found == pytest.approx(np.pad(-0.6 * np.cos(phase[4:-4]), 4), abs=0.01)


def test_the_values_of_each_trace(rng):
    offset, sin2, log_gain, static, shift = rng.uniform(0.1, 0.5, (5, 9))
    (azimuth, turned), errors = rng.uniform(0, np.pi, (2, 9)), rng.random((9, 4))
    rows, power = np.array([7, 2, 2]), rng.random(3)
    given = rows, offset, np.exp(2j * azimuth), sin2, np.exp(2j * turned), errors, log_gain, static
    found = trace_values._trace_values(*given, power, shift, True)

    def harmonics(angle):
        return np.c_[angle**0, *(f(m * angle) for m in (2, 4) for f in (np.cos, np.sin))]

    x2, s, along, ray = offset[:, None] ** 2, sin2[:, None], harmonics(azimuth), harmonics(turned)
    expected = np.c_[x2 * along[:, :3], x2**2 * along][rows]
    assert found[:, trace_values.OFFSET_TERMS] == pytest.approx(expected, abs=1e-6)
    expected = np.c_[s * ray[:, :3], s**2 / (1 - s) * ray, ray[:, 1:]][rows]
    assert found[:, trace_values.RAY_TERMS] == pytest.approx(expected, abs=1e-6)
    assert found[:, trace_values.ERRORS] == pytest.approx(errors[rows])
    expected = np.c_[log_gain[rows] ** 2, static[rows] ** 2, power]
    assert found[:, trace_values.SQUARES] == pytest.approx(expected)
    assert found[:, trace_values.REGIONAL_SHIFT] == pytest.approx(shift[rows])
    assert (trace_values._trace_values(*given, power, shift, False) == found[:, :22]).all()


def test_the_shift_per_moveout_is_that_of_the_stretched_hyperbola():
    axis, time_ms = TimeAxis(0, 4, 600), np.array([1000.0, 2000])
    overburden = rays.Overburden(axis, np.full((1, 600), 3000.0))
    place, offset_m = np.array([0, 0, 1]), np.array([0, 1500.0, 2500])
    found = rays.shift_per_moveout(overburden, np.arange(2), time_ms, axis, place, offset_m)
    assert found == pytest.approx(0.5 / time_ms[place])


def test_alignment_finds_the_surface_that_was_put_in(rng):
    terms = alignment.moveout_terms(rng.uniform(0.05, 1, 90), np.exp(2j * np.pi * rng.random(90)))
    shift = terms @ [3.0, -2.0, 1.5]
    stacks = ricker(4 * (np.arange(-22, 23) - shift[:, None])) * (1 - 0.5 * terms[:, :1])
    surface = alignment.fit_moveout(stacks[None], np.ones((1, 90)), terms[None], 5, 12)
    assert surface[0] == pytest.approx([3, -2, 1.5], abs=0.01)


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
    gather, knot = rng.integers(0, 3, 300), rng.uniform(0, 7, 300)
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


def test_a_tile_is_that_of_the_nearest_offset_vector_in_the_middle_bin(rng):
    vector, bins = rng.uniform(-900, 900, (90, 2)), np.arange(90) // 30
    found = tiles_of(
        bins * 0, bins, np.hypot(*vector.T), np.degrees(np.arctan2(*vector.T)), np.ones(1, int)
    )
    assert (
        found == 30 + np.linalg.norm(vector[:, None] - vector[30:60], axis=2).argmin(axis=1)
    ).all()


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


def test_a_map_does_not_depend_on_the_number_of_threads(monkeypatch):
    maps = []
    monkeypatch.setattr("fracgui.workflow.runs.fracture_map._TRACES_PER_TILE", 4000)
    for count in (1, 4):
        for module in (threads, tiles):
            monkeypatch.setattr(module, "core_count", lambda count=count: count)
        maps.append(mapped(field_study(side=18, gain_sd=0.2, ellipse=0.03)[0], super_cmp=3).values)
    np.testing.assert_equal(*maps)


@given(st.lists(st.floats(), min_size=2, max_size=2))
@example([9999999.6, 0.000099999999999999])
@example([1e-5, 1e12])
@example([5e-324, 1.7976931348623157e308])
def test_numbers_are_written_as_python_writes_them(row):
    (line,) = numbers_as_text(np.array([row]), np.array([7, 12]))
    for text, value, digits in zip(line.split(","), row, (7, 12), strict=True):
        # A value within rounding of a tie may go either way.
        near = (value + 0.0) * np.array([1 - 1e-15, 1, 1 + 1e-15 * (abs(value) < 1e308)])
        assert text in [f"{each:.{digits}g}".replace("nan", "") for each in near]
