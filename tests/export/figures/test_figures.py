from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from fracgui.export.figures import sheet, typeset
from fracgui.export.figures.chart_figure import page_figure
from fracgui.export.figures.look import house_style, save_figure
from fracgui.export.figures.map_figure import draw_map, map_figure
from fracgui.maps.rose import rose_chart
from fracgui.workflow.core.charts import Axis, Chart, Curve, Page, diameter
from tests.support.made_maps import grid, mark, scene, well

AWKWARD = "$x_1$ <b>& 裂缝"


def boxes(figure, artists):
    with house_style():
        FigureCanvasAgg(figure).draw()
        return [artist.get_window_extent() for artist in artists]


@pytest.mark.parametrize("size_in", [(3.94, 2.96), (9.8, 7.1), (6, 9)])
def test_nothing_on_a_crowded_map_is_clipped_or_overlaps(size_in):
    wells = [well(3 + n % 3, 4 + n // 3, (60, 70), f"WELL-{n}") for n in range(12)]
    marks = [mark(9, 2), mark(9, 4, "flagged"), mark(9, 6, "accepted")]
    values = {"time_ms": np.arange(400.0), "p_value": np.resize([0.01, 0.5, 0.01], 400)}
    made = scene(grid((20, 20)), values, wells, marks, contours="time_ms", mask=True)
    made = replace(made, result=replace(made.result, warnings=("Mind the footprint. " * 9,)))
    figure = map_figure(made, size_in, "A long title " * 30)
    # Each label has its halo as a copy beneath it.
    labels = [t for a in figure.axes for t in a.texts if t.get_text() and not t.get_path_effects()]
    assert sum(label.get_text().startswith("WELL") for label in labels) >= 4
    captions = [a.yaxis.label for a in figure.axes if a.get_ylabel()]
    drawn = boxes(figure, [*labels, *captions, *figure.texts, *figure.legends])
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in drawn)
    assert not [
        pair for pair in combinations(drawn, 2) if pair[0].padded(-1).overlaps(pair[1].padded(-1))
    ]


def test_a_metre_is_as_long_both_ways():
    axes = map_figure(scene(grid((4, 40), 20)), (8, 6)).axes[1]
    (x0, y0), (x1, y1) = axes.transData.transform([(0, 0), (100, 100)])
    assert x1 - x0 == pytest.approx(y1 - y0)


def test_names_stay_text_in_an_svg(tmp_path):
    made = scene(wells=[well(2, 2, name=AWKWARD)])
    save_figure(map_figure(made, (8, 6), f"Title {AWKWARD}"), tmp_path / "map.svg", 50)
    texts = [each.text for each in ElementTree.parse(tmp_path / "map.svg").iterfind(".//{*}text")]
    assert {AWKWARD, f"Title {AWKWARD}"} <= set(texts)


def test_the_key_of_a_dial_lies_outside_it_and_a_long_table_fits():
    chart, _ = rose_chart(np.full(5, 45.0), np.ones(5))
    chart = replace(chart, marks=[*chart.marks, diameter(130, 1.0, "second", 2.0, True, "Here")])
    table = [("Name", "Note"), *((f"row {n}", "words " * 30) for n in range(12))]
    figure = page_figure(Page([chart], table), (4, 3.5))
    dial, key, *lines = boxes(figure, [figure.axes[0], figure.axes[0].get_legend(), *figure.texts])
    assert key.y1 <= dial.y0 + 1
    assert all(line.y0 >= 0 and line.y1 <= key.y0 and line.x1 <= figure.bbox.x1 for line in lines)


@pytest.mark.parametrize("entries", [1, 7])
def test_the_key_of_a_chart_lies_between_its_title_and_its_data(entries):
    marks = [Curve(np.arange(2), np.arange(2), label=f"Group number {n}") for n in range(entries)]
    figure = page_figure(Page([Chart("Title", Axis("x"), Axis("y"), marks)] * 2), (7, 3.5))
    axes = figure.axes[0]
    [title] = [text for text in axes.findobj(Text) if text.get_text() == "Title"]
    plot, key, title, beside = boxes(figure, [axes, axes.get_legend(), title, figure.axes[1]])
    assert plot.y1 <= key.y0 < key.y1 <= title.y0 < title.y1 <= figure.bbox.y1
    assert key.x1 < beside.x0


def test_a_table_runs_on_with_its_heading_and_loses_no_letter():
    note = "裂缝" * 300 + " and" * 300
    with house_style():
        rest, columns = typeset.table([("Well", "Note"), ("A", note)], 3.0), []
        while rest:
            column, rest = typeset.split(rest, 2.0)
            columns.append([words.text for strip in column for words in strip.words])
            assert typeset.height_of(column) <= 2.1
    assert len(columns) > 2
    assert all(column[:2] == ["Well", "Note"] for column in columns)
    kept = "".join(text for column in columns for text in column[2:])
    assert kept.replace(" ", "") == "A" + note.replace(" ", "")


def test_the_caption_of_a_rose_with_two_sets_keeps_clear_of_the_key():
    made = scene(grid((20, 20)), {"strike_deg": np.resize([140, 140, 70], 400)})
    figure = map_figure(made, (9.8, 7.1))
    captions = [t for a in figure.axes for t in a.texts if "sets at" in t.get_text()]
    caption, key = boxes(figure, [*captions, *figure.legends])
    assert caption.y0 - key.y1 > 0.04 * figure.dpi


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", 0.3048)])
def test_a_fixed_scale_holds_on_paper(unit, metres):
    with house_style():
        figure, box = sheet.blank((11, 8), 0.5)
        draw_map(figure, box, scene(grid(turn_deg=20, unit=unit)), "beside", scale=2500)
    axes = figure.axes[1]
    paper_m = 0.0254 * axes.get_position().size * figure.get_size_inches()
    assert metres * np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1) / paper_m == pytest.approx(
        2500
    )
