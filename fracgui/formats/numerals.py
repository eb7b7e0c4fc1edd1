"""Rows of numbers as text. Python's own formatting would take a tenth of a dense map's time."""

import math

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.compiled import Bytes1, Doubles2, Indices1, kernel, leaf
from fracgui.threads import in_parallel

_ROWS_AT_ONCE = 4000  # bounds the memory that is set aside for their text
_MINUS, _PLUS, _POINT, _COMMA, _ZERO, _E, _NEWLINE = b"-+.,0e\n"
_INFINITY = np.frombuffer(b"inf", np.uint8)
_POWERS = 10.0 ** np.arange(309)
_SPARE_CHARACTERS = 8  # a sign, a point, "e-308" and a comma


def numbers_as_text(values: Floats, digits: Ints) -> list[str]:
    """Each of (rows, columns) with commas between its numbers. NaN is left blank.

    A column is written as "%g" writes it, to its significant `digits`, which are at most 15.
    """
    blocks = np.array_split(values, len(values) // _ROWS_AT_ONCE + 1)
    texts = in_parallel(lambda block: _rows(block, digits).tobytes(), blocks)
    return [row for text in texts for row in text.decode().splitlines()]


@kernel
def _rows(values: Doubles2, digits: Indices1) -> Bytes1:
    text, end = np.empty(values.size * (15 + _SPARE_CHARACTERS), np.uint8), 0
    for row in range(len(values)):
        for column in range(len(digits)):
            end = _write(text, end, values[row, column], digits[column])
            text[end] = _COMMA if column + 1 < len(digits) else _NEWLINE
            end += 1
    return text[:end]


@leaf
def _write(text: Bytes1, at: int, value: float, digits: int) -> int:
    """Write from `at` on, and return where the number ends."""
    if value < 0:
        text[at], at, value = _MINUS, at + 1, -value
    if value == math.inf:
        text[at], text[at + 1], text[at + 2] = _INFINITY[0], _INFINITY[1], _INFINITY[2]
        return at + 3
    if not value > 0:
        return _write_whole(text, at, 0, 1 if value == 0 else 0)
    exponent = math.floor(math.log10(value))
    whole = round(_scaled(value, digits - 1 - exponent))
    if whole >= _POWERS[digits]:
        whole, exponent = whole // 10, exponent + 1
    plain = -4 <= exponent < digits
    decimals = digits - 1 - (exponent if plain else 0)
    while decimals and whole % 10 == 0:
        whole, decimals = whole // 10, decimals - 1
    before, after = divmod(whole, int(_POWERS[decimals]))
    at = _write_whole(text, at, before, max(exponent + 1, 1) if plain else 1)
    if decimals:
        text[at] = _POINT
        at = _write_whole(text, at + 1, after, decimals)
    if plain:
        return at
    text[at], text[at + 1] = _E, _MINUS if exponent < 0 else _PLUS
    return _write_whole(text, at + 2, abs(exponent), 2 if abs(exponent) < 100 else 3)


@leaf
def _scaled(value: float, power: int) -> float:
    """`value`·10^`power`, where that power alone may be too large for a float."""
    if power >= len(_POWERS):
        value, power = value * 1e100, power - 100
    return float(value * _POWERS[power] if power >= 0 else value / _POWERS[-power])


@leaf
def _write_whole(text: Bytes1, at: int, whole: int, places: int) -> int:
    for place in range(at + places - 1, at - 1, -1):
        text[place], whole = _ZERO + whole % 10, whole // 10
    return at + places
