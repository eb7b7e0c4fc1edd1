import numpy as np
import pytest
from scipy import signal, stats

from fracgui.dsp import resampling
from fracgui.dsp.picking import pick_amplitudes
from fracgui.inversion.axial import axial_difference, axial_mean, mean_interval_deg, rose_shares
from tests.support.avoa_surveys import ricker

LAG_MS = 4.0 * np.arange(-9, 10)
TREND = np.linspace(0, 0.33, 40)[None]


def pick(amplitude, measure, delay_ms=0.0):
    stacks = (amplitude[..., None] * ricker(LAG_MS - delay_ms)).astype("f4")
    return pick_amplitudes(stacks, np.ones(TREND.shape), TREND, measure)


@pytest.mark.parametrize("intercept", [0.1, -0.1, 0.04])  # the last reverses its polarity
@pytest.mark.parametrize("delay_ms", [0.0, 1.7, -5.0])
def test_projection_gives_the_signed_height_also_off_the_centre(intercept, delay_ms):
    amplitude = intercept - 0.24 * TREND
    found, lag = pick(amplitude, "projection", delay_ms)
    assert found == pytest.approx(amplitude, abs=8e-4)
    assert 4 * lag[0, 0] == pytest.approx(delay_ms, abs=0.51)


def test_the_other_measures_have_their_closed_forms():
    amplitude = 0.1 - 0.1 * TREND
    assert pick(amplitude, "value", 5.0)[0] == pytest.approx(amplitude * ricker(5.0), rel=1e-5)
    assert pick(amplitude, "peak", 5.0)[0] == pytest.approx(amplitude, rel=5e-3)
    assert pick(amplitude, "trough")[0] == pytest.approx(-2 * np.exp(-1.5) * amplitude, rel=0.01)
    rms = np.sqrt(np.mean(ricker(LAG_MS[4:-4]) ** 2))
    assert pick(-amplitude, "rms")[0] == pytest.approx(-rms * amplitude, rel=1e-5)


def test_interpolation_is_far_better_than_linear():
    position = np.linspace(10, 20, 37)
    wave = np.cos(0.6 * np.pi * np.arange(32.0))[None].astype("f4")  # 60% of Nyquist
    assert resampling.interpolated(wave, position[None])[0] == pytest.approx(
        np.cos(0.6 * np.pi * position), abs=6e-3
    )
    moved = resampling.shifted(wave, 10.3, 8)[0]
    assert moved == pytest.approx(np.cos(0.6 * np.pi * (10.3 + np.arange(8))), abs=6e-3)


def test_the_low_pass_is_6_db_down_at_its_cutoff():
    gain = np.abs(signal.freqz(resampling.low_pass_taps(50, 4.0), worN=[30, 50, 70], fs=250)[1])
    assert gain == pytest.approx([1, 0.5, 0], abs=0.01)


def test_axial_statistics_go_through_the_doubled_angle():
    strikes = np.array([170.0, 175, 3, 20])
    assert axial_mean(strikes)[0] == pytest.approx(stats.circmean(strikes, high=180))
    assert axial_difference(5, 175) == 10
    assert rose_shares(np.array([178.0, 2, 90, np.nan]), [1, 1, 2, 9])[[0, 9]].tolist() == [
        0.5,
        0.5,
    ]


def test_a_tight_sets_mean_has_students_interval():
    strikes = np.array([40.0, 42, 41, 44, 38])
    assert mean_interval_deg(strikes) == pytest.approx(
        stats.t.ppf(0.975, 4) * stats.sem(strikes), rel=0.01
    )
    assert mean_interval_deg([0.0, 90.0]) == 90
