import numpy as np

from fracgui.workflow.core.charts import Points
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.gather import node_traces
from fracgui.workflow.processing.run import Run
from fracgui.workflow.qc.coverage_chart import coverage_chart
from tests.support.field_surveys import field_study


def test_a_stack_of_weighted_traces_is_drawn_among_them():
    run = Run(field_study(tile_noise=0.02)[0], METHODS["avoa"].settings(super_cmp=3))
    traces = node_traces(run, 27)
    assert traces.fates.weight.min() < 0.5
    chart, _ = coverage_chart(run, traces, polar=False, stacked=True)
    (points,) = (mark for mark in chart.marks if isinstance(mark, Points))
    for stack in np.flatnonzero(np.isfinite(points.x)):
        offset_m = traces.selection.offset_m[traces.fates.stack == stack]
        assert offset_m.min() - 0.1 <= points.x[stack] <= offset_m.max() + 0.1
    assert np.isfinite(points.x).sum() > 10
