"""One map with its colour bar, and what the mouse does on it."""

import numpy as np
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QWidget

from fracgui.arrays import Floats
from fracgui.maps.colours import MAP_INK
from fracgui.maps.measuring import read_out_text, ruler_text
from fracgui.maps.overlays import inside_polygon
from fracgui.maps.scene import MapScene
from fracgui.model.workspace import Workspace
from fracgui.ui.plotting.colour_bar import ColourBar
from fracgui.ui.plotting.map_drawing import KEY_LINES, MapDrawing
from fracgui.ui.plotting.plot import Canvas, Plot
from fracgui.ui.plotting.swipe import Swipe
from fracgui.ui.widgets import controls
from fracgui.workflow.core.charts import Axis, Curve, Mark, Note, Points
from fracgui.workflow.core.wording import axis_labels

_MOST_CORNERS = 100
_SNAP_PX = 8.0
_DRAWING_TOOLS = "area", "ruler", "line", "lateral"

Corners = list[tuple[float, float]]


class MapView(QWidget):
    read_out = pyqtSignal(str, arguments=["text"])

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._space = workspace
        self.title = controls.ElidedLabel("heading")
        self.canvas, self.bar, self._other_bar = Canvas(self._hover), ColourBar(), ColourBar()
        self.plot = self.canvas.add_plot()
        self.plot.left.turned = True
        self.zoomed = False
        self.swipe: Swipe | None = None
        self._scene: MapScene | None = None
        self._tool, self._corners = "point", Corners()
        self._before_click = 0, -1  # the node that the last click left, and the one it chose

        box = self.plot.box
        self.sketch = box.add_layer(70)  # what a tool has drawn so far
        box.clicked.connect(self._click)
        box.double_clicked.connect(self._double_click)
        box.lassoed.connect(self._lasso)
        box.sigRangeChangedManually.connect(lambda *_: setattr(self, "zoomed", True))
        box.sigResized.connect(lambda *_: None if self.zoomed else self.reset_zoom())
        plots = controls.row(self.canvas, self.bar, self._other_bar, grow=self.canvas)
        self.setLayout(controls.column(self.title, plots, grow=plots))

    def show_scene(
        self, scene: MapScene, under: MapScene | None = None, share: float = 0.5
    ) -> None:
        """`under` shows to the right of a swipe, at that share of the width."""
        self._scene, grid = scene, scene.study.geometry.grid
        self.swipe = None if under is None else Swipe(scene, under, share)
        self.title.setText(scene.title)
        for bar, each in (self.bar, scene), (self._other_bar, under):
            if each is not None:
                bar.show_scale(each.layer.palette, each.layer.column.caption, each.layer.bar_ticks)
        self._other_bar.setVisible(under is not None and under.scaled_with is None)
        self.plot.show_axes(*map(Axis, axis_labels(grid)))
        self.plot.box.setAspectLocked(True, grid.metres_per_unit[0] / grid.metres_per_unit[1])
        self.plot.marks.set_marks([self.swipe or MapDrawing(scene)])
        self.canvas.hover_again()

    def move_swipe(self, share: float) -> None:
        if self.swipe is not None:
            self.swipe.share = share
            self.plot.marks.set_marks([self.swipe])

    def use_tool(self, tool: str) -> None:
        if tool != self._tool:
            self._tool, self._corners = tool, []
            self.sketch.set_marks([])
        erasing = tool == "track" and self._space.tracked is not None
        self.plot.box.lassoing = erasing or tool in _DRAWING_TOOLS

    def reset_zoom(self) -> None:
        self.zoomed = False
        if self._scene is not None:
            x, (south, north) = self._scene.extent
            key_px = KEY_LINES * self.fontMetrics().height()  # it lies below the survey
            south -= (north - south) * key_px / max(self.plot.box.height() - key_px, key_px)
            self.plot.box.setRange(xRange=x, yRange=(south, north))

    def keep_in_view(self, x: float, y: float) -> None:
        (west, east), (south, north) = self.plot.box.viewRange()
        if not (west < x < east and south < y < north):
            self.plot.box.translateBy(x=x - (west + east) / 2, y=y - (south + north) / 2)

    def _click(self, x: float, y: float) -> None:
        space, self._before_click = self._space, (0, -1)
        if self._tool in _DRAWING_TOOLS:
            if self._tool == "ruler" and len(self._corners) == 2:
                self._corners = []
            self._corners.append(self._snapped(x, y))
            self._sketch(self._corners)
        elif (node := space.run.lattice.at_xy(x, y)) is not None:
            self._before_click = space.node, node
            space.select(node)

    def _snapped(self, x: float, y: float) -> tuple[float, float]:
        """A click on a well is a click on its very position."""
        across, down = self.plot.pixel_size
        away = {
            (w.x, w.y): np.hypot((w.x - x) / across, (w.y - y) / down)
            for w in self._space.study.wells
        }
        return min(
            (xy for xy in away if away[xy] <= _SNAP_PX), key=away.__getitem__, default=(x, y)
        )

    def _double_click(self) -> None:
        if self._tool in _DRAWING_TOOLS:
            self._finish(self._corners)
            return
        if self.zoomed and self._before_click[1] == self._space.node:
            self._space.select(self._before_click[0])  # its first click was not meant to move
        self.reset_zoom()

    def _lasso(self, loop: Floats) -> None:
        space, corners = self._space, [(x, y) for x, y in loop.tolist()]
        if self._tool == "track" and space.tracked is not None:
            erased = inside_polygon(loop, space.study.geometry.grid.bin_xy)
            space.set_tracked(space.tracked.without(erased))
        elif self._tool == "area":
            self._finish(corners)
        else:
            self._finish([self._snapped(*corners[0]), self._snapped(*corners[-1])])

    def _finish(self, corners: Corners) -> None:
        if self._tool == "ruler":
            self._corners = corners
            self._sketch(corners)
            return
        if self._tool == "line" and len(set(corners)) >= 2:
            self._space.draw_section_line(corners)
        elif self._tool == "lateral" and len(set(corners)) >= 2:
            self._space.plan_lateral(list(dict.fromkeys(corners)))
        elif self._tool == "area" and len(corners) >= 3:
            self._space.add_area(corners[:: len(corners) // _MOST_CORNERS + 1])
        self._space.set_view(tool="point")

    def _sketch(self, corners: Corners) -> None:
        x, y = np.reshape(corners, (-1, 2)).T
        marks: list[Mark] = [
            Curve(x, y, "#ffffff", 3.5),
            Curve(x, y, MAP_INK, 1.5),
            Points(x, y, MAP_INK),
        ]
        if self._tool == "ruler" and len(corners) == 2:
            text = ruler_text(self._space.study.geometry.grid, *corners)
            marks.append(Note(x[1], y[1], text, "ink", (0.5, 1.4), backed=True))
        self.sketch.set_marks(marks)

    def _hover(self, place: tuple[Plot, float, float] | None) -> None:
        if place is None or self._scene is None:
            self.read_out.emit("")
            return
        (_, x, y), scene = place, self._scene
        if self._tool in _DRAWING_TOOLS and 0 < len(self._corners) < (
            2 if self._tool == "ruler" else _MOST_CORNERS
        ):
            self._sketch([*self._corners, (x, y)])
        west, east = self.plot.box.viewRange()[0]
        if self.swipe is not None and x > west + self.swipe.share * (east - west):
            scene = self.swipe.right
        pixel_m = self.plot.pixel_size[0] * scene.study.geometry.grid.metres_per_unit[0]
        self.read_out.emit(read_out_text(scene, x, y, _SNAP_PX * pixel_m))
