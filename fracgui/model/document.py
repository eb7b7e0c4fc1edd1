"""A step of the undo history, and what changes from one step to another."""

from dataclasses import dataclass

from fracgui.model.topics import ALL_NEW, Topic
from fracgui.project.project import Project
from fracgui.workflow.core.loading import Loaded


@dataclass(frozen=True, eq=False)
class Document:
    """One step of the undo history. It holds the loaded data too, so undo never reads a file."""

    project: Project
    loaded: Loaded


def topics_changed(before: Document, after: Document) -> Topic:
    if before.loaded.study.survey is not after.loaded.study.survey:
        return ALL_NEW
    old, new, topics = before.project, after.project, Topic(0)
    if before.loaded is not after.loaded or old.crs != new.crs:
        topics |= Topic.INPUTS | Topic.RUN | Topic.SCENE
    if old.settings != new.settings:
        topics |= Topic.RUN
    if old.method != new.method:
        topics |= Topic.RUN | Topic.METHOD
    if _on_the_map(old) != _on_the_map(new):
        topics |= Topic.SCENE
    return topics


def moves_selection(old: Project, new: Project) -> bool:
    """Whether the selected position, or the lattice of nodes under it, may differ."""
    same_size = all(
        old.settings.get(name) == new.settings.get(name) for name in ("super_cmp", "step")
    )
    return not same_size or (old.position, old.method) != (new.position, new.method)


def differs_in_qc(old: Project, new: Project) -> bool:
    """Whether the excluded traces differ, or the marks of a result that both have."""
    marked = any(each.marks != (new.result_with(each.id) or each).marks for each in old.results)
    return marked or old.excluded_traces != new.excluded_traces


def work_in(project: Project) -> Project:
    """The project without where the user is looking, which is not worth a question about saving."""
    return project.changed(position=None, current="", comparison=None)


def _on_the_map(project: Project) -> tuple[object, ...]:
    """All of a project that the map shows."""
    results = [
        (
            r.id,
            r.name,
            r.method,
            r.style,
            r.marks,
            project.horizon_of(r.settings),
            r.settings.get("base"),
        )
        for r in project.results
    ]
    return (
        results,
        project.result.id,
        project.comparison,
        project.areas,
        project.overlays,
        project.section_line,
        project.lateral,
    )
