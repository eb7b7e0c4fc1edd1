"""A section along an inline, a crossline, the wells or a drawn line."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from PyQt6.QtCore import QEvent
from PyQt6.QtGui import QHideEvent

from fracgui.arrays import Floats
from fracgui.errors import InputError
from fracgui.maps.colours import MAP_INK
from fracgui.maps.overlays import inside_polygon
from fracgui.maps.section_chart import attribute_image, section_chart, stack_image
from fracgui.maps.well_pages.image_log import logged_wells
from fracgui.model.workspace import SectionKind, Topic
from fracgui.ui.context import Context
from fracgui.ui.files.opener import Opening
from fracgui.ui.live.jobs import Job
from fracgui.ui.panels import tracking_bar
from fracgui.ui.panels.base import Panel
from fracgui.ui.plotting.chart_view import ChartView
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.plotting.seismic import Traces
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice, IconButton
from fracgui.ui.widgets.gain import GainSlider
from fracgui.ui.widgets.messages import message_text
from fracgui.workflow.core.charts import Chart, Curve, Image, Mark, Page, Rule
from fracgui.workflow.core.wording import measured_text, number_text
from fracgui.workflow.methods.common.method import Column
from fracgui.workflow.processing.run import Run
from fracgui.workflow.qc import section as sections
from fracgui.workflow.qc.section import VELOCITIES, SectionValues
from fracgui.workflow.qc.section_line import (
    SectionLine,
    along_well,
    drawn_line,
    grid_line,
    through_wells,
)

_STACK, _ATTRIBUTE = "section", "section attribute"
_KINDS: dict[SectionKind, str] = {
    "inline": "Inline",
    "crossline": "Crossline",
    "wells": "Through the wells",
    "well": "Along a well",
    "drawn": "Drawn line",
}
_NO_LINE = {
    "wells": "No well lies in a 3D survey here.",
    "well": "Choose a well on the survey under Image log.",
    "drawn": "Draw a line on the map (S).",
}
_TRACKED_COLOUR = "#ffd21f"


@dataclass(eq=False)
class _Section:
    run: Run[Any]  # that it was made for
    shown: Run[Any]  # of its gathers
    line: SectionLine
    stack: Floats
    image: Image
    values: SectionValues = field(default_factory=dict)
    fit_asked: bool = False


class SectionPanel(Panel):
    topics = Topic.RUN | Topic.SELECTION | Topic.VIEW | Topic.SCENE | Topic.TRACKED

    def __init__(self, context: Context, opening: Opening) -> None:
        super().__init__(context.workspace)
        self._context, self._jobs = context, context.jobs
        self.line: SectionLine | None = None
        self._section: _Section | None = None
        self._line_key: object = None
        self._asked: object = None
        self._chart: Chart | None = None
        self.direction = Choice("Where the section runs.", self._choose_kind, _KINDS.items())
        self.attribute = Choice("What is drawn over the stack.", self._draw)
        self.wiggles = controls.toggle("Wiggle", "Wiggles in place of colour.", self._draw)
        self.gain, self.title = GainSlider(self._draw), controls.ElidedLabel("muted")
        self.tracking = tracking_bar.TrackingBar(context, opening)
        self.page = PageView(self._connect)
        track = IconButton(
            "chart-timeline-variant", "Track a horizon (T).", partial(context.use_tool, "track")
        )
        choices = controls.row(
            self.direction, self.attribute, self.wiggles, self.title, track,
            controls.label("Gain", "muted"), self.gain, grow=self.title,
        )  # fmt: skip
        self.setLayout(controls.column(choices, self.tracking, self.page, grow=self.page, margin=6))
        lanes = _STACK, _ATTRIBUTE, tracking_bar.LANE
        self.workspace.subscribe(Topic.SURVEY, lambda _: context.jobs.cancel(*lanes))

    def _connect(self, view: ChartView) -> None:
        view.hovered.connect(self._hover)
        view.plot.box.clicked.connect(self._click)
        view.plot.box.lassoed.connect(self._erase)

    def _choose_kind(self, kind: SectionKind) -> None:
        space = self.workspace
        space.set_view(section=kind)
        if kind == "drawn" and not space.project.section_line and space.view.tool != "line":
            self._context.use_tool("line")

    def customEvent(self, a0: QEvent | None) -> None:
        """The map shows the line only while the section is on screen."""
        super().customEvent(a0)
        if self.workspace.is_open:
            shown = self.on_screen and self.workspace.view.section != "well"  # it would hide one
            self.workspace.set_section_line(self.line if shown else None)

    def hideEvent(self, a0: QHideEvent | None) -> None:
        self.wake()

    def refresh(self, changed: Topic) -> None:
        space, chosen = self.workspace, self.attribute.value
        self.direction.show_value(space.view.section)
        self.tracking.refresh()
        samples = space.project.chosen_method.samples
        pairs = () if samples is None else samples.columns
        items: list[tuple[tuple[Column, Column | None] | None, str]] = [(None, "Stack")]
        items += [(pair, pair[0].label) for pair in pairs]
        items += [((error, None), error.label) for _, error in pairs]
        items += [((column, None), column.label) for column in VELOCITIES if space.study.velocity]
        self.attribute.set_items(items)
        self.attribute.show_value(chosen if chosen in dict(items) else None)
        self._find_line()
        if self.line is None:
            self._jobs.cancel(_STACK, _ATTRIBUTE)
            self._asked = None
            self._show_note(_NO_LINE[space.view.section])
        elif (space.run, self.line) != self._asked:
            self._request(space.run, self.line)
        elif changed != Topic.SCENE:
            self._draw()

    def _find_line(self) -> None:
        space = self.workspace
        grid = space.study.geometry.grid
        kind = space.view.section
        corners = space.project.section_line
        centre = int(space.run.lattice.centre_bin(np.array([space.node]))[0])
        row, column = divmod(centre, grid.shape[1])
        which = {
            "inline": row,
            "crossline": column,
            "wells": id(space.study.wells),
            "well": (id(space.study.wells), space.view.well),
            "drawn": corners,
        }
        if (key := (grid, kind, which[kind])) == self._line_key:
            return
        self._line_key = key
        if kind == "wells":
            self.line = through_wells(grid, space.scene.wells)
        elif kind == "well":
            logged = logged_wells(space.scene)
            chosen = [well for well in logged if well.name == space.view.well] or logged
            self.line = along_well(grid, chosen[0]) if chosen else None
        elif kind == "drawn":
            self.line = drawn_line(grid, corners, "Drawn line") if corners else None
        else:
            self.line = grid_line(grid, centre, kind)

    def _request(self, run: Run[Any], line: SectionLine) -> None:
        method, self._asked = self.workspace.project.chosen_method, (run, line)

        def work(job: Job[_Section]) -> _Section:
            shown = method.gathers(run)
            stack = sections.stack_section(shown, line, job.progress)
            velocities = sections.velocity_section(shown.study, line)
            return _Section(run, shown, line, stack, stack_image(shown, line, stack), velocities)

        def show(section: _Section) -> None:
            self._section = section
            self._draw()

        self.title.setText(f"Reading {line.name[0].lower()}{line.name[1:]}…")
        self._jobs.cancel(_ATTRIBUTE)
        self._jobs.submit(_STACK, Job(work, show, self._refuse))

    def _request_fit(self, section: _Section) -> None:
        method, section.fit_asked = self.workspace.project.chosen_method, True

        def work(job: Job[SectionValues]) -> SectionValues:
            return sections.fitted_section(
                method, section.run, section.line, job.progress, job.offer
            )

        def show(values: SectionValues) -> None:
            section.values |= values
            self._draw()

        def stop() -> None:
            section.fit_asked = False
            self.attribute.show_value(None)
            self._draw()

        job = Job(work, show, self._refuse, show, label="Fitting the section", on_stop=stop)
        self._jobs.submit(_ATTRIBUTE, job)

    def _refuse(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        self._show_note(message_text(error))

    def _show_note(self, note: str) -> None:
        self._section = self._chart = None
        self.title.setText("")
        self.page.show_page(Page(note=note))

    def _draw(self, _: object = None) -> None:
        space, section = self.workspace, self._section
        if section is None or (section.run, section.line) != self._asked:
            return
        line, over, note = section.line, None, ""
        if (chosen := self.attribute.value) is not None:
            if chosen[0] not in VELOCITIES and not section.fit_asked:
                self._request_fit(section)
            if chosen[0].name in section.values:
                over, note = attribute_image(section.shown, line, section.values, *chosen)
        clip = section.image.levels[1] / self.gain.factor
        windowed = "window_ms" not in space.project.chosen_method.unused_settings
        horizons = space.horizons_on(section.shown.study)
        stack = replace(section.image, levels=(-clip, clip))
        chart = self._chart = section_chart(section.shown, line, stack, over, horizons, windowed)
        marks: list[Any] = [*chart.marks, *self._working_marks(line)]
        if self.wiggles.isChecked():
            axis, images = section.shown.study.axis, [] if over is None else [over]
            wiggles = Traces(section.stack, axis, clip, True, line.positions[0], line.step)
            marks[: 1 + len(images)] = *images, wiggles
        self.title.setText(line.name)
        self.page.show_page(Page([replace(chart, marks=marks)], note=note))
        self.page.views[0].plot.box.lassoing = (
            space.view.tool == "track" and space.tracked is not None
        )

    def _working_marks(self, line: SectionLine) -> list[Mark]:
        """The selected super-CMP, and a horizon that is being tracked."""
        space, marks = self.workspace, list[Mark]()
        lattice = space.run.lattice
        (at,), (away_m,) = line.project(lattice.centre_xy(np.array([space.node])), lattice.grid)
        if away_m <= max(lattice.cells.spacing_m):
            marks.append(Rule("x", float(at), colour="muted", dashed=True))
        if space.tracked is not None:
            picks = line.along(space.tracked.picks)
            marks += [
                Curve(line.positions, picks, MAP_INK, 4),
                Curve(line.positions, picks, _TRACKED_COLOUR, 2),
            ]
        return marks

    def _click(self, position: float, level: float) -> None:
        space, section = self.workspace, self._section
        if (
            section is None
            or (under := int(section.line.bins[section.line.column_at(position)])) < 0
        ):
            return
        if space.view.tool == "track":
            self.tracking.seed(section.shown, under, level)
        else:
            space.select(
                space.run.lattice.nearest(*divmod(under, space.study.geometry.grid.shape[1]))
            )

    def _erase(self, loop: Floats) -> None:
        tracked, section = self.workspace.tracked, self._section
        if tracked is not None and section is not None:
            line = section.line
            inside = inside_polygon(
                loop, np.column_stack([line.positions, line.along(tracked.picks)])
            )
            erased = np.isin(np.arange(len(tracked.picks)), line.bins[inside])
            self.workspace.set_tracked(tracked.without(erased))

    def _hover(self, place: tuple[float, float] | None) -> None:
        section, parts = self._section, []
        if place is not None and section is not None:
            axis, column = section.shown.study.axis, section.line.column_at(place[0])
            sample = round((place[1] - axis.first_ms) / axis.step_ms)
            if (under := section.line.bins[[column]])[0] >= 0 and 0 <= sample < axis.count:
                (inline,), (crossline,) = section.shown.lattice.grid.line_numbers(under)
                parts = [f"IL {inline}   XL {crossline}   {place[1]:.0f} {axis.unit}"]
                parts.append(f"amplitude {number_text(section.stack[column, sample])}")
                if (chosen := self.attribute.value) and chosen[0].name in section.values:
                    value, error = (
                        section.values[c.name][column, sample] if c else np.nan for c in chosen
                    )
                    parts.append(f"{chosen[0].caption} {measured_text(float(value), float(error))}")
        self.read_out.emit("   ".join(parts))

    def as_page(self) -> Page | None:
        if self._chart is None:
            return None
        across, down = map(tuple, self.page.views[0].plot.box.viewRange())
        x, y = replace(self._chart.x, limits=across), replace(self._chart.y, limits=down)
        return Page(
            [replace(self._chart, title=self.title.text(), x=x, y=y)], note=self.page.page.note
        )
