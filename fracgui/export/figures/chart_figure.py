"""Drawing charts and QC pages with matplotlib."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.figure import Figure

from fracgui.export.figures import sheet, typeset
from fracgui.export.figures.look import MUTED, house_style
from fracgui.export.figures.sheet import Box, type_size
from fracgui.export.figures.typeset import Strip
from fracgui.maps.colours import LIGHT_ROLES, azimuth_colours, palette
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import Chart, Colour, Page

_POINTS_PER_PIXEL = 0.62
_MARGIN_IN = 0.12
_AXIS_IN = 0.7  # of a chart's width, for the numbers and the name of its upright axis
_TITLE_PAD_PT = 6.0
_KEY_SIZE = 0.75  # of the usual type
_TALLEST_TEXT_IN = 30.0
_SYMBOLS = {"dot": "o", "ring": "o", "cross": "x", "triangle": "^"}


def _colour(colour: Colour) -> str:
    if isinstance(colour, str):
        return LIGHT_ROLES.get(colour, colour)
    return to_hex(tuple(azimuth_colours(colour) / 255))


def draw_chart(
    axes: Axes, chart: Chart, legend: bool = True, width_in: float | None = None
) -> None:
    """Call inside `house_style`. Give `width_in` for axes that are yet to be laid out."""
    for order, mark in enumerate(chart.marks):
        _draw_mark(axes, mark, 1 + order / len(chart.marks))
    for side, axis, (low, high) in (
        (axes.xaxis, chart.x, chart.limits("x")),
        (axes.yaxis, chart.y, chart.limits("y")),
    ):
        if axis.ticks is not None:
            side.set_ticks([at for at, _ in axis.ticks], [text for _, text in axis.ticks])
        side.set_label_text(axis.label)
        side.set_visible(bool(axis.label))
        set_limits = axes.set_xlim if side is axes.xaxis else axes.set_ylim
        set_limits((high, low) if axis.downwards else (low, high))
    is_dial = not (chart.x.label or chart.y.label)
    axes.tick_params(labelsize="small")
    axes.set_aspect("equal" if chart.square else "auto")
    axes.set_frame_on(not is_dial)
    axes.spines[["top", "right"]].set_visible(False)
    key_height_pt = _draw_key(axes, is_dial, width_in) if legend else 0.0
    place: Any = "center" if is_dial else "left"
    axes.set_title(chart.title, loc=place, fontsize="medium", pad=_TITLE_PAD_PT + key_height_pt)


def _draw_key(axes: Axes, is_dial: bool, width_in: float | None) -> float:
    """Under a dial, and over any other chart. Returns the points of height that it takes there."""
    handles, labels = axes.get_legend_handles_labels()
    if not (keyed := dict(zip(labels, handles, strict=True))):
        return 0.0
    size = _KEY_SIZE * type_size()
    width_in = width_in or axes.get_window_extent().width / axes.figure.dpi
    entry_in = max(typeset.width_in(label, size) for label in keyed) + 3 * size / 72
    rows = math.ceil(len(keyed) / max(int(width_in / entry_in), 1))
    axes.legend(
        list(keyed.values()), list(keyed), fontsize=size, ncols=math.ceil(len(keyed) / rows),
        loc="upper center" if is_dial else "lower left", frameon=False,
        bbox_to_anchor=(0.5, 0) if is_dial else (0, 1), borderaxespad=0.3, borderpad=0,
        handlelength=1.5, handletextpad=0.5, columnspacing=1.0, labelspacing=0.3,
    )  # fmt: skip
    return 0.0 if is_dial else 1.35 * size * rows


def _key_label(label: str) -> str | None:
    """Matplotlib would drop one that starts with an underscore, as a user's name may."""
    return f" {label}" if label.startswith("_") else label or None


def _draw_mark(axes: Axes, mark: charts.Mark, order: float) -> None:
    label = _key_label(getattr(mark, "label", ""))
    style = "--" if getattr(mark, "dashed", False) else "-"
    if isinstance(mark, charts.Window):
        mark = charts.Rule(mark.axis, mark.start, mark.end, mark.colour)
    if isinstance(mark, charts.Curve):
        width = mark.width * _POINTS_PER_PIXEL
        axes.plot(
            mark.x, mark.y, style, c=_colour(mark.colour), lw=width, label=label, zorder=order
        )
    elif isinstance(mark, charts.Points):
        _draw_points(axes, mark, order)
    elif isinstance(mark, charts.Area):
        axes.fill(
            mark.x,
            mark.y,
            c=_colour(mark.colour),
            alpha=mark.opacity,
            lw=0,
            label=label,
            zorder=order,
        )
    elif isinstance(mark, charts.Rule) and mark.end is None:
        line = axes.axvline if mark.axis == "x" else axes.axhline
        line(mark.value, ls=style, c=_colour(mark.colour), lw=0.8, label=label, zorder=order)
    elif isinstance(mark, charts.Rule) and mark.end is not None:
        span = axes.axvspan if mark.axis == "x" else axes.axhspan
        span(
            mark.value,
            mark.end,
            color=_colour(mark.colour),
            alpha=0.16,
            lw=0,
            label=label,
            zorder=order,
        )
    elif isinstance(mark, charts.Image):
        colours = ListedColormap(palette(mark.palette) / 255)
        image = axes.imshow(
            mark.values, colours, vmin=mark.levels[0], vmax=mark.levels[1], origin="lower",
            extent=(*mark.x, *mark.y), interpolation="antialiased", zorder=order,
            alpha=mark.opacity,
            interpolation_stage="rgba" if mark.palette == "cyclic" else "data",
        )  # fmt: skip
        if label:
            axes.figure.colorbar(image, ax=axes, label=label, aspect=30, pad=0.02, fraction=0.05)
    elif isinstance(mark, charts.Note):
        across, down = (min(max(round(2 * share), 0), 2) for share in mark.anchor)
        lines_up = mark.anchor[1] - min(max(mark.anchor[1], 0), 1)  # beyond the text's own edge
        axes.annotate(
            mark.text, (mark.x, mark.y), (0, 1.15 * lines_up), textcoords="offset fontsize",
            color=_colour(mark.colour), size="small",
            ha=("left", "center", "right")[across], va=("top", "center", "bottom")[down],
            bbox={"facecolor": "white", "alpha": 0.8, "lw": 0, "pad": 1} if mark.backed else None,
            zorder=3,
        ).set_in_layout(False)  # fmt: skip


def _draw_points(axes: Axes, points: charts.Points, order: float) -> None:
    x, y = np.asarray(points.x, float), np.asarray(points.y, float)
    shown = np.isfinite(x) & np.isfinite(y)
    if not shown.any():
        return
    if isinstance(points.colour, np.ndarray):
        colours = [to_hex(tuple(each / 255)) for each in azimuth_colours(points.colour[shown])]
    else:
        colours = [_colour(points.colour)] * int(shown.sum())
    if points.y_error is not None:
        low, high = (y - points.y_error)[shown], (y + points.y_error)[shown]
        axes.vlines(x[shown], low, high, colours, linewidth=0.8, zorder=order)
    unfilled = points.symbol in ("ring", "triangle")
    axes.scatter(
        x[shown], y[shown], (np.broadcast_to(points.size, x.shape)[shown] * _POINTS_PER_PIXEL) ** 2,
        marker=_SYMBOLS[points.symbol], facecolors="none" if unfilled else colours,
        edgecolors=colours if unfilled else None, linewidths=0 if points.symbol == "dot" else 0.8,
        alpha=points.opacity, label=_key_label(points.label), zorder=order,
        rasterized=len(x) > 5000,
    )  # fmt: skip


def draw_rows(figure: Figure, box: Box, rows: Sequence[Sequence[Chart]]) -> None:
    """Fill the box with rows of charts. Once for a figure: it takes over the figure's layout."""
    if not (rows := [row for row in rows if row]):
        return
    figure.set_layout_engine("constrained", rect=box.rect(figure), h_pad=0.06)
    parts = figure.add_gridspec(len(rows), 1)
    for number, row in enumerate(rows):
        cells = parts[number, 0].subgridspec(
            1, len(row), width_ratios=[chart.stretch for chart in row]
        )
        for column, chart in enumerate(row):
            room = box.width * chart.stretch / sum(each.stretch for each in row)
            title = "\n".join(typeset.wrap(chart.title, 0.8 * room, type_size(), most=2))
            axes = figure.add_subplot(cells[0, column])
            draw_chart(axes, replace(chart, title=title), width_in=max(room - _AXIS_IN, 0.5 * room))


def page_text(page: Page, width_in: float, fill: bool = False) -> list[Strip]:
    """The table and the note, to go under the charts."""
    size = 0.9 * type_size()
    note = typeset.paragraph(page.note, width_in, size, MUTED)
    return [Strip(0.06), *typeset.table(page.table, width_in, size, fill), *note]


def page_figure(page: Page, size_in: tuple[float, float], title: str = "") -> Figure:
    """The figure grows taller than asked if its table would crowd the charts."""
    with house_style():
        width = size_in[0] - 2 * _MARGIN_IN
        text, rest = typeset.split(page_text(page, width), _TALLEST_TEXT_IN)
        text += typeset.paragraph(("The rest does not fit." if rest else ""), width, colour=MUTED)
        heading = typeset.paragraph(title, width, 1.2 * type_size(), bold=True, most=5)
        needed = typeset.height_of([*heading, *text]) + (0.55 * size_in[1] if page.charts else 0)
        height = max(size_in[1], needed + 2 * _MARGIN_IN)
        figure, box = sheet.blank((size_in[0], height), _MARGIN_IN)
        box = sheet.above(figure, box, heading)
        box = (sheet.below if page.charts else sheet.above)(figure, box, text)
        draw_rows(figure, box, [page.charts])
    return figure
