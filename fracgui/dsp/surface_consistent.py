"""Gains and statics that belong to sources and receivers (Taner and Koehler, 1981).

A trace's log gain against its pilot (see `pilot_match`), and likewise its delay, is modelled as

    y = source term + receiver term + a line in offset for its pilot + its tile's azimuthal terms.

The last two are not kept. They take up what belongs to the rock, so that the station terms do not:
without the slope, stations that are seen at a narrow range of offset would absorb the AVO.
"""

import copy
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, edges_of, ratio
from fracgui.compiled import Doubles1, Indices1, Singles1, Singles2, inner, kernel
from fracgui.dsp.small_systems import MAD_TO_SIGMA, put
from fracgui.progress import Progress, no_progress
from fracgui.threads import in_parallel

_OUTLIER_SIGMAS = 3.0
_TOLERANCE = 1e-3
_TRIALS = 4
_BLOCK_TRACES = 100_000  # a thread's share. It is fixed, so that no sum depends on their number
_DEPENDENT = 1e-6  # a term with less of its power left by the terms before it is left out


class _Block(NamedTuple):
    """The traces of some whole tiles. The rock's terms are orthonormal under the `weight`."""

    stations: Indices1  # those that its traces have
    source: Indices1  # among those
    receiver: Indices1
    pilot: Indices1  # numbered from 0 up
    pilots: int
    tile_edges: Indices1
    weight: Doubles1
    level: Singles1  # the two terms of its pilot's line
    slope: Singles1
    azimuthal: Singles2  # (terms, traces) those of its tile

    @classmethod
    def of(
        cls, stations: Ints, pilot: Ints, offset_m: Floats, tile: Ints, azimuthal: Floats,
        weight: Floats,
    ) -> "_Block":  # fmt: skip
        """By Gram-Schmidt: each term is freed of those before it, and scaled."""
        pilot, tile = pilot - pilot.min(), tile - tile[0]
        total = np.bincount(pilot, weight)
        centred = offset_m - ratio(np.bincount(pilot, weight * offset_m), total)[pilot]
        spread = np.bincount(pilot, weight * centred**2)
        spread *= spread > total  # offsets within a metre have no slope
        level, slope = np.sqrt(ratio(1.0, [total, spread]))[:, pilot]
        line = np.array([level, slope * centred], np.float32)
        terms = np.empty(azimuthal.T.shape, np.float32)
        own, among = np.unique(stations, return_inverse=True)
        source, receiver = among.reshape(2, -1)
        pilots, edges = len(total), edges_of(tile, tile[-1] + 1)
        block = cls(own, source, receiver, pilot, pilots, edges, weight, line[0], line[1], terms)
        for term, values in enumerate(azimuthal.T):
            left = _without_rock(values, block._replace(azimuthal=terms[:term]))
            power, before = (np.bincount(tile, weight * each**2) for each in (left, values))
            terms[term] = left * np.sqrt(ratio(power > _DEPENDENT * before, power))[tile]
        return block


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
        progress: Progress = no_progress,
    ) -> None:
        """`stations` is (2, traces): each one's source and receiver, numbered as one series.

        `azimuthal` is (traces, terms). Traces are sorted by `tile`, and no pilot spans two.
        `progress` is told of each pass over the traces, and so can stop a solution.
        """
        self._stations, self._weight, self._progress = stations, weight, progress
        self._count = int(stations.max()) + 1
        evenly = np.linspace(0, len(tile), len(tile) // _BLOCK_TRACES + 1, False, dtype=int)
        edges = [*np.unique(np.searchsorted(tile, tile[evenly])), len(tile)]
        runs = [slice(*ends) for ends in pairwise(edges)]

        def block(run: slice) -> tuple[slice, _Block]:
            own = pilot[run], offset_m[run], tile[run], azimuthal[run], weight[run]
            return run, _Block.of(stations[:, run], *own)

        self._blocks = in_parallel(block, runs, progress)

    def _of_blocks(self, work: Callable[[slice, _Block], Floats]) -> list[Floats]:
        return in_parallel(lambda each: work(*each), self._blocks, self._progress)

    def without_rock(self, values: Floats) -> Floats:
        """(traces,) `values` less what the pilots' and the tiles' terms explain of them."""
        return np.concatenate(self._of_blocks(lambda run, block: _without_rock(values[run], block)))

    def rock_pattern(self, values: Floats) -> float:
        """The weighted RMS of what the tiles' azimuthal terms explain of (traces,) `values`."""
        pattern = self.without_azimuthal_terms().without_rock(values) - self.without_rock(values)
        return float(np.sqrt(ratio(self._weight @ pattern**2, self._weight.sum())))

    def without_azimuthal_terms(self) -> "StationModel":
        """The model for rock that has no azimuthal pattern."""
        plain = copy.copy(self)
        plain._blocks = [(run, b._replace(azimuthal=b.azimuthal[:0])) for run, b in self._blocks]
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

        left, noise = (
            self.tempered(residual) if noise is None else (self.without_rock(residual), noise)
        )
        damping = (noise + 1e-12) / np.maximum(prior_variance, 1e-12)

        def by_station(values: Floats) -> Floats:
            sums = (np.bincount(kind, values, len(applied)) for kind in self._stations)
            return np.asarray(sum(sums))

        def normal(terms: Floats) -> Floats:
            total = damping * terms
            parts = self._of_blocks(lambda _, block: _normal(terms[block.stations], block))
            for (_, block), part in zip(self._blocks, parts, strict=True):
                total[block.stations] += part
            return np.asarray(total)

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
def _without_rock(values: Doubles1, block: _Block) -> Floats:
    left = np.empty(len(values))
    put(left, values)
    _take_rock_off(left, block)
    return left


@kernel
def _normal(terms: Doubles1, block: _Block) -> Floats:
    """AᵀWPA·`terms`, of the block's own stations."""
    left, sums = np.empty(len(block.weight)), np.zeros(len(terms))
    for trace in range(len(left)):
        left[trace] = terms[np.uintp(block.source[trace])] + terms[np.uintp(block.receiver[trace])]
    _take_rock_off(left, block)
    for trace in range(len(left)):
        sums[np.uintp(block.source[trace])] += block.weight[trace] * left[trace]
        sums[np.uintp(block.receiver[trace])] += block.weight[trace] * left[trace]
    return sums


@inner
def _take_rock_off(values: Floats, block: _Block) -> None:
    _, _, _, pilot, pilots, tile_edges, weight, level, slope, azimuthal = block
    lines = np.zeros((pilots, 2))
    for trace in range(len(values)):
        at, weighted = np.uintp(pilot[trace]), weight[trace] * values[trace]
        lines[at, 0] += weighted * level[trace]
        lines[at, 1] += weighted * slope[trace]
    for trace in range(len(values)):
        at = np.uintp(pilot[trace])
        values[trace] -= lines[at, 0] * level[trace] + lines[at, 1] * slope[trace]
    for tile in range(len(tile_edges) - 1):
        first, end = tile_edges[tile], tile_edges[tile + 1]
        own, own_weight = values[first:end], weight[first:end]
        for term in range(len(azimuthal)):
            column, size = azimuthal[term][first:end], 0.0
            for k in range(len(own)):
                size += own_weight[k] * own[k] * column[k]
            for k in range(len(own)):
                own[k] -= size * column[k]
