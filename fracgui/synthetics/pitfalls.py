"""What would mislead an interpreter of the interface between two layers."""

from dataclasses import replace

from fracgui.inversion.axial import axial_difference
from fracgui.synthetics.reflectivity import critical_angle_deg, exact_b_ani, ruger_terms
from fracgui.synthetics.rocks import Layer

DILUTE_CRACK_DENSITY = 0.1
THIN_ASPECT_RATIO = 0.1
WEAK_CONTRAST = 0.3
NEAR_CRITICAL_ANGLE_DEG = 50.0


def interface_warnings(upper: Layer, lower: Layer) -> list[str]:
    """Say in plain words what would mislead an interpreter of this interface.

    The causes are a B_ani that vanishes or changes sign, cracks beyond the theory, a strong
    contrast, and a small critical angle.

    Parameters
    ----------
    upper, lower : Layer
        The rocks above and below the interface.

    Returns
    -------
    list of str
        One warning for each cause that applies.

    Examples
    --------
    >>> cap = fracgui.Layer(3300, 1800, 2380)
    >>> reservoir = fracgui.Layer(3800, 2120, 2520, crack_density=0.08, strike_deg=60)
    >>> print(fracgui.interface_warnings(reservoir, cap)[0])
    This is the base of the cracked layer, where B_ani is negative. ...
    """
    warnings = []
    for name, layer in (("upper", upper), ("lower", lower)):
        if layer.crack_density:
            warnings += _crack_warnings(name, layer)
    warnings += _b_ani_warnings(upper, lower)
    terms = ruger_terms(upper, lower)
    if (largest := max(abs(terms.d_vp), abs(terms.d_vs), abs(terms.d_rho))) > WEAK_CONTRAST:
        warnings.append(
            f"The layers differ by up to {largest:.0%}, and Rüger's approximation assumes a weak "
            "contrast. Trust the exact curves."
        )
    critical_deg = critical_angle_deg(upper, lower)
    if critical_deg is not None and critical_deg < NEAR_CRITICAL_ANGLE_DEG:
        warnings.append(
            f"The critical angle is {critical_deg:.0f}°. Linear fits fail as they near it: keep "
            "the angle limit well below."
        )
    return warnings


def _crack_warnings(name: str, layer: Layer) -> list[str]:
    warnings = []
    if layer.crack_density > DILUTE_CRACK_DENSITY:
        warnings.append(
            f"The {name} layer's crack density, {layer.crack_density:g}, is beyond the theory, "
            f"which assumes cracks too sparse to interact (up to about {DILUTE_CRACK_DENSITY:g})."
        )
    if layer.aspect_ratio > THIN_ASPECT_RATIO:
        warnings.append(
            f"The {name} layer's aspect ratio, {layer.aspect_ratio:g}, is beyond the theory, "
            f"which assumes thin cracks (up to about {THIN_ASPECT_RATIO:g})."
        )
    return warnings


def _b_ani_warnings(upper: Layer, lower: Layer) -> list[str]:
    """Where B_ani is not what the usual reading takes it for: clear, and positive at a top."""
    if not (upper.crack_density or lower.crack_density):
        return []
    terms = ruger_terms(upper, lower)
    if upper.crack_density and lower.crack_density:
        apart_deg = abs(float(axial_difference(upper.strike_deg, lower.strike_deg)))
        if apart_deg > 1:
            return [
                f"The two layers' strikes are {apart_deg:.0f}° apart. The amplitudes show one "
                "blended direction, which need not be the strike of either."
            ]
        return [
            f"Both layers are cracked, and B_ani ({terms.b_ani:+.3f}) shows only the difference "
            "between them. Where it is negative, the positive branch is 90° from the strike."
        ]

    # Exact values, since Rüger's B_ani can have the wrong sign where it is small. Thin
    # liquid-filled cracks cannot close, so they give the whole of the usual signal.
    far_deg = min(30.0, 0.7 * (critical_angle_deg(upper, lower) or 90.0))
    near, far = (exact_b_ani(upper, lower, angle) for angle in (1.0, far_deg))
    closed = [replace(rock, fill="liquid", aspect_ratio=1e-6) for rock in (upper, lower)]
    usual = exact_b_ani(closed[0], closed[1])
    cracked = lower if lower.crack_density else upper
    cracks = "Gas-filled cracks" if cracked.fill == "gas" else "Liquid-filled cracks this wide"
    cause = f"{cracks} in rock of Vs/Vp {cracked.vs_m_s / cracked.vp_m_s:.2f}"
    values = f"exactly {near:+.3f} near the vertical and {far:+.3f} at {far_deg:.0f}°"
    warnings = []
    if abs(near) < abs(usual) / 3:
        warnings.append(
            f"{cause} make B_ani nearly vanish: {values}, against {usual:+.3f} for thin "
            "liquid-filled ones. No azimuthal signal here is no proof of no fractures."
        )
    if min(near * usual, far * usual) < 0 and (cracked.fill == "gas" or near * usual < 0):
        warnings.append(
            f"{cause} make B_ani change sign: {values}. The branch that is right for thin "
            "liquid-filled cracks can give a strike 90° wrong."
        )
    elif cracked is upper:
        warnings.append(
            "This is the base of the cracked layer, where B_ani is negative. The positive branch "
            "gives a strike 90° wrong."
        )
    return warnings
