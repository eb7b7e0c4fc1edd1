"""The azimuthal signal in a window on the layer, as measured and as modelled."""

from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp import picking
from fracgui.inversion.anisotropy import azimuthal_vector
from fracgui.inversion.avoa import AZIMUTHAL, AvoaFit
from fracgui.inversion.crack_density import Signal
from fracgui.workflow.core.settings import LONGEST_WINDOW_MS, PickSettings
from fracgui.workflow.methods.common.branch import fit_picks
from fracgui.workflow.methods.common.well_tie import slowness_s_m
from fracgui.workflow.methods.layer.model import ANGLES, DENSITIES, LayerModel
from fracgui.workflow.methods.layer.settings import LayerSettings
from fracgui.workflow.processing.measure import Picks
from fracgui.workflow.processing.run import Run

#: Windows on top and base share no noise once this much lies between them: half a 20 Hz period.
GAP_MS = 24.0

# These are judgements.
_WHITE_SHARE = 0.3  # of the noise's peak power: it keeps the filter off the edges of the band
_SHIFT_FLOOR = 0.05  # of the mean: where a reflection is this weak, its shifts are harmless
_MODEL_ERROR = {False: 0.0, True: 0.15}  # the layer focuses the rays to its base
_THICKNESS_STEP = 1.03  # responses are tabled at thicknesses this far apart


@dataclass(frozen=True, eq=False)
class Window:
    """Where the gathers are read."""

    settings: PickSettings
    at_base: bool
    lag_ms: float  # of its centre, below the layer's top or base


@dataclass(frozen=True, eq=False)
class WindowSignal:
    """One window at a batch of nodes."""

    window: Window
    picks: Picks
    stacks: Floats  # (nodes, stacks, samples)
    lags_ms: Floats  # (samples,) from the layer's top or base
    table_ms: Floats  # (nodes,) the thickness whose response serves
    angle_weights: Floats  # (nodes, stacks, ANGLES) interpolate the response to each stack
    fit: AvoaFit  # of the stacks' filtered amplitudes
    signal: Signal
    size: list[Floats]  # for each fill, (nodes, rocks, DENSITIES) the signal that it would give


def windows_of(settings: LayerSettings, model: LayerModel) -> list[Window]:
    """One window over a thin layer; else one on the top and one on the base."""
    thickness_ms = model.base_ms - model.top_ms
    own = {"amplitude": "value", "time_ms": None, "shift_ms": model.top_offset_ms}
    top = PickSettings.from_values(dict(settings) | own)
    if thickness_ms < settings.window_ms + GAP_MS:
        length_ms = min(settings.window_ms + thickness_ms, LONGEST_WINDOW_MS)
        whole = top.changed(shift_ms=top.shift_ms + thickness_ms / 2, window_ms=length_ms)
        return [Window(whole, False, thickness_ms / 2)]
    base = top.changed(horizon=settings.base, shift_ms=model.base_offset_ms)
    return [Window(top, False, 0.0), Window(base, True, 0.0)]


def thickness_ms(run: Run[LayerSettings], model: LayerModel | None, nodes: Ints) -> Floats:
    """(nodes,) the mean two-way time through the layer; NaN where a horizon is not picked."""
    bins, owner = run.lattice.members(nodes)
    top, base = (
        run.study.horizon(name or "")[bins] for name in (run.settings.horizon, run.settings.base)
    )
    picked = np.isfinite(base - top)
    sums = np.bincount(owner[picked], (base - top)[picked], len(nodes))
    mean = ratio(sums, np.bincount(owner[picked], minlength=len(nodes)), np.nan)
    return mean if model is None else mean + model.base_offset_ms - model.top_offset_ms


def measure_window(
    run: Run[LayerSettings], model: LayerModel, window: Window, nodes: Ints, thickness: Floats
) -> WindowSignal:
    """Filter each stack for the waveform that cracks would add to it, and fit azimuthal AVO.

    The model's responses pass through the same filters, which gives the size to expect.
    """
    picks, stacks = run.from_measurement(
        "stacks", nodes, window.settings, attrgetter("picks", "stacks.samples")
    )
    stacks = stacks[..., picking.MARGIN : -picking.MARGIN]
    count = stacks.shape[-1]
    lags_ms = window.lag_ms + model.tie.step_ms * (np.arange(count) - count // 2)
    steps = np.rint(np.log(np.fmax(thickness, 0.5)) / np.log(_THICKNESS_STEP))
    table_ms = _THICKNESS_STEP**steps

    coverage, bins = picks.coverage, run.lattice.centre_bin(nodes)
    arriving_m_s = (model.host if window.at_base else model.cap).vp_m_s
    angle_deg = np.nan_to_num(coverage.angle_deg)
    slowness = slowness_s_m(run.study, bins, picks.time_ms, angle_deg, arriving_m_s)
    place = slowness / model.slowness_s_m[1]
    picks = replace(picks, stack_fold=picks.stack_fold * (place < ANGLES - 1))
    # The response grows as the square of the slowness, so it is interpolated in that.
    knots = np.arange(ANGLES) ** 2
    weights = np.stack([np.interp(place**2, knots, unit) for unit in np.eye(ANGLES)], axis=-1)

    groups = [(float(ms), table_ms == ms) for ms in np.unique(table_ms)]
    expected = np.zeros(stacks.shape)
    for ms, own in groups:
        table = model.traces(model.fills[0], ms, window.at_base, lags_ms)[0, DENSITIES // 3]
        expected[own] = weights[own] @ _unit_waveforms(table)
    filters = _filters(expected, _isotropic_slope(picks, stacks), model.tie.found.wavelet)
    normal = run.settings.model_copy(update={"polarity": "normal"})
    fit = fit_picks(replace(picks, amplitude=np.vecdot(filters, stacks)), normal)

    leverage = fit.linear.weight * coverage.sin2
    share = ratio(leverage, np.vecdot(leverage, coverage.sin2)[:, None])
    by_angle = (weights * share[..., None]).mT @ filters
    size: list[Floats] = [
        np.zeros((len(nodes), len(fill.events), DENSITIES)) for fill in model.fills
    ]
    for fill, sizes in zip(model.fills, size, strict=True):
        for ms, own in groups:
            tables = model.traces(fill, ms, window.at_base, lags_ms)
            sizes[own] = np.tensordot(by_angle[own], tables, ([1, 2], [2, 3]))

    gradients = fit.gradients
    apart = thickness >= (run.settings.window_ms + GAP_MS if window.at_base else 0)
    signal = Signal(
        np.where(apart, azimuthal_vector(gradients), np.nan),
        gradients.covariance[:, AZIMUTHAL, AZIMUTHAL],
        gradients.dof,
        _MODEL_ERROR[window.at_base],
    )
    return WindowSignal(window, picks, stacks, lags_ms, table_ms, weights, fit, signal, size)


def _unit_waveforms(table: Floats) -> Floats:
    """(ANGLES, samples) of one size and sign, so that the filter changes smoothly with angle."""
    table = table.copy()
    table[0] = table[1]  # there is no azimuthal term at normal incidence
    unit = ratio(table, np.linalg.norm(table, axis=1, keepdims=True))
    usual = np.linalg.svd(table, full_matrices=False)[2][0]
    likeness = (unit @ usual)[:, None]
    # Where the response passes through zero, as with gas, its own waveform means little.
    return np.asarray(unit * likeness + usual * (1 - likeness**2))


def _isotropic_slope(picks: Picks, stacks: Floats) -> Floats:
    """(nodes, stacks, samples) what a small time shift would add to each stack."""
    sin2 = picks.coverage.sin2
    design = ls.design_of(np.ones(sin2.shape), sin2)
    inverse = ls.invert(ls.normal_matrix(design, picks.stack_fold))
    traces = inverse @ ((design * picks.stack_fold[..., None]).mT @ stacks)
    return np.asarray(design @ np.gradient(traces, axis=-1))


def _filters(expected: Floats, slope: Floats, wavelet: Floats) -> Floats:
    """Matched filters of unit noise, under noise with the wavelet's spectrum.

    They are blind to a shift of the isotropic reflection, since the overburden's moveout and the
    alignment both leave some, and it says nothing of the layer.
    """
    from scipy.linalg import toeplitz

    count = expected.shape[-1]
    power = np.abs(np.fft.rfft(wavelet, 2 * (count + len(wavelet)))) ** 2
    noise = toeplitz(np.fft.irfft(power / power.max() + _WHITE_SHARE)[:count])
    inverse = np.linalg.inv(noise)
    matched, against = expected @ inverse, slope @ inverse
    size = np.vecdot(against, slope)
    size = size + _SHIFT_FLOOR * size.max(axis=1, keepdims=True)
    matched = matched - against * ratio(np.vecdot(matched, slope), size)[..., None]
    return ratio(matched, np.sqrt(np.vecdot(matched @ noise, matched))[..., None])
