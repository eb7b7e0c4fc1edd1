"""The gathers with the draggable time window, and the parameter log on the same time axis."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PyQt6.QtWidgets import QToolBar

from fracgui.arrays import Floats, Ints
from fracgui.model.workspace import Topic, Workspace
from fracgui.ui.panels import linking
from fracgui.ui.panels.base import Panel
from fracgui.ui.plotting import seismic
from fracgui.ui.plotting.colour_bar import ColourBar
from fracgui.ui.plotting.gather_marks import paint_angle_labels, paint_no_traces, paint_sector_strip
from fracgui.ui.plotting.marks import Drawn
from fracgui.ui.plotting.plot import BAND_HEIGHT, Canvas, Plot
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.ui.widgets.gain import GainSlider
from fracgui.ui.widgets.timers import single_shot
from fracgui.workflow.core.charts import Axis, Chart, Mark, Note, Page, Points, Rule
from fracgui.workflow.core.settings import LONGEST_WINDOW_MS, FitSettings
from fracgui.workflow.core.vertical import vertical_axis
from fracgui.workflow.core.wording import number_text
from fracgui.workflow.qc import gather_charts
from fracgui.workflow.qc.gather_layout import first_view

_ORDERS = [("sectors", "Sectors"), ("offset", "By offset"), ("snail", "Snail")]
_RESCALE_MS = 200  # after the last pan or zoom
_PICK_PITCH_PX = 5.0
_ROOM_FOR_LOG_PX = 480
_CENTRAL = 0.8  # of the view; outside it the window is brought back to the middle


class GathersPanel(Panel):
    topics = Topic.GATHER | Topic.LOG | Topic.ANALYSIS | Topic.POINTER | Topic.VIEW

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._window_ms = np.nan, np.nan
        self._horizon_ms = np.nan  # what the window hangs from
        self._hung_from: str | None = None
        self._time_range_set = False
        self._columns: tuple[object, ...] = ()
        self._clip = 1.0
        self._scaled_to: tuple[float, float] | None = None  # the times that the scales suit
        self._rescaling = single_shot(self, _RESCALE_MS, self._rescale)
        self.applied = controls.ElidedLabel("muted", most_lines=2)
        self._build_controls()
        self._build_plots()
        toolbar = controls.with_role(QToolBar(), "sheet")  # it has a menu for what does not fit
        for part in (
            self.order,
            self.stacking,
            self.wiggles,
            self.horizons,
            self.picks,
            self.angles,
            self.log,
        ):
            toolbar.addWidget(part)
        toolbar.addWidget(
            controls.holding(
                controls.row(controls.STRETCH, controls.label("Gain", "muted"), self.gain)
            )
        )
        plots = controls.row(self.canvas, self.bar, grow=self.canvas)
        self.setLayout(controls.column(toolbar, plots, self.applied, grow=plots, margin=6))

    def _build_controls(self) -> None:
        space = self.workspace

        def redraw(_: object) -> None:
            self.refresh(Topic.GATHER)

        self.order = Choice(
            "The order of the traces.", lambda order: space.set_view(order=order), _ORDERS
        )
        self.stacking = Choice(
            "The stacks that are fitted, each trace as it goes into them, or as it is in the file.",
            lambda stage: space.set_view(stage=stage),
            [("stacked", "Stacked"), ("conditioned", "Conditioned"), ("raw", "Raw")],
        )
        self.wiggles = controls.toggle("Wiggle", "Wiggles in place of colour.", redraw)
        self.horizons = controls.toggle("Horizons", "Draw the horizons.", redraw, True)
        self.picks = controls.toggle("Picks", "Mark where each amplitude was taken.", redraw, True)
        self.angles = controls.toggle(
            "Angles", "Lines of equal incidence angle; the limit is dashed.", redraw
        )
        self.log = controls.toggle(
            "Log", "The fit at every sample.", lambda on: space.set_view(log_wanted=on), True
        )
        self.gain = GainSlider(redraw)

    def _build_plots(self) -> None:
        self.canvas, self.bar = Canvas(self._hover), ColourBar()
        self.plot = self.canvas.add_plot()
        self.tracks = [self.canvas.add_plot() for _ in range(4)]
        self.canvas.ci.setSpacing(3)
        for track in self.tracks:
            track.box.setMouseEnabled(x=False)
            track.box.sigYRangeChanged.connect(self._share_times)
            track.setMinimumWidth(0)
        box = self.plot.box
        box.sigYRangeChanged.connect(self._share_times)
        box.sigYRangeChanged.connect(self._note_times)
        box.sigXRangeChanged.connect(self._show_picks)
        box.sigResized.connect(self._show_picks)
        box.double_clicked.connect(self.reset_zoom)
        box.clicked.connect(
            lambda x, _: linking.exclude(self.workspace, self._traces_in([round(x)]))
        )
        box.lassoed.connect(self._lasso)
        box.menu_wanted.connect(lambda *_: linking.show_exclusion_menu(self, self.workspace))
        self.band = box.add_band(horizontal=True)
        self._names = box.add_layer(BAND_HEIGHT + 1)
        self.band.dragged.connect(self._drag)
        self.band.dropped.connect(self._drop)

    def _share_times(self, _: object, times: tuple[float, float]) -> None:
        for plot in self.canvas.plots:
            if tuple(plot.box.viewRange()[1]) != tuple(times):
                plot.box.setYRange(*times)

    @property
    def is_behind(self) -> bool:
        return super().is_behind or self._rescaling.isActive()

    def _note_times(self, _: object, times: tuple[float, float]) -> None:
        self.workspace.note_times_in_view(*times)
        if self.workspace.times_of_interest != self._scaled_to:
            self._rescaling.start()

    def _rescale(self) -> None:
        if self.workspace.is_open and self.workspace.times_of_interest != self._scaled_to:
            self.refresh(Topic.GATHER | Topic.LOG)

    def resizeEvent(self, a0: object) -> None:
        self._place_log()

    def _place_log(self) -> None:
        space, width = self.workspace, int(np.clip(self.width() * 0.075, 40, 80))
        shown = space.view.log_wanted and space.log is not None and self.width() > _ROOM_FOR_LOG_PX
        for index, track in enumerate(self.tracks):
            track.setVisible(shown)
            track.setFixedWidth(width + (22 if index == 3 else 0) if shown else 0)

    def refresh(self, changed: Topic) -> None:
        space = self.workspace
        if changed & Topic.SURVEY:
            self._time_range_set, self._columns = False, ()
        if changed & (Topic.VIEW | Topic.LOG):
            self.order.show_value(space.view.order)
            self.stacking.show_value(space.view.stage)
            self.log.setChecked(space.view.log_wanted)
            self.plot.box.lassoing = space.view.tool == "exclude"
            self._place_log()
        if changed & Topic.ANALYSIS:
            self._show_window()
            if space.analysis is not None and space.analysis.run.settings is space.run.settings:
                self.band.fit_has_arrived()
        if changed & Topic.GATHER:
            self._show_gather()
        if changed & Topic.LOG:
            self._show_log()
        self._show_picks()
        if changed & Topic.GATHER:
            self.canvas.hover_again()

    def _show_picks(self, *_: object) -> None:
        space = self.workspace
        lit = [Rule("x", at - 0.7, at + 0.7, "ink") for at in self._columns_of(space.pointed)[:200]]
        self.plot.highlight.set_marks([*self._pick_marks(), *lit])

    def _show_window(self) -> None:
        analysis = self.workspace.analysis
        centre, moved = np.nan, False
        if analysis is not None and analysis.traces is not None:
            settings, centre = analysis.shown.settings, float(analysis.traces.selection.time_ms[0])
            self._window_ms = centre - settings.window_ms / 2, centre + settings.window_ms / 2
            self._horizon_ms = centre - settings.shift_ms
            axis = analysis.shown.study.axis
            self.band.room = axis.first_ms, axis.last_ms
            self.band.lengths = 2 * axis.step_ms, LONGEST_WINDOW_MS
            hung_from = None if settings.time_ms is not None else settings.horizon
            moved, self._hung_from = hung_from != self._hung_from, hung_from
        windowed = analysis is not None and "window_ms" not in analysis.method.unused_settings
        self.band.place(self._window_ms if windowed and np.isfinite(centre) else None)
        self.log.setEnabled(
            analysis is not None and isinstance(analysis.shown.settings, FitSettings)
        )
        if np.isfinite(centre):
            top, base = self.plot.box.viewRange()[1]
            if not self._time_range_set:
                self.reset_zoom()
            elif not self.band.is_held and (moved or not _is_central(centre, top, base)):
                self.plot.box.setYRange(centre - (base - top) / 2, centre + (base - top) / 2)

    def reset_zoom(self) -> None:
        analysis, layout = self.workspace.analysis, self.workspace.gather
        axis = self.workspace.study.axis if analysis is None else analysis.shown.study.axis
        self.plot.box.setYRange(*first_view(axis, float(np.mean(self._window_ms))))
        self._time_range_set = True
        if layout is not None:
            self.plot.box.setXRange(-1, len(layout.fold))

    def _drop(self) -> None:
        self.workspace.end_gesture()
        self._show_window()

    def _drag(self, top: float, base: float) -> None:
        step = self.workspace.study.axis.step_ms
        grain = 1.0 if step >= 1 else step
        centre, length = (top + base) / 2, round((base - top) / grain) * grain
        values: dict[str, object] = {
            "window_ms": float(np.clip(length, 2 * step, LONGEST_WINDOW_MS))
        }
        if self.workspace.run.settings.time_ms is None:
            values["shift_ms"] = round((centre - self._horizon_ms) / grain * 2) * grain / 2
        else:
            values |= {"time_ms": round(centre / grain * 2) * grain / 2, "shift_ms": None}
        self.workspace.point_at(linking.NO_TRACES)
        self.read_out.emit(f"Window {top:.0f} to {base:.0f} {self.workspace.study.axis.unit}")
        self.workspace.set_settings("Window", values, ongoing=True)

    def _overlays(self) -> list[Mark]:
        layout = self.workspace.gather
        assert layout is not None
        marks = gather_charts.unused_columns(layout)
        if self.angles.isChecked():
            marks += gather_charts.angle_lines(layout, self.workspace.run.settings.max_angle_deg)
        if self.horizons.isChecked():
            marks += gather_charts.horizon_lines(layout, self.workspace.horizons_on_gathers)
        return marks

    def _show_gather(self) -> None:
        layout = self.workspace.gather
        self.applied.setText("" if layout is None else layout.applied)
        overlays = self._overlays() if layout is not None and layout.fold.any() else []
        self._names.set_marks([mark for mark in overlays if isinstance(mark, Note)])
        if layout is None or not layout.fold.any():
            self.plot.show_axes(Axis("Traces", ticks=()), vertical_axis(self.workspace.study.axis))
            self.plot.marks.set_marks([paint_no_traces])
            return
        # Noise bursts would set the scale of raw traces.
        fitted = layout.samples[layout.used] if layout.used.any() else layout.samples
        self._scaled_to = self.workspace.times_of_interest
        self._rescaling.stop()
        if self._scaled_to is not None:
            fitted = fitted[:, layout.axis.samples_between(*self._scaled_to)]
        self._clip = seismic.clip_level(fitted) / self.gain.factor
        traces = seismic.Traces(layout.samples, layout.axis, self._clip, self.wiggles.isChecked())
        lines = (mark for mark in overlays if not isinstance(mark, Note))
        sectors = self.workspace.run.settings.sectors
        marks: list[Drawn] = [traces, *lines, partial(paint_sector_strip, layout, sectors)]
        if self.angles.isChecked():
            marks.append(partial(paint_angle_labels, layout))
        self.plot.marks.set_marks(marks)
        self.plot.show_axes(gather_charts.column_axis(layout), vertical_axis(layout.axis))
        self.bar.show_range(seismic.PALETTE, "Amplitude (data units)", -self._clip, self._clip)
        self.bar.setVisible(not self.wiggles.isChecked())
        # A zoom into some columns is kept from node to node, but the whole width stays whole.
        columns = layout.order, self.workspace.view.stage, len(layout.fold)
        whole = self.plot.box.viewRange()[0] == [-1, *self._columns[2:]]
        if whole or columns[:2] != self._columns[:2]:
            self.plot.box.setXRange(-1, len(layout.fold))
        self._columns = columns

    def _pick_marks(self) -> list[Mark]:
        layout, analysis = self.workspace.gather, self.workspace.analysis
        if (
            not self.picks.isChecked()
            or layout is None
            or analysis is None
            or analysis.traces is None
        ):
            return []
        times = layout.pick_times_ms(analysis.traces)
        # Dots that touch would hide the event that they mark.
        every = max(math.ceil(_PICK_PITCH_PX * self.plot.pixel_size[0]), 1)
        return [Points(np.arange(0.0, len(times), every), times[::every], "#ffd21f", 3.0)]

    def _log_tracks(self) -> list[Chart]:
        return gather_charts.log_tracks(self.workspace.log, self._scaled_to)

    def _show_log(self) -> None:
        window = Rule("y", *self._window_ms, "accent")
        charts = self._log_tracks()
        for track, chart in zip(self.tracks, charts, strict=True):
            track.show_axes(chart.x, chart.y)
            track.box.setXRange(*chart.limits("x"))
            track.marks.set_marks([window, *chart.marks])

    def _traces_in(self, columns: list[int] | Ints) -> Ints:
        layout = self.workspace.gather
        if layout is None:
            return linking.NO_TRACES
        return layout.trace[
            np.isin(layout.column_of_trace, columns) & (layout.column_of_trace >= 0)
        ]

    def _columns_of(self, traces: Ints) -> list[int]:
        layout = self.workspace.gather
        if layout is None or not len(traces):
            return []
        columns = layout.column_of_trace[np.isin(layout.trace, traces)]
        return [int(column) for column in np.unique(columns[columns >= 0])]

    def _lasso(self, loop: Floats) -> None:
        """Every column that the loop reaches over."""
        columns = np.arange(np.ceil(loop[:, 0].min()), np.floor(loop[:, 0].max()) + 1).astype(int)
        linking.exclude(self.workspace, self._traces_in(columns))

    def _hover(self, place: tuple[Plot, float, float] | None) -> None:
        layout, text, traces = self.workspace.gather, "", linking.NO_TRACES
        if place is not None and layout is not None:
            plot, x, time_ms = place
            text = f"{time_ms:.0f} {layout.axis.unit}"
            if plot is not self.plot:
                text += f"   {plot.bottom.axis.label} {number_text(x)}"
            elif len(traces := self._traces_in([round(x)])):
                text += f"   {gather_charts.column_text(layout, round(x), time_ms)}"
        self.workspace.point_at(traces)
        self.read_out.emit(text)

    def as_page(self) -> Page | None:
        layout = self.workspace.gather
        if layout is None:
            return None
        times = vertical_axis(layout.axis, tuple(self.plot.box.viewRange()[1]))
        image = gather_charts.density_image(layout.samples, layout.axis, self._clip)
        window = Rule("y", *self._window_ms, "accent")
        marks = [image, *self._overlays(), window, *self._pick_marks()]
        tracks = self._log_tracks() if self.tracks[0].isVisible() else []
        beside = [
            replace(t, y=replace(times, label=""), marks=[window, *t.marks], stretch=0.13)
            for t in tracks
        ]
        return Page(
            [Chart("", gather_charts.column_axis(layout), times, marks), *beside],
            note=layout.applied,
        )


def _is_central(time_ms: float, top: float, base: float) -> bool:
    return abs(2 * time_ms - top - base) <= _CENTRAL * (base - top)
