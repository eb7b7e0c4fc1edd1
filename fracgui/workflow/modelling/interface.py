"""Two modelled layers: their settings, their curves, and blocking them from a log."""

from dataclasses import asdict
from typing import Any, Literal

import numpy as np

from fracgui.arrays import Floats
from fracgui.errors import InputError
from fracgui.survey.wells import ElasticLog
from fracgui.synthetics import reflectivity
from fracgui.synthetics.blocking import block_layer
from fracgui.synthetics.rocks import Layer
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Mark, Page, Rule, Window
from fracgui.workflow.core.fields import Settings, setting
from fracgui.workflow.core.wording import number_text

_REFLECTIVITY_AXIS = Axis("Reflection coefficient")
_MAX_ANGLE_DEG = 45.0
_SLICE_ANGLE_DEG = 30.0
_SMALLEST_SCALABLE = 0.01


class Rock(Settings):
    vp_m_s: float = setting(
        3800.0, "", "Vp", "P velocity of the uncracked rock.", "m/s", (200, 10_000), 50
    )
    vs_m_s: float = setting(
        2120.0, "", "Vs", "S velocity of the uncracked rock.", "m/s", (50, 7000), 50
    )
    density_kg_m3: float = setting(2520.0, "", "Density", "Bulk density.", "kg/m³", (500, 6000), 10)
    crack_density: float = setting(
        0.0,
        "",
        "Crack density",
        "Cracks per volume times their radius cubed.",
        "ratio",
        (0, 0.5),
        0.01,
    )
    aspect_ratio: float = setting(
        0.01,
        "",
        "Aspect ratio",
        "A crack's thickness over its diameter.",
        "ratio",
        (1e-6, 0.5),
        0.002,
    )
    fill: Literal["liquid", "gas"] = setting("liquid", "", "Fill", "What is in the cracks.")
    strike_deg: float = setting(0.0, "", "Strike", "Clockwise from north.", "°", (-360, 360), 5)

    @classmethod
    def of(cls, layer: Layer) -> "Rock":
        return cls.from_values(asdict(layer))

    @property
    def layer(self) -> Layer:
        return Layer(**dict(self))


class Blocking(Settings):
    upper_top_m: float = setting(
        0.0, "", "Upper from", "Top of the upper layer.", "m", (-1e4, 1e5), 5
    )
    upper_base_m: float = setting(
        0.0, "", "Upper to", "Base of the upper layer.", "m", (-1e4, 1e5), 5
    )
    lower_top_m: float = setting(
        0.0, "", "Lower from", "Top of the lower layer.", "m", (-1e4, 1e5), 5
    )
    lower_base_m: float = setting(
        0.0, "", "Lower to", "Base of the lower layer.", "m", (-1e4, 1e5), 5
    )
    log_vs_vp: float | None = setting(
        None,
        "",
        "Vs/Vp",
        "For a log with no shear curve.",
        "ratio",
        (0.1, 0.7),
        0.01,
        blank="From log",
    )
    log_density: float | None = setting(
        None,
        "",
        "Density",
        "For a log with no density.",
        "kg/m³",
        (500, 6000),
        10,
        blank="From log",
    )

    @classmethod
    def mid_log(cls, log: ElasticLog) -> "Blocking":
        """In the middle of the longest stretch that has every curve."""
        curves = [each for each in (log.vp_m_s, log.vs_m_s, log.density_kg_m3) if each is not None]
        whole = np.isfinite(curves).all(axis=0)
        edges = np.flatnonzero(np.diff(whole, prepend=False, append=False)).reshape(-1, 2)
        first, end = max(edges.tolist(), key=np.ptp, default=(0, len(log.depth_m)))
        share = 10 if end - first > 100 else 50
        depths = np.percentile(log.depth_m[first:end], [50 - share, 50, 50 + share])
        top, middle, base = np.round(depths, 2).tolist()
        return cls(upper_top_m=top, upper_base_m=middle, lower_top_m=middle, lower_base_m=base)


def block_rocks(log: ElasticLog, blocking: Blocking) -> tuple[dict[str, Any], dict[str, Any]]:
    """Velocities and density of the upper and the lower layer."""
    b, like_vp = blocking, np.ones(len(log.depth_m))
    vs = log.vs_m_s if b.log_vs_vp is None else log.vp_m_s * b.log_vs_vp
    density = log.density_kg_m3 if b.log_density is None else like_vp * b.log_density
    if vs is None or density is None:
        lacking = "shear" if vs is None else "density"
        raise InputError("Log", f"It has no {lacking} curve.", "Enter a value to stand in for it.")
    upper, lower = (
        block_layer(log.depth_m, log.vp_m_s, vs, density, top, base)
        for top, base in ((b.upper_top_m, b.upper_base_m), (b.lower_top_m, b.lower_base_m))
    )
    names = "vp_m_s", "vs_m_s", "density_kg_m3"
    above, below = ({n: round(getattr(layer, n)) for n in names} for layer in (upper, lower))
    return above, below


def log_page(log: ElasticLog, blocking: Blocking) -> Page:
    b, every = blocking, slice(None, None, len(log.depth_m) // 2500 + 1)
    room = float(log.depth_m.min()), float(log.depth_m.max())
    least_m = 2 * np.ptp(room) / len(log.depth_m) + 0.01
    windows: list[Mark] = [
        Window("y", getattr(b, top), getattr(b, base), (top, base), 0.0, colour, room, least_m, 2)
        for top, base, colour in (
            ("upper_top_m", "upper_base_m", "accent"),
            ("lower_top_m", "lower_base_m", "second"),
        )
    ]
    curves = {"Vp (m/s)": log.vp_m_s, "Vs (m/s)": log.vs_m_s, "Density (kg/m³)": log.density_kg_m3}
    tracks = [
        Chart(
            "",
            Axis(name),
            Axis("Depth (m)" if values is log.vp_m_s else "", downwards=True),
            [Curve(values[every], log.depth_m[every], width=1.0), *windows],
        )
        for name, values in curves.items()
        if values is not None
    ]
    return Page(tracks, note="Drag the bands: blue is the upper layer, orange the lower.")


def _principal_curves(
    upper: Layer, lower: Layer, angle_deg: Floats
) -> list[tuple[float, Floats, Floats]]:
    """Azimuth, exact and Rüger coefficients along and across strike."""
    strike_deg = reflectivity.ruger_terms(upper, lower).strike_deg
    azimuths = [0.0] if strike_deg is None else [strike_deg % 180, (strike_deg + 90) % 180]
    exact, ruger = reflectivity.exact_rpp, reflectivity.ruger_rpp
    return [
        (a, exact(upper, lower, angle_deg, a), ruger(upper, lower, angle_deg, a)) for a in azimuths
    ]


def interface_page(upper: Layer, lower: Layer) -> Page:
    """Exact curves, solid, with Rüger's, dashed."""
    critical = reflectivity.critical_angle_deg(upper, lower) or 90
    angles, azimuths = (
        np.linspace(0, min(_MAX_ANGLE_DEG, critical - 1), 46),
        np.linspace(0, 180, 61),
    )
    against_angle: list[Mark] = []
    principal = _principal_curves(upper, lower, angles)
    for name, (azimuth, exact, ruger) in zip(("Along strike", "Across"), principal, strict=False):
        colour = float(azimuth) if len(principal) > 1 else "ink"
        label = name if len(principal) > 1 else ""
        against_angle.append(Curve(angles, exact, colour, 2.0, label=label))
        against_angle.append(Curve(angles, ruger, colour, 1.0, dashed=True))

    terms, at = reflectivity.ruger_terms(upper, lower), min(_SLICE_ANGLE_DEG, critical - 1)
    around: list[Mark] = [
        Curve(
            azimuths,
            reflectivity.exact_rpp(upper, lower, at, azimuths),
            "accent",
            2.0,
            label="Exact",
        ),
        Curve(
            azimuths,
            reflectivity.ruger_rpp(upper, lower, at, azimuths),
            "accent",
            1.0,
            True,
            "Rüger",
        ),
    ]
    if terms.strike_deg is not None:
        around.append(Rule("x", terms.strike_deg % 180, colour="second", label="Strike"))
    numbers = {
        "A": terms.intercept,
        "B_iso": terms.b_iso,
        "B_ani, Rüger": terms.b_ani,
        "B_ani, exact": round(reflectivity.exact_b_ani(upper, lower), 6),
        "Δε": terms.d_epsilon,
        "Δδ": terms.d_delta,
        "Δγ": terms.d_gamma,
    }
    return Page(
        [
            Chart(
                "Exact (solid) and Rüger (dashed)",
                Axis("Incidence angle (°)"),
                _REFLECTIVITY_AXIS,
                against_angle,
            ),
            Chart(f"At {at:.0f}° incidence", AZIMUTH_AXIS, _REFLECTIVITY_AXIS, around),
        ],
        [tuple(numbers), tuple(number_text(round(value, 9) + 0.0) for value in numbers.values())],
    )


def overlay_curves(
    upper: Layer, lower: Layer, intercept: float, max_angle_deg: float
) -> list[Mark]:
    """The model along and across strike, scaled to the data's intercept if it has one."""
    angles = np.linspace(0, max_angle_deg, 30)
    principal = _principal_curves(upper, lower, angles)
    own = float(principal[0][1][0])
    scalable = abs(own) > _SMALLEST_SCALABLE and np.isfinite(intercept)
    scale = abs(intercept / own) if scalable else 1.0  # a wrong sign must show
    marks: list[Mark] = []
    for _, exact, ruger in principal:
        marks.append(
            Curve(angles, scale * exact, "ink", 2.0, label=f"Exact ×{number_text(scale, 2)}")
        )
        marks.append(Curve(angles, scale * ruger, "ink", 1.0, dashed=True, label="Rüger"))
    return marks
