"""Other estimators of the azimuthal gradient, for comparison with the linear fit.

Each starts from that fit's stacks and weights, and gives the coefficients C1..C4 of
R = C1 + C2·sin²θ + C3·sin²θ·cos2φ + C4·sin²θ·sin2φ, in the data's amplitude units.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracgui.arrays import Bools, Complexes, Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.inversion.avoa import AZIMUTHAL, GRADIENT, AvoaFit, Gradients
from fracgui.inversion.axial import doubled, halved
from fracgui.inversion.status import Status

Estimator = Literal["linear", "gauss-newton", "sectors", "ellipse", "fourier"]

ANGLE_BANDS = 4  # a judgement: the usual near, middle, far and ultra-far stacks
_ITERATIONS = 25  # five steps of at most 20° reach any axis; the rest are a margin
# A group's few residuals give a poor variance, so the pooled variance is mixed in with this
# many degrees of freedom. A judgement; the tests hold the intervals that result to 95%.
_POOLED_DOF = 4.0
_UNDETERMINED = 1e3  # a judgement: the variance inflation beyond which a group is left out


@dataclass(frozen=True, eq=False)
class GaussNewton:
    """The Gauss-Newton solution, and the model at each iteration."""

    gradients: Gradients
    path: Floats  # (iterations + 1, nodes, 4): A, B_iso, B_ani and φ_sym in degrees


def gauss_newton(fit: AvoaFit) -> GaussNewton:
    """Fit R = A + [B_iso + B_ani·cos²(φ − φ_sym)]·sin²θ by Gauss-Newton (Minsley et al., 2004).

    It starts from the isotropic fit, with B_ani and φ_sym zero. The nuisance terms are taken off
    first, so the minimum, and with it the covariance, is the linear fit's.
    """
    linear = fit.linear
    design, weight = linear.design[..., :4], linear.weight
    data = fit.amplitude - ls.apply(linear.design[..., 4:], linear.coefficients[:, 4:])
    isotropic = ls.fit_linear(design[..., :2], data, weight).coefficients
    model = np.column_stack([isotropic, np.zeros((len(data), 2))])

    def coefficients(model: Floats) -> Floats:
        vector = model[:, 2] / 2 * doubled(model[:, 3])
        mean_gradient = model[:, 1] + model[:, 2] / 2
        return np.column_stack([model[:, 0], mean_gradient, vector.real, vector.imag])

    path = [model]
    for _ in range(_ITERATIONS):
        along = doubled(model[:, 3])
        across = 1j * along * model[:, 2] * np.pi / 180
        chain = np.zeros((len(data), 4, 4))
        chain[:, 0, 0], chain[:, 1, 1], chain[:, 1, 2] = 1, 1, 0.5
        chain[:, 2:, 2] = np.column_stack([along.real, along.imag]) / 2
        chain[:, 2:, 3] = np.column_stack([across.real, across.imag])
        residual = data - ls.apply(design, coefficients(model))
        update = ls.fit_linear(design @ chain, residual, weight).coefficients
        # The Jacobian holds only for small turns, and a tiny B_ani asks for a huge one.
        update[:, 3] = np.clip(update[:, 3], -20, 20)
        model = model + update
        path.append(model)
    known = fit.gradients
    found = np.where(np.isnan(known.coefficients), np.nan, coefficients(model))
    return GaussNewton(Gradients(found, known.covariance, known.dof, known.status), np.array(path))


def misfit_surface(fit: AvoaFit, b_ani: Floats, symmetry_deg: Floats) -> Floats:
    """(b_ani, symmetry_deg) RMS misfit of the first node, with the other terms at their best."""
    linear = fit.linear
    best = complex(*linear.coefficients[0, AZIMUTHAL])
    away = b_ani[:, None] / 2 * doubled(symmetry_deg) - best
    step = np.stack([away.real, away.imag], axis=-1)
    excess = (step @ ls.invert(linear.unit_covariance[0, AZIMUTHAL, AZIMUTHAL]) * step).sum(-1)
    least = (linear.weight[0] * linear.residual[0] ** 2).sum()
    return np.asarray(np.sqrt((least + excess) / linear.weight[0].sum()))


@dataclass(frozen=True, eq=False)
class GroupFits:
    """The same small model fitted to each group of a node's stacks: (nodes, groups, …)."""

    coefficients: Floats
    covariance: Floats
    weight: Floats  # (nodes, groups, stacks)
    held: Bools
    dof: Floats  # (nodes,) of all groups together

    def mean(self, values: Floats | Complexes) -> Complexes:
        """(nodes, stacks) values as weighted means per group."""
        return ratio((self.weight * values[:, None]).sum(axis=2), self.weight.sum(axis=2))


def _fit_groups(fit: AvoaFit, design: Floats, group: Ints, groups: int) -> GroupFits:
    """`design` is (nodes, groups, stacks, terms). Groups that cannot hold it get NaN."""
    nodes, _, stacks, terms = design.shape
    weight = fit.linear.weight[:, None] * (group[:, None] == np.arange(groups)[:, None])
    flat_design, flat_weight = design.reshape(-1, stacks, terms), weight.reshape(-1, stacks)
    each = ls.fit_linear(flat_design, np.repeat(fit.amplitude, groups, axis=0), flat_weight)
    normal = ls.normal_matrix(flat_design, flat_weight)
    inflation = np.abs(np.einsum("ntt,ntt->nt", normal, each.unit_covariance)).max(axis=1)
    held = ((each.dof >= 0) & (each.rows >= 2) & (inflation < _UNDETERMINED)).reshape(nodes, groups)

    dof = each.dof.reshape(nodes, groups) * held
    squares = each.variance.reshape(nodes, groups) * dof
    pooled = ratio(squares.sum(axis=1), dof.sum(axis=1))[:, None]
    variance = (squares + _POOLED_DOF * pooled) / (dof + _POOLED_DOF)
    held &= pooled > 0
    return GroupFits(
        np.where(held[..., None], each.coefficients.reshape(nodes, groups, terms), np.nan),
        each.unit_covariance.reshape(nodes, groups, terms, terms) * variance[..., None, None],
        weight,
        held,
        dof.sum(axis=1),
    )


def _gradients(fit: AvoaFit, coefficients: Floats, covariance: Floats, dof: Floats) -> Gradients:
    """An estimator's answer, or the linear fit's isotropic one where it has none."""
    known = fit.gradients
    solved = (known.status == Status.OK) & np.isfinite(coefficients).all(axis=1) & (dof >= 1)
    fallback = known.coefficients * [1, 1, np.nan, np.nan]
    refusal = np.where(known.status == Status.OK, Status.TOO_FEW_FOR_ESTIMATOR, known.status)
    return Gradients(
        np.where(solved[:, None], coefficients + 0 * known.coefficients, fallback),
        np.where(solved[:, None, None], covariance, known.covariance),
        np.where(solved, dof, known.dof),
        np.where(solved, Status.OK, refusal),
    )


@dataclass(frozen=True, eq=False)
class SectorGradients:
    """Each azimuth sector's AVO gradient, and the azimuthal fit through them.

    Arrays are (nodes, sectors), NaN for a sector with too few angles for a gradient.
    """

    gradients: Gradients
    azimuth_deg: Floats
    gradient: Floats
    gradient_sd: Floats


def sector_gradients(fit: AvoaFit) -> SectorGradients:
    """Fit R = A + B·sin²θ in each sector, and then B = C2 + C3·cos2φ + C4·sin2φ through them.

    Sectors are weighted by the inverse variance of B (DeVault et al., 2002). The covariance is
    scaled up by χ² per degree of freedom where that exceeds 1.
    """
    coverage = fit.coverage
    sectors = int(coverage.sector.max()) + 1
    line = np.stack([np.ones(coverage.sin2.shape), coverage.sin2], axis=-1)
    each = _fit_groups(fit, np.repeat(line[:, None], sectors, axis=1), coverage.sector, sectors)
    # The direction that a sector's gradient sees: the slope of sin²θ·exp(2iφ) against sin²θ.
    mean = each.mean(coverage.sin2).real
    direction = ratio(
        each.mean(coverage.sin2 * coverage.sin2_2) - mean * each.mean(coverage.sin2_2),
        each.mean(coverage.sin2**2).real - mean**2,
    )
    precision = ratio(each.held[..., None], np.diagonal(each.covariance, axis1=2, axis2=3))
    intercepts, slopes = np.moveaxis(np.nan_to_num(each.coefficients), -1, 0)
    design = np.stack([np.ones(mean.shape), direction.real, direction.imag], axis=-1)
    around = ls.fit_linear(design, slopes, precision[..., 1])

    total = precision[..., 0].sum(axis=1)
    intercept = ratio((precision[..., 0] * intercepts).sum(axis=1), total)
    covariance = np.zeros((len(total), 4, 4))
    covariance[:, 0, 0] = ratio(1.0, total)
    covariance[:, 1:, 1:] = around.unit_covariance * np.maximum(around.variance, 1)[:, None, None]
    dof = each.dof * (each.held.sum(axis=1) >= 3)
    return SectorGradients(
        _gradients(fit, np.column_stack([intercept, around.coefficients]), covariance, dof),
        np.where(each.held, halved(direction), np.nan),
        each.coefficients[..., 1],
        np.where(each.held, np.sqrt(np.abs(each.covariance[..., 1, 1])), np.nan),
    )


@dataclass(frozen=True, eq=False)
class GradientEllipse:
    """The AVO gradient as a symmetric 2×2 matrix W, whose quadratic form gives it by azimuth."""

    gradients: Gradients
    w: Floats  # (nodes, 3) W11, W12, W22; axis 1 is north and axis 2 east

    @property
    def principal(self) -> tuple[Floats, Floats, Floats]:
        """The largest and the smallest gradient, and the azimuth of the largest."""
        w11, w12, w22 = self.w.T
        split = np.hypot(w11 - w22, 2 * w12)
        azimuth = np.degrees(np.arctan2(w22 - w11 + split, 2 * w12)) % 180
        return (w11 + w22 + split) / 2, (w11 + w22 - split) / 2, azimuth


def gradient_ellipse(fit: AvoaFit) -> GradientEllipse:
    """Fit R = A + (W11·cos²φ + 2·W12·cosφ·sinφ + W22·sin²φ)·sin²θ (Jenner, 2002).

    It is weighted least squares, with no curvature terms.
    """
    s, turned = fit.coverage.sin2, fit.coverage.sin2_2
    columns = [np.ones(s.shape), (s + turned.real) / 2, turned.imag, (s - turned.real) / 2]
    solved = ls.fit_linear(np.stack(columns, axis=-1), fit.amplitude, fit.linear.weight)
    to_c = np.array([[1, 0, 0, 0], [0, 0.5, 0, 0.5], [0, 0.5, 0, -0.5], [0, 0, 1, 0]])
    dof = solved.dof * fit.terms[:, GRADIENT]
    gradients = _gradients(
        fit, solved.coefficients @ to_c.T, to_c @ solved.covariance @ to_c.T, dof
    )
    known = (gradients.status == Status.OK)[:, None]
    return GradientEllipse(gradients, np.where(known, solved.coefficients[:, 1:], np.nan))


@dataclass(frozen=True, eq=False)
class FourierBands:
    """R(φ) = r0 + r2·cos2(φ − φ2) + r4·cos4(φ − φ4) per band: (nodes, bands), NaN if not held."""

    gradients: Gradients
    angle_deg: Floats
    order0: Floats
    order2: Complexes  # r2·exp(2i·φ2)
    order4: Complexes  # r4·exp(4i·φ4); needs at least five sectors
    order2_sd: Floats
    order4_sd: Floats


def fourier_bands(fit: AvoaFit) -> FourierBands:
    """Azimuthal Fourier coefficients in four bands of angle (Downton et al., 2011).

    Each band is fitted by R(φ) = r0 + r2·cos2(φ − φ2) + r4·cos4(φ − φ4). Then r0 = C1 + C2·sin²θ
    and r2·exp(2i·φ2) = (C3 + i·C4)·sin²θ are fitted over the bands by generalised least squares.
    """
    coverage = fit.coverage
    low = np.where(coverage.live, coverage.angle_deg, 90).min(axis=1, keepdims=True)
    span = np.maximum(coverage.angle_deg.max(axis=1, keepdims=True) - low, 1.0)
    band = np.clip((coverage.angle_deg - low) / span * ANGLE_BANDS, 0, ANGLE_BANDS - 1).astype(int)
    in_band = (band[:, None] == np.arange(ANGLE_BANDS)[:, None]) * fit.linear.weight[:, None]
    sin2 = ratio((in_band * coverage.sin2[:, None]).sum(axis=2), in_band.sum(axis=2))
    sectors = coverage.sector[..., None] == np.arange(coverage.sector.max() + 1)
    order4 = ((in_band @ sectors > 0).sum(axis=2) >= 5)[..., None]

    # The slope within a band is fitted too, or uneven coverage would pass it off as azimuth.
    slope = coverage.sin2[:, None] - sin2[..., None]
    slope *= (np.abs(slope) * (in_band > 0)).max(axis=2, keepdims=True) > 1e-4
    twice = ratio(coverage.sin2_2[:, None], sin2[..., None])
    four = coverage.azimuth_4[:, None] * order4
    columns = [np.ones(slope.shape), twice.real, twice.imag, four.real, four.imag, slope]
    each = _fit_groups(fit, np.stack(columns, axis=-1), band, ANGLE_BANDS)

    # Generalised least squares of each band's (r0, order 2) on C1..C4.
    model = np.zeros((*sin2.shape, 3, 4))
    model[..., 0, 0] = 1
    model[..., 0, 1] = model[..., 1, 2] = model[..., 2, 3] = sin2
    weighted = model.mT @ ls.invert(each.covariance[..., :3, :3] * each.held[..., None, None])
    covariance = ls.invert((weighted @ model).sum(axis=1))
    sums = ls.apply(weighted, np.nan_to_num(each.coefficients[..., :3])).sum(axis=1)
    dof = each.dof * (each.held.sum(axis=1) >= 2)

    c, variance = each.coefficients, np.abs(np.diagonal(each.covariance, axis1=2, axis2=3))
    with_4 = each.held & order4[..., 0]
    return FourierBands(
        _gradients(fit, ls.apply(covariance, sums), covariance, dof),
        np.where(each.held, np.degrees(np.arcsin(np.sqrt(sin2))), np.nan),
        c[..., 0],
        c[..., 1] + 1j * c[..., 2],
        np.where(with_4, c[..., 3] + 1j * c[..., 4], np.nan),
        np.where(each.held, np.sqrt(variance[..., 1:3].mean(axis=2)), np.nan),
        np.where(with_4, np.sqrt(variance[..., 3:5].mean(axis=2)), np.nan),
    )


ESTIMATORS: dict[Estimator, Callable[[AvoaFit], Gradients]] = {
    "linear": lambda fit: fit.gradients,
    "gauss-newton": lambda fit: gauss_newton(fit).gradients,
    "sectors": lambda fit: sector_gradients(fit).gradients,
    "ellipse": lambda fit: gradient_ellipse(fit).gradients,
    "fourier": lambda fit: fourier_bands(fit).gradients,
}
