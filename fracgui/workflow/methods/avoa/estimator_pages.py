"""The estimators side by side at one super-CMP, each with its own view of the data."""

from collections.abc import Callable

import numpy as np

from fracgui.inversion import estimators
from fracgui.inversion.anisotropy import azimuthal_vector, sign_nearest, solve_branch
from fracgui.inversion.avoa import AvoaFit
from fracgui.inversion.axial import doubled
from fracgui.inversion.estimators import ESTIMATORS, Estimator
from fracgui.inversion.isotropic import fit_isotropic
from fracgui.inversion.status import Status
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Image, Mark, Page, Points
from fracgui.workflow.core.wording import measured_text, number_text, p_text
from fracgui.workflow.methods.avoa import pages
from fracgui.workflow.methods.avoa.kernel import AvoaDetail, AvoaSettings
from fracgui.workflow.methods.common.amplitude_charts import angle_axis, stack_points
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.processing.run import Run

TITLES: dict[Estimator, str] = {
    "linear": "Linear",
    "gauss-newton": "Gauss-Newton",
    "sectors": "Sector gradients",
    "ellipse": "Gradient ellipse",
    "fourier": "Fourier",
}
_GRADIENT_LABEL = "Gradient (data units)"


def _linear_chart(fit: AvoaFit) -> Chart:
    """The 95% region of (C3, C4): the anisotropy is significant if it leaves out the origin."""
    gradients = fit.gradients
    best, dof = gradients.coefficients[0, 2:], gradients.dof[0]
    radius = np.sqrt(dof * (0.05 ** (-2 / dof) - 1))
    variances, axes = np.linalg.eigh(gradients.covariance[0, 2:, 2:])
    circle = np.array(charts.polar_xy(np.linspace(0, 360, 61), radius))
    x, y = best[:, None] + axes * np.sqrt(np.abs(variances)) @ circle
    limit = 1.25 * max(np.abs(x).max(), np.abs(y).max())
    marks: list[Mark] = [
        charts.Rule("x", 0),
        charts.Rule("y", 0),
        charts.Area(x, y, label="95% region"),
        Points(best[:1], best[1:], "accent", 7.0),
    ]
    sides = (Axis(f"{name} (data units)", (-limit, limit)) for name in ("C3", "C4"))
    return Chart("Linear: the two azimuthal terms", next(sides), next(sides), marks, square=True)


def _gauss_newton_chart(fit: AvoaFit) -> Chart:
    solution = solve_branch(fit.gradients, 1.0)
    size, symmetry = solution.b_ani[0], (solution.strike_deg[0] + 90) % 180
    limit = 2 * max(size, solution.b_ani_sd[0])
    surface = estimators.misfit_surface(fit, np.linspace(-limit, limit, 81), np.arange(1.0, 180, 2))
    path = estimators.gauss_newton(fit).path[:, 0]
    levels = float(surface.min()), float(np.percentile(surface, 80))
    marks: list[Mark] = [
        Image(surface, (0, 180), (-limit, limit), levels, "-heat", "RMS misfit (data units)"),
        Points(path[:, 3] % 180, path[:, 2], "#202020", 4.0, label="Iterations"),
        Points(np.array([symmetry, (symmetry + 90) % 180]), np.array([size, -size]), "#202020",
               12.0, "ring", label="The two minima"),
    ]  # fmt: skip
    x_axis = Axis("Symmetry axis (°)", AZIMUTH_AXIS.limits, AZIMUTH_AXIS.ticks)
    return Chart("Gauss-Newton: misfit", x_axis, Axis("B_ani (data units)", (-limit, limit)), marks)


def _sector_chart(fit: AvoaFit) -> Chart:
    found, azimuths = estimators.sector_gradients(fit), np.linspace(0, 180, 91)
    swing = (azimuthal_vector(found.gradients)[0] * doubled(-azimuths)).real
    centres = found.azimuth_deg[0]
    marks: list[Mark] = [
        Curve(azimuths, found.gradients.coefficients[0, 1] + swing, "accent", 2.0),
        Points(centres, found.gradient[0], centres, 8.0, y_error=found.gradient_sd[0]),
    ]
    return Chart("A gradient per sector, ± 1σ", AZIMUTH_AXIS, Axis(_GRADIENT_LABEL), marks)


def _ellipse_chart(fit: AvoaFit) -> Chart:
    found = estimators.gradient_ellipse(fit)
    largest, smallest, direction = (float(each[0]) for each in found.principal)
    if not np.isfinite(largest):
        return charts.dial("Gradient ellipse", 1.0, [charts.Note(0, 0, "Too sparse")])
    azimuths = np.linspace(0, 360, 121)
    gradient = smallest + (largest - smallest) * np.cos(np.radians(azimuths - direction)) ** 2
    radius = max(abs(largest), abs(smallest))
    marks: list[Mark] = [
        Curve(*charts.polar_xy(azimuths, np.abs(gradient)), "accent", 2.0),
        charts.diameter(direction, abs(largest), "second", label=number_text(largest)),
        charts.diameter(
            direction + 90, abs(smallest), "second", dashed=True, label=number_text(smallest)
        ),
    ]
    return charts.dial("Size of the gradient", radius, marks)


def _fourier_chart(fit: AvoaFit) -> Chart:
    found = estimators.fourier_bands(fit)
    angle_deg, angles_deg = found.angle_deg[0], np.linspace(0, fit.coverage.angle_deg.max(), 30)
    expected = abs(azimuthal_vector(found.gradients)[0]) * np.sin(np.radians(angles_deg)) ** 2
    marks: list[Mark] = [
        charts.Rule("y", 0),
        Curve(angles_deg, expected, "accent"),
        Points(
            angle_deg,
            np.abs(found.order2[0]),
            "accent",
            7.0,
            y_error=found.order2_sd[0],
            label="Order 2",
        ),
        Points(
            angle_deg + 0.4,
            np.abs(found.order4[0]),
            "second",
            7.0,
            y_error=found.order4_sd[0],
            label="Order 4",
        ),
    ]
    return Chart(
        "Fourier coefficients by angle band",
        angle_axis(fit),
        Axis("Size (data units)"),
        marks,
    )


def _particulars(fit: AvoaFit, estimator: Estimator) -> str:
    if estimator == "ellipse":
        return (
            f"W11, W12, W22 = {', '.join(map(number_text, estimators.gradient_ellipse(fit).w[0]))}."
        )
    if estimator == "fourier":
        found = estimators.fourier_bands(fit)
        bands = zip(found.order0[0], found.angle_deg[0], strict=True)
        means = [
            f"{number_text(mean)} at {angle:.0f}°" for mean, angle in bands if np.isfinite(mean)
        ]
        return f"Order 0: {', '.join(means)}." if means else ""
    return ""


_CHARTS: dict[Estimator, Callable[[AvoaFit], Chart]] = {
    "linear": _linear_chart,
    "gauss-newton": _gauss_newton_chart,
    "sectors": _sector_chart,
    "ellipse": _ellipse_chart,
    "fourier": _fourier_chart,
}


def estimators_page(run: Run[AvoaSettings], result: NodeResult) -> Page:
    detail: AvoaDetail = result.detail
    fit, chosen, branch = detail.fit, run.settings.estimator, run.settings.branch
    if fit.status[0] != Status.OK:
        return Page(note="The estimators need a super-CMP with at least three azimuths.")
    table: charts.Table = [("", *pages.SOLUTION_HEADING, "")]
    strikes: list[Mark] = []
    for row, (name, estimate) in enumerate(ESTIMATORS.items()):
        gradients = estimate(fit)
        signs = detail.signs if isinstance(branch, str) else sign_nearest(gradients, branch)
        solution = solve_branch(gradients, signs)
        label = TITLES[name] + (" (in use)" if name == chosen else "")
        table.append((label, *pages.solution_cells(solution), p_text(solution.p_value[0])))
        colour, strike = "accent" if name == chosen else "muted", solution.strike_deg[0]
        ends = strike + np.array([-1, 1, np.nan]) * solution.strike_ci95_deg[0]
        wrapped = np.concatenate([ends - 180, ends, ends + 180])
        strikes.append(Curve(wrapped, np.full(9, row), colour, 2.0))
        strikes.append(Points(np.array([strike]), np.array([row]), colour, 8.0))
    names = tuple(enumerate(TITLES.values()))
    x_axis = Axis("Strike ± 95% (°)", AZIMUTH_AXIS.limits, AZIMUTH_AXIS.ticks)
    y_axis = Axis("Estimator", (-0.6, len(names) - 0.4), names, downwards=True)
    return Page(
        [_CHARTS[chosen](fit), Chart("Strikes compared", x_axis, y_axis, strikes)],
        table,
        f"{_particulars(fit, chosen)} Choose the one in use under Settings > Advanced.".strip(),
    )


def isotropic_page(run: Run[AvoaSettings], result: NodeResult) -> Page:
    fit: AvoaFit = result.detail.fit
    angles_deg = np.linspace(0, fit.coverage.angle_deg.max(), 30)
    sin2 = np.sin(np.radians(angles_deg)) ** 2
    terms = np.column_stack([np.ones(len(angles_deg)), sin2, sin2**2 / (1 - sin2)])
    marks = stack_points(fit, fit.coverage.angle_deg[0], fit.amplitude[0], run.settings.sectors)
    table: charts.Table = [("", "A ± 1σ", "B ± 1σ", "C ± 1σ")]
    matrices = []
    for count, name, colour in (2, "Two terms", "ink"), (3, "Three terms", "accent"):
        found = fit_isotropic(fit.coverage, fit.amplitude, fit.linear.weight, count)
        if found is None:
            continue
        table.append((name, *map(measured_text, found.coefficients, found.sd), *[""] * (3 - count)))
        marks.append(
            Curve(angles_deg, terms[:, :count] @ found.coefficients, colour, 2.0, label=name)
        )
        stacks, limit = len(found.angle_deg), float(np.percentile(np.abs(found.resolution), 99))
        at = np.unique(np.linspace(0, stacks - 1, 4).astype(int))
        ticks = tuple((place + 0.5, f"{found.angle_deg[place]:.0f}") for place in at.tolist())
        image = Image(
            found.resolution, (0, stacks), (0, stacks), (-limit, limit), "diverging", "Weight"
        )
        sides = (
            Axis("Angle of the datum (°)", ticks=ticks),
            Axis("Angle fitted (°)", None, ticks, True),
        )
        matrices.append(Chart(f"{name}: data resolution", *sides, [image]))
    if not matrices:
        return Page(note="Isotropic AVO needs stacks at several angles.")
    curves = Chart("Amplitude against angle", angle_axis(fit), Axis(pages.AMPLITUDE_LABEL), marks)
    return Page(
        [curves, *matrices], table, "Each row of a matrix makes one fitted value from the data."
    )
