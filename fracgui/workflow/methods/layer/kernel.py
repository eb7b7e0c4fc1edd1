"""The cracks of the layer at a batch of nodes."""

from dataclasses import dataclass, fields

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.axial import axial_difference, doubled
from fracgui.inversion.crack_density import (
    DECISIVE_CHI2,
    Cracks,
    Predictions,
    Signal,
    combined_vector,
    fit_cracks,
)
from fracgui.inversion.evidence import combine_p_values
from fracgui.inversion.status import Status
from fracgui.workflow.methods.common.branch import node_status
from fracgui.workflow.methods.common.method import Outcome
from fracgui.workflow.methods.common.nmo_ellipse import moveout_strike
from fracgui.workflow.methods.layer.model import DENSITIES, FillModel, LayerModel, layer_model
from fracgui.workflow.methods.layer.results import FILL_CODES
from fracgui.workflow.methods.layer.settings import LayerSettings
from fracgui.workflow.methods.layer.signals import (
    GAP_MS,
    WindowSignal,
    measure_window,
    thickness_ms,
    windows_of,
)
from fracgui.workflow.processing.run import Run

_RESULTS = ("crack_density", "crack_density_sd", "strike_deg", "strike_ci95_deg", "p_value")
_FINE_DENSITIES = 101
# A judgement of the share by which the δ of the best hyperbola differs from the rock's.
_MOVEOUT_ERROR = 0.25
# What plane waves, flat beds and an inexact time leave of the amplitudes. A judgement.
_AMPLITUDE_ERROR = 0.05


@dataclass(frozen=True, eq=False)
class LayerDetail:
    """With a poor tie there is no model, and the lists are empty."""

    model: LayerModel | None
    windows: list[WindowSignal]
    cracks: list[Cracks]  # for each of the model's fills
    chosen: Ints  # (nodes,) which of them is reported


def spline_weights(at: Floats) -> Floats:
    """(DENSITIES, n) interpolates a table to shares `at` of its largest crack density."""
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(np.linspace(0, 1, DENSITIES), np.eye(DENSITIES))(at).T)


def kernel(run: Run[LayerSettings], nodes: Ints) -> Outcome:
    model = layer_model(run)
    thickness = thickness_ms(run, model, nodes)
    if model is None:
        picks = run.picks(nodes)
        unknown = np.full(len(nodes), np.nan)
        values = dict.fromkeys(_RESULTS, unknown)
        values |= {"time_ms": picks.time_ms, "fold": picks.fold.astype(float)}
        status = node_status(run, picks, np.full(len(nodes), Status.POOR_TIE))
        return Outcome(values, status, LayerDetail(None, [], [], np.zeros(len(nodes), np.intp)))

    windows = [
        measure_window(run, model, w, nodes, thickness) for w in windows_of(run.settings, model)
    ]
    signals = [each.signal for each in windows]
    usual = np.stack([each.size[0][:, 0, DENSITIES // 3] for each in windows], axis=1)
    p_value = combined_vector(signals, usual).p_value
    if run.settings.fill != "liquid" and len(windows) > 1 and _has_moveout(run):
        moveout, moveout_p = _moveout_signal(run, nodes, thickness)
        signals.append(moveout)
        p_value = combine_p_values(np.column_stack([p_value, moveout_p]))
    cracks = [
        fit_cracks(signals, _predictions(model, index, windows, len(signals) > len(windows)))
        for index in range(len(model.fills))
    ]
    values, chosen, too_dense = _reported(model.fills, cracks)

    top = windows[0]
    status = np.select(
        [np.isnan(thickness), thickness <= 0, top.fit.status != Status.OK,
         too_dense & (p_value < SIGNIFICANCE)],
        [Status.NO_HORIZON, Status.NO_INTERVAL, top.fit.status, Status.BEYOND_CRACK_THEORY],
        Status.OK,
    )  # fmt: skip
    status = node_status(run, top.picks, status)
    values["p_value"] = p_value
    values = {name: np.where(status == Status.OK, each, np.nan) for name, each in values.items()}
    values |= {
        "time_ms": top.picks.time_ms - top.window.lag_ms,
        "fold": top.picks.fold.astype(float),
        "interval_ms": thickness,
        **top.picks.correction_sizes,
    }
    return Outcome(values, status, LayerDetail(model, windows, cracks, chosen))


def _has_moveout(run: Run[LayerSettings]) -> bool:
    geometry = run.study.geometry
    measured = (run.study.velocity, geometry.offset_m, geometry.azimuth_deg)
    return all(each is not None for each in measured)


def _moveout_signal(
    run: Run[LayerSettings], nodes: Ints, thickness: Floats
) -> tuple[Signal, Floats]:
    """The interval's δ·exp(2iφ_sym), and its p-value."""
    axes = moveout_strike(run, nodes)
    apart = np.where(thickness >= run.settings.window_ms + GAP_MS, 1.0, np.nan)
    covariance = np.nan_to_num(axes.delta_sd)[:, None, None] ** 2 * np.eye(2)
    vector = apart * axes.delta * doubled(axes.strike_deg + 90)
    dof = np.full(len(nodes), 1e3)  # the errors of an ellipse allow for few stacks already
    return Signal(vector, covariance, dof, _MOVEOUT_ERROR), apart * axes.p_value


def _predictions(
    model: LayerModel, index: int, windows: list[WindowSignal], with_moveout: bool
) -> Predictions:
    fill, shares = model.fills[index], np.linspace(0, 1, _FINE_DENSITIES)
    size = np.stack([each.size[index] for each in windows], axis=2).swapaxes(0, 1)
    scale_error = np.hypot(model.ties.scale_error, _AMPLITUDE_ERROR)
    changes = np.stack([scale_error * size[0], *(size[1:] - size[0])])
    best = size[0]
    if with_moveout:
        best = np.concatenate([best, np.tile(fill.delta, (len(best), 1, 1))], axis=1)
        changes = np.pad(changes, ((0, 0), (0, 0), (0, 1), (0, 0)))
    fine = spline_weights(shares)
    return Predictions(shares * fill.density[-1], best @ fine, changes @ fine)


def _reported(
    fills: list[FillModel], cracks: list[Cracks]
) -> tuple[dict[str, Floats], Ints, Bools]:
    """The columns of the fill that the data choose, or else the first, with errors to hold both."""
    node = np.arange(len(cracks[0].density))
    each = {f.name: np.array([getattr(c, f.name) for c in cracks]) for f in fields(Cracks)}
    weaknesses = "normal_weakness", "tangential_weakness"
    pairs = list(zip(fills, cracks, strict=True))
    for at, name in enumerate(weaknesses):
        low, each[name], high = (
            np.array(
                [
                    f.weakness[at] @ spline_weights((c.density + side * 1e-4) / f.density[-1])
                    for f, c in pairs
                ]
            )
            for side in (-1, 0, 1)
        )
        each[f"{name}_sd"] = (high - low) / 2e-4 * each["density_sd"]
    gas_lead = each["chi2"][0] - each["chi2"][-1]
    chosen = (gas_lead >= DECISIVE_CHI2).astype(np.intp)
    open_question = (np.abs(gas_lead) < DECISIVE_CHI2) & (len(fills) > 1)
    own = {name: values[chosen, node] for name, values in each.items()}
    values = {"strike_deg": own["strike_deg"], "crack_density_noise_sd": own["noise_sd"]}
    for name, source in zip(("crack_density", *weaknesses), ("density", *weaknesses), strict=True):
        # If either fill is as likely, reporting one misses by apart/√2 in the mean square.
        apart = np.abs(each[source][-1] - own[source]) * open_question
        values[name] = own[source]
        values[f"{name}_sd"] = np.hypot(own[f"{source}_sd"], apart / 2**0.5)
    turned = np.abs(axial_difference(each["strike_deg"][-1], own["strike_deg"])) > 45
    unsettled = open_question & (turned | (each["strike_ci95_deg"][-1] >= 90))
    values["strike_ci95_deg"] = np.where(unsettled, 90.0, own["strike_ci95_deg"])
    codes = np.array([FILL_CODES[fill.fill] for fill in fills])
    values["fill"] = np.where(open_question, FILL_CODES["unknown"], codes[chosen])
    return values, chosen, own["too_dense"]
