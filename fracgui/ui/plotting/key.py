"""The key to a chart's labelled marks. It never lies over the data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from fracgui.ui.plotting.marks import Drawn
from fracgui.ui.plotting.painting import (
    Screen,
    draw_symbols,
    draw_text,
    pen,
    small_font,
    text_width,
)
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core import charts

_SWATCH_PX = 14
_INDENT_PX = 6
_MOST_LINES = 4  # of a heading; a key of very many groups must leave room for the chart


def _labelled(marks: Sequence[Drawn]) -> dict[str, Any]:
    """The label of an image belongs to its colour bar."""
    return {
        text: mark
        for mark in marks
        if (text := getattr(mark, "label", "")) and not isinstance(mark, charts.Image)
    }


def _entry_width(text: str) -> int:
    return _SWATCH_PX + text_width(text, small_font()) + 10


def _shade_of(mark: Any) -> charts.Colour:
    return "muted" if isinstance(mark.colour, np.ndarray) else mark.colour


class ChartHeading(QWidget):
    """A chart's title, and its key: after the title, or under it if the line is too short."""

    def __init__(self) -> None:
        super().__init__()
        self.title = ""
        self.entries: dict[str, Any] = {}
        #: The headings of charts side by side are equally tall, so that their axes line up.
        self.peers = [self]
        self._line_count = 0
        self.setFixedHeight(0)

    def show_heading(self, title: str, marks: Sequence[Drawn], may_shrink: bool) -> None:
        """Unless it `may_shrink`, the chart stays still as entries come and go."""
        before = self._contents()
        self.title, self.entries = title, _labelled(marks)
        if may_shrink or self._contents() != before:
            self._set_line_count(max(len(self._lines()), 0 if may_shrink else self._line_count))
            self.update()

    def _contents(self) -> list[object]:
        return [self.title, *((text, _shade_of(mark)) for text, mark in self.entries.items())]

    @property
    def _title_end(self) -> int:
        return text_width(self.title, self.font()) + 3 * _INDENT_PX

    def _lines(self) -> list[list[str]]:
        """The entries on each line. The first line is the title's, if there is one."""
        if self.title and self._title_end + sum(map(_entry_width, self.entries)) <= self.width():
            return [list(self.entries)]
        lines: list[list[str]] = [[]] if self.title else []
        room = 0
        for text in self.entries:
            if _entry_width(text) > room:
                lines.append([])
                room = self.width() - _INDENT_PX
            lines[-1].append(text)
            room -= _entry_width(text)
        return lines[:_MOST_LINES]

    def _set_line_count(self, count: int) -> None:
        self._line_count = count
        height = max(peer._line_count for peer in self.peers) * self.fontMetrics().height()
        for peer in self.peers:
            if peer.maximumHeight() != height:
                peer.setFixedHeight(height)

    def resizeEvent(self, a0: QResizeEvent | None) -> None:
        if a0 is not None and a0.size().width() != a0.oldSize().width():
            self._set_line_count(len(self._lines()))

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        metrics = self.fontMetrics()
        title = metrics.elidedText(self.title, Qt.TextElideMode.ElideRight, self.width() - 8)
        with QPainter(self) as painter:
            draw_text(painter, QPointF(_INDENT_PX, 0), title, colour("muted"), (0, 0))
            painter.setFont(small_font())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, texts in enumerate(self._lines()):
                left = self._title_end if self.title and number == 0 else _INDENT_PX
                middle = (number + 0.5) * metrics.height()
                for text in texts:
                    paint_entry(painter, left, middle, text, self.entries[text])
                    left += _entry_width(text)


def paint_dial_key(
    marks: Sequence[Drawn], painter: QPainter, screen: Screen, left: bool = False
) -> None:
    """In the top right or top `left` corner, which a dial leaves empty, if it has room there."""
    entries, line, frame = _labelled(marks), painter.fontMetrics().height(), screen.frame
    box = QRectF(0, 0, max(map(_entry_width, entries), default=0), len(entries) * line)
    box.moveTopRight(frame.topRight())
    corner = box.bottomLeft() - frame.center()
    if left:
        box.moveLeft(frame.left())
    radius = min(frame.width(), frame.height()) / 2 / charts.DIAL_MARGIN
    if math.hypot(max(corner.x(), 0), min(corner.y(), 0)) >= radius:
        for number, (text, mark) in enumerate(entries.items()):
            paint_entry(painter, box.left(), box.top() + (number + 0.5) * line, text, mark)


def paint_entry(painter: QPainter, left: float, middle: float, text: str, mark: Any) -> None:
    shade = colour(_shade_of(mark))
    if isinstance(mark, charts.Points):
        x, y = np.array([[left + 2 + _SWATCH_PX / 2], [middle]])
        draw_symbols(painter, mark.symbol, (shade.rgba(),), x, y, 6)
    elif isinstance(mark, charts.Area) or getattr(mark, "end", None) is not None:
        fill = colour(mark.colour, max(getattr(mark, "opacity", 0), 0.25))
        painter.fillRect(QRectF(left + 2, middle - 4, _SWATCH_PX, 8), fill)
    else:
        painter.setPen(pen(shade, 1.4, mark.dashed))
        painter.drawLine(QLineF(left + 2, middle, left + 1 + _SWATCH_PX, middle))
    draw_text(painter, QPointF(left + _SWATCH_PX + 3, middle), text, colour("muted"), (0, 0.5))
