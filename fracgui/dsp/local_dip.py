"""The dip of the reflections in small blocks of stacked traces."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fracgui.arrays import Floats, ratio

_ALIKE = 0.5  # the correlation of stacks that have as much signal as noise


def local_dips(stacks: Floats, search: int) -> Floats:
    """(blocks, 2) by how many samples the reflections deepen from row to row and column to column.

    `stacks` is (blocks, rows, columns, samples), with `search` samples to spare at each end. A dip
    is the lag at which s[i](t) and s[i + 1](t + lag), over all pairs of neighbours, have the
    greatest correlation coefficient. A parabola refines it. It is NaN if neighbours are not alike.
    """
    dips, block = np.zeros((len(stacks), 2)), np.arange(len(stacks))
    for axis, along in enumerate((stacks, stacks.swapaxes(1, 2))):
        window = along[:, :-1, :, None, search:-search]
        moved = sliding_window_view(along[:, 1:], window.shape[-1], axis=-1)
        product, power, moved_power = (
            np.vecdot(*pair).sum(axis=(1, 2), dtype=float)
            for pair in ((window, moved), (window, window), (moved, moved))
        )
        correlation = ratio(product, np.sqrt(power * moved_power))
        best = 1 + np.argmax(correlation[:, 1:-1], axis=1)
        before, peak, after = (correlation[block, best + step] for step in (-1, 0, 1))
        fraction = np.clip(ratio(after - before, 2 * (2 * peak - before - after)), -0.5, 0.5)
        dips[:, axis] = np.where(peak > _ALIKE, best - search + fraction, np.nan)
    return dips
