"""What the user can say about how seismic files are to be read."""

import re
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from fracgui.formats.seismic.fields import ABSENT, STANDARD_FIELDS, parse_position
from fracgui.formats.seismic.samples import ByteOrder
from fracgui.survey.traces import VerticalUnit

FormatName: TypeAlias = Literal[
    "ibm", "ieee", "ieee64",
    "int8", "int16", "int24", "int32", "int64",
    "uint8", "uint16", "uint24", "uint32", "uint64",
]  # fmt: skip
CoordinateUnit: TypeAlias = Literal["m", "ft", "deg", "arcsec", "dms"]
GeometrySource: TypeAlias = Literal["coordinates", "offsets", "angles", "stack"]
AngleUnit: TypeAlias = Literal["deg", "halfdeg", "decideg", "centideg", "rad"]
AzimuthConvention: TypeAlias = Literal[
    "north-clockwise",
    "north-anticlockwise",
    "east-anticlockwise",
    "inline-clockwise",
    "inline-anticlockwise",
]


class SeismicOptions(BaseModel):
    """Overrides for the reader's guesses. What is left empty is worked out from the files."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    header_bytes: dict[str, str] = Field(
        default_factory=dict,
        title="Header bytes",
        description="Where a field starts in the trace header, and optionally its type: 73 or "
        "73:f4. 'none' says that the file lacks the field.",
    )
    byte_order: ByteOrder | None = Field(
        default=None, title="Byte order", description="Big-endian is the SEG-Y standard."
    )
    sample_format: FormatName | None = Field(
        default=None,
        title="Sample format",
        description="How samples are stored, if the binary header has it wrong.",
    )
    vertical_unit: VerticalUnit | None = Field(
        default=None,
        title="Vertical unit",
        description="Milliseconds of two-way time, or metres or feet of depth. The sample interval "
        "and the first sample are in this unit too.",
    )
    sample_interval_ms: float | None = Field(
        default=None,
        ge=0.001,
        le=1000,
        title="Sample interval",
        description="The time or depth between samples, if the headers lack it or disagree.",
    )
    first_time_ms: float | None = Field(
        default=None,
        ge=-1e6,
        le=1e6,
        title="First sample",
        description="The time or depth of every trace's first sample. It replaces the headers' "
        "delays.",
    )
    trace_weights: bool | None = Field(
        default=None,
        title="Apply trace weights",
        description="Divide each trace by 2 to the power in byte 169, as integer samples need.",
    )
    synthetic: bool | None = Field(
        default=None,
        title="Synthetic data",
        description="Whether the traces are modelled. Every figure and export then says so.",
    )
    accept_cut_off: bool | None = Field(
        default=None,
        title="Accept a cut-off file",
        description="Read the whole traces of a file that ends in the middle of a trace.",
    )
    coordinate_unit: CoordinateUnit | None = Field(
        default=None,
        title="Coordinate unit",
        description="Metres, feet, or longitude and latitude in degrees, seconds of arc or "
        "DDDMMSS. Metres and feet hold for the offset field too.",
    )
    coordinate_scalar: int | None = Field(
        default=None,
        ge=-1_000_000_000,
        le=1_000_000_000,
        title="Coordinate scalar",
        description="Replaces byte 71 of every trace: -100 divides coordinates by 100, "
        "10 multiplies them by 10.",
    )
    geometry: GeometrySource | None = Field(
        default=None,
        title="Geometry from",
        description="Source and receiver coordinates; the offset and azimuth fields; the angle "
        "and azimuth fields; or nothing, because the traces are stacked.",
    )
    offset_scalar: int | None = Field(
        default=None,
        ge=-10_000,
        le=10_000,
        title="Offset scalar",
        description="For the offset fields: -10 divides them by 10, and 1 leaves them as they are.",
    )
    offset_axes: Literal["map", "grid"] | None = Field(
        default=None,
        title="Offset X and Y along",
        description="East and north on the map, or towards growing crossline and inline numbers.",
    )
    azimuth_unit: AngleUnit | None = Field(
        default=None,
        title="Azimuth unit",
        description="Of the azimuth field: degrees, halves, tenths or hundredths, or radians.",
    )
    azimuth_convention: AzimuthConvention | None = Field(
        default=None,
        title="Azimuth convention",
        description="Where the azimuths of the header field, or of the files, start and which "
        "way they turn. 'inline' is the direction in which crossline numbers grow.",
    )
    angle_unit: AngleUnit | None = Field(
        default=None,
        title="Angle unit",
        description="Of the angle field: degrees, tenths or hundredths of one, or radians.",
    )
    bin_size_m: tuple[Annotated[float, Field(ge=0.01, le=1e5)], ...] = Field(
        default=(),
        max_length=2,
        title="Bin size (m)",
        description="Bin by midpoint, ignoring line numbers: 25, or 12.5x25 for the size along "
        "and across the inlines.",
    )
    bin_azimuth_deg: float | None = Field(
        default=None,
        ge=-360,
        le=360,
        title="Inline azimuth (°)",
        description="When binning by midpoint, the direction of the inlines, clockwise from north.",
    )
    stack_azimuths_deg: tuple[Annotated[float, Field(ge=-360, le=360)], ...] = Field(
        default=(),
        title="Azimuth of each file (°)",
        description="For sector stacks: each file's central azimuth, in the order of the files.",
    )
    stack_angles_deg: tuple[Annotated[float, Field(ge=0, lt=90)], ...] = Field(
        default=(),
        title="Angle of each file (°)",
        description="For stacks: each file's mean angle of incidence, in the order of the files, "
        "or one angle for all.",
    )

    @property
    def rebins(self) -> bool:
        """Whether the traces are to be binned by midpoint, whatever their line numbers."""
        return bool(self.bin_size_m) or self.bin_azimuth_deg is not None

    @model_validator(mode="before")
    @classmethod
    def _blank_means_guess(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {
            name: value
            for name, value in given.items()
            if name not in cls.model_fields or value not in (None, "")
        }

    @field_validator("bin_size_m", "stack_azimuths_deg", "stack_angles_deg", mode="before")
    @classmethod
    def _split_list(cls, given: Any) -> Any:
        if isinstance(given, str):
            return [part for part in re.split(r"[,;x×\s]+", given.lower()) if part]
        return [given] if isinstance(given, int | float) else given

    @field_validator("header_bytes", mode="before")
    @classmethod
    def _check_positions(cls, given: Any) -> Any:
        if isinstance(given, str):
            given = dict(part.partition("=")[::2] for part in given.split(","))
        if not isinstance(given, dict):
            return given
        positions = {}
        for key, value in given.items():
            name, position = str(key).strip().lower(), str(value).strip().lower()
            if name not in STANDARD_FIELDS:
                raise ValueError(f"{key!r} is not one of the fields {', '.join(STANDARD_FIELDS)}")
            if position not in ("", ABSENT):
                parse_position(position)
            if position:
                positions[name] = position
        return positions
