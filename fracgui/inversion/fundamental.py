"""Which dip of a spectrum gives the fracture spacing, if any does.

Evenly spaced fractures stop a band at every multiple of Vp/(2·spacing), the higher ones more
deeply, and pass all longer waves. So the fundamental is the lowest dip, not the best one, and it
is known to be the lowest only if the band shows the clear octave below it or the overtone above.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio

_CLEAR_SIGMAS = 2 * np.sqrt(2)  # 2σ of a rise or a fall, which is the difference of two losses
_LEAST_SHARE = 0.2  # of the deepest loss: the ripples beside a stop band are smaller
_OCTAVE_SLACK = 0.15  # small, as the oblique stacks' own notch pushes a fundamental down, not up


class Reading(IntEnum):
    """Saved maps store these numbers."""

    FOUND = 0
    NO_NOTCH = 1
    AT_BAND_END = 2
    TOO_WIDE = 3

    @property
    def reason(self) -> str:
        return (
            "ok",
            "no notch is significant",
            "the ratio varies only at the band's end",
            "the dips may be overtones of a spacing too wide for the band",
        )[self]


@dataclass(frozen=True, eq=False)
class Fundamental:
    """Arrays are (nodes,). The frequency is NaN unless the `Reading` is FOUND."""

    frequency_hz: Floats
    frequency_sd_hz: Floats
    reading: Ints


def find_fundamental(
    trial_hz: Floats, loss_db: Floats, noise_db: Floats, tried: Bools, resolved_hz: float
) -> Fundamental:
    """`loss_db` is (nodes, trials), not detrended, and NaN where it says nothing of this set.

    `trial_hz` rise by a constant factor, and `tried` are those at which a whole dip fits in the
    band. `noise_db` is (nodes, stacks, trials), and its norm over stacks the error of the loss.
    Smoothing merges the dips of a fundamental below `resolved_hz`.
    """
    node, trial = np.arange(len(loss_db)), np.arange(len(trial_hz))
    deepest = np.fmax.reduce(loss_db, axis=1, initial=0, keepdims=True)
    clear = np.maximum(_CLEAR_SIGMAS * np.linalg.norm(noise_db, axis=1), _LEAST_SHARE * deepest)
    first, _ = _first_peak(loss_db, clear)
    gap, rises_again = _first_peak(np.where(trial > first[:, None], -loss_db, np.nan), clear)
    second, _ = _first_peak(np.where(trial > gap[:, None], loss_db, np.nan), clear)
    first_hz, first_sd = _refined(trial_hz, loss_db, noise_db, first, tried[node, first])
    second_hz, second_sd = _refined(
        trial_hz, loss_db, noise_db, second, rises_again & tried[node, second]
    )

    # An overtone gives the fundamental more sharply, and without its downward push.
    order = np.floor(second_hz / first_hz + _OCTAVE_SLACK).clip(1)
    confirmed = (order > 1) & (np.abs(second_hz / order - first_hz) < resolved_hz / 4)
    found_hz = np.where(confirmed, second_hz / order, first_hz)
    sd_hz = np.where(confirmed, second_sd / order, first_sd)
    lowest_hz = trial_hz[np.argmax(np.isfinite(loss_db), axis=1)]
    alone = np.isnan(second_hz) & (first_hz / 2 >= lowest_hz)

    stands = _between_pass_bands(trial_hz, loss_db, clear, first)
    found = stands & (confirmed | alone) & (found_hz >= resolved_hz)
    dips = np.isfinite(first_hz) | np.isfinite(second_hz)
    reading = np.select([found, dips], [Reading.FOUND, Reading.TOO_WIDE], Reading.AT_BAND_END)
    return Fundamental(np.where(found, found_hz, np.nan), np.where(found, sd_hz, np.nan), reading)


def _between_pass_bands(trial_hz: Floats, loss_db: Floats, clear: Floats, peak: Ints) -> Bools:
    """Whether the loss is level up to half the peak's frequency, and halved again by 1½ times it.

    Dips that are too close to resolve merge into a ramp, whose ripples do neither.
    """
    node, known = np.arange(len(peak)), np.isfinite(loss_db)
    multiple = trial_hz / trial_hz[peak, None]
    below = known & ((multiple <= 0.5) | (np.cumsum(known, axis=1) == 1))
    # A gain that changes with azimuth raises the whole curve.
    level = ratio(np.where(below, loss_db, 0).sum(axis=1), below.sum(axis=1))
    loss_db = loss_db - level[:, None]
    depth = loss_db[node, peak]
    rough = (below & (np.abs(loss_db) > np.maximum(depth[:, None] / 2, clear))).any(axis=1)
    midway = np.argmax(multiple * (known & (multiple <= 1.5)), axis=1)
    deep = depth > clear[node, peak] / np.sqrt(2)  # the level is a mean, with little noise
    return np.asarray(deep & ~rough & (loss_db[node, midway] < depth / 2))


def _first_peak(curve: Floats, clear: Floats) -> tuple[Ints, Bools]:
    """Each row's highest place before it first falls by `clear`, and whether it does fall."""
    fallen = np.fmax.accumulate(curve, axis=1) - curve > clear
    before = np.isfinite(curve) & ~np.logical_or.accumulate(fallen, axis=1)
    return np.argmax(np.where(before, curve, -np.inf), axis=1), np.asarray(fallen.any(axis=1))


def _refined(
    trial_hz: Floats, loss_db: Floats, noise_db: Floats, peak: Ints, known: Bools
) -> tuple[Floats, Floats]:
    """The top of a parabola, which moves by the noise in the slope over the curvature."""
    node = np.arange(len(peak))
    before, after = np.maximum(peak - 1, 0), np.minimum(peak + 1, len(trial_hz) - 1)
    rise, fall = (loss_db[node, peak] - loss_db[node, side] for side in (before, after))
    bend, step = (rise + fall) * known, np.log(trial_hz[1] / trial_hz[0])
    peak_hz = trial_hz[peak] * np.exp(step * ratio(rise - fall, 2 * bend, np.nan))
    slope_sd = np.linalg.norm(noise_db[node, :, after] - noise_db[node, :, before], axis=1) / 2
    return peak_hz, peak_hz * step * ratio(slope_sd, bend, np.nan)
