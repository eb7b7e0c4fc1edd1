"""The layout of the panels."""

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest


def test_the_layout_and_the_theme_are_remembered_and_reset(start, demo):
    first = start()
    first.drop(demo)
    first.window.docks.docks["Rose"].close()
    first.keys("Ctrl+Shift+D")
    assert first.window.close()
    second = start()
    second.press(f"{demo.name}   in {demo.parent.name}")
    assert second.window.action["dark"].isChecked()
    assert not second.window.docks.docks["Rose"].isVisible()
    second.keys("Ctrl+Shift+R")
    assert second.window.docks.panels["Rose"].on_screen


def test_a_layout_from_a_smaller_screen_is_shared_out_again(start, demo):
    def fit_height(width, height):
        user = start()
        user.window.resize(width, height)
        user.drop(demo)
        found = user.window.fit.height()
        assert user.window.close()
        return found

    fresh = fit_height(1920, 1080)
    fit_height(1100, 700)
    assert fit_height(1920, 1080) == pytest.approx(fresh, abs=10)


def point_at(user, panel):
    QTest.mouseMove(user.window.windowHandle(), panel.mapTo(user.window, panel.rect().center()))
    user.settle()


def on_screen(user):
    return {title for title, panel in user.window.docks.panels.items() if panel.on_screen}


def test_each_workspace_has_a_key_and_they_share_one_selection(user):
    window, qc = user.window, on_screen(user)
    user.keys("2", "Right")
    lines = user.lines
    assert {"Map", "Results", "Rose", "Style"} <= on_screen(user)
    assert window.map.width() * window.map.height() > 0.5 * window.width() * window.height()
    user.keys("3")
    assert {"Map", "Section", "Wells"} <= on_screen(user)
    assert window.docks.panels["Section"].page.page.charts
    table = window.docks.panels["Wells"].page.table
    assert table.visibleRegion().boundingRect().width() >= table.natural_width
    user.keys("1")
    assert on_screen(user) == qc
    assert user.space.analysis.place == "IL {} XL {}".format(*lines)


def test_an_outdated_map_is_said_in_the_titles_and_not_on_every_tab(user):
    user.set("max_angle_deg", "30")
    user.keys("3")
    dock = user.window.docks.docks["Wells"]
    assert dock.titleBarWidget().label.text() == "Wells (out of date)"
    assert dock.windowTitle() == "Wells"


def test_one_key_maximises_any_panel_and_restores_the_layout(user):
    docks = user.window.docks
    for title in ("Fit", "Section"):
        panel = user.panel(title)
        point_at(user, panel)
        before = on_screen(user), panel.size()
        user.keys("M")
        assert on_screen(user) == {title}
        assert panel.width() == docks.width()
        user.keys("M")
        assert (on_screen(user), panel.size()) == before


def test_a_floated_panel_is_a_window_that_stays_through_the_workspaces(user):
    rose = user.panel("Rose")
    point_at(user, rose)
    user.keys("Shift+M")
    user.qtbot.waitUntil(lambda: rose.window().windowType() == Qt.WindowType.Window)
    floated = rose.window()
    assert floated is not user.window
    assert rose.y() == 0  # the system's frame is its only title
    user.keys("2")
    assert (rose.window(), rose.on_screen) == (floated, True)
    assert not user.window.docks.docks["Rose"].isVisible()
    floated.windowHandle().close()
    user.settle()
    assert (rose.window(), rose.on_screen) == (user.window, True)
    user.keys("1")
    assert (rose.window(), rose.on_screen) == (user.window, True)
