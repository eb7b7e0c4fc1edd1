"""Weighted least squares for a batch of nodes, and errors that survive field noise."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fracgui.arrays import Bools, Floats, ratio
from fracgui.inversion.resampling import windows

_RIDGE = 1e-12  # on the unit-diagonal normal matrix: a singular node must not stop its batch
_MANY_MATRICES = 64  # from here on, eliminating in all at once beats a LAPACK call for each
_OUTLIER_SIGMAS = 3.0
_MAD_TO_SIGMA = 1.4826
_MIN_ROWS_FOR_NOISE_SHAPE = 16  # fewer residuals say nothing of outliers or correlation
_MAX_CORRELATION = 0.8
_CLEAR_CORRELATION = 0.2
_SLOWEST_DECAY = 0.7
_CORRELATION_LAGS = 6


@dataclass(frozen=True, eq=False)
class LinearFit:
    """A column of zeros in a node's design leaves that term out: its coefficient is zero."""

    design: Floats  # (nodes, rows, terms)
    weight: Floats  # (nodes, rows), zero for padding
    coefficients: Floats  # (nodes, terms)
    unit_covariance: Floats  # (nodes, terms, terms), for unit variance at unit weight
    residual: Floats  # (nodes, rows)

    @property
    def rows(self) -> Floats:
        return np.asarray((self.weight != 0).sum(axis=1), float)

    @property
    def dof(self) -> Floats:
        terms = (self.unit_covariance.diagonal(0, 1, 2) != 0).sum(axis=1)
        return np.asarray(self.rows - terms)

    @property
    def variance(self) -> Floats:
        """(nodes,) the misfit per degree of freedom."""
        return ratio(np.vecdot(self.weight, self.residual**2), np.maximum(self.dof, 0))

    @property
    def covariance(self) -> Floats:
        """The textbook covariance, right for independent noise of variance ∝ 1/weight."""
        return self.unit_covariance * self.variance[:, None, None]


def design_of(*columns: Floats) -> Floats:
    """(nodes, rows, terms), stored term by term: NumPy is slow along a short last axis."""
    return np.array(columns).transpose(1, 2, 0)


def normal_matrix(design: Floats, weight: Floats) -> Floats:
    return (design.mT * weight[..., None, :]) @ design


def invert(normal: Floats) -> Floats:
    """Inverse of (..., terms, terms) normal matrices; a term with no data gets zeros."""
    diagonal = normal.diagonal(0, -2, -1)
    empty = diagonal <= 0
    scale = ~empty / np.sqrt(np.where(empty, 1, diagonal), dtype=float)
    outer = scale[..., :, None] * scale[..., None, :]
    scaled = normal * outer + _ridge(normal.shape[-1])
    matrices = scaled.reshape(-1, *normal.shape[-2:])
    inverses = _eliminated(matrices) if len(matrices) >= _MANY_MATRICES else np.linalg.inv(matrices)
    return np.asarray(inverses.reshape(normal.shape) * outer)


@cache
def _ridge(terms: int) -> Floats:
    return _RIDGE * np.eye(terms)


def _eliminated(matrices: Floats) -> Floats:
    """Gauss-Jordan inverses; positive definite matrices need no pivoting."""
    work = matrices.transpose(1, 2, 0).copy()
    for term in range(len(work)):
        column = work[:, term].copy()
        pivot = column[term] + _RIDGE * (column[term] == 0)
        work[:, term], work[term, term], column[term] = 0, 1, 0
        work[term] /= pivot
        work -= column[:, None] * work[term]
    return np.ascontiguousarray(work.transpose(2, 0, 1))


def apply(matrix: Floats, vector: Floats) -> Floats:
    """(..., m, n) times (..., n)."""
    return (matrix @ vector[..., None])[..., 0]


def propagate(jacobian: Floats, covariance: Floats) -> Floats:
    return jacobian @ covariance @ jacobian.mT


def fit_linear(
    design: Floats, data: Floats, weight: Floats, normal: Floats | None = None
) -> LinearFit:
    """`normal` is the normal matrix, for a caller that has it already."""
    inverse = invert(normal_matrix(design, weight) if normal is None else normal)
    coefficients = apply(inverse, apply(design.mT, weight * data))
    return LinearFit(design, weight, coefficients, inverse, data - apply(design, coefficients))


def fit_resisting_outliers(
    design: Floats, data: Floats, weight: Floats, normal: Floats | None = None
) -> LinearFit:
    """Reweight so that no row counts as more than 3σ off; clean Gaussian data is left alone.

    An outlier keeps its 3σ in the misfit, so the errors grow rather than shrink.
    """
    fit = fit_linear(design, data, weight, normal)
    rows = fit.rows
    shrinkage = ratio(rows * (rows >= _MIN_ROWS_FOR_NOISE_SHAPE), np.maximum(fit.dof, 0))
    allowed = (_OUTLIER_SIGMAS * _MAD_TO_SIGMA) ** 2 * shrinkage
    tempered = _tempered(weight, fit.residual, allowed)
    if not len(some := (tempered != weight).any(axis=1).nonzero()[0]):
        return fit
    given = design.transpose(2, 0, 1).take(some, axis=1).transpose(1, 2, 0), data[some]
    again = fit_linear(*given, tempered[some])
    for _ in range(2):
        again = fit_linear(*given, _tempered(weight[some], again.residual, allowed[some]))
    tempered[some], fit.residual[some] = again.weight, again.residual
    fit.coefficients[some], fit.unit_covariance[some] = again.coefficients, again.unit_covariance
    return LinearFit(design, tempered, fit.coefficients, fit.unit_covariance, fit.residual)


def _tempered(weight: Floats, residual: Floats, allowed: Floats) -> Floats:
    """Weights under which no row's misfit is over `allowed` times the median; 0 allows any."""
    misfit = weight * residual**2
    limit = (allowed * _median(misfit, weight > 0))[:, None]
    outlier = misfit > np.where(limit > 0, limit, np.inf)
    tempered = weight.astype(float)
    np.divide(weight * limit, misfit, out=tempered, where=outlier)
    return tempered


def _median(values: Floats, live: Bools) -> Floats:
    ordered = np.where(live, values, np.inf)
    ordered.sort(axis=1)
    middle = ordered[np.arange(len(ordered)), live.sum(axis=1) // 2]
    return np.where(np.isfinite(middle), middle, 0)


def field_covariance(fit: LinearFit, follows: Bools, wanted: slice) -> tuple[Floats, Floats]:
    """Covariance and degrees of freedom for noise that is uneven and correlated.

    Field noise grows or fades with offset, and neighbouring stacks share it. So the variance
    is taken from the rows that decide the `wanted` terms, each by its influence on them, and
    rows that `follow` each other get the correlation that their residuals show.
    """
    root = np.sqrt(fit.weight)
    design, residual = fit.design.transpose(2, 0, 1) * root, fit.residual * root
    influence = _times(fit.unit_covariance, design)  # both are (terms, nodes, rows)
    leverage = _over_terms(influence, design)
    spread, hidden, doubt = _shared_noise(fit, design, residual, influence, follows)

    decisive = influence[wanted]
    say = _over_terms(_times(invert(fit.unit_covariance[:, wanted, wanted]), decisive), decisive)
    say = np.where(say.any(axis=1, keepdims=True), say, fit.weight > 0)
    share = say * residual**2
    variance = ratio(share.sum(axis=1), np.vecdot(say, 1 - leverage))
    variance *= ratio(fit.dof, fit.rows - hidden)

    # Satterthwaite's count, by the coverage, or by the residuals if uneven noise makes it fewer.
    effective_rows = np.minimum(
        ratio(say.sum(axis=1) ** 2, np.vecdot(say, say)),
        ratio(3 * share.sum(axis=1) ** 2, np.vecdot(share, share), np.inf),
    )
    dof = effective_rows * ratio(fit.dof, fit.rows)
    dof = np.maximum(dof / (1 + dof * doubt), np.minimum(fit.dof, 1))
    return spread * np.maximum(variance, 0)[:, None, None], dof


def _over_terms(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("t...,t...->...", one, other))


def _times(matrices: Floats, columns: Floats) -> Floats:
    """(nodes, terms, terms) times (terms, nodes, rows), which is also the product's shape."""
    product = np.empty(columns.shape)
    np.matmul(matrices, columns.swapaxes(0, 1), out=product.swapaxes(0, 1))
    return product


def _shared_noise(
    fit: LinearFit, design: Floats, residual: Floats, influence: Floats, follows: Bools
) -> tuple[Floats, Floats, Floats]:
    """The unit covariance under the residuals' correlation, the rows' worth of noise that the
    fit then hides, and what estimating the correlation adds to 1/dof.

    The correlation is measured at lags 1 and 2, and decays geometrically beyond.
    """
    live, rows, dof = fit.weight > 0, fit.rows, fit.dof
    terms = rows - dof
    # Whether each row is linked to the one 1, 2, … before it. A node's first row never is, so
    # all nodes can be laid end to end, which NumPy is fastest on.
    chains = np.zeros((_CORRELATION_LAGS, *live.shape), bool)
    chains[0, :, 1:] = follows[:, 1:] & live[:, 1:] & live[:, :-1]
    for lag in range(1, _CORRELATION_LAGS):
        chains[lag, :, lag:] = chains[lag - 1, :, lag:] & chains[0, :, :-lag]
    pairs = chains[:2].sum(axis=2)
    products = _lagged_sums(residual[None], residual[None], chains[:2])
    hides = 2 * _lagged_sums(influence, design, chains).T  # per unit of correlation at each lag

    # The fit hides some noise, more the more it is correlated, which makes the residuals look
    # both smaller and less correlated than the noise is. So the two are solved for together.
    seen = ratio(products, np.vecdot(residual, residual) * pairs)
    lost = ratio(hides[:, :2].T / 2, pairs * terms)
    hidden = terms
    for _ in range(4):
        first, second = seen * (rows - hidden) + lost * hidden
        first = np.clip(first, 0, _MAX_CORRELATION) * (pairs[0] >= _MIN_ROWS_FOR_NOISE_SHAPE)
        decay = np.maximum(np.minimum(ratio(second, first), _SLOWEST_DECAY), first)
        correlation = first[:, None] * decay[:, None] ** np.arange(_CORRELATION_LAGS)
        hidden = np.minimum(terms + (correlation * hides).sum(axis=1), rows - dof / 2)

    doubt = ratio(2 * (1 + first), (1 - first) * pairs[0])
    doubt *= np.minimum(first / _CLEAR_CORRELATION, 1)  # near zero, the floor errs on the safe side
    spread = fit.unit_covariance.copy()
    if len(some := first.nonzero()[0]):
        moved = influence.take(some, axis=1)
        shares = (correlation[some].T[..., None] * chains.take(some, axis=1)).reshape(
            len(chains), -1
        )
        padded = np.zeros((len(moved), len(chains) + shares.shape[1]))
        padded[:, len(chains) :] = moved.reshape(len(moved), -1)
        before = windows(padded, shares.shape[1])[:, -2::-1]  # (terms, lags, nodes × rows)
        earlier = np.einsum("lr,tlr->tr", shares, before).reshape(moved.shape)
        cross = moved.swapaxes(0, 1) @ earlier.transpose(1, 2, 0)
        spread[some] += cross + cross.mT
    return spread, hidden, doubt


def _lagged_sums(later: Floats, earlier: Floats, chains: Bools) -> Floats:
    """(lags, nodes) Σ later·earlier over terms, and over the pairs of rows that `chains` link."""
    later, earlier = later.reshape(len(later), -1), earlier.reshape(len(earlier), -1)
    products = np.zeros((len(chains), later.shape[1]))
    for lag, row in enumerate(products, 1):
        np.einsum("tr,tr->r", later[:, lag:], earlier[:, :-lag], out=row[lag:])
    return np.asarray(np.vecdot(products.reshape(chains.shape), chains))
