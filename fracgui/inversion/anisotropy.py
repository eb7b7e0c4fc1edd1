"""From C1..C4 to what the interpreter reads: B_iso, B_ani, strike, and how sure each is."""

import math
from dataclasses import dataclass, fields
from functools import cache
from statistics import NormalDist

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fracgui.arrays import Complexes, Floats
from fracgui.compiled import Doubles1, Doubles2, Doubles3, kernel, leaf
from fracgui.dsp.small_systems import quotient
from fracgui.inversion.avoa import Gradients
from fracgui.inversion.axial import axial_difference, halved

SIGNIFICANCE = 0.05
DETECTION_POWER = 0.8
SIGMAS_95 = NormalDist().inv_cdf(1 - SIGNIFICANCE / 2)


@dataclass(frozen=True, eq=False)
class Anisotropy:
    """One branch of the solution. Every array is (nodes,), NaN where the node has no such value."""

    intercept: Floats
    intercept_sd: Floats
    b_iso: Floats  # with no strike, the gradient along the azimuths that there are
    b_iso_sd: Floats
    b_ani: Floats
    b_ani_sd: Floats
    b_ani_debiased: Floats
    b_ani_detectable: Floats
    strike_deg: Floats
    strike_ci95_deg: Floats
    p_value: Floats


# The fields above, as rows of the kernel's result.
_FIELDS = len(fields(Anisotropy))
_INTERCEPT, _INTERCEPT_SD, _B_ISO, _B_ISO_SD, _B_ANI, _B_ANI_SD = range(6)
_DEBIASED, _DETECTABLE, _STRIKE, _CI95, _P_VALUE = range(6, _FIELDS)


def azimuthal_vector(gradients: Gradients) -> Complexes:
    """C3 + i·C4 = ½·B_ani·exp(2i·φ_sym), which is the same on both branches."""
    return np.asarray(gradients.coefficients[:, 2] + 1j * gradients.coefficients[:, 3])


def sign_nearest(gradients: Gradients, prior_strike_deg: ArrayLike) -> Floats:
    """The sign of B_ani whose strike is nearer the prior."""
    positive_strike = halved(-azimuthal_vector(gradients))
    return np.where(np.abs(axial_difference(positive_strike, prior_strike_deg)) > 45, -1.0, 1.0)


def solve_branch(gradients: Gradients, sign: Floats | float) -> Anisotropy:
    """B_ani = sign·2·|C3 + i·C4|, B_iso = C2 − B_ani/2, and strike = φ_sym + 90°.

    φ_sym is ½·arg(sign·(C3 + i·C4)) (Minsley et al., 2004), and `sign` is (nodes,) or one for all.
    The p-value is that of F = vᵀC⁻¹v / 2 with (2, dof) degrees of freedom, where v = (C3, C4) and C
    is its covariance. The strike's interval is by Fieller (1954).
    """
    dof = np.maximum(gradients.dof, 1)
    signs, t, detectable = sign + np.zeros(len(dof)), t_95(dof), _noncentrality(dof)
    return Anisotropy(
        *_solve(gradients.coefficients, gradients.covariance, dof, signs, t, detectable)
    )


@kernel
def _solve(
    c: Doubles2, covariance: Doubles3, dof: Doubles1, signs: Doubles1, t: Doubles1,
    noncentrality: Doubles1,
) -> Floats:  # fmt: skip
    """(fields of `Anisotropy`, nodes)."""
    found = np.full((_FIELDS, len(c)), np.nan)
    for node in range(len(c)):
        v, sign, out = covariance[node], signs[node], found[:, node]
        widening = t[node] / SIGMAS_95  # so that ±1.96σ holds 95% however few the stacks are
        out[_INTERCEPT], out[_B_ISO], b_iso_variance = c[node, 0], c[node, 1], v[1, 1]
        if math.isfinite(c[node, 2]):
            size, phase = math.hypot(c[node, 2], c[node, 3]), math.atan2(c[node, 3], c[node, 2])
            # Turn the errors of (C3, C4) into the frame of the estimate: along it and across it.
            cos, sin = math.cos(phase), math.sin(phase)
            along = cos * cos * v[2, 2] + 2 * cos * sin * v[2, 3] + sin * sin * v[3, 3]
            across = sin * sin * v[2, 2] - 2 * cos * sin * v[2, 3] + cos * cos * v[3, 3]
            both = cos * sin * (v[3, 3] - v[2, 2]) + (cos * cos - sin * sin) * v[2, 3]
            worst = abs((along + across) / 2 + math.hypot((along - across) / 2, both))
            f_statistic = abs(quotient(size * size, along - quotient(both * both, across))) / 2
            out[_B_ISO] -= sign * size
            b_iso_variance += along - 2 * sign * (cos * v[1, 2] + sin * v[1, 3])
            out[_B_ANI], out[_B_ANI_SD] = 2 * sign * size, 2 * math.sqrt(abs(along)) * widening
            # Noise across the vector can only lengthen it: on average by its variance, in squares.
            out[_DEBIASED] = 2 * sign * math.sqrt(max(size * size - across, 0.0))
            out[_DETECTABLE] = 2 * math.sqrt(noncentrality[node] * worst)
            out[_STRIKE] = (math.degrees(phase) / 2 + (270 if sign > 0 else 180)) % 180
            out[_CI95] = _fieller_half_width_deg(size / t[node], along, across, both)
            # The upper tail of F(2, dof) has a closed form.
            out[_P_VALUE] = (1 + 2 * f_statistic / dof[node]) ** (-dof[node] / 2)
        if math.isfinite(c[node, 0]):
            out[_INTERCEPT_SD] = math.sqrt(abs(v[0, 0])) * widening
        if math.isfinite(c[node, 1]):
            out[_B_ISO_SD] = math.sqrt(abs(b_iso_variance)) * widening
    return found


def t_95(dof: Floats) -> Floats:
    """Standard deviations in the half-width of a 95% interval."""
    return np.asarray(np.exp(np.interp(1 / np.maximum(dof, 1), *_t_table())))


@cache
def _t_table() -> tuple[Floats, Floats]:
    """ln t against 1/dof, nearly a straight line. Interpolating is within 1e-7, and far quicker."""
    inverse_dof = np.linspace(0, 1, 1025)
    return inverse_dof, np.log(
        scipy.special.stdtrit(1 / np.maximum(inverse_dof, 1e-12), 1 - SIGNIFICANCE / 2)
    )


@leaf
def _fieller_half_width_deg(size: float, along: float, across: float, both: float) -> float:
    """Half the widest turn of (C3, C4) that a t test cannot reject; 90° if it can reject none.

    With `size` over t, a turn by u stands while size²·sin²u ≤ var(sin u·along − cos u·across), or
    m + r·cos(2u − q) ≤ 0. The arc is lopsided under uneven errors: its longer side is given.
    """
    m, cosine_term = (size * size - along - across) / 2, (along - across - size * size) / 2
    r = math.hypot(cosine_term, both)
    if not m + r > 0:
        return 90.0
    half_arc = math.acos(min(max(quotient(m, r), -1.0), 1.0))
    return math.degrees(half_arc + abs(math.atan2(both, -cosine_term))) / 4


@cache
def _noncentrality_table() -> tuple[Floats, Floats]:
    inverse_dof = np.linspace(0.001, 1, 60)
    critical = scipy.special.fdtri(2, 1 / inverse_dof, 1 - SIGNIFICANCE)
    return inverse_dof, np.log(
        scipy.special.ncfdtrinc(2, 1 / inverse_dof, 1 - DETECTION_POWER, critical)
    )


def _noncentrality(dof: Floats) -> Floats:
    """The squared signal-to-noise ratio that the F test finds with `DETECTION_POWER`."""
    return np.asarray(np.exp(np.interp(1 / dof, *_noncentrality_table())))


def false_discovery_rate(p_value: Floats) -> Floats:
    """The q-values of Benjamini and Hochberg (1995); NaNs are not tests.

    SciPy has this too, behind an import that takes longer than a small map.
    """
    tested = np.flatnonzero(np.isfinite(p_value))
    order = tested[np.argsort(p_value[tested])]
    scaled = p_value[order] * len(order) / np.arange(1, len(order) + 1)
    q_value = np.full(p_value.shape, np.nan)
    q_value[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q_value
