"""One signed amplitude per stack, from its samples in the time window."""

import math
from functools import lru_cache
from typing import Literal

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.compiled import Doubles1, Doubles2, Singles3, inner, kernel
from fracgui.dsp import resampling
from fracgui.dsp.least_squares import apply
from fracgui.dsp.small_systems import (
    dot,
    inverse_of,
    put,
    quotient,
    transposed,
    weighted_square,
)

Measure = Literal["projection", "value", "peak", "trough", "rms"]

MARGIN = resampling.HALF_TAPS  # samples needed beyond each end of the window
# Of the noise's peak power. It keeps whitening to a factor of about ten, so that the edges of
# the band, where the wavelet is least stable with offset, never take over.
_WHITE_SHARE = 0.1
_FINE = 4  # extremes are sought on a grid this much finer than the samples


def pick_amplitudes(
    stacks: Floats, fold: Floats, trend: Floats, measure: Measure
) -> tuple[Floats, Floats]:
    """Amplitudes, and where they were taken in samples from the centre: each (nodes, stacks).

    `stacks` is (nodes, stacks, odd window + 2·MARGIN); `trend` is sin²θ or its like. A projection
    is ⟨d, m⟩ / ⟨w, m⟩, where w is the stacked wavelet with a peak of 1, and m is w `whitened`.
    """
    window = stacks[..., MARGIN:-MARGIN]
    if measure == "value":
        return window[..., window.shape[-1] // 2].astype(float), np.zeros(fold.shape)
    if measure in ("peak", "trough"):
        sign = 1.0 if measure == "peak" else -1.0
        height, position = _highest(sign * _refined(stacks))
        return sign * height, position

    wavelet, noise = wavelet_and_noise(stacks, fold, trend, slice(MARGIN, -MARGIN))
    fine = _refined(wavelet)
    # The lobe that is strong and near the centre sets the sign: it is the one the horizon is on.
    nearness = np.cos(np.linspace(-1, 1, fine.shape[-1]) * (0.45 * np.pi)) ** 2
    lobe = np.argmax(np.abs(fine) * nearness, axis=1)[:, None]
    sign_of_lobe = np.sign(np.take_along_axis(fine, lobe, axis=1))
    height, position = _highest(sign_of_lobe * fine)
    unit = wavelet * ratio(sign_of_lobe, height[:, None])
    matched = whitened(unit, noise)[:, MARGIN:-MARGIN]
    gain = (matched * unit[:, MARGIN:-MARGIN]).sum(axis=1, keepdims=True)
    amplitude = ratio(apply(window, matched.astype(window.dtype)), gain)
    if measure == "rms":
        # The event's polarity is kept, or the sign of B_ani would mean the opposite on a trough.
        polarity = np.where((fold * amplitude).sum(axis=1, keepdims=True) < 0, -1.0, 1.0)
        amplitude = polarity * np.sqrt((window.astype(float) ** 2).mean(axis=-1))
    return amplitude, np.broadcast_to(position[:, None], fold.shape)


def wavelet_and_noise(
    stacks: Floats, fold: Floats, trend: Floats, window: slice
) -> tuple[Floats, Floats]:
    """(nodes, samples) twice: the waveform that the stacks share, of arbitrary size and sign, and
    the autocorrelation of the tapered noise: what an intercept and a gradient leave.

    A plain stack vanishes where the polarity reverses with offset. This wavelet is the mix of the
    intercept and gradient traces that explains the most energy in `window`.
    """
    first, end, _ = window.indices(stacks.shape[-1])
    return _wavelets_and_noise(stacks, fold, trend, _taper(stacks.shape[-1]), first, end)


@kernel
def _wavelets_and_noise(
    stacks: Singles3, fold: Doubles2, trend: Doubles2, taper: Doubles1, first: int, end: int
) -> tuple[Floats, Floats]:
    nodes, width, length = stacks.shape
    wavelets, autocorrelations = np.empty((nodes, length)), np.empty((nodes, length))
    for node in range(nodes):
        noise, x, root = transposed(stacks[node], length), trend[node], np.empty(width)
        put(wavelets[node], wavelet_of(noise, fold[node], x, first, end)[0])
        plain, tilted, inverse = _trend_sums(noise, fold[node], x)
        for stack in range(width):
            root[stack] = math.sqrt(fold[node, stack])
        for k in range(length):
            intercept = inverse[0, 0] * plain[k] + inverse[0, 1] * tilted[k]
            gradient = inverse[1, 0] * plain[k] + inverse[1, 1] * tilted[k]
            for stack in range(width):
                left = noise[k, stack] - intercept - gradient * x[stack]
                noise[k, stack] = left * root[stack] * taper[k]
        for lag in range(length):
            autocorrelations[node, lag] = dot(noise[lag:].ravel(), noise.ravel())
    return wavelets, autocorrelations


@inner
def wavelet_of(
    stacks: Floats, fold: Floats, trend: Floats, first: int, end: int
) -> tuple[Floats, float]:
    """The stacked wavelet of (samples, stacks), and the energy that it explains."""
    length = len(stacks)
    plain, tilted, inverse = _trend_sums(stacks, fold, trend)
    one, other = plain[first:end], tilted[first:end]
    pp, pt, tt = dot(one, one), dot(one, other), dot(other, other)
    # The leading eigenvector of the 2×2 matrix of explained energy, in closed form.
    a, b = inverse[0, 0] * pp + inverse[0, 1] * pt, inverse[0, 0] * pt + inverse[0, 1] * tt
    c, d = inverse[1, 0] * pp + inverse[1, 1] * pt, inverse[1, 0] * pt + inverse[1, 1] * tt
    largest = (a + d) / 2 + math.sqrt(abs(((a - d) / 2) ** 2 + b * c))
    of_plain, of_tilted = (
        (largest - d, c) if abs(largest - d) > abs(largest - a) else (b, largest - a)
    )
    peak = 0.0
    for k in range(length):
        plain[k] = of_plain * plain[k] + of_tilted * tilted[k]
        if first <= k < end:
            peak = max(peak, abs(plain[k]))
    for k in range(length):
        plain[k] = quotient(plain[k], peak)
    return plain, a + d


@inner
def _trend_sums(stacks: Floats, fold: Floats, trend: Floats) -> tuple[Floats, Floats, Floats]:
    """Σ fold·d and Σ fold·trend·d at each sample, and the inverse normal matrix of (1, trend)."""
    plain, tilted, normal = np.empty(len(stacks)), np.empty(len(stacks)), np.empty((2, 2))
    for k in range(len(stacks)):
        total = moment = 0.0
        for stack in range(len(fold)):
            total += fold[stack] * stacks[k, stack]
            moment += fold[stack] * stacks[k, stack] * trend[stack]
        plain[k], tilted[k] = total, moment
    total = 0.0
    for stack in range(len(fold)):
        total += fold[stack]
    normal[0, 0], normal[1, 1] = total, weighted_square(trend, fold)
    normal[0, 1] = normal[1, 0] = dot(fold, trend)
    return plain, tilted, inverse_of(normal)


def whitened(wavelet: Floats, noise: Floats) -> Floats:
    """The wavelet divided by the spectrum of the noise, which makes it the matched filter.

    Processing leaves noise in the signal's own band. A plain projection relies on the middle of
    that band, and is then noisier than a single sample. `noise` is its autocorrelation.
    """
    count = wavelet.shape[-1]
    power = 2 * np.fft.rfft(noise, 2 * count).real - noise[..., :1]
    weight = 1 / (ratio(power, power.max(axis=-1, keepdims=True)) + _WHITE_SHARE)
    spectrum = np.fft.rfft(wavelet * _taper(count) ** 0.5, 2 * count)
    return np.fft.irfft(spectrum * weight)[..., :count]


@lru_cache(maxsize=8)
def _taper(count: int) -> Floats:
    return np.hanning(count + 2)[1:-1]


def _refined(traces: Floats) -> Floats:
    """The window, without its margins, on the finer grid."""
    return traces @ _refiner(traces.shape[-1])


@lru_cache(maxsize=8)
def _refiner(count: int) -> Floats:
    position = MARGIN + np.arange((count - 2 * MARGIN - 1) * _FINE + 1) / _FINE
    spikes = np.eye(count, dtype=np.float32)
    return resampling.interpolated(spikes, np.tile(position, (count, 1)))


def _highest(fine: Floats) -> tuple[Floats, Floats]:
    """The maximum along the last axis, and its position in samples from the centre."""
    position = (np.argmax(fine, axis=-1) - (fine.shape[-1] - 1) / 2) / _FINE
    return fine.max(axis=-1).astype(float), position
