import numpy as np
import pytest

from fracgui.dsp.local_dip import local_dips
from tests.support.avoa_surveys import ricker


def plane_waves(dips, shape):
    rows, columns = np.indices(shape)
    late = np.array([per_row * rows + per_column * columns for per_row, per_column in dips])
    return ricker(4 * (np.arange(-30, 31) - late[..., None]))


def test_each_block_gets_the_dip_of_its_plane_wave():
    dips = [(0, 0), (1.3, -0.4), (-3.2, 2.5)]
    assert local_dips(plane_waves(dips, (3, 4)), 5) == pytest.approx(np.array(dips), abs=0.03)


def test_there_is_no_dip_across_a_single_line_in_an_empty_block_or_in_noise():
    stacks = plane_waves([(2, 1)] * 3, (1, 4))
    stacks[1], stacks[2] = 0, np.random.default_rng(0).standard_normal(stacks.shape[1:])
    dips = local_dips(stacks, 5)
    assert dips[0, 1] == pytest.approx(1, abs=0.03)
    assert np.isfinite(dips).sum() == 1
