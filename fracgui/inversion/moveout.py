"""NMO velocity from residual times, along one line or as the NMO ellipse.

A reflection arrives at T² = t0² + x²·W(φ), where W = 1/V² = W0 + Wc·cos2φ + Ws·sin2φ. NMO
correction with V(τ) puts it at the τ for which T² = τ² + x²/V(τ)². So the residual τ − t0 is
x²·ΔW/g, with g the mean of dT²/dτ between t0 and τ. That is exact, stretch included. With
g = 2·t0 it is ΔV = −V³·t0·Δt/x².

Times are in ms and offsets in m, so W is in ms²/m² and its inverse in km²/s².
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fracgui.arrays import Bools, Complexes, Floats, Ints, ratio
from fracgui.compiled import leaf
from fracgui.dsp import least_squares as ls
from fracgui.inversion.anisotropy import solve_branch
from fracgui.inversion.avoa import Gradients
from fracgui.inversion.axial import doubled
from fracgui.inversion.error_model import field_covariance
from fracgui.inversion.status import Status

FourthOrder = Literal["off", "on", "azimuthal"]

# Columns of the fit: a constant time, then `offset_terms`.
MEAN, AZIMUTHAL, ELLIPSE = slice(1, 2), slice(2, 4), slice(1, 4)
_QUARTIC, _AZIMUTHAL_QUARTIC = slice(4, 5), slice(5, 9)

_MIN_SPARE_STACKS = 3
_SPARE_FOR_QUARTIC = 8
_SINGULAR = 1e5  # variance inflation beyond which a term is not determined at all
# The most that the x⁴ terms may multiply the variance of what is wanted. An even spread of
# offsets costs about 12.
_QUARTIC_INFLATION = 40.0
_LEAST_SLOPE = 0.2  # of 2·t0; NMO hyperbolas that all but cross say nothing of velocity


def offset_terms(offset_m: Floats, azimuth_deg: Floats) -> Floats:
    """(..., 8) x² times 1, cos2φ and sin2φ; then x⁴ times those, cos4φ and sin4φ."""
    twice = doubled(azimuth_deg)
    return np.stack(offset_terms_of(np.asarray(offset_m, float), twice.real, twice.imag), axis=-1)


@leaf
def offset_terms_of(offset_m: Any, cos_2: Any, sin_2: Any) -> tuple[Any, ...]:
    """The same, one by one: of arrays, or in a kernel of one trace."""
    x2 = offset_m * offset_m
    x4, cos_4, sin_4 = x2 * x2, cos_2 * cos_2 - sin_2 * sin_2, 2 * cos_2 * sin_2
    return x2, x2 * cos_2, x2 * sin_2, x4, x4 * cos_2, x4 * sin_2, x4 * cos_4, x4 * sin_4


def nmo_slope_ms(
    rms_m_s: Callable[[Floats], Floats],
    time_ms: Floats,
    offset2_m2: Floats,
    residual_ms: Floats,
    least_span_ms: float,
) -> Floats:
    """g, over at least the span that a wavelet averages. Arguments broadcast."""
    middle, span = time_ms + residual_ms / 2, np.maximum(np.abs(residual_ms), least_span_ms)
    change = 1e6 / rms_m_s(middle + span / 2) ** 2 - 1e6 / rms_m_s(middle - span / 2) ** 2
    return np.asarray(
        np.maximum(2 * middle + offset2_m2 * change / span, _LEAST_SLOPE * 2 * middle)
    )


@dataclass(frozen=True, eq=False)
class ResidualTimes:
    """One NMO-corrected reflection in a batch of super-CMPs."""

    # Per node and stack
    residual_ms: Floats
    weight: Floats  # in proportion to the inverse variance; zero for padding
    terms: Floats  # means of `offset_terms` over the stack's traces
    slope_ms: Floats  # g
    follows: Bools
    # Per node
    time_ms: Floats
    applied_m_s: Floats  # the velocity that the NMO correction used
    status: Ints
    resolution_ms: float  # no stack is timed better than this, even without noise

    @property
    def offset_m(self) -> Floats:
        """(nodes, stacks) the RMS offset of each stack."""
        return np.sqrt(self.terms[..., 0])

    @property
    def direction(self) -> Complexes:
        """Each stack's mean of exp(2iφ), in which far traces count most."""
        return np.asarray(ratio(self.terms[..., 1] + 1j * self.terms[..., 2], self.terms[..., 0]))

    def only(self, stacks: Bools) -> "ResidualTimes":
        """The same, with no weight on all but the (nodes, stacks) chosen."""
        return replace(self, weight=self.weight * stacks)


@dataclass(frozen=True, eq=False)
class Ellipse:
    """V² as the matrix [[U0 + Uc, Us], [Us, U0 − Uc]] on north and east, in km²/s².

    Along one line Uc and Us are zero. Values mean nothing where the status is not OK.
    """

    time_ms: Floats  # (nodes,) two-way, through the rock that it describes
    squared: Floats  # (nodes, 3) U0, Uc and Us
    covariance: Floats  # (nodes, 3, 3)
    dof: Floats
    status: Ints

    def velocity_m_s(self, azimuth_deg: Floats) -> Floats:
        """(nodes, azimuths) the NMO velocity."""
        slowness, direction = _inverse(self.squared)[0], doubled(azimuth_deg)
        terms = np.stack([np.ones(direction.shape), direction.real, direction.imag])
        return np.asarray(ratio(1000, np.sqrt(np.abs(slowness @ terms)), np.nan))


@dataclass(frozen=True, eq=False)
class MoveoutFit:
    """The residual times of a batch of nodes, and the surface fitted to them."""

    times: ResidualTimes
    linear: ls.LinearFit  # a constant time, and the change in T² per unit of each offset term
    covariance: Floats  # of those nine
    dof: Floats
    status: Ints

    @cached_property
    def ellipse(self) -> Ellipse:
        """V² = W⁻¹, where W is the NMO's own 1/V² plus the fitted change."""
        slowness = self.linear.coefficients[:, ELLIPSE].copy()
        slowness[:, 0] += 1e6 / self.times.applied_m_s**2
        squared, jacobian = _inverse(slowness)
        covariance = ls.propagate(jacobian, self.covariance[:, ELLIPSE, ELLIPSE])
        status = with_real_velocity(self.status, slowness)
        return Ellipse(self.times.time_ms, squared, covariance, self.dof, status)

    @property
    def picks_ms(self) -> Floats:
        """(nodes, stacks) the residual times from the fit's zero-offset time."""
        return self.times.residual_ms - self.linear.coefficients[:, :1]

    @property
    def misfit_ms(self) -> Floats:
        """(nodes,) the weighted RMS of the stacks' times about the fit."""
        weight = self.times.weight
        mean_square = ratio((weight * self.linear.residual**2).sum(axis=1), weight.sum(axis=1))
        return np.where(self.status == Status.OK, np.sqrt(mean_square), np.nan)


def fit_ellipse(times: ResidualTimes, fourth_order: FourthOrder = "off") -> MoveoutFit:
    """W0, Wc and Ws of the NMO ellipse (Grechka and Tsvankin, 1998), by least squares on the times.

    The caller's `times.status` says whether the azimuths suffice.
    """
    extra = {"off": [], "on": [_QUARTIC], "azimuthal": [_QUARTIC, _AZIMUTHAL_QUARTIC]}
    return _fit(times, AZIMUTHAL, extra[fourth_order])


def fit_line(times: ResidualTimes, fourth_order: FourthOrder = "off") -> MoveoutFit:
    """One velocity for all the stacks."""
    return _fit(times, MEAN, [] if fourth_order == "off" else [_QUARTIC])


def _fit(times: ResidualTimes, wanted: slice, extra: list[slice]) -> MoveoutFit:
    weight = times.weight
    moveout = ratio(times.terms, times.slope_ms[..., None])
    design = np.concatenate([np.ones((*weight.shape, 1)), moveout], axis=-1)
    normal, stacks = ls.normal_matrix(design, weight), np.count_nonzero(weight, axis=1)
    diagonal = np.diagonal(normal, axis1=1, axis2=2)

    def trial(terms: Bools) -> tuple[Bools, Floats, Ints]:
        """Whether all `terms` are determined, the variance of those wanted, and spare stacks."""
        inverse = ls.invert(normal * (terms[:, :, None] & terms[:, None, :]))
        variance = np.abs(np.diagonal(inverse, axis1=1, axis2=2))
        determined = ((diagonal > 0) & (variance * diagonal < _SINGULAR)) | ~terms
        held = np.asarray(determined.all(axis=1))
        return held, variance[:, wanted].sum(axis=1), stacks - terms.sum(axis=1)

    terms = np.tile(np.arange(design.shape[-1]) < wanted.stop, (len(weight), 1))
    determined, plain_variance, spare = trial(terms)
    status = np.select(
        [times.status != Status.OK, spare < _MIN_SPARE_STACKS, ~determined],
        [times.status, Status.TOO_FEW_STACKS, Status.TOO_FEW_ANGLES],
        Status.OK,
    )
    held = status == Status.OK
    terms &= held[:, None]
    for group in extra:
        terms[:, group] = held[:, None]
        determined, variance, spare = trial(terms)
        held &= determined & (spare >= _SPARE_FOR_QUARTIC)
        held &= variance <= _QUARTIC_INFLATION * plain_variance
        terms[:, group] = held[:, None]

    linear = ls.fit_resisting_outliers(design * terms[:, None, :], times.residual_ms, weight)
    covariance, dof = field_covariance(linear, times.follows, wanted)
    floor = times.resolution_ms**2 * ratio(weight.sum(axis=1), stacks)
    covariance = covariance + linear.unit_covariance * floor[:, None, None]
    return MoveoutFit(times, linear, covariance, np.maximum(dof, 1), status)


def _inverse(matrix: Floats) -> tuple[Floats, Floats]:
    """The inverse of (nodes, 3) ellipse matrices, in the same form, and its Jacobian."""
    signs = np.array([1.0, -1.0, -1.0])
    scale = ratio(1.0, (signs * matrix**2).sum(axis=1, keepdims=True))
    inverse = signs * matrix * scale
    return inverse, np.diag(signs) * scale[..., None] - 2 * inverse[:, :, None] * inverse[:, None]


def with_real_velocity(status: Ints, matrix: Floats) -> Ints:
    """`status`, refused where the (nodes, 3) ellipse is not positive at every azimuth."""
    real = matrix[:, 0] > np.hypot(matrix[:, 1], matrix[:, 2])
    return np.where((status == Status.OK) & ~real, Status.IMPOSSIBLE_VELOCITY, status)


@dataclass(frozen=True, eq=False)
class Axes:
    """What an ellipse says. Every array is (nodes,), NaN where there is no ellipse."""

    v_fast_m_s: Floats
    v_fast_sd: Floats
    v_slow_m_s: Floats
    v_slow_sd: Floats
    anisotropy_percent: Floats  # of the fast velocity
    delta: Floats  # V_slow² = V_fast²·(1 + 2δ)
    delta_sd: Floats
    delta_detectable: Floats
    strike_deg: Floats  # the fast axis
    strike_ci95_deg: Floats
    p_value: Floats


def axes_of(ellipse: Ellipse) -> Axes:
    """V² = U0 + Uc·cos2φ + Us·sin2φ on the axes, which is the form of an AVOA gradient. So the
    same F test and Fieller interval hold, and its two branches are the two axes.
    """
    known = ellipse.status == Status.OK
    coefficients = np.pad(np.where(known[:, None], ellipse.squared, np.nan), ((0, 0), (1, 0)))
    covariance = np.pad(np.nan_to_num(ellipse.covariance), ((0, 0), (1, 0), (1, 0)))
    dof = np.where(known, ellipse.dof, 1.0)
    gradients = Gradients(coefficients, covariance * known[:, None, None], dof, ellipse.status)
    fast, slow = solve_branch(gradients, -1.0), solve_branch(gradients, 1.0)
    fast_km_s, slow_km_s = np.sqrt(fast.b_iso), np.sqrt(slow.b_iso)

    # δ = (slow² / fast² − 1) / 2, and the errors of the two squares are correlated.
    share = slow.b_iso / fast.b_iso
    shared = (fast.b_iso_sd**2 + slow.b_iso_sd**2 - fast.b_ani_sd**2) / 2
    variance = slow.b_iso_sd**2 + (share * fast.b_iso_sd) ** 2 - 2 * share * shared
    return Axes(
        v_fast_m_s=1000 * fast_km_s,
        v_fast_sd=500 * fast.b_iso_sd / fast_km_s,
        v_slow_m_s=1000 * slow_km_s,
        v_slow_sd=500 * slow.b_iso_sd / slow_km_s,
        anisotropy_percent=100 * (1 - slow_km_s / fast_km_s),
        delta=(share - 1) / 2,
        delta_sd=np.sqrt(np.abs(variance)) / (2 * fast.b_iso),
        delta_detectable=fast.b_ani_detectable / (2 * fast.b_iso),
        strike_deg=fast.strike_deg,
        strike_ci95_deg=fast.strike_ci95_deg,
        p_value=fast.p_value,
    )
