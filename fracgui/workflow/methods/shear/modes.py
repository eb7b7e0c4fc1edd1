"""From the shear volumes to aligned fast and slow amplitudes, for a batch of super-CMPs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints
from fracgui.dsp import picking
from fracgui.inversion import splitting
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.coverage import Coverage
from fracgui.inversion.shear_stripping import (
    OverburdenSplitting,
    alford_beneath,
    overburden_splitting,
    stripped_stacks,
)
from fracgui.inversion.splitting import ModeStacks, Polarisation
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.methods.shear.volumes import ShearSettings, Sources, sources_of
from fracgui.workflow.processing.measure import Picks, measure
from fracgui.workflow.processing.run import Run

_READ_SETTINGS = (
    "strike_deg",
    "x_azimuth_deg",
    "y_axis",
    "max_delay_ms",
    "align",
    "layer_stripping",
)
_CLEAR_SPLITTING = 6.0  # χ² at 5%, for the overburden's delay and angle


@dataclass(frozen=True, eq=False)
class Reflection:
    """Arrays are (nodes,) unless marked."""

    time_ms: Floats
    delay_ms: Floats  # after any stripping; NaN where either mode has no clear event
    delay_sd_ms: Floats
    traces: Floats  # (nodes, 2, samples) each mode's stack about `time_ms`, before alignment


@dataclass(frozen=True, eq=False)
class Modes:
    coverage: tuple[Coverage, ...]  # fast and slow, at the target
    amplitude: tuple[Floats, ...]
    reflections: tuple[Reflection, ...]  # the target, and then the base if there is one
    strike_deg: Floats
    polarisation: Polarisation | None  # if the strike is Alford's
    overburden: OverburdenSplitting | None  # if four components are searched for it
    stripped: Complexes  # the overburden's vector where it was stripped, and else 0
    fold: Ints
    status: Ints


def read_modes(run: Run[ShearSettings], nodes: Ints) -> Modes:
    """Tiles are kept, so that a change of fit settings reads nothing."""
    sources, study = sources_of(run), run.study
    key = (
        "shear modes",
        *(reflection.pick_key for reflection in sources.reflections),
        *(getattr(run.settings, name) for name in _READ_SETTINGS),
        nodes.tobytes(),
        study.excluded.tobytes(),
    )
    return study.cache.get(key, lambda: _read(sources, run.settings, nodes))


def _read(sources: Sources, settings: ShearSettings, nodes: Ints) -> Modes:
    step_ms = sources.studies[0].axis.step_ms
    half = max(round(settings.window_ms / 2 / step_ms), 1)
    max_delay = math.ceil(settings.max_delay_ms / step_ms)
    limit = math.ceil(settings.max_shift_ms / step_ms) * settings.align
    wide_ms = 2 * (splitting.room_needed(half, max_delay, limit) - picking.MARGIN) * step_ms
    picks, events = zip(
        *(_stacks(sources, reflection, wide_ms, nodes) for reflection in sources.reflections),
        strict=True,
    )

    polarisation, strike_deg = None, np.full(len(nodes), settings.strike_deg or 0.0)
    overburden, stripped = None, np.zeros(len(nodes), complex)
    if settings.strike_deg is None:
        polarisation = splitting.alford(events, half + max_delay)
    if sources.four_components and settings.layer_stripping:
        overburden = overburden_splitting(events[0], half, max_delay)
        stripped, polarisation = _choose_stripping(
            events, overburden, polarisation, half + max_delay
        )
        if stripped.any():
            events = tuple(stripped_stacks(event, stripped) for event in events)
    if polarisation is not None:
        angle_deg = polarisation.angle_deg
        delay = np.zeros(len(nodes))
        for event in events:  # the deepest that is clear decides which mode is the fast one
            first, second = _rotate(event, angle_deg)
            found = splitting.coarse_delay(first, second, half + max_delay, max_delay)
            delay = np.where(np.isfinite(found), found, delay)
        strike_deg = sources.azimuth_deg(angle_deg + 90 * (delay < 0))
    if sources.four_components:
        events = tuple(_rotate(event, sources.angle_deg(strike_deg)) for event in events)

    aligned = [splitting.align_modes(fast, slow, half, max_delay, limit) for fast, slow in events]
    reflections = (
        Reflection(
            each.time_ms,
            modes.delay * step_ms,
            modes.delay_sd * step_ms,
            np.stack([mode.near_stack(half + 2 * max_delay) for mode in event], axis=1),
        )
        for each, event, modes in zip(picks, events, aligned, strict=True)
    )
    return Modes(
        coverage=tuple(mode.coverage for mode in events[0]),
        amplitude=tuple(splitting.mode_amplitudes(aligned[0].modes)),
        reflections=tuple(reflections),
        strike_deg=strike_deg,
        polarisation=polarisation,
        overburden=overburden,
        stripped=stripped,
        fold=picks[0].fold,
        status=picks[0].status,
    )


def _choose_stripping(
    events: Sequence[Sequence[ModeStacks]],
    overburden: OverburdenSplitting,
    whole: Polarisation | None,
    half: int,
) -> tuple[Complexes, Polarisation | None]:
    """The vector to strip at each node, and Alford's rotation of what is left.

    `whole` is the rotation with nothing stripped, or None if the strike is given.
    """
    used = overburden.chi2 > _CLEAR_SPLITTING
    if whole is None or not used.any():
        return overburden.vector * used, whole
    beneath = alford_beneath(events, overburden, half)
    if len(events) == 1:
        # With no base, only the overburden's delay can show which mode is fast. So it is kept
        # unless its axes are clearly not the target's.
        apart_deg = np.abs(axial_difference(2 * beneath.angle_deg, 2 * overburden.angle_deg)) / 2
        used &= apart_deg > np.hypot(beneath.ci95_deg, overburden.ci95_deg)
    return overburden.vector * used, Polarisation(
        np.where(used, beneath.angle_deg, whole.angle_deg),
        np.where(used, beneath.ci95_deg, whole.ci95_deg),
        np.where(used[:, None, None], beneath.traces, whole.traces),
    )


def _stacks(
    sources: Sources, reflection: PickSettings, window_ms: float, nodes: Ints
) -> tuple[Picks, list[ModeStacks]]:
    """Rotation and delays are linear, so they can wait until the traces are stacked."""
    wide = reflection.model_copy(
        update={"window_ms": window_ms, "amplitude": "value", "max_shift_ms": 1.0}
    )
    found = [measure(study, wide, nodes) for study in sources.studies]
    stacks = [ModeStacks(each.stacks.samples, each.picks.coverage) for each in found]
    if sources.four_components:
        # A stack needs all four, unless a cross component is silent throughout the node.
        xx, xy, yx, yy = (each.coverage.fold for each in stacks)
        cross = [np.where(fold.any(axis=1, keepdims=True), fold, xx) for fold in (xy, yx)]
        coverage = replace(stacks[0].coverage, fold=np.min([xx, yy, *cross], axis=0))
        stacks = [replace(each, coverage=coverage) for each in stacks]
    return found[0].picks, stacks


def _rotate(components: list[ModeStacks], angle_deg: Floats) -> list[ModeStacks]:
    samples = [each.samples for each in components]
    return [
        replace(components[0], samples=splitting.rotated(samples, angle_deg[:, None, None] + turn))
        for turn in (0, 90)
    ]
