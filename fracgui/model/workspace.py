"""The shared data model. Panels change it and listen to it; they never speak to each other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from fracgui.arrays import Ints
from fracgui.errors import InputError
from fracgui.model.state import WorkspaceState
from fracgui.model.topics import SectionKind, Tool, Topic, View
from fracgui.project import result_edits
from fracgui.project.overlays import layer_name
from fracgui.project.project import Project, unused_name
from fracgui.project.result import Area, CompareMode, Comparison, Overlay
from fracgui.workflow.core.loading import Loaded
from fracgui.workflow.core.marks import Judgement, Mark

__all__ = ["SectionKind", "Tool", "Topic", "View", "Workspace"]


class Workspace(WorkspaceState):
    """Adds the user's edits, by name. Each can be undone, and bad input changes nothing."""

    def set_method(self, key: str) -> None:
        with self.refusing():
            self._redirect("Method", self.project.changed(method=key).with_settings({}))

    def set_settings(self, label: str, values: Mapping[str, object], ongoing: bool = False) -> None:
        with self.refusing():
            self._redirect(label, self.project.with_settings(values), ongoing)

    def _redirect(self, label: str, wanted: Project, ongoing: bool = False) -> None:
        """Edit the current result, or move to another if the method or the horizon changes."""
        project = result_edits.redirected(self.project, wanted, self._mapped_ids, self._recent)
        if project.results == self.project.results:
            self.switch_to(project.result.id)
        else:
            self.edit(label, project, ongoing=ongoing)

    def set_inputs(self, loaded: Loaded, settings: Mapping[str, object]) -> None:
        """`settings` are about the new inputs. A horizon among them is the one to move to."""
        project = self.project.changed(inputs=loaded.inputs)
        if "horizon" in settings:
            project = result_edits.redirected(
                project, project.with_settings(settings), self._mapped_ids
            )
        else:
            project = project.on_each(lambda each: each.with_settings(settings))
        self.edit("Inputs", project, loaded)

    def set_for_all(self, label: str, values: Mapping[str, object]) -> None:
        """Settings that describe the data, and so hold for every result."""
        with self.refusing():
            self.edit(label, self.project.on_each(lambda each: each.with_settings(values)))

    def set_style(self, label: str, **values: object) -> None:
        with self.refusing():
            project = result_edits.restyled(self.project, values, self.scene.column.name)
            if project.style.low is not None and project.style.low == project.style.high:
                raise InputError("Colour range", "Its two ends are equal.", "Change one of them.")
            self.edit(label, project)

    def switch_to(self, result_id: str) -> None:
        """Like a move on the map, this is not an edit. Two compared results change places."""
        project, compared = self.project, self.comparison
        if result_id == project.result.id:
            return
        if compared is not None and compared.other == result_id:
            project = project.changed(
                comparison=Comparison(other=project.result.id, mode=compared.mode)
            )
        self._change_to(replace(self.document, project=project.on(result_id)))

    def duplicate_result(self) -> None:
        project = result_edits.duplicated(self.project)
        if self.result is not None:
            self._maps[project.result.id] = self.result
        self.edit("Duplicate", project)

    def delete_result(self) -> None:
        self.edit("Delete", result_edits.deleted(self.project))

    def rename_result(self, name: str) -> None:
        """An empty name brings back the automatic one."""
        project, name = self.project, " ".join(name.split())
        taken = {n.casefold() for key, n in project.names.items() if key != project.result.id}
        with self.refusing():
            if name.casefold() in taken:
                raise InputError(name, "Another result has this name.", "Choose another.")
            if name != project.names[project.result.id]:
                self.edit("Rename", project.changed(name=name))

    def compare_with(self, result_id: str | None, mode: CompareMode) -> None:
        comparison = None if result_id is None else Comparison(other=result_id, mode=mode)
        self.edit("Comparison", self.project.changed(comparison=comparison))

    def set_mark(self, judgement: Judgement | None, note: str | None = None) -> None:
        """Mark the selected node, or with None clear it. A note stays unless another is given."""
        lattice, old = self.run.lattice, self.mark
        marks = [
            m for m in self.project.marks if lattice.at_lines(m.inline, m.crossline) != self.node
        ]
        if judgement is not None:
            inline, crossline = self.lines
            note = (old.note if old else "") if note is None else note
            marks.append(Mark(inline=inline, crossline=crossline, judgement=judgement, note=note))
        self.edit("QC mark", self.project.changed(marks=tuple(marks)))

    def add_area(self, corners: Sequence[tuple[float, float]]) -> None:
        areas = self.project.areas
        names = (f"Area {number}" for number in count(1))
        name = next(name for name in names if all(name != area.name for area in areas))
        self.edit(
            "Area", self.project.changed(areas=(*areas, Area(name=name, corners=tuple(corners))))
        )

    def set_overlay(self, old: Overlay | None, new: Overlay | None) -> None:
        """Add, replace or remove one. A grid or a slice becomes the layer that is shown."""
        listed = [new if each == old else each for each in self.project.overlays]
        if old is None:
            listed.append(new)
        project = self.project.changed(overlays=tuple(each for each in listed if each is not None))
        if new is not None and new.kind != "lines":
            project = result_edits.restyled(
                project, {"layer": layer_name(new)}, self.scene.column.name
            )
        self.edit("Overlay", project)

    def draw_section_line(self, corners: Sequence[tuple[float, float]]) -> None:
        self.edit("Section line", self.project.changed(section_line=tuple(corners)))
        self.set_view(section="drawn")

    def plan_lateral(self, corners: Sequence[tuple[float, float]]) -> None:
        """From heel to toe. With no corners, the planned lateral is removed."""
        self.edit("Planned lateral", self.project.changed(lateral=tuple(corners)))

    def rename_area(self, area: Area, name: str | None) -> None:
        """None removes it."""
        areas = [each for each in self.project.areas if name is not None or each != area]
        if name and (name := " ".join(name.split())) != area.name:
            renamed = Area(name=unused_name(name, [a.name for a in areas]), corners=area.corners)
            areas = [renamed if each == area else each for each in areas]
        self.edit("Area", self.project.changed(areas=tuple(areas)))

    def toggle_excluded(self, traces: Ints) -> None:
        """Exclude the traces, or bring them back if all are excluded already."""
        if self.analysis is not None and self.analysis.shown.study.survey is not self.study.survey:
            with self.refusing():
                cause = "These gathers are not those of the main survey."
                raise InputError("Exclusion", cause, "Reject the super-CMP, or narrow the angles.")
            return
        excluded, chosen = set(self.project.excluded_traces), set(traces.tolist())
        excluded = excluded - chosen if chosen <= excluded else excluded | chosen
        self.edit("Exclusion", self.project.changed(excluded_traces=tuple(sorted(excluded))))
