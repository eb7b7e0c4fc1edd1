from dataclasses import replace

import numpy as np
import segyio
from PyQt6.QtCore import QPointF

from fracgui.model.workspace import Topic


def test_raw_gathers_are_the_samples_of_the_file_and_the_others_say_what_was_done(user, demo):
    panel = user.window.gathers
    assert "flattening, alignment" in panel.applied.text()
    user.choose(panel.stacking, "Raw")
    layout = user.space.gather
    with segyio.open(demo.parent / "gathers.sgy", ignore_geometry=True) as file:
        stored = np.array([file.trace[int(trace)] for trace in layout.trace])
    np.testing.assert_array_equal(layout.samples[layout.column_of_trace], stored)
    assert panel.applied.text() == "As in the file"
    user.choose(panel.stacking, "Conditioned")
    assert not np.array_equal(user.space.gather.samples, layout.samples)
    assert "alignment" in panel.applied.text()


def test_the_colour_scale_suits_the_target_until_more_of_the_record_is_in_view(user):
    panel, space, axis = user.window.gathers, user.space, user.space.gather.axis
    top_ms = panel.plot.box.viewRange()[1][0]
    levels = np.where(axis.times_ms < top_ms - 20, 50, 2) * np.ones(
        space.gather.samples.shape, "f4"
    )
    space.set_gather(replace(space.gather, samples=levels))
    user.settle()
    assert panel.as_page().charts[0].marks[0].levels == (-2, 2)
    panel.plot.box.setYRange(axis.first_ms, axis.last_ms)
    user.settle()
    assert panel.as_page().charts[0].marks[0].levels == (-50, 50)


def test_a_drag_asks_for_one_fit_at_a_time_and_ends_where_the_band_was_dropped(user):
    band, space, asked = user.window.gathers.band, user.space, []
    space.subscribe(Topic.RUN, lambda _: asked.append(space.run.settings.shift_ms))
    band.hold("whole")
    for shift_ms in (4, 8, 12, 16):
        band.pull(QPointF(0, shift_ms))
    assert asked == [4]
    user.settle()
    assert asked == [4, 16]
    for shift_ms in (20, 24):
        band.pull(QPointF(0, shift_ms))
    band.let_go()
    assert asked[-1] == 24
