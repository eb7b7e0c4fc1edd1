"""The correction terms that apply to a study under some settings, found once and then shared."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from fracgui.arrays import Floats
from fracgui.progress import Progress, no_progress, part_of
from fracgui.survey.dip import Slope
from fracgui.survey.ray_corrections import AZIMUTHAL_TERMS
from fracgui.survey.traces import in_axis_units
from fracgui.threads import in_parallel
from fracgui.workflow.core.settings import CORRECTIONS, Correction, PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.corrections import imprint, regions
from fracgui.workflow.processing.corrections.patches import Datum, window_below_datum
from fracgui.workflow.processing.corrections.regions import NOTHING, SPAN_MS, RegionTerms
from fracgui.workflow.processing.corrections.station_solving import find_station_terms
from fracgui.workflow.processing.corrections.stations import StationTerms

_STATION_STEP_MS = 200.0  # windows at constant times this near each other share station terms
_WINDOW_BEYOND_SPAN_MS = 24.0  # a wiggle reaches far enough beyond its span for so much more
_ON_ANGLE_GATHERS = "not needed on angle gathers"
_AFTER_MIGRATION = "migrated gathers have no stations"
#: The answers of `FieldTerms.why_not` which mean that there is nothing to correct.
NEEDLESS = _ON_ANGLE_GATHERS, _AFTER_MIGRATION


@dataclass(frozen=True)
class Migration:
    """Whether the gathers are taken as migrated, and on what grounds."""

    migrated: bool
    grounds: str
    certain: bool = True


def migration_of(study: Study, settings: PickSettings) -> Migration:
    """The user's word counts first, then the file's. Most azimuthal gathers are migrated."""
    if study.axis.in_depth:
        return Migration(True, "as they are in depth")
    if settings.migration != "auto":
        return Migration(settings.migration == "migrated", "as set")
    if settings.uncorrected:
        return Migration(False, "as they have had no NMO")
    if study.survey.migration != "unknown":
        return Migration(study.survey.migration == "migrated", "as the text header says")
    return Migration(True, "a guess, as the text header does not say", certain=False)


@dataclass(frozen=True, eq=False)
class RegionColumn:
    """One region, span after span."""

    terms: list[RegionTerms]
    #: For each span that has a reflection: its centre, and then the columns of a `RegionalField`.
    moveout: Floats  # (1 + MOVEOUT_COLUMNS, spans), or empty


class FieldTerms:
    """Finds the terms that `settings` call for, or takes them from the study's store.

    A study with `lacking_terms` cannot wait: what is not in the store then counts as no correction.
    """

    def __init__(
        self, study: Study, settings: PickSettings, target: PickSettings | None = None
    ) -> None:
        """A second window of a method, such as a base, takes the station terms of its `target`."""
        self.study, self.settings, self._target = study, settings, target or settings
        self.datum = Datum.of(study, settings)
        self.migration = migration_of(study, settings)
        geometry = study.geometry
        #: Angle gathers hold the true angle already, and have no offsets to correct by.
        self.has_rays = (
            geometry.offset_m is not None
            and geometry.angle_deg is None
            and study.velocity is not None
        )

    @cached_property
    def has_datum(self) -> bool:
        """Whether the window is at a constant time, or on a horizon that is picked somewhere."""
        name, study = self.datum.horizon, self.study
        return name is None or (
            name in study.horizons
            and study.terms.get(
                ("picked", name), lambda _: bool(np.isfinite(study.horizons[name]).any())
            )
        )

    def why_not(self, name: Correction) -> str:
        """Why a correction cannot apply to these gathers; empty if it can."""
        study, geometry = self.study, self.study.geometry
        if not self.settings.corrects(name):
            return "switched off"
        if not self.has_rays:
            return _ON_ANGLE_GATHERS if geometry.angle_deg is not None else "it needs a velocity"
        if not self.has_datum:
            return "there is no horizon or time to hang it from"
        if name != "wiggle" and geometry.azimuth_deg is None:
            return "the traces have no azimuths"
        if name == "dip" and self.datum.horizon is None:
            return "the window is not on a horizon"
        if name == "dip" and geometry.grid.unit == "bin":
            return "the survey has no coordinates"
        if name == "stations" and self.migration.migrated and self.migration.certain:
            return _AFTER_MIGRATION
        if name == "stations" and study.survey.stations is None:
            return "the traces have no source and receiver coordinates"
        return ""

    def slope(self) -> Slope | None:
        """The horizon's, if dip is corrected for."""
        horizon = self.datum.horizon
        return (
            None
            if horizon is None or self.why_not("dip")
            else regions.slope_of(self.study, horizon)
        )

    @cached_property
    def station_key(self) -> tuple[str, Datum, float] | None:
        """What the station terms are stored under; None if they do not apply."""
        if self.why_not("stations"):
            return None
        steps = (self._target.time_ms or 0.0) // _STATION_STEP_MS
        return "stations", Datum.of(self.study, self._target), steps * _STATION_STEP_MS

    def stations(self, progress: Progress = no_progress) -> StationTerms | None:
        """None if they do not apply, or the survey shows no imprint."""
        if (key := self.station_key) is None:
            return None
        return self.study.term(
            key, lambda study, told: find_station_terms(study, *key[1:], told), progress
        )

    @property
    def station_error(self) -> float:
        """`StationTerms.azimuthal_error`, or 0."""
        stations = self.stations()
        return stations.azimuthal_error if stations else 0.0

    @cached_property
    def is_regional(self) -> bool:
        """Whether a correction that applies needs the regions' terms."""
        return not all(self.why_not(name) for name in CORRECTIONS if name != "stations")

    def region(self, region: int, span: int) -> RegionTerms:
        """The terms of one region in one span."""
        settings = self.settings

        def find(study: Study, _: Progress) -> RegionTerms:
            stations = FieldTerms(study, settings, self._target).stations()
            return regions.find_region_terms(
                study, self.datum, settings.max_angle_deg, stations, region, span
            )

        return self.study.term(("region", *self._regions_key, region, span), find) or NOTHING

    @property
    def _regions_key(self) -> tuple[Hashable, ...]:
        return self.datum, self.settings.max_angle_deg, self.station_key

    def chances(self, region: int, span: int) -> tuple[float, float]:
        """That the moveout has bent the rays, and that the slope is dip, by the spans above."""
        own = self.region(region, span)
        bends = own.moveout[AZIMUTHAL_TERMS].any() and not self.why_not("overburden")
        dips = own.dips and not self.why_not("dip")
        asked = range(span - imprint.SPANS_ASKED, span) if bends or dips else ()
        above = [self.region(region, each) for each in asked]
        return (
            imprint.chance_due([each.overburden_imprint for each in above if bends]),
            imprint.chance_due([each.dip_imprint for each in above if dips]),
        )

    def column(self, region: int, spans: range) -> RegionColumn:
        """A region's terms down a run of spans."""
        wanted = self.why_not("overburden"), self.why_not("dip")
        key = "column", self._regions_key, wanted, region, spans
        return self.study.cache.get(key, lambda: self._column(region, spans))

    def _column(self, region: int, spans: range) -> RegionColumn:
        length = in_axis_units(SPAN_MS, self.study.axis)
        terms = [self.region(region, span) for span in spans]
        table = [
            [span * length, *each.moveout, each.farthest_m, *self.chances(region, span)]
            for span, each in zip(spans, terms, strict=True)
            if each.timed
        ]
        return RegionColumn(terms, np.transpose(table))

    def window_spans(self) -> range:
        """The spans that the picking window needs: nearly always one."""
        axis, centre = self.study.axis, window_below_datum(self.settings)
        half = max(self.settings.window_ms / 2 - in_axis_units(_WINDOW_BEYOND_SPAN_MS, axis), 0)
        return self.spans_between(centre - half, centre + half)

    @cached_property
    def record_spans(self) -> range:
        """The spans that cover whole traces, anywhere in the survey."""
        axis, name = self.study.axis, self.datum.horizon
        picks = np.zeros(1) if name is None else self.study.horizon(name)
        # A stray pick far beyond the record must not call for thousands.
        length = axis.last_ms - axis.first_ms
        ends = np.nanmin(picks), np.nanmax(picks)
        highest, lowest = np.clip(ends, min(axis.first_ms - length, 0), axis.last_ms + length)
        return self.spans_between(axis.first_ms - lowest, axis.last_ms - highest)

    def spans_between(self, top: float, bottom: float) -> range:
        """Those that cover from `top` to `bottom` below the datum."""
        length = in_axis_units(SPAN_MS, self.study.axis)
        return range(round(top / length), round(bottom / length) + 1)

    def find_all(self, spans: Iterable[int], progress: Progress = no_progress) -> None:
        """One pass over the survey, after which no node needs anything but its own traces."""
        self.slope()
        self.stations(part_of(progress, 0, 0.5))
        if self.is_regional:
            wanted = list(product(range(regions.region_tiling(self.study).count), spans))
            # The chances need a region's own terms, and those above it where they matter.
            in_parallel(lambda each: self.chances(*each), wanted, part_of(progress, 0.5, 1))
