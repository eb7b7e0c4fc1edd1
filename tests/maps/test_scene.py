from dataclasses import replace

import numpy as np
import pytest

from fracgui.maps.findings import findings
from fracgui.maps.layers import contour_lines, smoothed, smoothed_axes
from fracgui.maps.rose import rose_chart, strike_sets, wells_rose
from fracgui.workflow.core.charts import Area
from tests.support.made_maps import ORIGIN, grid, mark, scene, well


def test_strikes_are_smoothed_as_axes():
    strike, size = smoothed_axes(np.array([175.0, 5.0]), np.ones(2), (1, 2), 100)
    assert np.abs((strike + 90) % 180 - 90).max() < 0.01
    assert size == pytest.approx(np.cos(np.radians(10)))


def test_smoothing_neither_fills_a_blank_nor_is_pulled_by_it():
    values = np.array([3, 3, np.nan, 3.0])
    np.testing.assert_allclose(smoothed(values, (2, 2), 2), values)


def test_errors_are_never_smoothed_and_a_rejected_node_does_not_leak():
    spike = np.where(np.arange(48) == 9, 80.0, 1.0)
    values = {"b_ani": spike, "strike_ci95_deg": spike}
    doubt = scene(values=values, layer="strike_ci95_deg", map_smoothing=2)
    assert np.array_equal(doubt.layer.values, spike)
    assert 1 < scene(values=values, map_smoothing=2).layer.values[9] < 10
    rejected = scene(values=values, marks=[mark(1, 1)], map_smoothing=2)
    assert np.nanmax(rejected.layer.values) == pytest.approx(1)


def test_masks_blank_the_colours_and_keep_nodes_out_of_the_rose():
    nodes = np.arange(48)
    values = {"p_value": np.where(nodes == 0, 0.2, 0.01), "fold": np.where(nodes == 1, 5, 40)}
    made = scene(values=values, marks=[mark(0, 2)], min_fold=10)
    assert np.flatnonzero(np.isnan(made.layer.values)).tolist() == [1, 2]
    assert np.flatnonzero(made.ticks.faded).tolist() == [0]
    assert len(made.rose()[0]) == 45
    masked = replace(made, style=made.style.changed(mask=True))
    assert np.flatnonzero(np.isnan(masked.layer.values)).tolist() == [0, 1, 2]


def test_the_false_discovery_rate_can_stand_in_for_the_p_value():
    values = {"p_value": 0.01, "q_value": 0.3}
    assert scene(values=values).significant.all()
    assert not scene(values=values, false_discovery=True).significant.any()


def test_the_difference_from_another_result_is_axial_and_crosses_lattices():
    other = scene(values={"strike_deg": 175, "b_ani": np.arange(12)}, size=2)
    strikes = replace(scene(values={"strike_deg": 5}, layer="strike_deg"), less=other)
    assert strikes.layer.values == pytest.approx(10)
    sizes = replace(scene(values={"b_ani": 0}), less=other)
    assert np.array_equal(
        -sizes.layer.values, np.kron(np.arange(12).reshape(3, 4), [[1, 1]] * 2).ravel()
    )


def test_ticks_point_along_the_strike_whatever_the_grid():
    ticks = scene(grid(turn_deg=40, hand=-1), {"strike_deg": 30}).ticks
    east, north = np.diff(ticks.segments(ticks.solid), axis=1)[:, 0].T
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(30)


def test_a_signed_layer_diverges_about_zero_unless_a_range_is_chosen():
    values = {"b_ani": None, "strike_deg": None, "b_iso": np.resize([-1, 4], 48)}
    automatic, chosen = scene(values=values).layer, scene(values=values, low=0, high=2).layer
    assert (automatic.low, automatic.high, automatic.palette) == (-4, 4, "cool diverging")
    assert chosen.fraction(np.array([-1, 1, 4])).tolist() == [0, 0.5, 1]


def test_contours_of_a_plane_lie_at_their_level():
    bins = grid(turn_deg=25)
    contours = contour_lines(bins, bins.bin_xy[:, 0] - ORIGIN[0])
    assert len(contours) >= 3
    for level, lines in contours:
        assert np.concatenate(lines)[:, 0] - ORIGIN[0] == pytest.approx(level, abs=1e-6)


def test_a_petals_area_is_its_share():
    chart, _ = rose_chart(np.array([0.0, 179.0, 90.0]), np.array([2.0, 2.0, 1.0]))
    radii = [np.hypot(each.x, each.y).max() for each in chart.marks if isinstance(each, Area)]
    assert radii == pytest.approx([1, 0.5])


def test_two_sets_are_named_before_a_mean_that_is_neither():
    strikes = np.r_[np.linspace(130, 150, 60), np.linspace(60, 80, 40)]
    assert np.ravel(strike_sets(strikes, np.ones(100))) == pytest.approx([140, 0.6, 70, 0.4])
    assert rose_chart(strikes, np.ones(100))[1].startswith(
        "100 strikes · sets at 140°, 070° · mean"
    )


def test_chance_seldom_makes_a_set_and_one_broad_set_stays_one():
    rng = np.random.default_rng(0)
    found = [bool(strike_sets(rng.uniform(0, 180, 15), np.ones(15))) for _ in range(200)]
    assert np.mean(found) <= 0.08
    assert len(strike_sets(rng.normal(5, 22, 2000) % 180, np.ones(2000))) == 1


def test_a_long_image_log_does_not_outvote_another_well():
    _, caption = wells_rose([well(0, 0, [20] * 99), well(0, 1, [40])])
    assert "mean 030°" in caption


def test_the_findings_claim_no_strike_from_false_alarms():
    p_value = (np.arange(48) + 0.5) / 48
    text = " ".join(findings(scene(values={"p_value": p_value, "q_value": 0.5})))
    assert "no firm evidence" in text
    assert "070°" not in text
    assert "070° (ENE–WSW)" in findings(scene())[0]


def test_the_findings_need_neither_strike_nor_p_value():
    made = scene(values={"strike_deg": None, "p_value": None, "b_ani": 0.25})
    assert findings(made)[0].startswith("The median of B_ani is 0.25")


def test_the_findings_of_a_scattering_map_give_its_spacing():
    made = scene(values={"spacing_m": 42, "notch_db": 5}, method="notch")
    assert "median of Fracture spacing is 42 m" in " ".join(findings(made))


def test_codes_are_never_smoothed():
    codes = np.resize([1.0, 17.0], 48)
    made = scene(values={"evidence": codes}, method="combined", layer="evidence", map_smoothing=2)
    assert list(made.layer.values) == list(codes)
