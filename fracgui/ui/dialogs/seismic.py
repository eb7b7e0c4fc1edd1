"""Opening seismic files: their headers, the guessed mapping, and a live look at the coverage."""

from functools import partial

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QFontDatabase
from PyQt6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QTabWidget, QWidget

from fracgui.errors import InputError
from fracgui.formats.seismic import SeismicOptions, SeismicPreview, preview
from fracgui.ui.dialogs.base import fill_table, text_table
from fracgui.ui.dialogs.reading import ReadingDialog
from fracgui.ui.live.jobs import Job, JobRunner
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.forms import scrolling
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Page, Points
from fracgui.workflow.core.inputs import SeismicInput

_FIELDS = {
    "inline": "Inline",
    "crossline": "Crossline",
    "sx": "Source x",
    "sy": "Source y",
    "gx": "Receiver x",
    "gy": "Receiver y",
    "cdp": "CDP",
    "cdpx": "CDP x",
    "cdpy": "CDP y",
    "offset": "Offset",
    "azimuth": "Azimuth",
    "angle": "Angle",
}
_PER_FILE = {4: "stack_azimuths_deg", 5: "stack_angles_deg"}  # by column of the files table
_BYTES_TIP = (
    "The first byte in the trace header, and the type: 73 or 73:f4. none: the file lacks it."
)


class SeismicDialog(ReadingDialog):
    def __init__(
        self, parent: QWidget, jobs: JobRunner, given: SeismicInput, error: InputError | None = None
    ) -> None:
        more = f" and {len(given.paths) - 1} more" if len(given.paths) > 1 else ""
        super().__init__(parent, jobs, f"Open {given.paths[0].name}{more}", given.options, error)
        self._paths = given.paths
        self.charts, self.text = PageView(), QPlainTextEdit()
        self.headers, self.files = text_table(), text_table(editable=True)
        self.text.setReadOnly(True)
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.files.cellChanged.connect(self._file_edited)
        self.tabs = QTabWidget()
        for widget, title in (
            (self.text, "Text header"),
            (self.headers, "Trace headers"),
            (self.files, "Files"),
        ):
            self.tabs.addTab(widget, title)
        if len(given.paths) > 1:
            self.tabs.setCurrentWidget(self.files)

        self.bytes = {name: QLineEdit() for name in _FIELDS}
        halves = QFormLayout(), QFormLayout()
        for index, (name, edit) in enumerate(self.bytes.items()):
            edit.editingFinished.connect(partial(self._bytes_edited, name))
            controls.set_tip(edit, _BYTES_TIP)
            halves[index // 6].addRow(_FIELDS[name], edit)
            halves[index // 6].setVerticalSpacing(3)
        skipped = {"header_bytes", *_PER_FILE.values()}
        self.form = self.make_form(
            name for name in SeismicOptions.model_fields if name not in skipped
        )
        options = controls.column(
            controls.label("Trace header bytes", "group"),
            controls.row(*halves),
            controls.label("Reading", "group"),
            self.form,
        )
        side = scrolling(controls.holding(options))
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("n") * 50)
        left = controls.column(self.charts, self.tabs)
        left.setStretch(0, 1)
        left.setStretch(1, 1)
        middle = controls.row(left, side, grow=left)
        self.setLayout(controls.column(middle, self.footer, grow=middle, margin=10))
        self.go.setFocus()
        self.read_again()

    @property
    def given(self) -> SeismicInput:
        return SeismicInput(paths=self._paths, options=self.options)

    def read_again(self) -> None:
        request = self._paths, self.options
        self.jobs.submit(self.lane, Job(lambda _: preview(*request), self._show))

    def _bytes_edited(self, name: str) -> None:
        if (text := self.bytes[name].text().strip()) != self.options.header_bytes.get(name, ""):
            self.set_option(f"header_bytes.{name}", text)

    def _file_edited(self, row: int, column: int) -> None:
        """An option holds a value for every file, so blank cells take the one just typed."""
        texts = [
            item.text().strip() if (item := self.files.item(r, column)) else ""
            for r in range(self.files.rowCount())
        ]
        self.set_option(
            _PER_FILE[column], " ".join(text or texts[row] for text in texts) if texts[row] else ""
        )

    def _show(self, seen: SeismicPreview) -> None:
        self.text.setPlainText(seen.text_header)
        for name, edit in self.bytes.items():
            edit.setPlaceholderText(seen.fields.get(name, ""))
            if not edit.hasFocus():
                edit.setText(self.options.header_bytes.get(name, ""))
        self.form.show_options(self.options, seen.guesses)
        self.charts.show_page(_coverage_page(seen))
        columns = [seen.table_traces + 1, *(column.values for column in seen.table)]
        headings = [f"{_FIELDS.get(c.used_as, c.standard_name)}\n{c.position}" for c in seen.table]
        fill_table(
            self.headers,
            ["Trace", *headings],
            [[f"{v:.10g}" for v in row] for row in zip(*columns, strict=True)],
        )
        self._show_files(seen)
        summary = ""
        if seen.files:
            first = seen.files[0]
            sample_format = first.sample_format.replace("ibm", "IBM").replace("ieee", "IEEE")
            summary = (
                f"{sum(file.traces for file in seen.files):,} traces of {first.samples} samples at "
                f"{first.interval_ms or 0:g} {first.vertical_unit} · "
                f"{first.kind}, {sample_format}, "
                f"{first.byte_order}-endian"
            )
        self.show_outcome(summary, seen.warnings, seen.error)

    def _show_files(self, seen: SeismicPreview) -> None:
        rows = [
            [file.path.name, f"{file.traces:,}", str(file.samples), f"{file.size_bytes / 1e6:,.1f}"]
            + [
                "" if value is None else f"{value:g}"
                for value in (file.azimuth_deg, file.angle_deg)
            ]
            for file in seen.files
        ]
        fill_table(
            self.files,
            ["File", "Traces", "Samples", "MB", "Stack azimuth (°)", "Stack angle (°)"],
            rows,
        )
        self.files.blockSignals(True)
        for row in range(len(rows)):
            for column in range(min(_PER_FILE)):
                if (item := self.files.item(row, column)) is not None:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.files.blockSignals(False)


def _coverage_page(seen: SeismicPreview) -> Page:
    drawn = []
    if seen.xy is not None:
        names = (
            ("Crossline", "Inline")
            if seen.map_unit == "bin"
            else (f"{n} ({seen.map_unit})" for n in "xy")
        )
        x_axis, y_axis = map(Axis, names)
        drawn.append(
            Chart(
                "Midpoints",
                x_axis,
                y_axis,
                [Points(seen.xy[:, 0], seen.xy[:, 1], "accent", 3.5)],
                square=True,
            )
        )
    values, name = (
        (seen.offset_m, "Offset") if seen.offset_m is not None else (seen.angle_deg, "Angle")
    )
    unit = "m" if name == "Offset" else "°"
    if values is not None and len(values) and seen.azimuth_deg is not None:
        farthest = max(float(np.nanmax(values)), 1.0)
        dots = Points(*charts.polar_xy(seen.azimuth_deg, values), seen.azimuth_deg % 180, 3.5)
        drawn.append(charts.dial(f"{name} and azimuth, to {farthest:.0f} {unit}", farthest, [dots]))
    elif values is not None and len(values):
        counts, edges = np.histogram(values[np.isfinite(values)], 30)
        spread = charts.bars(
            (edges[1:] + edges[:-1]) / 2, counts.astype(float), edges[1] - edges[0]
        )
        drawn.append(Chart("No azimuths", Axis(f"{name} ({unit})"), Axis("Traces"), [spread]))
    return Page(
        drawn, note="From a sample of the traces." if drawn else "No positions have been found."
    )
