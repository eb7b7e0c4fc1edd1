"""Calibrating the map to the wells, and planning a lateral on it."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from fracgui.export.request import Export
from fracgui.export.well_files import (
    GRID_ENDINGS,
    PROFILE_ENDINGS,
    export_network_grids,
    export_profile,
)
from fracgui.maps.well_pages.planning import calibration_page, plan_page
from fracgui.maps.wells.calibration import CALIBRATED, calibratable
from fracgui.maps.wells.sampling import intensity_column
from fracgui.model.workspace import Topic
from fracgui.ui.context import Context
from fracgui.ui.live.jobs import Job
from fracgui.ui.panels.base import Panel
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.workflow.core.charts import Page

_QUANTITIES = (("off", "Nothing"), ("p10", "P10"), ("production", "Production"))


def _export(
    context: Context,
    title: str,
    name: str,
    endings: Mapping[str, str],
    write: Callable[[Export, Path], object],
) -> None:
    space = context.workspace
    if space.result is not None and (
        path := context.chooser.to_save("wells", title, name, endings)
    ):
        export = Export(space.project, space.study, space.result)
        job = Job(
            lambda _: write(export, path),
            lambda _: context.tell(f"Exported {path.stem} to {path.parent}"),
            context.banner.report,
            label="Exporting",
        )
        context.jobs.submit(f"export {name}", job)


class CalibrationPanel(Panel):
    shows_the_map = True
    topics = Topic.SCENE

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        style = partial(self.workspace.set_style, "Calibration")
        self.layer = Choice("The layer to calibrate.", lambda name: style(calibrate_from=name))
        self.quantity = Choice(
            "What the wells measured.", lambda to: style(calibrate_to=to), _QUANTITIES
        )
        self.show_it = controls.button("Show on the map", partial(style, layer=CALIBRATED), "link")
        self.grids = controls.button(
            "Export grids…",
            partial(
                _export, context, "Export grids", "fractures", GRID_ENDINGS, export_network_grids
            ),
            "link",
            "Intensity and strike, with their errors, for a fracture-network model.",
        )
        self.page = PageView(lambda view: view.read_out.connect(self.read_out))
        choices = controls.row(
            self.layer, controls.label("to", "muted"), self.quantity, self.show_it,
            controls.STRETCH, self.grids,
        )  # fmt: skip
        self.setLayout(controls.column(choices, self.page, grow=self.page, margin=6))

    def refresh(self, changed: Topic) -> None:
        scene = self.workspace.scene
        result = scene.result
        usual = result and intensity_column(result)
        layers = [] if result is None else calibratable(result)
        self.layer.set_items((column.name, column.caption) for column in layers)
        self.layer.show_value(scene.style.calibrate_from or (usual and usual.name))
        self.quantity.show_value(scene.style.calibrate_to)
        self.show_it.setVisible(CALIBRATED in scene.columns and scene.column.name != CALIBRATED)
        self.grids.setEnabled(self.workspace.result is not None)
        self.page.show_page(calibration_page(scene))

    def as_page(self) -> Page | None:
        return self.page.page


class PlanPanel(Panel):
    shows_the_map = True
    topics = Topic.SCENE

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        draw = controls.button("Draw a lateral", partial(context.use_tool, "lateral"), "link")
        self.remove = controls.button("Remove it", partial(self.workspace.plan_lateral, ()), "link")
        self.save = controls.button(
            "Export profile…",
            partial(_export, context, "Export profile", "lateral", PROFILE_ENDINGS, export_profile),
            "link",
        )
        self.page = PageView(lambda view: view.read_out.connect(self.read_out))
        choices = controls.row(draw, self.remove, controls.STRETCH, self.save)
        choices.setSpacing(18)
        self.setLayout(controls.column(choices, self.page, grow=self.page, margin=6))

    def refresh(self, changed: Topic) -> None:
        scene = self.workspace.scene
        self.page.show_page(plan_page(scene))
        self.remove.setVisible(bool(scene.lateral))
        self.save.setEnabled(bool(self.page.page.charts) and self.workspace.result is not None)

    def as_page(self) -> Page | None:
        return self.page.page
