"""Travel time, incidence angle and spreading through flat layers, from RMS velocity."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.compiled import Doubles1, Doubles2, Indices1, kernel, leaf
from fracgui.survey.grid import METRES_PER
from fracgui.survey.traces import TimeAxis
from fracgui.survey.velocity import VelocityField, dix_depths_m

# Dix's formula over one velocity sample is too jumpy; a wavelet averages over about this much.
_INTERVAL_MS = 100.0
_EARLIEST_MS = 1.0
_LEAST_COS2 = 0.25  # a stretch of 100%, beyond which traces are muted


@dataclass(frozen=True, eq=False)
class Overburden:
    """The velocity functions of some bins. `rows` arguments say which of them is meant.

    Arguments broadcast against each other. Times are two-way, at zero offset.
    """

    axis: TimeAxis
    rms_table: Floats  # (bins or 1, axis.count)

    @classmethod
    def under(cls, velocity: VelocityField, bins: Ints) -> "Overburden":
        """Row i is the velocity function of `bins[i]`."""
        return cls(velocity.axis, np.asarray(velocity.rms_m_s(bins), float))

    def _at(self, table: Floats, rows: Ints, time_ms: Floats) -> Floats:
        if len(table) == 1:
            return np.asarray(np.interp(time_ms, self._times_ms, table[0]))
        position = np.minimum(np.maximum(time_ms / self.axis.step_ms, 0), self.axis.count - 1)
        index = np.minimum(position.astype(np.intp), self.axis.count - 2)
        above = table[rows, index]
        return np.asarray(above + (position - index) * (table[rows, index + 1] - above))

    @cached_property
    def _times_ms(self) -> Floats:
        return self.axis.times_ms

    def two_way_ms(self, rows: Ints, position: Floats, axis: TimeAxis) -> Floats:
        """The time of a `position` on the traces' `axis`: itself, unless that is in depth.

        Depth is z = ∫ V_int·dt / 2, with the interval velocities of Dix (1955).
        """
        if not axis.in_depth:
            return position
        depths_m = dix_depths_m(self.axis, self.rms_table)
        tops_m, thickness_m = depths_m[:, :-1], np.maximum(np.diff(depths_m), 1e-9)
        row, depth_m = np.broadcast_arrays(
            rows if len(tops_m) > 1 else 0, position * METRES_PER[axis.unit]
        )
        # One search serves all the functions, once each is moved below the one before it.
        apart_m = tops_m[:, -1].max() + 1
        within_m = np.clip(np.nan_to_num(depth_m), 0, tops_m[row, -1])
        ladder = (tops_m + apart_m * np.arange(len(tops_m))[:, None]).ravel()
        layer = (
            np.searchsorted(ladder, within_m + apart_m * row, "right") - 1 - row * tops_m.shape[1]
        )
        into = (depth_m - tops_m[row, layer]) / thickness_m[row, layer]
        return np.asarray((layer + into) * self.axis.step_ms)

    def ms_per_unit(self, rows: Ints, time_ms: Floats, axis: TimeAxis) -> Floats:
        """The two-way time that one unit of the traces' `axis` takes, just above `time_ms`."""
        if not axis.in_depth:
            return np.ones(np.broadcast(rows, time_ms).shape)
        return 2000 * METRES_PER[axis.unit] / self.interval_m_s(rows, time_ms)

    def rms_m_s(self, rows: Ints, time_ms: Floats) -> Floats:
        """The RMS velocity down to `time_ms`."""
        return self._at(self.rms_table, rows, time_ms)

    def interval_m_s(self, rows: Ints, time_ms: Floats) -> Floats:
        """The velocity (Dix, 1955) of the rock just above `time_ms`, in which the wave arrives."""
        base = np.maximum(time_ms, _EARLIEST_MS)
        top = np.maximum(base - _INTERVAL_MS, 0)
        rms = self.rms_m_s(rows, base)
        squared = (rms**2 * base - self.rms_m_s(rows, top) ** 2 * top) / (base - top)
        # Picks that fall too fast give an imaginary velocity; no rock is that much slower.
        return np.asarray(np.sqrt(np.maximum(squared, rms**2 / 4)))

    def bending(self, rows: Ints, time_ms: Floats) -> tuple[Floats, Floats]:
        """The `gain` and `spread`, both in 1/m², with which `flat_sin2` turns offset to angle.

        gain = (V_int / V)² / (V·t₀)² and spread = S / (V·t₀)², where V is the RMS velocity and
        S = ⟨V_int⁴⟩ / V⁴ the heterogeneity of the layers (Castle, 1994).
        """
        time_ms = np.maximum(time_ms, _EARLIEST_MS)
        rms = self.rms_m_s(rows, time_ms)
        depth2 = (rms * time_ms / 1000) ** 2
        return (
            (self.interval_m_s(rows, time_ms) / rms) ** 2 / depth2,
            self._at(self._heterogeneity, rows, time_ms) / depth2,
        )

    @cached_property
    def _heterogeneity(self) -> Floats:
        rms2 = self.rms_table**2
        squared = np.maximum(np.diff(rms2 * self.axis.times_ms), 0) / self.axis.step_ms
        fourth = np.cumsum(squared**2, axis=1) / np.arange(1, self.axis.count)
        heterogeneity = np.maximum(fourth / rms2[:, 1:] ** 2, 1)
        return np.concatenate([heterogeneity[:, :1], heterogeneity], axis=1)

    def arrival_ms(self, rows: Ints, time_ms: Floats, offset_m: Floats) -> Floats:
        """The NMO hyperbola, t = √(t₀² + x²/V²)."""
        return np.asarray(np.hypot(time_ms, 1000 * offset_m / self.rms_m_s(rows, time_ms)))

    def arrival_range_ms(
        self, top_ms: Floats, base_ms: Floats, offset_m: Floats
    ) -> tuple[Floats, Floats]:
        """Bounds on `arrival_ms` between each pair of times, under any of the functions."""
        ends = np.nanmin(top_ms, initial=self.axis.last_ms), np.nanmax(base_ms, initial=0)
        rms_m_s = self.rms_table[:, self.axis.samples_between(*np.clip(ends, 0, self.axis.last_ms))]
        return (
            np.hypot(np.maximum(top_ms, 0), 1000 * offset_m / rms_m_s.max(initial=0)),
            np.hypot(base_ms, 1000 * offset_m / rms_m_s.min(initial=np.inf)),
        )

    def spreading_km(self, rows: Ints, time_ms: Floats, offset_m: Floats) -> Floats:
        """Geometrical spreading, cos θ₁·V²·t² / (V₁·t₀): the path length if V is constant."""
        time_ms = np.maximum(time_ms, _EARLIEST_MS)
        rms, surface = self.rms_m_s(rows, time_ms), self.rms_m_s(rows, np.zeros(1))
        arrival_s = self.arrival_ms(rows, time_ms, offset_m) / 1000
        sine = np.minimum(surface * offset_m / (rms**2 * arrival_s), 1)
        return np.asarray(np.sqrt(1 - sine**2) * (rms * arrival_s) ** 2 / (surface * time_ms))


@leaf
def rms_velocity_at(rms_m_s: Floats, sample: float) -> float:
    """`Overburden.rms_m_s` in a kernel: one row of the table, between its samples."""
    sample = min(sample, len(rms_m_s) - 1) if sample > 0 else 0.0
    above = int(sample)
    below = min(above + 1, len(rms_m_s) - 1)
    return float(rms_m_s[above] + (sample - above) * (rms_m_s[below] - rms_m_s[above]))


@leaf
def flat_sin2(offset_m: float, gain: float, spread: float) -> float:
    """sin²θ = gain·x² / (1 + spread·x²) under flat layers; 1 where no ray gets there.

    This is Snell's law on the slope of the shifted hyperbola, which follows bent rays to
    longer offsets than the plain hyperbola does.
    """
    sin2 = gain * offset_m**2 / (1 + spread * offset_m**2)
    return 1.0 if sin2 > 1 else sin2


def offset_at_angle(angle: float, gain: Floats, spread: Floats) -> Floats:
    """The inverse of `flat_sin2`; NaN where no offset reaches the angle."""
    sin2 = np.sin(np.radians(angle)) ** 2
    room = gain - spread * sin2
    return np.asarray(np.sqrt(sin2 / np.where(room > 0, room, np.nan)))


def shift_per_moveout(
    overburden: Overburden,
    rows: Ints,
    time_ms: Floats,
    axis: TimeAxis,
    place: Ints,
    offset_m: Floats,
) -> Floats:
    """How far an NMO-corrected event moves on `axis` per ms² that is added to its T².

    In time that is 1 / (2·T·cosθ), where 1 / cosθ is the stretch. Each ray has an offset, and a
    `place` among `rows` and `time_ms`.
    """
    slowness2 = 1e6 / overburden.rms_m_s(rows, time_ms) ** 2
    scale = 0.5 / overburden.ms_per_unit(rows, time_ms, axis)
    table = np.column_stack([*overburden.bending(rows, time_ms), time_ms, slowness2, scale])
    return _shift_per_moveout(table, place.ravel(), offset_m.ravel()).reshape(place.shape)


@kernel
def _shift_per_moveout(table: Doubles2, place: Indices1, offset_m: Doubles1) -> Floats:
    shift = np.empty(len(place))
    for ray in range(len(place)):
        at, x2 = np.uintp(place[ray]), offset_m[ray] ** 2
        cos2 = max(1 - flat_sin2(offset_m[ray], table[at, 0], table[at, 1]), _LEAST_COS2)
        shift[ray] = table[at, 4] / math.sqrt((table[at, 2] ** 2 + x2 * table[at, 3]) * cos2)
    return shift
