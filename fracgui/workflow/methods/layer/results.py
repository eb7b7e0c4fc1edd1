"""The layer's columns, and what is said of a node and of a map."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.status import Status
from fracgui.synthetics.pitfalls import DILUTE_CRACK_DENSITY
from fracgui.workflow.core.wording import measured_text, p_text, strike_text
from fracgui.workflow.methods.common.columns import CI95, STRIKE, P, with_error
from fracgui.workflow.methods.common.method import Column, Verdict
from fracgui.workflow.methods.layer.model import layer_model, layer_ties
from fracgui.workflow.methods.layer.settings import LayerSettings
from fracgui.workflow.processing.run import Run

#: Saved maps store these numbers.
FILL_CODES = {"unknown": 0, "liquid": 1, "gas": 2}


def _positive(name: str, label: str, help_text: str) -> tuple[Column, Column]:
    value, error = with_error(name, label, "", help_text)
    about = "Standard deviation, from the noise, the tie and the rock."
    return replace(value, scale="sequential"), replace(error, help=about)


COLUMNS = (
    *_positive("crack_density", "Crack density", "Of the layer. Noise alone makes it positive."),
    STRIKE,
    *_positive("tangential_weakness", "Tangential weakness", "ΔT of the linear-slip model."),
    *_positive("normal_weakness", "Normal weakness", "ΔN, from the crack density and the fill."),
    Column("fill", "Fill", "", "sequential",
           "1 liquid, 2 gas, or 0 where it was not stated and the data cannot tell.",
           words=lambda code: list(FILL_CODES)[int(code)] if code >= 0 else ""),
    CI95,
    P,
    Column("crack_density_noise_sd", "Crack density error from noise", "1σ", "error",
           "The part of the error that differs from node to node. Use it to compare two places.",
           "Confidence"),
    Column("interval_ms", "Layer thickness", "ms", "sequential", "Two-way time.", "Survey"),
)  # fmt: skip


def prepare(run: Run[LayerSettings]) -> str:
    if (model := layer_model(run)) is None:
        return ""
    fill = run.settings.fill
    cracks = "cracks of either fill" if fill == "unknown" else f"{fill}-filled cracks"
    tie = f"{model.tie.well} (correlation {model.tie.found.correlation:.2f})"
    return f"that of {cracks}, with the polarity of the tie at {tie}"


def verdict(values: Mapping[str, float], status: Status) -> Verdict:
    if status != Status.OK:
        remarks = {
            Status.POOR_TIE: "Check the log, its position and its datum.",
            Status.BEYOND_CRACK_THEORY: "Check the fill, the horizons and the tie.",
        }
        return Verdict(f"No crack density: {status.reason}", remarks.get(status, ""))
    chance, density = p_text(values["p_value"]), values["crack_density"]
    if values["p_value"] >= SIGNIFICANCE:
        most = density + 2 * values["crack_density_sd"]
        remark = f"A crack density of up to {most:.2g} could go unseen here."
        return Verdict(f"No significant anisotropy ({chance})", remark, "nothing")
    strike = strike_text(values["strike_deg"], values["strike_ci95_deg"])
    fill = list(FILL_CODES)[int(values["fill"])]
    remark = f"For {fill}-filled cracks."
    if fill == "unknown":
        remark = (
            "The data cannot tell gas from liquid. This is for liquid, with an error to hold both."
        )
    if values["strike_ci95_deg"] >= 90:
        strike = " or ".join(strike_text(values["strike_deg"] + turn) for turn in (0, 90))
        remark += " Neither strike is ruled out."
    measured = measured_text(density, values["crack_density_sd"])
    return Verdict(f"Crack density {measured} · strike {strike} ({chance})", remark, "found")


def review(run: Run[LayerSettings], values: Mapping[str, Floats]) -> list[str]:
    warnings, found = layer_ties(run).warnings, values["p_value"] < SIGNIFICANCE
    if found.sum() < 20:
        return warnings
    if (share := np.mean(values["fill"][found] == FILL_CODES["unknown"])) > 0.5:
        warnings.append(
            f"The data cannot tell gas from liquid at {share:.0%} of the anisotropic nodes. State "
            "the fill if it is known."
        )
    if np.median(values["crack_density"][found]) > DILUTE_CRACK_DENSITY:
        warnings.append(
            f"Most crack densities are above {DILUTE_CRACK_DENSITY:g}, where cracks interact and "
            "the theory is rough. Use the weaknesses instead."
        )
    return warnings
