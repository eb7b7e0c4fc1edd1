"""Choosing between the two mirror strikes, by crossing lines and by wells."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.inversion import line_strike
from fracgui.inversion.axial import doubled
from fracgui.inversion.evidence import DRIFT_SD_DEG
from fracgui.inversion.line_strike import StrikeAngle
from fracgui.survey.positions import xy_in_metres
from fracgui.workflow.core.well_interval import wells_in_interval
from fracgui.workflow.methods.common.moveout_events import Event
from fracgui.workflow.methods.rmo.lines import ONE_LINE_RESULTANT, LineFit, fit_lines
from fracgui.workflow.methods.rmo.settings import RmoSettings
from fracgui.workflow.methods.rmo.well_delta import delta_at_nodes
from fracgui.workflow.processing.run import Run

_WELL_SD_DEG = 5.0  # a judgement of the least error of an image log's mean strike
_MOST_CROSSINGS = 0.25  # as a share of the nodes; with more it is 3D data, and each has its own


class Chooser(IntEnum):
    """The values of the `chosen_by` column."""

    NOTHING = 0
    WELL = 1
    CROSSING_LINE = 2


@dataclass(frozen=True, eq=False)
class Solution:
    """A batch of nodes, as far as their own traces and the kriged δ decide."""

    events: list[Event]
    line: LineFit
    delta: Floats
    delta_sd: Floats
    angle: StrikeAngle
    side: Floats  # +1 clockwise of the line, −1, or 0 if the node's own traces cannot tell


def solve(run: Run[RmoSettings], nodes: Ints) -> Solution:
    events, line, crossing = fit_lines(run, nodes)
    delta, delta_sd = (values[nodes] for values in delta_at_nodes(run))
    angle = line_strike.angle_from_line(line.moveout, delta, delta_sd)
    side = line_strike.side_by_crossing(line.moveout, angle, crossing.moveout, delta, delta_sd)
    return Solution(events, line, delta, delta_sd, angle, side)


@dataclass(frozen=True, eq=False)
class Ties:
    """Places where the strike is known without a mirror."""

    xy_m: Floats
    strike_deg: Floats
    sd_deg: Floats
    chooser: Floats


def ties(run: Run[RmoSettings]) -> Ties:
    def gather() -> Ties:
        rows = np.r_[_well_ties(run), _crossing_ties(run)]
        return Ties(xy_in_metres(rows[:, :2], run.lattice.grid), *rows[:, 2:].T)

    return run.once("ties", gather)


def _well_ties(run: Run[RmoSettings]) -> Floats:
    rows = []
    for well in wells_in_interval(run.study, run.settings):
        if well.strikes_deg:
            strike_deg, ci95_deg = well.mean_strike
            sd_deg = np.fmax(ci95_deg / 2, _WELL_SD_DEG)
            rows.append((*well.target_xy, strike_deg, sd_deg, Chooser.WELL))
    return np.array(rows, float).reshape(-1, 5)


def _crossing_ties(run: Run[RmoSettings]) -> Floats:
    lattice = run.lattice
    nodes = run.study.cache.get(("crossings", lattice.size, lattice.step), lambda: _crossings(run))
    if not len(nodes):
        return np.zeros((0, 5))
    found = solve(run, nodes)
    strike_deg = found.line.moveout.azimuth_deg + found.side * found.angle.angle_deg
    source = np.full(len(nodes), Chooser.CROSSING_LINE)
    rows = np.c_[lattice.centre_xy(nodes), strike_deg, found.angle.ci95_deg / 2, source]
    return np.asarray(rows[found.side != 0])


def _crossings(run: Run[RmoSettings]) -> Ints:
    """The nodes whose headers show more than one line."""
    geometry, lattice = run.study.geometry, run.lattice
    if geometry.azimuth_deg is None:
        return np.zeros(0, np.intp)
    bins, node = lattice.members(np.arange(lattice.count))
    direction = doubled(geometry.azimuth_deg)
    sums = [
        np.bincount(geometry.bin_of_trace + 1, part, geometry.grid.size + 1)[1:]
        for part in (direction.real, direction.imag)
    ]
    cosine, sine, fold = (np.bincount(node, each[bins]) for each in (*sums, geometry.fold))
    crossed = np.flatnonzero(ratio(np.hypot(cosine, sine), fold, 1.0) <= ONE_LINE_RESULTANT)
    return crossed if len(crossed) <= _MOST_CROSSINGS * np.count_nonzero(fold) else crossed[:0]


def choose_sides(run: Run[RmoSettings], nodes: Ints, found: Solution) -> tuple[Floats, Floats]:
    """The side and its `Chooser`: the node's own crossing traces, or else the nearest tie."""
    known, radius_m = ties(run), run.settings.tie_radius_m
    chooser = np.where(found.side != 0, float(Chooser.CROSSING_LINE), Chooser.NOTHING)
    if not len(known.xy_m) or not radius_m:
        return found.side, chooser
    xy_m = xy_in_metres(run.lattice.centre_xy(nodes), run.lattice.grid)
    distances_m = np.linalg.norm(xy_m[:, None] - known.xy_m, axis=-1)
    nearest, radii = distances_m.argmin(axis=1), distances_m.min(axis=1) / radius_m
    sd_deg = np.hypot(known.sd_deg[nearest], DRIFT_SD_DEG * radii)
    side = line_strike.side_by_strike(
        found.line.moveout, found.angle, known.strike_deg[nearest], sd_deg
    )
    tied = (found.side == 0) & (radii <= 1) & (side != 0)
    return np.where(tied, side, found.side), np.where(tied, known.chooser[nearest], chooser)
