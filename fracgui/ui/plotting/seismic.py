"""Traces as a density image or as wiggles."""

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage, QPainter

from fracgui.arrays import Floats
from fracgui.dsp import resampling
from fracgui.survey.traces import TimeAxis
from fracgui.ui.plotting.decimation import fitted_to
from fracgui.ui.plotting.marks import paint_curve
from fracgui.ui.plotting.painting import Screen, draw_image, indexed_image, polygon
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core.charts import Curve

PALETTE = "seismic"

_WIGGLE_PITCH_PX = 4.5
_WIGGLE_SWING = 0.9  # of the pitch, at the clip
_CLIPPED_SHARE = 0.005  # of the live samples


def clip_level(samples: Floats) -> float:
    """The amplitude at the end of the colour scale, before the user's gain."""
    sizes = np.abs(samples[:: max(len(samples) // 200, 1)]).ravel()
    if not (live := np.count_nonzero(sizes)):
        return 1.0
    rank = len(sizes) - 1 - int(live * _CLIPPED_SHARE)
    sizes.partition(rank)
    return float(sizes[rank])


class Traces:
    """A drawing of (columns, samples). Column i is centred on x = first + i·step."""

    def __init__(
        self,
        samples: Floats,
        axis: TimeAxis,
        clip: float,
        wiggles: bool,
        first: float = 0.0,
        step: float = 1.0,
    ) -> None:
        self._first, self._step = first, step
        self._samples, self._axis, self._clip, self._wiggles = samples, axis, clip, wiggles
        self._image: tuple[tuple[int, ...], QImage, tuple[float, float]] | None = None

    def __call__(self, painter: QPainter, screen: Screen) -> None:
        frame, axis, (across, down) = screen.frame, self._axis, screen.scale
        shift = screen.shift[0] + across * self._first, screen.shift[1]
        screen = Screen((across * self._step, down), shift, frame)  # by column
        left, right = (np.array([frame.left(), frame.right()]) - screen.shift[0]) / screen.scale[0]
        times = (np.array([frame.top(), frame.bottom()]) - screen.shift[1]) / screen.scale[1]
        top, bottom = (times - axis.first_ms) / axis.step_ms
        columns = range(max(int(left), 0), min(int(right) + 2, len(self._samples)))
        rows = range(max(int(top) - 1, 0), min(int(bottom) + 3, axis.count))
        if len(columns) and len(rows) > 1:
            draw = self._draw_wiggles if self._wiggles else self._draw_density
            draw(painter, screen, columns, rows)

    def _finer(self, screen: Screen, columns: range, rows: range) -> tuple[Floats, Floats]:
        """The visible samples over the clip, about two pixels apart, and their times."""
        piece = self._samples[columns.start : columns.stop : columns.step, rows.start : rows.stop]
        factor = int(np.clip(abs(screen.scale[1]) * self._axis.step_ms / 2, 1, 8))
        if factor > 1:
            piece = resampling.upsampled(piece, factor)
        position = np.linspace(rows.start, rows.stop - 1, piece.shape[1])
        return piece / self._clip, self._axis.first_ms + self._axis.step_ms * position

    def _draw_density(self, painter: QPainter, screen: Screen, columns: range, rows: range) -> None:
        step_ms = self._axis.step_ms
        size = (
            round(len(rows) * step_ms * abs(screen.scale[1])),
            round(len(columns) * screen.scale[0]),
        )
        key = columns.start, columns.stop, rows.start, rows.stop, *size
        if self._image is None or self._image[0] != key:
            values, times = self._finer(screen, columns, rows)
            values = fitted_to(np.where(values == 0, np.nan, values).T, *size)
            half = (times[1] - times[0]) / 2
            down = times[0] - half, times[-1] + half
            self._image = key, indexed_image(values / 2 + 0.5, PALETTE), down
        _, image, down = self._image
        draw_image(painter, screen, image, (columns.start - 0.5, columns.stop - 0.5), down)

    def _draw_wiggles(self, painter: QPainter, screen: Screen, columns: range, rows: range) -> None:
        stride = max(int(np.ceil(_WIGGLE_PITCH_PX / screen.scale[0])), 1)
        columns = range(columns.start - columns.start % stride, columns.stop, stride)
        values, times = self._finer(screen, columns, rows)
        live = values.any(axis=1)
        swing = np.clip(values[live], -2, 2) * (_WIGGLE_SWING * stride)
        centres = np.array(columns)[live, None]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour("ink"))
        y = screen.y(np.r_[times[0], times, times[-1]])
        for peaks in screen.x(centres + np.pad(np.maximum(swing, 0), ((0, 0), (1, 1)))):
            painter.drawPolygon(polygon(peaks, y))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        x = np.pad(centres + swing, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        paint_curve(painter, screen, Curve(x, np.tile(np.r_[times, np.nan], len(swing)), width=1.0))
