"""The one way that slow work is done: off the window's thread, and the newest request wins."""

import gc
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from PyQt6.QtCore import QObject, Qt, QTimer, pyqtSignal

from fracgui import compiled
from fracgui.progress import CancelledError

T = TypeVar("T")

# Judgements: often enough to look alive, and seldom enough to leave the window free.
_REPORT_SECONDS = 0.05
_PARTIAL_SECONDS = 0.15
_PARTIAL_SHARE = 0.05  # the most of a job's time that goes into its partial results
_COLLECT_MS = 500
_COLLECT_AFTER = 700, 10, 100  # as Python's thresholds, but a full collection is a visible pause
_THREADS = 8  # one for each lane that is likely to be busy, so that a fit never waits for a map


@dataclass(eq=False)
class Job(Generic[T]):
    """`work` runs on a worker thread and touches no Qt object; the rest run on the window's."""

    work: Callable[["Job[T]"], T]
    on_done: Callable[[T], None]
    on_error: Callable[[Exception], None] | None = None
    on_partial: Callable[[Any], None] | None = None
    on_end: Callable[[], None] | None = None  # however it ends, once it has started
    label: str = ""  # a job with a label shows in the status bar and can be cancelled there
    on_stop: Callable[[], None] | None = None  # when the user does cancel it
    fraction: float = 0.0
    started: float = 0.0
    _cancelled: threading.Event = field(default_factory=threading.Event)
    _post: Callable[[Callable[[], None]], None] = field(default=lambda call: None)
    _changed: Callable[[], None] = field(default=lambda: None)
    _reported: float = 0.0
    _next_partial: float = 0.0

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def progress(self, fraction: float) -> None:
        if self.cancelled:
            raise CancelledError
        self.fraction = fraction
        if self.label and time.monotonic() - self._reported > _REPORT_SECONDS:
            self._reported = time.monotonic()
            self._post(self._changed)

    def offer(self, make: Callable[[], Any]) -> None:
        """Offer a partial result. `make` is not called if the last one was too recent."""
        started = time.monotonic()
        if self.on_partial is not None and started > self._next_partial:
            show, value = self.on_partial, make()
            spent = time.monotonic() - started
            self._next_partial = started + max(_PARTIAL_SECONDS, spent / _PARTIAL_SHARE)
            self._post(lambda: None if self.cancelled else show(value))


class JobRunner(QObject):
    """Jobs run in named lanes, one at a time in each."""

    changed = pyqtSignal(arguments=[])
    failed = pyqtSignal(Exception, arguments=["error"])  # for jobs with no `on_error`
    stopped = pyqtSignal(list, arguments=["labels"])  # by the user
    _posted = pyqtSignal(object, arguments=["call"])

    def __init__(self) -> None:
        super().__init__()
        self._waiting: dict[str, Job[Any]] = {}
        self._begun: dict[Job[Any], str] = {}  # with its lane, until its callbacks have run
        self._working: set[str] = set()
        self._lock = threading.Lock()  # over those three
        self._pool = ThreadPoolExecutor(_THREADS, "fracgui-job")
        self._closed = False
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)
        # Python collects cycles on whichever thread allocates, and a Qt object that is destroyed
        # on a worker crashes the process. So a timer collects them, on the window's thread.
        self._collects = gc.isenabled()
        gc.disable()
        self._collector = QTimer(self)
        self._collector.timeout.connect(self._collect)
        self._collector.start(_COLLECT_MS)

    def submit(self, lane: str, job: Job[Any], interrupt: bool = True) -> None:
        """Replace the lane's waiting job. Without `interrupt` the running one may still deliver,
        which keeps a panel live while requests come faster than they are served.
        """
        if self._closed:
            return
        if interrupt:
            self._cancel(lane)
        with self._lock:
            self._waiting[lane] = job
            first = None if lane in self._working else self._take(lane)
        if first is not None:
            self._pool.submit(self._work, lane, first)
        if interrupt or first is not None:
            self._notify()

    def cancel(self, *lanes: str) -> None:
        if any(map(self.is_busy, lanes)):
            self._cancel(*lanes)
            self._notify()

    def _cancel(self, *lanes: str) -> None:
        with self._lock:
            for lane in lanes:
                self._waiting.pop(lane, None)
        for job, lane in self._jobs():
            if lane in lanes:
                job._cancelled.set()

    def cancel_labelled(self) -> None:
        """Stop all that shows in the status bar, at the user's wish."""
        running = [(job, lane) for job, lane in self._jobs() if job.label and not job.cancelled]
        if running:
            self.stopped.emit([job.label for job, _ in running])
            self.cancel(*(lane for _, lane in running))
        for job, _ in running:
            if job.on_stop is not None:
                job.on_stop()

    def is_busy(self, lane: str | None = None) -> bool:
        return any(lane in (None, each) for _, each in self._jobs())

    @property
    def labelled(self) -> list[Job[Any]]:
        return [job for job, _ in self._jobs() if job.label and job.started and not job.cancelled]

    def close(self) -> None:
        """Stop everything and join the workers. No callback runs after this."""
        self.cancel(*(lane for _, lane in self._jobs()))
        self._closed = True
        with compiled.watching(_give_up):  # a first fit would go on compiling for a minute
            self._pool.shutdown()
        self._begun.clear()
        self._collector.stop()
        if self._collects:
            gc.enable()

    def _jobs(self) -> list[tuple[Job[Any], str]]:
        with self._lock:
            return [*self._begun.items(), *((job, lane) for lane, job in self._waiting.items())]

    def _take(self, lane: str) -> Job[Any] | None:
        """Begin the lane's waiting job, if it has one. The lock is held."""
        if (job := self._waiting.pop(lane, None)) is None:
            self._working.discard(lane)
        else:
            self._working.add(lane)
            self._begun[job] = lane
            job._post, job._changed, job.started = self._posted.emit, self._notify, time.monotonic()
        return job

    def _notify(self) -> None:
        self.changed.emit()

    def _work(self, lane: str, job: Job[Any] | None) -> None:
        """Run the lane's jobs in turn, without waiting for the window to take each result."""
        while job is not None:
            try:
                end = partial(self._finish, job, job.work(job), None)
            except Exception as error:
                end = partial(self._finish, job, None, error)
            self._posted.emit(end)
            with self._lock:
                job = self._take(lane)
            if job is not None and job.label:
                self._posted.emit(self._notify)

    def _finish(self, job: Job[Any], value: Any, error: Exception | None) -> None:
        with self._lock:
            lane = self._begun.pop(job)
        try:
            if job.cancelled:
                logging.getLogger(__name__).debug("Cancelled %s: %r", lane, error)
            elif error is None:
                job.on_done(value)
            else:
                (job.on_error or self.failed.emit)(error)
        finally:
            if job.on_end is not None:
                job.on_end()
            self._notify()

    def _call(self, call: Callable[[], None]) -> None:
        if not self._closed:
            call()

    def _collect(self) -> None:
        """Collect the oldest generation that is due."""
        due = [age for age, count in enumerate(gc.get_count()) if count > _COLLECT_AFTER[age]]
        if due:
            gc.collect(due[-1])


def _give_up() -> None:
    raise CancelledError
