"""Detecting the notch that a set of fractures leaves in the spectral ratios across its strike.

Thin beds make notches too, but the same at every azimuth. So each stack's ratio is matched
with a notch at every frequency in turn, and only the cos2φ part of the match counts.
"""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp.spectra import detrended, detrended_norm, times_matrix
from fracgui.inversion.anisotropy import Anisotropy, solve_branch
from fracgui.inversion.avoa import Gradients
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.coverage import Coverage
from fracgui.inversion.notch_templates import RELATIVE_WIDTH, TRIAL_STEP, bells, blur_hz
from fracgui.inversion.status import Status

#: Wavelength at the notch over fracture spacing: the rule, and the least in Willis's models.
WAVELENGTHS, FEWEST_WAVELENGTHS = 2.0, 1.5

_AZIMUTHAL = slice(2, 4)
_MIN_TRIALS = 3
# These three are judgements. The azimuthal AVO fit has limits of the same kinds.
_SPARE_STACKS = 6  # degrees of freedom that must remain after a further term is added
_NUISANCE_INFLATION = 3.0  # the most that a further term may multiply the cos2φ variance
_SINGULAR = 1e3  # the variance inflation at which azimuth cannot be told from angle
_RESOLUTION = 1e-3  # in the units fitted: noise-free stacks must not make rounding significant


@dataclass(frozen=True, eq=False)
class AzimuthalDesign:
    """1, sin²θ, cos2φ and sin2φ; then sin⁴θ, cos4φ and sin4φ where the coverage holds them.

    The angle terms keep tuning and NMO stretch from leaking in through uneven coverage.
    """

    columns: Floats  # (nodes, stacks, 7)
    fold: Floats
    status: Ints

    @classmethod
    def of(cls, coverage: Coverage) -> "AzimuthalDesign":
        """The terms that each node's coverage can determine, or the reason why it has none."""
        c, stacks = coverage, coverage.live.sum(axis=1)
        parts = [np.ones(c.sin2.shape), c.sin2, c.azimuth_2.real, c.azimuth_2.imag, c.sin2**2]
        columns = np.stack([*parts, c.azimuth_4.real, c.azimuth_4.imag], axis=-1)
        normal = ls.normal_matrix(columns, c.fold)

        def variance(terms: Bools) -> Floats:
            inverse = ls.invert(normal * (terms[:, :, None] & terms[:, None, :]))
            return np.asarray(np.abs(inverse[:, 2, 2] + inverse[:, 3, 3]))

        terms = np.tile(np.arange(7) < 4, (len(stacks), 1))
        plain, azimuths = variance(terms), c.azimuth_status()
        status = np.select(
            [stacks == 0, azimuths != Status.OK, stacks < 7, plain * normal[:, 0, 0] > _SINGULAR],
            [Status.NO_USABLE_TRACES, azimuths, Status.TOO_FEW_STACKS,
             Status.ANGLE_FOLLOWS_AZIMUTH],
            Status.OK,
        )  # fmt: skip
        for group in (slice(4, 5), slice(5, 7)):
            terms[:, group] = True
            held = stacks - terms.sum(axis=1) >= _SPARE_STACKS
            terms[:, group] = (held & (variance(terms) < _NUISANCE_INFLATION * plain))[:, None]
        return cls(columns * terms[:, None], c.fold, status)

    def take(self, nodes: Ints) -> "AzimuthalDesign":
        """That of some of the nodes."""
        return AzimuthalDesign(self.columns[nodes], self.fold[nodes], self.status[nodes])

    def fit(self, values: Floats, sign: float) -> Anisotropy:
        """The cos2φ part of (nodes, stacks) values, which `sign` 1 expects to peak across strike.

        It has the form of an AVOA gradient, so `b_ani` is across less along strike.
        """
        linear = ls.fit_linear(self.columns, values, self.fold)
        floor = _RESOLUTION**2 * self.fold.max(axis=1)
        covariance = linear.unit_covariance * (linear.variance + floor)[:, None, None]
        known = (self.status == Status.OK)[:, None]
        coefficients = np.where(known, linear.coefficients[:, :4], np.nan)
        dof = np.maximum(linear.dof, 1)
        return solve_branch(Gradients(coefficients, covariance[:, :4, :4], dof, self.status), sign)


@dataclass(frozen=True, eq=False)
class Dip:
    """A dip in the spectra of each node, and how its depth changes with azimuth."""

    fit: Anisotropy  # of `depth_db`, which gives the strike and its interval
    depth_db: Floats  # (nodes, stacks) up to a constant
    shape: Floats  # (nodes, frequencies) detrended, for unit depth


@dataclass(frozen=True, eq=False)
class Notch:
    """Whether each node has a notch that changes with azimuth, and where one could show."""

    p_value: Floats  # (nodes,) allows for the search over frequency
    searched_hz: Floats  # (nodes, 2) lowest and highest; NaN if the band is too narrow
    dip: Dip  # the best match


def find_notch(
    upper_db: Floats,
    lower_db: Floats,
    frequency_hz: Floats,
    weight: Floats,
    design: AzimuthalDesign,
    lag_ms: float,
) -> Notch:
    """Test for a notch in the spectral ratio that changes with azimuth (after Willis et al.).

    The windows' levels are (nodes, stacks, frequencies) in dB, and `weight` is `band_weight`. Each
    stack's detrended ratio is matched with a Gaussian dip at every trial frequency, and the depths
    are fitted by a + b·sin²θ + c·cos2φ + s·sin2φ. The p-value is the F test of c and s at the best
    frequency, raised for the search by the formula of Rice (1945).
    """
    blur = blur_hz(lag_ms)
    count = np.log(frequency_hz[-1] / (2 * blur)) / np.log(TRIAL_STEP)
    trial_hz = 2 * blur * TRIAL_STEP ** np.arange(max(count, _MIN_TRIALS))
    width_hz = np.hypot(RELATIVE_WIDTH * trial_hz, blur)
    notches = -bells(frequency_hz, trial_hz, width_hz)

    # A trough is known from a slope only if both its flanks are in the band.
    low = np.where(weight > 0, frequency_hz, np.inf).min(axis=1, keepdims=True)
    high = np.where(weight > 0, frequency_hz, 0).max(axis=1, keepdims=True)
    tried = (trial_hz - width_hz >= low) & (trial_hz + width_hz <= high)
    # To detrend the ratios is the same as to detrend the notches, which all the nodes share.
    ratio_db, size = lower_db - upper_db, detrended_norm(notches, weight)
    weighted = detrended(ratio_db, weight)
    weighted *= weight[:, None]
    match = times_matrix(weighted, notches.T) * ratio(1.0, size)[:, None]

    coefficients, inverse, residual = fit_stacks(design.columns, design.fold, match)
    residual *= np.sqrt(design.fold)[..., None]
    vector, information = coefficients[:, _AZIMUTHAL], ls.invert(inverse[:, _AZIMUTHAL, _AZIMUTHAL])
    score = np.sqrt(np.abs((vector * (information @ vector)).sum(axis=1)))
    # Once detrended, the shoulder of a notch looks like a notch 90° away. A true one is a loss.
    solver = inverse[:, _AZIMUTHAL] @ (design.columns * design.fold[..., None]).mT
    loss = times_matrix(solver.astype(ratio_db.dtype) @ ratio_db * weight[:, None], notches.T)
    lossy = tried & ((vector * loss).sum(axis=1) > 0)
    node, best = np.arange(len(score)), np.argmax(score * lossy, axis=1)
    depth_db = ratio(match[node, :, best], size[node, best, None])
    fit = design.fit(depth_db, 1.0)

    # Dips f apart are an echo at the lag 1/f, of which the taper keeps half at half its length.
    resolved_hz = 2000 / lag_ms
    enough = tried.sum(axis=1) >= _MIN_TRIALS
    # Tuning that changes with azimuth above the reservoir marks the ratio too, but not the
    # lower window. So the notch has to be there as well, at the same strike.
    shape = detrended(notches[best, None], weight)[:, 0]
    in_lower = ls.apply(lower_db, (shape * weight).astype(lower_db.dtype))
    below = design.fit(ratio(in_lower, size[node, best, None]), 1.0)
    alike = lossy.any(axis=1) & (np.abs(axial_difference(below.strike_deg, fit.strike_deg)) < 45)
    p_value = _after_search(np.maximum(fit.p_value, below.p_value), residual, tried)
    p_value = np.where(alike, p_value, 1.0)
    lowest_hz = np.where(tried, trial_hz, np.inf).min(axis=1).clip(resolved_hz)
    ends = lowest_hz, (tried * trial_hz).max(axis=1)
    return Notch(
        p_value=np.where(enough, p_value, np.nan),
        searched_hz=np.where(enough[:, None], np.column_stack(ends), np.nan),
        dip=Dip(fit, depth_db, shape),
    )


def fit_stacks(columns: Floats, fold: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """Fit each of the n columns of (nodes, stacks, n) `values`, weighted by fold.

    Returns the coefficients (nodes, terms, n), their unit covariance, and the residuals.
    """
    inverse = ls.invert(ls.normal_matrix(columns, fold))
    coefficients = inverse @ ((columns * fold[..., None]).mT @ values)
    return coefficients, inverse, values - columns @ coefficients


def _after_search(p_value: Floats, residual: Floats, tried: Bools) -> Floats:
    """The chance of so good a match at any of the frequencies tried.

    Rice's formula counts how often a χ² process of two degrees of freedom rises through u:
    L·sqrt(u/2π)·exp(−u/2). L is the angle through which the residuals turn along the search.
    """
    power = np.einsum("nsf,nsf->nf", residual, residual)
    shared = np.einsum("nsf,nsf->nf", residual[..., 1:], residual[..., :-1])
    cosine = ratio(shared, np.sqrt(power[:, 1:] * power[:, :-1]), 1.0)
    turn = np.sqrt(np.maximum(2 - 2 * cosine, 0))
    length = (turn * (tried[:, 1:] & tried[:, :-1])).sum(axis=1)
    level = -2 * np.log(np.maximum(p_value, 1e-300))
    return np.asarray(
        1 - (1 - p_value) * np.exp(-p_value * length * np.sqrt(level / (2 * np.pi)))
    ).clip(p_value, 1)


def spacing_m(velocity_m_s: Floats, notch_hz: Floats, wavelengths: float = WAVELENGTHS) -> Floats:
    """The fracture spacing Vp/(2f), for a notch at f (Willis et al.)."""
    return np.asarray(velocity_m_s / (wavelengths * notch_hz))
