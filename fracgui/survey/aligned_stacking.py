"""Stacking super-CMPs with each one's residual moveout taken off its traces.

Each is finished before the next is begun, so that its stacks stay in the processor's cache.
"""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.compiled import Doubles1, Flags1, Flags2, Indices1, Singles2, inner, kernel, leaf
from fracgui.dsp.alignment import Window, surface_of
from fracgui.dsp.resampling import add_shifted, add_shifted_rows, whole_vectors
from fracgui.dsp.small_systems import fold_and_shares, put, put_columns, transposed
from fracgui.survey.editing import muted_in_window
from fracgui.survey.stacking import Cells, add_rows

# Samples. Under smaller shifts the traces of a stack differ too little to be moved one by one.
_SLIGHT_SHIFT = 0.1


@dataclass(frozen=True, eq=False)
class AlignedStacks:
    """Means over each cell's traces, zero in an empty stack."""

    samples: Floats  # (nodes, stacks, 2·(half + margin) + 1)
    values: Floats  # (nodes, stacks, n)
    fold: Floats  # (nodes, stacks) the sum of the traces' weights
    moveout: Floats  # (nodes, 3) see `alignment.fit_moveout`
    held_back: Bools  # (nodes, stacks) a trace's shift has reached the limit
    muted: Bools  # (traces,) in the window, once aligned. These are left out


def stack_aligned(
    samples: Floats, missing: Bools, gaps: Bools, values: Floats, cells: Cells, edges: Ints,
    rows: Ints, weight: Floats, half: int, margin: int, limit: int,
) -> AlignedStacks:  # fmt: skip
    """Stack, find the residual moveout, shift the traces by it, and stack again.

    Where no shift is more than slight, the first stacks are shifted in place of their traces.

    Traces come node after node, from one of the `edges` to the next. Trace i has a `weight`, which
    may be 0, and row `rows[i]` of the first four arrays: three as in `Conditioned`, and (rows, n)
    values to be averaged. The first three of those are the `alignment.moveout_terms`.
    The window reaches `half` samples each way from the middle, and shifts `limit`, which may be 0.
    """
    found = _stack_aligned(
        samples, missing, gaps, values, edges, rows, cells.stack_of_trace, weight,
        cells.ring.shape[1], half, margin, limit,
    )  # fmt: skip
    return AlignedStacks(*found)


@kernel
def _stack_aligned(
    samples: Singles2, missing: Flags2, gaps: Flags1, values: Singles2,
    edges: Indices1, all_rows: Indices1, all_stacks: Indices1, weights: Doubles1,
    width: int, half: int, margin: int, limit: int,
) -> tuple[Floats, Floats, Floats, Floats, Bools, Bools]:  # fmt: skip
    nodes, length, count = len(edges) - 1, samples.shape[1], 2 * (half + margin) + 1
    stacks = np.empty((nodes, width, count), np.float32)
    means = np.empty((nodes, width, whole_vectors(values.shape[1])), np.float32)
    unaligned = np.empty((width, whole_vectors(length)), np.float32)
    aligned = np.empty((width, whole_vectors(count)), np.float32)
    folds, surfaces = np.empty((nodes, width)), np.zeros((nodes, 3))
    held_back = np.zeros((nodes, width), np.bool_)
    muted, each_stack = np.zeros(len(all_rows), np.bool_), np.arange(width)
    centre, first = length // 2, length // 2 - half - margin
    window = Window(centre, half, limit)
    for node in range(nodes):
        own = slice(edges[node], edges[node + 1])
        rows, weight, stack = all_rows[own], weights[own].copy(), all_stacks[own].copy()
        any_gaps = False  # the first stacks take every trace that is live in the middle
        for trace in range(len(rows)):
            stack[trace] -= node * width
            if gaps[np.uintp(rows[trace])]:
                any_gaps = True
                weight[trace] *= not missing[rows[trace], centre]
        fold, share = fold_and_shares(stack, weight, width)
        mean = means[node]
        _average(samples, rows, stack, share, unaligned)
        _average(values, rows, stack, share, mean)
        if limit:
            put(surfaces[node], surface_of(unaligned, fold, transposed(mean, 3), window))
        _clear(aligned)
        shift, largest = _shifts(surfaces[node], mean, each_stack, limit)
        if largest < _SLIGHT_SHIFT and not any_gaps:
            add_shifted_rows(unaligned, each_stack, shift, first, aligned)
        else:
            shift, largest = _shifts(surfaces[node], values, rows, limit)
            if any_gaps:
                lost = muted_in_window(missing, gaps, rows, shift, centre - half, 2 * half + 1)
                put(muted[own], lost)
                for trace in range(len(rows)):
                    weight[trace] = 0 if lost[trace] else weights[own.start + trace]
                fold, share = fold_and_shares(stack, weight, width)
                _average(values, rows, stack, share, mean)
            _add_shifted_traces(samples, rows, stack, share, shift, first, aligned)
            for trace in range(len(rows) if largest >= limit else 0):
                held_back[node, stack[trace]] |= share[trace] != 0 and abs(shift[trace]) >= limit
        put(folds[node], fold)
        put_columns(stacks[node], aligned)
    return stacks, means[:, :, : values.shape[1]], folds, surfaces, held_back, muted


@leaf
def _average(values: Floats, rows: Ints, stack: Ints, share: Floats, means: Floats) -> None:
    _clear(means)
    add_rows(values, rows, stack, share, means)


@leaf
def _clear(sums: Floats) -> None:
    flat = sums.reshape(sums.size)
    for k in range(len(flat)):
        flat[k] = 0


@inner
def _shifts(surface: Floats, terms: Floats, rows: Ints, limit: int) -> tuple[Floats, float]:
    """Of those `rows`, and the size of the largest."""
    a, b, c = surface[0], surface[1], surface[2]
    shift, largest = np.empty(len(rows)), 0.0
    for at in range(len(rows)):
        row = np.uintp(rows[at])
        wanted = a * terms[row, 0] + b * terms[row, 1] + c * terms[row, 2]
        shift[at] = min(max(wanted, -limit), limit) if wanted == wanted else 0.0
        largest = max(largest, abs(shift[at]))
    return shift, largest


@leaf
def _add_shifted_traces(
    samples: Floats, rows: Ints, stack: Ints, share: Floats, shift: Floats, first: int, sums: Floats
) -> None:
    for trace in range(len(rows)):
        if share[trace] != 0:
            row, target = samples[np.uintp(rows[trace])], sums[np.uintp(stack[trace])]
            add_shifted(row, first + shift[trace], share[trace], target)
