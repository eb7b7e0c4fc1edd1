"""The delay that each stack keeps after alignment: the picks of the moveout methods."""

import numpy as np

from fracgui.arrays import Bools, Floats, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp import picking, resampling


def change_with_delay(wavelet: Floats) -> Floats:
    """−w′ per sample of (nodes, samples), which lose `picking.MARGIN` at each end."""
    count = wavelet.shape[-1] - 2 * picking.MARGIN
    later, earlier = (
        resampling.shifted(wavelet, picking.MARGIN + lag, count) for lag in (-0.125, 0.125)
    )
    return 4 * (later - earlier)


def remaining_delays(
    stacks: Floats, fold: Floats, terms: Floats, follows: Bools
) -> tuple[Floats, Floats, Floats]:
    """How late each nearly aligned stack still is, in samples, and the weight of that delay.

    Also (nodes,) the event's energy over the noise's, as a χ². `stacks` holds the window and
    `picking.MARGIN` more samples at each end.
    """
    terms = ratio(terms, terms[..., :1].max(axis=1, keepdims=True))
    window = slice(picking.MARGIN, -picking.MARGIN)
    wavelet, noise_lags = picking.wavelet_and_noise(stacks, fold, terms[..., 0], window)
    slope = np.pad(change_with_delay(wavelet), ((0, 0), (picking.MARGIN,) * 2))
    basis = np.stack([wavelet, slope], axis=1)
    matched = picking.whitened(basis, noise_lags[:, None])
    basis, matched = basis[..., window], matched[..., window]
    parts = stacks[..., window] @ (np.linalg.pinv(matched @ basis.mT) @ matched).mT
    amplitude, lateness = parts[..., 0], parts[..., 1]

    # Dividing by a noisy amplitude would make wild delays. So a stack's own is trusted only as
    # far as the misfit of a smooth surface exceeds the scatter between neighbours.
    smooth = np.concatenate([np.ones((*fold.shape, 1)), terms], axis=-1)
    fit = ls.fit_resisting_outliers(smooth, amplitude, fold)
    pair_fold = follows[:, 1:] * ratio(fold[:, 1:] * fold[:, :-1], fold[:, 1:] + fold[:, :-1])
    scatter = (pair_fold * np.diff(fit.residual) ** 2).sum(axis=1)
    noise = ratio(scatter, np.count_nonzero(pair_fold, axis=1), np.inf)
    expected = amplitude - np.minimum(ratio(noise, fit.variance), 1)[:, None] * fit.residual
    weight = fold * expected**2
    return ratio(lateness, expected), weight, ratio(weight.sum(axis=1), fit.variance, np.inf)
