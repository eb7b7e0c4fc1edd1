"""One well's image log: tracks along the hole, or a stereonet and a rose."""

from functools import partial

from fracgui.maps.well_pages.image_log import NO_LOG, logged_wells, orientation_page, tracks_page
from fracgui.model.workspace import Topic
from fracgui.ui.context import Context
from fracgui.ui.files.opener import Opening
from fracgui.ui.panels.base import Panel
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.workflow.core.charts import Page
from fracgui.workflow.core.inputs import WELLS

_PAGES = {"Along the hole": tracks_page, "Stereonet": orientation_page}


class ImageLogPanel(Panel):
    shows_the_map = True
    topics = Topic.SCENE | Topic.VIEW

    def __init__(self, context: Context, opening: Opening) -> None:
        super().__init__(context.workspace)
        self.well = Choice("The well to show. The section follows it.", self._choose)
        self.kind = Choice("What to show of it.", self._redraw, [(name, name) for name in _PAGES])
        load = controls.button("Load well files…", partial(opening.choose_input, WELLS), "link")
        self.page = PageView(lambda view: view.read_out.connect(self.read_out))
        choices = controls.row(self.well, self.kind, controls.STRETCH, load)
        self.setLayout(controls.column(choices, self.page, grow=self.page, margin=6))

    def _choose(self, name: str) -> None:
        self.workspace.set_view(well=name, section="well")

    def refresh(self, changed: Topic) -> None:
        names = [well.name for well in logged_wells(self.workspace.scene)]
        chosen = self.workspace.view.well
        self.well.set_items((name, name) for name in names)
        self.well.show_value(chosen if chosen in names else next(iter(names), None))
        for choice in (self.well, self.kind):
            choice.setVisible(bool(names))
        self._redraw()

    def _redraw(self, _: object = None) -> None:
        scene = self.workspace.scene
        well = next((each for each in logged_wells(scene) if each.name == self.well.value), None)
        self.page.show_page(
            Page(note=NO_LOG) if well is None else _PAGES[self.kind.value](scene, well)
        )

    def as_page(self) -> Page | None:
        return self.page.page
