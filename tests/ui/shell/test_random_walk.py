"""A careless user: a seeded walk over the actions that never waits for the window."""

import gc
import random

import numpy as np
import psutil
from PyQt6.QtCore import QCoreApplication, QEvent
from PyQt6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QInputDialog,
    QTabBar,
)

from fracgui.maps.well_pages.planning import plan_page
from fracgui.project.map_store import load_maps
from fracgui.project.project_file import load_project
from fracgui.ui.widgets.messages import message_text
from fracgui.workflow.core.fields import field_specs
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.node_analysis import analyse

STEPS, CHECK_EVERY = 1000, 100
#: Quitting ends the walk; the full demo and restyling every widget would only make it slow.
LEFT_OUT = {"quit", "demo", "dark"}
PANELS = "Results", "Wells", "Image log", "Calibration", "Plan"


def change_a_setting(user, rng):
    spec = rng.choice(list(field_specs(type(user.space.run.settings)).values()))
    low, high = spec.limits or (0, 1)
    usual = spec.default if isinstance(spec.default, int | float) else (low + high) / 20
    values = {
        "flag": [True, False],
        "block": ["1x1", "3x7", "4", "0"],
        "horizon": [None, *user.space.study.horizons],
        "branch": [*spec.choices, 40],
    }.get(spec.kind, list(spec.choices) or [low, usual, usual * 2, high * 2, "x"])
    user.space.set_settings(spec.title, {spec.name: rng.choice([*values, None])})


def use_a_panel(user, rng):
    """Any row, button, list or tab that is on offer there."""
    title = rng.choice(PANELS)
    user.window.docks.bring_up(title)
    QApplication.processEvents()
    panel = user.window.docks.panels[title]
    if title == "Results" and panel.rows:
        item = panel.item_of(rng.choice(panel.rows).thing)
        panel.tree.setCurrentItem(item)
        panel.tree.itemPressed.emit(item, 0)
    parts = panel.findChildren((QAbstractButton, QComboBox, QTabBar))
    part = rng.choice([each for each in parts if each.isVisibleTo(panel)] or [None])
    if isinstance(part, QAbstractButton):
        part.click()
    elif part is not None and part.count():
        choose(part, rng)


def choose(part, rng):
    part.setCurrentIndex(rng.randrange(part.count()))
    if isinstance(part, QComboBox):
        part.activated.emit(part.currentIndex())


def draw_on_the_map(user, rng):
    space, bins = user.space, user.space.study.geometry.grid.bin_xy.tolist()
    corners = [tuple(rng.choice(bins)) for _ in range(rng.choice((2, 3, 4)))]
    rng.choice([space.add_area, space.plan_lateral, space.draw_section_line])(corners)


def load_a_grid(user, rng):
    user.will_pick(user.space.project.inputs.horizons["overburden"].path)
    user.window.action["grid"].trigger()
    user.will_pick("")


def move_a_well_file(user, rng):
    """Away, or back again."""
    here = rng.choice(list(user.space.project.inputs.well_files.values())).path
    away = here.with_name(f"{here.name}.moved")
    here.rename(away) if here.exists() else away.rename(here)
    user.window.action["reload"].trigger()


def answer_dialogs(rng):
    for dialog in [each for each in QApplication.topLevelWidgets() if isinstance(each, QDialog)]:
        if isinstance(dialog, QInputDialog) and dialog.isVisible():
            dialog.setTextValue(rng.choice(["", "A", "a", "<b>$x$</b> & Åre"]))
            dialog.accept()
        else:
            dialog.reject()


def assert_nothing_is_lost(user, path):
    user.will_pick(path)
    user.window.action["save_as"].trigger()
    user.settle()
    user.will_pick("")
    space, saved = user.space, load_project(path)
    assert saved == space.project
    maps, warnings = load_maps(saved, path, space.study)
    assert (set(maps), warnings) == (set(space.maps), [])
    for key, result in maps.items():
        np.testing.assert_equal(result.values, dict(space.maps[key].values))


def assert_nothing_is_stale(user):
    user.settle()
    space, fit = user.space, user.panel("Fit")
    if space.analysis.provisional:
        assert "were stopped" in space.analysis.verdict.remark
        space.select(int(not space.node))
        user.settle()
    fresh = Run(space.study, space.project.method_settings())
    expected = analyse(space.project.chosen_method, fresh, space.node, "")
    headline, conflict = expected.verdict.headline, space.branch_conflict
    if conflict is not None and expected.verdict.tone == "found":
        headline = f"{headline.partition(' · ')[0]} · contradicted by {conflict.by}"
    assert fit.verdict.text() == message_text(headline)
    assert user.lines == space.lines
    assert space.gather is None or space.gather.node == space.node
    assert space.log is None or space.log.node == space.node
    assert (space.filling, user.window.mapping.pending) == (None, [])
    listed = {
        row.thing: row.state for row in user.panel("Results").rows if isinstance(row.thing, str)
    }
    assert listed == {
        key: space.state_of(key).replace("current", "") for key in space.project.names
    }
    assert user.panel("Plan").as_page().note == plan_page(space.scene).note
    assert "went wrong inside" not in user.window.banner.text.text()


def reopened(user, demo):
    """Drops the undo history and the caches, which are bounded but slow to fill."""
    for away in demo.parent.glob("*.moved"):
        away.rename(away.with_suffix(""))
    user.window.opening.open_paths([demo])
    for dialog in user.window.findChildren(QDialog):
        if dialog.isVisible():
            user.press("Discard", dialog)
    user.settle()


def memory():
    """Python's objects, the bytes of their arrays, the widgets, and the process's own bytes."""
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    objects, process = gc.get_objects(), psutil.Process().memory_info()
    arrays = {id(a): a.nbytes for a in gc.get_referents(*objects) if type(a) is np.ndarray}
    own = process.rss - getattr(process, "shared", 0)
    return len(objects), sum(arrays.values()), len(QApplication.allWidgets()), own


def test_a_thousand_careless_steps(start, tiny_demo):
    user, demo = start(), tiny_demo
    gc.unfreeze()  # `memory` counts every object
    user.drop(demo)
    rng, window = random.Random(11), user.window
    user.will_pick("")  # every file dialog is cancelled
    actions = [a for key, a in window.action.items() if key not in LEFT_OUT | {"save"}]
    moves = [window.action[key] for key in ("left", "right", "up", "down", "next", "undo")]
    shares = {
        lambda user, rng: rng.choice(moves).trigger(): 32,
        lambda user, rng: rng.choice(actions).trigger(): 35,
        change_a_setting: 18,
        lambda user, rng: window.commands.choose_method(rng.choice(list(METHODS))): 3,
        lambda user, rng: choose(window.toolbar.horizon, rng): 2,
        use_a_panel: 6,
        draw_on_the_map: 2.5,
        load_a_grid: 0.5,
        move_a_well_file: 1,
    }
    for method in METHODS:  # what a method imports on first use is no leak
        window.commands.choose_method(method)
        user.settle()
    held = []
    for step in range(1, STEPS + 1):
        [act] = rng.choices(list(shares), list(shares.values()))
        act(user, rng)
        if rng.random() < 0.3:
            QApplication.processEvents()
        answer_dialogs(rng)
        if step % CHECK_EVERY == 0:
            window.jobs.cancel_labelled()
            assert_nothing_is_stale(user)
            assert_nothing_is_lost(user, demo.with_name("walked.fracgui"))
            window.action["flag"].trigger()
            window.action["compute"].trigger()  # another survey opens in mid-job
            reopened(user, demo)
            for key in ("workspace_map", "workspace_wells", "workspace_qc"):
                window.action[key].trigger()
                window.action["layout"].trigger()
            user.settle()
            held.append(memory())
    assert held[-1][0] < 1.05 * held[len(held) // 2][0], held
    growth = np.divide(held[-1], np.max(held[: len(held) // 2 + 1], axis=0))
    assert (growth < [1.05, 1.25, 1.05, 1.25]).all(), held
    window.action["compute"].trigger()  # and the window closes in mid-job
