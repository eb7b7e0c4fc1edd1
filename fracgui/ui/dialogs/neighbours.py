"""Offering, in one step, the files that belong with a survey."""

from collections.abc import Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QAbstractItemView, QTableWidgetItem, QWidget

from fracgui.project.neighbours import ONE_ONLY, Neighbour
from fracgui.ui.dialogs.base import Dialog, fill_table, text_table
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice

_ON, _OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class NeighboursDialog(Dialog):
    def __init__(self, parent: QWidget, found: Sequence[Neighbour]) -> None:
        super().__init__(
            parent, "Files that go with the survey", (720, min(140 + 26 * len(found), 480))
        )
        self._found, self.table = found, text_table()
        rows = [(each.path.name, each.kind.capitalize(), each.about) for each in found]
        fill_table(self.table, ("File", "Kind", "Holds"), rows)
        for row, each in enumerate(found):
            self._cell(row).setCheckState(_ON if each.suggested else _OFF)
            self._cell(row, 2).setToolTip(controls.tip_text(each.about))
        self.table.resizeColumnsToContents()
        self.table.setColumnWidth(2, 100)
        self.table.setWordWrap(False)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        if (header := self.table.horizontalHeader()) is not None:
            header.setStretchLastSection(True)
            header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.itemChanged.connect(self._follow)
        self.target = Choice("The horizon that the window hangs from.", lambda _: None)
        box, self.go = self.make_buttons("Load")
        note = controls.label(
            "The Data panel then shows every guess, and lets you change it.", "muted"
        )
        foot = controls.row(controls.label("Start on"), self.target, controls.STRETCH, box)
        self.setLayout(controls.column(self.table, note, foot, grow=self.table, margin=10))
        self._list_horizons()
        self.go.setFocus()

    def _cell(self, row: int, column: int = 0) -> QTableWidgetItem:
        item = self.table.item(row, column)
        assert item is not None
        return item

    @property
    def chosen(self) -> list[Neighbour]:
        """The horizon to start on comes first."""
        ticked = [n for row, n in enumerate(self._found) if self._cell(row).checkState() == _ON]
        return sorted(ticked, key=lambda each: each != self.target.value)

    def _follow(self, item: QTableWidgetItem) -> None:
        kind = self._found[item.row()].kind
        if kind in ONE_ONLY and item.checkState() == _ON:
            for row, each in enumerate(self._found):
                if each.kind == kind and row != item.row():
                    self._cell(row).setCheckState(_OFF)
        self._list_horizons()

    def _list_horizons(self) -> None:
        before, chosen = self.target.value, self.chosen
        horizons = [each for each in self._found if each in chosen and each.kind == "horizon"]
        self.target.set_items((each, each.path.stem) for each in horizons)
        tops = [each for each in horizons if "top" in each.path.stem.lower()]
        self.target.show_value(before if before in horizons else next(iter(tops + horizons), None))
        self.target.setEnabled(bool(horizons))
        self.go.setEnabled(bool(chosen))
