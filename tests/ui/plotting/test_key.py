"""Keys lie outside the plots, and axes and notes stay whole."""

import numpy as np
import pytest
from PyQt6.QtWidgets import QApplication

from fracgui.ui.plotting.page_view import PageView
from fracgui.workflow.core.charts import Axis, Chart, Curve, Page

LINE = np.array([0.0, 1])


def chart(*labels):
    return Chart("Title", Axis("x"), Axis("y"), [Curve(LINE, LINE, label=each) for each in labels])


@pytest.fixture
def show(qtbot):
    view = PageView()
    qtbot.addWidget(view)
    view.resize(500, 300)
    view.show()

    def show(*charts, note=""):
        view.show_page(Page(list(charts), note=note))
        for _ in range(3):
            QApplication.processEvents()
        return view

    return show


def test_a_key_changes_no_pixel_of_the_plot(show):
    bare = show(chart("")).views[0]
    plot, heading = bare.canvas.grab().toImage(), bare.heading.grab().toImage()
    keyed = show(chart("Data")).views[0]
    assert keyed.canvas.grab().toImage() == plot
    assert keyed.heading.grab().toImage() != heading


def test_a_long_key_moves_all_the_charts_down_and_they_stay_when_it_goes(show):
    def tops(*labels):
        return [view.canvas.y() for view in show(chart(*labels), chart("")).views]

    short, long = tops("A"), tops("The chosen branch", "The other branch", "95% band")
    assert long[0] == long[1] > short[0] == short[1]
    assert tops("A") == long


def test_a_note_takes_the_lines_that_it_needs_and_keeps_a_value_with_its_error(show):
    note = "The interval splits by 8.61 ± 0.25%.\nIt is fast along 057° ± 24°. " * 2
    label = show(chart(""), note=note).note
    lines = label.shown_lines()
    assert " ".join(lines).split() == note.split()
    assert not [line for line in lines if "±" in (line.strip()[0], line.strip()[-1])]
    assert label.height() >= len(lines) * label.fontMetrics().height()
    assert show(chart(""), note="Short.").note.height() < 2 * label.fontMetrics().height()
