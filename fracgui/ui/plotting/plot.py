"""A pair of axes with marks in them, and the mouse gestures that all plots share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QFocusEvent, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QGraphicsGridLayout, QSizePolicy

from fracgui.arrays import Floats
from fracgui.ui.plotting.axis import AxisItem
from fracgui.ui.plotting.band import Band, Grip
from fracgui.ui.plotting.mark_list import MarkList
from fracgui.ui.plotting.painting import Screen
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core.charts import Area, Axis, Curve

BAND_HEIGHT = 60  # among the layers
_ZOOM_PER_NOTCH = 0.74  # of the wheel, as pyqtgraph has it


class Box(pg.ViewBox):
    """Drag pans or moves a band, and the wheel zooms. With `lassoing`, a drag draws a loop."""

    clicked = pyqtSignal(float, float, arguments=["x", "y"])
    double_clicked = pyqtSignal(arguments=[])
    menu_wanted = pyqtSignal(float, float, arguments=["x", "y"])
    lassoed = pyqtSignal(object, arguments=["loop"])  # (points, 2)
    dirtied = pyqtSignal(QRectF, arguments=["area"])

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0.0)
        self.disableAutoRange()
        self.lassoing = False
        self._loop: list[tuple[float, float]] = []
        self._bands: list[Band] = []
        self._held_at = QPointF()
        self._layers: dict[float, MarkList] = {}
        self._band_layer, self._loop_layer = self.add_layer(BAND_HEIGHT), self.add_layer(100)
        self.sigRangeChanged.connect(self.redraw)

    @property
    def frame(self) -> QRectF:
        """In whole pixels of the canvas."""
        return QRectF(QRectF(self.scenePos(), self.size()).toRect())

    @property
    def screen(self) -> Screen | None:
        """None for a plot that is squeezed to nothing."""
        (left, right), (bottom, top) = self.viewRange()
        if self.yInverted():
            bottom, top = top, bottom
        if (frame := self.frame).isEmpty() or left == right or top == bottom:
            return None
        across, down = frame.width() / (right - left), frame.height() / (bottom - top)
        shift = frame.left() - across * left, frame.top() - down * top
        return Screen((across, down), shift, frame)

    def redraw(self, *_: object) -> None:
        self.dirtied.emit(self.frame)

    def add_layer(self, height: float, cached: bool = False) -> MarkList:
        layer = MarkList(self.redraw, cached)
        self._layers = dict(sorted({**self._layers, height: layer}.items()))
        return layer

    def add_band(self, horizontal: bool) -> Band:
        self._bands.append(band := Band(horizontal, self.redraw))
        band.setParent(self)
        self._band_layer.set_marks(list(self._bands))
        return band

    def draw(self, painter: QPainter) -> None:
        if (screen := self.screen) is not None:
            painter.save()
            painter.setClipRect(screen.frame.toRect())
            for layer in self._layers.values():
                layer.paint(painter, screen)
            painter.restore()

    def _grip_at(self, at: QPointF | None) -> tuple[Band, Grip] | None:
        if at is None or self.lassoing or not self._bands or (screen := self.screen) is None:
            return None
        grips = ((band, band.grip_at(screen, at)) for band in self._bands)
        return next(((band, grip) for band, grip in grips if grip), None)

    def point_at(self, at: QPointF | None) -> Qt.CursorShape:
        """Light up what a drag from `at` would take hold of, and say so with a cursor."""
        found = self._grip_at(at)
        for band in self._bands:
            band.light(found[1] if found and band is found[0] else None)
        if found:
            return found[0].cursor(found[1])
        crossed = self.lassoing and at is not None
        return Qt.CursorShape.CrossCursor if crossed else Qt.CursorShape.ArrowCursor

    @property
    def held_band(self) -> Band | None:
        return next((band for band in self._bands if band.is_held), None)

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        self.updateMatrix()  # which pyqtgraph leaves to its own painting
        super().wheelEvent(event, axis)

    def zoom_along(self, axis: int, event: Any) -> None:
        if self.mouseEnabled()[axis]:
            factor = _ZOOM_PER_NOTCH ** (event.delta() / 120)
            centre = self.mapSceneToView(event.scenePos())
            self.scaleBy(center=centre, **{"xy"[axis]: factor})
            self.sigRangeChangedManually.emit([axis == 0, axis == 1])

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        at = self.mapSceneToView(event.scenePos())
        if not self.isEnabled():
            return
        if event.button() == Qt.MouseButton.RightButton:
            self.menu_wanted.emit(at.x(), at.y())
        elif event.double():
            self.double_clicked.emit()
        elif event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(at.x(), at.y())

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if not self.isEnabled():
            return
        own = axis is None and event.button() == Qt.MouseButton.LeftButton
        if own and event.isStart() and (found := self._grip_at(event.buttonDownScenePos())):
            found[0].hold(found[1])
            self._held_at = event.buttonDownScenePos()
        if own and (band := self.held_band) is not None:
            event.accept()
            self.pull(band, event.scenePos())
            if event.isFinish():
                band.let_go()
        elif own and (self.lassoing or self._loop):
            self._draw_loop(event)
        else:
            self.updateMatrix()
            super().mouseDragEvent(event, axis)

    def pull(self, band: Band, to: QPointF) -> None:
        band.pull(self.mapSceneToView(to) - self.mapSceneToView(self._held_at))

    def _draw_loop(self, event: Any) -> None:
        event.accept()
        places = [event.buttonDownScenePos()] if event.isStart() else []
        for place in (*places, event.scenePos()):
            at = self.mapSceneToView(place)
            self._loop.append((at.x(), at.y()))
        loop = np.array(self._loop)
        self.show_loop(None if event.isFinish() else loop)
        if event.isFinish():
            self._loop = []
            if self.lassoing:
                self.lassoed.emit(loop)

    def abandon_drag(self) -> None:
        """A band stays where it has got to, and a loop is dropped."""
        if (band := self.held_band) is not None:
            band.let_go()
        if self._loop:
            self._loop = []
            self.show_loop(None)

    def show_loop(self, loop: Floats | None) -> None:
        if loop is None:
            self._loop_layer.set_marks([])
        else:
            x, y = loop.T
            self._loop_layer.set_marks([Area(x, y), Curve(x, y, "accent", 1.5)])


class Plot(pg.GraphicsWidget):
    """`marks` holds the picture, and `highlight` what follows the pointer or a drag."""

    def __init__(self, cached: bool) -> None:
        super().__init__()
        self.box = Box()
        self.left, self.bottom = AxisItem(self.box, True), AxisItem(self.box, False)
        self.marks, self.highlight = self.box.add_layer(0, cached), self.box.add_layer(50)
        grid = QGraphicsGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        for item, row, column in (self.left, 0, 0), (self.box, 0, 1), (self.bottom, 1, 1):
            grid.addItem(item, row, column)
        self.setLayout(grid)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_axes(self, x: Axis, y: Axis) -> None:
        self.box.invertY(y.downwards)
        self.bottom.show_axis(x)
        self.left.show_axis(y)

    @property
    def pixel_size(self) -> tuple[float, float]:
        (left, right), (low, high) = self.box.viewRange()
        return (right - left) / max(self.box.width(), 1), (high - low) / max(self.box.height(), 1)


class Canvas(pg.GraphicsLayoutWidget):
    """Holds plots in a row. `on_hover` gets the plot and the place, or None on leaving.

    pyqtgraph lays the plots out and works their gestures. They are painted here: going through
    its scene, whose items are Python, takes longer than the painting itself; see the
    `painting` benchmark.
    """

    def __init__(self, on_hover: Callable[[tuple[Plot, float, float] | None], None]) -> None:
        # Qt merges the moves that wait. pyqtgraph would also drop some, and so perhaps the last.
        pg.setConfigOption("mouseRateLimit", 0)
        super().__init__()
        self._on_hover = on_hover
        self.plots: list[Plot] = []
        self._pointer: QPointF | None = None
        self._pressed: Qt.MouseButton | None = None
        self.ci.setContentsMargins(2, 6, 12, 2)
        self.setMinimumSize(60, 60)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scene().sigMouseMoved.connect(self._moved)

    def add_plot(self, cached: bool = True) -> Plot:
        self.plots.append(plot := Plot(cached))
        self.ci.addItem(plot, 0, len(self.plots) - 1)
        for part in (plot.box, plot.left, plot.bottom):
            part.dirtied.connect(self._redraw)
        for moved in (plot.visibleChanged, plot.geometryChanged, plot.box.geometryChanged):
            moved.connect(self.viewport().update)
        return plot

    def _redraw(self, area: QRectF) -> None:
        self.viewport().update(area.toAlignedRect())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), colour("paper"))
            for plot in self.plots:
                for part in (plot.left, plot.bottom, plot.box) if plot.isVisible() else ():
                    if event.region().intersects(part.frame.toRect()):
                        part.draw(painter)

    def abandon_drag(self) -> None:
        """For a drag whose release will not come, or is not to count."""
        for plot in self.plots:
            plot.box.abandon_drag()
        if (button := self._pressed) is not None:
            # pyqtgraph waits for a release, so it gets one, which the plots are disabled for.
            at, none = QPointF(), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
            self.ci.setEnabled(False)
            self.mouseReleaseEvent(
                QMouseEvent(QEvent.Type.MouseButtonRelease, at, at, button, *none)
            )
            self.ci.setEnabled(True)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.abandon_drag()  # a dialog or a menu may have taken the mouse
        super().focusOutEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == event.button():  # pyqtgraph loses a drag to a second button
            self.abandon_drag()
            super().mousePressEvent(event)
            self._pressed = event.button()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == self._pressed:
            self._pressed = None
            super().mouseReleaseEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A held band is moved from here: the scene's search for items takes 2 ms a frame."""
        for plot in self.plots:
            if (band := plot.box.held_band) is not None and event.buttons():
                self._pointer = self.mapToScene(event.position().toPoint())
                plot.box.pull(band, self._pointer)
                return
        super().mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == event.button():
            super().mouseDoubleClickEvent(event)
            self._pressed = event.button()

    def hover_again(self) -> None:
        """After what lies under a resting pointer has changed."""
        if self._pointer is not None:
            self._moved(self._pointer)

    def _moved(self, position: QPointF | None) -> None:
        self._pointer = position
        if any(plot.box.held_band for plot in self.plots):
            return
        place, cursor = None, Qt.CursorShape.ArrowCursor
        for plot in self.plots:
            if position is not None and plot.isVisible() and plot.box.frame.contains(position):
                at, cursor = plot.box.mapSceneToView(position), plot.box.point_at(position)
                place = plot, at.x(), at.y()
            else:
                plot.box.point_at(None)
        if cursor != self.viewport().cursor().shape():
            self.viewport().setCursor(cursor)
        self._on_hover(place)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._moved(None)
