"""A widget that shows one chart."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QSizePolicy, QWidget

from fracgui.arrays import Bools, Floats, Ints
from fracgui.maps.overlays import inside_polygon
from fracgui.ui.plotting.band import Band
from fracgui.ui.plotting.colour_bar import ColourBar
from fracgui.ui.plotting.key import ChartHeading, paint_dial_key
from fracgui.ui.plotting.plot import Canvas, Plot
from fracgui.ui.widgets import controls
from fracgui.workflow.core.charts import Chart, Image, Points, Window
from fracgui.workflow.core.wording import number_text

_MARGIN, _FILLED = 0.04, 0.7  # shares of an axis
_PICK_RADIUS_PX = 9.0
_MOST_RINGS = 8  # more would merge into a blot, and are drawn as dots

#: Points, and the indices of those among them that are meant.
Hit = tuple[Points, Ints]


def _steadied(shown: tuple[float, float], wanted: tuple[float, float]) -> tuple[float, float]:
    """Axes stay as they are while the data fill them well, so that the eye can compare."""
    slack = _MARGIN * (wanted[1] - wanted[0])
    inside = shown[0] <= wanted[0] + slack and wanted[1] - slack <= shown[1]
    return shown if inside and wanted[1] - wanted[0] > _FILLED * (shown[1] - shown[0]) else wanted


class ChartView(QWidget):
    """The user's zoom holds until a double click, or until another kind of chart is shown."""

    read_out = pyqtSignal(str, arguments=["text"])
    hovered = pyqtSignal(object, arguments=["place"])  # x and y, or None on leaving
    pointed = pyqtSignal(list, arguments=["hits"])
    picked = pyqtSignal(list, arguments=["hits"])  # clicked, or lassoed
    menu_wanted = pyqtSignal(arguments=[])
    window_dragged = pyqtSignal(object, arguments=["values"])  # the new values of its two settings
    window_dropped = pyqtSignal(arguments=[])

    def __init__(self, cached: bool = False) -> None:
        """With `cached`, the marks are painted once, and only the highlight is painted anew."""
        super().__init__()
        self._limits = [(0.0, 0.0), (0.0, 0.0)]
        self.chart: Chart | None = None
        self._zoomed = False
        self._bands: dict[tuple[str, tuple[str, str]], Band] = {}
        self.heading, self._bar = ChartHeading(), ColourBar()
        self.canvas = Canvas(self._hover)
        self.plot = self.canvas.add_plot(cached)
        box = self.plot.box
        box.sigRangeChangedManually.connect(self._note_zoom)
        box.double_clicked.connect(self.reset_zoom)
        box.clicked.connect(lambda x, y: self.picked.emit(self._nearest(x, y)))
        box.menu_wanted.connect(lambda *_: self.menu_wanted.emit())
        box.lassoed.connect(self._lasso)
        plots = controls.row(self.canvas, self._bar, grow=self.canvas)
        plots.setSpacing(0)
        self.setLayout(controls.column(self.heading, plots, grow=plots))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(70, 70)

    def show_chart(self, chart: Chart) -> None:
        before, self.chart = self.chart, chart
        kinds = [each and (each.title, each.x.label, each.y.label) for each in (before, chart)]
        same_kind = kinds[0] == kinds[1]
        self._zoomed &= same_kind
        self.plot.show_axes(chart.x, chart.y)
        if before is None or chart.square != before.square:
            self.plot.box.setAspectLocked(chart.square)
        if chart.title or chart.x.label:
            self.heading.show_heading(chart.title, chart.marks, may_shrink=not same_kind)
            self.plot.marks.set_marks(chart.marks)
        else:  # a dial that fills its panel
            self.heading.show_heading("", [], may_shrink=True)
            self.plot.marks.set_marks([*chart.marks, partial(paint_dial_key, chart.marks)])
        image = next((m for m in chart.marks if isinstance(m, Image) and m.label), None)
        self._bar.setVisible(image is not None)
        if image is not None:
            self._bar.show_range(image.palette, image.label, *image.levels)
        self._show_windows()
        if (held := self.plot.box.held_band) is not None:
            held.fit_has_arrived()
        elif not self._zoomed:
            wanted = [chart.limits("x"), chart.limits("y")]
            if same_kind and image is None:
                wanted = list(map(_steadied, self._limits, wanted))
            if wanted != self._limits:
                self._set_limits(wanted)

    def _set_limits(self, limits: list[tuple[float, float]]) -> None:
        self._limits = limits
        self.plot.box.setRange(xRange=limits[0], yRange=limits[1])

    def reset_zoom(self) -> None:
        self._zoomed = False
        if self.chart is not None:
            self._set_limits([self.chart.limits("x"), self.chart.limits("y")])

    def resizeEvent(self, a0: Any) -> None:
        if not self._zoomed:
            self.reset_zoom()

    def follow(self, other: "ChartView") -> None:
        """Take up the other's range of time or depth, if both charts have the same."""
        own, theirs = self.chart, other.chart
        if own is None or theirs is None or not (own.y.downwards and theirs.y.downwards):
            return
        if np.allclose(own.limits("y"), theirs.limits("y"), atol=0.05 * np.ptp(own.limits("y"))):
            self._zoomed = other._zoomed
            self.plot.box.setYRange(*other.plot.box.viewRange()[1])

    def _note_zoom(self) -> None:
        self._zoomed = True

    def _show_windows(self) -> None:
        marks = self.chart.marks if self.chart else []
        windows = [mark for mark in marks if isinstance(mark, Window)]
        for key in self._bands.keys() - {(window.axis, window.settings) for window in windows}:
            self._bands[key].place(None)
        for window in windows:
            key = window.axis, window.settings
            if key not in self._bands:
                band = self._bands[key] = self.plot.box.add_band(window.axis == "y")
                band.dragged.connect(lambda *ends, names=window.settings: self._drag(names, ends))
                band.dropped.connect(self._drop)
            self._bands[key].room, self._bands[key].lengths = window.room, (window.least, np.inf)
            self._bands[key].place((window.start, window.end), window.colour)

    def _drop(self) -> None:
        self.window_dropped.emit()
        if self.chart is not None:
            self.show_chart(self.chart)  # as the settings have it, should they have refused

    def _drag(self, names: tuple[str, str], ends: tuple[float, ...]) -> None:
        marks = self.chart.marks if self.chart else []
        for window in (m for m in marks if isinstance(m, Window) and m.settings == names):
            values = (round(end - window.origin, window.decimals) for end in ends)
            self.window_dragged.emit(dict(zip(names, values, strict=True)))

    def _linked(self) -> Iterator[Points]:
        for mark in self.chart.marks if self.chart else ():
            if isinstance(mark, Points) and not (mark.stacks is None and mark.members is None):
                yield mark

    def _nearest(self, x: float, y: float) -> list[Hit]:
        """The nearest point, with any that lie exactly on it."""
        across, down = self.plot.pixel_size
        least, hits = _PICK_RADIUS_PX, list[Hit]()
        for points in self._linked():
            distance = np.nan_to_num(
                np.hypot((points.x - x) / across, (points.y - y) / down), nan=1e9
            )
            if len(distance) and distance.min() < least:
                least = float(distance.min())
                hits = [(points, np.flatnonzero(distance == distance.min()))]
        return hits

    def _lasso(self, loop: Floats) -> None:
        inside = ((p, inside_polygon(loop, np.column_stack([p.x, p.y]))) for p in self._linked())
        self.picked.emit([(points, np.flatnonzero(chosen)) for points, chosen in inside])

    def _hover(self, place: tuple[Plot, float, float] | None) -> None:
        self.hovered.emit(place and place[1:])
        if place is None or self.chart is None:
            self.read_out.emit("")
            self.pointed.emit([])
            return
        axes = zip((self.chart.x, self.chart.y), place[1:], strict=True)
        self.read_out.emit("   ".join(f"{a.label} {number_text(at)}" for a, at in axes if a.label))
        self.pointed.emit(self._nearest(*place[1:]))

    def light_up(self, chosen: Callable[[Points], Bools]) -> None:
        lit = [(points, chosen(points)) for points in self._linked()]
        sizes = [np.broadcast_to(points.size, on.shape)[on] + 5.0 for points, on in lit]
        rings = [
            Points(p.x[on], p.y[on], "ink", size, "ring")
            if on.sum() < _MOST_RINGS
            else Points(p.x[on], p.y[on], "ink", size - 4)
            for (p, on), size in zip(lit, sizes, strict=True)
            if on.any()
        ]
        self.plot.highlight.set_marks(rings)
