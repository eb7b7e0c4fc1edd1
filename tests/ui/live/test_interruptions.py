"""Cancelling, deleting and killing in the middle of slow work."""

import shutil

import pytest

from fracgui.project import result_maps
from fracgui.ui.files import autosave
from fracgui.workflow.methods.common import well_tie
from fracgui.workflow.processing.corrections import terms
from tests.support.gates import Gate


@pytest.fixture
def user(start, tiny_demo):
    driver = start()
    driver.drop(tiny_demo)
    return driver


def trigger(user, *keys):
    for key in keys:
        user.window.action[key].trigger()


def states(user):
    return [user.space.state_of(result.id) for result in user.space.project.results]


def make_three_out_of_date(user):
    for step in 5, 6, 7:
        user.space.set_settings("Step", {"step": step})
        if step < 7:
            user.space.duplicate_result()


def after_a_kill(start, user):
    """A new window that has recovered what the disk holds now, while the old one works on."""
    written, folder = [], user.window.autosave.path.parent
    user.window.autosave.write(then=lambda: written.append(True))
    user.qtbot.waitUntil(lambda: bool(written))
    shutil.copytree(folder, folder.with_name("killed"), ignore=shutil.ignore_patterns("lock"))
    return start()


def recover(user):
    user.window.opening.offer_recovery()
    user.press("Recover it")


def test_deleting_the_result_that_is_being_computed_stops_it_and_the_rest_go_on(user, monkeypatch):
    make_three_out_of_date(user)
    gate = Gate(monkeypatch, result_maps, "checked_map")
    first, second, third = (result.id for result in user.space.project.results)
    trigger(user, "compute_all")
    gate.wait_until_reached(user.qtbot)
    for doomed in third, first:
        user.space.switch_to(doomed)
        trigger(user, "delete")
    assert user.window.mapping.pending == [second]
    assert user.window.jobs.labelled == []
    gate.open()
    user.settle()
    trigger(user, "undo", "undo")
    assert states(user) == ["out of date", "current", "out of date"]
    assert (user.space.filling, user.banner) == (None, "")


def test_another_horizon_does_not_take_over_a_result_that_awaits_its_first_map(user, monkeypatch):
    gate = Gate(monkeypatch, result_maps, "checked_map")
    user.space.set_settings("Horizon", {"horizon": "overburden", "step": 6})
    trigger(user, "compute")
    user.space.set_settings("Horizon", {"horizon": "base_reservoir"})
    gate.open()
    user.settle()
    assert states(user) == ["current", "current", "not computed"]


def test_no_export_is_offered_of_a_map_that_went_out_of_date_on_its_way(user, monkeypatch):
    gate, offered = Gate(monkeypatch, result_maps, "checked_map"), []
    user.space.set_settings("Step", {"step": 6})
    user.window.mapping.compute(then=lambda: offered.append(True))
    user.space.set_settings("Step", {"step": 7})
    gate.open()
    user.settle()
    assert (states(user), offered) == (["out of date"], [])


def test_cancelling_or_killing_compute_all_keeps_the_maps_that_were_done(start, user, monkeypatch):
    make_three_out_of_date(user)
    trigger(user, "flag")
    gate = Gate(monkeypatch, result_maps, "checked_map", let_through=1)
    trigger(user, "compute_all")
    gate.wait_until_reached(user.qtbot)
    again = after_a_kill(start, user)
    trigger(user, "cancel")
    gate.open()
    user.settle()
    recover(again)
    assert gate.calls == 2
    for each in user, again:
        assert states(each) == ["current", "out of date", "out of date"]
        assert (each.window.mapping.pending, each.space.filling) == ([], None)
    assert again.space.project.results == user.space.project.results


def test_recovery_takes_a_map_that_was_not_autosaved_yet_from_the_project(start, user):
    trigger(user, "flag")
    again = after_a_kill(start, user)
    shutil.rmtree(autosave.abandoned_work().with_suffix(".maps"))
    recover(again)
    assert (states(again), len(again.space.project.marks)) == (["current"], 1)


def test_a_map_makes_final_the_fit_whose_station_pass_was_stopped(user, monkeypatch):
    gate = Gate(monkeypatch, terms, "find_station_terms")
    user.space.set_settings("Gain", {"spreading_gain": True, "step": 6})
    gate.wait_until_reached(user.qtbot)
    trigger(user, "cancel")
    gate.open()
    user.settle()
    assert user.verdict.startswith("Provisional")
    user.keys("F5")
    assert "Provisional" not in user.verdict


def test_a_map_that_is_cancelled_in_its_tie_leaves_nothing_and_can_be_made_again(user, monkeypatch):
    gate = Gate(monkeypatch, well_tie, "_tie")
    user.space.set_settings("Step", {"step": 6})
    user.window.commands.choose_method("layer")
    trigger(user, "compute")
    gate.wait_until_reached(user.qtbot)
    trigger(user, "cancel")
    gate.open()
    user.settle()
    assert (user.space.scene.result, user.window.mapping.pending) == (None, [])
    user.keys("F5")
    assert user.space.result_is_current
    assert "Provisional" not in user.verdict


def test_moved_well_files_are_found_again_or_given_up(user, tiny_demo, tmp_path):
    folder, wells = tiny_demo.parent, len(user.space.study.wells)
    (tmp_path / "moved").mkdir()
    for name in "deviation.csv", "picks.csv":
        (folder / name).rename(tmp_path / "moved" / name)
    (folder / "DEMO-11.las").unlink()
    user.keys("Right", "Ctrl+R")
    assert "deviation.csv" in user.banner
    assert user.space.result_is_current
    user.will_pick(tmp_path / "moved" / "deviation.csv")
    user.press("Find the file…")
    assert "DEMO-11.las" in user.banner
    user.press("Go on without it")
    assert len(user.space.study.wells) == wells
    assert not any(well.log for well in user.space.study.wells)
    assert user.space.result_is_current  # this map does not use the wells
    user.keys("Ctrl+Z")
    assert any(well.log for well in user.space.study.wells)
    assert user.space.result_is_current
