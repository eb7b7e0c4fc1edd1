"""The fast ways of reading and fitting, against closed forms and plain NumPy."""

import numpy as np
import pytest

from fracgui.dsp import least_squares as ls
from fracgui.survey import editing
from fracgui.survey.conditioning import Conditioning, TraceRequest, read_conditioned
from fracgui.survey.held_traces import HeldTraces
from fracgui.survey.stacking import Cells, Stacker
from fracgui.survey.traces import ArrayTraces, TimeAxis

AXIS = TimeAxis(0.0, 4.0, 400)


@pytest.mark.parametrize("count", [1, 31, 32, 33, 48, 350])
def test_shuffled_traces_are_read_in_file_order_and_between_samples(count):
    rng, asked = np.random.default_rng(1), []
    phase = rng.uniform(0, 6, 900)

    class Watched(ArrayTraces):
        def read(self, traces, first, count):
            asked.extend(traces)
            return super().read(traces, first, count)

    source = Watched(np.sin(0.25 * AXIS.times_ms + phase[:, None]).astype("f4"), AXIS)
    traces, start_ms = rng.permutation(900), rng.uniform(20, 100, 900)
    request = TraceRequest(traces, start_ms, np.zeros(900), np.zeros(900, int))
    gain = rng.uniform(0.5, 2, 900)
    samples, missing, *_ = read_conditioned(source, request, count, Conditioning(), None, gain)
    samples /= gain[:, None]
    times_ms = start_ms[:, None] + 4 * np.arange(count)
    assert np.abs(samples - np.sin(0.25 * times_ms + phase[traces, None])).max() < 0.006
    assert not missing.any()
    assert asked == list(range(900))


@pytest.mark.parametrize(("first", "count"), [(3, 20), (-30, 450), (-500, 30), (390, 600)])
def test_held_traces_read_as_their_source_does(first, count):
    source = ArrayTraces(np.random.default_rng(2).random((9, AXIS.count), "f4"), AXIS)
    wanted = np.array([7, 2, 7]), first + np.arange(3), count
    held = HeldTraces(source, np.array([7, 4, 2]))
    assert np.array_equal(held.read(*wanted), source.read(*wanted))


def test_counts_do_not_wrap_in_a_stack_of_high_fold():
    zeros = np.zeros(700, int)
    stacker = Stacker(Cells.of(zeros, zeros, zeros, 1), zeros == 0, np.arange(700), 700)
    assert stacker.fold.item() == 700
    fold = stacker.mean_of_live(np.ones((700, 1)), np.arange(700)[:, None] < 350)[1]
    assert fold.item() == pytest.approx(350, 1e-5)


@pytest.mark.parametrize("level", [1e-30, 1.0, 1e30])
def test_rms_holds_at_any_gain(level):
    samples = np.array([[3, -4, 0, 0]], "f4") * np.float32(level)
    assert editing.live_rms(samples, samples == 0) / level == pytest.approx(np.sqrt(12.5))


@pytest.mark.parametrize("nodes", [3, 200])
def test_inverses_are_numpys_and_an_empty_term_gets_zeros(nodes):
    design = np.random.default_rng(3).standard_normal((nodes, 20, 5)) * [1, 1e4, 0, 1e-4, 1]
    design[0, :, 4] = design[0, :, 0]  # a singular node must not spoil the others
    normal, held = design.mT @ design, np.ix_(range(1, nodes), [0, 1, 3, 4], [0, 1, 3, 4])
    inverse = ls.invert(normal)
    assert inverse[held] == pytest.approx(np.linalg.inv(normal[held]), rel=1e-6)
    assert np.isfinite(inverse).all()
    assert not inverse[:, 2].any()
