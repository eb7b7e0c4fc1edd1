"""Keeping trace indexes in the user's cache folder. No failure here ever reaches the user."""

import hashlib
import json
import shutil
import threading
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from fracgui.folders import user_folder
from fracgui.formats.reading import Guess, Notes
from fracgui.formats.seismic.coordinates import Frame
from fracgui.formats.seismic.fields import HeaderField
from fracgui.formats.seismic.indexing import TraceIndex
from fracgui.formats.seismic.layout import SeismicFile, spread
from fracgui.formats.seismic.seismic_options import SeismicOptions
from fracgui.formats.seismic.stations import StationFields
from fracgui.survey.geometry import Geometry
from fracgui.survey.grid import BinGrid
from fracgui.version import __version__

MAX_BYTES = 4 << 30
MAX_ENTRIES = 100
_WRITTEN_AT_ONCE_BYTES = 1 << 20  # a larger entry is written while the survey is in use
_SHARE_OF_FREE_DISK = 0.25
_WRITER = "fracgui-index"
_LAYOUT = 5  # of an entry
_GEOMETRY_ARRAYS = ("offset_m", "azimuth_deg", "angle_deg", "cdp_of_bin")


def entry_for(files: Sequence[SeismicFile], options: SeismicOptions) -> Path:
    """Where the index of these files, read in this way, is kept."""
    stamps = [(str(file.path), file.mapped.size, file.mapped.modified_ns) for file in files]
    key = json.dumps([_LAYOUT, __version__, stamps, options.model_dump()], sort_keys=True)
    digest = hashlib.sha256(key.encode())
    for file in files:  # some tools edit headers and put the file's date back
        digest.update(file.mapped.bytes_at(0, 3600))
        digest.update(file.headers(spread(file.records.count, 32)).parts[0][0].tobytes())
    return user_folder("cache") / "trace-index" / f"{digest.hexdigest()[:32]}.npz"


def load(entry: Path) -> tuple[TraceIndex, Notes] | None:
    wait_for_writes()
    try:
        with entry.open("rb") as file, np.load(file) as stored:
            arrays = dict(stored)  # the archive's checksums are verified as it is read
        facts = json.loads(arrays["facts"].tobytes())
        if sorted(arrays) != facts["arrays"]:
            return None
        inlines, crosslines = (range(*lines) for lines in facts["lines"])
        origin, row_step, column_step = ((x, y) for x, y in facts["vectors"])
        crooked_xy = arrays.get("crooked_xy")
        grid = BinGrid(
            inlines, crosslines, origin, row_step, column_step, facts["unit"], crooked_xy
        )
        optional: dict[str, Any] = {name: arrays.get(name) for name in _GEOMETRY_ARRAYS}
        stations = None
        if facts["stations"]:
            frame, fields = facts["stations"]
            stations = StationFields(Frame(*frame), tuple(at and HeaderField(*at) for at in fields))
        geometry = Geometry(grid, arrays["bin_of_trace"], **optional)
        index = TraceIndex(geometry, arrays["delay_ms"], stations)
        notes = Notes([Guess(*guess) for guess in facts["guesses"]], facts["warnings"])
    except Exception:  # a damaged archive fails in many ways, and all mean "scan again"
        return None
    with suppress(OSError):
        entry.touch()
    return index, notes


def store(entry: Path, index: TraceIndex, notes: Notes) -> None:
    geometry, grid = index.geometry, index.geometry.grid
    arrays: dict[str, Any] = {name: getattr(geometry, name) for name in _GEOMETRY_ARRAYS}
    arrays.update(
        bin_of_trace=geometry.bin_of_trace, delay_ms=index.delay_ms, crooked_xy=grid.crooked_xy
    )
    arrays = {name: values for name, values in arrays.items() if values is not None}
    facts = {
        "arrays": sorted([*arrays, "facts"]),
        "lines": [(each.start, each.stop, each.step) for each in (grid.inlines, grid.crosslines)],
        "vectors": [grid.origin, grid.row_step, grid.column_step],
        "unit": grid.unit,
        "stations": astuple(index.stations) if index.stations else None,
        "guesses": [astuple(guess) for guess in notes.guesses],
        "warnings": notes.warnings,
    }
    arrays["facts"] = np.frombuffer(json.dumps(facts).encode(), np.uint8)
    size = sum(values.nbytes for values in arrays.values())
    if size <= _WRITTEN_AT_ONCE_BYTES:
        _write(entry, arrays, size)
    else:  # Python waits for it before it exits
        threading.Thread(None, _write, _WRITER, (entry, arrays, size), daemon=False).start()


def wait_for_writes() -> None:
    for thread in threading.enumerate():
        if thread.name == _WRITER and thread.is_alive():
            thread.join()


def _write(entry: Path, arrays: dict[str, Any], size: int) -> None:
    # No flush to disk, which would cost more than the scan: the checksums catch a torn entry.
    scratch = entry.with_name(f"{uuid.uuid4().hex}.npz")
    with suppress(OSError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        if size > _SHARE_OF_FREE_DISK * shutil.disk_usage(entry.parent).free:
            return
        try:
            np.savez(scratch, **arrays)
            scratch.replace(entry)
        finally:
            scratch.unlink(missing_ok=True)
        _drop_least_recent(entry)


def _drop_least_recent(newest: Path) -> None:
    """The newest stays whatever its size: the larger the survey, the longer its scan."""
    entries = [(path.stat(), path) for path in newest.parent.glob("*.npz")]
    entries.sort(key=lambda entry: (entry[1] != newest, -entry[0].st_mtime_ns))
    total = 0
    for rank, (status, path) in enumerate(entries):
        total += status.st_size
        if rank and (total > MAX_BYTES or rank >= MAX_ENTRIES):
            path.unlink(missing_ok=True)
