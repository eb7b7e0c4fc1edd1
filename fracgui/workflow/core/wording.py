"""Numbers as the verdict line, the panels and the figures print them."""

import math
import re

from fracgui.survey.geometry import Survey
from fracgui.survey.grid import BinGrid

DASH = "–"
AZIMUTH_CONVENTION = "Strike is in degrees clockwise from grid north."
NO_FIT_NOTE = "Move the super-CMP or the window, or widen the size or the angles."


def axis_labels(grid: BinGrid) -> tuple[str, str]:
    if grid.unit == "bin":
        return "Crossline (bins; the file has no coordinates)", "Inline (bins)"
    if grid.unit == "deg":
        return "Longitude (°)", "Latitude (°)"
    return f"Easting ({grid.unit})", f"Northing ({grid.unit})"


def counted(count: float, noun: str) -> str:
    """Such as "1 well" and "12 wells"."""
    return f"{count:,.10g} {noun}" if count == 1 else f"{count:,.10g} {noun}s"


def without_flags(text: str) -> str:
    """A message less the flags, as in "Base (--base)", that only the command line has."""
    return re.sub(r" \(--[a-z][a-z-]*\)", "", text)


def has_trend(count: int, agreement: float) -> bool:
    """Rayleigh's test at 5% on the resultant length; a few strikes must simply agree closely."""
    return count * agreement**2 > 3 or agreement > 0.9


def rose_text(count: int, mean_deg: float, agreement: float) -> str:
    if not count:
        return "No significant strikes"
    strikes = f"{count} strike" if count == 1 else f"{count} strikes"
    if not has_trend(count, agreement):
        return f"{strikes} · no single trend"
    return f"{strikes} · mean {strike_text(mean_deg)} · agreement {agreement:.2f}"


def fact_text(value: object) -> str:
    """A value from a file's description."""
    if isinstance(value, list | tuple):
        is_range = len(value) == 2 and all(isinstance(end, int | float) for end in value)
        return (" to " if is_range else ", ").join(map(fact_text, value))
    if isinstance(value, dict):
        return ", ".join(f"{key} {fact_text(each)}" for key, each in value.items())
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def survey_text(survey: Survey) -> str:
    geometry, axis = survey.geometry, survey.traces.axis
    inlines, crosslines = geometry.grid.inlines, geometry.grid.crosslines
    return (
        f"{len(geometry.bin_of_trace):,} traces, {axis.first_ms:g} to {axis.last_ms:g} "
        f"{axis.unit} at {axis.step_ms:g} {axis.unit}. Inlines {inlines[0]} to {inlines[-1]}, "
        f"crosslines {crosslines[0]} to {crosslines[-1]}; fold up to {geometry.fold.max()}."
    )


def strike_text(strike_deg: float, ci95_deg: float | None = None) -> str:
    if not math.isfinite(strike_deg):
        return DASH
    strike = f"{round(strike_deg) % 180:03d}°"
    if ci95_deg is None or not math.isfinite(ci95_deg):
        return strike
    return f"{strike} ± {max(round(ci95_deg), 1)}°"


def p_text(p_value: float) -> str:
    if not math.isfinite(p_value):
        return DASH
    if p_value < 0.001:
        return "p < 0.001"
    return f"p = {p_value:.3f}" if p_value < 0.1 else f"p = {p_value:.2f}"


def number_text(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return DASH
    text = f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e7 else f"{value + 0.0:.{digits}g}"
    return text.replace("-", "−")


def measured_text(value: float, sd: float) -> str:
    """Value ± error, with no more digits than the error supports."""
    if not (math.isfinite(value) and math.isfinite(sd) and sd > 0):
        return number_text(value)
    largest = max(abs(value), sd)
    last = max(math.floor(math.log10(sd)) - 1, math.floor(math.log10(largest)) - 4)
    power = 0 if 1e-3 <= largest < 1e6 else math.floor(math.log10(largest))
    decimals = max(power - last, 0)
    value, sd = (round(number, -last) / 10**power + 0.0 for number in (value, sd))
    text = f"{value:.{decimals}f} ± {sd:.{decimals}f}"
    return (f"({text})e{power}" if power else text).replace("-", "−")
