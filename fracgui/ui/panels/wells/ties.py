"""The map against the wells: ties, the rose of an area, and crossplots."""

from PyQt6.QtWidgets import QTabBar

from fracgui.maps.area import area_page, nodes_near, polygon_page
from fracgui.maps.crossplot import crossplot_choices, crossplot_page
from fracgui.maps.style import MapStyle
from fracgui.maps.well_pages.ties import ties_page
from fracgui.model.workspace import Topic
from fracgui.survey.wells import Well
from fracgui.ui.context import Context
from fracgui.ui.files.opener import Opening
from fracgui.ui.panels.base import Panel
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.ui.widgets.forms import ValueBox
from fracgui.workflow.core.charts import Page
from fracgui.workflow.core.fields import field_specs
from fracgui.workflow.core.inputs import WELLS

TIES, AREA, CROSSPLOT = range(3)


class WellsPanel(Panel):
    shows_the_map = True
    topics = Topic.SCENE

    def __init__(self, context: Context, opening: Opening) -> None:
        workspace = context.workspace
        super().__init__(workspace)
        self.tabs = QTabBar()
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        for title in ("Ties", "Area", "Crossplot"):
            self.tabs.addTab(title)
        self.place = Choice("An area drawn on the map, or the radius around a well.", self._redraw)
        self.y_layer = Choice("Up the crossplot.", self._redraw)
        self.x_layer = Choice("Across it.", self._redraw)
        self._against = controls.label("against", "muted")
        spec = field_specs(MapStyle)["near_well_m"]
        self.radius = ValueBox(spec, lambda v: workspace.set_style(spec.title, near_well_m=v))
        self.radius.setMaximumWidth(self.radius.sizeHint().width())
        controls.set_tip(self.radius, spec.description)
        self.tabs.currentChanged.connect(self._redraw)
        self.page = PageView(lambda view: view.read_out.connect(self.read_out))
        self.load = controls.button("Load wells…", lambda: opening.choose_input(WELLS), "primary")
        self.page.offers.addWidget(self.load)
        choices = controls.row(
            self.tabs,
            controls.STRETCH,
            self.place,
            self.y_layer,
            self._against,
            self.x_layer,
            controls.label("within", "muted"),
            self.radius,
        )
        self.setLayout(controls.column(choices, self.page, grow=self.page, margin=6))

    def refresh(self, changed: Topic) -> None:
        space, scene = self.workspace, self.workspace.scene
        wells, axes = scene.wells, crossplot_choices(scene)
        self.radius.show_value(scene.style.near_well_m)
        places = [*((a, a.name) for a in space.project.areas), *((w, w.name) for w in wells)]
        keys = [key for key, _ in axes]
        for choice, items, first in (
            (self.place, places, places[0][0] if places else None),
            (self.x_layer, axes, next(iter(keys), None)),
            (
                self.y_layer,
                axes,
                "production" if "production" in keys else next(iter(keys[1:]), None),
            ),
        ):
            chosen = choice.value
            choice.set_items(items)
            choice.show_value(chosen if chosen in dict(items) else first)
        self._redraw()

    def _redraw(self, _: object = None) -> None:
        if not self.workspace.is_open:
            return
        tab, scene = self.tabs.currentIndex(), self.workspace.scene
        radius_m = self.workspace.project.style.near_well_m
        self.load.setVisible(tab == TIES and not scene.study.wells)
        self.place.setVisible(tab == AREA)
        for part in (self.x_layer, self._against, self.y_layer):
            part.setVisible(tab == CROSSPLOT)
        if tab == TIES:
            self.page.show_page(ties_page(scene, radius_m))
        elif tab == CROSSPLOT:
            self.page.show_page(
                crossplot_page(scene, self.x_layer.value or "", self.y_layer.value or "", radius_m)
            )
        else:
            self.page.show_page(self._area_page(radius_m))

    def _area_page(self, radius_m: float) -> Page:
        scene = self.workspace.scene
        if isinstance(place := self.place.value, Well):
            return area_page(scene, nodes_near(scene, place, radius_m), [place])
        if place is None or scene.result is None:
            return Page(note="Compute the map, and draw an area on it (D).")
        return polygon_page(scene, place.corners)

    def as_page(self) -> Page | None:
        return self.page.page
