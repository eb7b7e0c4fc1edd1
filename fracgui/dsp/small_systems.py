"""One small weighted least-squares problem, for use inside compiled kernels.

A design here is (terms, rows), so that every inner loop runs along memory. A term whose values
are all zero is left out: its coefficient and its variance are zero.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Floats, Ints
from fracgui.compiled import inner, leaf

#: The median of |x| for normal x is σ / this.
MAD_TO_SIGMA = 1.4826
#: Fewer residuals say nothing of outliers or of correlation.
MIN_ROWS_FOR_NOISE_SHAPE = 16

_RIDGE = 1e-12  # of the diagonal: a singular node must not stop its batch
_OUTLIER_SIGMAS = 3.0  # leaves all but 0.3% of Gaussian noise alone
_REWEIGHTINGS = 3


@leaf
def quotient(top: float, bottom: float) -> float:
    """`top / bottom`, and 0 where `bottom` is zero."""
    return top / bottom if bottom != 0 else 0.0


@leaf
def dot(one: Floats, other: Floats) -> float:
    """Σ one·other, over the length of `one`."""
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@leaf
def add_combination(factors: Floats, vectors: Floats, out: Floats) -> None:
    """`out += factors @ vectors`, in double precision. Four at a time share their loop."""
    last = len(vectors) - 1
    for i in range(0, len(vectors), 4):
        j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        a, b = np.float64(factors[i]), np.float64(factors[j]) * (j > i)
        c, d = np.float64(factors[k]) * (k > j), np.float64(factors[m]) * (m > k)
        one, two, three, four = vectors[i], vectors[j], vectors[k], vectors[m]
        for row in range(len(out)):
            out[row] += a * one[row] + b * two[row] + c * three[row] + d * four[row]


@inner
def live_rows(weight: Floats) -> Ints:
    """The indices at which `weight` is not zero."""
    rows, count = np.empty(len(weight), np.int64), 0
    for row in range(len(weight)):
        rows[count] = row
        count += weight[row] != 0
    return rows[:count]


@inner
def taken(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`, in double precision."""
    out = np.empty(len(rows))
    for k in range(len(rows)):
        out[k] = values[np.uintp(rows[k])]  # unsigned, so not checked for counting from the end
    return out


@inner
def taken_design(design: Floats, rows: Ints) -> Floats:
    """`design[:, rows]`, in double precision."""
    out = np.empty((len(design), len(rows)))
    for term in range(len(design)):
        for k in range(len(rows)):
            out[term, k] = design[term, np.uintp(rows[k])]
    return out


@inner
def transposed(values: Floats, columns: int) -> Floats:
    """`values[:, :columns].T`, in double precision."""
    out = np.empty((columns, len(values)))
    for column in range(columns):
        for row in range(len(values)):
            out[column, row] = values[row, column]
    return out


@leaf
def put(target: NDArray[Any], values: NDArray[Any]) -> None:
    """`target[...] = values` for contiguous arrays, which Numba compiles far more slowly."""
    into, source = target.flat, values.flat
    for k in range(values.size):
        into[k] = source[k]


@leaf
def put_columns(target: Floats, values: Floats) -> None:
    """`target[...] = values[:, : target.shape[1]]`."""
    for row in range(len(target)):
        for column in range(target.shape[1]):
            target[row, column] = values[row, column]


@inner
def fold_and_shares(stack: Ints, weight: Floats, size: int) -> tuple[Floats, Floats]:
    """The sum of the weights in each stack, and each trace's share of its stack."""
    fold, share = np.zeros(size), np.zeros(len(stack))
    for trace in range(len(stack)):
        if weight[trace] != 0:
            fold[np.uintp(stack[trace])] += weight[trace]
    for trace in range(len(stack)):
        if weight[trace] != 0:
            share[trace] = weight[trace] / fold[np.uintp(stack[trace])]
    return fold, share


@inner
def normal_of(design: Floats, weight: Floats) -> Floats:
    """(terms, terms) X·W·Xᵀ."""
    terms, rows = design.shape
    normal = np.empty((terms, terms))
    for i in range(terms):
        for j in range(i + 1):
            total = 0.0
            for row in range(rows):
                total += weight[row] * design[i, row] * design[j, row]
            normal[i, j] = normal[j, i] = total
    return normal


@inner
def inverse_of(normal: Floats) -> Floats:
    """By Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix."""
    inverse = normal.copy()
    eliminate(inverse, normal, 0, len(normal))
    return inverse


@leaf
def eliminate(work: Floats, normal: Floats, first: int, end: int) -> None:
    """Eliminate the terms from `first` up to `end` in `work`, which began as a copy of `normal`.

    Among the terms eliminated so far, `work` is then the inverse for a fit of those alone.
    """
    for k in range(first, end):
        pivot = work[k, k] + _RIDGE * normal[k, k]
        factor, work[k, k] = 0.0 if normal[k, k] <= 0 else quotient(1, pivot), 1
        for j in range(len(work)):
            work[k, j] *= factor
        for i in range(len(work)):
            if i != k:
                factor, work[i, k] = work[i, k], 0
                for j in range(len(work)):
                    work[i, j] -= factor * work[k, j]


@inner
def solution_of(design: Floats, data: Floats, weight: Floats, inverse: Floats) -> Floats:
    """(terms,) inverse·X·W·data."""
    coefficients = np.zeros(len(design))
    for term in range(len(design)):
        total = 0.0
        for row in range(len(data)):
            total += design[term, row] * weight[row] * data[row]
        for other in range(len(design)):
            coefficients[other] += inverse[other, term] * total
    return coefficients


@inner
def residual_of(design: Floats, data: Floats, coefficients: Floats) -> Floats:
    """(rows,) data − Xᵀ·coefficients."""
    residual = data.copy()
    for term in range(len(design)):
        for row in range(len(data)):
            residual[row] -= coefficients[term] * design[term, row]
    return residual


@leaf
def degrees_of_freedom(inverse: Floats, rows: int) -> int:
    """The rows less the terms that were fitted."""
    for term in range(len(inverse)):
        rows -= inverse[term, term] != 0
    return rows


@leaf
def weighted_square(values: Floats, weight: Floats) -> float:
    """Σ weight·values²."""
    total = 0.0
    for row in range(len(values)):
        total += weight[row] * values[row] ** 2
    return total


@leaf
def variance_of(residual: Floats, weight: Floats, inverse: Floats) -> float:
    """A fit's misfit per degree of freedom; 0 if it has none."""
    dof = degrees_of_freedom(inverse, len(residual))
    return quotient(weighted_square(residual, weight), max(dof, 0))


@inner
def fit_one(
    design: Floats, data: Floats, weight: Floats, inverse: Floats, resist_outliers: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """The coefficients, unit covariance, residuals and final weights. All weights are above zero.

    `inverse` is that of the normal matrix. To `resist_outliers`, a row whose w·r² exceeds (3σ)² is
    weighted down until it does not, three times over. σ comes from the median of w·r², corrected
    for the degrees of freedom. An outlier so keeps its 3σ in the misfit, and errors grow.
    """
    rows, used = len(data), weight
    dof = degrees_of_freedom(inverse, rows)
    allowed = (_OUTLIER_SIGMAS * MAD_TO_SIGMA) ** 2 * quotient(rows, dof)
    resist_outliers = resist_outliers and rows >= MIN_ROWS_FOR_NOISE_SHAPE and dof > 0
    coefficients = solution_of(design, data, used, inverse)
    residual = residual_of(design, data, coefficients)
    for turn in range(_REWEIGHTINGS if resist_outliers else 0):
        limit = _outlier_limit(residual, weight, allowed)
        if limit == 0 and turn == 0:
            break
        used = weight.copy()
        for row in range(rows if limit > 0 else 0):
            if weight[row] * residual[row] ** 2 > limit:
                used[row] = limit / residual[row] ** 2
        inverse = inverse_of(normal_of(design, used))
        coefficients = solution_of(design, data, used, inverse)
        residual = residual_of(design, data, coefficients)
    return coefficients, inverse, residual, used


@inner
def fit_live_rows(
    design: Floats, data: Floats, weight: Floats
) -> tuple[Floats, Floats, Floats, float]:
    """`fit_one`, resisting outliers, where weights may be zero.

    Returns the coefficients, the unit covariance, every row's residual, and the variance.
    """
    rows = live_rows(weight)
    own, own_weight = taken_design(design, rows), taken(weight, rows)
    inverse = inverse_of(normal_of(own, own_weight))
    found, inverse, left, used = fit_one(own, taken(data, rows), own_weight, inverse, True)
    return found, inverse, residual_of(design, data, found), variance_of(left, used, inverse)


@inner
def _outlier_limit(residual: Floats, weight: Floats, allowed: float) -> float:
    """`allowed` times the median of w·r²; 0 if no row exceeds that."""
    misfit, worst, small = np.empty(len(residual)), 0.0, 0
    for row in range(len(residual)):
        misfit[row] = weight[row] * residual[row] ** 2
        worst = max(worst, misfit[row])
    for row in range(len(misfit)):
        small += allowed * misfit[row] < worst
    return allowed * _select(misfit, len(misfit) // 2) if small > len(misfit) // 2 else 0.0


@leaf
def _select(values: Floats, rank: int) -> float:
    """The value that would stand at `rank` once sorted. It overwrites `values`.

    Each pass keeps one side of a pivot, without a branch that the processor could not foresee.
    """
    count = len(values)
    while True:
        pivot, below, above, kept = values[count // 2], 0, 0, 0
        for k in range(count):
            below, above = below + (values[k] < pivot), above + (values[k] > pivot)
        if below <= rank < count - above:
            return float(pivot)
        side, rank = (-1.0, rank) if rank < below else (1.0, rank - (count - above))
        for k in range(count):
            value = values[np.uintp(kept)] = values[k]
            kept += side * value > side * pivot
        count = kept
