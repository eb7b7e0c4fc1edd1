"""What all kinds of well table share: names, depths, positions, the datum and north."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.formats.tables.names import stated_length_unit, words
from fracgui.formats.tables.positions import read_xy
from fracgui.formats.tables.source import quoted
from fracgui.formats.tables.table import USUAL_NULLS, Table
from fracgui.formats.tables.vertical import vertical_label
from fracgui.formats.wells.record import Depths, WellRecord
from fracgui.survey.grid import METRES_PER
from fracgui.survey.wells import DepthReference

_DEEPEST_HOLE_M = 16_000.0  # the longest wells drilled measure about 15 km
_NUMBER = r"\s*[:=,;\t]\s*([-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?)(?![\d,]\d)(.*)"
#: Lines above the table, as Petrel and directional drillers write them.
_HEADER_LINES = {
    "name": re.compile(r"well(?:bore)?(?:[ _]?name)?\s*[:=,;\t]\s*([^,;\t]*[^,;\s])", re.I),
    "x": re.compile(rf"(?:well ?head|surface) (?:x|east)[^:=,;\t]*{_NUMBER}", re.I),
    "y": re.compile(rf"(?:well ?head|surface) (?:y|north)[^:=,;\t]*{_NUMBER}", re.I),
    "datum": re.compile(rf"((?:well )?(?:datum|r?kb|kelly)\b(?:[^:=(]|\(.*?\))*?){_NUMBER}", re.I),
}
_NORTH = re.compile(r"\b(?:north|azimuth) ref\w* (?:is )?(grid|true|magnetic)|\b(\w+) north\b")
_NORTH_WORDS = {"gn": "grid", "tn": "true", "mn": "magnetic", "mag": "magnetic"}
_NORTH_WORDS |= {word: word for word in ("grid", "true", "magnetic")}


@dataclass(frozen=True, eq=False)
class WellColumns:
    """A table with the column of each role."""

    table: Table
    roles: Mapping[str, int]

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def name_of(self, role: str) -> str:
        return self.table.names[self.roles[role]]

    def values(self, role: str) -> Floats:
        """(rows,), all NaN if the table has no such column."""
        if role not in self:
            return np.full(len(self.table), np.nan)
        return self.table.measurements(self.roles[role])

    def xy(self) -> Floats:
        """(rows, 2) on the survey's map."""
        if "x" not in self or "y" not in self:
            return np.full((len(self.table), 2), np.nan)
        return read_xy(self.table, self.roles, USUAL_NULLS)

    def metres(self, role: str) -> Floats:
        """A column of lengths. One with no unit shares that of the table's other depths."""
        values, source = self.values(role), self.table.source
        if np.isnan(values).all():
            return values
        depths = [self.name_of(each) for each in (role, "md", "tvd", "tvdss") if each in self]
        said = [source.options.depth_unit, *(stated_length_unit(name) for name in depths)]
        said.append(vertical_label(source, "depth", self.table.comments, "depth").unit)
        unit, largest = next(filter(None, said), None), np.nanmax(np.abs(values))
        if unit is None:
            in_feet = source.frame.metres_per_unit[1] == METRES_PER["ft"]
            unit = "ft" if in_feet or largest > _DEEPEST_HOLE_M else "m"
            source.guess("depth_unit", unit, "the file gives no unit")
            if unit == "ft":
                source.warn("Its depths have no unit. They were read as feet.")
        if largest * METRES_PER[unit] > _DEEPEST_HOLE_M:
            raise source.error(
                f"Column {quoted(self.name_of(role))} reaches {largest:,.0f} {unit}, which is "
                "more than any well does.",
                "Check the depth unit, and the column.",
            )
        return values * METRES_PER[unit]

    def depths(self, *order: DepthReference) -> Depths | None:
        """From the first column in `order` that has values. Elevations are turned over."""
        for reference in order:
            values = self.metres(reference)
            if np.isnan(values).all():
                continue
            source = self.table.source
            negative = bool(np.count_nonzero(values < 0) > np.count_nonzero(values > 0))
            if reference == "tvdss" and source.options.time_sign:
                negative = source.options.time_sign == "negative"
            elif negative:
                source.guess("time_sign", "negative", f"{self.name_of(reference)} is below zero")
            if not negative:
                return Depths(reference, values)
            measured = reference == "md" and bool({"md", "measured"} & {*words(self.name_of("md"))})
            return Depths("md" if measured else "tvdss", 0.0 - values)
        return None

    def wells(self) -> list[tuple[WellRecord, Ints]]:
        """What is said of each well's head, and its rows. A name holds for the rows below it."""
        header, datum_m = self.header(), self.metres("datum")
        rows: dict[str, list[int]] = {}
        name = ""
        for row, label in enumerate(self.table.labels(self.roles.get("name"))):
            name = label or name
            rows.setdefault(name or header.name, []).append(row)
        if len(rows) > 1:
            header = WellRecord()
        found = []
        for name, own in rows.items():
            datum = next((float(v) for v in datum_m[own] if np.isfinite(v)), header.datum_m)
            found.append((WellRecord(name, header.head_xy, datum), np.array(own)))
        return found

    def header(self) -> WellRecord:
        """The name, head and datum that lines above the table give."""
        source = self.table.source
        found = {
            key: match
            for comment in reversed(self.table.comments[:200])
            for key, pattern in _HEADER_LINES.items()
            if (match := pattern.match(comment.strip()))
        }
        head_xy = datum_m = None
        if "x" in found and "y" in found:
            xy = np.array([[float(found[key][1]) for key in "xy"]])
            x, y = source.frame.place(source.path, xy, False, source)[0].tolist()
            head_xy = x, y
        if datum := found.get("datum"):
            own = stated_length_unit(f"{datum[1]} {datum[3][:12]}")
            depth_name = self.name_of("md") if "md" in self else "depth"
            usual = vertical_label(source, depth_name, self.table.comments, "depth")
            unit = own or source.options.depth_unit or usual.unit
            datum_m = float(datum[2]) * METRES_PER.get(unit or "m", 1.0)
        return WellRecord(
            found["name"][1].strip("'\"") if "name" in found else "", head_xy, datum_m
        )

    def north(self, role: str) -> tuple[bool, float]:
        """Whether the azimuths of a column start at true north, and the degrees to add to them."""
        source = self.table.source
        options = source.options
        if options.grid_correction_deg is not None:
            return False, options.grid_correction_deg
        said = [options.north or "", *words(self.name_of(role))]
        for comment in self.table.comments[:200]:
            line = " ".join(words(comment))
            if re.search(r"azim|north ref", line):
                said += ["".join(groups) for groups in _NORTH.findall(line)]
        north = next((_NORTH_WORDS[word] for word in said if word in _NORTH_WORDS), None)
        if north == "magnetic":
            raise source.question(
                "Its azimuths start at magnetic north, which moves from year to year.",
                "Give the degrees to add to them to get grid north.",
                "grid_correction_deg",
            )
        if north is None:
            source.guess("north", "grid", "the file does not say")
        return north == "true", 0.0
