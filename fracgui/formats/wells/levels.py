"""Formation tops and checkshots."""

from dataclasses import replace

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.formats.tables.source import counted
from fracgui.formats.tables.vertical import to_milliseconds, vertical_label
from fracgui.formats.wells.columns import WellColumns
from fracgui.formats.wells.record import Depths, WellRecord
from fracgui.survey.wells import DepthReference


def read_tops(columns: WellColumns) -> list[WellRecord]:
    """A record for each well of a table of formation tops."""
    names = np.array(columns.table.labels(columns.roles["top"]), object)
    depths = _depths(columns, "md", "tvdss", "tvd")
    return [
        replace(record, tops=(Depths(depths.reference, depths.values_m[rows]), tuple(names[rows])))
        for record, rows in _wells(columns, np.isfinite(depths.values_m) & (names != ""))
    ]


def read_checkshots(columns: WellColumns) -> list[WellRecord]:
    """A record for each well of a table of depths and times."""
    table, source = columns.table, columns.table.source
    depths, time_ms = _depths(columns, "tvdss", "tvd", "md"), columns.values("time")
    known = np.isfinite(depths.values_m + time_ms)
    wells = _wells(columns, known)
    label = vertical_label(source, columns.name_of("time"), table.comments, "time")
    time_ms[known] = to_milliseconds(source, label, time_ms[known])
    records = []
    for record, rows in wells:
        rows = rows[np.unique(depths.values_m[rows], return_index=True)[1]]
        if depths.reference != "md" and (falls := np.diff(time_ms[rows]) <= 0).any():
            raise source.error(
                f"The time does not grow with depth on line {table.lines[rows[1:][falls][0]]}.",
                "Correct that line, or remove it.",
            )
        own = Depths(depths.reference, depths.values_m[rows])
        records.append(replace(record, checkshots=(own, time_ms[rows])))
    return records


def _depths(columns: WellColumns, *order: DepthReference) -> Depths:
    if (depths := columns.depths(*order)) is None:
        raise columns.table.source.error("No row has a depth.", "Check which column holds it.")
    return depths


def _wells(columns: WellColumns, known: Bools) -> list[tuple[WellRecord, Ints]]:
    """Each well with its `known` rows. Its first position stands in for a missing head."""
    table = columns.table
    if not known.any():
        raise table.source.error("No row is complete.", "Check which columns are used.")
    if not known.all():
        table.source.warn(
            f"Left out {counted(int((~known).sum()), 'incomplete row')}, the first on line "
            f"{table.lines[~known][0]}."
        )
    xy: Floats = columns.xy()
    found = []
    for record, rows in columns.wells():
        if record.head_xy is None and np.isfinite(xy[rows[0]]).all():
            record = replace(record, head_xy=tuple(xy[rows[0]].tolist()), placed_downhole=True)
        if known[rows].any():
            found.append((record, rows[known[rows]]))
    return found
