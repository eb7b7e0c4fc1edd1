"""What a map figure draws over its colours. The axes have their final size and scale."""

from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from fracgui.arrays import Bools, Floats
from fracgui.export.figures import typeset
from fracgui.export.figures.look import INK, MUTED
from fracgui.export.figures.sheet import type_size
from fracgui.maps.colours import AREA_COLOUR, FAULT_COLOUR, LINES_COLOUR, MARK_COLOURS, WELL_COLOUR
from fracgui.maps.labels import CONTOUR_SPOTS, NAME_GAPS, FreeSpace, negligible_area, shortened
from fracgui.maps.layers import round_values
from fracgui.maps.legend import FADED_TEXT, backdrop_text, is_faded, outline_names, strike_label
from fracgui.maps.overlays import mark_positions, well_fans, well_lines
from fracgui.maps.scene import MapScene
from fracgui.workflow.core.wording import number_text

MARK_SYMBOLS = {"accepted": "o", "rejected": "x", "flagged": "^"}

_TICK_PITCH_EM = 0.9
_LONGEST_HANDLE_EM = 3.0
_LONGEST_NAME = 24
_MOST_COVERED = 0.05  # of the map's frame, by the names of wells


class MapMarks:
    """Draws the overlays, and gathers their entries for the key."""

    def __init__(self, axes: Axes, scene: MapScene) -> None:
        self.entries: list[Line2D] = []
        self.handle_in = 1.8 * type_size() / 72  # in the key; a tick this long has a stated size
        self._axes, self._scene, self._grid = axes, scene, scene.study.geometry.grid
        self._em = type_size() / 72
        self._weight = type_size() / typeset.BODY  # of lines and symbols
        self._size_in = np.array(axes.get_window_extent().size) / axes.figure.dpi
        self._corner = np.array([axes.get_xlim()[0], axes.get_ylim()[0]])
        self._inches_per_unit = self._size_in / np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
        self._inches_per_metre = float(self._inches_per_unit[0] / self._grid.metres_per_unit[0])
        negligible = negligible_area(self._grid, self._inches_per_metre)
        self._space = FreeSpace((0, 0, *self._size_in), self._hides_anomaly, negligible)
        self._spare_in2 = _MOST_COVERED * float(self._size_in.prod())
        # Labels claim their room in this order.
        self._scale_and_north()
        self._ticks()
        self._qc_marks()
        self._wells()
        self._faults_and_outlines()
        self._contours()
        if scene.backdrop is not None:
            self._entry(
                backdrop_text(scene.backdrop), marker="s", linestyle="none", color="#999999"
            )
        if is_faded(scene.layer):
            self._entry(FADED_TEXT, marker="s", linestyle="none", color="#e3cfc4")

    def _inches(self, xy: Floats) -> Floats:
        return np.asarray((xy - self._corner) * self._inches_per_unit)

    def _hides_anomaly(self, low_in: Floats, high_in: Floats) -> Bools:
        low, high = (each / self._inches_per_unit + self._corner for each in (low_in, high_in))
        return self._scene.layer.covers_anomaly(low, high)

    def _entry(self, label: str, **look: Any) -> None:
        self.entries.append(Line2D([], [], label=label, **look))

    def _lines(self, lines: Any, colour: str, width: float, order: float, label: str = "") -> None:
        width *= self._weight
        drawn = LineCollection(list(lines), colors=colour, linewidths=width, zorder=order)
        self._axes.add_collection(drawn, autolim=False)
        if label:
            self._entry(label, color=colour, linewidth=width)

    def _label_size(self, text: str, scale: float) -> Floats:
        return np.array([typeset.width_in(text, scale * type_size()), 1.05 * scale * self._em])

    def _write(self, text: str, centre_in: Floats, scale: float, colour: str = INK) -> None:
        """The halo is a copy underneath: a path effect would turn the text itself into shapes."""
        halo = [patheffects.Stroke(linewidth=2 * self._weight, foreground="white")]
        x, y = centre_in / self._size_in
        for effects in (halo, []):
            self._axes.text(
                x, y, text, transform=self._axes.transAxes, ha="center", va="center_baseline",
                size=scale * type_size(), color=colour, path_effects=effects, zorder=7,
            )  # fmt: skip

    def _scale_and_north(self) -> None:
        if self._grid.unit == "bin":
            return
        em, (width, height) = self._em, self._size_in
        length_m = round_values(0, width / self._inches_per_metre / 4, 3)[-1]
        start, end = 1.2 * em, 1.2 * em + length_m * self._inches_per_metre
        bar = Line2D(
            np.array([start, end]) / width, [1.2 * em / height] * 2, color=INK, zorder=7,
            linewidth=2.5 * self._weight, solid_capstyle="butt", transform=self._axes.transAxes,
        )  # fmt: skip
        self._axes.add_artist(bar)
        text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        self._write(text, np.array([(start + end) / 2, 2.1 * em]), 1)
        x = width - 1.7 * em
        self._axes.annotate(
            "", (x / width, 1 - 0.7 * em / height), (x / width, 1 - 3.3 * em / height),
            "axes fraction", zorder=7,
            arrowprops={"arrowstyle": "-|>", "color": INK, "linewidth": 1.2 * self._weight},
        )  # fmt: skip
        self._write("N", np.array([x, height - 3.8 * em]), 1)
        self._space.take(
            np.array([(0, 0, end + em, 2.8 * em), (x - em, height - 4.5 * em, width, height)])
        )

    def _ticks(self) -> None:
        scene, ticks = self._scene, self._scene.ticks
        if ticks is None or scene.style.ticks == "none":
            return
        pitch_in = ticks.spacing_m(1) * self._inches_per_metre
        stride = max(int(np.ceil(_TICK_PITCH_EM * self._em / pitch_in)), 1)
        self.handle_in = min(stride * pitch_in, _LONGEST_HANDLE_EM * self._em)
        label = strike_label(scene)
        if (ticks.mirrored & ticks.solid).any():
            label += "; crossed with its mirror where undecided"
        if ticks.label:
            shown = ticks.full_size * self.handle_in / (stride * pitch_in)
            label += f"\n|{ticks.label}| = {number_text(shown, 2)}"
        if ticks.solid.any():
            self._lines(ticks.segments(ticks.solid, stride), "black", 0.9, 3, label)
        if ticks.faded.any():
            self._lines(ticks.segments(ticks.faded, stride), "#00000045", 0.5, 3, "Not significant")

    def _symbols(self, xy: Floats, label: str, size: float, **look: Any) -> None:
        look |= {"markersize": size * self._weight, "markeredgewidth": self._weight}
        symbols = Line2D(xy[:, 0], xy[:, 1], zorder=5, **look)
        symbols.set_linestyle("none")
        self._axes.add_artist(symbols)
        self._entry(label, **look)
        radius = 0.6 * size * self._weight / 72
        self._space.take(np.hstack([self._inches(xy) - radius, self._inches(xy) + radius]))

    def _qc_marks(self) -> None:
        marks = self._scene.marks if self._scene.style.show_marks else ()
        for judgement, xy in mark_positions(self._grid, marks).items():
            self._symbols(
                xy, judgement.capitalize(), 5.5, marker=MARK_SYMBOLS[judgement], linestyle="none",
                color=MARK_COLOURS[judgement], markerfacecolor="none",
            )  # fmt: skip

    def _wells(self) -> None:
        for lines, colour, width, label in well_lines(self._scene):
            self._lines(lines, colour, 0.7 * width, 4, label)
        wells = self._scene.wells if self._scene.style.show_wells else ()
        xy = np.array([(well.x, well.y) for well in wells]).reshape(-1, 2)
        inside = ((self._inches(xy) > 0) & (self._inches(xy) < self._size_in)).all(axis=1)
        wells, xy = tuple(wells[n] for n in np.flatnonzero(inside)), xy[inside]
        if not wells:
            return
        fans, strikes = well_fans(self._grid, wells)
        for fan in fans:
            self._axes.fill(*fan.T, color=WELL_COLOUR, alpha=0.35, linewidth=0, zorder=4)
        self._lines(strikes, WELL_COLOUR, 1.2, 4)
        self._symbols(
            xy, "Well, strike ± 95%" if len(strikes) else "Well", 4, marker="o", color=WELL_COLOUR,
            markerfacecolor="white", linewidth=(1.2 * self._weight if len(strikes) else 0),
        )  # fmt: skip
        along = np.linspace(0, 1, 9)[:, None, None]
        trail = self._inches((along * strikes[:, 0] + (1 - along) * strikes[:, 1]).reshape(-1, 2))
        self._space.take(np.hstack([trail - 0.1 * self._em, trail + 0.1 * self._em]))
        unnamed = sum(
            not self._name(well.name, at, self._inches(xy))
            for well, at in zip(wells, xy, strict=True)
        )
        if unnamed:
            entry = self.entries[-1]
            entry.set_label(f"{entry.get_label()}\n({unnamed} not named)")

    def _name(self, name: str, xy: Floats, among: Floats | None = None) -> bool:
        text, point = shortened(name, _LONGEST_NAME), self._inches(xy)
        size = self._label_size(text, 0.82) + 0.15 * self._em
        gaps = np.multiply(NAME_GAPS, self._em)
        centre = (
            self._space.beside(point, size, *gaps, among=among)
            if size.prod() <= self._spare_in2
            else None
        )
        if centre is None:
            return False
        self._write(text, centre, 0.82)
        self._spare_in2 -= size.prod()
        edge = np.clip(point, centre - size / 2, centre + size / 2)
        if np.abs(edge - point).max() > 1.5 * gaps[0]:
            self._lines([[xy, edge / self._inches_per_unit + self._corner]], MUTED, 0.4, 4)
        return True

    def _faults_and_outlines(self) -> None:
        if self._scene.style.show_faults and (faults := self._scene.study.faults):
            self._lines([fault.xy for fault in faults], FAULT_COLOUR, 1.4, 2.5, "Fault")
        extras = self._scene.extras
        for outlines, colour, label in (
            (extras.lines, LINES_COLOUR, "Boundary"),
            (extras.areas, AREA_COLOUR, "Area"),
        ):
            if outlines:
                self._lines([each.xy for each in outlines], colour, 1.0, 2.5, label)
        if extras.section is not None:
            self._lines([extras.section], INK, 1.0, 4, "Section")
            self._symbols(
                extras.section[:1], "Its left end", 4, marker="s", color=INK, linestyle="none"
            )
        for name, xy, _ in outline_names(self._scene):
            self._name(name, xy)

    def _contours(self) -> None:
        scene = self._scene
        if not (every := [line for _, lines in scene.contours for line in lines]):
            return
        self._lines(every, MUTED, 0.45, 2, scene.columns[scene.style.contours].caption)
        for level, lines in scene.contours:
            longest = sorted(lines, key=len, reverse=True)[:3]
            spots = [line[int(share * len(line))] for line in longest for share in CONTOUR_SPOTS]
            text, places = number_text(level, 5), self._inches(np.reshape(spots, (-1, 2)))
            free = self._space.first_free(places, self._label_size(text, 0.7) + 0.5 * self._em)
            if free is not None:
                self._write(text, places[free], 0.7, MUTED)
