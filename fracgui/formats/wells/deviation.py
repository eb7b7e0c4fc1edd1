"""Deviation surveys."""

from dataclasses import replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.formats.wells.columns import WellColumns
from fracgui.formats.wells.record import WellRecord
from fracgui.survey.grid import FOOT_M
from fracgui.survey.trajectory import Trajectory, unit_vectors

#: Beyond grid convergence, which stays under 3° in a UTM zone.
_TURNED_DEG = 4.0
_SHORT_M = 10.0  # a departure too short to have a bearing
_NEARLY_VERTICAL_DEG = 5.0
_SHARPEST_DEG_PER_30_M = 45.0  # beyond all but ultra-short-radius drilling


def read_deviation(columns: WellColumns) -> list[tuple[WellRecord, int]]:
    """A record for each well, and its number of stations."""
    survey = _DeviationTable(columns)
    return [survey.well(record, rows) for record, rows in columns.wells()]


class _DeviationTable:
    """The columns of all wells. `stated_m` is a well's east, north and down as the file gives."""

    def __init__(self, columns: WellColumns) -> None:
        self.source, self.lines = columns.table.source, columns.table.lines
        self.md_m = columns.metres("md")
        self.by_angles = "inclination" in columns and "azimuth" in columns
        self.true_north, self.turn_deg = (
            columns.north("azimuth") if self.by_angles else (False, 0.0)
        )
        self.inclination_deg = columns.values("inclination")
        # A vertical hole has no azimuth, and surveys leave it blank.
        azimuth_deg = columns.values("azimuth")
        self.azimuth_deg = np.where(
            self.inclination_deg == 0, np.nan_to_num(azimuth_deg), azimuth_deg
        )
        self.vertical = columns.depths("tvd", "tvdss")
        below_sea = columns.depths("tvdss")
        self.tvdss_m = below_sea.values_m if below_sea else np.full(len(self.md_m), np.nan)
        self.departure_m = np.column_stack([columns.metres("east"), columns.metres("north")])
        self.xy = columns.xy()
        # X and Y that start near zero are departures from the wellhead.
        if np.isnan(self.departure_m).all() and (np.abs(self.xy[0]) < _SHORT_M).all():
            self.departure_m = np.column_stack([columns.metres("x"), columns.metres("y")])
            self.xy = np.full_like(self.xy, np.nan)

    def well(self, record: WellRecord, rows: Ints) -> tuple[WellRecord, int]:
        rows = self._stations(record, rows)
        md_m, first = self.md_m[rows], rows[0]
        scale = np.array(self.source.frame.metres_per_unit)
        if record.head_xy is None and np.isfinite(self.xy[first]).all():
            x, y = self.xy[first] - np.nan_to_num(self.departure_m[first]) / scale
            record = replace(record, head_xy=(float(x), float(y)))
        stated_m = np.column_stack([self.departure_m[rows], np.full(len(rows), np.nan)])
        if np.isnan(stated_m).all() and record.head_xy:
            stated_m[:, :2] = (self.xy[rows] - record.head_xy) * scale
        if self.vertical:
            stated_m[:, 2] = self.vertical.values_m[rows]
            from_top = self.vertical.reference == "tvd"
            datum_m = (stated_m[0, 2] if from_top else md_m[0]) - self.tvdss_m[first]
            if record.datum_m is None and np.isfinite(datum_m):
                record = replace(record, datum_m=float(datum_m))
            if not from_top:
                stated_m[:, 2] += record.datum_m or 0.0
        path = (
            self._from_angles(rows, stated_m)
            if self.by_angles
            else self._from_points(md_m, stated_m)
        )
        return replace(record, trajectory=path, true_north=self.true_north), len(rows)

    def _stations(self, record: WellRecord, rows: Ints) -> Ints:
        """The complete rows, by measured depth."""
        whole = np.isfinite(self.md_m[rows])
        if self.by_angles:
            whole &= np.isfinite(self.inclination_deg[rows] + self.azimuth_deg[rows])
        left_out = self.lines[rows[~whole]]
        self.source.warn_left_out(left_out, "station", "without a depth or an angle")
        rows = rows[whole]
        steps_m = np.diff(self.md_m[rows])
        if (steps_m < 0).any() and (steps_m > 0).any():
            raise self.source.error(
                f"The measured depth falls back on line {self.lines[rows[1:][steps_m < 0][0]]}.",
                "Correct that line or, for several wells or sidetracks, add a column of names.",
            )
        rows = rows[np.unique(self.md_m[rows], return_index=True)[1]]
        if len(rows) < 2 or self.md_m[rows[0]] < 0:
            raise self.source.error(
                f"{record.name or 'The well'} needs two stations or more, at depths from zero up.",
                "Check which columns hold the measured depth, inclination and azimuth.",
            )
        return rows

    def _from_angles(self, rows: Ints, stated_m: Floats) -> Trajectory:
        md_m, tilt_deg = self.md_m[rows], self.inclination_deg[rows]
        azimuth_deg = self.azimuth_deg[rows]
        impossible = (tilt_deg < 0) | (tilt_deg >= 180) | (np.abs(azimuth_deg) > 720)
        if impossible.any():
            at = impossible.argmax()
            raise self.source.error(
                f"Line {self.lines[rows[at]]} has an inclination of {tilt_deg[at]:g}° "
                f"and an azimuth of {azimuth_deg[at]:g}°.",
                "Give inclinations in degrees from the downward vertical, and check the columns.",
            )
        tangent = unit_vectors(tilt_deg, azimuth_deg)
        dogleg_deg = np.degrees(np.arccos(np.clip((tangent[1:] * tangent[:-1]).sum(axis=1), -1, 1)))
        sharp = dogleg_deg > np.clip(_SHARPEST_DEG_PER_30_M * np.diff(md_m) / 30, 10, 150)
        if sharp.any():
            line = self.lines[rows[1:][sharp][0]]
            cause = f"The hole turns {dogleg_deg[sharp][0]:.0f}° just above line {line}."
            if dogleg_deg.max() > 150:
                raise self.source.error(cause, "Correct that station, or remove it.")
            self.source.warn(f"{cause} Check that station.")
        path = Trajectory.from_stations(md_m, tilt_deg, azimuth_deg)
        if md_m[0] > 0 and np.isnan(stated_m[0]).any() and tilt_deg[0] > _NEARLY_VERTICAL_DEG:
            self.source.warn(
                f"The survey starts at {md_m[0]:.0f} m, inclined {tilt_deg[0]:.0f}°, with no "
                "tie-in position. The hole above it is taken to be vertical."
            )
        tie_in_m = np.where(np.isnan(stated_m[0]), [0, 0, md_m[0]], stated_m[0])
        path = replace(path, offset_m=path.offset_m + tie_in_m)
        self._compare(path.offset_m[-1], stated_m[-1])
        if md_m[0] > 0:
            path = Trajectory(
                np.r_[0.0, path.md_m],
                np.vstack([np.zeros(3), path.offset_m]),
                np.vstack([[0, 0, 1], path.direction]),
            )
        return path.turned(self.turn_deg)

    def _compare(self, found_m: Floats, stated_m: Floats) -> None:
        """The bottom of the hole by minimum curvature, against the file's own."""
        found, stated = complex(found_m[1], found_m[0]), complex(stated_m[1], stated_m[0])
        mismatches = []
        if abs(found) > _SHORT_M and np.isfinite(stated) and stated:
            turn_deg, ratio = np.degrees(np.angle(stated / found)), abs(stated / found)
            if abs(turn_deg) > _TURNED_DEG:
                mismatches.append(f"eastings and northings are turned {abs(turn_deg):.0f}° from")
            elif np.abs(ratio / np.array([1, FOOT_M, 1 / FOOT_M]) - 1).min() > 0.03:
                mismatches.append(f"eastings and northings reach {ratio:.2f} times as far as")
        if (apart_m := abs(stated_m[2] - found_m[2])) > 2 + 0.005 * abs(found_m[2]):
            mismatches.append(f"vertical depths end {apart_m:.0f} m from")
        for mismatch in mismatches:
            self.source.warn(
                f"The file's own {mismatch} those that its inclinations and azimuths give. The "
                "angles are used: check the survey."
            )

    def _from_points(self, md_m: Floats, stated_m: Floats) -> Trajectory:
        chords_m = np.linalg.norm(np.diff(stated_m, axis=0), axis=1)
        if not abs(chords_m.sum() / np.ptp(md_m) - 1) < 0.1:
            raise self.source.error(
                "Its positions are incomplete, or do not fit its measured depths.",
                "Check their units, or export the survey with inclination and azimuth.",
            )
        return Trajectory.from_points(md_m, stated_m)
