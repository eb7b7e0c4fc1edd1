"""Reading many small gathers at once, for corrections that need more than one super-CMP."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracgui.arrays import Bools, Complexes, Floats, Ints, ratio
from fracgui.dsp import alignment
from fracgui.dsp.local_dip import local_dips
from fracgui.dsp.pooled_moveout import pooled_moveout
from fracgui.inversion.coverage import sector_of
from fracgui.survey import editing, ray_corrections
from fracgui.survey.conditioning import Conditioned, Conditioning, read_conditioned
from fracgui.survey.editing import Use
from fracgui.survey.nodes import NodeLattice
from fracgui.survey.stacking import Cells, Stacker
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.selection import Selection, select_traces

RING_M = 100.0  # the waveform changes little over this much offset
LARGEST_SHIFT_MS = 48.0

_TRACES_PER_PATCH = 300  # enough for an AVOA fit with curvature, and for a pilot in each ring
_POOLED_SECTORS = 12  # enough for cos4φ


@dataclass(frozen=True)
class Datum:
    """What a correction's windows hang from, and how their traces are read."""

    horizon: str | None  # None for windows at a constant time
    conditioning: Conditioning

    @classmethod
    def of(cls, study: Study, settings: PickSettings) -> "Datum":
        """The datum of the window that `settings` pick in."""
        name = settings.horizon or next(iter(study.horizons), "")
        conditioning = replace(settings.conditioning, zeros_are_missing=True)
        return cls(name if settings.time_ms is None else None, conditioning)


def window_below_datum(settings: PickSettings) -> float:
    """How far the centre of the picking window lies below its `Datum`."""
    return settings.shift_ms + (settings.time_ms or 0.0)


def block_of_traces(study: Study, traces: float, least_m: float = 0.0) -> tuple[int, int]:
    """Inlines and crosslines of a near-square block that holds about so many traces."""
    grid, fold = study.geometry.grid, study.geometry.fold
    bins = traces * grid.size / max(fold.sum(), 1)
    if grid.unit != "bin" and min(grid.shape) > 1:
        bins = max(bins, least_m**2 / math.prod(grid.spacing_m))
    rows = min(math.ceil(math.sqrt(bins)), grid.shape[0])
    return rows, min(math.ceil(bins / rows), grid.shape[1])


class Tiling:
    """The survey cut evenly into tiles, and each tile into patches: gathers of a few bins."""

    def __init__(self, study: Study, tile_size: tuple[int, int]) -> None:
        size = block_of_traces(study, _TRACES_PER_PATCH)
        self.patches = NodeLattice(study.geometry.grid, size, size)
        counts = np.maximum(np.rint(np.divide(study.geometry.grid.shape, tile_size)), 1)
        self.shape = tuple(np.minimum(counts, self.patches.shape).astype(int).tolist())
        self.count = math.prod(self.shape)
        self._edges = [
            np.rint(np.linspace(0, patches, tiles + 1)).astype(int)
            for patches, tiles in zip(self.patches.shape, self.shape, strict=True)
        ]
        self._fold = study.geometry.fold

    def occupied(self) -> list[int]:
        """The tiles that hold traces."""
        fold = self._fold.reshape(self.patches.grid.shape)
        for axis, (edges, size) in enumerate(zip(self._edges, self.patches.size, strict=True)):
            fold = np.add.reduceat(fold, size * edges[:-1], axis, np.int64)
        tiles: list[int] = np.flatnonzero(fold).tolist()
        return tiles

    def patches_of(self, tile: int, most_traces: float) -> tuple[Ints, Bools]:
        """A tile's occupied patches, thinned to `most_traces`, and which half each is in."""
        rows, columns = (
            np.arange(edges[at], edges[at + 1])
            for edges, at in zip(self._edges, divmod(tile, self.shape[1]), strict=True)
        )
        patches = (rows[:, None] * self.patches.shape[1] + columns).ravel()
        bins, owner = self.patches.members(patches)
        fold = np.bincount(owner, self._fold[bins], len(patches))
        # At random, but always the same: every nth patch could fall in step with the lines.
        order = np.random.default_rng(0).permutation(np.flatnonzero(fold))
        kept = np.sort(patches[order[np.cumsum(fold[order]) - fold[order] < most_traces]])
        return kept, np.arange(len(kept)) >= len(kept) / 2

    def nearest_tiles(self, bins: Ints) -> tuple[Ints, Floats]:
        """(bins, 4) the tiles around each bin, and their weights in bilinear interpolation."""
        rows, columns = self.patches.grid.rows_columns(bins)
        (row, row_weight), (column, column_weight) = self._sides
        tiles = row[rows, :, None] * self.shape[1] + column[columns, None]
        weights = row_weight[rows, :, None] * column_weight[columns, None]
        return tiles.reshape(-1, 4), weights.reshape(-1, 4)

    @cached_property
    def _sides(self) -> list[tuple[Ints, Floats]]:
        """For each row of bins, and then each column: the two of tiles around it, and weights."""
        sides = []
        for count, edges, size in zip(
            self.patches.grid.shape, self._edges, self.patches.size, strict=True
        ):
            centres = size * (edges[1:] + edges[:-1]) / 2 - 0.5
            between = np.interp(np.arange(count), centres, np.arange(len(centres)))
            low, high = np.floor(between), np.ceil(between)
            sides.append(
                (np.c_[low, high].astype(np.intp), np.c_[1 - between + low, between - low])
            )
        return sides


@dataclass(frozen=True, eq=False)
class PatchTraces:
    """The traces of some patches that lie within an angle. Arrays are (traces,)."""

    selection: Selection
    rows: Ints  # of the selection
    patch: Ints
    direction: Complexes  # exp(2iφ)
    lattice: NodeLattice  # of the patches

    @classmethod
    def select(
        cls, study: Study, datum: Datum, lattice: NodeLattice, patches: Ints, below: float,
        max_angle_deg: float,
    ) -> "PatchTraces":  # fmt: skip
        """For a window `below` the datum. The user's exclusions play no part in the terms."""
        settings = PickSettings.model_construct(
            super_cmp=lattice.size, horizon=datum.horizon or "", shift_ms=below,
            time_ms=0.0 if datum.horizon is None else None, max_angle_deg=max_angle_deg,
        )  # fmt: skip
        selection = select_traces(replace(study, excluded=np.zeros(0, np.intp)), settings, patches)
        wanted = selection.use == Use.USED
        patch, places = selection.members_among(wanted)
        rows = np.flatnonzero(wanted)[places]
        return cls(selection, rows, patch, selection.direction[rows], lattice)

    @property
    def offset_m(self) -> Floats:
        """Source to receiver."""
        return self.selection.offset_m[self.rows]

    @property
    def ring(self) -> Ints:
        """The offset bin."""
        return (self.offset_m / RING_M).astype(np.intp)

    @cached_property
    def places(self) -> Ints:
        """(traces, 2) the row and the column of each one's bin, within its patch."""
        of_bins = np.transpose(self.lattice.grid.rows_columns(self.selection.bins))
        return np.asarray((of_bins % self.lattice.size)[self.selection.bin_row[self.rows]])

    def read(
        self, study: Study, datum: Datum, first: int, count: int, shift: Floats,
        gain: Floats | None = None,
    ) -> Conditioned:  # fmt: skip
        """`count` samples from `first` after the window's centre, taken `shift` later."""
        start = self.selection.centre_ms[self.rows] + first * study.axis.step_ms + shift
        request, overburden = self.selection.request(self.rows, start), self.selection.overburden
        return read_conditioned(
            study.survey.traces, request, count, datum.conditioning, overburden, gain
        )

    def sound(self, rms: Floats) -> Bools:
        """Which traces are neither dead nor noise bursts."""
        patches = len(self.selection.fold)
        return ~np.logical_or(*editing.judge_levels(self.patch, self.offset_m, rms, patches))

    def moveout_terms(self, axis: TimeAxis) -> Floats:
        """(traces, 8) the shift, in the axis's unit, that each term of Q gives."""
        scale = self.selection.shift_per_moveout(axis)[self.rows]
        return ray_corrections.moveout_terms(self.offset_m, self.direction) * scale[:, None]

    def pooled_moveout(
        self, samples: Floats, weight: Floats, terms: Floats, group: Ints, half: int
    ) -> Floats:
        """(groups, 8) the moveout of each group's traces together, in samples per unit of `terms`.

        The window is the middle 2·`half` + 1 of `samples`, and `alignment.MARGIN` more lie beyond
        the shifts.
        """
        sector = sector_of(self.selection.azimuth_deg[self.rows], _POOLED_SECTORS)
        shape = int(group.max()) + 1, int(self.ring.max()) + 1, _POOLED_SECTORS
        stacker = _stacker((group, self.ring, sector), shape, weight)
        stacks = stacker.mean(samples).reshape(*shape, -1)
        return pooled_moveout(
            ratio(stacks, np.abs(stacks).max()),
            stacker.fold.reshape(shape),
            stacker.mean(terms).reshape(*shape, -1),
            half,
            samples.shape[1] // 2 - half - alignment.MARGIN,
        )

    def dips(self, samples: Floats, weight: Floats, search: int) -> Floats:
        """(patches, 2) the `local_dips` of the bins' stacks."""
        shape = len(self.selection.fold), *self.lattice.size
        if math.prod(self.lattice.size) > _TRACES_PER_PATCH:  # a grid that is mostly empty
            return np.full((shape[0], 2), np.nan)
        stacker = _stacker((self.patch, *self.places.T), shape, weight)
        stacks = stacker.mean(samples).reshape(*shape, -1)
        return local_dips(ratio(stacks, np.abs(stacks).max()), search)


def _stacker(index: tuple[Ints, ...], shape: tuple[int, ...], weight: Floats) -> Stacker:
    """Into every cell of an array of that `shape`, in which each trace has an `index`."""
    every_cell = np.zeros((shape[0], math.prod(shape[1:])), np.intp)
    cells = Cells(every_cell, every_cell, np.ravel_multi_index(index, shape))
    return Stacker(cells, weight > 0, np.arange(len(weight)), len(weight), weight)
