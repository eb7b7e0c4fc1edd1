"""Offset-vector tiles: traces of neighbouring bins that share their noise after migration."""

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, edges_of, ratio
from fracgui.compiled import Flags1, Indices1, Singles1, kernel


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
    nearest, least = np.arange(len(east)), np.full(len(east), np.inf)
    for node in range(len(edges) - 1):
        for seed in range(edges[node], edges[node + 1]):
            if is_seed[seed]:
                for trace in range(edges[node], edges[node + 1]):
                    distance = (east[trace] - east[seed]) ** 2 + (north[trace] - north[seed]) ** 2
                    if distance < least[trace]:
                        nearest[trace], least[trace] = seed, distance
    return nearest


def shared_noise(residual: Floats, tile: Ints) -> float:
    """The correlation of (traces, samples) residuals between traces of one tile."""
    member = np.unique(tile)[:, None] == tile
    sums, energy = member @ residual, member @ np.vecdot(residual, residual)
    return float(ratio((sums**2).sum() - energy.sum(), (member.sum(axis=1) - 1) @ energy))


def tile_weights(tile: Ints, used: Bools, correlation: Floats) -> Floats:
    """(traces,) 1 / (1 + ρ·(n − 1)), the worth of each of n traces whose noise correlates by ρ."""
    others = np.maximum(np.bincount(tile, used)[tile] - 1, 0)
    return np.asarray(1 / (1 + correlation * others))
