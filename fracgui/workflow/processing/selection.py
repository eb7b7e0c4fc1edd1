"""Which traces belong to a batch of super-CMPs, and at what times and angles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Bools, Complexes, Floats, Ints, ratio
from fracgui.compiled import Indices1, kernel
from fracgui.errors import InputError
from fracgui.inversion.axial import doubled
from fracgui.inversion.coverage import sector_of
from fracgui.survey import rays
from fracgui.survey.conditioning import TraceRequest
from fracgui.survey.editing import Use
from fracgui.survey.offset_tiles import tiles_of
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
    angle_deg: Floats  # NaN without a velocity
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

    def tiles(self, members: Ints) -> Ints:
        """For `members`, all of some nodes', the one that stands for each's offset-vector tile."""
        node, rows = self.member_node[members], self.member_row[members]
        vector = self.offset_m[rows], self.azimuth_deg[rows]
        return members[tiles_of(node, self.bin_row[rows], *vector, self.middle_rows)]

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


def select_traces(study: Study, settings: PickSettings, nodes: Ints) -> Selection:
    """The traces of the super-CMPs `nodes`, with the angles that flat layers would give them."""
    geometry = study.geometry
    bins, owner = study.lattice(settings).members(nodes)
    if (largest := np.bincount(owner, geometry.fold[bins]).max(initial=0)) > MAX_TRACES:
        cause = f"A super-CMP would hold {largest:,.0f} traces, and the limit is {MAX_TRACES:,}."
        raise InputError(study.survey.name, cause, "Choose a smaller size.")
    centre_ms = study.window_centre_ms(settings, bins)
    picked = np.isfinite(centre_ms)
    sums = np.bincount(owner[picked], centre_ms[picked], len(nodes))
    time_ms = ratio(sums, np.bincount(owner[picked], minlength=len(nodes)), np.nan)
    if settings.flatten:
        bins, first, bin_of_owner = np.unique(bins, return_index=True, return_inverse=True)
        centre_ms = centre_ms[first]
    else:  # a bin's time then depends on the node, so nodes cannot share its traces
        centre_ms, bin_of_owner = time_ms[owner], np.arange(len(bins))

    fold = geometry.fold[bins]
    trace, bin_row = geometry.traces_in(bins), np.repeat(np.arange(len(bins)), fold)
    zeros = np.zeros(len(trace), np.float32)
    offset_m = zeros if geometry.offset_m is None else geometry.offset_m[trace]
    azimuth_deg = zeros if geometry.azimuth_deg is None else geometry.azimuth_deg[trace]

    overburden = None
    bin_time_ms: Floats = np.zeros(len(bins))
    if study.velocity is not None and geometry.offset_m is not None:
        overburden = rays.Overburden.under(study.velocity, bins)
        bin_time_ms = overburden.two_way_ms(
            np.arange(len(bins)), np.nan_to_num(centre_ms), study.axis
        )
    if geometry.angle_deg is not None:
        angle_deg = geometry.angle_deg[trace]
    elif overburden is not None:
        gain, spread = overburden.bending(np.arange(len(bins)), bin_time_ms)
        angle_deg = rays.angle_deg(
            offset_m, *(np.repeat(np.float32(each), fold) for each in (gain, spread))
        )
    else:
        angle_deg = zeros + np.nan

    use = np.zeros(len(trace), np.uint8)
    use[(angle_deg < settings.min_angle_deg) | (angle_deg > settings.max_angle_deg)] = Use.OUTSIDE
    unpicked = np.repeat(np.isnan(centre_ms), fold)
    use[unpicked] = Use.NO_HORIZON
    if len(study.excluded):
        use[np.isin(trace, study.excluded)] = Use.EXCLUDED

    by_offset = geometry.offset_m is not None
    offset_or_angle = offset_m if by_offset else angle_deg
    return Selection(
        trace=trace,
        bin_row=bin_row,
        centre_ms=np.repeat(centre_ms, fold),
        offset_or_angle=offset_or_angle,
        offset_m=offset_m,
        azimuth_deg=azimuth_deg,
        direction=doubled(np.asarray(azimuth_deg, np.float32)),
        angle_deg=np.where(unpicked, np.nan, angle_deg) if by_offset else angle_deg,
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


def ring_width(study: Study, settings: PickSettings) -> float:
    """The width of a stack: in metres of offset, or for angle gathers in degrees."""
    return ANGLE_BIN_DEG if study.geometry.offset_m is None else settings.offset_bin_m
