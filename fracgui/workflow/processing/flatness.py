"""Whether the gathers are NMO-corrected, whatever the user has said."""

from dataclasses import replace

import numpy as np

from fracgui.arrays import ratio
from fracgui.survey.conditioning import Conditioned, read_conditioned
from fracgui.survey.editing import Use
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.selection import select_traces

_MOST_TRACES, _FEWEST_TRACES = 300, 12
_CLEARLY = 1.5  # times the semblance
_ABOVE_NOISE = 3.0  # times what unrelated traces give


def nmo_warning(study: Study, settings: PickSettings) -> str:
    """Says so if one well-covered super-CMP stacks clearly better with the other choice."""
    key = "flatness", settings.uncorrected, settings.super_cmp, settings.stretch_mute_percent
    return study.cache.get(key, lambda: _compare(study, settings))


def _compare(study: Study, settings: PickSettings) -> str:
    geometry, axis = study.geometry, study.axis
    if study.velocity is None or geometry.offset_m is None or axis.in_depth:
        return ""
    whole = settings.changed(shift_ms=0, min_angle_deg=0, max_angle_deg=35)
    whole = whole.model_copy(update={"time_ms": axis.last_ms})  # a record may outlast the setting
    lattice, full = study.lattice(whole), np.flatnonzero(geometry.fold >= 0.8 * geometry.fold.max())
    node = lattice.nearest(*divmod(int(full[len(full) // 2]), geometry.grid.shape[1]))
    selection = select_traces(study, whole, np.array([node]))
    rows = np.flatnonzero(selection.use == Use.USED)
    rows = rows[:: len(rows) // _MOST_TRACES + 1]
    if len(rows) < _FEWEST_TRACES:
        return ""
    request = selection.request(rows, np.full(len(rows), axis.first_ms))
    as_said, otherwise = (
        _semblance(
            read_conditioned(
                study.survey.traces,
                request,
                axis.count,
                replace(settings.conditioning, nmo=nmo, zeros_are_missing=True),
                selection.overburden,
            )
        )
        for nmo in (settings.uncorrected, not settings.uncorrected)
    )
    if otherwise <= max(_CLEARLY * as_said, _ABOVE_NOISE / len(rows)):
        return ""
    if settings.uncorrected:
        return "The gathers are flatter without NMO, so they seem to be corrected already."
    return "The gathers are flatter with NMO applied, so they seem to be uncorrected."


def _semblance(read: Conditioned) -> float:
    """The share of the energy that stacks, beyond what so many unrelated traces would give."""
    samples, missing, _, rms = read
    balanced = ratio(samples * ~missing, rms[:, None])
    energy = (balanced**2).sum(axis=0)
    shared = balanced.sum(axis=0) ** 2 - energy
    return float(ratio(shared.sum(), (energy * ((~missing).sum(axis=0) - 1)).sum()))
