"""Gains and statics that belong to sources and receivers (Taner and Koehler, 1981).

Each trace is compared with a pilot, the mean of the other traces at its midpoint and offset.
Its log gain, and likewise its delay, is then modelled as

    y = source term + receiver term + a line in offset for its pilot + its tile's azimuthal terms.

The last two are not kept. They take up what belongs to the rock, so that the station terms do not:
without the slope, stations that are seen at a narrow range of offset would absorb the AVO.
"""

import copy
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, edges_of, ratio
from fracgui.compiled import Doubles1, Doubles2, Doubles3, Flags2, Indices1, Singles2, kernel
from fracgui.dsp import least_squares as ls
from fracgui.dsp.small_systems import MAD_TO_SIGMA

_FEWEST_IN_PILOT = 4
_LEAST_COHERENCE = 0.1  # the mean correlation with the pilot; noise alone stays below it
_BEST_PRECISION = 0.03  # of one trace's log gain: a pilot is never the trace's exact waveform
SAMPLES_PER_DATUM = 4  # band-limited noise has one independent value in about so many samples
_OUTLIER_SIGMAS = 3.0
_TOLERANCE = 1e-3
_TRIALS = 4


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
    sums, folds = np.zeros((pilots, length)), np.zeros((pilots, length))
    for trace in range(traces):
        total, fold, values, absent = (
            sums[pilot[trace]],
            folds[pilot[trace]],
            samples[trace],
            missing[trace],
        )
        for k in range(length):
            total[k] += values[k] * (not absent[k])
            fold[k] += not absent[k]
    lags = max(search, 1)
    found, products, others = np.zeros((5, traces)), np.empty(2 * lags + 1), np.empty(length)
    for trace in range(traces):
        total, fold, values, absent = (
            sums[pilot[trace]],
            folds[pilot[trace]],
            samples[trace],
            missing[trace],
        )
        count, energy, power, neighbours = 0, 0.0, 0.0, 0.0
        for k in range(length):
            usable = fold[k] > _FEWEST_IN_PILOT and not absent[k] and lags <= k < length - lags
            others[k] = (total[k] - values[k]) / max(fold[k] - 1, 1) * usable
            count += usable
            energy += others[k] ** 2
            power += np.float64(values[k]) ** 2 * usable
        if count < 4 * SAMPLES_PER_DATUM or energy == 0 or power == 0:
            continue
        for k in range(length - 1):
            neighbours += others[k] * others[k + 1]
        inside = others[lags : length - lags]
        for lag in range(2 * lags + 1):
            moved, product = values[lag:], 0.0
            for k in range(len(inside)):
                product += inside[k] * moved[k]
            products[lag] = product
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


class StationModel:
    """The least-squares problem for one set of traces and weights."""

    def __init__(
        self,
        stations: Ints,
        pilot: Ints,
        offset_m: Floats,
        tile: Ints,
        azimuthal: Floats,
        weight: Floats,
    ) -> None:
        """`stations` is (2, traces): each one's source and receiver, numbered as one series.

        `azimuthal` is (traces, terms). Traces are sorted by `tile`, and no pilot spans two.
        """
        self._stations, self._pilot, self._tile, self._weight = stations, pilot, tile, weight
        self._count = int(stations.max()) + 1
        total = np.bincount(pilot, weight)
        centred = offset_m - ratio(np.bincount(pilot, weight * offset_m), total)[pilot]
        # Within each pilot these two are orthonormal. Offsets within a metre have no slope.
        spread = np.bincount(pilot, weight * centred**2)
        scales = np.sqrt(ratio(1.0, [total, spread * (spread > total)]))[:, pilot]
        self._line = np.column_stack([scales[0], scales[1] * centred])
        self._azimuthal = np.zeros(azimuthal.shape, np.float32)
        self._inverse: Floats = np.zeros((tile[-1] + 1, azimuthal.shape[1], azimuthal.shape[1]))
        self._azimuthal = np.column_stack([self.without_rock(term) for term in azimuthal.T]).astype(
            np.float32
        )
        edges = edges_of(tile, tile[-1] + 1)
        normals = [
            ls.normal_matrix(self._azimuthal[first:end].astype(float), weight[first:end])
            for first, end in pairwise(edges)
        ]
        self._inverse = ls.invert(np.array(normals) * (1 + 1e-6 * np.eye(azimuthal.shape[1])))

    def without_rock(self, values: Floats) -> Floats:
        """(traces,) `values` less what the pilots' and the tiles' terms explain of them."""
        given = self._pilot, self._line, self._tile, self._azimuthal, self._inverse
        return _project(values, self._weight, *given)

    def rock_pattern(self, values: Floats) -> float:
        """The weighted RMS of what the tiles' azimuthal terms explain of (traces,) `values`."""
        pattern = self.without_azimuthal_terms().without_rock(values) - self.without_rock(values)
        return float(np.sqrt(ratio(self._weight @ pattern**2, self._weight.sum())))

    def without_azimuthal_terms(self) -> "StationModel":
        """The model for rock that has no azimuthal pattern."""
        plain = copy.copy(self)
        plain._inverse = np.zeros(self._inverse.shape)
        return plain

    def pattern_of_errors(self, prior_variance: Floats) -> float:
        """The `rock_pattern` of the errors of `solve`, by trials on stations drawn at random.

        A saddle across all the stations looks like azimuthal anisotropy, so the stations' share of
        it is known only from their prior.
        """
        rng, none, squares = np.random.default_rng(0), np.zeros(len(prior_variance)), []
        for _ in range(_TRIALS):
            true = np.sqrt(prior_variance) * rng.standard_normal(len(none))
            values = true[self._stations].sum(axis=0)
            values += ratio(rng.standard_normal(len(values)), np.sqrt(self._weight))
            error = true - self.solve(values, none, prior_variance, noise=1.0)
            squares.append(self.rock_pattern(error[self._stations].sum(axis=0)) ** 2)
        return float(np.sqrt(np.mean(squares)))

    def tempered(self, values: Floats) -> tuple[Floats, float]:
        """`without_rock`, cut off at 3σ, and σ² at unit weight."""
        left, root = self.without_rock(values), np.sqrt(self._weight)
        sigma = MAD_TO_SIGMA * float(np.median(np.abs(left * root)[root > 0]))
        limit = ratio(_OUTLIER_SIGMAS * sigma, root)
        return self.without_rock(np.clip(left, -limit, limit)), sigma**2

    def station_variance(self, values: Floats, half: Bools) -> tuple[Floats, Floats]:
        """(2,) the variance of the source and of the receiver terms, and each over its error.

        It is the covariance between a station's means in two halves of the traces, far enough
        apart to share no noise.
        """
        left, variance, sigmas = self.tempered(values)[0], np.zeros(2), np.zeros(2)
        for kind, station in enumerate(self._stations):
            index = 2 * station + half
            weights = np.bincount(index, self._weight, 2 * self._count).reshape(-1, 2)
            sums = np.bincount(index, self._weight * left, 2 * self._count).reshape(-1, 2)
            pair_weight = ratio(weights.prod(axis=1), weights.sum(axis=1))
            products = pair_weight * ratio(sums, weights).prod(axis=1)
            variance[kind] = np.maximum(ratio(products.sum(), pair_weight.sum()), 0)
            sigmas[kind] = ratio(products.sum(), np.sqrt((products**2).sum()))
        return variance, sigmas

    def solve(
        self, residual: Floats, applied: Floats, prior_variance: Floats, noise: float | None = None
    ) -> Floats:
        """(stations,) terms, given what is left of the traces once the terms `applied` are off.

        It solves (AᵀWPA + σ²/prior_variance)·m = AᵀWP·y by conjugate gradients, where A picks a
        trace's two stations and P is `without_rock`. The prior keeps a station with few traces
        near zero, and so too any smooth pattern that cannot be told from the rock. σ² is `noise`,
        or else taken from the residual.
        """
        from scipy.sparse.linalg import LinearOperator, cg

        source, receiver = self._stations
        left, noise = (
            self.tempered(residual) if noise is None else (self.without_rock(residual), noise)
        )
        damping = (noise + 1e-12) / np.maximum(prior_variance, 1e-12)

        def by_station(values: Floats) -> Floats:
            sums = (np.bincount(kind, values, len(applied)) for kind in self._stations)
            return np.asarray(sum(sums))

        def normal(terms: Floats) -> Floats:
            return (
                by_station(self._weight * self.without_rock(terms[source] + terms[receiver]))
                + damping * terms
            )

        shape, diagonal = (len(applied),) * 2, by_station(self._weight) + damping
        change, _ = cg(
            LinearOperator(shape, normal, dtype=float),
            by_station(self._weight * left) - damping * applied,
            rtol=_TOLERANCE,
            maxiter=200,
            M=LinearOperator(shape, lambda terms: terms / diagonal, dtype=float),
        )
        return np.asarray((applied + change) * (prior_variance > 0))


@kernel
def _project(
    values: Doubles1,
    weight: Doubles1,
    pilot: Indices1,
    line: Doubles2,
    tile: Indices1,
    azimuthal: Singles2,
    inverse: Doubles3,
) -> Floats:
    terms = azimuthal.shape[1]
    on_line, sums = np.zeros((pilot.max() + 1, 2)), np.zeros((len(inverse), terms))
    for trace in range(len(values)):
        weighted = weight[trace] * values[trace]
        for term in range(2):
            on_line[pilot[trace], term] += weighted * line[trace, term]
        for term in range(terms):
            sums[tile[trace], term] += weighted * azimuthal[trace, term]
    fitted = np.zeros(sums.shape)
    for at in range(len(inverse)):
        for term in range(terms):
            for other in range(terms):
                fitted[at, term] += inverse[at, term, other] * sums[at, other]
    left = values.copy()
    for trace in range(len(values)):
        for term in range(2):
            left[trace] -= on_line[pilot[trace], term] * line[trace, term]
        for term in range(terms):
            left[trace] -= fitted[tile[trace], term] * azimuthal[trace, term]
    return left
