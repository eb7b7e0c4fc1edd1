"""Travel time, incidence angle and spreading through flat layers, from RMS velocity."""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.survey.traces import TimeAxis
from fracgui.survey.velocity import VelocityField

# Dix's formula over one velocity sample is too jumpy; a wavelet averages over about this much.
_INTERVAL_MS = 100.0
_EARLIEST_MS = 1.0


@dataclass(frozen=True, eq=False)
class Overburden:
    """The velocity functions of some bins. `rows` arguments say which of them is meant.

    Arguments broadcast against each other. Times are two-way, at zero offset.
    """

    axis: TimeAxis
    rms_table: Floats  # (bins or 1, axis.count)

    @classmethod
    def under(cls, velocity: VelocityField, bins: Ints) -> "Overburden":
        return cls(velocity.axis, np.asarray(velocity.rms_m_s(bins), float))

    def _at(self, table: Floats, rows: Ints, time_ms: Floats) -> Floats:
        position = np.minimum(np.maximum(time_ms / self.axis.step_ms, 0), self.axis.count - 1)
        index = np.minimum(position.astype(np.intp), self.axis.count - 2)
        row = rows if len(table) > 1 else 0
        above = table[row, index]
        return np.asarray(above + (position - index) * (table[row, index + 1] - above))

    def rms_m_s(self, rows: Ints, time_ms: Floats) -> Floats:
        return self._at(self.rms_table, rows, time_ms)

    def interval_m_s(self, rows: Ints, time_ms: Floats) -> Floats:
        """Dix's velocity of the rock just above `time_ms`, in which the wave arrives."""
        base = np.maximum(time_ms, _EARLIEST_MS)
        top = np.maximum(base - _INTERVAL_MS, 0)
        rms = self.rms_m_s(rows, base)
        squared = (rms**2 * base - self.rms_m_s(rows, top) ** 2 * top) / (base - top)
        # Picks that fall too fast give an imaginary velocity; no rock is that much slower.
        return np.asarray(np.sqrt(np.maximum(squared, rms**2 / 4)))

    def bending(self, rows: Ints, time_ms: Floats) -> tuple[Floats, Floats]:
        """The `gain` and `spread`, both in 1/m², with which `angle_deg` turns offset to angle."""
        time_ms = np.maximum(time_ms, _EARLIEST_MS)
        times = self.axis.times_ms
        squared = np.maximum(np.diff(self.rms_table**2 * times), 0) / self.axis.step_ms
        fourth = np.cumsum(squared**2, axis=1) / np.arange(1, self.axis.count)
        heterogeneity = np.maximum(fourth / self.rms_table[:, 1:] ** 4, 1)
        heterogeneity = np.concatenate([heterogeneity[:, :1], heterogeneity], axis=1)
        rms = self.rms_m_s(rows, time_ms)
        depth2 = (rms * time_ms / 1000) ** 2
        return (
            (self.interval_m_s(rows, time_ms) / rms) ** 2 / depth2,
            self._at(heterogeneity, rows, time_ms) / depth2,
        )

    def arrival_ms(self, rows: Ints, time_ms: Floats, offset_m: Floats) -> Floats:
        """The NMO hyperbola."""
        return np.asarray(np.hypot(time_ms, 1000 * offset_m / self.rms_m_s(rows, time_ms)))

    def spreading_km(self, rows: Ints, time_ms: Floats, offset_m: Floats) -> Floats:
        """Geometrical spreading, cos θ₁·V²·t² / (V₁·t₀): the path length if V is constant."""
        time_ms = np.maximum(time_ms, _EARLIEST_MS)
        rms, surface = self.rms_m_s(rows, time_ms), self.rms_m_s(rows, np.zeros(1))
        arrival_s = self.arrival_ms(rows, time_ms, offset_m) / 1000
        sine = np.minimum(surface * offset_m / (rms**2 * arrival_s), 1)
        return np.asarray(np.sqrt(1 - sine**2) * (rms * arrival_s) ** 2 / (surface * time_ms))


def angle_deg(offset_m: Floats, gain: Floats, spread: Floats) -> Floats:
    """Incidence angle by sin²θ = gain·x² / (1 + spread·x²); 90° where no ray gets there.

    This is Snell's law on the slope of the shifted hyperbola, which follows bent rays to
    longer offsets than the plain hyperbola does.
    """
    sin2 = gain * offset_m**2 / (1 + spread * offset_m**2)
    return np.asarray(np.degrees(np.arcsin(np.sqrt(np.minimum(sin2, 1)))))


def offset_at_angle(angle: float, gain: Floats, spread: Floats) -> Floats:
    """The inverse of `angle_deg`; NaN where no offset reaches the angle."""
    sin2 = np.sin(np.radians(angle)) ** 2
    room = gain - spread * sin2
    return np.asarray(np.sqrt(sin2 / np.where(room > 0, room, np.nan)))
