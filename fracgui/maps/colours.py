"""The colour scales that the window and the figures share."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: name: (colorcet map, the part of it used). The automatic ones stay light enough for black ticks.
_PALETTES = {
    "heat": ("linear_wyor_100_45_c55", (0.03, 1.0)),
    "blue": ("linear_blue_95_50_c20", (0.14, 1.0)),
    "green": ("linear_bgyw_20_98_c66", (0.97, 0.35)),
    "diverging": ("diverging_bwr_40_95_c42", (0.0, 1.0)),
    "cool diverging": ("diverging_gwv_55_95_c39", (1.0, 0.0)),
    "violet": ("diverging_gwv_55_95_c39", (0.52, 1.0)),
    "structure": ("linear_bgyw_20_98_c66", (0.6, 0.22)),
    "rainbow": ("rainbow_bgyr_35_85_c72", (1.0, 0.08)),
    "grey": ("linear_grey_10_95_c0", (1.0, 0.35)),
    "cyclic": ("cyclic_rygcbmr_50_90_c64", (0.0, 1.0)),
    "seismic": ("diverging_bwr_20_95_c54", (0.0, 1.0)),
}
# Lines and dots must show on white as well as on black, which full yellow does not.
_LINE_DARKENING = 0.84

#: The colours of a chart's roles on white: in figures, and in the light theme.
LIGHT_ROLES = {
    "paper": "#ffffff",
    "ink": "#1c2330",
    "muted": "#5d6878",
    "edge": "#dfe4ea",
    "faint": "#c3cad4",
    "accent": "#1769d1",
    "second": "#c2620a",
    "warning": "#c22f1c",
}
#: For what is drawn on a layer's colours, which are the same in both themes.
MAP_INK, CONTOUR_COLOUR = "#14181f", "#55606f"
MARK_COLOURS = {"accepted": "#1a9850", "rejected": "#d7301f", "flagged": "#7b3fe4"}
FAULT_COLOUR = "#3b2f8f"
HORIZON_COLOUR = "#0a9b4b"
LINES_COLOUR = "#8a5a2b"
AREA_COLOUR = "#0b7a75"
STRESS_COLOUR = "#c2187a"
PLAN_COLOUR = "#00843d"
WELL_COLOUR = "#0a62c9"


@cache
def palette(name: str) -> NDArray[np.uint8]:
    """(256, 3) colours. A name that starts with a minus sign gives them in reverse."""
    if name == "two-sided heat":  # both signs are strong colours, and zero is pale
        return np.concatenate([palette("-violet")[::2], palette("heat")[::2]])
    if name == "-two-sided heat":
        return palette("two-sided heat")[::-1]
    import colorcet  # slow: it imports matplotlib

    source, (start, end) = _PALETTES[name.removeprefix("-")]
    colours = np.array(getattr(colorcet, source))
    picked = colours[np.rint(np.linspace(start, end, 256) * (len(colours) - 1)).astype(int)]
    return np.asarray(np.rint(255 * picked[:: -1 if name[0] == "-" else 1]), np.uint8)


def azimuth_colours(azimuth_deg: ArrayLike) -> NDArray[np.uint8]:
    """(..., 3) the one colour that an azimuth has in every panel and figure."""
    index = (np.nan_to_num(np.asarray(azimuth_deg, float)) % 180 / 180 * 256).astype(int) % 256
    return np.asarray(palette("cyclic")[index] * _LINE_DARKENING, np.uint8)
