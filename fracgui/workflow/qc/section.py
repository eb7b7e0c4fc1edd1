"""What a section holds: the stack, a method's fit at every sample, or the velocity."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fracgui.arrays import Floats
from fracgui.progress import Progress, no_progress
from fracgui.survey.grid import METRES_PER
from fracgui.survey.velocity import dix_depths_m
from fracgui.workflow.core.study import Study
from fracgui.workflow.methods.common.method import Column, Method
from fracgui.workflow.processing.bin_stacks import bin_stacks
from fracgui.workflow.processing.run import Run
from fracgui.workflow.qc.section_line import SectionLine

#: By column name, each (columns of the line, samples) and NaN where there is no value.
SectionValues = dict[str, Floats]

VELOCITIES = (
    Column("rms_velocity", "RMS velocity", "m/s", help="As it was loaded."),
    Column("interval_velocity", "Interval velocity", "m/s", help="From the RMS velocity, by Dix."),
)

_BINS_AT_ONCE = 64


def stack_section(run: Run[Any], line: SectionLine, progress: Progress = no_progress) -> Floats:
    """(columns, samples) of the traces that are within the angles at the target; 0 for none."""
    study, axis = run.study, run.study.axis
    bins, column = np.unique(line.bins[line.bins >= 0], return_inverse=True)
    centre_ms = study.window_centre_ms(run.settings, bins)
    known = centre_ms[np.isfinite(centre_ms)]
    angles_at_ms = float(known.mean()) if len(known) else axis.last_ms / 2
    stacks = np.zeros((len(bins), axis.count), np.float32)
    for first in range(0, len(bins), _BINS_AT_ONCE):
        progress(first / len(bins))
        some = slice(first, first + _BINS_AT_ONCE)
        start_ms = np.full(len(bins[some]), axis.first_ms)
        stacks[some] = bin_stacks(
            study, run.settings, bins[some], angles_at_ms, start_ms, axis.count
        )
    section = np.zeros((len(line.bins), axis.count), np.float32)
    section[line.bins >= 0] = stacks[column]
    return section


def fitted_section(
    method: Method[Any],
    run: Run[Any],
    line: SectionLine,
    progress: Progress = no_progress,
    on_node: Callable[[Callable[[], SectionValues]], None] | None = None,
) -> SectionValues:
    """Each column shows its nearest node. `on_node` gets a function that copies them so far."""
    assert method.samples is not None
    method.prepare(run)
    lattice, count = run.lattice, method.gathers(run).study.axis.count
    columns = lattice.grid.shape[1]
    node_of = np.array([lattice.nearest(*divmod(b, columns)) if b >= 0 else -1 for b in line.bins])
    nodes = list(dict.fromkeys(node_of[node_of >= 0].tolist()))
    values: SectionValues = {}
    for done, node in enumerate(nodes):
        progress(done / len(nodes))
        for name, found in method.samples.fit(run, np.array([node]), slice(None)).items():
            if name not in values:
                values[name] = np.full((len(node_of), count), np.nan, np.float32)
            values[name][node_of == node] = found[0]
        if on_node is not None:
            on_node(lambda: {name: each.copy() for name, each in values.items()})
    return values


def velocity_section(study: Study, line: SectionLine) -> SectionValues:
    """The interval velocity is v² = Δ(V²t) / Δt (Dix, 1955), and blank where that is negative."""
    if study.velocity is None:
        return {}
    time_ms, axis = study.velocity.axis.times_ms, study.axis
    rms = np.broadcast_to(study.velocity.rms_m_s(line.bins.clip(0)), (len(line.bins), len(time_ms)))
    squared = np.diff(rms.astype(float) ** 2 * time_ms, axis=1) / np.diff(time_ms)
    interval = np.sqrt(np.where(squared > 0, squared, np.nan))
    levels = np.broadcast_to(time_ms, rms.shape)
    if axis.in_depth:
        levels = dix_depths_m(study.velocity.axis, rms) / METRES_PER[axis.unit]
    found = np.full((2, len(rms), axis.count), np.nan, np.float32)
    for column in np.flatnonzero(line.bins >= 0):
        layer = (np.searchsorted(levels[column], axis.times_ms) - 1).clip(0, len(time_ms) - 2)
        found[:, column] = (
            np.interp(axis.times_ms, levels[column], rms[column]),
            interval[column, layer],
        )
    return {column.name: values for column, values in zip(VELOCITIES, found, strict=True)}
