"""The three workspaces. They share one set of panels, which move to the one that is shown."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from PyQt6.QtCore import QByteArray, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QLayout, QStackedWidget, QWidget

from fracgui.ui.panels.base import Panel
from fracgui.ui.shell.dock import Dock
from fracgui.ui.shell.dock_area import DockArea
from fracgui.ui.shell.workspaces import WORKSPACES, PanelEntry
from fracgui.ui.widgets.preferences import Preferences
from fracgui.ui.widgets.timers import single_shot

_ALIKE_SIZES = 0.85


class Docks(QStackedWidget):
    switched = pyqtSignal(arguments=[])

    def __init__(
        self, entries: Sequence[PanelEntry], panels: Mapping[str, Panel], preferences: Preferences
    ) -> None:
        super().__init__()
        self.panels, self._preferences = dict(panels), preferences
        self.areas = {name: DockArea(name, entries) for name in WORKSPACES}
        self.area = next(iter(self.areas.values()))
        self._active = next(iter(panels))
        self._stale = False
        self._laid_out: set[str] = set()
        self._vacated: set[Dock] = set()  # hidden while their panel floats from another workspace
        # Sizes hold only once the window has been laid out.
        self._sizing = single_shot(self, 0, self._share_space)
        for panel in panels.values():
            QWidget.setParent(panel, self)
            panel.hide()
            if (layout := panel.layout()) is not None:
                layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
            if panel.is_a_form:
                panel.setMinimumWidth(self.area.form_px - 12)
        for area in self.areas.values():
            self.addWidget(area)
            for title, dock in area.docks.items():
                dock.visibilityChanged.connect(self.panels[title].wake)
                dock.topLevelChanged.connect(self._fill)
                dock.maximise_wanted.connect(partial(self.toggle_maximised, title))

    @property
    def docks(self) -> dict[str, Dock]:
        """Those of the workspace that is shown."""
        return self.area.docks

    @property
    def is_arranging(self) -> bool:
        return self._sizing.isActive()

    def share_actions(self, actions: Iterable[QAction]) -> None:
        """So that the keys work in a floated panel's window too."""
        actions = list(actions)
        for area in self.areas.values():
            for dock in area.docks.values():
                dock.addActions(actions)

    def switch_to(self, name: str) -> None:
        self.area.restore()
        area = self.area = self.areas[name]
        self.setCurrentWidget(area)
        self._fill()
        if name not in self._laid_out:
            self._laid_out.add(name)
            area.arrange()
            saved = self._preferences.get(f"layouts/{name}", QByteArray)
            restored = saved is not None and area.restoreState(saved, area.version)
            if not (restored and self._has_size_of_layout(name)):
                self._sizing.start()
            self._fill()
        self.switched.emit()

    def _has_size_of_layout(self, name: str) -> bool:
        """Qt gives all the difference to one panel, so sizes from another screen are no use."""
        then, now = self._preferences.get(f"layout_sizes/{name}", QSize), self._window_size
        if then is None:
            return False
        pairs = (then.width(), now.width()), (then.height(), now.height())
        return all(min(pair) > _ALIKE_SIZES * max(pair) for pair in pairs)

    @property
    def _window_size(self) -> QSize:
        return (self.window() or self).size()

    def _share_space(self) -> None:
        self.area.share_space()
        for panel in self.panels.values():
            panel.wake()

    def _floating(self, title: str) -> Dock | None:
        docks = (area.docks[title] for area in self.areas.values() if title in area.docks)
        return next((d for d in docks if d.isFloating() and d.widget() is self.panels[title]), None)

    def _fill(self) -> None:
        """A floated panel stays in its window, whichever workspace is shown."""
        for title, dock in self.docks.items():
            panel = self.panels[title]
            if self._floating(title) not in (None, dock):
                if not dock.isHidden():
                    self._vacated.add(dock)
                    dock.hide()
            else:
                if dock.widget() is not panel:
                    dock.setWidget(panel)
                    panel.show()
                if dock in self._vacated:
                    self._vacated.remove(dock)
                    dock.show()
        self.show_stale(self._stale)

    def bring_up(self, title: str) -> None:
        """In this workspace if it has the panel, and else in the first that does."""
        self._active = title
        if (floating := self._floating(title)) is not None:
            floating.show()
            floating.raise_()
            return
        if title not in self.docks:
            self.switch_to(next(name for name, area in self.areas.items() if title in area.docks))
        self.area.bring_up(title)

    @property
    def active(self) -> tuple[str, Panel]:
        """The panel that was last clicked in, or the map if that one is not on screen."""
        title = self._active if self.panels[self._active].on_screen else next(iter(self.panels))
        return title, self.panels[title]

    @property
    def _pointed_at(self) -> str:
        under = (
            title for title, panel in self.panels.items() if panel.on_screen and panel.underMouse()
        )
        return next(under, self.active[0])

    def note_focus(self, widget: QWidget | None) -> None:
        for title, panel in self.panels.items():
            if widget is not None and QWidget.isAncestorOf(panel, widget):
                self._active = title

    @property
    def is_maximised(self) -> bool:
        return self.area.is_maximised

    def toggle_maximised(self, title: str = "") -> None:
        """By default the panel under the pointer, or else the active one."""
        title = title or self._pointed_at
        if (floating := self._floating(title)) is not None:
            floating.setWindowState(floating.windowState() ^ Qt.WindowState.WindowMaximized)
        elif self.area.is_maximised:
            self.area.restore()
        else:
            self._active = title
            self.area.maximise(title)

    def toggle_floating(self) -> None:
        title = self._pointed_at
        self.area.restore()
        (self._floating(title) or self.docks[title]).toggle_floating()

    def show_stale(self, stale: bool) -> None:
        self._stale = stale
        for area in self.areas.values():
            for title, dock in area.docks.items():
                if self.panels[title].shows_the_map and title != "Map":  # which says so itself
                    dock.show_stale(stale, bool(area.tabifiedDockWidgets(dock)))

    def reset_zoom(self) -> None:
        for panel in self.panels.values():
            panel.reset_zoom()

    def reset_layout(self) -> None:
        for area in self.areas.values():
            for dock in area.docks.values():
                dock.setFloating(False)
        self.area.arrange()
        self._sizing.start()

    def save_layouts(self) -> None:
        """As the window closes."""
        self.area.restore()
        for dock in self._vacated:
            dock.show()
        for area in (self.areas[name] for name in self._laid_out):
            self._preferences.set(f"layouts/{area.name}", area.saveState(area.version))
            self._preferences.set(f"layout_sizes/{area.name}", self._window_size)
            for dock in area.docks.values():
                if dock.isFloating():
                    dock.hide()
