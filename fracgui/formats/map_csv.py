"""Tables as CSV that spreadsheets and programs read alike."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.formats.atomic import replacing

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SPECIAL, _EMPTY = re.compile('[",\r\n]'), '""'
_EXACT = ("x", "y")  # coordinates need more digits than measurements do


def write_csv(path: Path, columns: Mapping[str, Floats | Ints | Sequence[str]]) -> None:
    """A header row, then the rows. NaN is an empty cell, and text never becomes a formula."""
    forms, cells = zip(*(_column(name, values) for name, values in columns.items()), strict=True)
    # One format for a whole row is twice as fast as csv.writer with one for each cell.
    rows = [",".join(map(_quoted, columns)), *map(",".join(forms).__mod__, zip(*cells, strict=True))]
    text = "".join([f"{row or _EMPTY}\r\n" for row in rows])  # quoted, an empty cell remains a row
    with replacing(path) as scratch:
        # Without a byte-order mark Excel assumes the local code page; plain ASCII needs none.
        scratch.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _column(name: str, values: Floats | Ints | Sequence[str]) -> tuple[str, list[Any]]:
    """A format, and what it takes in each row."""
    if not isinstance(values, np.ndarray):
        cell = {t: _quoted("'" + t if t.startswith(_FORMULA_STARTS) else t) for t in set(values)}
        return "%s", [cell[text] for text in values]
    form = "%.12g" if name in _EXACT or values.dtype.kind in "iu" else "%.7g"
    if np.isnan(values).any():
        return "%s", [form % value if value == value else "" for value in values.tolist()]
    return form, values.tolist()


def _quoted(text: str) -> str:
    """As RFC 4180 has it."""
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text
