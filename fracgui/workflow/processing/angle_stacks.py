"""A super-CMP's stacks, with the angle and the fold that each has at every time sample."""

from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Complexes, Floats, ratio
from fracgui.dsp import resampling
from fracgui.inversion.coverage import Coverage, ray_terms
from fracgui.survey.stacking import Stacker
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.processing.gather import NodeGather
from fracgui.workflow.processing.run import Run

_ROUNDING = 1e-6  # an angle stack that lies on a limit is within it
_ANY_SIN2 = 0.25  # each sample's own takes its place


@dataclass(frozen=True, eq=False)
class AngleStacks:
    """Arrays are (stacks, samples)."""

    axis: TimeAxis
    samples: Floats
    fold: Floats  # zero outside the angle limits
    sin2: Floats  # sin²θ
    turn: Complexes  # exp(2i·Δφ), by which the corrections turn the azimuth
    correction_errors: Floats  # (…, 4) as in `Picks`
    spread: Coverage  # each stack keeps its traces' spread of azimuth, and moves in angle
    stacker: Stacker

    @property
    def angle_deg(self) -> Floats:
        """The incidence angle."""
        return np.degrees(np.arcsin(np.sqrt(self.sin2)))

    def at(self, times_ms: Floats) -> "AngleStacks":
        """With a sample for each of `times_ms`, and no fold beyond the record."""
        position = (times_ms - self.axis.first_ms) / self.axis.step_ms
        within = np.clip(position, 0, self.axis.count - 1)
        nearest, margin = np.rint(within).astype(np.intp), resampling.HALF_TAPS + 1
        padded = np.pad(self.samples, ((0, 0), (margin, margin)))
        return replace(
            self,
            samples=resampling.interpolated(padded, np.tile(within + margin, (len(padded), 1))),
            fold=self.fold[:, nearest] * (np.abs(position - within) < 0.5),
            sin2=self.sin2[:, nearest],
            turn=self.turn[:, nearest],
            correction_errors=self.correction_errors[:, nearest],
        )

    def by_sector(self, sectors: int) -> Floats:
        """(sectors, samples) means; NaN where a sector has no fold."""
        inside = (self.spread.sector == np.arange(sectors)[:, None]).astype(np.float32)
        fold = self.fold.astype(np.float32)
        return ratio(inside @ (fold * self.samples), inside @ fold, np.nan)


def angle_stacks(run: Run[PickSettings], gather: NodeGather) -> AngleStacks | None:
    """None while there are no angles."""
    settings, selection = run.settings, gather.traces.selection
    if not run.study.has_angles:
        return None
    members = selection.member_node, selection.member_row
    every_row = np.ones(len(gather.sound), bool)
    cells, weight = gather.corrections.stacking(selection, every_row, *members, gather.sound)
    stacker, stacks, fold = gather.stack(cells, gather.sound, weight)
    terms = ray_terms(np.full(len(selection.trace), _ANY_SIN2), selection.direction)
    spread = Coverage.from_terms(stacker.mean(terms), stacker.fold, cells.sector, cells.follows)
    if gather.whole_traces is None:
        turn, errors = np.ones(stacks.shape, np.complex64), np.zeros((*stacks.shape, 4), np.float32)
        sin2 = (np.sin(np.radians(stacker.mean(selection.angle_deg[:, None])[0])) ** 2).repeat(
            gather.axis.count, axis=1
        )
    else:
        offset_m = np.sqrt(stacker.mean(selection.offset_m[:, None] ** 2)[0, :, 0])
        direction = np.exp(1j * np.angle(spread.azimuth_2[0])).astype(np.complex64)
        rays, errors = gather.whole_traces.rays(offset_m, direction)
        by_sample = stacks.T.shape
        sin2 = rays.sin2.reshape(by_sample).T
        turn = (rays.direction.reshape(by_sample) * direction.conj()).T
        stacks = stacks * rays.gain.reshape(by_sample).T
        errors = errors.reshape(*by_sample, 4).swapaxes(0, 1)
    least, most = np.sin(np.radians([settings.min_angle_deg, settings.max_angle_deg])) ** 2
    fold *= (sin2 >= least * (1 - _ROUNDING)) & (sin2 <= most * (1 + _ROUNDING))
    return AngleStacks(gather.axis, stacks, fold, sin2, turn, errors, spread, stacker)
