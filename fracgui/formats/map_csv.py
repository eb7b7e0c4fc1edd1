"""Tables as CSV that spreadsheets and programs read alike."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.formats.atomic import replacing

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SPECIAL, _EMPTY = re.compile('[",\r\n]'), '""'
_EXACT = ("x", "y")  # coordinates need more digits than measurements do


def write_csv(path: Path, columns: Mapping[str, Floats | Ints | Sequence[str]]) -> None:
    """A header row, then the rows. NaN is an empty cell, and text never becomes a formula."""
    cells = [_cells(name, values) for name, values in columns.items()]
    # Joining is five times as fast as csv.writer. A lone empty cell is quoted, to remain a row.
    rows = map(",".join, [map(_quoted, columns), *zip(*cells, strict=True)])
    text = "".join(f"{row or _EMPTY}\r\n" for row in rows)
    with replacing(path) as scratch:
        # Without a byte-order mark Excel assumes the local code page; plain ASCII needs none.
        scratch.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _cells(name: str, values: Floats | Ints | Sequence[str]) -> list[str]:
    if not isinstance(values, np.ndarray):
        cell = {t: _quoted("'" + t if t.startswith(_FORMULA_STARTS) else t) for t in set(values)}
        return [cell[text] for text in values]
    line = "%.12g\n" if name in _EXACT or values.dtype.kind in "iu" else "%.7g\n"
    return (line * len(values) % tuple(values.tolist())).replace("nan", "").splitlines()


def _quoted(text: str) -> str:
    """As RFC 4180 has it."""
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text
