"""An axis of a plot. pyqtgraph's takes longer to lay out than a whole chart takes to draw."""

import math
from itertools import pairwise
from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import QLineF, QMarginsF, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QFontMetrics, QPainter

from fracgui.ui.plotting.painting import Picture, draw_text, small_font, text_box
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core.charts import Axis

_TICK_PX = 4
_MOST_TICKS = 12
_SMALLEST_TEXT, _READABLE_TEXT = 0.7, 0.8  # of the usual size
_OVERHANG_PX = 24  # the labels at the ends, and a long name, reach past the axis


def tick_texts(values: list[float], spacing: float) -> list[str]:
    """In full, so that coordinates stay whole numbers, unless they are tiny or huge."""
    if not 1e-4 <= spacing <= 1e6:
        return [f"{value:.3g}".replace("-", "−") for value in values]
    decimals = max(math.ceil(-math.log10(spacing) - 1e-9), 0)
    return [f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−") for value in values]


def round_ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    rough = (high - low) / min(max(most, 1), _MOST_TICKS)
    if not 0 < rough < math.inf:
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    spacing = next(step * power for step in (1, 2, 5, 10) if step * power >= rough)
    values = [k * spacing for k in range(math.ceil(low / spacing), math.floor(high / spacing) + 1)]
    return list(zip(values, tick_texts(values, spacing), strict=True))


def _shrink(painter: QPainter, share: float) -> None:
    font = small_font()
    font.setPointSizeF(font.pointSizeF() * share)
    painter.setFont(font)


class AxisItem(pg.GraphicsWidget):
    """Along the left or the bottom of `box`. Dragging or scrolling it moves that axis alone."""

    dirtied = pyqtSignal(QRectF, arguments=["area"])

    def __init__(self, box: pg.ViewBox, upright: bool) -> None:
        super().__init__()
        self._box, self._upright, self._index = box, upright, int(upright)
        self.axis, self._picture = Axis(), Picture()
        self.turned = False  # labels run along an upright axis, as suits long coordinates
        self._metrics = QFontMetrics(small_font())
        self._ticks: list[tuple[float, str]] = []
        (box.sigYRangeChanged if upright else box.sigXRangeChanged).connect(self._renew)
        box.sigResized.connect(self._renew)
        self._renew()

    def show_axis(self, axis: Axis) -> None:
        if (axis := Axis(axis.label, None, axis.ticks, axis.downwards)) != self.axis:
            self.axis = axis
            self._renew()

    def _renew(self, *_: object) -> None:
        low, high = self._box.viewRange()[self._index]
        advance, line = self._metrics.horizontalAdvance, self._metrics.height()
        if self.axis.ticks is not None:
            self._ticks = [tick for tick in self.axis.ticks if low <= tick[0] <= high]
        else:
            length = self._box.height() if self._upright else self._box.width()
            if self._upright and not self.turned:
                most = max(length / (2.6 * line), 4)
            else:
                widest = max(map(advance, tick_texts([low, high], (high - low) / 4)))
                most = length / max(widest + 10, 2.8 * line)
            self._ticks = round_ticks(low, high, most)
            if len(self._ticks) < 2:  # one number gives no scale
                self._ticks = round_ticks(low, high, 2 * most)
        if self.turned:
            self.setFixedWidth(2 * line + 8)
        elif self._upright:
            wanted = max((advance(text) for _, text in self._ticks), default=0) + line + 12
            # It shrinks only by much, or the plot would jitter as the numbers change.
            width = self.maximumWidth() if wanted <= self.maximumWidth() < wanted + 14 else wanted
            self.setFixedWidth(width if self.axis.label else 0)
        else:
            self.setFixedHeight(2 * line + 8 if self.axis.label else 0)
        self._picture.forget()
        self.dirtied.emit(self.frame)

    @property
    def _overhang(self) -> QMarginsF:
        across, down = (0, _OVERHANG_PX) if self._upright else (_OVERHANG_PX, 0)
        return QMarginsF(across, down, across, down)

    @property
    def frame(self) -> QRectF:
        """All that it paints on, in whole pixels of the canvas."""
        return QRectF(QRectF(self.scenePos(), self.size()).toRect()).marginsAdded(self._overhang)

    def draw(self, painter: QPainter) -> None:
        if self.axis.label:
            self._picture.draw(painter, self.frame, None, self._paint, colour("paper", 0))

    def _paint(self, painter: QPainter) -> None:
        painter.translate(self._overhang.left(), self._overhang.top())
        painter.setFont(small_font())
        width, height = self.rect().width(), self.rect().height()
        canvas = self.getViewWidget()  # the scene keeps the largest size that it ever had
        low, high = self._box.viewRange()[self._index]
        edge = QPointF(width - 1, 0)
        painter.setPen(colour("faint"))
        painter.drawLine(
            QLineF(edge, edge + QPointF(0, height)) if self._upright else QLineF(0, 0, width, 0)
        )
        taken = QRectF()
        if self.axis.ticks is not None and not self._upright and high > low:
            self._shrink_to_fit(painter, width / (high - low))
        for value, text in self._ticks:
            share = (value - low) / (high - low)
            if self._upright:
                at = QPointF(
                    width - 1, round(height * (share if self.axis.downwards else 1 - share))
                )
                end, anchor = at - QPointF(_TICK_PX, 0), (1.0, 0.5)
            else:
                at = QPointF(round(width * share), 0)
                end, anchor = at + QPointF(0, _TICK_PX), (0.5, 0.0)
            painter.setPen(colour("faint"))
            painter.drawLine(at, end)
            if self.turned:
                painter.rotate(-90)
                end, anchor = QPointF(-end.y(), end.x()), (0.5, 1.0)
            box = text_box(painter, end, text, anchor)
            if self.turned:  # by the top of the canvas, or by the other axis
                cut = box.right() > self.scenePos().y() or box.left() < -height - 4
            else:  # by a side of the canvas, which would turn 432200 into 43220
                left = self.scenePos().x() + box.left()
                cut = not self._upright and not -2 <= left <= canvas.width() - box.width() + 2
            if not (cut or box.intersects(taken)):
                taken = box.marginsRemoved(QMarginsF(2, 2, 2, 2))
                draw_text(painter, end, text, colour("muted"), anchor)
            if self.turned:
                painter.rotate(90)
        painter.setFont(small_font())
        if self._upright:
            painter.rotate(-90)
            middle, name = self._name(painter, height, self.scenePos().y(), canvas.height())
            draw_text(painter, QPointF(-middle, 0), name, colour("muted"), (0.5, 0))
        else:
            middle, name = self._name(painter, width, self.scenePos().x(), canvas.width())
            draw_text(painter, QPointF(middle, height - 1), name, colour("muted"), (0.5, 1))

    def _shrink_to_fit(self, painter: QPainter, scale: float) -> None:
        """Ticks that name things are made smaller before any is left out."""
        advance = self._metrics.horizontalAdvance
        shares = (
            2 * scale * abs(there - here) / (advance(one) + advance(other) + 8)
            for (here, one), (there, other) in pairwise(self._ticks)
        )
        if _SMALLEST_TEXT < (share := min(shares, default=1)) < 1:
            _shrink(painter, share)

    def _name(
        self, painter: QPainter, length: float, start: float, canvas: float
    ) -> tuple[float, str]:
        """Its middle and its text. Too long, it shrinks, or loses its least telling part."""
        first, last = max(-_OVERHANG_PX, -start), min(length + _OVERHANG_PX, canvas - start)
        text, advance = self.axis.label, self._metrics.horizontalAdvance
        if _READABLE_TEXT * advance(text) > min(last - first, length + _OVERHANG_PX):
            text = text.removesuffix(" (data units)").partition(";")[0] or text
        if (share := (last - first - 4) / advance(text)) < 1:
            _shrink(painter, max(share, _SMALLEST_TEXT))
        metrics = painter.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(last - first))
        half = metrics.horizontalAdvance(text) / 2
        return min(max(length / 2, first + half), last - half), text

    def wheelEvent(self, event: Any) -> None:
        self._box.zoom_along(self._index, event)

    def mouseDragEvent(self, event: Any) -> None:
        self._box.mouseDragEvent(event, axis=self._index)
