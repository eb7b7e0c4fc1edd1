"""A table of wells: position, and what was measured or produced there."""

import math

import numpy as np

from fracgui.arrays import Floats
from fracgui.formats.tables.names import bare
from fracgui.formats.tables.source import Source, counted
from fracgui.formats.tables.table import Table
from fracgui.formats.wells.columns import WellColumns
from fracgui.formats.wells.picks import PickRows, pick_kind
from fracgui.formats.wells.record import WellRecord


def read_well_table(columns: WellColumns) -> list[WellRecord]:
    """Rows with one name and position are one well; so are rows that repeat only the name.

    Fracture picks that share a name are one well too, each at its own position along it.
    """
    columns = _with_pick_types(columns)
    table, source = columns.table, columns.table.source
    names = table.labels(columns.roles.get("name"))
    spelling: dict[str, str] = {}  # Dry and dry are one group
    groups = [
        spelling.setdefault(g.casefold(), g) for g in table.labels(columns.roles.get("group"))
    ]
    xy, delta, production = columns.xy(), columns.values("delta"), columns.values("production")
    datum_m, picks = columns.metres("datum"), PickRows(columns)
    if "delta" in columns and "%" in columns.name_of("delta"):
        delta = delta / 100
    if np.any(np.abs(delta) > 1):
        source.warn("Some δ values exceed 1 in size. Thomsen's δ is a fraction, not a percentage.")

    wells = _joined_laterals(_rows_of_wells(table, names, *xy.T), set(picks.rows.tolist()), delta)
    records = []
    for number, (name, rows) in enumerate(wells, 1):
        record = WellRecord(
            name or f"Well {number}",
            tuple(xy[rows[0]].tolist()),
            _one_value(source, "datum", datum_m[rows]),
            delta=_one_value(source, "δ", delta[rows]),
            production=_one_value(source, "production", production[rows]),
            unnamed=not name,
            group=next((groups[row] for row in rows if groups[row]), ""),
        )
        records.append(picks.add_to(record, np.array(rows), xy))
    if shared := len(records) - len({record.name for record in records}):
        source.warn(f"A name is used again at another position in {counted(shared, 'case')}.")
    return records


def _with_pick_types(columns: WellColumns) -> WellColumns:
    """A column called Type or Class sorts picks, not wells, if its entries or the table say so."""
    table, roles = columns.table, dict(columns.roles)
    of_directions = "strike" in columns or "dip_azimuth" in columns
    if "group" in table.source.options.columns or "type" in columns or not of_directions:
        return columns
    for at, name in enumerate(table.names):
        if bare(name) in ("type", "class", "category") and roles.get("group", at) == at:
            kinds = {pick_kind(label) for label in set(table.labels(at))} - {None}
            of_a_log = "dip" in columns and ("md" in columns or kinds)
            if of_a_log or (len(kinds) > 1 and kinds & {"fracture", "induced"}):
                roles.pop("group", None)
                table.source.withdraw("columns.group")
                table.source.guess("columns.type", table.label(at), "it sorts the picks")
                return WellColumns(table, roles | {"type": at})
    return columns


def _joined_laterals(
    wells: list[tuple[str, list[int]]], picked: set[int], delta: Floats
) -> list[tuple[str, list[int]]]:
    """Positions that share a name and each hold a pick are one well, unless they differ in δ."""
    places: dict[str, list[list[int]]] = {}
    for name, rows in wells:
        places.setdefault(name, []).append(rows)
    joined = []
    for name, rows in wells:
        if not name or len(places[name]) == 1:
            joined.append((name, rows))
        elif rows is places[name][0]:
            every = [row for each in places[name] for row in each]
            one_delta = len(np.unique(delta[every][np.isfinite(delta[every])])) < 2
            if one_delta and sum(not picked.isdisjoint(each) for each in places[name]) > 1:
                joined.append((name, sorted(every)))
            else:
                joined += [(name, each) for each in places[name]]
    return joined


def _rows_of_wells(
    table: Table, names: list[str], x: Floats, y: Floats
) -> list[tuple[str, list[int]]]:
    wells: dict[tuple[str, float, float], list[int]] = {}
    latest: dict[str, list[int]] = {}
    above: list[int] | None = None
    unplaced = []
    for row, name in enumerate(names):
        if math.isfinite(x[row]) and math.isfinite(y[row]):
            above = latest[name] = wells.setdefault((name, x[row], y[row]), [])
        elif math.isfinite(x[row]) or math.isfinite(y[row]):
            above = None
        elif name:  # without one, the row carries on the well above, as merged cells do
            above = latest.get(name)
        if above is None:
            unplaced.append(row)
        else:
            above.append(row)
    if not wells:
        raise table.source.error("No well has a position.", "Check which columns hold X and Y.")
    table.source.warn_left_out(table.lines[unplaced], "row", "without a position")
    return [(name, rows) for (name, _, _), rows in wells.items()]


def _one_value(source: Source, quantity: str, values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    if np.ptp(known) == 0:
        return float(known[0])
    source.warn(f"Where the rows of one well differ in {quantity}, their mean is used.")
    return float(known.mean())
