"""Each trace's gain and delay against its neighbours, in the reflections above the target."""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import alignment
from fracgui.dsp.pilot_match import PilotMatch, match_pilots
from fracgui.survey.editing import live_rms
from fracgui.survey.ray_corrections import AZIMUTHAL_TERMS
from fracgui.survey.traces import in_axis_units, in_samples
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.corrections.patches import (
    LARGEST_SHIFT_MS,
    Datum,
    PatchTraces,
    Tiling,
)
from fracgui.workflow.processing.corrections.stations import StationTerms, station_keys

# Above the datum. It stops short of the target's wavelet, whose azimuthal signal must not get in.
_WINDOW_MS = 500.0, 60.0
_WINDOW_PARTS = 4  # each has its own moveout, which grows several times over towards the top
_MAX_ANGLE_DEG = 42.0  # at the target: a little beyond what is fitted
_LARGEST_STATIC_MS = 16.0
_STEEPEST_MS_PER_BIN = 16.0  # half a period at 30 Hz: a steeper dip is aliased
_DIP_ERROR_MS_PER_BIN = 0.7  # a judgement: beds that follow the horizon show 0.1 to 1.1, RMS


@dataclass(frozen=True, eq=False)
class _Beds:
    """How the reflections in one part of the window lie. Left in, that would blur the pilots."""

    moveout: Floats  # (8,) the terms of Q, of which only the azimuthal ones are not zero
    dips: Floats  # (patches, 2) against the datum: from row to row of bins, and column to column


@dataclass(frozen=True, eq=False)
class MatchedTile:
    """The traces of one tile against their pilots."""

    keys: Ints  # (2, traces)
    pilot: Ints
    offset_m: Floats
    azimuthal: Floats  # (traces, 6)
    sin2: Floats  # at the target
    half: Bools
    match: PilotMatch
    beds: list[_Beds]  # in each part of the window
    moveout_rms_ms: float  # in the deepest part


def match_tile(
    study: Study, datum: Datum, below: float, tiling: Tiling, most_traces: float, tile: int,
    terms: StationTerms | None = None, before: MatchedTile | None = None,
    nearly_right: bool = False,
) -> MatchedTile | None:  # fmt: skip
    """With the `terms` so far taken off, and the beds as found `before`. None if it is empty."""
    axis, (patches, half) = study.axis, tiling.patches_of(tile, most_traces)
    traces = PatchTraces.select(study, datum, tiling.patches, patches, below, _MAX_ANGLE_DEG)
    if not len(traces.rows):
        return None
    keys = (
        before.keys if before else station_keys(study.survey, traces.selection.trace[traces.rows])
    )
    log_gain, static_ms = np.zeros(keys.shape) if terms is None else terms.of_keys(keys)
    top, bottom = (in_samples(length, axis) for length in _WINDOW_MS)
    half_part = (top - bottom) // _WINDOW_PARTS // 2
    length = 2 * half_part + 1
    firsts = [-bottom - length * part for part in range(_WINDOW_PARTS, 0, -1)]
    moveout_terms = traces.moveout_terms(axis)
    beds = before.beds if before else _beds(study, datum, traces, moveout_terms, firsts, half_part)
    from_middle = (traces.places - (np.array(tiling.patches.size) - 1) / 2).astype(np.float32)
    shifts_ms = [
        static_ms
        + np.clip(moveout_terms @ each.moveout, -LARGEST_SHIFT_MS, LARGEST_SHIFT_MS)
        + np.vecdot(each.dips[traces.patch], from_middle)
        for each in beds
    ]
    parts = [
        traces.read(study, datum, first, length, shift_ms, np.exp(-log_gain))
        for first, shift_ms in zip(firsts, shifts_ms, strict=True)
    ]
    samples = np.hstack([part.samples for part in parts])
    missing = np.hstack([part.missing for part in parts])
    missing[~traces.sound(live_rms(samples, missing))] = True
    # A part that holds the end of the mute holds its taper too, and the most stretched wavelets.
    # On a short record the deepest part is all that there is, so that one stays.
    muted = np.minimum(np.ceil(missing.argmin(axis=1) / length), _WINDOW_PARTS - 1)
    missing.reshape(-1, _WINDOW_PARTS, length)[np.arange(_WINDOW_PARTS) < muted[:, None]] = True
    rings = int(traces.ring.max()) + 1
    pilot = traces.patch * rings + traces.ring
    search = 0 if nearly_right else in_samples(_LARGEST_STATIC_MS, axis) + 1
    match = match_pilots(samples, missing, pilot, len(patches) * rings, search)
    sin2 = traces.selection.sin2[traces.rows]
    azimuthal = ratio(moveout_terms, np.abs(moveout_terms).max(axis=0))[:, AZIMUTHAL_TERMS]
    return MatchedTile(
        keys, pilot, traces.offset_m, azimuthal.astype(np.float32), sin2,
        half[traces.patch], match, beds, float(np.std(moveout_terms @ beds[-1].moveout)),
    )  # fmt: skip


def _beds(
    study: Study, datum: Datum, traces: PatchTraces, terms: Floats, firsts: list[int], half: int
) -> list[_Beds]:
    """In the parts of the window that begin at the samples `firsts`, and have 2·`half` + 1.

    Statics make all reflections seem to dip alike. The horizon's own has been flattened, so
    whatever dip it shows is theirs, and is taken off the others. What is left counts only as far
    as its power over the tile exceeds that of its error.
    """
    axis, beds, no_shift = study.axis, [], np.zeros(len(terms))
    limit = in_samples(LARGEST_SHIFT_MS, axis) + alignment.MARGIN
    search = in_samples(_STEEPEST_MS_PER_BIN, axis) + 1
    dip_error = in_axis_units(_DIP_ERROR_MS_PER_BIN, axis)

    def read(first: int, spare: int) -> tuple[Floats, Floats]:
        count = 2 * (half + spare) + 1
        found = traces.read(study, datum, first - spare, count, no_shift)
        return found.samples, traces.sound(found.rms).astype(float)

    by_statics: Floats = np.zeros(2)
    if datum.horizon is not None:
        by_statics = np.nan_to_num(traces.dips(*read(-half, search), search))
    for first in firsts:
        samples, weight = read(first, limit)
        moveout = traces.pooled_moveout(samples, weight, terms, no_shift.astype(np.intp), half)[0]
        moveout[: AZIMUTHAL_TERMS.start] = 0
        dips = traces.dips(samples[:, limit - search : search - limit], weight, search) - by_statics
        dips = np.nan_to_num(dips) * axis.step_ms
        dips *= np.maximum(1 - ratio(dip_error**2, np.mean(dips**2, axis=0)), 0)
        beds.append(_Beds(moveout * axis.step_ms, dips))
    return beds
