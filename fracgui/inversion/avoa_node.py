"""The azimuthal AVO fit of one node, as the compiled kernels of `avoa` make it."""

import math

import numpy as np

from fracgui.arrays import Bools, Floats
from fracgui.compiled import inner, leaf
from fracgui.dsp.small_systems import (
    degrees_of_freedom,
    dot,
    eliminate,
    fit_one,
    normal_of,
    put,
    quotient,
    solution_of,
    variance_of,
    weighted_square,
)
from fracgui.inversion.coverage import azimuth_status
from fracgui.inversion.error_model import sandwich
from fracgui.inversion.status import Status

TERMS = 7

# Judgements, checked on synthetic wide and narrow patches.
_SPARE_STACKS = 8  # degrees of freedom that must remain after a nuisance term is added
# The most that a term may multiply the variance of (C3, C4). Curvature is allowed much, because
# the more it inflates, the more of it would leak into the strike if it were left out.
_CURVATURE_INFLATION = 16.0
_CURVATURE_4_INFLATION = 2.0
_SINGULAR = 1e5  # variance inflation beyond which a term is not determined at all
_ONE_ANGLE = 1e4  # the gradient's, when sin²θ varies by 1%
_ACROSS_SHARE = 0.25  # of a correction's variance lies across its own direction, too
_ROUNDING = 1e-12  # samples are float32, and noise-free data must not find rounding significant


@inner
def fit_node(
    design: Floats, amplitude: Floats, weight: Floats, linked: Floats, errors: Floats,
    curvature: bool, resist_outliers: bool, field_noise: bool,
) -> tuple[Floats, Floats, Floats, float, int, Bools, Floats]:  # fmt: skip
    """Coefficients, unit covariance, covariance, degrees of freedom, status, terms held, weights.

    `design` is (7, stacks), and loses the terms that are not held. `errors` is (4, stacks), or has
    no stacks: the 1σ errors that the field corrections leave. They are the dip's in sin²θ, the
    overburden's in sin²θ and in log gain, and the stations' in the cos2φ and sin2φ terms of the log
    gain per unit of sin²θ.
    """
    stacks, normal = len(amplitude), normal_of(design, weight)
    held, status, inverse = _choose_terms(design, normal, curvature)
    if stacks and dot(amplitude, amplitude) == 0:
        held, status = np.zeros(TERMS, np.bool_), Status.NO_SIGNAL.value
    for term in range(TERMS):
        for stack in range(0 if held[term] else stacks):
            design[term, stack] = 0
        for other in range(0 if held[term] else TERMS):
            inverse[term, other] = inverse[other, term] = 0
    coefficients, inverse, residual, used = fit_one(
        design, amplitude, weight, inverse, resist_outliers
    )

    variance = _ROUNDING * quotient(weighted_square(amplitude, weight), stacks)
    if field_noise:
        covariance, dof = sandwich(design, used, residual, inverse, linked, 2, 4)
    else:
        covariance, dof = np.zeros((TERMS, TERMS)), degrees_of_freedom(inverse, stacks)
        variance += variance_of(residual, used, inverse)
    for term in range(TERMS):
        for other in range(TERMS):
            covariance[term, other] += variance * inverse[term, other]
    if errors.shape[1]:
        _add_correction_errors(
            covariance, design, amplitude, residual, used, coefficients, inverse, errors
        )
    return coefficients, inverse, covariance, float(dof), status, held, used


@inner
def _add_correction_errors(
    covariance: Floats, design: Floats, amplitude: Floats, residual: Floats, weight: Floats,
    coefficients: Floats, inverse: Floats, errors: Floats,
) -> None:  # fmt: skip
    """A wrong ray changes R by ∂R/∂sin²θ·Δsin²θ − R·Δln(gain), and (C3, C4) by the fit of that."""
    stacks = len(amplitude)
    changes, leverage, by_stations = np.empty((2, stacks)), 0.0, 0.0
    for stack in range(stacks):
        sin2, fitted = design[1, stack], amplitude[stack] - residual[stack]
        slope = coefficients[1] + 2 * coefficients[4] * sin2
        changes[0, stack] = slope * errors[0, stack]
        changes[1, stack] = slope * errors[1, stack] - fitted * errors[2, stack]
        leverage += weight[stack] * sin2**2
        by_stations += weight[stack] * (sin2 * fitted * errors[3, stack]) ** 2
    either_way = quotient(by_stations, leverage)
    for kind in range(2):
        if dot(changes[kind], changes[kind]) > 0:
            shift = solution_of(design, changes[kind], weight, inverse)
            either_way += _ACROSS_SHARE * (shift[2] ** 2 + shift[3] ** 2)
            for term in range(2, 4):
                for other in range(2, 4):
                    covariance[term, other] += (1 - _ACROSS_SHARE) * shift[term] * shift[other]
    covariance[2, 2] += either_way
    covariance[3, 3] += either_way


@inner
def _choose_terms(design: Floats, normal: Floats, curvature: bool) -> tuple[Bools, int, Floats]:
    """Add terms one group at a time, for as long as the coverage holds them.

    Returns those terms, the status, and a matrix that is the inverse among them.
    """
    stacks, held = design.shape[1], np.zeros(TERMS, np.bool_)
    inverse, tried = normal.copy(), np.empty((TERMS, TERMS))
    if stacks < 3:
        status = Status.TOO_FEW_STACKS.value if stacks else Status.NO_USABLE_TRACES.value
        return held, status, inverse
    eliminate(inverse, normal, 0, 1)
    held[0] = True
    if _trial(tried, inverse, normal, 1, 2) < _ONE_ANGLE:
        _accept(tried, inverse, held, 1, 2)
    status = azimuth_status(design[1], design[2], design[3])
    if status != Status.OK.value:
        return held, status, inverse
    if stacks - 3 - held[1] < 1:
        return held, Status.TOO_FEW_STACKS.value, inverse
    if _trial(tried, inverse, normal, 2, 4) > _SINGULAR:
        return held, Status.ANGLE_FOLLOWS_AZIMUTH.value, inverse
    _accept(tried, inverse, held, 2, 4)
    for first, end, allowed in ((4, 5, _CURVATURE_INFLATION), (5, 7, _CURVATURE_4_INFLATION)):
        if not (curvature and held[1]) or stacks - end < _SPARE_STACKS:
            break
        inflation = _trial(tried, inverse, normal, first, end)
        variance, wider = abs(inverse[2, 2] + inverse[3, 3]), abs(tried[2, 2] + tried[3, 3])
        if not (inflation < _SINGULAR and wider <= allowed * variance):
            break
        _accept(tried, inverse, held, first, end)
    return held, status, inverse


@leaf
def _trial(tried: Floats, inverse: Floats, normal: Floats, first: int, end: int) -> float:
    """Fill `tried` with `inverse` and the terms `first` up to `end`. Their variance inflation."""
    put(tried, inverse)
    eliminate(tried, normal, first, end)
    inflation = 0.0
    for term in range(first, end):
        size = normal[term, term]
        inflation = max(inflation, abs(tried[term, term]) * size if size > 0 else math.inf)
    return inflation


@leaf
def _accept(tried: Floats, inverse: Floats, held: Bools, first: int, end: int) -> None:
    put(inverse, tried)
    held[first] = held[end - 1] = True
