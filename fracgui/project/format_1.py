"""Projects of format 1, which had one set of settings and marks, and one saved map per method.

Nothing is written here. Each result takes the name of its old map's file as its id, so the maps
are read where they lie.
"""

from pathlib import Path
from typing import Any

from fracgui.project.map_store import FORMAT_1_IDS, KEPT, map_path, recipe_of
from fracgui.project.project import Project
from fracgui.project.result import Result
from fracgui.workflow.core.fields import field_specs
from fracgui.workflow.core.settings import NO_CORRECTIONS, PickSettings
from fracgui.workflow.methods.table import METHODS

# The textbook flow stays as it was, without the field corrections that came after it.
_OFF_IN_CLASSIC = ("edit_traces", "flatten", "align", "curvature", "field_noise")
# A record names every setting that there was, so those that came later are switched off.
_ADDED_SINCE = NO_CORRECTIONS | {"layer_stripping": False, "use_layer": False}


def as_single_result(document: dict[str, Any], is_record: bool) -> dict[str, Any]:
    """The entries of format 1, as format 2 writes those of a single result."""
    document = document | {"from_format_1": True}
    if isinstance(settings := document.get("settings"), dict):
        if is_record:
            document["settings"] = _ADDED_SINCE | settings
        elif not any(settings.get(name, True) for name in _OFF_IN_CLASSIC):
            document["settings"] = NO_CORRECTIONS | settings
    if corners := document.pop("area", None):
        document["areas"] = [{"name": "Area 1", "corners": corners}]
    if isinstance(style := document.get("style"), dict):
        document["style"] = {name: value for name, value in style.items() if name != "compare"}
        if style.get("compare"):
            document["comparison"] = {"other": KEPT, "mode": "difference"}
    return document


def with_saved_maps(project: Project, path: Path) -> Project:
    """Add a result for each saved map, with the settings that made it and with all the marks."""
    current, others = project.result, []
    look = current.style.changed(layer="", colours="auto", low=None, high=None)
    for name in (name for name in FORMAT_1_IDS if map_path(path, name).exists()):
        # A map that cannot be read keeps its result, and says why when it is loaded.
        method, made_with = recipe_of(map_path(path, name)) or (name, None)
        settings = {} if method not in METHODS else current.settings
        if made_with is not None:
            settings = _merged(current.settings, made_with)
        same_target = project.horizon_of(settings) == project.horizon_of(current.settings)
        if name == current.method and same_target:
            current = current.model_copy(update={"id": name})
            continue
        other = Result(
            id=name,
            name="Kept for comparison" if name == KEPT else "",
            method=method if method in METHODS else current.method,
            settings=settings,
            style=look,
            marks=current.marks,
        )
        others.append(other)
    compared = project.comparison if any(each.id == KEPT for each in others) else None
    return project.changed(results=(current, *others), comparison=compared)


def _merged(shared: dict[str, Any], made_with: PickSettings) -> dict[str, Any]:
    """Defaults are left out, since those of one method must not pass on to another."""
    specs = field_specs(type(made_with))
    own = {name: value for name, value in made_with if value != specs[name].default}
    return {name: value for name, value in shared.items() if name not in specs} | own
