"""What the keys and menus do to the selection, the marks and the view."""

from typing import get_args

from PyQt6.QtWidgets import QApplication

from fracgui.model import navigation
from fracgui.model.navigation import Route
from fracgui.model.workspace import Tool, Topic
from fracgui.project.demo import with_demo_shear
from fracgui.project.project import Project
from fracgui.project.result import CompareMode
from fracgui.ui.context import Context
from fracgui.ui.files.opener import Opening
from fracgui.ui.live.controller import Controller
from fracgui.ui.live.jobs import Job
from fracgui.ui.live.mapping import MAKE_INPUTS
from fracgui.ui.plotting.plot import Canvas
from fracgui.ui.shell.docks import Docks
from fracgui.ui.widgets.questions import ask_for_text
from fracgui.workflow.core.marks import Judgement

_PANEL_OF_TOOL = {"track": "Section", **dict.fromkeys(("area", "ruler", "line", "lateral"), "Map")}
_NOTHING_NEXT = {
    "grid": "Every super-CMP has been marked.",
    "wells": "There is no unmarked super-CMP at a well.",
}


class Commands:
    def __init__(
        self, context: Context, docks: Docks, opening: Opening, controller: Controller
    ) -> None:
        self._context, self._space = context, context.workspace
        self._docks, self._opening, self._controller = docks, opening, controller
        self.route: Route = "grid"
        self._tool: Tool = "point"
        self._space.subscribe(Topic.VIEW, self._show_drawn_section)

    def _show_drawn_section(self, _: Topic) -> None:
        view, was_drawing = self._space.view, self._tool == "line"
        if self._tool == "lateral" and view.tool == "point" and self._space.project.lateral:
            self._docks.bring_up("Plan")
        self._tool = view.tool
        if was_drawing and view.tool == "point" and view.section == "drawn":
            self._docks.bring_up("Section")

    def choose_method(self, key: str) -> None:
        self._space.set_method(key)
        if self._space.run.settings.reads_shear and not self._space.project.inputs.shear:
            self._add_demo_shear()

    def _add_demo_shear(self) -> None:
        """The demo's shear gathers are made when they are first wanted."""
        project = self._space.project

        def add(richer: Project | None) -> None:
            if richer is not None and self._space.project.inputs == project.inputs:
                added = {k: v for k, v in richer.settings.items() if project.settings.get(k) != v}
                self._opening.load_inputs(richer.inputs, added)

        job = Job(lambda job: with_demo_shear(project, job.progress), add, label="Shear gathers")
        self._context.jobs.submit(MAKE_INPUTS, job)

    def move(self, east: int, north: int) -> None:
        lattice = self._space.run.lattice
        self._space.select(
            lattice.moved(self._space.node, *navigation.step_towards(lattice, east, north))
        )

    def go_next(self, backwards: bool = False) -> None:
        node = navigation.next_node(self._space, self.route, backwards)
        if node is None:
            self._context.tell(
                _NOTHING_NEXT.get(self.route, "No unmarked super-CMP is ranked. Compute the map.")
            )
        else:
            self._space.select(node)
            self._controller.expect(navigation.next_node(self._space, self.route, backwards))

    def follow(self, route: Route) -> None:
        self.route = route

    def follows(self, route: Route) -> bool:
        return self.route == route

    def mark(self, judgement: Judgement) -> None:
        self._space.set_mark(judgement)
        self.go_next()

    def note(self) -> None:
        """A note on an unmarked node flags it."""
        space = self._space
        ask_for_text(
            self._context.parent,
            "Note",
            "Note on inline {}, crossline {}:".format(*space.lines),
            space.mark.note if space.mark else "",
            lambda text: space.set_mark(space.mark.judgement if space.mark else "flagged", text),
        )

    def resize(self, change: int) -> None:
        size = tuple(max(side + change, 1) for side in self._space.run.settings.super_cmp)
        self._space.set_settings("Super-CMP size", {"super_cmp": size})

    def slide_window(self, samples: int) -> None:
        settings = self._space.run.settings
        name = "shift_ms" if settings.time_ms is None else "time_ms"
        moved = getattr(settings, name) + samples * self._space.study.axis.step_ms
        self._space.set_settings("Window", {name: moved})

    def flip_branch(self) -> None:
        branch = getattr(self._space.run.settings, "branch", None)
        if isinstance(branch, float):
            self._space.set_settings("Branch", {"branch": branch + 90})
        elif branch in ("positive", "negative"):
            other = "negative" if branch == "positive" else "positive"
            self._space.set_settings("Branch", {"branch": other})
        else:
            self._context.tell("The branch is not set by sign or azimuth here.")

    def pin(self) -> None:
        self._space.set_view(pinned=None if self._space.view.pinned else self._space.analysis)

    def use_tool(self, tool: Tool) -> None:
        self._context.use_tool(tool)
        if (panel := _PANEL_OF_TOOL.get(self._space.view.tool)) is not None:
            self._docks.bring_up(panel)

    def escape(self) -> None:
        dragging = self._space.history.in_gesture
        if isinstance(canvas := QApplication.focusWidget(), Canvas):
            canvas.abandon_drag()
        if dragging:
            self._space.undo_edit()
        elif self._space.is_open and self._space.view.tool != "point":
            self.use_tool(self._space.view.tool)
        elif self._docks.is_maximised:
            self._docks.toggle_maximised()
        else:
            self._context.jobs.cancel_labelled()

    def step_result(self, step: int) -> None:
        project = self._space.project
        at = (project.results.index(project.result) + step) % len(project.results)
        self._space.switch_to(project.results[at].id)

    def delete_result(self) -> None:
        project = self._space.project
        self._space.delete_result()
        self._context.tell(f"Deleted {project.names[project.result.id]}. Undo brings it back.")

    def rename_result(self) -> None:
        project = self._space.project
        name = project.names[project.result.id]
        ask_for_text(
            self._context.parent, "Rename", "The result's name:", name, self._space.rename_result
        )

    def compare(self) -> None:
        """With the result before this one: side by side, by swipe, by difference, and no more."""
        space, modes = self._space, get_args(CompareMode)
        project, now = space.project, space.comparison
        if now is None:
            space.compare_with(
                project.results[project.results.index(project.result) - 1].id, modes[0]
            )
        elif now.mode == modes[-1]:
            space.compare_with(None, now.mode)
        else:
            space.compare_with(now.other, modes[modes.index(now.mode) + 1])

    def cycle_layer(self, step: int) -> None:
        scene = self._space.scene
        names = list(scene.columns)
        self._space.set_style(
            "Layer", layer=names[(names.index(scene.column.name) + step) % len(names)]
        )
