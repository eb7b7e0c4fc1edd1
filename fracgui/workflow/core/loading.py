"""Reading a study's input files, and placing each on the survey."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fracgui.arrays import Ints
from fracgui.errors import InputError
from fracgui.formats.faults import read_faults
from fracgui.formats.horizons import read_horizon
from fracgui.formats.map_frame import CONVERTED, MapFrame
from fracgui.formats.reading import Reading, within_memory
from fracgui.formats.seismic import open_survey
from fracgui.formats.tables.source import Source
from fracgui.formats.velocities import read_velocity
from fracgui.formats.wells import merge_wells, read_well_file
from fracgui.progress import Progress, no_progress
from fracgui.survey.geometry import Survey
from fracgui.survey.grid import BinGrid
from fracgui.survey.horizon import place_horizon
from fracgui.survey.positions import Positions, within
from fracgui.survey.traces import TimeAxis
from fracgui.survey.velocity_field import constant_field, place_velocity
from fracgui.survey.wells import Well
from fracgui.workflow.core.inputs import (
    FAULTS,
    HORIZON,
    SEISMIC,
    SHEAR,
    SHEAR_VELOCITY,
    VELOCITY,
    Input,
    Inputs,
    SeismicInput,
    SlotError,
    TableInput,
    constant_velocity,
    paths_of,
    table_kind,
)
from fracgui.workflow.core.study import ShearSurveys, Study
from fracgui.workflow.core.term_store import TermStore


@dataclass(frozen=True, eq=False)
class Loaded:
    inputs: Inputs
    study: Study
    readings: Mapping[str, Reading[Any]]  # by slot: the guesses and warnings
    stamps: Mapping[str, object]  # by slot: what tells whether its files have changed
    crs: str | None = None

    @property
    def depends_on_crs(self) -> bool:
        """Whether another coordinate system would move a position or turn an azimuth."""
        tables = [given for _, given in self.inputs.slots() if isinstance(given, TableInput)]
        readings = self.readings.values()
        return (
            any(given.options.north == "true" for given in tables)
            or any((g.option, g.value) == ("north", "true") for r in readings for g in r.guesses)
            or any(warning.startswith(CONVERTED) for r in readings for warning in r.warnings)
        )


def load_inputs(
    inputs: Inputs,
    progress: Progress = no_progress,
    previous: Loaded | None = None,
    crs: str | None = None,
) -> Loaded:
    """Read every input, or take it from `previous` if it and its files are the same there."""
    stamps = {slot: tuple(map(_stamp, paths_of(given))) for slot, given in inputs.slots()}
    before: dict[str, Input] = {}
    if previous is not None:
        before = {s: g for s, g in previous.inputs.slots() if previous.stamps[s] == stamps.get(s)}
    if before.get(SEISMIC) != inputs.seismic:
        before = {}
    # Other shear surveys record other times, and another coordinate system moves positions.
    if previous is not None and (previous.inputs.shear, previous.crs) != (inputs.shear, crs):
        before = {s: given for s, given in before.items() if isinstance(given, SeismicInput)}
    readings: dict[str, Reading[Any]] = {}
    for slot, given in inputs.slots():
        try:
            if previous is not None and before.get(slot) == given:
                readings[slot] = previous.readings[slot]
            elif isinstance(given, SeismicInput):
                readings[slot] = _open_gathers(given, progress)
                if slot != SEISMIC:
                    readings[slot] = _on_grid(readings[slot], readings[SEISMIC].value)
            else:
                shear = [readings[SHEAR + name].value for name in inputs.shear]
                with within_memory(given.path if isinstance(given, TableInput) else slot):
                    readings[slot] = _read_and_place(
                        readings[SEISMIC].value, shear, slot, given, crs
                    )
        except InputError as error:
            raise SlotError(slot, error) from error
    wells = _merge_well_files(
        inputs, readings, MapFrame(readings[SEISMIC].value.geometry.grid, crs)
    )
    values = {slot: reading.value for slot, reading in readings.items()}
    study = Study(
        survey=values[SEISMIC],
        horizons={name: values[HORIZON + name] for name in inputs.horizons},
        velocity=values.get(VELOCITY),
        wells=wells,
        faults=values.get(FAULTS, ()),
        shear=ShearSurveys(
            {name: values[SHEAR + name] for name in inputs.shear}, values.get(SHEAR_VELOCITY)
        ),
    )
    if previous is not None and _terms_hold(previous.study, study):
        study = replace(study, terms=TermStore(previous.study.terms.known()))
    return Loaded(inputs, study, readings, stamps, crs)


def _terms_hold(before: Study, after: Study) -> bool:
    """Wells and further horizons change no correction term, which takes a whole pass to find."""
    names = list(before.horizons)
    return (
        before.survey is after.survey
        and before.velocity is after.velocity
        and before.faults is after.faults
        and names == list(after.horizons)[: len(names)]
        and all(before.horizons[name] is after.horizons[name] for name in names)
    )


def _merge_well_files(
    inputs: Inputs, readings: dict[str, Reading[Any]], frame: MapFrame
) -> tuple[Well, ...]:
    """The wells of all files together. The guesses and warnings of the merge join `readings`.

    A well file's reading has as its value the reading of that file alone, so that a later load can
    reuse it without the notes of this merge.
    """
    sources = {
        slot: Source(given.path, given.options, frame)
        for slot, given in inputs.slots()
        if table_kind(slot) == "wells" and isinstance(given, TableInput)
    }
    wells = merge_wells([(s, readings[slot].value.value) for slot, s in sources.items()], frame)
    for slot, source in sources.items():
        alone = readings[slot].value
        guesses, warnings = (*alone.guesses, *source.guesses), (*alone.warnings, *source.warnings)
        if (merged := Reading(alone, guesses, warnings)) != readings[slot]:
            readings[slot] = merged
    return wells


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        state = path.stat()
    except OSError:  # its reader says why
        return None
    return state.st_size, state.st_mtime_ns


def _open_gathers(given: SeismicInput, progress: Progress) -> Reading[Survey]:
    reading = open_survey(given.paths, given.options, progress)
    geometry = reading.value.geometry
    if geometry.offset_m is None and geometry.angle_deg is None:
        raise InputError(
            given.paths[0],
            "Its traces have neither offsets nor angles, so it seems to be stacked.",
            "Open pre-stack gathers, or several sector or angle stacks together with the angle "
            "of each. If it does hold gathers, give the byte positions of their coordinates.",
        )
    return reading


def _on_grid(reading: Reading[Survey], main: Survey) -> Reading[Survey]:
    """The survey with each of its bins moved into the main survey's bin that holds its centre."""
    survey, own, grid = reading.value, reading.value.geometry, main.geometry.grid
    if (unit := survey.traces.axis.unit) != main.traces.axis.unit:
        cause = f"It is sampled in {unit}, and the main survey in {main.traces.axis.unit}."
        raise InputError(survey.name, cause, "Export both in one domain and unit.")
    moved = _bins_in(grid, own.grid)
    share = own.fold[moved >= 0].sum() / own.fold.sum()
    if not share:
        cause = "None of its traces lies within the main survey."
        raise InputError(survey.name, cause, "Check its coordinates, their unit and its lines.")
    cdp_of_bin = None
    if own.cdp_of_bin is not None:
        cdp_of_bin = np.full(grid.size, -1)
        cdp_of_bin[moved[moved >= 0]] = own.cdp_of_bin[moved >= 0]
    bin_of_trace = np.append(moved, -1)[own.bin_of_trace]
    geometry = replace(own, grid=grid, bin_of_trace=bin_of_trace, cdp_of_bin=cdp_of_bin)
    warnings = reading.warnings
    if share < 0.9:
        warnings += (f"Only {share:.0%} of its traces lie within the main survey.",)
    return Reading(replace(survey, geometry=geometry), reading.guesses, warnings)


def _bins_in(grid: BinGrid, other: BinGrid) -> Ints:
    """The bin of `grid` for each of the other's, or -1. Without coordinates, lines must match."""
    if "bin" in (grid.unit, other.unit):
        cells = grid.cells_of_lines(np.column_stack(other.line_numbers(np.arange(other.size))))
    elif grid.crooked_xy is None:
        cells = np.column_stack(grid.row_column(*other.bin_xy.T))
    else:
        return np.array([-1 if (at := grid.bin_at(*xy)) is None else at for xy in other.bin_xy])
    nearest = np.rint(cells)
    return np.where(within(nearest, grid), nearest @ [grid.shape[1], 1], -1).astype(np.intp)


def _spanning(axes: list[TimeAxis]) -> TimeAxis:
    first_ms, step_ms = min(axis.first_ms for axis in axes), axes[0].step_ms
    last_ms = max(axis.last_ms for axis in axes)
    return TimeAxis(first_ms, step_ms, round((last_ms - first_ms) / step_ms) + 1, axes[0].unit)


def _read_and_place(
    survey: Survey, shear: list[Survey], slot: str, given: TableInput | float, crs: str | None
) -> Reading[Any]:
    if slot == SHEAR_VELOCITY and shear:
        survey = shear[0]
    axis, grid = survey.traces.axis, survey.geometry.grid
    if not isinstance(given, TableInput):
        return Reading(constant_field(constant_velocity(given), axis))

    path, source, frame = given.path, str(given.path), MapFrame(grid, crs)
    if table_kind(slot) == "wells":
        records = read_well_file(path, given.options, frame)
        heads = [record.head_xy for record in records.value if record.head_xy]
        alone = _warn_if_elsewhere(records, grid, heads)
        return Reading(alone, alone.guesses, alone.warnings)
    if slot == FAULTS:
        faults = read_faults(path, given.options, frame)
        return _warn_if_elsewhere(faults, grid, [xy for f in faults.value for xy in f.xy])
    if slot in (VELOCITY, SHEAR_VELOCITY):
        functions = read_velocity(path, given.options, frame)
        field, warnings = place_velocity(functions.value, survey.geometry, axis, source)
        return Reading(field, functions.guesses, (*functions.warnings, *warnings))
    picks = read_horizon(path, given.options, axis.unit, frame)
    axis = _spanning([each.traces.axis for each in (survey, *shear)])  # it may be in shear time
    times, warnings = place_horizon(picks.value, grid, axis, source, survey.geometry.cdp_of_bin)
    return Reading(times, picks.guesses, (*picks.warnings, *warnings))


def _warn_if_elsewhere(reading: Reading[Any], grid: BinGrid, points: list[Any]) -> Reading[Any]:
    if not points or MapFrame(grid).is_near(np.array(points)):
        return reading
    own, surveyed = (Positions(xy).ranges() for xy in (np.array(points), grid.bin_xy))
    warning = (
        f"It lies at {own}, far from the survey at {surveyed}. "
        "Check the coordinate system and its unit."
    )
    return replace(reading, warnings=(*reading.warnings, warning))
