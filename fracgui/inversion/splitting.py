"""Shear-wave splitting: Alford's rotation, and the delay of the slow mode behind the fast.

Stacks are (nodes, stacks, samples), centred on a reflection. Times are in samples.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fracgui.arrays import Floats, ratio
from fracgui.dsp import alignment, picking, resampling
from fracgui.dsp import least_squares as ls
from fracgui.dsp.delays import change_with_delay
from fracgui.inversion.anisotropy import t_95
from fracgui.inversion.axial import half_width_deg
from fracgui.inversion.coverage import Coverage

_CLEAR_EVENT = 4.0  # standard deviations: noise alone reaches about 3 at the best of its lags
_LARGEST_REFINEMENT = 2.0  # samples. A judgement: a linearised shift fails beyond it
_RESOLUTION = 0.005  # samples. A judgement of the interpolation's error, as a floor on a delay's


@dataclass(frozen=True, eq=False)
class ModeStacks:
    """The stacks of one component or mode, and the angles and azimuths that they stand for."""

    samples: Floats
    coverage: Coverage

    def window(self, half: int) -> Floats:
        """The middle 2·half + 1 samples of every stack."""
        centre = self.samples.shape[-1] // 2
        return self.samples[..., centre - half : centre + half + 1]

    def moved(self, shift: Floats, half: int) -> "ModeStacks":
        """The middle 2·half + 1 samples, taken later by `shift`, which broadcasts to the stacks."""
        start = self.samples.shape[-1] // 2 - half + shift
        return replace(self, samples=resampling.shifted(self.samples, start, 2 * half + 1))

    def near_stack(self, half: int) -> Floats:
        """(nodes, 2·half + 1) the mean of the stacks, weighted towards small angles."""
        return np.asarray((_favouring_near(self.coverage)[:, None] @ self.window(half))[:, 0])

    def zero_offset(self, half: int) -> Floats:
        """(nodes, 2·half + 1) the intercept of a fit of `smooth_terms` at each sample."""
        design, fold = self.smooth_terms, self.coverage.fold
        influence = ls.invert(ls.normal_matrix(design, fold))[:, :1] @ (design * fold[..., None]).mT
        return np.asarray((influence @ self.window(half))[:, 0])

    @property
    def smooth_terms(self) -> Floats:
        """1, sin²θ, sin²θ·cos2φ and sin²θ·sin2φ: the shape of both amplitude and moveout."""
        c = self.coverage
        return np.stack([np.ones(c.sin2.shape), c.sin2, c.sin2_2.real, c.sin2_2.imag], axis=-1)


@dataclass(frozen=True, eq=False)
class Polarisation:
    """The result of Alford's rotation.

    Arrays are (nodes,) unless marked. Angles turn from the x axis towards y.
    """

    angle_deg: Floats  # of one of the two modes
    ci95_deg: Floats  # 90 where no angle is preferred
    traces: Floats  # (nodes, 4, samples) xx, xy, yx and yy at zero offset

    def cross_share(self, angle_deg: Floats) -> Floats:
        """(nodes, angles) the share of the energy that a rotation leaves off the diagonal."""
        xx, xy, yx, yy = np.moveaxis(self.traces, 1, 0)[:, :, None]
        twice = np.radians(2 * angle_deg)[..., None]
        symmetric = (xy + yx) * np.cos(twice) - (xx - yy) * np.sin(twice)
        cross = (symmetric**2 + (xy - yx) ** 2).sum(axis=-1) / 2
        return ratio(cross, (self.traces**2).sum(axis=(1, 2))[:, None])


def rotated(components: Sequence[Floats], angle_deg: Floats) -> Floats:
    """What a source and a receiver at `angle_deg` would record, from xx, xy, yx and yy."""
    xx, xy, yx, yy = components
    cos, sin = (f(np.radians(angle_deg)).astype(xx.dtype) for f in (np.cos, np.sin))
    return np.asarray(cos**2 * xx + cos * sin * (xy + yx) + sin**2 * yy)


def alford(events: Sequence[Sequence[ModeStacks]], half: int) -> Polarisation:
    """The rotation α that leaves least energy on the cross components (Alford, 1986).

    Each of the `events` is xx, xy, yx and yy about one reflection. Since xx − yy and xy + yx are
    (S1 − S2)·cos2α and (S1 − S2)·sin2α, the closed form is

        α = ¼·arg Σ[(xx − yy) + i·(xy + yx)]²

    over the middle 2·half + 1 samples. At an offset, SV and SH reflect differently even from
    isotropic rock, so the stacks are first extrapolated to zero offset.

    The 95% interval is ½·arcsin(t·σ/E). E is the energy of S1 − S2 less that of the noise, and σ
    the standard deviation of the cross components' projection on S1 − S2.
    """
    parts = [np.stack([each.zero_offset(half) for each in event], axis=1) for event in events]
    traces = np.concatenate(parts, axis=-1)
    vector = traces[:, 0] - traces[:, 3] + 1j * (traces[:, 1] + traces[:, 2])
    twice = np.angle((vector**2).sum(axis=1)) / 2
    turned = vector * np.exp(-1j * twice)[:, None]

    fits = []
    for event, waveform in zip(events, np.split(turned.real, len(events), axis=1), strict=True):
        xx, xy, yx, yy = (ls.apply(each.window(half), waveform) for each in event)
        across = np.cos(twice)[:, None] * (xy + yx) - np.sin(twice)[:, None] * (xx - yy)
        fits.append(ls.fit_linear(event[0].smooth_terms, across, event[0].coverage.fold))
    sd = np.sqrt(np.abs(sum(fit.covariance[:, 0, 0] for fit in fits)))
    # What is left across is noise, and there is as much of it along.
    signal = (turned.real**2 - turned.imag**2).sum(axis=1)
    ci95_deg = half_width_deg(t_95(fits[0].dof) * sd, signal)
    return Polarisation(np.degrees(twice) / 2, ci95_deg, traces)


def coarse_delay(first: ModeStacks, second: ModeStacks, half: int, max_delay: int) -> Floats:
    """(nodes,) how many samples later `second` arrives than `first`, up to ±`max_delay`.

    It is the peak of their cross-correlation, refined by a parabola. The modes may have opposite
    signs, so the absolute value counts. It is NaN if either has no event clear of the noise.
    """
    weights = [_favouring_near(mode.coverage) for mode in (first, second)]
    taper = np.hanning(2 * half + 5)[2:-2] ** 0.5
    early, late = first.window(half) * taper, second.window(half + max_delay + 1)
    template = (weights[0][:, None] @ early)[:, 0]
    segments = sliding_window_view((weights[1][:, None] @ late)[:, 0], 2 * half + 1, axis=1) * taper
    correlation, energy = np.abs(ls.apply(segments, template)), (segments**2).sum(axis=-1)
    # Partly normalised: neither a louder neighbour nor a quiet likeness wins.
    score = ratio(correlation**2, energy + energy.mean(axis=1, keepdims=True))
    node, best = np.arange(len(score)), 1 + np.argmax(score[:, 1:-1], axis=1)
    before, peak, after = (correlation[node, best + step] for step in (-1, 0, 1))
    fraction = np.clip(ratio(after - before, 2 * (2 * peak - before - after)), -0.5, 0.5)

    matched = sliding_window_view(late, 2 * half + 1, axis=2)[node, :, best] * taper
    clear = np.ones(len(score), bool)
    for weight, stacks, other in zip(
        weights, (early, matched), (segments[node, best], template), strict=True
    ):
        values = ls.apply(stacks, other)
        mean = (weight * values).sum(axis=1)
        clear &= mean**2 > _CLEAR_EVENT**2 * ((weight * (values - mean[:, None])) ** 2).sum(axis=1)
    return np.where(clear, best - max_delay - 1 + fraction, np.nan)


def _favouring_near(coverage: Coverage) -> Floats:
    """Weights that sum to 1. Far stacks may be misaligned, or reversed in sign."""
    weight = coverage.fold * (1.1 - ratio(coverage.sin2, coverage.sin2.max(axis=1, keepdims=True)))
    return ratio(weight, weight.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class AlignedModes:
    """Both modes with the delay and their residual moveout removed, and that delay in samples."""

    modes: list[ModeStacks]  # fast and slow: the window, with `picking.MARGIN` at each end
    delay: Floats  # (nodes,) at zero offset; NaN if a mode has no clear event
    delay_sd: Floats


def room_needed(half: int, max_delay: int, limit: int) -> int:
    """Samples each side of the centre that `align_modes` and a search of twice the width need."""
    aligning = limit + alignment.MARGIN + resampling.HALF_TAPS + int(_LARGEST_REFINEMENT) + 1
    return half + max_delay + max(max_delay + 1, aligning)


def align_modes(
    fast: ModeStacks, slow: ModeStacks, half: int, max_delay: int, limit: int
) -> AlignedModes:
    """Remove the slow mode's delay, and up to `limit` samples of each mode's residual moveout."""
    coarse = coarse_delay(fast, slow, half, max_delay)
    shifts = [np.zeros((len(coarse), 1)), np.nan_to_num(coarse)[:, None]]
    for index, mode in enumerate((fast, slow) if limit else ()):
        wide = mode.moved(shifts[index], half + limit + alignment.MARGIN).samples
        terms = mode.smooth_terms[..., 1:]
        surface = alignment.fit_moveout(wide, mode.coverage.fold, terms, half, limit)
        shifts[index] = shifts[index] + np.clip(ls.apply(terms, surface), -limit, limit)

    def windows() -> list[ModeStacks]:
        pairs = zip((fast, slow), shifts, strict=True)
        return [mode.moved(shift, half + picking.MARGIN) for mode, shift in pairs]

    extra, sd = _remaining_delay(windows())
    extra = np.clip(extra, -_LARGEST_REFINEMENT, _LARGEST_REFINEMENT) * np.isfinite(coarse)
    shifts[1] = shifts[1] + extra[:, None]
    return AlignedModes(windows(), coarse + extra, np.where(np.isfinite(coarse), sd, np.nan))


def _together(modes: Sequence[ModeStacks]) -> tuple[Floats, Floats, Floats]:
    """Samples, fold and mode number: the modes then share a wavelet, whatever their signs."""
    number = [np.full(mode.coverage.fold.shape, float(at)) for at, mode in enumerate(modes)]
    return (
        np.concatenate([mode.samples for mode in modes], axis=1),
        np.hstack([mode.coverage.fold for mode in modes]),
        np.hstack(number),
    )


def _remaining_delay(modes: Sequence[ModeStacks]) -> tuple[Floats, Floats]:
    """Each stack as amplitude·(w − delay·w′), and the delays carried to zero offset."""
    window = slice(picking.MARGIN, -picking.MARGIN)
    wavelet, _ = picking.wavelet_and_filter(*_together(modes), window)
    basis = np.stack([wavelet, change_with_delay(wavelet)], axis=-1)[:, window]
    times, variance = [], np.full(len(wavelet), _RESOLUTION**2)
    for mode in modes:
        parts = mode.samples[..., window] @ (basis @ ls.invert(basis.mT @ basis))
        terms, fold = mode.smooth_terms, mode.coverage.fold
        amplitude = parts[..., 0] - ls.fit_linear(terms, parts[..., 0], fold).residual
        fit = ls.fit_linear(amplitude[..., None] * terms, parts[..., 1], fold)
        times.append(fit.coefficients[:, 0])
        variance += np.abs(fit.covariance[:, 0, 0])
    return times[1] - times[0], np.sqrt(variance)


def mode_amplitudes(modes: Sequence[ModeStacks]) -> list[Floats]:
    """(nodes, stacks) for each mode, by projection on the wavelet that they share."""
    amplitude, _ = picking.pick_amplitudes(*_together(modes), "projection")
    return list(np.split(amplitude, [modes[0].samples.shape[1]], axis=1))
