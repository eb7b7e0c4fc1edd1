"""The roles of columns that have no names, from their order and their values."""

import numpy as np

from fracgui.arrays import Floats
from fracgui.formats.tables.table import Table
from fracgui.formats.tables.table_options import TableKind

LARGEST_LINE = 100_000  # whole numbers beyond it are taken for coordinates
_LONGEST_MS = 20_000
_LEAST_STICK_SLOPE = 0.4  # ms or m for each metre: a dip of some 20 to 30°


def roles_by_place(table: Table, kind: TableKind) -> tuple[dict[str, int], str]:
    """The roles, and a warning if the evidence is weak."""
    samples = [table.sample(at) for at in range(len(table.columns))]
    places = [at for at, values in enumerate(samples) if values is not None]
    numbers = [values for values in samples if values is not None]
    texts = [at for at, values in enumerate(samples) if values is None and any(table.texts(at, 50))]
    orders = {"horizon": _horizon, "velocity": _velocity, "wells": _wells, "faults": _faults}
    if kind == "deviation" and len(samples) == len(numbers) == 3:
        warning = "The columns were read as measured depth, inclination and azimuth, in that order."
        return {"md": 0, "inclination": 1, "azimuth": 2}, warning
    names = orders[kind](numbers) if kind in orders else []
    if not names:
        return {}, ""
    roles = {role: at for role, at in zip(names, places, strict=False) if role}
    # Text beside a 2D horizon is the line's name, and only ahead of 3D picks the horizon's.
    names_rows = kind in ("wells", "faults") or (
        kind == "horizon" and texts[:1] == [0] and "cdp" not in roles and names[:1] != [""]
    )
    if texts and names_rows:
        roles["name"] = texts[0]
    unused = len(places) + len(texts) - len(set(roles.values()))
    if names[-2:] == ["z", "segment"] and _are_sticks(numbers[len(names) - 4 :], bool(texts)):
        roles["stick"] = roles.pop("segment")
    if roles and (unused or (kind == "velocity" and len(names) > 2)):
        listed = ", ".join(
            f"{at + 1} as {role}" for role, at in sorted(roles.items(), key=lambda i: i[1])
        )
        return roles, f"The columns have no names. Check that it is right to read column {listed}."
    return roles, ""


def _whole(values: Floats) -> bool:
    return bool(np.all(values % 1 == 0))


def _are_line_numbers(columns: list[Floats]) -> bool:
    return all(_whole(values) and np.all(np.abs(values) < LARGEST_LINE) for values in columns)


def _map_sized(values: Floats) -> bool:
    """Too large for a time in milliseconds."""
    return bool(len(values) and np.median(np.abs(values)) > _LONGEST_MS)


def _on_bin_grid(lines: list[Floats], coordinates: list[Floats]) -> bool:
    """Whether coordinates are a linear function of line numbers, as on a bin grid."""
    if len({len(values) for values in lines + coordinates}) > 1 or len(lines[0]) < 5:
        return False
    design, xy = np.column_stack([*lines, np.ones(len(lines[0]))]), np.column_stack(coordinates)
    misfit = np.abs(design @ np.linalg.lstsq(design, xy)[0] - xy).max()
    return bool(misfit < 0.01 * np.ptp(xy, axis=0).max())


def _position(columns: list[Floats]) -> list[str]:
    """The roles of the leading columns that say where a pick lies."""
    first, second = columns[:2], columns[2:4]
    if len(second) == 2:
        if _are_line_numbers(first) and (
            all(map(_map_sized, second)) or _on_bin_grid(first, second)
        ):
            return ["inline", "crossline", "x", "y"]
        if (
            _are_line_numbers(second)
            and not _are_line_numbers(first)
            and (len(second[0]) < 5 or _on_bin_grid(second, first))
        ):
            return ["x", "y", "inline", "crossline"]
    if len(columns) >= 3 and _whole(columns[0]) and all(map(_map_sized, columns[1:3])):
        return ["cdp", "x", "y"]
    if len(columns) >= 2:
        return ["inline", "crossline"] if _are_line_numbers(first) else ["x", "y"]
    return ["cdp"] if columns and _whole(columns[0]) else []


def _horizon(columns: list[Floats]) -> list[str]:
    position = _position(columns[:-1])
    return [*position, "time"] if position else []


def _velocity(columns: list[Floats]) -> list[str]:
    if len(columns) < 2:
        return []
    position = _position(columns[:-2])
    if len(position) != len(columns) - 2:
        return []
    first, second = columns[-2:]
    # Time starts near zero and grows many times over; velocity does neither.
    if len(first) > 1 and len(second) > 1 and first.min() > 0:
        if second.min() <= 0 <= second.max() - 1e-9 and second[0] == 0:
            return [*position, "velocity", "time"]
        if not position and np.all(np.diff(second) > 0) and np.any(np.diff(first) <= 0):
            return ["velocity", "time"] if np.any(np.diff(first) >= 0) else ["time", "velocity"]
    return [*position, "time", "velocity"]


def _coordinates_at(columns: list[Floats]) -> int:
    """Where the last pair of a run of map-sized numbers starts; an identifier may lead it."""
    map_sized = [_map_sized(values) for values in columns] + [False]
    pairs = [at for at in range(len(columns) - 1) if map_sized[at] and map_sized[at + 1]]
    if pairs[:2] == [0, 1] and _whole(columns[0]) and not map_sized[3]:
        return 1
    return pairs[0] if pairs else 0


def _wells(columns: list[Floats]) -> list[str]:
    if len(columns) < 2:
        return []
    start = _coordinates_at(columns)
    return ["name", *[""] * (start - 1), "x", "y"] if start else ["x", "y"]


def _faults(columns: list[Floats]) -> list[str]:
    if len(columns) < 2:
        return []
    start = _coordinates_at(columns)
    names = [*[""] * start, "x", "y"]
    if start == 1 and _is_segment_number(columns[0]):
        names[0] = "segment"
    for values in columns[start + 2 : start + 4]:
        role = "segment" if _is_segment_number(values) and "segment" not in names else "z"
        names.append("" if role in names else role)
    return names


def _are_sticks(columns: list[Floats], named: bool) -> bool:
    """Whether every numbered line of x, y, z runs only down or only up, as polygons do not.

    A line along a horizon may do so too, so those without a fault's name must also be steep.
    """
    if len({len(values) for values in columns[:4]}) > 1:
        return False
    *point, number = columns[:4]
    steps = [
        np.diff(line, axis=0)
        for line in np.split(np.column_stack(point), np.flatnonzero(np.diff(number)) + 1)
    ]
    one_way = all(abs(np.sign(line[:, 2]).sum()) == len(line) for line in steps)
    east, north, down = np.abs(np.concatenate(steps)).sum(axis=0)
    return bool(one_way and (named or down > _LEAST_STICK_SLOPE * np.hypot(east, north)))


def _is_segment_number(values: Floats) -> bool:
    """Whole numbers that stay the same for a run of rows, as a polyline's number does."""
    runs = 1 + np.count_nonzero(np.diff(values))
    return bool(_whole(values) and 2 * runs <= len(values) and 999 not in values)
