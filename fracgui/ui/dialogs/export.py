"""Choosing an export's format and size, with a preview of what will be written."""

import io
from dataclasses import replace

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QPixmap
from PyQt6.QtWidgets import QLabel, QSizePolicy, QStackedWidget, QWidget

from fracgui.errors import InputError
from fracgui.export.data_files import table_columns
from fracgui.export.map_files import FORMATS, Format
from fracgui.export.request import Export, FigureOptions
from fracgui.ui.dialogs.base import Dialog, fill_table, text_table
from fracgui.ui.live.jobs import Job, JobRunner
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.ui.widgets.forms import Form
from fracgui.ui.widgets.messages import message_text
from fracgui.workflow.core.fields import FieldSpec, field_specs

_LANE = "export preview"
_PREVIEW_ROWS = 40
_PREVIEW_PX = 1500


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, jobs: JobRunner, export: Export) -> None:
        super().__init__(parent, "Export map", (1180, 700))
        self.export, self._jobs = export, jobs
        self.formats = Choice(
            "The file's format.",
            lambda _: self._show_preview(),
            [(e, f"{f.label} ({e})") for e, f in FORMATS.items()],
        )
        self.form = Form(field_specs(FigureOptions).values(), self._change)
        self.picture, self.table, self._pages = QLabel(), text_table(), QStackedWidget()
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._pages.addWidget(self.picture)
        self._pages.addWidget(self.table)
        self._pixmap = QPixmap()
        self.note = controls.label(role="muted", wrap=True)
        box, self.go = self.make_buttons("Export…")
        side = controls.holding(
            controls.column(self.formats, self.form, self.note, controls.STRETCH, box)
        )
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("n") * 34)
        self.setLayout(controls.row(self._pages, side, grow=self._pages, margin=10))
        self.finished.connect(lambda _: jobs.cancel(_LANE))
        self.go.setFocus()
        self._show_preview()

    @property
    def ending(self) -> str:
        return str(self.formats.value)

    @property
    def format(self) -> Format:
        return FORMATS[self.ending]

    def _change(self, spec: FieldSpec, value: object) -> None:
        try:
            figure = self.export.figure.changed(
                **{spec.name: spec.default if value is None else value}
            )
        except InputError as error:
            self.note.setText(message_text(error))
        else:
            self.export = replace(self.export, figure=figure)
            self._show_preview()

    def _show_preview(self) -> None:
        export, is_figure = self.export, self.format.is_figure
        self.form.setVisible(is_figure)
        self.form.show_values(dict(export.figure))
        self._pages.setCurrentWidget(self.picture if is_figure else self.table)
        self.note.setText(
            (
                "The layer, colours and masks are those under Style. "
                if is_figure
                else "The first nodes are shown. "
            )
            + "A record of the inputs and settings is written beside the file."
        )
        if is_figure:
            self.picture.setText("Drawing…" if self._pixmap.isNull() else "")
            self._jobs.submit(_LANE, Job(lambda _: _draw(export), self._show_picture))
        else:
            self._jobs.submit(
                _LANE,
                Job(lambda _: _first_rows(export), lambda made: fill_table(self.table, *made)),
            )

    def _show_picture(self, png: bytes) -> None:
        self._pixmap.loadFromData(png)
        self.resizeEvent(None)

    def resizeEvent(self, a0: object) -> None:
        if not self._pixmap.isNull():
            density = self.devicePixelRatioF()
            fitted = self._pixmap.scaled(
                self._pages.size() * density,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            fitted.setDevicePixelRatio(density)
            self.picture.setPixmap(fitted)


def _draw(export: Export) -> bytes:
    from fracgui.export.figures.look import house_style
    from fracgui.export.figures.map_figure import map_figure

    size_in, png = export.figure.size_in, io.BytesIO()
    with house_style():
        map_figure(export.scene, size_in, export.figure.title).savefig(
            png, dpi=_PREVIEW_PX / max(size_in)
        )
    return png.getvalue()


def _first_rows(export: Export) -> tuple[list[str], list[list[str]]]:
    columns = table_columns(export)
    cells = [
        [f"{v:.9g}" if v == v else "" for v in each[:_PREVIEW_ROWS]]
        if isinstance(each, np.ndarray)
        else each[:_PREVIEW_ROWS]
        for each in columns.values()
    ]
    return list(columns), [list(row) for row in zip(*cells, strict=True)]
