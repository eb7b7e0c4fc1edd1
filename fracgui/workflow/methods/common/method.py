"""What a method is: one entry from which its form, layers, exports and command all follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.inversion.status import Status
from fracgui.workflow.core.charts import Page
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.processing.run import Run

S = TypeVar("S", bound=PickSettings)


#: sequential: low to high. signed: diverging about zero. strike: cyclic over 180°.
#: error: low is good. probability: logarithmic, small is notable. time: shallow is warm.
Scale = Literal["sequential", "signed", "strike", "error", "probability", "time"]


@dataclass(frozen=True)
class Column:
    """One result per node: a CSV column and a map layer."""

    name: str
    label: str
    unit: str = ""
    scale: Scale = "sequential"
    help: str = ""
    group: str = "Result"
    family: str = ""  # prefix of the strike, intensity and p-value columns drawn over this layer
    words: Callable[[float], str] | None = None  # for a code, which tables then spell out

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


TIME = Column("time_ms", "Window time", "ms", "time", "Centre of the time window.", "Survey")
FOLD = Column("fold", "Fold", "traces", "sequential", "Traces in the super-CMP.", "Survey")
DEPTHS = tuple(
    Column(f"depth_{unit}", "Window depth", unit, "time", "Centre of the window.", "Survey")
    for unit in ("m", "ft")
)
#: The size of each field correction, by column name.
CORRECTION_COLUMNS = {
    column.name: replace(column, group="Field corrections")
    for column in (
        Column("dip_deg", "Dip", "°", "sequential", "The dip that angles were corrected for."),
        Column("dip_azimuth_deg", "Dip azimuth", "°", "sequential", "Down dip, from grid north."),
        Column("overburden_percent", "Overburden anisotropy", "%", "sequential",
               "Fast less slow NMO velocity of the region, that rays were corrected for."),
        Column("overburden_fast_deg", "Overburden fast axis", "°", "strike", "Of its NMO ellipse."),
        Column("station_gain_db", "Station gains", "dB", "sequential", "RMS of the gains removed."),
        Column("station_static_ms", "Station statics", "ms", "sequential", "RMS of those removed."),
        Column("wiggle_amplitude", "Offset wiggle", "data units", "sequential",
               "RMS in the window of the regional wiggle removed."),
        Column("tile_noise_percent", "Tile noise", "%", "sequential",
               "The share of the noise that traces of one offset-vector tile have in common."),
    )
}  # fmt: skip
_Q_VALUE_HELP = "The share of false alarms to expect among nodes at least this significant."


def percent_error(value: Floats, sd: Floats) -> Floats:
    """Capped at 100, beyond which the value is simply unknown."""
    return np.asarray(np.minimum(100 * ratio(sd, np.abs(value), 1.0), 100))


@dataclass(frozen=True, eq=False)
class Outcome:
    """A kernel's answer for a batch of nodes. `detail` is for the method's own QC panel."""

    values: dict[str, Floats]
    status: Ints
    detail: Any = None


@dataclass(frozen=True)
class Verdict:
    headline: str
    remark: str = ""
    tone: Literal["found", "nothing", "refused"] = "refused"


@dataclass(frozen=True, eq=False)
class NodeResult:
    node: int
    values: dict[str, float]
    status: Status
    verdict: Verdict
    branch: str
    detail: Any


@dataclass(frozen=True, eq=False)
class Samples(Generic[S]):
    """A method's fit at every time sample, for sections and volumes."""

    columns: tuple[tuple[Column, Column], ...]  # each attribute with its error
    #: (nodes, samples) by column name. A sample's values do not depend on which are asked for.
    fit: Callable[[Run[S], Ints, slice], dict[str, Floats]]


@dataclass(frozen=True, eq=False)
class Method(Generic[S]):
    key: str  # on the command line, in projects, and for its QC panel
    title: str
    summary: str
    settings: type[S]
    columns: tuple[Column, ...]  # the first is shown first; a run may leave some out
    intensity: str  # the column that sets the length of strike ticks
    kernel: Callable[[Run[S], Ints], Outcome]
    verdict: Callable[[Mapping[str, float], Status], Verdict]
    #: Raises `InputError` for inputs that are lacking. Returns the branch in words.
    prepare: Callable[[Run[S]], str]
    #: Warnings about a finished map, from its columns.
    review: Callable[[Run[S], Mapping[str, Floats]], list[str]]
    #: The QC panel's pages by title. The first is shown first, and goes into reports.
    pages: Mapping[str, Callable[[Run[S], NodeResult], Page]]
    limits: tuple[str, ...] = ()  # what a reader of the result must know
    unused_settings: tuple[str, ...] = ()  # inherited, but left out of the form and the command
    samples: Samples[S] | None = None
    #: The run whose gathers belong on screen, for a method that reads other files.
    gathers: Callable[[Run[S]], Run[Any]] = field(default=lambda run: run)
    #: Why a run's strike cannot count as evidence in `combined`; empty if it can.
    why_no_evidence: Callable[[Run[S]], str] = field(default=lambda run: "")

    #: A map's values on the other branch, for a method that needs no new fit to give them.
    other_branch: Callable[[Mapping[str, Floats]], dict[str, Floats]] | None = None

    def page_or_first(self, title: str) -> str:
        return title if title in self.pages else next(iter(self.pages))

    @cached_property
    def all_columns(self) -> dict[str, Column]:
        """With those that every map has. A p-value brings its false discovery rate."""
        columns = {column.name: column for column in (TIME, *DEPTHS, FOLD)}
        for column in self.columns:
            columns[column.name] = column
            if column.name == f"{column.family}p_value":
                name = f"{column.family}q_value"
                label = column.label.replace("p-value", "false discovery rate")
                label = label[0].upper() + label[1:]
                columns[name] = replace(column, name=name, label=label, help=_Q_VALUE_HELP)
        return columns | (CORRECTION_COLUMNS if self.settings.takes_corrections else {})
