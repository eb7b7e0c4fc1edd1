"""A layer of a map: values on a grid, and the colours that they get."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracgui.arrays import Bools, Floats, ratio
from fracgui.inversion.axial import doubled, halved
from fracgui.maps import colours
from fracgui.maps.scales import automatic_scale, fracturing_sense
from fracgui.maps.style import MapStyle
from fracgui.survey.grid import BinGrid
from fracgui.workflow.core.wording import number_text
from fracgui.workflow.methods.common.method import Column

_ANOMALOUS = 0.4  # of the colour scale, and well above the map's background too
_ACROSS_A_LABEL = np.mgrid[:9, :3].reshape(2, -1).T / (8, 2)  # shares of its width and height
_CONTOUR_LEVELS = 7


@dataclass(frozen=True, eq=False)
class MapLayer:
    column: Column
    grid: BinGrid
    values: Floats  # (grid.size,), NaN where blank
    low: float
    high: float
    palette: str
    opacity: Floats | float = 1.0  # less than 1 where a value is not to be relied on

    @classmethod
    def of(
        cls,
        column: Column,
        grid: BinGrid,
        values: Floats,
        style: MapStyle,
        opacity: Floats | float = 1.0,
        others: ArrayLike = (),
    ) -> "MapLayer":
        """An automatic scale suits the reliable values, and the values `others` too."""
        together = np.r_[reliable(values, opacity), others]
        low, high, palette = automatic_scale(column, together)
        if column.scale != "strike":
            low, high = _typed_range(column, low, high, style)
            if style.colours != "auto":
                palette = ("-" if palette[0] == "-" else "") + style.colours
            if low > high:
                low, high = high, low
                palette = palette[1:] if palette[0] == "-" else f"-{palette}"
        return cls(column, grid, values, low, high, palette, opacity)

    def fraction(self, values: Floats) -> Floats:
        """Where values lie on the colour bar, 0 to 1."""
        ends = np.array([self.low, self.high])
        if self.column.scale == "probability":
            values, ends = np.log(np.maximum(values, 1e-300)), np.log(ends)
        return np.asarray(np.clip((values - ends[0]) / (ends[1] - ends[0]), 0, 1))

    @cached_property
    def strength(self) -> Floats:
        """(cells,) 0 to 1: how much fracturing the colour shows; 0 on layers that show none."""
        sense, share = fracturing_sense(self.column), np.zeros(len(self.values))
        if self.column.scale == "strike" or sense < 0:
            share = np.isfinite(self.values) * 1.0
        elif sense > 0:
            share = np.abs(self.values) / max(abs(self.low), abs(self.high))
        return np.asarray(np.nan_to_num(np.minimum(share, 1)) * self.opacity)

    @cached_property
    def _anomalous(self) -> Bools:
        """Patches, not lone cells, and never most of the map."""
        from scipy.ndimage import uniform_filter

        patches: Floats = uniform_filter(self.strength.reshape(self.grid.shape), 3).ravel()
        background, most = np.percentile(patches[:: len(patches) // 10_000 + 1], [30, 60]).tolist()
        return patches > float(max(_ANOMALOUS, 1.3 * background, most))

    def covers_anomaly(self, low_xy: Floats, high_xy: Floats) -> Bools:
        """For (boxes, 2) opposite corners on the map: whether a label there would hide one."""
        if self.grid.crooked_xy is not None:
            return np.zeros(len(low_xy), bool)
        xy = low_xy[:, None] + _ACROSS_A_LABEL * (high_xy - low_xy)[:, None]
        row, column = (np.rint(v).astype(int) for v in self.grid.row_column(xy[..., 0], xy[..., 1]))
        rows, columns = self.grid.shape
        inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        hidden = inside & self._anomalous[np.where(inside, row * columns + column, 0)]
        return np.asarray(hidden.mean(axis=1) > 0.08)

    @cached_property
    def rgba(self) -> NDArray[np.uint8]:
        """(rows, columns, 4) the colour of each cell; blanks are clear."""
        share = self.fraction(self.values)
        pixels = np.empty((len(share), 4), np.uint8)
        pixels[:, :3] = colours.palette(self.palette)[
            np.rint(255 * np.nan_to_num(share)).astype(int)
        ]
        pixels[:, 3] = np.where(np.isfinite(share), 255 * self.opacity, 0)
        return pixels.reshape(*self.grid.shape, 4)

    @property
    def bar_ticks(self) -> list[tuple[float, str]]:
        """Positions, 0 to 1, and labels for the colour bar."""
        if self.column.scale == "strike":
            values: Floats = np.arange(0.0, 181, 45)
        elif self.column.scale == "probability":
            values = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.2, 1])
        else:
            values = round_values(self.low, self.high, 6)
        values = values[(values >= self.low) & (values <= self.high)]
        known = self.values[np.isfinite(self.values)]
        if not len(known):
            return []
        if self.column.scale == "sequential" and (known == np.rint(known)).all():  # a count
            values = values[values == np.rint(values)]
        places = self.fraction(values)
        return [(float(at), number_text(v, 5)) for at, v in zip(places, values, strict=True)]


def reliable(values: Floats, opacity: Floats | float) -> Floats:
    """The known values that are not faded, or all the known ones if none is left."""
    known = np.isfinite(values)
    firm = known & (opacity > 0.9)
    return values[firm if firm.any() else known]


def _typed_range(column: Column, low: float, high: float, style: MapStyle) -> tuple[float, float]:
    """Two typed ends hold in either order. An automatic end gives way to a typed one."""
    typed_low, typed_high = style.low, style.high
    if column.scale == "probability":  # a logarithmic scale cannot reach zero
        typed_low, typed_high = (
            None if v is None else max(v, 1e-12) for v in (typed_low, typed_high)
        )
    if typed_low is not None and typed_high is not None and typed_low != typed_high:
        return typed_low, typed_high
    if typed_low is not None:
        return typed_low, high if high > typed_low else typed_low + (high - low)
    if typed_high is not None:
        beyond = (
            typed_high * low / high if column.scale == "probability" else typed_high - (high - low)
        )
        return low if low < typed_high else beyond, typed_high
    return low, high


def round_values(low: float, high: float, most: int) -> Floats:
    """Up to about `most` round numbers within the range."""
    from matplotlib.ticker import MaxNLocator

    values = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    values[np.abs(values) < 1e-9 * (high - low)] = 0
    return np.asarray(values[(values >= low) & (values <= high)])


def smoothed(values: Floats, shape: tuple[int, int], sigma: float | tuple[float, ...]) -> Floats:
    """A Gaussian mean of the known values; blanks stay blank and do not pull on the rest."""
    from scipy.ndimage import gaussian_filter

    known = np.isfinite(values).reshape(shape)
    sums = gaussian_filter(np.where(known, values.reshape(shape), 0), sigma, mode="constant")
    weights = gaussian_filter(known.astype(float), sigma, mode="constant")
    return np.where(known, ratio(sums, weights), np.nan).ravel()


def smoothed_axes(
    strike_deg: Floats, size: Floats, shape: tuple[int, int], sigma: float
) -> tuple[Floats, Floats]:
    """Strike and size, smoothed as doubled-angle vectors: 175° and 5° make 0°, not 90°."""
    vector = size * doubled(strike_deg)
    mean = smoothed(vector.real, shape, sigma) + 1j * smoothed(vector.imag, shape, sigma)
    return halved(mean), np.abs(mean)


def contour_lines(grid: BinGrid, values: Floats) -> list[tuple[float, list[Floats]]]:
    """Each level, with its (points, 2) lines in map coordinates."""
    import contourpy

    known = values[np.isfinite(values)]
    if min(grid.shape) < 2 or not len(known) or np.ptp(known) <= 1e-6 * np.abs(known).max():
        return []
    stride = math.ceil(max(grid.shape) / 400)  # finer wiggles than this cannot be seen
    x, y, z = (a.reshape(grid.shape)[::stride, ::stride] for a in (*grid.bin_xy.T, values))
    if min(z.shape) < 2:
        return []
    tracer = contourpy.contour_generator(x, y, z, line_type="Separate")
    levels = round_values(known.min(), known.max(), _CONTOUR_LEVELS)
    return [(float(level), [np.asarray(xy) for xy in tracer.lines(level)]) for level in levels]
