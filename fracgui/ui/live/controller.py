"""Keeps the model's results up with its selection and settings, through the job runner.

A fit never waits for the field corrections' terms. Where some are lacking it is shown as
provisional, another job finds them, and the fit is made again.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from PyQt6.QtCore import QObject

from fracgui import compiled
from fracgui.errors import InputError
from fracgui.model.workspace import Topic, View, Workspace
from fracgui.ui.live.jobs import Job, JobRunner
from fracgui.ui.widgets.timers import single_shot
from fracgui.workflow.core.study import Study
from fracgui.workflow.methods.common.parameter_log import ParameterLog
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_terms_when_idle
from fracgui.workflow.qc.gather_layout import GatherLayout
from fracgui.workflow.runs.node_analysis import Analysis, analyse, find_terms_at, layout_of, log_of

FIT, GATHER, AHEAD, PINNED, TERMS, COMPILE = "fit", "gather", "ahead", "pinned", "terms", "compile"
REST = "rest of the record"  # a lane of its own, so that the next node's gathers never wait for it

# While the window is dragged only the fit follows; the gathers catch up in the first pause.
_GATHER_PAUSE_MS = 90
_REST_OF_RECORD_MS = 20  # after the times in view have been handed over, and so painted


@dataclass(frozen=True, eq=False)
class _NodeView:
    """A node as all the panels show it."""

    analysis: Analysis
    view: View
    layout: GatherLayout | None = None
    log: ParameterLog | None = None

    @property
    def is_whole(self) -> bool:
        """Whether the gathers and the log cover the whole record."""
        return self.layout is None or self.layout.axis == self.analysis.shown.study.axis


def _prepare_view(
    job: Job[Any], analysis: Analysis, view: View, log: ParameterLog | None = None,
    times_ms: tuple[float, float] | None = None,
) -> _NodeView:  # fmt: skip
    if analysis.traces is None:
        return _NodeView(analysis, view)
    place = analysis.method, analysis.run, analysis.node
    layout = layout_of(*place, view.order, view.stage, times_ms)
    job.progress(0.5)
    if log is None and view.log_wanted and not analysis.run.study.lacking_terms:
        log = log_of(*place, times_ms)
    return _NodeView(analysis, view, layout, None if analysis.run.study.lacking_terms else log)


def _gather_choices(view: View) -> tuple[object, ...]:
    return view.order, view.stage, view.log_wanted


class Controller:
    def __init__(self, workspace: Workspace, jobs: JobRunner, parent: QObject) -> None:
        self._space, self._jobs = workspace, jobs
        self._view, self._node = View(), 0
        self._expected: int | None = None  # where the user is likely to go next
        self._prepared: dict[int, _NodeView] = {}  # the selected node and the expected one
        self._source: Study | None = None  # the workspace's study, of which `_run` has a copy
        self._run: Run[Any] | None = None
        self._surveyed: Run[Any] | None = None  # the run whose terms have all been found
        self._pause = single_shot(parent, _GATHER_PAUSE_MS, self._request_times_in_view)
        self._rest_of_record = single_shot(parent, _REST_OF_RECORD_MS, self._request_rest)
        self._after_painting = single_shot(parent, 1, self._work_ahead)
        workspace.subscribe(Topic.SURVEY | Topic.RUN | Topic.SELECTION | Topic.VIEW, self._follow)
        workspace.subscribe(Topic.FILE, lambda _: self._after_painting.start())  # as a drag ends
        workspace.subscribe(Topic.SCENE, lambda _: self._resume_stopped_fit())

    @property
    def is_waiting(self) -> bool:
        timers = self._pause, self._rest_of_record, self._after_painting
        return any(timer.isActive() for timer in timers)

    def load_kernels(self) -> None:
        """Have the compiled code ready before the first fit. Compiling it shows as a job."""

        def work(job: Job[None]) -> None:
            def name_the_job() -> None:
                job.label = "Compiling for this computer, once only"

            with compiled.watching(name_the_job):
                compiled.load_all(job.progress)

        self._jobs.submit(COMPILE, Job(work, lambda _: None))

    def _live_run(self) -> Run[Any]:
        """The workspace's run, on a copy of its study that never waits for terms."""
        wanted, held = self._space.run, self._run
        if held is None or self._source is not wanted.study:
            self._source, held = wanted.study, Run(wanted.study.without_waiting(), wanted.settings)
        elif held.settings is not wanted.settings:
            study = wanted.study.without_waiting() if held.study.lacking_terms else held.study
            held = Run(study, wanted.settings)
        self._run = held
        return held

    def _follow(self, topics: Topic) -> None:
        space, before, view = self._space, self._view, self._space.view
        self._view = view
        if topics & Topic.SURVEY:
            self._jobs.cancel(FIT, GATHER, PINNED, TERMS)
        if topics & Topic.RUN:
            self._prepared = {}
        if topics & ~Topic.VIEW:
            onward = 2 * space.node - self._node
            stepped = topics == Topic.SELECTION and self._is_beside(onward)
            self._expected = onward if stepped else None
            self._node = space.node
            self._pause.stop()
        if topics & ~Topic.VIEW or view.page != before.page:
            self._request_fit()
        if view.page != before.page and (pinned := view.pinned) is not None:
            run = Run(pinned.run.study.waiting(), pinned.run.settings)
            request = pinned.method, run, pinned.node, view.page
            self._jobs.submit(
                PINNED, Job(lambda _: analyse(*request), lambda found: self._repin(pinned, found))
            )
        if _gather_choices(view) != _gather_choices(before):
            self._request_gather()

    def _is_beside(self, node: int) -> bool:
        lattice, steps = self._space.run.lattice, ((0, 1), (0, -1), (1, 0), (-1, 0))
        return node != self._space.node and node in (
            lattice.moved(self._space.node, *s) for s in steps
        )

    def _repin(self, before: Analysis, analysis: Analysis) -> None:
        if self._space.view.pinned is before:
            self._space.set_view(pinned=analysis)

    def _known(self, node: int) -> _NodeView | None:
        """What the panels would show at `node`, if it has been worked out."""
        prepared, view = self._prepared.get(node), self._space.view
        if prepared is None or _gather_choices(prepared.view) != _gather_choices(view):
            return None
        wanted = prepared.analysis.method.page_or_first(view.page)
        return prepared if prepared.analysis.page_title == wanted else None

    def _request_fit(self) -> None:
        space = self._space
        self._rest_of_record.stop()
        self._jobs.cancel(AHEAD, REST)
        if (prepared := self._known(space.node)) is not None:
            self._jobs.cancel(FIT, GATHER)
            space.set_analysis(prepared.analysis)
            self._show_all(prepared)
            return
        request = space.project.chosen_method, self._live_run(), space.node, space.view.page
        moved = space.analysis is not None and space.analysis.node != space.node
        view, in_view = space.view, space.times_in_view

        def work(job: Job[_NodeView]) -> _NodeView:
            """Another node's fit comes with its gathers, so that all panels change in one frame."""
            analysis = analyse(*request)
            if moved:
                with suppress(InputError):  # the gathers' own job then reports it
                    return _prepare_view(
                        job, analysis, view, None, analysis.times_of_interest(in_view)
                    )
            return _NodeView(analysis, view)

        self._jobs.submit(FIT, Job(work, self._show_fit), interrupt=False)

    def _show_fit(self, found: _NodeView) -> None:
        space, analysis = self._space, found.analysis
        before = space.analysis
        space.set_analysis(analysis)
        if found.layout is not None and _gather_choices(found.view) == _gather_choices(space.view):
            self._jobs.cancel(GATHER, REST)
            self._show_all(found)
        elif before is None or before.node != analysis.node:
            self._request_times_in_view()
        elif not self._jobs.is_busy(FIT):
            self._pause.start()
        if analysis.provisional:
            self._request_terms(analysis.run.study)

    def _request_terms(self, asking: Study) -> None:
        space = self._space
        run, view = Run(space.study, space.run.settings), space.view
        request = space.project.chosen_method, run, space.node, view.page, view.log_wanted

        job: Job[None] = Job(
            lambda job: find_terms_at(*request, job.progress), lambda _: self._fit_again(asking)
        )
        # Only station terms take long enough to be worth showing, and stopping.
        if FieldTerms(asking, run.settings).station_key in (asking.lacking_terms or ()):
            job.label, job.on_stop = "Finding the station terms", self._say_stopped
        self._jobs.submit(TERMS, job, interrupt=False)

    def _fit_again(self, asking: Study) -> None:
        # If no term could be found, as when a file has gone, trying again would never end.
        if any(key in asking.terms for key in list(asking.lacking_terms or ())):
            self._run = None
            self._request_fit()

    def _resume_stopped_fit(self) -> None:
        """A map finds the station terms too, after which the fit need not stay provisional."""
        analysis = self._space.analysis
        if analysis is None or not analysis.provisional or analysis.run is not self._run:
            return
        study = analysis.run.study
        found = FieldTerms(study, analysis.run.settings).station_key in study.terms
        if found and not any(map(self._jobs.is_busy, (FIT, TERMS))):
            self._fit_again(study)

    def _say_stopped(self) -> None:
        if (analysis := self._space.analysis) is not None and analysis.provisional:
            remark = "The field corrections were stopped. The next click or change resumes them."
            self._space.set_analysis(
                replace(analysis, verdict=replace(analysis.verdict, remark=remark))
            )

    def _request_times_in_view(self) -> None:
        self._request_gather(self._space.times_of_interest)

    def _request_rest(self) -> None:
        self._request_gather(lane=REST)

    def _request_gather(
        self, times_ms: tuple[float, float] | None = None, lane: str = GATHER
    ) -> None:
        """Given `times_ms`, the rest of the record follows once those have been painted."""
        self._pause.stop()
        self._rest_of_record.stop()
        self._jobs.cancel(AHEAD, REST)
        analysis, view = self._space.analysis, self._space.view
        if analysis is None:
            return
        known = self._prepared.get(analysis.node)
        log = known.log if known is not None and known.analysis.run is analysis.run else None

        def work(job: Job[_NodeView]) -> _NodeView:
            return _prepare_view(job, analysis, view, log, times_ms)

        def fail(error: Exception) -> None:
            self._space.set_gather(None)
            self._space.set_log(None)
            self._jobs.failed.emit(error)

        self._jobs.submit(lane, Job(work, self._show_all, fail), False)

    def _show_all(self, prepared: _NodeView) -> None:
        self._space.set_gather(prepared.layout)
        self._space.set_log(prepared.log)
        analysis = prepared.analysis
        if not prepared.is_whole:
            if not (self._pause.isActive() or any(map(self._jobs.is_busy, (FIT, GATHER)))):
                self._rest_of_record.start()
        elif not analysis.run.study.lacking_terms:
            self._keep(prepared)
        elif analysis.run is self._run and not analysis.provisional:
            # The fit's window has its terms, but the rest of the gathers' record does not.
            self._request_terms(analysis.run.study)

    def _keep(self, prepared: _NodeView) -> None:
        # A refusal is not kept: the file that it blames may be back by the next visit.
        analysis = prepared.analysis
        if analysis.run.settings is self._space.run.settings and analysis.result is not None:
            known = self._prepared | {analysis.node: prepared}
            near = self._space.node, self._expected
            self._prepared = {node: each for node, each in known.items() if node in near}
            self._after_painting.start()

    def expect(self, node: int | None) -> None:
        """Say where the next key is likely to lead."""
        self._expected = node
        self._after_painting.start()

    def _work_ahead(self) -> None:
        """When idle, prefetch the next node, and then find the terms of the rest of the survey."""
        space, node = self._space, self._expected
        if space.node not in self._prepared or space.history.in_gesture:
            return
        if any(map(self._jobs.is_busy, (FIT, GATHER, REST, TERMS))):
            return
        method, run, view = space.project.chosen_method, space.run, space.view

        def prefetch(job: Job[_NodeView]) -> _NodeView:
            assert node is not None
            analysis = analyse(method, run, node, view.page)
            job.progress(0.2)
            return _prepare_view(job, analysis, view)

        def surveyed(_: None) -> None:
            self._surveyed = run

        # Errors are passed over here: they are reported when the user selects that node.
        if node is not None and self._known(node) is None:
            self._jobs.submit(AHEAD, Job(prefetch, self._keep, lambda _: None))
        elif self._surveyed is not run:
            job: Job[None] = Job(
                lambda job: find_terms_when_idle(run, job.progress), surveyed, lambda _: None
            )
            self._jobs.submit(AHEAD, job)
