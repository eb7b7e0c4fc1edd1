"""The kernels of reading, resampling and writing, against plain NumPy statements of them."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.ndimage import binary_opening

from fracgui.dsp import resampling, spectra
from fracgui.formats.numerals import numbers_as_text
from fracgui.formats.seismic.samples import SAMPLE_FORMATS, decode_samples
from fracgui.survey.conditioning import Conditioning, TraceRequest, read_conditioned
from fracgui.survey.rays import Overburden
from fracgui.survey.stored_windows import StoredWindows, decoded
from fracgui.survey.traces import ArrayTraces, TimeAxis
from tests.support.sinc import sinc_at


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
    found = decoded(StoredWindows(file, starts, first, 100, name == "ibm", order == "big"), 40)
    expected = [row[40 + at : 80 + at] for row, at in zip(padded, first, strict=False)]
    np.testing.assert_allclose(found[:3], expected, rtol=1e-6, atol=1e-37)
    assert not found[3:].any()


@pytest.mark.parametrize("nmo", [False, True])
@pytest.mark.parametrize("zeros_are_missing", [False, True])
def test_conditioned_reading(rng, nmo, zeros_are_missing):
    axis, table_ms, recorded = TimeAxis(100, 4, 200), np.arange(120) * 10, rng.normal(size=(9, 200))
    recorded[:, 70] = recorded[2:, :40] = recorded[3, 90:92] = recorded[4] = 0
    overburden = Overburden(TimeAxis(0, 10, 120), [[1800], [2400]] + 0.7 * table_ms)
    traces, start_ms, offset_m = (
        rng.permutation(9),
        *rng.uniform([[0], [0]], [[750], [900]], (2, 9)),
    )
    request, gain = TraceRequest(traces, start_ms, offset_m, traces % 2), rng.uniform(1, 2, 9)
    how = Conditioning(nmo, 0.3, False, zeros_are_missing)
    found = read_conditioned(ArrayTraces(recorded, axis), request, 61, how, overburden, gain)
    for at, trace in enumerate(traces):
        time_ms = start_ms[at] + 4 * np.arange(61)
        rms_m_s = np.interp(time_ms, table_ms, overburden.rms_table[trace % 2])
        arrival_ms = np.hypot(time_ms, nmo * 1000 * offset_m[at] / rms_m_s)
        stretched, position = arrival_ms > 1.3 * time_ms, 100 + (arrival_ms - 100) / 4
        padded = np.pad(recorded[trace], 100)
        absent = binary_opening(padded == 0, [1, 1])
        if not zeros_are_missing:
            absent = np.pad(np.zeros(200, bool), 100, constant_values=True)
        samples = gain[at] * sinc_at(padded, position) * ~stretched
        missing = absent[np.rint(position).astype(int)] | stretched
        assert found.samples[at] == pytest.approx(samples, abs=0.02)
        assert (found.missing[at].tolist(), found.gaps[at]) == (missing.tolist(), missing.any())
        rms = np.sqrt(samples @ samples / max((~missing).sum(), 1))
        assert found.rms[at] == pytest.approx(rms, abs=0.01)
    assert 0 < found.gaps.sum() < 9


@pytest.mark.parametrize("wild", [np.nan, np.inf, -np.inf, -1e300, 1e18])
@pytest.mark.parametrize("nmo", [False, True])
def test_no_time_or_offset_reads_outside_a_trace(wild, nmo):
    source, rows = ArrayTraces(np.full((3, 60), 0.5), TimeAxis(0, 4, 60)), np.arange(3)
    overburden = Overburden(TimeAxis(0, 10, 30), np.full((1, 30), 2000.0))
    request = TraceRequest(rows, np.array([80, wild, 80]), np.array([0, 0, wild]), rows)
    found = read_conditioned(source, request, 20, Conditioning(nmo), overburden)
    lost = np.array([False, True, nmo])
    assert (found.missing == lost[:, None]).all()
    assert found.samples == pytest.approx(np.outer(~lost, np.full(20, 0.5)))


def test_warping(rng):
    traces, live = rng.standard_normal((4, 50)), rng.random((4, 50)) < 0.8
    sizes, shapes = rng.normal(size=(4, 2)), rng.normal(size=(2, 50))
    position = 20 + np.arange(50) + np.clip(sizes @ shapes, -1.5, 1.5)
    expected = [sinc_at(np.pad(x, 20), at) for x, at in zip(traces, position, strict=True)] * live
    assert resampling.warped(traces, sizes, shapes, 1.5, live) == pytest.approx(expected, abs=1e-2)


def test_autocorrelations(rng):
    traces, taper = rng.standard_normal((3, 21)), rng.random(21)
    expected = np.array([np.pad(np.correlate(x, x, "full")[20:], (0, 5)) for x in traces * taper])
    assert spectra.autocorrelations(traces, taper, 25) == pytest.approx(expected, abs=1e-5)


def test_filtering(rng):
    traces, taps = rng.standard_normal((2, 3, 40)), rng.standard_normal(9)
    expected = np.apply_along_axis(np.correlate, -1, traces, taps)
    assert resampling.filtered(traces, taps) == pytest.approx(expected, abs=1e-5)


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
