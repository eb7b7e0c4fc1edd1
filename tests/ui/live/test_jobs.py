import threading

import pytest

from fracgui import compiled
from fracgui.ui.live.jobs import Job, JobRunner


@pytest.fixture
def jobs(qapp):
    runner = JobRunner()
    yield runner
    runner.close()


@pytest.mark.parametrize(("interrupt", "delivered"), [(True, [3]), (False, [0, 3])])
def test_the_newest_request_wins(qtbot, jobs, interrupt, delivered):
    gate, results = threading.Event(), []
    for number in range(4):
        work = lambda _, number=number: gate.wait() and number  # noqa: E731
        jobs.submit("lane", Job(work, results.append), interrupt)
    gate.set()
    qtbot.waitUntil(lambda: not jobs.is_busy())
    assert results == delivered


def test_cancel_stops_the_work_and_delivers_nothing(qtbot, jobs):
    events = []

    def endless(job):
        while True:
            job.progress(0.5)

    jobs.submit(
        "lane",
        Job(
            endless,
            events.append,
            events.append,
            on_end=lambda: events.append("end"),
            label="Endless",
        ),
    )
    jobs.cancel_labelled()
    qtbot.waitUntil(lambda: not jobs.is_busy())
    assert events == ["end"]


def test_work_runs_off_the_windows_thread_and_errors_come_back_on_it(qtbot, jobs):
    seen = []

    def fail(_):
        raise ValueError(threading.current_thread().name)

    jobs.failed.connect(lambda error: seen.append((str(error), threading.current_thread())))
    jobs.submit("lane", Job(fail, seen.append))
    qtbot.waitUntil(lambda: bool(seen))
    assert seen[0][0].startswith("fracgui-job")
    assert seen[0][1] is threading.main_thread()


def test_closing_does_not_wait_for_a_jobs_kernels_to_be_compiled(jobs, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "_loaders", [])
    closing, results = threading.Event(), []
    join_workers = jobs._pool.shutdown
    monkeypatch.setattr(jobs._pool, "shutdown", lambda: (closing.set(), join_workers()))

    @compiled.kernel
    def doubled(value: int):
        return 2 * value

    jobs.submit("lane", Job(lambda _: closing.wait() and results.append(doubled(3)), print))
    jobs.close()
    assert results == []
    assert doubled(4) == 8
