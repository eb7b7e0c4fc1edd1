"""Opening surveys and projects, and recovering unsaved work."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import cast

from fracgui.errors import InputError
from fracgui.formats.describe import guess_kind
from fracgui.progress import Progress
from fracgui.project.map_store import load_maps
from fracgui.project.neighbours import Neighbour, files_beside, find_neighbours, with_file
from fracgui.project.project import Project
from fracgui.project.project_file import SUFFIX, is_project, load_project, load_project_and_about
from fracgui.project.project_study import load_study
from fracgui.ui.context import Context
from fracgui.ui.dialogs.neighbours import NeighboursDialog
from fracgui.ui.files import autosave
from fracgui.ui.files.autosave import Autosave
from fracgui.ui.files.input_files import InputFiles, hung_from, with_map_data
from fracgui.ui.files.saver import Saving
from fracgui.ui.live.jobs import Job
from fracgui.ui.live.mapping import LOAD
from fracgui.workflow.core.inputs import SEISMIC, Input, Inputs, SeismicInput
from fracgui.workflow.core.loading import Loaded
from fracgui.workflow.runs.fracture_map import FractureMap

_SEISMIC_FILES = "Seismic (*.sgy *.segy *.seg *.su *.SGY *.SEGY);;All files (*)"


class Opening(InputFiles):
    def __init__(
        self, context: Context, saving: Saving, autosave: Autosave, open_log: Callable[[Path], None]
    ) -> None:
        super().__init__(context, open_log)
        self._saving, self._autosave = saving, autosave

    def choose_seismic(self) -> None:
        if paths := self._context.chooser.to_open("seismic", "Open SEG-Y", _SEISMIC_FILES):
            self.open_seismic(paths)

    def choose_project(self) -> None:
        if paths := self._context.chooser.to_open(
            "project", "Open project", f"Projects (*{SUFFIX} *.toml)"
        ):
            self.open_paths(paths[:1])

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Files of any kinds, as dropped on the window."""
        with self._space.refusing():
            if projects := [path for path in paths if is_project(path)]:
                load_project(projects[0])  # a bad one is refused before any question is asked
                self._saving.after_saving(partial(self._open_saved, projects[0]))
                return
            kinds = {path: guess_kind(path) for path in paths}
            others = [(path, kind) for path, kind in kinds.items() if kind != "segy"]
            if seismic := [path for path, kind in kinds.items() if kind == "segy"]:
                self.open_seismic(seismic, others)
            else:
                self._add_each(others)

    def _open_saved(self, path: Path) -> None:
        """The file is read only now: the work that was open may just have been saved to it."""
        with self._space.refusing():
            self.open_project(load_project(path), path)

    def open_seismic(
        self, paths: Sequence[Path], others: Sequence[tuple[Path, str | None]] = ()
    ) -> None:
        """`others` are files that came with it, and their kinds. By default those beside it."""
        then = partial(self._offer_neighbours, others)

        def accept(given: Input) -> None:
            project = Project(inputs=Inputs(seismic=cast(SeismicInput, given)))
            self._saving.after_saving(lambda: self.open_project(project, None, then))

        self._ask(SEISMIC, SeismicInput(paths=tuple(path.absolute() for path in paths)), accept)

    def _offer_neighbours(self, given: Sequence[tuple[Path, str | None]]) -> None:
        loaded = self._space.document.loaded

        def work(job: Job[list[Neighbour]]) -> list[Neighbour]:
            paths = [path for path, _ in given] or files_beside(loaded.inputs.seismic.paths[0])
            return find_neighbours(loaded, paths, job.progress)

        def offer(found: list[Neighbour]) -> None:
            unknown = [file for file in given if all(file[0] != each.path for each in found)]
            if not found:
                self._add_each(unknown)
                return
            dialog = NeighboursDialog(self._context.parent, found)
            dialog.accepted.connect(
                lambda: self._add_all(dialog.chosen, partial(self._add_each, unknown))
            )
            dialog.open()

        self._jobs.submit(
            LOAD, Job(work, offer, label="Looking for horizons, velocities and wells")
        )

    def _add_all(self, files: Sequence[Neighbour], then: Callable[[], None]) -> None:
        inputs = self._space.project.inputs
        for each in files:
            inputs = with_file(inputs, each.path, each.kind)
        first = next(iter(inputs.horizons), None)
        self.load_inputs(inputs, {} if first is None else hung_from(first), then)

    def open_made(self, label: str, make: Callable[[Progress], Path]) -> None:
        """Open the project that `make` writes."""
        job = Job(lambda job: make(job.progress), self._open_saved, label=label)
        self._saving.after_saving(lambda: self._jobs.submit(LOAD, job))

    def open_project(
        self,
        project: Project,
        path: Path | None,
        then: Callable[[], None] | None = None,
        autosaved: Path | None = None,
    ) -> None:
        """What is open stays so until the new survey has been read in full.

        The maps beside an `autosaved` project come first, but a kill may have left only some.
        """

        def work(job: Job[object]) -> tuple[Loaded, dict[str, FractureMap], list[str]]:
            loaded = load_study(project, job.progress)
            maps: dict[str, FractureMap] = {}
            warnings: list[str] = []
            for source in filter(None, (path, autosaved)):
                found, warnings = load_maps(project, source, loaded.study)
                maps |= found
            return with_map_data(project, loaded), maps, warnings

        def done(found: tuple[Loaded, dict[str, FractureMap], list[str]]) -> None:
            loaded, maps, warnings = found
            self._space.open(project, loaded, maps, path)
            self._context.preferences.note_opened(path or project.inputs.seismic.paths[0])
            self._tell_warnings(loaded, None, warnings)
            self.check_flatness()
            if then is not None:
                then()

        def retry(inputs: Inputs) -> None:
            def changed() -> None:
                if path is not None:
                    self._space.note_unsaved()
                if then is not None:
                    then()

            self.open_project(project.changed(inputs=inputs), path, changed, autosaved)

        failed = partial(self._failed, project.inputs, retry, True)
        self._jobs.submit(LOAD, Job(work, done, failed, label="Reading headers"))

    def offer_recovery(self) -> None:
        if (left := autosave.abandoned_work()) is None:
            return

        def recover() -> None:
            project, about = load_project_and_about(left)

            def adopt() -> None:
                self._space.note_unsaved()
                self._autosave.write(then=lambda: autosave.discard(left))

            path = Path(about["original"]) if about.get("original") else None
            self._saving.after_saving(lambda: self.open_project(project, path, adopt, left))

        try:
            name = load_project(left).inputs.seismic.paths[0].name
        except InputError:
            return
        self._banner.show_message(
            f"fracgui did not close properly, and has unsaved work on {name}.",
            {"Recover it": recover, "Discard it": lambda: autosave.discard(left)},
        )
