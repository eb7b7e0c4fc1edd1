import numpy as np

from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.node_analysis import analyse
from tests.support.avoa_surveys import turn_between


def test_a_contradicted_branch_is_said_and_one_click_takes_the_other(user):
    at_top = user.shown("Strike ± 95%")
    user.choose(user.window.toolbar.horizon, "base_reservoir")
    user.keys("F5")
    assert "contradicted by the wells" in user.verdict
    assert "may be 90° wrong" in user.window.map.warning.text()
    user.press("Take the other branch", user.window.fit)
    assert "anisotropic" in user.verdict
    assert turn_between(user.shown("Strike ± 95%"), at_top) < 25
    assert user.space.result_is_current
    assert not user.window.map.other_branch.isVisible()


def test_lassoed_points_stay_as_rings_and_are_brought_back_there(user):
    view = user.window.fit.page.views[0]
    dots, (low, high) = view.chart.marks[0], view.plot.box.viewRange()[1]
    low, high = low + 0.01 * (high - low), high - 0.01 * (high - low)
    user.keys("X")
    user.drag(view.plot, (20, low), (20, (low + high) / 2), (20, high), (26, high), (26, low))
    (rings,) = (mark for mark in view.chart.marks if getattr(mark, "label", "") == "Excluded")
    assert np.isin(rings.y, dots.y).all()
    excluded = len(user.space.project.excluded_traces)
    assert len(rings.x) == excluded > 0
    user.click(view.plot, rings.x[0], rings.y[0])
    assert len(user.space.project.excluded_traces) == excluded - (rings.y == rings.y[0]).sum()


def test_no_strike_is_drawn_where_any_would_fit(user):
    def key():
        return set(user.window.fit.page.views[1].heading.entries)

    assert {"Strike", "Other branch"} <= key()
    user.space.select(int(np.nanargmax(user.space.result.values["p_value"])))
    user.settle()
    assert user.verdict.startswith("No significant")
    assert key() == {"95% band"}


def test_in_a_drag_the_charts_follow_every_fit_and_the_numbers_catch_up(user):
    space, panel, run = user.space, user.window.fit, user.space.run
    space.set_settings("Window", {"shift_ms": 4}, ongoing=True)
    user.settle()
    first, second = (
        analyse(
            space.analysis.method, Run(run.study, run.settings.changed(shift_ms=ms)), space.node, ""
        )
        for ms in (30, 100)
    )
    for each in (first, second):
        space.set_analysis(each)
        panel.catch_up()
    assert (panel.page.page.charts, panel.page.table.rows) == (second.page.charts, first.page.table)
    user.settle()
    assert panel.page.table.rows == second.page.table != first.page.table
