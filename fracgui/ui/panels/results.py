"""The study as a tree: its results under their horizons, its areas and its overlays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QHeaderView, QMenu, QTreeWidget, QTreeWidgetItem

from fracgui.model.workspace import Topic
from fracgui.project.result import Area, Overlay
from fracgui.ui.context import Context
from fracgui.ui.panels.base import Panel
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import IconButton
from fracgui.ui.widgets.questions import ask_for_text
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core.wording import counted
from fracgui.workflow.methods.table import METHODS

_ROW = Qt.ItemDataRole.UserRole


@dataclass(frozen=True)
class Row:
    group: str
    text: str
    state: str
    thing: str | Area | Overlay  # a result goes by its id


class ResultsPanel(Panel):
    topics = Topic.SCENE | Topic.RUN

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self._mapping = context.mapping
        self.rows: list[Row] = []
        self._items: list[QTreeWidgetItem] = []
        self._pending: list[str] = []
        self.tree = _bare_tree()
        self.tree.itemPressed.connect(self._choose)
        self.tree.itemDoubleClicked.connect(lambda *_: self._rename())
        self.tree.customContextMenuRequested.connect(self._show_menu)
        self.compute = controls.button("", context.mapping.compute_outdated, "link")
        self.duplicate = IconButton(
            "content-copy", "Duplicate (K).", self.workspace.duplicate_result
        )
        self.rename = IconButton("pencil-outline", "Rename (F2).", self._rename)
        self.delete = IconButton("trash-can-outline", "Delete. Undo brings it back.", self._delete)
        foot = controls.row(
            self.compute, controls.STRETCH, self.duplicate, self.rename, self.delete
        )
        self.setLayout(controls.column(self.tree, foot, grow=self.tree, margin=6))
        context.jobs.changed.connect(self._follow_jobs)

    def _follow_jobs(self) -> None:
        if self._mapping.pending != self._pending:
            self._pending = self._mapping.pending
            self._note(Topic.SCENE)

    def _rows(self) -> list[Row]:
        space, rows = self.workspace, []
        project, names = space.project, space.project.names
        for result in project.results:
            horizon = project.horizon_of(result.settings)
            group = f"Absolute {space.study.axis.quantity.lower()}" if horizon is None else horizon
            state: str = "computing" if result.id in self._pending else space.state_of(result.id)
            text = names[result.id]
            if not result.name:  # under its horizon, the automatic name need not repeat that
                title = METHODS[result.method].title
                text = text.replace(f"{title}, {horizon}", title)
            rows.append(Row(group, text, "" if state == "current" else state, result.id))
        rows += [Row("Areas", area.name, "", area) for area in project.areas]
        return rows + [Row("Overlays", each.name, "", each) for each in project.overlays]

    def refresh(self, changed: Topic) -> None:
        rows = self._rows()
        if rows != self.rows or changed & Topic.THEME:
            self._fill(rows)
        self.tree.setCurrentItem(self.item_of(self.workspace.project.result.id))
        self.duplicate.setEnabled(True)
        self.rename.setEnabled(True)
        waiting = [row.thing for row in rows if row.state in ("out of date", "not computed")]
        self.compute.setText(f"Compute {counted(len(waiting), 'map')}")
        # For the current result alone, the toolbar's button does the same.
        self.compute.setVisible(waiting not in ([], [self.workspace.project.result.id]))

    def _fill(self, rows: list[Row]) -> None:
        self.rows, self._items, groups = rows, [], dict[str, QTreeWidgetItem]()
        self.tree.clear()
        for row in rows:
            if row.group not in groups:
                heading = groups[row.group] = QTreeWidgetItem(self.tree, [row.group])
                heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
                heading.setForeground(0, colour("muted"))
                heading.setFirstColumnSpanned(True)
            item = QTreeWidgetItem(groups[row.group], [row.text, row.state])
            item.setData(0, _ROW, len(self._items))
            item.setToolTip(0, controls.tip_text(row.text))
            item.setForeground(1, colour("second" if row.state == "out of date" else "muted"))
            item.setFirstColumnSpanned(not row.state)
            self._items.append(item)
        self.tree.expandAll()

    def item_of(self, thing: str | Area | Overlay) -> QTreeWidgetItem:
        return self._items[[row.thing for row in self.rows].index(thing)]

    def _thing_of(self, item: QTreeWidgetItem | None) -> str | Area | Overlay | None:
        index = None if item is None else item.data(0, _ROW)
        return None if index is None else self.rows[index].thing

    def _choose(self, item: QTreeWidgetItem) -> None:
        thing = self._thing_of(item)
        self.duplicate.setEnabled(isinstance(thing, str))
        self.rename.setEnabled(not isinstance(thing, Overlay))
        if isinstance(thing, str):
            self.workspace.switch_to(thing)

    def _rename(self) -> None:
        space, thing = self.workspace, self._thing_of(self.tree.currentItem())
        if isinstance(thing, Area):
            ask_for_text(
                self, "Rename", "The area's name:", thing.name, partial(space.rename_area, thing)
            )
        elif isinstance(thing, str):
            name = space.project.names[thing]
            ask_for_text(self, "Rename", "The result's name:", name, space.rename_result)

    def _delete(self) -> None:
        thing = self._thing_of(self.tree.currentItem())
        if isinstance(thing, Area):
            self.workspace.rename_area(thing, None)
        elif isinstance(thing, Overlay):
            self.workspace.set_overlay(thing, None)
        elif thing is not None:
            self.workspace.delete_result()

    def _show_menu(self, at: QPoint) -> None:
        if (thing := self._thing_of(self.tree.itemAt(at))) is None:
            return
        entries: dict[str, Callable[[], None]] = {"Rename…": self._rename, "Delete": self._delete}
        if isinstance(thing, str):
            own = {"Compute": self._mapping.compute, "Duplicate": self.workspace.duplicate_result}
            entries = {**own, **entries}
        if isinstance(thing, Overlay):
            del entries["Rename…"]
        menu = QMenu(self)
        for text, act in entries.items():
            menu.addAction(text, act)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.tree.mapToGlobal(at))


def _bare_tree() -> QTreeWidget:
    tree = QTreeWidget()
    tree.setColumnCount(2)
    tree.setHeaderHidden(True)
    tree.setRootIsDecorated(False)
    tree.setItemsExpandable(False)
    tree.setIndentation(12)
    tree.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the keys stay with the map
    tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    header = tree.header()
    assert header is not None
    header.setStretchLastSection(False)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    header.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
    return tree
