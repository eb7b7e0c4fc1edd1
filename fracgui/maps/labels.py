"""Placing labels so that they cover neither each other nor the points that they name."""

from collections.abc import Callable, Sequence

import numpy as np

from fracgui.arrays import Bools, Floats
from fracgui.survey.grid import BinGrid
from fracgui.workflow.core.charts import Chart, Note

#: Where a label may go, best first: -1, 0 or 1 to the right of its point, and above it.
SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])

#: From a well to its name, in heights of a line. Beyond the first, a line joins them.
NAME_GAPS = 0.3, 1.1, 2.0, 3.2
CONTOUR_SPOTS = 0.5, 0.35, 0.65, 0.2, 0.8, 0.42, 0.58, 0.1, 0.9  # along the line, best first
#: For the (boxes, 2) low and high corners of labels: whether each would hide something.
Hides = Callable[[Floats, Floats], Bools]

_NEGLIGIBLE_SHARE = 0.004  # of the survey's area: a label this small hides no anomaly
_MOST_NAMED = 40
_LETTER = 0.02, 0.038  # of a chart's width and height, in a chart of the usual size
_LONGEST_NAME = 18


def shortened(text: str, letters: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def negligible_area(grid: BinGrid, scale: float) -> float:
    """Of a label on a map that is drawn at `scale` pixels or inches to the metre."""
    return _NEGLIGIBLE_SHARE * grid.size * float(np.prod(grid.spacing_m)) * scale**2


class FreeSpace:
    """A frame, and the boxes that are taken in it. Boxes are left, bottom, right, top.

    A name no larger than `negligible` may lie where it `hides` something, for want of other room.
    """

    def __init__(
        self, frame: Sequence[float], hides: Hides | None = None, negligible: float = 0.0
    ) -> None:
        self._hides, self._negligible = hides, negligible
        self._frame = np.asarray(frame, float)
        self._taken: Floats = np.zeros((0, 4))

    def take(self, boxes: Floats) -> None:
        self._taken = np.vstack([self._taken, boxes])

    def first_free(self, centres: Floats, size: Floats, may_hide: bool = False) -> int | None:
        """Take a box of `size` at the first of the (n, 2) centres where it fits."""
        low, high = centres - size / 2, centres + size / 2
        inside = ((low >= self._frame[:2]) & (high <= self._frame[2:])).all(axis=1)
        meets = (low[:, None] < self._taken[:, 2:]) & (high[:, None] > self._taken[:, :2])
        free = np.flatnonzero(inside & ~np.any(np.all(meets, axis=2), axis=1))
        if self._hides is not None and len(free) and not may_hide:
            free = free[~self._hides(low[free], high[free])]
        if not len(free):
            return None
        self.take(np.r_[low[free[0]], high[free[0]]])
        return int(free[0])

    def beside(
        self, point: Floats, size: Floats, *gaps: float, among: Floats | None = None
    ) -> Floats | None:
        """The centre of a label at the first of the gaps from `point` that has room on any side.

        It lies nearer to `point` than to any other of the (n, 2) points `among`, or it could be
        taken for theirs.
        """
        centres = np.concatenate([point + SIDES * (size / 2 + gap) for gap in gaps])
        if among is not None:
            away = np.maximum(np.abs(np.vstack([point, among]) - centres[:, None]) - size / 2, 0)
            distance = np.hypot(away[..., 0], away[..., 1])
            centres = centres[distance[:, 0] <= distance.min(axis=1) + 1e-9]
        side = self.first_free(centres, size)
        if side is None and size.prod() <= self._negligible:
            side = self.first_free(centres, size, may_hide=True)
        return None if side is None else centres[side]


def point_names(chart: Chart, x: Floats, y: Floats, names: Sequence[str]) -> list[Note]:
    """Names for points on a chart. Those that have no room are left out."""
    if len(names) > _MOST_NAMED:
        return []
    low, high = np.transpose([chart.limits("x"), chart.limits("y")])
    places = (np.column_stack([x, y]) - low) / (high - low)
    space, notes = FreeSpace((0, 0, 1, 1)), []
    space.take(np.hstack([places - 0.01, places + 0.01]))
    for place, name in zip(places, names, strict=True):
        text = shortened(name, _LONGEST_NAME)
        centre = space.beside(place, np.multiply(_LETTER, (len(text), 1)), 0.011)
        if centre is not None:
            # Held by its near edge, it stays by its point in a chart of any size.
            side = np.sign(np.round(centre - place, 6))
            at = low + (place + 0.011 * side) * (high - low)
            anchor = float(1 - side[0]) / 2, float(1 + side[1]) / 2
            notes.append(Note(float(at[0]), float(at[1]), text, anchor=anchor, optional=True))
    return notes
