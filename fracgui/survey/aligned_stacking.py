"""Stacking super-CMPs with each one's residual moveout taken off its traces.

Each is finished before the next is begun, so that its stacks stay in the processor's cache.
"""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.compiled import Doubles1, Flags1, Flags2, Indices1, Singles2, inner, kernel, leaf
from fracgui.dsp.alignment import surface_of
from fracgui.dsp.resampling import add_shifted, whole_vectors
from fracgui.dsp.small_systems import put
from fracgui.survey.editing import has_gaps, muted_in_window
from fracgui.survey.stacking import Cells, add_rows, fold_and_shares


@dataclass(frozen=True, eq=False)
class AlignedStacks:
    """Means over each cell's traces, zero in an empty stack."""

    samples: Floats  # (nodes, stacks, 2·(half + margin) + 1)
    values: Floats  # (nodes, stacks, n)
    fold: Floats  # (nodes, stacks) the sum of the traces' weights
    moveout: Floats  # (nodes, 3) see `alignment.fit_moveout`
    muted: Bools  # (traces,) in the window, once aligned. These are left out


def stack_aligned(
    samples: Floats, missing: Bools, moveout_terms: Floats, values: Floats, cells: Cells,
    node: Ints, rows: Ints, used: Bools, weight: Floats | None, half: int, margin: int, limit: int,
) -> AlignedStacks:  # fmt: skip
    """Stack, find the residual moveout, shift each trace by it, and stack again.

    Traces come node after node. Trace i has row `rows[i]` of the first four arrays:
    (rows, samples) twice, (rows, 3) `alignment.moveout_terms`, and (rows, n) values to be averaged.
    The window reaches `half` samples each way from the middle, and shifts `limit`, which may be 0.
    """
    nodes, width = cells.ring.shape
    found = _stack_aligned(
        samples, missing, has_gaps(missing), moveout_terms, values,
        np.searchsorted(node, np.arange(nodes + 1)), rows, cells.stack_of_trace - node * width,
        used if weight is None else used * weight, width, half, margin, limit,
    )  # fmt: skip
    return AlignedStacks(*found)


@kernel
def _stack_aligned(
    samples: Singles2, missing: Flags2, gaps: Flags1, terms: Singles2, values: Singles2,
    edges: Indices1, all_rows: Indices1, columns: Indices1, weights: Doubles1,
    width: int, half: int, margin: int, limit: int,
) -> tuple[Floats, Floats, Floats, Floats, Bools]:  # fmt: skip
    nodes, centre, count = len(edges) - 1, samples.shape[1] // 2, 2 * (half + margin) + 1
    stacks = np.empty((nodes, width, count), np.float32)
    means = np.zeros((nodes, width, values.shape[1]), np.float32)
    folds, surfaces = np.empty((nodes, width)), np.zeros((nodes, 3))
    all_muted = np.zeros(len(all_rows), np.bool_)
    for node in range(nodes):
        own = slice(edges[node], edges[node + 1])
        rows, stack, weight = all_rows[own], columns[own], weights[own].copy()
        shift = np.zeros(len(rows))
        if limit:
            found = _surface(samples, missing, gaps, terms, rows, stack, weight, width, half, limit)
            _shift_by(found, terms, rows, limit, shift)
            put(surfaces[node], found)
        muted = muted_in_window(missing, gaps, rows, shift, centre - half, 2 * half + 1)
        for trace in range(len(rows)):
            weight[trace] *= not muted[trace]
        fold, share = fold_and_shares(stack, weight, width)
        sums = np.zeros((width, whole_vectors(count)), np.float32)
        _add_shifted_rows(samples, rows, stack, share, shift, centre - half - margin, sums)
        add_rows(values, rows, stack, share, means[node])
        put(all_muted[own], muted)
        put(folds[node], fold)
        for column in range(width):
            for k in range(count):
                stacks[node, column, k] = sums[column, k]
    return stacks, means, folds, surfaces, all_muted


@inner
def _surface(
    samples: Floats, missing: Bools, gaps: Bools, terms: Floats, rows: Ints, stack: Ints,
    weight: Floats, width: int, half: int, limit: int,
) -> Floats:  # fmt: skip
    """From the stacks of the traces that are live in the middle."""
    live = weight.copy()
    for trace in range(len(rows)):
        if gaps[rows[trace]] and missing[rows[trace], samples.shape[1] // 2]:
            live[trace] = 0
    fold, share = fold_and_shares(stack, live, width)
    stacks = np.zeros((width, samples.shape[1]), np.float32)
    mean_terms = np.zeros((width, 3), np.float32)
    add_rows(samples, rows, stack, share, stacks)
    add_rows(terms, rows, stack, share, mean_terms)
    return surface_of(stacks, fold, mean_terms, half, limit)


@leaf
def _shift_by(surface: Floats, terms: Floats, rows: Ints, limit: int, shift: Floats) -> None:
    a, b, c = surface[0], surface[1], surface[2]
    for trace in range(len(rows)):
        x = terms[np.uintp(rows[trace])]
        wanted = a * x[0] + b * x[1] + c * x[2]
        shift[trace] = min(max(wanted, -limit), limit) if wanted == wanted else 0.0


@leaf
def _add_shifted_rows(
    samples: Floats, rows: Ints, stack: Ints, share: Floats, shift: Floats, first: int, sums: Floats
) -> None:
    for trace in range(len(rows)):
        if share[trace] != 0:
            row, target = samples[np.uintp(rows[trace])], sums[np.uintp(stack[trace])]
            add_shifted(row, first + shift[trace], share[trace], target)
