"""From reflections to NMO-corrected traces: wavelet, noise and mute."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fracgui.arrays import Floats, Ints
from fracgui.survey.traces import TimeAxis
from fracgui.survey.wells import Fault, Well
from fracgui.synthetics.acquisition import Acquisition, Layout
from fracgui.synthetics.rays import FlatLayers

#: Samples are muted where the offset is more than this many times their depth.
MUTE_OFFSET_PER_DEPTH = 1.6
MUTE_TAPER_MS = 24.0
BINS_PER_BLOCK = 48
NOISE_SERIES_LENGTH = 1 << 20

#: Gives the noise-free float32 samples (traces, axis.count) of the traces in a layout.
Signal: TypeAlias = Callable[[Layout], Floats]


@dataclass(frozen=True)
class Noise:
    rms: float  # in units of reflection coefficient
    dead_share: float = 0.0
    burst_share: float = 0.0


@dataclass(frozen=True, eq=False)
class Truth:
    """The fractures beneath the target horizon, for each of a survey's `bins`."""

    crack_density: Floats
    strike_deg: Floats  # NaN without cracks
    b_ani: Floats
    spacing_m: Floats | None = None  # of large fractures; NaN without them


@dataclass(frozen=True, eq=False)
class SyntheticSurvey:
    """A modelled survey and all that is known of its ground. Traces are made on demand."""

    description: tuple[str, ...]
    acquisition: Acquisition
    bins: Ints  # those within the survey's outline
    axis: TimeAxis
    velocity: FlatLayers
    frequency_hz: float
    signal: Signal
    noise: Noise
    horizons_ms: Mapping[str, Floats]  # for each of `bins`; the target comes first
    truth: Truth
    showcase_bin: int
    wells: tuple[Well, ...] = ()
    faults: tuple[Fault, ...] = ()
    laterals: tuple[tuple[str, Floats], ...] = ()  # a name, and (2, 2) heel and toe
    wave: Literal["PP", "SS"] = "PP"
    seed: int = 20  # of the noise

    def blocks(self) -> Iterator[tuple[float, Layout, Floats]]:
        """The fraction done, and the layout and samples of a few whole bins. Always the same."""
        rng = np.random.default_rng(self.seed)
        windows = sliding_window_view(self._noise_series(rng), self.axis.count)
        times_ms = self.axis.times_ms.astype(np.float32)
        mute_offset_m = MUTE_OFFSET_PER_DEPTH * self.velocity.depth_m(self.axis.times_ms)
        for start in range(0, len(self.bins), BINS_PER_BLOCK):
            layout = self.acquisition.layout(self.bins[start : start + BINS_PER_BLOCK])
            samples = self.signal(layout)
            noise = windows[rng.integers(len(windows), size=len(samples))]
            draw = rng.random(len(samples))
            bursts = draw < self.noise.burst_share
            noise[bursts] *= rng.uniform(8, 25, (bursts.sum(), 1)).astype(np.float32)
            samples += noise
            # The taper ends at the mute time: samples below it keep their true amplitude.
            mute_ms = np.interp(layout.offset_m, mute_offset_m, times_ms).astype(np.float32)
            samples *= np.clip((times_ms - mute_ms[:, None]) / MUTE_TAPER_MS + 1, 0, 1)
            samples[draw > 1 - self.noise.dead_share] = 0
            yield min((start + BINS_PER_BLOCK) / len(self.bins), 1.0), layout, samples

    def _noise_series(self, rng: np.random.Generator) -> Floats:
        """Noise in the signal's band, from which each trace takes a stretch at random."""
        lags_ms = self.axis.step_ms * np.arange(-self._half_wavelet, self._half_wavelet + 1)
        wavelet = ricker(lags_ms, self.frequency_hz)
        series = np.convolve(rng.standard_normal(NOISE_SERIES_LENGTH), wavelet, "valid")
        return np.asarray(series * self.noise.rms / np.linalg.norm(wavelet), np.float32)

    @property
    def _half_wavelet(self) -> int:
        return _half_length(self.axis, self.frequency_hz, 1.0)


def ricker(lag_ms: Floats, frequency_hz: float) -> Floats:
    """The zero-phase Ricker wavelet, with a peak of 1."""
    phase = (np.pi * frequency_hz / 1000 * lag_ms) ** 2
    return np.asarray((1 - 2 * phase) * np.exp(-phase))


def add_reflection(
    samples: Floats,
    axis: TimeAxis,
    frequency_hz: float,
    time_ms: Floats,
    amplitude: Floats,
    angle_deg: Floats,
) -> None:
    """Add one wavelet to each row of `samples`, stretched by 1/cos θ as NMO correction does."""
    cosine = np.maximum(np.cos(np.radians(angle_deg)), 0.5)[:, None]
    half = _half_length(axis, frequency_hz, float(cosine.min()))
    length = min(2 * half + 1, axis.count)
    centre = (time_ms - axis.first_ms) / axis.step_ms
    first = np.clip(np.rint(centre).astype(int) - half, 0, axis.count - length)
    index = first[:, None] + np.arange(length)
    lag_ms = ((index - centre[:, None]) * axis.step_ms * cosine).astype(np.float32)
    rows = np.arange(len(samples))[:, None]
    samples[rows, index] += amplitude[:, None] * ricker(lag_ms, frequency_hz)


def _half_length(axis: TimeAxis, frequency_hz: float, cosine: float) -> int:
    """Samples from the wavelet's peak to where it is under 1e-4."""
    return int(1200 / frequency_hz / cosine / axis.step_ms) + 1
