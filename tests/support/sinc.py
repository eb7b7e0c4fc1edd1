"""Interpolation by its definition."""

import numpy as np


def sinc_at(trace, position):
    lag = np.arange(len(trace)) - np.asarray(position)[..., None]
    near = np.abs(lag) < 4
    taps = near * np.sinc(lag) * np.i0(5 * np.sqrt(near * (1 - (lag / 4) ** 2)))
    return taps @ trace / taps.sum(axis=-1)
