"""QC of the shear-wave fit at one super-CMP."""

import numpy as np

from fracgui.arrays import Floats, ratio
from fracgui.dsp import resampling
from fracgui.inversion import shear_avo
from fracgui.inversion.coverage import Coverage
from fracgui.inversion.shear_avo import ModeFit
from fracgui.inversion.status import Status
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Mark, Page, Points, Rule
from fracgui.workflow.core.wording import (
    DASH,
    NO_FIT_NOTE,
    measured_text,
    number_text,
    p_text,
    strike_text,
)
from fracgui.workflow.methods.common import contrast_fit
from fracgui.workflow.methods.common.amplitude_charts import ANGLE_LABEL
from fracgui.workflow.methods.common.columns import LABELS
from fracgui.workflow.methods.common.contrast_settings import ContrastSettings
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.methods.common.sharing import run_as
from fracgui.workflow.methods.shear.kernel import CONTRASTS, ShearDetail, conventions_text
from fracgui.workflow.methods.shear.modes import Reflection
from fracgui.workflow.methods.shear.sections import contrasts_at_samples
from fracgui.workflow.methods.shear.volumes import ShearSettings, sources_of
from fracgui.workflow.processing.run import Run

_MODES = ("Fast", "accent"), ("Slow", "second")
_NAMES = tuple(column.name for column, _ in CONTRASTS)
_LOG_MARGIN_MS = 250.0


def _cell(values: dict[str, float], name: str, sd_name: str = "") -> str:
    return measured_text(values.get(name, np.nan), values.get(sd_name or f"{name}_sd", np.nan))


def _plane_marks(fit: ModeFit, slow: bool, plane: int, strike_deg: float) -> list[Mark]:
    """The stacks of one plane, each less what lying off that plane adds, and their curve."""
    if not fit.planes[0, :, plane].any():
        return []
    angle_deg, fold = fit.coverage.angle_deg[0], fit.coverage.fold[0]

    def in_plane(angles_deg: Floats) -> Floats:
        points = Coverage.of_points(angles_deg, strike_deg + 90 * plane)
        design = shear_avo.mode_design(points, np.array([strike_deg]), slow)[0]
        return np.asarray(design[0] @ fit.linear.coefficients[0])

    (label, role), curve_deg = _MODES[slow], np.linspace(0, angle_deg.max(), 30)
    shown = charts.where(fit.planes[0, :, plane], in_plane(angle_deg) + fit.linear.residual[0])
    return [
        Points(angle_deg, shown, role, 3 + 3.5 * np.sqrt(fold / fold.max()), opacity=0.7),
        Curve(curve_deg, in_plane(curve_deg), role, 2.0, label=label),
    ]


def _weights_chart(detail: ShearDetail) -> Chart:
    weight = detail.contrasts.weight[0]
    place = np.array([0, 1, 2, 3, 0, 1, 2, 3]) + np.repeat([-0.18, 0.18], 4)
    # Gradients weigh thousands of times less than intercepts, so each kind is shared out alone.
    intercept = np.arange(8) % 4 < 2
    share = 100 * ratio(weight, np.where(intercept, weight @ intercept, weight @ ~intercept))
    marks: list[Mark] = [
        charts.bars(place[part], share[part], 0.34, role)
        for part, (_, role) in zip((slice(0, 4), slice(4, 8)), _MODES, strict=True)
    ]
    ticks = tuple(enumerate(("A∥", "A⊥", "B∥", "B⊥")))
    x_axis = Axis("Plane, to strike", (-0.6, 3.6), ticks)
    return Chart("Weights", x_axis, Axis("Of all A, or all B (%)", (0, 100)), marks, stretch=0.9)


def fit_page(run: Run[ShearSettings], result: NodeResult) -> Page:
    detail: ShearDetail = result.detail
    if detail.contrasts.status[0] != Status.OK:
        return Page(note=NO_FIT_NOTE)
    strike_deg, values = float(detail.modes.strike_deg[0]), result.values
    planes = [
        [
            mark
            for slow in (False, True)
            for mark in _plane_marks(detail.fits[slow], slow, plane, strike_deg)
        ]
        for plane in (0, 1)
    ]
    both = Chart("", Axis(), Axis(), [Points(np.zeros(1), np.zeros(1)), *planes[0], *planes[1]])
    x_axis = Axis(ANGLE_LABEL, (0, both.limits("x")[1]))
    y_axis = Axis("Reflection coefficient", both.limits("y"))
    drawn = [
        Chart(title, x_axis, y_axis, [Rule("y", 0, colour="faint"), *marks])
        for title, marks in zip(("Along strike", "Across strike"), planes, strict=True)
    ]
    table: charts.Table = [
        ("", *(LABELS[name] for name in _NAMES), "Crack density"),
        ("Here", *(_cell(values, name) for name in (*_NAMES, "crack_density"))),
    ]
    stacks = sum(int(fit.linear.rows[0]) for fit in detail.fits)
    note = f"{stacks} stacks near the two planes · {conventions_text(run)}"
    return Page([*drawn, _weights_chart(detail)], table, note)


def _alignment_chart(name: str, reflection: Reflection, step_ms: float) -> Chart:
    fast, slow = resampling.upsampled(reflection.traces[0].astype(np.float32), 4)
    times_ms = reflection.time_ms[0] + (np.arange(len(fast)) - len(fast) // 2) * step_ms / 4
    marks: list[Mark] = [
        Rule("x", 0, colour="faint"),
        Curve(fast, times_ms, "accent", label="Fast"),
        Curve(slow, times_ms, "second", label="Slow"),
    ]
    if np.isfinite(delay_ms := reflection.delay_ms[0]):
        marks.append(Curve(slow, times_ms - delay_ms, "second", 1.0, True, "Aligned"))
    y_axis = Axis("Shear time (ms)", (times_ms[0], times_ms[-1]), downwards=True)
    return Chart(name, Axis("Near stack (data units)"), y_axis, marks)


def splitting_page(run: Run[ShearSettings], result: NodeResult) -> Page:
    modes, sources, v = result.detail.modes, sources_of(run), result.values
    if not modes.coverage[0].live.any():
        return Page(note=NO_FIT_NOTE)
    drawn = [
        _alignment_chart(name, reflection, sources.studies[0].axis.step_ms)
        for name, reflection in zip(("Target", "Base"), modes.reflections, strict=False)
        if np.isfinite(reflection.time_ms[0])
    ]
    if modes.polarisation is not None:
        azimuth_deg = np.linspace(0, 180, 91)
        share = 100 * modes.polarisation.cross_share(sources.angle_deg(azimuth_deg)[None])[0]
        rules = charts.strike_rules(v["strike_deg"], v["strike_ci95_deg"], "Fast")
        y_axis = Axis("Energy off the diagonal (%)", (0, 1.3 * share.max() or 1))
        marks = [*(rules if v["strike_ci95_deg"] < 90 else ()), Curve(azimuth_deg, share)]
        drawn.insert(0, Chart("Alford rotation", AZIMUTH_AXIS, y_axis, marks))
    table: charts.Table = [
        ("", "Target delay (ms)", "Base delay (ms)", "Interval splitting (%)"),
        ("Here", _cell(v, "delay_ms", "delay_sd"), _cell(v, "base_delay_ms", "base_delay_sd"),
         _cell(v, "splitting_percent", "splitting_sd")),
    ]  # fmt: skip
    has_base = len(modes.reflections) > 1
    note = "" if has_base else "Under Shear waves, choose a base for the interval."
    if modes.stripped[0]:
        above = strike_text(v["above_strike_deg"], v["above_strike_ci95_deg"])
        note = f"Drawn after stripping the overburden's delay, fast along {above}. {note}"
    return Page(drawn, table, note.strip())


def log_page(run: Run[ShearSettings], result: NodeResult) -> Page:
    if result.status != Status.OK:
        return Page(note=NO_FIT_NOTE)
    found = contrasts_at_samples(run, np.array([result.node]), slice(None))
    horizons_ms = [float(each.time_ms[0]) for each in result.detail.modes.reflections]
    span = np.nanmin(horizons_ms) - _LOG_MARGIN_MS, np.nanmax(horizons_ms) + _LOG_MARGIN_MS
    times_ms, drawn = sources_of(run).studies[0].axis.times_ms, []
    for name in _NAMES:
        shown = np.isfinite(found[name][0]) & (times_ms >= span[0]) & (times_ms <= span[1])
        value, sd, at_ms = found[name][0, shown], found[f"{name}_sd"][0, shown], times_ms[shown]
        marks: list[Mark] = [
            *(Rule("y", time_ms, dashed=True) for time_ms in horizons_ms if np.isfinite(time_ms)),
            charts.Area(np.r_[2 * sd, -2 * sd[::-1]], np.r_[at_ms, at_ms[::-1]], "muted"),
            Curve(value, at_ms, "accent"),
        ]
        y_axis = Axis("Shear time (ms)", span, downwards=True)
        drawn.append(Chart(LABELS[name], Axis("Contrast (ratio)"), y_axis, marks))
    return Page(drawn, note="Band-limited, sample by sample. Within the grey band, ±2σ, is noise.")


def p_wave_page(run: Run[ShearSettings], result: NodeResult) -> Page:
    if not sources_of(run).beside_p_waves:
        return Page(note="Open the P-wave survey, and load the shear gathers beside it.")
    p_run = run_as(run, ContrastSettings)
    branch = contrast_fit.prepare(p_run)
    outcome = contrast_fit.kernel(p_run, np.array([result.node]))
    p_wave = {name: float(column[0]) for name, column in outcome.values.items()}
    sides = ("Shear", "accent", result.values), ("P wave", "second", p_wave)
    table: charts.Table = [("", "Time (ms)", *(LABELS[n] for n in _NAMES), "Strike ± 95%", "")]
    points: list[Mark] = [Rule("y", 0, colour="faint")]
    strikes: list[Mark] = []
    for nudge, (name, role, v) in zip((-0.1, 0.1), sides, strict=True):
        value, sd = (np.array([v[n + suffix] for n in _NAMES]) for suffix in ("", "_sd"))
        points.append(Points(np.arange(3) + nudge, value, role, 8.0, y_error=2 * sd, label=name))
        strike_deg, ci95_deg = v.get("strike_deg", np.nan), v.get("strike_ci95_deg", np.nan)
        if ci95_deg < 90:
            strikes.append(charts.bow_tie(strike_deg, ci95_deg, 1.0, role))
            strikes.append(charts.diameter(strike_deg, 1.0, role, 2.0))
        cells = (_cell(v, each) for each in _NAMES)
        strike = strike_text(strike_deg, ci95_deg) if ci95_deg < 90 else DASH
        table.append((name, number_text(v["time_ms"], 4), *cells, strike, p_text(v["p_value"])))
    if run.settings.strike_deg is not None:
        strikes.append(charts.diameter(run.settings.strike_deg, 1.0, "accent", dashed=True))
    x_axis = Axis("Contrast", (-0.5, 2.5), tuple(enumerate(LABELS[name] for name in _NAMES)))
    return Page(
        [
            Chart("Contrasts ± 2σ", x_axis, Axis("Lower less upper (ratio)"), points, stretch=1.6),
            charts.dial("Strikes", 1.0, strikes),
        ],
        table,
        f"P waves: elastic contrasts, with {branch}.",
    )
