"""The shear contrasts and the modes' sector stacks at every time sample."""

from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.inversion import shear_avo
from fracgui.inversion.shear_avo import ModeFit
from fracgui.inversion.status import Status
from fracgui.workflow.methods.common.method import Column
from fracgui.workflow.methods.common.parameter_log import sector_columns
from fracgui.workflow.methods.shear.kernel import fast_mode_is_known, kernel
from fracgui.workflow.methods.shear.modes import Modes
from fracgui.workflow.methods.shear.tie import reflectivity_gain
from fracgui.workflow.methods.shear.volumes import (
    MODES,
    ShearSettings,
    held_run,
    mode_run,
    sources_of,
)
from fracgui.workflow.processing.angle_stacks import AngleStacks, angle_stacks
from fracgui.workflow.processing.gather import node_traces, read_gather
from fracgui.workflow.processing.run import Run


def mode_sector_columns(sectors: int) -> list[Column]:
    """The fast mode's sectors, and then the slow mode's."""
    return [
        replace(
            column,
            name=column.name.replace("_", f"_{mode}_"),
            label=f"{column.label} of the {mode} mode",
            help=f"{column.help} It is in the mode's own time and the data's amplitude units.",
        )
        for mode in MODES
        for column in sector_columns(sectors)
    ]


def contrasts_at_samples(run: Run[ShearSettings], nodes: Ints, samples: slice) -> dict[str, Floats]:
    """(nodes, samples) of each contrast and its `_sd` in fast time, and `mode_sector_columns`."""
    run, settings = held_run(run, nodes), run.settings
    outcome, times_ms = kernel(run, nodes), sources_of(run).studies[0].axis.times_ms[samples]
    modes: Modes = outcome.detail.modes
    values, sd = np.full((2, len(nodes), len(times_ms), 4), np.nan)
    sectors = np.full((len(nodes), len(MODES) * settings.sectors, len(times_ms)), np.nan)
    fitted = outcome.status == Status.OK
    # A stack needs no fit, only to know which mode is which.
    for at in np.flatnonzero(fitted | fast_mode_is_known(modes)).tolist():
        node, strike_deg = int(nodes[at]), float(modes.strike_deg[at])
        stripped = complex(modes.stripped[at])
        fast, slow = (_mode_stacks(run, node, s, strike_deg, stripped) for s in (False, True))
        fast = fast.part(samples)
        sectors[at] = np.concatenate(
            [mode.by_sector(settings.sectors) for mode in (fast, slow.at(times_ms))]
        )
        if fitted[at]:
            slow = slow.at(times_ms + _delay_ms(modes, at, times_ms))
            fits = [_fit(fast, run, strike_deg, False), _fit(slow, run, strike_deg, True)]
            found = shear_avo.invert_modes(fits, settings.sv_gradients)
            values[at], sd[at] = found.values, found.sd
        if stripped:  # shallower waves have not crossed all the overburden that was stripped
            above = times_ms < modes.reflections[0].time_ms[at] - settings.window_ms
            values[at, above], sd[at, above], sectors[at, :, above] = np.nan, np.nan, np.nan
    contrasts = {
        name + suffix: each[..., index]
        for index, name in enumerate(shear_avo.NAMES)
        for suffix, each in (("", values), ("_sd", sd))
    }
    columns = mode_sector_columns(settings.sectors)
    return contrasts | {column.name: sectors[:, index] for index, column in enumerate(columns)}


def _delay_ms(modes: Modes, at: int, times_ms: Floats) -> Floats:
    """Zero at the surface, as measured at each horizon, linear between and constant below."""
    known = [(each.time_ms[at], each.delay_ms[at]) for each in modes.reflections]
    ties = np.array([(0.0, 0.0), *sorted(tie for tie in known if np.isfinite(tie).all())])
    return np.asarray(np.interp(times_ms, ties[:, 0], ties[:, 1]))


def _mode_stacks(
    run: Run[ShearSettings], node: int, slow: bool, strike_deg: float, stripped: complex
) -> AngleStacks:
    own = mode_run(run, slow, strike_deg, stripped)
    return next(angle_stacks(own, read_gather(own, node_traces(own, node))))


def _fit(stacks: AngleStacks, run: Run[ShearSettings], strike_deg: float, slow: bool) -> ModeFit:
    """Samples take the place of nodes."""
    coverage = stacks.spread.at_angles(
        (stacks.angle_deg * (stacks.fold > 0)).T, stacks.fold.T.astype(float)
    )
    amplitude = reflectivity_gain(run) * stacks.samples.T.astype(float)
    strikes_deg = np.full(len(amplitude), strike_deg)
    return shear_avo.fit_mode(coverage, amplitude, strikes_deg, slow, run.settings.fit_options)
