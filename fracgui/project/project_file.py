"""A project as one TOML file."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from fracgui.errors import InputError
from fracgui.formats.atomic import replacing
from fracgui.project.format_1 import as_single_result, with_saved_maps
from fracgui.project.project import Project
from fracgui.version import __version__
from fracgui.workflow.core.inputs import Stored
from fracgui.workflow.methods.table import METHODS

FORMAT = 2
SUFFIX = ".fracgui"
#: The record beside an export is a project too.
SUFFIXES = (SUFFIX, ".toml")

_MAX_BYTES = 200 * 2**20


def is_project(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def save_project(project: Project, path: Path, about: Mapping[str, Any] | None = None) -> None:
    """`about` holds facts that loading passes over."""
    _write(_as_document(project, path.absolute().parent), path, about)


def save_record(project: Project, path: Path, about: Mapping[str, Any], folder: Path) -> None:
    """The current result alone, with its entries at the top. The file will be moved to `folder`."""
    name = project.names[project.result.id]
    alone = project.changed(
        results=(project.result,),
        current="",
        comparison=None,
        report=project.report.changed(results=()),
    )
    document = _as_document(alone.changed(name=name), folder)
    (result,) = document.pop("results")
    del result["id"]
    _write(document | result, path, about)


def _as_document(project: Project, folder: Path) -> dict[str, Any]:
    relative = project.with_paths(lambda path: _relative(path, folder))
    document = {"format": FORMAT, **_dumped(relative)}
    document["results"] = [
        {"id": each.id, "method": each.method, **_dumped(each)} for each in project.results
    ]
    return document


def _dumped(part: Stored) -> dict[str, Any]:
    return part.model_dump(mode="json", exclude_defaults=True, exclude_none=True)


def _write(document: dict[str, Any], path: Path, about: Mapping[str, Any] | None) -> None:
    document["about"] = {"fracgui": __version__, **(about or {})}
    for table in (document["inputs"], document.get("report", {}), *document.get("overlays", ())):
        _forward_slashes(table)
    with replacing(path) as scratch:
        # A file name that is not valid Unicode cannot be TOML: it shows as a file to relink.
        scratch.write_bytes(tomli_w.dumps(document).encode("utf-8", "replace"))


def _relative(path: Path, folder: Path) -> Path:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        return path.absolute()


def _forward_slashes(table: dict[str, Any]) -> None:
    for key, value in table.items():
        if isinstance(value, dict):
            _forward_slashes(value)
        elif key in ("path", "logo"):
            table[key] = Path(value).as_posix()
        elif key == "paths":
            table[key] = [Path(each).as_posix() for each in value]


def load_project(path: Path) -> Project:
    return load_project_and_about(path)[0]


def load_project_and_about(path: Path) -> tuple[Project, dict[str, Any]]:
    document = _read_toml(path)
    version, about = document.pop("format", None), document.pop("about", {})
    if not isinstance(version, int) or version < 1:
        cause = "It is not a fracgui project: it has no format number."
        raise InputError(path, cause, f"Open a {SUFFIX} file or a SEG-Y file.")
    if version > FORMAT:
        cause = f"It has format {version}, and fracgui {__version__} reads up to format {FORMAT}."
        raise InputError(path, cause, "Upgrade fracgui. The file has not been changed.")
    remedy = "Mend that entry in a text editor, or upgrade fracgui if a newer one wrote it."
    about = about if isinstance(about, dict) else {}
    if version == 1:
        document = as_single_result(document, is_record="data_fingerprint" in about)
    try:
        project = _checked(Project.model_validate(document))
    except ValidationError as error:
        problem = error.errors()[0]
        place = problem["loc"]
        if "results" in place and "results" not in document:  # its entries stand at the top
            place = place[2:]
        cause = f"Its entry {'.'.join(map(str, place))} is wrong: {problem['msg']}."
        raise InputError(path, cause, remedy) from None
    except InputError as error:
        raise InputError(path, f"{error.source}: {error.cause}", remedy) from None
    except ValueError as error:
        raise InputError(path, str(error), remedy) from None
    if version == 1:
        project = with_saved_maps(project, path)
    folder = path.resolve().parent
    project = project.with_paths(lambda given: Path(os.path.normpath(folder / given)))
    return project, about


def _checked(project: Project) -> Project:
    known = {name for method in METHODS.values() for name in method.settings.model_fields}
    ids = [result.id for result in project.results]
    if len(set(ids)) < len(ids):
        raise ValueError("Two of its results have the same id.")
    for result in project.results:
        if result.method not in METHODS:
            raise ValueError(f"There is no method called {result.method!r}.")
        if unknown := sorted(set(result.settings) - known):
            raise ValueError(f"There is no setting called {unknown[0]!r}.")
    return project.on_each(lambda each: each.with_settings({}))


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(path, "It is far too large for a project.", "Check the file's name.")
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        cause = f"It cannot be read ({error.strerror})."
        raise InputError(path, cause, "Check the path and your access to it.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        cause = f"It is not a readable project ({error})."
        raise InputError(path, cause, "Mend it in a text editor, saving it as UTF-8.") from None
