"""QC of δ between the wells: the variogram, the leave-one-out check, and the kriged value."""

import math

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.inversion.status import Status
from fracgui.inversion.variogram import experimental_variogram, separations
from fracgui.survey.positions import xy_in_metres
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Colour, Curve, Image, Mark, Page, Points, Rule
from fracgui.workflow.core.wording import counted, measured_text, number_text, strike_text
from fracgui.workflow.methods.common.method import NodeResult
from fracgui.workflow.methods.common.moveout_charts import ON_IMAGE
from fracgui.workflow.methods.rmo.mirrors import Solution
from fracgui.workflow.methods.rmo.settings import SILL_UNIT, SILL_UNIT_TEXT, RmoSettings
from fracgui.workflow.methods.rmo.well_delta import WellDelta, well_delta
from fracgui.workflow.processing.run import Run

_PAIRS_PER_BIN = 12
_LAG_SHARE = 0.75  # of the largest distance; beyond it only the outermost wells make pairs
_IMAGE_CELLS = 60
_NAMED_MISS = 2.0  # standard deviations


def _binned(
    edges_m: Floats, semivariance: Floats, pairs: Ints, most: int, colour: Colour
) -> Points:
    size = 3 + 7 * np.sqrt(pairs / max(most, 1))
    return Points((edges_m[1:] + edges_m[:-1]) / 2, semivariance / SILL_UNIT, colour, size)


def _variogram_charts(wells: WellDelta) -> list[Chart]:
    kriging, model = wells.kriging, wells.kriging.variogram
    count = len(kriging.values)
    max_lag_m = _LAG_SHARE * separations(kriging.xy_m)[0].max()
    lags_m = np.linspace(0, max_lag_m, 60)
    azimuths_deg = (model.azimuth_deg + np.arange(0.0, 180, 45)) % 180
    curves = np.array([model.semivariance(lags_m, each) for each in azimuths_deg]) / SILL_UNIT

    def binned(directions: Floats | None) -> tuple[Floats, Floats, Ints]:
        pairs = count * (count - 1) / 2 / (1 if directions is None else len(directions))
        edges_m = np.linspace(0, max_lag_m, int(np.clip(pairs / _PAIRS_PER_BIN, 3, 12)) + 1)
        return edges_m, *experimental_variogram(kriging.xy_m, kriging.values, edges_m, directions)

    edges_m, semivariance, pairs = binned(None)
    everywhere: list[Mark] = [
        _binned(edges_m, semivariance[0], pairs[0], pairs.max(), "ink"),
        Curve(lags_m, curves.mean(axis=0), "accent", 2.0, label="Model"),
    ]
    edges_m, semivariance, pairs = binned(azimuths_deg)
    groups = {"All directions": everywhere, "On the axes": [], "Between the axes": []}
    for at, azimuth_deg in enumerate(azimuths_deg.tolist()):
        groups["Between the axes" if at % 2 else "On the axes"] += [
            _binned(edges_m, semivariance[at], pairs[at], pairs.max(), azimuth_deg),
            Curve(lags_m, curves[at], azimuth_deg, dashed=at > 1, label=strike_text(azimuth_deg)),
        ]
    highest = max(Chart("", Axis(), Axis(), marks).limits("y")[1] for marks in groups.values())
    axes = (
        Axis("Distance (m)", (0, max_lag_m)),
        Axis(f"Semivariance ({SILL_UNIT_TEXT})", (0, highest)),
    )
    return [Chart(title, *axes, marks) for title, marks in groups.items()]


def variogram_page(run: Run[RmoSettings], result: NodeResult) -> Page:
    wells, settings = well_delta(run), run.settings
    model = wells.kriging.variogram

    def cell(text: str, given: object) -> str:
        return text if given is None else f"{text} (set)"

    unit = f"({SILL_UNIT_TEXT})"
    table: charts.Table = [
        ("Shape", f"Sill {unit}", "Range (m)", f"Nugget {unit}", "Major axis", "Range ratio")
    ]
    shared = (
        cell(number_text(model.nugget / SILL_UNIT), settings.nugget),
        cell(strike_text(model.azimuth_deg), settings.major_axis_deg)
        if model.ratio < 1
        else "none",
        cell(f"{model.ratio:.2f}", settings.range_ratio),
    )
    given = (
        (settings.variogram, settings.sill, settings.range_m),
        (settings.nested, settings.nested_sill, settings.nested_range_m),
    )
    for structure, own, rest in zip(model.structures, given, (shared, ("",) * 3), strict=False):
        texts = structure.shape, number_text(structure.sill / SILL_UNIT), f"{structure.range_m:.0f}"
        table.append((*map(cell, texts, own), *rest))
    count = len(wells.spots)
    note = (
        f"δ at {counted(count, 'place')}; larger dots hold more pairs. What is not set "
        "under Variogram of δ is fitted to the wells by likelihood, not to the dots."
    )
    drawn = run.once("variogram charts", lambda: _variogram_charts(wells)) if count > 1 else []
    return Page(drawn, table, " ".join([note, *wells.warnings]))


def leave_one_out_page(run: Run[RmoSettings], result: NodeResult) -> Page:
    wells = well_delta(run)
    measured, scores = wells.kriging.values, wells.scores
    if len(measured) < 2:
        return Page(note="One well cannot be checked against others. Add wells with a δ.")
    span = np.array([measured.min(), measured.max()])
    against: list[Mark] = [
        Curve(span, span, "muted", 1.0, dashed=True),
        Points(measured, wells.left_out, "accent", 6.0, y_error=wells.left_out_sd),
    ]
    number, limit = np.arange(1.0, len(scores) + 1), max(3.2, 1.25 * np.abs(scores).max())
    named = [
        charts.Note(
            number[at],
            scores[at],
            wells.spots[at][0],
            anchor=(float(2 * at > len(scores)), float(scores[at] < 0)),
            optional=True,
        )
        for at in np.argsort(-np.abs(scores))[:5]
        if abs(scores[at]) > _NAMED_MISS
    ]
    misses: list[Mark] = [
        Rule("y", -2, 2, "faint"),
        Rule("y", 0),
        Points(number, scores, "accent", 6.0),
        *named,
    ]
    # The mean of the other wells misses each by n/(n − 1) times its distance from the mean of all.
    by_mean = measured.std() * len(measured) / (len(measured) - 1)
    cells = {
        "RMS miss": number_text(np.sqrt(np.mean((wells.left_out - measured) ** 2)), 2),
        "By the others' mean": number_text(by_mean, 2),
        "RMS miss (σ)": f"{np.sqrt(np.mean(scores**2)):.2f}",
        "Errors widened": f"×{wells.widening:.2f}",
    }
    ticks = tuple((float(n), f"{n:.0f}") for n in number[:: math.ceil(len(number) / 12)])
    return Page(
        [
            Chart(
                "Each well from the others",
                Axis("Measured δ"),
                Axis("Kriged δ ± 1σ"),
                against,
            ),
            Chart(
                "Misses",
                Axis("Well (number)", ticks=ticks),
                Axis("Miss (σ)", (-limit, limit)),
                misses,
            ),
        ],
        [tuple(cells), tuple(cells.values())],
        "A sound variogram misses by about 1σ, and by less than the others' mean does.",
    )


def _kriged_grid(run: Run[RmoSettings], wells: WellDelta) -> tuple[Floats, Floats, Floats]:
    """The corners of the survey in metres, and δ and its error on a grid between them."""
    xy_m = xy_in_metres(run.lattice.grid.bin_xy, run.lattice.grid)
    corners = np.array([np.nanmin(xy_m, axis=0), np.nanmax(xy_m, axis=0)])
    half_m = max(0.55 * np.ptp(corners, axis=0).max(), 100.0)
    corners = corners.mean(axis=0) + np.array([[-half_m], [half_m]])
    middles = np.linspace(corners[0], corners[1], 2 * _IMAGE_CELLS + 1)[1::2]
    delta, sd = wells.at(np.stack(np.meshgrid(*middles.T), axis=-1).reshape(-1, 2))
    return corners, delta.reshape(_IMAGE_CELLS, -1), sd.reshape(_IMAGE_CELLS, -1)


def _angle_chart(found: Solution) -> Chart:
    """Where the band that δ allows meets the band that the moveout allows."""
    line, angle, angles_deg = found.line.moveout, found.angle, np.linspace(0, 90, 46)
    share = line.share(angles_deg)[0]
    expected, width = found.delta[0] * share, 2 * found.delta_sd[0] * share
    marks: list[Mark] = [
        charts.band(angles_deg, expected - width, expected + width),
        Curve(angles_deg, expected, "accent", 2.0, label="Wells ± 2σ"),
    ]
    if line.status[0] == Status.OK:
        seen, width = np.full(2, line.apparent_delta[0]), 2 * line.apparent_delta_sd[0]
        ends_deg = angles_deg[[0, -1]]
        marks.append(charts.band(ends_deg, seen - width, seen + width, "muted"))
        marks.append(Curve(ends_deg, seen, label="Moveout ± 2σ"))
    if angle.status[0] == Status.OK:
        marks.append(Rule("x", float(angle.least_deg[0]), float(angle.most_deg[0]), "second"))
        marks.append(Rule("x", float(angle.angle_deg[0]), colour="second"))
    x_axis = Axis("Strike from the line (°)", (0, 90), tuple((a, str(a)) for a in (0, 30, 60, 90)))
    return Chart("Solving for the strike", x_axis, Axis("δ·cos²ψ"), marks)


def kriged_page(run: Run[RmoSettings], result: NodeResult) -> Page:
    wells, values = well_delta(run), result.values
    corners, *fields = run.study.cache.get((wells.key, "image"), lambda: _kriged_grid(run, wells))
    here_m = xy_in_metres(run.lattice.centre_xy(np.array([result.node])), run.lattice.grid)[0]
    east, north = (tuple(edges) for edges in ((corners - corners[0]) / 1000).T.tolist())
    x, y = ((np.vstack([here_m, wells.kriging.xy_m]) - corners[0]) / 1000).T
    places: list[Mark] = [
        Points(x[1:], y[1:], ON_IMAGE, 6.0, "ring"),
        Points(x[:1], y[:1], ON_IMAGE, 9.0, "cross"),
    ]
    drawn = []
    for title, label, field, palette in zip(
        ("Kriged δ", "Its error"), ("δ", "1σ"), fields, ("-blue", "violet"), strict=True
    ):
        levels = float(field.min()), float(max(field.max(), field.min() + 1e-4))
        marks: list[Mark] = [Image(field, east, north, levels, palette, label), *places]
        drawn.append(Chart(title, Axis("East (km)", east), Axis("North (km)", north), marks, True))
    distance_m = np.hypot(*(wells.kriging.xy_m - here_m).T)
    nearest = int(distance_m.argmin())
    note = (
        f"δ = {measured_text(values['delta'], values['delta_sd'])} here, at the cross. Rings are "
        f"wells; the nearest, {wells.spots[nearest][0]}, is {distance_m[nearest]:.0f} m away and "
        f"has {number_text(wells.kriging.values[nearest], 3)}."
    )
    return Page([*drawn, _angle_chart(result.detail)], note=note)
