"""The colour scale that a layer gets unless the user chooses one.

Hot colours are kept for layers that measure fracturing, and there hot always means more.
"""

import numpy as np

from fracgui.arrays import Floats
from fracgui.workflow.methods.common.method import Column

SMALLEST_P = 1e-4

#: Columns whose size grows with the fracturing, less the prefix of their family.
_MORE_FRACTURED = frozenset((
    "b_ani", "b_ani_debiased", "b_ani_relative", "calibrated", "crack_density", "d_gamma",
    "d_delta", "d_epsilon", "anisotropy_percent", "interval_delta", "delta", "notch_db",
    "scattering_index", "splitting_percent", "delay_ms", "base_delay_ms",
))  # fmt: skip
_NO_TRUE_ZERO = "m/s", "Hz"  # zero lies far outside what these can be
_CLIPPED_PERCENT = 1.0
_BOTH_SIGNS = 0.5  # if the lesser sign reaches no further, against the greater, it is noise


def fracturing_sense(column: Column) -> int:
    """1 if a larger size means more fractured, -1 if it means less, and else 0."""
    name = column.name.removeprefix(column.family)
    if column.scale not in ("signed", "sequential"):
        return 0
    if name in _MORE_FRACTURED or name.endswith("_weakness"):
        return 1
    return -1 if "spacing" in name and column.unit == "m" else 0


def automatic_scale(column: Column, known: Floats) -> tuple[float, float, str]:
    """The values at the two ends of the colour bar, and its palette."""
    if column.scale == "strike":
        return 0.0, 180.0, "cyclic"
    if column.scale == "probability":
        return SMALLEST_P, 1.0, "-violet"
    ends = [_CLIPPED_PERCENT, 100 - _CLIPPED_PERCENT]
    low, high = map(float, np.percentile(known, ends)) if len(known) else (0.0, 1.0)
    sense = fracturing_sense(column)
    if column.scale == "time" or (column.unit in _NO_TRUE_ZERO and column.scale == "sequential"):
        margin = (abs(high) * 0.05 or 1.0) if high - low <= 1e-6 * abs(high) else 0.0
        return low - margin, high + margin, "structure"
    size = max(high, -low) or 1.0
    lesser = min(high, -low) / size
    if column.scale == "signed" and lesser > (_BOTH_SIGNS if sense else 0):
        return -size, size, "two-sided heat" if sense else "cool diverging"
    palette = "heat" if sense else "blue"
    if -low > high:
        return -size, 0.0, f"-{palette}"
    if sense < 0:  # the widest spacing is still fractured, and must not look like nothing
        return 0.0, 1.6 * size, "-heat"
    return 0.0, size, palette
