"""From text to lines, and from lines to cells."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress

from fracgui.formats.tables.header import known_names
from fracgui.formats.tables.numerals import is_number
from fracgui.formats.tables.source import Source
from fracgui.formats.tables.table_options import SEPARATORS

_COMMENT = re.compile(r"[#!@%]+|//+|\*+(?=\s|$)")
_END_MARKS = {"EOB", "EOD", "EOF", "END"}
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^()\[\]]*[)\]](?!\S))?)')  # a unit stays attached
_RUN_TOGETHER = re.compile(r"[-+\d.,]*\d\s+[-+\d][-+\d.,eE\s]*")


def records(text: str) -> tuple[list[str], list[int], dict[int, str]]:
    """The lines that hold cells, their numbers, and the comments by line number."""
    physical = text.split("\n")
    if '"' in text:
        _join_quoted(physical)
    rows: list[str] = []
    lines, comments = [], {}
    for number, line in enumerate(physical, 1):
        if not line[:1].isdigit():
            bare = line.strip(' \t\f\xa0,;|"')
            if not bare or bare in _END_MARKS or bare.startswith("sep="):
                continue
            if _COMMENT.match(bare) and not _is_record(bare, rows):
                comments[number] = _COMMENT.sub("", line.strip(), count=1).strip(" ")
                continue
        rows.append(line)
        lines.append(number)
    return rows, lines, comments


def _is_record(line: str, rows_above: Sequence[str]) -> bool:
    """A well called #3 is no comment, and nor is a header whose first column is called #."""
    if re.match(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)", line):  # a spreadsheet's error
        return True
    if re.match(r"#\d+[^\s,;]*[,;\t]", line):
        return bool(rows_above) and not rows_above[-1].lstrip()[:1].isdigit()
    return bool(re.match(r"#[,;]\s*\w", line))


def _join_quoted(lines: list[str]) -> None:
    """Bring a quoted cell with line breaks onto its first line, and blank the others."""
    for at, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line):
            for last in range(at + 1, min(at + 10, len(lines))):
                if '"' in lines[last]:
                    if re.match(r'[^"]*"([,;\t|]|$)', lines[last]):
                        lines[at : last + 1] = [" ".join(lines[at : last + 1])] + [""] * (last - at)
                    break


def split(row: str, separator: str) -> list[str]:
    if separator == "space":
        if '"' in row or "(" in row or "[" in row:
            return [inside or word for inside, word in _WORD.findall(row)]
        return row.split()
    if '"' in row:
        with suppress(csv.Error):
            return next(csv.reader([row], delimiter=SEPARATORS[separator], skipinitialspace=True))
    return row.split(SEPARATORS[separator])


def guess_separator(source: Source, rows: Sequence[str]) -> str:
    """The one that yields most numbers. Spaces also occur inside cells, so they come last."""
    top, rows = rows[:20], rows[-100:]
    cells = {name: [cell for row in rows for cell in split(row, name)] for name in SEPARATORS}
    numbers = {name: sum(map(is_number, cells[name])) for name in SEPARATORS}
    marks = [name for name in SEPARATORS if name != "space" and len(cells[name]) > len(rows)]
    # A decimal comma yields numbers too, but splits no row of names into as many cells.
    headed = [name for name in marks if _has_header(top, rows[-1], name)]
    best = max(
        headed or marks, key=lambda name: (numbers[name], -len(cells[name])), default="space"
    )
    run_together = sum(
        bool(_RUN_TOGETHER.fullmatch(cell.strip())) and (best == "comma" or not is_number(cell))
        for cell in cells[best]
    )
    if (
        not _has_header(top, rows[-1], best)
        and numbers["space"] >= numbers[best]
        and (2 * run_together >= len(rows) or 2 * numbers[best] < min(len(rows), numbers["space"]))
    ):
        best = "space"
    source.guess("separator", best, "it splits the lines into numbers")
    return best


def _has_header(top: Sequence[str], last: str, separator: str) -> bool:
    width = len(split(last, separator))
    return any(
        len(names) == width and not any(map(is_number, names)) and known_names(names)
        for names in (split(row, separator) for row in top)
    )
