"""The input files of a study and how to read them, and loading them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Self, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fracgui.arrays import Ints
from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.faults import read_faults
from fracgui.formats.horizons import read_horizon
from fracgui.formats.reading import Reading
from fracgui.formats.seismic import SeismicOptions, open_survey
from fracgui.formats.tables import TableKind, TableOptions
from fracgui.formats.velocities import read_velocity
from fracgui.formats.wells import read_wells
from fracgui.progress import Progress, no_progress
from fracgui.survey.geometry import Survey
from fracgui.survey.grid import BinGrid
from fracgui.survey.horizon import place_horizon
from fracgui.survey.positions import Positions, within
from fracgui.survey.traces import TimeAxis
from fracgui.survey.velocity import UniformVelocity
from fracgui.survey.velocity_field import place_velocity
from fracgui.workflow.study import ShearSurveys, Study

SEISMIC, VELOCITY, WELLS, FAULTS, HORIZON = "seismic", "velocity", "wells", "faults", "horizon:"
SHEAR, SHEAR_VELOCITY = "shear:", "shear_velocity"
#: Two rotated modes, or four components named by source and then receiver.
ShearVolume = Literal["fast", "slow", "xx", "xy", "yx", "yy"]
SHEAR_VOLUMES: tuple[str, ...] = get_args(ShearVolume)
#: Further slots that the window offers to fill.
SPARE_SLOTS = (*(SHEAR + name for name in SHEAR_VOLUMES), SHEAR_VELOCITY)
VELOCITY_RANGE_M_S = 100.0, 15_000.0


class Stored(BaseModel):
    """Base of what a project file holds."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class SeismicInput(Stored):
    paths: tuple[Path, ...] = Field(min_length=1)
    options: SeismicOptions = SeismicOptions()


class TableInput(Stored):
    path: Path
    options: TableOptions = TableOptions()


Input = SeismicInput | TableInput | float


class Inputs(Stored):
    """Each input has a *slot*: a field's name, or horizon:NAME, or shear:VOLUME."""

    seismic: SeismicInput
    horizons: dict[str, TableInput] = Field(default_factory=dict)
    velocity: TableInput | float | None = None  # a number is a constant in m/s
    wells: TableInput | None = None
    faults: TableInput | None = None
    shear: dict[ShearVolume, SeismicInput] = Field(default_factory=dict)
    shear_velocity: TableInput | float | None = None

    def slots(self) -> Iterator[tuple[str, Input]]:
        yield SEISMIC, self.seismic
        yield from ((SHEAR + name, given) for name, given in self.shear.items())
        yield from ((HORIZON + name, given) for name, given in self.horizons.items())
        for slot in (VELOCITY, SHEAR_VELOCITY, WELLS, FAULTS):
            if (given := getattr(self, slot)) is not None:
                yield slot, given

    def with_slot(self, slot: str, given: Input | None) -> Self:
        for prefix, table in ((HORIZON, "horizons"), (SHEAR, "shear")):
            if slot.startswith(prefix):
                named = {**getattr(self, table), slot.removeprefix(prefix): given}
                kept = {name: each for name, each in named.items() if each is not None}
                return self.model_copy(update={table: kept})
        return self.model_copy(update={slot: given})

    def with_horizon(self, given: TableInput) -> tuple[Self, str]:
        """Add a horizon, or renew the one from the same file. Also returns its name."""
        stem = given.options.horizon or given.path.stem
        name, copy = stem, 1
        while name in self.horizons and self.horizons[name].path != given.path:
            copy += 1
            name = f"{stem} ({copy})"
        return self.with_slot(HORIZON + name, given), name

    def with_paths(self, convert: Callable[[Path], Path]) -> Self:
        changed = self
        for slot, given in self.slots():
            if isinstance(given, SeismicInput):
                given = given.model_copy(update={"paths": tuple(map(convert, given.paths))})
            elif isinstance(given, TableInput):
                given = given.model_copy(update={"path": convert(given.path)})
            changed = changed.with_slot(slot, given)
        return changed


def constant_velocity(given: str | float) -> float:
    low, high = VELOCITY_RANGE_M_S
    with suppress(ValueError):
        if low <= float(given) <= high:
            return float(given)
    cause = (
        f"{given if isinstance(given, str) else format(given, 'g')} m/s is not a seismic velocity."
    )
    raise InputError("Velocity", cause, f"Give {low:g} to {high:g} m/s, or a file.")


def table_kind(slot: str) -> TableKind | None:
    """What a slot's file is read as; None for seismic."""
    kinds: tuple[TableKind, ...] = "horizon", "velocity", "wells", "faults"
    return next((kind for kind in kinds if kind in slot.partition(":")[0]), None)


def slot_title(slot: str) -> str:
    kind, _, name = slot.partition(":")
    return f"{kind.replace('_', ' ').capitalize()} {name}".strip()


def paths_of(given: Input) -> tuple[Path, ...]:
    if isinstance(given, SeismicInput):
        return given.paths
    return (given.path,) if isinstance(given, TableInput) else ()


def with_option(options: Any, key: str, value: object) -> Any:
    """Reading options with one changed. A key such as columns.time reaches into a table."""
    model, values = type(options), options.model_dump(exclude_defaults=True)
    name, _, entry = key.partition(".")
    if name not in model.model_fields:
        remedy = f"The options are {', '.join(model.model_fields)}."
        raise InputError(f"Reading option {key}", "There is no such option.", remedy)
    if entry and not isinstance(getattr(options, name), dict):
        raise InputError(f"Reading option {key}", "It has no parts.", f"Write {name} alone.")
    values[name] = {**values.get(name, {}), entry: value} if entry else value
    try:
        return model.model_validate(values)
    except ValidationError as error:
        message = error.errors()[0]["msg"].removeprefix("Value error, ").replace("Input", "it")
        cause, remedy = f"{value!r} will not do: {message}.", model.model_fields[name].description
        raise InputError(f"Reading option {key}", cause, remedy or "") from None


class SlotError(InputError):
    """One input could not be loaded. `error` is the reader's own, which may ask a question."""

    def __init__(self, slot: str, error: InputError) -> None:
        super().__init__(error.source, error.cause, error.remedy)
        self.args = (slot, error)
        self.slot = slot
        self.error = error


def question_of(error: InputError) -> tuple[str, str] | None:
    """The key of `read` that would settle the error, and its values as a|b; None if none would."""
    prefix = ""
    if isinstance(error, SlotError):
        if error.slot != SEISMIC:
            prefix = f"{error.slot.removeprefix(HORIZON).removeprefix(SHEAR)}."
        error = error.error
    if not isinstance(error, AmbiguousInputError):
        return None
    if error.option == "header_bytes":
        return f"{prefix}header_bytes.FIELD", "BYTE:TYPE"
    return prefix + error.option, "|".join(error.choices[:12]) or "VALUE"


@dataclass(frozen=True, eq=False)
class Loaded:
    inputs: Inputs
    study: Study
    readings: Mapping[str, Reading[Any]]  # by slot: the guesses and warnings
    stamps: Mapping[str, object]  # by slot: what tells whether its files have changed


def load_inputs(
    inputs: Inputs, progress: Progress = no_progress, previous: Loaded | None = None
) -> Loaded:
    """Read every input, or take it from `previous` if it and its files are the same there."""
    stamps = {slot: tuple(map(_stamp, paths_of(given))) for slot, given in inputs.slots()}
    before: dict[str, Input] = {}
    if previous is not None:
        before = {s: g for s, g in previous.inputs.slots() if previous.stamps[s] == stamps.get(s)}
    if before.get(SEISMIC) != inputs.seismic:
        before = {}
    if previous is not None and previous.inputs.shear != inputs.shear:  # other times are recorded
        before = {s: given for s, given in before.items() if isinstance(given, SeismicInput)}
    readings: dict[str, Reading[Any]] = {}
    for slot, given in inputs.slots():
        try:
            if previous is not None and before.get(slot) == given:
                readings[slot] = previous.readings[slot]
            elif isinstance(given, SeismicInput):
                readings[slot] = _open_gathers(given, progress)
                if slot != SEISMIC:
                    readings[slot] = _on_grid(readings[slot], readings[SEISMIC].value.geometry.grid)
            else:
                shear = [readings[SHEAR + name].value for name in inputs.shear]
                readings[slot] = _read_beside(readings[SEISMIC].value, shear, slot, given)
        except InputError as error:
            raise SlotError(slot, error) from error
    values = {slot: reading.value for slot, reading in readings.items()}
    study = Study(
        survey=values[SEISMIC],
        horizons={name: values[HORIZON + name] for name in inputs.horizons},
        velocity=values.get(VELOCITY),
        wells=values.get(WELLS, ()),
        faults=values.get(FAULTS, ()),
        shear=ShearSurveys(
            {name: values[SHEAR + name] for name in inputs.shear}, values.get(SHEAR_VELOCITY)
        ),
    )
    return Loaded(inputs, study, readings, stamps)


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


def _on_grid(reading: Reading[Survey], grid: BinGrid) -> Reading[Survey]:
    """The survey with each of its bins moved into the bin of `grid` that holds its centre."""
    survey, own = reading.value, reading.value.geometry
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
    warnings = [f"Only {share:.0%} of its traces lie within the main survey."] * bool(share < 0.9)
    return Reading(
        replace(survey, geometry=geometry), reading.guesses, (*reading.warnings, *warnings)
    )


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
    return TimeAxis(first_ms, step_ms, round((last_ms - first_ms) / step_ms) + 1)


def _read_beside(
    survey: Survey, shear: list[Survey], slot: str, given: TableInput | float
) -> Reading[Any]:
    if slot == SHEAR_VELOCITY and shear:
        survey = shear[0]
    axis, grid = survey.traces.axis, survey.geometry.grid
    if not isinstance(given, TableInput):
        return Reading(UniformVelocity.constant(constant_velocity(given), axis.last_ms))

    path, source = given.path, str(given.path)
    if slot == WELLS:
        wells = read_wells(path, given.options)
        return _warn_if_elsewhere(wells, survey, [(well.x, well.y) for well in wells.value])
    if slot == FAULTS:
        faults = read_faults(path, given.options)
        return _warn_if_elsewhere(faults, survey, [xy for f in faults.value for xy in f.xy])
    if slot in (VELOCITY, SHEAR_VELOCITY):
        functions = read_velocity(path, given.options)
        field, warnings = place_velocity(functions.value, survey.geometry, axis, source)
        return Reading(field, functions.guesses, (*functions.warnings, *warnings))
    picks = read_horizon(path, given.options)
    axis = _spanning([each.traces.axis for each in (survey, *shear)])  # it may be in shear time
    times, warnings = place_horizon(picks.value, grid, axis, source, survey.geometry.cdp_of_bin)
    return Reading(times, picks.guesses, (*picks.warnings, *warnings))


def _warn_if_elsewhere(reading: Reading[Any], survey: Survey, points: list[Any]) -> Reading[Any]:
    grid = survey.geometry.grid
    if not points:
        return reading
    x, y = zip(*points, strict=True)
    (west, south), (east, north) = grid.bin_xy.min(axis=0), grid.bin_xy.max(axis=0)
    margin = max(east - west, north - south, *map(abs, grid.column_step))
    apart = min(x) - east, west - max(x), min(y) - north, south - max(y)
    if max(apart) <= margin:
        return reading
    own, surveyed = (Positions(xy).ranges() for xy in (np.array(points), grid.bin_xy))
    warning = (
        f"It lies at {own}, far from the survey at {surveyed}. "
        "Check the coordinate system and its unit."
    )
    return replace(reading, warnings=(*reading.warnings, warning))
