"""Stacking the traces of many super-CMPs at once, by azimuth sector and offset bin."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Bools, Floats, Ints
from fracgui.compiled import (
    Doubles1,
    Flags2,
    Indices1,
    Singles2,
    kernel,
    leaf,
)
from fracgui.dsp.small_systems import fold_and_shares
from fracgui.errors import InputError

_MOST_CELLS = 1 << 28


@dataclass(frozen=True, eq=False)
class Cells:
    """The occupied cells of each node, packed sector by sector and outwards: (nodes, stacks)."""

    sector: Ints
    ring: Ints  # offset or angle bin; -1 for padding
    stack_of_trace: Ints  # (traces,) index into the flattened (nodes, stacks)

    @classmethod
    def of(
        cls, node: Ints, sector: Ints, ring: Ints, nodes: int, rows: Ints | None = None
    ) -> "Cells":
        """Trace i has a node, and the azimuth sector and offset bin at `rows[i]`, or at i."""
        sectors, rings = int(sector.max(initial=0)) + 1, int(ring.max(initial=0)) + 1
        if (
            nodes * sectors * rings > _MOST_CELLS
            or min(sector.min(initial=0), ring.min(initial=0)) < 0
        ):
            cause = "The offsets span far too many offset bins."
            raise InputError("Offset bin", cause, "Check the offsets' unit, or widen the bins.")
        rows = np.arange(len(node)) if rows is None else rows
        cell = sector.astype(np.intp) * rings + ring
        packed, stack_of_trace = _pack(node, rows, cell, nodes, sectors * rings)
        return cls(
            np.maximum(packed, 0) // rings, np.where(packed < 0, -1, packed % rings), stack_of_trace
        )

    @property
    def follows(self) -> Bools:
        """(nodes, stacks) whether the stack before is the next nearer one of the same sector."""
        follows = np.zeros(self.ring.shape, bool)
        follows[:, 1:] = (np.diff(self.sector) == 0) & (np.diff(self.ring) == 1)
        return follows


@kernel
def _pack(
    node: Indices1, rows: Indices1, cell: Indices1, nodes: int, cells: int
) -> tuple[Ints, Ints]:
    """(nodes, stacks) the occupied cells' numbers, padded with −1, and each trace's stack."""
    place, stack = np.zeros(nodes * cells, np.int32), np.empty(len(node), np.int64)
    for trace in range(len(node)):
        stack[trace] = node[trace] * cells + cell[rows[trace]]
        place[stack[trace]] = 1
    widest = 1
    for at in range(nodes):
        count = 0
        for each in range(at * cells, (at + 1) * cells):
            count += place[each]
        widest = max(widest, count)
    packed = np.full((nodes, widest), -1)
    for at in range(nodes):
        column = 0
        for each in range(cells):
            if place[at * cells + each]:
                packed[at, column], place[at * cells + each] = each, at * widest + column
                column += 1
    for trace in range(len(node)):
        stack[trace] = place[stack[trace]]
    return packed, stack


class Stacker:
    """Means over the `used` traces of each cell. Trace i's values are row `rows[i]` of an array.

    Overlapping super-CMPs share rows, so their traces are read and conditioned only once.
    """

    def __init__(
        self, cells: Cells, used: Bools, rows: Ints, row_count: int, weight: Floats | None = None
    ) -> None:
        """`weight` is (traces,), and 1 if left out. `fold` is then the sum of the weights."""
        self._shape, self._size = cells.ring.shape, cells.ring.size
        self._stack, self._rows, self._row_count = cells.stack_of_trace, rows, row_count
        fold, self._share = _shares(
            self._stack, used if weight is None else used * weight, self._size
        )
        self.fold: Floats = fold.reshape(self._shape)

    def _checked(self, values: NDArray[Any]) -> tuple[NDArray[Any], Ints, Ints, Floats, int]:
        if len(values) != self._row_count:
            raise ValueError(f"Expected {self._row_count} rows, and got {len(values)}.")
        return values, self._rows, self._stack, self._share, self._size

    def mean(self, values: Floats) -> Floats:
        """(rows, n) values to (nodes, stacks, n) float32 means; zero in an empty stack."""
        return _add(*self._checked(values)).reshape(*self._shape, values.shape[1])

    def mean_of_live(self, samples: Floats, missing: Bools) -> tuple[Floats, Floats]:
        """(rows, n) twice, to (nodes, stacks, n) twice: the means of the samples that are not
        missing, and their fold.
        """
        found = _add_live(*self._checked(samples), missing, self.fold.ravel())
        means, fold = (each.reshape(*self._shape, samples.shape[1]) for each in found)
        return means, fold


@kernel
def _shares(stack: Indices1, weight: Doubles1, size: int) -> tuple[Floats, Floats]:
    return fold_and_shares(stack, weight, size)


@leaf
def add_rows(values: Floats, rows: Ints, stack: Ints, share: Floats, sums: Floats) -> None:
    """Add each trace's `share` of its row of `values` to its stack's row of `sums`.

    `sums` may be wider, to fill `whole_vectors`. Its spare columns then get the next row's values.
    """
    flat, columns = values.reshape(values.size), values.shape[1]
    for trace in range(len(rows)):
        if share[trace] != 0:
            first = np.uintp(rows[trace] * columns)
            row, target = flat[first:], sums[np.uintp(stack[trace])]
            weight = np.float32(share[trace])
            for k in range(min(len(target), len(row))):
                target[k] += weight * row[k]


@kernel
def _add(values: Singles2, rows: Indices1, stack: Indices1, share: Doubles1, size: int) -> Floats:
    sums = np.zeros((size, values.shape[1]), np.float32)
    add_rows(values, rows, stack, share, sums)
    return sums


@kernel
def _add_live(
    values: Singles2, rows: Indices1, stack: Indices1, share: Doubles1, size: int, missing: Flags2,
    fold: Doubles1,
) -> tuple[Floats, Floats]:  # fmt: skip
    count = values.shape[1]
    sums, live = np.zeros((size, count), np.float32), np.zeros((size, count), np.float32)
    for trace in range(len(rows)):
        row, own, weight = np.uintp(rows[trace]), np.uintp(stack[trace]), np.float32(share[trace])
        for k in range(count if weight != 0 else 0):
            counted = np.float32(0) if missing[row, k] else weight
            sums[own, k] += counted * values[row, k]
            live[own, k] += counted
    for cell in range(size):
        for k in range(count):
            sums[cell, k] = sums[cell, k] / live[cell, k] if live[cell, k] > 0 else np.float32(0)
            live[cell, k] *= np.float32(fold[cell])
    return sums, live
