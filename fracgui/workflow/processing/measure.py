"""From traces in the file to one amplitude per stack, for a batch of super-CMPs.

select → correct → read a window around the horizon → edit → low-pass → stack →
find the residual moveout → shift each trace by it → stack again → pick
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, edges_of, ratio
from fracgui.dsp import alignment, picking, resampling
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.coverage import GAP_SLOTS, Coverage, largest_gap_deg, sector_of
from fracgui.inversion.status import Status
from fracgui.survey import editing
from fracgui.survey.aligned_stacking import AlignedStacks, stack_aligned
from fracgui.survey.conditioning import Conditioned, read_conditioned
from fracgui.survey.editing import Use
from fracgui.survey.traces import TraceSource
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing import trace_values
from fracgui.workflow.processing.corrections.applying import Corrections, correct
from fracgui.workflow.processing.corrections.patches import window_below_datum
from fracgui.workflow.processing.corrections.sizes import correction_sizes
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.selection import Selection, select_traces


@dataclass(frozen=True, eq=False)
class Picks:
    """All that a fit needs, small enough to keep for a whole map."""

    # Per node and stack
    terms: Floats  # see `trace_terms`
    stack_fold: Floats  # the sum of the traces' weights
    sector: Ints
    follows: Bools
    amplitude: Floats
    correction_errors: Floats  # (…, 4) see `avoa_node.fit_node`
    # Per node
    traces_used: Floats
    correction_sizes: dict[str, Floats]  # by column name
    time_ms: Floats
    fold: Ints
    azimuth_gap_deg: Floats
    status: Ints  # what is known to be wrong before any fit

    @property
    def coverage(self) -> Coverage:
        """The stacks' angles and azimuths, as a fit takes them."""
        return Coverage.from_terms(self.terms, self.stack_fold, self.sector, self.follows)


@dataclass(frozen=True, eq=False)
class TraceFates:
    """What became of each member of a selection."""

    selection: Selection
    use: Ints
    shift_ms: Floats  # residual moveout that was removed, the region's and the node's own
    weight: Floats  # in its stack
    stack: Ints  # index into the flattened (nodes, stacks); -1 if not used

    @classmethod
    def unread(cls, selection: Selection) -> "TraceFates":
        """As far as the headers decide it."""
        count = len(selection.member_row)
        use = selection.use[selection.member_row]
        return cls(selection, use, np.zeros(count), np.ones(count), np.full(count, -1))


@dataclass(frozen=True, eq=False)
class Measurement:
    """The picks of a batch of nodes, with all that led to them."""

    picks: Picks
    selection: Selection
    corrections: Corrections
    pick_lag_ms: Floats  # (nodes, stacks) below the centre of the window
    stacks: AlignedStacks  # of the window and `picking.MARGIN`, with their `trace_values`
    step_ms: float
    largest_shift_ms: float
    # Per member that was read
    use: Ints
    weight: Floats | None  # None if all are 1
    stack: Ints

    @cached_property
    def fates(self) -> TraceFates:
        """Worked out when first asked for, which an amplitude map never does."""
        selection, row = self.selection, self.selection.member_row
        fates = TraceFates.unread(selection)
        read = np.flatnonzero(fates.use == Use.USED)
        fates.use[read], fates.weight[read] = self.use, 1 if self.weight is None else self.weight
        fates.stack[read] = np.where(self.use == Use.USED, self.stack, -1)
        # For display, the surface is carried on beyond the angles.
        terms = alignment.moveout_terms(selection.offset_or_angle, selection.direction)
        surface = (self.stacks.moveout * self.step_ms).astype(np.float32)
        surface = np.repeat(surface, selection.fold, axis=0)
        own = np.nan_to_num(np.einsum("mt,mt->m", terms.take(row, axis=0), surface))
        own = np.clip(own, -self.largest_shift_ms, self.largest_shift_ms)
        fates.shift_ms[:] = own + self.corrections.regional_shift[row]
        return fates


def measure(
    study: Study, settings: PickSettings, nodes: Ints, target: PickSettings | None = None,
    source: TraceSource | None = None,
) -> Measurement:  # fmt: skip
    """Pick the super-CMPs `nodes`. `source` may hold their traces in memory already.

    `target` is the method's main window, if `settings` are for another, such as its base.
    """
    terms = FieldTerms(study, settings, target)
    selection, corrections = correct(terms, select_traces(study, settings, nodes))
    step_ms = study.axis.step_ms
    taps = low_pass_taps(study, settings)
    half = max(round(settings.window_ms / 2 / step_ms), 1)
    limit = _shift_limit(study, settings)
    centre = half + picking.MARGIN + len(taps) // 2 + limit + resampling.HALF_TAPS

    # From here on only rows worth reading count: `rows` indexes them, member by member.
    wanted = selection.use == Use.USED
    read, (node, rows) = np.flatnonzero(wanted), selection.members_among(wanted)
    traces, wiggle_power = _read_corrected(
        terms, selection, corrections, read, centre, half, source or study.survey.traces
    )
    use = _edit(selection, settings, read, node, rows, traces.rms)
    used = use == Use.USED.value
    cells, weight = corrections.stacking(selection, wanted, node, rows, used)
    values = trace_values.trace_values(
        selection, corrections, read, wiggle_power, settings.times_events
    )
    samples, lost = resampling.filtered(traces.samples, taps), len(taps) // 2
    stacked = stack_aligned(
        samples, traces.missing[:, lost : lost + samples.shape[1]], traces.gaps, values, cells,
        edges_of(node, len(nodes)), rows,
        used if weight is None else used * weight, half, picking.MARGIN,
        limit if settings.align else 0,
    )  # fmt: skip
    use[stacked.muted & used] = Use.MUTED
    used, means, fold = used & ~stacked.muted, stacked.values, stacked.fold

    rays = means[..., trace_values.RAY_TERMS]
    amplitude, pick_lag = picking.pick_amplitudes(
        stacked.samples, fold, rays[..., 0], settings.amplitude
    )
    squares = (fold[:, None] @ means[..., trace_values.SQUARES])[:, 0]
    squares = ratio(squares, fold.sum(axis=1)[:, None], np.nan)
    picks = Picks(
        terms=rays,
        stack_fold=fold.astype(np.float32),
        sector=cells.sector.astype(np.int8),
        follows=cells.follows,
        amplitude=amplitude,
        correction_errors=means[..., trace_values.ERRORS],
        traces_used=_count_by_node(node, used, len(nodes)),
        correction_sizes=correction_sizes(terms, selection, corrections, *np.sqrt(squares.T)),
        time_ms=selection.time_ms,
        fold=selection.fold,
        azimuth_gap_deg=largest_gap_deg(
            node, rows, sector_of(selection.azimuth_deg[read], GAP_SLOTS), used, len(nodes)
        ),
        status=np.select(
            [selection.fold == 0, np.isnan(selection.time_ms)],
            [Status.NO_TRACES, Status.NO_HORIZON],
            Status.OK,
        ),
    )
    return Measurement(
        picks, selection, corrections, pick_lag * step_ms, stacked, step_ms,
        limit * step_ms, use, weight, cells.stack_of_trace,
    )  # fmt: skip


def _count_by_node(node: Ints, used: Bools, nodes: int) -> Floats:
    members = np.diff(edges_of(node, nodes))
    return np.asarray(members - np.bincount(node[~used], minlength=nodes), float)


def low_pass_taps(study: Study, settings: PickSettings) -> Floats:
    """The low-pass filter. In depth, hertz are converted at the target's typical velocity."""
    step_ms = study.axis.step_ms
    if study.axis.in_depth and settings.low_pass_hz is not None:
        step_ms *= study.typical_ms_per_unit(settings)
    return resampling.low_pass_taps(settings.low_pass_hz, step_ms)


def _read_corrected(
    terms: FieldTerms, selection: Selection, corrections: Corrections, rows: Ints, centre: int,
    half: int, source: TraceSource,
) -> tuple[Conditioned, Floats]:  # fmt: skip
    """`centre` samples each way, and the wiggle's power within ±`half`."""
    settings, above_ms = terms.settings, centre * terms.study.axis.step_ms
    start_ms = selection.centre_ms + corrections.static + corrections.regional_shift - above_ms
    ray_gain = corrections.rays.gain[rows]
    read = read_conditioned(
        source, selection.request(rows, start_ms[rows]), 2 * centre + 1, settings.conditioning,
        selection.overburden, ray_gain * np.exp(-corrections.station_log_gain[rows]),
    )  # fmt: skip
    power = np.zeros(len(rows), np.float32)
    if (
        (field := corrections.field) is not None
        and not terms.why_not("wiggle")
        and field.has_wiggle
    ):
        first = window_below_datum(settings) - above_ms
        wiggle = field.wiggle(
            selection.bin_row[rows], selection.offset_m[rows], first, 2 * centre + 1
        )
        window = wiggle[:, centre - half : centre + half + 1]
        power = np.vecdot(window, window) / np.float32(2 * half + 1)
        wiggle *= ray_gain[:, None]
        np.subtract(read.samples, wiggle, out=read.samples, where=~read.missing)
    return read, power


def _shift_limit(study: Study, settings: PickSettings) -> int:
    return int(np.ceil(settings.max_shift_ms / study.axis.step_ms))


def _edit(
    selection: Selection, settings: PickSettings, read: Ints, node: Ints, rows: Ints, rms: Floats
) -> Ints:
    """The `Use` of each member, given its node, its place among the rows `read`, and their RMS."""
    use = np.zeros(len(rows), np.uint8)
    if settings.edit_traces:
        dead, burst = editing.judge_levels(
            node, selection.offset_or_angle[read], rms, len(selection.fold), rows
        )
        use[dead], use[burst] = Use.MUTED, Use.BURST
    if settings.regularise:
        kept = np.flatnonzero(use == Use.USED)
        rows = read[rows[kept]]
        sector = selection.sector[rows]
        # Rank by geometry alone, so that the order of the file does not matter.
        azimuth_deg = selection.azimuth_deg[rows]
        off_centre = np.abs(axial_difference(azimuth_deg, sector * 180 / settings.sectors))
        rank = off_centre, selection.bin_row[rows].astype(float), azimuth_deg
        use[kept[editing.duplicates(node[kept], sector, selection.offset_or_angle[rows], rank)]] = (
            Use.THINNED
        )
    return use
