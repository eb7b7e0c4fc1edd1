"""QC of the residual moveout and the strike at one super-CMP."""

import numpy as np

from fracgui.arrays import Floats
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.moveout import MoveoutFit
from fracgui.inversion.status import Status
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Curve, Mark, Page, Points, Rule
from fracgui.workflow.core.wording import DASH, NO_FIT_NOTE, measured_text, number_text, strike_text
from fracgui.workflow.methods.common import moveout_charts
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.methods.rmo.mirrors import Chooser, Solution
from fracgui.workflow.methods.rmo.settings import RmoSettings
from fracgui.workflow.processing.run import Run


def _curve(fit: MoveoutFit) -> tuple[Floats, Floats]:
    offset_m = np.linspace(0, fit.times.offset_m[fit.times.weight > 0].max(), 40)
    return offset_m, moveout_charts.fitted_ms(fit, offset_m, 0.0)


def _gather_chart(run: Run[RmoSettings], result: NodeResult, fit: MoveoutFit, shown: int) -> Chart:
    settings, times, node = run.settings, fit.times, result.node
    stacks, times_ms = moveout_charts.read_stacks(
        run, node, settings.reflections[shown], fit, flat=False
    )
    live, width_m = times.weight[0] > 0, settings.offset_bin_m
    ring = np.rint(times.offset_m[0, live] / width_m).astype(np.intp)
    columns = np.zeros((ring.max() + 1, len(times_ms)))
    np.add.at(columns, ring, stacks[live] * times.weight[0, live, None])
    edges = -width_m / 2, (len(columns) - 0.5) * width_m
    image, y_axis = moveout_charts.stack_image(columns, edges, times_ms)
    offset_m, fitted_ms = _curve(fit)
    marks: list[Mark] = [
        image,
        Rule("y", float(times.time_ms[0]), dashed=True),
        Curve(offset_m, times.time_ms[0] + fitted_ms, moveout_charts.ON_IMAGE, 2.0),
        Points(
            times.offset_m[0],
            times.time_ms[0] + moveout_charts.shown_picks_ms(fit),
            moveout_charts.ON_IMAGE,
            4.0,
        ),
    ]
    line_deg = result.detail.line.moveout.azimuth_deg[0]
    title = f"{moveout_charts.reflection_names(settings)[shown]}, along {strike_text(line_deg)}"
    return Chart(title, Axis("Offset (m)", (0, edges[1])), y_axis, marks)


def _residual_chart(fits: list[MoveoutFit], names: list[str]) -> Chart:
    marks: list[Mark] = [Rule("y", 0)]
    for fit, name, colour in zip(fits[::-1], names[::-1], ("accent", "muted"), strict=False):
        offset_m, fitted_ms = _curve(fit)
        stacks = np.arange(fit.times.weight.shape[1]) if fit is fits[0] else None
        picks = (fit.times.offset_m[0] / 1000) ** 2, moveout_charts.shown_picks_ms(fit)
        marks += [
            Points(*picks, colour, stacks=stacks),
            Curve((offset_m / 1000) ** 2, fitted_ms, colour, label=name if len(fits) > 1 else ""),
        ]
    y_axis = Axis(moveout_charts.RESIDUAL_LABEL, downwards=True)
    return Chart("Residual moveout", Axis("Offset² (km²)"), y_axis, marks)


def _has_strike(result: NodeResult) -> bool:
    return result.status == Status.OK and result.values["p_value"] < SIGNIFICANCE


def _strike_dial(result: NodeResult) -> Chart:
    values, found = result.values, result.detail
    line_deg = values["line_azimuth_deg"]
    marks: list[Mark] = []
    if np.isfinite(line_deg):
        marks.append(charts.diameter(line_deg, 1.0, "ink", 1.0, label="Line"))
    if not _has_strike(result):
        return charts.dial("No significant strike", 1.0, marks)
    half_deg = float(found.angle.most_deg[0] - found.angle.least_deg[0]) / 2
    middle_deg = values["strike_low_deg"] + half_deg
    chosen = values["chosen_by"] != Chooser.NOTHING
    other = "faint" if chosen else "second"
    marks += [
        charts.bow_tie(2 * line_deg - middle_deg, half_deg, 1.0, other),
        charts.diameter(values["strike_mirror_deg"], 1.0, other, 2.0, dashed=chosen),
        charts.bow_tie(middle_deg, half_deg, 1.0, "second"),
        charts.diameter(values["strike_deg"], 1.0, "second", 2.0),
    ]
    return charts.dial("Strike and mirror" if chosen else "Either strike", 1.0, marks)


def residual_page(run: Run[RmoSettings], result: NodeResult) -> Page:
    found: Solution = result.detail
    values, fits = result.values, found.line.fits
    if any(fit.status[0] != Status.OK for fit in fits):
        return Page(note=NO_FIT_NOTE)
    bounds = f"{strike_text(values['strike_low_deg'])} to {strike_text(values['strike_high_deg'])}"
    cells = {
        "ΔV/V": measured_text(values["dv_over_v"], values["dv_over_v_sd"]),
        "Kriged δ": measured_text(values["delta"], values["delta_sd"]),
        "cos²ψ": number_text(values["cos2_ratio"], 2),
        "Strike": strike_text(values["strike_deg"]),
        "95% bounds": bounds,
        "Mirror": strike_text(values["strike_mirror_deg"]),
    }
    if not _has_strike(result):
        cells |= dict.fromkeys(("Strike", "95% bounds", "Mirror"), DASH)
    source = "as set" if run.settings.vertical_velocity_m_s else "that of the NMO correction"
    whose = "interval" if len(fits) > 1 else "RMS"
    facts = [
        f"{np.count_nonzero(fits[-1].times.weight)} stacks",
        f"misfit {values['misfit_ms']:.2g} ms",
        f"vertical {whose} velocity {number_text(found.line.vertical_m_s[0], 4)} m/s, {source}",
    ]
    if len(fits) == 1:
        facts.insert(0, "No base is chosen, so the overburden's moveout counts too")
    drawn = [
        _gather_chart(run, result, fits[-1], len(fits) - 1),
        _residual_chart(fits, moveout_charts.reflection_names(run.settings)),
        _strike_dial(result),
    ]
    return Page(drawn, [tuple(cells), tuple(cells.values())], " · ".join(facts))
