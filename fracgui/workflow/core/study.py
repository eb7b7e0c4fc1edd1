"""A survey with all that has been loaded beside it: what a method works on."""

import hashlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.progress import Progress, no_progress
from fracgui.survey.geometry import Geometry, Survey
from fracgui.survey.nodes import NodeLattice
from fracgui.survey.rays import Overburden
from fracgui.survey.traces import TimeAxis
from fracgui.survey.velocity import VelocityField
from fracgui.survey.wells import Fault, Well
from fracgui.version import __version__
from fracgui.workflow.core.cache import ByteCache
from fracgui.workflow.core.fields import field_specs
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.term_store import TermStore

T = TypeVar("T")

_PICK_CACHE_BYTES = 300 * 2**20
_FINGERPRINT_TRACES = 64


class MissingInputError(InputError):
    """The method needs an input that has not been given. `needs` is its key in `Inputs`."""

    def __init__(self, source: str, cause: str, remedy: str, needs: str) -> None:
        super().__init__(source, cause, remedy)
        self.args = (source, cause, remedy, needs)
        self.needs = needs


@dataclass(frozen=True, eq=False)
class ShearSurveys:
    """Shear-wave gathers on the main survey's bins, by mode or component, and their velocity."""

    volumes: Mapping[str, Survey] = field(default_factory=dict)
    velocity: VelocityField | None = None


@dataclass(frozen=True, eq=False)
class Study:
    survey: Survey
    horizons: Mapping[str, Floats] = field(default_factory=dict)  # (bins,) ms, NaN if unpicked
    velocity: VelocityField | None = None
    wells: tuple[Well, ...] = ()
    faults: tuple[Fault, ...] = ()
    shear: ShearSurveys = field(default_factory=ShearSurveys)
    excluded: Ints = field(default_factory=lambda: np.zeros(0, np.intp))  # by the user
    #: What has been measured on this study, by a key that holds all it depends on.
    cache: ByteCache = field(default_factory=lambda: ByteCache(_PICK_CACHE_BYTES), repr=False)
    terms: TermStore = field(default_factory=TermStore, repr=False)
    #: On a study that must answer at once, the keys of the terms that it has had to do without.
    lacking_terms: set[Hashable] | None = field(default=None, repr=False)

    @property
    def geometry(self) -> Geometry:
        return self.survey.geometry

    @property
    def axis(self) -> TimeAxis:
        return self.survey.traces.axis

    @property
    def has_angles(self) -> bool:
        return self.velocity is not None or self.geometry.angle_deg is not None

    def term(
        self,
        key: Hashable,
        make: Callable[["Study", Progress], T],
        progress: Progress = no_progress,
    ) -> T | None:
        """A value of `terms`, found now if need be; or None, and noted in `lacking_terms`."""
        if self.lacking_terms is None or key in self.terms:
            return self.terms.get(key, partial(make, self), progress)
        self.lacking_terms.add(key)
        return None

    def without_waiting(self) -> "Study":
        """A copy that shares these terms but finds none. What it measures is cached apart."""
        return replace(self, lacking_terms=set(), cache=ByteCache(_PICK_CACHE_BYTES))

    def waiting(self) -> "Study":
        """A copy that finds the terms it lacks, which undoes `without_waiting`."""
        return replace(self, lacking_terms=None, cache=ByteCache(_PICK_CACHE_BYTES))

    def lattice(self, settings: PickSettings) -> NodeLattice:
        return NodeLattice(
            self.geometry.grid, settings.super_cmp, settings.step or settings.super_cmp
        )

    def horizon(self, name: str) -> Floats:
        """The horizon called `name`, or the first if the name is empty."""
        if name not in self.horizons and (name or not self.horizons):
            cause = f"No horizon is called {name!r}." if name else "There is no time to work at."
            remedy = "Give a horizon file or a constant time."
            raise MissingInputError(self.survey.name, cause, remedy, "horizons")
        return self.horizons[name or next(iter(self.horizons))]

    def window_centre_ms(self, settings: PickSettings, bins: Ints) -> Floats:
        if settings.time_ms is not None:
            return np.full(len(bins), settings.time_ms + settings.shift_ms)
        return self.horizon(settings.horizon)[bins] + settings.shift_ms

    def typical_ms_per_unit(self, settings: PickSettings) -> float:
        """The two-way time that one unit of the vertical axis takes at the target."""
        if not self.axis.in_depth:
            return 1.0
        if self.velocity is None:
            cause = "A frequency means nothing on gathers in depth without a velocity."
            raise MissingInputError(
                self.survey.name, cause, "Give one, or no low-pass.", "velocity"
            )
        bins = np.arange(0, self.geometry.grid.size, self.geometry.grid.size // 100 + 1)
        overburden, rows = Overburden.under(self.velocity, bins), np.arange(len(bins))
        centre = self.window_centre_ms(settings, bins)
        centre = np.where(np.isnan(centre), np.nanmedian([*centre, self.axis.last_ms]), centre)
        time_ms = overburden.two_way_ms(rows, centre, self.axis)
        return float(np.median(overburden.ms_per_unit(rows, time_ms, self.axis)))

    def target_text(self, settings: PickSettings) -> str:
        if settings.time_ms is not None:
            return f"{settings.time_ms + settings.shift_ms:g} {self.axis.unit}"
        name = settings.horizon or next(iter(self.horizons), "")
        return f"{name} {settings.shift_ms:+g} {self.axis.unit}" if settings.shift_ms else name

    def require_target(self, settings: PickSettings) -> None:
        """Refuse settings that could give nothing at any node."""
        if not self.has_angles:
            cause = "Incidence angles cannot be found without a velocity."
            remedy = "Give an RMS velocity, as a file or a number."
            raise MissingInputError(self.survey.name, cause, remedy, "velocity")
        if self.axis.in_depth and (settings.uncorrected or settings.spreading_gain):
            cause = "The gathers are depth-migrated, so NMO and spreading are dealt with already."
            raise InputError(self.survey.name, cause, "Switch Apply NMO and Spreading gain off.")
        wanted = f"depth in {self.axis.unit}" if self.axis.in_depth else "time in milliseconds"
        if settings.time_ms is not None and 0 < settings.time_ms < 2.5 * self.axis.step_ms:
            cause = f"A window at {settings.time_ms:g} {self.axis.unit} lies in the first samples."
            mistake = "kilometres" if self.axis.in_depth else "seconds"
            raise InputError(self.survey.name, cause, f"Give the {wanted}, not {mistake}.")
        bins = self.geometry.grid.size
        # This runs at every click, and a few bins nearly always settle it.
        tried = (np.arange(0, bins, step) for step in (bins // 1000 + 1, 1))
        centres = (self.window_centre_ms(settings, some) for some in tried)
        if not any(((c >= self.axis.first_ms) & (c <= self.axis.last_ms)).any() for c in centres):
            raise InputError(
                self.survey.name,
                f"The window, at {self.target_text(settings)}, lies outside the recorded "
                f"{self.axis.first_ms:g} to {self.axis.last_ms:g} {self.axis.unit}.",
                f"Choose a {wanted} within the record.",
            )

    def require_time(self, because: str) -> None:
        """Refuse gathers in depth, for a method that needs them in time `because` of something."""
        if self.axis.in_depth:
            cause = f"The gathers are in depth, and {because}."
            raise InputError(self.survey.name, cause, "Open the same gathers in time.")

    def has_fingerprint(self, settings: PickSettings, fingerprint: str) -> bool:
        """Some saved maps have the wells in their fingerprint though they do not use them."""
        return fingerprint in (self.fingerprint(settings), self.fingerprint(settings, True))

    def fingerprint(self, settings: PickSettings, with_wells: bool = False) -> str:
        """A digest of the data that `settings` use: of content, so that files may move.

        The release is part of it, since another may give other numbers.
        """
        specs = field_specs(type(settings)).values()
        names = {getattr(settings, spec.name) for spec in specs if spec.kind == "horizon"}
        used = sorted({name or next(iter(self.horizons), "") for name in names})
        alone, with_them, horizons = self.cache.get("digests", self._digests)
        data = with_them if with_wells or settings.reads_wells else alone
        shear = self.cache.get("shear digests", self._shear_digests) * settings.reads_shear
        picks = (horizons.get(name) for name in used)
        faults = [fault.xy for fault in self.faults] if settings.corrects("dip") else []
        return _digest(__version__, data, self.excluded, *picks, *shear, *faults)

    def data_fingerprint(self, horizon: str | None) -> str:
        """As `fingerprint`, of the gathers, the velocities and one horizon."""
        data, _, horizons = self.cache.get("digests", self._digests)
        return _digest(__version__, data, horizons.get(horizon or ""))

    def _shear_digests(self) -> list[str]:
        volumes, velocity = sorted(self.shear.volumes.items()), self.shear.velocity
        return [name + Study(survey, velocity=velocity)._digests()[0] for name, survey in volumes]

    def _digests(self) -> tuple[str, str, dict[str, str]]:
        """Of the gathers and velocities; of those and the wells; and of each horizon."""
        horizons = {name: _digest(np.round(times, 2)) for name, times in self.horizons.items()}
        data = self._sampled_data()
        wells = (
            [(well.x, well.y, well.strikes_deg, well.delta) for well in self.wells],
            *(part for well in self.wells for part in well.placement),
            *(each for well in self.wells for each in _tied_by(well)),
        )
        return _digest(*data, []), _digest(*data, *wells), horizons

    def _sampled_data(self) -> tuple[object, ...]:
        geometry = self.geometry
        count = len(geometry.bin_of_trace)
        some = np.linspace(0, count - 1, _FINGERPRINT_TRACES).astype(np.intp)
        headers = (geometry.offset_m, geometry.azimuth_deg, geometry.angle_deg)
        bins = np.maximum(geometry.bin_of_trace[some], 0)
        return (
            count,
            self.axis,
            geometry.fold,
            np.round(geometry.grid.bin_xy[bins], 1),
            *(np.round(values[some], 1) for values in headers if values is not None),
            self.survey.traces.read(some, 0, self.axis.count),
            None if self.velocity is None else np.round(self.velocity.rms_m_s(bins), 1),
        )


def _tied_by(well: Well) -> list[object]:
    """What a well tie reads; nothing for a well without a log."""
    parts = [] if well.log is None else [well.log, well.checkshots]
    return [values for part in parts if part is not None for values in vars(part).values()]


def _digest(*parts: object) -> str:
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(np.nan_to_num(part.astype("<f8") + 0.0, nan=-1e30).tobytes())
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()[:20]
