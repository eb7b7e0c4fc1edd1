"""A list of marks that fills a plot. A redraw creates no Qt items."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QImage, QPainter

from fracgui.ui.plotting.decimation import fitted_to
from fracgui.ui.plotting.marks import Drawn, has_room, paint_mark
from fracgui.ui.plotting.painting import Picture, Screen, draw_image, indexed_image, small_font
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core import charts


class MarkList:
    """A `cached` layer is opaque, and is painted again only when its marks or the view change."""

    def __init__(self, on_change: Callable[[], None], cached: bool = False) -> None:
        self.marks: Sequence[Drawn] = ()
        self._on_change = on_change
        self._picture = Picture() if cached else None
        self._images: dict[charts.Image, tuple[tuple[int, int], QImage]] = {}

    def set_marks(self, marks: Sequence[Drawn]) -> None:
        if marks or self.marks:
            self.marks, self._images = marks, {}
            if self._picture is not None:
                self._picture.forget()
            self._on_change()

    def paint(self, painter: QPainter, screen: Screen) -> None:
        if not self.marks:
            return
        if self._picture is None:
            self._paint_marks(painter, screen)
        else:
            paint = partial(self._paint_marks, screen=screen.at_origin())
            self._picture.draw(painter, screen.frame, screen, paint, colour("paper"))

    def _image_of(self, mark: charts.Image, screen: Screen) -> QImage:
        """With no more cells than it has pixels on screen."""
        pixels = np.ptp(screen.y(mark.y)), np.ptp(screen.x(mark.x))
        rows, columns = (round(min(pair)) for pair in zip(pixels, mark.values.shape, strict=True))
        if mark not in self._images or self._images[mark][0] != (rows, columns):
            low, high = mark.levels
            values = fitted_to(mark.values, rows, columns, axial=mark.palette == "cyclic")
            shade = (values - low) / (high - low or 1.0)
            self._images[mark] = (rows, columns), indexed_image(shade, mark.palette)
        return self._images[mark][1]

    def _paint_marks(self, painter: QPainter, screen: Screen) -> None:
        painter.setFont(small_font())
        optional: list[charts.Note] = []
        for mark in self.marks:
            if isinstance(mark, charts.Image):
                painter.setOpacity(mark.opacity)
                draw_image(painter, screen, self._image_of(mark, screen), mark.x, mark.y)
                painter.setOpacity(1.0)
            elif callable(mark):
                mark(painter, screen)
            elif isinstance(mark, charts.Note) and mark.optional:
                optional.append(mark)
            elif not isinstance(mark, charts.Window):
                paint_mark(painter, screen, mark)
        taken: list[QRectF] = []
        for note in optional:
            if has_room(painter, screen, note, taken):
                paint_mark(painter, screen, note)
