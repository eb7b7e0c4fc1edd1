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

from fracgui.arrays import Bools, Floats, Ints, edges_of, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp.surface_consistent import SAMPLES_PER_DATUM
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

    With the region's A(t) + B(t)·sin²θ, a pattern is B·Δsin²θ − (A + B·sin²θ)·ln(gain), where
    `rays` gives the changes. Patterns lose their means at each offset. The error is the larger of
    the formal one and half the difference between the region's halves.
    """
    sin2, log_gain = rays.sin2 - rays.sin2_by_overburden - rays.sin2_by_dip, np.log(rays.gain)
    isotropic = np.column_stack([np.ones(len(sin2)), sin2])
    avo = ls.invert(ls.normal_matrix(isotropic, weight)) @ ((isotropic.T * weight) @ samples)
    power = weight @ np.vecdot(samples, samples).astype(float)
    explained = (ls.normal_matrix(isotropic, weight) * (avo @ avo.T)).sum()
    noise = max(power - explained, 0) / np.count_nonzero(weight) / samples.shape[1]

    # Each pattern is two of these columns, times A(t) and B(t).
    columns = -log_gain, rays.sin2_by_overburden - sin2 * log_gain, 0 * sin2, rays.sin2_by_dip
    ring, normals, products = traces.ring, [], []
    for side in (half, ~half):
        own = weight * side
        means = [
            ratio(np.bincount(ring, own * each), np.bincount(ring, own))[ring] for each in columns
        ]
        centred = np.subtract(columns, means)
        products.append((((centred * own) @ samples).reshape(2, 2, -1) * avo).sum(axis=(1, 2)))
        gram = ls.normal_matrix(centred.T, own).reshape(2, 2, 2, 2)
        normals.append(np.einsum("piqj,ij->pq", gram, avo @ avo.T))
    one, other = ls.apply(ls.invert(np.array(normals)), np.array(products))
    inverse = ls.invert(normals[0] + normals[1])
    variance = np.maximum(SAMPLES_PER_DATUM * noise * inverse.diagonal(), (one - other) ** 2 / 4)
    shares, precisions = (
        (inverse @ (products[0] + products[1])).tolist(),
        ratio(1.0, variance).tolist(),
    )
    of_overburden, of_dip = map(Imprint, shares, precisions)
    return of_overburden, of_dip if _conformable(traces.patch, samples, weight) else Imprint()


def _conformable(patch: Ints, samples: Floats, weight: Floats) -> bool:
    """Beds that do not follow the horizon have another dip, and say nothing of its own."""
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
