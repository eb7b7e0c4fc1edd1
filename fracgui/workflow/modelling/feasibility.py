"""Whether the survey could see a modelled anisotropy, by super-CMP size and angle range."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.inversion.avoa import FitOptions, fit_avoa
from fracgui.inversion.status import Status
from fracgui.survey.editing import Use
from fracgui.synthetics.feasibility import TRIALS, Interface, Trials, angle_cells
from fracgui.synthetics.reflectivity import exact_rpp
from fracgui.synthetics.rocks import Layer
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Curve, Mark, Page, Points, Rule
from fracgui.workflow.core.fields import Settings, setting
from fracgui.workflow.core.wording import number_text
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.selection import select_traces

SIZES = (1, 3, 5, 7, 9, 11)
MAX_ANGLES_DEG = {20.0: "muted", 30.0: "second", 40.0: "accent"}

_REGULAR_NOISE = 0.02
_GOLDEN = (5**0.5 - 1) / 2


class FeasibilityOptions(Settings):
    geometry: Literal["this super-CMP", "regular"] = setting(
        "this super-CMP", "", "Geometry", "The selected super-CMP's own traces, or an even spread."
    )
    noise: float | None = setting(
        None, "", "Noise", "Standard deviation of one trace's amplitude, as a reflection "
        "coefficient. By default it is measured at the selected super-CMP.",
        "R", (1e-6, 1), 0.005, blank="Measured",
    )  # fmt: skip
    fold: int = setting(40, "", "Regular fold", "Traces per bin out to 40°.", "traces", (1, 500), 5)
    azimuth_span_deg: float = setting(
        180.0,
        "",
        "Regular azimuths",
        "The range of azimuth covered, about north.",
        "°",
        (10, 180),
        10,
    )


@dataclass(frozen=True, eq=False)
class _Traces:
    angle_deg: Floats
    azimuth_deg: Floats
    sector: Ints
    ring: Ints


@dataclass(frozen=True, eq=False)
class Feasibility:
    here: Trials | Status  # at the size and angles in use
    sweep: dict[float, list[Trials | Status]]  # by max angle, then as SIZES
    caption: str


def _real_traces(run: Run[Any], node: int, size: tuple[int, int]) -> _Traces:
    """From the headers alone, so that larger super-CMPs cost no reading."""
    settings = run.settings.changed(super_cmp=size, step=1, max_angle_deg=70)
    inline, crossline = run.lattice.lines(np.array([node]))
    centred = run.study.lattice(settings).at_lines(inline[0], crossline[0])
    chosen = select_traces(run.study, settings, np.array([centred]))
    used = chosen.use == Use.USED
    angle_deg = np.degrees(np.arcsin(np.sqrt(chosen.sin2[used])))
    return _Traces(angle_deg, chosen.azimuth_deg[used], chosen.sector[used], chosen.ring[used])


def _regular_traces(options: FeasibilityOptions, size: tuple[int, int]) -> _Traces:
    """A sunflower spiral, which is even over the plane of offsets."""
    order = np.arange(options.fold * size[0] * size[1])
    angle_deg = np.degrees(np.arctan(np.tan(np.radians(40)) * np.sqrt((order + 0.5) / len(order))))
    azimuth_deg = (order * _GOLDEN % 1 - 0.5) * options.azimuth_span_deg % 180
    return _Traces(angle_deg, azimuth_deg, *angle_cells(angle_deg, azimuth_deg))


def measured_noise(run: Run[Any], node: int, upper: Layer, lower: Layer) -> float:
    """One trace's noise as a reflection coefficient, taking the model's strength for the data's."""
    picks = run.picks(np.array([node]))
    fit = fit_avoa(picks.coverage, picks.amplitude, FitOptions())
    coverage, remedy = fit.coverage, "Select another super-CMP, or enter the noise."
    if not fit.terms[0].any():
        raise InputError("Noise", "It cannot be measured where there is no fit.", remedy)
    modelled = exact_rpp(upper, lower, coverage.angle_deg, coverage.azimuth_deg)
    fitted = fit.amplitude - fit.linear.residual
    model_power, data_power = ((coverage.fold * each**2).sum() for each in (modelled, fitted))
    return float(np.sqrt(fit.noise_variance[0] * model_power / data_power))


def assess(
    upper: Layer, lower: Layer, options: FeasibilityOptions, place: tuple[Run[Any], int] | None
) -> Feasibility:
    """`place` is a run and its selected node. Without one the geometry is regular."""
    noise, source = options.noise or _REGULAR_NOISE, "as entered" if options.noise else "assumed"
    size, max_angle_deg = (5, 5), 35.0
    if place is not None:
        settings = place[0].settings
        place[0].study.require_target(settings)
        size, max_angle_deg = settings.super_cmp, settings.max_angle_deg
        if options.noise is None:
            noise, source = measured_noise(*place, upper, lower), "measured here"
    real = place is not None and options.geometry != "regular"
    interface = Interface(upper, lower, max(*MAX_ANGLES_DEG, max_angle_deg))

    def traces_of(size: tuple[int, int]) -> _Traces:
        return _real_traces(*place, size) if real and place else _regular_traces(options, size)

    def trials(traces: _Traces, max_angle_deg: float) -> Trials | Status:
        kept = traces.angle_deg <= max_angle_deg
        cells = traces.sector[kept], traces.ring[kept]
        return interface.trials(traces.angle_deg[kept], traces.azimuth_deg[kept], cells, noise)

    by_size = [traces_of((side, side)) for side in SIZES]
    return Feasibility(
        trials(traces_of(size), max_angle_deg),
        {angle: [trials(traces, angle) for traces in by_size] for angle in MAX_ANGLES_DEG},
        f"{TRIALS:,} trials · {'real' if real else 'regular'} geometry, {size[0]}×{size[1]} bins "
        f"to {max_angle_deg:g}° · noise {number_text(noise, 2)}, {source}, "
        "independent between traces",
    )


def _histogram(title: str, axis: Axis, values: Floats, truth: float) -> Chart:
    counts, edges = np.histogram(values, 45, axis.limits)
    bars = charts.bars(
        (edges[1:] + edges[:-1]) / 2, 100 * counts / len(values), edges[1] - edges[0]
    )
    return Chart(
        title, axis, Axis("Trials (%)"), [bars, Rule("x", truth, colour="second", label="True")]
    )


def feasibility_pages(found: Feasibility) -> tuple[str, Page, Page]:
    """The answer in words, the spread at the settings in use, and the sweep."""
    sizes = Axis("Super-CMP side (bins)", (0.5, SIZES[-1] + 0.5), tuple((s, str(s)) for s in SIZES))
    sweeps = []
    for title, axis, figure in (
        (
            "Chance of detection",
            Axis("p < 0.05 (% of trials)", (0, 118)),
            lambda t: 100 * t.detection_chance,
        ),
        ("Spread of strike", Axis("95% within (± °)", (0, 105)), lambda t: t.strike_spread_deg),
    ):
        marks: list[Mark] = []
        for angle, row in found.sweep.items():
            x, colour = np.array(SIZES, float), MAX_ANGLES_DEG[angle]
            y = np.array([figure(t) if isinstance(t, Trials) else np.nan for t in row])  # type: ignore[no-untyped-call]
            marks += [Curve(x, y, colour, label=f"To {angle:g}°"), Points(x, y, colour)]
        sweeps.append(Chart(title, sizes, axis, marks))
    sweep, here = Page(sweeps, note=found.caption), found.here
    if isinstance(here, Status):
        return f"No: {here.reason}", Page(note="No strike can be fitted at this size."), sweep

    low, high = np.percentile(here.b_ani, [2.5, 97.5])
    spread = [_histogram("B_ani found", Axis("B_ani (R)"), here.b_ani, here.true_b_ani)]
    if np.isnan(here.true_strike_deg):
        return (
            f"No cracks in the model: {here.detection_chance:.0%} false alarms",
            Page(spread),
            sweep,
        )
    errors = Axis("Strike error (°)", (-90, 90))
    spread.insert(0, _histogram("Strike found", errors, here.strike_error_deg, 0))
    answer = (
        f"Detected in {here.detection_chance:.0%} of trials. In 95% of trials the strike is within "
        f"±{here.strike_spread_deg:.0f}° and B_ani is {number_text(low, 2)} to "
        f"{number_text(high, 2)}."
    )
    return answer, Page(spread), sweep
