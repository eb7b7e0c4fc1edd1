"""Polylines with a heading row before the points of each: Surfer's BLN and CPS-3."""

import re

from fracgui.formats.tables.numerals import is_number
from fracgui.formats.tables.source import Source
from fracgui.formats.tables.table import Table

#: The number of points, and optionally a flag and a name.
_BLN_HEAD = re.compile(r'\s*([1-9]\d{0,6})(?:[\s,]+[01])?(?:[\s,]+"([^"]*)".*|[\s,]*)')


def is_bln(source: Source, head: str) -> bool:
    """By the ending, or by a count that is followed by so many points and then another count."""
    lines = [line for line in head.split("\n") if line.strip()]
    if not lines or not (first := _BLN_HEAD.fullmatch(lines[0])):
        return False
    count = int(first[1])
    if source.path.suffix.lower() == ".bln":
        return True
    ends = len(lines) == count + 1 or any(map(_BLN_HEAD.fullmatch, lines[count + 1 : count + 2]))
    return count > 1 and ends and not any(map(_BLN_HEAD.fullmatch, lines[1 : count + 1]))


def read_bln(source: Source, text: str) -> Table:
    """Each polyline begins with its number of points."""
    points = _Points(source, "bln")
    left = 0
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and left:
            points.add(number, line)
            left -= 1
        elif line.strip():
            if (head := _BLN_HEAD.fullmatch(line)) is None:
                raise source.bad_line("bln", number, line)
            points.begin(head[2] or "")
            left = int(head[1])
    if left:
        raise source.error("Its last line has fewer points than it promises.", "Copy it again.")
    return points.table()


def read_cps3_lines(source: Source, text: str) -> Table:
    """Each polyline begins with an arrow and its number or name."""
    points = _Points(source, "cps3")
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("->"):
            name = line[2:].strip(' "')
            points.begin("" if name.isdigit() else name)
        elif line[:1] not in "!#" and not re.match(r"F[A-Z]{5}\b", line):
            points.add(number, line)
    return points.table()


class _Points:
    def __init__(self, source: Source, format: str) -> None:
        self._source, self._format = source, format
        self._rows: list[tuple[str, ...]] = []
        self._lines: list[int] = []
        self._name, self._segment = "", 0

    def begin(self, name: str) -> None:
        self._name, self._segment = name, self._segment + 1

    def add(self, number: int, line: str) -> None:
        cells = line.replace(",", " ").split()
        if len(cells) < 2 or not all(map(is_number, cells[:3])):
            raise self._source.bad_line(self._format, number, line)
        self._rows.append((*[*cells, ""][:3], self._name, str(self._segment)))
        self._lines.append(number)

    def table(self) -> Table:
        names = ("x", "y", "z", "name", "segment")
        columns = dict(zip(names, zip(*self._rows, strict=True), strict=False))
        return Table.of_format(self._source, self._format, columns, self._lines)
