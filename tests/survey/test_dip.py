import numpy as np
import pytest

from fracgui.survey.dip import horizon_slope
from fracgui.survey.grid import BinGrid
from fracgui.survey.ray_corrections import corrected_rays, dip_of, place_table
from fracgui.survey.rays import Overburden
from fracgui.survey.velocity import UniformVelocity
from tests.support.field_surveys import reflected, under_ellipse

GRID = BinGrid(range(40), range(50), (0.0, 0.0), (-15.0, 20.0), (10.0, 7.5))
X, Y = GRID.bin_xy.T


def test_a_plane_keeps_its_slope_up_to_the_edges_and_round_a_hole():
    picks = np.where(np.hypot(X - 50, Y - 500) < 80, np.nan, 0.2 * X - 0.1 * Y)
    slope = horizon_slope(picks, GRID, 6.0)
    assert slope.at(np.flatnonzero(np.isfinite(picks))) == pytest.approx(-0.1 + 0.2j)


def test_picks_snapped_to_samples_give_the_slope_within_its_stated_error():
    slope = horizon_slope(4 * np.rint(0.07 * X / 4), GRID, 6.0)
    assert np.sqrt(np.mean((slope.east - 0.07) ** 2)) < slope.sd < 0.02


@pytest.mark.parametrize("throw", [40.0, 0.0])
def test_the_slope_is_not_smoothed_across_a_fault(throw):
    """One with a throw shows in the picks; one without must be given."""
    picks = np.where(X > 1, throw + 0.1 * X, -0.1 * X)
    faults = [] if throw else [np.array([[1.0, -1e4], [1.0, 1e4]])]
    inner = (np.abs(X - 1) > 25) & (Y > 200) & (Y < 700) & (np.abs(X) < 120)
    slope = horizon_slope(picks, GRID, 6.0, faults)
    assert slope.east[inner] == pytest.approx(0.1 * np.sign(X[inner]), abs=1e-6)


def rays_at_1500_m(offset, moveout, dip, migrated):
    overburden = Overburden.under(UniformVelocity.constant(3000, 3000), np.zeros(1, int))
    direction, first = np.exp(2j * np.arctan2(*offset.T)), np.zeros(len(offset), int)
    table = place_table(overburden, first[:1], np.array([1000.0]), np.array([dip]))
    return corrected_rays(np.hypot(*offset.T), direction, first, table, moveout[None], migrated)


OFFSETS = np.random.default_rng(0).uniform(-1600, 1600, (200, 2))


@pytest.mark.parametrize("migrated", [True, False])
def test_rays_at_a_dipping_bed_obey_the_law_of_reflection(migrated):
    slope = 1j * (np.tan if migrated else np.sin)(np.radians(30))
    rays = rays_at_1500_m(OFFSETS, np.zeros(6), dip_of(slope, migrated), migrated)
    sin2, azimuth, _ = reflected(OFFSETS, np.full(200, 1500.0), 30, migrated)
    assert rays.sin2 == pytest.approx(sin2, abs=1e-5)
    assert rays.cos_2 + 1j * rays.sin_2 == pytest.approx(np.exp(2j * azimuth), abs=1e-4)


def test_rays_under_an_nmo_ellipse_have_its_slowness_and_its_spreading():
    terms = 0.08 / 9 * np.array([np.cos(np.radians(40)), np.sin(np.radians(40)), 0, 0, 0, 0])
    rays = rays_at_1500_m(OFFSETS, terms, 0j, True)
    sin2, azimuth, amplitude, _ = under_ellipse(OFFSETS, np.full(200, 1500.0), 0.08)
    assert rays.sin2 == pytest.approx(sin2, abs=1e-5)
    assert rays.cos_2 + 1j * rays.sin_2 == pytest.approx(np.exp(2j * azimuth), abs=1e-4)
    assert rays.gain * amplitude == pytest.approx(1, abs=1e-4)
