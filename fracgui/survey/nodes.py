"""Super-CMPs: blocks of bins, laid on a regular lattice from the first bin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.survey.grid import BinGrid


@dataclass(frozen=True)
class NodeLattice:
    """Blocks of `size` bins every `step` bins, both (inlines, crosslines), cut at the far edges.

    Nodes are numbered `row * columns + column`.
    """

    grid: BinGrid
    size: tuple[int, int]
    step: tuple[int, int]

    @cached_property
    def _edges(self) -> tuple[tuple[Ints, Ints], tuple[Ints, Ints]]:
        """For rows and for columns: the first bin of each block, and the one past its last."""

        def along(axis: int) -> tuple[Ints, Ints]:
            bins, size, step = self.grid.shape[axis], self.size[axis], self.step[axis]
            first = np.arange(0, min(bins, max(bins - size + step, 1)), step)
            return first, np.minimum(first + size, bins)

        return along(0), along(1)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows of nodes, and of columns."""
        return len(self._edges[0][0]), len(self._edges[1][0])

    @property
    def count(self) -> int:
        """The number of nodes."""
        return self.shape[0] * self.shape[1]

    def block(self, nodes: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """First row, end row, first column and end column of the bins of each node."""
        row, column = np.divmod(nodes, self.shape[1])
        (top, bottom), (left, right) = self._edges
        return top[row], bottom[row], left[column], right[column]

    def members(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Every bin of `nodes`, node after node, and the position in `nodes` that it belongs to."""
        top, bottom, left, right = (edge[:, None, None] for edge in self.block(nodes))
        row = top + np.arange(min(self.size[0], self.grid.shape[0]))[:, None]
        column = left + np.arange(min(self.size[1], self.grid.shape[1]))
        inside = (row < bottom) & (column < right)
        return (row * self.grid.shape[1] + column)[inside], np.nonzero(inside)[0]

    def _middle_bins(self, nodes: Ints) -> tuple[Ints, Ints]:
        """The two bins that the centre lies midway between; the same one for odd sizes."""
        top, bottom, left, right = self.block(nodes)
        columns = self.grid.shape[1]
        return (
            (top + bottom - 1) // 2 * columns + (left + right - 1) // 2,
            (top + bottom) // 2 * columns + (left + right) // 2,
        )

    def centre_bin(self, nodes: Ints) -> Ints:
        """The middle bin of each node; for even sizes, the one just before the centre."""
        return self._middle_bins(nodes)[0]

    def centre_xy(self, nodes: Ints) -> Floats:
        """(nodes, 2)."""
        low, high = self._middle_bins(nodes)
        return (self.grid.bin_xy[low] + self.grid.bin_xy[high]) / 2

    @cached_property
    def all_centres_xy(self) -> Floats:
        """(nodes, 2) the `centre_xy` of every node."""
        return self.centre_xy(np.arange(self.count))

    def lines(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Inline and crossline of the centre; for even sizes, of the bin just before it."""
        return self.grid.line_numbers(self.centre_bin(nodes))

    def nearest(self, row: float, column: float) -> int:
        """The node whose centre is nearest a fractional bin row and column."""
        node_row, node_column = (
            int(np.argmin(np.abs((first + end - 1) / 2 - position)))
            for (first, end), position in zip(self._edges, (row, column), strict=True)
        )
        return node_row * self.shape[1] + node_column

    def nearest_to(self, other: "NodeLattice") -> Ints:
        """For each node of another lattice on the same grid, the nearest node of this one."""
        rows, columns = (
            np.abs((first + end)[:, None] - (other_first + other_end)).argmin(axis=0)
            for (first, end), (other_first, other_end) in zip(
                self._edges, other._edges, strict=True
            )
        )
        return np.asarray(rows[:, None] * self.shape[1] + columns).ravel()

    def at_lines(self, inline: float, crossline: float) -> int:
        """The node nearest an inline and a crossline."""
        return self.nearest(*self.grid.cells_of_lines(np.array([inline, crossline])))

    def at_xy(self, x: float, y: float) -> int | None:
        """The node at a map position, or None more than a block outside the survey."""
        if self.grid.crooked_xy is not None:
            distance = np.hypot(*(self.grid.crooked_xy - (x, y)).T)
            closest = int(np.nanargmin(distance))
            radius = max(self.size) * np.hypot(*self.grid.column_step)
            found = self.nearest(*divmod(closest, self.grid.shape[1]))
            return found if distance[closest] <= radius else None
        position = np.array(self.grid.row_column(x, y))
        beyond = np.maximum(-position, position - np.subtract(self.grid.shape, 1))
        return None if (beyond > self.size).any() else self.nearest(*position)

    def moved(self, node: int, rows: int, columns: int) -> int:
        """The node so many rows and columns on, stopping at the edges."""
        row, column = np.clip(
            np.add(divmod(node, self.shape[1]), (rows, columns)), 0, np.subtract(self.shape, 1)
        )
        return int(row * self.shape[1] + column)

    def outline_xy(self, node: int) -> tuple[Floats, Floats]:
        """The closed outline of a node's bins."""
        nodes = np.array([node])
        top, bottom, left, right = (int(edge[0]) for edge in self.block(nodes))
        x, y = self.grid.lattice_xy(
            np.array([top, top, bottom, bottom, top]) - 0.5,
            np.array([left, right, right, left, left]) - 0.5,
        )
        centre = self.centre_xy(nodes)[0]  # differs from the lattice's on a crooked line
        return x - x[:4].mean() + centre[0], y - y[:4].mean() + centre[1]

    @cached_property
    def cells(self) -> BinGrid:
        """The nodes as a grid of their own, one step wide each: what a map is drawn on."""
        grid = self.grid
        size = np.minimum(self.size, grid.shape)
        step = np.where(np.equal(self.shape, 1), size, self.step)
        x, y = grid.lattice_xy(*(size - 1) / 2)
        crooked = None if grid.crooked_xy is None else self.all_centres_xy
        return BinGrid(
            range(self.shape[0]),
            range(self.shape[1]),
            (float(x), float(y)),
            (grid.row_step[0] * int(step[0]), grid.row_step[1] * int(step[0])),
            (grid.column_step[0] * int(step[1]), grid.column_step[1] * int(step[1])),
            grid.unit,
            crooked,
        )

    def tiles(self, nodes_per_tile: int) -> list[Ints]:
        """All nodes, in near-square groups: neighbours share traces, and lie close in the file."""
        rows = min(max(round(nodes_per_tile**0.5), 1), self.shape[0])
        columns = max(nodes_per_tile // rows, 1)
        numbers = np.arange(self.count).reshape(self.shape)
        return [
            tile.ravel()
            for strip in np.array_split(numbers, -(-self.shape[0] // rows))
            for tile in np.array_split(strip, -(-self.shape[1] // columns), axis=1)
        ]
