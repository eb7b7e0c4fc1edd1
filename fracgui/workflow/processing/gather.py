"""One super-CMP's whole traces, conditioned exactly as they were for the fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import resampling
from fracgui.survey import editing
from fracgui.survey.conditioning import read_conditioned
from fracgui.survey.editing import Use
from fracgui.survey.held_traces import holding
from fracgui.survey.stacking import Cells, Stacker
from fracgui.survey.traces import TimeAxis, TraceSource
from fracgui.workflow.processing.corrections.applying import Corrections, correct
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.corrections.whole_traces import WholeTraceCorrections
from fracgui.workflow.processing.measure import Measurement, TraceFates, low_pass_taps, measure
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.selection import Selection, select_traces


@dataclass(frozen=True, eq=False)
class NodeTraces:
    """The traces of one super-CMP and what became of them. For one node, members are rows."""

    node: int
    fates: TraceFates
    measurement: Measurement | None  # None while no angles can be found, and in `read_gathers`

    @property
    def selection(self) -> Selection:
        """Its traces, with their corrected angles."""
        return self.fates.selection


def node_traces(run: Run[Any], node: int) -> NodeTraces:
    """Measures the node, if angles can be found."""
    nodes = np.array([node])
    if not run.study.has_angles:
        return NodeTraces(
            node, TraceFates.unread(select_traces(run.study, run.settings, nodes)), None
        )
    measurement = run.measurement(nodes)
    return NodeTraces(node, measurement.fates, measurement)


@dataclass(frozen=True, eq=False)
class NodeGather:
    """A super-CMP's whole traces, flattened, aligned and freed of their station terms."""

    traces: NodeTraces
    axis: TimeAxis
    samples: Floats  # (traces, samples), before the low-pass
    missing: Bools
    sound: Bools  # (traces,) not edited out, though perhaps beyond the angles
    flattening_ms: Floats  # (traces,) how far each was moved up to flatten the horizon
    taps: Floats
    corrections: Corrections  # at the window
    whole_traces: WholeTraceCorrections | None  # None for angle gathers, and without a velocity

    def low_passed(self, samples: Floats) -> Floats:
        """(traces, samples) through the low-pass filter, if one is set."""
        if not (half := len(self.taps) // 2):
            return samples
        return resampling.filtered(np.pad(samples, ((0, 0), (half, half))), self.taps)

    def stack(
        self, cells: Cells, members: Bools, weight: Floats | None = None
    ) -> tuple[Stacker, Floats, Floats]:
        """The stacker, its (stacks, samples) means of the live samples, and their fold."""
        weight = self.corrections.weight if weight is None else weight
        stacker = Stacker(cells, members, np.arange(len(members)), len(members), weight)
        live = stacker.share_with(~self.missing)[0]
        stacks, fold = ratio(stacker.mean(self.samples)[0], live), stacker.fold[0, :, None] * live
        if self.whole_traces is not None:
            stacks = self.whole_traces.on_stacks(stacker, stacks, fold)
        return stacker, self.low_passed(stacks) * (fold > 0), fold

    def bending(self) -> tuple[Floats, Floats] | None:
        """`rays.angle_deg`'s two terms at every sample, under the middle of the super-CMP."""
        overburden = self.traces.selection.overburden
        if overburden is None:
            return None
        middle = np.array(len(overburden.rms_table) // 2)
        return overburden.bending(
            middle, overburden.two_way_ms(middle, self.axis.times_ms, self.axis)
        )


def read_gather(run: Run[Any], traces: NodeTraces, axis: TimeAxis | None = None) -> NodeGather:
    """Read the traces of a node that has been measured: whole, or on a part of their `axis`."""
    measured = traces.measurement
    corrections = (
        measured.corrections if measured else correct(field_terms(run), traces.selection)[1]
    )
    return _read(run, traces, corrections, run.study.survey.traces, axis or run.study.axis)


def field_terms(run: Run[Any]) -> FieldTerms:
    """The terms of the run's own window."""
    return run.once("field terms", lambda: FieldTerms(run.study, run.settings))


def read_gathers(run: Run[Any], nodes: Ints) -> Iterator[NodeGather]:
    """Node after node, as `read_gather` gives them. Traces that nodes share are read once."""
    study, settings = run.study, run.settings
    if len(nodes) == 1 or not study.has_angles:
        yield from (read_gather(run, node_traces(run, node)) for node in nodes.tolist())
        return
    bins = run.lattice.members(nodes)[0]
    overlapping = len(np.unique(bins)) < len(bins)
    survey = holding(study.survey, bins) if overlapping else study.survey
    measured = measure(study, settings, nodes, source=survey.traces)
    ends = np.cumsum(measured.picks.fold)[:-1]
    uses, shifts = np.split(measured.fates.use, ends), np.split(measured.fates.shift_ms, ends)
    for at, (node, use, shift_ms) in enumerate(zip(nodes.tolist(), uses, shifts, strict=True)):
        selection = select_traces(study, settings, np.array([node]))
        fates = replace(TraceFates.unread(selection), use=use, shift_ms=shift_ms)
        corrections = measured.corrections.of_node(measured.selection, at)
        yield _read(run, NodeTraces(node, fates, None), corrections, survey.traces, study.axis)


def _read(
    run: Run[Any], traces: NodeTraces, corrections: Corrections, source: TraceSource, axis: TimeAxis
) -> NodeGather:
    study, settings, selection = run.study, run.settings, traces.selection
    flattening_ms = np.nan_to_num(selection.centre_ms - selection.time_ms[0])
    rows: Ints = np.arange(len(selection.trace))
    terms = field_terms(run)
    start_ms = axis.first_ms + flattening_ms + corrections.static + traces.fates.shift_ms
    request = selection.request(rows, start_ms)
    samples, missing = read_conditioned(
        source, request, axis.count, settings.conditioning, selection.overburden
    )
    np.copyto(samples, 0, where=missing)

    if corrections.station_log_gain.any():
        samples *= np.exp(-corrections.station_log_gain, dtype=np.float32)[:, None]
    use = traces.fates.use
    # The fit never read the traces beyond its angles, so they are edited here.
    unjudged = (use == Use.OUTSIDE) | (use == Use.NO_HORIZON) | (not study.has_angles)
    sound = (use == Use.USED) | (unjudged & (use != Use.EXCLUDED))
    if settings.edit_traces:
        rms = editing.live_rms(samples, missing)
        dead, burst = editing.judge_levels(np.zeros_like(rows), selection.offset_or_angle, rms, 1)
        sound &= ~(unjudged & (dead | burst))
    taps = low_pass_taps(study, settings)
    whole = (
        WholeTraceCorrections(terms, selection, corrections.regional_shift, axis)
        if terms.has_rays
        else None
    )
    return NodeGather(
        traces, axis, samples, missing, sound, flattening_ms, taps, corrections, whole
    )
