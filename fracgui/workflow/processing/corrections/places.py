"""The dip and the overburden at reflection points, and the rays that they give."""

from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints, ratio
from fracgui.compiled import Doubles1, Indices1, Singles1, kernel
from fracgui.survey import ray_corrections
from fracgui.survey.grid import METRES_PER
from fracgui.survey.ray_corrections import AZIMUTHAL_TERMS, Rays
from fracgui.survey.rays import Overburden
from fracgui.workflow.processing.corrections.regional_field import BENDING_CHANCE, DIP_CHANCE
from fracgui.workflow.processing.corrections.terms import FieldTerms

# What is left unsure of a correction, 1σ, as a share of its size. Both are judgements: rays bend
# in a folded overburden, and transmission through cracked rock changes with azimuth too.
_DIP_ERROR_SHARE, _OVERBURDEN_ERROR_SHARE = 0.02, 0.1
# Lateral changes of velocity tilt a horizon in time: about 1% per km at 2 km depth, by this much.
_FALSE_DIP = np.tan(np.radians(1.0))
_STEEPEST_PULL_UP_DEG = 13.0, 18.0  # from here on a slope is dip, whatever the beds above show
_VELOCITY_SPAN_MS = 100.0


@dataclass(frozen=True, eq=False)
class Places:
    """Reflection points, with what bends the rays to each. Arrays are (places,)."""

    table: Floats  # see `ray_corrections.place_table`
    dip: Complexes  # sin²d·exp(2iφ_d)
    dip_error_share: Floats  # of sin²d, 1σ
    bending: Floats  # (places, 6) the azimuthal terms of Q that the overburden causes
    bending_error_share: Floats  # 1σ
    migrated: bool

    @classmethod
    def under(
        cls, terms: FieldTerms, overburden: Overburden, rows: Ints, time_ms: Floats,
        slope: Complexes, moveout: Floats,
    ) -> "Places":  # fmt: skip
        """From the horizon's `slope` and the region's `moveout` at each place.

        A correction is scaled by the chance c that it is due, which adds c·(1 − c) of its square to
        its variance. The error of sin²d is twice that of the slope and, in time, of V_int, which is
        judged by how much V_int changes just above.
        """
        axis, migrated, found = terms.study.axis, terms.migration.migrated, terms.slope()
        error = ratio(found.sd if found else 0.0, np.abs(slope))
        if axis.in_depth:
            slope = slope * METRES_PER[axis.unit]
        else:
            interval_m_s = overburden.interval_m_s(rows, time_ms)
            above_m_s = overburden.interval_m_s(rows, time_ms - _VELOCITY_SPAN_MS)
            slope = slope * interval_m_s / 2000
            velocity_error = (1 - above_m_s / interval_m_s) / 2
            error = np.sqrt(error**2 + velocity_error**2 + ratio(_FALSE_DIP, np.abs(slope)) ** 2)
        dip = ray_corrections.dip_of(slope, migrated)
        surely_dip = np.interp(np.degrees(np.arctan(np.abs(slope))), _STEEPEST_PULL_UP_DEG, (0, 1))
        dip_chance = np.maximum(moveout[:, DIP_CHANCE], surely_dip)
        error *= 1 - np.abs(dip) * migrated  # sin²d = tan²d / (1 + tan²d) flattens as d grows
        dip_error = _error_share(np.hypot(np.minimum(2 * error, 1), _DIP_ERROR_SHARE), dip_chance)
        dip = dip * dip_chance

        bending = moveout[:, AZIMUTHAL_TERMS] * (not terms.why_not("overburden"))
        if not migrated:
            of_dip = ray_corrections.dip_ellipse(dip, overburden.rms_m_s(rows, time_ms))
            # Where no ellipse was measured, the NMO that was applied has allowed for the dip.
            bending[:, :2] -= of_dip[:, 1:] * bending.any(axis=1, keepdims=True)
        chance = moveout[:, BENDING_CHANCE]
        bending_error = _error_share(_OVERBURDEN_ERROR_SHARE, chance)
        return cls(
            ray_corrections.place_table(overburden, rows, time_ms, dip),
            dip,
            dip_error,
            bending * chance[:, None],
            bending_error,
            migrated,
        )

    def take(self, places: slice) -> "Places":
        """A run of them."""
        arrays = {name: each[places] for name, each in vars(self).items() if name != "migrated"}
        return replace(self, **arrays)

    def rays(
        self, offset_m: Floats, direction: Complexes, place: Ints | None, station_error: float
    ) -> tuple[Rays, Floats]:
        """The `corrected_rays`, and (rays, 4) the errors that `avoa_node.fit_node` takes."""
        rays = ray_corrections.corrected_rays(
            offset_m, direction, place, self.table, self.bending, self.migrated
        )
        places, edges = ray_corrections.runs_of(place, len(offset_m), len(self.table))
        shares = self.dip_error_share[places], self.bending_error_share[places]
        changes = rays.sin2_by_dip, rays.sin2_by_overburden, rays.gain
        return rays, _errors(*changes, edges, *shares, station_error)


@kernel
def _errors(
    by_dip: Singles1,
    by_overburden: Singles1,
    gain: Singles1,
    edges: Indices1,
    dip_share: Doubles1,
    bending_share: Doubles1,
    station_error: float,
) -> Floats:
    errors = np.empty((len(gain), 4), np.float32)
    for at in range(len(edges) - 1):
        of_dip, of_bending = np.float32(dip_share[at]), np.float32(bending_share[at])
        for ray in range(np.uintp(edges[at]), np.uintp(edges[at + 1])):
            errors[ray, 0], errors[ray, 1] = by_dip[ray] * of_dip, by_overburden[ray] * of_bending
            errors[ray, 2], errors[ray, 3] = (gain[ray] - np.float32(1)) * of_bending, station_error
    return errors


def _error_share(share: Floats | float, chance: Floats) -> Floats:
    """Of a correction that has been scaled by `chance`."""
    return np.asarray(np.sqrt(share**2 + ratio(np.maximum(1 - chance, 0), chance)))
