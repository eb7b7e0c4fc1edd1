"""Which traces of a super-CMP are used, and why the others are not."""

import math
from enum import IntEnum

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, edges_of
from fracgui.compiled import Doubles1, Flags2, Indices1, Singles1, Singles2, inner, kernel, leaf
from fracgui.dsp.small_systems import taken

_BANDS = 4  # amplitude changes with offset, so a trace is compared with those at like offsets
# Judgements: AVO and coupling seldom make a sound trace this many times louder or fainter.
_BURST, _FAINT = 4.0, 20.0
_TRIMS = (1e3, 1e3), (_FAINT, 10.0), (_FAINT, _BURST), (_FAINT, _BURST)


class Use(IntEnum):
    """What became of a trace."""

    USED = 0
    OUTSIDE = 1
    NO_HORIZON = 2
    MUTED = 3
    BURST = 4
    THINNED = 5
    EXCLUDED = 6

    @property
    def label(self) -> str:
        """For the key of a plot."""
        return _LABELS[self]


_LABELS = {
    Use.USED: "Used",
    Use.OUTSIDE: "Beyond the angles",
    Use.NO_HORIZON: "No horizon",
    Use.MUTED: "Dead or muted",
    Use.BURST: "Noise burst",
    Use.THINNED: "Regularised away",
    Use.EXCLUDED: "Excluded",
}


@kernel
def live_rms(samples: Singles2, missing: Flags2) -> Floats:
    """(traces,) the RMS of (traces, samples), counting only the samples that are not missing."""
    rms = np.empty(len(samples))
    for trace in range(len(samples)):
        rms[trace] = rms_of(samples[trace], count_of(missing[trace]))
    return rms


@leaf
def count_of(flags: Bools) -> int:
    """How many are true. Counted in 32 bits, so that more fit in a vector."""
    count = np.int32(0)
    for k in range(len(flags)):
        count = np.int32(count + flags[k])
    return int(count)


@leaf
def rms_of(samples: Floats, lacking: int) -> float:
    """`live_rms` of one trace, of which so many samples are missing."""
    energy = 0.0
    for k in range(len(samples)):
        energy += np.float64(samples[k]) ** 2
    return math.sqrt(energy / max(len(samples) - lacking, 1))


def judge_levels(
    node: Ints, offset_or_angle: Floats, rms: Floats, nodes: int, rows: Ints | None = None
) -> tuple[Bools, Bools]:
    """Which traces are all but dead, and which are noise bursts, by RMS against their band's.

    Traces come node after node. Trace i has the offset and the RMS at `rows[i]`, or at i. A band is
    a quarter of its node's offsets. Its level is a geometric mean, trimmed ever more tightly.
    """
    level = np.log(rms, out=np.full(len(rms), -np.inf), where=rms > 0)
    rows = np.arange(len(node)) if rows is None else rows
    return _judge_levels(edges_of(node, nodes), rows, offset_or_angle, level)


@kernel
def _judge_levels(
    edges: Indices1, rows: Indices1, offset: Singles1, level: Doubles1
) -> tuple[Bools, Bools]:
    dead, burst = np.zeros(len(rows), np.bool_), np.zeros(len(rows), np.bool_)
    for node in range(len(edges) - 1):
        own = slice(edges[node], edges[node + 1])
        if _are_alike(level, rows[own]):
            continue
        offsets, levels = taken(offset, rows[own]), taken(level, rows[own])
        band, farthest = np.empty(len(offsets), np.int64), 0.0
        for trace in range(len(offsets)):
            farthest = max(farthest, offsets[trace])
        for trace in range(len(offsets)):
            share = offsets[trace] / farthest
            band[trace] = min(int(share * _BANDS), _BANDS - 1) if share > 0 and share < 2 else 0
        for each in range(_BANDS):
            _judge_band(levels, band, each, dead[own], burst[own])
    return dead, burst


@leaf
def _are_alike(level: Floats, rows: Ints) -> bool:
    """Whether the loudest is no burst beside the faintest, so that no band need be judged."""
    faintest, loudest = math.inf, -math.inf
    for row in rows:
        faintest, loudest = min(faintest, level[np.uintp(row)]), max(loudest, level[np.uintp(row)])
    return loudest - faintest < math.log(_BURST)


@leaf
def _judge_band(level: Floats, band: Ints, which: int, dead: Bools, burst: Bools) -> None:
    low, high = -math.inf, math.inf
    typical = 0.0
    for faint, loud in _TRIMS:
        total, count = 0.0, 0
        for trace in range(len(level)):
            counts = (band[trace] == which) & (low < level[trace]) & (level[trace] < high)
            total += level[trace] if counts else 0.0
            count += counts
        typical = total / count if count else typical
        low, high = typical - math.log(faint), typical + math.log(loud)
    for trace in range(len(level)):
        dead[trace] |= (band[trace] == which) & (not level[trace] > low)
        burst[trace] |= (band[trace] == which) & (level[trace] >= high)


@inner
def muted_in_window(
    missing: Bools, gaps: Bools, rows: Ints, shift: Floats, first: int, count: int
) -> Bools:
    """Which traces of one super-CMP are muted in `count` samples from `first` + their `shift`.

    They have `rows` of `missing`, and of its `gaps`. Any missing sample counts, unless most of the
    gather has some. Then the window overhangs the mute or the record, or the data are noise-free,
    and only the centre has to be there.
    """
    at_centre, anywhere = np.zeros(len(rows), np.bool_), np.zeros(len(rows), np.bool_)
    majority = 0
    for trace in range(len(rows)):
        if not gaps[np.uintp(rows[trace])]:
            majority -= 1
            continue
        start, absent = round(first + shift[trace]), 0
        window = missing[rows[trace], max(start, 0) : start + count]
        for k in range(len(window)):
            absent += window[k]
        at_centre[trace] = len(window) < count or window[count // 2]
        anywhere[trace] = at_centre[trace] or absent > 0
        if not at_centre[trace]:
            majority += 1 if absent else -1
    return at_centre if majority > 0 else anywhere


def duplicates(node: Ints, sector: Ints, offset_m: Floats, rank: tuple[Floats, ...]) -> Bools:
    """All but one trace of each cell of 1 m by one sector; the lowest `rank` stays."""
    metre = np.rint(offset_m).astype(np.intp)
    order = np.lexsort((*rank[::-1], metre, sector, node))
    cell = np.stack([node, sector, metre])[:, order]
    repeated = np.zeros(len(node), bool)
    repeated[order[1:]] = (cell[:, 1:] == cell[:, :-1]).all(axis=0)
    return repeated
