"""What panels, dialogs and commands need of the window around them."""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtWidgets import QWidget

from fracgui.model.workspace import Tool, Workspace
from fracgui.ui.live.jobs import JobRunner
from fracgui.ui.live.mapping import Mapping
from fracgui.ui.widgets.banner import Banner
from fracgui.ui.widgets.file_chooser import FileChooser
from fracgui.ui.widgets.preferences import Preferences

_TOOL_HINTS = {
    "exclude": "Click or lasso traces or dots, to exclude them or bring them back.",
    "area": "Drag a loop on the map, or click its corners and double-click the last.",
    "line": "Click the corners of the line, or wells, on the map. Double-click the last.",
    "lateral": "Drag from the heel to the toe on the map, or click them and double-click the last.",
    "ruler": "Click two points on the map. Esc puts the ruler away.",
    "track": "Click a peak or a trough on the section to track it. A loop erases picks.",
}


@dataclass(frozen=True)
class Context:
    parent: QWidget  # of dialogs
    workspace: Workspace
    jobs: JobRunner
    mapping: Mapping
    banner: Banner  # for a message that stays until it is dismissed
    tell: Callable[[str], None]  # for a passing one, in the status bar
    chooser: FileChooser
    preferences: Preferences

    def use_tool(self, tool: Tool) -> None:
        """Switch the mouse tool on, or off if it is in use."""
        space = self.workspace
        space.set_view(tool="point" if space.view.tool == tool else tool)
        self.tell(_TOOL_HINTS.get(space.view.tool, ""))
