"""Offset-vector tiles: traces of neighbouring bins that share their noise after migration."""

import numpy as np

from fracgui.arrays import Floats, Ints, edges_of
from fracgui.compiled import Doubles1, Flags1, Indices1, Singles1, Singles2, kernel
from fracgui.dsp.small_systems import (
    add_combination,
    dot,
    inverse_of,
    normal_of,
    put,
    quotient,
    transposed,
)


def tiles_of(
    node: Ints, rows: Ints, offset_m: Floats, azimuth_deg: Floats, middle: tuple[Ints, Ints]
) -> Ints:
    """For each trace, the row that stands for its tile: of its node's middle bin, the nearest.

    Traces come node after node, each with one of the `rows` of `offset_m` and `azimuth_deg`.
    Nearness is that of the offset vectors. `middle` is (nodes,) twice: the rows at which that bin
    begins and ends. If it is empty, every trace is a tile by itself.
    """
    azimuth = np.radians(azimuth_deg)
    east, north = offset_m * np.sin(azimuth), offset_m * np.cos(azimuth)
    return _nearest(east, north, rows, edges_of(node, len(middle[0])), *middle)


@kernel
def _nearest(
    east: Singles1, north: Singles1, rows: Indices1, edges: Indices1, first: Indices1, end: Indices1
) -> Ints:
    nearest = np.empty(len(rows), np.int64)
    for node in range(len(edges) - 1):
        own = rows[edges[node] : edges[node + 1]]
        x, y = np.empty(len(own), np.float32), np.empty(len(own), np.float32)
        least, found = np.empty(len(own), np.float32), np.empty(len(own), np.int32)
        for k, row in enumerate(own):
            x[k], y[k], least[k], found[k] = east[row], north[row], np.inf, row
        for seed in range(first[node], end[node]):
            seed_x, seed_y, number = east[seed], north[seed], np.int32(seed)
            for k in range(len(own)):
                across, along = x[k] - seed_x, y[k] - seed_y
                distance = across * across + along * along
                found[k] = number if distance < least[k] else found[k]
                least[k] = min(least[k], distance)
        put(nearest[edges[node] : edges[node + 1]], found)
    return nearest


@kernel
def shared_noise(samples: Singles2, smooth: Singles2, tile: Indices1, edges: Indices1) -> Floats:
    """(gathers,) the correlation, between traces of one tile, of what a smooth fit leaves.

    Each gather's (traces, samples) reach from one of the `edges` to the next, and are fitted by the
    (traces, terms) `smooth`. Tiles are numbered from 0 up, across all the gathers.
    """
    correlation, count = np.empty(len(edges) - 1), np.zeros(len(tile))
    for trace in range(len(tile)):
        count[tile[trace]] += 1
    terms, length = smooth.shape[1], samples.shape[1]
    residual, sums = np.empty(length), np.zeros((len(tile), length))
    for gather in range(len(correlation)):
        first, end = edges[gather], edges[gather + 1]
        design, products, power = transposed(smooth[first:end], terms), 0.0, 0.0
        inverse = inverse_of(normal_of(design, np.ones(end - first)))
        projected, fitted = np.zeros((terms, length)), np.zeros((terms, length))
        for term in range(terms):
            add_combination(design[term], samples[first:end], projected[term])
        for term in range(terms):
            add_combination(inverse[term], projected, fitted[term])
        for trace in range(first, end):
            for k in range(length):
                residual[k] = -samples[trace, k]  # its sign does not matter
            add_combination(smooth[trace], fitted, residual)
            others = sums[tile[trace]]
            products += 2 * dot(residual, others)
            power += dot(residual, residual) * (count[tile[trace]] - 1)
            for k in range(length):
                others[k] += residual[k]
        correlation[gather] = quotient(products, power)
    return correlation


@kernel
def tile_weights(tile: Indices1, used: Flags1, edges: Indices1, correlation: Doubles1) -> Floats:
    """(traces,) 1 / (1 + ρ·(n − 1)), the worth of each of n `used` traces that share a `tile`.

    Each node's traces reach from one of the `edges` to the next, and it has a `correlation` ρ.
    """
    weight, last = np.empty(len(tile)), 0
    for each in tile:
        last = max(last, each)
    count = np.zeros(last + 1)
    for node in range(len(edges) - 1):
        own = range(edges[node], edges[node + 1])
        for trace in own:
            count[tile[trace]] += used[trace]
        for trace in own:
            weight[trace] = 1 / (1 + correlation[node] * max(count[tile[trace]] - 1, 0))
        for trace in own:
            count[tile[trace]] = 0
    return weight
