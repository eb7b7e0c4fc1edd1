"""Residual moveout that changes with time, removed window by window."""

import math

import numpy as np

from fracgui.arrays import Floats
from fracgui.compiled import Doubles1, Doubles2, Singles2, kernel, leaf
from fracgui.dsp import alignment, resampling
from fracgui.dsp.small_systems import live_rows, put, quotient, taken, weighted_square


def align_along_time(stacks: Floats, fold: Floats, terms: Floats, half: int, limit: int) -> Floats:
    """(stacks, samples) with each event's own moveout surface taken off.

    `fold` is (stacks, samples) and `terms` (stacks, 3). `half` and `limit` are in samples, as in
    `alignment.fit_moveout`.
    """
    centres, live, energy, around = _events(stacks, fold, half, half + limit + alignment.MARGIN)
    if not len(centres):
        return stacks
    each = np.broadcast_to(terms, (len(centres), *terms.shape))
    surfaces = alignment.fit_moveout(around, live, each, half, limit)
    along_time = _blended(surfaces, centres, energy, half, stacks.shape[1])
    return resampling.warped(stacks, terms, along_time, limit, fold > 0)


@kernel
def _events(
    stacks: Singles2, fold: Singles2, half: int, margin: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """The centres of the windows that hold an event, their (events, stacks) folds, their energies,
    and (events, stacks, 2·`margin` + 1) the samples around them.
    """
    centres = np.arange(half, stacks.shape[1] - half, half + 1)
    live, energy = np.empty((len(centres), len(stacks))), np.zeros(len(centres) + 2)
    mean, hann = np.empty(2 * half + 1), np.empty(2 * half + 1)
    for k in range(len(hann)):
        hann[k] = math.sin(math.pi * (k + 1) / (len(hann) + 1)) ** 2
    for window, centre in enumerate(centres):
        total = _stack_window(stacks, fold, centre - half, live[window], mean)
        energy[window + 1] = quotient(weighted_square(mean, hann), total * total)
    # Only a window with more energy than its neighbours holds an event whole.
    is_event = np.zeros(len(centres))
    for window in range(len(centres)):
        is_event[window] = energy[window] < energy[window + 1] >= energy[window + 2]
    events = live_rows(is_event)
    around = np.zeros((len(events), len(stacks), 2 * margin + 1), np.float32)
    folds = np.empty((len(events), len(stacks)))
    for event, window in enumerate(events):
        put(folds[event], live[window])
        first = centres[window] - margin
        for stack in range(len(stacks)):
            for k in range(max(-first, 0), min(2 * margin + 1, stacks.shape[1] - first)):
                around[event, stack, k] = stacks[stack, first + k]
    return taken(centres, events), folds, taken(energy[1:], events), around


@leaf
def _stack_window(stacks: Floats, fold: Floats, first: int, live: Floats, sums: Floats) -> float:
    """Fill `live` with each stack's fold and `sums` with Σ fold·d, from `first` on. Σ fold."""
    total = 0.0
    for k in range(len(sums)):
        sums[k] = 0
    for stack in range(len(stacks)):
        # Mutes and angle limits only ever end a stack, so its least fold is at an end.
        weight = live[stack] = min(fold[stack, first], fold[stack, first + len(sums) - 1])
        total, window = total + weight, stacks[stack, first:]
        for k in range(len(sums) if weight else 0):
            sums[k] += np.float64(weight) * window[k]
    return total


@kernel
def _blended(
    surfaces: Doubles2, centres: Doubles1, energy: Doubles1, half: int, count: int
) -> Floats:
    """(3, count) a strong event keeps its surface across its wavelet, whatever lies beside it."""
    blend, total = np.zeros((3, count)), np.zeros(count)
    for event in range(len(centres)):
        for k in range(count):
            weight = energy[event] / (1 + ((k - centres[event]) / half) ** 2) ** 4
            total[k] += weight
            for term in range(3):
                blend[term, k] += weight * surfaces[event, term]
    for term in range(3):
        for k in range(count):
            blend[term, k] = quotient(blend[term, k], total[k])
    return blend
