"""QC of the scattering at one super-CMP, on the 18 overlapping azimuth stacks of Willis et al."""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.dsp import least_squares as ls
from fracgui.dsp import spectra
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.notch import spacing_m
from fracgui.inversion.status import Status
from fracgui.survey.conditioning import read_conditioned
from fracgui.survey.stacking import Cells, Stacker
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Curve, Image, Mark, Page, Points, Rule, Window
from fracgui.workflow.core.wording import DASH, measured_text, number_text, p_text, strike_text
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.methods.notch.kernel import NotchDetail
from fracgui.workflow.methods.notch.windows import (
    SHORTEST_WINDOW_MS,
    NotchSettings,
    Windows,
    node_windows,
    stacked_power,
)
from fracgui.workflow.processing.run import Run

_STACKS, _STEP_DEG = 18, 10.0
_AZIMUTHS_DEG = _STEP_DEG * np.arange(_STACKS)
_EDGES_DEG = -_STEP_DEG / 2, 180 - _STEP_DEG / 2
_AZIMUTH_AXIS = Axis("Azimuth (°)", _EDGES_DEG, tuple((a, str(a)) for a in range(0, 180, 60)))
_FAN_DEG = 40.0  # about the fracture normal, and about the strike
_SPACING_TICKS_M = (2, 3, 5, 10, 20, 30, 50, 100, 200, 500)
_MARGIN_MS = 120.0
_NO_FIT_NOTE = "Drag the windows onto reflections, or enlarge the super-CMP."


@dataclass(frozen=True, eq=False)
class _AzimuthStacks:
    fold: Floats
    ratio_db: Floats  # (stacks, frequencies), detrended
    filters: Floats  # (stacks, lags)

    def mean(self, values: Floats, around_deg: float = 0.0, within_deg: float = 90.0) -> Floats:
        weight = self.fold * (np.abs(axial_difference(_AZIMUTHS_DEG, around_deg)) <= within_deg)
        return ratio(weight @ values, weight.sum(), np.nan)


def _stacker(windows: Windows) -> Stacker:
    """Stacks 20° wide and 10° apart, so every trace is in two."""
    below = (windows.selection.azimuth_deg[windows.read[windows.rows]] // _STEP_DEG).astype(np.intp)
    stack: Ints = np.r_[below, below + 1] % _STACKS
    cells = Cells(np.arange(_STACKS)[None], np.zeros((1, _STACKS), np.intp), stack)
    return Stacker(cells, stack >= 0, np.tile(windows.rows, 2), len(windows.read))


def _azimuth_stacks(run: Run[NotchSettings], result: NodeResult) -> _AzimuthStacks:
    windows = node_windows(run, result.node)
    upper, lower = stacked_power(windows, _stacker(windows))
    ratio_db = spectra.detrended(lower.level_db - upper.level_db, result.detail.weight)
    return _AzimuthStacks(upper.fold[0], ratio_db[0], spectra.transfer_functions(upper, lower)[0])


def _stacks_chart(run: Run[NotchSettings], node: int) -> Chart | None:
    settings, axis, windows = run.settings, run.study.axis, node_windows(run, node)
    selection = windows.selection
    top_ms, base_ms = float(selection.time_ms[0]), float(windows.base_ms[0])
    if not len(windows.read):
        return None
    upper, lower = np.add(settings.windows_ms, [[top_ms], [base_ms]]).tolist()
    # A millisecond to spare, since a drag is rounded.
    rooms = (axis.first_ms, lower[0] - 1), (upper[1] + 1, axis.last_ms)
    bands = [
        Window("y", start, end, (f"{name}_from_ms", f"{name}_to_ms"), at, role, room,
               SHORTEST_WINDOW_MS + 1)
        for name, at, (start, end), role, room in zip(
            ("upper", "lower"), (top_ms, base_ms), (upper, lower), ("accent", "second"), rooms,
            strict=True,
        )
    ]  # fmt: skip
    # The view reaches past the record if a window does, so that it can be dragged back.
    view = bands[0].start - _MARGIN_MS, bands[1].end + _MARGIN_MS
    first_ms, last_ms = np.clip(view, axis.first_ms, axis.last_ms)
    count = max(int((last_ms - first_ms) / axis.step_ms) + 1, 2)
    request = selection.request(windows.read, selection.centre_ms[windows.read] - top_ms + first_ms)
    samples = read_conditioned(
        run.study.survey.traces, request, count, settings.conditioning, selection.overburden
    ).samples
    stacks = _stacker(windows).mean(samples)[0]
    clip = float(np.percentile(np.abs(stacks), 99)) or 1.0
    span = first_ms - axis.step_ms / 2, first_ms + (count - 0.5) * axis.step_ms
    marks: list[Mark] = [Image(stacks.T, _EDGES_DEG, span, (-clip, clip), "grey"), *bands]
    marks += [Rule("y", time_ms, colour="warning", dashed=True) for time_ms in {top_ms, base_ms}]
    y_axis = Axis("Time (ms)", view, downwards=True)
    return Chart("Azimuth stacks", _AZIMUTH_AXIS, y_axis, marks, stretch=0.8)


def _ratio_charts(result: NodeResult, stacks: _AzimuthStacks) -> list[Chart]:
    """Against the logarithm of spacing, on which notches are equally wide."""
    detail: NotchDetail = result.detail
    values, frequency_hz = result.values, detail.frequency_hz
    usable_hz = frequency_hz[1:][detail.weight[0, 1:] > 0]
    shown_hz = np.geomspace(usable_hz[-1], max(usable_hz[0], usable_hz[-1] / 8), 120)
    x = np.log(spacing_m(np.array(values["velocity_m_s"]), shown_hz))
    curves = np.array([np.interp(shown_hz, frequency_hz, curve) for curve in stacks.ratio_db])
    ticks = tuple((float(np.log(m)), str(m)) for m in _SPACING_TICKS_M if x[0] < np.log(m) < x[-1])
    x_axis = Axis("Spacing (m)", (x[0], x[-1]), ticks)

    mean = stacks.mean(curves)
    varying = (curves - mean) * (stacks.fold > 0)[:, None]
    clip_db = max(float(np.ceil(np.percentile(np.abs(varying), 98))), 3.0)
    image: list[Mark] = [Image(varying, (x[0], x[-1]), _EDGES_DEG, (-clip_db, clip_db), label="dB")]
    lines: list[Mark] = [
        Rule("x", x[0], np.log(values["observable_min_m"]), "muted"),
        Rule("x", min(np.log(values["observable_max_m"]), x[-1]), x[-1], "muted"),
        Rule("y", 0, colour="faint"),
        Curve(x, mean, "muted", 1.0, True, "All"),
    ]
    if values["strike_ci95_deg"] < 90:
        across, along = (stacks.mean(curves, values["strike_deg"] + t, _FAN_DEG) for t in (90, 0))
        lines.append(Curve(x, across, "second", 1.0, label="Across"))
        lines.append(Curve(x, across - along, "accent", 2.0, label="Across − along"))
    for family in ("", "second_"):
        if np.isfinite(at := np.log(values[f"{family}spacing_m"])):
            normal_deg = (values[f"{family}strike_deg"] + 95) % 180 - 5
            image.append(Points(np.array([at]), np.array([normal_deg]), "#ffffff", 11.0, "ring"))
            lines.append(Rule("x", at, colour="ink", dashed=bool(family)))
    return [
        Chart("Spectral ratio less its mean", x_axis, _AZIMUTH_AXIS, image, stretch=1.3),
        Chart("Detrended ratio", x_axis, Axis("Below / above (dB)"), lines),
    ]


def spectra_page(run: Run[NotchSettings], result: NodeResult) -> Page:
    stacks, v = _stacks_chart(run, result.node), result.values
    if stacks is None or result.status != Status.OK:
        return Page([] if stacks is None else [stacks], note=_NO_FIT_NOTE)
    found = v["strike_ci95_deg"] < 90
    table: charts.Table = [
        (
            "Spacing (m)",
            "Up to (m)",
            "Notch (Hz)",
            "Depth (dB)",
            "Strike ± 95%",
            "Observable (m)",
        ),
        (
            measured_text(v["spacing_m"], v["spacing_sd_m"]),
            number_text(v["spacing_max_m"], 2),
            number_text(v["notch_hz"]),
            measured_text(v["notch_db"], result.detail.notch.fit.b_ani_sd[0]) if found else DASH,
            strike_text(v["strike_deg"], v["strike_ci95_deg"]) if found else DASH,
            f"{v['observable_min_m']:.0f} to {v['observable_max_m']:.0f}",
        ),
    ]
    note = f"Vp {v['velocity_m_s']:.0f} m/s · no notch can be told in the shaded ends of the band"
    return Page([stacks, *_ratio_charts(result, _azimuth_stacks(run, result))], table, note)


def _rose(title: str, radius: Floats, live: Floats, values: dict[str, float], family: str) -> Chart:
    radius = ratio(radius, radius[live > 0].max())
    marks: list[Mark] = [
        charts.bow_tie(azimuth, _STEP_DEG / 2 - 0.3, float(size), float(azimuth), 0.9)
        for azimuth, size in zip(_AZIMUTHS_DEG[live > 0], radius[live > 0], strict=True)
    ]
    if values[f"{family}p_value"] < SIGNIFICANCE:
        marks.append(charts.diameter(values[f"{family}strike_deg"], 1.0, "ink", 2.0))
    return charts.dial(title, 1.0, marks)


def roses_page(run: Run[NotchSettings], result: NodeResult) -> Page:
    if result.status != Status.OK:
        return Page(note=_NO_FIT_NOTE)
    detail: NotchDetail = result.detail
    stacks, v, step_ms = _azimuth_stacks(run, result), result.values, run.study.axis.step_ms
    matched = detail.notch.shape[0] * detail.weight[0]
    depth_db = ratio(stacks.ratio_db @ matched, matched @ detail.notch.shape[0])

    filters = stacks.filters * (stacks.fold > 0)[:, None]
    fine = np.fft.irfft(np.fft.rfft(np.hstack([filters, filters[:, :0:-1]])), 8 * filters.shape[1])
    fine = fine[:, : 4 * filters.shape[1]] * (8 * filters.shape[1] / (2 * filters.shape[1] - 1))
    lag_ms = np.linspace(0, (filters.shape[1] - 0.5) * step_ms, fine.shape[1], endpoint=False)
    wiggles: list[Mark] = [
        Curve(azimuth + 1.5 * _STEP_DEG * trace, lag_ms, float(azimuth), 1.0)
        for azimuth, trace, fold in zip(_AZIMUTHS_DEG, fine, stacks.fold, strict=True)
        if fold
    ]
    x_axis = Axis(_AZIMUTH_AXIS.label, (-12, 195), _AZIMUTH_AXIS.ticks)
    y_axis = Axis("Lag (ms)", (0, lag_ms[-1]), downwards=True)
    table: charts.Table = [("From the", "Along against across", "Strike ± 95%", "")]
    for name, size, family in (
        ("Spectral ratio", f"{v['notch_db']:.1f} dB", ""),
        ("Scattering index", f"{v['scattering_index']:+.0%}", "index_"),
    ):
        strike = strike_text(v[f"{family}strike_deg"], v[f"{family}strike_ci95_deg"])
        table.append((name, size, strike, p_text(v[f"{family}p_value"])))
    return Page(
        [
            Chart("Transfer functions", x_axis, y_axis, wiggles, stretch=1.6),
            _rose("Ratio at the notch", 10 ** (-depth_db / 20), stacks.fold, v, ""),
            _rose("Scattering index", spectra.scattering_index(filters), stacks.fold, v, "index_"),
        ],
        table,
        "Both roses are longest along strike.",
    )


def fit_page(run: Run[NotchSettings], result: NodeResult) -> Page:
    if result.status != Status.OK:
        return Page(note=_NO_FIT_NOTE)
    detail: NotchDetail = result.detail
    design, v = detail.design, result.values
    fit = ls.fit_linear(design.columns, detail.notch.depth_db, design.fold)
    azimuthal = [2, 3, 5, 6]
    columns, coefficients = design.columns[0][:, azimuthal], fit.coefficients[0, azimuthal]
    azimuth_deg = np.degrees(np.arctan2(columns[:, 1], columns[:, 0])) / 2 % 180
    around = np.linspace(0, 2 * np.pi, 91)
    curve = coefficients @ [np.cos(around), np.sin(around), np.cos(2 * around), np.sin(2 * around)]
    depth_db = charts.where(design.fold[0] > 0, columns @ coefficients + fit.residual[0])
    size = 3.5 + 4 * np.sqrt(design.fold[0] / design.fold.max())
    marks: list[Mark] = [
        Rule("y", 0, colour="faint"),
        Curve(np.degrees(around) / 2, curve, "accent", 2.0),
        Points(azimuth_deg, depth_db, azimuth_deg, size),
    ]
    if v["strike_ci95_deg"] < 90:
        marks = [*charts.strike_rules(v["strike_deg"], v["strike_ci95_deg"]), *marks]

    windows = node_windows(run, result.node)
    usable_hz = detail.frequency_hz[detail.weight[0] > 0]
    levels: list[Mark] = [Rule("x", usable_hz[0], usable_hz[-1], "faint", label="Usable")]
    powers = stacked_power(windows, _stacker(windows))
    peak = max(power.mean.max() for power in powers)
    for power, role, label in zip(powers, ("accent", "second"), ("Above", "Below"), strict=True):
        signal_db, noise_db = 10 * np.log10(np.r_[power.mean, power.stack_noise] / peak + 1e-9)
        levels.append(Curve(detail.frequency_hz, signal_db, role, label=label))
        levels.append(Curve(detail.frequency_hz, noise_db, role, 1.0, True))
    x_axis = Axis("Frequency (Hz)", (0, min(1.4 * usable_hz[-1], detail.frequency_hz[-1])))
    return Page(
        [
            Chart("Best notch", charts.AZIMUTH_AXIS, Axis("Depth − mean (dB)"), marks),
            Chart("Signal, and noise dashed", x_axis, Axis("Power (dB)", (-50, 3)), levels),
        ],
        note=f"{fit.rows[0]:.0f} stacks of {design.fold.sum():.0f} traces, none used twice",
    )
