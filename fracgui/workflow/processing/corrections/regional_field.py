"""The regions' moveout and wiggle, interpolated to bins and to times."""

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints
from fracgui.compiled import (
    Doubles1,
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

        Between spans they are interpolated, passing over those that have no reflection.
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

    def wiggle(
        self, bin_row: Ints, offset_m: Floats, first_below: float, count: int
    ) -> Floats | None:
        """(traces, count) the wiggle from `first_below` the datum on; None if there is none."""
        knots = max(
            (len(t.wiggle) for c in self._terms for t in c if t.wiggle is not None), default=0
        )
        if not knots:
            return None
        step = self._axis.step_ms
        nearest = np.rint((first_below + step * np.arange(count)) / self._length)
        nearest = np.clip(nearest, self._spans[0], self._spans[-1])
        tables = np.zeros((len(self._terms), knots, count), np.float32)
        for index, span in enumerate(self._spans):
            if not len(own := np.flatnonzero(nearest == span)):
                continue
            from_centre = (first_below - span * self._length) / step + own[0]
            for table, column in zip(tables, self._terms, strict=True):
                if (wiggle := column[index].wiggle) is not None:
                    moved = resampling.shifted(wiggle, wiggle.shape[1] // 2 + from_centre, len(own))
                    table[: len(wiggle), own[0] : own[-1] + 1] = moved
        return _interpolate_wiggle(tables, self._regions, self._weights, bin_row, offset_m / KNOT_M)


@kernel
def _interpolate_moveout(
    tables: Doubles3, counts: Indices1, regions: Indices2, weights: Doubles2, below: Doubles1
) -> Floats:
    """Each region's table has the centres of `counts` spans as its first row."""
    columns = tables.shape[1] - 1
    of_regions = np.empty((len(tables), len(below), columns))
    for region in range(len(tables)):
        table, last = tables[region], counts[region] - 1
        for at in range(len(below)):
            upper = 0
            while upper < last and table[0, upper + 1] <= below[at]:
                upper += 1
            lower = min(upper + 1, last)
            share = max(quotient(below[at] - table[0, upper], table[0, lower] - table[0, upper]), 0)
            for k in range(columns):
                above = table[k + 1, upper]
                of_regions[region, at, k] = above + share * (table[k + 1, lower] - above)
    out = np.zeros((len(regions), len(below), columns))
    for row in range(len(regions)):
        for corner in range(4):
            region, weight = regions[row, corner], weights[row, corner]
            for at in range(len(below)):
                for k in range(columns):
                    out[row, at, k] += weight * of_regions[region, at, k]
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
