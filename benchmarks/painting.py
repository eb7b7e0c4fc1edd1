"""A new fit's three charts, by our painters and by pyqtgraph's own items."""

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QBrush, QColor
from PyQt6.QtWidgets import QApplication, QGraphicsPolygonItem

from benchmarks import surveys
from benchmarks.rows import Row, median_seconds
from benchmarks.surveys import AVOA
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.plotting.painting import polygon
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core.charts import Area, Chart, Curve, Page, Points, Rule
from fracgui.workflow.runs.node_analysis import analyse

_SIZE = 1100, 320
_FRAMES = 100


class _Items(pg.PlotItem):
    """As quick as its public interface allows: items and brushes are reused, and ranges are set."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.disableAutoRange()
        self._items: dict[tuple[type, int], object] = {}
        self._unused: set[tuple[type, int]] = set()
        self._brushes: dict[float, QBrush] = {}

    def _item(self, kind: type, index: int) -> object:
        if (kind, index) not in self._items:
            self._items[kind, index] = item = kind()
            self.addItem(item)
        self._unused.discard((kind, index))
        self._items[kind, index].show()
        return self._items[kind, index]

    def _brush(self, shade: float) -> QBrush:
        if shade not in self._brushes:
            self._brushes[shade] = pg.mkBrush(colour(shade))
        return self._brushes[shade]

    def show_chart(self, chart: Chart) -> None:
        self._unused = set(self._items)
        for index, mark in enumerate(chart.marks):
            if isinstance(mark, Curve):
                pen = pg.mkPen(colour(mark.colour), width=mark.width)
                self._item(pg.PlotCurveItem, index).setData(mark.x, mark.y, pen=pen, antialias=True)
            elif isinstance(mark, Points):
                shades = np.broadcast_to(mark.colour, mark.x.shape).tolist()
                brushes, size = list(map(self._brush, shades)), np.rint(mark.size)
                item = self._item(pg.ScatterPlotItem, index)
                item.setData(mark.x, mark.y, brush=brushes, pen=None, size=size)
            elif isinstance(mark, Area):
                item = self._item(QGraphicsPolygonItem, index)
                item.setPolygon(polygon(mark.x, mark.y))
                item.setPen(pg.mkPen(None))
                item.setBrush(QColor(Qt.GlobalColor.lightGray))
            elif isinstance(mark, Rule):  # a line stands for a band too
                item = self._item(pg.InfiniteLine, index)
                item.setAngle(90 if mark.axis == "x" else 0)
                item.setValue(mark.value)
        for key in self._unused:
            self._items[key].hide()
        if not self.getAxis("left").labelText:
            self.setLabels(left=chart.y.label, bottom=chart.x.label)
            self.setRange(xRange=chart.limits("x"), yRange=chart.limits("y"))


def run() -> list[Row]:
    application = QApplication.instance() or QApplication(["fracgui"])
    fitted = surveys.run_on(surveys.small(), super_cmp=8)
    pages = [Page(analyse(AVOA, fitted, node, "").page.charts) for node in (10, 11)] * _FRAMES
    ours, theirs, plots = PageView(), pg.GraphicsLayoutWidget(), [_Items() for _ in range(3)]
    for plot in plots:
        theirs.addItem(plot)

    def by_painters(page: Page) -> None:
        ours.show_page(page)
        application.processEvents()

    def by_items(page: Page) -> None:
        for plot, chart in zip(plots, page.charts, strict=True):
            plot.show_chart(chart)
        application.processEvents()
        application.processEvents()  # the scene asks for its repaint in the first

    times_s = []
    for widget, draw in (ours, by_painters), (theirs, by_items):
        widget.resize(*_SIZE)
        widget.show()
        times_s.append(median_seconds(draw, pages))
        widget.close()
    return [Row("Drawing a new fit's three charts", *times_s, None, "pyqtgraph's items")]
