"""The AVOA fit at every time sample of a super-CMP."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.dsp.alignment import moveout_terms
from fracgui.dsp.sliding_alignment import align_along_time
from fracgui.inversion.anisotropy import Anisotropy, solve_branch
from fracgui.inversion.avoa import Gradients, fit_samples
from fracgui.survey.traces import TimeAxis, in_axis_units
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.methods.common.branch import branch_rule
from fracgui.workflow.methods.common.method import Column
from fracgui.workflow.processing.angle_stacks import angle_stacks
from fracgui.workflow.processing.gather import NodeGather, read_gathers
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


def logs_of(run: Run[FitSettings], nodes: Ints) -> dict[str, Floats]:
    """(nodes, samples) for each field of `Anisotropy`, and for `sector_columns`."""
    fits = [fit for gather in read_gathers(run, nodes) if (fit := _fit_samples(run, gather))]
    parts = ([getattr(each, field.name) for each, _ in fits] for field in fields(Gradients))
    solution = _solved(run, Gradients(*map(np.concatenate, parts)))
    values = {name: each.reshape(len(fits), -1) for name, each in vars(solution).items()}
    if run.study.geometry.azimuth_deg is not None:
        for sector, column in enumerate(sector_columns(run.settings.sectors)):
            values[column.name] = np.array([stacks[sector] for _, stacks in fits])
    return values


def parameter_log(run: Run[FitSettings], gather: NodeGather) -> ParameterLog | None:
    """None while there are no angles."""
    if (fit := _fit_samples(run, gather)) is None:
        return None
    return ParameterLog(gather.traces.node, gather.axis.times_ms, _solved(run, fit[0]))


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


def _fit_samples(run: Run[FitSettings], gather: NodeGather) -> tuple[Gradients, Floats] | None:
    """The fit, in which samples take the place of nodes, and the `by_sector` means of its data."""
    settings, selection = run.settings, gather.traces.selection
    if (stacks := angle_stacks(run, gather)) is None:
        return None
    if settings.align:
        step_ms = gather.axis.step_ms
        event, half = in_axis_units(_EVENT_MS, gather.axis), _half_event(gather.axis)
        limit = math.ceil(min(settings.max_shift_ms, event / 3) / step_ms)
        moveout = stacks.stacker.mean(
            moveout_terms(selection.offset_or_angle, selection.direction)
        )[0]
        aligned = align_along_time(stacks.samples, stacks.fold, moveout, half, limit)
        stacks = replace(stacks, samples=aligned)
    gradients = fit_samples(
        stacks.spread,
        settings.polarity_sign * stacks.samples,
        stacks.fold,
        stacks.sin2,
        stacks.turn,
        stacks.correction_errors,
        settings.fit_options,
    )
    return gradients, stacks.by_sector(settings.sectors)
