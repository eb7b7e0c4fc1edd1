"""Tying the logged wells to the gathers, and what the best tie says of the rock and the scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import picking, resampling
from fracgui.errors import InputError
from fracgui.inversion.well_tie import TraceTie, constant_phase_tie, refined_tie, synthetic_matrix
from fracgui.survey.rays import Overburden
from fracgui.survey.velocity import dix_depths_m
from fracgui.survey.wells import Well
from fracgui.synthetics.timed_log import TimedLog, Wave, timed_log
from fracgui.workflow.core.settings import LONGEST_WINDOW_MS, NO_CORRECTIONS, PickSettings
from fracgui.workflow.core.study import MissingInputError, Study
from fracgui.workflow.processing.measure import measure
from fracgui.workflow.processing.run import Run

#: Below this correlation a tie is poor, and nothing is taken from it. It is the customary limit
#: of a fair tie: the synthetic then explains half of the trace's energy.
FAIR_CORRELATION = 0.7
#: How much of the log makes the rock above or below a boundary: a quarter of a 20 Hz period.
ROCK_MS = 12.0

# These are judgements.
_BEYOND_MS = 200.0  # of the tie's window, above the top and below the base
_SHORTEST_MS = 120.0  # about four periods
_WAVELET_HALF_MS = {"P": 64.0, "S": 128.0}
_LARGEST_SHIFT_MS, _LARGEST_SHIFT_WITH_CHECKSHOTS_MS = 120.0, 40.0
_NEAR_DEG = 20.0  # up to here, fractures and the errors of a shear log change amplitudes little
_BAND_DEG = 7.0
_MOST_WELLS = 8
_TIME_STEP_MS = 100.0  # windows at constant times this near each other share a tie


@dataclass(frozen=True, eq=False)
class LogTie:
    """One well's tie. `gather` and `synthetic` are (bands of angle, samples) at `times_ms`."""

    well: str
    bin: int  # where the well meets the target
    log: TimedLog
    found: TraceTie
    step_ms: float
    times_ms: Floats
    angle_deg: Floats  # (bands,)
    near: Floats  # (bands,) each one's share of the stack that was tied
    gather: Floats
    synthetic: Floats

    @property
    def shift_ms(self) -> float:
        """From the log's times to the seismic's."""
        return self.found.shift * self.step_ms

    @property
    def is_fair(self) -> bool:
        return self.found.correlation >= FAIR_CORRELATION

    @property
    def is_reversed(self) -> bool:
        """Whether the polarity is the opposite of what the settings call normal."""
        return abs(self.found.phase_deg) > 90

    @property
    def scale(self) -> float:
        """The peak amplitude of a reflection coefficient of 1."""
        padded = np.pad(self.found.wavelet, 8).astype(np.float32)
        return float(np.abs(resampling.upsampled(padded[None], 8)).max())

    def vs_vp_at(self, time_ms: float) -> float:
        """Mean S over mean P velocity about a seismic time; NaN beyond the log."""
        at_ms = time_ms - self.shift_ms
        if not self.log.time_ms[0] + ROCK_MS <= at_ms <= self.log.time_ms[-1] - ROCK_MS:
            return np.nan
        rocks = self.log.rock(at_ms - ROCK_MS, at_ms), self.log.rock(at_ms, at_ms + ROCK_MS)
        return sum(rock.vs_m_s for rock in rocks) / sum(rock.vp_m_s for rock in rocks)


@dataclass(frozen=True, eq=False)
class LogTies:
    """Of all the logged wells."""

    tied: tuple[LogTie, ...]  # the best first
    refusals: tuple[str, ...]  # a sentence for each well that could not be tried

    @property
    def fair(self) -> LogTie | None:
        """The best tie, unless it is poor."""
        return self.tied[0] if self.tied and self.tied[0].is_fair else None

    @property
    def scale_error(self) -> float:
        """The best tie's relative error, with the scatter between the wells that tie."""
        scales = np.log([tie.scale for tie in self.tied if tie.is_fair])
        scatter = scales.std(ddof=1) if len(scales) > 1 else 0.0
        return float(np.hypot(self.tied[0].found.scale_error, scatter))

    @property
    def warnings(self) -> list[str]:
        poor = [
            f"The tie at {tie.well} is poor (correlation {tie.found.correlation:.2f}), so nothing "
            "is taken from it. Check the log, its position and datum, and the checkshots."
            for tie in self.tied
            if not tie.is_fair
        ]
        return [*poor, *self.refusals]

    def require(self, survey: str) -> None:
        """Refuse to go on if no well could even be tried."""
        if not self.tied:
            cause = " ".join(self.refusals) or "No well has a log to tie the gathers to."
            remedy = "Give a log (--log) with P and S velocity and density over the target."
            raise MissingInputError(survey, cause, remedy, "wells")


def ties_of(run: Run[Any], base: str | None = None, wave: Wave = "P") -> LogTies:
    """The ties about the run's horizon, down past `base`. They are kept with the study."""
    study, given = run.study, dict(run.settings.as_pick_settings)
    time_ms = run.settings.time_ms and _TIME_STEP_MS * round(run.settings.time_ms / _TIME_STEP_MS)
    own = {"step": 1, "shift_ms": 0, "time_ms": time_ms, "min_angle_deg": 0, "amplitude": "value"}
    # At small angles, only the stations' terms matter among the field corrections.
    own |= {"window_ms": 40, **NO_CORRECTIONS, "correct_stations": given["correct_stations"]}
    settings = PickSettings.from_values(given | own)

    def find() -> LogTies:
        tied: list[LogTie] = []
        refusals = []
        for well in [well for well in study.wells if well.log is not None]:
            try:
                if len(tied) < _MOST_WELLS:
                    tied.append(_tie(study, settings, base, well, wave))
            except InputError as error:
                refusals.append(f"{well.name} cannot be tied: {error.cause}")
        return LogTies(tuple(sorted(tied, key=lambda tie: -tie.found.correlation)), tuple(refusals))

    return study.cache.get(("ties", settings.pick_key, base, wave, study.excluded.tobytes()), find)


def slowness_s_m(
    study: Study, bins: Ints, time_ms: Floats, angle_deg: Floats, own_m_s: float
) -> Floats:
    """(bins, n) horizontal slownesses from angles, by the velocity that those were found with.

    Angle gathers hold true angles, in rock of the velocity `own_m_s`.
    """
    velocity = np.full(len(bins), own_m_s)
    if study.velocity is not None and study.geometry.angle_deg is None:
        overburden = Overburden.under(study.velocity, bins)
        velocity = overburden.interval_m_s(np.arange(len(bins)), np.nan_to_num(time_ms))
    return np.asarray(np.sin(np.radians(angle_deg)) / velocity[:, None])


def _refuse(well: Well, cause: str) -> InputError:
    return InputError(well.name, cause, "")


def _in_time(study: Study, well: Well, at: int, wave: Wave) -> TimedLog:
    """Above the log, time comes from the survey's velocities, or else from its first sample's."""
    log = well.log
    assert log is not None
    if log.vs_m_s is None or log.density_kg_m3 is None:
        raise _refuse(well, f"its log has no {'shear' if log.vs_m_s is None else 'density'} curve.")
    whole = np.flatnonzero(np.isfinite(log.vs_m_s + log.density_kg_m3))
    if len(whole) < 2:
        raise _refuse(well, "its log has no depths with all three curves.")
    first_m = float(log.depth_m[whole[0]])
    first_ms = 2000 * first_m / float((log.vp_m_s if wave == "P" else log.vs_m_s)[whole[0]])
    if study.velocity is not None:
        axis, rms = study.velocity.axis, study.velocity.rms_m_s(np.array([at]))[0]
        first_ms = float(np.interp(first_m, dix_depths_m(axis, rms), axis.times_ms))
    return timed_log(log, wave, first_ms, well.checkshots if wave == "P" else None)


def _place(study: Study, settings: PickSettings, well: Well, wave: Wave) -> tuple[int, TimedLog]:
    """The bin in which the hole meets the target, and the log in time."""
    grid = study.geometry.grid
    head = grid.bin_at(well.x, well.y)
    log = _in_time(study, well, head or 0, wave)
    bins = np.arange(grid.size) if head is None else np.array([head])
    centres_ms = study.window_centre_ms(settings, bins)
    picked_ms = centres_ms[np.isfinite(centres_ms)]
    depth_m = np.interp(np.median(picked_ms) if len(picked_ms) else 0, log.time_ms, log.depth_m)
    along_m = np.arange(0, 4 * depth_m + 10, 5.0)
    below = np.flatnonzero(well.depth_at(along_m) >= depth_m)
    at = grid.bin_at(*well.xy_at(along_m[below[:1]], grid)[0]) if len(below) else head
    if at is None:
        raise _refuse(well, "it lies outside the survey.")
    return at, log


def _tie(study: Study, settings: PickSettings, base: str | None, well: Well, wave: Wave) -> LogTie:
    (at, log), axis = _place(study, settings, well, wave), study.axis
    bins, step_ms = np.array([at]), axis.step_ms
    top_ms = float(study.window_centre_ms(settings, bins)[0])
    base_ms = top_ms if base is None else float(study.horizon(base)[at])
    if not base_ms >= top_ms:
        raise _refuse(well, "the horizons are not picked at it, or the base is above the top.")
    has_checkshots = well.checkshots is not None and wave == "P"
    largest_ms = _LARGEST_SHIFT_WITH_CHECKSHOTS_MS if has_checkshots else _LARGEST_SHIFT_MS
    first_ms = max(top_ms - _BEYOND_MS, axis.first_ms, log.time_ms[0])
    last_ms = min(base_ms + _BEYOND_MS, axis.last_ms, log.time_ms[-1], first_ms + LONGEST_WINDOW_MS)
    if last_ms - first_ms < _SHORTEST_MS:
        span = f"{log.time_ms[0]:.0f} to {log.time_ms[-1]:.0f} ms"
        raise _refuse(well, f"its log, from {span}, covers too little around {top_ms:.0f} ms.")

    centre_ms = (first_ms + last_ms) / 2
    window = settings.changed(shift_ms=centre_ms - top_ms, window_ms=last_ms - first_ms)
    node = study.lattice(window).nearest(*divmod(at, study.geometry.grid.shape[1]))
    angle_deg, near, gather = _angle_bands(study, window, node)
    if not near.any() or not (trace := near @ gather).any():
        raise _refuse(well, f"there are no live traces within {_NEAR_DEG:g}° at it.")

    count, margin = gather.shape[1], round(largest_ms / step_ms)
    wide_ms = centre_ms + step_ms * (np.arange(-margin, count + margin) - count // 2)
    times_ms, half = wide_ms[margin : margin + count], round(_WAVELET_HALF_MS[wave] / step_ms)
    own_m_s = float(np.interp(centre_ms, log.time_ms, log.vp_m_s if wave == "P" else log.vs_m_s))
    slowness = slowness_s_m(study, bins, np.array([centre_ms]), angle_deg[None], own_m_s)[0]
    mean_slowness = float(np.sqrt(near @ slowness**2))
    reflectivity = log.reflectivity(wide_ms, mean_slowness, centre_ms)
    if np.abs(reflectivity).max() < 1e-6:
        raise _refuse(well, "its log has no reflections around the target.")
    shift, correlation, analytic = constant_phase_tie(trace, reflectivity, half)

    padded_ms = centre_ms + step_ms * (np.arange(-half, count + half) - count // 2 - shift)
    matrices = np.array(
        [
            synthetic_matrix(log.reflectivity(padded_ms, p, centre_ms), half, cosine)[half:-half]
            for p, cosine in zip(slowness, np.cos(np.radians(angle_deg)), strict=True)
        ]
    )
    found = refined_tie(trace, np.tensordot(near, matrices, 1), shift, correlation, analytic)
    synthetic = matrices @ found.wavelet
    return LogTie(well.name, at, log, found, step_ms, times_ms, angle_deg, near, gather, synthetic)


def _angle_bands(study: Study, window: PickSettings, node: int) -> tuple[Floats, Floats, Floats]:
    """Each band's angle, its share of the near stack, and (bands, samples) its stack."""
    found = measure(study, window, np.array([node]))
    coverage = found.picks.coverage
    angle_deg, fold = np.nan_to_num(coverage.angle_deg[0]), coverage.fold[0]
    band = (angle_deg // _BAND_DEG).astype(np.intp)
    inside: Bools = band == np.unique(band[fold > 0])[:, None]
    weight = ratio(inside * fold, (inside @ fold)[:, None])
    mean_deg = np.degrees(np.arcsin(np.sqrt(weight @ np.sin(np.radians(angle_deg)) ** 2)))
    near = inside @ fold * (mean_deg <= _NEAR_DEG)
    gather = weight @ found.stacks.samples[0, :, picking.MARGIN : -picking.MARGIN]
    return mean_deg, ratio(near, near.sum()), gather
