"""The names of wells, areas and contours on a map in the window."""

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QFont, QPainter

from fracgui.arrays import Bools, Floats
from fracgui.maps.colours import CONTOUR_COLOUR, MAP_INK
from fracgui.maps.labels import CONTOUR_SPOTS, NAME_GAPS, FreeSpace, negligible_area
from fracgui.maps.legend import outline_names
from fracgui.maps.scene import MapScene
from fracgui.ui.plotting.painting import Screen, draw_text, pen, text_width
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core.wording import number_text

_MOST_WELL_NAMES = 60
_SHARE_FOR_WELL_NAMES = 0.04  # of the survey on screen; by eye, more is clutter
_SYMBOL_RADIUS_PX = 4.0


class MapNames:
    """Labels keep off the anomalies and each other."""

    def __init__(self, scene: MapScene, painter: QPainter, screen: Screen) -> None:
        self._scene, self._painter, self._screen = scene, painter, screen
        self._font, self._line = QFont(painter.font()), painter.fontMetrics().height()
        grid, frame = scene.study.geometry.grid, screen.frame
        self._space = FreeSpace(
            (frame.left(), frame.top(), frame.right(), frame.bottom()),
            self._hides_anomaly,
            negligible_area(grid, abs(screen.scale[0]) / grid.metres_per_unit[0]),
        )

    def paint(self) -> None:
        scene = self._scene
        wells = scene.study.wells if scene.style.show_wells else ()
        wells_seen = self._in_view([(w.name, np.array([w.x, w.y]), MAP_INK) for w in wells])
        outlines_seen = self._in_view(outline_names(scene))
        places = np.reshape([at for _, at, _ in wells_seen + outlines_seen], (-1, 2))
        self._space.take(np.hstack([places - 3, places + 3]))
        if self._would_crowd([text for text, _, _ in wells_seen]):
            wells_seen = []  # they all wait for a closer zoom
        for text, at, shade in wells_seen + outlines_seen:
            self._name_point(text, at, shade, places)
        for level, lines in scene.contours:
            if lines:
                self._name_contour(number_text(level, 5), max(lines, key=len))

    def _pixels(self, xy: ArrayLike) -> Floats:
        return np.asarray(np.reshape(xy, (-1, 2)) * self._screen.scale + self._screen.shift)

    def _hides_anomaly(self, low_px: Floats, high_px: Floats) -> Bools:
        low, high = ((each - self._screen.shift) / self._screen.scale for each in (low_px, high_px))
        return self._scene.layer.covers_anomaly(low, high)

    def _in_view(self, named: list[tuple[str, Floats, str]]) -> list[tuple[str, Floats, str]]:
        """Each text, place and colour, with the place in pixels."""
        places = self._pixels([xy for _, xy, _ in named])
        return [
            (text, at, shade)
            for (text, _, shade), at in zip(named, places, strict=True)
            if self._screen.frame.contains(QPointF(*at))
        ]

    def _size_of(self, text: str) -> Floats:
        return np.array([text_width(text, self._font) + 4.0, self._line])

    def _would_crowd(self, names: list[str]) -> bool:
        if len(names) > _MOST_WELL_NAMES:
            return True
        (west, east), (south, north) = self._scene.extent
        corners = (QPointF(*at) for at in self._pixels([(west, north), (east, south)]))
        survey = QRectF(*corners).intersected(self._screen.frame)
        covered = sum(float(self._size_of(name).prod()) for name in names)
        return covered > _SHARE_FOR_WELL_NAMES * survey.width() * survey.height()

    def _name_point(self, text: str, at: Floats, shade: str, among: Floats) -> None:
        size, gaps = self._size_of(text), np.multiply(NAME_GAPS, self._line)
        if (centre := self._space.beside(at, size, *gaps, among=among)) is None:
            return
        edge = np.clip(at, centre - size / 2, centre + size / 2)
        if np.abs(edge - at).max() > 0.5 * self._line:
            start = at + (edge - at) * _SYMBOL_RADIUS_PX / np.hypot(*(edge - at))
            # The leader is grey, or it would pass for a strike.
            for stroke in (pen(colour("#ffffff", 0.6), 2.8), pen(colour(CONTOUR_COLOUR), 1.0)):
                self._painter.setPen(stroke)
                self._painter.drawLine(QPointF(*start), QPointF(*edge))
        self._write(text, centre, shade)

    def _name_contour(self, text: str, line: Floats) -> None:
        spots = self._pixels([line[int(share * len(line))] for share in CONTOUR_SPOTS])
        if (free := self._space.first_free(spots, self._size_of(text))) is not None:
            self._write(text, spots[free], CONTOUR_COLOUR)

    def _write(self, text: str, centre: Floats, shade: str) -> None:
        backing = colour("#ffffff", 0.8)
        draw_text(self._painter, QPointF(*centre), text, colour(shade), (0.5, 0.5), backing)
