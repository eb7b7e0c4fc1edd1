"""The AVOA fit at every time sample of a super-CMP."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.dsp.sliding_alignment import align_along_time
from fracgui.inversion.anisotropy import Anisotropy, solve_branch
from fracgui.inversion.avoa import Gradients, fit_samples
from fracgui.survey.traces import TimeAxis, in_axis_units
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.methods.common.branch import branch_rule
from fracgui.workflow.methods.common.method import Column
from fracgui.workflow.processing.angle_stacks import AngleStacks, angle_stacks
from fracgui.workflow.processing.gather import Gathers, read_gathers
from fracgui.workflow.processing.run import Run

_EVENT_MS = 48.0  # about a wavelet; a third of it is the most that cannot skip a cycle
_WINDOWS_BEYOND = 4  # an event this far away has less than 1/50,000 of its weight


@dataclass(frozen=True, eq=False)
class ParameterLog:
    node: int
    time_ms: Floats
    solution: Anisotropy  # one entry per sample


def sector_columns(sectors: int) -> list[Column]:
    width = 180 / sectors
    return [
        Column(
            f"sector_{centre:03.0f}", "Azimuth-sector stack", "", "signed",
            f"The mean of the live traces within {width / 2:.4g}° of the azimuth {centre:.4g}° or "
            "its opposite. Sectors with unlike offsets differ also over isotropic ground.",
        )
        for centre in width * np.arange(sectors)
    ]  # fmt: skip


def logs_of(run: Run[FitSettings], nodes: Ints, samples: slice) -> dict[str, Floats]:
    """(nodes, samples) for each field of `Anisotropy`, and for `sector_columns`."""
    fits, by_sector = [], []
    for stacks in angle_stacks(run, read_gathers(run, nodes)):
        aligned = _aligned(run, stacks).part(samples)
        fits.append(_fit_samples(run, aligned))
        by_sector.append(aligned.by_sector(run.settings.sectors))
    parts = ([getattr(each, field.name) for each in fits] for field in fields(Gradients))
    solution = _solved(run, Gradients(*map(np.concatenate, parts)))
    values = {name: each.reshape(len(fits), -1) for name, each in vars(solution).items()}
    if run.study.geometry.azimuth_deg is not None:
        names = (column.name for column in sector_columns(run.settings.sectors))
        values |= zip(names, np.swapaxes(by_sector, 0, 1), strict=True)
    return values


def parameter_log(run: Run[FitSettings], gather: Gathers) -> ParameterLog | None:
    """Of a single node; None while there are no angles."""
    if not run.study.has_angles:
        return None
    gradients = _fit_samples(run, _aligned(run, *angle_stacks(run, gather)))
    return ParameterLog(int(gather.nodes[0]), gather.axis.times_ms, _solved(run, gradients))


def axis_for(record: TimeAxis, top_ms: float, base_ms: float) -> TimeAxis:
    """The part of the record that gives the same log between these times as the whole does."""
    pitch = _half_event(record) + 1  # of the windows in which events are sought
    wanted = record.samples_between(top_ms, base_ms)
    first = max(wanted.start // pitch - _WINDOWS_BEYOND, 0) * pitch
    return record.part(slice(first, wanted.stop + _WINDOWS_BEYOND * pitch))


def _half_event(axis: TimeAxis) -> int:
    return max(round(in_axis_units(_EVENT_MS, axis) / 2 / axis.step_ms), 2)


def _solved(run: Run[FitSettings], gradients: Gradients) -> Anisotropy:
    return solve_branch(gradients, branch_rule(run).signs(gradients))


def _aligned(run: Run[FitSettings], stacks: AngleStacks) -> AngleStacks:
    settings, axis = run.settings, stacks.axis
    if not settings.align:
        return stacks
    event, half = in_axis_units(_EVENT_MS, axis), _half_event(axis)
    limit = math.ceil(min(settings.max_shift_ms, event / 3) / axis.step_ms)
    aligned = align_along_time(stacks.samples, stacks.fold, stacks.moveout_terms, half, limit)
    return replace(stacks, samples=aligned)


def _fit_samples(run: Run[FitSettings], stacks: AngleStacks) -> Gradients:
    """Samples take the place of nodes."""
    return fit_samples(
        stacks.spread,
        run.settings.polarity_sign * stacks.samples,
        stacks.fold,
        stacks.sin2,
        stacks.cos_2,
        stacks.sin_2,
        stacks.correction_errors,
        run.settings.fit_options,
    )
