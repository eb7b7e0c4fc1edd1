"""QC of the AVOA fit at one super-CMP."""

from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.dsp import least_squares as ls
from fracgui.inversion.anisotropy import Anisotropy, solve_branch, t_95
from fracgui.inversion.avoa import AZIMUTHAL, CURVATURE, GRADIENT, AvoaFit, Gradients, design_matrix
from fracgui.inversion.axial import doubled, halved
from fracgui.inversion.coverage import Coverage
from fracgui.inversion.status import Status
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Mark, Page, Points, Rule
from fracgui.workflow.core.wording import (
    NO_FIT_NOTE,
    measured_text,
    number_text,
    p_text,
    strike_text,
)
from fracgui.workflow.methods.avoa.kernel import AvoaDetail, AvoaSettings
from fracgui.workflow.methods.common.amplitude_charts import angle_axis, stack_points
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.processing.run import Run

AMPLITUDE_LABEL = "Amplitude (data units)"
SOLUTION_HEADING = "A ± 1σ", "B_iso ± 1σ", "B_ani ± 1σ", "Strike ± 95%"

_AZIMUTHS_DEG = np.linspace(0, 180, 91)


def solution_cells(solution: Anisotropy, row: int = 0) -> tuple[str, ...]:
    s = solution
    return (
        measured_text(s.intercept[row], s.intercept_sd[row]),
        measured_text(s.b_iso[row], s.b_iso_sd[row]),
        measured_text(s.b_ani[row], s.b_ani_sd[row]),
        strike_text(s.strike_deg[row], s.strike_ci95_deg[row]),
    )


def amplitude_chart(fit: AvoaFit, sectors: int) -> Chart:
    coverage, curves = fit.coverage, []
    angle_deg = coverage.angle_deg[0]
    angles_deg = np.linspace(0, angle_deg.max(), 30)
    if fit.terms[0, GRADIENT]:
        sector = np.unique(coverage.sector[0, coverage.live[0]])
        members = coverage.fold[0] * (coverage.sector[0] == sector[:, None])
        azimuth_deg = halved(members @ coverage.azimuth_2[0])
        design = design_matrix(Coverage.of_points(angles_deg, azimuth_deg[:, None]))[0]
        fitted = (design @ fit.linear.coefficients[0]).reshape(len(sector), -1)
        curves = [
            Curve(angles_deg, y, k * 180 / sectors)
            for k, y in zip(sector.tolist(), fitted, strict=True)
        ]
        curves = curves if fit.status[0] == Status.OK else [Curve(angles_deg, fitted[0])]
    points = stack_points(fit, angle_deg, fit.amplitude[0], sectors)
    return Chart(
        "Amplitude against angle", angle_axis(fit), Axis(AMPLITUDE_LABEL), [*points, *curves]
    )


def azimuthal_curve(gradients: Gradients) -> list[Mark]:
    """C3·cos2φ + C4·sin2φ and its 95% band."""
    direction = doubled(_AZIMUTHS_DEG)
    terms = np.column_stack([direction.real, direction.imag])
    curve = terms @ gradients.coefficients[0, AZIMUTHAL]
    variance = (terms @ gradients.covariance[0, AZIMUTHAL, AZIMUTHAL] * terms).sum(axis=1)
    width = t_95(gradients.dof) * np.sqrt(np.abs(variance))
    return [
        charts.band(_AZIMUTHS_DEG, curve - width, curve + width, label="95% band"),
        Curve(_AZIMUTHS_DEG, curve, "accent", 2.0),
    ]


def azimuth_chart(
    title: str, fit: AvoaFit | None, gradients: Gradients, solution: Anisotropy, sectors: int
) -> Chart:
    """The gradient less its mean, with what each sector of `fit` says of it."""
    y_axis = Axis("Gradient − mean (data units)")
    if not np.isfinite(gradients.coefficients[0, 2]):
        blank = replace(y_axis, limits=(-1, 1), ticks=())
        missing = charts.Note(90, 0, "No azimuthal fit")
        return Chart(title, AZIMUTH_AXIS, blank, [missing], stretch=1.25)
    strike_deg, ci95_deg = float(solution.strike_deg[0]), float(solution.strike_ci95_deg[0])
    marks: list[Mark] = [Rule("y", 0, colour="faint")]
    if ci95_deg < 90:  # beyond that any strike fits, and a line would single one out
        other_deg = (strike_deg + 90) % 180
        marks += charts.strike_rules(strike_deg, ci95_deg)
        marks.append(Rule("x", other_deg, colour="second", dashed=True, label="Other branch"))
    marks += azimuthal_curve(gradients)
    if fit is not None:
        coverage, linear = fit.coverage, fit.linear
        azimuthal = ls.apply(linear.design[0, :, AZIMUTHAL], linear.coefficients[0, AZIMUTHAL])
        weight = (
            linear.weight[0]
            * coverage.sin2[0]
            * (coverage.sector[0] == np.arange(sectors)[:, None])
        )
        total = weight @ coverage.sin2[0]
        marks.append(
            Points(
                halved(weight @ coverage.sin2_2[0]),
                ratio(weight @ (azimuthal + linear.residual[0]), total, np.nan),
                np.arange(sectors) * 180 / sectors,
                8.0,
                y_error=np.sqrt(ratio(fit.noise_variance[0], total, np.nan)),
            )
        )
    return Chart(title, AZIMUTH_AXIS, y_axis, marks, stretch=1.25)


def residual_chart(fit: AvoaFit, residual: Floats, sectors: int) -> Chart:
    scaled = residual * np.sqrt(fit.prior_weight[0])
    sigma = np.sqrt(ratio((scaled**2).sum(), max(fit.linear.dof[0], 1)))
    scaled = ratio(scaled, sigma)
    limit = max(3.5, 1.1 * np.abs(scaled).max())
    marks = [
        Rule("y", -2, 2, "faint"),
        Rule("y", 0),
        *stack_points(fit, fit.coverage.angle_deg[0], scaled, sectors),
    ]
    return Chart(
        "Residuals", angle_axis(fit), Axis("Residual (σ)", (-limit, limit)), marks, stretch=0.8
    )


def fit_page(run: Run[AvoaSettings], result: NodeResult) -> Page:
    detail: AvoaDetail = result.detail
    fit, sectors, values = detail.fit, run.settings.sectors, result.values
    if not fit.terms[0].any():
        return Page(note=NO_FIT_NOTE)
    table: charts.Table = [("", *SOLUTION_HEADING)]
    twice = Gradients(*(each[[0, 0]] for each in vars(detail.gradients).values()))
    branches = solve_branch(twice, detail.signs * [1, -1])
    chosen = solution_cells(branches)
    facts = [f"{fit.coverage.live.sum()} stacks of {values['traces_used']:.0f} traces"]
    facts.append(f"misfit {values['misfit_percent']:.0f}%")
    if result.status == Status.OK:
        other = solution_cells(branches, 1)
        table += [("Chosen branch", *chosen), ("Other branch", *other)]
        facts += [
            f"debiased B_ani {number_text(values['b_ani_debiased'], 2)}",
            "with curvature" if fit.terms[0, CURVATURE] else "no curvature",
            f"branch: {result.branch}",
        ]
    else:
        table = [("", "A ± 1σ", "B ± 1σ"), ("AVO fit", *chosen[:2])]
    return Page(
        [
            amplitude_chart(fit, sectors),
            azimuth_chart("Azimuthal variation", fit, detail.gradients, branches, sectors),
            residual_chart(fit, fit.linear.residual[0], sectors),
        ],
        table,
        " · ".join(facts),
    )


def overburden_page(run: Run[AvoaSettings], result: NodeResult) -> Page:
    detail: AvoaDetail = result.detail
    if detail.overburden is None:
        return Page(note="Under Advanced > Overburden check, choose a horizon above the target.")
    sides = [("Target", detail.fit, detail.gradients, detail.signs), *detail.overburden]
    table: charts.Table = [("", *SOLUTION_HEADING, "")]
    drawn = []
    for title, fit, gradients, signs in sides:
        solution = solve_branch(gradients, signs)
        table.append((title, *solution_cells(solution), p_text(solution.p_value[0])))
        drawn.append(azimuth_chart(title, fit, gradients, solution, run.settings.sectors))
    fitted = [chart.limits("y") for chart in drawn if chart.y.ticks is None] or [(-1.0, 1.0)]
    shared = min(low for low, _ in fitted), max(high for _, high in fitted)
    return Page(
        [replace(chart, y=replace(chart.y, limits=shared)) for chart in drawn],
        table,
        "The overburden's pattern is scaled by the ratio of the intercepts, then subtracted.",
    )
