"""Painting each kind of mark."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from fracgui.ui.plotting.painting import (
    FAR_PX,
    Screen,
    draw_line,
    draw_symbols,
    draw_text,
    pen,
    polygon,
    text_box,
)
from fracgui.ui.widgets import theme
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core import charts

_SMOOTH_POINTS = 6000  # lines with more are not antialiased
_SMOOTH_OUTLINE_POINTS = 400
_AZIMUTH_SHADES = 36

#: A mark, or a function for what only the window draws.
Drawn: TypeAlias = charts.Mark | Callable[[QPainter, Screen], None]


def paint_mark(painter: QPainter, screen: Screen, mark: charts.Mark) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    _PAINTERS[type(mark)](painter, screen, mark)


def paint_curve(
    painter: QPainter, screen: Screen, curve: charts.Curve, opacity: float = 1.0
) -> None:
    x, y = screen.xy(curve.x, curve.y)
    if len(x) > 1:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(x) < _SMOOTH_POINTS)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(colour(curve.colour, opacity), curve.width, curve.dashed))
        draw_line(painter, x, y)


def _paint_area(painter: QPainter, screen: Screen, area: charts.Area) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour(area.colour, area.opacity))
    x, y = screen.xy(area.x, area.y)
    known = np.isfinite(x + y)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(x) < _SMOOTH_OUTLINE_POINTS)
    painter.drawPolygon(polygon(x[known], y[known]), Qt.FillRule.WindingFill)


def _paint_rule(painter: QPainter, screen: Screen, rule: charts.Rule) -> None:
    ends = rule.value, rule.value if rule.end is None else rule.end
    start, end = (screen.pixel(rule.axis == "y", each) for each in ends)
    if math.isnan(start + end):
        return
    frame = screen.frame
    if rule.axis == "x":
        first, last = QPointF(start, frame.top()), QPointF(end, frame.bottom())
    else:
        first, last = QPointF(frame.left(), start), QPointF(frame.right(), end)
    if rule.end is None:
        painter.setPen(pen(colour(rule.colour), 1.0, rule.dashed))
        painter.drawLine(first, last)
    else:
        painter.fillRect(QRectF(first, last).normalized(), colour(rule.colour, 0.16))


def has_room(painter: QPainter, screen: Screen, note: charts.Note, taken: list[QRectF]) -> bool:
    """Whether a note lies whole in the frame and clear of those `taken`, which it then joins."""
    at = QPointF(screen.pixel(0, note.x), screen.pixel(1, note.y))
    box = text_box(painter, at, note.text, note.anchor).adjusted(1, 1, -1, -1)
    if free := screen.frame.contains(box) and not any(map(box.intersects, taken)):
        taken.append(box)
    return free


def _paint_note(painter: QPainter, screen: Screen, note: charts.Note) -> None:
    at = QPointF(screen.pixel(0, note.x), screen.pixel(1, note.y))
    if note.backed and at.y() >= screen.frame.top():  # a name stays whole while its line shows
        at.setY(max(at.y(), screen.frame.top() + note.anchor[1] * painter.fontMetrics().height()))
    if screen.frame.contains(at):  # and so does a number by the edge
        box = text_box(painter, at, note.text, note.anchor)
        at.setX(at.x() - max(box.right() - screen.frame.right(), 0))
    draw_text(
        painter,
        at,
        note.text,
        colour(note.colour),
        note.anchor,
        colour("paper", 0.8) if note.backed else None,
    )


@lru_cache(16)
def _azimuth_shades(opacity: float, dark: bool) -> tuple[int, ...]:
    return tuple(colour(k * 180 / _AZIMUTH_SHADES, opacity).rgba() for k in range(_AZIMUTH_SHADES))


def _paint_points(painter: QPainter, screen: Screen, points: charts.Points) -> None:
    x, y = screen.x(points.x), screen.y(points.y)
    shown = np.abs(x) + np.abs(y) < FAR_PX
    if not shown.any():
        return
    x, y, size = x[shown], y[shown], points.size
    shade = np.zeros(len(x), int)
    if isinstance(points.colour, np.ndarray):
        shades = _azimuth_shades(points.opacity, theme.is_dark())
        turn = np.rint(points.colour[shown] * (_AZIMUTH_SHADES / 180))
        shade = np.where(np.isnan(turn), 0, turn).astype(int) % _AZIMUTH_SHADES
    else:
        shades = (colour(points.colour, points.opacity).rgba(),)
    if points.y_error is not None:
        errors = np.minimum(np.abs(points.y_error[shown] * screen.scale[1]), FAR_PX)
        bars = zip(*(each.tolist() for each in (x, y, errors, shade)), strict=True)
        for at, middle, error, which in bars:
            if math.isfinite(error):
                bar = QRectF(round(at) - 0.6, middle - error, 1.2, 2 * error)
                painter.fillRect(bar, QColor.fromRgba(shades[which]))
    size = size[shown] if isinstance(size, np.ndarray) else size
    draw_symbols(painter, points.symbol, shades, x, y, size, shade)


_PAINTERS: dict[type, Callable[[QPainter, Screen, Any], None]] = {
    charts.Curve: paint_curve,
    charts.Points: _paint_points,
    charts.Area: _paint_area,
    charts.Rule: _paint_rule,
    charts.Note: _paint_note,
}
