"""QC of the field corrections at one super-CMP: before and after, and the station terms."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.inversion.avoa import FitOptions, fit_avoa
from fracgui.workflow.core.charts import Axis, Chart, Mark, Page, Points
from fracgui.workflow.core.settings import NO_CORRECTIONS
from fracgui.workflow.core.wording import DASH, NO_FIT_NOTE, p_text, strike_text
from fracgui.workflow.methods.common.amplitude_charts import angle_axis, stack_points
from fracgui.workflow.methods.common.method import NodeResult, Outcome
from fracgui.workflow.processing.corrections.sizes import DB_PER_NEPER, TITLES, size_text
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.run import Run

Kernel = Callable[[Run[Any], Ints], Outcome]

_STATIONS_WITHIN_KM = 1.2  # about as far as those of one super-CMP lie


def correction_pages(kernel: Kernel) -> dict[str, Callable[[Run[Any], NodeResult], Page]]:
    """The pages that every method with field corrections has."""
    return {"Corrections": partial(_before_and_after, kernel), "Stations": _station_terms}


def _before_and_after(kernel: Kernel, run: Run[Any], result: NodeResult) -> Page:
    nodes = np.array([result.node])
    if not np.isfinite(result.values["strike_deg"]):
        return Page(note=NO_FIT_NOTE)

    def without(switches: Mapping[str, bool]) -> tuple[Run[Any], dict[str, float]]:
        other = run.once(
            ("without", *switches), lambda: Run(run.study, run.settings.changed(**switches))
        )
        return other, {name: float(each[0]) for name, each in kernel(other, nodes).values.items()}

    def row(title: str, size: str, values: Mapping[str, float]) -> tuple[str, ...]:
        return (
            title,
            size,
            strike_text(values["strike_deg"], values["strike_ci95_deg"]),
            p_text(values["p_value"]),
        )

    uncorrected, before = without(NO_CORRECTIONS)
    table = [("", "Size here", "Strike ± 95%", ""), row("As set", DASH, result.values)]
    idle = []
    for name, title in TITLES.items():
        if size := size_text(name, result.values):
            table.append(
                row(f"Without {title.lower()}", size, without({f"correct_{name}": False})[1])
            )
        else:
            idle.append(title.lower())
    table.append(row("With none", DASH, before))

    drawn = []
    for title, each in (("Before", uncorrected), ("After", run)):
        picks = each.picks(nodes)
        fit = fit_avoa(picks.coverage, picks.amplitude, FitOptions())
        dots = stack_points(fit, fit.coverage.angle_deg[0], fit.amplitude[0], run.settings.sectors)
        # Only the stacks as they are now can be pointed at.
        marks: list[Mark] = [
            replace(dot, stacks=None, label="")
            if isinstance(dot, Points) and each is not run
            else dot
            for dot in dots
        ]
        drawn.append(Chart(title, angle_axis(fit), Axis("Amplitude (data units)"), marks))
    lows, highs = zip(*(chart.limits("y") for chart in drawn), strict=True)
    drawn = [replace(chart, y=replace(chart.y, limits=(min(lows), max(highs)))) for chart in drawn]
    note = f"Nothing is changed here by: {', '.join(idle)}." if idle else ""
    return Page(drawn, table, note)


def _station_terms(run: Run[Any], result: NodeResult) -> Page:
    terms = FieldTerms(run.study, run.settings)
    if reason := terms.why_not("stations"):
        return Page(note=f"There are no station terms: {reason}.")
    if (stations := terms.stations()) is None:
        return Page(
            note="The reflections above the target show no imprint of sources or receivers."
        )
    centre_m = run.lattice.centre_xy(np.array([result.node]))[0] * run.lattice.grid.metres_per_unit
    east, north = (stations.xy_m - centre_m).T / 1000
    near = np.maximum(np.abs(east), np.abs(north)) < _STATIONS_WITHIN_KM
    limits = -_STATIONS_WITHIN_KM, _STATIONS_WITHIN_KM

    def chart(title: str, values: Floats, own: Bools) -> Chart:
        size = 1.5 + 2 * np.minimum(ratio(np.abs(values), values.std()), 3)
        marks: list[Mark] = [
            Points(east[shown], north[shown], colour, size[shown], opacity=0.8)
            for shown, colour in (
                (own & near & (values > 0), "second"),
                (own & near & (values < 0), "accent"),
            )
        ]
        marks.append(Points(np.zeros(1), np.zeros(1), "ink", 10.0, "cross"))
        return Chart(
            title, Axis("East (km)", limits), Axis("North (km)", limits), marks, square=True
        )

    kinds = {"Source": ~stations.is_receiver, "Receiver": stations.is_receiver}
    gain_db = DB_PER_NEPER * stations.log_gain
    drawn = [
        chart(f"{kind} {name}", values, own)
        for name, values in (("gains", gain_db), ("statics", stations.static_ms))
        for kind, own in kinds.items()
    ]
    spreads = "; ".join(
        f"{own.sum():,} {kind.lower()}s, {gain_db[own].std():.1f} dB and "
        f"{stations.static_ms[own].std():.1f} ms RMS"
        for kind, own in kinds.items()
    )
    return Page(
        drawn,
        note=f"Orange is strong or late, blue weak or early, and size shows how much. {spreads}.",
    )
