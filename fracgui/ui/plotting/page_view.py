"""A widget that shows a page: charts side by side, a table and a note."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent, QPointF, QSize, Qt
from PyQt6.QtGui import QFont, QFontMetrics, QHelpEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QBoxLayout, QScrollArea, QWidget

from fracgui.ui.plotting.chart_view import ChartView
from fracgui.ui.plotting.key import ChartHeading
from fracgui.ui.plotting.painting import draw_text, text_width
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.theme import colour
from fracgui.workflow.core.charts import Page, Table

_ROWS_BELOW = 4
_SHARE_BELOW, _MOST_BELOW = 0.28, 0.45  # the second for a table with no room beside the charts
_SMALLEST_TEXT = 0.8
_CHART_PX = 200  # beside a table, a later chart gives way if each would get less
_NO_LIMIT = 2**24 - 1


class TableText(QWidget):
    """A few rows of text, painted directly: a grid of labels is too slow to follow a drag."""

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.rows: Table = []

    def show_rows(self, rows: Table) -> None:
        if rows is not self.rows:
            self.rows = rows
            self.setMinimumHeight(len(rows) * (self.fontMetrics().height() + 2))
            self.update()

    def _widths(self, font: QFont) -> list[int]:
        own, columns = QFont(font), zip(*self.rows, strict=True)
        gap = text_width("m", own)
        return [max(text_width(text, own) for text in texts) + gap for texts in columns]

    @property
    def natural_width(self) -> int:
        return sum(self._widths(self.font())) + 8

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        """Text that is too wide gets smaller, and then loses the end of its last column."""
        font = QFont(self.font())
        columns = list(zip(*self.rows, strict=True))
        for scale in (1.0, 0.9, _SMALLEST_TEXT):
            font.setPointSizeF(self.font().pointSizeF() * scale)
            widths = self._widths(font)
            if (spare := self.width() - 8 - sum(widths)) >= 0:
                break
        if columns and spare < 0:
            elided, room = QFontMetrics(font).elidedText, widths[-1] + spare - 2
            columns[-1] = tuple(elided(t, Qt.TextElideMode.ElideRight, room) for t in columns[-1])
        gap, line = min(max(spare, 0) // max(len(columns), 1), 28), self.fontMetrics().height() + 2
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))
            painter.setFont(font)
            left = 8
            for index, (texts, width) in enumerate(zip(columns, widths, strict=True)):
                for number, text in enumerate(texts):
                    heading = number == 0 or (index == 0 and not texts[0])
                    at = QPointF(left - 2, (number + 0.5) * line)
                    draw_text(painter, at, text, colour("muted" if heading else "ink"), (0, 0.5))
                left += width + gap

    def event(self, a0: QEvent | None) -> bool:
        if isinstance(a0, QHelpEvent):
            row = a0.y() // (self.fontMetrics().height() + 2)
            cut = self.natural_width > self.width() and row < len(self.rows)
            controls.set_tip(self, " · ".join(self.rows[row]) if cut else "")
        return super().event(a0)


class PageView(QWidget):
    """`on_view` is told of each chart view as it is made, to connect its signals."""

    def __init__(self, on_view: Callable[[ChartView], object] = lambda view: None) -> None:
        super().__init__()
        self.page, self._on_view = Page(), on_view
        self.views: list[ChartView] = []
        self._headings: list[ChartHeading] = []
        self.table, self.note = TableText(), controls.ElidedLabel("muted", most_lines=4)
        self.note.setContentsMargins(8, 0, 0, 0)
        self.empty = controls.label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.offers = controls.row()  # beneath the note of an empty page
        offered = controls.row(controls.STRETCH, self.offers, controls.STRETCH)
        self._nothing = controls.holding(
            controls.column(controls.STRETCH, self.empty, offered, controls.STRETCH)
        )
        self._charts = controls.row(self._nothing)
        self._scroller = QScrollArea()
        self._scroller.setWidgetResizable(True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setWidget(self.table)
        self._body = controls.column(self._charts, self._scroller, grow=self._charts)
        whole = controls.column(self._body, self.note, grow=self._body)
        whole.setSizeConstraint(QBoxLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(whole)

    def resizeEvent(self, a0: object) -> None:
        self._place_table()

    def _place_table(self) -> None:
        """Below the charts while that leaves them room; otherwise beside them, and scrolling."""
        size, height = self.size(), self.table.minimumHeight()
        width = 0
        if len(self.page.table) > _ROWS_BELOW and height > _SHARE_BELOW * self.height():
            width = max(min(self.table.natural_width + 12, self.width() - _CHART_PX), 0)
            crowded = self.width() - width < len(self.page.charts) * _CHART_PX
            if (
                crowded or width < self.table.natural_width
            ) and height < _MOST_BELOW * self.height():
                width = 0
        beside = width > 0
        direction = QBoxLayout.Direction
        self._body.setDirection(direction.LeftToRight if beside else direction.TopToBottom)
        fitting = max((self.width() - width) // _CHART_PX, 1) if beside else len(self.views)
        for index, view in enumerate(self.views):
            view.setVisible(index < min(len(self.page.charts), fitting))
        self._scroller.setMinimumSize(width, 1 if beside else height)
        self._scroller.setMaximumSize(*((width, _NO_LIMIT) if beside else (_NO_LIMIT, height)))
        if self.size() != size:  # showing a chart has laid the panel out
            self._place_table()

    def minimumSizeHint(self) -> QSize:
        return QSize(160, 120)

    def _add_view(self) -> None:
        self.views.append(view := ChartView())
        self._headings.append(view.heading)
        view.heading.peers = self._headings
        self._charts.addWidget(view)
        self._on_view(view)
        for moved in (view.plot.box.sigRangeChangedManually, view.plot.box.double_clicked):
            moved.connect(lambda *_: self._share_range(view))

    def _share_range(self, leader: ChartView) -> None:
        for view in self.views:
            if view is not leader:
                view.follow(leader)

    def show_page(self, page: Page) -> None:
        self.page = page
        while len(self.views) < len(page.charts):
            self._add_view()
        for spare in self._headings[len(page.charts) :]:
            spare.show_heading("", [], may_shrink=True)
        for view, chart in zip(self.views, page.charts, strict=False):
            view.show_chart(chart)
            # Unlike setStretchFactor, this lays nothing out when nothing has changed.
            self._charts.setStretch(self._charts.indexOf(view), round(100 * chart.stretch))
        self.show_words(page)

    def show_words(self, page: Page) -> None:
        """The table and the note of a page whose charts are shown."""
        self.page = page
        self.table.show_rows(page.table)
        self._place_table()
        self._nothing.setVisible(not (page.charts or page.table))
        self.empty.setText("" if page.charts or page.table else page.note)
        self.note.setText(page.note if page.charts or page.table else "")
