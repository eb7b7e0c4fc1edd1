"""The shear contrasts and the splitting of a batch of nodes, and what is said of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import scipy

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.inversion import shear_avo
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.contrasts import crack_density
from fracgui.inversion.shear_avo import NAMES, ModeFit, ShearContrasts
from fracgui.inversion.status import Status
from fracgui.workflow.core.wording import measured_text, p_text, strike_text
from fracgui.workflow.methods.common.columns import (
    CI95,
    CONTRAST_COLUMNS,
    CRACK_DENSITY,
    LABELS,
    STRIKE,
    P,
    with_error,
)
from fracgui.workflow.methods.common.method import Column, Outcome, Verdict, percent_error
from fracgui.workflow.methods.shear.modes import Modes, read_modes
from fracgui.workflow.methods.shear.tie import reflectivity_gain, shear_calibration
from fracgui.workflow.methods.shear.volumes import ShearSettings, sources_of
from fracgui.workflow.processing.run import Run

_CLEAR_DELAY = 3.0  # standard deviations, for a delay to name the fast mode. A judgement

CONTRASTS = tuple(CONTRAST_COLUMNS[name] for name in ("d_gamma", "d_vs", "d_rho"))
COLUMNS = (
    *(column for pair in CONTRASTS for column in pair),
    *CRACK_DENSITY,
    *with_error("splitting_percent", "Interval splitting", "%",
                "The delay gained between the shear horizon and its base, over the time between."),
    *with_error("delay_ms", "Delay at the target", "ms", "Of the slow mode behind the fast."),
    *with_error("base_delay_ms", "Delay at the base", "ms", "Of the slow mode behind the fast."),
    *with_error("d_anellipticity", "Δε − Δδ", "", "From the slow mode's gradient across strike."),
    replace(STRIKE, help="The fast polarisation, by Alford's rotation."),
    CI95,
    replace(P, help="The chance of this much Δγ and interval splitting from isotropic ground."),
    *(
        Column(f"{name}_error_percent", f"{LABELS[name]} error", "%", "error",
               "Standard deviation over the contrast, up to 100%.", "Confidence")
        for name in reversed(NAMES)
    ),
    Column("cross_energy_percent", "Energy left off the diagonal", "%", "error",
           "After rotation. High for noise, or a polarisation that turns with depth.", "Quality"),
    replace(STRIKE, name="above_strike_deg", label="Overburden: fast polarisation",
            help="Empty unless the overburden's splitting was stripped.", group="Overburden",
            family="above_"),
    replace(CI95, name="above_strike_ci95_deg", label="Overburden: polarisation interval",
            group="Overburden", family="above_"),
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class ShearDetail:
    modes: Modes
    fits: list[ModeFit]
    contrasts: ShearContrasts


def prepare(run: Run[ShearSettings]) -> str:
    run.study.require_time("splitting is measured as a delay in time")
    sources_of(run)
    return ""


def conventions_text(run: Run[ShearSettings]) -> str:
    sources, settings = sources_of(run), run.settings
    text = "fast mode by Alford's rotation"
    if settings.strike_deg is not None:
        text = f"fast mode at {strike_text(settings.strike_deg)}, as given"
    if sources.four_components:
        text += f", x at {strike_text(sources.x_azimuth_deg)} and y {settings.y_axis} from it"
    return f"{text}, {settings.shear_polarity} polarity"


def fast_mode_is_known(modes: Modes) -> Bools:
    """Alford's rotation finds two axes. Only a delay says which of them is the strike."""
    if modes.polarisation is None:
        return np.ones(len(modes.fold), bool)
    late = [each.delay_ms > _CLEAR_DELAY * each.delay_sd_ms for each in modes.reflections]
    return np.asarray(np.any(late, axis=0) & (modes.polarisation.ci95_deg < 90))


def _splitting(modes: Modes, step_ms: float) -> dict[str, Floats]:
    top = modes.reflections[0]
    stripped_ms = np.abs(modes.stripped) * step_ms
    values = {"delay_ms": top.delay_ms + stripped_ms, "delay_sd": top.delay_sd_ms}
    for base in modes.reflections[1:]:
        thickness_ms = base.time_ms - top.time_ms
        percent = 100 / np.where(thickness_ms > 0, thickness_ms, np.nan)
        values |= {
            "base_delay_ms": base.delay_ms + stripped_ms,
            "base_delay_sd": base.delay_sd_ms,
            "splitting_percent": percent * (base.delay_ms - top.delay_ms),
            "splitting_sd": percent * np.hypot(base.delay_sd_ms, top.delay_sd_ms),
        }
    return values


def _p_value(values: Mapping[str, Floats], dof: Floats, rotated: bool) -> Floats:
    """An F test. A rotation fitted to the same data can turn two noises into each signal."""
    pairs = ("d_gamma", "d_gamma_sd"), ("splitting_percent", "splitting_sd")
    scores = [ratio(values[name], values[sd], np.nan) for name, sd in pairs if name in values]
    count = np.isfinite(scores).sum(axis=0) * (2 if rotated else 1)
    statistic = ratio(np.nansum(np.square(scores), axis=0), count, np.nan)
    return np.asarray(scipy.special.fdtrc(np.maximum(count, 1), dof, statistic))


def kernel(run: Run[ShearSettings], nodes: Ints) -> Outcome:
    settings, modes, calibrated = run.settings, read_modes(run, nodes), shear_calibration(run)
    fits = [
        shear_avo.fit_mode(
            coverage, reflectivity_gain(run) * amplitude, modes.strike_deg, slow,
            settings.fit_options,
        )
        for coverage, amplitude, slow in zip(
            modes.coverage, modes.amplitude, (False, True), strict=True
        )
    ]  # fmt: skip
    found = shear_avo.invert_modes(fits, settings.sv_gradients)
    contrasts: dict[str, Floats] = {}
    for index, name in enumerate(NAMES):
        value, sd = found.values[:, index], found.sd[:, index]
        contrasts |= {name: value, f"{name}_sd": sd}
    for suffix in ("", "_sd"):
        contrasts[f"crack_density{suffix}"] = crack_density(
            contrasts[f"d_gamma{suffix}"], calibrated.vs_vp
        )
    if settings.sv_gradients:
        contrasts["d_anellipticity"] = 2 * calibrated.vs_vp**2 * found.values[:, 3]
        contrasts["d_anellipticity_sd"] = 2 * calibrated.vs_vp**2 * found.sd[:, 3]

    sources = sources_of(run)
    timing, known = _splitting(modes, sources.studies[0].axis.step_ms), fast_mode_is_known(modes)
    if (above := modes.overburden) is not None:
        stripped = np.where(modes.stripped != 0, 1.0, np.nan)
        timing["above_strike_deg"] = stripped * sources.azimuth_deg(above.angle_deg)
        timing["above_strike_ci95_deg"] = stripped * above.ci95_deg
    timing["p_value"] = _p_value(contrasts | timing, found.dof, modes.polarisation is not None)
    if (polarisation := modes.polarisation) is not None:
        cross = polarisation.cross_share(polarisation.angle_deg[:, None])[:, 0]
        timing["strike_deg"] = modes.strike_deg
        timing["strike_ci95_deg"] = np.where(known, polarisation.ci95_deg, 90.0)
        timing["cross_energy_percent"] = 100 * cross
    # The scale's error changes every contrast in proportion, so it has no part in the p-value.
    for name in [name for name in contrasts if f"{name}_sd" in contrasts]:
        scaled = calibrated.scale_error * contrasts[name]
        contrasts[f"{name}_sd"] = np.hypot(contrasts[f"{name}_sd"], scaled)
    for name in NAMES:
        contrasts[f"{name}_error_percent"] = percent_error(contrasts[name], contrasts[f"{name}_sd"])
    # A reflection coefficient cannot have an RMS above 1.
    too_large = [(f.linear.weight * (f.amplitude**2 - 1)).sum(axis=1) > 0 for f in fits]
    status = np.select(
        [modes.status != Status.OK, found.status != Status.OK, too_large[0] | too_large[1],
         ~known & (timing["p_value"] < SIGNIFICANCE)],
        [modes.status, found.status, Status.NOT_REFLECTIVITY, Status.FAST_MODE_UNKNOWN],
        Status.OK,
    )  # fmt: skip
    # Times and directions need neither the scale of the amplitudes nor the sign of Δγ.
    timed = np.isin(status, (Status.OK, Status.NOT_REFLECTIVITY, Status.FAST_MODE_UNKNOWN))
    values = {name: np.where(status == Status.OK, each, np.nan) for name, each in contrasts.items()}
    values |= {name: np.where(timed, each, np.nan) for name, each in timing.items()}
    if "strike_deg" in values:
        values["strike_deg"][status == Status.FAST_MODE_UNKNOWN] = np.nan
    values |= {"time_ms": modes.reflections[0].time_ms, "fold": modes.fold.astype(float)}
    return Outcome(values, status, ShearDetail(modes, fits, found))


def verdict(values: Mapping[str, float], status: Status) -> Verdict:
    if status != Status.OK:
        remarks = {
            Status.NOT_REFLECTIVITY: "Under Shear waves, give the amplitude of R = 1.",
            Status.FAST_MODE_UNKNOWN: "Choose a shear base, or give the fast polarisation.",
        }
        return Verdict(f"No contrasts: {status.reason}", remarks.get(status, ""))
    chance = p_text(values["p_value"])
    gamma = f"Δγ {measured_text(values['d_gamma'], values['d_gamma_sd'])}"
    if values["p_value"] >= SIGNIFICANCE:
        return Verdict(f"No significant splitting ({chance})", f"{gamma}.", "nothing")
    if "strike_deg" in values:
        gamma += f" · strike {strike_text(values['strike_deg'], values['strike_ci95_deg'])}"
    remark = f"Crack density {measured_text(values['crack_density'], values['crack_density_sd'])}."
    if values["d_gamma"] < 0:
        remark = "Δγ is negative: the rock above is the more fractured, or the polarity is wrong."
    if np.isfinite(values.get("splitting_percent", np.nan)):
        splitting = measured_text(values["splitting_percent"], values["splitting_sd"])
        remark += f" The interval splits by {splitting}%."
    if np.isfinite(above_deg := values.get("above_strike_deg", np.nan)):
        remark += f" An overburden that is fast along {strike_text(above_deg)} was stripped."
    return Verdict(f"{gamma} ({chance})", remark, "found")


def review(run: Run[ShearSettings], values: Mapping[str, Floats]) -> list[str]:
    warnings = list(shear_calibration(run).warnings)
    if source := shear_calibration(run).source:
        warnings.append(f"The calibration was not given: {source}.")
    gamma = values["d_gamma"][values["p_value"] < SIGNIFICANCE]
    if len(gamma) >= 20 and np.mean(gamma < 0) > 0.8:
        warnings.append(
            "Δγ is negative at most significant nodes. At the top of fractured rock that means "
            "that the polarity is reversed, or that the two modes are swapped."
        )
    if run.settings.x_azimuth_deg is None and sources_of(run).four_components:
        warnings.append(f"The x axis was not given, so it is the inlines: {conventions_text(run)}.")
    if not shear_calibration(run).knows_vs_vp:
        warnings.append("Vs/Vp was not given: 0.5 is assumed for the crack density.")
    return warnings
