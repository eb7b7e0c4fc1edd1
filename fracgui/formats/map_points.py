"""Maps as points for other programs: a shapefile of ticks, and horizon attributes as text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.formats.crs import parse_crs

#: The files that make up a shapefile, and the indexes that a GIS adds to it.
SHAPEFILE_PARTS = ".shx", ".dbf", ".cpg", ".prj", ".qpj", ".qix", ".sbn", ".sbx"
UNDEFINED = -999

_FIELD_LETTERS, _TEXT_BYTES, _DIGITS = 10, 254, 12
_UNIT_SUFFIX = re.compile(r"_(deg|m_s|ms|m|hz)$")
_SPELT_OUT = {"°": "deg", "±": "+/-", "×": "x", "−": "-", "–": "-", "δ": "delta", "σ": " sigma"}
_SPELT_OUT |= {"Δ": "d_", "γ": "gamma", "ε": "epsilon", "α": "alpha", "β": "beta", "ρ": "rho"}


def ascii_line(text: str) -> str:
    """For a comment in a format that knows no encoding."""
    plain = unicodedata.normalize("NFKD", text.translate(str.maketrans(_SPELT_OUT)))
    letters = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return " ".join(letters.split()).encode("ascii", "replace").decode()[:200]


def field_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct dBASE name for each. A long one loses its unit, then ends of its longest words."""
    short: dict[str, str] = {}
    for name in names:
        words = (name if len(name) <= _FIELD_LETTERS else _UNIT_SUFFIX.sub("", name)).split("_")
        while len("_".join(words)) > _FIELD_LETTERS:
            longest = words.index(max(words, key=len))
            words[longest] = words[longest][:-1]
            words = [word for word in words if word]
        stem = field = "_".join(words)
        copy = 1
        while field in short.values():
            copy += 1
            field = f"{stem[: _FIELD_LETTERS - len(str(copy))]}{copy}"
        short[name] = field
    return short


def write_ticks(
    path: Path, ends: Floats, fields: Mapping[str, Floats | Ints | Sequence[str]], crs: str | None
) -> None:
    """A line for each of the (n, 2, 2) `ends`, with a value from every field."""
    import shapefile

    with (
        path.open("w+b") as shp,
        path.with_suffix(".shx").open("w+b") as shx,
        path.with_suffix(".dbf").open("w+b") as dbf,
        shapefile.Writer(shp=shp, shx=shx, dbf=dbf, shapeType=shapefile.POLYLINE) as writer,
    ):
        columns = []
        for name, field in field_names(fields).items():
            kind, width, decimals, cells = _dbase_field(fields[name])
            writer.field(field, kind, width, decimals)
            columns.append(cells)
        for line, *record in zip(ends.tolist(), *columns, strict=True):
            writer.line([line])
            writer.record(*record)
    path.with_suffix(".cpg").write_text("UTF-8", "ascii")
    if crs:
        path.with_suffix(".prj").write_text(parse_crs(crs).to_wkt(version="WKT1_ESRI"), "utf-8")


def _dbase_field(values: Floats | Ints | Sequence[str]) -> tuple[str, int, int, Sequence[object]]:
    if not isinstance(values, np.ndarray):
        texts = [text.encode()[:_TEXT_BYTES].decode(errors="ignore") for text in values]
        return "C", max([1, *(len(text.encode()) for text in texts)]), 0, texts
    if values.dtype.kind in "iu":
        return "N", 11, 0, values.tolist()
    # dBASE numbers have a fixed point, and amplitudes may be of any size.
    known = np.isfinite(values)
    whole = int(np.floor(np.log10(np.abs(values[known]).max(initial=0) or 1))) + 1
    decimals = int(np.clip(_DIGITS - whole, 1, 30))
    cells = [value if ok else None for value, ok in zip(values.tolist(), known, strict=True)]
    return "N", max(whole, 1) + decimals + 3, decimals, cells


def write_attributes(
    path: Path, xyz: Floats, attributes: Mapping[str, Floats | Ints], comments: Sequence[str]
) -> None:
    """Petrel's "points with attributes", whose plain columns OpendTect reads too."""
    kinds = {name: "INT" if v.dtype.kind in "iu" else "FLOAT" for name, v in attributes.items()}
    header = [
        "# Petrel Points with attributes",
        *(f"# {ascii_line(comment)}" for comment in (*comments, f"Undefined value: {UNDEFINED}")),
        *("VERSION 1", "BEGIN HEADER", "X", "Y", "Z"),
        *(f"{kind},{name}" for name, kind in kinds.items()),
        "END HEADER",
    ]
    table = np.column_stack([xyz, *attributes.values()])
    digits = ["%.12g", "%.12g", "%.7g", *("%d" if k == "INT" else "%.7g" for k in kinds.values())]
    with path.open("w", encoding="ascii", newline="\n") as file:
        table = np.where(np.isfinite(table), table, UNDEFINED)
        np.savetxt(file, table, digits, header="\n".join(header), comments="")
