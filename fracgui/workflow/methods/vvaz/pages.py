"""QC of the NMO ellipse at one super-CMP."""

import math

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.inversion.anisotropy import SIGNIFICANCE, t_95
from fracgui.inversion.axial import doubled, halved
from fracgui.inversion.moveout import Ellipse, MoveoutFit, axes_of, offset_terms
from fracgui.inversion.status import Status
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Mark, Page, Points, Rule
from fracgui.workflow.core.wording import DASH, NO_FIT_NOTE, measured_text, p_text, strike_text
from fracgui.workflow.methods.common import moveout_charts
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.methods.common.moveout_events import Event, MoveoutSettings
from fracgui.workflow.methods.common.nmo_ellipse import EllipseFits
from fracgui.workflow.processing.run import Run

_AZIMUTHS_DEG = np.linspace(0, 180, 91)
_EXAGGERATIONS = (100, 50, 20, 10, 5, 2, 1)
_DRAWN_FLATTENING = 0.5  # the most, as a share of the long axis, that exaggeration makes


def _offset_chart(title: str, fit: MoveoutFit, event: Event, sectors: int, linked: bool) -> Chart:
    live, offset_m = fit.times.weight[0] > 0, fit.times.offset_m[0]
    marks = [
        Rule("y", 0),
        *moveout_charts.pick_points(fit, offset_m, moveout_charts.shown_picks_ms(fit), linked),
    ]
    for sector in np.unique(event.sector[0, live]):
        curve_m = np.linspace(0, offset_m[live & (event.sector[0] == sector)].max(), 25)
        azimuth_deg = int(sector) * 180 / sectors
        marks.append(
            Curve(curve_m, moveout_charts.fitted_ms(fit, curve_m, azimuth_deg), azimuth_deg)
        )
    x_axis = Axis("Offset (m)", (0, 1.04 * offset_m[live].max()))
    return Chart(title, x_axis, Axis(moveout_charts.RESIDUAL_LABEL, downwards=True), marks)


def _azimuth_marks(
    fit: MoveoutFit, event: Event, far_m: float, colour: str, label: str
) -> list[Mark]:
    """The fit at one offset less its mean, its 95% band, and what each sector says of it."""
    times, weight = fit.times, fit.linear.weight[0]
    around_ms = moveout_charts.fitted_ms(fit, np.array(far_m), _AZIMUTHS_DEG)
    mean_ms = around_ms[:-1].mean()
    terms = offset_terms(np.full(len(_AZIMUTHS_DEG), far_m), _AZIMUTHS_DEG)
    terms = (terms - terms[:-1].mean(axis=0)) / np.average(times.slope_ms[0], weights=weight)
    width = t_95(fit.dof) * np.sqrt(np.abs((terms @ fit.covariance[0, 1:, 1:] * terms).sum(axis=1)))

    scale = times.terms[0, :, 0] / far_m**2
    member = weight * scale * (event.sector[0] == np.unique(event.sector[0, weight > 0])[:, None])
    total = member @ scale
    azimuth_deg = halved(member @ (scale * times.direction[0]))
    sector_ms = moveout_charts.fitted_ms(fit, np.array(far_m), azimuth_deg)
    sector_ms = sector_ms + ratio(member @ fit.linear.residual[0], total, np.nan)
    error_ms = np.sqrt(ratio(fit.linear.variance[0], total, np.nan))
    curve = around_ms - mean_ms
    return [
        charts.band(_AZIMUTHS_DEG, curve - width, curve + width, colour),
        Curve(_AZIMUTHS_DEG, curve, colour, 2.0, label=label),
        Points(azimuth_deg, sector_ms - mean_ms, azimuth_deg, 7.0, y_error=error_ms),
    ]


def _azimuth_chart(detail: EllipseFits, names: list[str]) -> Chart:
    sides = [
        side
        for side in zip(detail.fits[::-1], detail.events[::-1], names[::-1], strict=True)
        if side[0].status[0] == Status.OK
    ]
    far_m = float(f"{min(f.times.offset_m[f.times.weight > 0].max() for f, _, _ in sides):.1e}")
    marks: list[Mark] = [Rule("y", 0, colour="faint")]
    for (fit, event, name), colour in zip(sides, ("accent", "muted"), strict=False):
        marks += _azimuth_marks(fit, event, far_m, colour, name if len(names) > 1 else "")
    y_axis = Axis("Residual − mean (ms)", downwards=True)
    return Chart(f"At {far_m:g} m offset", AZIMUTH_AXIS, y_axis, marks)


def _exaggeration(ellipses: list[Ellipse]) -> int:
    """Large enough to show a few percent, but not so large that noise looks like an ellipse."""
    axes = [axes_of(ellipse) for ellipse in ellipses]
    sizes = [max(a.anisotropy_percent[0] / 100, 2 * a.delta_detectable[0]) for a in axes]
    largest = max((size for size in sizes if np.isfinite(size)), default=1.0)
    return next((gain for gain in _EXAGGERATIONS if gain * largest <= _DRAWN_FLATTENING), 1)


def _ellipse_dial(name: str, ellipse: Ellipse, gain: int) -> Chart:
    if ellipse.status[0] != Status.OK:
        return charts.dial(name, 1.0, [charts.Note(0, 0, "No ellipse")])
    axes, around_deg = axes_of(ellipse), np.linspace(0, 360, 121)
    strike_deg, ci95_deg = float(axes.strike_deg[0]), float(axes.strike_ci95_deg[0])
    short = 1 - gain * axes.anisotropy_percent[0] / 100
    along = (1 + doubled(around_deg - strike_deg).real) / 2
    radius = 1 / np.sqrt(along + (1 - along) / short**2)
    marks: list[Mark] = [Curve(*charts.polar_xy(around_deg, radius), "accent", 2.0)]
    if axes.p_value[0] < SIGNIFICANCE:
        marks.append(charts.bow_tie(strike_deg, ci95_deg, 1.0, "second"))
        marks.append(charts.diameter(strike_deg, 1.0, "second"))
    else:
        marks.append(charts.Note(0, 0, "Not significant"))
    return charts.dial(f"{name}, flattening ×{gain}" if gain > 1 else name, 1.0, marks)


def _table(rows: list[tuple[str, Ellipse]], result: NodeResult) -> charts.Table:
    """The last row has the verdict's error of δ, which allows for the anellipticity."""
    table: charts.Table = [("", "Fast (m/s)", "Slow (m/s)", "δ", "Fast axis ± 95%", "")]
    for name, ellipse in rows:
        a = axes_of(ellipse)
        fitted, delta_sd = ellipse.status[0] == Status.OK, a.delta_sd[0]
        if ellipse is result.detail.ellipse:
            delta_sd = result.values.get("interval_delta_sd", delta_sd)
        table.append(
            (
                name,
                measured_text(a.v_fast_m_s[0], a.v_fast_sd[0]),
                measured_text(a.v_slow_m_s[0], a.v_slow_sd[0]),
                measured_text(a.delta[0], delta_sd),
                strike_text(a.strike_deg[0], a.strike_ci95_deg[0]),
                p_text(a.p_value[0]) if fitted else DASH,
            )
        )
    return table


def _deepest_fitted(detail: EllipseFits) -> int | None:
    fitted = [at for at, fit in enumerate(detail.fits) if fit.status[0] == Status.OK]
    return max(fitted, default=None)


def moveout_page(run: Run[MoveoutSettings], result: NodeResult) -> Page:
    detail: EllipseFits = result.detail
    if (shown := _deepest_fitted(detail)) is None:
        return Page(note=NO_FIT_NOTE)
    names = moveout_charts.reflection_names(run.settings)
    fit, event = detail.fits[shown], detail.events[shown]
    whose = "Interval" if len(names) > 1 else "Ellipse"
    facts = (
        f"{np.count_nonzero(fit.times.weight)} stacks of {event.traces_used[0]:.0f} traces",
        f"misfit {fit.misfit_ms[0]:.2g} ms",
        f"NMO-corrected with {fit.times.applied_m_s[0]:.0f} m/s",
        "with x⁴" if fit.linear.coefficients[0, 4] else "hyperbolic",
    )
    return Page(
        [
            _offset_chart(f"{names[shown]} moveout", fit, event, run.settings.sectors, shown == 0),
            _azimuth_chart(detail, names),
            _ellipse_dial(whose, detail.ellipse, _exaggeration([detail.ellipse])),
        ],
        _table([(whose, detail.ellipse)], result),
        " · ".join(facts),
    )


def flattening_page(run: Run[MoveoutSettings], result: NodeResult) -> Page:
    detail: EllipseFits = result.detail
    if (shown := _deepest_fitted(detail)) is None:
        return Page(note=NO_FIT_NOTE)
    fit, sectors = detail.fits[shown], run.settings.sectors
    live = np.flatnonzero(fit.times.weight[0])
    sector, firsts, sizes = np.unique(
        detail.events[shown].sector[0, live], return_index=True, return_counts=True
    )
    column = np.arange(len(live)) + np.repeat(np.arange(len(sector)), sizes)  # blanks part sectors
    count, every = int(column[-1]) + 1, math.ceil(len(sector) / 9)
    middles = column[firsts] + (sizes - 1) / 2
    ticks = [
        (float(x), f"{int(s) * 180 / sectors:.0f}") for x, s in zip(middles, sector, strict=True)
    ]
    edges = -0.5, count - 0.5
    x_axis = Axis("Azimuth sector (°); offset grows within each", edges, tuple(ticks[::every]))

    def placed(values: Floats, blank: float) -> Floats:
        full = np.full((count, *values.shape[1:]), blank)
        full[column] = values[live]
        return full

    name, drawn = moveout_charts.reflection_names(run.settings)[shown], []
    for title, flat in (("before", False), ("after", True)):
        reflection = run.settings.reflections[shown]
        stacks, times_ms = moveout_charts.read_stacks(run, result.node, reflection, fit, flat)
        image, y_axis = moveout_charts.stack_image(placed(stacks, 0.0), edges, times_ms)
        moveout_ms = (fit.picks_ms - fit.linear.residual)[0] * (not flat)
        fitted_ms = placed(fit.times.time_ms + moveout_ms, np.nan)
        line = Curve(np.arange(float(count)), fitted_ms, moveout_charts.ON_IMAGE)
        drawn.append(Chart(f"{name} {title} flattening", x_axis, y_axis, [image, line]))
    note = (
        "The line is the fitted moveout: it should keep to one lobe. Each stack has its own gain."
    )
    return Page(drawn, note=note)


def interval_page(run: Run[MoveoutSettings], result: NodeResult) -> Page:
    detail: EllipseFits = result.detail
    if len(detail.fits) < 2:
        return Page(note="Under Time window, choose a base horizon.")
    top, base = (fit.ellipse for fit in detail.fits)
    rows = [("Top", top), ("Base", base), ("Interval", detail.ellipse)]
    above = _exaggeration([top, base])
    gains = above, above, _exaggeration([detail.ellipse])
    note = ""
    if (thickness_ms := detail.ellipse.time_ms[0]) > 0:
        gain = np.hypot(top.time_ms[0], base.time_ms[0]) / thickness_ms
        note = f"Dix's formula over {thickness_ms:.0f} ms multiplies errors by about {gain:.0f}."
    dials = [_ellipse_dial(*row, gain) for row, gain in zip(rows, gains, strict=True)]
    return Page(dials, _table(rows, result), note)
