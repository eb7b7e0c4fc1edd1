"""The kernels of editing, stacking and aligning, against plain NumPy statements of them."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import find_peaks

from fracgui import threads
from fracgui.arrays import edges_of
from fracgui.dsp import alignment, picking, sliding_alignment
from fracgui.dsp.delays import change_with_delay, remaining_delays
from fracgui.survey import editing
from fracgui.survey.aligned_stacking import stack_aligned
from fracgui.survey.stacking import Cells, Stacker
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.processing import angle_stacks, selection, trace_values
from fracgui.workflow.runs import tiles
from tests.support.avoa_surveys import mapped, ricker
from tests.support.field_surveys import field_study
from tests.support.sinc import sinc_at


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
    assert stacker.mean(values) == pytest.approx(mean @ values[rows], abs=1e-5)
    live = member.reshape(mean.shape) @ (values[rows] > 0)
    means, fold = stacker.mean_of_live(values, values <= 0)
    assert fold == pytest.approx(live, abs=1e-5)
    assert means * live == pytest.approx(
        member.reshape(mean.shape) @ values[rows].clip(0), abs=1e-5
    )


def test_stacks_within_the_angles_and_their_sectors(rng):
    stacks, fold, sin2, gain = rng.random((4, 7, 30))
    scaled, kept = angle_stacks._within_angles(stacks, fold, sin2.T, gain.T, 0.2, 0.7)
    assert scaled == pytest.approx(stacks * gain)
    assert kept == pytest.approx(fold * (sin2 > 0.2) * (sin2 < 0.7))
    sector = np.array([0, 0, 0, 2, 2, 3, 3])
    found = angle_stacks._by_sector(stacks, fold, sector, 4)
    assert np.isnan(found[1]).all()
    for each in (0, 2, 3):
        own = sector == each
        assert found[each] == pytest.approx(np.average(stacks[own], 0, fold[own]), rel=1e-5)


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
    given = cells, edges_of(node, 3), rows, used * weight
    found = stack_aligned(samples, missing, missing.any(axis=1), values, *given, 5, 4, limit)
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
    missing = np.zeros(samples.shape, bool)
    found = stack_aligned(samples, missing, missing[:, 0], terms, *given, 5, 4, 12)
    assert found.moveout[0] / largest == pytest.approx(surface, abs=0.02)
    assert np.abs(found.samples - ricker(4 * np.arange(-9, 10))).max() < 0.008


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


def test_members_are_the_rows_of_each_nodes_bins():
    node, bin_row, count = np.array([0, 0, 2, 2]), np.array([0, 1, 1, 2]), np.array([2, 0, 3])
    found = selection._members(node, bin_row, np.cumsum(count) - count, count)
    assert [each.tolist() for each in found] == [[0, 0, 2, 2, 2], [0, 1, 2, 3, 4]]


def test_the_rows_of_bins(rng):
    fold, centre_ms, offset_m = np.array([2, 0, 3]), rng.random(3), rng.uniform(0, 4, 5)
    bending, bins = rng.random((2, 3)) * [[1], [0.1]], np.repeat([0, 2], [2, 3])
    bin_row, centres, sin2 = selection._rows_of_bins(fold, centre_ms, bending, offset_m)
    assert (bin_row.tolist(), centres.tolist()) == (bins.tolist(), centre_ms[bins].tolist())
    gain, spread = bending[:, bins] * offset_m**2
    assert sin2 == pytest.approx(np.minimum(gain / (1 + spread), 1))


@pytest.mark.parametrize("limits", [(5, 30), (12.3, 35.7)])
def test_an_angle_stack_that_lies_on_a_limit_is_within_it(limits):
    angle_deg = np.float32([limits[0] - 0.01, *limits, limits[1] + 0.01])
    settings = PickSettings(min_angle_deg=limits[0], max_angle_deg=limits[1])
    assert selection.use_by_angle(selection.sin2_of(angle_deg), settings).tolist() == [1, 0, 0, 1]


def test_the_rms_of_the_live_samples(rng):
    missing = rng.random((4, 37)) < np.c_[[0, 0.3, 0.9, 1]]
    samples = rng.normal(size=(4, 37)) * ~missing
    expected = np.sqrt(np.ma.array(samples**2, mask=missing).mean(axis=1).filled(0))
    assert editing.live_rms(samples, missing) == pytest.approx(expected)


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
    rays = sin2, np.cos(2 * turned), np.sin(2 * turned)
    given = rows, offset, np.exp(2j * azimuth), *rays, errors, log_gain, static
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


def test_alignment_finds_the_surface_that_was_put_in(rng):
    terms = alignment.moveout_terms(rng.uniform(0.05, 1, 90), np.exp(2j * np.pi * rng.random(90)))
    shift = terms @ [3.0, -2.0, 1.5]
    stacks = ricker(4 * (np.arange(-22, 23) - shift[:, None])) * (1 - 0.5 * terms[:, :1])
    surface = alignment.fit_moveout(stacks[None], np.ones((1, 90)), terms[None], 5, 12)
    assert surface[0] == pytest.approx([3, -2, 1.5], abs=0.01)


def test_a_map_does_not_depend_on_the_number_of_threads(monkeypatch):
    maps = []
    monkeypatch.setattr("fracgui.workflow.runs.fracture_map._TRACES_PER_TILE", 4000)
    for count in (1, 4):
        for module in (threads, tiles):
            monkeypatch.setattr(module, "core_count", lambda count=count: count)
        maps.append(mapped(field_study(side=18, gain_sd=0.2, ellipse=0.03)[0], super_cmp=3).values)
    np.testing.assert_equal(*maps)
