"""The NMO velocity of the interval between two reflections, and what the overburden leaves in it.

Dix's formula is exact only at zero offset. Over a spread the overburden's moveout departs from
a hyperbola by about sin²θ of itself, so it cancels only as far as the two fits rest on like rays.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.inversion.moveout import Ellipse, MoveoutFit, ResidualTimes, with_real_velocity
from fracgui.inversion.status import Status

# The share of the overburden's anomaly that stays even on like rays: ray tracing gives 0 to 3.5%.
_LEAST_LEAK = 0.02
_CLEAR_ELLIPSE = 4.0  # standard errors, so that its own noise does not weaken a regression on it
_FEWEST_ELLIPSES = 6
_FACTOR_SD = 0.12  # gas gives a factor near 1, and liquid 1.18
_LEAST_FACTOR_SD = 0.03  # terms beyond x⁴ leave about this


def interval_ellipse(top: Ellipse, base: Ellipse) -> Ellipse:
    """U = (t_base·U_base − t_top·U_top) / (t_base − t_top) (Dix, 1955; Grechka and Tsvankin, 1998).

    Stripping the velocities azimuth by azimuth, or the axes alone, is wrong when the two
    ellipses point different ways. The two reflections' noise is taken as independent.
    """
    thickness_ms = base.time_ms - top.time_ms
    below = thickness_ms > 0
    of_top, of_base = (ratio(each.time_ms, thickness_ms * below)[:, None] for each in (top, base))
    squared = of_base * base.squared - of_top * top.squared
    parts = of_top[..., None] ** 2 * top.covariance, of_base[..., None] ** 2 * base.covariance
    # Welch and Satterthwaite's degrees of freedom, for the sum of two estimated variances.
    upper, lower = map(_variance, parts)
    dof = ratio((upper + lower) ** 2, upper**2 / top.dof + lower**2 / base.dof, 1.0)
    status = np.select(
        [top.status != Status.OK, base.status != Status.OK, ~below],
        [top.status, base.status, Status.NO_INTERVAL],
        Status.OK,
    )
    return Ellipse(
        thickness_ms, squared, parts[0] + parts[1], dof, with_real_velocity(status, squared)
    )


def _variance(covariance: Floats) -> Floats:
    """Of what the fit is for: the azimuthal terms, or along one line the velocity."""
    azimuthal = covariance[:, 1, 1] + covariance[:, 2, 2]
    return np.where(azimuthal > 0, azimuthal, covariance[:, 0, 0])


def fit_reflections(
    reflections: list[ResidualTimes], fit: Callable[[ResidualTimes], MoveoutFit]
) -> tuple[list[MoveoutFit], Ellipse]:
    """The fits of one reflection or of a top and a base, and its ellipse or their interval's.

    Where unlike rays would leak more than the noise amounts to, the far stacks of the more
    oblique reflection are left out. The leak that remains is part of the errors.
    """
    fits = [fit(times) for times in reflections]
    if len(fits) == 1:
        return fits, fits[0].ellipse
    interval = interval_ellipse(fits[0].ellipse, fits[1].ellipse)
    means = [_running_slowness2(times) for times in reflections]
    leaky = _variance(_leak(fits, means, least=0.0)) > _variance(interval.covariance)
    if (leaky := leaky & (interval.status == Status.OK)).any():
        limit = np.where(leaky, np.minimum(*(mean.max(axis=1) for mean in means)), np.inf)[:, None]
        fits = [fit(t.only(~(mean > limit))) for t, mean in zip(reflections, means, strict=True)]
        interval = interval_ellipse(fits[0].ellipse, fits[1].ellipse)
        means = [_running_slowness2(each.times) for each in fits]
    leak = _leak(fits, means, least=_LEAST_LEAK)
    return fits, replace(interval, covariance=interval.covariance + leak)


def _running_slowness2(times: ResidualTimes) -> Floats:
    """The mean horizontal slowness squared of each stack and all nearer, weighted as in a fit."""
    x2, speed2 = times.terms[..., 0], (times.applied_m_s[:, None] / 1000) ** 2
    p2 = ratio(x2, speed2 * (speed2 * np.nan_to_num(times.time_ms)[:, None] ** 2 + x2))
    order, leverage = np.argsort(x2, axis=1), times.weight * ratio(x2, times.slope_ms) ** 2
    sums = (np.take_along_axis(v, order, 1).cumsum(axis=1) for v in (leverage * p2, leverage))
    return np.take_along_axis(ratio(next(sums), next(sums)), np.argsort(order, axis=1), axis=1)


def _leak(fits: list[MoveoutFit], slowness2: list[Floats], least: float) -> Floats:
    """(nodes, 3, 3) the covariance that the overburden's anomaly adds to the interval's."""
    (top, base), (upper, lower) = fits, (each.max(axis=1) for each in slowness2)
    speed2 = (top.times.applied_m_s / 1000) ** 2
    share = np.hypot(speed2 * (upper - lower), least)
    share *= ratio(top.times.time_ms, base.times.time_ms - top.times.time_ms)
    leak = share[:, None] * (top.ellipse.squared - speed2[:, None] * [1, 0, 0])
    return np.asarray(np.nan_to_num(leak[:, :, None] * leak[:, None]))


def anellipticity_factor(plain: Ellipse, full: Ellipse) -> tuple[float, float]:
    """How much larger the zero-offset ellipses are than the best hyperbolas', and its 1σ error.

    Liquid-filled cracks give moveout an azimuthal x⁴ term, and a `plain` fit without it reads about
    15% low. The `full` fit has no such bias, but three times the noise. So (Uc, Us) of the full
    fits is regressed on that of the plain ones, over the nodes that are clearly anisotropic: k = Σ
    w·u_full·u_plain / Σ w·|u_plain|², with w the inverse variance. It is shrunk towards 1.
    """
    fitted = (plain.status == Status.OK) & (full.status == Status.OK)
    x, y = plain.squared[:, 1:], full.squared[:, 1:]
    clear = fitted & ((x**2).sum(axis=1) > _CLEAR_ELLIPSE**2 * _variance(plain.covariance))
    # Where the coverage could not hold the x⁴ terms, the two fits are one and say nothing.
    clear &= (x != y).any(axis=1)
    if clear.sum() < _FEWEST_ELLIPSES:
        return 1.0, _FACTOR_SD
    x, y, weight = x[clear], y[clear], ratio(1.0, _variance(full.covariance[clear]))[:, None]
    power = (weight * x**2).sum()
    factor = (weight * x * y).sum() / power
    variance = ((weight * x * (y - factor * x)).sum(axis=1) ** 2).sum() / power**2
    data_weight = _FACTOR_SD**2 / (_FACTOR_SD**2 + variance)  # against a prior of 1 ± _FACTOR_SD
    sd = np.hypot(np.sqrt(data_weight * variance), _LEAST_FACTOR_SD)
    return float(1 + data_weight * (factor - 1)), float(sd)
