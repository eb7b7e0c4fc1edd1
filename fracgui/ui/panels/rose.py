"""The strikes of the map as a rose."""

from functools import partial

import numpy as np

from fracgui.arrays import Bools
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.maps.overlays import inside_polygon
from fracgui.maps.rose import rose_chart
from fracgui.model.workspace import Topic, Workspace
from fracgui.project.result import Area
from fracgui.ui.panels.base import Panel
from fracgui.ui.plotting.chart_view import ChartView
from fracgui.ui.plotting.key import paint_dial_key
from fracgui.ui.plotting.marks import Drawn
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.workflow.core.charts import Page, diameter

_SCOPES = [("all", "Whole map"), ("visible", "Visible part")]


def _here_marks(strike_deg: float) -> list[Drawn]:
    line = diameter(strike_deg, 1.0, "second", 2.0, True, "Here")
    return [line, partial(paint_dial_key, [line], left=True)]


class RosePanel(Panel):
    shows_the_map = True
    topics = Topic.SCENE | Topic.ANALYSIS | Topic.MAP_EXTENT

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.scope = Choice("Which nodes count.", lambda _: self.refresh(Topic.SCENE), _SCOPES)
        self.weighted = controls.toggle(
            "Weighted",
            "Let each strike count by its anisotropy.",
            lambda on: workspace.set_style("Rose weights", weighted_rose=on),
        )
        self.view = ChartView(cached=True)
        self.caption = controls.ElidedLabel("muted", 2, most_lines=3)
        self._here: int | None = None
        choices = controls.row(self.scope, self.weighted, controls.STRETCH)
        self.setLayout(controls.column(choices, self.view, self.caption, grow=self.view, margin=6))

    def _chosen(self) -> Bools | slice:
        space, ticks = self.workspace, self.workspace.scene.ticks
        if ticks is not None and isinstance(self.scope.value, Area):
            return inside_polygon(np.array(self.scope.value.corners), ticks.xy)
        if ticks is not None and self.scope.value == "visible" and space.map_extent is not None:
            (west, east, south, north), (x, y) = space.map_extent, ticks.xy.T
            return np.asarray((x >= west) & (x <= east) & (y >= south) & (y <= north))
        return slice(None)

    def refresh(self, changed: Topic) -> None:
        if changed & Topic.SCENE or (changed & Topic.MAP_EXTENT and self.scope.value == "visible"):
            self._redraw()
        result = self.workspace.analysis and self.workspace.analysis.result
        values = result.values if result else {}
        known = values.get("p_value", 0) < SIGNIFICANCE and np.isfinite(
            values.get("strike_deg", np.nan)
        )
        here = round(values["strike_deg"]) if known else None
        if here != self._here or changed & Topic.THEME:
            self._here = here
            self.view.plot.highlight.set_marks([] if here is None else _here_marks(here))

    def _redraw(self) -> None:
        space, scope = self.workspace, self.scope.value
        scopes = [*_SCOPES, *((area, area.name) for area in space.project.areas)]
        self.scope.set_items(scopes)
        self.scope.show_value(scope if scope in dict(scopes) else "all")
        chosen = self._chosen()
        self.weighted.setChecked(space.project.style.weighted_rose)
        chart, caption = rose_chart(
            *space.scene.rose(chosen), bounds=space.scene.rose_bounds(chosen)
        )
        if space.scene.ticks is None:
            caption = "Compute the map to fill the rose."
        self.view.show_chart(chart)
        self.caption.setText(caption)

    def as_page(self) -> Page | None:
        return Page([self.view.chart], note=self.caption.text()) if self.view.chart else None
