"""QC of the layer inversion at one super-CMP."""

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.dsp import least_squares as ls
from fracgui.inversion.axial import doubled
from fracgui.inversion.crack_density import DECISIVE_CHI2
from fracgui.inversion.status import Status
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Curve, Mark, Page, Points, Rule
from fracgui.workflow.core.wording import NO_FIT_NOTE, measured_text, p_text, strike_text
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.methods.common.tie_page import tie_page, wiggles
from fracgui.workflow.methods.layer.kernel import LayerDetail, spline_weights
from fracgui.workflow.methods.layer.model import layer_ties
from fracgui.workflow.methods.layer.settings import LayerSettings
from fracgui.workflow.methods.layer.signals import WindowSignal
from fracgui.workflow.processing.run import Run


def well_tie_page(run: Run[LayerSettings], result: NodeResult) -> Page:
    model = result.detail.model
    return tie_page(layer_ties(run), () if model is None else (model.top_ms, model.base_ms))


def _window_name(detail: LayerDetail, found: WindowSignal) -> str:
    if found.window.at_base:
        return "Base"
    return "Top" if len(detail.windows) > 1 else "Layer"


def _by_sector(
    detail: LayerDetail, found: WindowSignal, sectors: int
) -> tuple[Floats, Floats, Floats]:
    """The sectors that have traces, and (sectors, samples) their data and synthetic.

    Both are less their isotropic part, and weighted towards the far stacks as the fit is.
    """
    assert detail.model is not None
    fill, cracks = (each[detail.chosen[0]] for each in (detail.model.fills, detail.cracks))
    tables = detail.model.traces(
        fill, float(found.table_ms[0]), found.window.at_base, found.lags_ms
    )
    at_density = np.tensordot(spline_weights(cracks.density / fill.density[-1])[:, 0], tables[0], 1)
    c, weight = found.fit.coverage, found.fit.linear.weight[0]
    towards = (c.azimuth_2[0] * doubled(-cracks.strike_deg[0] - 90)).real
    synthetic = found.angle_weights[0] @ at_density * towards[:, None]

    isotropic = np.column_stack([np.ones(len(weight)), c.sin2[0], c.curvature[0]])
    solver = ls.invert(ls.normal_matrix(isotropic, weight)) @ (isotropic.T * weight)
    live = np.unique(c.sector[0][weight > 0])
    share = (c.sector[0] == live[:, None]) * weight * c.sin2[0]
    share = ratio(share, share.sum(axis=1, keepdims=True))
    data, synthetic = (share @ (s - isotropic @ (solver @ s)) for s in (found.stacks[0], synthetic))
    return live * 180 / sectors, data, synthetic


def fit_page(run: Run[LayerSettings], result: NodeResult) -> Page:
    detail: LayerDetail = result.detail
    if result.status == Status.POOR_TIE:
        return well_tie_page(run, result)
    if result.status != Status.OK:
        return Page(note=NO_FIT_NOTE)
    v, step_deg = result.values, 180 / run.settings.sectors
    windows = [each for each in detail.windows if np.isfinite(each.signal.vector[0])]
    parts = [_by_sector(detail, each, run.settings.sectors) for each in windows]
    gain = 0.6 * step_deg / (max(float(np.abs(data).max()) for _, data, _ in parts) or 1.0)
    x_axis = Axis("Azimuth (°)", (-step_deg, 180), tuple((a, str(a)) for a in range(0, 180, 60)))
    drawn: list[Chart] = []
    for each, (azimuth_deg, data, synthetic) in zip(windows, parts, strict=True):
        name = _window_name(detail, each)
        times_ms = each.lags_ms + v["time_ms"] + v["interval_ms"] * each.window.at_base
        y_axis = Axis("Time (ms)", (times_ms[0], times_ms[-1]), downwards=True)
        rules: list[Mark] = [
            Rule("y", v["time_ms"] + below, colour="faint", dashed=True)
            for below in (0, v["interval_ms"])
        ]
        both = [
            wiggles(data, azimuth_deg, times_ms, gain, "ink", "" if drawn else "Data"),
            wiggles(synthetic, azimuth_deg, times_ms, gain, "second", "" if drawn else "Synthetic"),
        ]
        left = wiggles(data - synthetic, azimuth_deg, times_ms, gain, "muted")
        drawn.append(Chart(name, x_axis, y_axis, [*rules, *both], stretch=1.3))
        drawn.append(Chart(f"{name}: residual", x_axis, y_axis, [*rules, left]))
    names = "crack_density", "tangential_weakness", "normal_weakness"
    table: charts.Table = [
        ("", "Crack density", "Tangential weakness", "Normal weakness", "Strike ± 95%", ""),
        (
            "Here",
            *(measured_text(v[name], v[f"{name}_sd"]) for name in names),
            strike_text(v["strike_deg"], v["strike_ci95_deg"]),
            p_text(v["p_value"]),
        ),
    ]
    note = "What changes with azimuth in each sector's far stacks, all drawn at one scale."
    return Page(drawn, table, note)


def fills_page(run: Run[LayerSettings], result: NodeResult) -> Page:
    detail: LayerDetail = result.detail
    if detail.model is None or result.status != Status.OK:
        return Page(note=NO_FIT_NOTE)
    shares, drawn = np.linspace(0, 1, 41), []
    fills = list(zip(detail.model.fills, detail.cracks, ("accent", "second"), strict=False))
    axis = doubled(-result.values["strike_deg"] - 90)
    for each in (each for each in detail.windows if np.isfinite(each.signal.vector[0])):
        along = float((each.signal.vector[0] * axis).real)
        measured = abs(along)
        error = 2 * float(np.sqrt(np.trace(each.signal.covariance[0]) / 2))
        marks: list[Mark] = [
            Rule("y", 0, colour="faint"),
            Rule("y", measured - error, measured + error, "muted", label="Measured ± 2σ"),
            # Unseen, it keeps the band within the axis, which a rule does not.
            Points(np.zeros(2), measured + np.array([-error, error]), opacity=0.0),
        ]
        for (fill, _, role), size in zip(fills, each.size, strict=True):
            curve = np.sign(along) * size[0, 0] @ spline_weights(shares)
            marks.append(
                Curve(shares * fill.density[-1], curve, role, 2.0, label=fill.fill.title())
            )
        title = _window_name(detail, each)
        drawn.append(Chart(title, Axis("Crack density"), Axis("Signal (data units)"), marks))

    least = min(float(cracks.chi2[0]) for cracks in detail.cracks)
    table: charts.Table = [("Fill", "Crack density", "Strike", "Δχ²", "Δχ² of the other strike")]
    for fill, cracks, _ in fills:
        worse = cracks.chi2[0] - least
        table.append(
            (
                fill.fill.title(),
                measured_text(cracks.density[0], cracks.density_sd[0]),
                strike_text(cracks.strike_deg[0]),
                f"{worse:.1f}",
                f"{worse + cracks.other_branch_chi2[0]:.1f}",
            )
        )
    note = f"A Δχ² of {DECISIVE_CHI2:g} rules a row out. "
    note += "A curve below zero needs the other strike."
    return Page(drawn, table, note)
