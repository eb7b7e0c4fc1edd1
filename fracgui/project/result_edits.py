"""Making, finding and removing results.

`mapped` holds the ids of those that have a map, or are being computed.
"""

from collections.abc import Container, Mapping, Sequence

import numpy as np

from fracgui.project.project import Project, unused_name
from fracgui.project.result import ColourRange, Result, new_id
from fracgui.workflow.core.settings import depth_defaults
from fracgui.workflow.core.study import Study

Subject = tuple[str, str | None]  # a method and a horizon

_TARGET_SETTINGS = "horizon", "time_ms", "shift_ms"
_TRACES_TO_LOOK_AT = 200


def subject_of(project: Project, result: Result) -> Subject:
    return result.method, project.horizon_of(result.settings)


def is_draft(result: Result, mapped: Container[str]) -> bool:
    """It holds no work that belongs to its method or its horizon."""
    return not (result.id in mapped or result.marks or result.name)


def redirected(
    project: Project, wanted: Project, mapped: Container[str], recent: Sequence[str] = ()
) -> Project:
    """`wanted` is `project` with its current result changed.

    A change of method or horizon leaves that result as it was, unless it is a draft. It leads to
    the most `recent` result of that method and horizon, or else to a new one.
    """
    old, new = project.result, wanted.result
    if subject_of(wanted, new) == subject_of(project, old):
        return wanted
    others = [each for each in project.results if each is not old]
    alike = [each for each in others if subject_of(wanted, each) == subject_of(wanted, new)]
    if alike:
        found = max(alike, key=lambda each: recent.index(each.id) if each.id in recent else -1)
        untouched = is_draft(old, mapped) and _choices(old) == _choices(found)
        return wanted.changed(results=tuple(others) if untouched else project.results).on(found.id)
    style = new.style.changed(low=None, high=None)
    if new.method != old.method:
        style = style.changed(layer="", colours="auto")
    if is_draft(old, mapped):
        return wanted.changed(style=style, ranges={})
    new = new.model_copy(
        update={"id": new_id(), "name": "", "marks": (), "style": style, "ranges": {}}
    )
    return wanted.changed(results=(*project.results, new)).on(new.id)


def _choices(result: Result) -> dict[str, object]:
    return {name: v for name, v in result.settings.items() if name not in _TARGET_SETTINGS}


def duplicated(project: Project) -> Project:
    """With a copy of the current result, which becomes the current one."""
    names = project.names
    name = unused_name(f"{names[project.result.id]} copy", list(names.values()))
    copy = project.result.model_copy(update={"id": new_id(), "name": name})
    at = project.results.index(project.result) + 1
    return project.changed(results=(*project.results[:at], copy, *project.results[at:])).on(copy.id)


def deleted(project: Project) -> Project:
    """Without the current result. The last one gives way to a draft with its settings."""
    gone, at = project.result, project.results.index(project.result)
    rest = tuple(each for each in project.results if each is not gone)
    rest = rest or (Result(id=new_id(), method=gone.method, settings=gone.settings),)
    comparison = (
        project.comparison if project.comparison and project.comparison.other != gone.id else None
    )
    return project.changed(results=rest, comparison=comparison).on(rest[max(at - 1, 0)].id)


def restyled(project: Project, values: Mapping[str, object], shown_layer: str) -> Project:
    """A colour range belongs to the layer that it was typed for, and comes back with it."""
    style, ranges = project.style, dict(project.result.ranges)
    if (layer := values.get("layer", shown_layer)) != shown_layer:
        if (style.low, style.high) != (None, None):
            ranges[shown_layer] = ColourRange(low=style.low, high=style.high)
        values = {**dict(ranges.pop(str(layer), ColourRange())), **values}
    return project.changed(style=style.changed(**values), ranges=ranges)


def with_targets(project: Project, study: Study, mapped: Container[str], first: str) -> Project:
    """Let go of horizons that are not loaded; with none at all, start in mid-record.

    A result that holds work stays on its own horizon, and says that this is missing. `first` is
    the horizon that was the first so far, which a result need not name.
    """

    def mend(each: Project) -> Project:
        names = each.horizon_settings()
        gone: dict[str, object] = {k: None for k, v in names.items() if v not in study.horizons}
        own = names.get("horizon", first)
        if not is_draft(each.result, mapped) and each.settings.get("time_ms") is None and own:
            gone.pop("horizon", None)
            if "horizon" not in names and own != each.horizon_of({}):
                gone["horizon"] = own
        elif not study.horizons and each.settings.get("time_ms") is None:
            axis = study.axis
            gone |= {"time_ms": axis.first_ms + axis.step_ms * (axis.count // 2), "shift_ms": None}
        return each.with_settings(gone) if gone else each

    return with_depth_defaults(project.on_each(mend), study)


def with_depth_defaults(project: Project, study: Study) -> Project:
    """For gathers in depth, lengths that the user has not set start from their defaults in ms."""
    defaults = depth_defaults(study.axis)
    if not defaults:
        return project
    return project.on_each(lambda each: each.changed(settings=defaults | each.settings))


def sized_for_a_line(project: Project, study: Study) -> Project:
    """Five bins of a 2D line seldom hold enough traces to look at, so start with more."""
    grid, fold = study.geometry.grid, study.geometry.fold
    if "super_cmp" in project.settings or min(grid.shape) > 1:
        return project
    along = int(np.clip(_TRACES_TO_LOOK_AT / fold.max(), 5, 101))
    return project.with_settings({"super_cmp": np.minimum(grid.shape, along).tolist(), "step": 5})
