"""What many neighbouring gathers have in common: a wiggle with offset, and a `pooled_moveout`.

Each is estimated twice, from two halves of a region that share no trace. It is kept only as
far as the halves agree, so that noise, and geology that changes within the region, give nothing.
"""

import numpy as np

from fracgui.arrays import Floats, Ints, edges_of, ratio
from fracgui.compiled import Indices1, Singles1, Singles2, kernel
from fracgui.dsp import least_squares as ls
from fracgui.dsp.small_systems import add_combination, normal_of, put, transposed

_WIGGLE_DAMPING = 0.02  # of each knot's fold: smooth curves, which the AVO terms fit, stay out


def agreed_share(one: Floats, other: Floats, least_ratio: float) -> float:
    """How much of the mean of two independent estimates to keep, from 0 to 1.

    With F = |one + other|² / |one − other|², it is 1 − (`least_ratio` / F)², and 0 for a smaller F.
    Noise alone gives an F of about 1.
    """
    noise_share = ratio(((one - other) ** 2).sum(), ((one + other) ** 2).sum(), 1.0)
    return float(max(1 - (least_ratio * noise_share) ** 2, 0))


def offset_wiggle(
    samples: Floats, weight: Floats, smooth: Floats, gather: Ints, knot: Floats, knots: int
) -> Floats:
    """(knots, samples) the waveform that changes quickly with offset, alike in all the gathers.

    Each of the (traces, samples) is modelled as d = S·m + w(x). S holds the (traces, terms)
    `smooth` functions of angle and azimuth, with an m of its own for every gather and sample, and w
    is linear between knots. `knot` is each trace's offset in knots. Eliminating m leaves
    (BᵀMB + damping)·w = BᵀM·d, where B interpolates the knots and M = I − S(SᵀS)⁻¹Sᵀ.
    The azimuthal terms are in S, so fracturing that is the same everywhere stays out of w.
    Traces come gather after gather.
    """
    edges = edges_of(gather, int(gather.max(initial=0)) + 1)
    smooth_data, smooth_knots, smooth_normal, normal, data = _wiggle_sums(
        samples, weight, smooth, edges, knot, knots
    )
    explained = (ls.invert(smooth_normal) @ smooth_knots).reshape(-1, knots).T
    damping = np.diag(_WIGGLE_DAMPING * normal.diagonal() + 1)
    normal = normal - explained @ smooth_knots.reshape(-1, knots) + damping
    return np.linalg.solve(normal, data - explained @ smooth_data.reshape(-1, samples.shape[1]))


@kernel
def _wiggle_sums(
    samples: Singles2, weight: Singles1, smooth: Singles2, edges: Indices1, knot: Singles1,
    knots: int,
) -> tuple[Floats, Floats, Floats, Floats, Floats]:  # fmt: skip
    """Sᵀd, SᵀB and SᵀS of each gather, then BᵀB and Bᵀd of them all."""
    gathers, count, terms = len(edges) - 1, samples.shape[1], smooth.shape[1]
    smooth_data = np.zeros((gathers, terms, count))
    smooth_knots, normal = np.zeros((gathers, terms, knots)), np.zeros((knots, knots))
    smooth_normal, data = np.empty((gathers, terms, terms)), np.zeros((knots, count))
    for gather in range(gathers):
        own = slice(edges[gather], edges[gather + 1])
        design, w = transposed(smooth[own], terms), np.zeros(own.stop - own.start)
        for at, trace in enumerate(range(own.start, own.stop)):
            if weight[trace] == 0 or not 0 <= knot[trace] < knots - 1:
                continue
            w[at], near = weight[trace], int(knot[trace])
            far = np.float64(knot[trace]) - near
            for hat, share in ((near, w[at] * (1 - far)), (near + 1, w[at] * far)):
                for k in range(count):
                    data[hat, k] += share * samples[trace, k]
                for term in range(terms):
                    smooth_knots[gather, term, hat] += share * design[term, at]
                normal[hat, near] += share * (1 - far)
                normal[hat, near + 1] += share * far
        put(smooth_normal[gather], normal_of(design, w))
        for term, factors in enumerate(design):
            for at in range(len(w)):
                factors[at] *= w[at]
            add_combination(factors, samples[own], smooth_data[gather, term])
    return smooth_data, smooth_knots, smooth_normal, normal, data
