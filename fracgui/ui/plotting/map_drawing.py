"""Painting a map scene. Ticks thin out as the view widens."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QTransform

from fracgui.arrays import Floats
from fracgui.maps.colours import (
    AREA_COLOUR,
    CONTOUR_COLOUR,
    FAULT_COLOUR,
    LINES_COLOUR,
    MAP_INK,
    MARK_COLOURS,
    WELL_COLOUR,
)
from fracgui.maps.layers import round_values
from fracgui.maps.legend import MARK_SYMBOLS
from fracgui.maps.overlays import cell_corners, mark_positions, well_fans, well_lines
from fracgui.maps.scene import MapScene
from fracgui.maps.ticks import Ticks
from fracgui.survey.grid import BinGrid
from fracgui.ui.plotting.map_names import MapNames
from fracgui.ui.plotting.marks import paint_curve, paint_mark
from fracgui.ui.plotting.painting import (
    Screen,
    draw_text,
    pen,
    polygon,
)
from fracgui.ui.widgets.theme import LIGHT_GROUND, colour
from fracgui.workflow.core.charts import Area, Curve, Mark, Points
from fracgui.workflow.core.wording import number_text

KEY_LINES = 2  # the scale bar, and the size of a tick

_TICK_PITCH_PX = 14.0
_LINE_WIDTH_PX = 14.0
_MOST_BOLD_TICKS = 600  # lines wider than a pixel take ten times as long to draw


def broken_line(lines: list[Floats] | Floats) -> tuple[Floats, Floats]:
    """x and y of many (points, 2) lines as one, parted by NaNs."""
    if isinstance(lines, np.ndarray):
        joined = np.pad(lines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    else:
        gap = np.full((1, 2), np.nan)
        joined = np.concatenate([gap, *(part for line in lines for part in (line, gap))])
    return joined[:, 0], joined[:, 1]


def _image_of(rgba: NDArray[np.uint8]) -> QImage:
    rows, columns = rgba.shape[:2]
    image = QImage(rgba.tobytes(), columns, rows, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def _on_light_ground(rgba: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """On the dark theme's own ground, a faded cell would be the boldest on the map."""
    opacity = rgba[..., 3]
    faded = (opacity > 0) & (opacity < 255)
    share, blended = opacity[faded, None] / 255, rgba.copy()
    blended[faded] = share * rgba[faded] + (1 - share) * QColor(LIGHT_GROUND).getRgb()
    blended[faded, 3] = 255
    return blended


class MapDrawing:
    def __init__(self, scene: MapScene) -> None:
        self._scene = scene
        self._grid = scene.study.geometry.grid

    @cached_property
    def _images(self) -> list[tuple[BinGrid, NDArray[np.uint8], QImage]]:
        (grid, lowest), *others = self._scene.pictures
        pictures = (grid, _on_light_ground(lowest)), *others
        return [(grid, rgba, _image_of(rgba)) for grid, rgba in pictures]

    @cached_property
    def _overlays(self) -> list[Mark]:
        scene, marks = self._scene, list[Mark]()
        contours = [line for _, lines in scene.contours for line in lines]
        marks.append(Curve(*broken_line(contours), CONTOUR_COLOUR, 0.7))
        marks.append(
            Curve(*broken_line([each.xy for each in scene.extras.lines]), LINES_COLOUR, 1.4)
        )
        if scene.style.show_faults:
            marks.append(Curve(*broken_line([f.xy for f in scene.study.faults]), FAULT_COLOUR, 1.8))
        marks += [
            Curve(area.xy[:, 0], area.xy[:, 1], AREA_COLOUR, 1.5, True)
            for area in scene.extras.areas
        ]
        marks += [Curve(*broken_line(lines), c, width) for lines, c, width, _ in well_lines(scene)]
        if scene.style.show_wells and scene.study.wells:
            fans, strikes = well_fans(self._grid, scene.wells)
            x, y = np.array([(well.x, well.y) for well in scene.study.wells]).T
            marks += [Area(fan[:, 0], fan[:, 1], WELL_COLOUR, 0.35) for fan in fans]
            marks.append(Curve(*broken_line(strikes), WELL_COLOUR, 1.6))
            marks += [Points(x, y, WELL_COLOUR, 8.0), Points(x, y, "#ffffff", 4.5)]
        return marks

    @cached_property
    def _qc_marks(self) -> list[Mark]:
        scene, marks = self._scene, list[Mark]()
        if scene.style.show_marks:
            for judgement, xy in mark_positions(self._grid, scene.marks).items():
                x, y = xy.T
                marks.append(Points(x, y, "#ffffff", 12.0, opacity=0.85))
                marks.append(Points(x, y, MARK_COLOURS[judgement], 7.0, MARK_SYMBOLS[judgement]))
        return marks

    def __call__(self, painter: QPainter, screen: Screen) -> None:
        painter.fillRect(screen.frame, colour("ground"))
        for cells in self._images:
            self._paint_cells(painter, screen, *cells)
        ticks = self._scene.ticks if self._scene.style.ticks != "none" else None
        if ticks is not None:
            self._paint_ticks(painter, screen, ticks)
        for mark in self._overlays:
            paint_mark(painter, screen, mark)
        MapNames(self._scene, painter, screen).paint()
        for mark in self._qc_marks:
            paint_mark(painter, screen, mark)
        self._paint_key(painter, screen, ticks)

    @staticmethod
    def _paint_cells(
        painter: QPainter, screen: Screen, grid: BinGrid, rgba: NDArray[np.uint8], image: QImage
    ) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        if grid.crooked_xy is None:
            x, y = grid.lattice_xy([-0.5, -0.5, 0.5], [-0.5, 0.5, -0.5])
            (x0, x1, x2), (y0, y1, y2) = screen.x(x), screen.y(y)
            if grid.shape[0] == 1:  # a 2D line would be a hair
                widen = max(_LINE_WIDTH_PX / np.hypot(x2 - x0, y2 - y0) - 1, 0) / 2
                dx, dy = widen * (x2 - x0), widen * (y2 - y0)
                x0, x1, x2, y0, y1, y2 = x0 - dx, x1 - dx, x2 + dx, y0 - dy, y1 - dy, y2 + dy
            painter.setTransform(QTransform(x1 - x0, y1 - y0, x2 - x0, y2 - y0, x0, y0))
            painter.drawImage(0, 0, image)
        else:
            x, y = screen.xy(*cell_corners(grid))
            for row, column in zip(*np.nonzero(rgba[..., 3]), strict=True):
                corners = row + np.array([0, 0, 1, 1]), column + np.array([0, 1, 1, 0])
                fill = QColor(*rgba[row, column].tolist())
                painter.setPen(fill)
                painter.setBrush(fill)
                painter.drawPolygon(polygon(x[corners], y[corners]))
        painter.restore()

    def _pixels_per_metre(self, screen: Screen) -> float:
        return abs(screen.scale[0]) / self._grid.metres_per_unit[0]

    def _stride(self, screen: Screen, ticks: Ticks) -> int:
        pitch_px = ticks.spacing_m(1) * self._pixels_per_metre(screen)
        return max(int(np.ceil(_TICK_PITCH_PX / pitch_px)), 1)

    def _paint_ticks(self, painter: QPainter, screen: Screen, ticks: Ticks) -> None:
        frame, window = screen.frame, None
        if ticks.grid.crooked_xy is None:
            x = (np.array([frame.left(), frame.right()] * 2) - screen.shift[0]) / screen.scale[0]
            y = (np.repeat([frame.top(), frame.bottom()], 2) - screen.shift[1]) / screen.scale[1]
            rows, columns = (
                slice(max(int(v.min()) - 1, 0), max(int(v.max()) + 2, 0))
                for v in ticks.grid.row_column(x, y)
            )
            window = rows, columns
        for chosen, opacity, width in (ticks.faded, 0.28, 1.0), (ticks.solid, 1.0, 1.5):
            ends = ticks.segments(chosen, self._stride(screen, ticks), window)
            width = width if len(ends) < _MOST_BOLD_TICKS else 1.0
            paint_curve(painter, screen, Curve(*broken_line(ends), MAP_INK, width), opacity)

    def _paint_key(self, painter: QPainter, screen: Screen, ticks: Ticks | None) -> None:
        frame, line = screen.frame, painter.fontMetrics().height()
        scale = self._pixels_per_metre(screen)
        entries = []
        if self._grid.unit != "bin":
            draw_text(
                painter,
                frame.topRight() + QPointF(-6, 4),
                "↑ N",
                colour("ink"),
                (1, 0),
                colour("ground", 0.8),
            )
            length_m = float(round_values(0, frame.width() / scale / 6, 2)[-1])
            entries.append((length_m * scale, 3.0, f"{length_m:g} m"))
        if ticks is not None and ticks.label and ticks.solid.any():
            length = ticks.spacing_m(self._stride(screen, ticks)) * scale
            share = min(60 / length, 1)
            text = f"{ticks.label} {number_text(ticks.full_size * share, 2)}"
            longer = f"{text}, {self._scene.significance_text}"
            fits = (
                length * share + painter.fontMetrics().horizontalAdvance(longer) + 16
                < frame.width()
            )
            text = longer if fits and self._scene.style.ticks != "all" else text
            entries.append((length * share, 1.0, text))
        for index, (length, width, text) in enumerate(entries):
            start = frame.bottomLeft() + QPointF(8, -(index + 0.7) * line)
            stroke = pen(colour("ink"), width)
            stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
            painter.setPen(stroke)
            painter.drawLine(start, start + QPointF(length, 0))
            draw_text(
                painter,
                start + QPointF(length + 3, 0),
                text,
                colour("ink"),
                (0, 0.5),
                colour("ground", 0.8),
            )
