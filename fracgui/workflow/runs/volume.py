"""A method's fit at every sample of every node, as post-stack SEG-Y cubes."""

import hashlib
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.formats.atomic import replacing
from fracgui.formats.segy_cubes import SIGNATURE, Cube, UnfinishedCubes
from fracgui.formats.segy_writer import text_of
from fracgui.inversion.status import Status
from fracgui.progress import Progress, no_progress, part_of
from fracgui.survey.grid import BinGrid
from fracgui.survey.nodes import NodeLattice
from fracgui.workflow.core.inputs import Inputs, paths_of
from fracgui.workflow.methods.common.method import Method
from fracgui.workflow.processing.occupied import spread_nodes
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_terms
from fracgui.workflow.runs.tiles import for_each_tile, traces_per_node
from fracgui.workflow.runs.volume_choices import VolumeChoices
from fracgui.workflow.runs.volume_text import cubes_of, notes_on, record_name, record_of

# Either makes a tile of up to 100 MB, which takes a fraction of a second.
_SAMPLES_READ_PER_TILE = 12_000_000
_SAMPLES_FITTED_PER_TILE = 10_000
_NODES_TRIED = 16


def write_volumes(
    method: Method[Any],
    run: Run[Any],
    inputs: Inputs,
    folder: Path,
    progress: Progress = no_progress,
    scheduler: str | None = None,
    crs: str | None = None,
    choices: VolumeChoices | None = None,
    preparing: Progress = no_progress,
) -> list[Path]:
    """Write the cubes into `folder`, with a record of `inputs` and the settings. Returns the cubes.

    Work that was stopped goes on where it was if nothing has changed: the first fraction that
    `progress` gets is then above zero. `scheduler` is the address of a Dask cluster to work on.
    `crs` names the survey's coordinate system, for the text headers and the record.
    `preparing` follows the pass that finds the field corrections, which comes first.
    """
    if method.samples is None:
        cause = "It gives one value per horizon, not one at every sample."
        raise InputError(method.title, cause, "Compute a map, or choose another method.")
    folder = Path(folder).absolute()
    find_terms(run, preparing, whole_traces=True)
    run, branch, aimed = _prepared(method, run)
    shown = method.gathers(run)
    if run.settings.reads_shear:
        _refuse_unscaled(method, run, shown.study.survey.name)
    fitted = method.samples.fit(run, np.zeros(1, np.intp), slice(None))
    target = shown.study.target_text(shown.settings) if aimed else ""
    cubes = cubes_of(method, run, fitted, notes_on(method, run, branch, target, crs))
    choices = choices or VolumeChoices()
    every, cubes = cubes, choices.among(cubes, method)
    axis = shown.study.axis
    samples = choices.samples_of(axis)
    record = record_of(method, run, inputs, cubes, branch, crs)
    record_path = folder / record_name(method)
    record["about"] |= choices.model_dump(exclude_defaults=True)
    _refuse_strangers(folder, cubes)
    _refuse_dropping(record_path, [cube for cube in every if cube not in cubes])

    most = min(_SAMPLES_READ_PER_TILE / traces_per_node(shown), _SAMPLES_FITTED_PER_TILE)
    tiles = run.lattice.tiles(max(int(most / axis.count), 1))
    key = _key(record, inputs, *map(len, tiles))
    unfinished = UnfinishedCubes(folder, key, cubes, _grid_of(run.lattice), axis.part(samples))
    with unfinished.filling():
        left = tiles[unfinished.tiles_done :]
        remaining = part_of(progress, 1 - len(left) / len(tiles), 1)
        remaining(0)
        work = partial(_fit_tile, names=[cube.name for cube in cubes], samples=samples)
        for_each_tile(work, method, run, left, unfinished.write_tile, remaining, scheduler)
    paths = unfinished.publish([*_recorded_cubes(record_path), record_path])
    with replacing(record_path) as scratch:
        scratch.write_bytes(tomli_w.dumps(record).encode("utf-8", "replace"))
    return paths


def _fit_tile(
    method: Method[Any], run: Run[Any], nodes: Ints, names: Sequence[str], samples: slice
) -> dict[str, Floats]:
    assert method.samples is not None
    values = method.samples.fit(run, nodes, samples)
    with np.errstate(over="ignore"):  # what float32 cannot hold is stored as missing
        return {name: values[name].astype(np.float32) for name in names}


def _prepared(method: Method[Any], run: Run[Any]) -> tuple[Run[Any], str, bool]:
    """The run, its branch in words, and whether it has a horizon or a time, which it may lack."""
    study, settings = run.study, run.settings
    needs_target = settings.reads_shear or getattr(settings, "branch", None) == "wells"
    if needs_target or study.horizons or settings.horizon or settings.time_ms is not None:
        return run, method.prepare(run), True
    anywhere = settings.changed(time_ms=study.axis.last_ms, shift_ms=0)
    # Every node is then treated as a click treats one that lies off the horizon.
    unpicked = replace(study, horizons={"": np.full(study.geometry.grid.size, np.nan)})
    return Run(unpicked, settings), method.prepare(Run(study, anywhere)), False


def _refuse_unscaled(method: Method[Any], run: Run[Any], name: str) -> None:
    """A wrong amplitude scale would empty every cube of contrasts, with nothing to say why."""
    status = method.kernel(run, spread_nodes(run, _NODES_TRIED)).status
    if Status.NOT_REFLECTIVITY in status and Status.OK not in status:
        cause = f"No contrast can be found: {Status.NOT_REFLECTIVITY.reason}."
        raise InputError(name, cause, "Give the amplitude of R = 1 (--shear-scale).")


def _grid_of(lattice: NodeLattice) -> BinGrid:
    """The nodes on evenly spaced lines, as loaders need, though the last may be cut short."""
    grid, firsts = lattice.grid, lattice.lines(np.zeros(1, np.intp))
    steps = grid.inlines.step * lattice.step[0], grid.crosslines.step * lattice.step[1]
    inlines, crosslines = (
        range(int(first[0]), int(first[0]) + count * step, step)
        for first, count, step in zip(firsts, lattice.shape, steps, strict=True)
    )
    return replace(lattice.cells, inlines=inlines, crosslines=crosslines)


def _key(record: dict[str, Any], inputs: Inputs, *tiling: int) -> str:
    """The record's fingerprint only samples the data, so the files' sizes and dates count too."""
    paths = [path for _, given in inputs.slots() for path in paths_of(given)]
    stamps = [(path.stat().st_size, path.stat().st_mtime_ns) for path in paths if path.exists()]
    return hashlib.sha256(ascii((record, stamps, tiling)).encode()).hexdigest()[:16]


def _refuse_strangers(folder: Path, cubes: Sequence[Cube]) -> None:
    for path in (folder / cube.file_name for cube in cubes):
        if path.exists() and SIGNATURE not in text_of(path):
            cause = "A cube would replace it, and it is not one that fracgui wrote."
            raise InputError(path, cause, "Move it, or choose another folder.")


def _refuse_dropping(record_path: Path, left_out: Sequence[Cube]) -> None:
    """A new volume replaces the whole of an earlier one, which a choice of cubes must not do."""
    names = {cube.file_name for cube in left_out}
    for path in _recorded_cubes(record_path):
        if path.name in names:
            cause = "It is not among the cubes chosen, and would go with the rest of its volume."
            raise InputError(path, cause, "Choose it too, or choose another folder.")


def _recorded_cubes(record_path: Path) -> list[Path]:
    """Those of an earlier volume, which may have had other sectors."""
    try:
        names = set(tomllib.loads(record_path.read_text("utf-8"))["about"]["missing_values"])
    except (OSError, ValueError, KeyError, TypeError):
        return []
    present = record_path.parent.glob("*.sgy")
    return [path for path in present if path.name in names and SIGNATURE in text_of(path)]
