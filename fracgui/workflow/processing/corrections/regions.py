"""The moveout and the offset wiggle of one region of the survey, in one span of time.

Regions are about as wide as the rays of a super-CMP are spread in the overburden. Spans follow
one another down from the datum, so that moving the picking window seldom needs new terms.
"""

from dataclasses import dataclass, field

import numpy as np

from fracgui.arrays import Bools, Complexes, Floats, edges_of
from fracgui.dsp import alignment, resampling
from fracgui.dsp.regional import agreed_share, offset_wiggle
from fracgui.inversion.coverage import ray_terms_of
from fracgui.survey import ray_corrections
from fracgui.survey.dip import Slope, horizon_slope
from fracgui.survey.offset_tiles import shared_noise
from fracgui.survey.ray_corrections import AZIMUTHAL_TERMS, MOVEOUT_TERMS, Rays
from fracgui.survey.traces import in_axis_units, in_samples
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.corrections.imprint import Imprint, measure_imprints
from fracgui.workflow.processing.corrections.patches import (
    LARGEST_SHIFT_MS,
    Datum,
    PatchTraces,
    Tiling,
    block_of_traces,
)
from fracgui.workflow.processing.corrections.stations import StationTerms

SPAN_MS = 128.0
WIGGLE_HALF_MS = 112.0  # half a span, and the 48 ms that a window at its edge reaches beyond it
KNOT_M = 40.0  # a multiple changes by about a quarter of a period over this much offset

_REGION_M = 750.0
_REGION_TRACES = 12_000  # read in each; the terms are then five times surer than a 3×3 super-CMP's
_FEWEST_PATCHES = 8  # with fewer, a super-CMP's own noise would be taken for the region's
_EXTRA_ANGLE_DEG = 3.0  # corrected angles let in traces that flat layers would not
# The halves' sum must have this many times the power of their difference. For a surface of six
# terms, noise does that once in twenty; a wiggle has hundreds of terms, and never does.
_CLEAR_MOVEOUT, _CLEAR_WIGGLE = 4.3, 1.4
_LEAST_THROW_SAMPLES = 1.5  # picks snapped to samples step by one, and that is no fault
_NOISE_PATCHES = 8  # their few hundred tiles give the correlation to about 0.03
_CLEAR_SHARED_NOISE = 0.25  # below this, the errors of the fit allow for it well enough
_SLIGHT_DIP_DEG = 4.0  # changes sin²θ by 0.5%
_UNTIMED_MS = 1.5  # halves that differ by this much, RMS, have no reflection to time


@dataclass(frozen=True, eq=False)
class RegionTerms:
    """What a region's gathers have in common in one span."""

    moveout: Floats  # (8,) the terms of Q; see `ray_corrections`
    timed: bool  # False if the span has no reflection, and so says nothing of the moveout
    farthest_m: float  # the largest offset that the moveout rests on
    wiggle: Floats | None  # (knots, samples) about the span's centre, with the moveout off
    shared_noise: float = 0.0  # its correlation within an offset-vector tile
    dips: bool = False  # in time, and by enough for its imprint to be worth seeking
    overburden_imprint: Imprint = field(default_factory=Imprint)
    dip_imprint: Imprint = field(default_factory=Imprint)


NOTHING = RegionTerms(np.zeros(MOVEOUT_TERMS), False, 0.0, None)


def region_tiling(study: Study) -> Tiling:
    """The survey's regions."""
    return study.terms.get(
        "regions", lambda _: Tiling(study, block_of_traces(study, _REGION_TRACES, _REGION_M))
    )


def find_region_terms(
    study: Study, datum: Datum, max_angle_deg: float, stations: StationTerms | None, region: int,
    span: int,
) -> RegionTerms:  # fmt: skip
    """The terms of the span whose centre lies `span` spans below the datum."""
    axis, tiling = study.axis, region_tiling(study)
    patches, half_of_patch = tiling.patches_of(region, _REGION_TRACES)
    if len(patches) < _FEWEST_PATCHES:
        return NOTHING
    below = span * in_axis_units(SPAN_MS, axis)
    widest_deg = min(max_angle_deg + _EXTRA_ANGLE_DEG, 70)
    traces = PatchTraces.select(study, datum, tiling.patches, patches, below, widest_deg)
    if len(traces.rows) < 10 * len(patches):
        return NOTHING

    static_ms: Floats = np.zeros(len(traces.rows))
    if stations is not None:
        log_gain, static_ms = stations.of_traces(study.survey, traces.selection.trace[traces.rows])
    core, limit = in_samples(SPAN_MS / 2, axis), in_samples(LARGEST_SHIFT_MS, axis)
    kept = in_samples(WIGGLE_HALF_MS, axis)
    centre = core + limit + alignment.MARGIN
    samples, missing, gaps, rms = traces.read(study, datum, -centre, 2 * centre + 1, static_ms)
    whole = traces.sound(rms)
    whole[gaps] &= ~missing[gaps, centre - core : centre + core + 1].any(axis=1)
    half, weight = half_of_patch[traces.patch], whole.astype(float)
    if min(np.count_nonzero(whole & side) for side in (half, ~half)) < 5 * len(patches):
        return NOTHING
    if stations is not None:
        samples *= np.exp(-log_gain, dtype=np.float32)[:, None]
        weight = weight * stations.weight(log_gain)

    terms = traces.moveout_terms(axis)
    surfaces = traces.pooled_moveout(samples, weight, terms, half.astype(np.intp), core)
    moveout, error = _agreed_moveout(surfaces, terms[weight > 0])
    start = centre - kept + np.clip(terms @ moveout, -limit, limit)
    aligned = resampling.shifted(samples, start, 2 * kept + 1)
    sin2, direction = traces.selection.sin2[traces.rows], traces.direction
    terms_of_rays = ray_terms_of(sin2, direction.real, direction.imag)[:8]
    smooth = np.column_stack([np.ones_like(sin2), *terms_of_rays])
    wiggle = _agreed_wiggle(traces, smooth, aligned, weight, half)
    inside, moveout = slice(kept - core, kept + core + 1), moveout * axis.step_ms
    shared = _shared_noise(
        traces, smooth, aligned[:, inside], weight, None if wiggle is None else wiggle[:, inside]
    )
    dip, imprints = _dip(study, datum, traces), (Imprint(), Imprint())
    dips = bool(np.abs(dip).mean() > np.sin(np.radians(_SLIGHT_DIP_DEG)) ** 2)
    if dips or moveout[AZIMUTHAL_TERMS].any():
        rays = _rays(traces, moveout[AZIMUTHAL_TERMS], dip)
        imprints = measure_imprints(traces, aligned[:, inside], weight, half, rays)
    timed = moveout.any() or error * axis.step_ms < in_axis_units(_UNTIMED_MS, axis)
    farthest_m = float(traces.offset_m[weight > 0].max())
    return RegionTerms(moveout, bool(timed), farthest_m, wiggle, shared, dips, *imprints)


def _dip(study: Study, datum: Datum, traces: PatchTraces) -> Complexes:
    """(bins,) sin²d·exp(2iφ_d) of a horizon in time. In depth a slope is not in question."""
    selection, rows = traces.selection, np.arange(len(traces.selection.bins))
    assert selection.overburden is not None
    if datum.horizon is None or study.axis.in_depth or study.geometry.grid.unit == "bin":
        return np.zeros(len(rows), complex)
    interval_m_s = selection.overburden.interval_m_s(rows, selection.bin_time_ms)
    return ray_corrections.dip_of(
        slope_of(study, datum.horizon).at(selection.bins) * interval_m_s / 2000, True
    )


def _rays(traces: PatchTraces, bending: Floats, dip: Complexes) -> Rays:
    selection = traces.selection
    assert selection.overburden is not None
    rows, place = np.arange(len(dip)), selection.bin_row[traces.rows]
    table = ray_corrections.place_table(selection.overburden, rows, selection.bin_time_ms, dip)
    return ray_corrections.corrected_rays(
        traces.offset_m, traces.direction, place, table, np.tile(bending, (len(dip), 1)), True
    )


def slope_of(study: Study, horizon: str) -> Slope:
    """The smoothed slope of a horizon."""
    throw, faults = _LEAST_THROW_SAMPLES * study.axis.step_ms, [fault.xy for fault in study.faults]
    return study.terms.get(
        ("slope", horizon),
        lambda _: horizon_slope(study.horizon(horizon), study.geometry.grid, throw, faults),
    )


def _agreed_moveout(surfaces: Floats, terms: Floats) -> tuple[Floats, float]:
    """The mean of the halves' surfaces as far as they agree, and half their RMS difference."""
    moveout, terms = surfaces.mean(axis=0), terms[:: len(terms) // 1000 + 1]
    for part in (slice(0, AZIMUTHAL_TERMS.start), AZIMUTHAL_TERMS):
        one, other = surfaces[:, part] @ terms[:, part].T
        moveout[part] *= agreed_share(one, other, _CLEAR_MOVEOUT)
    return moveout, float(np.sqrt(np.mean((one - other) ** 2)) / 2)


def _shared_noise(
    traces: PatchTraces, smooth: Floats, samples: Floats, weight: Floats, wiggle: Floats | None
) -> float:
    """What a few patches' residuals share within a tile; 0 unless that is much."""
    selection = traces.selection
    step = max(len(selection.fold) // _NOISE_PATCHES, 1)
    own = np.flatnonzero((traces.patch % step == 0) & (weight > 0))
    standing = selection.tiles(traces.patch[own], traces.rows[own])  # patches share no row
    values, tile = samples[own], np.unique(standing, return_inverse=True)[1]
    if wiggle is not None:
        values -= wiggle[np.rint(traces.offset_m[own] / KNOT_M).astype(np.intp)]
    edges = edges_of(traces.patch[own] // step, -(-len(selection.fold) // step))
    correlation = float(np.median(shared_noise(values, smooth[own], tile, edges)))
    return min(correlation, 1.0) if correlation > _CLEAR_SHARED_NOISE else 0.0


def _agreed_wiggle(
    traces: PatchTraces, smooth: Floats, samples: Floats, weight: Floats, half: Bools
) -> Floats | None:
    knot = traces.offset_m / KNOT_M
    knots = int(knot.max()) + 2
    first = np.count_nonzero(~half)  # the halves are runs of patches
    one, other = (
        offset_wiggle(samples[own], weight[own], smooth[own], traces.patch[own], knot[own], knots)
        for own in (slice(first, None), slice(first))
    )
    root_fold = np.sqrt(np.bincount(np.rint(knot).astype(np.intp), weight, knots))[:, None]
    share = agreed_share(root_fold * one, root_fold * other, _CLEAR_WIGGLE)
    return (share * (one + other) / 2).astype(np.float32) if share else None
