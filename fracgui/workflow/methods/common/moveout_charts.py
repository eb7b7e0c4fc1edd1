"""What the moveout pages share: a reflection's stacks as an image, its picks, and its fit."""

from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.dsp import resampling
from fracgui.inversion.axial import halved
from fracgui.inversion.moveout import MoveoutFit, offset_terms
from fracgui.survey.conditioning import read_conditioned
from fracgui.survey.stacking import Cells, Stacker
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Image, Mark, Points
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.methods.common.moveout_events import MoveoutSettings
from fracgui.workflow.processing.measure import low_pass_taps
from fracgui.workflow.processing.run import Run

RESIDUAL_LABEL = "Residual time (ms)"
ON_IMAGE = "#1c2330"  # images are light in the dark theme too

_FAINT_WEIGHT = 0.02  # of the median: such a pick is on a null of the amplitude, and is wild


def reflection_names(settings: MoveoutSettings) -> list[str]:
    return ["Reflection"] if settings.base is None else ["Top", "Base"]


def fitted_ms(fit: MoveoutFit, offset_m: Floats, azimuth_deg: Floats | float) -> Floats:
    """One node's fitted residual time, anywhere within its offsets."""
    times = fit.times
    live = np.flatnonzero(times.weight[0])
    live = live[np.argsort(times.offset_m[0, live])]
    stack_offset_m, stack_terms = times.offset_m[0, live], times.terms[0, live]
    coefficients = fit.linear.coefficients[0, 1:]
    # g holds the residual itself, which differs between azimuths: take it out, and solve for it.
    at_stacks_ms = stack_terms @ coefficients / times.slope_ms[0, live]
    slope_ms = np.interp(offset_m, stack_offset_m, times.slope_ms[0, live] - at_stacks_ms)
    change = offset_terms(*np.broadcast_arrays(offset_m, azimuth_deg)) @ coefficients
    return np.asarray((np.sqrt(np.abs(slope_ms**2 + 4 * change)) - slope_ms) / 2)


def shown_picks_ms(fit: MoveoutFit) -> Floats:
    weight = fit.times.weight[0]
    return charts.where(weight > _FAINT_WEIGHT * np.median(weight[weight > 0]), fit.picks_ms[0])


def pick_points(fit: MoveoutFit, x: Floats, y: Floats, linked: bool) -> list[Mark]:
    """A dot per stack, by azimuth and weight; a ring if it was weighted down as an outlier.

    Only the target's stacks can be `linked` to the other panels.
    """
    weight = fit.times.weight[0]
    outlier = (fit.linear.weight[0] < weight) & np.isfinite(y)
    size = 3 + 3.5 * np.sqrt(weight / weight.max())
    stacks = np.arange(len(weight)) if linked else None
    dots = Points(x, y, halved(fit.times.direction[0]), size, stacks=stacks)
    label = "Outlier" if outlier.any() else ""
    return [
        replace(dots, y=charts.where(~outlier, y)),
        replace(dots, y=charts.where(outlier, y), symbol="ring", label=label),
    ]


def read_stacks(
    run: Run[MoveoutSettings], node: int, reflection: PickSettings, fit: MoveoutFit, flat: bool
) -> tuple[Floats, Floats]:
    """(stacks, samples) around the reflection, less the fitted moveout if `flat`; their times."""
    measurement = run.measurement(np.array([node]), reflection)
    selection, step_ms = measurement.selection, run.study.axis.step_ms
    assert selection.overburden is not None
    middle = np.array(len(selection.bins) // 2)
    ms_per_unit = float(
        selection.overburden.ms_per_unit(middle, fit.times.time_ms[0], run.study.axis)
    )
    moveout_ms = np.abs(fit.picks_ms - fit.linear.residual)[fit.times.weight > 0]
    half = int(np.ceil((reflection.window_ms + moveout_ms.max() / ms_per_unit) / step_ms))
    taps = low_pass_taps(run.study, reflection)
    half_read = half + len(taps) // 2

    rows, corrections = np.flatnonzero(measurement.fates.stack >= 0), measurement.corrections
    start_ms = (selection.centre_ms + corrections.static)[rows] - half_read * step_ms
    if flat:
        start_ms += (
            fitted_ms(fit, selection.offset_m[rows], selection.azimuth_deg[rows]) / ms_per_unit
        )
    samples = np.zeros((len(selection.trace), 2 * half_read + 1), np.float32)
    samples[rows] = read_conditioned(
        run.study.survey.traces,
        selection.request(rows, start_ms),
        2 * half_read + 1,
        reflection.conditioning,
        selection.overburden,
        np.exp(-corrections.station_log_gain[rows]),
    ).samples
    stack, sector = measurement.fates.stack, measurement.picks.sector
    cells, each = Cells(sector, np.zeros_like(sector), stack), np.arange(len(stack))
    stacker = Stacker(cells, stack >= 0, each, len(stack), measurement.fates.weight)
    stacks = resampling.filtered(stacker.mean(samples)[0], taps)
    return stacks, fit.times.time_ms[0] + ms_per_unit * step_ms * np.arange(-half, half + 1)


def stack_image(columns: Floats, x: tuple[float, float], times_ms: Floats) -> tuple[Image, Axis]:
    """Each column is scaled by itself, so that a weak far offset shows its time too."""
    balanced = ratio(columns, np.abs(columns).max(axis=1, keepdims=True))
    half_step = (times_ms[1] - times_ms[0]) / 2
    span = float(times_ms[0] - half_step), float(times_ms[-1] + half_step)
    return Image(balanced.T, x, span, (-1.3, 1.3)), Axis("Time (ms)", span, downwards=True)
