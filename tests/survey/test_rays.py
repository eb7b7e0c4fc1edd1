import numpy as np
import pytest

from fracgui.survey import rays
from fracgui.survey.velocity import UniformVelocity

ROW = np.array([0])


def overburden(times_ms, rms):
    return rays.Overburden.under(UniformVelocity.from_picks(times_ms, rms, 3000), ROW)


def angles_deg(offsets, bending):
    sin2 = [rays.flat_sin2(x, *(each.item() for each in bending)) for x in offsets]
    return np.degrees(np.arcsin(np.sqrt(sin2)))


def test_constant_velocity_gives_straight_rays():
    above, time, offset = (
        overburden(np.array([0.0]), np.array([2500.0])),
        np.array([1200.0]),
        np.array([500.0, 3000]),
    )
    bending = above.bending(ROW, time)
    assert angles_deg(offset, bending) == pytest.approx(np.degrees(np.arctan(offset / 3000)))
    assert rays.offset_at_angle(45, *bending) == pytest.approx([3000])
    assert above.spreading_km(ROW, time, offset) == pytest.approx(np.hypot(offset, 3000) / 1000)


def test_angles_through_layers_follow_snells_law():
    speeds, seconds = np.array([1900.0, 2600, 3200, 3900]), np.array([0.4, 0.4, 0.4, 0.4])
    times = np.arange(20.0, 2000, 20)
    spent = np.clip(
        times[:, None] / 1000 - np.r_[0, np.cumsum(seconds)[:-1]], 0, [0.4, 0.4, 0.4, 9]
    )
    above = overburden(times, np.sqrt(spent @ speeds**2 / (times / 1000)))
    angle = np.array([10.0, 25, 40])
    sines = np.sin(np.radians(angle))[:, None] * speeds / speeds[-1]
    offset = (speeds * seconds * np.tan(np.arcsin(sines))).sum(axis=1)
    assert angles_deg(offset, above.bending(ROW, np.array([1600.0]))) == pytest.approx(
        angle, rel=0.01
    )
    assert np.degrees(np.arctan(offset[-1] / (speeds @ seconds))) < 32  # straight rays are far off
