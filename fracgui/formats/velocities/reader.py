"""From a table or a cube to RMS velocity functions."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Floats
from fracgui.formats.map_frame import NO_FRAME, MapFrame
from fracgui.formats.reading import Reading
from fracgui.formats.tables.load import load_table
from fracgui.formats.tables.names import (
    bare,
    stated_length_unit,
    stated_velocity_kind,
    stated_velocity_unit,
)
from fracgui.formats.tables.positions import read_positions
from fracgui.formats.tables.roles import assign_roles
from fracgui.formats.tables.source import Source
from fracgui.formats.tables.table import Table
from fracgui.formats.tables.table_options import GUESS_ALL, UNUSED, TableOptions
from fracgui.formats.tables.vertical import (
    Domain,
    VerticalLabel,
    to_metres,
    to_milliseconds,
    vertical_label,
)
from fracgui.formats.velocities.cube import is_seismic, read_cube
from fracgui.formats.velocities.meaning import (
    Listed,
    as_rms,
    in_metres_per_second,
    kind_in_text,
    unit_in_text,
    velocity_unit,
)
from fracgui.survey.positions import Positions
from fracgui.survey.velocity_field import VelocityPicks

MAX_FUNCTIONS = 200_000


def read_velocity(
    path: str | PathLike[str], options: TableOptions = GUESS_ALL, frame: MapFrame = NO_FRAME
) -> Reading[VelocityPicks]:
    source = Source(Path(path), options, frame)
    return source.reading(as_rms(source, read_listed(source)))


def read_listed(source: Source) -> Listed:
    """The functions as the file lists them, in milliseconds or metres, and metres per second."""
    listed = read_cube(source) if is_seismic(source) else _from_table(source)
    return in_metres_per_second(source, listed)


def _from_table(source: Source) -> Listed:
    table = load_table(source)
    roles = assign_roles(table, "velocity")
    columns = roles.columns
    in_depth = "time" not in columns
    level_column = columns["depth" if in_depth else "time"]
    value_column = columns["velocity" if "velocity" in columns else "depth"]
    level, value = table.numbers(level_column), table.measurements(value_column)
    complete = np.isfinite(level) & np.isfinite(value) & (value != 0)
    if not complete.any():
        raise source.error(
            "No row has both a time or depth and a velocity.", "Check which columns hold them."
        )
    positions, rows = read_positions(table, roles, complete, fill_down=True)
    at_datum = (level == 0) & (value == 0)
    lost = table.lines[~rows & ~at_datum]
    source.warn_left_out(lost, "row", "without a time or depth, a velocity or a position")
    level, velocity, lines = level[rows], value[rows], table.lines[rows]
    name = table.names[value_column]
    if "md" in {bare(table.names[at]) for at in (level_column, value_column)}:
        source.warn("Measured depth was taken as depth below the datum, as in a vertical well.")
    remarks = "\n".join(table.comments[:200])
    kind = stated_velocity_kind(name) or kind_in_text(source, remarks, "a comment says so")
    kind = kind or ("rms" if table.format == "handvel" else None)
    unit = stated_velocity_unit(name) or unit_in_text(remarks)
    known: Domain | None = "depth" if in_depth else "time" if "depth" in columns else None
    label = vertical_label(source, table.names[level_column], table.comments, known)
    in_depth = label.domain == "depth"
    if in_depth:
        unit = velocity_unit(source, unit, velocity)
        length = "ft" if unit == "ft/s" else "m"
        level = to_metres(source, label, level, length, "as in the unit of the velocities")
    else:
        level = to_milliseconds(source, label, level)
    if "velocity" not in columns:
        velocity, kind, unit = _checkshot_averages(table, name, velocity, level), "average", "m/s"

    edge = None
    if "name" in columns and positions.xy is not None:
        positions = Positions(
            _mean_of_each_well(np.array(table.labels(columns["name"]))[rows], positions.xy)
        )
    if kind == "interval" and columns.keys() >= {"time", "depth"}:
        edge = _edge_by_depths(table.numbers(columns["depth"])[rows], level, velocity)

    place = _place(positions.lines, positions.cdp, positions.xy, count=len(level))
    if not place.any():
        _check_one_function(table, set(roles.columns.values()), level)
    order = np.lexsort((level, *place.T[::-1]))
    level, velocity, lines, place = level[order], velocity[order], lines[order], place[order]
    starts = np.r_[True, (place[1:] != place[:-1]).any(axis=1)]
    source.check_count(int(starts.sum()), MAX_FUNCTIONS, "velocity functions")
    repeated = np.r_[False, np.diff(level) == 0] & ~starts
    clashes = np.flatnonzero(repeated & np.r_[False, np.diff(velocity) != 0])
    if len(clashes):
        at = clashes[0]
        raise source.error(
            f"Lines {lines[at - 1]} and {lines[at]} give two velocities for {level[at]:g} "
            f"{'m' if in_depth else 'ms'} at one place.",
            "Remove one of them or, for several functions, say which columns hold their positions.",
        )
    cuts = np.flatnonzero(starts[~repeated])[1:]
    return Listed(
        np.split(level[~repeated], cuts),
        np.split(velocity[~repeated], cuts),
        positions.take(order[starts]),
        kind,
        unit,
        in_depth,
        edge,
    )


def _mean_of_each_well(names: NDArray[Any], xy: Floats) -> Floats:
    """The checkshots of a deviated well are one function, although each has its own position."""
    well = np.unique(names, return_inverse=True)[1]
    means = np.column_stack([np.bincount(well, part) / np.bincount(well) for part in xy.T])
    return np.where((names == "")[:, None], xy, means[well])


def _edge_by_depths(depths: Floats, time_ms: Floats, interval: Floats) -> str | None:
    """Whether the slopes of depth against time follow the velocity above or below, in any unit."""
    steps = np.abs(np.diff(depths)), np.diff(time_ms)
    usable = (steps[0] > 0) & (steps[1] > 0) & (interval[1:] > 0) & (interval[:-1] > 0)
    if usable.sum() < 2:
        return None
    slopes = steps[0][usable] / steps[1][usable]
    top, base = (np.std(np.log(each[usable] / slopes)) for each in (interval[:-1], interval[1:]))
    return "top" if 3 * top < base else "base" if 3 * base < top else None


def _checkshot_averages(table: Table, name: str, depths: Floats, time_ms: Floats) -> Floats:
    """The average velocities, in m/s, that pairs of depth and two-way time give."""
    source = table.source
    label = VerticalLabel("depth", stated_length_unit(name))
    depth_m = to_metres(source, label, depths, "m", "the file gives no unit")
    if (time_ms <= 0).any() or (depth_m <= 0).any():
        raise source.error(
            "Some of its depths or times lie at or above zero, but not both at zero.",
            "Give depths below the seismic datum, where the time is zero.",
        )
    if source.options.velocity_kind not in (None, "average"):
        raise source.error("It has no velocity column.", "Remove the velocity kind that is set.")
    source.guess("velocity_kind", "average", "the velocities are worked out from depth and time")
    return 2000 * depth_m / time_ms


def _check_one_function(table: Table, used: set[int], time_ms: Floats) -> None:
    """Times that start over are a sign of several functions, which must not be merged."""
    steps = np.diff(time_ms)
    if not (np.any(steps > 0) and np.any(steps < 0)):
        return
    spare = [at for at in range(len(table.columns)) if at not in used]
    if spare and "cdp" not in table.source.options.columns:
        raise table.source.question(
            "The times start over, as in several functions, but no position was recognised.",
            "Say which column holds the CDP, or assign X and Y, or inline and crossline.",
            "columns.cdp",
            [*map(table.label, spare), UNUSED],
        )
    table.source.warn("The times are not in order. All rows were read as one function.")


def _place(*keys: Floats | None, count: int) -> Floats:
    """(rows, n) values that are equal for the rows of one function."""
    return np.column_stack([key for key in keys if key is not None] or [np.zeros(count)])
