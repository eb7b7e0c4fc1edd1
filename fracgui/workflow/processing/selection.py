"""Which traces belong to a batch of super-CMPs, and at what times and angles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Bools, Complexes, Floats, Ints, ratio
from fracgui.compiled import Doubles1, Doubles2, Indices1, Singles1, kernel, leaf
from fracgui.errors import InputError
from fracgui.inversion.axial import doubled
from fracgui.inversion.coverage import sector_of
from fracgui.survey import rays
from fracgui.survey.conditioning import TraceRequest
from fracgui.survey.editing import Use
from fracgui.survey.offset_tiles import tiles_of
from fracgui.survey.rays import flat_sin2
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import Study

MAX_TRACES = 200_000  # in one super-CMP
ANGLE_BIN_DEG = 2.0  # takes the place of the offset bin for angle gathers


@dataclass(frozen=True, eq=False)
class Selection:
    """A table with one row per trace, and which rows each node has.

    Overlapping super-CMPs share rows: a *member* is one row in one node.
    """

    # Per row
    trace: Ints
    bin_row: Ints  # for `overburden`
    centre_ms: Floats  # of the window; NaN off the horizon
    offset_or_angle: Floats  # offset in metres, or for angle gathers the angle in degrees
    offset_m: Floats  # zero for angle gathers
    azimuth_deg: Floats  # zero if the file has none
    direction: Complexes  # exp(2iφ) of that azimuth
    sin2: Floats  # sin²θ; NaN without a velocity, and for offsets off the horizon
    sector: Ints
    ring: Ints
    use: Ints  # a `Use`, as far as the headers decide it
    # Per bin
    bins: Ints
    bin_time_ms: Floats  # of the window, two-way also in depth; 0 off the horizon or without rays
    # Per bin of each node
    node_bin_row: Ints
    bin_node: Ints
    # Per node
    time_ms: Floats
    fold: Ints
    overburden: rays.Overburden | None  # None if velocity is missing or has no part to play

    def members_among(self, wanted: Bools) -> tuple[Ints, Ints]:
        """The node of each member whose row is `wanted`, and that row's place among them."""
        count = np.bincount(self.bin_row[wanted], minlength=len(self.bins))
        return _members(self.bin_node, self.node_bin_row, np.cumsum(count) - count, count)

    @cached_property
    def _all_members(self) -> tuple[Ints, Ints]:
        return self.members_among(np.ones(len(self.trace), bool))

    @property
    def member_node(self) -> Ints:
        """(members,) in rising order."""
        return self._all_members[0]

    @property
    def member_row(self) -> Ints:
        """(members,)."""
        return self._all_members[1]

    def shift_per_moveout(self, axis: TimeAxis) -> Floats:
        """(rows,) see `rays.shift_per_moveout`."""
        assert self.overburden is not None
        rows, time_ms = np.arange(len(self.bins)), np.maximum(self.bin_time_ms, 1)
        return rays.shift_per_moveout(
            self.overburden, rows, time_ms, axis, self.bin_row, self.offset_m
        )

    def node_mean(self, of_bins: NDArray[Any]) -> NDArray[Any]:
        """(nodes,) the mean over each node's bins."""
        sums = np.zeros(len(self.fold), of_bins.dtype)
        np.add.at(sums, self.bin_node, of_bins[self.node_bin_row])
        return np.asarray(sums / np.maximum(np.bincount(self.bin_node, minlength=len(sums)), 1))

    @cached_property
    def middle_rows(self) -> Ints:
        """(nodes,) each one's middle bin, as a row of `bins`."""
        count = np.bincount(self.bin_node, minlength=len(self.fold))
        return np.asarray(self.node_bin_row[np.cumsum(count) - (count + 1) // 2])

    def tiles(self, node: Ints, rows: Ints) -> Ints:
        """The row that stands for the offset-vector tile of each of some members, node by node."""
        first, end = self.bin_row.searchsorted([self.middle_rows, self.middle_rows + 1])
        return tiles_of(node, rows, self.offset_m, self.azimuth_deg, (first, end))

    def request(self, rows: Ints, start_ms: Floats) -> TraceRequest:
        """For reading `rows`, each from its own zero-offset time."""
        return TraceRequest(self.trace[rows], start_ms, self.offset_m[rows], self.bin_row[rows])


@kernel
def _members(
    bin_node: Indices1, bin_row: Indices1, first: Indices1, count: Indices1
) -> tuple[Ints, Ints]:
    total = 0
    for at in bin_row:
        total += count[at]
    node, rows, done = np.empty(total, np.int64), np.empty(total, np.int64), 0
    for each, at in enumerate(bin_row):
        own_node, own_rows, owner, start = node[done:], rows[done:], bin_node[each], first[at]
        for k in range(count[at]):
            own_node[k], own_rows[k] = owner, start + k
        done += count[at]
    return node, rows


class BinSelection(NamedTuple):
    """The bins of a batch of super-CMPs. See `Selection`."""

    bins: Ints
    centre_ms: Floats  # per bin
    node_bin_row: Ints
    bin_node: Ints
    time_ms: Floats


def select_bins(study: Study, settings: PickSettings, nodes: Ints) -> BinSelection:
    """The bins of the super-CMPs `nodes`, and where their windows lie."""
    bins, owner = study.lattice(settings).members(nodes)
    if (largest := np.bincount(owner, study.geometry.fold[bins]).max(initial=0)) > MAX_TRACES:
        cause = f"A super-CMP would hold {largest:,.0f} traces, and the limit is {MAX_TRACES:,}."
        raise InputError(study.survey.name, cause, "Choose a smaller size.")
    centre_ms = study.window_centre_ms(settings, bins)
    picked = np.isfinite(centre_ms)
    sums = np.bincount(owner[picked], centre_ms[picked], len(nodes))
    time_ms = ratio(sums, np.bincount(owner[picked], minlength=len(nodes)), np.nan)
    if not settings.flatten:  # a bin's time then depends on the node, so nodes cannot share it
        return BinSelection(bins, time_ms[owner], np.arange(len(bins)), owner, time_ms)
    bins, first, bin_of_owner = np.unique(bins, return_index=True, return_inverse=True)
    return BinSelection(bins, centre_ms[first], bin_of_owner, owner, time_ms)


def select_traces(study: Study, settings: PickSettings, nodes: Ints) -> Selection:
    """The traces of the super-CMPs `nodes`, with the angles that flat layers would give them."""
    geometry = study.geometry
    bins, centre_ms, bin_of_owner, owner, time_ms = select_bins(study, settings, nodes)
    fold = geometry.fold[bins]
    trace = geometry.traces_in(bins)
    offset_m, azimuth_deg, angle_deg = (
        np.zeros(len(trace), np.float32) if column is None else column[trace]
        for column in (geometry.offset_m, geometry.azimuth_deg, geometry.angle_deg)
    )
    overburden, bending = None, np.full((2, len(bins)), np.nan)
    bin_time_ms: Floats = np.zeros(len(bins))
    if study.velocity is not None and geometry.offset_m is not None:
        overburden, rows = rays.Overburden.under(study.velocity, bins), np.arange(len(bins))
        bin_time_ms = overburden.two_way_ms(rows, np.nan_to_num(centre_ms), study.axis)
        bending[:] = overburden.bending(rows, bin_time_ms)

    bin_row, row_centre_ms, sin2 = _rows_of_bins(fold, centre_ms, bending, offset_m)
    if geometry.angle_deg is not None:
        sin2 = sin2_of(angle_deg)
    use = use_by_angle(sin2, settings)
    if np.isnan(centre_ms).any():
        use[unpicked := np.isnan(row_centre_ms)] = Use.NO_HORIZON
        sin2[unpicked & (geometry.offset_m is not None)] = np.nan
    if len(study.excluded):
        use[np.isin(trace, study.excluded)] = Use.EXCLUDED

    offset_or_angle = angle_deg if geometry.offset_m is None else offset_m
    return Selection(
        trace=trace,
        bin_row=bin_row,
        centre_ms=row_centre_ms,
        offset_or_angle=offset_or_angle,
        offset_m=offset_m,
        azimuth_deg=azimuth_deg,
        direction=doubled(np.asarray(azimuth_deg, np.float32)),
        sin2=sin2,
        sector=sector_of(azimuth_deg, settings.sectors),
        # Bins are centred on round numbers, since that is where regular offsets fall.
        ring=(offset_or_angle / ring_width(study, settings) + 0.5).astype(np.intp),
        use=use,
        bins=bins,
        bin_time_ms=bin_time_ms,
        node_bin_row=bin_of_owner,
        bin_node=owner,
        time_ms=time_ms,
        fold=np.bincount(owner, fold[bin_of_owner], len(nodes)).astype(np.intp),
        overburden=overburden,
    )


@kernel
def _rows_of_bins(
    fold: Indices1, centre_ms: Doubles1, bending: Doubles2, offset_m: Singles1
) -> tuple[Ints, Floats, Floats]:
    """For each row its bin, its window's centre, and sin²θ from the two `Overburden.bending`."""
    bin_row, centres = np.empty(len(offset_m), np.int64), np.empty(len(offset_m))
    sin2, done = np.empty(len(offset_m), np.float32), 0
    for at in range(len(fold)):
        own, done = slice(done, done + fold[at]), done + fold[at]
        _fill_bin(at, centre_ms[at], bending, offset_m[own], bin_row[own], centres[own], sin2[own])
    return bin_row, centres, sin2


@leaf
def _fill_bin(
    at: int, centre_ms: float, bending: Floats, offset_m: Floats,
    bin_row: Ints, centres: Floats, sin2: Floats,
) -> None:  # fmt: skip
    gain, spread = bending[0, at], bending[1, at]
    for row in range(len(offset_m)):
        bin_row[row], centres[row] = at, centre_ms
        sin2[row] = flat_sin2(np.float64(offset_m[row]), gain, spread)


def sin2_of(angle_deg: Floats | float) -> Floats:
    """sin²θ in single precision, the same for a trace's angle as for a limit that equals it."""
    return np.asarray(np.sin(np.radians(np.asarray(np.float32(angle_deg), float))) ** 2, np.float32)


def use_by_angle(sin2: Floats, settings: PickSettings) -> Ints:
    """`Use.OUTSIDE` beyond the angle limits, and else `Use.USED`."""
    outside = (sin2 < sin2_of(settings.min_angle_deg)) | (sin2 > sin2_of(settings.max_angle_deg))
    return np.asarray(outside * np.uint8(Use.OUTSIDE))


def ring_width(study: Study, settings: PickSettings) -> float:
    """The width of a stack: in metres of offset, or for angle gathers in degrees."""
    return ANGLE_BIN_DEG if study.geometry.offset_m is None else settings.offset_bin_m
