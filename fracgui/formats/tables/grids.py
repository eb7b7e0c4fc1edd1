"""ZMAP+, Irap classic and CPS-3 files. A grid becomes a table with a row for each defined node."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats
from fracgui.errors import InputError
from fracgui.formats.tables.delimited import read_delimited
from fracgui.formats.tables.numerals import to_number
from fracgui.formats.tables.source import MAX_ROWS, Source, quoted
from fracgui.formats.tables.table import HUGE, IRAP_NULL, Table, is_null

_IRAP_HEADER_VALUES = 19
_ZMAP_HEADER = re.compile(r"^[ \t]*@([^\n]*)\n(.*?)^[ \t]*@[^\n]*$", re.MULTILINE | re.DOTALL)


def read_zmap(source: Source, text: str) -> Table:
    """A grid, whose columns run from north to south, or points with their fields listed."""
    found = _ZMAP_HEADER.search(text)
    if found is None:
        raise _bad_header(source, "ZMAP+")
    header = [line for line in found[2].split("\n") if line.strip() and line.strip()[0] != "!"]
    line = text.count("\n", 0, found.end()) + 1
    comments = tuple(re.findall(r"(?m)^[ \t]*!(.*)", text[: found.end()]))
    body = re.sub(r"(?m)^[ \t]*(!|\+(?![\d.])).*", "", text[found.end() :])
    if not re.search(r",\s*GRID", found[1], re.IGNORECASE):
        names = [field.split(",")[0].strip() for field in header]
        table = read_delimited(source, "\n" * (line - 1) + body, names)
        return replace(table, format="zmap", comments=comments)

    try:
        width, null, null_text, decimals = [cell.strip() for cell in header[0].split(",")[:4]]
        rows, columns, west, east, south, north = (
            _finite(cell) for cell in re.split(r"[\s,]+", " ".join(header[1:]).strip())[:6]
        )
        field_width, implied = int(width), int(decimals or 0)
    except (ValueError, IndexError):
        raise _bad_header(source, "ZMAP+") from None
    shape = _shape(source, "ZMAP+", columns, rows)
    if null_text and to_number(null_text, "point") is None:
        body = body.replace(null_text, "nan".rjust(len(null_text)))
    cells = body.split()
    if len(cells) < math.prod(shape) and field_width > 0:  # full fields touch their neighbours
        fields = [
            row[at : at + field_width]
            for row in map(str.rstrip, body.split("\n"))
            for at in range(0, len(row), field_width)
        ]
        cells = fields if len(fields) == math.prod(shape) else cells
    z = _values(source, cells, shape, body)
    for marker in (to_number(null, "point"), to_number(null_text, "point")):
        if marker is not None and abs(marker) < HUGE:
            z[is_null(z, marker)] = np.nan
    if implied and "." not in body:
        source.warn(
            f"The values have no decimal point and were read as whole numbers, although the "
            f"header allows for {implied} decimals."
        )
    x, y = np.meshgrid(
        np.linspace(west, east, shape[0]), np.linspace(north, south, shape[1]), indexing="ij"
    )
    return replace(grid_nodes(source, "zmap", x, y, z, line), comments=comments)


def read_irap(source: Source, text: str) -> Table:
    """A grid whose rows run along x, turned anticlockwise about a stated point."""
    cells = text.split()
    try:
        header = [_finite(cell) for cell in cells[:_IRAP_HEADER_VALUES]]
        _, rows, dx, dy, west, _, south, _, columns, angle, pivot_x, pivot_y = header[:12]
    except ValueError:
        raise _bad_header(source, "Irap") from None
    shape = _shape(source, "Irap", rows, columns)
    z = _values(source, cells[_IRAP_HEADER_VALUES:], shape, text)
    z[z >= IRAP_NULL] = np.nan
    u, v = np.meshgrid(
        west - pivot_x + dx * np.arange(shape[1]), south - pivot_y + dy * np.arange(shape[0])
    )
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return grid_nodes(
        source, "irap", pivot_x + cos * u - sin * v, pivot_y + sin * u + cos * v, z, 5
    )


def read_cps3_grid(source: Source, text: str) -> Table:
    """A grid whose columns run from north to south, as in ZMAP+."""
    cards = dict(re.findall(r"(?m)^[ \t]*(FS[A-Z]{4})\b(.*)", text[:20_000]))
    try:
        null = float(cards["FSASCI"].split()[-1])
        west, east, south, north = map(_finite, cards["FSLIMI"].split()[:4])
        rows, columns = map(_finite, cards["FSNROW"].split()[:2])
    except (KeyError, IndexError, ValueError):
        raise _bad_header(source, "CPS-3") from None
    shape = _shape(source, "CPS-3", columns, rows)
    body = re.sub(r"(?m)^[ \t]*(FS[A-Z]{4}|->|!).*", "", text)
    z = _values(source, body.split(), shape, body)
    z[is_null(z, null)] = np.nan
    x, y = np.meshgrid(
        np.linspace(west, east, shape[0]), np.linspace(north, south, shape[1]), indexing="ij"
    )
    comments = tuple(re.findall(r"(?m)^[ \t]*(?:->|!)(.*)", text[:20_000]))
    return replace(grid_nodes(source, "cps3", x, y, z, len(cards) + 1), comments=comments)


def _finite(cell: str) -> float:
    value = float(cell)
    if not abs(value) < HUGE:
        raise ValueError(cell)
    return value


def _bad_header(source: Source, format: str) -> InputError:
    return source.error(f"Its {format} header is incomplete or damaged.", "Export it again.")


def _shape(source: Source, format: str, slow: float, fast: float) -> tuple[int, int]:
    if min(slow, fast) < 1 or slow % 1 or fast % 1:
        raise _bad_header(source, format)
    source.check_count(slow * fast, MAX_ROWS, "nodes by its header")
    return int(slow), int(fast)


def _values(source: Source, cells: list[str], shape: tuple[int, int], text: str) -> Floats:
    if len(cells) != math.prod(shape):
        raise source.error(
            f"Its header promises {math.prod(shape):,} values, but it holds {len(cells):,}.",
            "Export or copy it again.",
        )
    if not text[-1].isspace() and len(cells) > 2:
        *before, last = (len(cell.partition(".")[2]) for cell in cells[-6:])
        if len(set(before)) == 1 and last < before[0]:
            raise source.error("It stops in the middle of its last value.", "Copy it again.")
    try:
        return np.array(cells, float).reshape(shape)
    except ValueError:
        values = [to_number(cell, "point") for cell in cells]
    if None in values:
        raise source.error(
            f"The grid holds {quoted(cells[values.index(None)])}, which is not a number.",
            "Export it again.",
        )
    return np.array(values, float).reshape(shape)


def grid_nodes(
    source: Source,
    format: str,
    x: Floats,
    y: Floats,
    z: Floats,
    line: int,
    names: Sequence[str] = "xyz",
) -> Table:
    """A row for each node that has a value."""
    defined = np.abs(z) < HUGE
    if not defined.any():
        raise source.error("Every node of the grid is null.", "Export a surface that has values.")
    columns = {name: values[defined] for name, values in zip(names, (x, y, z), strict=True)}
    return Table.of_format(source, format, columns, np.full(int(defined.sum()), line))
