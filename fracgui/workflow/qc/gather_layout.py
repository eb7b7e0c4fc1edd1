"""A super-CMP's traces or stacks side by side, with all that is drawn over them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.inversion.axial import halved
from fracgui.survey import rays
from fracgui.survey.editing import Use
from fracgui.survey.stacking import Cells
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.settings import CORRECTIONS, PickSettings
from fracgui.workflow.processing.gather import Gathers, NodeTraces
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.selection import ring_width

Order = Literal["sectors", "offset", "snail"]
#: The stacks that are fitted; each trace as it goes into them; or as it is in the file.
Stage = Literal["stacked", "conditioned", "raw"]

ISO_ANGLES_DEG = (10, 20, 30, 40)
_FIRST_VIEW_MS, _FIRST_VIEW_SAMPLES = 560.0, 70


@dataclass(frozen=True, eq=False)
class GatherLayout:
    """Arrays are per column. A blank column parts the sectors."""

    node: int
    order: Order
    stage: Stage
    applied: str  # what has been done to the samples, in words
    by_offset: bool  # else `offset_or_angle` holds angles
    axis: TimeAxis
    samples: Floats  # (columns, samples)
    trace: Ints  # (traces,) numbers in the file
    column_of_trace: Ints  # (traces,) -1 if it is in no column
    fold: Floats  # 0 for a blank column
    used: Bools
    offset_or_angle: Floats
    azimuth_deg: Floats  # NaN where a column mixes all azimuths
    groups: list[tuple[int, int, float]]  # first column, end column, and azimuth or offset
    horizons_ms: dict[str, Floats]
    bending: tuple[Floats, Floats] | None  # see `Gathers.bending`; None if angles were not traced
    max_angle_deg: float

    @cached_property
    def iso_angles_ms(self) -> dict[float, Floats]:
        """The time below which each column stays under each angle."""
        if self.bending is None:
            return {}
        lines: dict[float, Floats] = {}
        for angle in sorted({*ISO_ANGLES_DEG, self.max_angle_deg}):
            reach_m = np.nan_to_num(rays.offset_at_angle(angle, *self.bending), nan=1e9)
            rising_m, times = np.minimum.accumulate(reach_m[::-1])[::-1], self.axis.times_ms
            lines[float(angle)] = np.interp(self.offset_or_angle, rising_m, times, np.nan, np.nan)
        return lines

    def pick_times_ms(self, traces: NodeTraces) -> Floats:
        """Where in each column the amplitude of `traces`, a later fit of the node, was taken."""
        times = np.full(len(self.fold), np.nan)
        same = np.array_equal(traces.selection.trace, self.trace)
        if traces.measurement is not None and same and self.stage != "raw":
            picked = (traces.fates.stack >= 0) & (self.column_of_trace >= 0)
            lag_ms = traces.measurement.pick_lag_ms[0, traces.fates.stack[picked]]
            column = self.column_of_trace[picked]
            count = np.bincount(column, minlength=len(times))
            times = ratio(np.bincount(column, lag_ms, len(times)), count, np.nan)
        return np.asarray(times + traces.selection.time_ms[0])


def first_view(axis: TimeAxis, centre_ms: float) -> tuple[float, float]:
    """The times shown about a window, until the user chooses others. Its centre may be NaN."""
    centre_ms = float(np.nan_to_num(centre_ms, nan=(axis.first_ms + axis.last_ms) / 2))
    length = min(
        max(_FIRST_VIEW_MS, _FIRST_VIEW_SAMPLES * axis.step_ms), axis.last_ms - axis.first_ms
    )
    top = min(max(centre_ms - length / 2, axis.first_ms), axis.last_ms - length)
    return top, top + length


def lay_out(run: Run[Any], gather: Gathers, order: Order, stage: Stage) -> GatherLayout:
    stacked = stage == "stacked"
    selection, use = gather.fates.selection, gather.fates.use
    count, sectors = len(use), run.settings.sectors
    used = use == Use.USED
    sector = np.zeros_like(selection.sector) if order == "offset" else selection.sector
    if stacked:
        cells = Cells.of(np.zeros(count, np.intp), sector, selection.ring, 1)
        item = cells.stack_of_trace

        def beside(chosen: Bools) -> Bools:
            return np.asarray(np.bincount(item, chosen)[item] > 0)

        # A stack that the fit used is shown as the fit had it.
        shown = np.where(beside(used), used, gather.sound)
        shown |= (use == Use.EXCLUDED) & ~beside(shown)  # to be brought back from
        samples = gather.stack(cells, shown)[1][0]
        item_sector, item_ring = cells.sector[0], cells.ring[0]
    else:
        item, shown = np.arange(count), np.ones(count, bool)
        if stage == "raw":
            first = round((gather.axis.first_ms - run.study.axis.first_ms) / gather.axis.step_ms)
            samples = run.study.survey.traces.read(selection.trace, first, gather.axis.count)
        else:
            samples = gather.low_passed(gather.samples) * ~gather.missing
        item_sector, item_ring = sector, selection.ring

    fold = np.bincount(item[shown], minlength=len(samples)).astype(float)

    def mean(values: Floats) -> Floats:
        known = shown & np.isfinite(values)
        sums = np.bincount(item[known], values[known], len(fold))
        return ratio(sums, np.bincount(item[known], minlength=len(fold)), np.nan)

    offset_or_angle, direction = mean(selection.offset_or_angle), selection.direction
    azimuth_deg = halved(mean(direction.real) + 1j * mean(direction.imag))
    around = (azimuth_deg + 90 / sectors) % 180
    keys = {
        "sectors": (offset_or_angle, item_sector),
        "offset": (offset_or_angle,),
        "snail": (around, item_ring),
    }[order]
    ranked = np.lexsort(keys)
    ranked = ranked[fold[ranked] > 0]
    group = keys[-1][ranked] if order != "offset" else np.zeros(len(ranked), int)
    labels, firsts, sizes = np.unique(group, return_index=True, return_counts=True)
    gap = max(round(len(ranked) / 150), 1) if order == "sectors" else 0
    column = np.arange(len(ranked)) + gap * np.repeat(np.arange(len(labels)), sizes)
    columns = int(column.max(initial=0)) + 1

    def placed(values: Any, blank: Any) -> Any:
        full = np.full((columns, *values.shape[1:]), blank, values.dtype)
        full[column] = values[ranked]
        return full

    column_of_item = np.full(len(fold), -1)
    column_of_item[ranked] = column
    unit = 180 / sectors if order == "sectors" else ring_width(run.study, run.settings)
    bins = run.study.geometry.bin_of_trace[selection.trace]
    flattening_ms = 0.0 if stage == "raw" else gather.flattening_ms
    mixed = stacked and order == "offset"
    return GatherLayout(
        node=int(gather.nodes[0]),
        order=order,
        stage=stage,
        applied=applied_text(run.settings, stage),
        by_offset=run.study.geometry.offset_m is not None,
        axis=gather.axis,
        samples=placed(samples.astype(np.float32, copy=False), 0),
        trace=selection.trace,
        column_of_trace=np.where(shown, column_of_item[item], -1),
        fold=placed(fold, 0),
        used=placed(mean(used.astype(float)) > 0, False),
        offset_or_angle=placed(offset_or_angle, np.nan),
        azimuth_deg=placed(azimuth_deg + (np.nan if mixed else 0), np.nan),
        groups=[
            (int(column[first]), int(column[first] + size), float(label * unit))
            for label, first, size in zip(labels, firsts, sizes, strict=True)
        ],
        horizons_ms={
            name: placed(mean(times[bins] - flattening_ms), np.nan)
            for name, times in run.study.horizons.items()
        },
        bending=gather.bending() if run.study.geometry.angle_deg is None else None,
        max_angle_deg=run.settings.max_angle_deg,
    )


def applied_text(settings: PickSettings, stage: Stage) -> str:
    if stage == "raw":
        return "As in the file"
    steps = {
        "NMO": settings.uncorrected,
        "spreading gain": settings.spreading_gain,
        "trace editing": settings.edit_traces and stage == "stacked",
        "flattening": settings.flatten and settings.time_ms is None,
        "alignment": settings.align,
        "field corrections": any(map(settings.corrects, CORRECTIONS)),
        f"{settings.low_pass_hz or 0:g} Hz low-pass": settings.low_pass_hz is not None,
        "stacking": stage == "stacked",
    }
    return "Applied: " + (", ".join(name for name, done in steps.items() if done) or "nothing")
