"""Finding a survey's surface-consistent gains and statics."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.dsp.pilot_match import PilotMatch
from fracgui.dsp.short_wavelengths import without_excess_trend
from fracgui.dsp.surface_consistent import StationModel
from fracgui.progress import Progress, no_progress, part_of
from fracgui.threads import in_parallel
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.corrections.patches import Datum, Tiling, block_of_traces
from fracgui.workflow.processing.corrections.station_matching import MatchedTile, match_tile
from fracgui.workflow.processing.corrections.stations import StationTerms

_TRACES_PER_TILE = 20_000
_PROBED_TILES = 3
_MOST_TRACES = 6_000_000  # solving for them takes 1.8 GB, so a larger survey is thinned
_FEWEST_KEPT = 1000  # in a tile, however large the survey: with fewer the terms soon grow useless
# An imprint counts if it is this many standard errors from none, and large enough to matter.
_CLEAR_SIGMAS = 5.0
_LEAST_LOG_GAIN_SD, _LEAST_STATIC_SD_MS = 0.03, 0.4
_CLEAR_PATTERN = 2.0  # times what the stations alone could make of an azimuthal pattern
# Of the rock's azimuthal pattern, 1σ: the tiles' terms do not fit it exactly, and smooth gains take
# up the rest. A judgement, checked against the demo's modelled stations.
_LEAKED_SHARE = 0.1
_CLEAR_MOVEOUT_MS = 1.0  # RMS and azimuthal: an NMO ellipse of 1 to 2% gives about this
_LONG_WAVELENGTH_M = 300.0  # σ of a smoothing that spans a few lines of stations. A judgement


def find_station_terms(
    study: Study, datum: Datum, below: float, progress: Progress = no_progress
) -> StationTerms | None:
    """The terms for a target `below` the datum, or None if a few tiles show no imprint.

    Traces are matched to their pilots three times, each time with the terms so far taken off.
    """
    tiling = Tiling(study, block_of_traces(study, _TRACES_PER_TILE))
    occupied, step_ms = tiling.occupied(), study.axis.step_ms
    most = max(_MOST_TRACES / len(occupied), _FEWEST_KEPT)
    measure = partial(match_tile, study, datum, below, tiling)
    # Thinned tiles would have too few traces at each station to show an imprint.
    probe = partial(measure, max(most, _TRACES_PER_TILE))
    probed = np.random.default_rng(0).permutation(occupied)[:_PROBED_TILES].tolist()
    tiles = dict(zip(probed, in_parallel(probe, probed, part_of(progress, 0, 0.1)), strict=True))
    found = [tile for tile in tiles.values() if tile]
    if not found or not (variances := _imprint(_Problem.of(found), step_ms)).any():
        return None
    if most < _TRACES_PER_TILE:
        tiles.clear()

    def measure_again(terms: StationTerms | None, last: bool, tile: int) -> MatchedTile | None:
        before = tiles.get(tile)
        return before if before and terms is None else measure(most, tile, terms, before, last)

    terms = None
    for index, last in enumerate((False, False, True)):
        stage = part_of(progress, 0.1 + 0.3 * index, 0.4 + 0.3 * index)
        measured = in_parallel(partial(measure_again, terms, last), occupied, stage)
        tiles.update(zip(occupied, measured, strict=True))
        problem = _Problem.of([tile for tile in measured if tile], part_of(stage, 1, 1))
        if terms is None:  # a few tiles may show the receivers' terms, and miss the sources'
            variances = np.maximum(variances, _imprint(problem, step_ms))
        terms = _solve(problem, terms, variances, step_ms, last)
        del problem  # or it would stay in memory while the next is built
    return terms


@dataclass(frozen=True, eq=False)
class _Problem:
    """Some tiles' traces as one."""

    tiles: list[MatchedTile]
    model: StationModel
    match: PilotMatch
    keys: Ints  # of the stations
    stations: Ints  # (2, traces) each one's source and receiver, among the `keys`

    @classmethod
    def of(cls, tiles: list[MatchedTile], progress: Progress = no_progress) -> "_Problem":
        """`progress` can stop the solutions too."""
        keys = np.unique(np.hstack(in_parallel(lambda t: np.unique(t.keys), tiles, progress)))
        stations = np.hstack(in_parallel(lambda t: keys.searchsorted(t.keys), tiles, progress))
        names = (field.name for field in fields(PilotMatch))
        match = PilotMatch(*(np.hstack([getattr(t.match, name) for t in tiles]) for name in names))
        first_pilot = np.cumsum([0, *(tile.pilot.max() + 1 for tile in tiles[:-1])])
        model = StationModel(
            stations,
            np.hstack([tile.pilot + first for tile, first in zip(tiles, first_pilot, strict=True)]),
            np.hstack([tile.offset_m for tile in tiles]),
            np.repeat(np.arange(len(tiles)), [len(tile.pilot) for tile in tiles]),
            np.vstack([tile.azimuthal for tile in tiles]),
            match.weight,
            progress,
        )
        return cls(tiles, model, match, keys, stations)


def _imprint(problem: _Problem, step_ms: float) -> Floats:
    """(2, 2) the variance of log gain, then of static in ms², for sources and for receivers."""
    variances, match = np.zeros((2, 2)), problem.match
    if match.weight.any():
        half = np.concatenate([tile.half for tile in problem.tiles])
        kinds = (match.log_gain, _LEAST_LOG_GAIN_SD), (match.delay * step_ms, _LEAST_STATIC_SD_MS)
        for kind, (values, least_sd) in enumerate(kinds):
            variance, sigmas = problem.model.station_variance(values, half)
            variances[kind] = variance * ((sigmas > _CLEAR_SIGMAS) & (variance > least_sd**2))
    return variances


def _solve(
    problem: _Problem, applied: StationTerms | None, variances: Floats, step_ms: float, last: bool
) -> StationTerms:
    tiles, model, match = problem.tiles, problem.model, problem.match
    keys, stations = problem.keys, problem.stations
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
        of_rock = model.rock_pattern(left)
        if isotropic and of_rock < _CLEAR_PATTERN * error:
            log_gain = model.without_azimuthal_terms().solve(
                match.log_gain, applied.log_gain, gain_prior
            )
        else:
            sin2 = np.concatenate([tile.sin2 for tile in tiles])
            error = float(np.hypot(error, _LEAKED_SHARE * of_rock))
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
