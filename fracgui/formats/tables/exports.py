"""Horizons and fault sticks as Charisma and IESX write them."""

import re
from collections.abc import Sequence

from fracgui.formats.tables.numerals import is_number
from fracgui.formats.tables.source import Source
from fracgui.formats.tables.table import Table

_CHARISMA_PICK = re.compile(
    r"\s*INLINE\s*:?\s*(\S+)\s+XLINE\s*:?\s*(\S+)\s+(\S+)\s+(\S+)\s+(\S+)(?:\s.*)?", re.IGNORECASE
)
_CHARISMA_STICK = re.compile(
    r"\s*INLINE\s*-\s*\S+\s+\S+\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S.*?)\s+(\d+)\s*", re.IGNORECASE
)
_IESX_PROFILE = re.compile(r"PROFILE\s+(.*?)\s*TYPE\s+(\d+)")
# x and y, segment and colour (which may touch), time, then the trace and its line.
_IESX_PICK = re.compile(r"\s*(\S+)\s+(\S+)\s+(\d{1,3}?)\s*\d{1,3}\s+(-?[\d.]+(?:E[-+]\d+)?)(\s.*)")
_IESX_LINES = re.compile(r"\s*(\d+)\.0+\s.*\sI\s*(\d+)(?:\s.*)?")


def read_charisma(source: Source, text: str) -> Table:
    sticks = re.search(r"(?im)^\s*INLINE\s*-", text[:100_000]) is not None
    pattern = _CHARISMA_STICK if sticks else _CHARISMA_PICK
    names = ("x", "y", "z", "name", "stick") if sticks else ("inline", "crossline", "x", "y", "z")
    rows: list[Sequence[str]] = []
    lines = []
    for number, line in enumerate(_whole_lines(source, text), 1):
        if found := pattern.fullmatch(line):
            rows.append(found.groups())
            lines.append(number)
        elif line.strip()[:1] not in "#!" and (rows or "INLINE" in line.upper()):
            raise source.bad_line("Charisma", number, line)
    columns = dict(zip(names, zip(*rows, strict=True), strict=False))
    return Table.of_format(source, "charisma", columns, lines)


def read_iesx(source: Source, text: str) -> Table:
    """Card images. OpendTect puts attributes on a line of their own, and EOD before each pick."""
    name, unit = "", ""
    rows: list[Sequence[str]] = []
    lines = []
    for number, line in enumerate(_whole_lines(source, text), 1):
        line = line.removeprefix("EOD")
        if profile := _IESX_PROFILE.match(line.strip()):
            name, unit = profile[1], line.split()[-1].lower()
        elif line.strip()[:1] in "#!" or line.strip().startswith("SNAPPING"):
            continue
        elif (pick := _IESX_PICK.fullmatch(line)) and not line.startswith("\t"):
            x, y, segment, z, rest = pick.groups()
            trace = _IESX_LINES.fullmatch(rest)
            rows.append((name, x, y, z, segment, *((trace[2], trace[1]) if trace else ("", ""))))
            lines.append(number)
        elif not (line.startswith("\t") and all(map(is_number, line.split()))):
            raise source.bad_line("IESX", number, line)
    z_name = f"z ({unit})" if unit in ("ms", "s", "m", "ft") else "z"
    names = ("name", "x", "y", z_name, "segment", "inline", "crossline")
    columns = dict(zip(names, zip(*rows, strict=True), strict=False))
    if rows and not all(columns["inline"]):  # 2D lines
        del columns["inline"], columns["crossline"]
    return Table.of_format(source, "iesx", columns, lines)


def _whole_lines(source: Source, text: str) -> list[str]:
    """These formats have lines of one length, so a shorter last one was cut off."""
    lines = text.split("\n")
    last = lines[-1].rstrip()
    before = {len(line.rstrip()) for line in lines[-4:-1]}
    if last not in ("", "EOD") and len(before) == 1 and len(last) < min(before):
        source.warn_cut_off(len(lines))
        lines.pop()
    return lines
