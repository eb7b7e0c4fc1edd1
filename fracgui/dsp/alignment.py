"""Residual moveout as one smooth surface per gather: Δt = x²·(a + b·cos2φ + c·sin2φ).

Shifting each trace to its own best match would turn noise into amplitude. Three numbers for
the whole gather cannot.
"""

import math
from typing import NamedTuple

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints
from fracgui.compiled import Doubles2, Doubles3, Singles3, inner, kernel, leaf
from fracgui.dsp import resampling
from fracgui.dsp.picking import wavelet_of
from fracgui.dsp.resampling import add_shifted_rows, whole_vectors
from fracgui.dsp.small_systems import (
    dot,
    fit_one,
    inverse_of,
    live_rows,
    normal_of,
    put,
    quotient,
    residual_of,
    solution_of,
    taken,
    taken_design,
    transposed,
    variance_of,
    weighted_square,
)

MARGIN = resampling.HALF_TAPS + 1  # samples needed beyond the window and the largest shift
# Shares of the largest x² let in at each step. Each step predicts the next, so a residual of
# more than half a period is followed outwards and never skips a cycle.
_STAGES = (0.2, 0.4, 0.65, math.inf, math.inf)
_ALL_OFFSETS = len(_STAGES) - 2
_IN_PHASE = 0.3  # radians RMS. A moveout that could skip a cycle, or noise, gives about 1
_SETTLED = 0.25  # samples: a step so small is linear to 1% at 40% of Nyquist, and needs no other
_MIN_STACKS = 6
_AN_EVENT = 5.0  # times the power of noise; 99% of the best surfaces through noise stay below it
_CLEARLY_BETTER = 1.02  # two searches that found the same event differ by less


class Window(NamedTuple):
    """In samples: it reaches `half` each way from `centre`, and shifts reach `limit`."""

    centre: int
    half: int
    limit: int


def moveout_terms(offset_or_angle: Floats, direction: Complexes) -> Floats:
    """(..., 3) x², x²·cos2φ and x²·sin2φ, where `direction` is exp(2iφ)."""
    x2 = offset_or_angle**2
    return np.stack([x2, x2 * direction.real, x2 * direction.imag], axis=-1)


@kernel
def fit_moveout(stacks: Singles3, fold: Doubles2, terms: Doubles3, half: int, limit: int) -> Floats:
    """(nodes, 3) a, b and c in samples per unit x², positive where the event comes late.

    `stacks` is (nodes, stacks, 2·(half + limit + MARGIN) + 1): the window reaches `half`
    samples each way from the centre, and shifts reach `limit`. `terms` is (nodes, stacks, 3).

    Each stack is split as A·w − A·Δt·w′, where w is the stacked wavelet, and the surface is
    fitted to A·Δt by least squares: from the near offsets outwards, unless the stacks are nearly
    in phase as they are.
    """
    surfaces, window = np.empty((len(stacks), 3)), Window(stacks.shape[2] // 2, half, limit)
    for node in range(len(stacks)):
        # Of the same types as other callers pass, so that the search is compiled once.
        own = stacks[node].copy(), fold[node].copy(), transposed(terms[node], 3)
        put(surfaces[node], surface_of(*own, window))
    return surfaces


@inner
def surface_of(stacks: Floats, fold: Floats, terms: Floats, window: Window) -> Floats:
    """`fit_moveout` of one node, whose `terms` are (3, stacks)."""
    rows = live_rows(fold)
    x, farthest = taken_design(terms, rows), 0.0
    for stack in range(len(rows)):
        farthest = max(farthest, x[0, stack])
    if len(rows) < _MIN_STACKS or farthest == 0:
        return np.zeros(3)
    for term in range(3):
        for stack in range(len(rows)):
            x[term, stack] /= farthest
    surface = _best_surface(stacks, rows, taken(fold, rows), x, window)
    for term in range(3):
        surface[term] /= farthest
    return surface


@inner
def _best_surface(stacks: Floats, rows: Ints, fold: Floats, x: Floats, window: Window) -> Floats:
    """A few near stacks can, by chance, send the search off along a side lobe. So a large surface
    has to stack better than one found from all the offsets at once.
    """
    unmoved = _split(_moved(stacks, rows, np.zeros(len(rows)), window), fold, x[0])
    if unmoved[2] < _IN_PHASE:
        return _follow(stacks, rows, fold, x, window, _ALL_OFFSETS, unmoved)
    surface = _follow(stacks, rows, fold, x, window, 0, unmoved)
    if largest_shift(surface) <= window.half / 2:
        return surface
    rival = _follow(stacks, rows, fold, x, window, _ALL_OFFSETS, unmoved)
    power, noise = _stack_power(stacks, rows, fold, x, window, surface)
    rival_power, rival_noise = _stack_power(stacks, rows, fold, x, window, rival)
    if rival_power > _CLEARLY_BETTER * power:
        surface, power, noise = rival, rival_power, rival_noise
    return np.zeros(3) if power < _AN_EVENT * noise else surface


@leaf
def largest_shift(surface: Floats) -> float:
    """|a| + |b + i·c|: over all azimuths, at unit x²."""
    return float(abs(surface[0]) + math.hypot(surface[1], surface[2]))


@inner
def _shifts_of(x: Floats, surface: Floats, limit: int) -> Floats:
    shift = np.empty(x.shape[1])
    for stack in range(len(shift)):
        wanted = surface[0] * x[0, stack] + surface[1] * x[1, stack] + surface[2] * x[2, stack]
        shift[stack] = min(max(wanted, -limit), limit)
    return shift


@inner
def _moved(stacks: Floats, rows: Ints, shift: Floats, window: Window) -> Floats:
    """(samples, stacks) each window, taken `shift` samples later, and one more at each end."""
    length = 2 * window.half + 3
    moved = np.zeros((len(rows), whole_vectors(length)), np.float32)
    add_shifted_rows(stacks, rows, shift, window.centre - window.half - 1, moved)
    return transposed(moved, length)


@inner
def _stack_power(
    stacks: Floats, rows: Ints, fold: Floats, x: Floats, window: Window, surface: Floats
) -> tuple[float, float]:
    """The energy that an intercept and a gradient explain once `surface` is removed, and what they
    would explain of the noise alone.
    """
    moved, energy = _moved(stacks, rows, _shifts_of(x, surface, window.limit), window), 0.0
    power = wavelet_of(moved, fold, x[0], 0, len(moved))[1]
    for values in moved:
        energy += weighted_square(values, fold)
    return power, 2 * max(energy - power, 0.0) / max(len(rows) - 2, 1)


@inner
def _follow(
    stacks: Floats, rows: Ints, fold: Floats, x: Floats, window: Window, first_stage: int,
    unmoved: tuple[Floats, Floats, float],
) -> Floats:  # fmt: skip
    """The surface, for (3, stacks) terms `x` that reach 1 at the farthest stack.

    `unmoved` is the `_split` of all the stacks as they are.
    """
    surface: Floats = np.zeros(3)
    evidence = 0.0
    for stage in range(first_stage, len(_STAGES)):
        near, count = np.empty(len(rows), np.int64), 0
        for stack in range(len(rows)):
            near[count] = stack
            count += x[0, stack] <= _STAGES[stage]
        if count < _MIN_STACKS:
            continue
        near, before = near[:count], surface
        own_fold, own_x = taken(fold, near), taken_design(x, near)
        shift, (amplitude, lateness, _) = _shifts_of(own_x, surface, window.limit), unmoved
        if count < len(rows) or largest_shift(surface) > 0:
            for stack in range(count):
                near[stack] = rows[near[stack]]
            amplitude, lateness, _ = _split(_moved(stacks, near, shift, window), own_fold, own_x[0])
        surface, evidence = _improved(amplitude, lateness, shift, own_fold, own_x, window.limit)
        for term in range(3):
            before[term] -= surface[term]
        if stage >= _ALL_OFFSETS and largest_shift(before) < _SETTLED:
            break
    # Noise alone gives a χ² of about 3, so a surface no better than that is not applied.
    trust = max(1 - 3 / evidence, 0.0) if evidence > 0 else 0.0
    for term in range(3):
        surface[term] *= trust
    return surface


@inner
def _improved(
    amplitude: Floats, lateness: Floats, shift: Floats, fold: Floats, x: Floats, limit: int
) -> tuple[Floats, float]:
    """One Gauss-Newton step for stacks that were moved by `shift`: the new surface and its χ²."""
    count, total = len(fold), lateness.copy()
    design = np.ones((4, count))
    put(design[1:], x)
    # Lateness is amplitude × delay. The smooth amplitude keeps noise out of the design.
    smooth = solution_of(design, amplitude, fold, inverse_of(normal_of(design, fold)))
    rough = residual_of(design, amplitude, smooth)
    for stack in range(count):
        expected = amplitude[stack] - rough[stack]
        total[stack] += expected * shift[stack]
        for term in range(4):
            design[term, stack] *= expected
    _, inverse, residual, weight = fit_one(
        design, total, fold, inverse_of(normal_of(design, fold)), True
    )
    normal = normal_of(design, weight)
    noise = variance_of(residual, weight, inverse)
    noise += 1e-6 * normal[0, 0]
    for term in range(1, 4):  # the prior: a shift of half the limit at the farthest stack
        normal[term, term] += noise / (limit / 2) ** 2
    covariance = inverse_of(normal)
    found = solution_of(design, total, weight, covariance)[1:].copy()
    information, chi2 = inverse_of(covariance[1:, 1:].copy()), 0.0
    for term in range(3):
        chi2 += found[term] * dot(information[term], found)
    return found, quotient(chi2, noise)


@inner
def _split(stacks: Floats, fold: Floats, trend: Floats) -> tuple[Floats, Floats, float]:
    """Each of (samples, stacks) as amplitude·w − lateness·w′ of the stacked wavelet w, and their
    RMS phase in radians. The end samples only serve the derivative.
    """
    length = len(stacks) - 2
    wavelet, basis, bend = (
        wavelet_of(stacks, fold, trend, 1, length + 1)[0],
        np.empty((2, length)),
        0.0,
    )
    for k in range(length):
        basis[0, k], basis[1, k] = wavelet[k + 1], (wavelet[k] - wavelet[k + 2]) / 2
        bend += (2 * wavelet[k + 1] - wavelet[k] - wavelet[k + 2]) * wavelet[k + 1]
    # A central difference underrates the slope of a short wavelet by sin ω / ω.
    chord = min(max(quotient(bend, dot(basis[0], basis[0])), 1e-20), 2.0)
    omega = 2 * math.asin(math.sqrt(chord) / 2)
    for k in range(length):
        basis[1, k] *= omega / math.sin(omega)
    inverse = inverse_of(normal_of(basis, np.ones(length)))
    amplitude, lateness = np.zeros(len(fold)), np.zeros(len(fold))
    for k in range(length):
        along = inverse[0, 0] * basis[0, k] + inverse[0, 1] * basis[1, k]
        across = inverse[1, 0] * basis[0, k] + inverse[1, 1] * basis[1, k]
        for stack in range(len(fold)):
            amplitude[stack] += along * stacks[k + 1, stack]
            lateness[stack] += across * stacks[k + 1, stack]
    phase = omega * math.sqrt(weighted_square(lateness, fold) / weighted_square(amplitude, fold))
    return amplitude, lateness, phase
