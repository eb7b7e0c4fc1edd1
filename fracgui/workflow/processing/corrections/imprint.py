"""Whether a moveout or a slope has really changed the rays, as the reflections above it show.

An anisotropic overburden, and a dip, give every reflection an azimuthal amplitude pattern that
can be predicted. Moveout that processing has left does not, nor does a slope in time that is only
a velocity pull-up. The pattern found above is never subtracted from the target: it only decides
whether the prediction applies.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fracgui.arrays import Bools, Complexes, Floats, Ints, edges_of, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp.pilot_match import SAMPLES_PER_DATUM
from fracgui.survey.ray_corrections import Rays
from fracgui.workflow.processing.corrections.patches import PatchTraces

#: So many spans above the window are asked.
SPANS_ASKED = 2

# Judgements. A correction is presumed due. The pattern is then the predicted one to within 0.3,
# as transmission adds to it; otherwise there is none, to within 0.15 of the prediction.
_PRIOR_CHANCE = 0.8
_SD_IF_DUE, _SD_IF_NOT = 0.3, 0.15
_CONFORMABLE = 0.8  # of the patches' power is in the region's stack, if the beds follow the horizon


@dataclass(frozen=True)
class Imprint:
    """The azimuthal amplitude pattern of one span, as a share of the predicted one."""

    share: float = 0.0
    precision: float = 0.0  # 1 / variance


def measure_imprints(
    traces: PatchTraces, samples: Floats, weight: Floats, half: Bools, rays: Rays
) -> tuple[Imprint, Imprint]:
    """Regress aligned (traces, samples) on the patterns of the overburden and of the dip.

    With the region's R = A(t) + B(t)·sin²θ, a pattern is B·Δsin²θ − R·ln(gain), where `rays` gives
    the changes. Traces are compared only within a patch and a ring.

    One surface cannot align a whole span, and what it leaves can pass for a gain of either sign. So
    the fit is made with the terms R′·sin²θ·(1, t)·(cos2φ, sin2φ) beside the patterns, and without
    them, as they take up some true gain too. The larger share counts. Its error is the largest of
    the formal one, and half the difference between those two fits or between the region's halves.
    """
    if not _conformable(traces.patch, samples, weight):
        return Imprint(), Imprint()
    sin2 = rays.sin2 - rays.sin2_by_overburden - rays.sin2_by_dip
    isotropic = np.column_stack([np.ones(len(sin2)), sin2])
    avo = ls.invert(ls.normal_matrix(isotropic, weight)) @ ((isotropic.T * weight) @ samples)
    power = weight @ np.vecdot(samples, samples).astype(float)
    explained = (ls.normal_matrix(isotropic, weight) * (avo @ avo.T)).sum()
    noise = max(power - explained, 0) / np.count_nonzero(weight) / samples.shape[1]

    columns, waveforms = _patterns(rays, sin2, traces.direction, avo)
    cell = traces.patch * (traces.ring.max() + 1) + traces.ring
    fold = np.bincount(cell, weight)
    columns -= [ratio(np.bincount(cell, weight * each), fold)[cell] for each in columns]
    normals, products = [], []
    for side in (half, ~half):
        weighted = columns * (weight * side)
        left = weighted @ samples - weighted @ isotropic @ avo
        products.append(np.einsum("pct,ct->p", waveforms, left))
        normals.append(np.einsum("pct,qct->pq", waveforms, weighted @ columns.T @ waveforms))
    one, other = ls.apply(ls.invert(np.array(normals)), np.array(products))[:, :2]
    normal, product = np.sum(normals, axis=0), np.sum(products, axis=0)
    inverse = ls.invert(normal)[:2]
    shares, without_moveout = inverse @ product, ls.invert(normal[:2, :2]) @ product[:2]
    disagreement = np.maximum(np.abs(one - other), np.abs(shares - without_moveout))
    variance = np.maximum(SAMPLES_PER_DATUM * noise * inverse.diagonal(), disagreement**2 / 4)
    shares = np.maximum(shares, without_moveout)
    of_overburden, of_dip = map(Imprint, shares.tolist(), ratio(1.0, variance).tolist())
    return of_overburden, of_dip


def _patterns(rays: Rays, sin2: Floats, direction: Complexes, avo: Floats) -> tuple[Floats, Floats]:
    """(columns, traces) and (patterns, columns, samples): a pattern is the sum of their products.

    The overburden's pattern comes first, then the dip's, and then the four of the moveout.
    """
    log_gain, late = np.log(rays.gain), sin2 * direction
    of_rays = -log_gain, rays.sin2_by_overburden - sin2 * log_gain, rays.sin2_by_dip
    columns = np.array([*of_rays, late.real, late.real * sin2, late.imag, late.imag * sin2], float)
    waveforms, slope = np.zeros((6, len(columns), avo.shape[1])), np.gradient(avo, axis=1)
    waveforms[0, :2], waveforms[1, 2] = avo, avo[1]
    waveforms[2:4, 3:5] = waveforms[4:6, 5:7] = slope, slope * np.linspace(-1, 1, avo.shape[1])
    return columns, waveforms


def _conformable(patch: Ints, samples: Floats, weight: Floats) -> bool:
    """Beds that do not follow the horizon have another dip, and no waveform in common."""
    fold = np.bincount(patch, weight)
    runs = pairwise(edges_of(patch, len(fold)).tolist())
    sums = np.array([weight[a:b].astype(np.float32) @ samples[a:b] for a, b in runs])
    apart = ratio((sums.astype(float) ** 2).sum(axis=1), fold).sum()
    return bool((sums.sum(axis=0, dtype=float) ** 2).sum() / fold.sum() > _CONFORMABLE * apart)


def chance_due(imprints: Sequence[Imprint]) -> float:
    """The probability, by Bayes' rule, that the imprints are the predicted one rather than none."""
    precision = sum(imprint.precision for imprint in imprints)
    if not precision:
        return 1.0
    share = sum(imprint.share * imprint.precision for imprint in imprints) / precision
    due, not_due = 1 / precision + _SD_IF_DUE**2, 1 / precision + _SD_IF_NOT**2
    evidence = (share**2 / not_due - (share - 1) ** 2 / due + np.log(not_due / due)) / 2
    chance = (1 + np.tanh((np.log(_PRIOR_CHANCE / (1 - _PRIOR_CHANCE)) + evidence) / 2)) / 2
    # Evidence too weak to move the prior leaves the correction whole.
    return float(min(chance / _PRIOR_CHANCE, 1))
