"""The real window at 1920×1080, painting included. Without a display it is drawn off screen."""

import itertools
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
from PyQt6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from benchmarks import surveys
from benchmarks.rows import Row, seconds
from fracgui.model.workspace import Topic
from fracgui.project.project import Project
from fracgui.survey.geometry import Geometry
from fracgui.survey.grid import BinGrid
from fracgui.survey.traces import ArrayTraces, TimeAxis
from fracgui.ui.live.controller import FIT, GATHER, TERMS
from fracgui.ui.panels.fit import FitPanel
from fracgui.ui.shell.window import MainWindow
from fracgui.workflow.core.study import Study

_SIDE = 1000
_FRAMES = 120
_MOUSE_MS = 8
_FIRST_WINDOW = """
import os
from fracgui.cli.main import main
from fracgui.ui.shell.welcome import Welcome
Welcome.paintEvent = lambda *_: os._exit(0)
main()
"""


def run() -> list[Row]:
    start = partial(subprocess.run, [sys.executable, "-c", _FIRST_WINDOW], check=True, timeout=60)
    start_s = median(seconds(start) for _ in range(5))

    application = QApplication.instance() or QApplication(["fracgui"])
    window = MainWindow()
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1920, 1080)
    window.show()
    surveys.read_through(surveys.large())
    project = Project(inputs=surveys.inputs_of(surveys.large())).with_settings({"super_cmp": 8})
    window.opening.open_project(project, None)
    _settle(window)
    pause_s = _longest_pause(window, window.mapping.compute)
    rows = [
        Row("Start to first window", start_s, 1.5),
        Row("Longest pause of the window during a map", pause_s, 0.1),
        *_stepping(window),
        *_dragging(window),
        *_panning(window),
    ]
    window.close_now()
    application.quit()
    return rows


def _until(done: Callable[[], bool]) -> None:
    QApplication.processEvents()
    while not done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()  # paints


def _settle(window: MainWindow) -> None:
    QTest.qWait(30)
    while not window.is_settled:
        QTest.qWait(10)


def _shown(window: MainWindow, *jobs: str) -> bool:
    behind = any(panel.is_behind for panel in window.docks.panels.values())
    return not (behind or any(map(window.jobs.is_busy, jobs)))


def _longest_pause(window: MainWindow, start: Callable[[], None]) -> float:
    beats, heart = [time.perf_counter()], QTimer()
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start(5)
    start()
    _until(lambda: window.is_settled)
    return float(np.diff(beats).max())


def _stepping(window: MainWindow) -> list[Row]:
    """A zigzag, so that no step is like the last; and jumps, which nothing can read ahead for."""
    space, traces, whole_s = window.workspace, [], []
    window.activateWindow()
    window.map.canvas.setFocus()
    rows, columns = space.run.lattice.shape

    def timed(move: Callable[[], None]) -> float:
        before, start = space.node, time.perf_counter()
        move()
        _until(lambda: _shown(window, FIT, GATHER, TERMS))
        took = time.perf_counter() - start
        if space.analysis.node == before:
            raise RuntimeError("The super-CMP did not move.")
        _until(lambda: space.gather.axis == space.study.axis and _shown(window, GATHER))
        whole_s.append(time.perf_counter() - start)
        traces.append(space.analysis.traces.selection.trace.tolist())
        _settle(window)
        return took

    space.select(rows // 2 * columns + columns // 2)
    _settle(window)
    keys = [Qt.Key.Key_Right, Qt.Key.Key_Up] * (min(rows, columns) // 2 - 2)
    key_s = median(timed(partial(QTest.keyClick, window.map.canvas, key)) for key in keys)
    far = (row * columns + 2 + 3 * (row % 2) for row in range(1, rows - 1))
    jump_s = median(timed(partial(space.select, node)) for node in far)
    rest_s, read_s = median(whole_s), surveys.segyio_read_seconds(surveys.large(), traces)
    space.select(rows // 2 * columns + columns // 2)
    _settle(window)
    onward = partial(QTest.keyClick, window.map.canvas, Qt.Key.Key_Left)
    onward_s = median(timed(onward) for _ in keys[::2])
    against = "segyio reading the traces"
    return [
        Row("Key press to all panels painted", key_s, read_s, 1 / 3, against),
        Row("A jump across the map, to all panels painted", jump_s, read_s, 1 / 3, against),
        Row("To the rest of the record, which is out of view", rest_s, read_s, None, against),
        Row("A step onward, which has been read ahead", onward_s, key_s, None, "a key press"),
    ]


def _dragging(window: MainWindow) -> list[Row]:
    """The mouse moves at its usual rate, whatever is painted. A frame is a new fit on screen."""
    space, box, canvas = window.workspace, window.gathers.plot.box, window.gathers.canvas
    middle = QPointF(np.mean(box.viewRange()[0]), np.mean(window.gathers.band.ends))
    grip = canvas.mapFromScene(box.mapViewToScene(middle))
    QTest.mouseMove(canvas.viewport(), grip)
    QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=grip)
    mouse, moves, moved, painted = QTimer(), itertools.count(), {}, {}

    held, move_times = [], []  # settings are told apart by their ids, so they must live on

    def move() -> None:
        move_times.append(time.perf_counter())
        QTest.mouseMove(canvas.viewport(), grip + QPoint(0, 8 + abs(next(moves) % 60 - 30)))

    def note_settings(_: Topic) -> None:
        held.append(space.run.settings)
        moved.setdefault(id(held[-1]), move_times[-1])

    def refresh_and_watch(changed: Topic) -> None:
        """A mark on top of the last chart notes when that has been painted."""
        FitPanel.refresh(window.fit, changed)
        run, top = id(space.analysis.run.settings), window.fit.page.views[-1].plot.highlight
        top.set_marks([lambda *_: painted.setdefault(run, time.perf_counter())])

    window.fit.refresh = refresh_and_watch
    space.subscribe(Topic.RUN, note_settings)
    mouse.setTimerType(Qt.TimerType.PreciseTimer)
    mouse.timeout.connect(move)
    mouse.start(_MOUSE_MS)
    _until(lambda: len(painted) > _FRAMES)
    del window.fit.refresh
    mouse.stop()
    QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=grip)
    _settle(window)
    frames = np.diff(list(painted.values()))
    lag_s = median(painted[run] - moved[run] for run in painted.keys() & moved.keys())
    return [
        Row("Dragging the window, from fit to fit: median", median(frames), 1 / 60),
        Row("The same, 95th percentile", float(np.percentile(frames, 95)), 1 / 30),
        Row("From a move of the mouse to its own fit", lag_s, median(frames), None, "a frame"),
    ]


def _panning(window: MainWindow) -> list[Row]:
    """The computed map's values, repeated over a million nodes."""
    space, count = window.workspace, _SIDE**2
    lines = range(1, _SIDE + 1)
    grid = BinGrid(lines, lines, (5e5, 6e6), (-8.0, 23.7), (23.7, 8.0))
    flat = np.zeros(count, np.float32)
    survey = replace(
        space.study.survey,
        traces=ArrayTraces(np.zeros((count, 16), np.float32), TimeAxis(0.0, 4.0, 16)),
        geometry=Geometry(grid, np.arange(count), flat, flat),
    )
    study = Study(survey, {}, space.study.velocity)
    project = space.project.with_settings({"super_cmp": 1, "time_ms": 30.0})
    settings, small = project.method_settings(), space.result
    large = replace(
        small,
        settings=settings,
        lattice=study.lattice(settings),
        values={name: np.resize(column, count) for name, column in small.values.items()},
        status=np.resize(small.status, count),
    )
    space.open(
        project, replace(space.document.loaded, study=study), {project.result.id: large}, None
    )
    _settle(window)
    box = window.map.plot.box

    def frame(number: int) -> None:
        box.scaleBy([0.93 if number < _FRAMES / 2 else 1 / 0.93] * 2)
        box.translateBy(x=0.01 * box.viewRect().width())
        QApplication.processEvents()
        QApplication.processEvents()

    frames = [seconds(partial(frame, number)) for number in range(_FRAMES)]
    return [Row("Pan and zoom, a million nodes with ticks: median", median(frames), 1 / 30)]
