"""Fracture directions and image-log picks, and which of the picks count."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.formats.tables.names import rank, words
from fracgui.formats.tables.numerals import is_missing, is_number, tidy, to_number
from fracgui.formats.tables.source import Source, counted, quoted
from fracgui.formats.tables.table import USUAL_NULLS, Table
from fracgui.formats.wells.columns import WellColumns
from fracgui.formats.wells.record import Depths, WellRecord
from fracgui.survey.geometry import concatenated_ranges
from fracgui.survey.gridding import principal_axes
from fracgui.survey.trajectory import Trajectory
from fracgui.survey.wells import ImagePicks, PickKind

#: The methods model vertical fractures, and flatter ones add little azimuthal anisotropy.
MIN_DIP_DEG = 60.0
_SAME_PLACE_M = 1.0
_QUADRANT = re.compile(r"([NS])\s*(\d+(?:[.,]\d+)?)\s*([EW])", re.IGNORECASE)
#: In order: an induced fracture is no natural one, and a bed-bound fracture is no bedding.
_KIND_WORDS: dict[PickKind, str] = {
    "breakout": r"break ?out|\b(bo|bko|brk)\b",
    "induced": r"induc|drill(?!\w* enh)|\b(dif|ditf|dtf|ind)s?\b|tensile|petal|cent(er|re) ?line",
    "fracture": r"frac|joint|vein|fault|fissure|kluft",
    "bedding": r"bed|lamin|foreset|layer|strat|sediment|foliat|stylol|erosi|unconf|scour|trunc"
    r"|boundary|contact|horizon\b|shale|sand|slump|band|schicht",
}


def pick_kind(label: str) -> PickKind | None:
    """What the name of a pick type says that it is; None if it says nothing."""
    said = " ".join(words(label))
    return next((kind for kind, pattern in _KIND_WORDS.items() if re.search(pattern, said)), None)


class PickRows:
    """The directions in a table. A row may hold several, and then gives a pick for each."""

    def __init__(self, columns: WellColumns) -> None:
        self._columns = columns
        table, source = columns.table, columns.table.source
        strikes = _directions(table, _strike_columns(columns), 360)
        # A correction that was added to a log's azimuths can take them past 360°.
        dipping = [columns.roles["dip_azimuth"]] if "dip_azimuth" in columns else []
        towards = _directions(table, dipping, 720)
        found = [
            (row, *pair)
            for row, (own, azimuths) in enumerate(zip(strikes, towards, strict=True))
            for pair in _paired(own, azimuths)
        ]
        rows, strike_deg, azimuth_deg = np.array(found, float).reshape(-1, 3).T
        self.rows = rows.astype(np.intp)
        self._first = np.searchsorted(self.rows, np.arange(len(table) + 1))  # pick of each row
        if skewed := np.count_nonzero(np.abs((azimuth_deg - strike_deg) % 180 - 90) > 10):
            source.warn(
                f"In {counted(int(skewed), 'row')} the strike is not at right angles to the dip "
                "azimuth. The strike is used."
            )
        self.true_north, turn_deg = False, 0.0
        if found:
            self.true_north, turn_deg = columns.north(
                "strike" if "strike" in columns else "dip_azimuth"
            )
        dip_deg = columns.values("dip")[self.rows]
        if (impossible := (dip_deg < 0) | (dip_deg > 90)).any():
            at = impossible.argmax()
            raise source.error(
                f"Line {table.lines[self.rows[at]]} has a dip of {dip_deg[at]:g}°.",
                "Give dips from 0 to 90, or check which columns hold the dip and its azimuth.",
            )
        label = np.array(table.labels(columns.roles.get("type")), object)[self.rows]
        kinds = {each: pick_kind(each) or "fracture" for each in set(label)}
        kind = np.array([kinds[each] for each in label], object)
        self.depths = columns.depths("md", "tvdss", "tvd") if found else None
        lost = self.rows[np.isnan(self.depths.values_m[self.rows])] if self.depths else []
        if "dip" in columns and len(lost):
            source.warn(
                f"There is no depth for {counted(len(lost), 'pick')}, the first on line "
                f"{table.lines[lost[0]]}, so no tie uses them."
            )
        self.picks = ImagePicks(
            np.full(len(rows), np.nan),
            (strike_deg + turn_deg) % 180,
            dip_deg,
            (azimuth_deg + turn_deg) % 360,
            label,
            kind,
            _natural_fractures(source, label.tolist(), kinds, dip_deg),
        )

    def add_to(self, record: WellRecord, rows: Ints, xy: Floats) -> WellRecord:
        """`record` with the picks of `rows`. `xy` is the position of every row of the table."""
        chosen = concatenated_ranges(self._first[rows], self._first[rows + 1] - self._first[rows])
        picks, rows = self.picks.take(chosen), self.rows[chosen]
        if not len(rows):
            return record
        record = replace(record, true_north=self.true_north)
        depths = self.depths and Depths(self.depths.reference, self.depths.values_m[rows])
        scale = self._columns.table.source.frame.metres_per_unit
        from_head_m = (xy[rows] - (record.head_xy or np.nan)) * scale
        if np.any(np.abs(from_head_m) > _SAME_PLACE_M):
            vertical = self._columns.depths("tvdss", "tvd")
            depths, path = self._along_points(rows, from_head_m, depths, vertical)
            below_sea = vertical is not None and vertical.reference == "tvdss"
            record = replace(
                record, trajectory=path, placed_downhole=True, path_below_sea=below_sea
            )
        elif not self._is_log(depths):
            return replace(record, strikes_deg=tuple(picks.strike_deg.tolist()))
        return replace(record, picks=(depths or Depths("md", picks.md_m), picks))

    def _is_log(self, depths: Depths | None) -> bool:
        """False for a well's listed strikes, beside which one depth may be its total depth."""
        if "dip" in self._columns or "type" in self._columns:
            return True
        return depths is not None and len(np.unique(depths.values_m)) > 1

    def _along_points(
        self, rows: Ints, from_head_m: Floats, depths: Depths | None, vertical: Depths | None
    ) -> tuple[Depths, Trajectory | None]:
        """The path through picks that have positions of their own, and their depths along it."""
        points_m = np.column_stack(
            [from_head_m, vertical.values_m[rows] if vertical else np.full(len(rows), np.nan)]
        )
        placed = np.isfinite(from_head_m).all(axis=1)
        if depths is None or depths.reference != "md":
            xy_m = from_head_m[placed]
            along_m = xy_m @ principal_axes(xy_m - xy_m.mean(axis=0))[0]
            forwards = np.sign(along_m[-1] - along_m[0] or 1)  # as the table lists them
            order = np.flatnonzero(placed)[np.argsort(along_m * forwards)]
            steps_m = np.linalg.norm(np.nan_to_num(np.diff(points_m[order], axis=0)), axis=1)
            depths = Depths("md", np.full(len(rows), np.nan))
            depths.values_m[order] = np.r_[0.0, np.cumsum(steps_m)]
            self._columns.table.source.warn(
                "Picks have positions but no measured depth, so it is counted from the first pick."
            )
        placed &= np.isfinite(depths.values_m)
        md_m, first = np.unique(depths.values_m[placed], return_index=True)
        points_m = points_m[placed][first]
        return depths, Trajectory.from_points(md_m, points_m) if len(md_m) > 1 else None


def read_picks(columns: WellColumns) -> list[WellRecord]:
    """A record for each well of a table of image-log picks."""
    picks, xy, records = PickRows(columns), columns.xy(), []
    table = columns.table
    if not len(picks.rows):
        raise table.source.error("No pick has a direction.", "Check which columns hold them.")
    table.source.warn_left_out(np.delete(table.lines, picks.rows), "pick", "without a direction")
    for record, rows in columns.wells():
        placed = xy[rows][np.isfinite(xy[rows]).all(axis=1)]
        if record.head_xy is None and len(placed):
            record = replace(record, head_xy=tuple(placed[0].tolist()), placed_downhole=True)
        records.append(picks.add_to(record, rows, xy))
    return records


def _paired(strikes: list[float], dip_azimuths: list[float]) -> list[tuple[float, float]]:
    """Strike and dip azimuth of each plane in a row. Strike is dip azimuth − 90°."""
    if not strikes:
        return [(azimuth - 90, azimuth) for azimuth in dip_azimuths]
    if len(strikes) != len(dip_azimuths):
        dip_azimuths = [np.nan] * len(strikes)
    return list(zip(strikes, dip_azimuths, strict=True))


def _natural_fractures(
    source: Source, labels: list[str], kinds: dict[str, PickKind], dip_deg: Floats
) -> Bools:
    """Which picks count as natural fractures."""
    options, tally = source.options, Counter(labels)
    chosen = {label for label, kind in kinds.items() if kind == "fracture"}
    if options.pick_types is not None:
        wanted = {each.strip().casefold() for each in re.split("[,;]", options.pick_types)}
        chosen = {label for label in tally if label.casefold() in wanted}
        if unknown := sorted(wanted - {label.casefold() for label in tally} - {"", "none"}):
            raise source.question(
                f"It has no picks of the type {quoted(unknown[0])}.",
                "List the types that count, with commas between them.",
                "pick_types",
                list(tally)[:100],
            )
    elif any(tally):
        listed = ", ".join(label for label in tally if label in chosen and label)
        if tally[""]:
            source.warn(f"Picks with no type count as fractures ({tally['']:,}).")
        others = [f"{quoted(label)} ({n:,})" for label, n in tally.items() if label not in chosen]
        reason = f"left out: {', '.join(others[:8])}" if others else "no type is bedding or induced"
        source.guess("pick_types", listed or "none", reason)
    by_type = np.array([label in chosen for label in labels], bool)
    least_deg = MIN_DIP_DEG if options.min_dip_deg is None else options.min_dip_deg
    low = by_type & (dip_deg < least_deg)
    if low.any() and options.min_dip_deg is None:
        source.warn(
            f"Of {counted(int(by_type.sum()), 'fracture')}, the {np.count_nonzero(low):,} that dip "
            f"less than {least_deg:g}° do not count."
        )
    return np.asarray(by_type & ~low)


def _strike_columns(columns: WellColumns) -> list[int]:
    table, stated = columns.table, "strike" in columns.table.source.options.columns
    if "strike" not in columns:
        if not stated and "dip_azimuth" not in columns:
            for name in table.names:
                if set(words(name)) & {"azimuth", "azi", "orientation", "direction"}:
                    table.source.warn(
                        f"Column {quoted(name)} was not used. If it is the fracture strike, "
                        "assign it."
                    )
        return []
    used = [columns.roles["strike"]]
    if not stated:  # strike 1, strike 2 and so on
        fits = [rank(name, "wells", "strike") for name in table.names]
        used = [at for at, fit in enumerate(fits) if fit == fits[used[0]]]
    if len(used) > 1:
        listed = ", ".join(table.label(at) for at in used)
        table.source.warn(f"Strikes were read from all of the columns {listed}.")
    return used


def _directions(table: Table, used: list[int], largest: float) -> list[list[float]]:
    """For each row, the directions in all of the columns `used`."""
    directions: list[list[float]] = [[] for _ in range(len(table))]
    for column in used:
        decimal = table.decimal(column)
        for row, cell in enumerate(table.texts(column)):
            angles = _angles(tidy(cell), decimal, table.source.options.null, largest)
            if angles is None:
                raise table.source.error(
                    f"Line {table.lines[row]} has {quoted(cell)} in column {table.label(column)}, "
                    "which is not a direction.",
                    "Write degrees from north, up to 360, or a bearing such as N45E.",
                )
            directions[row] += angles
            if any(angle > 360 for angle in angles):
                table.source.warn(f"Column {table.label(column)} runs past 360°, and is wrapped.")
    return directions


def _angles(cell: str, decimal: str, null: float | None, largest: float) -> list[float] | None:
    """The directions in a cell, which may list several. 045/80 is refused: 80 may be a dip."""
    if is_missing(cell):
        return []
    cell = _QUADRANT.sub(lambda found: "".join(found.groups()), cell)
    listed_by = r"[\s;|]+|,\s+" if decimal == "comma" or is_number(cell) else r"[\s;|,]+"
    angles = []
    for part in re.split(listed_by, cell.strip(";| ")):
        bearing = _QUADRANT.fullmatch(part)
        angle = to_number(bearing[2] if bearing else part, decimal)
        if angle is not None and (angle in (null, *USUAL_NULLS) or math.isnan(angle)):
            continue
        if angle is None or abs(angle) > (90 if bearing else largest):
            return None
        quadrant = (bearing[1] + bearing[3]).upper() if bearing else "NE"
        angles.append({"NE": angle, "SE": 180 - angle, "SW": 180 + angle, "NW": -angle}[quadrant])
    return angles
