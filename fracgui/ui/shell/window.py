"""The main window. It puts the parts together, and holds no logic of its own."""

from pathlib import Path
from typing import cast

from PyQt6.QtCore import QByteArray, QObject, Qt, QTimer
from PyQt6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
)
from PyQt6.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QMainWindow,
    QStackedWidget,
    QWidget,
)

from fracgui.formats.seismic import release_maps
from fracgui.model.workspace import Topic, Workspace
from fracgui.ui.context import Context
from fracgui.ui.dialogs import help_sheets
from fracgui.ui.dialogs.modelling import ModellingDialog
from fracgui.ui.files.autosave import Autosave
from fracgui.ui.files.opener import Opening
from fracgui.ui.files.saver import SAVE, Saving
from fracgui.ui.live.controller import Controller
from fracgui.ui.live.jobs import JobRunner
from fracgui.ui.live.mapping import Mapping
from fracgui.ui.panels.fit import FitPanel
from fracgui.ui.panels.gathers import GathersPanel
from fracgui.ui.panels.map import MapPanel
from fracgui.ui.panels.section import SectionPanel
from fracgui.ui.shell.action import Actions
from fracgui.ui.shell.actions import Targets, action_table
from fracgui.ui.shell.commands import Commands
from fracgui.ui.shell.docks import Docks
from fracgui.ui.shell.status import StatusBar
from fracgui.ui.shell.toolbar import Toolbar
from fracgui.ui.shell.welcome import Welcome
from fracgui.ui.shell.workspaces import PANELS, WORKSPACES
from fracgui.ui.widgets import controls, theme
from fracgui.ui.widgets.banner import Banner
from fracgui.ui.widgets.file_chooser import FileChooser
from fracgui.ui.widgets.preferences import Preferences

_MESSAGE_MS = 6000


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        self._apply_first_theme()
        space = self.workspace = Workspace()
        self.jobs = JobRunner()
        QObject.setParent(self.jobs, self)
        self.banner, self.status = Banner(), StatusBar(self.jobs)
        self.controller = Controller(space, self.jobs, self)
        self.autosave = Autosave(space, self.jobs, self.banner.show_message, self)
        self.mapping = Mapping(space, self.jobs)
        chooser = FileChooser(self, self.preferences)
        context = self.context = Context(
            self, space, self.jobs, self.mapping, self.banner, self.tell, chooser, self.preferences
        )
        self.saving = Saving(context)
        self.opening = Opening(
            context, self.saving, self.autosave, lambda path: self.modelling().load_log(path)
        )
        self._modelling: ModellingDialog | None = None
        self._may_close = self._laid_out = False

        panels = {entry.title: entry.make(context, self.opening) for entry in PANELS}
        self.map = cast(MapPanel, panels["Map"])
        self.gathers = cast(GathersPanel, panels["Gathers"])
        self.fit = cast(FitPanel, panels["Fit"])
        self.docks = Docks(PANELS, panels, self.preferences)
        self.commands = Commands(context, self.docks, self.opening, self.controller)
        self.action = self._make_actions()
        self.toolbar = Toolbar(space, self.action, self.commands.choose_method, self.tell)
        self.addToolBar(self.toolbar)
        self.toolbar.hide()
        self.welcome = Welcome(self.action, lambda path: self.opening.open_paths([path]))
        self.welcome.show_recent(self.preferences.recent)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.docks)
        middle = controls.column(self._pages, self.banner, grow=self._pages)
        middle.setSpacing(0)
        self.setCentralWidget(controls.holding(middle))
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self._connect()
        self._restore_size()

    def _connect(self) -> None:
        space = self.workspace
        theme.running_application().focusChanged.connect(self._follow_focus)
        theme.running_application().applicationStateChanged.connect(self._release_files)
        self.jobs.changed.connect(self._release_files)
        self.jobs.failed.connect(self.banner.report)
        self.jobs.stopped.connect(lambda labels: self.tell(f"Stopped: {', '.join(labels)}"))
        for panel in self.docks.panels.values():
            panel.read_out.connect(self.status.read_out.setText)
        self.docks.share_actions(self.action.values())
        self.docks.switched.connect(self.update_actions)
        self.docks.switched.connect(self.map.canvas.setFocus)
        self.gathers.wiggles.toggled.connect(lambda _: self.update_actions())
        space.subscribe(Topic.SURVEY, self._show_docks)
        space.subscribe(Topic.FILE | Topic.VIEW, lambda _: self.update_actions())
        space.subscribe(Topic.REFUSAL, self._show_refusal)
        space.subscribe(Topic.RUN, lambda _: self.banner.dismiss_error())
        space.subscribe(
            Topic.RUN | Topic.SCENE, lambda _: self.docks.show_stale(space.map_is_stale)
        )
        self.update_actions()

    # Actions

    def _make_actions(self) -> Actions:
        bar = self.menuBar()
        assert bar is not None
        targets = Targets(
            context=self.context,
            opening=self.opening,
            saving=self.saving,
            commands=self.commands,
            docks=self.docks,
            seismic=self._seismic_panel,
            modelling=self.modelling,
            type_line=lambda: self.toolbar.start_typing(),
            set_dark=self.set_dark,
            show_keys=lambda: help_sheets.show_keys(self, self.action.help_rows()),
        )
        return Actions(action_table(targets), bar, lambda: self.workspace.is_open)

    def _seismic_panel(self) -> GathersPanel | SectionPanel:
        section = cast(SectionPanel, self.docks.panels["Section"])
        meant = self.docks.active[1] is section or not self.gathers.on_screen
        return section if meant and section.on_screen else self.gathers

    def update_actions(self) -> None:
        space = self.workspace
        self.action.refresh()
        self.action["undo"].setText(f"Undo {space.undo_label}".strip())
        self.action["redo"].setText(f"Redo {space.history.redo_label}".strip())
        unsaved = " •" if space.has_unsaved_work else ""
        name = f"{space.name}{unsaved} — " if space.is_open else ""
        self.setWindowTitle(f"{name}fracgui")

    def _follow_focus(self, _: QWidget | None, now: QWidget | None) -> None:
        self.docks.note_focus(now)
        editing = isinstance(now, QAbstractSpinBox | QComboBox | QAbstractItemView)
        self.action.release_cursor_keys(editing)

    def _release_files(self) -> None:
        """Windows lets no other program replace a SEG-Y file while it is mapped here."""
        away = QGuiApplication.applicationState() != Qt.ApplicationState.ApplicationActive
        if away and not self.jobs.is_busy():
            release_maps()

    def _show_refusal(self, _: Topic) -> None:
        if self.workspace.refusal is not None:
            self.banner.report(self.workspace.refusal)

    def tell(self, text: str) -> None:
        self.status.showMessage(text, _MESSAGE_MS)

    def modelling(self) -> ModellingDialog:
        if self._modelling is None:
            self._modelling = ModellingDialog(self.context)
        return self._modelling

    # Look and layout

    def _apply_first_theme(self) -> None:
        dark, hints = self.preferences.get("dark", bool), QGuiApplication.styleHints()
        if dark is None:
            dark = hints is not None and hints.colorScheme() == Qt.ColorScheme.Dark
        theme.apply_theme(dark)

    def set_dark(self, dark: bool) -> None:
        self.preferences.set("dark", dark)
        theme.apply_theme(dark)
        self.action.set_icons()
        self.workspace.note_theme_change()

    def _restore_size(self) -> None:
        saved, screen = self.preferences.get("geometry", QByteArray), self.screen()
        if (saved is None or not self.restoreGeometry(saved)) and screen is not None:
            self.setGeometry(screen.availableGeometry())
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _show_docks(self, _: Topic) -> None:
        self._pages.setCurrentWidget(self.docks)
        if not self._laid_out:
            self._laid_out = True
            self.action.set_icons()  # not at start-up: the icon fonts take a while to load
            self.toolbar.show()
            self.docks.switch_to(next(iter(WORKSPACES)))
        self.map.canvas.setFocus()

    @property
    def is_settled(self) -> bool:
        """Nothing is being worked out, and every panel on screen is up to date."""
        behind = any(panel.is_behind for panel in self.docks.panels.values())
        waiting = self.controller.is_waiting or self.docks.is_arranging
        return not (behind or waiting or self.jobs.is_busy())

    # Events

    def dragEnterEvent(self, a0: QDragEnterEvent | None) -> None:
        if a0 is not None and _dropped_files(a0):
            a0.acceptProposedAction()

    def dropEvent(self, a0: QDropEvent | None) -> None:
        if a0 is not None and (paths := _dropped_files(a0)):
            a0.acceptProposedAction()
            self.opening.open_paths(paths)

    def close_now(self) -> None:
        """Close without asking about unsaved work."""
        self._may_close = True
        self.close()

    def closeEvent(self, a0: QCloseEvent | None) -> None:
        if a0 is not None and not self._may_close:
            if self.jobs.is_busy(SAVE):
                a0.ignore()
                QTimer.singleShot(50, self.close)
                return
            if self.workspace.has_unsaved_work or self.saving.unfinished:
                a0.ignore()
                self.saving.before_quitting(lambda: QTimer.singleShot(0, self.close_now))
                return
        self.preferences.set("geometry", self.saveGeometry())
        self.docks.save_layouts()
        self.hide()  # a kernel that is being compiled cannot be interrupted
        self.stop_work()
        if self._modelling is not None:
            self._modelling.close()

    def stop_work(self) -> None:
        """No worker may outlive the objects that it reports to."""
        self.jobs.close()
        self.autosave.close()


def _dropped_files(event: QDropEvent) -> list[Path]:
    data = event.mimeData()
    return (
        []
        if data is None
        else [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
    )
