"""The NMO ellipse of a reflection or an interval, at a batch of nodes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fracgui.arrays import Ints, ratio
from fracgui.errors import InputError
from fracgui.inversion import moveout
from fracgui.inversion.moveout import Axes, Ellipse, MoveoutFit
from fracgui.inversion.status import Status
from fracgui.inversion.stripping import fit_reflections
from fracgui.workflow.methods.common.moveout_events import (
    Event,
    MoveoutSettings,
    require_reflections,
    time_events,
)
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.run import Run


@dataclass(frozen=True, eq=False)
class EllipseFits:
    events: list[Event]  # the target, and then the base
    fits: list[MoveoutFit]
    ellipse: Ellipse  # the interval's, if there is a base


def require_ellipse(run: Run[MoveoutSettings]) -> None:
    require_reflections(run.study, run.settings)
    if run.study.geometry.azimuth_deg is None:
        cause = "An NMO ellipse needs azimuths, and the traces have none."
        remedy = "Give the byte positions of the source and receiver coordinates, or use rmo."
        raise InputError(run.study.survey.name, cause, remedy)


def fit_ellipses(run: Run[MoveoutSettings], nodes: Ints) -> EllipseFits:
    events, reflections = time_events(run, nodes), []
    for event in events:
        times = event.times
        status = np.where(times.status == Status.OK, event.azimuth_status, times.status)
        reflections.append(replace(times, status=status))
    fit = partial(moveout.fit_ellipse, fourth_order=run.settings.fourth_order)
    fits, ellipse = fit_reflections(reflections, fit)
    # The dip's ellipse is nearly the same at top and base, so the interval has its error once.
    error = events[0].dip_error * ellipse.squared[:, 0] / 2
    vector = np.nan_to_num(np.column_stack([np.abs(error), error.real, error.imag]))
    covariance = ellipse.covariance + vector[:, :, None] * vector[:, None]
    if (stations := FieldTerms(run.study, run.settings).stations()) is not None:
        # A static error e·x² is the same at top and base, and changes t·V² of each by 2·t²·V⁴·e.
        changes = [(each.time_ms * (each.applied_m_s / 1000) ** 2) ** 2 for each in reflections]
        by_statics = ratio(
            2 * stations.moveout_error * np.diff(changes, axis=0, prepend=0)[-1], ellipse.time_ms
        )
        covariance += np.nan_to_num(by_statics**2)[:, None, None] * np.diag([0, 1, 1])
    return EllipseFits(events, fits, replace(ellipse, covariance=covariance))


def moveout_strike(run: Run[Any], nodes: Ints) -> Axes:
    """The fast axis, with its interval and p-value, for another method's run.

    It is the interval's if the run's settings have a `base`.
    """

    def as_moveout() -> Run[MoveoutSettings]:
        own = Run(run.study, MoveoutSettings.from_values(dict(run.settings)))
        require_ellipse(own)
        return own

    return moveout.axes_of(fit_ellipses(run.once("moveout run", as_moveout), nodes).ellipse)
