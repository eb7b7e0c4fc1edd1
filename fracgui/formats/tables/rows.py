"""From rows of cells to columns."""

from collections.abc import Sequence

import numpy as np

from fracgui.formats.tables.header import Row, filled
from fracgui.formats.tables.numerals import is_number
from fracgui.formats.tables.source import Source, quoted
from fracgui.formats.tables.table import Column

_SUMMARIES = {"total", "totals", "grand total", "sum", "average", "mean"}


def to_columns(
    source: Source, names: Sequence[str], rows: Sequence[Row], lines: Sequence[int], padded: bool
) -> tuple[tuple[Column, ...], list[int]]:
    """Rows turned into columns, less repeated headers and closing remarks.

    With `padded`, empty cells keep their place, so a short row only lacks its last ones.
    """
    end = len(rows)
    while end > 1 and _is_remark(rows[end - 1], padded):
        end -= 1
    if end < len(rows):
        remark = quoted(" ".join(filled(rows[end])))
        source.warn(f"Skipped the text below the data, from line {lines[end]}: {remark}.")
    header = list(names)
    kept = [at for at in range(end) if rows[at] != header]
    if not kept:
        raise source.no_data()
    widths = [len(rows[at]) for at in kept]
    width = len(names) or int(np.bincount(widths).argmax())
    for at, count in zip(kept, widths, strict=True):
        if (count > width and filled(rows[at][width:])) or (count < width and not padded):
            raise source.error(
                f"Line {lines[at]} has {count} values, where the table has {width} columns.",
                "Correct that line, or check the separator; text that contains it needs quotes.",
            )
    blank = [""] * width
    cells = (rows[at] if len(rows[at]) == width else [*rows[at], *blank][:width] for at in kept)
    return tuple(zip(*cells, strict=True)), [lines[at] for at in kept]


def _is_remark(row: Row, padded: bool) -> bool:
    cells = filled(row)
    if cells and cells[0].strip(" :").lower() in _SUMMARIES:
        return True
    return not any(map(is_number, cells)) and (len(cells) <= 1 or not padded)
