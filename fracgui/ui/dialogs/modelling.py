"""Two modelled layers: their curves, whether the survey could see them, and blocking a log."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QTabWidget

from fracgui.errors import InputError
from fracgui.formats.las import read_las
from fracgui.formats.reading import Reading
from fracgui.model.workspace import Topic
from fracgui.survey.wells import ElasticLog
from fracgui.synthetics.layered import PRESETS
from fracgui.synthetics.pitfalls import interface_warnings
from fracgui.ui.context import Context
from fracgui.ui.dialogs.base import Dialog
from fracgui.ui.live.jobs import Job
from fracgui.ui.plotting.chart_view import ChartView
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.forms import Form, scrolling
from fracgui.ui.widgets.messages import message_text
from fracgui.workflow.core.charts import Page
from fracgui.workflow.core.fields import FieldSpec, field_specs
from fracgui.workflow.modelling.feasibility import FeasibilityOptions, assess, feasibility_pages
from fracgui.workflow.modelling.interface import (
    Blocking,
    Rock,
    block_rocks,
    interface_page,
    log_page,
)

INTERFACE, FEASIBILITY, LOG = range(3)

_FIRST_MODEL = next(model for model in PRESETS.values() if len(model.layers) == 2)


class ModellingDialog(Dialog):
    """It stays open beside the window, and follows the selected super-CMP."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent, "Modelling", (1120, 660), once=False)
        self._space, self._jobs, self._chooser = context.workspace, context.jobs, context.chooser
        self.rocks = [Rock.of(layer) for layer in _FIRST_MODEL.layers]
        self._options, self._blocking = FeasibilityOptions(), Blocking()
        self._log: ElasticLog | None = None
        self.rock_forms = [
            Form(field_specs(Rock).values(), partial(self._change_rock, i)) for i in (0, 1)
        ]
        self.options_form = Form(field_specs(FeasibilityOptions).values(), self._change_options)
        self.blocking_form = Form(
            field_specs(Blocking).values(), lambda s, v: self._block({s.name: v})
        )
        self.overlay = QCheckBox("Draw over the data")
        controls.set_tip(
            self.overlay, "Add the curves to the Fit panel, scaled to the data's intercept."
        )
        self.overlay.toggled.connect(lambda _: self.refresh())
        self.curves, self.spread, self.sweep = PageView(), PageView(), PageView()
        self.log_view = PageView(self._connect_log_track)
        self.answer = controls.label(role="heading", wrap=True)
        self.warning = controls.label(role="warning", wrap=True)
        self._arrange()
        self._space.subscribe(Topic.RUN | Topic.SELECTION | Topic.THEME, lambda _: self.refresh())

    def _arrange(self) -> None:
        width = self.fontMetrics().horizontalAdvance("n") * 31
        self.tabs = QTabWidget()
        self.tabs.addTab(self.curves, "Reflectivity")
        results = controls.column(self.answer, self.spread, self.sweep)
        results.setStretch(1, 1)
        results.setStretch(2, 1)
        load = controls.button("Load LAS log…", self._choose_log)
        for title, main, side in (
            (
                "Could this survey see it?",
                results,
                controls.column(self.options_form, controls.STRETCH),
            ),
            (
                "Block a log",
                self.log_view,
                controls.column(load, self.blocking_form, controls.STRETCH),
            ),
        ):
            beside = controls.holding(side)
            beside.setFixedWidth(width)
            self.tabs.addTab(
                controls.holding(controls.row(main, beside, grow=main, margin=8)), title
            )
        self.tabs.currentChanged.connect(lambda _: self.refresh())
        upper, lower = (controls.label(text, "group") for text in ("Upper layer", "Lower layer"))
        layers = scrolling(
            controls.holding(
                controls.column(upper, self.rock_forms[0], lower, self.rock_forms[1], self.overlay)
            )
        )
        layers.setFixedWidth(width)
        right = controls.column(self.tabs, self.warning, grow=self.tabs)
        self.setLayout(controls.row(layers, right, grow=right, margin=8))

    def show_tab(self, index: int) -> None:
        self.tabs.setCurrentIndex(index)
        self.show()
        self.raise_()
        self.refresh()

    def _attempt(self, change: Callable[[], None]) -> None:
        try:
            change()
        except InputError as error:
            self.refresh()
            self.warning.setText(message_text(error))
        else:
            self.refresh()

    def _set_rocks(self, rocks: list[Rock]) -> None:
        for rock in rocks:
            _ = rock.layer  # refuses a solid that cannot exist
        self.rocks = rocks

    def _change_rock(self, index: int, spec: FieldSpec, value: object) -> None:
        changes = [{spec.name: value} if each == index else {} for each in (0, 1)]
        self._attempt(
            lambda: self._set_rocks(
                [r.changed(**c) for r, c in zip(self.rocks, changes, strict=True)]
            )
        )

    def _change_options(self, spec: FieldSpec, value: object) -> None:
        self._attempt(
            lambda: setattr(self, "_options", self._options.changed(**{spec.name: value}))
        )

    def _connect_log_track(self, view: ChartView) -> None:
        view.window_dragged.connect(self._block)

    def _block(self, values: dict[str, Any]) -> None:
        def change() -> None:
            self._blocking = self._blocking.changed(**values)
            if self._log is not None:
                blocked = block_rocks(self._log, self._blocking)
                self._set_rocks([r.changed(**b) for r, b in zip(self.rocks, blocked, strict=True)])

        self._attempt(change)

    def _choose_log(self) -> None:
        if paths := self._chooser.to_open(
            "log", "Load LAS log", "LAS (*.las *.LAS);;All files (*)"
        ):
            self.load_log(paths[0])

    def load_log(self, path: Path) -> None:
        def loaded(reading: Reading[ElasticLog]) -> None:
            self._log, self._blocking = reading.value, Blocking.mid_log(reading.value)
            self._block({})
            curves = ", ".join(guess.value for guess in reading.guesses)
            notes = [f"{path.name}: read from the curves {curves}."] if curves else []
            notes += reading.warnings
            self.warning.setText("\n".join([*notes, self.warning.text()]).strip())

        self.show_tab(LOG)
        self._jobs.submit("log file", Job(lambda _: read_las(path), loaded, self._show_error))

    def _show_error(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        self.warning.setText(message_text(error))

    def refresh(self) -> None:
        if not self.isVisible():
            return
        space, (upper, lower) = self._space, (rock.layer for rock in self.rocks)
        for form, values in zip(
            (*self.rock_forms, self.options_form, self.blocking_form),
            (*self.rocks, self._options, self._blocking),
            strict=True,
        ):
            form.show_values(dict(values))
        self.warning.setText("\n".join(interface_warnings(upper, lower)))
        self.overlay.setEnabled(space.is_open)
        if space.is_open:
            space.set_view(modelled=(upper, lower) if self.overlay.isChecked() else None)
        if self.tabs.currentIndex() == INTERFACE:
            self.curves.show_page(interface_page(upper, lower))
        elif self.tabs.currentIndex() == LOG:
            nothing = Page(
                note="Load a LAS log to take the two layers' velocities and density from it."
            )
            self.log_view.show_page(
                nothing if self._log is None else log_page(self._log, self._blocking)
            )
        else:
            request = (
                upper,
                lower,
                self._options,
                (space.run, space.node) if space.is_open else None,
            )
            job = Job(
                lambda _: feasibility_pages(assess(*request)), self._show_feasibility, self._refuse
            )
            self._jobs.submit("feasibility", job, interrupt=False)

    def _show_feasibility(self, made: tuple[str, Page, Page]) -> None:
        self.answer.setText(made[0])
        self.spread.show_page(made[1])
        self.sweep.show_page(made[2])

    def _refuse(self, error: Exception) -> None:
        self._show_feasibility(("", Page(), Page()))
        self._show_error(error)
