"""Bringing the positions in a file into the survey's coordinates."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fracgui.arrays import Floats
from fracgui.errors import InputError
from fracgui.formats.crs import crs_name, from_degrees, true_north_deg
from fracgui.formats.reading import Notes
from fracgui.survey.grid import BinGrid

CONVERTED = "Longitude and latitude were taken to be on WGS 84, and converted to"


@dataclass(frozen=True, eq=False)
class MapFrame:
    """The survey's bins and coordinate system. A file that is read alone has neither."""

    grid: BinGrid | None = None
    crs: str | None = None

    @property
    def metres_per_unit(self) -> tuple[float, float]:
        """Along x and along y."""
        return (1.0, 1.0) if self.grid is None else self.grid.metres_per_unit

    def place(self, path: Path, xy: Floats, geographic: bool, notes: Notes) -> Floats:
        """(n, 2) positions on the survey's map. `geographic` ones are longitude and latitude."""
        known = xy[np.isfinite(xy).all(axis=1)]
        # Some exports keep the column names of degrees for projected coordinates.
        if geographic and len(known) and (np.median(np.abs(known), axis=0) <= (360, 90)).all():
            xy = self._projected(path, xy, notes)
        elif self._has_coordinates and not self.is_near(known) and self.is_near(known[:, ::-1]):
            notes.warn("X and Y were exchanged, since only then do they lie on the survey.")
            return xy[:, ::-1]
        return xy

    def true_north_deg(self, x: float, y: float) -> float | None:
        """The grid azimuth of true north at a point; None without a coordinate system."""
        if self.grid is not None and self.grid.unit == "deg":
            return 0.0
        return true_north_deg(self.crs, x, y) if self.crs else None

    def _projected(self, path: Path, xy: Floats, notes: Notes) -> Floats:
        if self.grid is None or self.grid.unit == "bin":
            notes.warn(
                "Positions are longitude and latitude. Beside a survey in metres or feet they "
                "need its coordinate system."
            )
        elif self.grid.unit != "deg":
            if not self.crs:
                raise InputError(
                    path,
                    "Its positions are longitude and latitude, and the survey's coordinate system "
                    "is not known.",
                    "Give the survey's coordinate system, or export X and Y in it.",
                )
            notes.warn(
                f"{CONVERTED} {crs_name(self.crs)}. On another datum they are up to some 200 m off."
            )
            return from_degrees(self.crs, xy)
        return xy

    @property
    def _has_coordinates(self) -> bool:
        return self.grid is not None and self.grid.unit != "bin"

    def is_near(self, xy: Floats) -> bool:
        """Whether the points' bounds come within the survey's own width of it."""
        if self.grid is None or not len(xy):
            return False
        low, high = np.nanmin(self.grid.bin_xy, axis=0), np.nanmax(self.grid.bin_xy, axis=0)
        margin = max(*(high - low), *map(abs, self.grid.column_step))
        return bool(max(*(xy.min(axis=0) - high), *(low - xy.max(axis=0))) <= margin)


NO_FRAME = MapFrame()
