"""A trace's gain and delay against its pilot, the mean of the others at its place and offset."""

import math
from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.compiled import Flags2, Indices1, Singles2, kernel
from fracgui.dsp.small_systems import dot

SAMPLES_PER_DATUM = 4  # band-limited noise has one independent value in about so many samples

_FEWEST_IN_PILOT = 4
_LEAST_COHERENCE = 0.1  # the mean correlation with the pilot; noise alone stays below it
_BEST_PRECISION = 0.03  # of one trace's log gain: a pilot is never the trace's exact waveform


@dataclass(frozen=True, eq=False)
class PilotMatch:
    """How traces differ from their pilots. Every array is (traces,)."""

    log_gain: Floats
    delay: Floats  # in samples, positive if late
    weight: Floats  # about the inverse variance of the log gain; zero if nothing was measured
    log_noise: Floats  # of what the pilot leaves, over the mean for that pilot


def match_pilots(
    samples: Floats, missing: Bools, pilot: Ints, pilots: int, search: int
) -> PilotMatch:
    """Compare (traces, samples) with the mean of the others that have the same `pilot` number.

    The cross-correlation's peak is sought `search` samples each way. With `search` 0, gain and
    delay are linear estimates, which noise does not bias, for traces that are nearly right.
    """
    gain, delay, coherence, count, noise = _match(samples, missing, pilot, pilots, search)
    measured = count > 0

    def pilot_mean(values: Floats) -> Floats:
        sums = np.bincount(pilot, values * measured, pilots)
        return np.asarray(ratio(sums, np.bincount(pilot, measured, pilots))[pilot])

    shared = np.clip(pilot_mean(coherence), 0, 0.999)
    variance = ratio(SAMPLES_PER_DATUM * (1 - shared**2), count * shared**2, np.inf)
    weight = (shared > _LEAST_COHERENCE) / (variance + _BEST_PRECISION**2)
    log_gain = np.log(np.maximum(gain, 0.1)) if search else gain - 1
    log_noise = np.log(np.maximum(noise, 1e-60)) / 2
    return PilotMatch(log_gain, delay, weight, log_noise - pilot_mean(log_noise))


@kernel
def _match(samples: Singles2, missing: Flags2, pilot: Indices1, pilots: int, search: int) -> Floats:
    """(5, traces) gain, delay, correlation, the samples compared, and the residual's power."""
    traces, length = samples.shape
    sums, shares, lags = np.zeros((pilots, length)), np.zeros((pilots, length)), max(search, 1)
    for trace in range(traces):
        own = np.uintp(pilot[trace])
        for k in range(length):
            sums[own, k] += samples[trace, k] * (not missing[trace, k])
            shares[own, k] += not missing[trace, k]
    for fold in shares:  # from each sample's fold to the share of each other trace
        for k in range(length):
            usable = fold[k] > _FEWEST_IN_PILOT and lags <= k < length - lags
            fold[k] = 1 / (fold[k] - 1) if usable else 0.0
    found, products = np.zeros((5, traces)), np.empty(2 * lags + 1)
    values, others = np.empty(length), np.empty(length)
    for trace in range(traces):
        own, count, power = np.uintp(pilot[trace]), 0, 0.0
        for k in range(length):
            share = 0.0 if missing[trace, k] else shares[own, k]
            values[k] = samples[trace, k]
            others[k] = (sums[own, k] - values[k]) * share
            count += share > 0
            power += values[k] ** 2 if share > 0 else 0.0
        energy, neighbours = dot(others, others), dot(others[1:], others)
        if count < 4 * SAMPLES_PER_DATUM or energy == 0 or power == 0:
            continue
        for lag in range(2 * lags + 1):
            products[lag] = dot(others[lags : length - lags], values[lag:])
        best = lags
        for lag in range(1, 2 * lags):
            if products[lag] > products[best]:
                best = lag
        # The correlation is taken as a cosine of the pilot's own mean frequency.
        omega = math.acos(min(max(neighbours / energy, 0.0), 0.9999))
        in_phase = products[best] / energy
        quadrature = (products[best + 1] - products[best - 1]) / (2 * energy * math.sin(omega))
        if search and in_phase > 0:
            gain, phase = math.hypot(in_phase, quadrature), math.atan2(quadrature, in_phase)
        else:
            gain, phase = in_phase, quadrature
        found[0, trace], found[1, trace] = gain, best - lags + phase / omega
        found[2, trace], found[3, trace] = min(gain * math.sqrt(energy / power), 1.0), count
        found[4, trace] = max(power - gain * gain * energy, 0.01 * power) / count
    return found
