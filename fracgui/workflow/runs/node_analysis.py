"""All that is worked out for the selected super-CMP."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from fracgui.arrays import Ints
from fracgui.errors import InputError
from fracgui.progress import Progress, part_of
from fracgui.workflow.core.charts import Page
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.core.study import MissingInputError
from fracgui.workflow.methods.common.method import Method, NodeResult, Verdict
from fracgui.workflow.methods.common.parameter_log import ParameterLog, axis_for, parameter_log
from fracgui.workflow.processing.gather import Gathers, NodeTraces, node_traces, read_gather
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_station_terms
from fracgui.workflow.qc.gather_layout import GatherLayout, Order, Stage, first_view, lay_out
from fracgui.workflow.runs.fracture_map import analyse_node


@dataclass(frozen=True, eq=False)
class Analysis:
    method: Method[Any]
    run: Run[Any]
    shown: Run[Any]  # whose gathers are on screen
    node: int
    traces: NodeTraces | None  # None if not even they can be read
    result: NodeResult | None
    verdict: Verdict
    page_title: str
    page: Page
    needs: str = ""  # the input that is missing, as `MissingInputError` names it
    provisional: bool = False  # made without some of the field corrections

    @property
    def place(self) -> str:
        inline, crossline = self.run.lattice.lines(np.array([self.node]))
        return f"IL {inline[0]} XL {crossline[0]}"

    def times_of_interest(self, in_view: tuple[float, float] | None) -> tuple[float, float] | None:
        """Those about the window, and those `in_view`, which may be about to move to it."""
        if self.traces is None:
            return None
        centre_ms = float(self.traces.selection.time_ms[0])
        times = list(first_view(self.shown.study.axis, centre_ms))
        if in_view is not None:
            top, base = in_view
            times += [top, base, centre_ms - (base - top) / 2, centre_ms + (base - top) / 2]
        return float(np.nanmin(times)), float(np.nanmax(times))

    def traces_of_stacks(self, stacks: Ints) -> Ints:
        if self.traces is None:
            return np.zeros(0, np.intp)
        return self.traces.selection.trace[np.isin(self.traces.fates.stack, stacks)]

    def members_of(self, traces: Ints) -> Ints:
        if self.traces is None:
            return np.zeros(0, np.intp)
        return np.flatnonzero(np.isin(self.traces.selection.trace, traces))


def analyse(method: Method[Any], run: Run[Any], node: int, page_title: str) -> Analysis:
    """Never raises for bad input: the verdict then says what is lacking."""
    page_title, shown, traces = method.page_or_first(page_title), run, None
    try:
        shown = method.gathers(run)
        traces = node_traces(shown, node)
        result = analyse_node(method, run, node)
        page = method.pages[page_title](run, result)
    except InputError as error:
        verdict = Verdict(f"No fit: {error.cause[0].lower()}{error.cause[1:].rstrip('.')}")
        needs = error.needs if isinstance(error, MissingInputError) else ""
        page = Page(note=error.remedy if needs else f"{error.source}: {error.remedy}")
        provisional = bool(run.study.lacking_terms)
        return Analysis(
            method, run, shown, node, traces, None, verdict, page_title, page, needs, provisional
        )
    verdict, provisional = result.verdict, bool(run.study.lacking_terms)
    if provisional:
        remark = "The field corrections are still being found."
        verdict = Verdict(f"Provisional · {verdict.headline}", remark, "nothing")
    return Analysis(
        method, run, shown, node, traces, result, verdict, page_title, page, "", provisional
    )


def find_terms_at(
    method: Method[Any],
    run: Run[Any],
    node: int,
    page_title: str,
    with_log: bool,
    progress: Progress,
) -> None:
    """Find all the correction terms that the panels need at a node, by working them out once."""
    with suppress(InputError):  # the verdict says so
        find_station_terms(run, part_of(progress, 0, 0.7))
        analyse(method, run, node, page_title)
        progress(0.8)
        layout_of(method, run, node, "sectors", "stacked")
        if with_log:
            log_of(method, run, node)


def layout_of(
    method: Method[Any], run: Run[Any], node: int, order: Order, stage: Stage,
    times_ms: tuple[float, float] | None = None,
) -> GatherLayout:  # fmt: skip
    """Of the whole record, or of little more than `times_ms`."""
    shown = method.gathers(run)
    return lay_out(shown, _gather(shown, node, times_ms), order, stage)


def log_of(
    method: Method[Any], run: Run[Any], node: int, times_ms: tuple[float, float] | None = None
) -> ParameterLog | None:
    shown = method.gathers(run)
    if isinstance(shown.settings, FitSettings):
        with suppress(InputError):  # the verdict line already says what is lacking
            return parameter_log(shown, _gather(shown, node, times_ms))
    return None


def _gather(run: Run[Any], node: int, times_ms: tuple[float, float] | None) -> Gathers:
    """The last one is kept, for its log and for other orders."""
    axis = run.study.axis if times_ms is None else axis_for(run.study.axis, *times_ms)
    return run.latest(
        "gather", (node, axis), lambda: read_gather(run, node_traces(run, node), axis)
    )
