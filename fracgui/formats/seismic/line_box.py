"""Binning by line numbers during the scan, so that no position is held for each trace.

This serves a large survey on a regular grid. Any other is binned from whole columns, which takes
four times the memory.
"""

import threading
from collections.abc import Sequence

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.formats.seismic.file_set import sampled_traces
from fracgui.formats.seismic.layout import SeismicFile
from fracgui.formats.seismic.scan import Columns, read_columns
from fracgui.formats.seismic.scheme import Scheme
from fracgui.formats.seismic.seismic_options import SeismicOptions
from fracgui.survey.binning import MAX_BINS, Binning, BinningError, TracePositions, bin_by_lines

FROM_TRACES = 250_000  # a smaller survey's columns take under 15 MB
_POSITIONS_KEPT = 20_000
_BLOCK_TRACES = 1 << 16
_LINES = ("inline", "crossline")


class LineBox:
    """Cells for the lines that a sample of the headers shows, with a margin on every side."""

    def __init__(self, lines: Sequence[range], scheme: Scheme, traces: int) -> None:
        self._lines, self._scheme = lines, scheme
        self._every = max(traces // _POSITIONS_KEPT, 1)
        self._shape = len(lines[0]), len(lines[1])
        self._seen = np.zeros(self._shape, bool)
        self._cdp = np.full(self._seen.size, -1, np.int32)
        self._positions: dict[int, Floats] = {}  # by chunk: rows of inline, crossline, x and y
        self._overflowed = False
        self._lock = threading.Lock()

    @classmethod
    def around(
        cls, files: Sequence[SeismicFile], scheme: Scheme, options: SeismicOptions
    ) -> "LineBox | None":
        """None unless the survey is large, and the sample lies on a regular grid."""
        traces = sum(file.records.count for file in files)
        if (
            traces < FROM_TRACES
            or options.rebins
            or not scheme.place
            or not all(map(scheme.fields.get, _LINES))
        ):
            return None
        parts = [
            read_columns(file.headers(some), scheme, file, index)
            for index, (file, some) in enumerate(zip(files, sampled_traces(files), strict=True))
        ]
        rows = np.concatenate([_rows(part, np.flatnonzero(_usable(part))) for part in parts])
        if (binning := _regular(rows, scheme)) is None:
            return None
        lines = [_widened(each) for each in (binning.grid.inlines, binning.grid.crosslines)]
        return cls(lines, scheme, traces) if len(lines[0]) * len(lines[1]) <= MAX_BINS else None

    def reduce(self, columns: Columns, place: int) -> Columns:
        """A chunk's columns, with one `cell` in place of its line numbers, CDP and position."""
        usable, cell = _usable(columns), np.zeros(len(columns["live"]), np.int32)
        inside = usable.copy()
        for name, lines in zip(_LINES, self._lines, strict=True):
            index = columns[name] - np.int32(lines.start)
            if lines.step > 1:
                index, off_step = np.divmod(index, lines.step)
                inside &= off_step == 0
            inside &= (index >= 0) & (index < len(lines))
            cell = cell * np.int32(len(lines)) + index
        cell[~inside] = -1
        ends = np.flatnonzero(np.append(cell[1:] != cell[:-1], True) & inside)
        # At random, since every nth trace could be the same one of each gather.
        some = np.random.default_rng(place).integers(len(cell), size=len(cell) // self._every + 1)
        with self._lock:
            self._overflowed |= not np.array_equal(inside, usable)
            self._seen.ravel()[cell[ends]] = True
            if "cdp" in columns:
                np.maximum.at(self._cdp, cell[ends], columns["cdp"][ends])
            self._positions[place] = _rows(columns, some[inside[some]])
        dropped = (*_LINES, "cdp", "x", "y")
        kept = {name: each for name, each in columns.items() if name not in dropped}
        return kept | {"cell": cell}

    def binning(self, cell: Ints) -> tuple[Binning, Ints | None] | None:
        """The bins, written over `cell`, and each bin's CDP; None if the survey is not regular."""
        if self._overflowed or not self._seen.any():
            return None
        # The kept positions place the grid, and one cell of each line makes it span them all.
        rows, columns = (
            np.flatnonzero(self._seen.any(axis=1)),
            np.flatnonzero(self._seen.any(axis=0)),
        )
        spanning = (
            np.r_[rows, self._seen.argmax(axis=0)[columns]],
            np.r_[self._seen.argmax(axis=1)[rows], columns],
        )
        numbers = [
            lines.start + lines.step * at for lines, at in zip(self._lines, spanning, strict=True)
        ]
        unplaced = np.column_stack([*numbers, np.full((len(numbers[0]), 2), np.nan)])
        kept = [self._positions[place] for place in sorted(self._positions)]
        if (found := _regular(np.concatenate([*kept, unplaced]), self._scheme)) is None:
            return None
        grid = found.grid
        own = (
            (np.array(lines) - box.start) // box.step
            for lines, box in zip((grid.inlines, grid.crosslines), self._lines, strict=True)
        )
        cell_of_bin = np.ravel_multi_index(np.ix_(*own), self._shape).ravel()
        bin_of_cell = np.full(self._seen.size + 1, -1, np.int32)  # the last is for cell -1
        bin_of_cell[cell_of_bin] = np.arange(grid.size)
        for start in range(0, len(cell), _BLOCK_TRACES):
            block = cell[start : start + _BLOCK_TRACES]
            block[:] = bin_of_cell[block]
        cdp = self._cdp[cell_of_bin]
        return Binning(grid, cell), cdp if (cdp > 0).any() else None


def _usable(columns: Columns) -> Bools:
    return np.asarray(columns["live"] & columns["placed"])


def _rows(columns: Columns, chosen: Ints) -> Floats:
    return np.column_stack([columns[name][chosen] for name in (*_LINES, "x", "y")])


def _widened(lines: range) -> range:
    """A sample misses the outermost lines, where the fold is low."""
    margin = (len(lines) // 4 + 20) * lines.step
    return range(lines.start - margin, lines.stop + margin, lines.step)


def _regular(rows: Floats, scheme: Scheme) -> Binning | None:
    """The binning of rows of inline, crossline, x and y, if it gives no warning."""
    inline, crossline = rows[:, :2].T.astype(np.int32)
    at = TracePositions(rows[:, 2], rows[:, 3], scheme.frame.map_unit)
    try:
        found = bin_by_lines(inline, crossline, np.ones(len(rows), bool), at)
    except BinningError:
        return None
    return None if found.warnings or found.grid.crooked_xy is not None else found
