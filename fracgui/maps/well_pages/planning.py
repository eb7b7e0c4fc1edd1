"""The calibration and the planned lateral, as charts, tables and sentences."""

from dataclasses import replace

import numpy as np

from fracgui.errors import InputError
from fracgui.maps.area import NO_MAP
from fracgui.maps.labels import point_names
from fracgui.maps.scene import MapScene
from fracgui.maps.well_pages.image_log import interval_bands
from fracgui.maps.wells.calibration import STRETCH_M, Calibration, calibrate, layer_values
from fracgui.maps.wells.planning import NEARLY_BEST, Plan, plan_lateral
from fracgui.maps.wells.ties import well_ties
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Curve, Mark, Page, Points, Rule, Table
from fracgui.workflow.core.wording import DASH, measured_text, number_text, strike_text

_MOST_NAMES = 30


def calibration_page(scene: MapScene) -> Page:
    """The line through the wells, and how well it predicts each from the others."""
    if scene.computed is None:
        return Page(note=NO_MAP)
    if scene.style.calibrate_to == "off":
        return Page(note="Choose above what the wells measured: P10 or production.")
    try:
        found = calibrate(scene.computed, scene.wells)
    except InputError as error:
        return Page(note=f"No calibration. {error.cause} {error.remedy}")
    notes = [f"No calibrated map. {found.refusal}"] if found.refusal else []
    notes.append(found.summary)
    x = layer_values(scene.computed, found.layer, np.arange(scene.computed.result.lattice.count))
    beyond = np.mean(((x < found.x.min()) | (x > found.x.max()))[np.isfinite(x)])
    if beyond > 0.05 and not found.refusal:
        notes.append(
            f"{beyond:.0%} of the map lies beyond the wells' range, where the line is untried."
        )
    if scene.style.calibrate_to == "p10":
        notes.append(f"A point is {STRETCH_M:g} m of hole, and each well weighs the same.")
    if found.left_out:
        notes.append(f"Left out: {', '.join(found.left_out[:5])}.")
    errors = (number_text(each, 2) for each in (found.error, found.error_without_map))
    table: Table = [
        ("Wells", "Slope ± 1σ", "Leave-one-well-out error", "Without the map"),
        (str(len(found.names)), measured_text(found.slope, found.slope_sd), *errors),
    ]
    return Page(_calibration_charts(found), table, " ".join(notes))


def _calibration_charts(found: Calibration) -> list[Chart]:
    measured = found.quantity.caption.replace("Calibrated", "Measured")
    x = np.linspace(found.x.min(), found.x.max(), 40)
    value, sd = found.predict(x)
    margin, colour = found.factor_95 * sd, "muted" if found.refusal else "second"
    fit: list[Mark] = [
        charts.band(x, np.maximum(value - margin, 0), value + margin, colour, "95% of new wells"),
        Curve(x, value, colour),
        Points(found.x, found.y, "accent", 6.0),
    ]
    chart = Chart("The line through the wells", Axis(found.layer.caption), Axis(measured), fit)
    if len(found.x) == len(found.names) <= _MOST_NAMES:
        chart = replace(chart, marks=[*fit, *point_names(chart, found.x, found.y, found.names)])
    ends = np.array([0, 1.05 * max(found.y.max(), found.blind.max())])
    blind: list[Mark] = [
        Curve(ends, ends, "muted", 1.0),
        Points(found.y, found.blind, "accent", 6.0),
    ]
    return [chart, Chart("Each well from the others", Axis(measured), Axis("Predicted"), blind)]


def plan_of(scene: MapScene) -> Plan:
    """That of the scene's planned lateral."""
    assert scene.screened is not None
    return plan_lateral(scene.screened, scene.wells, np.reshape(scene.lateral, (-1, 2)))


def plan_page(scene: MapScene) -> Page:
    """What the planned lateral would cross, its angle to the strike, and the best heading."""
    if scene.computed is None:
        return Page(note=NO_MAP)
    if not scene.lateral:
        return Page(note="Draw a lateral on the map, from its heel to its toe.")
    try:
        plan = plan_of(scene)
    except InputError as error:
        return Page(note=f"No plan. {error.cause} {error.remedy}")
    return Page(_plan_charts(plan), plan_table(plan), " ".join(plan_remarks(scene, plan)))


def _plan_charts(plan: Plan) -> list[Chart]:
    at_m, along = plan.distance_m, Axis("From the heel (m)", (0, plan.length_m))
    drawn = []
    if (column := plan.samples.column) is not None:
        value, low, high = plan.crossed
        marks: list[Mark] = [
            *interval_bands(at_m, low, high, "accent", upright=False),
            Curve(at_m, plan.samples.intensity, "muted", 1.0, True, "In the ground"),
            Curve(at_m, value, "accent", label="Crossed ± 95%"),
        ]
        top = 1.15 * np.nan_to_num(np.fmax(high, plan.samples.intensity)).max() or 1
        drawn.append(Chart("Intensity", along, Axis(column.caption, (0, top)), marks, stretch=1.7))
    angle: list[Mark] = [
        *interval_bands(at_m, *plan.angle_range_deg, "second", upright=False),
        Curve(at_m, plan.angle_deg, "second"),
    ]
    ticks = tuple((float(each), str(each)) for each in (0, 30, 60, 90))
    drawn.append(
        Chart("Angle to the strike", along, Axis("Angle (°)", (0, 93), ticks), angle, stretch=1.2)
    )
    headings, shares = plan.by_heading
    if np.isfinite(shares).any():
        choice: list[Mark] = [
            Curve(headings, 100 * shares, "accent"),
            Rule("x", plan.best_heading_deg[0], colour="second", label="Best"),
            Rule("x", _heading_deg(plan) % 180, colour="ink", dashed=True, label="Planned"),
        ]
        axis = replace(charts.AZIMUTH_AXIS, label="Heading (°)")
        drawn.append(Chart("Other headings", axis, Axis("Crossed (%)", (0, 105)), choice))
    return drawn


def _heading_deg(plan: Plan) -> float:
    return float(np.degrees(np.angle(np.exp(1j * np.radians(plan.heading_deg)).mean())) % 360)


def plan_table(plan: Plan) -> Table:
    """The plan in a row of figures."""
    best, leeway = plan.best_heading_deg
    known = np.isfinite(plan.angle_deg)
    facts = {
        "Length": f"{plan.length_m:,.0f} m",
        "Heading": f"{round(_heading_deg(plan)) % 360:03d}°",
        "With a strike": f"{known.mean():.0%}",
        "Median angle": f"{np.median(plan.angle_deg[known]):.0f}°" if known.any() else DASH,
        "Best heading": f"{strike_text(best)} or {best + 180:.0f}°, ± {leeway:.0f}°"
        if known.any()
        else DASH,
    }
    if plan.in_fractures:
        step_m = plan.length_m / len(plan.distance_m)
        value, low, high = (np.nansum(each) * step_m for each in plan.crossed)
        facts["Fractures crossed"] = f"{value:,.0f} ({low:,.0f} to {high:,.0f})"
    return [tuple(facts), tuple(facts.values())]


def plan_remarks(scene: MapScene, plan: Plan) -> list[str]:
    """What must be known before drilling by the plan, the worst first."""
    assert scene.computed is not None
    remarks = []
    ties = well_ties(scene.computed, scene.wells, scene.style.near_well_m)
    if scene.conflict is not None:
        remarks.append(f"{scene.conflict.text} The best heading would then be the worst.")
    elif scene.computed.result.branch and not any(tie.agrees for tie in ties):
        remarks.append("No well confirms the branch; the other one turns the best heading by 90°.")
    if plan.samples.column is not None and (blank := np.isnan(plan.samples.intensity).mean()):
        remarks.append(f"The map has no value along {blank:.0%} of the lateral.")
    if np.isnan(plan.angle_deg).all():
        remarks.append("No strike along it is significant, so no heading is better than another.")
    else:
        remarks.append(
            f"Headings in the range given come within {1 - NEARLY_BEST:.0%} of the best."
        )
    if not plan.in_fractures:
        remarks.append("The map is not calibrated to P10, so it ranks places but counts nothing.")
    return remarks
