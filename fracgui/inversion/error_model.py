"""The errors of a fit under field noise, which is uneven and shared by neighbouring stacks.

With X the design and r the residuals, both scaled by √weight, the coefficients are L·d with
L = (XᵀX)⁻¹Xᵀ. Their covariance is taken as the sandwich

    C = σ²·L·R·Lᵀ.

R is the noise's correlation: 1 on the diagonal, ρ₁·q^(k−1) between stacks that are k offset bins
apart in one sector, for k up to 6, and 0 elsewhere. ρ₁ and q = ρ₂/ρ₁ come from the residuals'
correlations at lags 1 and 2. The fit absorbs h = tr(X·L·R) rows' worth of the noise, which makes
the residuals both smaller and less correlated than the noise, so ρ and h are solved for together.

σ² is that of the rows that decide the wanted terms, since noise grows or fades with offset:

    σ² = Σ aᵢ·rᵢ² / Σ aᵢ·(1 − Hᵢᵢ) · (n − p) / (n − h),

where aᵢ is row i's share of the wanted terms' variance, H = X·L, and there are n rows and p terms.
The degrees of freedom are those of Satterthwaite (1946) for that weighted sum,

    ν = min[(Σ a)² / Σ a², 3·(Σ a·r²)² / Σ (a·r²)²] · (n − p) / n,

and estimating ρ₁ from N pairs of rows adds 2·(1 + ρ₁) / ((1 − ρ₁)·N) to 1/ν.
"""

import math

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.compiled import Doubles2, Doubles3, Flags2, inner, kernel, leaf
from fracgui.dsp.least_squares import LinearFit
from fracgui.dsp.small_systems import (
    MIN_ROWS_FOR_NOISE_SHAPE,
    degrees_of_freedom,
    dot,
    inverse_of,
    live_rows,
    put,
    quotient,
    taken,
    taken_design,
)

# Judgements, checked by Monte Carlo on the kinds of noise in docs/avoa.md.
_MAX_CORRELATION = 0.8  # beyond this, noise cannot be told from the smooth terms of the fit
_CLEAR_CORRELATION = 0.2  # below this, keeping ρ₁ ≥ 0 already errs on the safe side
_MAX_DECAY = 0.7  # of q, unless ρ₁ is larger: a ratio of two noisy correlations can be wild
_LAGS = 6  # at q = 0.7, those beyond hold about a tenth of the sum
_ITERATIONS = 4


def field_covariance(fit: LinearFit, follows: Bools, wanted: slice) -> tuple[Floats, Floats]:
    """The (nodes, terms, terms) covariance and the (nodes,) degrees of freedom.

    `follows` is (nodes, rows): whether the row before is the neighbour in offset.
    """
    first, end, _ = wanted.indices(fit.design.shape[-1])
    follows = np.broadcast_to(follows, fit.weight.shape)
    return _of_nodes(
        fit.design.mT, fit.weight, fit.residual, fit.unit_covariance, follows, first, end
    )


@kernel
def _of_nodes(
    designs: Doubles3,
    weights: Doubles2,
    residuals: Doubles2,
    inverses: Doubles3,
    follows: Flags2,
    first: int,
    end: int,
) -> tuple[Floats, Floats]:
    covariances, dof = np.empty(inverses.shape), np.empty(len(weights))
    for node in range(len(weights)):
        rows = live_rows(weights[node])
        covariance, dof[node] = sandwich(
            taken_design(designs[node], rows),
            taken(weights[node], rows),
            taken(residuals[node], rows),
            inverses[node].copy(),
            neighbours(follows[node], rows),
            first,
            end,
        )
        put(covariances[node], covariance)
    return covariances, dof


@inner
def neighbours(follows: Bools, rows: Ints) -> Floats:
    """(lags, rows) 1 where a row has an unbroken run of neighbours to the row 1, 2, … after it."""
    linked, run = np.zeros((_LAGS, len(rows))), 0
    for k in range(len(rows) - 2, -1, -1):
        run = run + 1 if rows[k + 1] == rows[k] + 1 and follows[rows[k + 1]] else 0
        for lag in range(min(run, _LAGS)):
            linked[lag, k] = 1
    return linked


@inner
def sandwich(
    design: Floats,
    weight: Floats,
    residual: Floats,
    inverse: Floats,
    linked: Floats,
    first: int,
    end: int,
) -> tuple[Floats, float]:
    """C and ν of one node, whose terms from `first` up to `end` are the wanted ones."""
    terms, rows = design.shape
    scaled, solver, root = np.empty((terms, rows)), np.zeros((terms, rows)), np.empty(rows)
    misfit, leverage = np.empty(rows), np.zeros(rows)
    for row in range(rows):
        root[row] = math.sqrt(weight[row])
        misfit[row] = root[row] * residual[row]
    for term in range(terms):
        for row in range(rows):
            scaled[term, row] = root[row] * design[term, row]
    for term in range(terms):
        for other in range(terms):
            factor = inverse[term, other]
            for row in range(rows if factor != 0 else 0):
                solver[term, row] += factor * scaled[other, row]
        for row in range(rows):
            leverage[row] += solver[term, row] * scaled[term, row]

    dof = degrees_of_freedom(inverse, rows)
    correlation, absorbed, added = _correlation(scaled, solver, misfit, linked, dof)
    variance, effective_rows = _variance(solver, inverse, misfit, leverage, first, end)
    covariance = _correlated(inverse, solver, linked, correlation)
    variance = max(variance * quotient(dof, rows - absorbed), 0.0)
    for term in range(terms):
        for other in range(terms):
            covariance[term, other] *= variance
    nu = effective_rows * quotient(dof, rows)
    return covariance, max(nu / (1 + nu * added), min(dof, 1))


@leaf
def _lagged(earlier: Floats, later: Floats, linked: Floats, lag: int) -> float:
    """Σ earlier[i]·later[i + lag] over the pairs that are linked."""
    moved, pairs, total = later[lag:], linked[lag - 1], 0.0
    for row in range(len(moved)):
        total += pairs[row] * earlier[row] * moved[row]
    return total


@inner
def _correlation(
    scaled: Floats, solver: Floats, misfit: Floats, linked: Floats, dof: int
) -> tuple[Floats, float, float]:
    """(lags,) ρ, the rows' worth h of noise that the fit absorbs, and what ρ adds to 1/ν."""
    rows, terms = len(misfit), len(misfit) - dof
    correlation, absorbed = np.zeros(_LAGS), float(terms)
    pairs_1, pairs_2 = dot(linked[0], linked[0]), dot(linked[1], linked[1])
    if pairs_1 < MIN_ROWS_FOR_NOISE_SHAPE:
        return correlation, min(absorbed, rows - dof / 2), 0.0
    hat = np.zeros(_LAGS)  # the sums of H's diagonals
    for lag in range(_LAGS):
        for term in range(len(scaled)):
            hat[lag] += _lagged(scaled[term], solver[term], linked, lag + 1)
    power = dot(misfit, misfit)
    seen_1 = quotient(_lagged(misfit, misfit, linked, 1), power * pairs_1)
    seen_2 = quotient(_lagged(misfit, misfit, linked, 2), power * pairs_2)
    for _ in range(_ITERATIONS):
        rho_1 = seen_1 * (rows - absorbed) + quotient(hat[0], pairs_1 * terms) * absorbed
        rho_2 = seen_2 * (rows - absorbed) + quotient(hat[1], pairs_2 * terms) * absorbed
        correlation[0] = rho_1 = min(max(rho_1, 0.0), _MAX_CORRELATION)
        decay = max(min(quotient(rho_2, rho_1), _MAX_DECAY), rho_1)
        for lag in range(1, _LAGS):
            correlation[lag] = correlation[lag - 1] * decay
        absorbed = min(terms + 2 * dot(correlation, hat), rows - dof / 2)
    rho_1 = correlation[0]
    return (
        correlation,
        absorbed,
        2 * (1 + rho_1) / ((1 - rho_1) * pairs_1) * min(rho_1 / _CLEAR_CORRELATION, 1.0),
    )


@inner
def _correlated(inverse: Floats, solver: Floats, linked: Floats, correlation: Floats) -> Floats:
    """L·R·Lᵀ."""
    covariance = inverse.copy()
    if correlation[0] > 0:
        _add_cross_terms(covariance, solver, linked, correlation, np.zeros(solver.shape))
    return covariance


@leaf
def _add_cross_terms(
    covariance: Floats, solver: Floats, linked: Floats, correlation: Floats, ahead: Floats
) -> None:
    for term in range(len(solver)):
        for lag in range(_LAGS):
            moved, pairs, rho = solver[term, lag + 1 :], linked[lag], correlation[lag]
            for row in range(len(moved)):
                ahead[term, row] += rho * pairs[row] * moved[row]
        for other in range(len(solver)):
            cross = dot(ahead[term], solver[other])
            covariance[term, other] += cross
            covariance[other, term] += cross


@inner
def _variance(
    solver: Floats, inverse: Floats, misfit: Floats, leverage: Floats, first: int, end: int
) -> tuple[float, float]:
    """Σ a·r² / Σ a·(1 − H), and the effective number of rows."""
    information, share = inverse_of(inverse[first:end, first:end].copy()), np.zeros(len(misfit))
    for i in range(end - first):
        for j in range(end - first):
            factor, one, other = information[i, j], solver[first + i], solver[first + j]
            for row in range(len(share)):
                share[row] += factor * one[row] * other[row]
    even = 1.0 if dot(share, share) == 0 else 0.0  # the wanted terms were not fitted
    total = squares = power = power_squares = free = 0.0
    for row in range(len(share)):
        a = share[row] + even
        part = a * misfit[row] ** 2
        total, squares, free = total + a, squares + a * a, free + a * (1 - leverage[row])
        power, power_squares = power + part, power_squares + part * part
    by_residuals = 3 * power * power / power_squares if power_squares > 0 else math.inf
    return quotient(power, free), min(quotient(total * total, squares), by_residuals)
