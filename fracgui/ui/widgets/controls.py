"""Small widgets that panels and dialogs share. Text in them is never taken for markup."""

import html
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fracgui.ui.widgets import theme
from fracgui.ui.widgets.theme import colour

W = TypeVar("W", bound=QWidget)
L = TypeVar("L", bound=QBoxLayout)

STRETCH = None  # in `row` and `column`


def with_role(widget: W, role: str) -> W:
    """Give a widget one of the theme's looks."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        if (style := widget.style()) is not None:
            style.unpolish(widget)
            style.polish(widget)
    return widget


def tip_text(text: str) -> str:
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def set_tip(widget: QWidget, text: str) -> None:
    widget.setToolTip(tip_text(text))


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    return with_role(made, role)


class ElidedLabel(QLabel):
    """Text that never forces its panel wider; the tooltip has all of it.

    It keeps room for `lines`, and grows to `most_lines` before it is cut short. Only a chip is as
    wide as its text. The others take the width that they are given.
    """

    def __init__(self, role: str = "", lines: int = 1, most_lines: int = 1) -> None:
        super().__init__()
        self._lines, self._line_limits = lines, (lines, max(lines, most_lines))
        self._text, self._fitted = "", role == "chip"
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._ink = ""
        with_role(self, role)

    def set_ink(self, name: str) -> None:
        """A colour of the theme. Unlike a change of role, this lays nothing out."""
        if name != self._ink:
            self._ink = name
            self.update()

    def text(self) -> str:
        return self._text

    def setText(self, a0: str | None) -> None:
        if (a0 or "") == self._text:
            return
        self._text = a0 or ""
        # QLabel's own text sets the size, and each change of it lays out the whole window.
        if self._fitted or not super().text():
            super().setText(self._text.replace("\n", " "))
        self.setAccessibleName(self._text)
        set_tip(self, self._text)
        self._fit_height()
        self.update()

    def resizeEvent(self, a0: QResizeEvent | None) -> None:
        self._fit_height()

    def _fit_height(self) -> None:
        """A line is given up only with room to spare, or panels would jump as numbers change."""
        (least, most), width = self._line_limits, self.contentsRect().width()
        if least < most:
            needed, ample = (len(self._wrapped(round(share * width), most)) for share in (1, 0.85))
            if (lines := max(least, needed, min(self._lines, ample))) != self._lines:
                self._lines = lines
                self.updateGeometry()

    def _wrapped(self, width: int, most: int) -> list[str]:
        text = re.sub(" ([±=]) ", "\N{NBSP}\\1\N{NBSP}", self._text.replace("\n", " "))
        elided, lines = self.fontMetrics().elidedText, [text]
        while (fitting := elided(lines[-1], Qt.TextElideMode.ElideRight, width)) != lines[-1]:
            if len(lines) == most:
                return [*lines[:-1], fitting]
            cut = fitting.rfind(" ") + 1 or len(fitting)
            lines[-1:] = lines[-1][:cut].removesuffix("· "), lines[-1][cut:].removeprefix("· ")
        return lines

    def shown_lines(self) -> list[str]:
        return self._wrapped(self.contentsRect().width(), self._lines)

    def sizeHint(self) -> QSize:
        return super().sizeHint() + QSize(2, (self._lines - 1) * self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(10, self._lines * self.fontMetrics().height())

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            if self._ink:
                painter.setPen(colour(self._ink))
            text = "\n".join(self.shown_lines())
            painter.drawText(self.contentsRect(), int(self.alignment()), text)


class Choice(QComboBox):
    """A combo box of values. It leaves the keys to the map, and the wheel to what scrolls."""

    def __init__(
        self, tip: str, on_choose: Callable[[Any], None], items: Iterable[tuple[Any, str]] = ()
    ) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(40)
        set_tip(self, tip)
        self._items: list[tuple[Any, str]] = []
        self.set_items(items)
        self.activated.connect(lambda index: on_choose(self._items[index][0]))

    def minimumSizeHint(self) -> QSize:
        return QSize(min(70, self.sizeHint().width()), super().minimumSizeHint().height())

    def initStyleOption(self, option: QStyleOptionComboBox | None) -> None:
        """Qt would cut a long text in mid-letter."""
        super().initStyleOption(option)
        if option is not None and (style := self.style()) is not None:
            part = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
            room = style.subControlRect(*part, self).width()
            option.currentText = self.fontMetrics().elidedText(
                option.currentText, Qt.TextElideMode.ElideRight, room
            )

    def set_items(self, items: Iterable[tuple[Any, str]]) -> None:
        """An item with no text is a separator."""
        if (items := list(items)) != self._items:
            self._items = items
            self.clear()
            for index, (_, text) in enumerate(items):
                self.addItem(text) if text else self.insertSeparator(index)
            if (view := self.view()) is not None:
                view.setMinimumWidth(view.sizeHintForColumn(0) + 24)

    @property
    def value(self) -> Any:
        return self._items[self.currentIndex()][0] if self.currentIndex() >= 0 else None

    def show_value(self, value: Any) -> None:
        found = (i for i, (each, text) in enumerate(self._items) if text and each == value)
        self.setCurrentIndex(next(found, -1))

    def wheelEvent(self, e: QWheelEvent | None) -> None:
        if e is not None:
            e.ignore()


def button(text: str, on_click: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    made = with_role(QPushButton(text.replace("&", "&&")), role)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: on_click())
    set_tip(made, tip)
    return made


def toggle(
    text: str, tip: str, on_toggle: Callable[[bool], None], checked: bool = False
) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setCheckable(True)
    made.setChecked(checked)
    made.toggled.connect(on_toggle)
    set_tip(made, tip)
    return made


class IconButton(QToolButton):
    """Its icon is made when it is first shown, since the icon fonts take a while to load."""

    def __init__(
        self, icon: str, tip: str, on_click: Callable[[], object], checkable: bool = False
    ) -> None:
        super().__init__()
        self._icon_name = icon
        self._made_for: bool | None = None  # whether the theme was dark
        self.setCheckable(checkable)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName(tip)
        self.clicked.connect(lambda: on_click())
        set_tip(self, tip)

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        if self._made_for != theme.is_dark():
            self._made_for = theme.is_dark()
            self.setIcon(theme.icon(self._icon_name, "muted"))
        super().paintEvent(a0)


def _fill(layout: L, parts: Sequence[QWidget | QLayout | None], grow: object, margin: int) -> L:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6 if isinstance(layout, QHBoxLayout) else 4)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is grow))
        else:
            layout.addWidget(part, int(part is grow))
    return layout


def row(*parts: QWidget | QLayout | None, grow: object = None, margin: int = 0) -> QHBoxLayout:
    return _fill(QHBoxLayout(), parts, grow, margin)


def column(*parts: QWidget | QLayout | None, grow: object = None, margin: int = 0) -> QVBoxLayout:
    return _fill(QVBoxLayout(), parts, grow, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def clear(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear(inner)
