"""The regional and ray corrections at every sample of some super-CMPs' stacks."""

from collections.abc import Iterator

import numpy as np

from fracgui.arrays import Bools, Complexes, Floats, Ints, ratio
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
    """They are those of each middle bin. The horizon's dip is taken to hold above and below it."""

    def __init__(
        self, terms: FieldTerms, selection: Selection, regional_shift: Floats, axis: TimeAxis
    ) -> None:
        """`regional_shift` is what the rows were moved by at all times, to suit the window.

        `axis` is that of the stacks, which may be a part of the record's.
        """
        self._terms, self._selection, self._applied = terms, selection, regional_shift
        self._axis, self._field = axis, None
        datum = selection.time_ms - window_below_datum(terms.settings)
        self._picked, self._datum = np.isfinite(datum), np.nan_to_num(datum)[:, None]
        if terms.is_regional and self._picked.any():
            spans = terms.record_spans
            self._field = RegionalField(terms, selection.bins[selection.middle_rows], spans)
            self._span_centres = in_axis_units(SPAN_MS, axis) * np.array(spans)

    def take_off(self, stacker: Stacker, stacks: Floats, live: Bools) -> None:
        """Free (nodes, stacks, samples) of the region's moveout at each time, and of its wiggle.

        The `stacker` made them, and takes values of the selection's rows.
        """
        if self._field is None:
            return
        axis, spans = self._axis, np.arange(len(self._span_centres))
        shifts, shares = self._shifts_left(stacker), self._knot_shares(stacker)
        span = np.interp(axis.times_ms - self._datum, self._span_centres, spans)
        between = np.maximum(1 - np.abs(span[:, None] - spans[:, None]), 0)
        for node in np.flatnonzero(self._picked).tolist():
            if shifts is not None and shifts[node].any():
                given = shifts[node], between[node], np.inf, live[node]
                stacks[node] = resampling.warped(stacks[node], *given)
            if shares is not None:
                knots = np.arange(shares.shape[2])
                first_below = axis.first_ms - self._datum[node, 0]
                wiggle = self._field.wiggle(
                    np.full(len(knots), node), knots * KNOT_M, first_below, axis.count
                )
                stacks[node] -= shares[node] @ wiggle * live[node]

    def _knot_shares(self, stacker: Stacker) -> Floats | None:
        """(nodes, stacks, knots) the share of the wiggle at each knot; None if there is none."""
        if self._field is None or self._terms.why_not("wiggle") or not self._field.has_wiggle:
            return None
        knot = self._selection.offset_m / np.float32(KNOT_M)
        knots = np.arange(int(min(knot.max(initial=0), _MOST_KNOTS)) + 2, dtype=np.float32)
        return stacker.mean(np.maximum(1 - np.abs(knot[:, None] - knots), 0))

    def _shifts_left(self, stacker: Stacker) -> Floats | None:
        """(nodes, stacks, spans) in samples: the moveout mid-span, less that applied."""
        if not self._terms.settings.align:
            return None
        positions = self._datum + self._span_centres
        moveout = self._moveout(positions)
        if not moveout[:, :MOVEOUT_TERMS].any():
            return None
        selection, limit = self._selection, self._terms.settings.max_shift_ms
        assert selection.overburden is not None
        of_rows = np.c_[moveout_terms(selection.offset_m, selection.direction), self._applied]
        x2, along, across, applied = np.moveaxis(stacker.mean(of_rows), -1, 0)
        offset_m, direction, place = _each_at_each(
            np.sqrt(x2), ratio(along + 1j * across, x2), positions.shape[1]
        )
        scale = rays.shift_per_moveout(
            selection.overburden, *self._rows_and_times(positions), self._axis, place, offset_m
        )
        shifts = np.clip(moveout_at(offset_m, direction, place, moveout) * scale, -limit, limit)
        left = shifts.reshape(*positions.shape, -1).mT - applied[..., None]
        return np.asarray(left / self._axis.step_ms)

    def _moveout(self, positions: Floats) -> Floats:
        """(nodes × n, `MOVEOUT_COLUMNS`) at (nodes, n) positions."""
        if self._field is None:
            return no_moveout(positions.size)
        moveout = self._field.moveout(positions - self._datum)
        moveout[~self._picked] = no_moveout()
        return moveout.reshape(positions.size, -1)

    def _rows_and_times(self, positions: Floats) -> tuple[Ints, Floats]:
        assert self._selection.overburden is not None
        rows = self._selection.middle_rows.repeat(positions.shape[1])
        time_ms = self._selection.overburden.two_way_ms(rows, positions.ravel(), self._axis)
        return rows, np.maximum(time_ms, 1)

    def rays(self, offset_m: Floats, direction: Complexes) -> Iterator[tuple[Rays, Floats]]:
        """The rays of (nodes, stacks) and their four errors, as flat (samples, stacks).

        They come node by node, so that each can be used while it is in the processor's cache.
        """
        axis, selection = self._axis, self._selection
        assert selection.overburden is not None
        positions, slope = (
            np.tile(axis.times_ms, (len(offset_m), 1)),
            np.zeros(len(offset_m), complex),
        )
        if (found := self._terms.slope()) is not None:
            slope = selection.node_mean(found.at(selection.bins))
        places = Places.under(
            self._terms, selection.overburden, *self._rows_and_times(positions),
            slope.repeat(axis.count), self._moveout(positions),
        )  # fmt: skip
        for node in range(len(offset_m)):
            own = places.take(slice(node * axis.count, (node + 1) * axis.count))
            yield own.rays(offset_m[node], direction[node], None, self._terms.station_error)


def _each_at_each(
    offset_m: Floats, direction: Complexes, places: int
) -> tuple[Floats, Complexes, Ints]:
    """(nodes, stacks) rays to each of their node's places: flat (nodes, places, stacks)."""
    nodes, stacks = offset_m.shape
    place = np.arange(nodes * places).repeat(stacks)
    return offset_m.repeat(places, axis=0).ravel(), direction.repeat(places, axis=0).ravel(), place
