"""The survey's surface-consistent gains and statics, from the reflections above the target."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import alignment
from fracgui.dsp.short_wavelengths import without_excess_trend
from fracgui.dsp.surface_consistent import PilotMatch, StationModel, match_pilots
from fracgui.progress import Progress, no_progress, part_of
from fracgui.survey.geometry import Survey
from fracgui.survey.ray_corrections import AZIMUTHAL_TERMS, MOVEOUT_TERMS
from fracgui.survey.traces import in_samples
from fracgui.threads import in_parallel
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.corrections.patches import (
    LARGEST_SHIFT_MS,
    Datum,
    PatchTraces,
    Tiling,
    block_of_traces,
)

#: Above the datum. It stops short of the target's wavelet, whose azimuthal signal must not get in.
WINDOW_MS = 500.0, 60.0
_WINDOW_PARTS = 4  # each has its own moveout, which grows several times over towards the top
_MAX_ANGLE_DEG = 42.0  # at the target: a little beyond what is fitted
_LARGEST_STATIC_MS = 16.0
_TRACES_PER_TILE = 20_000
_PROBED_TILES = 3
_MOST_TRACES = 6_000_000  # about 1 GB of measurements; a larger survey is thinned to this
# An imprint counts if it is this many standard errors from none, and large enough to matter.
_CLEAR_SIGMAS = 5.0
_LEAST_LOG_GAIN_SD, _LEAST_STATIC_SD_MS = 0.03, 0.4
_CLEAR_PATTERN = 2.0  # times what the stations alone could make of an azimuthal pattern
_CLEAR_MOVEOUT_MS = 1.0  # RMS and azimuthal: an NMO ellipse of 1 to 2% gives about this
_LONG_WAVELENGTH_M = 300.0  # σ of a smoothing that spans a few lines of stations. A judgement
_HALF_RANGE_M = 1 << 29  # positions are packed into one integer, to the metre


@dataclass(frozen=True, eq=False)
class StationTerms:
    """What each source and receiver does to its traces. Arrays are (stations,)."""

    keys: Ints  # sorted; see `station_keys`
    log_gain: Floats
    static_ms: Floats  # positive if late
    noise_power: float = 0.0  # 1 if noise is free of the gain, so that weak traces are the noisiest
    #: 1σ of the cos2φ and sin2φ terms of the log gain that is left, per unit of sin²θ.
    azimuthal_error: float = 0.0
    #: The same of the statics that are left, in ms per m² of offset.
    moveout_error: float = 0.0

    def of_traces(self, survey: Survey, traces: Ints) -> tuple[Floats, Floats]:
        """(traces,) the log gain and the static of each: its source's plus its receiver's."""
        return self.of_keys(station_keys(survey, traces))

    def of_keys(self, keys: Ints) -> tuple[Floats, Floats]:
        """As `of_traces`, for (2, traces) keys. A station that was not measured has no terms."""
        place = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        known = self.keys[place] == keys
        return (self.log_gain[place] * known).sum(axis=0), (self.static_ms[place] * known).sum(
            axis=0
        )

    def weight(self, log_gain: Floats) -> Floats:
        """The inverse variance of traces that have been divided by their gains."""
        return np.asarray(np.exp(2 * self.noise_power * log_gain))

    @property
    def is_receiver(self) -> Bools:
        """The other stations are sources."""
        return np.asarray(self.keys >> 60 == 1)

    @property
    def xy_m(self) -> Floats:
        """(stations, 2) map positions, in metres."""
        return np.asarray(
            np.column_stack([self.keys >> 30, self.keys]) % (1 << 30) - float(_HALF_RANGE_M)
        )


def station_keys(survey: Survey, traces: Ints) -> Ints:
    """(2, traces) a number for each trace's source, and one for its receiver."""
    positions = np.array(survey.station_xy(traces), float)
    xy_m = np.nan_to_num(positions * survey.geometry.grid.metres_per_unit)
    whole = (
        np.rint(np.clip(xy_m, 1 - _HALF_RANGE_M, _HALF_RANGE_M - 1)).astype(np.int64)
        + _HALF_RANGE_M
    )
    return np.asarray(np.array([[0], [1 << 60]]) + (whole[..., 0] << 30) + whole[..., 1])


@dataclass(frozen=True, eq=False)
class _Tile:
    """The traces of one tile against their pilots."""

    keys: Ints  # (2, traces)
    pilot: Ints
    offset_m: Floats
    azimuthal: Floats  # (traces, 6)
    sin2: Floats  # at the target
    half: Bools
    match: PilotMatch
    moveout: Floats  # (parts, 8) which is taken off before matching
    moveout_rms_ms: float  # in the deepest part


def find_station_terms(
    study: Study, datum: Datum, below: float, progress: Progress = no_progress
) -> StationTerms | None:
    """The terms for a target `below` the datum, or None if a few tiles show no imprint.

    Traces are matched to their pilots three times, each time with the terms so far taken off.
    """
    tiling = Tiling(study, block_of_traces(study, _TRACES_PER_TILE))
    most = _MOST_TRACES / tiling.count
    measure = partial(_measure_tile, study, datum, below, tiling, most)
    occupied = tiling.occupied()
    probed = np.random.default_rng(0).permutation(occupied)[:_PROBED_TILES].tolist()
    tiles = dict(zip(probed, in_parallel(measure, probed, part_of(progress, 0, 0.1)), strict=True))
    variances = _imprint([tile for tile in tiles.values() if tile], study.axis.step_ms)
    if not variances.any():
        return None

    def measure_again(terms: StationTerms | None, last: bool, tile: int) -> _Tile | None:
        before = tiles.get(tile)
        return before if before and terms is None else measure(tile, terms, before, last)

    terms = None
    for index, last in enumerate((False, False, True)):
        stage = part_of(progress, 0.1 + 0.3 * index, 0.4 + 0.3 * index)
        measured = in_parallel(partial(measure_again, terms, last), occupied, stage)
        tiles.update(zip(occupied, measured, strict=True))
        terms = _solve(
            [tile for tile in measured if tile], terms, variances, study.axis.step_ms, last
        )
    return terms


def _measure_tile(
    study: Study, datum: Datum, below: float, tiling: Tiling, most_traces: float, tile: int,
    terms: StationTerms | None = None, before: _Tile | None = None, nearly_right: bool = False,
) -> _Tile | None:  # fmt: skip
    axis, (patches, half) = study.axis, tiling.patches_of(tile, most_traces)
    traces = PatchTraces.select(study, datum, tiling.patches, patches, below, _MAX_ANGLE_DEG)
    if not len(traces.rows):
        return None
    keys = (
        before.keys if before else station_keys(study.survey, traces.selection.trace[traces.rows])
    )
    log_gain, static_ms = np.zeros(keys.shape) if terms is None else terms.of_keys(keys)
    top, bottom = (in_samples(length, axis) for length in WINDOW_MS)
    half_part = (top - bottom) // _WINDOW_PARTS // 2
    firsts = [-bottom - (2 * half_part + 1) * part for part in range(_WINDOW_PARTS, 0, -1)]
    moveout_terms = traces.moveout_terms(axis)
    moveout = (
        before.moveout
        if before
        else np.array(
            [_overburden_moveout(study, datum, traces, moveout_terms, f, half_part) for f in firsts]
        )
    )
    shifts_ms = static_ms + np.clip(moveout @ moveout_terms.T, -LARGEST_SHIFT_MS, LARGEST_SHIFT_MS)
    parts = [
        traces.read(study, datum, first, 2 * half_part + 1, shift_ms, np.exp(-log_gain))
        for first, shift_ms in zip(firsts, shifts_ms, strict=True)
    ]
    samples, missing = (np.hstack(each) for each in zip(*parts, strict=True))
    missing[~traces.sound(samples, missing)] = True
    rings = int(traces.ring.max()) + 1
    pilot = traces.patch * rings + traces.ring
    search = 0 if nearly_right else in_samples(_LARGEST_STATIC_MS, axis) + 1
    match = match_pilots(samples, missing, pilot, len(patches) * rings, search)
    sin2 = np.sin(np.radians(traces.selection.angle_deg[traces.rows])) ** 2
    azimuthal = ratio(moveout_terms, np.abs(moveout_terms).max(axis=0))[:, AZIMUTHAL_TERMS]
    return _Tile(
        keys,
        pilot,
        traces.offset_m,
        azimuthal.astype(np.float32),
        sin2,
        half[traces.patch],
        match,
        moveout,
        float(np.std(moveout_terms @ moveout[-1])),
    )


def _overburden_moveout(
    study: Study, datum: Datum, traces: PatchTraces, terms: Floats, first: int, half: int
) -> Floats:
    """The azimuthal terms of Q in one part of the window. Left in, they would blur the pilots."""
    axis = study.axis
    limit = in_samples(LARGEST_SHIFT_MS, axis) + alignment.MARGIN
    first -= limit
    samples, missing = traces.read(
        study, datum, first, 2 * (half + limit) + 1, np.zeros(len(terms))
    )
    weight = traces.sound(samples, missing).astype(float)
    moveout = np.zeros(MOVEOUT_TERMS)
    found = traces.pooled_moveout(samples, weight, terms, np.zeros(len(terms), np.intp), half)[0]
    moveout[AZIMUTHAL_TERMS] = found[AZIMUTHAL_TERMS] * axis.step_ms
    return moveout


def _model(tiles: list[_Tile]) -> tuple[StationModel, PilotMatch, Ints, Ints]:
    """The tiles as one problem: also their matches, the stations' keys, and each trace's two."""
    keys, stations = np.unique(np.hstack([tile.keys for tile in tiles]), return_inverse=True)
    stations = stations.reshape(2, -1)
    match = PilotMatch(
        *(np.concatenate([getattr(t.match, f.name) for t in tiles]) for f in fields(PilotMatch))
    )
    first_pilot = np.cumsum([0, *(tile.pilot.max() + 1 for tile in tiles)])
    model = StationModel(
        stations,
        np.concatenate(
            [tile.pilot + first for tile, first in zip(tiles, first_pilot, strict=False)]
        ),
        np.concatenate([tile.offset_m for tile in tiles]),
        np.repeat(np.arange(len(tiles)), [len(tile.pilot) for tile in tiles]),
        np.concatenate([tile.azimuthal for tile in tiles]),
        match.weight,
    )
    return model, match, keys, stations


def _imprint(tiles: list[_Tile], step_ms: float) -> Floats:
    """(2, 2) the variance of log gain, then of static in ms², for sources and for receivers."""
    variances = np.zeros((2, 2))
    if any(tile.match.weight.any() for tile in tiles):
        model, match, _, _ = _model(tiles)
        half = np.concatenate([tile.half for tile in tiles])
        kinds = (match.log_gain, _LEAST_LOG_GAIN_SD), (match.delay * step_ms, _LEAST_STATIC_SD_MS)
        for kind, (values, least_sd) in enumerate(kinds):
            variance, sigmas = model.station_variance(values, half)
            variances[kind] = variance * ((sigmas > _CLEAR_SIGMAS) & (variance > least_sd**2))
    return variances


def _solve(
    tiles: list[_Tile], applied: StationTerms | None, variances: Floats, step_ms: float, last: bool
) -> StationTerms:
    model, match, keys, stations = _model(tiles)
    applied = applied or StationTerms(keys, np.zeros(len(keys)), np.zeros(len(keys)))
    gain_prior, static_prior = variances[:, applied.is_receiver.astype(np.intp)]
    log_gain = model.solve(match.log_gain, applied.log_gain, gain_prior)
    static_ms = model.solve(match.delay * step_ms, applied.static_ms, static_prior)
    # Dividing by a gain g scales noise by 1/g if the noise came after it, and not at all otherwise.
    divided = model.without_rock(applied.log_gain[stations].sum(axis=0)) * (match.weight > 0)
    noise_power = np.clip(-ratio(divided @ match.log_noise, divided @ divided), 0, 1)
    azimuthal_error = 0.0
    if last and gain_prior.any():
        # Where the beds above show no more of a pattern than the stations could make, it is theirs,
        # unless their moveout says that they are anisotropic.
        error = model.pattern_of_errors(gain_prior)
        left = match.log_gain + (applied.log_gain - log_gain)[stations].sum(axis=0)
        isotropic = np.median([tile.moveout_rms_ms for tile in tiles]) < _CLEAR_MOVEOUT_MS
        if isotropic and model.rock_pattern(left) < _CLEAR_PATTERN * error:
            log_gain = model.without_azimuthal_terms().solve(
                match.log_gain, applied.log_gain, gain_prior
            )
        else:
            sin2 = np.concatenate([tile.sin2 for tile in tiles])
            azimuthal_error = error / np.sqrt(np.average(sin2**2, weights=match.weight))
    static_ms = without_excess_trend(applied.xy_m, static_ms, _LONG_WAVELENGTH_M)
    moveout_error = 0.0
    if last and static_prior.any():
        x2 = np.concatenate([tile.offset_m for tile in tiles]).astype(float) ** 2
        # The weights are those of log gains. A delay's error is that over the angular frequency.
        in_ms = model.tempered(match.delay * step_ms)[1] / max(
            model.tempered(match.log_gain)[1], 1e-12
        )
        error = model.pattern_of_errors(static_prior / max(in_ms, 1e-12)) * np.sqrt(in_ms)
        moveout_error = error / np.sqrt(np.average(x2**2, weights=match.weight))
    errors = float(azimuthal_error), float(moveout_error)
    return StationTerms(keys, log_gain, static_ms, float(noise_power), *errors)
