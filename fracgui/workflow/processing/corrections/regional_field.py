"""The regions' moveout and wiggle, interpolated to bins and to times."""

from functools import cached_property

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints
from fracgui.compiled import (
    Doubles2,
    Doubles3,
    Indices1,
    Indices2,
    Singles1,
    Singles3,
    kernel,
)
from fracgui.dsp import resampling
from fracgui.dsp.small_systems import quotient
from fracgui.survey.ray_corrections import MOVEOUT_TERMS
from fracgui.survey.traces import in_axis_units
from fracgui.workflow.processing.corrections.regions import (
    KNOT_M,
    SPAN_MS,
    region_tiling,
)
from fracgui.workflow.processing.corrections.terms import FieldTerms

#: After the terms of Q: the largest offset that they rest on, and `FieldTerms.chances`.
FARTHEST, BENDING_CHANCE, DIP_CHANCE, MOVEOUT_COLUMNS = range(MOVEOUT_TERMS, MOVEOUT_TERMS + 4)


def no_moveout(*shape: int) -> Floats:
    """What `RegionalField.moveout` gives where nothing is known."""
    found = np.zeros((*shape, MOVEOUT_COLUMNS))
    found[..., BENDING_CHANCE:] = 1
    return found


class RegionalField:
    """The regions' terms at some bins, in a run of spans."""

    def __init__(self, terms: FieldTerms, bins: Ints, spans: range) -> None:
        self._axis, self._spans = terms.study.axis, spans
        self._length = in_axis_units(SPAN_MS, self._axis)
        tiles, self._weights = region_tiling(terms.study).nearest_tiles(bins)
        regions, tiles = np.unique(tiles, return_inverse=True)
        self._regions = tiles.reshape(-1, 4)
        self._columns = [terms.column(region, spans) for region in regions.tolist()]
        self._terms = [column.terms for column in self._columns]

    def moveout(self, below: Floats) -> Floats:
        """(bins, positions, `MOVEOUT_COLUMNS`) the terms of Q, and what goes with them.

        `below` the datum is (bins, positions). Between spans they are interpolated, passing over
        those that have no reflection.
        """
        tables = np.zeros((len(self._columns), 1 + MOVEOUT_COLUMNS, len(self._spans)))
        tables[:, 1:, 0], counts = no_moveout(), np.ones(len(tables), np.intp)
        for at, column in enumerate(self._columns):
            if column.moveout.size:
                counts[at] = column.moveout.shape[1]
                tables[at, :, : counts[at]] = column.moveout
        return _interpolate_moveout(tables, counts, self._regions, self._weights, below)

    def shared_noise(self) -> Floats:
        """(bins,) the correlation of noise within an offset-vector tile, over all the spans."""
        of_regions = np.array(
            [np.mean([each.shared_noise for each in column]) for column in self._terms]
        )
        return np.asarray(np.vecdot(self._weights, of_regions[self._regions]))

    @cached_property
    def _wiggles(self) -> dict[int, Floats]:
        """(regions, knots, samples) for each span in which a region has one."""
        found = [
            (span, region, each.wiggle)
            for region, column in enumerate(self._terms)
            for span, each in zip(self._spans, column, strict=True)
            if each.wiggle is not None
        ]
        knots, wiggles = max((len(wiggle) for *_, wiggle in found), default=0), {}
        for span, region, wiggle in found:
            if span not in wiggles:
                wiggles[span] = np.zeros((len(self._terms), knots, wiggle.shape[1]), np.float32)
            wiggles[span][region, : len(wiggle)] = wiggle
        return wiggles

    @property
    def has_wiggle(self) -> bool:
        """In any of its regions and spans."""
        return bool(self._wiggles)

    def wiggle(self, bin_row: Ints, offset_m: Floats, first_below: float, count: int) -> Floats:
        """(traces, count) the wiggle from `first_below` the datum on, if the field `has_wiggle`."""
        step = self._axis.step_ms
        nearest = np.rint((first_below + step * np.arange(count)) / self._length)
        nearest = np.clip(nearest, self._spans[0], self._spans[-1])
        tables = np.zeros((*next(iter(self._wiggles.values())).shape[:2], count), np.float32)
        for span, wiggles in self._wiggles.items():
            first, end = np.searchsorted(nearest, [span, span + 1]).tolist()
            if first < end:
                start = wiggles.shape[2] // 2 + (first_below - span * self._length) / step + first
                tables[..., first:end] = resampling.shifted(wiggles, start, end - first)
        return _interpolate_wiggle(tables, self._regions, self._weights, bin_row, offset_m / KNOT_M)


@kernel
def _interpolate_moveout(
    tables: Doubles3, counts: Indices1, regions: Indices2, weights: Doubles2, below: Doubles2
) -> Floats:
    """Each region's table has the centres of `counts` spans as its first row."""
    columns = tables.shape[1] - 1
    out = np.zeros((*below.shape, columns))
    for row in range(len(below)):
        for corner in range(4):
            table, last = tables[regions[row, corner]], counts[regions[row, corner]] - 1
            for at in range(below.shape[1] if weights[row, corner] else 0):
                upper, position = 0, below[row, at]
                while upper < last and table[0, upper + 1] <= position:
                    upper += 1
                lower = min(upper + 1, last)
                share = max(
                    quotient(position - table[0, upper], table[0, lower] - table[0, upper]), 0
                )
                for k in range(columns):
                    above, beneath = table[k + 1, upper], table[k + 1, lower]
                    out[row, at, k] += weights[row, corner] * (above + share * (beneath - above))
    return out


@kernel
def _interpolate_wiggle(
    tables: Singles3, regions: Indices2, weights: Doubles2, bin_row: Indices1, knot: Singles1
) -> Floats:
    out = np.zeros((len(knot), tables.shape[2]), np.float32)
    for trace in range(len(knot)):
        if not 0 <= knot[trace] < tables.shape[1] - 1:
            continue
        near, values = int(knot[trace]), out[trace]
        for corner in range(4):
            weight = weights[bin_row[trace], corner]
            if weight > 0:
                table = tables[regions[bin_row[trace], corner]]
                far_share = np.float32(weight * (knot[trace] - near))
                near_share = np.float32(weight) - far_share
                nearer, farther = table[near], table[near + 1]
                for k in range(len(values)):
                    values[k] += near_share * nearer[k] + far_share * farther[k]
    return out


def moveout_at(offset_m: Floats, direction: Complexes, place: Ints, moveout: Floats) -> Floats:
    """(rays,) Q, given each place's row of `RegionalField.moveout`."""
    return _moveout_at(offset_m, direction.real, direction.imag, place, moveout)


@kernel
def _moveout_at(
    offset_m: Singles1, cos_2: Singles1, sin_2: Singles1, place: Indices1, moveout: Doubles2
) -> Floats:
    """Beyond the offsets that were measured, the x⁴ terms grow only as x²."""
    out = np.empty(len(place))
    for trace in range(len(place)):
        q, x2, c, s = (
            moveout[place[trace]],
            np.float64(offset_m[trace]) ** 2,
            cos_2[trace],
            sin_2[trace],
        )
        fourth = q[1] + q[4] * c + q[5] * s + q[6] * (c * c - s * s) + q[7] * 2 * c * s
        out[trace] = x2 * (q[0] + q[2] * c + q[3] * s + min(x2, q[FARTHEST] ** 2) * fourth)
    return out
