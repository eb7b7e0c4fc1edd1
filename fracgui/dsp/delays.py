"""The delay that each stack keeps after alignment: the picks of the moveout methods."""

import math

import numpy as np

from fracgui.arrays import Bools, Floats
from fracgui.compiled import Doubles2, Doubles3, Flags2, Singles3, inner, kernel
from fracgui.dsp.picking import MARGIN, Tables, tables_for, wavelet_of, whitened, whitener_of
from fracgui.dsp.resampling import add_shifted
from fracgui.dsp.small_systems import (
    dot,
    fit_live_rows,
    put,
    quotient,
    transposed,
)

_HALF_STEP = 0.125  # samples, of the difference that stands for a derivative


@kernel
def change_with_delay(wavelets: Doubles2) -> Floats:
    """−w′ per sample of (nodes, samples), and zero within `picking.MARGIN` of each end."""
    changes = np.empty(wavelets.shape)
    for node in range(len(wavelets)):
        put(changes[node], _change_of(wavelets[node].copy()))
    return changes


@inner
def _change_of(wavelet: Floats) -> Floats:
    change = np.zeros(len(wavelet))
    for lag in (-_HALF_STEP, _HALF_STEP):
        add_shifted(wavelet, MARGIN + lag, -0.5 / lag, change[MARGIN:-MARGIN])
    return change


@kernel
def remaining_delays(
    stacks: Singles3, fold: Doubles2, terms: Doubles3, follows: Flags2
) -> tuple[Floats, Floats, Floats]:
    """How late each nearly aligned stack still is, in samples, and the weight of that delay.

    Also (nodes,) the event's energy over the noise's, as a χ². `stacks` holds the window, and
    `picking.MARGIN` more samples at each end. `terms` are the `alignment.moveout_terms`.

    Each stack is split as A·w − A·Δt·w′ by the matched filters of the stacked wavelet w and of w′.
    """
    delay, weight, clarity = np.empty(fold.shape), np.empty(fold.shape), np.empty(len(fold))
    length = stacks.shape[2]
    tables = tables_for(length)
    for node in range(len(fold)):
        own = transposed(stacks[node], length), fold[node].copy(), transposed(terms[node], 3)
        late, worth, clarity[node] = delays_of(*own, follows[node].copy(), tables)
        put(delay[node], late)
        put(weight[node], worth)
    return delay, weight, clarity


@inner
def delays_of(
    stacks: Floats, fold: Floats, terms: Floats, follows: Bools, tables: Tables
) -> tuple[Floats, Floats, float]:
    """`remaining_delays` of one node: (samples, stacks), with (3, stacks) `terms`."""
    count, farthest = len(fold), 0.0
    for stack in range(count):
        farthest = max(farthest, terms[0, stack])
    smooth = np.ones((4, count))
    for term in range(3):
        for stack in range(count):
            smooth[term + 1, stack] = quotient(terms[term, stack], farthest)
    amplitude, lateness = _split(stacks, fold, smooth[1], tables)

    # Dividing by a noisy amplitude would make wild delays. So a stack's own is trusted only as
    # far as the misfit of a smooth surface exceeds the scatter between neighbours.
    _, _, residual, variance = fit_live_rows(smooth, amplitude, fold)
    scatter, pairs = 0.0, 0
    for stack in range(1, count):
        if follows[stack] and fold[stack] != 0 and fold[stack - 1] != 0:
            pair_fold = fold[stack] * fold[stack - 1] / (fold[stack] + fold[stack - 1])
            scatter += pair_fold * (residual[stack] - residual[stack - 1]) ** 2
            pairs += 1
    noise_share = min(quotient(scatter / pairs if pairs else math.inf, variance), 1.0)
    weight, energy = np.empty(count), 0.0
    for stack in range(count):
        expected = amplitude[stack] - noise_share * residual[stack]
        lateness[stack] = quotient(lateness[stack], expected)
        weight[stack] = fold[stack] * expected**2
        energy += weight[stack]
    return lateness, weight, energy / variance if variance else math.inf


@inner
def _split(stacks: Floats, fold: Floats, trend: Floats, tables: Tables) -> tuple[Floats, Floats]:
    """A and A·Δt of each of (samples, stacks)."""
    end = len(stacks) - MARGIN
    wavelet = wavelet_of(stacks, fold, trend, MARGIN, end)[0]
    slope, whitener = _change_of(wavelet), whitener_of(stacks, fold, trend, tables)
    of_wavelet = whitened(wavelet, whitener, tables)[MARGIN:end]
    of_slope = whitened(slope, whitener, tables)[MARGIN:end]
    a, b = dot(of_wavelet, wavelet[MARGIN:]), dot(of_wavelet, slope[MARGIN:])
    c, d = dot(of_slope, wavelet[MARGIN:]), dot(of_slope, slope[MARGIN:])
    amplitude, lateness = np.zeros(len(fold)), np.zeros(len(fold))
    for k in range(end - MARGIN):
        along = quotient(d * of_wavelet[k] - b * of_slope[k], a * d - b * c)
        across = quotient(a * of_slope[k] - c * of_wavelet[k], a * d - b * c)
        for stack in range(len(fold)):
            amplitude[stack] += along * stacks[MARGIN + k, stack]
            lateness[stack] += across * stacks[MARGIN + k, stack]
    return amplitude, lateness
