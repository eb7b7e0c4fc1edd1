"""A method's settings applied to a study, with what has been measured under them."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, Final, Generic, TypeVar

from fracgui.arrays import Ints
from fracgui.survey.nodes import NodeLattice
from fracgui.workflow.core.cache import ByteCache
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import Study
from fracgui.workflow.processing.measure import Measurement, Picks, measure

S_co = TypeVar("S_co", bound=PickSettings, covariant=True)
T = TypeVar("T")
_VISITED_BYTES = 16 * 2**20


class Run(Generic[S_co]):
    """A method's settings applied to a study. Kernels get their data through it."""

    def __init__(self, study: Study, settings: S_co) -> None:
        self.study: Final = study
        self.settings: Final = settings
        self._memo: dict[Hashable, Any] = {}
        self._latest: dict[str, tuple[Hashable, Any]] = {}
        self._windows: dict[Hashable, PickSettings] = {}
        self._visited = ByteCache(_VISITED_BYTES)

    def __getstate__(self) -> dict[str, Any]:
        """A copy in another process keeps what all nodes share, and not the latest large values."""
        return self.__dict__ | {"_latest": {}}

    @cached_property
    def lattice(self) -> NodeLattice:
        """The super-CMPs."""
        return self.study.lattice(self.settings)

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """A value that all nodes of the run share."""
        if key not in self._memo:
            self._memo[key] = make()
        value: T = self._memo[key]
        return value

    def latest(self, name: str, key: Hashable, make: Callable[[], T]) -> T:
        """A value too large to keep more than one of: it is made again when `key` changes."""
        held = self._latest.get(name)
        if held is None or held[0] != key:
            held = self._latest[name] = key, make()
        value: T = held[1]
        return value

    def measurement(self, nodes: Ints, settings: PickSettings | None = None) -> Measurement:
        """A single node's measurement in full. The latest few are kept."""
        chosen = settings or self.settings
        self._windows[chosen.pick_key] = chosen
        key = chosen.pick_key, nodes.tobytes()
        return self._visited.get(key, lambda: measure(self.study, chosen, nodes, self.settings))

    def windows_measured(self) -> Iterator[tuple["Run[Any]", list[PickSettings]]]:
        """Those of `measurement` so far, in this run and in each run that it has made."""
        yield self, list(self._windows.values())
        for value in list(self._memo.values()):
            if isinstance(value, Run):
                yield from value.windows_measured()

    def from_measurement(
        self, name: str, nodes: Ints, settings: PickSettings, reduce: Callable[[Measurement], T]
    ) -> T:
        """Something small made of a measurement. Those of tiles are kept with the study by `name`,
        so that a change of fit settings reads nothing.
        """
        if len(nodes) == 1:
            return reduce(self.measurement(nodes, settings))
        study, target = self.study, (self.settings.horizon, self.settings.time_ms)
        key = name, settings.pick_key, target, nodes.tobytes(), study.excluded.tobytes()
        return study.cache.get(key, lambda: reduce(measure(study, settings, nodes, self.settings)))

    def picks(self, nodes: Ints, settings: PickSettings | None = None) -> Picks:
        """The amplitudes of `nodes`, in the run's own window or in that of `settings`."""
        return self.from_measurement(
            "picks", nodes, settings or self.settings, lambda found: found.picks
        )
