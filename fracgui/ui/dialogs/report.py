"""Choosing what a report holds, and how it looks."""

from pathlib import Path

from fracgui.errors import InputError
from fracgui.project.report_options import TYPED_OPTIONS, ReportOptions
from fracgui.ui.context import Context
from fracgui.ui.dialogs.base import CheckList, Dialog
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.forms import Form, scrolling
from fracgui.ui.widgets.messages import message_text
from fracgui.workflow.core.fields import FieldSpec, field_specs


class ReportDialog(Dialog):
    def __init__(self, context: Context) -> None:
        # These import matplotlib, which would slow the start.
        from fracgui.export.report.contents import PARTS, USUAL, parts_named
        from fracgui.export.report.project_report import reported_ids

        super().__init__(context.parent, "Write report", (780, 420))
        space, self._chooser = context.workspace, context.chooser
        project, specs = space.project, field_specs(ReportOptions)
        self._options, self._usual_pages = project.report, USUAL
        unchosen = project.changed(report=ReportOptions())
        self._usual_results = reported_ids(unchosen, space.study, space.maps)
        self.form = Form([specs[name] for name in TYPED_OPTIONS], self._change)
        self.logo = controls.ElidedLabel("muted")
        self.message = controls.label(role="refused", wrap=True)
        self._no_logo = controls.button("Remove", lambda: self._set(logo=None), "link")
        names, titles = project.names, {}
        for key in dict.fromkeys([project.result.id, *names]):
            state = space.state_of(key)
            titles[key] = names[key] if state == "current" else f"{names[key]} (will be computed)"
        self.results = CheckList(
            titles, reported_ids(project, space.study, space.maps), self._check
        )
        parts = parts_named([name for name in project.report.pages if name in (*PARTS, "all")])
        pages = {name: part.title for name, part in PARTS.items()}
        self.pages = CheckList(pages, [name for name in PARTS if PARTS[name] in parts], self._check)
        box, self.go = self.make_buttons("Write…")
        choose = controls.button("Choose a logo…", self._choose_logo, "link")
        listed = scrolling(self.results)
        left = controls.column(
            self.form, controls.row(choose, self.logo, self._no_logo, grow=self.logo),
            controls.label("Results; the report leads with the first", "group"), listed,
            grow=listed,
        )  # fmt: skip
        right = controls.column(controls.label("Pages", "heading"), self.pages, controls.STRETCH)
        middle = controls.row(left, right, grow=left)
        middle.setSpacing(24)
        self.setLayout(controls.column(middle, self.message, box, grow=middle, margin=12))
        self._set()
        self.go.setFocus()

    @property
    def options(self) -> ReportOptions:
        """A usual choice is stored as none, so that later results and pages join it."""
        results, pages = self.results.checked, tuple(self.pages.checked)
        return self._options.changed(
            results=() if results == self._usual_results else results,
            pages=() if pages == self._usual_pages else pages,
        )

    def _check(self) -> None:
        self.go.setEnabled(bool(self.results.checked and self.pages.checked))

    def _change(self, spec: FieldSpec, value: object) -> None:
        self._set(**{spec.name: spec.default if value is None else value})

    def _choose_logo(self) -> None:
        if paths := self._chooser.to_open("logo", "Choose a logo", "Pictures (*.png *.jpg *.jpeg)"):
            self._set(logo=paths[0].absolute())

    def _set(self, **values: object) -> None:
        try:
            self._options = self._options.changed(**values)
            self.message.clear()
        except InputError as error:
            self.message.setText(message_text(error))
        logo: Path | None = self._options.logo
        self.form.show_values(dict(self._options))
        self.logo.setText("" if logo is None else logo.name)
        self._no_logo.setVisible(logo is not None)
