"""The regional and ray corrections at every sample of one super-CMP's stacks."""

from functools import cached_property

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints, ratio
from fracgui.dsp import resampling
from fracgui.dsp.alignment import moveout_terms
from fracgui.survey import rays
from fracgui.survey.ray_corrections import MOVEOUT_TERMS, Rays
from fracgui.survey.stacking import Stacker
from fracgui.survey.traces import TimeAxis, in_axis_units
from fracgui.workflow.processing.corrections.patches import window_below_datum
from fracgui.workflow.processing.corrections.places import Places
from fracgui.workflow.processing.corrections.regional_field import (
    RegionalField,
    moveout_at,
    no_moveout,
)
from fracgui.workflow.processing.corrections.regions import KNOT_M, SPAN_MS
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.selection import Selection

_MOST_KNOTS = 1000  # 40 km: a larger offset is a damaged header


class WholeTraceCorrections:
    """They are those of the middle bin. The horizon's dip is taken to hold above and below it."""

    def __init__(
        self, terms: FieldTerms, selection: Selection, regional_shift: Floats, axis: TimeAxis
    ) -> None:
        """`regional_shift` is what the traces were moved by at all times, to suit the window.

        `axis` is that of the stacks, which may be a part of the record's.
        """
        self._terms, self._selection, self._applied = terms, selection, regional_shift
        self._axis, self._middle = axis, len(selection.bins) // 2
        self._datum = float(selection.time_ms[0]) - window_below_datum(terms.settings)
        self._field = None
        if terms.is_regional and np.isfinite(self._datum):
            record = terms.study.axis
            spans = terms.spans_between(record.first_ms - self._datum, record.last_ms - self._datum)
            self._field = RegionalField(terms, selection.bins[[self._middle]], spans)
            self._span_centres = in_axis_units(SPAN_MS, self._axis) * np.array(spans)

    def on_stacks(self, stacker: Stacker, stacks: Floats, fold: Floats) -> Floats:
        """(stacks, samples) with the region's moveout at each time, and its wiggle, taken off."""
        if self._field is None:
            return stacks
        axis, live = self._axis, fold > 0
        if (shifts := self._shifts_left(stacker)) is not None:
            spans = np.arange(len(self._span_centres))
            span = np.interp(axis.times_ms - self._datum, self._span_centres, spans)
            between = np.maximum(1 - np.abs(span - spans[:, None]), 0)
            stacks = resampling.warped(stacks, shifts / axis.step_ms, between, np.inf, live)
        if self._wiggle is not None:
            shares, wiggle = self._wiggle
            stacks = (stacks - stacker.mean(shares)[0] @ wiggle) * live
        return stacks

    @cached_property
    def _wiggle(self) -> tuple[Floats, Floats] | None:
        """(traces, knots) each knot's share in each trace, and the (knots, samples) wiggle."""
        if self._field is None or self._terms.why_not("wiggle"):
            return None
        knot = self._selection.offset_m / np.float32(KNOT_M)
        knots = np.arange(int(min(knot.max(initial=0), _MOST_KNOTS)) + 2, dtype=np.float32)
        first_below, row = self._axis.first_ms - self._datum, np.zeros(len(knots), np.intp)
        wiggle = self._field.wiggle(row, knots * KNOT_M, first_below, self._axis.count)
        if wiggle is None:
            return None
        return np.maximum(1 - np.abs(knot[:, None] - knots), 0), wiggle

    def _shifts_left(self, stacker: Stacker) -> Floats | None:
        """(stacks, spans) the region's moveout at the centre of each span, less that applied."""
        if self._field is None or not self._terms.settings.align:
            return None
        moveout = self._field.moveout(self._span_centres)[0]
        if not moveout[:, :MOVEOUT_TERMS].any():
            return None
        selection, limit = self._selection, self._terms.settings.max_shift_ms
        assert selection.overburden is not None
        of_traces = np.c_[moveout_terms(selection.offset_m, selection.direction), self._applied]
        x2, along, across, applied = stacker.mean(of_traces)[0].T
        rows, time_ms = self._rows_and_times(self._datum + self._span_centres)
        offset_m, direction, place = _each_at_each(
            np.sqrt(x2), ratio(along + 1j * across, x2), len(rows)
        )
        scale = rays.shift_per_moveout(
            selection.overburden, rows, time_ms, self._axis, place, offset_m
        )
        shifts = moveout_at(offset_m, direction, place, moveout) * scale
        return np.asarray((np.clip(shifts, -limit, limit).reshape(len(rows), -1) - applied).T)

    def _rows_and_times(self, positions: Floats) -> tuple[Ints, Floats]:
        assert self._selection.overburden is not None
        rows = np.full(len(positions), self._middle)
        return rows, np.maximum(
            self._selection.overburden.two_way_ms(rows, positions, self._axis), 1
        )

    def places(self) -> Places:
        """A reflection point at every sample."""
        axis, selection = self._axis, self._selection
        assert selection.overburden is not None
        slope, moveout = np.zeros(axis.count, complex), no_moveout(axis.count)
        if (found := self._terms.slope()) is not None:
            slope += found.at(selection.bins).mean()
        if self._field is not None:
            moveout = self._field.moveout(axis.times_ms - self._datum)[0]
        return Places.under(
            self._terms, selection.overburden, *self._rows_and_times(axis.times_ms), slope, moveout
        )

    def rays(self, offset_m: Floats, direction: Complexes) -> tuple[Rays, Floats]:
        """The rays of some stacks at every sample, sample after sample, and their four errors."""
        rays = _each_at_each(offset_m, direction, self._axis.count)
        return self.places().rays(*rays, self._terms.station_error)


def _each_at_each(
    offset_m: Floats, direction: Complexes, places: int
) -> tuple[Floats, Complexes, Ints]:
    place = np.arange(places).repeat(len(offset_m))
    return np.tile(offset_m, places), np.tile(direction, places), place
