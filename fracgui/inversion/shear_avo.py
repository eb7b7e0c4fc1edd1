"""Δβ/β, Δρ/ρ and Δγ from the AVO of both shear modes, after DeVault et al. (2002).

Each mode gives four observations: its intercepts along and across strike, then its gradients.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.inversion.avoa import FitOptions
from fracgui.inversion.axial import axial_difference, doubled
from fracgui.inversion.coverage import Coverage
from fracgui.inversion.error_model import field_covariance
from fracgui.inversion.status import Status

NAMES = ("d_vs", "d_rho", "d_gamma")
PLANE_HALF_WIDTH_DEG = 30.0  # the paper's

#: Observations by Δβ/β, Δρ/ρ, Δγ and ½(α/β)²·(Δε − Δδ): the fast mode's four, then the slow's.
SENSITIVITY = np.array(
    [
        [-0.5, -0.5, 0.0, 0.0],
        [-0.5, -0.5, 0.0, 0.0],
        [3.5, 2.0, 0.0, 0.0],
        [0.5, 0.0, -0.5, 0.0],
        [-0.5, -0.5, 0.5, 0.0],
        [-0.5, -0.5, 0.5, 0.0],
        [0.5, 0.0, -0.5, 0.0],
        [3.5, 2.0, -3.5, 1.0],
    ]
)
SH_GRADIENTS, SV_GRADIENTS = [3, 6], [2, 7]

_MIN_STACKS = 3  # in a plane: an intercept, a gradient, and one degree of freedom
_STACKS_FOR_CURVATURE = 10  # a judgement: with fewer, a third term costs more than it removes
_SINGULAR = 1e5  # the variance inflation at which a term is refused, as in the P-wave fit
_LARGEST_SPLITTING = 0.5  # a judgement: beyond it the amplitudes are not reflection coefficients


@dataclass(frozen=True, eq=False)
class ModeFit:
    """One shear mode's intercepts and gradients in the two symmetry planes, with their errors."""

    coverage: Coverage
    amplitude: Floats  # (nodes, stacks)
    planes: Bools  # (nodes, stacks, 2) along strike, and across
    linear: ls.LinearFit  # the four observations, and the curvature of the SV plane
    covariance: Floats
    dof: Floats
    known: Bools  # (nodes, 4)


def mode_design(coverage: Coverage, strike_deg: Floats, slow: bool) -> tuple[Floats, Bools]:
    """(nodes, stacks, 5) columns, and the plane of each stack.

    A mode is SV in the plane that holds its polarisation, and SH in the other. A stack off its
    plane has a share of the other plane's gradient, which for SH would swamp its own.
    """
    c, turn = coverage, doubled(-strike_deg)[:, None]
    from_strike = np.abs(axial_difference(c.azimuth_deg, strike_deg[:, None]))
    planes = np.stack([from_strike, 90 - from_strike], axis=-1) <= PLANE_HALF_WIDTH_DEG + 1e-6
    sides = np.array([0.5, -0.5])
    sin2 = c.sin2[..., None] / 2 + (c.sin2_2 * turn).real[..., None] * sides
    curvature = c.curvature[..., None] / 2 + (c.curvature_2 * turn).real[..., None] * sides
    sv = int(slow)
    gradients = sin2 + curvature * (np.arange(2) != sv)  # tan²θ for SH
    columns: Floats = np.concatenate(
        [1.0 * planes, gradients, curvature[..., sv : sv + 1]], axis=-1
    )
    return columns, planes & c.live[..., None]


def fit_mode(
    coverage: Coverage, amplitude: Floats, strike_deg: Floats, slow: bool, options: FitOptions
) -> ModeFit:
    """Fit R = A + B·sin²θ (SV) or A + B·tan²θ (SH) in each plane, by weighted least squares.

    `amplitude` is (nodes, stacks) in reflection coefficients, and `strike_deg` is (nodes,). The
    planes are the azimuths within 30° of strike and of its normal (DeVault et al., 2002).
    """
    design, planes = mode_design(coverage, strike_deg, slow)
    stacks = planes.sum(axis=1)
    held = stacks >= _MIN_STACKS
    planes &= held[:, None]
    curved = options.curvature & (stacks[:, int(slow)] >= _STACKS_FOR_CURVATURE)
    design = design * np.column_stack([held, held, curved])[:, None]
    weight = np.where(planes.any(axis=-1), coverage.fold if options.fold_weights else 1.0, 0.0)

    solve = ls.fit_resisting_outliers if options.resist_outliers else ls.fit_linear
    linear = solve(design, amplitude, weight)
    covariance, dof = linear.covariance, linear.dof
    if options.field_noise:
        covariance, dof = field_covariance(linear, coverage.follows, slice(0, 2))
    # Samples are float32, so noise-free data must not turn rounding into significance.
    rounding = 1e-12 * ratio((weight * amplitude**2).sum(axis=1), linear.rows)
    covariance = covariance + linear.unit_covariance * rounding[:, None, None]
    inflation = np.diagonal(linear.unit_covariance * ls.normal_matrix(design, weight), 0, 1, 2)
    known = np.hstack([held, held]) & (np.abs(inflation[:, :4]) < _SINGULAR)
    return ModeFit(coverage, amplitude, planes, linear, covariance, np.maximum(dof, 1), known)


@dataclass(frozen=True, eq=False)
class ShearContrasts:
    """The dimensionless contrasts solved from the eight observations of each node."""

    weight: Floats  # (nodes, 8) of the observations, zero for those left out
    values: Floats  # (nodes, 4) in the order of `SENSITIVITY`
    sd: Floats
    dof: Floats
    status: Ints


def weighted_solution(
    observed: Floats, covariance: Floats, weight: Floats
) -> tuple[Floats, Floats]:
    """m = (GᵀWG)⁻¹·GᵀW·d (DeVault et al., 2002, appendix), and the standard deviations of m.

    G is `SENSITIVITY`. `observed` d and `weight` W are (nodes, 8), and the results (nodes, 4). The
    errors come from the whole (nodes, 8, 8) `covariance`, as an intercept and its gradient are far
    from independent. With a diagonal one they are the paper's.
    """
    weighted = (SENSITIVITY * weight[..., None]).mT
    estimator = ls.invert(weighted @ SENSITIVITY) @ weighted
    variance = np.diagonal(ls.propagate(estimator, covariance), axis1=1, axis2=2)
    return ls.apply(estimator, observed), np.sqrt(np.abs(variance))


def invert_modes(fits: Sequence[ModeFit], sv_gradients: bool) -> ShearContrasts:
    """The contrasts from the fits of the fast and the slow mode, weighted by inverse variance.

    The two SV gradients count only with `sv_gradients`.
    """
    fast, slow = fits
    observed = np.hstack([fit.linear.coefficients[:, :4] for fit in fits])
    covariance = np.zeros((len(observed), 8, 8))
    covariance[:, :4, :4], covariance[:, 4:, 4:] = (fit.covariance[:, :4, :4] for fit in fits)
    variance = np.abs(np.diagonal(covariance, axis1=1, axis2=2))
    known = np.hstack([fast.known, slow.known])
    weight = ratio(known, variance)
    weight[:, SV_GRADIENTS] *= sv_gradients
    values, sd = weighted_solution(observed, covariance, weight)
    # The intercepts measure ln(V_fast/V_slow) = ½·ln(1 + 2γ), which is 12% short of γ = 0.14.
    # Undoing that is exact where one rock is unfractured, and right to first order elsewhere.
    growth = np.exp(2 * np.minimum(np.abs(values[:, 2]), _LARGEST_SPLITTING))
    values[:, 2] *= ratio(growth - 1, np.log(growth), 1.0)
    sd[:, 2] *= growth

    def each_mode(has: Sequence[Bools]) -> Bools:
        return np.asarray(np.all([f.reshape(len(f), -1).any(axis=1) for f in has], axis=0))

    status = np.select(
        [
            ~each_mode([fit.coverage.live for fit in fits]),
            ~each_mode([fit.planes for fit in fits]),
            ~each_mode([fit.amplitude != 0 for fit in fits]),
            ~each_mode([weight[:, :2] > 0, weight[:, 4:6] > 0, weight[:, SH_GRADIENTS] > 0]),
        ],
        [Status.NO_USABLE_TRACES, Status.NO_SHEAR_PLANE, Status.NO_SIGNAL, Status.TOO_FEW_ANGLES],
        Status.OK,
    )
    solved = np.tile((status == Status.OK)[:, None], 4)
    solved[:, 3] &= weight[:, SV_GRADIENTS[1]] > 0
    return ShearContrasts(
        weight=weight,
        values=np.where(solved, values, np.nan),
        sd=np.where(solved, sd, np.nan),
        dof=fast.dof + slow.dof,
        status=status,
    )
