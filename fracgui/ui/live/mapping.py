"""Computing maps in the background, and showing them as they fill."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from fracgui.errors import InputError
from fracgui.model.workspace import Topic, Workspace
from fracgui.project.result_edits import Subject, subject_of
from fracgui.project.result_maps import outdated_ids, updated_map
from fracgui.ui.live.jobs import Job, JobRunner
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import FractureMap

MAP, LOAD, MAKE_INPUTS = "map", "load", "make inputs"


@dataclass(frozen=True, eq=False)
class _Request:
    result_id: str
    then: Callable[[], None] | None = None


class Mapping:
    """Maps are made one at a time, and wait while inputs are being made or read."""

    def __init__(self, workspace: Workspace, jobs: JobRunner) -> None:
        self._space, self._jobs = workspace, jobs
        self._queue: list[_Request] = []
        self._running: _Request | None = None
        self._subject: Subject | None = None  # of the running one, when it began
        workspace.subscribe(Topic.SURVEY, lambda _: self.cancel())
        workspace.subscribe(Topic.FILE, lambda _: self._drop_unwanted())
        jobs.changed.connect(self._start_next)
        jobs.stopped.connect(lambda _: self.cancel())

    @property
    def _requests(self) -> list[_Request]:
        return [each for each in (self._running, *self._queue) if each is not None]

    @property
    def pending(self) -> list[str]:
        """The ids of the results that are being computed, or are waiting to be."""
        return [each.result_id for each in self._requests]

    def cancel(self) -> None:
        self._queue, self._running = [], None
        self._jobs.cancel(MAP)

    def compute(self, then: Callable[[], None] | None = None) -> None:
        """Map the current result ahead of any others.

        `then` is called if that result is still shown by then, and its map is current.
        """
        wanted = _Request(self._space.project.result.id, then)
        rest = (each for each in self._requests if each.result_id != wanted.result_id)
        self._queue, self._running = [wanted, *rest], None
        self._start_next()

    def compute_outdated(self) -> None:
        space, pending = self._space, self.pending
        ids = outdated_ids(space.project, space.study, space.maps)
        self._queue += [_Request(each) for each in ids if each not in pending]
        self._start_next()

    def take_other_branch(self) -> None:
        if (conflict := self._space.branch_conflict) is not None:
            self._space.set_settings("Branch", {"branch": conflict.other_branch})
            self.compute()

    def _subject_of(self, request: _Request) -> Subject | None:
        """None if its result has been deleted."""
        result = self._space.project.result_with(request.result_id)
        return None if result is None else subject_of(self._space.project, result)

    def _drop_unwanted(self) -> None:
        """Stop mapping a result that is deleted, or that undo has given another subject."""
        self._queue = [each for each in self._queue if self._subject_of(each) is not None]
        if self._running is not None and self._subject_of(self._running) != self._subject:
            self._running = None
            self._jobs.cancel(MAP)

    def _start_next(self) -> None:
        inputs_are_coming = self._jobs.is_busy(LOAD) or self._jobs.is_busy(MAKE_INPUTS)
        if self._queue and self._running is None and not inputs_are_coming:
            self._running = self._queue.pop(0)
            self._subject = self._subject_of(self._running)
            self._jobs.submit(MAP, self._job(self._running))
        self._space.note_computing(None if self._running is None else self._running.result_id)

    def _job(self, request: _Request) -> Job[FractureMap]:
        space, key = self._space, request.result_id
        project = space.project.on(key)
        name, is_shown = project.names[key], key == space.project.result.id
        run = space.run if is_shown else Run(space.study, project.method_settings())
        before = space.maps.get(key)

        def work(job: Job[FractureMap]) -> FractureMap:
            return updated_map(before, project.chosen_method, run, job.progress, job.offer)

        def keep(result: FractureMap) -> None:
            first = key not in space.maps
            space.set_map(key, result)
            if key == space.project.result.id:
                if first and space.scene.column.group == "Survey":
                    space.set_style("Layer", layer="")
                if request.then is not None and space.result_is_current:
                    request.then()

        def fail(error: Exception) -> None:
            if isinstance(error, InputError) and key != space.project.result.id:
                error = InputError(f"{name}: {error.source}", error.cause, error.remedy)
            self._jobs.failed.emit(error)

        def end() -> None:
            if self._running is request and not self._jobs.is_busy(MAP):
                self._running = None
            space.set_filling(key, None)

        return Job(
            work,
            keep,
            fail,
            on_partial=partial(space.set_filling, key),
            on_end=end,
            label=f"Mapping {name}",
        )
