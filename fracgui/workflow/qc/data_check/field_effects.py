"""How large the effects are that the field corrections remove, and whether they are removed."""

import numpy as np

from fracgui.workflow.core.settings import NO_CORRECTIONS, Correction
from fracgui.workflow.processing.corrections.terms import NEEDLESS, FieldTerms
from fracgui.workflow.qc.data_check.finding import Finding
from fracgui.workflow.qc.data_check.sample import Sample

# Judgements: from here on an effect, left in, is as large as a weak fracture signal.
_NOTABLE_DIP_DEG = 10.0
_NOTABLE_OVERBURDEN_PERCENT = 1.0
_STEEP_DIP_DEG = 45.0  # steeper, an error in the dip itself can turn the corrected strike


def _sizes(sample: Sample, name: Correction, *columns: str) -> list[float] | Finding:
    """The largest value of each column with every correction on; or why there is none."""
    settings = sample.run.settings.changed(**dict.fromkeys(NO_CORRECTIONS, True))
    if reason := FieldTerms(sample.run.study, settings).why_not(name):
        if reason in NEEDLESS:
            return Finding("fine", f"{reason[0].upper()}{reason[1:]}.")
        return Finding("unknown", f"Not tested: {reason}.")
    sizes = sample.run.picks(sample.nodes, settings).correction_sizes
    return [float(np.nanmax(sizes[column], initial=0)) for column in columns]


def _notable(sample: Sample, name: Correction, title: str, text: str, remedy: str) -> Finding:
    if sample.run.settings.corrects(name):
        return Finding("caution", f"{text} It is corrected for.", remedy)
    return Finding(
        "caution",
        f"{text} It is not corrected for.",
        f"Under Field corrections, switch on {title}.",
    )


def stations(sample: Sample) -> Finding:
    sizes = _sizes(sample, "stations", "station_gain_db", "station_static_ms")
    if isinstance(sizes, Finding):
        return sizes
    if not any(sizes):
        return Finding(
            "fine", "The reflections above the target show no imprint of sources or receivers."
        )
    db, ms = sizes
    text = f"Sources and receivers leave an imprint of up to {db:.1f} dB and {ms:.1f} ms RMS."
    return _notable(sample, "stations", "Stations", text, "The Fit panel maps it, under Stations.")


def dip(sample: Sample) -> Finding:
    sizes = _sizes(sample, "dip", "dip_deg")
    if isinstance(sizes, Finding):
        return sizes
    text = f"The target dips by up to {sizes[0]:.0f}°."
    if sizes[0] < _NOTABLE_DIP_DEG:
        return Finding("fine", text)
    remedy = (
        "Distrust strikes that follow the contours on the steepest flanks."
        if sizes[0] > _STEEP_DIP_DEG
        else ""
    )
    if not FieldTerms(sample.run.study, sample.run.settings).migration.certain:
        guess = (
            "The gathers are guessed to be migrated. If they are not, say so under Field "
            "corrections (--migration)."
        )
        remedy = f"{guess} {remedy}".strip()
    return _notable(sample, "dip", "Dip", text, remedy)


def overburden(sample: Sample) -> Finding:
    sizes = _sizes(sample, "overburden", "overburden_percent")
    if isinstance(sizes, Finding):
        return sizes
    text = f"The NMO velocity of the rock above changes with azimuth by up to {sizes[0]:.1f}%."
    if sizes[0] < _NOTABLE_OVERBURDEN_PERCENT:
        text = text if sizes[0] >= 0.05 else "The moveout shows no anisotropy in the rock above."
        return Finding("fine", text, "Azimuthal trim statics would hide any.")
    return _notable(
        sample,
        "overburden",
        "Overburden",
        text,
        "Distrust weak strikes at right angles to its fast axis.",
    )
