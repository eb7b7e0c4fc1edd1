"""The moveout along each node's line, and along a second direction if it has one."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.inversion import moveout
from fracgui.inversion.axial import axial_difference, doubled, halved
from fracgui.inversion.line_strike import LineMoveout
from fracgui.inversion.moveout import MoveoutFit, ResidualTimes
from fracgui.inversion.status import Status
from fracgui.inversion.stripping import fit_reflections
from fracgui.survey.grid import BinGrid
from fracgui.workflow.methods.common.moveout_events import Event, time_events
from fracgui.workflow.methods.rmo.settings import RmoSettings
from fracgui.workflow.processing.run import Run

#: Traces whose mean exp(2iφ) is longer count as one line. An even fan of ±16° has this length.
ONE_LINE_RESULTANT = 0.95


@dataclass(frozen=True, eq=False)
class LineFit:
    fits: list[MoveoutFit]  # of the target, and then the base
    vertical_m_s: Floats
    moveout: LineMoveout

    @property
    def dv_over_v(self) -> tuple[Floats, Floats]:
        """ΔV/V0 and its standard deviation."""
        relative = np.sqrt(1 + 2 * self.moveout.apparent_delta)
        return relative - 1, self.moveout.apparent_delta_sd / relative


def fit_lines(run: Run[RmoSettings], nodes: Ints) -> tuple[list[Event], LineFit, LineFit]:
    """The reflections, the fit along the line, and that along the most telling other direction."""
    settings, events = run.settings, time_events(run, nodes)
    times, half_width_deg = events[0].times, 90 / settings.sectors
    inline_deg = _inline_azimuth_deg(run.study.geometry.grid, run.lattice.centre_bin(nodes))
    wanted_deg = inline_deg
    if settings.line_azimuth_deg is not None:
        wanted_deg = np.full(len(nodes), settings.line_azimuth_deg)

    if run.study.geometry.azimuth_deg is None:  # the traces can only lie along the line
        line = _fit(run, events, [event.times.weight > 0 for event in events])
        line = replace(line, moveout=replace(line.moveout, azimuth_deg=wanted_deg))
        return events, line, _fit(run, events, [event.times.weight < 0 for event in events])

    def within(centre_deg: Floats, tolerance_deg: Floats | float) -> list[Bools]:
        turns = (axial_difference(halved(e.times.direction), centre_deg[:, None]) for e in events)
        return [np.abs(turn) <= np.reshape(tolerance_deg, (-1, 1)) for turn in turns]

    tolerance_deg = np.full(len(nodes), half_width_deg)
    if settings.line_azimuth_deg is None:
        has_inline = (within(inline_deg, half_width_deg)[0] & (times.weight > 0)).any(axis=1)
        wanted_deg = np.where(has_inline, inline_deg, _azimuth_of_most(times, _leverage(times)))
        tolerance_deg[np.abs(_mean_direction(times)) > ONE_LINE_RESULTANT] = 90
    on_line = within(wanted_deg, tolerance_deg)
    line = _fit(run, events, on_line)

    # The two mirror strikes differ most 45° from the line, and not at all at 90°.
    turn = times.direction / doubled(line.moveout.azimuth_deg)[:, None]
    across = within(
        _azimuth_of_most(times, _leverage(times) * ~on_line[0] * turn.imag**2), tolerance_deg
    )
    return events, line, _fit(run, events, [a & ~b for a, b in zip(across, on_line, strict=True)])


def _leverage(times: ResidualTimes) -> Floats:
    return times.weight * times.terms[..., 0] ** 2


def _mean_direction(times: ResidualTimes) -> Floats:
    leverage = _leverage(times)
    return ratio((leverage * times.direction).sum(axis=1), leverage.sum(axis=1))


def _azimuth_of_most(times: ResidualTimes, merit: Floats) -> Floats:
    return halved(np.take_along_axis(times.direction, merit.argmax(axis=1)[:, None], axis=1)[:, 0])


def _inline_azimuth_deg(grid: BinGrid, bins: Ints) -> Floats:
    straight = np.full(len(bins), grid.line_azimuths_deg[0])
    if grid.crooked_xy is None:
        return straight
    column = grid.rows_columns(bins)[1]
    step = grid.bin_xy[bins + (column < grid.shape[1] - 1)] - grid.bin_xy[bins - (column > 0)]
    local = np.degrees(np.arctan2(*(step * grid.metres_per_unit).T)) % 180
    return np.where(np.isfinite(local), local, straight)


def _fit(run: Run[RmoSettings], events: list[Event], chosen: list[Bools]) -> LineFit:
    reflections = [event.times.only(stacks) for event, stacks in zip(events, chosen, strict=True)]
    fits, ellipse = fit_reflections(
        reflections, partial(moveout.fit_line, fourth_order=run.settings.fourth_order)
    )
    vertical2 = fits[0].times.applied_m_s ** 2
    if len(fits) > 1:
        top, base = (fit.times.time_ms * fit.times.applied_m_s**2 for fit in fits)
        vertical2 = ratio(base - top, ellipse.time_ms)
    if run.settings.vertical_velocity_m_s is not None:
        vertical2 = np.full(len(vertical2), run.settings.vertical_velocity_m_s**2)
    unreal = (ellipse.status == Status.OK) & ~(vertical2 > 0)
    off_line = (events[0].times.weight * ~chosen[0]).any(axis=1)
    status = np.select(
        [unreal, off_line & (ellipse.status == Status.TOO_FEW_STACKS)],
        [Status.IMPOSSIBLE_VELOCITY, Status.NOT_ALONG_LINE],
        ellipse.status,
    )
    vertical2 = np.where(status == Status.OK, vertical2, np.nan)

    direction = _mean_direction(fits[-1].times)
    line = LineMoveout(
        azimuth_deg=halved(direction),
        resultant=np.abs(direction),
        apparent_delta=(1e6 * ellipse.squared[:, 0] / vertical2 - 1) / 2,
        apparent_delta_sd=1e6 * np.sqrt(np.abs(ellipse.covariance[:, 0, 0])) / vertical2 / 2,
        dof=np.where(status == Status.OK, ellipse.dof, 1.0),
        status=status,
    )
    return LineFit(fits, np.sqrt(vertical2), line)
