import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracgui.survey.binning import BinningError, TracePositions, bin_by_lines
from fracgui.survey.midpoint_binning import bin_by_cdp, bin_by_midpoint


def midpoints(shape, spacing, azimuth_deg, fold=1, scatter=0.0):
    """Rows, columns, bin centres, and midpoints scattered by a share of the bin size."""
    row, column, _ = (each.ravel() for each in np.mgrid[: shape[0], : shape[1], :fold])
    east, north = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    steps = np.array([[-north, east], [east, north]]) * np.array(spacing)[:, None]
    centres = (620_000, 6_070_000) + np.c_[row, column] @ steps
    xy = centres + np.random.default_rng(5).uniform(-scatter, scatter, centres.shape) @ steps
    return row, column, centres, TracePositions(*xy.T.copy(), "m")


def everything(row):
    return np.ones(len(row), bool)


def test_lines_that_count_down_the_map_and_step_unevenly():
    row, column, centres, at = midpoints((5, 7), (50, 12.5), 200)
    binning = bin_by_lines(900 - 4 * row, 10 + 2 * column, everything(row), at)
    grid = binning.grid
    assert (grid.inlines, grid.crosslines) == (range(884, 901, 4), range(10, 23, 2))
    np.testing.assert_allclose(grid.bin_xy[binning.bin_of_trace], centres, rtol=0, atol=1e-6)


def test_midpoints_that_fill_their_bins_give_a_regular_grid():
    row, column, centres, at = midpoints((20, 30), (25, 25), 70, fold=40, scatter=0.5)
    binning = bin_by_lines(row + 1, column + 1, everything(row), at)
    assert (binning.grid.crooked_xy, binning.warnings) == (None, ())
    np.testing.assert_allclose(binning.grid.bin_xy[binning.bin_of_trace], centres, rtol=0, atol=0.5)


def test_a_few_wild_positions_do_not_move_the_grid():
    row, column, centres, at = midpoints((20, 30), (25, 25), 70)
    at.x[[3, 300]] += 900, 4e6
    at.y[77] = np.nan
    grid = bin_by_lines(row + 1, column + 1, everything(row), at).grid
    np.testing.assert_allclose(grid.bin_xy, centres, rtol=0, atol=1e-6)


def test_coordinates_that_never_change_leave_the_map_in_bins():
    row, column, _, _ = midpoints((4, 4), (25, 25), 0)
    at = TracePositions(np.full(16, 5e5), np.full(16, 6e6), "m")
    binning = bin_by_lines(row + 1, column + 1, everything(row), at)
    assert (binning.grid.unit, len(binning.warnings)) == ("bin", 1)


def test_no_live_trace_makes_no_grid():
    with pytest.raises(BinningError):
        bin_by_lines(np.arange(3), np.arange(3), np.zeros(3, bool), None)


@settings(max_examples=25)
@given(
    shape=st.tuples(st.integers(3, 30), st.integers(31, 60)),
    spacing=st.sampled_from([(25, 25), (25, 12.5), (33.5, 16.75), (12.5, 50), (250, 25)]),
    azimuth_deg=st.floats(0, 179),
    scatter=st.sampled_from([0, 0.05, 0.25]),
)
def test_the_natural_bins_are_found_from_midpoints(shape, spacing, azimuth_deg, scatter):
    row, column, _, at = midpoints(shape, spacing, azimuth_deg, fold=8, scatter=scatter)
    binning = bin_by_midpoint(at, everything(row))
    np.testing.assert_array_equal(binning.bin_of_trace, row * shape[1] + column)
    design = np.c_[np.ones(len(row)), row, column]
    best = design @ np.linalg.lstsq(design, np.c_[at.x, at.y])[0]  # had the bins been known
    found = binning.grid.bin_xy[binning.bin_of_trace]
    np.testing.assert_allclose(found, best, rtol=0, atol=0.01 * max(spacing))


@pytest.mark.parametrize("shape", [(1, 2000), (2, 500), (150, 150)])
def test_long_lines_swaths_and_large_surveys_with_a_wild_midpoint(shape):
    row, column, _, at = midpoints(shape, (12.5, 12.5), 40, fold=2)
    at.x[5] = 0
    binning = bin_by_midpoint(at, everything(row))
    expected = np.where(np.arange(len(row)) == 5, -1, row * shape[1] + column)
    np.testing.assert_array_equal(binning.bin_of_trace, expected)


def test_evenly_spread_midpoints_have_no_natural_bins():
    row, _, _, at = midpoints((20, 30), (25, 25), 70, fold=30, scatter=0.5)
    assert bin_by_midpoint(at, everything(row)) is None
    grid = bin_by_midpoint(at, everything(row), [50]).grid
    assert grid.line_azimuths_deg[0] == pytest.approx(70, abs=1)


def test_cdp_numbers_bin_midpoints_that_show_no_pattern():
    row, column, _, at = midpoints((20, 12), (25, 25), 250, fold=60, scatter=0.5)
    binning = bin_by_cdp(1000 + row * 12 + column, at, everything(row))
    np.testing.assert_array_equal(binning.bin_of_trace, row * 12 + column)


def test_cdp_numbers_that_do_not_follow_the_map_are_declined():
    row, _, _, at = midpoints((20, 12), (25, 25), 250, fold=60, scatter=0.5)
    assert bin_by_cdp(np.arange(len(row)) % 60, at, everything(row)) is None
