"""Stepping shows at once what was read ahead, and never what was read with other settings."""

import threading

import numpy as np
import pytest
from PyQt6.QtWidgets import QApplication

from fracgui.errors import InputError
from fracgui.model.workspace import Topic
from fracgui.ui.live import controller
from fracgui.workflow.processing.corrections import terms
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.node_analysis import analyse


@pytest.fixture
def user(start, demo):
    driver = start()
    driver.drop(demo)
    return driver


def is_there_at_once(user, action):
    space, before = user.space, user.space.node
    user.window.action[action].trigger()
    assert space.node != before
    there = {space.analysis.node, space.gather.node, space.log.node} == {space.node}
    user.settle()
    return there


def test_the_next_step_onwards_and_the_next_on_the_route_are_ready(user):
    assert [is_there_at_once(user, key) for key in ("left", "left", "up")] == [False, True, False]
    user.window.commands.follow("anomaly")
    user.keys("Space")
    assert is_there_at_once(user, "next")


def test_a_fit_is_provisional_until_the_terms_are_found_and_then_shows_the_maps_number(user):
    space, seen = user.space, []
    space.subscribe(Topic.ANALYSIS, lambda _: seen.append(space.analysis))
    space.set_settings("Angle", {"max_angle_deg": 31})  # for which no region has terms yet
    user.settle()
    assert seen[0].verdict.headline.startswith("Provisional")
    assert "Provisional" not in user.verdict
    assert space.log.node == space.node
    user.keys("F5")
    on_map = space.result.values["b_ani"][space.node]
    assert space.analysis.result.values["b_ani"] == pytest.approx(on_map, rel=1e-4)


def test_a_setting_an_exclusion_or_a_page_drops_what_was_read_ahead(user):
    space = user.space
    for change, key in (
        (lambda: space.set_settings("Angle", {"max_angle_deg": 22}), "left"),
        (lambda: space.toggle_excluded(space.analysis.traces.selection.trace[::2]), "right"),
        (lambda: space.set_view(page="Overburden"), "left"),
    ):
        change()
        user.keys(key.capitalize())
        fresh = Run(space.study, space.run.settings)
        expected = analyse(space.project.chosen_method, fresh, space.node, space.view.page)
        assert space.analysis.page_title == expected.page_title
        assert space.analysis.page.table == expected.page.table
        assert space.analysis.verdict == expected.verdict


def test_stopping_the_station_pass_says_so_and_the_next_step_resumes_it(user, monkeypatch):
    space, release = user.space, threading.Event()
    find = terms.find_station_terms
    monkeypatch.setattr(
        terms, "find_station_terms", lambda *given: release.wait(30) and find(*given)
    )
    space.set_settings(
        "Gain", {"spreading_gain": True}
    )  # which changes the traces that they rest on
    while not user.window.jobs.labelled:
        QApplication.processEvents()
    user.window.jobs.cancel_labelled()
    release.set()
    user.settle()
    assert user.verdict.startswith("Provisional")
    assert "were stopped" in space.analysis.verdict.remark
    user.keys("Left")
    assert not space.analysis.provisional


def test_the_times_in_view_come_first_and_the_rest_of_the_record_changes_nothing_in_view(user):
    space, panel, stages = user.space, user.window.gathers, []

    def note(_):
        panel.catch_up()
        stages.append((space.gather.axis.count, len(space.log.time_ms), pixels_of(panel.canvas)))

    space.subscribe(Topic.LOG, note)
    space.select(space.node + 40)
    user.settle()
    (*first_counts, first), (*last_counts, last) = stages[-2:]
    assert max(first_counts) < space.study.axis.count == min(last_counts)
    assert np.mean(np.abs(first - last) > 8) < 0.002


def test_another_nodes_fit_is_never_painted_beside_the_last_ones_gathers(user, monkeypatch):
    space, shown = user.space, set()
    monkeypatch.setattr(
        user.window.fit, "refresh", lambda _: shown.add((space.analysis.node, space.gather.node))
    )
    space.select(space.node + 40)
    user.settle()
    assert (space.node, space.node) in shown
    assert all(fit == gathers for fit, gathers in shown)


def test_a_node_whose_gathers_fail_still_gets_its_fit(user, monkeypatch):
    def fail(*_):
        raise InputError("gathers.sgy", "The disk has gone.", "Connect it.")

    monkeypatch.setattr(controller, "layout_of", fail)
    user.space.select(user.space.node + 40)
    user.settle()
    assert user.space.analysis.result.node == user.space.node
    assert user.space.gather is None
    assert "The disk has gone" in user.window.banner.text.text()


def pixels_of(widget):
    image = widget.grab().toImage()
    return np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8).astype(int)


def test_the_next_node_does_not_wait_for_the_rest_of_the_last_ones_record(user, monkeypatch, qtbot):
    space, layout_of = user.space, controller.layout_of
    begun, may_end = threading.Event(), threading.Event()

    def slow_if_whole(*request):
        if request[-1] is None:
            begun.set()
            may_end.wait(10)
        return layout_of(*request)

    monkeypatch.setattr(controller, "layout_of", slow_if_whole)
    space.select(space.node + 40)
    qtbot.waitUntil(begun.is_set)
    space.select(space.node - 20)
    qtbot.waitUntil(lambda: space.gather.node == space.node, timeout=5000)
    may_end.set()
    user.settle()
    assert (space.gather.node, space.gather.axis) == (space.node, space.study.axis)
