"""The gain and the static of each source and receiver."""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints
from fracgui.survey.geometry import Survey

_HALF_RANGE_M = 1 << 29  # positions are packed into one integer, to the metre


@dataclass(frozen=True, eq=False)
class StationTerms:
    """What each source and receiver does to its traces. Arrays are (stations,)."""

    keys: Ints  # sorted; see `station_keys`
    log_gain: Floats
    static_ms: Floats  # positive if late
    noise_power: float = 0.0  # 1 if noise is free of the gain, so that weak traces are the noisiest
    #: 1σ of the cos2φ and sin2φ terms of the log gain that is left, per unit of sin²θ.
    azimuthal_error: float = 0.0
    #: The same of the statics that are left, in ms per m² of offset.
    moveout_error: float = 0.0

    def of_traces(self, survey: Survey, traces: Ints) -> tuple[Floats, Floats]:
        """(traces,) the log gain and the static of each: its source's plus its receiver's."""
        return self.of_keys(station_keys(survey, traces))

    def of_keys(self, keys: Ints) -> tuple[Floats, Floats]:
        """As `of_traces`, for (2, traces) keys. A station that was not measured has no terms."""
        place = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        known = self.keys[place] == keys
        return (self.log_gain[place] * known).sum(axis=0), (self.static_ms[place] * known).sum(
            axis=0
        )

    def weight(self, log_gain: Floats) -> Floats:
        """The inverse variance of traces that have been divided by their gains."""
        return np.asarray(np.exp(2 * self.noise_power * log_gain))

    @property
    def is_receiver(self) -> Bools:
        """The other stations are sources."""
        return np.asarray(self.keys >> 60 == 1)

    @property
    def xy_m(self) -> Floats:
        """(stations, 2) map positions, in metres."""
        return np.asarray(
            np.column_stack([self.keys >> 30, self.keys]) % (1 << 30) - float(_HALF_RANGE_M)
        )


def station_keys(survey: Survey, traces: Ints) -> Ints:
    """(2, traces) a number for each trace's source, and one for its receiver."""
    positions = np.array(survey.station_xy(traces), float)
    xy_m = np.nan_to_num(positions * survey.geometry.grid.metres_per_unit)
    whole = (
        np.rint(np.clip(xy_m, 1 - _HALF_RANGE_M, _HALF_RANGE_M - 1)).astype(np.int64)
        + _HALF_RANGE_M
    )
    return np.asarray(np.array([[0], [1 << 60]]) + (whole[..., 0] << 30) + whole[..., 1])
