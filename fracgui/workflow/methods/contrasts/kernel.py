"""The contrasts' settings and columns, their calibration, and the fit of a batch of nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from pydantic import model_validator

from fracgui.arrays import Floats, Ints, ratio
from fracgui.errors import InputError
from fracgui.inversion import contrasts
from fracgui.inversion.anisotropy import SIGNIFICANCE, solve_branch
from fracgui.inversion.avoa import GRADIENT, AvoaFit, fit_avoa
from fracgui.inversion.contrasts import NAMES, ContrastOptions, Contrasts, Unknowns
from fracgui.inversion.status import Status
from fracgui.synthetics.reflectivity import rpp_of_contrasts
from fracgui.workflow.branch import branch_rule, fit_picks, node_status
from fracgui.workflow.fields import setting
from fracgui.workflow.method import Column, Outcome, Run, Verdict, percent_error
from fracgui.workflow.methods.avoa import columns as avoa
from fracgui.workflow.occupied import spread_nodes
from fracgui.workflow.settings import FitSettings
from fracgui.workflow.wording import measured_text, p_text, strike_text

LABELS = dict(zip(NAMES, ("Δα/α", "Δβ/β", "Δρ/ρ", "Δε", "Δδ", "Δγ"), strict=True))
RESOLVED = 0.5  # below this much of its own true value, an estimate is mostly the damping

_ORIENTATION_ANGLE_DEG = 35.0
_CALIBRATION_NODES = 64
_PLAUSIBLE_REFLECTIVITY = 0.002, 0.7


class ContrastSettings(FitSettings):
    max_angle_deg: float = setting(
        40.0, "Stacks", "Max angle", "Traces at larger incidence angles are left out.",
        "°", (1, 70),
    )  # fmt: skip
    vs_vp: float = setting(
        0.5, "Contrasts", "Vs/Vp", "Mean S over mean P velocity of the two rocks. Δγ goes as its "
        "inverse square, so take it from a log.", "ratio", (0.1, 0.7), 0.01,
    )  # fmt: skip
    unknowns: Unknowns = setting(
        "six", "Contrasts", "Unknowns",
        "Solve for all six, or for Δε, Δδ and Δγ with the isotropic three fixed: to the values "
        "from logs, or else by the fit along strike.",
    )  # fmt: skip
    log_d_vp: float | None = setting(
        None, "Contrasts", "Δα/α from logs", "For three unknowns.", "ratio", (-1, 1), 0.01,
    )  # fmt: skip
    log_d_vs: float | None = setting(
        None, "Contrasts", "Δβ/β from logs", "For three unknowns.", "ratio", (-1, 1), 0.01,
    )  # fmt: skip
    log_d_rho: float | None = setting(
        None, "Contrasts", "Δρ/ρ from logs", "For three unknowns.", "ratio", (-1, 1), 0.01,
    )  # fmt: skip
    prior_sd: float = setting(
        0.2, "Contrasts", "Damping scale",
        "How large a contrast is expected to be. A smaller value damps more.",
        "1σ", (0.001, 100), 0.05,
    )  # fmt: skip
    exact: bool = setting(
        True, "Contrasts", "Exact coefficients",
        "Correct for what Rüger's linear equation misses, taking the upper rock as unfractured.",
    )  # fmt: skip
    smoothing_deg: float | None = setting(
        None, "Contrasts", "Smooth over", "Running mean over angle within each sector.",
        "°", (1, 30), 1,
    )  # fmt: skip

    amplitude_scale: float = setting(
        1.0, "Calibration", "Amplitude of R = 1",
        "Amplitudes are divided by this to give reflection coefficients.",
        "amplitude", (1e-30, 1e30),
    )  # fmt: skip
    reference_reflectivity: float | None = setting(
        None, "Calibration", "Or known reflector",
        "The normal-incidence reflection coefficient of a reflector, from logs. Its median "
        "intercept over the survey then sets the scale.", "R", (-1, 1), 0.01,
    )  # fmt: skip
    reference: str | None = setting(
        None, "Calibration", "On horizon", "The horizon of the known reflector.",
        kind="horizon", blank="Target",
    )  # fmt: skip

    @property
    def options(self) -> ContrastOptions:
        vp, vs, rho = self.log_d_vp, self.log_d_vs, self.log_d_rho
        known = None if vp is None or vs is None or rho is None else (vp, vs, rho)
        return ContrastOptions(self.vs_vp, self.unknowns, self.prior_sd, known, self.smoothing_deg)

    @model_validator(mode="after")
    def _reference_reflects(self) -> Self:
        if self.reference_reflectivity == 0:
            raise ValueError("A known reflector cannot have a reflection coefficient of 0")
        return self


@dataclass(frozen=True, eq=False)
class ContrastDetail:
    fit: AvoaFit  # of the calibrated amplitudes, at all angles
    contrasts: Contrasts
    scale: float


def with_error(name: str, label: str, unit: str, help_text: str) -> tuple[Column, Column]:
    stem = name.removesuffix("_ms").removesuffix("_percent")
    error = Column(
        f"{stem}_sd", f"{label} error", unit or "1σ", "doubt", "Standard deviation.", "Confidence"
    )
    return Column(name, label, unit, "signed", help_text), error


CRACK_DENSITY = with_error(
    "crack_density", "Crack density", "", "From Δγ, for an unfractured rock above."
)
CONTRAST_COLUMNS = {
    name: with_error(name, label, "", "Lower rock less upper rock.")
    for name, label in LABELS.items()
}
COLUMNS = (
    *CRACK_DENSITY,
    *(column for name in reversed(NAMES) for column in CONTRAST_COLUMNS[name]),
    Column(
        "crack_density_error_percent", "Crack density error", "%", "doubt",
        "Standard deviation over crack density, up to 100%.", "Confidence",
    ),
    avoa.STRIKE,
    avoa.CI95,
    avoa.P,
    avoa.MISFIT,
    *(
        Column(
            f"{name}_resolution", f"{LABELS[name]} resolution", "", "sequential",
            "1 if the data decide it, 0 if the damping does.", "Quality",
        )
        for name in reversed(NAMES)
    ),
)  # fmt: skip


def prepare(run: Run[ContrastSettings]) -> str:
    settings = run.settings
    run.study.require_target(settings)
    logs = settings.log_d_vp, settings.log_d_vs, settings.log_d_rho
    if settings.unknowns == "three" and 0 < logs.count(None) < 3:
        cause = "Only some of Δα/α, Δβ/β and Δρ/ρ are given."
        raise InputError("Contrasts from logs", cause, "Give all three, or none.")
    amplitude_scale(run)
    return branch_rule(run).text


def amplitude_scale(run: Run[ContrastSettings]) -> float:
    """The amplitude that a reflection coefficient of 1 would have."""
    known = run.settings.reference_reflectivity
    if known is None:
        return run.settings.amplitude_scale
    return run.once("calibration", lambda: _calibrate(run, known))


def _calibrate(run: Run[ContrastSettings], reflectivity: float) -> float:
    settings = run.settings
    if settings.reference is not None:
        settings = settings.changed(horizon=settings.reference, time_ms=None, shift_ms=0)
        run.study.require_target(settings)
    nodes = spread_nodes(run, _CALIBRATION_NODES)
    intercepts = fit_picks(run.picks(nodes, settings), settings).gradients.coefficients[:, 0]
    intercepts = intercepts[np.isfinite(intercepts)]
    if not len(intercepts) or np.median(intercepts) / reflectivity <= 0:
        cause = "It has the opposite sign in the data." if len(intercepts) else "It gives no fit."
        remedy = "Check its horizon, the sign of its reflection coefficient, and the polarity."
        raise InputError("Known reflector", cause, remedy)
    return float(np.median(intercepts) / reflectivity)


def kernel(run: Run[ContrastSettings], nodes: Ints) -> Outcome:
    settings, picks, scale = run.settings, run.picks(nodes), amplitude_scale(run)
    fit = fit_picks(replace(picks, amplitude=picks.amplitude / scale), settings)
    coverage = fit.coverage
    near = replace(coverage, fold=coverage.fold * (coverage.angle_deg <= _ORIENTATION_ANGLE_DEG))
    gradients = fit_avoa(near, fit.amplitude, settings.fit_options).gradients
    orientation = solve_branch(gradients, branch_rule(run, nodes).signs(gradients))

    weight = fit.linear.weight
    strike_deg = np.nan_to_num(orientation.strike_deg)
    found = contrasts.invert_contrasts(
        coverage,
        fit.amplitude,
        weight,
        strike_deg,
        fit.noise_variance,
        settings.options,
        partial(rpp_of_contrasts, settings.vs_vp) if settings.exact else None,
    )
    power = (weight * fit.amplitude**2).sum(axis=1)
    status = np.select(
        [gradients.status != Status.OK, ~fit.terms[:, GRADIENT], power > weight.sum(axis=1)],
        [gradients.status, Status.TOO_FEW_ANGLES, Status.NOT_REFLECTIVITY],
        Status.OK,
    )
    missed = (found.weight * (fit.amplitude - found.predicted) ** 2).sum(axis=1)
    solved = {
        "crack_density": contrasts.crack_density(found.values[:, 5], settings.vs_vp),
        "crack_density_sd": contrasts.crack_density(found.sd[:, 5], settings.vs_vp),
        "crack_density_error_percent": percent_error(found.values[:, 5], found.sd[:, 5]),
        "misfit_percent": 100 * np.sqrt(ratio(missed, power)),
    }
    for index, name in enumerate(NAMES):
        solved[name], solved[f"{name}_sd"] = found.values[:, index], found.sd[:, index]
        solved[f"{name}_resolution"] = found.resolution[:, index, index]
    values = {name: np.where(status == Status.OK, each, np.nan) for name, each in solved.items()}
    values |= {
        "time_ms": picks.time_ms,
        "fold": picks.fold.astype(float),
        "strike_deg": orientation.strike_deg,
        "strike_ci95_deg": orientation.strike_ci95_deg,
        "p_value": orientation.p_value,
    }
    return Outcome(values, node_status(run, picks, status), ContrastDetail(fit, found, scale))


def verdict(values: Mapping[str, float], status: Status) -> Verdict:
    if status != Status.OK:
        remark = "Give a scale or a known reflector." if status == Status.NOT_REFLECTIVITY else ""
        return Verdict(f"No contrasts: {status.reason}", remark)
    weak = [LABELS[name] for name in NAMES if values[f"{name}_resolution"] < RESOLVED]
    remark = f"These angles do not resolve {', '.join(weak)}." if weak else "All six are resolved."
    chance = p_text(values["p_value"])
    if values["p_value"] >= SIGNIFICANCE:
        return Verdict(f"No significant anisotropy ({chance})", remark, "nothing")
    density = measured_text(values["crack_density"], values["crack_density_sd"])
    strike = strike_text(values["strike_deg"], values["strike_ci95_deg"])
    remark += f" The other branch has strike {strike_text(values['strike_deg'] + 90)}."
    return Verdict(f"Crack density {density} · strike {strike} ({chance})", remark, "found")


def review(run: Run[ContrastSettings], values: Mapping[str, Floats]) -> list[str]:
    warnings = [branch_rule(run).warning]
    intercept = np.abs(values["d_vp"] + values["d_rho"])[np.isfinite(values["d_vp"])] / 2
    low, high = _PLAUSIBLE_REFLECTIVITY
    if len(intercept) and not low < np.median(intercept) < high:
        warnings.append(
            f"The typical intercept is {np.median(intercept):.2g}, which is hardly a reflection "
            "coefficient. Calibrate the amplitudes."
        )
    logs = run.settings.log_d_vp, run.settings.log_d_vs, run.settings.log_d_rho
    if run.settings.unknowns == "six" and logs.count(None) < len(logs):
        warnings.append("The contrasts from logs are not used: they need three unknowns, not six.")
    if "vs_vp" not in run.settings.model_fields_set:
        warnings.append("Vs/Vp was not given: 0.5 is assumed, and Δγ goes as its inverse square.")
    return [warning for warning in warnings if warning]
