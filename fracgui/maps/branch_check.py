"""Testing a map's branch against the wells and the moveout, which have no 90° ambiguity."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fracgui.errors import InputError
from fracgui.inversion.anisotropy import SIGNIFICANCE
from fracgui.inversion.axial import axial_difference
from fracgui.maps.screening import ScreenedMap
from fracgui.maps.wells.ties import well_ties
from fracgui.progress import Progress, no_progress
from fracgui.survey.wells import Well
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.core.wording import counted, without_flags
from fracgui.workflow.methods.common.method import Method
from fracgui.workflow.methods.common.nmo_ellipse import moveout_strike
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import FractureMap, compute_map

#: Among a map's values: the moveout's fast axis at the nodes where it was tried and significant.
MOVEOUT_STRIKE = "_moveout_strike_deg"

_MOVEOUT_NODES = 32
_CLEAR_DEG = 30.0  # a strike further than this from both branches supports neither


@dataclass(frozen=True)
class Votes:
    for_map: int = 0
    against: int = 0

    @classmethod
    def of(cls, difference_deg: ArrayLike) -> "Votes":
        miss = np.abs(difference_deg)
        return cls(int(np.sum(miss <= _CLEAR_DEG)), int(np.sum(miss >= 90 - _CLEAR_DEG)))

    @property
    def total(self) -> int:
        return self.for_map + self.against


@dataclass(frozen=True)
class BranchConflict:
    """Independent strikes lie across the map's, as they do if its branch is the wrong one."""

    by: str  # "the wells", "the moveout", or both
    evidence: str
    other_branch: str | float  # the value of the branch setting that turns the map

    @property
    def text(self) -> str:
        return f"The strikes may be 90° wrong: {self.evidence}."


def checked_map(
    method: Method[Any],
    run: Run[Any],
    progress: Progress = no_progress,
    on_tile: Callable[[Callable[[], FractureMap]], None] | None = None,
    scheduler: str | None = None,
) -> FractureMap:
    """`compute_map`, with the moveout measured at a few of its nodes to test the branch by."""
    result = compute_map(method, run, progress, on_tile, scheduler)
    interval = _interval(run.study, run.settings) if _has_branch(result) else None
    if interval is None:
        return result
    nodes = np.flatnonzero(result.values["p_value"] < SIGNIFICANCE)
    nodes = nodes[:: math.ceil(len(nodes) / _MOVEOUT_NODES) or 1]
    if not len(nodes):
        return result
    strike_deg = np.full(result.lattice.count, np.nan)
    with suppress(InputError):  # gathers that allow no moveout analysis give no test
        axes = moveout_strike(Run(run.study, interval), nodes)
        strike_deg[nodes] = np.where(axes.p_value < SIGNIFICANCE, axes.strike_deg, np.nan)
    return replace(result, values={**result.values, MOVEOUT_STRIKE: strike_deg})


def _has_branch(result: FractureMap) -> bool:
    chosen = isinstance(result.settings, FitSettings) and bool(result.branch)
    fitted = {"strike_deg", "p_value"} <= set(result.values)
    return chosen and fitted and "branch" not in result.method.unused_settings


def _interval(study: Study, settings: FitSettings) -> FitSettings | None:
    """Settings for the fractured interval: down to the base or, for a map of the base, above it."""
    if settings.base not in study.horizons or settings.branch == "moveout":
        return None
    mapped = settings.horizon or next(iter(study.horizons))
    if settings.time_ms is not None or mapped != settings.base:
        return settings
    levels = {name: float(np.nanmedian(picks)) for name, picks in study.horizons.items()}
    above = [name for name in levels if levels[name] < levels[mapped]]
    if not above:
        return None
    return settings.changed(horizon=max(above, key=levels.__getitem__), shift_ms=0)


def branch_conflict(screened: ScreenedMap, wells: Sequence[Well]) -> BranchConflict | None:
    """Most of the wells must lie across the map, or more of the moveout than chance would put."""
    screened, result = replace(screened, family=""), screened.result
    if not (_has_branch(result) and result.complete):
        return None
    ties = well_ties(screened, wells, screened.style.near_well_m)
    of_wells = Votes.of([tie.difference_deg for tie in ties if not tie.reason])
    fast_deg = result.values.get(MOVEOUT_STRIKE, np.nan)
    of_moveout = Votes.of(axial_difference(result.values["strike_deg"], fast_deg)[screened.usable])
    found = {}
    if of_wells.against > of_wells.for_map:
        found["the wells"] = f"{of_wells.against} of {counted(of_wells.total, 'well')}"
    if scipy.special.bdtrc(of_moveout.against - 1, of_moveout.total, 0.5) < SIGNIFICANCE:
        found["the moveout"] = f"the moveout at {of_moveout.against} of {of_moveout.total} nodes"
    if not found:
        return None
    evidence = f"the other branch fits {' and '.join(found.values())}"
    if of_wells.for_map > of_wells.against:
        evidence += (
            f", though this one fits {of_wells.for_map} of {counted(of_wells.total, 'well')}"
        )
    return BranchConflict(" and ".join(found), evidence, _other_branch(result))


def _other_branch(result: FractureMap) -> str | float:
    assert isinstance(result.settings, FitSettings)
    if isinstance(branch := result.settings.branch, float):
        return (branch + 90) % 180
    return "negative" if "B_ani positive" in result.branch else "positive"


def map_warnings(result: FractureMap, conflict: BranchConflict | None) -> list[str]:
    """All that a reader of the map must be told, the worst first."""
    own = [without_flags(warning) for warning in result.warnings]
    return own if conflict is None else [conflict.text, *own]
