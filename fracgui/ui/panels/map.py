"""The map of the current result, alone or against another's."""

from functools import partial
from typing import get_args

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSlider

from fracgui.maps.colours import MAP_INK
from fracgui.maps.scene import MapScene
from fracgui.model.tracked import Tracked
from fracgui.model.workspace import Tool, Topic
from fracgui.project.result import CompareMode
from fracgui.ui.context import Context
from fracgui.ui.panels.base import Panel
from fracgui.ui.panels.map_view import MapView
from fracgui.ui.panels.slice_bar import SliceBar
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice, IconButton
from fracgui.ui.widgets.timers import single_shot
from fracgui.workflow.core.charts import Curve, Mark, Points

_EXTENT_PAUSE_MS = 80
_ROOM_FOR_TOOLS_PX = 760
_SWIPE_STEPS = 1000
_TOOLS: dict[Tool, tuple[str, str]] = {
    "area": ("vector-polygon", "Draw an area (D)."),
    "line": ("vector-polyline", "Draw a line for a section (S)."),
    "ruler": ("ruler", "Measure a distance and a bearing (U)."),
}


def layer_items(scene: MapScene) -> list[tuple[str, str]]:
    """The layers by group, with a separator between the groups."""
    items: list[tuple[str, str]] = []
    for group in dict.fromkeys(column.group for column in scene.columns.values()):
        items += [(c.name, c.caption) for c in scene.columns.values() if c.group == group]
        items.append(("", ""))
    return items[:-1]


class MapPanel(Panel):
    shows_the_map = True
    topics = (
        Topic.SCENE | Topic.SELECTION | Topic.RUN | Topic.VIEW | Topic.SECTION_LINE | Topic.TRACKED
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self.views = MapView(self.workspace), MapView(self.workspace)
        self.plot, self.canvas = self.views[0].plot, self.views[0].canvas
        self._outlined: object = None
        self._following = False
        self._extent_pause = single_shot(self, _EXTENT_PAUSE_MS, self._share_extent)
        self._build_controls(context)
        self.plot.box.sigRangeChanged.connect(lambda *_: self._extent_pause.start())
        for view, other in self.views, self.views[::-1]:
            view.read_out.connect(self.read_out)
            for moved in (view.plot.box.sigRangeChanged, view.plot.box.sigRangeChangedManually):
                moved.connect(lambda *_, a=view, b=other: self._link(a, b))
        heading = controls.row(
            self.layer, self.against, self.mode, controls.STRETCH, self.state, *self.tools.values()
        )
        maps = controls.row(*self.views)
        for index in (0, 1):
            maps.setStretch(index, 1)
        warning = controls.row(self.warning, self.other_branch, grow=self.warning)
        self.setLayout(
            controls.column(
                heading, self.slice, maps, self._swiping, self.caption, warning, grow=maps, margin=6
            )
        )

    def _build_controls(self, context: Context) -> None:
        space = self.workspace
        self.layer = Choice(
            "The layer in colour.", lambda name: space.set_style("Layer", layer=name)
        )
        self.against = Choice("Another result to compare with.", self._compare)
        modes = [(mode, mode.capitalize()) for mode in get_args(CompareMode)]
        self.mode = Choice("How to compare them.", self._compare, modes)
        self.tools = {
            tool: IconButton(icon, tip, partial(context.use_tool, tool), checkable=True)
            for tool, (icon, tip) in _TOOLS.items()
        }
        self.state = controls.label("Out of date", "chip")
        controls.set_tip(
            self.state, "The map was made with other settings or data. Compute it again."
        )
        self.caption = controls.ElidedLabel("muted", most_lines=2)
        self.warning = controls.ElidedLabel("warning", most_lines=4)
        self.other_branch = controls.button(
            "Take the other branch", context.mapping.take_other_branch, "link"
        )
        self.slice = SliceBar(context)
        self.swipe = QSlider(Qt.Orientation.Horizontal)
        self.swipe.setRange(0, _SWIPE_STEPS)
        self.swipe.setValue(_SWIPE_STEPS // 2)
        self.swipe.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.swipe.valueChanged.connect(lambda at: self.views[0].move_swipe(at / _SWIPE_STEPS))
        self.sides = controls.ElidedLabel("heading"), controls.ElidedLabel("heading")
        self.sides[1].setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        names = controls.row(*self.sides)
        for index in (0, 1):
            names.setStretch(index, 1)
        self._track = controls.row(self.swipe)
        self._swiping = controls.holding(controls.column(self._track, names))
        self.plot.box.sigResized.connect(self._align_swipe)

    def _align_swipe(self, *_: object) -> None:
        """So that the slider's handle lies under the line that it moves."""
        frame, half = self.plot.box.frame, self.swipe.sizeHint().height() // 2
        right = self.views[0].width() - round(frame.right())
        self._track.setContentsMargins(
            max(round(frame.left()) - half, 0), 0, max(right - half, 0), 0
        )

    def _compare(self, _: object) -> None:
        self.workspace.compare_with(self.against.value, self.mode.value)

    def resizeEvent(self, a0: object) -> None:
        self._show_controls()

    def _show_controls(self) -> None:
        """A small map keeps only the controls that are in use."""
        space, roomy = self.workspace, self.width() > _ROOM_FOR_TOOLS_PX
        if space.is_open:
            comparing = space.comparison is not None
            self.against.setVisible(comparing or (roomy and len(space.project.results) > 1))
            self.mode.setVisible(comparing)
            for tool, button in self.tools.items():
                button.setVisible(roomy)
                button.setChecked(space.view.tool == tool)

    def refresh(self, changed: Topic) -> None:
        space = self.workspace
        if changed & (Topic.SCENE | Topic.TRACKED):
            if space.tracked is None:
                self._show_scenes(*space.scenes)
            else:
                self._show_tracked(space.tracked)
        if changed & Topic.SURVEY:
            self.reset_zoom()
        if changed & (Topic.VIEW | Topic.SCENE | Topic.TRACKED):
            self._show_controls()
            for view in self.views:
                view.use_tool(space.view.tool)
        if changed != Topic.SELECTION:
            self.other_branch.setVisible(space.branch_conflict is not None)
            self.state.setVisible(space.map_is_stale)
        place = space.node, space.run.lattice.size, space.run.lattice.step
        if changed != Topic.RUN or place != self._outlined:
            self._outlined = place
            self._show_selection()
        if changed & Topic.SELECTION:
            self.views[0].keep_in_view(*space.run.lattice.centre_xy(np.array([space.node]))[0])

    def _show_tracked(self, tracked: Tracked) -> None:
        first, study = self.views[0], self.workspace.study
        first.show_scene(tracked.scene(study))
        first.title.show()
        for part in (self.views[1], self._swiping, self.warning, self.layer, self.slice):
            part.hide()
        self.caption.setText(
            f"Picked in {tracked.share_of(study):.0%} of the bins that have traces"
        )

    def _show_scenes(self, scene: MapScene, other: MapScene | None) -> None:
        space, (first, second) = self.workspace, self.views
        comparison = space.comparison
        swiping = comparison is not None and comparison.mode == "swipe"
        beside = other is not None and not swiping
        self.layer.show()
        self.slice.refresh()
        self.layer.set_items(layer_items(scene))
        self.layer.show_value(scene.column.name)
        controls.set_tip(self.layer, scene.column.help)
        others = [
            (key, name)
            for key, name in space.project.names.items()
            if key != space.project.result.id
        ]
        self.against.set_items(
            [(None, "No comparison" if comparison else "Compare with…"), *others]
        )
        self.against.show_value(comparison and comparison.other)
        if comparison is not None:
            self.mode.show_value(comparison.mode)

        first.show_scene(scene, other if swiping else None, self.swipe.value() / _SWIPE_STEPS)
        first.title.setVisible(beside or scene.less is not None)
        second.setVisible(beside)
        self._swiping.setVisible(swiping)
        warnings = scene.warnings
        if other is not None:
            for label, each in zip(self.sides, (scene, other), strict=True):
                label.setText(each.name)
        if other is not None and beside:
            second.show_scene(other)
            self._link(first, second)
        if comparison is not None and (compared := other or scene.less) is not None:
            warnings += [f"{compared.name}: {text}" for text in compared.warnings]
            if (state := space.state_of(comparison.other)) != "current":
                warnings.insert(0, f"{compared.name} is {state}.")
            elif scene.less is not None and not scene.comparing:
                warnings.insert(
                    0, f"No difference: the two results do not share {scene.column.label}."
                )
        self.caption.setText(_caption(scene, named=comparison is None))
        self.warning.setText(" ".join(warnings))
        self.warning.setVisible(bool(warnings))

    def _link(self, leader: MapView, follower: MapView) -> None:
        if not self._following and not self.views[1].isHidden():
            self._following = True
            x, y = leader.plot.box.viewRange()
            follower.zoomed = leader.zoomed
            follower.plot.box.setRange(xRange=x, yRange=y)
            self._following = False

    def _show_selection(self) -> None:
        space, marks = self.workspace, list[Mark]()
        if (line := space.section_line) is not None:
            x, y = line.xy.T
            marks += [Curve(x, y, "#ffffff", 2.0), Curve(x, y, MAP_INK, 1.0, dashed=True)]
            marks.append(Points(x[:1], y[:1], MAP_INK, 7.0))  # the section's left end
        if (pinned := space.view.pinned) is not None:
            marks.append(Curve(*pinned.run.lattice.outline_xy(pinned.node), "#303030", 1.5, True))
        outline = space.run.lattice.outline_xy(space.node)
        marks += [Curve(*outline, "#ffffff", 4.5), Curve(*outline, "#0050c8", 2.2)]
        for view in self.views:
            view.plot.highlight.set_marks(marks)

    def reset_zoom(self) -> None:
        for view in self.views[::-1]:
            view.reset_zoom()

    def _share_extent(self) -> None:
        (west, east), (south, north) = self.plot.box.viewRange()
        self.workspace.set_map_extent(west, east, south, north)


def _caption(scene: MapScene, named: bool) -> str:
    facts = ["SYNTHETIC"] if scene.study.survey.synthetic else []
    if scene.result is None:
        return " · ".join([*facts, "No fracture map yet: press Compute map (F5)"])
    if named:
        facts.append(scene.name)
    if scene.result.target not in scene.name:
        facts.append(scene.result.target)
    if scene.result.branch:
        facts.append("branch: " + scene.result.branch.replace(", normal polarity", ""))
    return " · ".join(facts)
