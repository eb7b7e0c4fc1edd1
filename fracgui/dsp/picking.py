"""One signed amplitude per stack, from its samples in the time window."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.compiled import Doubles2, Singles3, inner, kernel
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
    is ⟨d, m⟩ / ⟨w, m⟩, where w is the stacked wavelet with a peak of 1, and m its matched filter.
    """
    window = stacks[..., MARGIN:-MARGIN]
    if measure == "value":
        return window[..., window.shape[-1] // 2].astype(float), np.zeros(fold.shape)
    if measure in ("peak", "trough"):
        sign = 1.0 if measure == "peak" else -1.0
        height, position = _highest(sign * _refined(stacks))
        return sign * height, position

    wavelet, matched = wavelet_and_filter(stacks, fold, trend, slice(MARGIN, -MARGIN))
    fine = _refined(wavelet)
    # The lobe that is strong and near the centre sets the sign: it is the one the horizon is on.
    nearness = np.cos(np.linspace(-1, 1, fine.shape[-1]) * (0.45 * np.pi)) ** 2
    lobe = np.argmax(np.abs(fine) * nearness, axis=1)[:, None]
    sign_of_lobe = np.sign(np.take_along_axis(fine, lobe, axis=1))
    height, position = _highest(sign_of_lobe * fine)
    unit = wavelet * ratio(sign_of_lobe, height[:, None])
    matched = matched[:, MARGIN:-MARGIN]
    gain = (matched * unit[:, MARGIN:-MARGIN]).sum(axis=1, keepdims=True)
    amplitude = ratio(apply(window, matched.astype(window.dtype)), gain)
    if measure == "rms":
        # The event's polarity is kept, or the sign of B_ani would mean the opposite on a trough.
        polarity = np.where((fold * amplitude).sum(axis=1, keepdims=True) < 0, -1.0, 1.0)
        amplitude = polarity * np.sqrt((window.astype(float) ** 2).mean(axis=-1))
    return amplitude, np.broadcast_to(position[:, None], fold.shape)


def wavelet_and_filter(
    stacks: Floats, fold: Floats, trend: Floats, window: slice
) -> tuple[Floats, Floats]:
    """(nodes, samples) twice: the waveform that the stacks share, of arbitrary size and sign, and
    its matched filter.

    A plain stack vanishes where the polarity reverses with offset. This wavelet is the mix of the
    intercept and gradient traces that explains the most energy in `window`.
    """
    first, end, _ = window.indices(stacks.shape[-1])
    return _wavelets_and_filters(stacks, fold, trend, first, end)


@kernel
def _wavelets_and_filters(
    stacks: Singles3, fold: Doubles2, trend: Doubles2, first: int, end: int
) -> tuple[Floats, Floats]:
    nodes, _, length = stacks.shape
    wavelets, filters, tables = (
        np.empty((nodes, length)),
        np.empty((nodes, length)),
        tables_for(length),
    )
    for node in range(nodes):
        own = transposed(stacks[node], length)
        put(wavelets[node], wavelet_of(own, fold[node], trend[node], first, end)[0])
        whitener = whitener_of(own, fold[node], trend[node], tables)
        put(filters[node], whitened(wavelets[node], whitener, tables))
    return wavelets, filters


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


class Tables(NamedTuple):
    """What whitening needs for traces of n samples."""

    taper: Floats  # (n,) Hann's
    cosines: Floats  # (n + 1, n + 1) the transform of an even sequence of period 2·n


@inner
def tables_for(count: int) -> Tables:
    """For traces of `count` samples."""
    taper, cosines = np.empty(count), np.empty((count + 1, count + 1))
    for k in range(count):
        taper[k] = math.sin(math.pi * (k + 1) / (count + 1)) ** 2
    for j in range(count + 1):
        for k in range(count + 1):
            cosines[j, k] = math.cos(math.pi * j * k / count) * (2 if 0 < k < count else 1)
    return Tables(taper, cosines)


@inner
def whitener_of(stacks: Floats, fold: Floats, trend: Floats, tables: Tables) -> Floats:
    """(2·samples − 1,) the even filter that divides by the spectrum of the noise.

    Noise is what an intercept and a gradient leave of (samples, stacks). Processing leaves it in
    the signal's own band. A plain projection relies on the middle of that band, and is then
    noisier than a single sample.
    """
    length, width = stacks.shape
    plain, tilted, inverse = _trend_sums(stacks, fold, trend)
    noise, root = np.empty(length * width), np.empty(width)
    for stack in range(width):
        root[stack] = math.sqrt(fold[stack])
    for k in range(length):
        intercept = inverse[0, 0] * plain[k] + inverse[0, 1] * tilted[k]
        gradient = inverse[1, 0] * plain[k] + inverse[1, 1] * tilted[k]
        row, taper = noise[k * width :], tables.taper[k]
        for stack in range(width):
            row[stack] = (
                (stacks[k, stack] - intercept - gradient * trend[stack]) * root[stack] * taper
            )
    autocorrelation, spectrum, peak = np.empty(length), np.empty(length + 1), 0.0
    for lag in range(length):
        autocorrelation[lag] = dot(noise[lag * width :], noise)
    for k in range(length + 1):
        spectrum[k] = dot(autocorrelation, tables.cosines[k])
        peak = max(peak, spectrum[k])
    for k in range(length + 1):
        spectrum[k] = 1 / (quotient(spectrum[k], peak) + _WHITE_SHARE)
    whitener = np.empty(2 * length - 1)
    for lag in range(length):
        value = dot(spectrum, tables.cosines[lag]) / (2 * length)
        whitener[length - 1 - lag] = whitener[length - 1 + lag] = value
    return whitener


@inner
def whitened(wavelet: Floats, whitener: Floats, tables: Tables) -> Floats:
    """The tapered `wavelet` through the `whitener`, which makes it the matched filter."""
    tapered, matched = np.empty(len(wavelet)), np.empty(len(wavelet))
    for k in range(len(wavelet)):
        tapered[k] = wavelet[k] * math.sqrt(tables.taper[k])
    for k in range(len(wavelet)):
        matched[k] = dot(tapered, whitener[len(wavelet) - 1 - k :])
    return matched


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
