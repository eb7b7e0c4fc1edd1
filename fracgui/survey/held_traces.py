"""Some traces of a survey, read once and kept, for super-CMPs that overlap."""

from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.survey.geometry import Survey
from fracgui.survey.stored_windows import StoredWindows, decoded
from fracgui.survey.traces import TraceSource

_HELD_SAMPLES = 32_000_000


class HeldTraces:
    """A `TraceSource` for `traces` alone."""

    def __init__(self, source: TraceSource, traces: Ints) -> None:
        self.axis, self._traces = source.axis, np.sort(traces)
        self._samples = source.read(self._traces, 0, self.axis.count)

    def stored(self, traces: Ints, first: Ints) -> StoredWindows:
        """See `StoredSource.stored`."""
        return StoredWindows.among(self._samples, np.searchsorted(self._traces, traces), first)

    def read(self, traces: Ints, first: Ints | int, count: int) -> Floats:
        """See `TraceSource.read`."""
        return decoded(self.stored(traces, np.broadcast_to(first, traces.shape)), count)


def holding(survey: Survey, bins: Ints) -> Survey:
    """The survey for reading `bins` alone, with their traces in memory unless they are too many."""
    traces = survey.geometry.traces_in(np.unique(bins))
    if len(traces) * survey.traces.axis.count > _HELD_SAMPLES:
        return survey
    return replace(survey, traces=HeldTraces(survey.traces, traces))
