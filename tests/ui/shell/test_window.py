"""Open, click through, drag and map, with real events, checked by the numbers on screen."""

import subprocess
import sys

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QDialog, QMenu

from fracgui.workflow.core import charts
from fracgui.workflow.methods.table import METHODS
from tests.support.avoa_surveys import turn_between
from tests.support.command import fracgui, read_map

STRIKE = "Strike ± 95%"


@pytest.fixture(scope="module")
def commanded(made_demo, tmp_path_factory):
    """The demo's map as the command line makes it."""
    path = tmp_path_factory.mktemp("map") / "map.csv"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRACGUI_HOME", str(path.parent))
        assert fracgui("map", "avoa", made_demo, "-o", path) == 0
    return read_map(path)


def assert_shows_row(user, table, row):
    assert user.lines == (table["inline"][row], table["crossline"][row])
    assert turn_between(user.shown(STRIKE), table["strike_deg"][row]) <= 0.51
    assert user.shown("B_ani") == pytest.approx(table["b_ani"][row], abs=6e-4)
    assert user.shown("A") == pytest.approx(table["intercept"][row], abs=1e-4)


def row_at(table, inline, crossline):
    return int(np.flatnonzero((table["inline"] == inline) & (table["crossline"] == crossline))[0])


def test_the_demo_opens_on_a_fractured_node_with_its_map(user, demo):
    truth = read_map(demo.parent / "truth.csv")
    assert "anisotropic" in user.verdict
    assert turn_between(user.shown(STRIKE), truth["strike_deg"][row_at(truth, *user.lines)]) < 15
    assert turn_between(user.shown(STRIKE, row=2), user.shown(STRIKE)) == 90
    assert user.window.map.layer.currentText() == "B_ani, debiased (data units)"
    assert "SYNTHETIC" in user.window.map.caption.text()
    assert not user.window.map.state.isVisible()
    assert user.banner == ""


def test_clicks_keys_and_typed_lines_show_the_maps_numbers(user, commanded):
    row = row_at(commanded, 1007, 2009)
    user.click(user.window.map.plot, commanded["x"][row], commanded["y"][row])
    assert_shows_row(user, commanded, row)
    for key, axis in ("Right", "x"), ("Up", "y"):
        user.keys(key)
        moved = row_at(commanded, *user.lines)
        assert commanded[axis][moved] - commanded[axis][row] > 100
        assert_shows_row(user, commanded, row := moved)
    user.type_into(user.window.toolbar.crossline, "2017")
    assert_shows_row(user, commanded, row_at(commanded, user.lines[0], 2017))
    user.keys("Left")  # the arrows are the map's again
    assert user.lines[1] == 2015


def test_dragging_the_window_refits_live_and_undoes_in_one_step(start, demo):
    user = start()
    user.drop(demo)
    plot, top_ms = user.window.gathers.plot, user.space.window_centre_ms
    at_top = user.shown("A")
    base_ms = float(np.nanmean(user.space.gather.horizons_ms["base_reservoir"]))
    live = []
    path = (20, top_ms), (20, top_ms + 30), (20, base_ms)
    user.drag(plot, *path, while_held=lambda: live.append(user.shown("A")))
    assert live[0] < 0 < at_top  # the base is a trough
    assert user.space.run.settings.shift_ms == pytest.approx(base_ms - top_ms, abs=3)
    assert user.window.map.state.isVisible()
    user.keys("Ctrl+Z")
    assert user.shown("A") == at_top
    assert not user.window.map.state.isVisible()

    user.choose(user.window.toolbar.horizon, "Absolute time")
    user.drag(plot, (20, top_ms + 20), (20, top_ms + 35), (20, top_ms + 50))
    settings = user.space.run.settings
    assert [settings.window_ms, settings.time_ms] == pytest.approx([70, top_ms + 15], abs=4)


def test_a_band_stops_at_the_record_and_leaves_its_other_edge_alone(user):
    plot, centre = user.window.gathers.plot, user.space.window_centre_ms
    user.drag(plot, (20, centre + 20), (20, centre + 60), (20, centre + 3000))
    half, centre_now = user.space.run.settings.window_ms / 2, user.space.window_centre_ms
    ends = centre_now - half, centre_now + half
    assert ends == pytest.approx((centre - 20, user.space.study.axis.last_ms), abs=1)


def test_an_interrupted_drag_leaves_nothing_behind(user):
    panel, centre = user.window.gathers, user.space.window_centre_ms
    path = (20, centre), (20, centre + 40), (20, centre + 100)
    user.drag(panel.plot, *path, while_held=lambda: user.keys("Esc"))
    assert user.space.run.settings.shift_ms == 0
    assert np.mean(panel.band.ends) == pytest.approx(centre)

    def right_click():
        viewport, at = user._place(panel.plot, *path[-1])
        QTest.mouseClick(viewport, Qt.MouseButton.RightButton, pos=at)

    for interrupt in (right_click, lambda: (user.keys("N"), user.dialog.reject())):
        user.drag(panel.plot, *path, while_held=interrupt)
        user.keys("Ctrl+Z")
        user.click(panel.plot, 20, centre - 150)
        assert user.space.run.settings.shift_ms == 0
        assert np.mean(panel.band.ends) == pytest.approx(centre)


def test_a_cancelled_lasso_does_not_join_the_next(user):
    plot, centre = user.window.gathers.plot, user.space.window_centre_ms - 100
    user.keys("X")
    user.drag(plot, (2, centre), (20, centre), (40, centre), while_held=lambda: user.keys("Esc"))
    assert not user.space.project.excluded_traces
    user.keys("X")
    expected = user.space.gather.fold[51:56].sum()
    user.drag(plot, (50.5, centre), (53, centre - 20), (55.5, centre))
    assert len(user.space.project.excluded_traces) == expected


def test_the_scattering_windows_cannot_be_dragged_over_each_other(user):
    user.window.commands.choose_method("notch")
    user.settle()
    plot, top = user.window.fit.page.views[0].plot, user.space.window_centre_ms
    before = user.space.run.settings.upper_to_ms
    user.drag(plot, (90, top - 200), (90, top - 100), (90, top + 900))
    assert user.space.run.settings.upper_to_ms > before + 50
    assert user.space.analysis.result is not None
    assert not user.banner


def test_the_log_shares_the_gathers_time_axis(user):
    panel = user.window.gathers
    panel.plot.box.setYRange(800, 1100)
    user.settle()
    heights = {user._place(plot, 0, 1000)[1].y() for plot in (panel.plot, *panel.tracks)}
    assert len(heights) == 1


def test_from_an_empty_window_to_a_map(start, demo, commanded):
    user, folder = start(), demo.parent
    user.will_pick(folder / "gathers.sgy")
    user.press("Open SEG-Y…")
    assert "SYNTHETIC" in user.dialog.text.toPlainText()
    assert user.dialog.bytes["inline"].placeholderText() == "189:i4"
    user.press("Open", user.dialog)
    user.press("Cancel", user.dialog)  # the files beside it
    assert "without a velocity" in user.verdict
    assert user.window.map.layer.currentText() == "Fold per bin (traces)"
    assert user.space.gather.samples.any()

    user.drop(folder / "velocity.csv", folder / "top_reservoir.xyz", folder / "faults.csv")
    for _ in range(3):
        user.press("Open", user.dialog)
    user.set("step", "2")
    user.press("Compute map")
    assert user.space.result.values["strike_deg"] == pytest.approx(
        commanded["strike_deg"], abs=1e-3, nan_ok=True
    )
    assert_shows_row(user, commanded, row_at(commanded, *user.lines))


def test_a_bad_file_or_setting_gets_a_message_and_changes_nothing(user, tmp_path):
    before = user.verdict
    (tmp_path / "junk.sgy").write_bytes(b"no seismic here" * 400)
    user.will_pick(tmp_path / "junk.sgy")
    user.keys("Ctrl+O")
    assert "junk.sgy" in user.dialog.message.text()
    assert not user.dialog.go.isEnabled()
    user.press("Cancel", user.dialog)
    user.set("max_angle_deg", "steep")
    assert "Max angle" in user.banner
    assert user.panel("Settings").form.editors["max_angle_deg"].text() == "35°"
    user.keys("A")  # the field has kept the keys, so this is no shortcut
    assert user.space.project.marks == ()
    assert user.verdict == before


def test_too_few_traces_give_the_reason_and_no_strike(user):
    user.set("super_cmp", "1x1")
    user.set("max_angle_deg", "3")
    assert user.verdict.startswith("No fit: ")
    assert user.window.fit.page.table.rows == []


def test_a_file_that_shrinks_is_reported_and_the_window_goes_on(user, demo):
    with (demo.parent / "gathers.sgy").open("r+b") as file:
        file.truncate(10_000)
    user.keys("Right", "F5")
    assert "gathers.sgy" in user.banner
    assert user.verdict.startswith("No fit")
    assert user.space.gather is None


def test_pointing_lights_up_the_other_panels_and_a_click_excludes(user):
    amplitudes, coverage = user.window.fit.page.views[0], user.panel("Coverage")
    dots = amplitudes.chart.marks[0]
    stack = int(np.nanargmin(dots.y))
    user.hover(amplitudes.plot, dots.x[stack], dots.y[stack])
    fold = len(user.space.pointed)
    assert sum(len(mark.x) for mark in coverage.view.plot.highlight.marks) == fold > 0
    assert sum(isinstance(m, charts.Rule) for m in user.window.gathers.plot.highlight.marks) == 1

    used = user.space.analysis.result.values["traces_used"]
    user.keys("X")
    user.click(amplitudes.plot, dots.x[stack], dots.y[stack])
    assert f"{fold} excluded" in coverage.caption.text()
    assert f"of {used - fold:.0f} traces" in user.window.fit.page.note.text()


def test_a_lasso_or_the_menu_excludes_whole_azimuths(user):
    coverage = user.panel("Coverage")
    user.choose(coverage.projection, "Cartesian")
    user.keys("X")
    far, plot = coverage.view.chart.limits("x")[1], coverage.view.plot
    user.drag(plot, (far * 0.99, 33), (far / 2, 33), (-far / 20, 33), (-far / 20, 169), (far, 169))
    assert user.verdict == "No strike: the traces cover too narrow a fan of azimuths"
    azimuths = user.space.study.geometry.azimuth_deg[user.space.study.excluded] % 180
    assert 30 < azimuths.min() < azimuths.max() < 172
    user.keys("Shift+X", "Esc")

    user.click(
        user.window.gathers.plot, 3, user.space.window_centre_ms - 100, Qt.MouseButton.RightButton
    )
    [menu] = [m for m in user.window.gathers.findChildren(QMenu) if m.isVisible()]
    next(a for a in menu.actions() if a.text() == "Exclude this sector").trigger()
    menu.close()
    user.settle()
    assert (
        turn_between(user.space.study.geometry.azimuth_deg[user.space.study.excluded], 0).max()
        <= 15
    )
    assert [label for _, _, label in user.space.gather.groups] == [0, 30, 60, 90, 120, 150]
    assert not user.space.gather.used[: user.space.gather.groups[0][1]].any()


def test_the_rose_counts_the_whole_map_or_the_visible_part(user, commanded):
    rose, significant = user.panel("Rose"), commanded["p_value"] < 0.05
    assert rose.caption.text().startswith(f"{significant.sum()} strikes")
    user.choose(rose.scope, "Visible part")
    user.window.map.plot.box.scaleBy((0.4, 0.4))
    user.qtbot.wait(150)
    user.settle()
    (west, east), (south, north) = user.window.map.plot.box.viewRange()
    x, y = commanded["x"], commanded["y"]
    seen = significant & (x > west) & (x < east) & (y > south) & (y < north)
    assert 0 < seen.sum() < significant.sum()
    assert rose.caption.text().startswith(f"{seen.sum()} strikes")


def test_the_branch_key_turns_the_strike(user):
    strike = user.shown(STRIKE)
    user.keys("B")
    assert turn_between(user.shown(STRIKE), strike) == 90
    assert "branch: B_ani negative" in user.window.fit.page.note.text()


def test_a_cancelled_map_leaves_the_old_one(user):
    old = user.space.result
    user.set("step", "1")
    user.window.action["compute"].trigger()
    user.window.action["cancel"].trigger()
    user.settle()
    assert user.space.scene.result is old


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_every_method_draws_all_its_pages_on_the_demo(user, method):
    user.choose(user.window.toolbar.method, method.title)
    assert user.space.analysis.result is not None, user.verdict
    assert user.window.fit.page.page.charts
    for index, title in enumerate(method.pages):
        user.qtbot.mouseClick(
            user.window.fit.tabs,
            Qt.MouseButton.LeftButton,
            pos=user.window.fit.tabs.tabRect(index).center(),
        )
        user.settle()
        assert user.space.analysis.page_title == title
        assert not user.window.grab().isNull()


def test_every_action_has_its_own_key(user):
    keys = [action.shortcut().toString() for action in user.window.action.values()]
    assert all(keys)
    assert len(set(keys)) == len(keys)


def test_the_field_line_shows_gathers_and_avo_and_says_why_it_has_no_strike(start, shared_data):
    user = start()
    user.drop(shared_data / "gathers/viking_small.segy")
    user.press("Open", user.dialog)
    for offer in user.window.findChildren(QDialog):
        offer.reject()
    user.type_into(user.window.fit.velocity, "1750")
    user.press("Apply NMO", user.window.banner)
    assert user.verdict == "No strike: the traces cover only 1 azimuth"
    assert user.window.fit.page.table.rows[1][0] == "AVO fit"
    assert len(user.space.gather.fold) > 10


def test_the_command_opens_a_window_takes_its_picture_and_exits_cleanly(demo, tmp_path):
    picture = tmp_path / "window.png"
    for source, code in (demo, 0), (tmp_path / "gone.sgy", 2):
        done = subprocess.run(
            [sys.executable, "-m", "fracgui", "open", source, "--screenshot", picture],
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
        assert (done.returncode, "Traceback" in done.stderr) == (code, False), done.stderr
    assert picture.stat().st_size > 5000


def test_a_closed_window_is_out_of_sight_before_it_waits_for_its_workers(start, monkeypatch):
    window, visible = start().window, []
    join_workers = window.jobs.close
    monkeypatch.setattr(
        window.jobs, "close", lambda: (visible.append(window.isVisible()), join_workers())
    )
    assert window.isVisible()
    window.close()
    assert visible == [False]
