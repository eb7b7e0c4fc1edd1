"""Tables as CSV that spreadsheets and programs read alike."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.formats.atomic import replacing
from fracgui.formats.numerals import numbers_as_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SPECIAL, _EMPTY = re.compile('[",\r\n]'), '""'
_EXACT = ("x", "y")  # coordinates need more digits than measurements do


def write_csv(path: Path, columns: Mapping[str, Floats | Ints | Sequence[str]]) -> None:
    """A header row, then the rows. NaN is an empty cell, and text never becomes a formula."""
    parts: list[list[str]] = []  # each holds a column of text, or a run of columns of numbers
    for numeric, run in groupby(columns, lambda name: isinstance(columns[name], np.ndarray)):
        names = list(run)
        if numeric:
            exact = [
                name in _EXACT or np.asarray(columns[name]).dtype.kind in "iu" for name in names
            ]
            values = np.column_stack([columns[name] for name in names])
            parts.append(numbers_as_text(values, np.where(exact, 12, 7)))
        else:
            parts.extend(_text_cells(columns[name]) for name in names)
    rows = map(",".join, [map(_quoted, columns), *zip(*parts, strict=True)])
    # Without a byte-order mark Excel assumes the local code page; plain ASCII needs none.
    encoding = "ascii" if all(map(str.isascii, chain(columns, *parts))) else "utf-8-sig"
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        # Quoted, a lone empty cell remains a row.
        file.writelines(f"{row or _EMPTY}\r\n" for row in rows)


def _text_cells(texts: Any) -> list[str]:
    cell = {t: _quoted("'" + t if t.startswith(_FORMULA_STARTS) else t) for t in set(texts)}
    return [cell[text] for text in texts]


def _quoted(text: str) -> str:
    """As RFC 4180 has it."""
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text
