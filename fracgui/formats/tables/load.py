"""Recognise a file's format from its content, and turn it into a table."""

import re
from collections.abc import Callable
from dataclasses import replace

from fracgui.formats.tables.delimited import read_delimited
from fracgui.formats.tables.exports import read_charisma, read_iesx
from fracgui.formats.tables.grids import read_cps3_grid, read_irap, read_zmap
from fracgui.formats.tables.polylines import is_bln, read_bln, read_cps3_lines
from fracgui.formats.tables.rasters import read_raster
from fracgui.formats.tables.shapes import read_shapefile
from fracgui.formats.tables.source import Source
from fracgui.formats.tables.streaming import read_streaming
from fracgui.formats.tables.table import SAMPLE_ROWS, Table
from fracgui.formats.tables.velocity_lists import read_handvel, read_keywords, read_su_lists
from fracgui.formats.tables.workbook import read_workbook

HEAD_BYTES = 400_000
STREAMED_FROM_BYTES = 4_000_000
_SIGNATURE_BYTES = 20_000


def _read_cps3(source: Source, text: str) -> Table:
    is_grid = "FSASCI" in text[:_SIGNATURE_BYTES]
    return read_cps3_grid(source, text) if is_grid else read_cps3_lines(source, text)


_READERS: dict[str, Callable[[Source, str], Table]] = {
    "columns": read_delimited,
    "charisma": read_charisma,
    "iesx": read_iesx,
    "zmap": read_zmap,
    "irap": read_irap,
    "cps3": _read_cps3,
    "bln": read_bln,
    "handvel": read_handvel,
    "su": read_su_lists,
    "keywords": read_keywords,
}
_SIGNATURES = {
    "irap": r"\A\s*-996\s+\d+\s",
    "cps3": r"^[ \t]*F[SF]ASCI\s",
    "zmap": r"^[ \t]*@[^\n,]*,[ \t]*(GRID|DATA|FALT|VERT|CNTR|POINT)\w*[ \t]*,",
    "iesx": r"^[ \t]*PROFILE\s.*\sTYPE\s+\d",
    "charisma": r"^[ \t]*INLINE[ \t]*(:[ \t]*-?\d+[ \t]+XLINE|-[ \t]*\d+[ \t]+\d)",
    "handvel": r"^[ \t]*\*?(HANDVEL|VFUNC)[ \t,]*\d",
    "su": r"^[^#\n]*\bvnmo[ \t]*=[ \t\"']*[\d.]",
    "keywords": r"^[^#\n]*\b(TIME|TWT|T)[ \t]*=[ \t]*[-\d.]+[ \t,;]*V\w*[ \t]*=",
}
#: Even a preview reads these whole, since their counts are checked against the header.
_READ_WHOLE = ("zmap", "irap", "cps3", "bln", "handvel", "su")
_EXPORT_AS_TABLE = "Export it as columns of text, or in another of the formats in the manual."
_REFUSED = {
    b"\xd0\xcf\x11\xe0": ("It is an old or protected Office file.", "Save it as xlsx or as CSV."),
    b"\x1f\x8b": ("It is compressed.", "Unpack it first."),
    b"\x00\x00\x00\x20\xff\xff\xfc\x1c": ("It is an Irap binary grid.", "Export it as Irap ASCII."),
    b"%PDF": ("It is a PDF document.", _EXPORT_AS_TABLE),
    b"\x89HDF": ("It is an HDF5 or netCDF-4 file.", _EXPORT_AS_TABLE),
    b"SQLite format": ("It is a GeoPackage or another database.", _EXPORT_AS_TABLE),
    b"roff-": ("It is a ROFF file.", _EXPORT_AS_TABLE),
}
#: Text that holds rows of numbers, but is no table.
_NOT_READ = {
    "a GOCAD object": r"\A\s*GOCAD\s",
    "a LAS log": r"(?mi)^[ \t]*~V(ersion)?\b",
    "an XML, KML or HTML document": r"(?i)\A\s*<(\?xml|!doctype|kml|html)",
    "a JSON document": r"\A\s*(\[\s*)?\{\s*\"",
    "a DXF drawing": r"\A\s*0\s*\n\s*SECTION\s*\n",
    "a reservoir grid for Eclipse": r"(?m)^(SPECGRID|ZCORN)\b",
    "a VTK file": r"\A# vtk DataFile",
    "an ER Mapper header": r"\A\s*DatasetHeader Begin",
    "a STORM grid": r"\A\s*(STORMGRID|storm_petro)",
    "a UKOOA or SPS navigation file": r"(?m)\AH0(0|100)\b.*\n(^H\d.*\n){3}",
    "an OpendTect project file": r"\AdTect V\d",
}


def load_table(source: Source, head_only: bool = False) -> Table:
    """With `head_only`, a long table may stop after the rows that guesses are made from."""
    magic = source.read_bytes(_SIGNATURE_BYTES)
    if magic.startswith(b"PK\x03\x04"):
        return read_workbook(source, 2 * SAMPLE_ROWS if head_only else None)
    if magic.startswith(b"\x00\x00\x27\x0a"):
        return read_shapefile(source)
    for start, (cause, remedy) in _REFUSED.items():
        if magic.startswith(start):
            raise source.error(cause, remedy)
    if source.options.format is None and (raster := read_raster(source, magic)) is not None:
        return raster

    long = (
        source.path.stat().st_size > STREAMED_FROM_BYTES and magic.isascii() and b"\0" not in magic
    )
    text = source.read_text(HEAD_BYTES if head_only or long else None)
    head = text[:_SIGNATURE_BYTES]
    if source.options.format is None and (raster := read_raster(source, head)) is not None:
        return raster
    format = source.options.format or _format(source, head)
    table = None
    if long and not head_only and format == "columns":
        table = read_streaming(read_delimited(source, text))
    if table is None:
        if (long and not head_only) or (head_only and format in _READ_WHOLE):
            text = source.read_text()
        table = _READERS[format](source, text)
    return _with_landmark_names(_with_openworks_names(table))


def _format(source: Source, head: str) -> str:
    for format, signature in _SIGNATURES.items():
        if re.search(signature, head, re.MULTILINE | re.IGNORECASE):
            source.guess("format", format, "its first lines are in that format")
            return format
    if is_bln(source, head):
        source.guess("format", "bln", "each line begins with its number of points")
        return "bln"
    for name, signature in _NOT_READ.items():
        if re.search(signature, head):
            raise source.error(f"It is {name}, which is not read.", _EXPORT_AS_TABLE)
    return "columns"


def _with_openworks_names(table: Table) -> Table:
    """OpenWorks names no columns, but its header says whether z is time or depth."""
    stated = {
        found[1].lower(): found[2].strip()
        for comment in table.comments[:200]
        if (found := re.fullmatch(r"(\w+?)_*->(.*)", comment))
    }
    domain = stated.get("horizon_data_domain", "").lower()
    if domain not in ("time", "depth") or any(table.names) or len(table.names) != 5:
        return table
    unit = stated.get("export_z_unit", "") if domain == "depth" else ""
    names = ("inline", "crossline", "x", "y", f"{domain} ({unit})" if unit else domain)
    return replace(table, names=names)


def _with_landmark_names(table: Table) -> Table:
    """Landmark's velocity files (AVF) name no columns, but give a function type such as TVrms."""
    header = "\n".join(table.comments[:200])
    stated = re.search(
        r"(?i)FUNCTION_TYPE\s*=\s*([TD])(Vint|Vrms|Vave|Vavg|Vstk|Vnmo|D|T)\b", header
    )
    if stated is None or any(table.names) or len(table.names) != 5:
        return table
    length = re.search(r"(?i)LINEAR_UNITS\s*=\s*(M|F)", header)
    unit = "" if length is None else "m" if length[1].upper() == "M" else "ft"
    names = {"T": "time", "D": f"depth {unit}"}
    velocity = stated[2] + (f" ({unit}/s)" if unit else "")
    last = (names[stated[1].upper()], names.get(stated[2].upper(), velocity))
    return replace(table, names=("function", "x", "y", *last))
