"""The strikes and values of a part of the map, beside what the wells there measured."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fracgui.arrays import Bools, Floats
from fracgui.inversion.axial import axial_mean
from fracgui.maps.overlays import inside_polygon
from fracgui.maps.rose import rose_chart, wells_rose
from fracgui.maps.scene import MapScene
from fracgui.maps.wells.ties import nodes_within
from fracgui.survey.wells import Well
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Axis, Chart, Page, Table
from fracgui.workflow.core.wording import DASH, counted, has_trend, number_text, strike_text
from fracgui.workflow.methods.common.method import Column

NO_MAP = "Compute the map first."

_MOST_BARS = 24


def nodes_near(scene: MapScene, well: Well, radius_m: float) -> Bools:
    """`nodes_within`, as a choice among all the map's nodes."""
    if scene.result is None:
        return np.zeros(0, bool)
    near = np.zeros(scene.result.lattice.count, bool)
    near[nodes_within(scene.result.lattice, well, radius_m)] = True
    return near


def area_page(scene: MapScene, chosen: Bools, wells: Sequence[Well]) -> Page:
    """The rose and the shown layer of the `chosen` nodes, and the rose of `wells`."""
    result = scene.result
    if result is None or not result.values:
        return Page(note=NO_MAP)
    if not chosen.any():
        return Page(note="No node lies in this area. Draw a larger one, or widen the radius.")
    drawn, notes = [], [_count_text(scene, chosen)]
    if scene.ticks is not None:
        chart, caption = rose_chart(
            *scene.rose(chosen), "Seismic", bounds=scene.rose_bounds(chosen)
        )
        drawn.append(chart)
        notes.append(f"Seismic: {caption}.")
    if measured := wells_rose(wells):
        chart, caption = measured
        drawn.append(chart)
        notes.append(f"Measured: {caption}.")
    elif wells:
        notes.append("No strike was measured in the wells here.")

    layer, nodes = scene.layer, np.flatnonzero(chosen)
    on_nodes = layer.column.name in result.values
    values = layer.values[nodes if on_nodes else result.lattice.centre_bin(nodes)]
    values = values[np.isfinite(values)]
    if len(values):
        drawn.append(_histogram(layer.column, values))
    return Page(drawn, _statistics(layer.column, values), " ".join(notes))


def polygon_page(scene: MapScene, corners: ArrayLike) -> Page:
    """`area_page` for the nodes and the wells within (points, 2) corners."""
    if scene.result is None:
        return Page(note=NO_MAP)
    polygon = np.asarray(corners, float)
    within = inside_polygon(polygon, np.reshape([well.target_xy for well in scene.wells], (-1, 2)))
    nodes = inside_polygon(polygon, scene.result.lattice.all_centres_xy)
    return area_page(scene, nodes, [scene.wells[n] for n in np.flatnonzero(within)])


def _count_text(scene: MapScene, chosen: Bools) -> str:
    assert scene.result is not None
    cells, count = scene.result.lattice.cells, int(chosen.sum())
    text = counted(count, "node")
    if min(scene.study.geometry.grid.shape) > 1 and cells.unit != "bin":
        steps_m = np.multiply([cells.row_step, cells.column_step], cells.metres_per_unit)
        text += f" over {number_text(count * abs(np.linalg.det(steps_m)) / 1e6, 2)} km²"
    if "p_value" in scene.result.values:
        text += f", {scene.significant[chosen].sum()} with {scene.significance_text}"
    if left_out := int((chosen & ~scene.usable).sum()):
        text += f"; {left_out} rejected or short of fold"
    return f"{text}."


def _histogram(column: Column, values: Floats) -> Chart:
    bars = int(np.clip(np.sqrt(len(values)), 5, _MOST_BARS))
    if column.scale == "strike":
        counts, edges = np.histogram(values, 18, (0, 180))
        axis = Axis(column.caption, (0, 180), charts.AZIMUTH_AXIS.ticks)
    else:
        half = 0.05 * abs(values[0]) or 0.5
        constant = np.ptp(values) <= 1e-6 * np.abs(values).max()
        span = (values[0] - half, values[0] + half) if constant else None
        counts, edges = np.histogram(values.astype(float), bars, span)
        axis = Axis(column.caption)
    area = charts.bars((edges[1:] + edges[:-1]) / 2, counts * 1.0, 0.9 * (edges[1] - edges[0]))
    return Chart("Shown layer", axis, Axis("Nodes", (0, 1.08 * counts.max())), [area], stretch=1.3)


def _statistics(column: Column, values: Floats) -> Table:
    if not len(values):
        return [("", "Nodes"), (column.caption, "0")]
    if column.scale == "strike":
        mean, agreement = axial_mean(values)
        trend = strike_text(mean) if has_trend(len(values), agreement) else "no single trend"
        row = column.caption, str(len(values)), trend, f"{agreement:.2f}"
        return [("", "Nodes", "Axial mean", "Agreement"), row]
    spread = number_text(float(values.std(ddof=1))) if len(values) > 1 else DASH
    numbers = (number_text(v, 4) for v in (values.mean(), *np.percentile(values, [10, 50, 90])))
    mean_text, *percentiles = numbers
    return [
        ("", "Nodes", "Mean", "Standard deviation", "10th percentile", "Median", "90th percentile"),
        (column.caption, str(len(values)), mean_text, spread, *percentiles),
    ]
