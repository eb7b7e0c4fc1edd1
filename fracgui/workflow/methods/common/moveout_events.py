"""Timing a reflection, or the two that bound an interval, in every stack of some super-CMPs."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp.delays import remaining_delays
from fracgui.errors import InputError
from fracgui.inversion.moveout import FourthOrder, ResidualTimes, nmo_slope_ms
from fracgui.inversion.status import Status
from fracgui.survey.ray_corrections import dip_ellipse
from fracgui.survey.rays import Overburden, shift_per_moveout
from fracgui.workflow.core.fields import setting
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import MissingInputError, Study
from fracgui.workflow.processing.corrections.terms import migration_of
from fracgui.workflow.processing.measure import Measurement
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.trace_values import OFFSET_TERMS, REGIONAL_SHIFT

#: Times are always measured on aligned stacks, against their own wavelet.
UNUSED_SETTINGS = ("amplitude", "align")
FOURTH_ORDER_HELP = (
    "Fit an x⁴ term too, so that layering and anellipticity do not bias the velocity. Azimuthal "
    "lets it change with azimuth, as that of liquid-filled cracks does, but triples the errors."
)

# Noise alone, aligned and stacked into a wavelet of its own, stays below this χ².
_CLEAR_EVENT = 60.0
_RESOLUTION_SAMPLES = 0.005  # of the interpolation


class _TimingSettings(PickSettings):
    times_events: ClassVar[bool] = True


class MoveoutSettings(_TimingSettings):
    base: str | None = setting(
        None, "Time window", "Base",
        "The horizon at the base of the fractured interval. With it the overburden is stripped, "
        "and the result is the interval's.", kind="horizon", advanced=False,
    )  # fmt: skip
    fourth_order: FourthOrder = setting("on", "Fit", "Fourth-order moveout", FOURTH_ORDER_HELP)

    @property
    def reads_wells(self) -> bool:
        return False

    @property
    def windows(self) -> list[PickSettings]:
        return [*super().windows, *self.reflections[1:]]

    @property
    def reflections(self) -> list[PickSettings]:
        """Settings that pick the target, and then the base if there is one."""
        top = _TimingSettings.from_values(dict(self.as_pick_settings) | {"align": True})
        if self.base is None:
            return [top]
        return [top, top.at_horizon(self.base)]


@dataclass(frozen=True, eq=False)
class Event:
    times: ResidualTimes
    sector: Ints  # (nodes, stacks)
    fold: Ints  # (nodes,) as are the rest
    traces_used: Floats
    azimuth_status: Ints
    centre: Floats  # of the window, on the traces' axis
    correction_sizes: dict[str, Floats]
    dip_error: Complexes  # 1σ of sin²d·exp(2iφ_d), where the dip's ellipse was taken off


def require_reflections(study: Study, settings: MoveoutSettings) -> None:
    name = study.survey.name
    if study.geometry.offset_m is None:
        cause = "Moveout is measured against offset, and the traces have only angles."
        raise InputError(name, cause, "Open offset gathers.")
    if study.velocity is None:
        cause = "Residual moveout means nothing without the velocity of the NMO correction."
        raise MissingInputError(name, cause, "Give it, as a file or a number.", "velocity")
    bins = np.arange(study.geometry.grid.size)
    centres_ms = []
    for reflection in settings.reflections:
        study.require_target(reflection)
        centres_ms.append(study.window_centre_ms(reflection, bins))
    if settings.base is not None and not (centres_ms[1] > centres_ms[0]).any():
        cause = f"The base, {settings.base}, is nowhere below {study.target_text(settings)}."
        raise InputError(name, cause, "Choose a deeper base, or none.")


def time_events(run: Run[MoveoutSettings], nodes: Ints) -> list[Event]:
    """The target, and then the base. Tiles are kept, so that a new fit reads nothing."""
    timed = partial(_event, run, nodes)
    return [run.from_measurement("event", nodes, each, timed) for each in run.settings.reflections]


def _event(run: Run[MoveoutSettings], nodes: Ints, measurement: Measurement) -> Event:
    study, settings, picks = run.study, run.settings, measurement.picks
    selection, step_ms = measurement.selection, study.axis.step_ms
    aligned, limit_ms = measurement.stacks, measurement.largest_shift_ms
    terms = aligned.values[..., OFFSET_TERMS].astype(float)
    own_ms = np.clip(ls.apply(terms[..., :3], aligned.moveout * step_ms), -limit_ms, limit_ms)
    removed_ms = own_ms + aligned.values[..., REGIONAL_SHIFT]
    # A stack that the largest shift kept from alignment may be a whole cycle off.
    fold = aligned.fold * ~aligned.held_back
    delay, weight, clarity = remaining_delays(aligned.samples, fold, terms[..., :3], picks.follows)

    assert study.velocity is not None
    overburden, rows = (
        Overburden.under(study.velocity, run.lattice.centre_bin(nodes)),
        np.arange(len(nodes))[:, None],
    )
    event_ms = overburden.two_way_ms(rows[:, 0], picks.time_ms, study.axis)
    time_ms = np.nan_to_num(event_ms)[:, None]
    ms_per_unit, applied_m_s = (
        overburden.ms_per_unit(rows, time_ms, study.axis),
        overburden.rms_m_s(rows, time_ms),
    )
    slope_ms: Floats
    if study.axis.in_depth:
        place, offset_m = np.broadcast_arrays(rows, np.sqrt(terms[..., 0]))
        per_moveout = shift_per_moveout(
            overburden, rows[:, 0], np.maximum(time_ms[:, 0], 1), study.axis, place, offset_m
        )
        slope_ms = 1 / (per_moveout * ms_per_unit)
    else:
        slope_ms = nmo_slope_ms(
            partial(overburden.rms_m_s, rows),
            time_ms,
            terms[..., 0],
            removed_ms,
            settings.window_ms / 2,
        )
    dip: Complexes = np.zeros(len(nodes), complex)
    dip_error = dip
    if not migration_of(study, settings).migrated:
        dip = selection.node_mean(measurement.corrections.dip)
        dip_error = selection.node_mean(
            measurement.corrections.dip * measurement.corrections.dip_error_share
        )
    by_dip_ms = ratio(ls.apply(terms[..., :3], dip_ellipse(dip, applied_m_s[:, 0])), slope_ms)
    stacks = np.count_nonzero(fold, axis=1)
    times = ResidualTimes(
        residual_ms=(removed_ms + delay * step_ms) * ms_per_unit - by_dip_ms,
        weight=weight,
        terms=terms,
        slope_ms=slope_ms,
        follows=picks.follows,
        time_ms=event_ms,
        applied_m_s=applied_m_s[:, 0],
        status=np.select(
            [picks.status != Status.OK, stacks == 0, ~weight.any(axis=1), clarity < _CLEAR_EVENT],
            [picks.status, Status.NO_USABLE_TRACES, Status.NO_SIGNAL, Status.NO_EVENT],
            Status.OK,
        ),
        resolution_ms=_RESOLUTION_SAMPLES * step_ms * float(ms_per_unit.max()),
    )
    return Event(
        times,
        picks.sector,
        picks.fold,
        fold.sum(axis=1),
        picks.coverage.azimuth_status(),
        picks.time_ms,
        picks.correction_sizes,
        dip_error,
    )
