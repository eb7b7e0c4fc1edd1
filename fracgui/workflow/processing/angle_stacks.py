"""A super-CMP's stacks, with the angle and the fold that each has at every time sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.compiled import Indices1, Singles2, kernel
from fracgui.dsp import resampling
from fracgui.dsp.alignment import moveout_terms
from fracgui.inversion.coverage import Coverage, ray_terms
from fracgui.survey.ray_corrections import Rays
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
    cos_2: Floats  # cos2φ of the stack's mean azimuth, as the corrections have turned it
    sin_2: Floats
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
        names = "samples", "fold", "sin2", "cos_2", "sin_2", "correction_errors"
        return replace(self, **{name: getattr(self, name)[:, samples] for name in names})

    def by_sector(self, sectors: int) -> Floats:
        """(sectors, samples) means; NaN where a sector has no fold."""
        return _by_sector(self.samples, self.fold, self.spread.sector[0], sectors)


@kernel
def _by_sector(samples: Singles2, fold: Singles2, sector: Indices1, sectors: int) -> Floats:
    sums, folds = np.zeros((2, sectors, samples.shape[1]), np.float32)
    for stack, own in enumerate(sector):
        for k in range(samples.shape[1]):
            sums[own, k] += fold[stack, k] * samples[stack, k]
            folds[own, k] += fold[stack, k]
    for own in range(sectors):
        for k in range(samples.shape[1]):
            sums[own, k] /= folds[own, k]
    return sums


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
    limits = least * (1 - _ROUNDING), most * (1 + _ROUNDING)
    for node, (rays, errors) in enumerate(_rays(gathers, stacker, spread, moveout)):
        sin2, cos_2, sin_2, gain = (
            each.reshape(axis.count, -1) for each in (rays.sin2, rays.cos_2, rays.sin_2, rays.gain)
        )
        yield AngleStacks(
            axis, *_within_angles(stacks[node], fold[node], sin2, gain, *limits),
            sin2.T, cos_2.T, sin_2.T, errors.reshape(axis.count, -1, 4).swapaxes(0, 1),
            moveout[node], spread.take(np.array([node])),
        )  # fmt: skip


@kernel
def _within_angles(
    stacks: Singles2, fold: Singles2, sin2: Singles2, gain: Singles2, least: float, most: float
) -> tuple[Floats, Floats]:
    """The stacks times their `gain`, and their fold between two values of `sin2`.

    Those two are (samples, stacks), and the rest (stacks, samples).
    """
    scaled, kept = np.empty(stacks.shape, np.float32), np.empty(stacks.shape, np.float32)
    for stack in range(len(stacks)):
        for k in range(stacks.shape[1]):
            scaled[stack, k] = stacks[stack, k] * gain[k, stack]
            kept[stack, k] = fold[stack, k] * ((least <= sin2[k, stack]) & (sin2[k, stack] <= most))
    return scaled, kept


def _rays(
    gathers: Gathers, stacker: Stacker, spread: Coverage, moveout: Floats
) -> Iterator[tuple[Rays, Floats]]:
    """For each node, the rays and their four errors, as flat (samples, stacks)."""
    directions = np.exp(1j * np.angle(spread.azimuth_2))
    if gathers.whole_traces is not None:
        yield from gathers.whole_traces.rays(np.sqrt(moveout[..., 0]), directions)
        return
    zeros = np.zeros(gathers.axis.count * moveout.shape[1], np.float32)
    of_stacks = stacker.mean(gathers.fates.selection.sin2[:, None])[..., 0]
    for own, direction in zip(of_stacks, directions.astype(np.complex64), strict=True):
        sin2, cos_2, sin_2 = np.tile([own, direction.real, direction.imag], gathers.axis.count)
        yield Rays(sin2, cos_2, sin_2, zeros + 1, zeros, zeros), np.tile(zeros[:, None], 4)
