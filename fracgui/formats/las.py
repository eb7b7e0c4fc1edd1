"""Sonic and density logs from a LAS file or a table."""

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from fracgui.arrays import Floats
from fracgui.formats.curves import Curve, read_curves
from fracgui.formats.reading import Reading
from fracgui.formats.tables.numerals import to_number
from fracgui.formats.tables.source import Source, counted, quoted
from fracgui.formats.tables.table import HUGE, USUAL_NULLS
from fracgui.formats.tables.table_options import GUESS_ALL, UNUSED, TableOptions
from fracgui.survey.grid import FOOT_M, METRES_PER
from fracgui.survey.wells import DepthReference, ElasticLog

_MNEMONICS = {
    "depth": "TVD TVDSS SSTVD DEPT DEPTH MD",
    "vp": "VP PVEL VELP PWAVE VEL DT DTC DTCO DTP DT4P DTCOMP AC SONIC",
    "vs": "VS SVEL VELS SWAVE DTS DTSM DTSH DT4S DTSHEAR ACS",
    "density": "RHOB RHOZ RHO DEN DENS DENSITY ZDEN",
}
_REFERENCES: dict[str, DepthReference] = {"TVD": "tvd", "TVDSS": "tvdss", "SSTVD": "tvdss"}
_POSITIONS = (("XCOORD", "YCOORD"), ("XWELL", "YWELL"), ("X", "Y"), ("EAST", "NORTH"))
_DATUMS = ("EREF", "EKB", "KB", "EDF")
_CALLED = {"depth": "depth", "vp": "P-wave", "vs": "S-wave", "density": "density"}
#: Units without punctuation. A velocity is the factor times the value, or over a slowness.
_LENGTHS = {"m": 1.0, "f": FOOT_M, "ft": FOOT_M, "feet": FOOT_M}
_SPEEDS = {"ms": 1.0, "kms": 1000.0, "fts": FOOT_M, "fs": FOOT_M, "kfts": 1000 * FOOT_M}
_SLOWNESSES = {"usm": 1e6, "usf": 1e6 * FOOT_M, "usft": 1e6 * FOOT_M}
_DENSITIES = {"gcc": 1e3, "gc3": 1e3, "gcm3": 1e3, "gmcc": 1e3, "kgm3": 1.0, "km3": 1.0}
_POSSIBLE = {"vp": (300.0, 9000.0), "vs": (50.0, 5500.0), "density": (900.0, 6000.0)}


@dataclass(frozen=True, eq=False)
class WellLog:
    """A log, with what its header says of its well. None is not given."""

    curves: ElasticLog
    reference: DepthReference  # of its depths
    well: str = ""
    xy: tuple[float, float] | None = None
    datum_m: float | None = None  # the height of zero depth above sea level


def read_las(path: str | PathLike[str], options: TableOptions = GUESS_ALL) -> Reading[ElasticLog]:
    """The elastic curves of a LAS file, or of a table with units in or below its names."""
    source = Source(Path(path), options)
    return source.reading(read_log(source).curves)


def read_log(source: Source) -> WellLog:
    """As `read_las`, with the well's name, position and datum."""
    curves, header = read_curves(source)
    chosen = {role: _choose(source, curves, role) for role in _MNEMONICS}
    if chosen["vp"] is None:
        raise source.question(
            "No curve was recognised as P-wave velocity or slowness.",
            "Say which curve holds it.",
            "columns.vp",
            [curve.mnemonic for curve in curves],
        )
    index = curves[0] if chosen["depth"] is None else chosen["depth"]
    metres = METRES_PER.get(source.options.depth_unit or "") or _metres(index)
    if metres is None:
        raise source.error(
            f"The curve {index.mnemonic} has the unit {quoted(index.unit)}, so it is no depth.",
            "Give the depth curve the unit M or FT, or state the depth unit.",
        )
    depth_m = _values(source, index) * metres
    if index is not curves[0] and _runs_against(depth_m, _values(source, curves[0])):
        source.warn(f"{index.mnemonic} falls with depth, so it was read as an elevation.")
        depth_m = -depth_m
    vp, vs, density = (
        None if (curve := chosen[role]) is None else _in_si(source, curve, role)
        for role in _POSSIBLE
    )
    assert vp is not None
    rows = np.flatnonzero(np.isfinite(depth_m) & np.isfinite(vp))
    rows = rows[np.unique(depth_m[rows], return_index=True)[1]]
    if len(rows) < 2:
        raise source.error("The P-wave curve has no values.", "Choose another curve or log.")
    vs, density = (
        None if values is None or np.isnan(values[rows]).all() else values[rows]
        for values in (vs, density)
    )
    if vs is not None and (bad := int(np.count_nonzero(vs**2 > 0.75 * vp[rows] ** 2))):
        source.warn(f"Vs is too high for Vp, as in no real rock, at {counted(bad, 'sample')}.")
    name = header.get("WELL")
    return WellLog(
        ElasticLog(depth_m[rows], vp[rows], vs, density),
        _REFERENCES.get(_stem(index.mnemonic.upper()), "md"),
        str(name.data).strip() if name else "",
        _position(source, header),
        _datum_m(header, metres),
    )


def _runs_against(depth_m: Floats, along_hole: Floats) -> bool:
    """Whether a vertical depth is negative downwards. A well that climbs stays positive."""
    known = np.isfinite(depth_m) & np.isfinite(along_hole)
    depth_m = depth_m[known][np.argsort(np.abs(along_hole[known]))]
    return bool(len(depth_m) and depth_m[-1] < min(depth_m[0], 0))


def _position(source: Source, header: dict[str, Curve]) -> tuple[float, float] | None:
    for names in _POSITIONS:
        xy = np.array([[_header_number(header.get(name)) for name in names]])
        if np.isfinite(xy).all() and xy.any():
            x, y = source.frame.place(source.path, xy, False, source)[0].tolist()
            return x, y
    return None


def _datum_m(header: dict[str, Curve], usual_m: float) -> float | None:
    for name in _DATUMS:
        if np.isfinite(value := _header_number(header.get(name))):
            return value * (_metres(header[name]) or usual_m)
    return None


def _header_number(item: Curve | None) -> float:
    value = to_number(str(item.data), "point") if item else None
    return np.nan if value is None or value in USUAL_NULLS else value


def _metres(curve: Curve) -> float | None:
    return _LENGTHS.get(re.sub(r"met(er|re)s?", "m", _unit(curve)))


def _is_usable(curve: Curve, role: str, curves: list[Curve]) -> bool:
    """False for an empty curve, a depth that covers little of the log, or a VS in metres."""
    filled = [
        np.count_nonzero(np.isfinite(v) & ~np.isin(v, USUAL_NULLS))
        for v in map(_numbers, (curve, curves[0]))
    ]
    if role == "depth":
        return bool(filled[0] > 0.5 * filled[1])
    return bool(filled[0]) and _metres(curve) is None


def _numbers(curve: Curve) -> Floats:
    try:
        return np.array(curve.data, float)
    except ValueError:  # reported if the curve is chosen
        return np.zeros(len(curve.data))


def _choose(source: Source, curves: list[Curve], role: str) -> Curve | None:
    names = [curve.mnemonic.upper() for curve in curves]
    wanted = source.options.columns.get(role, "").upper()
    if wanted in (UNUSED.upper(), "0"):
        return None
    if wanted:
        for labels in ([str(at + 1) for at in range(len(names))], names):
            if wanted in labels:
                return curves[labels.index(wanted)]
        raise source.question(
            f"It has no curve {quoted(wanted)}.",
            "Choose one of its curves.",
            f"columns.{role}",
            names,
        )
    named = [
        curve
        for labels in (names, list(map(_stem, names)))
        for mnemonic in _MNEMONICS[role].split()
        for curve, label in zip(curves, labels, strict=True)
        if label == mnemonic
    ]
    chosen = next((curve for curve in named if _is_usable(curve, role, curves)), None)
    if chosen is not None:
        source.guess(f"columns.{role}", chosen.mnemonic, "by its name")
    return chosen or (named[0] if named and role == "vp" else None)


def _stem(name: str) -> str:
    """DT for DT:1 or DT_EDIT, but DTS for DT_S."""
    first, *rest = re.split(r"[:_]", name)
    joined = first + "".join(rest[:1])
    return joined if joined in [*" ".join(_MNEMONICS.values()).split(), "VPVS", "VSVP"] else first


def _unit(curve: Curve) -> str:
    unit = curve.unit.lower().replace("µ", "u").replace("μ", "u").replace("³", "3")
    unit = re.sub(r"micro", "u", re.sub(r"sec(onds?)?", "s", unit)).replace("feet", "ft")
    return re.sub(r"[^a-z0-9]|per|(?<=[smft])p(?=[smf])", "", unit.replace("foot", "ft"))


def _values(source: Source, curve: Curve) -> Floats:
    try:
        values = np.array(curve.data, float)
    except ValueError:
        raise source.error(
            f"The curve {curve.mnemonic} holds text among its numbers.", "Export the log again."
        ) from None
    return np.where(np.isin(values, USUAL_NULLS) | ~(np.abs(values) < HUGE), np.nan, values)


def _in_si(source: Source, curve: Curve, role: str) -> Floats:
    values, unit = _values(source, curve), _unit(curve)
    values[values < 1e-6] = np.nan
    logged = int(np.isfinite(values).sum())
    if not logged:
        return values
    if role == "density":  # its two units lie a thousand apart, so the values tell them
        values = values * _DENSITIES.get(unit, 1e3 if np.nanmedian(values) < 50 else 1.0)
    elif unit in _SPEEDS:
        values = values * _SPEEDS[unit]
    elif unit in _SLOWNESSES:
        values = _SLOWNESSES[unit] / values
    else:
        raise source.error(
            f"The {_CALLED[role]} curve {curve.mnemonic} has the unknown unit "
            f"{quoted(curve.unit)}.",
            "In the ~Curve section, give it one of M/S, KM/S, FT/S, US/M and US/F.",
        )
    low, high = _POSSIBLE[role]
    impossible = (values < low) | (values > high)
    if 2 * impossible.sum() > logged:
        raise source.error(
            f"In the unit {quoted(curve.unit)}, most of {curve.mnemonic} is impossible for rock.",
            "Correct its unit in the ~Curve section, or choose another curve.",
        )
    if impossible.any():
        source.warn(
            f"Left out {counted(int(impossible.sum()), 'sample')} of {curve.mnemonic} that no "
            "rock could give."
        )
    return np.where(impossible, np.nan, values)
