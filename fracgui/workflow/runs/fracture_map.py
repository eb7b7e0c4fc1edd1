"""Running a method on one super-CMP or on all of them. Both go through the same kernel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.inversion.anisotropy import false_discovery_rate
from fracgui.inversion.status import Status
from fracgui.progress import Progress, no_progress, part_of
from fracgui.survey.nodes import NodeLattice
from fracgui.survey.rays import Overburden
from fracgui.workflow.core.settings import FitSettings, PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.methods.common.method import DEPTHS, Column, Method, NodeResult, Outcome
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_terms
from fracgui.workflow.qc.data_check.checks import serious_warnings
from fracgui.workflow.runs.tiles import for_each_tile, traces_per_node

_TRACES_PER_TILE = 120_000  # enough that threads seldom wait for each other in Python
_MAX_NODES_PER_TILE = 1024
_MOST_OVERLAP = 6  # overlapping super-CMPs share traces, so a tile holds up to so many times more
_TERMS_SHARE = 0.15  # of a typical map's time; station terms make it more


@dataclass(frozen=True, eq=False)
class FractureMap:
    """A method's result at every node of a lattice. Arrays are (nodes,), NaN where empty."""

    method: Method[Any]
    settings: PickSettings
    lattice: NodeLattice
    values: Mapping[str, Floats]
    status: Ints
    branch: str
    target: str
    survey_name: str
    synthetic: bool
    fingerprint: str
    warnings: tuple[str, ...] = field(default=())

    @property
    def columns(self) -> list[Column]:
        return [column for name, column in self.method.all_columns.items() if name in self.values]

    @property
    def window_centre(self) -> Floats:
        """On the traces' axis: in time, or in depth if they are."""
        names = (*(column.name for column in DEPTHS), "time_ms")
        return next(self.values[name] for name in names if name in self.values)

    @property
    def complete(self) -> bool:
        return not (self.status == Status.NOT_COMPUTED).any()

    def is_current(self, study: Study, settings: PickSettings) -> bool:
        return settings == self.settings and study.has_fingerprint(settings, self.fingerprint)


def analyse_node(method: Method[Any], run: Run[Any], node: int) -> NodeResult:
    branch = method.prepare(run)
    outcome = _fit(method, run, np.array([node]))
    values = {name: float(each[0]) for name, each in outcome.values.items() if name[0] != "_"}
    status = Status(int(outcome.status[0]))
    return NodeResult(node, values, status, method.verdict(values, status), branch, outcome.detail)


def compute_map(
    method: Method[Any],
    run: Run[Any],
    progress: Progress = no_progress,
    on_tile: Callable[[Callable[[], FractureMap]], None] | None = None,
    scheduler: str | None = None,
) -> FractureMap:
    """Fit every node. After each tile `on_tile` gets a function that copies the map so far.

    `scheduler` is the address of a Dask cluster to work on, in place of this machine.
    """
    study, lattice = run.study, run.lattice
    values: dict[str, Floats] = {}
    status = np.full(lattice.count, Status.NOT_COMPUTED, np.uint8)
    find_terms(run, part_of(progress, 0, _TERMS_SHARE))
    progress = part_of(progress, _TERMS_SHARE, 1)
    branch, shown = method.prepare(run), method.gathers(run)
    empty = FractureMap(
        method=method,
        settings=run.settings,
        lattice=lattice,
        values={},
        status=status,
        branch=branch,
        target=shown.study.target_text(shown.settings),
        survey_name=study.survey.name,
        synthetic=study.survey.synthetic,
        fingerprint=study.fingerprint(run.settings),
    )

    def snapshot() -> FractureMap:
        copies = {name: column.copy() for name, column in values.items()}
        for name in values:
            if name.endswith("p_value"):
                copies[name.replace("p_value", "q_value")] = false_discovery_rate(values[name])
        return replace(empty, values=copies, status=status.copy())

    def keep(nodes: Ints, outcome: Outcome) -> None:
        for name, column in outcome.values.items():
            if name not in values:
                values[name] = np.full(lattice.count, np.nan)
            values[name][nodes] = column
        status[nodes] = outcome.status
        if on_tile is not None:
            on_tile(snapshot)

    overlap = np.clip(np.prod(lattice.size) / np.prod(lattice.step), 1, _MOST_OVERLAP)
    traces = _TRACES_PER_TILE * overlap
    per_tile = int(np.clip(traces / traces_per_node(run), 2, _MAX_NODES_PER_TILE))
    for_each_tile(_fit_tile, method, run, lattice.tiles(per_tile), keep, progress, scheduler)
    warnings = serious_warnings(shown)
    return replace(snapshot(), warnings=(*warnings, *_gaps(status), *method.review(run, values)))


def _fit_tile(method: Method[Any], run: Run[Any], nodes: Ints) -> Outcome:
    return replace(_fit(method, run, nodes), detail=None)


def _fit(method: Method[Any], run: Run[Any], nodes: Ints) -> Outcome:
    """Kernels give the window's place on the traces' axis. In depth it gets a column of its own."""
    outcome, study = method.kernel(run, nodes), run.study
    if not study.axis.in_depth:
        return outcome
    depth, time_ms = outcome.values["time_ms"], np.full(len(nodes), np.nan)
    if study.velocity is not None:
        overburden = Overburden.under(study.velocity, run.lattice.centre_bin(nodes))
        time_ms = overburden.two_way_ms(np.arange(len(nodes)), depth, study.axis)
    values = outcome.values | {"time_ms": time_ms, f"depth_{study.axis.unit}": depth}
    return replace(outcome, values=values)


def _gaps(status: Ints) -> list[str]:
    """A warning if most nodes that have traces gave no full result."""
    tried = status[status != Status.NO_TRACES]
    failed = tried[tried != Status.OK]
    if 2 * len(failed) <= len(tried):
        return []
    commonest = Status(int(np.bincount(failed).argmax()))
    share = f"{len(failed)} of {len(tried)} nodes"
    return [f"{share} have no full result, most because {commonest.reason}."]


def on_other_branch(result: FractureMap, run: Run[Any]) -> FractureMap | None:
    """The map for `run` without a new fit, if `result` differs from it by the branch alone."""
    turn, before, after = result.method.other_branch, result.settings, run.settings
    if turn is None or not isinstance(before, FitSettings) or not isinstance(after, FitSettings):
        return None
    if isinstance(before.branch, float) and isinstance(after.branch, float):
        opposite = abs(after.branch - before.branch) == 90
    else:
        opposite = {before.branch, after.branch} == {"positive", "negative"}
    if not (
        opposite
        and result.complete
        and result.is_current(run.study, after.changed(branch=before.branch))
    ):
        return None
    return replace(
        result, settings=after, values=turn(result.values), branch=result.method.prepare(run)
    )
