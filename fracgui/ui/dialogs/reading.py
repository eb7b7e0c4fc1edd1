"""The part that the two open dialogs share: options, a live check, and the reader's questions."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QLineEdit, QWidget

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.reading import Guess
from fracgui.ui.dialogs.base import Dialog
from fracgui.ui.live.jobs import JobRunner
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.forms import Form
from fracgui.ui.widgets.messages import message_text
from fracgui.workflow.core.fields import FieldSpec, field_specs
from fracgui.workflow.core.inputs import with_option

_MOST_ANSWERS = 6
_MOST_WARNINGS = 3


class OptionsForm(Form):
    """The options that were guessed or set are in view. The rest are folded away."""

    def __init__(
        self, specs: Iterable[FieldSpec], on_change: Callable[[FieldSpec, Any], None]
    ) -> None:
        super().__init__(specs, on_change)
        self._in_view: set[str] = set()
        self.fold = controls.with_role(controls.toggle("", "", self._unfold), "heading")
        self._layout.addRow(self.fold)
        self._unfold(False)

    def _unfold(self, shown: bool) -> None:
        self.fold.setText("▾ Fewer options" if shown else "▸ More options")
        for name, editor in self.editors.items():
            self._layout.setRowVisible(editor, shown or name in self._in_view)

    def show_options(self, options: Any, guesses: Sequence[Guess]) -> None:
        values, guessed = dict(options), {g.option: g for g in guesses if g.option in self.editors}
        self._in_view |= {*guessed, *(name for name in values if values[name] not in (None, ()))}
        for name, guess in guessed.items():
            spec = self._specs[name]
            controls.set_tip(self.editors[name], f"{spec.description}\nGuessed: {guess.reason}.")
            if spec.kind == "flag" and values[name] is None:
                values[name] = guess.value == "true"
        self.show_values(values, hints={n: f"{g.value} (guessed)" for n, g in guessed.items()})
        self._unfold(self.fold.isChecked())


class ReadingDialog(Dialog):
    """`options` holds only what the user has set; everything else is guessed anew each time."""

    def __init__(
        self, parent: QWidget, jobs: JobRunner, title: str, options: Any, error: InputError | None
    ) -> None:
        super().__init__(parent, title, (1120, 700))
        self.options, self.jobs, self.lane = options, jobs, f"preview {id(self)}"
        # Found by the full pass, so a quick preview cannot tell whether it is mended.
        self._earlier_error = error
        self.message = controls.label(wrap=True)
        self._answers = controls.row()
        box, self.go = self.make_buttons("Open")
        self.footer = controls.column(
            self.message, controls.row(self._answers, controls.STRETCH, box)
        )
        self.finished.connect(lambda _: jobs.cancel(self.lane))

    def read_again(self) -> None:
        """Read the files again with `options`, and show the outcome."""
        raise NotImplementedError

    def make_form(self, names: Iterable[str]) -> OptionsForm:
        specs = field_specs(type(self.options))
        return OptionsForm(
            [specs[name] for name in names], lambda spec, value: self.set_option(spec.name, value)
        )

    def set_option(self, key: str, value: object) -> None:
        try:
            self.options = with_option(self.options, key, "" if value is None else value)
        except InputError as error:
            controls.with_role(self.message, "refused").setText(message_text(error))
        else:
            self._earlier_error = None
            self.read_again()

    def show_outcome(self, summary: str, warnings: Sequence[str], error: InputError | None) -> None:
        self.go.setEnabled(error is None)
        error = error or self._earlier_error
        if error is not None and not isinstance(error, AmbiguousInputError):
            for form in self.findChildren(OptionsForm):  # its remedy may be any of them
                form.fold.setChecked(True)
        role = "refused" if error else "warning" if warnings else ""
        text = message_text(error) if error else "\n".join([summary, *warnings[:_MOST_WARNINGS]])
        controls.with_role(self.message, role).setText(text)
        controls.set_tip(self.message, "\n".join(warnings))
        controls.clear(self._answers)
        if isinstance(error, AmbiguousInputError):
            self._ask(error)

    def _ask(self, question: AmbiguousInputError) -> None:
        answer = partial(self.set_option, question.option)
        self._answers.addWidget(
            controls.label(f"{question.option.replace('_', ' ').capitalize()}:")
        )
        if len(question.choices) > _MOST_ANSWERS:
            choice = controls.Choice("", answer, [(each, each) for each in question.choices])
            choice.setCurrentIndex(-1)
            self._answers.addWidget(choice)
        elif question.choices:
            for each in question.choices:
                self._answers.addWidget(controls.button(each, partial(answer, each)))
        else:
            typed = QLineEdit()
            typed.returnPressed.connect(lambda: answer(typed.text()))
            self._answers.addWidget(typed)
            self._answers.addWidget(controls.button("Set", lambda: answer(typed.text())))
