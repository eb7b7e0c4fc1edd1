"""Opening a horizon, velocity, well or fault file: its first rows, and what each column is."""

from functools import partial
from typing import Any

from PyQt6.QtWidgets import QStackedWidget, QWidget

from fracgui.errors import InputError
from fracgui.formats.describe import Facts, describe_file
from fracgui.formats.reading import Reading
from fracgui.formats.tables import (
    COLUMN_ROLES,
    OPTION_FIELDS,
    TableKind,
    TableOptions,
    TablePreview,
    preview_table,
)
from fracgui.formats.tables.table_options import WELL_KINDS
from fracgui.formats.wells.reader import guess_well_kind
from fracgui.ui.dialogs.base import fill_table, text_table
from fracgui.ui.dialogs.reading import ReadingDialog
from fracgui.ui.live.jobs import Job, JobRunner
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.ui.widgets.forms import scrolling
from fracgui.workflow.core.inputs import TableInput, with_option
from fracgui.workflow.core.wording import counted

_KINDS: dict[TableKind, str] = {
    "horizon": "Horizon",
    "velocity": "Velocities",
    "wells": "Wells",
    "deviation": "Deviation survey",
    "picks": "Image-log picks",
    "tops": "Well tops",
    "checkshots": "Checkshots",
    "log": "Well log",
    "faults": "Faults",
}
_UNUSED = "none"
_COUNTED = {"functions": "function", "points": "point", "strikes": "strike"}
_COUNTED |= {noun + "s": noun for noun in ("station", "pick", "fracture", "top", "sample")}
_SPANS = {
    "velocity_m_s": "{:.0f} to {:.0f} m/s",
    "time_ms": "{:.0f} to {:.0f} ms",
    "depth_m": "{:.0f} to {:.0f} m deep",
    "inline": "inlines {:.0f} to {:.0f}",
    "crossline": "crosslines {:.0f} to {:.0f}",
    "cdp": "CDPs {:.0f} to {:.0f}",
    "x": "x {:.7g} to {:.7g}",
    "y": "y {:.7g} to {:.7g}",
}


def _summary(kind: TableKind, facts: Facts) -> str:
    nouns = {"count": kind.removesuffix("s")} | _COUNTED
    found = ((facts.get(key), noun) for key, noun in nouns.items())
    counts = (counted(count, noun) for count, noun in found if count)
    spans = (text.format(*facts[key]) for key, text in _SPANS.items() if facts.get(key))
    return " · ".join([*counts, *spans])


class TableDialog(ReadingDialog):
    def __init__(
        self,
        parent: QWidget,
        jobs: JobRunner,
        given: TableInput,
        kind: TableKind | None,
        any_kind: bool,
        error: InputError | None = None,
    ) -> None:
        """With `any_kind` the user may say that the file is something else."""
        super().__init__(parent, jobs, f"Open {given.path.name}", given.options, error)
        self._path, self._preview = given.path, TablePreview((), (), ())
        self.kind: TableKind = kind or "horizon"
        offered = _KINDS
        if kind == "wells" and not any_kind:  # any kind of well file will do
            self.kind, any_kind = guess_well_kind(given.path, given.options), True
            offered = {each: _KINDS[each] for each in WELL_KINDS}
        self.kinds = Choice("What the file holds.", self._change_kind, offered.items())
        self.kinds.show_value(self.kind)
        self.kinds.setEnabled(any_kind)
        self.table, self._pages = text_table(), QStackedWidget()
        self.roles: list[Choice] = []
        self.forms = {
            each: self.make_form(n for n in OPTION_FIELDS[each] if n != "columns")
            for each in _KINDS
        }
        for form in self.forms.values():
            self._pages.addWidget(scrolling(form))
        self._pages.setFixedWidth(self.fontMetrics().horizontalAdvance("n") * 38)
        side = controls.column(
            controls.row(controls.label("Read as"), self.kinds, grow=self.kinds), self._pages
        )
        middle = controls.row(self.table, side, grow=self.table)
        self.setLayout(controls.column(middle, self.footer, grow=middle, margin=10))
        self.resize(min(self.width(), 940), min(self.height(), 560))
        self.go.setFocus()
        self.read_again()

    @property
    def given(self) -> TableInput:
        options = self.options
        if self.kind in WELL_KINDS and self.kind != guess_well_kind(self._path, options):
            options = with_option(options, "holds", self.kind)
        return TableInput(path=self._path, options=options)

    def _change_kind(self, kind: TableKind) -> None:
        self.kind, self.options = kind, TableOptions()
        self.read_again()

    def read_again(self) -> None:
        """The rows show at once; the verdict follows when the whole file has been read."""
        request = self._path, self.kind, self.options
        self._pages.setCurrentIndex(list(_KINDS).index(self.kind))
        self.message.setText("Reading…")

        def work(job: Job[Any]) -> Reading[Any]:
            job.offer(lambda: preview_table(*request))
            return describe_file(*request)

        self.jobs.submit(
            self.lane, Job(work, self._show_reading, self._show_error, self._show_rows)
        )

    def _show_rows(self, preview: TablePreview) -> None:
        self._preview = preview
        fill_table(self.table, preview.names, [[""] * len(preview.names), *preview.rows])
        items = [
            (None, "Not used"),
            *((role, role.replace("_", " ")) for role in COLUMN_ROLES[self.kind]),
        ]
        self.roles = []
        for column, role in enumerate(preview.roles):
            self.roles.append(Choice("What this column is.", partial(self._assign, column), items))
            self.roles[-1].show_value(role)
            self.table.setCellWidget(0, column, self.roles[-1])
            self.table.setColumnWidth(
                column, max(self.table.columnWidth(column), self.roles[-1].sizeHint().width())
            )

    def _assign(self, column: int, role: str | None) -> None:
        before = self._preview.roles[column]
        if before not in (None, role):
            self.options = with_option(self.options, f"columns.{before}", _UNUSED)
        if role is None:
            self.read_again()
        else:
            self.set_option(f"columns.{role}", str(column + 1))

    def _show_reading(self, reading: Reading[Any]) -> None:
        self.forms[self.kind].show_options(self.options, reading.guesses)
        self.show_outcome(_summary(self.kind, reading.value), reading.warnings, None)

    def _show_error(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            raise error
        self.forms[self.kind].show_options(self.options, ())
        self.show_outcome("", (), error)
