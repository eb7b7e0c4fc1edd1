"""Plots as plain data. A method describes its QC once; the window and the report both draw it.

Coordinates are in the axes' units, and NaN leaves a point out or breaks a line. All text is
plain text.
"""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from fracgui.arrays import Bools, Floats, Ints

DIAL_MARGIN = 1.22  # the axes of a dial reach so many times its radius

#: A role that each theme colours in its own way, or an azimuth in degrees, or "#rrggbb".
Colour: TypeAlias = Literal["ink", "muted", "faint", "accent", "second", "warning"] | float | str
Symbol: TypeAlias = Literal["dot", "ring", "cross", "triangle"]


@dataclass(frozen=True, eq=False)
class Curve:
    x: Floats
    y: Floats
    colour: Colour = "ink"
    width: float = 1.5  # pixels; above 1 is slow for thousands of points
    dashed: bool = False
    label: str = ""


@dataclass(frozen=True, eq=False)
class Points:
    x: Floats
    y: Floats
    colour: Colour | Floats = "ink"  # an array gives each point's azimuth
    size: float | Floats = 5.0  # pixels
    symbol: Symbol = "dot"
    opacity: float = 1.0
    y_error: Floats | None = None
    label: str = ""
    #: What each point stands for, so that pointing at it lights up the other panels:
    #: a stack of the node's measurement, or a member of its selection.
    stacks: Ints | None = None
    members: Ints | None = None


@dataclass(frozen=True, eq=False)
class Area:
    """A filled polygon."""

    x: Floats
    y: Floats
    colour: Colour = "accent"
    opacity: float = 0.2
    label: str = ""


@dataclass(frozen=True)
class Rule:
    """A line right across the chart at `value` on one axis, or a band from there to `end`."""

    axis: Literal["x", "y"]
    value: float
    end: float | None = None
    colour: Colour = "muted"
    dashed: bool = False
    label: str = ""


@dataclass(frozen=True)
class Window:
    """A band of time that the user can drag. It changes two settings: ends, from `origin`."""

    axis: Literal["x", "y"]
    start: float
    end: float
    settings: tuple[str, str]
    origin: float = 0.0
    colour: Colour = "accent"
    room: tuple[float, float] = (-np.inf, np.inf)  # the times between which it can be dragged
    least: float = 0.0  # the shortest length to which it can be dragged
    decimals: int = 0  # of the settings


@dataclass(frozen=True, eq=False)
class Image:
    values: Floats  # (rows along y, columns along x)
    x: tuple[float, float]  # the outer edges of the first and last column
    y: tuple[float, float]
    levels: tuple[float, float]
    palette: str = "seismic"
    label: str = ""  # of the colour bar, with its unit
    opacity: float = 1.0


@dataclass(frozen=True)
class Note:
    x: float
    y: float
    text: str
    colour: Colour = "muted"
    anchor: tuple[float, float] = (0.5, 0.5)  # the point of the text, from its top left, at (x, y)
    backed: bool = False  # set on a patch of paper, to be read over an image
    optional: bool = False  # the window leaves it out of a chart that is too small for it


Table: TypeAlias = list[tuple[str, ...]]  # the first row is the heading
Mark: TypeAlias = Curve | Points | Area | Rule | Window | Image | Note


@dataclass(frozen=True)
class Axis:
    label: str = ""  # with its unit; an axis without a label is not drawn
    limits: tuple[float, float] | None = None  # by default those of the marks
    ticks: tuple[tuple[float, str], ...] | None = None
    downwards: bool = False


AZIMUTH_AXIS = Axis("Azimuth (°)", (0, 180), tuple((a, str(a)) for a in range(0, 181, 45)))


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    marks: list[Mark]
    square: bool = False  # one unit is as long on both axes
    stretch: float = 1.0  # its share of the page's width

    def limits(self, name: Literal["x", "y"]) -> tuple[float, float]:
        axis: Axis = getattr(self, name)
        if axis.limits is not None:
            return axis.limits
        parts = [np.ravel(part) for mark in self.marks for part in _extent(mark, name)]
        values = np.concatenate([np.zeros(0), *parts])
        values = values[np.isfinite(values)]
        if not len(values):
            return 0.0, 1.0
        low, high = float(values.min()), float(values.max())
        if any(isinstance(mark, Image) for mark in self.marks) and low < high:
            return low, high
        margin = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
        return low - margin, high + margin


def _extent(mark: Mark, name: str) -> list[Floats]:
    if isinstance(mark, Rule | Window | Note):
        return []
    values = np.asarray(getattr(mark, name), float)
    if name == "y" and isinstance(mark, Points) and mark.y_error is not None:
        return [values - mark.y_error, values + mark.y_error]
    return [values]


@dataclass(frozen=True, eq=False)
class Page:
    """Charts side by side, with a table of numbers and a note."""

    charts: list[Chart] = field(default_factory=list)
    table: Table = field(default_factory=list)
    note: str = ""  # with no charts and no table, it says what is needed


def band(x: Floats, low: Floats, high: Floats, colour: Colour = "accent", label: str = "") -> Area:
    return Area(np.r_[x, x[::-1]], np.r_[low, high[::-1]], colour, label=label)


def bars(
    x: Floats, height: Floats, width: float, colour: Colour = "accent", label: str = ""
) -> Area:
    corners = x[:, None] + width * np.array([-0.5, -0.5, 0.5, 0.5])
    heights = np.nan_to_num(height)[:, None] * np.array([0, 1, 1, 0])
    return Area(corners.ravel(), heights.ravel(), colour, 0.85, label)


def strike_rules(strike_deg: float, ci95_deg: float, label: str = "Strike") -> list[Mark]:
    """A strike and its interval on an azimuth axis, wrapping round its ends."""
    if not np.isfinite(strike_deg):
        return []
    turns = (-180, 0, 180) if ci95_deg < 90 else ()
    spans = [
        Rule("x", strike_deg - ci95_deg + t, strike_deg + ci95_deg + t, "second") for t in turns
    ]
    return [*spans, Rule("x", strike_deg, colour="second", label=label)]


def polar_xy(azimuth_deg: Floats | float, radius: Floats | float) -> tuple[Floats, Floats]:
    """North is up and azimuth runs clockwise."""
    angle = np.radians(azimuth_deg)
    return np.asarray(radius * np.sin(angle)), np.asarray(radius * np.cos(angle))


def ring(radius: float, colour: Colour = "faint", dashed: bool = False, label: str = "") -> Curve:
    return Curve(*polar_xy(np.linspace(0, 360, 91), radius), colour, 1.0, dashed, label)


def diameter(azimuth_deg: float, radius: float, colour: Colour = "ink", width: float = 1.5,
             dashed: bool = False, label: str = "") -> Curve:  # fmt: skip
    return Curve(*polar_xy(azimuth_deg, np.array([-radius, radius])), colour, width, dashed, label)


def bow_tie(azimuth_deg: float, half_width_deg: float, radius: float, colour: Colour,
            opacity: float = 0.25, label: str = "") -> Area:  # fmt: skip
    """Two opposite wedges: a petal of a rose, or the interval of a strike."""
    arc = azimuth_deg + np.linspace(-half_width_deg, half_width_deg, 3 + int(half_width_deg / 2))
    x, y = polar_xy(arc, radius)
    return Area(np.r_[0, x, 0, -x], np.r_[0, y, 0, -y], colour, opacity, label)


def dial(title: str, radius: float, marks: list[Mark]) -> Chart:
    """A compass chart that reaches `radius`."""
    x, y = polar_xy(np.arange(0.0, 360, 90), 1.11 * radius)
    compass = [Note(*place) for place in zip(x, y, "NESW", strict=True)]
    axis = Axis(limits=(-DIAL_MARGIN * radius, DIAL_MARGIN * radius))
    return Chart(title, axis, axis, [ring(radius), *marks, *compass], square=True)


def where(chosen: Bools, values: Floats) -> Floats:
    """`values`, with those not chosen left out of the drawing."""
    return np.where(chosen, values, np.nan)
