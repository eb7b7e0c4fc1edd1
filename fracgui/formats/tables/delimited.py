"""Text in columns: CSV and its relatives, and the exports of OpendTect, OpenWorks and Petrel."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from fracgui.formats.tables.header import Row, find_header, names_in_comments
from fracgui.formats.tables.numerals import decimal_mark, is_number
from fracgui.formats.tables.rows import to_columns
from fracgui.formats.tables.source import MAX_COLUMNS, Source, quoted
from fracgui.formats.tables.splitting import guess_separator, records, split
from fracgui.formats.tables.table import SAMPLE_ROWS, Column, Table
from fracgui.formats.tables.table_options import SEPARATORS

_BULK_ROWS = 5_000
_PETREL_TYPE = re.compile(r"^(REAL|FLOAT|DOUBLE|INT|INTEGER|STRING|BOOL|DATE)\s+(?=\S)")


def read_delimited(source: Source, text: str, names: Sequence[str] = ()) -> Table:
    """The table in `text`. `names` are those the format gives, in place of a header."""
    rows, lines, comments = records(text)
    if not rows:
        raise source.error("It holds no data.", "Check that this is the right file.")
    separator = source.options.separator or guess_separator(source, rows[:SAMPLE_ROWS])
    head = [split(row, separator) for row in rows[:SAMPLE_ROWS]]
    if max(map(len, head)) > MAX_COLUMNS:
        raise source.error(
            f"It has more than {MAX_COLUMNS:,} columns.", "Export only the columns that are needed."
        )
    header, start = _listed_names(rows[:SAMPLE_ROWS])
    titles: list[str] = []
    if header:
        names = names or header
    else:
        header, start = find_header(source, head, lines[:SAMPLE_ROWS])
        titles = [row for row, cells in zip(rows[:start], head, strict=False) if cells != header]
    if start >= len(head):
        raise source.no_data()
    if header and not names and separator == "space" and len(header) != len(head[start]):
        header = _aligned_header(source, rows, head, header, start)
    if not header and source.options.header_row != 0:
        stated = source.options.header_row
        above = [c for at, c in comments.items() if at < lines[start] and stated in (None, at)]
        splitters = [partial(split, separator=name) for name in (separator, "space", "comma")]
        header = names_in_comments(above, splitters, head[start])
    names = names or header
    rows, lines = rows[start:], lines[start:]
    for line, comment in comments.items():
        row = split(comment, separator) if line >= lines[0] - 1 else []
        if len(row) == len(head[start]) and sum(map(is_number, row)) > 1:
            source.warn(f"Rows marked as comments were skipped, the first on line {line}.")
            break
    if not text.endswith("\n") and is_cut(source, [split(row, separator) for row in rows[-6:]]):
        source.warn_cut_off(lines.pop())
        rows.pop()

    columns = _bulk(source, rows, separator, head[start:]) if len(rows) > _BULK_ROWS else None
    if columns is None or len(columns) < len(names):
        cells = [split(row, separator) for row in rows]
        if separator == "space":
            cells = _with_blank_fields(rows, _joined_names(rows, cells, len(names)))
        columns, lines = to_columns(source, names, cells, lines, padded=separator != "space")
    names = (*names, *[""] * (len(columns) - len(names)))
    return Table(source, "columns", names, columns, np.array(lines), (*comments.values(), *titles))


def _listed_names(rows: Sequence[str]) -> tuple[list[str], int]:
    """Petrel lists one name to a line, some after their type. Also where the data start."""
    bare = [row.strip(" \t,;") for row in rows]
    if "BEGIN HEADER" not in bare or "END HEADER" not in bare:
        return [], 0
    end = bare.index("END HEADER")
    listed = bare[bare.index("BEGIN HEADER") + 1 : end]
    return [_PETREL_TYPE.sub("", name).split(",")[-1].strip() for name in listed], end + 1


def _aligned(row: str) -> list[str]:
    return re.split(r"\s{2,}|\t", row.strip())


def _aligned_header(
    source: Source, rows: Sequence[str], head: Sequence[Row], header: list[str], start: int
) -> list[str]:
    """Names with spaces in them can be told apart only where wider gaps part the columns."""
    names = _aligned(rows[head.index(header)]) if header in head else header
    if len(names) in (len(head[start]), len(_aligned(rows[start]))) and len(names) > 1:
        return names
    if not all(map(is_number, head[start])):
        return header
    source.warn(f"The line {quoted(' '.join(header))} does not fit the columns, and was skipped.")
    return []


def _joined_names(rows: Sequence[str], cells: list[list[str]], width: int) -> list[list[str]]:
    """Mend rows that are too long because a name has spaces in it."""
    for at, row in enumerate(cells):
        extra = len(row) - width
        if width and extra > 0 and len(aligned := _aligned(rows[at])) == width:
            cells[at] = aligned
        elif width and extra > 0 and not any(map(is_number, row[: extra + 1])):
            cells[at] = [" ".join(row[: extra + 1]), *row[extra + 1 :]]
    return cells


def _with_blank_fields(rows: Sequence[str], cells: list[list[str]]) -> list[list[str]]:
    """In columns of fixed width, a position that is written once leaves blanks below it."""
    width = len(cells[0])
    full = 0
    for at, own in enumerate(cells):
        if len(own) == width:
            full = at
        elif len(own) < width and rows[at][:1].isspace():
            above, spans = (
                [m.span() for m in re.finditer(r"\S+", rows[n].expandtabs())] for n in (full, at)
            )
            under = zip(above[-len(spans) :], spans, strict=False)
            if len(above) == width and all(a[0] < b[1] and b[0] < a[1] for a, b in under):
                cells[at] = [""] * (width - len(own)) + own
    return cells


def is_cut(source: Source, last_rows: Sequence[Row]) -> bool:
    """Whether an unfinished last line falls short of a layout that those before it share."""
    if len(last_rows) < 3 or not all(last_rows) or not any(map(is_number, last_rows[-1])):
        return False
    *before, last = last_rows
    if len({len(row) for row in before}) == 1 and len(last) < len(before[0]):
        return True
    ends, end = [row[-1].strip() for row in before], last[-1].strip()
    if len(set(map(len, ends))) > 1 or len(end) >= len(ends[0]) or not all(map(is_number, ends)):
        return False
    if (
        len(before) == 5
        and all(re.search(r"[.,]\d\d", cell) for cell in ends)
        and not re.search(r"[.,]\d", end)
    ):
        return True
    source.warn(f"The last value, {quoted(end)}, is shorter than those above. It may be cut off.")
    return False


def _bulk(
    source: Source, rows: list[str], separator: str, head: Sequence[Row]
) -> tuple[Column, ...] | None:
    """NumPy's parser, many times faster, for a long table with nothing odd in it."""
    columns = list(zip(*head, strict=False))
    # Beside decimal commas a point marks thousands, even if none shows in the first rows.
    points = "comma" not in (source.options.decimal, *map(decimal_mark, columns))
    plain = [
        points and all(is_number(cell) and "," not in cell for cell in column) for column in columns
    ]
    fields = [(str(at), float if numeric else object) for at, numeric in enumerate(plain)]
    delimiter = None if separator == "space" else SEPARATORS[separator]
    try:
        parsed = np.loadtxt(
            rows, fields, comments=None, delimiter=delimiter, quotechar='"', ndmin=1
        )
    except ValueError:
        return None
    if len(parsed) != len(rows):  # a stray quote swallowed lines
        return None
    return tuple(parsed[name] if kind is float else parsed[name].tolist() for name, kind in fields)
