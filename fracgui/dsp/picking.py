"""One signed amplitude per stack, from its samples in the time window."""

import math
from functools import lru_cache
from typing import Literal

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.compiled import Doubles2, Singles3, inner, kernel
from fracgui.dsp import resampling
from fracgui.dsp.least_squares import apply
from fracgui.dsp.small_systems import (
    dot,
    inverse_of,
    normal_of,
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
    is ⟨d, m⟩ / ⟨w, m⟩, where w is the `stacked_wavelet` with a peak of 1, and m is w `whitened`.
    """
    window = stacks[..., MARGIN:-MARGIN]
    if measure == "value":
        return window[..., window.shape[-1] // 2].astype(float), np.zeros(fold.shape)
    if measure in ("peak", "trough"):
        sign = 1.0 if measure == "peak" else -1.0
        height, position = _highest(sign * _refined(stacks))
        return sign * height, position

    wavelet = stacked_wavelet(stacks, fold, trend, slice(MARGIN, -MARGIN))
    fine = _refined(wavelet)
    # The lobe that is strong and near the centre sets the sign: it is the one the horizon is on.
    nearness = np.cos(np.linspace(-1, 1, fine.shape[-1]) * (0.45 * np.pi)) ** 2
    lobe = np.argmax(np.abs(fine) * nearness, axis=1)[:, None]
    sign_of_lobe = np.sign(np.take_along_axis(fine, lobe, axis=1))
    height, position = _highest(sign_of_lobe * fine)
    unit = wavelet * ratio(sign_of_lobe, height[:, None])
    matched = whitened(unit, stacks, fold, trend)[:, MARGIN:-MARGIN]
    gain = (matched * unit[:, MARGIN:-MARGIN]).sum(axis=1, keepdims=True)
    amplitude = ratio(apply(window, matched), gain)
    if measure == "rms":
        # The event's polarity is kept, or the sign of B_ani would mean the opposite on a trough.
        polarity = np.where((fold * amplitude).sum(axis=1, keepdims=True) < 0, -1.0, 1.0)
        amplitude = polarity * np.sqrt((window.astype(float) ** 2).mean(axis=-1))
    return amplitude, np.broadcast_to(position[:, None], fold.shape)


def stacked_wavelet(stacks: Floats, fold: Floats, trend: Floats, window: slice) -> Floats:
    """(nodes, samples) the waveform that the stacks share, of arbitrary size and sign.

    A plain stack vanishes where the polarity reverses with offset. This is the mix of the
    intercept and gradient traces that explains the most energy in `window`.
    """
    first, end, _ = window.indices(stacks.shape[-1])
    return _wavelets(stacks, fold, trend, first, end)


@kernel
def _wavelets(stacks: Singles3, fold: Doubles2, trend: Doubles2, first: int, end: int) -> Floats:
    wavelets = np.empty((len(stacks), stacks.shape[2]))
    for node in range(len(stacks)):
        own = transposed(stacks[node], stacks.shape[2])
        put(wavelets[node], wavelet_of(own, fold[node], trend[node], first, end)[0])
    return wavelets


@inner
def wavelet_of(
    stacks: Floats, fold: Floats, trend: Floats, first: int, end: int
) -> tuple[Floats, float]:
    """The `stacked_wavelet` of (samples, stacks), and the energy that it explains."""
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


def whitened(wavelet: Floats, stacks: Floats, fold: Floats, trend: Floats) -> Floats:
    """The wavelet divided by the spectrum of the noise, which makes it the matched filter.

    Processing leaves noise in the signal's own band. A plain projection relies on the middle of
    that band, and is then noisier than a single sample.
    """
    count, waves = stacks.shape[-1], _fourier(stacks.shape[-1])
    power = ((_noise_products(stacks, fold, trend) @ waves) * waves).sum(axis=1)
    power = power.reshape(len(fold), 2, -1).sum(axis=1)
    weight = 1 / (ratio(power, power.max(axis=1, keepdims=True)) + _WHITE_SHARE)
    return np.fft.irfft(np.fft.rfft(wavelet * _taper(count) ** 0.5, 2 * count) * weight)[:, :count]


@kernel
def _noise_products(stacks: Singles3, fold: Doubles2, trend: Doubles2) -> Floats:
    """(nodes, samples, samples) Σ fold·n·nᵀ, of what an intercept and a gradient leave."""
    nodes, _, length = stacks.shape
    products = np.empty((nodes, length, length))
    for node in range(nodes):
        noise, weight, x = transposed(stacks[node], length), fold[node], trend[node]
        plain, tilted, inverse = _trend_sums(noise, weight, x)
        for k in range(length):
            intercept = inverse[0, 0] * plain[k] + inverse[0, 1] * tilted[k]
            gradient = inverse[1, 0] * plain[k] + inverse[1, 1] * tilted[k]
            for stack in range(len(weight)):
                noise[k, stack] -= intercept + gradient * x[stack]
        put(products[node], normal_of(noise, weight))
    return products


def _taper(count: int) -> Floats:
    return np.hanning(count + 2)[1:-1]


@lru_cache(maxsize=8)
def _fourier(count: int) -> Floats:
    """Tapers, pads to twice the length and transforms: for short windows, faster than an FFT."""
    waves = np.fft.rfft(np.diag(_taper(count)), 2 * count)
    return np.hstack([waves.real, waves.imag])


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
