"""Velocity functions as processing systems list them: HANDVEL, SU and CDP=/TIME=/VEL=."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fracgui.formats.tables.names import rank
from fracgui.formats.tables.numerals import is_number, to_number
from fracgui.formats.tables.source import Source, counted, quoted
from fracgui.formats.tables.table import Table
from fracgui.formats.tables.unnamed import LARGEST_LINE

_CARD_FIELD = 8
_KEYWORD = re.compile(r"([A-Za-z_]\w*)\s*=\s*([^\s=]+?)[,;]?(?=\s|$|[A-Za-z_]{2,}\s*=)")
_SU_LIST = re.compile(r"\b(cdp|tnmo|vnmo)\s*=\s*((?:[^\s,]+\s*,\s*)*[^\s,]*)", re.IGNORECASE)


def read_handvel(source: Source, text: str) -> Table:
    """A card with the CDP (or the inline and crossline), then pairs of time and velocity."""
    functions: list[tuple[list[str], list[tuple[str, int]]]] = []
    for number, line in _lines(text):
        if card := re.match(r"\s*\*?(?:HANDVEL|VFUNC)(.*)", line, re.IGNORECASE):
            functions.append((_fields(card[1]), []))
        elif functions and line.strip()[0] != "*" and line.strip().upper() != "END":
            functions[-1][1].extend((cell, number) for cell in _fields(line))
    keys = _card_keys(source, [key for key, _ in functions])
    columns: dict[str, list[str]] = {name: [] for name in (*keys, "time", "velocity")}
    lines = []
    for key, cells in functions:
        if not key or len(cells) % 2:
            where = f"ends on line {cells[-1][1]}" if cells else "has no picks"
            raise source.error(
                f"The function that {where} lacks its location, a time or a velocity.",
                "Complete that function, or remove it.",
            )
        for (time, number), (velocity, _) in zip(cells[::2], cells[1::2], strict=True):
            for name, cell in zip(columns, (*key[: len(keys)], time, velocity), strict=True):
                columns[name].append(cell)
            lines.append(number)
    return _table(source, text, "handvel", columns, lines)


def _card_keys(source: Source, cards: list[list[str]]) -> tuple[str, ...]:
    """What the numbers on the cards are: a CDP or two line numbers, and then perhaps X and Y."""
    count = min(map(len, cards), default=0)
    map_sized = [
        all(abs(to_number(card[at], "point") or 0) >= LARGEST_LINE for card in cards)
        for at in range(min(count, 4))
    ]
    keys: tuple[str, ...] = ("cdp",)
    if map_sized[:2] == [True, True] and map_sized[2:3] != [True]:
        keys = ("x", "y")
    elif map_sized[1:3] == [True, True]:
        keys = ("cdp", "x", "y")
    elif map_sized[2:] == [True, True]:
        keys = ("inline", "crossline", "x", "y")
    elif all(len(card) == 2 for card in cards):
        keys = ("inline", "crossline")
    if any(len(card) > len(keys) for card in cards):
        source.warn(f"Of the numbers on each card, only the first were read, as {', '.join(keys)}.")
    return keys


def read_su_lists(source: Source, text: str) -> Table:
    """The parameters of sunmo: one cdp list, and a tnmo and a vnmo list for each CDP in it."""
    text = re.sub(r"#.*|[\\\"']", " ", text)
    lists: dict[str, list[tuple[list[str], int]]] = {"cdp": [], "tnmo": [], "vnmo": []}
    line, position = 1, 0
    for found in _SU_LIST.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        lists[found[1].lower()].append(([cell.strip() for cell in found[2].split(",")], line))
    cdps = [cdp for cells, _ in lists["cdp"] for cdp in cells]
    times, velocities = lists["tnmo"], lists["vnmo"]
    if not times and len(velocities) == 1:  # a constant velocity needs no time
        times = [(["0"], line)]
    if not len(times) == len(velocities) == max(len(cdps), 1):
        raise source.error(
            f"It has {counted(len(cdps), 'CDP')}, {counted(len(times), 'tnmo list')} and "
            f"{counted(len(velocities), 'vnmo list')}.",
            "Give one tnmo list and one vnmo list for each CDP.",
        )
    columns: dict[str, list[str]] = {"cdp": [], "tnmo (s)": [], "vnmo": []}
    lines = []
    for cdp, (time, _), (velocity, line) in zip(cdps or [""], times, velocities, strict=True):
        if len(time) != len(velocity):
            raise source.error(
                f"The vnmo list on line {line} has {counted(len(velocity), 'value')}, and its "
                f"tnmo list has {len(time)}.",
                "Give one velocity for each time.",
            )
        columns["cdp"] += [cdp] * len(time)
        columns["tnmo (s)"] += time
        columns["vnmo"] += velocity
        lines += [line] * len(time)
    if not cdps:
        del columns["cdp"]
    return _table(source, text, "su", columns, lines)


def read_keywords(source: Source, text: str) -> Table:
    """KEY=value pairs. A location holds until the next; each velocity needs a time of its own."""
    state: dict[str, str] = {}
    roles: dict[str, str | None] = {}
    rows: list[dict[str, str]] = []
    lines = []
    for number, line in _lines(text):
        pairs = _KEYWORD.findall(line)
        for key, _ in pairs:
            if key not in roles:
                roles[key] = _role(key)
        pick = {roles[key] for key, _ in pairs} & {"time", "velocity"}
        if len(pick) == 1 or (rows and not pairs) or (rows and not all(roles[k] for k, _ in pairs)):
            raise source.error(
                f"Line {number} is neither a location nor a time with its velocity: "
                f"{quoted(line)}.",
                "Correct that line, or remove it.",
            )
        pending = set()
        for key, value in pairs:
            if role := roles[key]:
                state[key if role == "velocity" else role] = value
                pending.add(role)
            if pending >= {"time", "velocity"}:
                rows.append(dict(state))
                lines.append(number)
                pending.clear()
    columns = {name: [row.get(name, "") for row in rows] for name in state}
    return _table(source, text, "keywords", columns, lines)


def _table(
    source: Source, text: str, format: str, columns: dict[str, list[str]], lines: list[int]
) -> Table:
    table = Table.of_format(source, format, columns, lines)
    table = replace(table, comments=tuple(re.findall(r"(?m)^[ \t]*[#!*](.*)", text[:20_000])))
    for cells in columns.values():
        last = cells[-1]
        if (
            len(cells) > 1
            and last
            and text.endswith(last)
            and len(last) < len(cells[-2].split(".")[0])
        ):
            source.warn(f"The last value, {quoted(last)}, is short. It may be cut off.")
    return table


def _role(key: str) -> str | None:
    roles = ("cdp", "inline", "crossline", "x", "y", "time", "velocity")
    return next((role for role in roles if rank(key, "velocity", role) is not None), None)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip()[:1] not in "#!":
            yield number, line


def _fields(line: str) -> list[str]:
    """Split at blanks or commas, or every eight characters where full fields touch."""
    cells = line.replace(",", " ").split()
    if any(len(cell) > _CARD_FIELD and cell.count(".") != 1 for cell in cells):
        fixed = [line[at : at + _CARD_FIELD].strip() for at in range(0, len(line), _CARD_FIELD)]
        if all(is_number(cell) for cell in fixed if cell):
            return [cell for cell in fixed if cell]
    return cells
