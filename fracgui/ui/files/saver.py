"""Saving the project, and writing maps, reports and volumes to files."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakSet

from fracgui.errors import InputError
from fracgui.export.map_files import export_map
from fracgui.export.request import Export, FigureOptions
from fracgui.formats.crs import crs_warning
from fracgui.project.map_store import ids_on_disk, maps_folder, remove_maps, save_maps
from fracgui.project.project_file import SUFFIX, save_project
from fracgui.project.report_options import ReportOptions
from fracgui.project.station_store import save_station_terms
from fracgui.ui.context import Context
from fracgui.ui.dialogs.export import ExportDialog
from fracgui.ui.dialogs.report import ReportDialog
from fracgui.ui.dialogs.volumes import VolumesDialog
from fracgui.ui.live.jobs import Job
from fracgui.ui.widgets.questions import Buttons, confirm, question
from fracgui.workflow.runs.fracture_map import FractureMap
from fracgui.workflow.runs.volume_choices import VolumeChoices

SAVE, EXPORT = "save", "export"


class Saving:
    def __init__(self, context: Context) -> None:
        self._context, self._space = context, context.workspace
        self.figure = FigureOptions()
        self._writing: WeakSet[Job[Any]] = WeakSet()

    def save(self, then: Callable[[], None] | None = None, elsewhere: bool = False) -> None:
        space = self._space
        path = space.path
        if elsewhere or path is None or path.suffix != SUFFIX:
            path = self._context.chooser.to_save(
                "project", "Save project", space.study.survey.name + SUFFIX, {SUFFIX: "Project"}
            )
        if path is None:
            return
        project, maps, survey = space.project, space.maps, space.study.survey
        study = space.study
        known = space.saved_ids if path == space.path else None

        def work(_: object) -> None:
            save_project(project, path)  # first: it is small, and cannot be computed again
            save_maps(maps, path)
            save_station_terms(project, study, maps_folder(path))
            # In place, only the maps of deleted results go; elsewhere, those of any other work.
            deleted = None if known is None else known - {each.id for each in project.results}
            remove_maps(ids_on_disk(path) - set(maps) if deleted is None else deleted, path)

        def done(_: None) -> None:
            if space.study.survey is survey:
                space.note_saved(path, project, maps)
            self._context.preferences.note_opened(path)
            self._context.tell(f"Saved {path}")
            if then is not None:
                then()

        def failed(error: Exception) -> None:
            if isinstance(error, InputError):
                self._context.banner.show_message(
                    str(error), {"Save elsewhere…": lambda: self.save(then, True)}
                )
            else:
                self._context.banner.report(error)

        self._context.jobs.submit(SAVE, Job(work, done, failed), interrupt=False)

    def after_saving(self, then: Callable[[], None]) -> None:
        """Go on once no unsaved work would be lost."""
        if not self._space.has_unsaved_work:
            then()
            return
        box = question(
            self._context.parent,
            f"Save your work on {self._space.name} first?",
            Buttons.Save | Buttons.Discard | Buttons.Cancel,
        )
        answers: dict[Any, Callable[[], None]] = {
            Buttons.Save: lambda: self.save(then),
            Buttons.Discard: then,
        }
        box.finished.connect(
            lambda _: answers.get(box.standardButton(box.clickedButton()), lambda: None)()
        )
        box.open()

    @property
    def unfinished(self) -> list[str]:
        """The labels of the files that are being written."""
        return [job.label for job in self._context.jobs.labelled if job in self._writing]

    def before_quitting(self, then: Callable[[], None]) -> None:
        if not self.unfinished:
            self.after_saving(then)
            return
        text = f"{self.unfinished[0]} is not finished. Stop it and quit?"
        confirm(self._context.parent, text, lambda: self.after_saving(then))

    def _with_current_map(self, then: Callable[[], None]) -> None:
        """A map that is missing or out of date is computed first, and shown."""
        if self._space.result_is_current:
            then()
        else:
            self._context.mapping.compute(then)

    def export(self) -> None:
        self._with_current_map(self._show_export)

    def _show_export(self) -> None:
        space = self._space
        if space.result is None:
            return
        dialog = ExportDialog(
            self._context.parent,
            self._context.jobs,
            Export(space.project, space.study, space.result, self.figure, space.scene.less),
        )

        def write() -> None:
            export, self.figure = dialog.export, dialog.export.figure
            name = re.sub(r"\W+", "_", export.scene.title).strip("_") + dialog.ending
            if (
                path := self._context.chooser.to_save(
                    "export", "Export map", name, {dialog.ending: dialog.format.label}
                )
            ) is not None:
                self.write_file(path, "Exporting", lambda _: export_map(export, path))

        dialog.accepted.connect(write)
        dialog.open()

    def write_file(
        self,
        path: Path,
        label: str,
        work: Callable[[Job[Any]], Any],
        resumable: bool = False,
        then: Callable[[], None] | None = None,
    ) -> None:
        """`work` may return warnings."""

        def done(warnings: list[str] | None) -> None:
            if then is not None:
                then()
            self._context.tell(f"Wrote {path}")
            self._context.banner.dismiss_error()
            if warnings:
                self._context.banner.show_message("\n".join(warnings))

        def stopped() -> None:
            kept = "What is done so far is kept" if resumable else "Nothing was written"
            again = partial(self.write_file, path, label, work, resumable, then)
            self._context.banner.show_message(
                f"{label} was stopped. {kept}: {path}",
                {"Resume" if resumable else "Start again": again},
            )

        job = Job(work, done, label=label, on_stop=stopped)
        self._writing.add(job)
        self._context.jobs.submit(f"{EXPORT} {path}", job, interrupt=False)

    def report(self) -> None:
        dialog = ReportDialog(self._context)
        dialog.accepted.connect(lambda: self._write_report(dialog.options))
        dialog.open()

    def _write_report(self, options: ReportOptions) -> None:
        from fracgui.export.report.project_report import write_report

        space = self._space
        space.edit("Report options", space.project.changed(report=options))
        path = self._context.chooser.to_save(
            "report", "Write report", "report.pdf", {".pdf": "PDF report"}
        )
        if path is None:
            return
        request, survey = (
            (space.project, space.document.loaded, space.maps, path),
            space.study.survey,
        )
        computed: dict[str, FractureMap] = {}

        def keep_maps() -> None:
            for key, result in computed.items():
                if (
                    space.study.survey is survey
                    and space.project.result_with(key)
                    and space.state_of(key) != "current"
                ):
                    space.set_map(key, result)

        self.write_file(
            path,
            "Writing the report",
            lambda job: computed.update(write_report(*request, job.progress)),
            then=keep_maps,
        )

    def volumes(self) -> None:
        space = self._space
        shown = space.study if space.analysis is None else space.analysis.shown.study
        dialog = VolumesDialog(self._context.parent, space.project.chosen_method, shown.axis)
        dialog.accepted.connect(lambda: self._write_volumes(dialog.choices))
        dialog.open()

    def _write_volumes(self, choices: VolumeChoices) -> None:
        from fracgui.workflow.runs.volume import write_volumes

        space = self._space
        title = "Folder for the volumes (stopped work there is resumed)"
        if folder := self._context.chooser.folder("volumes", title):
            request = space.project.chosen_method, space.run, space.project.inputs, folder
            crs, grid = space.project.crs, space.study.geometry.grid

            def work(job: Job[Any]) -> list[str]:
                warning = crs_warning(crs or "", grid)
                write_volumes(
                    *request,
                    job.progress,
                    crs=crs,
                    choices=choices,
                    preparing=lambda _: job.progress(0),
                )
                return [warning] if warning else []

            self.write_file(folder, "Writing volumes", work, resumable=True)
