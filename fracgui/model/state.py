"""The open project with its maps, its history and the selected node."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fracgui.arrays import Floats
from fracgui.errors import InputError
from fracgui.maps.branch_check import BranchConflict
from fracgui.maps.comparison import matched_scenes
from fracgui.maps.scene import MapScene
from fracgui.model.document import Document, differs_in_qc, moves_selection, topics_changed, work_in
from fracgui.model.history import History
from fracgui.model.on_screen import OnScreen
from fracgui.model.topics import ALL_NEW, Topic
from fracgui.project import result_edits
from fracgui.project.project import Project
from fracgui.project.project_study import central_position, scene_of, with_exclusions
from fracgui.project.result import Comparison
from fracgui.project.result_maps import State, map_of, state_of
from fracgui.workflow.core.loading import Loaded
from fracgui.workflow.core.marks import Mark, marks_by_node
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import FractureMap


class WorkspaceState(OnScreen):
    def __init__(self) -> None:
        super().__init__()
        self._document: Document | None = None
        self.refusal: InputError | None = None  # why the last edit was not made

    def _reset(self) -> None:
        super()._reset()
        self.history: History[Document] = History()
        self.path: Path | None = None
        self.node = 0
        self._maps: dict[str, FractureMap] = {}  # also of deleted results, which undo brings back
        self.filling: tuple[str, FractureMap] | None = None  # a result's id, and its map so far
        self._computing: str | None = None  # the id of the result whose map is on its way
        self._recent: list[str] = []  # the results that have been current, the latest last
        self._saved: tuple[Project, dict[str, FractureMap]] | None = None
        self._run: Run[Any] | None = None
        self._scenes: tuple[MapScene, MapScene | None] | None = None

    def _announce(self, topics: Topic) -> None:
        if topics & Topic.SCENE:
            self._scenes = None
        super()._announce(topics)

    # What is open

    @property
    def is_open(self) -> bool:
        return self._document is not None

    @property
    def document(self) -> Document:
        assert self._document is not None
        return self._document

    @property
    def project(self) -> Project:
        return self.document.project

    @property
    def study(self) -> Study:
        return self.document.loaded.study

    @property
    def name(self) -> str:
        """Of the project's file, or of the survey until it has one."""
        return self.path.name if self.path else self.study.survey.name

    @property
    def run(self) -> Run[Any]:
        if self._run is None:
            self._run = Run(self.study, self.project.method_settings())
        return self._run

    @property
    def maps(self) -> dict[str, FractureMap]:
        """The finished maps, by the id of their result."""
        return {r.id: self._maps[r.id] for r in self.project.results if r.id in self._maps}

    @property
    def _mapped_ids(self) -> set[str]:
        """These results keep their method and their horizon, so that no map is thrown away."""
        return {*self._maps, self._computing} if self._computing else set(self._maps)

    @property
    def result(self) -> FractureMap | None:
        """The current result's finished map."""
        return map_of(self.project, self._maps)

    def state_of(self, result_id: str) -> State:
        return state_of(self.project.on(result_id), self.study, self._maps)

    @property
    def result_is_current(self) -> bool:
        return state_of(self.project, self.study, self._maps) == "current"

    @property
    def map_is_stale(self) -> bool:
        filling = self.filling is not None and self.filling[0] == self.project.result.id
        return self.result is not None and not filling and not self.result_is_current

    @property
    def scene(self) -> MapScene:
        return self.scenes[0]

    @property
    def scenes(self) -> tuple[MapScene, MapScene | None]:
        """The current result's scene, and that of the result beside it or under the swipe."""
        if self._scenes is None:
            own, compared = self._scene_of(self.project.result.id), self.comparison
            if compared is None:
                self._scenes = own, None
            elif compared.mode == "difference":
                self._scenes = replace(own, less=self._scene_of(compared.other)), None
            else:
                self._scenes = matched_scenes(own, self._scene_of(compared.other))
        return self._scenes

    def _scene_of(self, result_id: str) -> MapScene:
        project = self.project.on(result_id)
        maps = self._maps if self.filling is None else self._maps | dict([self.filling])
        return scene_of(project, self.study, map_of(project, maps))

    @property
    def comparison(self) -> Comparison | None:
        """The project's, if it is with another result."""
        wanted, project = self.project.comparison, self.project
        other = wanted and project.result_with(wanted.other)
        return None if other is None or other is project.result else wanted

    @property
    def branch_conflict(self) -> BranchConflict | None:
        """The map's, while the live fit is made on the same event and branch."""
        if (result := self.scene.result) is None:
            return None
        names = "horizon", "time_ms", "shift_ms", "branch", "polarity"
        mapped, live = (
            [getattr(s, n, None) for n in names] for s in (result.settings, self.run.settings)
        )
        return self.scene.conflict if mapped == live else None

    def horizons_on(self, shown: Study) -> list[str]:
        """The horizons that belong on these gathers: in P-wave time, or in shear time."""
        beside = getattr(self.run.settings, "shear_horizon", None) is not None
        names = self.project.horizons_in(beside and shown.survey is not self.study.survey)
        return [name for name in names if name in shown.horizons]

    @property
    def horizons_on_gathers(self) -> list[str]:
        return self.horizons_on(self.study if self.analysis is None else self.analysis.shown.study)

    @property
    def mark(self) -> Mark | None:
        return marks_by_node(self.project.marks, self.run.lattice).get(self.node)

    @property
    def has_unsaved_work(self) -> bool:
        if self._document is None:
            return False
        return self._saved != (work_in(self.project), self.maps)

    def open(
        self, project: Project, loaded: Loaded, maps: Mapping[str, FractureMap], path: Path | None
    ) -> None:
        self._reset()
        if path is None:
            project = result_edits.sized_for_a_line(project, loaded.study)
        project = result_edits.with_targets(
            project, loaded.study, maps, project.horizon_of({}) or ""
        )
        self._document = Document(project, loaded)
        self.path, self._maps = path, dict(maps)
        self._saved = work_in(self.project), self.maps
        self._place(project.position)
        self._announce(ALL_NEW)

    @property
    def saved_ids(self) -> set[str]:
        """The ids of the results that the file is known to hold."""
        return set() if self._saved is None else {each.id for each in self._saved[0].results}

    def note_saved(self, path: Path, project: Project, maps: Mapping[str, FractureMap]) -> None:
        """Record what the file at `path` now holds."""
        self.path, self._saved = path, (work_in(project), dict(maps))
        self._announce(Topic.FILE)

    def note_unsaved(self) -> None:
        """The open work differs from its file, as it does after a recovery."""
        self._saved = None
        self._announce(Topic.FILE)

    # History

    def edit(
        self, label: str, project: Project, loaded: Loaded | None = None, ongoing: bool = False
    ) -> None:
        if project != self.project or loaded is not None:
            loaded = loaded or self.document.loaded
            if not ongoing:
                first = self.project.horizon_of({}) or ""
                project = result_edits.with_targets(project, loaded.study, self._mapped_ids, first)
            project.method_settings()  # refuse now what would fail in every panel
            if (
                project.excluded_traces != self.project.excluded_traces
                or loaded.study is not self.study
            ):
                loaded = with_exclusions(loaded, project)
            mid_gesture = ongoing and self.history.in_gesture
            self.history.record(label, self.document, ongoing)
            document = Document(project.changed(position=self.project.position), loaded)
            self._change_to(document, Topic(0) if mid_gesture else Topic.FILE)

    def end_gesture(self) -> None:
        """End a drag. Its `ongoing` edits are undone as one."""
        self.history.end_gesture()
        self._announce(Topic.FILE)

    @property
    def undo_label(self) -> str:
        """A tracked horizon that is not kept yet has steps of its own, which come first."""
        return self.history.undo_label if self.tracked is None else "Tracking"

    def undo(self) -> None:
        if self.tracked is not None:
            self.set_tracked(self.tracked.before)
        else:
            self.undo_edit()

    def undo_edit(self) -> None:
        if self.history.undo_label:
            self._revisit(self.history.undo(self.document))

    def redo(self) -> None:
        if self.history.redo_label:
            self._revisit(self.history.redo(self.document))

    def _revisit(self, document: Document) -> None:
        """Go back to where a mark or an exclusion was made, but stay put for other edits."""
        if not differs_in_qc(document.project, self.project):
            project = document.project.changed(position=self.project.position)
            document = replace(document, project=project)
        self._change_to(document)

    def _change_to(self, document: Document, topics: Topic = Topic.FILE) -> None:
        before, self._document = self.document, document
        old, new = before.project, document.project
        topics |= topics_changed(before, document)
        if topics & Topic.SURVEY:
            self._forget_survey()
            self.filling = None
            old_grid, grid = before.loaded.study.geometry.grid, self.study.geometry.grid
            if not np.array_equal(old_grid.bin_xy, grid.bin_xy):
                self._maps = {}
        if (left := old.result.id) != new.result.id:
            self._recent = [*(each for each in self._recent if each != left), left]
        if topics & Topic.RUN:
            self._run = None
        node = self.node
        if topics & Topic.INPUTS or moves_selection(old, new):
            self._place(new.position)
        self._announce(topics | Topic.SELECTION if node != self.node else topics)

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Bad input changes nothing, and is announced."""
        self.refusal = None
        try:
            yield
        except InputError as error:
            self.refusal = error
            self._announce(Topic.REFUSAL)

    # Selection and results

    @property
    def lines(self) -> tuple[int, int]:
        inline, crossline = self.run.lattice.lines(np.array([self.node]))
        return int(inline[0]), int(crossline[0])

    @property
    def window_centre_ms(self) -> float:
        """At the selected node; mid-record where the horizon is not picked."""
        bins = self.run.lattice.members(np.array([self.node]))[0]
        times: Floats = np.zeros(0)
        axis = self.study.axis
        with suppress(InputError):  # its horizon is not loaded
            times = self.study.window_centre_ms(self.run.settings, bins)
        known = times[np.isfinite(times)]
        return float(known.mean()) if len(known) else (axis.first_ms + axis.last_ms) / 2

    def _place(self, position: tuple[int, int] | None) -> None:
        if position is None:
            position = central_position(self.study)
            self._document = replace(self.document, project=self.project.changed(position=position))
        self.node = self.run.lattice.at_lines(*position)

    def select(self, node: int) -> None:
        if node != self.node:
            self.node = node
            self._document = replace(
                self.document, project=self.project.changed(position=self.lines)
            )
            self.point_at(np.zeros(0, np.intp))
            self._announce(Topic.SELECTION)

    def set_map(self, result_id: str, result: FractureMap) -> None:
        self._maps[result_id], self.filling = result, None
        self._announce(Topic.SCENE | Topic.FILE)

    def note_computing(self, result_id: str | None) -> None:
        self._computing = result_id

    def set_filling(self, result_id: str, partial: FractureMap | None) -> None:
        if partial is not None or (self.filling is not None and self.filling[0] == result_id):
            self.filling = None if partial is None else (result_id, partial)
            self._announce(Topic.SCENE)
