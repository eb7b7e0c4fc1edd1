"""Offset-vector tiles: traces of neighbouring bins that share their noise after migration."""

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, edges_of
from fracgui.compiled import Flags1, Indices1, Singles1, Singles2, kernel
from fracgui.dsp.small_systems import (
    add_combination,
    dot,
    inverse_of,
    normal_of,
    quotient,
    transposed,
)


def tiles_of(
    node: Ints, bin_row: Ints, offset_m: Floats, azimuth_deg: Floats, middle_row: Ints
) -> Ints:
    """For each trace, the one that stands for its tile: of its node's middle bin, the nearest.

    Traces come node after node. Nearness is that of the offset vectors. `middle_row` is (nodes,);
    if that bin is empty, every trace is a tile by itself.
    """
    azimuth = np.radians(azimuth_deg)
    east, north = offset_m * np.sin(azimuth), offset_m * np.cos(azimuth)
    return _nearest(east, north, bin_row == middle_row[node], edges_of(node, len(middle_row)))


@kernel
def _nearest(east: Singles1, north: Singles1, is_seed: Flags1, edges: Indices1) -> Ints:
    nearest, least = np.arange(len(east)), np.full(len(east), np.inf, np.float32)
    for node in range(len(edges) - 1):
        own = slice(edges[node], edges[node + 1])
        x, y, found, distances = east[own], north[own], nearest[own], least[own]
        for seed in range(own.start, own.stop):
            seed_x, seed_y = east[seed], north[seed]
            for k in range(len(x) if is_seed[seed] else 0):
                across, along = x[k] - seed_x, y[k] - seed_y
                distance = across * across + along * along
                found[k] = seed if distance < distances[k] else found[k]
                distances[k] = min(distances[k], distance)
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


def tile_weights(tile: Ints, used: Bools, correlation: Floats) -> Floats:
    """(traces,) 1 / (1 + ρ·(n − 1)), the worth of each of n traces whose noise correlates by ρ."""
    others = np.maximum(np.bincount(tile, used)[tile] - 1, 0)
    return np.asarray(1 / (1 + correlation * others))
