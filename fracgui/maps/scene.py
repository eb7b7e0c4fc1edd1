"""Everything that a map shows, worked out once for the window and the figures."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Bools, Floats, Ints
from fracgui.inversion.axial import axial_difference
from fracgui.maps.branch_check import BranchConflict, branch_conflict, map_warnings
from fracgui.maps.columns import column_on
from fracgui.maps.extras import Extras
from fracgui.maps.geology import GEOLOGY_COLUMNS, geology_columns, geology_values
from fracgui.maps.layers import MapLayer, contour_lines, reliable, smoothed, smoothed_axes
from fracgui.maps.rose import RoseBounds
from fracgui.maps.scales import fracturing_sense
from fracgui.maps.screening import ScreenedMap
from fracgui.maps.style import MapStyle
from fracgui.maps.ticks import Ticks
from fracgui.survey.grid import BinGrid
from fracgui.survey.wells import Well
from fracgui.workflow.core.marks import Mark
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.core.well_interval import wells_in_interval
from fracgui.workflow.methods.common.method import Column
from fracgui.workflow.runs.fracture_map import FractureMap

BIN_FOLD = Column("bin_fold", "Fold per bin", "traces", "sequential", "Before pooling.", "Survey")
HORIZON = Column("horizon", "Horizon time", "ms", "time", "As picked, bin by bin.", "Survey")

_NEVER_FIRST = ("evidence_count",)  # it shows where the wells are, not where the fractures are
_FULL_TICK_PERCENTILE = 90
_INSIGNIFICANT_OPACITY = 0.15


@dataclass(frozen=True, eq=False)
class MapScene:
    study: Study
    style: MapStyle
    result: FractureMap | None = None
    horizon: str = ""
    marks: tuple[Mark, ...] = ()
    name: str = ""  # of the result
    extras: Extras = field(default_factory=Extras)
    less: "MapScene | None" = None  # the colours show the difference from this one
    scaled_with: "MapScene | None" = None  # the automatic colour scale suits its values too
    lateral: tuple[tuple[float, float], ...] = ()  # a planned one, from heel to toe

    @cached_property
    def wells(self) -> tuple[Well, ...]:
        """The study's, placed in the mapped interval."""
        settings = self.result.settings if self.result else PickSettings(horizon=self.horizon)
        return wells_in_interval(self.study, settings)

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The layers that can be shown now."""
        survey = [BIN_FOLD, HORIZON] if self._horizon_ms is not None else [BIN_FOLD]
        fitted = [] if self.result is None else self.result.columns
        ordered = sorted([*fitted, *survey], key=lambda column: column.group == "Survey")
        own = {column.name: column_on(column, self.study.axis) for column in ordered}
        others = [
            *geology_columns(self.study, self._horizon),
            *(e.column for e in self.extras.layers),
        ]
        return own | {column.name: column for column in others}

    @property
    def _horizon(self) -> str:
        return self.horizon or next(iter(self.study.horizons), "")

    @property
    def _horizon_ms(self) -> Floats | None:
        return self.study.horizons.get(self._horizon)

    @cached_property
    def extent(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """West to east and south to north: the survey, with a margin."""
        grid = self.study.geometry.grid
        rows, columns = grid.shape
        points = np.array(
            grid.lattice_xy(
                np.array([0, 0, rows, rows]) - 0.5, np.array([0, columns, 0, columns]) - 0.5
            )
        )
        points = points if grid.crooked_xy is None else grid.crooked_xy.T
        margin = 0.04 * np.ptp(points, axis=1).max()
        (west, south), (east, north) = points.min(axis=1) - margin, points.max(axis=1) + margin
        return (west, east), (south, north)

    @property
    def column(self) -> Column:
        return self.columns.get(self.style.layer) or next(
            c for c in self.columns.values() if c.name not in _NEVER_FIRST
        )

    @cached_property
    def layer(self) -> MapLayer:
        column, grid, values = self._shown
        other = self.scaled_with
        others = () if other is None else reliable(other._shown[2], other._opacity)
        return MapLayer.of(column, grid, values, self.style, self._opacity, others)

    @cached_property
    def backdrop(self) -> MapLayer | None:
        """A layer in grey, under the colours."""
        column = self.columns.get(self.style.backdrop)
        if column is None or column.scale == "strike" or column.name == self.column.name:
            return None
        return MapLayer.of(column, *self._values(column), MapStyle(colours="grey"))

    @property
    def pictures(self) -> list[tuple[BinGrid, NDArray[np.uint8]]]:
        """Cells and their colours, from the bottom up. A backdrop shows where the map is weak."""
        layer, under = self.layer, self.backdrop
        if under is None:
            return [(layer.grid, layer.rgba)]
        cover = np.clip(1.6 * layer.strength, 0, 0.85) if layer.strength.any() else 0.6
        return [
            (under.grid, under.rgba),
            (layer.grid, replace(layer, opacity=layer.opacity * cover).rgba),
        ]

    @cached_property
    def _opacity(self) -> Floats | float:
        column, screened, result = self.column, self.screened, self.result
        if screened is None or result is None or not self.style.fade_uncertain:
            return 1.0
        sense = fracturing_sense(column)
        is_strike = column.name == f"{column.family}strike_deg"
        if column.name not in result.values or not (sense or is_strike or column.group == "Result"):
            return 1.0
        if is_strike or sense < 0:  # these have a value even where there is nothing to measure
            return np.where(screened.significant, screened.reliability, _INSIGNIFICANT_OPACITY)
        return screened.reliability

    @cached_property
    def _shown(self) -> tuple[Column, BinGrid, Floats]:
        column = self.column
        grid, values = self._values(column)
        if self.result is not None and column.name in self.result.values:
            if self.comparing:
                column, values = self._difference(self.result, column, values)
            values = np.where(self.significant if self.style.mask else self.usable, values, np.nan)
        return column, grid, values

    @property
    def comparing(self) -> bool:
        results = self.result, None if self.less is None else self.less.result
        return all(each is not None and self.column.name in each.values for each in results)

    @property
    def title(self) -> str:
        return f"{self.name} less {self.less.name}" if self.less and self.comparing else self.name

    def _values(self, column: Column) -> tuple[BinGrid, Floats]:
        geometry = self.study.geometry
        if column in GEOLOGY_COLUMNS:
            return geometry.grid, geology_values(self.study, self._horizon, column)
        for layer in self.extras.layers:
            if layer.column.name == column.name:
                return geometry.grid, layer.values
        if column.name == HORIZON.name and (times := self._horizon_ms) is not None:
            return geometry.grid, times
        if self.result is None or column.name == BIN_FOLD.name:
            return geometry.grid, np.where(geometry.fold > 0, geometry.fold, np.nan)
        return self.result.lattice.cells, self._smooth(self.result, column, self.usable)

    def at_nodes(self, column: Column) -> Floats:
        """A layer's unsmoothed value at each node of the map; NaN where it is not usable."""
        assert self.result is not None
        lattice, values = self.result.lattice, self.result.values.get(column.name)
        if values is None:
            values = self._values(column)[1][lattice.centre_bin(np.arange(lattice.count))]
        return np.where(self.usable, values, np.nan)

    def _smooth(self, result: FractureMap, column: Column, usable: Bools) -> Floats:
        values = np.where(usable, result.values[column.name], np.nan)
        sigma = self.style.map_smoothing
        if not sigma or column.scale in ("error", "probability") or column.words is not None:
            return values
        if column.scale == "strike":
            return smoothed_axes(values, self._size(result), result.lattice.shape, sigma)[0]
        return smoothed(values, result.lattice.shape, sigma)

    def _difference(
        self, result: FractureMap, column: Column, values: Floats
    ) -> tuple[Column, Floats]:
        assert self.less is not None
        assert self.less.result is not None
        other = self._smooth(self.less.result, column, self.less.usable)
        other = other[self.less.result.lattice.nearest_to(result.lattice)]
        difference = axial_difference(values, other) if column.scale == "strike" else values - other
        label = f"Difference in {column.label}"
        return replace(column, name="difference", label=label, scale="signed"), difference

    @cached_property
    def screened(self) -> ScreenedMap | None:
        if self.result is None:
            return None
        family = self.column.family if self.column.name in self.result.values else ""
        return ScreenedMap(self.result, self.style, self.marks, family)

    @property
    def computed(self) -> ScreenedMap | None:
        """`screened`, once its map has values."""
        return self.screened if self.result is not None and self.result.values else None

    @property
    def usable(self) -> Bools:
        return np.zeros(0, bool) if self.screened is None else self.screened.usable

    @property
    def significant(self) -> Bools:
        return np.zeros(0, bool) if self.screened is None else self.screened.significant

    @property
    def significance_text(self) -> str:
        return "" if self.screened is None else self.screened.significance_text

    @cached_property
    def conflict(self) -> BranchConflict | None:
        return None if self.screened is None else branch_conflict(self.screened, self.wells)

    @property
    def warnings(self) -> list[str]:
        own = [] if self.result is None else map_warnings(self.result, self.conflict)
        return [*own, *self.extras.warnings]

    def _size(self, result: FractureMap) -> Floats:
        return ScreenedMap(result, self.style, family=self.column.family).size

    @cached_property
    def ticks(self) -> Ticks | None:
        """The strikes as they are drawn, also when the style draws none."""
        own, other = self._ticks, None if self.scaled_with is None else self.scaled_with._ticks
        if own is None or other is None or own.label != other.label:
            return own
        return replace(own, full_size=max(own.full_size, other.full_size))

    @cached_property
    def _ticks(self) -> Ticks | None:
        result, name = self.result, self.column.family + "strike_deg"
        if result is None or name not in result.values:
            return None
        strike, size = np.where(self.usable, result.values[name], np.nan), self._size(result)
        mirror = _undecided_mirror(result)
        # A mean over either of two mirror strikes would be neither.
        if self.style.map_smoothing and "strike_mirror_deg" not in result.values:
            strike, size = smoothed_axes(
                strike, size, result.lattice.shape, self.style.map_smoothing
            )
        known = np.isfinite(strike) & np.isfinite(size)
        solid = known & (self.significant | (self.style.ticks == "all"))
        if not result.method.intensity:
            size = np.where(solid, size, 0.4)
        # Faded ticks share the scale, so noise must not set it while there is any signal.
        sizes = size[solid] if solid.any() else 2 * size[known]
        full = float(np.percentile(sizes, _FULL_TICK_PERCENTILE)) if len(sizes) else 1.0
        pair = np.column_stack([strike, mirror])
        in_range = self.style.in_strike_range(pair)
        known &= in_range.any(axis=1)
        intensity = result.method.all_columns.get(result.method.intensity)
        return Ticks(
            grid=result.lattice.cells,
            xy=result.lattice.all_centres_xy,
            strike_deg=strike,
            size=size,
            full_size=float(f"{full:.1e}") or 1.0,
            solid=known & solid,
            faded=known & ~solid & (self.style.ticks == "fade"),
            label="" if intensity is None else intensity.label,
            drawn_deg=np.where(in_range, pair, np.nan),
            mirrored=np.isfinite(mirror),
        )

    def _rose_entries(self, nodes: Ints | Bools | slice) -> tuple[Ints, Ints, Floats, Floats]:
        """For each strike that counts: its node, 1 if it is the mirror, the strike, its weight."""
        screened = self.screened
        if screened is None or (strike_deg := screened.values("strike_deg")) is None:
            return np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0)
        counted = np.arange(len(strike_deg))[nodes][screened.weight[nodes] > 0]
        pair = np.column_stack([strike_deg, _undecided_mirror(screened.result)])[counted]
        which, side = np.nonzero(self.style.in_strike_range(pair))
        weight = screened.weight[counted] / np.isfinite(pair).sum(axis=1)
        return counted[which], side, pair[which, side], weight[which]

    def rose(self, nodes: Ints | Bools | slice = slice(None)) -> tuple[Floats, Floats]:
        """The significant strikes among `nodes`, unsmoothed, and their weights.

        A strike and its undecided mirror have half the weight each.
        """
        return self._rose_entries(nodes)[2:]

    def rose_bounds(self, nodes: Ints | Bools | slice = slice(None)) -> RoseBounds | None:
        """The bounds of the strikes of `rose`, if the method gives any."""
        result = self.result
        if result is None or "strike_low_deg" not in result.values:
            return None
        node, side, strike, _ = self._rose_entries(nodes)
        low, high = (
            result.values[name][node] - result.values["strike_deg"][node]
            for name in ("strike_low_deg", "strike_high_deg")
        )
        return RoseBounds(
            low_deg=(strike + np.where(side, -high, low)) % 180,
            high_deg=(strike + np.where(side, -low, high)) % 180,
            nodes=len(np.unique(node)),
            mirrored_nodes=len(np.unique(node[np.isfinite(_undecided_mirror(result)[node])])),
        )

    @cached_property
    def contours(self) -> list[tuple[float, list[Floats]]]:
        column = self.columns.get(self.style.contours)
        if column is None or column.scale == "strike":
            return []
        return contour_lines(*self._values(column))


def _undecided_mirror(result: FractureMap) -> Floats:
    """The mirror strike where nothing chooses between the two, and else NaN."""
    if "strike_mirror_deg" not in result.values:
        return np.full(result.lattice.count, np.nan)
    return np.where(result.values["chosen_by"] == 0, result.values["strike_mirror_deg"], np.nan)
