"""Unsaved work is kept in the user's data folder, and offered back after a crash."""

import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PyQt6.QtCore import QLockFile, QObject

from fracgui.errors import InputError
from fracgui.folders import user_folder
from fracgui.model.workspace import Topic, Workspace
from fracgui.project.map_store import ids_on_disk, maps_folder, remove_maps, save_maps
from fracgui.project.project_file import SUFFIX, save_project
from fracgui.project.station_store import save_station_terms
from fracgui.ui.live.jobs import Job, JobRunner
from fracgui.ui.widgets.timers import single_shot
from fracgui.workflow.runs.fracture_map import FractureMap

_DELAY_MS = 1000
_PROJECT, _LOCK = f"unsaved{SUFFIX}", "lock"


def _lock(folder: Path) -> QLockFile | None:
    """The folder's lock, unless a running window holds it."""
    lock = QLockFile(str(folder / _LOCK))
    lock.setStaleLockTime(0)  # stale only if its process has gone
    return lock if lock.tryLock(0) else None


def abandoned_work() -> Path | None:
    """The newest project that a window which is no longer running left unsaved."""
    left = sorted(
        (user_folder("data") / "recovery").glob(f"*/{_PROJECT}"), key=lambda p: -p.stat().st_mtime
    )
    for path in left:
        if (lock := _lock(path.parent)) is not None:
            lock.unlock()
            return path
    return None


def discard(recovery_path: Path) -> None:
    shutil.rmtree(recovery_path.parent, ignore_errors=True)


class Autosave:
    def __init__(
        self, workspace: Workspace, jobs: JobRunner, warn: Callable[[str], None], parent: QObject
    ) -> None:
        self._workspace, self._jobs, self._warn = workspace, jobs, warn
        self.path = user_folder("data") / "recovery" / uuid.uuid4().hex / _PROJECT
        self._held: QLockFile | None = None
        self._maps: dict[str, FractureMap] = {}
        self._failing = False
        self._timer = single_shot(parent, _DELAY_MS, self.write)
        workspace.subscribe(Topic.FILE, self._schedule)

    def _schedule(self, _: Topic) -> None:
        if not self._timer.isActive():  # not restarted, or steady work would never be kept
            self._timer.start()

    def write(self, then: Callable[[], None] | None = None) -> None:
        space, path = self._workspace, self.path
        if not space.has_unsaved_work:
            self._maps = {}
            self._jobs.submit(
                "autosave", Job(lambda _: self._remove_files(), lambda _: None), False
            )
            return
        if self._held is None:
            with suppress(OSError):  # the write below then fails, and says why
                path.parent.mkdir(parents=True, exist_ok=True)
            self._held = _lock(path.parent)
        project, maps, known = space.project, space.maps, self._maps
        study, about = space.study, {"original": str(space.path or "")}

        def work(_: object) -> None:
            save_project(project, path, about)  # first: it is small, and cannot be computed again
            written = ids_on_disk(path)
            remove_maps(written - set(maps), path)
            unchanged = {key for key in written if known.get(key) is maps.get(key)}
            save_maps({key: each for key, each in maps.items() if key not in unchanged}, path)
            save_station_terms(project, study, maps_folder(path))

        def done(_: None) -> None:
            self._maps, self._failing = maps, False
            if then is not None:
                then()

        self._jobs.submit("autosave", Job(work, done, self._fail), interrupt=False)

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, InputError):
            self._jobs.failed.emit(error)
        elif not self._failing:
            self._failing = True
            self._warn(f"Autosave is failing. {error} Your work is still here: save it elsewhere.")

    def _remove_files(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        shutil.rmtree(maps_folder(self.path), ignore_errors=True)

    def close(self) -> None:
        """After the workers have stopped, on an exit that the user has agreed to."""
        self._timer.stop()
        if self._held is not None:
            self._held.unlock()
        discard(self.path)
