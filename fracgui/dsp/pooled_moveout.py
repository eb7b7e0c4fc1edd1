"""The moveout surface of many neighbouring gathers together."""

import math

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.compiled import Doubles2, Doubles3, Singles3, inner, kernel
from fracgui.dsp.alignment import Window, surface_of
from fracgui.dsp.delays import delays_of
from fracgui.dsp.picking import MARGIN, tables_for
from fracgui.dsp.resampling import add_shifted, add_shifted_rows, whole_vectors
from fracgui.dsp.small_systems import (
    dot,
    fit_live_rows,
    fit_one,
    fold_and_shares,
    inverse_of,
    live_rows,
    normal_of,
    put,
    quotient,
    solution_of,
    taken,
    taken_design,
    transposed,
    variance_of,
)

# Shares of the largest offset let in at each step, so that the search never skips a cycle.
_STAGES = (0.4, 0.55, 0.7, 0.85, 1.0, 1.0, 1.0)
_SETTLED = 0.01  # samples: a step over all offsets that is smaller needs no other
# How large a term is expected to be at the largest offset, as a share of the largest shift. It
# holds the x⁴ terms where a narrow patch leaves them free.
_PRIOR_SHARES = np.array([0.5, 0.5, 0.1, 0.1, 0.1, 0.1])
_CLEAR_QUARTIC = 5.0  # standard errors; multiples make the delays of neighbouring rings alike


def pooled_moveout(stacks: Floats, fold: Floats, terms: Floats, half: int, limit: int) -> Floats:
    """(gathers, 8) the moveout surface of gathers of high fold, in samples per unit of `terms`.

    `stacks` is (gathers, rings, sectors, 2·(half + limit + `alignment.MARGIN`) + 1), by offset and
    azimuth. `fold` is (gathers, rings, sectors). `terms` has a last axis of 8: x² and x⁴, then six
    azimuthal terms. The window reaches `half` samples each way, and shifts reach `limit`.

    For the azimuthal terms a stack d is timed against the mean P of its own ring, by
    Δt = −⟨d, P′⟩ / ⟨P′, P′⟩, so that a waveform that changes with offset is not taken for them.
    The isotropic terms then align those means, as the stacks of a super-CMP are aligned.
    """
    scale = np.abs(terms[..., [0, 1, 0, 0, 1, 1, 1, 1]]).max(axis=(0, 1, 2))
    gathers, rings, sectors = fold.shape
    shape = gathers, rings * sectors, -1
    stacks, terms = stacks.reshape(shape), ratio(terms, scale).reshape(shape)
    return ratio(_surfaces(stacks, fold.reshape(gathers, -1), terms, sectors, half, limit), scale)


@kernel
def _surfaces(
    stacks: Singles3, fold: Doubles2, terms: Doubles3, sectors: int, half: int, limit: int
) -> Floats:
    """Stacks come ring after ring."""
    surfaces, rings = np.empty((len(fold), terms.shape[2])), fold.shape[1] // sectors
    window, ring_of = Window(stacks.shape[2] // 2, half, limit), np.empty(fold.shape[1], np.int64)
    for stack in range(len(ring_of)):
        ring_of[stack] = stack // sectors
    for gather, surface in enumerate(surfaces):
        own_terms, ring_terms = terms[gather], np.zeros((rings, terms.shape[2]))
        ring_fold, share = fold_and_shares(ring_of, fold[gather], rings)
        for stack, ring in enumerate(ring_of):
            for term in range(terms.shape[2]):
                ring_terms[ring, term] += share[stack] * own_terms[stack, term]
        azimuthal = _within_rings(stacks[gather], fold[gather], own_terms, ring_terms, window)
        means = np.zeros((rings, stacks.shape[2]), np.float32)
        for stack, ring in enumerate(ring_of):
            shift = min(max(dot(azimuthal, own_terms[stack, 2:]), -limit), limit)
            add_shifted(stacks[gather, stack], shift, share[stack], means[ring])
        surface[0], surface[1] = _across_rings(means, ring_fold, ring_terms, window)
        put(surface[2:], azimuthal)
    return surfaces


@inner
def _within_rings(
    stacks: Floats, fold: Floats, terms: Floats, ring_terms: Floats, window: Window
) -> Floats:
    """(6,) the azimuthal terms."""
    centre, half, limit = window
    rings, surface = len(ring_terms), np.zeros(len(_PRIOR_SHARES))
    sectors, centred = len(fold) // rings, np.empty((len(fold), len(surface)))
    for stack in range(len(fold)):
        for term in range(len(surface)):
            centred[stack, term] = terms[stack, term + 2] - ring_terms[stack // sectors, term + 2]
    for stage in _STAGES:
        near = np.arange(min(math.ceil(stage * rings), rings) * sectors)
        shift = np.empty(len(near))
        moved = np.zeros((len(near), whole_vectors(2 * half + 1)), np.float32)
        for stack in range(len(near)):
            shift[stack] = min(max(dot(surface, terms[stack, 2:]), -limit), limit)
        add_shifted_rows(stacks, near, shift, centre - half, moved)
        delay, weight = _delays_in_rings(moved, fold, sectors, 2 * half + 1)
        for stack in range(len(near)):
            delay[stack] += dot(surface, centred[stack])
        found, step = _damped_fit(centred, delay, weight, live_rows(weight), limit), 0.0
        for x in centred:
            step = max(step, abs(dot(found, x) - dot(surface, x)))
        put(surface, found)
        if stage == 1 and step < _SETTLED:
            break
    return surface


@inner
def _delays_in_rings(
    stacks: Floats, fold: Floats, sectors: int, count: int
) -> tuple[Floats, Floats]:
    """Each stack's delay against the mean of its ring, over `count` samples, and its weight."""
    delay, weight, pilot = np.zeros(len(stacks)), np.zeros(len(stacks)), np.empty(count + 4)
    taper, tapered_slope = np.empty(count), np.empty(count)
    for k in range(count):
        taper[k] = math.sin(math.pi * (k + 1) / (count + 1))
    for first in range(0, len(stacks), sectors):
        ring_fold, power = 0.0, 0.0
        pilot[:] = 0
        for stack in range(first, first + sectors):
            ring_fold += fold[stack]
            for k in range(count):
                pilot[k + 2] += fold[stack] * stacks[stack, k]
        pilot[0] = pilot[1] = pilot[2]
        pilot[-1] = pilot[-2] = pilot[-3]
        for k in range(count + 4):
            pilot[k] = quotient(pilot[k], ring_fold)
        for k in range(count):  # by differences of fourth order
            slope = (8 * (pilot[k + 3] - pilot[k + 1]) - pilot[k + 4] + pilot[k]) / 12
            tapered_slope[k] = slope * taper[k]
            power += slope * tapered_slope[k]
        in_pilot = dot(tapered_slope, pilot[2:])
        for stack in range(first, first + sectors):
            delay[stack] = quotient(in_pilot - dot(tapered_slope, stacks[stack]), power)
            weight[stack] = fold[stack] * power
    return delay, weight


@inner
def _damped_fit(terms: Floats, delay: Floats, weight: Floats, rows: Ints, limit: int) -> Floats:
    """The fit to those `rows`, resisting outliers, and held by `_PRIOR_SHARES` of the `limit`."""
    design, data, weight = taken_design(terms.T, rows), taken(delay, rows), taken(weight, rows)
    _, inverse, residual, used = fit_one(
        design, data, weight, inverse_of(normal_of(design, weight)), True
    )
    noise = variance_of(residual, used, inverse)
    for each in weight:
        noise += 1e-6 * each
    normal = normal_of(design, used)
    for term in range(len(normal)):
        normal[term, term] += noise / (limit * _PRIOR_SHARES[term]) ** 2
    return solution_of(design, data, used, inverse_of(normal))


@inner
def _across_rings(
    rings: Floats, fold: Floats, terms: Floats, window: Window
) -> tuple[float, float]:
    """The x² term, and the x⁴ term where it stands clear of the rings' scatter."""
    count, length = len(fold), 2 * (window.half + MARGIN) + 1
    x2, design = np.zeros((3, count)), np.ones((3, count))
    for ring in range(count):
        x2[0, ring] = design[1, ring] = terms[ring, 0]
        design[2, ring] = terms[ring, 1]
    second, shift = surface_of(rings, fold, x2, window)[0], np.empty(count)
    moved, follows = np.zeros((count, length), np.float32), np.empty(count, np.bool_)
    for ring in range(count):
        shift[ring] = min(max(terms[ring, 0] * second, -window.limit), window.limit)
        follows[ring] = fold[ring] > 0
    add_shifted_rows(rings, np.arange(count), shift, window.centre - length // 2, moved)
    delay, weight, _ = delays_of(transposed(moved, length), fold, x2, follows, tables_for(length))
    for ring in range(count):
        delay[ring] += shift[ring]
    found, inverse, _, variance = fit_live_rows(design, delay, weight)
    if found[2] ** 2 > _CLEAR_QUARTIC**2 * variance * inverse[2, 2]:
        return found[1], found[2]
    return second, 0.0
