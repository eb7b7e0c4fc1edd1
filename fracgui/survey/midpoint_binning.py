"""Binning traces that have no line numbers, by midpoint or by CDP number."""

from collections.abc import Sequence

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.survey.binning import (
    Binning,
    BinningError,
    TracePositions,
    bin_by_lines,
    check_grid_size,
    group_centres,
    without_strays,
)
from fracgui.survey.grid import BinGrid
from fracgui.survey.lattice import Lattice, find_lattice, find_line_lattice, middle_and_axes


def bin_by_midpoint(
    at: TracePositions, live: Bools, size_m: Sequence[float] = (), azimuth_deg: float | None = None
) -> Binning | None:
    """Bins of `size_m` (along and across the inlines), which run towards `azimuth_deg`.

    Either is taken from the midpoints' own lattice if it is not given. None if there is no
    size and the midpoints show none.
    """
    kept, xy_m = _located(at, live)
    natural = find_lattice(xy_m) or find_line_lattice(xy_m)
    if natural is not None:
        natural = _oriented(natural, xy_m, azimuth_deg)
    if not size_m and natural is None:
        return None
    if natural is not None and not size_m and azimuth_deg is None:
        return _on_lattice(natural, xy_m, kept, live, at)

    if azimuth_deg is None:
        along = natural.steps[1] if natural else _tightest_direction(xy_m)
        azimuth_deg = float(np.degrees(np.arctan2(*along)) % 180)
    east, north = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    axes = np.array([[-north, east], [east, north]])
    natural_size = np.hypot(*natural.steps.T) if natural else np.zeros(2)
    size = np.array([size_m[-1], size_m[0]]) if size_m else natural_size
    # The first edge lies where a natural bin's does, so that no cluster of midpoints is cut.
    centres = (
        xy_m if natural is None else natural.node + natural.index(xy_m).round() @ natural.steps
    )
    corner, far_corner = np.quantile(centres @ axes.T, [1e-4, 1 - 1e-4], axis=0, method="nearest")
    if natural:
        corner -= np.minimum(natural_size, size) / 2
    else:
        corner -= (size - (far_corner - corner) % size) / 2
    lattice = Lattice((corner + size / 2) @ axes, axes * size[:, None])
    return _on_lattice(lattice, xy_m, kept, live, at)


def bin_by_cdp(cdp: Ints, at: TracePositions, live: Bools) -> Binning | None:
    """A 3D grid or a 2D line of the CDPs. None if the numbers do not follow the map."""
    kept, xy_m = _located(at, live)
    numbers, member = np.unique(cdp[kept], return_inverse=True)
    centres = group_centres(member, xy_m)
    gaps = np.diff(numbers.astype(np.int64))
    if not len(gaps):
        return None
    jumps = np.hypot(*np.diff(centres, axis=0).T) / (gaps / gaps.min())
    typical, length = np.median(jumps), np.hypot(*np.ptp(centres, axis=0))
    flybacks = np.count_nonzero(jumps > max(0.25 * length, 1.8 * typical))
    advances = 0.1 < typical <= length * max(0.05, 3 / len(numbers))
    plainly_a_line = advances and not flybacks and jumps.sum() < 1.8 * length
    if not plainly_a_line and (lattice := find_lattice(centres)) is not None:
        index = lattice.index(centres).round()
        if len(np.unique(index, axis=0)) > 0.9 * len(index):
            # CDPs count along an inline first.
            usual = np.abs(index - np.median(index, axis=0)).sum(axis=1) < len(index)
            design = np.c_[np.ones(len(index)), index][usual]
            rate = np.linalg.lstsq(design, np.arange(len(index))[usual])[0][1:]
            steps = (lattice.steps * np.where(rate < 0, -1, 1)[:, None])[np.argsort(-np.abs(rate))]
            return _on_lattice(Lattice(lattice.node, steps), centres[member], kept, live, at)
    return bin_by_lines(np.ones_like(cdp), cdp, live, at) if advances and flybacks <= 2 else None


def are_separate_lines(cdp: Ints, part: Ints, at: TracePositions, live: Bools) -> bool:
    """Whether the parts of a survey use the same CDP numbers for different places."""
    kept, xy_m = _located(at, live)
    keys, member = np.unique(cdp[kept].astype(np.int64) << 16 | part[kept], return_inverse=True)
    shared = np.diff(keys >> 16) == 0
    apart_m = np.hypot(*np.diff(group_centres(member, xy_m), axis=0)[shared].T)
    return bool(shared.sum() > 0.2 * len(keys) and np.median(apart_m) > 20)


def _located(at: TracePositions, live: Bools) -> tuple[Bools, Floats]:
    kept = live & np.isfinite(at.x) & np.isfinite(at.y)
    if not kept.any():
        raise BinningError("None of its traces has a usable position.")
    return kept, np.c_[at.x[kept], at.y[kept]] * at.metres_per_unit()


def _oriented(lattice: Lattice, xy_m: Floats, azimuth_deg: float | None) -> Lattice:
    """Steps as (row, column). Inlines run the long way, eastwards, and count up to their left."""
    steps = lattice.steps
    azimuths = (np.degrees(np.arctan2(*steps.T)) + 0.5) % 180
    if azimuth_deg is None:
        rows, columns, _ = _nodes(lattice, xy_m)
        along = int(np.lexsort((azimuths, [-np.ptp(rows), -np.ptp(columns)]))[0])
    else:
        along = int(np.abs(np.cos(np.radians(azimuths - azimuth_deg))).argmax())
    column, row = steps[along], steps[1 - along]
    if (np.degrees(np.arctan2(*column)) + 0.5) % 360 >= 180:
        column = -column
    return Lattice(lattice.node, np.array([row * np.sign(np.linalg.det([column, row])), column]))


def _tightest_direction(xy_m: Floats) -> Floats:
    """The long side of the smallest rectangle around the points."""
    middle, _ = middle_and_axes(xy_m)
    some = xy_m[:: max(len(xy_m) // 5000, 1)] - middle
    angles = np.radians(np.arange(0, 180, 0.5))
    directions = np.c_[np.sin(angles), np.cos(angles)]
    extent = np.ptp(np.quantile(some @ directions.T, [0.002, 0.998], axis=0), axis=0)
    across = np.roll(extent, len(angles) // 2)
    direction: Floats = directions[np.where(extent >= across, extent * across, np.inf).argmin()]
    return direction


def _nodes(lattice: Lattice, xy_m: Floats) -> tuple[Ints, Ints, Bools]:
    """The nearest node of each point that is no stray, and which points those are."""
    rows, columns = np.clip(lattice.index(xy_m), -1e9, 1e9).round().astype(np.int64).T
    inside = without_strays(columns, without_strays(rows, np.ones(len(rows), bool)))
    return rows[inside], columns[inside], inside


def _on_lattice(
    lattice: Lattice, xy_m: Floats, kept: Bools, live: Bools, at: TracePositions
) -> Binning:
    rows, columns, inside = _nodes(lattice, xy_m)
    first = np.array([rows.min(), columns.min()])
    shape = int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1
    check_grid_size(*shape, len(rows))
    bins = np.full(len(kept), -1, np.int32)
    bins[np.flatnonzero(kept)[inside]] = (rows - first[0]) * shape[1] + columns - first[1]
    vectors = np.vstack([lattice.node + first @ lattice.steps, lattice.steps])
    origin, row_step, column_step = (
        (float(x), float(y)) for x, y in vectors / at.metres_per_unit()
    )
    inlines, crosslines = range(1, shape[0] + 1), range(1, shape[1] + 1)
    grid = BinGrid(inlines, crosslines, origin, row_step, column_step, at.unit)
    lost = np.count_nonzero(live) - len(rows)
    warning = f"Traces whose position is blank or far from all others are left out: {lost:,}."
    return Binning(grid, bins, (warning,) if lost else ())
