"""A long table of plain numbers, read straight from its file without holding the text."""

import warnings
from dataclasses import replace

import numpy as np

from fracgui.formats.tables.delimited import is_cut
from fracgui.formats.tables.numerals import is_number
from fracgui.formats.tables.source import MAX_ROWS
from fracgui.formats.tables.splitting import split
from fracgui.formats.tables.table import SAMPLE_ROWS, Table
from fracgui.formats.tables.table_options import SEPARATORS

_BLOCK_BYTES = 1 << 22
_TAIL_BYTES = 4096


def read_streaming(head: Table) -> Table | None:
    """The whole of the table whose first rows are `head`; None if anything in it is irregular."""
    source, first = head.source, int(head.lines[0])
    guessed = {guess.option: guess.value for guess in source.guesses}
    separator = source.options.separator or guessed["separator"]
    cells = [cell for at in range(len(head.columns)) for cell in head.texts(at, SAMPLE_ROWS)]
    if source.options.decimal == "comma" or not all(is_number(c) and "," not in c for c in cells):
        return None
    line_ends, tail = 0, b""
    with source.path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            line_ends, tail = line_ends + block.count(b"\n"), (tail + block)[-_TAIL_BYTES:]
    source.check_count(line_ends, MAX_ROWS, "lines")
    rows = line_ends - tail[len(tail.rstrip()) :].count(b"\n") + 2 - first
    last_rows = [split(row, separator) for row in tail.decode("latin-1").splitlines()[-6:]]
    cut = not tail.endswith((b"\n", b"\r")) and is_cut(source, last_rows)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of blank lines, which the count below finds
            values = np.loadtxt(
                source.path.absolute(),
                comments=None,
                delimiter=None if separator == "space" else SEPARATORS[separator],
                skiprows=first - 1,
                max_rows=max(rows - cut, 1),
                encoding="latin-1",
                ndmin=2,
            )
    except ValueError:
        return None
    if values.shape != (rows - cut, len(head.columns)):
        return None
    if cut:
        source.warn_cut_off(first + rows - 1)
    lines = np.arange(first, first + len(values), dtype=np.int32)
    return replace(head, columns=tuple(values.T), lines=lines)
