"""P-wave reflection coefficients between two layers: exact, and in linear approximations.

Angles are phase angles of incidence in the upper layer. Azimuths run clockwise from north.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fracgui.arrays import Floats
from fracgui.errors import InputError
from fracgui.synthetics.plane_waves import down_going_waves, scattered_amplitudes
from fracgui.synthetics.rocks import Layer, Medium


@dataclass(frozen=True)
class RugerTerms:
    """R = intercept + (b_iso + b_ani·cos²ψ)·sin²θ + curvature·sin²θ·tan²θ + ...

    ψ is the azimuth from the fractures' normal, and `curvature` holds along strike. `d_vp`,
    `d_vs` and `d_rho` are differences over means, the other three plain differences; all are
    lower minus upper. `strike_deg` is None where neither layer is cracked.
    """

    intercept: float
    b_iso: float
    b_ani: float
    curvature: float
    strike_deg: float | None
    d_vp: float
    d_vs: float
    d_rho: float
    d_epsilon: float
    d_delta: float
    d_gamma: float


def exact_rpp(upper: Layer, lower: Layer, angle_deg: ArrayLike, azimuth_deg: ArrayLike) -> Floats:
    """The exact plane-wave PP reflection coefficient of an interface.

    Past the critical angle the coefficient is complex. This is its real part, which is the
    amplitude of a zero-phase wavelet at the time of the reflection.

    Parameters
    ----------
    upper, lower : Layer
        The rocks above and below the interface. Both may be cracked, at different strikes.
    angle_deg : array_like
        Phase angles of incidence in the upper layer, from 0° to less than 90°.
    azimuth_deg : array_like
        Source-receiver azimuths, in degrees clockwise from north.

    Returns
    -------
    numpy.ndarray
        The coefficients, in the shape that angle and azimuth broadcast to.

    Raises
    ------
    InputError
        If an angle is out of range, or an azimuth is not finite.

    Examples
    --------
    At normal incidence it is (Z2 − Z1)/(Z2 + Z1):

    >>> upper, lower = fracgui.Layer(3000, 1500, 2000), fracgui.Layer(3600, 2000, 2500)
    >>> fracgui.exact_rpp(upper, lower, angle_deg=0, azimuth_deg=[0, 90]).round(6)
    array([0.2, 0.2])
    """
    return rpp_of_media(upper.medium, lower.medium, angle_deg, azimuth_deg)


def rpp_of_media(
    above: Medium, below: Medium, angle_deg: ArrayLike, azimuth_deg: ArrayLike
) -> Floats:
    """`exact_rpp` for any stiffnesses."""
    angle, azimuth = _directions(angle_deg, azimuth_deg)
    slowness = np.sin(np.radians(angle)) / above.p_velocity_m_s(angle, azimuth)
    amplitudes = scattered_amplitudes(
        down_going_waves(above, slowness, azimuth), down_going_waves(below, slowness, azimuth)
    )
    return np.array(amplitudes[..., 0].real)


def rpp_of_contrasts(vs_vp: float, contrasts: Floats, angle_deg: Floats, psi_deg: Floats) -> Floats:
    """(n, angles, azimuths) exact coefficients under an isotropic rock, for many interfaces.

    `contrasts` is (n, 6): Δα/α, Δβ/β, Δρ/ρ, Δε, Δδ and Δγ. `angle_deg` is (n, angles), and
    `psi_deg` holds azimuths from the symmetry axis. Only ratios of velocity and density matter.
    """
    d_vp, d_vs, d_rho, epsilon, delta, gamma = contrasts.T[..., None, None]
    media = []
    for side, cracked in (-0.5, 0), (0.5, 1):
        density, vp = 2500 * (1 + side * d_rho), 4000 * (1 + side * d_vp)
        vs = np.minimum(4000 * vs_vp * (1 + side * d_vs), 0.75 * vp)
        c33, c44 = density * vp**2, density * vs**2
        c55 = np.minimum(c44 / (1 + 2 * cracked * gamma), 0.6 * c33)
        c13 = np.sqrt(np.abs((c33 - c55) * (2 * cracked * delta * c33 + c33 - c55))) - c55
        media.append(Medium(c33 * (1 + 2 * cracked * epsilon), c13, c33, c44, c55, density, 90.0))
    return rpp_of_media(media[0], media[1], angle_deg[..., None], psi_deg)


def exact_b_ani(upper: Layer, lower: Layer, angle_deg: float = 1.0) -> float:
    """(R across strike − R along strike)/sin²θ, from exact coefficients.

    At small angles this is the B_ani that `ruger_terms` approximates.
    """
    strike_deg = ruger_terms(upper, lower).strike_deg or 0.0
    along, across = exact_rpp(upper, lower, angle_deg, [strike_deg, strike_deg + 90])
    return float(across - along) / math.sin(math.radians(angle_deg)) ** 2


def ruger_rpp(upper: Layer, lower: Layer, angle_deg: ArrayLike, azimuth_deg: ArrayLike) -> Floats:
    """The PP reflection coefficient by Rüger (1998), for weak contrast and weak anisotropy.

    R = A + (B_iso + B_ani·cos²ψ)·sin²θ + ½(Δα/α + Δε·cos⁴ψ + Δδ·sin²ψ·cos²ψ)·sin²θ·tan²θ,
    where θ is the angle of incidence and ψ the azimuth from the fractures' normal.

    Parameters
    ----------
    upper, lower : Layer
        The rocks above and below the interface. Both may be cracked, at different strikes.
    angle_deg : array_like
        Phase angles of incidence in the upper layer, from 0° to less than 90°.
    azimuth_deg : array_like
        Source-receiver azimuths, in degrees clockwise from north.

    Returns
    -------
    numpy.ndarray
        The coefficients, in the shape that angle and azimuth broadcast to.

    Raises
    ------
    InputError
        If an angle is out of range, or an azimuth is not finite.

    Examples
    --------
    Liquid-filled cracks reflect more strongly across their strike than along it:

    >>> cap = fracgui.Layer(3300, 1800, 2380)
    >>> reservoir = fracgui.Layer(3800, 2120, 2520, crack_density=0.08, strike_deg=60)
    >>> along, across = fracgui.ruger_rpp(cap, reservoir, 30, [60, 150])
    >>> bool(across > along)
    True
    """
    angle, azimuth = _directions(angle_deg, azimuth_deg)
    terms = ruger_terms(upper, lower)
    gradient = terms.b_iso + terms.b_ani * _cos2_from_normal(azimuth, terms.strike_deg or 0.0)
    curvature = np.full(azimuth.shape, terms.curvature)
    for sign, medium in ((-0.5, upper.medium), (0.5, lower.medium)):
        cos2 = _cos2_from_normal(azimuth, medium.strike_deg)
        curvature += sign * cos2 * (medium.epsilon * cos2 + medium.delta * (1 - cos2))
    theta = np.radians(angle)
    return np.asarray(
        terms.intercept + np.sin(theta) ** 2 * (gradient + curvature * np.tan(theta) ** 2)
    )


def ruger_terms(upper: Layer, lower: Layer) -> RugerTerms:
    """The terms of Rüger's approximation, with b_ani = Δδ/2 + 4(β/α)²·Δγ.

    Cracks of different strikes in the two layers still give one gradient ellipse. Its axis
    nearer to the lower layer's strike is then the strike.
    """
    above, below = upper.medium, lower.medium
    k = 4 * ((above.vs_m_s + below.vs_m_s) / (above.vp_m_s + below.vp_m_s)) ** 2
    d_vp = _contrast(above.vp_m_s, below.vp_m_s)
    b_above, b_below = (medium.delta / 2 + k * medium.gamma for medium in (above, below))
    b_ani, strike_deg = 0.0, None
    if upper.crack_density or lower.crack_density:
        reference_deg = (lower if lower.crack_density else upper).strike_deg
        # Adding in the doubled angle, measured from the reference strike.
        turn = cmath.rect(1, 2 * math.radians(upper.strike_deg - reference_deg))
        ellipse = b_below - b_above * turn
        sign = math.copysign(1, ellipse.real)
        b_ani = sign * abs(ellipse)
        strike_deg = round(reference_deg + math.degrees(cmath.phase(sign * ellipse)) / 2, 6) % 180
    return RugerTerms(
        intercept=_contrast(*(m.density_kg_m3 * m.vp_m_s for m in (above, below))) / 2,
        b_iso=(d_vp - k * _contrast(above.c44, below.c44) + b_below - b_above - b_ani) / 2,
        b_ani=b_ani,
        curvature=d_vp / 2,
        strike_deg=strike_deg,
        d_vp=d_vp,
        d_vs=_contrast(above.vs_m_s, below.vs_m_s),
        d_rho=_contrast(above.density_kg_m3, below.density_kg_m3),
        d_epsilon=below.epsilon - above.epsilon,
        d_delta=below.delta - above.delta,
        d_gamma=below.gamma - above.gamma,
    )


def critical_angle_deg(upper: Layer, lower: Layer) -> float | None:
    """The smallest P-wave critical angle over all azimuths, or None if there is none."""
    above, below = upper.medium, lower.medium
    azimuth = below.strike_deg + np.arange(0.0, 180.0, 2.0)
    horizontal = below.p_velocity_m_s(90.0, azimuth)
    refracts = horizontal > above.p_velocity_m_s(90.0, azimuth) * (1 + 1e-9)
    if not refracts.any():
        return None
    azimuth, horizontal = azimuth[refracts], horizontal[refracts]
    low, high = np.zeros(len(azimuth)), np.full(len(azimuth), 90.0)
    for _ in range(24):  # bisect Snell's law, in which the upper velocity depends on the angle
        angle = (low + high) / 2
        past = np.sin(np.radians(angle)) * horizontal > above.p_velocity_m_s(angle, azimuth)
        low, high = np.where(past, low, angle), np.where(past, angle, high)
    return float(high.min())


def _directions(angle_deg: ArrayLike, azimuth_deg: ArrayLike) -> tuple[Floats, Floats]:
    angle, azimuth = np.broadcast_arrays(
        np.asarray(angle_deg, float), np.asarray(azimuth_deg, float)
    )
    if not (np.all((angle >= 0) & (angle < 90)) and np.isfinite(azimuth).all()):
        raise InputError(
            "Incidence angle and azimuth",
            "Some are out of range or not numbers.",
            "Give angles from 0° to less than 90°, and finite azimuths.",
        )
    return angle, azimuth


def _cos2_from_normal(azimuth_deg: Floats, strike_deg: float) -> Floats:
    return np.asarray(np.sin(np.radians(azimuth_deg - strike_deg)) ** 2)


def _contrast(above: float, below: float) -> float:
    return 2 * (below - above) / (below + above)
