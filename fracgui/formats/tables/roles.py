"""Which column plays which role: as the user says, by its name, or else by its place."""

from dataclasses import dataclass, field

from fracgui.errors import InputError
from fracgui.formats.tables.names import rank, stated_velocity_kind
from fracgui.formats.tables.numerals import is_missing, is_number
from fracgui.formats.tables.source import quoted
from fracgui.formats.tables.table import USUAL_NULLS, Table
from fracgui.formats.tables.table_options import COLUMN_ROLES, DEPTH_ROLES, UNUSED, TableKind
from fracgui.formats.tables.unnamed import roles_by_place

_PAIRS = (("x", "y"), ("inline", "crossline"))
_LABELS = ("name", "group", "segment", "stick", "type", "top")
_EXTRAS = (*DEPTH_ROLES, "datum", "dip")  # a table of wells is whole without them
#: For each thing that a table of well data needs, the roles that can give it.
_NEEDED_DOWNHOLE = {
    "deviation": (("md",), ("inclination", "tvd", "tvdss"), ("azimuth", "x", "east")),
    "picks": (("dip_azimuth", "strike"),),
    "tops": (("top",), DEPTH_ROLES),
    "checkshots": (("time",), DEPTH_ROLES),
}
_CALLED = {"x": "X coordinate", "y": "Y coordinate", "md": "measured depth", "top": "top's name"}
_FORMATS_OF_ONE_KIND = {
    "handvel": "velocity",
    "su": "velocity",
    "keywords": "velocity",
    "irap": "horizon",
    "grid": "horizon",
    "shapefile": "faults",
    "bln": "faults",
}


@dataclass
class Roles:
    columns: dict[str, int] = field(default_factory=dict)
    by_place: set[str] = field(default_factory=set)  # the roles that no name or option gave
    problem: InputError | None = None


def assign_roles(table: Table, kind: TableKind) -> Roles:
    """The roles, with all that `kind` needs among them."""
    roles = guess_roles(table, kind)
    if roles.problem is not None:
        raise roles.problem
    return roles


def guess_roles(table: Table, kind: TableKind) -> Roles:
    """As many roles as can be told. What stands in the way is returned, for a preview to show."""
    roles, source = Roles(), table.source
    if _FORMATS_OF_ONE_KIND.get(table.format, kind) != kind:
        roles.problem = source.error(
            f"The {table.format} format is read as {_FORMATS_OF_ONE_KIND[table.format]}, "
            f"not as {kind}.",
            "Choose another file, or export this one as a table.",
        )
    stated = source.options.columns
    _as_stated(table, kind, roles)
    _by_name(table, kind, roles, [role for role in COLUMN_ROLES[kind] if role not in stated])
    if _missing(kind, roles.columns) or not any(table.names):
        _by_place(table, kind, roles)
    for pair in _PAIRS:  # half a position is none, unless a 2D line is meant
        known = [role for role in pair if role in roles.columns]
        if len(known) == 1 and known[0] not in stated and not _missing(kind, roles.columns):
            _drop_half_position(table, roles, pair, known[0])
    if role := _missing(kind, roles.columns):
        _ask(table, roles, role, f"No column was recognised as {_called(role)}.")

    for role, column in roles.columns.items():
        if role not in stated and not table.fixed_roles:
            reason = "by its place and values" if role in roles.by_place else "by its name"
            source.guess(f"columns.{role}", table.label(column), reason)
    return roles


def _called(role: str) -> str:
    return f"the {_CALLED.get(role, role.replace('_', ' '))}"


def _missing(kind: TableKind, columns: dict[str, int]) -> str | None:
    """The first role that `kind` cannot do without."""
    if kind in _NEEDED_DOWNHOLE:
        return next((ways[0] for ways in _NEEDED_DOWNHOLE[kind] if not columns.keys() & ways), None)
    if kind == "velocity" and len(columns.keys() & {"time", "depth", "velocity"}) > 1:
        return None  # any two of them give the third
    needed = {"horizon": ("time",), "velocity": ("time", "velocity")}.get(kind, ("x", "y"))
    if kind == "velocity" and "depth" in columns:
        needed = ("velocity",)
    placed = "cdp" in columns or any(set(pair) <= set(columns) for pair in _PAIRS)
    if kind == "horizon" and not placed and set(columns) & {"inline", "crossline"} != {"crossline"}:
        needed = ("inline", "crossline", "time") if "inline" in columns else ("x", "y", "time")
    return next((role for role in needed if role not in columns), None)


def _ask(table: Table, roles: Roles, role: str, cause: str, among: list[int] | None = None) -> None:
    choices = [table.label(at) for at in among or range(len(table.columns))]
    roles.problem = roles.problem or table.source.question(
        cause, f"Say which column holds {_called(role)}.", f"columns.{role}", choices
    )


def _as_stated(table: Table, kind: TableKind, roles: Roles) -> None:
    for role, wanted in table.source.options.columns.items():
        if role not in COLUMN_ROLES[kind]:
            roles.problem = roles.problem or table.source.error(
                f"A {kind} table has no role {quoted(role)}.",
                f"Use one of {', '.join(COLUMN_ROLES[kind])}.",
            )
            continue
        if wanted.lower() in (UNUSED, "0"):
            continue
        numbers = [str(at + 1) for at in range(len(table.names))]
        folded = [name.casefold() for name in table.names]
        for labels, key in ((numbers, wanted), (table.names, wanted), (folded, wanted.casefold())):
            if labels.count(key) == 1:
                column = labels.index(key)
                if column in roles.columns.values():
                    _ask(table, roles, role, f"Column {quoted(wanted)} is given two roles.")
                roles.columns[role] = column
                break
        else:
            _ask(table, roles, role, f"It has no single column {quoted(wanted)}.")


def _by_name(table: Table, kind: TableKind, roles: Roles, open_roles: list[str]) -> None:
    wanted_kind = table.source.options.velocity_kind
    fits = sorted(
        (-1 if wanted_kind and stated_velocity_kind(name) == wanted_kind else fit, role, at)
        for at, name in enumerate(table.names)
        for role in open_roles
        if name and (fit := rank(name, kind, role)) is not None
    )
    fits.sort(key=lambda each: _is_empty(table, each[2]))
    for fit, role, at in fits:
        if role in roles.columns or at in roles.columns.values():
            continue
        # An inline called "line" may as well be the name of a 2D line.
        if role in ("inline", "crossline", "cdp", *_EXTRAS) and table.sample(at) is None:
            if kind == "picks" and role in (*DEPTH_ROLES, "dip") and _has_text(table, at):
                _warn_unused(table, at, role, "it holds text")
            continue
        equals = [
            c for f, r, c in fits if (f, r) == (fit, role) and c not in roles.columns.values()
        ]
        if kind == "wells" and role in _EXTRAS and (len(equals) > 1 or _has_text(table, at)):
            why = "others fit as well" if len(equals) > 1 else "it holds text among its numbers"
            _warn_unused(table, at, role, why)
            continue
        if len(equals) > 1 and role not in ("strike", *_LABELS) and not _is_spare(role, roles):
            _ask(table, roles, role, f"{len(equals)} columns may be {_called(role)}.", equals)
        roles.columns[role] = at


def _warn_unused(table: Table, column: int, role: str, why: str) -> None:
    name = quoted(table.names[column])
    table.source.warn(f"Column {name} was not used as {_called(role)}, since {why}.")


def _is_empty(table: Table, column: int) -> bool:
    """Exports list every attribute, also those that hold nothing but the null value."""
    values = table.sample(column)
    return values is not None and set(values.tolist()) <= {*USUAL_NULLS}


def _has_text(table: Table, column: int) -> bool:
    return not all(is_number(cell) or is_missing(cell) for cell in table.texts(column))


def _is_spare(role: str, roles: Roles) -> bool:
    return role == "depth" and roles.columns.keys() >= {"time", "velocity"}


def _by_place(table: Table, kind: TableKind, roles: Roles) -> None:
    stated, taken = table.source.options.columns, set(roles.columns.values())
    spare = [
        at for at in range(len(table.names)) if at not in taken and table.sample(at) is not None
    ]
    if kind == "horizon" and _missing(kind, roles.columns) == "time" and "time" not in stated:
        if len(spare) > 1 and any(table.names):
            _ask(table, roles, "time", f"{len(spare)} columns may be the time.", spare)
            return
        if len(spare) == 1:  # such as a column named after the horizon
            roles.columns["time"] = spare[0]
            roles.by_place.add("time")
            if name := table.names[spare[0]]:
                table.source.warn(f"Column {quoted(name)}, the only one left, was read as time.")
            return
    guessed, warning = roles_by_place(table, kind)
    named = {role: at for role, at in roles.columns.items() if role not in stated}
    if any(guessed.get(role, at) != at for role, at in named.items()):
        return
    if "depth" in roles.columns:
        guessed.pop("time", None)
    positions = {"x", "y", "inline", "crossline", "cdp"}
    halves = {role for pair in _PAIRS if set(pair) & set(stated) for role in pair}
    for role, at in guessed.items():
        if role in stated or role in roles.columns or at in taken:
            continue
        # The user's own choice of positions is not added to, only completed.
        if role in positions - halves and positions & set(roles.columns) & set(stated):
            continue
        roles.columns[role] = at
        roles.by_place.add(role)
    if roles.by_place and any(table.names):
        warning = "The column names are not known ones, so the columns were told by their order."
    if warning and roles.by_place:
        table.source.warn(warning)


def _drop_half_position(table: Table, roles: Roles, pair: tuple[str, str], role: str) -> None:
    column = roles.columns.pop(role)
    if {"x", "inline", "cdp", *DEPTH_ROLES} & set(roles.columns):
        return
    if role == "crossline":  # traces along one line
        roles.columns["cdp"] = column
    else:
        roles.columns[role] = column
        other = pair[1 - pair.index(role)]
        _ask(table, roles, other, f"No column was recognised as {_called(other)}.")
