"""One well's image log beside the map: tracks along the hole, a stereonet and a rose."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracgui.arrays import Bools, Floats
from fracgui.inversion.axial import axial_difference
from fracgui.maps.colours import STRESS_COLOUR
from fracgui.maps.rose import rose_chart, strike_sets
from fracgui.maps.scene import MapScene
from fracgui.maps.wells.image_log import (
    BLIND_ZONE_DEG,
    intensity_of,
    stress_of,
    terzaghi_weights,
    used_picks,
)
from fracgui.maps.wells.sampling import MapSamples, nodes_under
from fracgui.maps.wells.ties import tie_of
from fracgui.survey.trajectory import hole_angles_deg
from fracgui.survey.wells import ImagePicks, Well
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Area, Axis, Chart, Curve, Mark, Page, Points, Table
from fracgui.workflow.core.wording import DASH, counted, measured_text, number_text, strike_text

NO_LOG = "Load image-log picks, with a deviation survey if the well is not vertical."

_STRETCH_M = 25.0
_MOST_STRETCHES = 60
_TAIL_DEG, _TAIL_SHARE = 6.0, 0.022  # of a tadpole: across the dip axis, and of the depth range
_SET_MEMBER_DEG = 30.0


def logged_wells(scene: MapScene) -> list[Well]:
    """Those that have image-log picks."""
    return [well for well in scene.wells if well.picks is not None]


def interval_bands(
    along: Floats, low: Floats, high: Floats, colour: str, upright: bool
) -> list[Area]:
    """Between `low` and `high`, one for each stretch where they are known."""
    edges = np.flatnonzero(np.diff(np.r_[0, np.isfinite(low + high), 0])).reshape(-1, 2)
    bands = [charts.band(along[a:b], low[a:b], high[a:b], colour) for a, b in edges]
    return [replace(band, x=band.y, y=band.x) for band in bands] if upright else bands


def _groups(well: Well, picks: ImagePicks) -> list[tuple[str, Bools, str]]:
    used, stress = used_picks(well), np.isin(picks.kind, ("induced", "breakout")) & ~picks.counts
    groups = [
        ("Not used", ~used & ~stress, "faint"),
        ("Stress", stress, STRESS_COLOUR),
        ("Fractures", used, "accent"),
    ]
    return [group for group in groups if group[1].any()]


def tracks_page(scene: MapScene, well: Well) -> Page:
    """Picks, P10, and the seismic strike and intensity, against measured depth."""
    picks = well.picks
    if picks is None:
        return Page(note=NO_LOG)
    if not np.isfinite(picks.md_m).any():
        return Page(note=f"The picks of {well.name} have no depths. The stereonet shows them.")
    used = used_picks(well)
    inside = used if well.passage is None else well.passage.picked
    shown_m = picks.md_m[inside] if inside.sum() > 1 else picks.md_m
    margin_m = 0.04 * (np.nanmax(shown_m) - np.nanmin(shown_m)) + 5
    span = float(np.nanmin(shown_m) - margin_m), float(np.nanmax(shown_m) + margin_m)
    depth, bare = Axis("Measured depth (m)", span, downwards=True), Axis("", span, downwards=True)
    drawn = [_tadpoles(well, picks, depth), _p10_track(well, bare)]
    strike: list[Mark] = [
        Points(picks.strike_deg[used], picks.md_m[used], "accent", 3.5, label="Picks")
    ]
    sizes: list[Chart] = []
    if scene.computed is not None and well.passage is not None:
        lattice, passage = scene.computed.result.lattice, well.passage
        nodes = np.where(passage.inside, nodes_under(lattice, passage.xy), -1)
        found, md_m = MapSamples.at(scene.computed, nodes), passage.md_m
        strike = [*_strike_marks(found, md_m), *strike]
        if found.column is not None and np.isfinite(found.intensity).any():
            bands = interval_bands(md_m, found.low, found.high, "second", upright=True)
            axis = Axis(
                found.column.caption,
                _from_zero(np.nanmax(np.fmax(found.high, found.intensity))),
            )
            sizes = [
                Chart("Seismic ± 95%", axis, bare, [*bands, Curve(found.intensity, md_m, "second")])
            ]
    drawn += [
        Chart("Strike", Axis("Strike (°)", (-6, 186), charts.AZIMUTH_AXIS.ticks), bare, strike),
        *sizes,
    ]
    return Page(drawn, note=_summary(scene, well))


def _from_zero(largest: float) -> tuple[float, float]:
    """With room for the label at zero, which has no axis beside it to stand on."""
    top = float(largest) or 1.0
    return -0.07 * top, 1.05 * top


def _tadpoles(well: Well, picks: ImagePicks, depth: Axis) -> Chart:
    """A tail points down the dip, with north at the top of the track."""
    assert depth.limits is not None
    marks: list[Mark] = []
    for label, chosen, colour in _groups(well, picks):
        dip_deg, md_m = np.nan_to_num(picks.dip_deg[chosen], nan=90), picks.md_m[chosen]
        east, north = charts.polar_xy(picks.dip_azimuth_deg[chosen, None], np.array([0, 1, np.nan]))
        x = dip_deg[:, None] + _TAIL_DEG * east
        y = md_m[:, None] - _TAIL_SHARE * np.ptp(depth.limits) * north
        marks += [
            Curve(x.ravel(), y.ravel(), colour, 1.0),
            Points(dip_deg, md_m, colour, 4.5, label=label),
        ]
    ticks = tuple((float(dip), str(dip)) for dip in (0, 30, 60, 90))
    return Chart("Picks", Axis("Dip (°)", (-5, 98), ticks), depth, marks, stretch=1.35)


def _p10_track(well: Well, depth: Axis) -> Chart:
    assert depth.limits is not None
    found = intensity_of(well, max(_STRETCH_M, np.ptp(depth.limits) / _MOST_STRETCHES))
    md_m = np.column_stack([found.top_m, found.top_m, found.base_m, found.base_m]).ravel()
    marks: list[Mark] = [
        Area((values[:, None] * np.array([0, 1, 1, 0])).ravel(), md_m, "accent", opacity, label)
        for values, opacity, label in (
            (found.corrected, 0.3, "Corrected"),
            (found.p10, 0.9, "Counted"),
        )
    ]
    return Chart("P10", Axis("Per metre", _from_zero(found.corrected.max(initial=0))), depth, marks)


def _strike_marks(found: MapSamples, md_m: Floats) -> list[Mark]:
    """The curve is unwrapped, and drawn again 180° to either side, so that it can pass north."""
    strike_deg, known = found.strike_deg.copy(), np.isfinite(found.strike_deg)
    if not known.any():
        return []
    strike_deg[known] = np.unwrap(strike_deg[known], period=180)
    margin, marks = np.minimum(found.strike_ci95_deg, 90), list[Mark]()
    for turn in range(
        -int(np.nanmax(strike_deg) // 180) - 1, 2 - int(np.nanmin(strike_deg) // 180)
    ):
        own = strike_deg + 180 * turn
        marks.extend(interval_bands(md_m, own - margin, own + margin, "second", upright=True))
        marks.append(Curve(own, md_m, "second", label="" if turn else "Seismic ± 95%"))
    return marks


def _summary(scene: MapScene, well: Well) -> str:
    assert well.picks is not None
    found, used = intensity_of(well, _STRETCH_M), int(used_picks(well).sum())
    text = f"{used:,} of {counted(len(well.picks.counts), 'pick')} are fractures in the interval"
    text += f". {well.passage.remark if well.passage else ''}".rstrip()
    if len(found.count):
        p10, corrected, sd = found.overall()
        text += (
            f" P10 is {number_text(p10, 2)} per metre, or {measured_text(corrected, sd)} corrected"
        )
        text += " for the hole's direction (Terzaghi)."
    if found.is_lower_bound:
        text += f" Most lie within {BLIND_ZONE_DEG:g}° of the hole, so that is a lower bound."
    if scene.computed is not None:
        tie = tie_of(scene.computed, well, scene.style.near_well_m)
        text += f" {tie.verdict}." if tie.reason else f" Against the map: {tie.verdict.lower()}."
    return text


def stereonet_xy(dip_deg: Floats, dip_azimuth_deg: Floats) -> tuple[Floats, Floats]:
    """Poles on the lower hemisphere in equal-area projection, whose rim has radius 1."""
    return charts.polar_xy(dip_azimuth_deg + 180, np.sqrt(2) * np.sin(np.radians(dip_deg) / 2))


def orientation_page(scene: MapScene, well: Well) -> Page:
    """The stereonet, and the rose and sets of the fractures in the interval."""
    picks = well.picks
    if picks is None:
        return Page(note=NO_LOG)
    note = ""
    if picks.counts.any() and not used_picks(well).any():
        well = replace(well, passage=None)
        note = "None lies in the mapped interval, so all are shown. "
    used = used_picks(well)
    strike_deg, weight = picks.strike_deg[used], terzaghi_weights(well)[used]
    rose, caption = rose_chart(strike_deg, weight, "Strikes, corrected")
    extra: list[Mark] = []
    note += f"Rose: {caption}."
    if stress := stress_of(well):
        extra.append(charts.diameter(stress.azimuth_deg, 1.0, STRESS_COLOUR, 2.5, label="SHmax"))
        direction = strike_text(stress.azimuth_deg, stress.ci95_deg)
        note += (
            f" The largest horizontal stress points {direction}, "
            f"by {stress.picks} induced fractures and breakouts."
        )
    if scene.computed is not None and well.passage is not None:
        tie = tie_of(scene.computed, well, scene.style.near_well_m)
        if np.isfinite(tie.seismic_strike_deg):
            extra.append(
                charts.diameter(tie.seismic_strike_deg, 1.0, "second", 2.5, label="Seismic")
            )
    drawn = [_stereonet(well, picks), replace(rose, marks=[*rose.marks, *extra])]
    return Page(drawn, _sets_table(well, picks), note)


def _stereonet(well: Well, picks: ImagePicks) -> Chart:
    radii = np.sqrt(2) * np.sin(np.radians([30, 60]) / 2)
    marks: list[Mark] = [charts.ring(float(radius), dashed=True) for radius in radii]
    plane = np.isfinite(picks.dip_deg + picks.dip_azimuth_deg)
    x, y = stereonet_xy(
        np.where(plane, picks.dip_deg, 90),
        np.where(plane, picks.dip_azimuth_deg, picks.strike_deg + 90),
    )
    marks += [
        Points(x[own], y[own], colour, 4.0, label=label)
        for label, own, colour in _groups(well, picks)
    ]
    if (used := used_picks(well) & np.isfinite(picks.md_m)).any():
        hole = well.trajectory.directions_at(picks.md_m[used]).mean(axis=0, keepdims=True)
        tilt_deg, azimuth_deg = hole_angles_deg(hole if hole[0, 2] >= 0 else -hole)
        marks.append(
            Points(*stereonet_xy(tilt_deg, azimuth_deg - 180), "ink", 9.0, "cross", label="Hole")
        )
    return charts.dial("Poles, lower hemisphere", 1.0, marks)


def _sets_table(well: Well, picks: ImagePicks) -> Table:
    used = used_picks(well)
    strike_deg, weight = picks.strike_deg[used], terzaghi_weights(well)[used]
    length_m = intensity_of(well, _STRETCH_M).length_m.sum() or np.nan
    sets = np.array([strike for strike, _ in strike_sets(strike_deg, weight)])
    table: Table = [
        ("Set", "Strike", "Median dip", "Picks", "Corrected share", "Corrected P10 (1/m)")
    ]
    apart_deg = np.abs(axial_difference(strike_deg[:, None], sets))
    for number, strike in enumerate(sets):
        own = (apart_deg.argmin(axis=1) == number) & (apart_deg[:, number] <= _SET_MEMBER_DEG)
        dips = picks.dip_deg[used][own]
        dip = f"{np.nanmedian(dips):.0f}°" if np.isfinite(dips).any() else DASH
        share = f"{weight[own].sum() / weight.sum():.0%}"
        p10 = number_text(weight[own].sum() / length_m, 2)
        table.append((str(number + 1), strike_text(strike), dip, str(own.sum()), share, p10))
    return table if len(sets) else []


def well_columns(scene: MapScene) -> dict[str, Floats | Sequence[str]]:
    """A row for each well: its tie, its intensity in the interval and its stress direction."""
    assert scene.screened is not None
    ties = [tie_of(scene.screened, well, scene.style.near_well_m) for well in scene.wells]
    logs = [well.picks and intensity_of(well, _STRETCH_M).overall() for well in scene.wells]
    p10, corrected, sd = np.reshape([each or (np.nan,) * 3 for each in logs], (-1, 3)).T
    stresses = [stress_of(well) for well in scene.wells]
    x, y = np.reshape([well.target_xy for well in scene.wells], (-1, 2)).T
    angles = "well_strike", "well_ci95", "seismic_strike", "seismic_ci95", "difference"
    return {
        "well": [well.name for well in scene.wells],
        "x": x,
        "y": y,
        "fractures": np.array([len(well.strikes_deg) for well in scene.wells], float),
        **{
            f"{name}_deg": np.array([getattr(tie, f"{name}_deg") for tie in ties])
            for name in angles
        },
        "verdict": [tie.verdict for tie in ties],
        "p10_per_m": p10,
        "p10_corrected_per_m": corrected,
        "p10_corrected_sd": sd,
        "shmax_deg": np.array([each.azimuth_deg if each else np.nan for each in stresses]),
        "shmax_ci95_deg": np.array([each.ci95_deg if each else np.nan for each in stresses]),
    }
