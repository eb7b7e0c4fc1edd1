"""How the geometry of a survey is read from its trace headers."""

from dataclasses import dataclass
from typing import Literal

from fracgui.formats.seismic.coordinates import Frame, Points, midpoints
from fracgui.formats.seismic.fields import Headers
from fracgui.formats.seismic.header_bytes import FieldMap
from fracgui.formats.seismic.seismic_options import GeometrySource

Place = Literal["cdp", "midpoint", "s", "g"]


@dataclass(frozen=True, eq=False)
class Scheme:
    """All that is needed to turn trace headers into geometry."""

    fields: FieldMap
    frame: Frame
    offset_unit_m: float
    geometry: GeometrySource = "stack"
    place: Place | None = None  # which coordinates put a trace on the map
    azimuth_unit_deg: float = 1.0
    angle_unit_deg: float = 1.0
    file_azimuths_deg: tuple[float, ...] = ()
    file_angles_deg: tuple[float, ...] = ()
    offsets_along_grid: bool = False  # offset X and Y follow the lines, not east and north

    @property
    def has_offset_vectors(self) -> bool:
        return bool(self.fields["offsetx"] and self.fields["offsety"])

    @property
    def has_stated_azimuths(self) -> bool:
        """Whether azimuths are read, in some convention, and not worked out from coordinates."""
        return bool(self.fields["azimuth"] or self.file_azimuths_deg)

    def file_labels(self, files: int) -> list[tuple[float, float]]:
        """Each file's azimuth and angle, 0 where it has none."""
        blank = (0.0,) * files
        return list(
            zip(self.file_azimuths_deg or blank, self.file_angles_deg or blank, strict=True)
        )

    def points(self, headers: Headers, place: Place) -> Points:
        if place == "midpoint":
            return midpoints(*self.stations(headers))
        return self.frame.points(headers, (self.fields[f"{place}x"], self.fields[f"{place}y"]))

    def stations(self, headers: Headers) -> tuple[Points, Points]:
        """The sources and the receivers."""
        return self.points(headers, "s"), self.points(headers, "g")

    def has(self, sample: Headers, *names: str) -> bool:
        """Whether any of these fields is filled in."""
        return sample.fills(*(self.fields[name] for name in names))
