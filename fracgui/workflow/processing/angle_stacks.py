"""A super-CMP's stacks, with the angle and the fold that each has at every time sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints, ratio
from fracgui.dsp import resampling
from fracgui.dsp.alignment import moveout_terms
from fracgui.inversion.coverage import Coverage, ray_terms
from fracgui.survey.stacking import Stacker
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.processing.gather import Gathers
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
    moveout_terms: Floats  # (stacks, 3) see `alignment.moveout_terms`
    spread: Coverage  # each stack keeps its traces' spread of azimuth, and moves in angle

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
            self._taken(nearest),
            samples=resampling.interpolated(padded, np.tile(within + margin, (len(padded), 1))),
            fold=self.fold[:, nearest] * (np.abs(position - within) < 0.5),
        )

    def part(self, samples: slice) -> "AngleStacks":
        """A run of the samples."""
        return replace(self._taken(samples), axis=self.axis.part(samples))

    def _taken(self, samples: Ints | slice) -> "AngleStacks":
        names = "samples", "fold", "sin2", "turn", "correction_errors"
        return replace(self, **{name: getattr(self, name)[:, samples] for name in names})

    def by_sector(self, sectors: int) -> Floats:
        """(sectors, samples) means; NaN where a sector has no fold."""
        inside = (self.spread.sector == np.arange(sectors)[:, None]).astype(np.float32)
        return ratio(inside @ (self.fold * self.samples), inside @ self.fold, np.nan)


def angle_stacks(run: Run[PickSettings], gathers: Gathers) -> Iterator[AngleStacks]:
    """Those of each node, in a study that has angles."""
    settings, selection, axis = run.settings, gathers.fates.selection, gathers.axis
    members = selection.member_node, selection.member_row
    every_row = np.ones(len(selection.trace), bool)
    cells, weight = gathers.corrections.stacking(selection, every_row, *members, gathers.sound)
    stacker, stacks, fold = gathers.stack(cells, gathers.sound, weight)
    terms = ray_terms(np.full(len(selection.trace), _ANY_SIN2), selection.direction)
    spread = Coverage.from_terms(stacker.mean(terms), stacker.fold, cells.sector, cells.follows)
    moveout = stacker.mean(moveout_terms(selection.offset_or_angle, selection.direction))
    least, most = np.sin(np.radians([settings.min_angle_deg, settings.max_angle_deg])) ** 2
    for node, (sin2, turn, gain, errors) in enumerate(_rays(gathers, stacker, spread, moveout)):
        within = (sin2 >= least * (1 - _ROUNDING)) & (sin2 <= most * (1 + _ROUNDING))
        yield AngleStacks(
            axis, stacks[node] * gain.T, fold[node] * within.T, sin2.T, turn.T,
            errors.swapaxes(0, 1), moveout[node], spread.take(np.array([node])),
        )  # fmt: skip


def _rays(
    gathers: Gathers, stacker: Stacker, spread: Coverage, moveout: Floats
) -> Iterator[tuple[Floats, Complexes, Floats, Floats]]:
    """For each node, (samples, stacks): sin²θ, the turn of the azimuth, the gain and the errors."""
    shape = gathers.axis.count, moveout.shape[1]
    if gathers.whole_traces is None:
        one, errors = np.ones(shape, np.float32), np.zeros((*shape, 4), np.float32)
        for angle_deg in stacker.mean(gathers.fates.selection.angle_deg[:, None]):
            yield one * np.sin(np.radians(angle_deg.T)) ** 2, one + 0j, one, errors
        return
    directions = np.exp(1j * np.angle(spread.azimuth_2)).astype(np.complex64)
    corrected = gathers.whole_traces.rays(np.sqrt(moveout[..., 0]), directions)
    for direction, (rays, errors) in zip(directions, corrected, strict=True):
        turn = rays.direction.reshape(shape) * direction.conj()
        yield rays.sin2.reshape(shape), turn, rays.gain.reshape(shape), errors.reshape(*shape, 4)
