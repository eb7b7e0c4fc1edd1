"""What the panels share that is neither saved nor undone, and announcing changes to them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fracgui.arrays import Ints
from fracgui.model.topics import Topic, View
from fracgui.model.tracked import Tracked
from fracgui.workflow.methods.common.parameter_log import ParameterLog
from fracgui.workflow.qc.gather_layout import GatherLayout
from fracgui.workflow.qc.section_line import SectionLine
from fracgui.workflow.runs.node_analysis import Analysis


class OnScreen:
    def __init__(self) -> None:
        self._listeners: list[tuple[Topic, Callable[[Topic], None]]] = []
        self._reset()

    def _reset(self) -> None:
        self.view = View()
        self.pointed: Ints = np.zeros(0, np.intp)  # trace numbers
        self.map_extent: tuple[float, float, float, float] | None = None  # west, east, south, north
        self._forget_survey()

    def _forget_survey(self) -> None:
        self.view = replace(self.view, pinned=None)
        self.analysis: Analysis | None = None
        self.gather: GatherLayout | None = None
        self.log: ParameterLog | None = None
        self.times_in_view: tuple[float, float] | None = None
        self.section_line: SectionLine | None = None  # while a section is on screen
        self.tracked: Tracked | None = None

    def subscribe(self, topics: Topic, listener: Callable[[Topic], None]) -> None:
        self._listeners.append((topics, listener))

    def _announce(self, topics: Topic) -> None:
        for wanted, listener in self._listeners:
            if changed := wanted & topics:
                listener(changed)

    def note_times_in_view(self, top_ms: float, base_ms: float) -> None:
        """Those of the gathers. Nothing is announced."""
        self.times_in_view = top_ms, base_ms

    @property
    def times_of_interest(self) -> tuple[float, float] | None:
        """The gathers' scales suit these."""
        analysis = self.analysis
        return None if analysis is None else analysis.times_of_interest(self.times_in_view)

    def point_at(self, traces: Ints) -> None:
        if not np.array_equal(traces, self.pointed):
            self.pointed = traces
            self._announce(Topic.POINTER)

    def set_view(self, **changes: Any) -> None:
        view = replace(self.view, **changes)
        if view != self.view:
            self.view = view
            self._announce(Topic.VIEW)

    def set_analysis(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._announce(Topic.ANALYSIS)

    def set_gather(self, layout: GatherLayout | None) -> None:
        if layout is None or layout is not self.gather:
            self.gather = layout
            self._announce(Topic.GATHER)

    def set_log(self, log: ParameterLog | None) -> None:
        self.log = log
        self._announce(Topic.LOG)

    def set_map_extent(self, west: float, east: float, south: float, north: float) -> None:
        self.map_extent = west, east, south, north
        self._announce(Topic.MAP_EXTENT)

    def set_section_line(self, line: SectionLine | None) -> None:
        if line is not self.section_line:
            self.section_line = line
            self._announce(Topic.SECTION_LINE)

    def set_tracked(self, tracked: Tracked | None) -> None:
        self.tracked = tracked
        self._announce(Topic.TRACKED | Topic.FILE)

    def note_theme_change(self) -> None:
        self._announce(Topic.THEME)
