"""Super-CMPs' whole traces, conditioned exactly as they were for the fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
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
    measurement: Measurement | None  # None while no angles can be found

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
class Gathers:
    """Some super-CMPs' whole traces, flattened, aligned and freed of their station terms."""

    nodes: Ints
    fates: TraceFates
    axis: TimeAxis
    samples: Floats  # (members, samples), before the low-pass, and not quite 0 where missing
    missing: Bools
    sound: Bools  # (members,) not edited out, though perhaps beyond the angles
    flattening_ms: Floats  # (members,) how far each was moved up to flatten the horizon
    taps: Floats
    corrections: Corrections  # at the window
    whole_traces: WholeTraceCorrections | None  # None for angle gathers, and without a velocity

    def low_passed(self, samples: Floats) -> Floats:
        """(..., samples) through the low-pass filter, if one is set."""
        if not (half := len(self.taps) // 2):
            return samples
        padded = np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(half, half)])
        return resampling.filtered(padded, self.taps)

    def stack(
        self, cells: Cells, members: Bools, weight: Floats | None = None
    ) -> tuple[Stacker, Floats, Floats]:
        """The (nodes, stacks, samples) means of the live samples, and their fold.

        First comes a stacker that averages values of the selection's rows in the same way.
        """
        selection = self.fates.selection
        rows, count = selection.member_row, len(members)
        weight = self.corrections.weight[rows] if weight is None else weight
        own = Stacker(cells, members, np.arange(count), count, weight)
        stacks, fold = own.mean_of_live(self.samples, self.missing)
        stacker = Stacker(cells, members, rows, len(selection.trace), weight)
        if self.whole_traces is not None:
            self.whole_traces.take_off(stacker, stacks, fold > 0)
        if len(self.taps) > 1:
            stacks = self.low_passed(stacks) * (fold > 0)
        return stacker, stacks, fold

    def bending(self) -> tuple[Floats, Floats] | None:
        """`rays.flat_sin2`'s two terms at every sample, under the middle of the first super-CMP."""
        selection = self.fates.selection
        if (overburden := selection.overburden) is None:
            return None
        middle = selection.middle_rows[0]
        return overburden.bending(
            middle, overburden.two_way_ms(middle, self.axis.times_ms, self.axis)
        )


def field_terms(run: Run[Any]) -> FieldTerms:
    """The terms of the run's own window."""
    return run.once("field terms", lambda: FieldTerms(run.study, run.settings))


def read_gather(run: Run[Any], traces: NodeTraces, axis: TimeAxis | None = None) -> Gathers:
    """Read the traces of a node that has been measured: whole, or on a part of their `axis`."""
    measured, study = traces.measurement, run.study
    corrections = (
        measured.corrections if measured else correct(field_terms(run), traces.selection)[1]
    )
    nodes = np.array([traces.node])
    return _read(run, nodes, traces.fates, corrections, study.survey.traces, axis or study.axis)


def read_gathers(run: Run[Any], nodes: Ints) -> Gathers:
    """As `read_gather`, for a study with angles. Traces that nodes share are read once."""
    study, bins = run.study, run.lattice.members(nodes)[0]
    survey = holding(study.survey, bins) if len(np.unique(bins)) < len(bins) else study.survey
    measured = measure(study, run.settings, nodes, source=survey.traces)
    return _read(run, nodes, measured.fates, measured.corrections, survey.traces, study.axis)


def _read(
    run: Run[Any], nodes: Ints, fates: TraceFates, corrections: Corrections, source: TraceSource,
    axis: TimeAxis,
) -> Gathers:  # fmt: skip
    study, settings, selection = run.study, run.settings, fates.selection
    node, rows, terms = selection.member_node, selection.member_row, field_terms(run)
    flattening_ms = np.nan_to_num(selection.centre_ms[rows] - selection.time_ms[node])
    start_ms = axis.first_ms + flattening_ms + corrections.static[rows] + fates.shift_ms
    samples, missing, _, rms = read_conditioned(
        source, selection.request(rows, start_ms), axis.count, settings.conditioning,
        selection.overburden, np.exp(-corrections.station_log_gain[rows]),
    )  # fmt: skip

    # The fit never read the traces beyond its angles, so they are edited here.
    use = fates.use
    unjudged = (use == Use.OUTSIDE) | (use == Use.NO_HORIZON) | (not study.has_angles)
    sound = (use == Use.USED) | (unjudged & (use != Use.EXCLUDED))
    if settings.edit_traces:
        dead, burst = editing.judge_levels(node, selection.offset_or_angle[rows], rms, len(nodes))
        sound &= ~(unjudged & (dead | burst))
    taps, whole = low_pass_taps(study, settings), None
    if terms.has_rays:
        whole = WholeTraceCorrections(terms, selection, corrections.regional_shift, axis)
    return Gathers(
        nodes, fates, axis, samples, missing, sound, flattening_ms, taps, corrections, whole
    )
