"""Spectral ratios and transfer functions between a window above a reservoir and one below it.

The flow is that of Willis et al. Power is in the data's amplitude units squared, and `lags` is
the length of the autocorrelations in samples.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.compiled import Singles1, Singles2, kernel, leaf
from fracgui.dsp.resampling import add_filtered, whole_vectors

_POINTS_PER_LAG = 4  # of the frequency axis, which is thus four times as fine as it need be
# A Hann taper's first side lobe is 31 dB down, so leakage rules not far below this.
_DYNAMIC_RANGE = 10 ** (-25 / 10)
# Of a node's mean power at each frequency. A judgement, which bounds a notch's depth at 13 dB.
_WATER_LEVEL = 0.05
# A judgement: beyond this ratio of powers, stacks differ by their geology rather than by noise.
_BEST_SIGNAL_TO_NOISE = 30.0
_TINIEST = np.finfo(np.float32).tiny
_WIENER_WHITE = 0.01  # of the peak power: the customary 1% of prewhitening


@dataclass(frozen=True, eq=False)
class WindowPower:
    """The smoothed power spectra of one window in a batch of nodes, in single precision."""

    stacks: Floats  # (nodes, stacks, frequencies), less the noise that is left in each
    noise: Floats  # (nodes, frequencies) of a single trace
    fold: Floats  # (nodes, stacks)

    @cached_property
    def mean(self) -> Floats:
        """(nodes, frequencies) the fold-weighted mean of the stacks' power."""
        total = (self.fold[:, None] @ self.stacks)[:, 0]
        return np.asarray(np.maximum(ratio(total, self.fold.sum(axis=1, keepdims=True)), 0))

    @property
    def stack_noise(self) -> Floats:
        """(nodes, frequencies) the noise power in a stack of mean fold."""
        stacks = np.count_nonzero(self.fold, axis=1).astype(self.fold.dtype)
        return np.asarray(self.noise * ratio(stacks, self.fold.sum(axis=1))[:, None])

    @property
    def level_db(self) -> Floats:
        """(nodes, stacks, frequencies) each stack's power in dB, above a common water level."""
        floor = (_WATER_LEVEL * self.mean + self.stack_noise)[:, None]
        level = self.stacks + floor
        np.log(np.maximum(level, floor / 2 + _TINIEST, out=level), out=level)
        return np.multiply(level, 10 / math.log(10), out=level)


def frequencies_hz(lags: int, step_ms: float) -> Floats:
    """The frequency axis of the smoothed spectra, from zero to Nyquist."""
    return np.linspace(0, 500 / step_ms, _POINTS_PER_LAG * lags + 1)


def end_taper(count: int) -> Floats:
    """Tapers a tenth of each end of `count` samples, and has unit energy."""
    from_end = np.minimum(np.arange(count) + 0.5, count - 0.5 - np.arange(count))
    taper = np.sin(np.pi / 2 * np.minimum(from_end / (0.1 * count), 1)) ** 2
    return np.asarray(taper / np.linalg.norm(taper), np.float32)


@kernel
def autocorrelations(traces: Singles2, taper: Singles1, lags: int) -> Floats:
    """(traces, lags + 1) Σ x[k]·x[k + lag], where x is a trace times the `taper`."""
    found = np.empty((len(traces), lags + 1), np.float32)
    sums = np.empty(whole_vectors(lags + 1), np.float32)
    padded = np.zeros(whole_vectors(traces.shape[1]) + len(sums), np.float32)
    _autocorrelate(traces, taper, padded, sums, found)
    return found


@leaf
def _autocorrelate(
    traces: Floats, taper: Floats, padded: Floats, sums: Floats, found: Floats
) -> None:
    """Eight samples at a time, and all the lags at once."""
    for trace in range(len(traces)):
        for k in range(traces.shape[1]):
            padded[k] = traces[trace, k] * taper[k]
        for lag in range(len(sums)):
            sums[lag] = 0
        for first in range(0, traces.shape[1], 8):
            x = padded[first:]
            add_filtered(x, x, 1.0, sums, len(sums))
        for lag in range(found.shape[1]):
            found[trace, lag] = sums[lag]


def window_power(stacks: Floats, of_traces: Floats, fold: Floats) -> WindowPower:
    """Smoothed power spectra, from the (nodes, stacks, samples) means of some traces and the
    (nodes, stacks, lags + 1) means of their `autocorrelations` under the `end_taper`.

    Each is the transform of a stack's Hann-tapered autocorrelation (Blackman and Tukey, 1958).
    Noise adds more power to a stack of low fold, which would print the acquisition on the
    result. So it is measured, from the scatter within the stacks, and subtracted.
    """
    lags, count = of_traces.shape[-1] - 1, stacks.shape[-1]
    of_stacks = autocorrelations(stacks.reshape(-1, count), end_taper(count), lags)
    of_stacks, fold = of_stacks.reshape(of_traces.shape), fold.astype(np.float32)
    scatter = (fold[:, None] @ (of_traces - of_stacks))[:, 0]
    noise = ratio(scatter, np.maximum(fold - 1, 0).sum(axis=1, keepdims=True))
    of_stacks -= noise[:, None] * ratio(1.0, fold)[..., None]

    lag = np.arange(lags + 1)
    taper = np.cos(np.pi / 2 * lag / lags) ** 2 * np.where(lag > 0, 2, 1)
    transform = taper[:, None] * np.cos(
        np.outer(lag, np.linspace(0, np.pi, _POINTS_PER_LAG * lags + 1))
    )
    noise = np.maximum(times_matrix(noise, transform), 0)
    return WindowPower(times_matrix(of_stacks, transform), noise, fold)


def times_matrix(values: Floats, matrix: Floats) -> Floats:
    """`values @ matrix` in the values' precision. One product is faster than one for each node."""
    product = values.reshape(-1, len(matrix)) @ matrix.astype(values.dtype)
    return product.reshape(*values.shape[:-1], -1)


def band_weight(upper: WindowPower, lower: WindowPower) -> Floats:
    """(nodes, frequencies) 0 to 1, as the inverse variance of the ratio in dB.

    It is zero wherever a stack of either window has more noise than signal, and for periods
    beyond the longest lag.
    """
    variance = np.full(upper.noise.shape, 1 / _BEST_SIGNAL_TO_NOISE)
    usable = np.indices(variance.shape)[1] >= 2 * _POINTS_PER_LAG
    for window in (upper, lower):
        mean, noise = window.mean, window.stack_noise
        usable &= (mean > noise) & (mean > _DYNAMIC_RANGE * mean.max(axis=1, keepdims=True))
        variance += ratio(noise, mean)
    return np.asarray(usable / (variance * _BEST_SIGNAL_TO_NOISE))


def detrended(curves: Floats, weight: Floats) -> Floats:
    """(nodes, curves, frequencies) less each one's weighted straight line: gain and attenuation."""
    lines = _straight_lines(weight)
    weighted, lines = (each.astype(curves.dtype) for each in (lines * weight[:, None], lines))
    return np.asarray(curves - curves @ weighted.mT @ lines)


def detrended_norm(curves: Floats, weight: Floats) -> Floats:
    """(nodes, curves) √Σ weight·`detrended`², of (curves, frequencies) that all the nodes share."""
    power = weight @ (curves**2).T
    left = power - (((_straight_lines(weight) * weight[:, None]) @ curves.T) ** 2).sum(axis=1)
    return np.asarray(np.sqrt(left * (left > 1e-12 * power)))


def _straight_lines(weight: Floats) -> Floats:
    """(nodes, 2, frequencies) a constant and a ramp, orthonormal under `weight`."""
    ramp = np.arange(weight.shape[1], dtype=float)
    ramp = ramp - ratio(weight @ ramp, weight.sum(axis=1))[:, None]
    lines = np.stack([np.ones(ramp.shape), ramp], axis=1)
    return ratio(lines, np.sqrt(np.vecdot(lines**2, weight[:, None]))[..., None])


def transfer_functions(upper: WindowPower, lower: WindowPower) -> Floats:
    """(nodes, stacks, lags + 1) Wiener filters from the upper autocorrelations to the lower.

    Each is the inverse transform of P_lower/(P_upper + white noise), and is even in lag. Their
    mean over a node's stacks is 1 at zero lag.
    """
    white = _WIENER_WHITE * upper.mean.max(axis=1, keepdims=True) + upper.stack_noise
    response = ratio(lower.stacks, np.maximum(upper.stacks, 0) + white[:, None])
    lags = (response.shape[-1] - 1) // _POINTS_PER_LAG
    filters = times_matrix(response, _inverse_transform(lags))
    level = ratio((lower.fold * filters[..., 0]).sum(axis=1), lower.fold.sum(axis=1))
    return ratio(filters, level[:, None, None])


@lru_cache(maxsize=2)
def _inverse_transform(lags: int) -> Floats:
    """(frequencies, lags + 1) from a real spectrum to the first lags of its even sequence."""
    return np.fft.irfft(np.eye(_POINTS_PER_LAG * lags + 1))[:, : lags + 1].copy()


def scattering_index(filters: Floats) -> Floats:
    """How long and how loud each transfer function t rings: Σ|t|·lag / Σ lag (Willis et al.)."""
    lag = np.arange(filters.shape[-1])
    return np.asarray(np.abs(filters) @ lag / lag.sum())
