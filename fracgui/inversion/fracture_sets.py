"""The spacing and strike of one or two fracture sets, by fitting templates to spectra.

The deepest dip of a noisy spectrum may be an overtone, or may be pulled aside by the ringing along
strike. A template uses every dip and both flanks at once, and the likelihood of all the templates
says whether the fundamental is known at all.
"""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp.spectra import detrended
from fracgui.inversion.anisotropy import Anisotropy
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.notch import AzimuthalDesign, Dip, fit_stacks
from fracgui.inversion.notch_templates import TRIAL_STEP, Templates, templates
from fracgui.inversion.template_search import NORMALS_DEG, Match, TemplateSearch, turned_terms

_ISOTROPIC, _AZIMUTHAL = [0, 1, 4], [2, 3, 5, 6]  # columns of an `AzimuthalDesign`
# The smoothed spectra have four points to each 1/(2·lag), so every third one holds them all.
_KEPT = slice(2, None, 3)
# How much a gain, and an attenuation at 50 Hz, are expected to vary with azimuth. A judgement.
_TREND_SD_DB, _TREND_HZ = 0.4, 50.0
_RESOLUTION_DB = 1e-3  # keeps the χ² of noise-free stacks finite
# A spacing is given if this share of the likelihood lies within 20% of it. Both are judgements.
_SURE, _SAME_SPACING = 0.8, 0.2
# A second set must lower χ² by this much, and by this share of what the first one does. Both are
# judgements, under which one modelled set reads as two at a few nodes in a hundred at most.
_SECOND_SET_CHI2, _SECOND_SET_SHARE = 12.0, 0.1
_OTHER_SET_ERROR = 0.3  # of a set's template, where it is taken off the other's data. A judgement


class SpacingStatus(IntEnum):
    """Why a node has a spacing or not. Saved maps store these numbers."""

    FOUND = 0
    NO_NOTCH = 1
    AT_BAND_END = 2
    TOO_WIDE = 3

    @property
    def reason(self) -> str:
        """In words, for the verdict and for tables."""
        return (
            "ok",
            "no notch is significant",
            "the ratio varies only at the band's end",
            "the dips may be overtones of a spacing too wide for the band",
        )[self]


@dataclass(frozen=True, eq=False)
class FractureSet:
    """One set at each node. Arrays are (nodes,) unless marked."""

    frequency_hz: Floats  # of the fundamental; NaN unless the `SpacingStatus` is FOUND
    frequency_sd_hz: Floats
    status: Ints
    dip: Dip


@dataclass(frozen=True, eq=False)
class _Spectra:
    """The part of the lower window's spectra that changes with azimuth, and its precision."""

    level_db: Floats  # (nodes, stacks, frequencies)
    columns: Floats  # (nodes, stacks, 4) the azimuthal terms
    weight: Floats  # (nodes, frequencies)
    terms_db: Floats  # (nodes, 4, frequencies)
    by_azimuth: Floats  # (nodes, 4, 4) and (nodes, frequencies, frequencies): the square roots
    by_frequency: Floats  # of the terms' inverse covariance
    dof: Floats  # (nodes,) the terms' independent values, less the four that a template fits


def find_sets(
    upper_db: Floats,
    lower_db: Floats,
    frequency_hz: Floats,
    weight: Floats,
    design: AzimuthalDesign,
    lag_ms: float,
    searched_hz: Floats,
) -> tuple[FractureSet, FractureSet]:
    """The clearer set at each node, and a second one. Whether there is any is `find_notch`'s test.

    The arguments are that function's, and `searched_hz` its band. The spectra Y(φ, f) in dB are
    fitted by generalised least squares with

        Y = a·T(φ − φn, f; f0) + b·P(φ − φn, f; fp) + (g + q·f)(φ),    a, b ≥ 0

    T is one of the notch `templates`, P a peak along strike, and g and q a gain and attenuation
    that are expected to be small. The fundamental f0 and its error are the mean and standard
    deviation under the likelihood exp(−χ²/2), summed over the templates' shapes. A second set is
    fitted by turns with the first, and kept where it lowers χ² clearly.
    """
    kept_hz = frequency_hz[_KEPT]
    bank = templates(kept_hz[0], kept_hz[-1], len(kept_hz), lag_ms)
    levels = upper_db[..., _KEPT], lower_db[..., _KEPT]
    spectra = _azimuthal_spectra(*levels, kept_hz, weight[:, _KEPT], design, lag_ms)

    def whitened(shapes: Floats) -> Floats:
        flat = shapes.reshape(-1, len(kept_hz)).astype(np.float32)
        return (flat @ spectra.by_frequency.astype(np.float32)).reshape(-1, *shapes.shape)

    search = TemplateSearch(
        (spectra.by_azimuth @ spectra.terms_db @ spectra.by_frequency).astype(np.float32),
        (turned_terms() @ spectra.by_azimuth[:, None]).astype(np.float32),
        whitened(bank.notches),
        whitened(bank.peaks),
    )
    first, second, depths, chi2 = _two_sets(search, spectra.dof)
    # Where no template fits within the noise, the misfit counts as noise too.
    two, excess = depths.all(axis=1), np.maximum(chi2 / spectra.dof, 1)

    def described(own: Match, other: Match, other_depth: Floats) -> FractureSet:
        theirs = turned_terms()[other.normal].mT @ bank.notches[other.chi2_drop.argmax(axis=1)]
        other_db = spectra.columns @ theirs * other_depth[:, None, None]
        shape_db = bank.notches[own.chi2_drop.argmax(axis=1), 0]
        fit, depth_db, shape = _strike(spectra, design, shape_db, other_db, own.normal)
        whole_band = np.array([np.interp(frequency_hz, kept_hz, each) for each in shape])
        fundamental = _fundamental(bank, own.chi2_drop / excess[:, None], searched_hz)
        return FractureSet(*fundamental, Dip(fit, depth_db, whole_band))

    other = described(second, first, depths[:, 0])
    other = replace(
        other,
        frequency_hz=np.where(two, other.frequency_hz, np.nan),
        status=np.where(two, other.status, SpacingStatus.NO_NOTCH),
    )
    return described(first, second, depths[:, 1]), other


def _two_sets(search: TemplateSearch, dof: Floats) -> tuple[Match, Match, Floats, Floats]:
    """The clearer set, the other, their (nodes, 2) depths (0 unless there are two), and χ²."""
    alone = search.best()
    chi2, depths = search.fitted(alone)[1], np.zeros((len(dof), 2))
    least = np.maximum(_SECOND_SET_CHI2, _SECOND_SET_SHARE * alone.chi2_drop.max(axis=1))
    # Noise leaves a χ² near its degrees of freedom, which no second set can take away.
    tried = np.flatnonzero(chi2 > least + dof / 2)
    search = search.take(tried)
    first = search.best(search.best(alone.take(tried)))
    second = search.best(first)
    sizes, left = search.fitted(first, second)
    needed = np.maximum(least[tried], _SECOND_SET_CHI2 * left / dof[tried])
    kept = (chi2[tried] - left > needed) & (sizes[:, ::2] > 0).all(axis=1)

    swap = np.flatnonzero(second.chi2_drop.max(axis=1) > first.chi2_drop.max(axis=1))
    first, second = (
        one.with_nodes(swap, other.take(swap)) for one, other in ((first, second), (second, first))
    )
    sizes[swap] = np.roll(sizes[swap], 2, axis=1)
    chi2[tried[kept]], depths[tried[kept]] = left[kept], sizes[kept, ::2]
    first, second = (
        alone.with_nodes(tried[kept], each.take(np.flatnonzero(kept))) for each in (first, second)
    )
    return first, second, depths, chi2


def _azimuthal_spectra(
    upper_db: Floats,
    lower_db: Floats,
    frequency_hz: Floats,
    weight: Floats,
    design: AzimuthalDesign,
    lag_ms: float,
) -> _Spectra:
    fold, isotropic = design.fold, design.columns[..., _ISOTROPIC]
    upper, lower, columns = (
        fit_stacks(isotropic, fold, each)[2]
        for each in (upper_db, lower_db, design.columns[..., _AZIMUTHAL])
    )
    # Subtracting the whole upper window would add its noise, so only its shared part is taken.
    both = fold[..., None] * weight[:, None]
    shared = ratio((both * lower * upper).sum(axis=(1, 2)), (both * upper**2).sum(axis=(1, 2)))
    level = lower - shared.clip(0, 1)[:, None, None] * upper

    normal = ls.normal_matrix(columns, fold)
    terms, _, residual = fit_stacks(columns, fold, level)
    frequencies = np.count_nonzero(weight, axis=1)
    spare = np.count_nonzero(fold, axis=1) - design.columns.any(axis=1).sum(axis=1)
    misfit = (both * residual**2).sum(axis=(1, 2))
    variance = ratio(misfit, np.maximum(spare, 1) * frequencies) + _RESOLUTION_DB**2
    # A Hann lag taper leaves one independent value in each 4/(3·lag) of frequency.
    per_point = (frequency_hz[1] - frequency_hz[0]) * 0.75 * lag_ms / 1000
    precision = weight * (per_point / variance)[:, None]

    trend = np.column_stack([np.ones(len(frequency_hz)), frequency_hz / _TREND_HZ])
    weighted = precision[..., None] * trend
    prior = ratio(_TREND_SD_DB**-2, normal[:, 0, 0])[:, None, None] * np.eye(2)
    of_trend = weighted @ ls.invert(trend.T @ weighted + prior) @ weighted.mT
    by_frequency = _root(precision[..., None] * np.eye(len(frequency_hz)) - of_trend)
    dof = np.maximum(4 * frequencies * per_point - 4, 1)
    return _Spectra(level, columns, weight, terms, _root(normal), by_frequency, dof)


def _root(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))[:, None]) @ vectors.mT)


def _strike(
    spectra: _Spectra, design: AzimuthalDesign, shape_db: Floats, other_db: Floats, normal: Ints
) -> tuple[Anisotropy, Floats, Floats]:
    """The cos2φ fit of each stack's depth of this notch, those depths, and the notch's shape.

    The shape is detrended, so that no gain or attenuation can turn the strike.
    """
    unit = ratio(shape_db, np.abs(shape_db).max(axis=1, keepdims=True))
    shape = detrended(unit[:, None], spectra.weight)[:, 0]
    matched = ratio(shape * spectra.weight, (shape**2 * spectra.weight).sum(axis=1, keepdims=True))
    others_db = ls.apply(other_db, matched)
    depth_db = ls.apply(spectra.level_db, matched) - others_db
    fit = design.fit(depth_db, 1.0)
    taken_off = design.fit(others_db, 1.0).b_ani
    turn_deg = np.degrees(np.arctan2(2 * _OTHER_SET_ERROR * taken_off, fit.b_ani)) / 2
    found_again = np.abs(axial_difference(fit.strike_deg + 90, NORMALS_DEG[normal])) < 45
    ci95_deg = np.where(found_again, np.hypot(fit.strike_ci95_deg, turn_deg).clip(max=90), 90.0)
    return replace(fit, strike_ci95_deg=ci95_deg), depth_db, shape


def _fundamental(
    bank: Templates, chi2_drop: Floats, searched_hz: Floats
) -> tuple[Floats, Floats, Ints]:
    """f0, its standard deviation and the `SpacingStatus`, from each template's fall in χ²."""
    log_hz = np.log(bank.fundamental_hz)
    chi2_drop = chi2_drop.astype(float)
    likelihood = np.exp((chi2_drop - chi2_drop.max(axis=1, keepdims=True)) / 2)
    likelihood /= likelihood.sum(axis=1, keepdims=True)
    # The last shape has no spacing, so its likelihood counts against every f0.
    chance = likelihood.reshape(len(chi2_drop), -1, len(log_hz))[:, :-1].sum(axis=1) + 1e-300
    near = np.abs(log_hz - log_hz[chance.argmax(axis=1), None]) < _SAME_SPACING
    share = (chance * near).sum(axis=1)
    mean = (chance * near) @ log_hz / share
    variance = (chance * near * (log_hz - mean[:, None]) ** 2).sum(axis=1) / share
    found_hz, sd = np.exp(mean), np.sqrt(variance + np.log(TRIAL_STEP) ** 2 / 12)
    status = np.select(
        [
            (found_hz > searched_hz[:, 1]) & (share > 1 - _SURE),
            (share < _SURE) | ~(found_hz >= searched_hz[:, 0]),
        ],
        [SpacingStatus.AT_BAND_END, SpacingStatus.TOO_WIDE],
        SpacingStatus.FOUND,
    )
    found_hz = np.where(status == SpacingStatus.FOUND, found_hz, np.nan)
    return found_hz, found_hz * sd, status
