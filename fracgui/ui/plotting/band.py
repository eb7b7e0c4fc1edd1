"""A band across a plot, which the user can drag whole or by either edge."""

from collections.abc import Callable
from math import inf
from typing import Literal

from PyQt6.QtCore import QObject, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QPainter

from fracgui.ui.plotting.painting import Screen
from fracgui.ui.widgets.theme import colour
from fracgui.ui.widgets.timers import single_shot
from fracgui.workflow.core.charts import Colour

Grip = Literal["start", "end", "whole"]

_EDGE_GRIP_PX = 4.0
_LONGEST_WAIT_MS = 20
_SLOW_FIT_MS = 50


class Band(QObject):
    """A `horizontal` band lies between two values of y.

    A mouse moves more often than fits can follow. So after one `dragged` the next is held back
    until its fit has arrived, or a short while has passed.
    """

    dragged = pyqtSignal(float, float, arguments=["start", "end"])
    dropped = pyqtSignal(arguments=[])

    def __init__(self, horizontal: bool, on_change: Callable[[], None]) -> None:
        super().__init__()
        self.horizontal, self._on_change = horizontal, on_change
        self.ends: tuple[float, float] | None = None  # None while it is hidden
        self.room = -inf, inf  # a drag keeps it between these
        self.lengths = 0.0, inf  # and its length between these
        # The new fit usually repaints the band during a drag. This does if the fit is slow.
        self._repaint_timer = single_shot(self, _LONGEST_WAIT_MS, on_change)
        self._awaiting_fit = single_shot(self, _SLOW_FIT_MS, self._report)
        self._unreported = False
        self._role: Colour = "accent"
        self._lit: Grip | None = None
        self._held: tuple[Grip, tuple[float, float]] | None = None

    @property
    def is_held(self) -> bool:
        return self._held is not None

    def place(self, ends: tuple[float, float] | None, role: Colour = "accent") -> None:
        """While the user holds it, it stays under the mouse."""
        if not self.is_held and (ends, role) != (self.ends, self._role):
            self.ends, self._role = ends, role
            self._on_change()

    def grip_at(self, screen: Screen, at: QPointF) -> Grip | None:
        if self.ends is None:
            return None
        (start, end), pixel = self._pixels(screen), at.y() if self.horizontal else at.x()
        inside = min(start, end) < pixel < max(start, end)
        # The middle of even a thin band moves it whole.
        grip_px = min(_EDGE_GRIP_PX, abs(end - start) / 4) if inside else _EDGE_GRIP_PX
        if min(abs(pixel - start), abs(pixel - end)) <= grip_px:
            return "start" if abs(pixel - start) < abs(pixel - end) else "end"
        return "whole" if inside else None

    def light(self, grip: Grip | None) -> None:
        if grip != self._lit:
            self._lit = grip
            self._on_change()

    def cursor(self, grip: Grip) -> Qt.CursorShape:
        if grip == "whole":
            return Qt.CursorShape.OpenHandCursor
        return Qt.CursorShape.SizeVerCursor if self.horizontal else Qt.CursorShape.SizeHorCursor

    def hold(self, grip: Grip) -> None:
        assert self.ends is not None
        self._held, self._lit = (grip, self.ends), grip

    def pull(self, way: QPointF) -> None:
        """`way` is from where it was taken hold of, in the axes' units."""
        assert self._held is not None
        (grip, (start, end)), by = self._held, way.y() if self.horizontal else way.x()
        # A band that was typed beyond its bounds is not made to jump.
        low, high = min(self.room[0], start), max(self.room[1], end)
        least, most = min(self.lengths[0], end - start), max(self.lengths[1], end - start)
        if grip == "whole":
            by = min(max(by, low - start), high - end)
            self.ends = start + by, end + by
        elif grip == "start":
            self.ends = min(max(start + by, low, end - most), end - least), end
        else:
            self.ends = start, max(min(end + by, high, start + most), start + least)
        if not self._repaint_timer.isActive():
            self._repaint_timer.start()
        self._unreported = True
        if not self._awaiting_fit.isActive():
            self._report()

    def fit_has_arrived(self) -> None:
        """The next is asked for once this one is painted: threads that share the GIL are slower."""
        if self._awaiting_fit.isActive():
            self._awaiting_fit.start(0)

    def _report(self) -> None:
        self._awaiting_fit.stop()
        if self._unreported and self.ends is not None:
            self._unreported = False
            self._awaiting_fit.start(_SLOW_FIT_MS)
            self.dragged.emit(*self.ends)

    def let_go(self) -> None:
        self._report()
        self._awaiting_fit.stop()
        self._held = self._lit = None
        self._on_change()
        self.dropped.emit()

    def __call__(self, painter: QPainter, screen: Screen) -> None:
        if self.ends is None:
            return
        frame = screen.frame
        self._repaint_timer.stop()

        def fill(first: float, last: float, opacity: float) -> None:
            if self.horizontal:
                patch = QRectF(frame.left(), first, frame.width(), last - first)
            else:
                patch = QRectF(first, frame.top(), last - first, frame.height())
            painter.fillRect(patch.normalized(), colour(self._role, opacity))

        start, end = map(round, self._pixels(screen))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        fill(start, end, 0.18 if self._lit == "whole" else 0.10)
        for grip, pixel in ("start", start), ("end", end):
            lit = grip == self._lit
            fill(pixel - lit, pixel + 1 + lit, 1.0)

    def _pixels(self, screen: Screen) -> list[float]:
        assert self.ends is not None
        return [screen.pixel(self.horizontal, end) for end in self.ends]
