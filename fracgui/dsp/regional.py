"""What many neighbouring gathers have in common: a moveout surface, and a wiggle with offset.

Each is estimated twice, from two halves of a region that share no trace. It is kept only as
far as the halves agree, so that noise, and geology that changes within the region, give nothing.
"""

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.compiled import Indices1, Singles1, Singles2, kernel
from fracgui.dsp import alignment, picking, resampling
from fracgui.dsp import least_squares as ls
from fracgui.dsp.delays import remaining_delays

# Shares of the largest offset let in at each step, so that the search never skips a cycle.
_STAGES = (0.4, 0.55, 0.7, 0.85, 1.0, 1.0, 1.0)
_SETTLED = 0.01  # samples: a step over all offsets that is smaller needs no other
# How large a term is expected to be at the largest offset, as a share of the largest shift. It
# holds the x⁴ terms where a narrow patch leaves them free.
_PRIOR_SHARES = np.array([0.5, 0.5, 0.1, 0.1, 0.1, 0.1])
_CLEAR_QUARTIC = 5.0  # standard errors; multiples make the delays of neighbouring rings alike
_WIGGLE_DAMPING = 0.02  # of each knot's fold: smooth curves, which the AVO terms fit, stay out


def agreed_share(one: Floats, other: Floats, least_ratio: float) -> float:
    """How much of the mean of two independent estimates to keep, from 0 to 1.

    With F = |one + other|² / |one − other|², it is 1 − (`least_ratio` / F)², and 0 for a smaller F.
    Noise alone gives an F of about 1.
    """
    noise_share = ratio(((one - other) ** 2).sum(), ((one + other) ** 2).sum(), 1.0)
    return float(max(1 - (least_ratio * noise_share) ** 2, 0))


def pooled_moveout(stacks: Floats, fold: Floats, terms: Floats, half: int, limit: int) -> Floats:
    """(gathers, 8) the moveout surface of gathers of high fold, in samples per unit of `terms`.

    `stacks` is (gathers, rings, sectors, 2·(half + limit + `alignment.MARGIN`) + 1), by offset and
    azimuth. `fold` is (gathers, rings, sectors). `terms` has a last axis of 8: x² and x⁴, then six
    azimuthal terms. The window reaches `half` samples each way, and shifts reach `limit`.

    For the azimuthal terms a stack d is timed against the mean P of its own ring, by
    Δt = −⟨d, P′⟩ / ⟨P′, P′⟩, so that a waveform that changes with offset is not taken for them.
    The isotropic terms then align those means, as the stacks of a super-CMP are aligned.
    """
    scale = np.abs(terms[..., [0, 1, 0, 0, 1, 1, 1, 1]]).max(axis=(0, 1, 2))
    terms, ring_fold = ratio(terms, scale), fold.sum(axis=2)
    share = ratio(fold, ring_fold[..., None])[..., None, :].astype(np.float32)
    azimuthal = _within_rings(stacks, fold, share, terms[..., 2:], half, limit)
    shift = np.clip(np.vecdot(terms[..., 2:], azimuthal[:, None, None]), -limit, limit)
    rings = (share @ _moved(stacks, shift, stacks.shape[-1] // 2))[..., 0, :]
    isotropic = _across_rings(rings, ring_fold, (share @ terms[..., :2])[..., 0, :], half, limit)
    return ratio(np.hstack([isotropic, azimuthal]), scale)


def _moved(stacks: Floats, shift: Floats, half: int) -> Floats:
    """`half` samples each way from the middle of each stack, taken `shift` samples later."""
    return resampling.shifted(stacks, stacks.shape[-1] // 2 - half + shift, 2 * half + 1)


def _within_rings(
    stacks: Floats, fold: Floats, share: Floats, terms: Floats, half: int, limit: int
) -> Floats:
    gathers, rings, _ = fold.shape
    design = (terms - share @ terms).reshape(gathers, -1, terms.shape[-1])
    taper = np.hanning(2 * half + 3)[1:-1].astype(np.float32) ** 0.5
    prior = np.diag(1 / (limit * _PRIOR_SHARES) ** 2)
    surface: Floats = np.zeros((gathers, terms.shape[-1]))
    for stage in _STAGES:
        moved = _moved(
            stacks, np.clip(np.vecdot(terms, surface[:, None, None]), -limit, limit), half
        )
        pilot = share @ moved
        slope = _derivative(pilot)
        power = np.vecdot(slope, slope * taper).astype(float)
        delay = ratio(-np.vecdot(moved - pilot, slope * taper), power).reshape(gathers, -1)
        weight = (fold * power * (np.arange(rings) < stage * rings)[:, None]).reshape(gathers, -1)
        total = delay + ls.apply(design, surface)
        free = ls.fit_resisting_outliers(design, total, weight)
        noise = free.variance + 1e-6 * weight.sum(axis=1)
        normal = ls.normal_matrix(design, free.weight) + noise[:, None, None] * prior
        before = surface
        surface = ls.apply(ls.invert(normal), ls.apply(design.mT, free.weight * total))
        if stage == 1 and np.abs(ls.apply(design, surface - before)).max() < _SETTLED:
            break
    return surface


def _across_rings(rings: Floats, fold: Floats, terms: Floats, half: int, limit: int) -> Floats:
    """(gathers, 2) the x² term, and the x⁴ term where it stands clear of the rings' scatter."""
    x2 = terms[..., :1] * [1, 0, 0]
    second = alignment.fit_moveout(rings, fold, x2, half, limit)[:, 0]
    shift = np.clip(terms[..., 0] * second[:, None], -limit, limit)
    moved = _moved(rings, shift, half + picking.MARGIN)
    delay, weight, _ = remaining_delays(moved, fold, x2, fold > 0)
    fit = ls.fit_resisting_outliers(
        ls.design_of(np.ones(fold.shape), *terms.transpose(2, 0, 1)), shift + delay, weight
    )
    clear = fit.coefficients[:, 2] ** 2 > _CLEAR_QUARTIC**2 * fit.covariance[:, 2, 2]
    return np.where(clear[:, None], fit.coefficients[:, 1:], second[:, None] * [1, 0])


def _derivative(traces: Floats) -> Floats:
    """Per sample, by differences of fourth order."""
    padded = np.concatenate([traces[..., [0, 0]], traces, traces[..., [-1, -1]]], axis=-1)
    return np.asarray(
        (8 * (padded[..., 3:-1] - padded[..., 1:-3]) - padded[..., 4:] + padded[..., :-4]) / 12
    )


def offset_wiggle(
    samples: Floats, weight: Floats, smooth: Floats, gather: Ints, knot: Floats, knots: int
) -> Floats:
    """(knots, samples) the waveform that changes quickly with offset, alike in all the gathers.

    Each of the (traces, samples) is modelled as d = S·m + w(x). S holds the (traces, terms)
    `smooth` functions of angle and azimuth, with an m of its own for every gather and sample, and w
    is linear between knots. `knot` is each trace's offset in knots. Eliminating m leaves
    (BᵀMB + damping)·w = BᵀM·d, where B interpolates the knots and M = I − S(SᵀS)⁻¹Sᵀ.
    The azimuthal terms are in S, so fracturing that is the same everywhere stays out of w.
    """
    gathers = int(gather.max(initial=0)) + 1
    smooth_data, smooth_knots, smooth_normal, normal, data = _wiggle_sums(
        samples, weight, smooth, gather, gathers, knot, knots
    )
    explained = (ls.invert(smooth_normal) @ smooth_knots).reshape(-1, knots).T
    damping = np.diag(_WIGGLE_DAMPING * normal.diagonal() + 1)
    normal = normal - explained @ smooth_knots.reshape(-1, knots) + damping
    return np.linalg.solve(normal, data - explained @ smooth_data.reshape(-1, samples.shape[1]))


@kernel
def _wiggle_sums(
    samples: Singles2, weight: Singles1, smooth: Singles2, gather: Indices1, gathers: int,
    knot: Singles1, knots: int,
) -> tuple[Floats, Floats, Floats, Floats, Floats]:  # fmt: skip
    """Sᵀd, SᵀB and SᵀS of each gather, then BᵀB and Bᵀd of them all."""
    count, terms = samples.shape[1], smooth.shape[1]
    smooth_data, data = np.zeros((gathers, terms, count)), np.zeros((knots, count))
    smooth_knots, normal = np.zeros((gathers, terms, knots)), np.zeros((knots, knots))
    smooth_normal = np.zeros((gathers, terms, terms))
    for trace in range(len(samples)):
        if weight[trace] == 0 or not 0 <= knot[trace] < knots - 1:
            continue
        own, w, near, values = gather[trace], float(weight[trace]), int(knot[trace]), samples[trace]
        far_share = float(knot[trace]) - near
        for term in range(terms):
            size, sums = w * smooth[trace, term], smooth_data[own, term]
            for k in range(count):
                sums[k] += size * values[k]
            for other in range(terms):
                smooth_normal[own, term, other] += size * smooth[trace, other]
            smooth_knots[own, term, near] += size * (1 - far_share)
            smooth_knots[own, term, near + 1] += size * far_share
        for at, size in ((near, w * (1 - far_share)), (near + 1, w * far_share)):
            sums = data[at]
            for k in range(count):
                sums[k] += size * values[k]
            normal[at, near] += size * (1 - far_share)
            normal[at, near + 1] += size * far_share
    return smooth_data, smooth_knots, smooth_normal, normal, data
