"""The notch and the scattering index of a batch of nodes, and what is said of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import spectra
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.fracture_sets import FractureSet, SpacingStatus, find_sets
from fracgui.inversion.notch import (
    FEWEST_WAVELENGTHS,
    AzimuthalDesign,
    Dip,
    find_notch,
    spacing_m,
)
from fracgui.inversion.status import Status
from fracgui.workflow.core.wording import p_text, strike_text
from fracgui.workflow.methods.common.columns import CI95, STRIKE, P
from fracgui.workflow.methods.common.method import Column, Outcome, Verdict
from fracgui.workflow.methods.notch.windows import (
    NotchSettings,
    require_windows,
    reservoir_velocity_m_s,
    stack_spectra,
)
from fracgui.workflow.processing.run import Run

# The search among templates is slow. Beyond this p-value, its strike is no better than the test's.
_WORTH_SEARCHING = 0.5

COLUMNS = (
    Column("spacing_m", "Fracture spacing", "m", "sequential",
           "Half the wavelength at the notch. Empty unless its fundamental is known."),
    Column("spacing_max_m", "Largest likely spacing", "m", "sequential",
           "Two thirds of the wavelength at the notch: the other end of the modelled range."),
    Column("notch_hz", "Notch frequency", "Hz", "sequential", "Of the fundamental."),
    Column("notch_db", "Notch depth", "dB", "sequential",
           "Across strike, against along it. Noise alone makes it positive."),
    STRIKE,
    CI95,
    replace(P, help="The chance of so clear a notch, at any frequency, from isotropic ground."),
    Column("spacing_sd_m", "Spacing error", "m", "error",
           "Standard deviation from noise alone.", "Confidence"),
    Column("spacing_status", "Why there is no spacing", "", "error",
           "0 there is one, 1 no notch, 2 at the band's end, 3 perhaps too wide for the band.",
           "Confidence", words=lambda code: SpacingStatus(int(code)).reason if code >= 0 else ""),
    Column("scattering_index", "Scattering index", "", "sequential",
           "How much more the transfer function rings along strike than across, over its mean.",
           "Scattering index", "index_"),
    *(
        replace(column, name=f"index_{column.name}", label=f"Index {column.label.lower()}",
                group="Scattering index", family="index_")
        for column in (STRIKE, CI95, P)
    ),
    Column("second_spacing_m", "Second set: spacing", "m", "sequential",
           "From a second significant notch, with a strike of its own.", "Second set", "second_"),
    replace(STRIKE, name="second_strike_deg", label="Second set: strike", group="Second set",
            family="second_"),
    replace(CI95, name="second_strike_ci95_deg", label="Second set: strike interval",
            group="Second set", family="second_"),
    Column("observable_min_m", "Smallest observable spacing", "m", "error",
           "From the high end of the usable band.", "Quality"),
    Column("observable_max_m", "Largest observable spacing", "m", "sequential",
           "From the low end of the usable band, and the longest lag.", "Quality"),
    Column("velocity_m_s", "Reservoir velocity", "m/s", "sequential",
           "The spacing is in proportion to it.", "Quality"),
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class NotchDetail:
    frequency_hz: Floats
    weight: Floats  # (nodes, frequencies)
    design: AzimuthalDesign
    notch: Dip  # for a single node: its clearer set's, or the test's if none was sought


def prepare(run: Run[NotchSettings]) -> str:
    run.study.require_time("a notch is measured in frequency")
    require_windows(run.study, run.settings)
    return ""


def kernel(run: Run[NotchSettings], nodes: Ints) -> Outcome:
    step_ms, stacks = run.study.axis.step_ms, stack_spectra(run, nodes)
    upper, lower, lags = stacks.upper, stacks.lower, run.settings.lags(step_ms)
    frequency_hz, weight = spectra.frequencies_hz(lags, step_ms), spectra.band_weight(upper, lower)
    design = AzimuthalDesign.of(stacks.coverage)
    upper_db, lower_db, lag_ms = upper.level_db, lower.level_db, lags * step_ms
    test = find_notch(upper_db, lower_db, frequency_hz, weight, design, lag_ms)
    ringing = spectra.scattering_index(spectra.transfer_functions(upper, lower))
    mean_ringing = ratio((design.fold * ringing).sum(axis=1), design.fold.sum(axis=1))
    index = design.fit(ratio(ringing, mean_ringing[:, None]), -1.0)

    velocity = reservoir_velocity_m_s(run, nodes, stacks)
    status = np.select(
        [stacks.status != Status.OK, design.status != Status.OK, np.isnan(test.p_value),
         np.isnan(velocity)],
        [stacks.status, design.status, Status.NO_USABLE_BAND, Status.IMPOSSIBLE_VELOCITY],
        Status.OK,
    )  # fmt: skip
    found: dict[str, Floats | float] = {
        **dict.fromkeys((column.name for column in COLUMNS), np.nan),
        "spacing_status": SpacingStatus.NO_NOTCH,
        "notch_db": test.dip.fit.b_ani,
        "strike_deg": test.dip.fit.strike_deg,
        "strike_ci95_deg": 90.0,  # the best of many chance matches looks sharp
        "p_value": test.p_value,
        "scattering_index": -index.b_ani,
        "index_strike_deg": index.strike_deg,
        "index_strike_ci95_deg": index.strike_ci95_deg,
        "index_p_value": index.p_value,
        "observable_min_m": spacing_m(velocity, test.searched_hz[:, 1]),
        "observable_max_m": spacing_m(velocity, test.searched_hz[:, 0]),
        "velocity_m_s": velocity,
    }
    values = {name: np.where(status == Status.OK, each, np.nan) for name, each in found.items()}
    values |= {"time_ms": stacks.time_ms, "fold": stacks.fold.astype(float)}
    dip, at = test.dip, np.flatnonzero((status == Status.OK) & (test.p_value < _WORTH_SEARCHING))
    if len(at):
        first, second = find_sets(
            upper_db[at], lower_db[at], frequency_hz, weight[at], design.take(at), lag_ms,
            test.searched_hz[at],
        )  # fmt: skip
        dip, significant = first.dip, test.p_value[at] < SIGNIFICANCE
        for name, column in _set_columns(first, second, significant, velocity[at]).items():
            values[name][at] = column
    return Outcome(values, status, NotchDetail(frequency_hz, weight, design, dip))


def _set_columns(
    first: FractureSet, second: FractureSet, significant: Bools, velocity: Floats
) -> dict[str, Floats]:
    fit, other = first.dip.fit, second.dip.fit
    status = np.where(significant, first.status, SpacingStatus.NO_NOTCH)
    notch_hz = np.where(significant, first.frequency_hz, np.nan)
    dips = np.isin(status, (SpacingStatus.FOUND, SpacingStatus.TOO_WIDE))
    two_sets = np.isfinite(notch_hz + second.frequency_hz) & (other.strike_ci95_deg < 90)
    return {
        "spacing_m": spacing_m(velocity, notch_hz),
        "spacing_max_m": spacing_m(velocity, notch_hz, FEWEST_WAVELENGTHS),
        "spacing_sd_m": spacing_m(velocity, notch_hz) * first.frequency_sd_hz / notch_hz,
        "spacing_status": status.astype(float),
        "notch_hz": notch_hz,
        "notch_db": fit.b_ani,
        # A slope at the band's end may be a notch or its shoulder, whose strikes are 90° apart.
        "strike_deg": np.where(status == SpacingStatus.AT_BAND_END, np.nan, fit.strike_deg),
        "strike_ci95_deg": np.where(dips, fit.strike_ci95_deg, 90.0),
        "second_spacing_m": np.where(two_sets, spacing_m(velocity, second.frequency_hz), np.nan),
        "second_strike_deg": np.where(two_sets, other.strike_deg, np.nan),
        "second_strike_ci95_deg": np.where(two_sets, other.strike_ci95_deg, np.nan),
    }


def verdict(values: Mapping[str, float], status: Status) -> Verdict:
    if status != Status.OK:
        return Verdict(f"No spacing: {status.reason}")
    chance = p_text(values["p_value"])
    seen = f"{values['observable_min_m']:.0f} to {values['observable_max_m']:.0f} m"
    if values["p_value"] >= SIGNIFICANCE:
        remark = f"Only spacings of {seen} could show in this band."
        return Verdict(f"No azimuth-dependent notch ({chance})", remark, "nothing")
    spacing_status = SpacingStatus(int(values["spacing_status"]))
    if spacing_status == SpacingStatus.AT_BAND_END:
        remark = f"The spacing may lie outside {seen}."
        return Verdict(f"No spacing: {spacing_status.reason} ({chance})", remark)
    strike = strike_text(values["strike_deg"], values["strike_ci95_deg"])
    if spacing_status == SpacingStatus.TOO_WIDE:
        remark = (
            f"No spacing: {spacing_status.reason}. A larger super-CMP or a longer lag may tell."
        )
        return Verdict(f"Strike {strike}, spacing unknown ({chance})", remark, "found")
    remark = f"Notch at {values['notch_hz']:.0f} Hz; spacings of {seen} could show."
    if np.isfinite(values["second_spacing_m"]):
        other = strike_text(
            values["second_strike_deg"], values.get("second_strike_ci95_deg", np.nan)
        )
        remark += f" A second set: {values['second_spacing_m']:.0f} m, strike {other}."
    spacing = f"{values['spacing_m']:.0f} m (up to {values['spacing_max_m']:.0f})"
    return Verdict(f"Spacing {spacing} · strike {strike} ({chance})", remark, "found")


def review(run: Run[NotchSettings], values: Mapping[str, Floats]) -> list[str]:
    if run.settings.base is not None:
        return []
    return ["With no base, the lower window hangs from the horizon: see that it clears the target."]
