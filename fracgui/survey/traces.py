"""Access to trace samples, wherever they are stored."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

import numpy as np

from fracgui.arrays import Floats, Ints

#: Two-way time, or depth below the survey's datum.
VerticalUnit = Literal["ms", "m", "ft"]


@dataclass(frozen=True)
class TimeAxis:
    """The regular vertical axis of traces.

    On depth-migrated gathers `unit` is a length, and it is then the unit of every vertical
    position that is measured along this axis: horizons, windows and shifts too.
    """

    first_ms: float
    step_ms: float
    count: int
    unit: VerticalUnit = field(default="ms", repr=False)

    @property
    def in_depth(self) -> bool:
        """Whether the traces are sampled in depth."""
        return self.unit != "ms"

    @property
    def quantity(self) -> str:
        """What the axis measures, to begin a label with."""
        return "Depth" if self.in_depth else "Time"

    @property
    def label(self) -> str:
        """The name and unit, for the axis of a plot."""
        return f"{self.quantity} ({self.unit})"

    @property
    def last_ms(self) -> float:
        """The position of the last sample."""
        return self.first_ms + self.step_ms * (self.count - 1)

    @property
    def times_ms(self) -> Floats:
        """(count,) the position of every sample."""
        return self.first_ms + self.step_ms * np.arange(self.count, dtype=float)

    def samples_between(self, top_ms: float, base_ms: float) -> slice:
        """Those that cover this range, as far as there are any, and never none."""
        first = min(max(math.floor((top_ms - self.first_ms) / self.step_ms), 0), self.count - 1)
        last = min(max(math.ceil((base_ms - self.first_ms) / self.step_ms), first), self.count - 1)
        return slice(first, last + 1)

    def part(self, samples: slice) -> "TimeAxis":
        """The axis of a run of its samples."""
        first, end, _ = samples.indices(self.count)
        return replace(self, first_ms=self.first_ms + first * self.step_ms, count=end - first)


class TraceSource(Protocol):
    """Samples by trace number, all on one time axis. Safe to call from several threads."""

    @property
    def axis(self) -> TimeAxis:
        """The one that all the traces share."""

    def read(self, traces: Ints, first: Ints | int, count: int) -> Floats:
        """A new float32 array (traces, count), starting at sample `first` of each trace.

        `first` may differ between traces and reach outside the record. Samples outside the
        record, or not finite, are 0, which is also how a mute is stored.
        """
        ...


@dataclass(frozen=True, eq=False)
class ArrayTraces:
    """Traces held in memory: `samples` is (traces, axis.count)."""

    samples: Floats
    axis: TimeAxis

    def read(self, traces: Ints, first: Ints | int, count: int) -> Floats:
        """See `TraceSource.read`."""
        index = np.reshape(first, (-1, 1)) + np.arange(count)
        values = self.samples[traces[:, None], np.clip(index, 0, self.axis.count - 1)]
        recorded = (index >= 0) & (index < self.axis.count) & np.isfinite(values)
        return np.where(recorded, values, 0).astype(np.float32)


# Windows in depth are as long as they would be in time at 4,000 m/s.
_UNITS_PER_MS = {"ms": 1.0, "m": 2.0, "ft": 6.5}


def in_axis_units(length_ms: float, axis: TimeAxis) -> float:
    """A fixed window length, for traces in time or in depth."""
    return length_ms * _UNITS_PER_MS[axis.unit]


def in_samples(length_ms: float, axis: TimeAxis) -> int:
    """As `in_axis_units`, in whole samples."""
    return max(round(in_axis_units(length_ms, axis) / axis.step_ms), 1)
