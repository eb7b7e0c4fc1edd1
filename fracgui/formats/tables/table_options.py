"""What the user can say about a horizon, velocity, well, fault or log file."""

import json
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

WellKind = Literal["wells", "deviation", "picks", "tops", "checkshots", "log"]
TableKind = Literal["horizon", "velocity", "faults", WellKind]
TextFormat = Literal[
    "columns", "charisma", "iesx", "zmap", "irap", "cps3", "bln", "handvel", "su", "keywords"
]

WELL_KINDS: tuple[WellKind, ...] = get_args(WellKind)
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
UNUSED = "none"  # in place of a column: the file has no such column

DEPTH_ROLES = ("md", "tvd", "tvdss")
_DOWNHOLE = ("name", "x", "y", "datum", *DEPTH_ROLES)
_PICK = ("strike", "dip_azimuth", "dip", "type")
COLUMN_ROLES: dict[TableKind, tuple[str, ...]] = {
    "horizon": ("x", "y", "inline", "crossline", "cdp", "time", "name"),
    "velocity": ("x", "y", "inline", "crossline", "cdp", "time", "depth", "velocity", "name"),
    "wells": (*_DOWNHOLE, *_PICK, "delta", "production", "group"),
    "deviation": (*_DOWNHOLE, "inclination", "azimuth", "east", "north"),
    "picks": (*_DOWNHOLE, *_PICK),
    "tops": (*_DOWNHOLE, "top"),
    "checkshots": (*_DOWNHOLE, "time"),
    "faults": ("name", "x", "y", "z", "segment", "stick"),
    "log": ("depth", "vp", "vs", "density"),
}

_LAYOUT = ("encoding", "separator", "decimal", "sheet", "header_row", "columns", "null")
_VERTICAL = ("time_unit", "travel_time", "depth_unit", "time_sign")
_WELL = ("well", "depth_unit", "seismic_datum_m")
_NORTH = ("north", "grid_correction_deg")
_PICKING = ("pick_types", "min_dip_deg")
OPTION_FIELDS: dict[TableKind, tuple[str, ...]] = {
    "horizon": ("format", *_LAYOUT, *_VERTICAL, "horizon"),
    "velocity": (
        "format",
        *_LAYOUT,
        *_VERTICAL,
        "velocity_unit",
        "velocity_kind",
        "interval_time",
    ),
    "wells": (*_LAYOUT, *_WELL[1:], *_NORTH, *_PICKING),
    "deviation": (*_LAYOUT, *_WELL, *_NORTH),
    "picks": (*_LAYOUT, *_WELL, *_NORTH, *_PICKING),
    "tops": (*_LAYOUT, *_WELL),
    "checkshots": (*_LAYOUT, "well", *_VERTICAL, "seismic_datum_m"),
    "faults": ("format", *_LAYOUT),
    "log": ("encoding", "columns", *_WELL),
}

_SPELLINGS = {
    "separator": {"\\t": "tab"} | {mark: name for name, mark in SEPARATORS.items()},
    "decimal": {".": "point", ",": "comma"},
}


def _option(title: str, description: str, **limits: Any) -> Any:
    return Field(default=None, title=title, description=description, **limits)


class TableOptions(BaseModel):
    """How to read one file. Whatever is left unset is guessed, and the guess is reported."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    format: TextFormat | None = _option(
        "Format", "The layout of a text file. OpendTect and OpenWorks exports are columns."
    )
    encoding: str | None = _option("Encoding", "The text encoding, such as utf-8 or cp1252.")
    separator: Literal["comma", "semicolon", "tab", "space", "bar"] | None = _option(
        "Separator", "What stands between the columns."
    )
    decimal: Literal["point", "comma"] | None = _option(
        "Decimal mark", "Whether one and a half is written 1.5 or 1,5."
    )
    sheet: str | None = _option("Sheet", "The name of the workbook's sheet to read.")
    header_row: int | None = _option(
        "Header row", "The line that names the columns, counted from 1; 0 if none does.", ge=0
    )
    columns: dict[str, str] = Field(
        default_factory=dict,
        title="Columns",
        description="For each role, the column's name, its number counted from 1, or none.",
    )
    null: float | None = _option(
        "Null value", "The number that stands for a missing value.", allow_inf_nan=False
    )
    time_unit: Literal["ms", "s"] | None = _option("Time unit", "The unit of the times.")
    travel_time: Literal["two-way", "one-way"] | None = _option(
        "Travel time", "One-way times, as checkshots give them, are doubled."
    )
    depth_unit: Literal["m", "ft"] | None = _option("Depth unit", "The unit of the depths.")
    time_sign: Literal["positive", "negative"] | None = _option(
        "Sign", "Whether times or depths below the datum are written as positive or negative."
    )
    horizon: str | None = _option("Horizon", "Which horizon to read from a file with several.")
    velocity_unit: Literal["m/s", "km/s", "ft/s"] | None = _option(
        "Velocity unit", "The unit of the velocities."
    )
    velocity_kind: Literal["rms", "interval", "average"] | None = _option(
        "Velocity kind", "RMS (stacking, NMO), interval or average velocities."
    )
    interval_time: Literal["top", "base"] | None = _option(
        "Interval listed at", "Whether an interval velocity is listed at its layer's top or base."
    )
    holds: WellKind | None = _option("Holds", "What a well file holds.")
    well: str | None = _option("Well", "The name of the well that a file of one well belongs to.")
    seismic_datum_m: float | None = _option(
        "Seismic datum (m)",
        "The height above sea level at which the seismic starts. It holds for all well files.",
        ge=-12_000,
        le=9000,
    )
    north: Literal["grid", "true"] | None = _option(
        "North", "Where the azimuths start. True north needs the survey's coordinate system."
    )
    grid_correction_deg: float | None = _option(
        "Grid correction (°)", "Added to the azimuths to start them at grid north.", ge=-360, le=360
    )
    pick_types: str | None = _option(
        "Pick types", "The types that count as natural fractures, with commas between them."
    )
    min_dip_deg: float | None = _option(
        "Least dip (°)", "Flatter picks do not count as fractures. Default: 60.", ge=0, le=90
    )
    segy: dict[str, str] = Field(
        default_factory=dict,
        title="SEG-Y options",
        description="For a velocity cube: a seismic reading option such as byte_order, or a "
        "header field such as inline with its byte position.",
    )

    def __hash__(self) -> int:
        return hash(json.dumps(self.model_dump(), sort_keys=True))

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, str):
            return value
        if info.field_name in ("columns", "segy"):
            return value or {}
        if info.field_name not in ("sheet", "horizon", "well", "pick_types"):
            spellings = _SPELLINGS.get(info.field_name or "", {})
            value = spellings.get(value, value).strip().lower()
        return value or None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "1".encode(name or "ascii")
        except (LookupError, UnicodeError):
            raise ValueError(f"{name} is not a known text encoding") from None
        return name

    @field_validator("columns")
    @classmethod
    def _known_roles(cls, columns: dict[str, str]) -> dict[str, str]:
        roles = sorted({role for roles in COLUMN_ROLES.values() for role in roles})
        for role in columns:
            if role not in roles:
                raise ValueError(f"{role} is not a column role; the roles are {', '.join(roles)}")
        return {role: column.strip() for role, column in columns.items() if column.strip()}


GUESS_ALL = TableOptions()
