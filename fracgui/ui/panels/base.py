"""What all panels share: listening to the model, and drawing only when shown."""

from typing import ClassVar

from PyQt6.QtCore import QCoreApplication, QEvent, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QPainter, QPaintEvent, QShowEvent
from PyQt6.QtWidgets import QWidget

from fracgui.model.workspace import Topic, Workspace
from fracgui.ui.plotting.chart_view import ChartView
from fracgui.ui.widgets.theme import colour
from fracgui.ui.widgets.timers import single_shot
from fracgui.workflow.core.charts import Page

_CATCH_UP = QEvent.Type.User
DURING_A_DRAG_MS = 80  # settings follow at a pace that can be read, and leave time for the fit
_FIRST = 1  # Qt.EventPriority.HighEventPriority


class Panel(QWidget):
    topics: ClassVar[Topic]
    shows_the_map: ClassVar[bool] = False  # and so can be out of date, unlike the live panels
    is_a_form: ClassVar[bool] = False  # and so needs a form's width

    read_out = pyqtSignal(str, arguments=["text"])  # for the status bar

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)  # nothing behind it is painted
        self._stale = Topic(0)
        self._woken = False
        self._in_a_while = single_shot(self, DURING_A_DRAG_MS, self.wake)
        workspace.subscribe(self.topics | Topic.SURVEY | Topic.THEME, self._note)

    def minimumSizeHint(self) -> QSize:
        """Crowded controls are better than a window that does not fit the screen."""
        return QSize(150, 120)

    def refresh(self, changed: Topic) -> None:
        """Bring the panel up to date. A survey is open."""
        raise NotImplementedError

    def reset_zoom(self) -> None:
        for view in self.findChildren(ChartView):
            view.reset_zoom()

    def as_page(self) -> Page | None:
        """What the panel shows, if a figure can be made of it."""
        return None

    @property
    def is_behind(self) -> bool:
        return self._woken or self._in_a_while.isActive()

    @property
    def on_screen(self) -> bool:
        """False also for a dock behind another's tab, which Qt counts as visible."""
        return self.isVisible() and not self.visibleRegion().isEmpty()

    def _note(self, topics: Topic) -> None:
        self._stale |= ~Topic(0) if topics & Topic.SURVEY else topics
        if topics & Topic.THEME:
            self._stale |= ~Topic.SURVEY
        if topics == Topic.RUN and self.workspace.history.in_gesture:
            if not self._in_a_while.isActive():
                self._in_a_while.start()
        else:
            self.wake()

    def catch_up(self) -> None:
        if self._stale and self.workspace.is_open and self.on_screen:
            changed, self._stale = self._stale, Topic(0)
            self.refresh(changed)

    def wake(self) -> None:
        """Many changes, one redraw; and ahead of any painting, which a timer would come after."""
        if not self._woken:
            self._woken = True
            QCoreApplication.postEvent(self, QEvent(_CATCH_UP), _FIRST)

    def customEvent(self, a0: QEvent | None) -> None:
        self._woken = False
        self.catch_up()

    def paintEvent(self, a0: QPaintEvent | None) -> None:
        if self._stale and self.workspace.is_open and not self._in_a_while.isActive():
            self.wake()  # it was woken before it had any room on screen
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))

    def showEvent(self, a0: QShowEvent | None) -> None:
        self.wake()
