"""The AVOA settings, its fit of a batch of nodes, and what it says of the result."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.inversion.anisotropy import SIGNIFICANCE, Anisotropy, solve_branch
from fracgui.inversion.avoa import AZIMUTHAL, AvoaFit, Gradients
from fracgui.inversion.axial import halved
from fracgui.inversion.estimators import ESTIMATORS, Estimator
from fracgui.inversion.status import Status
from fracgui.workflow.core.fields import setting
from fracgui.workflow.core.settings import FitSettings, PickSettings
from fracgui.workflow.core.wording import measured_text, number_text, p_text, strike_text
from fracgui.workflow.methods.avoa.columns import B_ANI
from fracgui.workflow.methods.common.branch import branch_rule, fit_picks, node_status
from fracgui.workflow.methods.common.columns import CI95, STRIKE, P
from fracgui.workflow.methods.common.footprint import footprint_warnings
from fracgui.workflow.methods.common.method import Outcome, Verdict, percent_error
from fracgui.workflow.processing.run import Run

_CLEAR_OF_ZERO = 3.0  # standard deviations, for an amplitude that is to be divided by
_OTHER_B_ISO_SD = "_other_b_iso_sd"  # kept among a map's values, but no column of it


class AvoaSettings(FitSettings):
    estimator: Estimator = setting(
        "linear", "Fit", "Estimator",
        "Linear least squares, Gauss-Newton, a gradient per sector, the gradient ellipse, or "
        "Fourier coefficients. Only the first two carry curvature and field-noise errors.",
    )  # fmt: skip
    above: str | None = setting(
        None, "Overburden check", "Horizon above",
        "Repeat the fit on this shallower, unfractured horizon, and subtract what it shows.",
        kind="horizon",
    )  # fmt: skip
    above_by_ms: float | None = setting(
        None, "Overburden check", "Or this far above",
        "With no such horizon, repeat the fit this far above the target.",
        "ms", (1, 10_000), 20,
    )  # fmt: skip

    @property
    def reads_wells(self) -> bool:
        return self.branch == "wells"

    @property
    def windows(self) -> list[PickSettings]:
        return super().windows if self.overburden is None else [*super().windows, self.overburden]

    @property
    def overburden(self) -> "AvoaSettings | None":
        """The same settings, aimed at the overburden."""
        if self.above is not None:
            return self.at_horizon(self.above)
        if self.above_by_ms is not None:
            return self.changed(shift_ms=self.shift_ms - self.above_by_ms)
        return None


@dataclass(frozen=True, eq=False)
class AvoaDetail:
    fit: AvoaFit
    gradients: Gradients  # by the chosen estimator
    signs: Floats
    #: The fit above and the difference: title, fit if any, gradients and signs.
    overburden: list[tuple[str, AvoaFit | None, Gradients, Floats]] | None


def prepare(run: Run[AvoaSettings]) -> str:
    run.study.require_target(run.settings)
    if (overburden := run.settings.overburden) is not None:
        run.study.require_target(overburden)
    return branch_rule(run).text


def kernel(run: Run[AvoaSettings], nodes: Ints) -> Outcome:
    settings, rule = run.settings, branch_rule(run, nodes)
    picks = run.picks(nodes)
    fit = fit_picks(picks, settings)
    gradients = ESTIMATORS[settings.estimator](fit)
    signs = rule.signs(gradients)
    values = _as_columns(solve_branch(gradients, signs))

    coverage = fit.coverage
    used = picks.traces_used
    leverage = coverage.fold * coverage.sin2
    bias = ratio((leverage * coverage.sin2_2).sum(axis=1), (leverage * coverage.sin2).sum(axis=1))
    stack = fit.stack_amplitude
    stack_sd = np.sqrt(ratio(fit.noise_variance, fit.linear.weight.sum(axis=1)))
    clear = np.abs(stack) > _CLEAR_OF_ZERO * stack_sd
    has_azimuths = (used > 0) & (run.study.geometry.azimuth_deg is not None)
    values |= {
        "time_ms": picks.time_ms,
        "fold": picks.fold.astype(float),
        "b_ani_relative": ratio(values["b_ani_debiased"], np.abs(stack) * clear, np.nan),
        "b_ani_error_percent": percent_error(values["b_ani"], values["b_ani_sd"]),
        "stack_amplitude": stack,
        "misfit_percent": 100 * fit.misfit,
        "azimuth_gap_deg": np.where(has_azimuths, picks.azimuth_gap_deg, np.nan),
        "conditioning": fit.conditioning,
        "coverage_bias": np.where(has_azimuths, np.abs(bias), np.nan),
        "coverage_azimuth_deg": np.where(has_azimuths, halved(bias), np.nan),
        "traces_used": used,
        _OTHER_B_ISO_SD: solve_branch(gradients, -signs).b_iso_sd,
        **picks.correction_sizes,
    }

    sides: list[tuple[str, AvoaFit | None, Gradients, Floats]] | None = None
    if (overburden := settings.overburden) is not None:
        above = fit_picks(run.picks(nodes, overburden), settings)
        shallow = ESTIMATORS[settings.estimator](above)
        difference = strip(gradients, shallow)
        sides = [
            ("Overburden", above, shallow, rule.signs(shallow)),
            ("Difference", None, difference, rule.signs(difference)),
        ]
        for family, (_, _, found, chosen) in zip(("above_", "difference_"), sides, strict=True):
            solved = _as_columns(solve_branch(found, chosen))
            values |= {family + c.name: solved[c.name] for c in (B_ANI, STRIKE, CI95, P)}
    status = node_status(run, picks, gradients.status)
    return Outcome(values, status, AvoaDetail(fit, gradients, signs, sides))


def other_branch(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """(B_iso + B_ani, −B_ani, strike + 90°), which fits exactly as well."""
    turned = dict(values)
    for name, column in values.items():
        if name.endswith(("b_ani", "b_ani_debiased", "b_ani_relative")):
            turned[name] = -column
        elif name.removeprefix("above_").removeprefix("difference_") == "strike_deg":
            turned[name] = (column + 90) % 180
    turned["b_iso"] = values["b_iso"] + np.nan_to_num(values["b_ani"])
    turned["b_iso_sd"], turned[_OTHER_B_ISO_SD] = values[_OTHER_B_ISO_SD], values["b_iso_sd"]
    return turned


def _as_columns(solution: Anisotropy) -> dict[str, Floats]:
    return {field.name: getattr(solution, field.name) for field in fields(solution)}


def strip(target: Gradients, above: Gradients) -> Gradients:
    """The target's (C3, C4) less the overburden's, scaled by the ratio of their intercepts.

    Transmission multiplies a reflection, so its imprint is in proportion to the intercept.
    """
    reference = above.coefficients[:, 0]
    clear = np.abs(reference) > _CLEAR_OF_ZERO * np.sqrt(np.abs(above.covariance[:, 0, 0]))
    scale = ratio(target.coefficients[:, 0], reference * clear, np.nan)
    imprint = ratio(above.coefficients[:, AZIMUTHAL], reference[:, None], np.nan)
    coefficients = target.coefficients.copy()
    coefficients[:, AZIMUTHAL] -= scale[:, None] * above.coefficients[:, AZIMUTHAL]

    by_target = np.tile(np.eye(4), (len(scale), 1, 1))
    by_target[:, AZIMUTHAL, 0] = -np.nan_to_num(imprint)
    by_above = -np.nan_to_num(scale)[:, None, None] * by_target * [[0], [0], [1], [1]]
    covariance = ls.propagate(by_target, target.covariance) + ls.propagate(
        by_above, above.covariance
    )
    return Gradients(coefficients, covariance, np.minimum(target.dof, above.dof), target.status)


def verdict(values: Mapping[str, float], status: Status) -> Verdict:
    if status != Status.OK:
        if not np.isfinite(values["b_iso"]):
            return Verdict(f"No fit: {status.reason}")
        gradient = measured_text(values["b_iso"], values["b_iso_sd"])
        return Verdict(f"No strike: {status.reason}", f"AVO only: the gradient is {gradient}.")
    strike = strike_text(values["strike_deg"], values["strike_ci95_deg"])
    chance = p_text(values["p_value"])
    if values["p_value"] >= SIGNIFICANCE:
        least = number_text(values["b_ani_detectable"], 2)
        remark = f"A B_ani below {least} could go unseen here."
        return Verdict(f"No significant anisotropy ({chance})", remark, "nothing")
    remark = f"The other branch, {strike_text(values['strike_deg'] + 90)}, fits equally well."
    if values.get("difference_p_value", 0) >= SIGNIFICANCE > values.get("above_p_value", 1):
        remark += " The overburden shows the same pattern."
    return Verdict(f"Strike {strike} · anisotropic ({chance})", remark, "found")


def review(run: Run[AvoaSettings], values: Mapping[str, Floats]) -> list[str]:
    warnings = [branch_rule(run).warning, *footprint_warnings(run.lattice, values)]
    if "above_p_value" in values:
        tested = values["above_p_value"][np.isfinite(values["above_p_value"])]
        if len(tested) >= 20 and (share := np.mean(tested < SIGNIFICANCE)) > 4 * SIGNIFICANCE:
            warnings.append(
                f"The overburden is anisotropic at {share:.0%} of the nodes, and prints through. "
                "Read the difference layers."
            )
    return [warning for warning in warnings if warning]
