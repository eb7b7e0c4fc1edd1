"""The frame of one panel. Floated, it is a window like any other."""

from PyQt6.QtCore import QEvent, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QCloseEvent, QEnterEvent
from PyQt6.QtWidgets import QApplication, QDockWidget, QWidget

from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import IconButton
from fracgui.ui.widgets.timers import single_shot

_RELEASE_POLL_MS = 50
_ICON_PX = 14


class TitleBar(QWidget):
    """Its buttons show only while the pointer is over the panel."""

    def __init__(self, title: str, buttons: list[IconButton]) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.label, self._buttons = controls.ElidedLabel("panel"), buttons
        self.label.setText(title)
        self.label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        for button in buttons:
            policy = button.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            button.setSizePolicy(policy)
            button.setIconSize(QSize(_ICON_PX, _ICON_PX))
        row = controls.row(self.label, *buttons, grow=self.label)
        row.setContentsMargins(8, 3, 4, 0)
        self.setLayout(row)
        self.show_buttons(False)

    def show_buttons(self, shown: bool) -> None:
        for button in self._buttons:
            button.setVisible(shown)


class Dock(QDockWidget):
    maximise_wanted = pyqtSignal(arguments=[])

    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(title, parent)
        self.setObjectName(title)
        buttons = [
            IconButton("arrow-expand", "Maximise, or restore (M).", self.maximise_wanted.emit),
            IconButton(
                "open-in-new", "Float in a window of its own (Shift+M).", self.toggle_floating
            ),
            IconButton("close", "Close. The View menu brings it back.", self.close),
        ]
        self._bar = TitleBar(title, buttons)
        self._no_bar = QWidget(self)  # for a window, which has the system's; None would give Qt's
        self._no_bar.hide()
        self.setTitleBarWidget(self._bar)
        self._once_released = single_shot(self, _RELEASE_POLL_MS, self._become_window)
        self.topLevelChanged.connect(self._follow_floating)

    def show_stale(self, stale: bool, has_tab: bool) -> None:
        """Not on its tab: a row of tabs would all say it, and shift under the pointer."""
        title = self.objectName() + (" (out of date)" if stale else "")
        self._bar.label.setText(title)
        self.setWindowTitle(self.objectName() if has_tab else title)

    def toggle_floating(self) -> None:
        self.setFloating(not self.isFloating())

    def _follow_floating(self, floating: bool) -> None:
        self._bar.show_buttons(False)
        if floating:
            self._once_released.start()
        else:
            self._once_released.stop()
            self.setTitleBarWidget(self._bar)
            self._bar.show()

    def _become_window(self) -> None:
        """Qt floats a tool window, which cannot be maximised. New flags would end a drag."""
        if QApplication.mouseButtons() != Qt.MouseButton.NoButton:
            self._once_released.start()
        elif self.isFloating():
            shown = not self.isHidden()
            self.setTitleBarWidget(self._no_bar)
            self._bar.hide()
            self.setWindowFlags(Qt.WindowType.Window)
            self.destroy()  # X11 may never show again a window that is hidden as it first appears
            self.setVisible(shown)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event is not None and self.isFloating():
            event.ignore()  # closing its window puts the panel back
            self.setFloating(False)
        else:
            super().closeEvent(event)

    def enterEvent(self, event: QEnterEvent | None) -> None:
        self._bar.show_buttons(True)

    def leaveEvent(self, a0: QEvent | None) -> None:
        self._bar.show_buttons(False)
