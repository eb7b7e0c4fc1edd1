"""The shear contrasts and the modes' sector stacks at every time sample."""

from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.inversion import resampling, shear_avo
from fracgui.inversion.coverage import Coverage, trace_terms
from fracgui.inversion.shear_avo import ModeFit
from fracgui.inversion.status import Status
from fracgui.survey.stacking import Cells
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.gather import node_traces, read_gather
from fracgui.workflow.method import Column, Run
from fracgui.workflow.methods.shear.kernel import fast_mode_is_known, kernel
from fracgui.workflow.methods.shear.modes import Modes
from fracgui.workflow.methods.shear.sources import (
    MODES,
    ShearSettings,
    held_run,
    mode_run,
    sources_of,
)
from fracgui.workflow.parameter_log import sector_columns

_ANY_ANGLE_DEG = 20.0  # each sample's own takes its place


@dataclass(frozen=True, eq=False)
class _ModeStacks:
    """One mode at one node. Arrays are (stacks, samples)."""

    axis: TimeAxis
    samples: Floats
    fold: Floats  # zero outside the angle limits
    angle_deg: Floats
    sector: Ints  # (stacks,)
    spread: Coverage  # of azimuth, within each stack

    def at(self, times_ms: Floats) -> "_ModeStacks":
        """With a sample for each of `times_ms`, and no fold beyond the record."""
        position = (times_ms - self.axis.first_ms) / self.axis.step_ms
        within = np.clip(position, 0, self.axis.count - 1)
        nearest, margin = np.rint(within).astype(np.intp), resampling.HALF_TAPS + 1
        padded = np.pad(self.samples, ((0, 0), (margin, margin)))
        return replace(
            self,
            samples=resampling.interpolated(padded, np.tile(within + margin, (len(padded), 1))),
            fold=self.fold[:, nearest] * (np.abs(position - within) < 0.5),
            angle_deg=self.angle_deg[:, nearest],
        )

    def by_sector(self, sectors: int) -> Floats:
        inside = (self.sector == np.arange(sectors)[:, None]).astype(float)
        return ratio(inside @ (self.fold * self.samples), inside @ self.fold, np.nan)

    def fit(self, settings: ShearSettings, strike_deg: float, slow: bool) -> ModeFit:
        """Samples take the place of nodes."""
        coverage = self.spread.at_angles((self.angle_deg * (self.fold > 0)).T, self.fold.T)
        amplitude = settings.reflectivity_gain * self.samples.T.astype(float)
        strikes_deg = np.full(len(amplitude), strike_deg)
        return shear_avo.fit_mode(coverage, amplitude, strikes_deg, slow, settings.fit_options)


def mode_sector_columns(sectors: int) -> list[Column]:
    """The fast mode's sectors, and then the slow mode's."""
    return [
        replace(
            column,
            name=column.name.replace("_", f"_{mode}_"),
            label=f"{column.label} of the {mode} mode",
            help=f"{column.help} It is in the mode's own time and the data's amplitude units.",
        )
        for mode in MODES
        for column in sector_columns(sectors)
    ]


def contrasts_at_samples(run: Run[ShearSettings], nodes: Ints) -> dict[str, Floats]:
    """(nodes, samples) of each contrast and its `_sd` in fast time, and `mode_sector_columns`."""
    run, settings = held_run(run, nodes), run.settings
    outcome, times_ms = kernel(run, nodes), sources_of(run).studies[0].axis.times_ms
    modes: Modes = outcome.detail.modes
    values, sd = np.full((2, len(nodes), len(times_ms), 4), np.nan)
    sectors = np.full((len(nodes), len(MODES) * settings.sectors, len(times_ms)), np.nan)
    fitted = outcome.status == Status.OK
    # A stack needs no fit, only to know which mode is which.
    for at in np.flatnonzero(fitted | fast_mode_is_known(modes)).tolist():
        node, strike_deg = int(nodes[at]), float(modes.strike_deg[at])
        fast, slow = (_mode_stacks(run, node, each, strike_deg) for each in (False, True))
        sectors[at] = np.concatenate(
            [mode.by_sector(settings.sectors) for mode in (fast, slow.at(times_ms))]
        )
        if fitted[at]:
            slow = slow.at(times_ms + _delay_ms(modes, at, times_ms))
            fits = [fast.fit(settings, strike_deg, False), slow.fit(settings, strike_deg, True)]
            found = shear_avo.invert_modes(fits, settings.sv_gradients)
            values[at], sd[at] = found.values, found.sd
    contrasts = {
        name + suffix: each[..., index]
        for index, name in enumerate(shear_avo.NAMES)
        for suffix, each in (("", values), ("_sd", sd))
    }
    columns = mode_sector_columns(settings.sectors)
    return contrasts | {column.name: sectors[:, index] for index, column in enumerate(columns)}


def _delay_ms(modes: Modes, at: int, times_ms: Floats) -> Floats:
    """Zero at the surface, as measured at each horizon, linear between and constant below."""
    known = [(each.time_ms[at], each.delay_ms[at]) for each in modes.reflections]
    ties = np.array([(0.0, 0.0), *sorted(tie for tie in known if np.isfinite(tie).all())])
    return np.asarray(np.interp(times_ms, ties[:, 0], ties[:, 1]))


def _mode_stacks(run: Run[ShearSettings], node: int, slow: bool, strike_deg: float) -> _ModeStacks:
    own = mode_run(run, slow, strike_deg)
    gather = read_gather(own, node_traces(own, node))
    selection, settings = gather.traces.selection, run.settings
    cells = Cells.of(np.zeros_like(selection.sector), selection.sector, selection.ring, 1)
    stacker, stacks, fold = gather.stack(cells, gather.sound)
    means = stacker.mean(np.c_[selection.reach**2, np.nan_to_num(selection.angle_deg)])[0]
    by_header = own.study.geometry.angle_deg is not None
    angle_deg = gather.angles_deg(np.sqrt(means[:, 0]), means[:, 1] if by_header else None)
    assert angle_deg is not None  # `sources_of` requires a velocity
    fold *= (angle_deg >= settings.min_angle_deg) & (angle_deg <= settings.max_angle_deg)
    terms = trace_terms(np.full(len(selection.trace), _ANY_ANGLE_DEG), selection.azimuth_deg)
    spread = Coverage.from_terms(stacker.mean(terms), stacker.fold, cells.sector, cells.follows)
    return _ModeStacks(gather.axis, stacks, fold, angle_deg, cells.sector[0], spread)
