"""The nodes of the map as a table that sorts."""

from typing import Any

import numpy as np
from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtWidgets import QAbstractItemView, QTableView

from fracgui.arrays import Ints
from fracgui.inversion.status import Status
from fracgui.maps.columns import columns_of
from fracgui.model.workspace import Topic, Workspace
from fracgui.survey.traces import TimeAxis
from fracgui.ui.panels.base import Panel
from fracgui.ui.widgets import controls
from fracgui.workflow.core.marks import Mark, marks_by_node
from fracgui.workflow.core.wording import number_text
from fracgui.workflow.runs.fracture_map import FractureMap

_LEADING = ("Inline", "Crossline", "QC", "Note")
_ROOT = QModelIndex()


class NodeTable(QAbstractTableModel):
    """Cells are made when asked for, and sorting is NumPy's, so a million nodes are no burden."""

    def __init__(self) -> None:
        super().__init__()
        self.result: FractureMap | None = None
        self.order: Ints = np.zeros(0, np.intp)
        self._marks: dict[int, Mark] = {}
        self._headings: list[str] = []
        self._numbers: dict[int, Any] = {}
        self._sorting = -1, False

    def show_map(self, result: FractureMap | None, marks: tuple[Mark, ...], axis: TimeAxis) -> None:
        self._marks = {} if result is None else marks_by_node(marks, result.lattice)
        if result is self.result:
            self.dataChanged.emit(self.index(0, 2), self.index(len(self.order) - 1, 3))
            return
        self.beginResetModel()
        self.result, self._headings, self._numbers = result, [], {}
        if result is not None:
            columns = sorted(columns_of(result, axis), key=lambda column: column.group == "Survey")
            self._headings = [*_LEADING, *(column.caption for column in columns), "Status"]
            self._numbers = dict(enumerate(result.lattice.lines(np.arange(result.lattice.count))))
            self._numbers |= dict(
                enumerate((result.values[c.name] for c in columns), len(_LEADING))
            )
        self._arrange()
        self.endResetModel()

    def _arrange(self) -> None:
        column, descending = self._sorting
        if self.result is None:
            self.order = np.zeros(0, np.intp)
            return
        status = self.result.status
        by_status = column == len(self._headings) - 1
        key = self._numbers.get(column, status if by_status else np.zeros(len(status)))
        if column in (2, 3):
            key = np.full(len(key), np.nan)
            ranked = sorted(self._marks, key=lambda node: self._text(node, column) or "\uffff")
            key[ranked] = np.arange(len(ranked))
        # Negating, unlike reversing, leaves the blanks last.
        self.order = np.argsort(key * (-1.0 if descending else 1.0), kind="stable")

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting = column, order == Qt.SortOrder.DescendingOrder
        self._arrange()
        self.endResetModel()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        named = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._headings[section] if named and section < len(self._headings) else None

    def data(self, index: QModelIndex, role: int = 0) -> object:
        if role == Qt.ItemDataRole.TextAlignmentRole and index.column() in self._numbers:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Qt.ItemDataRole.DisplayRole:
            return self._text(int(self.order[index.row()]), index.column())
        return None

    def _text(self, node: int, column: int) -> str:
        if column in self._numbers:
            return number_text(float(self._numbers[column][node]))
        if column in (2, 3):
            mark = self._marks.get(node)
            return "" if mark is None else mark.judgement if column == 2 else mark.note
        return "" if self.result is None else Status(int(self.result.status[node])).reason


class NodesPanel(Panel):
    shows_the_map = True
    topics = Topic.SCENE | Topic.SELECTION

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.nodes, self.table = NodeTable(), QTableView()
        self.empty = controls.label("Compute the map to list its nodes.", "muted")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.setModel(self.nodes)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        across = self.table.horizontalHeader()
        down = self.table.verticalHeader()
        chosen = self.table.selectionModel()
        assert across is not None
        assert down is not None
        assert chosen is not None
        down.hide()
        down.setDefaultSectionSize(self.fontMetrics().height() + 6)
        across.setResizeContentsPrecision(30)
        across.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.table.setSortingEnabled(True)
        self._following = False
        chosen.currentRowChanged.connect(self._go_to)
        self.setLayout(controls.column(self.table, self.empty))

    def refresh(self, changed: Topic) -> None:
        space = self.workspace
        result, renewed = space.result, space.result is not self.nodes.result
        self.empty.setVisible(result is None)
        self.table.setVisible(result is not None)
        if changed & Topic.SCENE:
            self.nodes.show_map(result, space.project.marks, space.study.axis)
            if renewed:
                self.table.resizeColumnsToContents()
                self.table.setColumnWidth(2, 70)
                self.table.setColumnWidth(3, 120)
        if result is not None:
            row = int(np.argmax(self.nodes.order == result.lattice.at_lines(*space.lines)))
            current = self.table.currentIndex()
            if row != current.row():
                index = self.nodes.index(row, max(current.column(), 0))
                self._following = True
                self.table.setCurrentIndex(index)
                self._following = False
                self.table.scrollTo(index, QAbstractItemView.ScrollHint.PositionAtCenter)

    def _go_to(self, index: QModelIndex) -> None:
        if not self._following and index.isValid() and self.nodes.result is not None:
            inline, crossline = self.nodes.result.lattice.lines(self.nodes.order[[index.row()]])
            self.workspace.select(self.workspace.run.lattice.at_lines(inline[0], crossline[0]))
