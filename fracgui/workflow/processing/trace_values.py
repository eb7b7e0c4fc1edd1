"""What is averaged into each stack besides the samples: its traces' geometry and corrections."""

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.compiled import Indices1, SingleComplexes1, Singles1, Singles2, kernel
from fracgui.inversion.coverage import ray_terms_of
from fracgui.inversion.moveout import offset_terms_of
from fracgui.workflow.processing.corrections.applying import Corrections
from fracgui.workflow.processing.selection import Selection

# Where each kind of value begins.
_RAY, _ERRORS, _SQUARES, _QUARTIC, _SHIFT = 3, 15, 19, 22, 27

RAY_TERMS = slice(_RAY, _ERRORS)  # see `coverage.ray_terms`
ERRORS = slice(_ERRORS, _SQUARES)  # see `avoa_node.fit_node`
SQUARES = slice(_SQUARES, _QUARTIC)  # of the stations' log gain and static, and of the wiggle
# These two are there only for timing.
OFFSET_TERMS = np.r_[:_RAY, _QUARTIC:_SHIFT]  # see `moveout.offset_terms`
REGIONAL_SHIFT = _SHIFT


def trace_values(
    selection: Selection, corrections: Corrections, rows: Ints, wiggle_power: Floats, timing: bool
) -> Floats:
    """(rows, values) float32. The first three are the `alignment.moveout_terms`."""
    rays = corrections.rays
    return _trace_values(
        rows, selection.offset_or_angle, selection.direction, rays.sin2, rays.cos_2, rays.sin_2,
        corrections.errors, corrections.station_log_gain, corrections.static, wiggle_power,
        corrections.regional_shift, timing,
    )  # fmt: skip


@kernel
def _trace_values(
    rows: Indices1, offset: Singles1, direction: SingleComplexes1, sin2: Singles1,
    cos_2: Singles1, sin_2: Singles1, errors: Singles2, log_gain: Singles1, static: Singles1,
    wiggle_power: Singles1, shift: Singles1, timing: bool,
) -> Floats:  # fmt: skip
    values = np.empty((len(rows), _SHIFT + 1 if timing else _QUARTIC), np.float32)
    for at in range(len(rows)):
        row = np.uintp(rows[at])
        along = np.complex128(direction[row])
        of_offset = offset_terms_of(np.float64(offset[row]), along.real, along.imag)
        of_ray = ray_terms_of(np.float64(sin2[row]), np.float64(cos_2[row]), np.float64(sin_2[row]))
        for k in range(_RAY):
            values[at, k] = of_offset[k]
        for k in range(_ERRORS - _RAY):
            values[at, _RAY + k] = of_ray[k]
        for k in range(_SQUARES - _ERRORS):
            values[at, _ERRORS + k] = errors[row, k]
        values[at, _SQUARES], values[at, _SQUARES + 1] = log_gain[row] ** 2, static[row] ** 2
        values[at, _SQUARES + 2] = wiggle_power[at]
        if timing:
            for k in range(_SHIFT - _QUARTIC):
                values[at, _QUARTIC + k] = of_offset[_RAY + k]
            values[at, _SHIFT] = shift[row]
    return values
