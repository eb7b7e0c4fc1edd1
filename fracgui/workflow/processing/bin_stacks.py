"""The stack of each bin, for sections and for tracking a horizon."""

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.survey import editing
from fracgui.survey.conditioning import read_conditioned
from fracgui.survey.editing import Use
from fracgui.survey.stacking import Cells, Stacker
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.selection import select_traces


def bin_stacks(
    study: Study,
    settings: PickSettings,
    bins: Ints,
    angles_at_ms: float,
    start_ms: Floats,
    count: int,
) -> Floats:
    """(bins, count) from each `start_ms`, of the traces within the angles at `angles_at_ms`."""
    single = settings.changed(super_cmp=1, step=1, time_ms=angles_at_ms, shift_ms=0, flatten=False)
    selection = select_traces(study, single, bins)
    rows = np.flatnonzero(selection.use == Use.USED)
    owner = selection.member_node[rows]
    samples, missing, _, rms = read_conditioned(
        study.survey.traces,
        selection.request(rows, start_ms[owner]),
        count,
        settings.conditioning,
        selection.overburden,
    )
    sound = np.ones(len(rows), bool)
    if settings.edit_traces:
        sound = ~np.logical_or(*editing.judge_levels(owner, np.zeros(len(rows)), rms, len(bins)))
    cells = Cells.of(owner, np.zeros_like(owner), np.zeros_like(owner), len(bins))
    stacker = Stacker(cells, sound, np.arange(len(rows)), len(rows))
    return stacker.mean_of_live(samples, missing)[0][:, 0]
