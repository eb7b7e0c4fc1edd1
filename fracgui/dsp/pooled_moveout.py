"""The moveout surface of many neighbouring gathers together."""

import math

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.compiled import Doubles2, Doubles3, Singles3, inner, kernel
from fracgui.dsp import alignment, picking, resampling
from fracgui.dsp import least_squares as ls
from fracgui.dsp.delays import remaining_delays
from fracgui.dsp.resampling import add_shifted_rows, whole_vectors
from fracgui.dsp.small_systems import (
    degrees_of_freedom,
    dot,
    fit_one,
    inverse_of,
    live_rows,
    normal_of,
    put,
    quotient,
    solution_of,
    taken,
    taken_design,
    weighted_square,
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
    terms, ring_fold = ratio(terms, scale), fold.sum(axis=2)
    share = ratio(fold, ring_fold[..., None])[..., None, :].astype(np.float32)
    centred = terms[..., 2:] - share @ terms[..., 2:]
    azimuthal = _within_rings(
        _flat(stacks),
        _flat(fold),
        _flat(terms[..., 2:]),
        _flat(centred),
        fold.shape[2],
        half,
        limit,
    )
    shift = np.clip(np.vecdot(terms[..., 2:], azimuthal[:, None, None]), -limit, limit)
    rings = (share @ _moved(stacks, shift, stacks.shape[-1] // 2))[..., 0, :]
    isotropic = _across_rings(rings, ring_fold, (share @ terms[..., :2])[..., 0, :], half, limit)
    return ratio(np.hstack([isotropic, azimuthal]), scale)


def _flat(by_ring: Floats) -> Floats:
    """(gathers, rings, sectors, ...) as (gathers, stacks, ...)."""
    return by_ring.reshape(len(by_ring), -1, *by_ring.shape[3:])


def _moved(stacks: Floats, shift: Floats, half: int) -> Floats:
    """`half` samples each way from the middle of each stack, taken `shift` samples later."""
    return resampling.shifted(stacks, stacks.shape[-1] // 2 - half + shift, 2 * half + 1)


@kernel
def _within_rings(
    stacks: Singles3, fold: Doubles2, terms: Doubles3, centred: Doubles3, sectors: int, half: int,
    limit: int,
) -> Floats:  # fmt: skip
    """(gathers, 6). Stacks come ring after ring. `centred` is `terms` less each ring's mean."""
    surfaces, rings = np.zeros((len(fold), terms.shape[2])), fold.shape[1] // sectors
    for gather, surface in enumerate(surfaces):
        for stage in _STAGES:
            near = np.arange(min(math.ceil(stage * rings), rings) * sectors)
            shift, moved = (
                np.empty(len(near)),
                np.zeros((len(near), whole_vectors(2 * half + 1)), np.float32),
            )
            for stack in near:
                shift[stack] = min(max(dot(surface, terms[gather, stack]), -limit), limit)
            add_shifted_rows(stacks[gather], near, shift, stacks.shape[2] // 2 - half, moved)
            delay, weight = _delays_in_rings(moved, fold[gather], sectors, 2 * half + 1)
            for stack in near:
                delay[stack] += dot(surface, centred[gather, stack])
            found, step = _damped_fit(centred[gather], delay, weight, live_rows(weight), limit), 0.0
            for x in centred[gather]:
                step = max(step, abs(dot(found, x) - dot(surface, x)))
            put(surface, found)
            if stage == 1 and step < _SETTLED:
                break
    return surfaces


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
    noise = quotient(
        weighted_square(residual, used), max(degrees_of_freedom(inverse, len(rows)), 0)
    )
    for each in weight:
        noise += 1e-6 * each
    normal = normal_of(design, used)
    for term in range(len(normal)):
        normal[term, term] += noise / (limit * _PRIOR_SHARES[term]) ** 2
    return solution_of(design, data, used, inverse_of(normal))


def _across_rings(rings: Floats, fold: Floats, terms: Floats, half: int, limit: int) -> Floats:
    """(gathers, 2) the x² term, and the x⁴ term where it stands clear of the rings' scatter."""
    x2 = terms[..., :1] * [1, 0, 0]
    second = alignment.fit_moveout(rings, fold, x2, half, limit)[:, 0]
    shift = np.clip(terms[..., 0] * second[:, None], -limit, limit)
    moved = _moved(rings, shift, half + picking.MARGIN)
    delay, weight, _ = remaining_delays(moved, fold, x2, fold > 0)
    fit = ls.fit_resisting_outliers(
        ls.design_of(np.ones(fold.shape), *terms.transpose(2, 0, 1)), shift + delay, weight
    )
    clear = fit.coefficients[:, 2] ** 2 > _CLEAR_QUARTIC**2 * fit.covariance[:, 2, 2]
    return np.where(clear[:, None], fit.coefficients[:, 1:], second[:, None] * [1, 0])
