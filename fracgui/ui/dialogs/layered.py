"""Editing a layered model, to be written as a synthetic survey and opened."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QHeaderView

from fracgui.errors import InputError
from fracgui.progress import Progress
from fracgui.project.demo import make_layered
from fracgui.synthetics.layered import PRESETS, LayeredModel
from fracgui.ui.context import Context
from fracgui.ui.dialogs.base import Dialog, fill_table, text_table
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.ui.widgets.forms import Form
from fracgui.ui.widgets.messages import message_text
from fracgui.workflow.core.fields import Block, FieldSpec, Settings, field_specs, setting
from fracgui.workflow.modelling.interface import Rock

_ROCK = field_specs(Rock)
_HEADINGS = [
    "Thickness (m)",
    *(s.title + (f" ({s.unit})" if s.unit not in ("", "ratio") else "") for s in _ROCK.values()),
]


class Shooting(Settings):
    frequency_hz: float = setting(
        30.0, "", "Wavelet", "Peak frequency of the Ricker wavelet.", "Hz", (5, 150), 5
    )
    noise: float = setting(
        0.01, "", "Noise", "RMS, as a reflection coefficient.", "R", (0, 1), 0.005
    )
    max_offset_m: float = setting(
        2000.0, "", "Largest offset", "Of the spread.", "m", (200, 20_000), 100
    )
    bins: Block = setting((15, 15), "", "Size", "Inlines × crosslines.", "bins", kind="block")


class LayeredDialog(Dialog):
    def __init__(
        self, context: Context, open_made: Callable[[str, Callable[[Progress], Path]], None]
    ) -> None:
        super().__init__(context.parent, "Synthetic survey from layers", (900, 560))
        self._open_made, self._shooting = open_made, Shooting()
        self._chooser = context.chooser
        self.presets = Choice(
            "A model to start from.", self._show_model, [(m, name) for name, m in PRESETS.items()]
        )
        self.table = text_table(editable=True)
        self.message = controls.label(role="refused", wrap=True)
        self.form = Form(field_specs(Shooting).values(), self._change)
        self.form.setFixedWidth(self.fontMetrics().horizontalAdvance("n") * 32)
        box, self.go = self.make_buttons("Write and open…")
        edits = (
            controls.button("Copy layer", partial(self._edit_rows, 2)),
            controls.button("Remove layer", partial(self._edit_rows, 0)),
        )
        self.setLayout(
            controls.column(
                controls.row(controls.label("Start from"), self.presets, controls.STRETCH, *edits),
                self.table,
                controls.label(
                    "From the surface down; the last has no base. Fill is liquid or gas.",
                    "muted",
                ),
                controls.row(self.form, self.message, grow=self.message),
                box,
                grow=self.table,
                margin=10,
            )
        )
        self._show_model(self.presets.value)
        if (across := self.table.horizontalHeader()) is not None:
            across.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def _show_model(self, model: LayeredModel) -> None:
        thicknesses = [*(f"{each:g}" for each in model.thicknesses_m), ""]
        rocks = (
            [f"{v:g}" if isinstance(v, float) else v for _, v in Rock.of(layer)]
            for layer in model.layers
        )
        fill_table(
            self.table, _HEADINGS, [[t, *rock] for t, rock in zip(thicknesses, rocks, strict=True)]
        )
        self._shooting = Shooting.from_values(vars(model))
        self.form.show_values(dict(self._shooting))

    def _rows(self) -> list[list[str]]:
        cells = (
            (self.table.item(r, c) for c in range(len(_HEADINGS)))
            for r in range(self.table.rowCount())
        )
        return [[item.text().strip() if item else "" for item in row] for row in cells]

    def _edit_rows(self, copies: int) -> None:
        rows, at = self._rows(), max(self.table.currentRow(), 0)
        if len(rows) - 1 + copies >= 2:
            rows[at : at + 1] = [rows[at]] * copies
            fill_table(self.table, _HEADINGS, rows)

    def _change(self, spec: FieldSpec, value: object) -> None:
        try:
            self._shooting = self._shooting.changed(**{spec.name: value})
        except InputError as error:
            self.message.setText(message_text(error))
        self.form.show_values(dict(self._shooting))

    def model(self) -> LayeredModel:
        rows, layers, thicknesses = self._rows(), [], []
        for number, (thickness, *rock) in enumerate(rows, 1):
            try:
                layers.append(Rock.from_values(dict(zip(_ROCK, rock, strict=True))).layer)
                thicknesses.append(float(thickness) if number < len(rows) else 0.0)
            except InputError as error:
                raise InputError(
                    f"Layer {number}, {error.source}", error.cause, error.remedy
                ) from None
            except ValueError:
                raise InputError(
                    f"Layer {number}", "Its thickness is not a number.", "Give metres."
                ) from None
        return LayeredModel(tuple(layers), tuple(thicknesses[:-1]), **dict(self._shooting))

    def accept(self) -> None:
        try:
            model = self.model()
        except InputError as error:
            self.message.setText(message_text(error))
            return
        if folder := self._chooser.folder("model", "Folder for the survey's files"):
            super().accept()
            self._open_made("Modelling the survey", partial(make_layered, model, folder))
