"""Statistics of axial directions, for which φ and φ + 180° are the same. All in degrees."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fracgui.arrays import Complexes, Floats, ratio


def doubled(azimuth_deg: ArrayLike) -> Complexes:
    """exp(2iφ): the form in which axial directions can be added."""
    twice = np.multiply(azimuth_deg, np.pi / 90)
    direction = np.empty(twice.shape, np.result_type(twice, 1j))
    direction.real, direction.imag = np.cos(twice), np.sin(twice)
    return direction


def halved(vector: ArrayLike) -> Floats:
    """The direction, 0 to 180, of a doubled-angle vector."""
    # The second fold catches -1e-17 % 180, which rounds to 180.
    return np.asarray(np.degrees(np.angle(np.asarray(vector))) / 2 % 180 % 180)


def axial_difference(a_deg: ArrayLike, b_deg: ArrayLike) -> Floats:
    """The shortest turn from b to a, −90 to 90."""
    return np.asarray((np.subtract(a_deg, b_deg) + 90) % 180 - 90)


def half_width_deg(margin: Floats, length: Floats) -> Floats:
    """How far a direction can turn if its doubled-angle vector, of this length, moves by `margin`.

    It is ½·arcsin(margin/length), and 90° where the margin reaches the length.
    """
    sine = ratio(margin, length, 1.0)
    return np.where(sine < 1, np.degrees(np.arcsin(sine.clip(0, 1))) / 2, 90.0)


def axial_mean(azimuth_deg: ArrayLike, weight: ArrayLike = 1.0) -> tuple[float, float]:
    """The mean direction, and its resultant length: 1 if all agree, 0 if none is preferred.

    NaNs are left out. With nothing left both are NaN.
    """
    azimuths = np.asarray(azimuth_deg, float)
    weights = np.where(np.isfinite(azimuths) & np.greater(weight, 0), weight, 0)
    if not (known := weights > 0).any():
        return np.nan, np.nan
    mean = doubled(azimuths[known]) @ weights[known] / weights.sum()
    return float(halved(mean)), float(abs(mean))


def mean_interval_deg(azimuth_deg: ArrayLike) -> float:
    """Half-width of the 95% confidence interval of the mean direction; NaN for fewer than two.

    With R the mean of the n doubled-angle vectors, and s the standard deviation of their parts
    at right angles to R, it is ½·arcsin(t·s / (√n·|R|)), where t is Student's for n − 1 degrees
    of freedom. It is 90° where the argument reaches 1. This is the large-sample interval of
    Fisher (1993), with t in place of the normal quantile.
    """
    vectors = doubled(azimuth_deg)
    if vectors.size < 2:
        return np.nan
    mean = vectors.mean()
    across = (vectors * np.exp(-1j * np.angle(mean))).imag
    margin = (
        scipy.special.stdtrit(vectors.size - 1, 0.975) * across.std(ddof=1) / np.sqrt(vectors.size)
    )
    # Strikes that cancel leave no spread across their mean, and still no direction.
    return (
        float(np.degrees(np.arcsin(margin / abs(mean))) / 2) if margin + 1e-9 < abs(mean) else 90.0
    )


def rose_shares(azimuth_deg: Floats, weight: ArrayLike = 1.0, petals: int = 18) -> Floats:
    """(petals,) share of the weight in each petal; petal k is centred on k·180/petals."""
    azimuths, weights = np.broadcast_arrays(azimuth_deg, np.asarray(weight, float))
    known = np.isfinite(azimuths) & (weights > 0)
    petal = np.rint(azimuths[known] * petals / 180).astype(int) % petals
    sums = np.bincount(petal, weights[known], petals).astype(float)
    return sums / sums.sum() if known.any() else sums
