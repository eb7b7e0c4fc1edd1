"""Adding up what several files say, well by well."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fracgui.arrays import Bools, Floats
from fracgui.formats.map_frame import MapFrame
from fracgui.formats.tables.source import Source, quoted
from fracgui.formats.wells.record import Depths, WellRecord
from fracgui.survey.trajectory import VERTICAL, Trajectory
from fracgui.survey.wells import Checkshots, ElasticLog, ImagePicks, Well

Part = tuple[Source, WellRecord]

_SAME_HEAD_M = 25.0  # about a bin
_NOUNS = {"datum_m": "datum", "delta": "δ", "trajectory": "deviation survey", "head_xy": "position"}


def merge_wells(
    files: Sequence[tuple[Source, Sequence[WellRecord]]], frame: MapFrame
) -> tuple[Well, ...]:
    """The wells that have a position. Each file's `Source` is told what concerns it.

    Names match whatever their case and punctuation. Where two files give the same thing, the
    first holds.
    """
    groups: dict[tuple[str, ...], list[Part]] = {}
    known = [record.name for _, records in files for record in records if record.name]
    for source, records in files:
        for record in records:
            name = _name_of(source, record, len(records), known)
            key = name_key(name)
            # One table may use a name at several positions, and those are separate wells.
            while key in groups and (record.unnamed or groups[key][-1][0] is source):
                key += ("",)
            groups.setdefault(key, []).append((source, replace(record, name=name)))
    stated = (source.options.seismic_datum_m for source, _ in files)
    seismic_datum_m = next((value for value in stated if value is not None), None)
    wells = (_merged(parts, frame, seismic_datum_m) for parts in groups.values())
    return tuple(well for well in wells if well is not None)


def name_key(name: str) -> tuple[str, ...]:
    """The runs of letters and of digits in a name: equal for W-1, w 1 and W_1."""
    return tuple(re.findall(r"\d+|[^\W\d_]+", name.casefold())) or (name,)


def _name_of(source: Source, record: WellRecord, count: int, known: list[str]) -> str:
    """As the user says, or the file, or else the well that the file's own name mentions."""
    if source.options.well and count == 1:
        return source.options.well
    if record.name:
        return record.name
    stem = f" {' '.join(name_key(source.path.stem))} "
    names = [name for name in known if f" {' '.join(name_key(name))} " in stem]
    if names:
        source.guess("well", name := max(names, key=len), "the file's name mentions it")
        return name
    if record.head_xy is None and len({name_key(name) for name in known}) == 1:
        source.warn(f"It names no well, and was given to the only one, {quoted(known[0])}.")
        return known[0]
    return source.path.stem


def _first(parts: list[Part], field: str) -> Part | None:
    """The first part that gives `field`. Later ones that disagree with it get a warning."""
    given = [part for part in parts if getattr(part[1], field) not in (None, "")]
    if field in ("head_xy", "trajectory"):
        given = [part for part in given if not part[1].placed_downhole] or given[:1]
    for source, record in given[1:]:
        mine, first = getattr(record, field), getattr(given[0][1], field)
        if field == "head_xy":
            apart_m = np.subtract(mine, first) * source.frame.metres_per_unit
            differs = bool(np.hypot(*apart_m) > _SAME_HEAD_M)
        else:
            differs = abs(mine - first) > 0.5 if field == "datum_m" else mine != first
        if differs:
            source.warn(
                f"The {_NOUNS.get(field, field)} of {quoted(record.name)} is taken from "
                f"{given[0][0].path.name}, which gives another."
            )
    return given[0] if given else None


def _value(parts: list[Part], field: str) -> Any:
    part = _first(parts, field)
    return part and getattr(part[1], field)


def _merged(parts: list[Part], frame: MapFrame, seismic_datum_m: float | None) -> Well | None:
    name, head_xy = parts[0][1].name, _value(parts, "head_xy")
    if head_xy is None:
        for source, _ in parts:
            source.warn(
                f"No file gives the position of {quoted(name)}, so it is left out. Add a wells "
                "table, or set the name of the well that this file belongs to."
            )
        return None
    above_sea_m = _value(parts, "datum_m")
    well = Well(
        name,
        head_xy[0],
        head_xy[1],
        datum_m=(above_sea_m or 0.0) - (seismic_datum_m or 0.0),
        delta=_value(parts, "delta"),
        production=_value(parts, "production"),
        group=_value(parts, "group") or "",
    )
    for source, record in parts:
        if record.picks or record.tops or record.log or record.checkshots or record.trajectory:
            _note_datums(source, above_sea_m, seismic_datum_m)
    well = replace(well, trajectory=_trajectory(parts, well, frame, above_sea_m or 0.0))
    converter = _DepthConverter(well, above_sea_m or 0.0)
    tops = [
        (top, float(md_m))
        for _, record in parts
        if record.tops
        for top, md_m in zip(record.tops[1], converter.measured(record.tops[0]), strict=True)
        if np.isfinite(md_m)
    ]
    checkshots, log = _value(parts, "checkshots"), _value(parts, "log")
    well = replace(
        well,
        tops=tuple(sorted(tops, key=lambda top: top[1])),
        checkshots=checkshots and converter.checkshots(*checkshots),
        log=log and converter.log(Depths(log[0], log[1].depth_m), log[1]),
    )
    return _with_strikes(well, parts, converter, frame)


def _note_datums(source: Source, above_sea_m: float | None, seismic_datum_m: float | None) -> None:
    if seismic_datum_m is None:
        reason = "sea level is usual"
        if above_sea_m is None:
            reason += "; with no datum of their own, the wells' depths start there too"
        source.guess("seismic_datum_m", 0, reason)
    elif above_sea_m is None and seismic_datum_m:
        source.warn("A well has no datum, so its depths start at sea level. Add a KB column.")


def _turn_deg(part: Part, well: Well, frame: MapFrame) -> float:
    """What to add to the azimuths of a file to start them at grid north."""
    source, record = part
    turn_deg = frame.true_north_deg(well.x, well.y) if record.true_north else 0.0
    if record.true_north and source.options.north is None:
        source.guess("north", "true", "the file says so")
    if turn_deg is None:
        source.warn(
            "Its azimuths start at true north, and without the survey's coordinate system they "
            "are used as they are. Grid north may be up to about 3° away."
        )
    return turn_deg or 0.0


def _trajectory(parts: list[Part], well: Well, frame: MapFrame, above_sea_m: float) -> Trajectory:
    if (part := _first(parts, "trajectory")) is None:
        return VERTICAL
    record = part[1]
    assert record.trajectory is not None
    if not record.placed_downhole:
        return record.trajectory.turned(_turn_deg(part, well, frame))
    east, north = np.subtract(record.head_xy or 0, (well.x, well.y)) * frame.metres_per_unit
    down = above_sea_m if record.path_below_sea else 0.0
    return replace(
        record.trajectory, offset_m=record.trajectory.offset_m + np.array([east, north, down])
    )


def _with_strikes(
    well: Well, parts: list[Part], converter: "_DepthConverter", frame: MapFrame
) -> Well:
    logs: list[ImagePicks] = []
    listed: list[float] = []
    for source, record in parts:
        turn_deg = (
            _turn_deg((source, record), well, frame) if record.picks or record.strikes_deg else 0
        )
        listed += [(strike + turn_deg) % 180 for strike in record.strikes_deg]
        if record.picks:
            depths, picks = record.picks
            logs.append(
                replace(
                    picks,
                    md_m=converter.measured(depths),
                    strike_deg=(picks.strike_deg + turn_deg) % 180,
                    dip_azimuth_deg=(picks.dip_azimuth_deg + turn_deg) % 360,
                )
            )
    if not logs:
        return replace(well, strikes_deg=tuple(listed))
    for source, record in parts:
        if record.strikes_deg:
            source.warn(f"The image-log picks of {quoted(well.name)} replace its strikes here.")
    picks = ImagePicks.joined(logs)
    return replace(well, picks=picks, strikes_deg=tuple(picks.strike_deg[picks.counts].tolist()))


class _DepthConverter:
    """Converts one well's depths from whatever a file measures them in."""

    def __init__(self, well: Well, above_sea_m: float) -> None:
        self._well, self._above_sea_m = well, above_sea_m

    def _tvd_m(self, depths: Depths) -> Floats:
        if depths.reference == "md":
            return self._well.trajectory.offsets_at(depths.values_m)[:, 2]
        return depths.values_m + (self._above_sea_m if depths.reference == "tvdss" else 0.0)

    def measured(self, depths: Depths) -> Floats:
        if depths.reference == "md":
            return depths.values_m
        return self._well.trajectory.md_at(self._tvd_m(depths))

    def _descending(self, depths: Depths) -> tuple[Floats, Bools]:
        """Depths below the seismic datum, and which lie deeper than all before them."""
        depth_m = self._tvd_m(depths) - self._well.datum_m
        return depth_m, depth_m > np.r_[-np.inf, np.maximum.accumulate(depth_m)[:-1] + 1e-6]

    def checkshots(self, depths: Depths, time_ms: Floats) -> Checkshots | None:
        depth_m, kept = self._descending(depths)
        kept &= time_ms > np.r_[-np.inf, np.maximum.accumulate(time_ms)[:-1]]
        return Checkshots(depth_m[kept], time_ms[kept]) if kept.any() else None

    def log(self, depths: Depths, log: ElasticLog) -> ElasticLog | None:
        depth_m, kept = self._descending(depths)
        vs, density = (None if v is None else v[kept] for v in (log.vs_m_s, log.density_kg_m3))
        return ElasticLog(depth_m[kept], log.vp_m_s[kept], vs, density) if kept.sum() > 1 else None
