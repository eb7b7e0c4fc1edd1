import numpy as np
import pytest


@pytest.fixture
def comparing(user):
    """The top against the base, in the Map workspace."""
    user.choose(user.window.toolbar.horizon, "base_reservoir")
    user.keys("F5", "2")
    user.choose(user.window.map.against, "Azimuthal AVO, top_reservoir")
    return user


def test_two_results_side_by_side_are_named_and_share_their_view_and_colours(comparing):
    user, (left, right) = comparing, comparing.window.map.views
    assert [v.title.text() for v in (left, right)] == [
        "Azimuthal AVO, base_reservoir",
        "Azimuthal AVO, top_reservoir",
    ]
    assert left.bar.ticks == right.bar.ticks
    x, y = user.space.run.lattice.all_centres_xy[30]
    before = left.plot.box.viewRange()
    user.drag(right.plot, (x, y), (x + 300, y))
    assert np.array(left.plot.box.viewRange()) == pytest.approx(
        np.array(right.plot.box.viewRange()), abs=15
    )
    assert left.plot.box.viewRange()[0][0] == pytest.approx(before[0][0] - 300, abs=30)
    user.keys(",")
    assert right.title.text() == "Azimuthal AVO, base_reservoir"


def test_a_swipe_shows_each_result_on_its_side_and_a_difference_names_both(comparing):
    user, panel = comparing, comparing.window.map
    user.choose(panel.mode, "Swipe")
    assert [label.text()[15:] for label in panel.sides] == ["base_reservoir", "top_reservoir"]
    x, y = user.space.run.lattice.all_centres_xy[user.space.node]
    for share, scene in zip((1000, 0), user.space.scenes, strict=True):
        panel.swipe.setValue(share)
        user.hover(panel.plot, x, y)
        value = scene.result.values["b_ani_debiased"][user.space.node]
        assert f"{value:.4g}" in user.window.status.read_out.text()
    user.choose(panel.mode, "Difference")
    assert "base_reservoir less Azimuthal AVO, top" in panel.views[0].title.text()


def test_the_ruler_gives_distance_and_bearing(user):
    (x, y), view = user.space.run.lattice.all_centres_xy[30], user.window.map.views[0]
    user.keys("2", "U")
    user.click(view.plot, x, y)
    user.click(view.plot, x + 400, y + 300)
    distance, _, _, bearing = view.sketch.marks[-1].text.split()
    assert (float(distance), float(bearing[:3])) == (
        pytest.approx(500, abs=10),
        pytest.approx(53, abs=1),
    )
    user.keys("Esc")
    assert not view.sketch.marks


def test_a_well_near_the_pointer_is_named_in_the_status_bar(user):
    well, plot = user.space.study.wells[0], user.window.map.plot
    for away_px, named in (5, True), (14, False):
        user.hover(plot, well.x + away_px * plot.pixel_size[0], well.y)
        assert (well.name in user.window.status.read_out.text()) == named


def test_the_key_lies_below_the_whole_survey(user):
    user.keys("2")
    plot, (_, (south, _)) = user.window.map.plot, user.space.scene.extent
    below_px = (south - plot.box.viewRange()[1][0]) / plot.pixel_size[1]
    assert below_px > 1.9 * user.window.map.fontMetrics().height()
