"""The scattering settings, and the spectra of the windows above and below the reservoir."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.dsp import spectra
from fracgui.dsp.spectra import WindowPower
from fracgui.errors import InputError
from fracgui.inversion.coverage import Coverage, ray_terms
from fracgui.inversion.status import Status
from fracgui.survey import editing
from fracgui.survey.conditioning import read_conditioned
from fracgui.survey.editing import Use
from fracgui.survey.rays import Overburden
from fracgui.survey.stacking import Cells, Stacker
from fracgui.workflow.core.fields import setting
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.core.study import MissingInputError, Study
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.selection import Selection, select_bins, select_traces

UNUSED_SETTINGS = (
    "window_ms", "amplitude", "offset_bin_m", "regularise", "low_pass_hz", "align", "max_shift_ms",
)  # fmt: skip

_ANGLE_BANDS = 3
_MUTED_SHARE = 0.25  # of a window, beyond what the node's best trace lacks
SHORTEST_WINDOW_MS = 40.0
_THINNEST_MS = 40.0  # for Dix's formula


def _end(default: float, title: str, origin: str) -> float:
    description = f"Below (+) or above (−) the {origin}. Drag the band on the stacks to set it."
    value: float = setting(default, "Scattering", title, description, "ms", (-5000, 5000), 10)
    return value


class NotchSettings(PickSettings):
    takes_corrections: ClassVar[bool] = False

    max_angle_deg: float = setting(
        30.0, "Stacks", "Max angle", "Traces at larger incidence angles are left out.",
        "°", (1, 70),
    )  # fmt: skip
    sectors: int = setting(
        9, "Stacks", "Sectors", "Azimuth sectors in 180°; the first is centred on north.",
        "sectors", (3, 36),
    )  # fmt: skip
    base: str | None = setting(
        None, "Time window", "Base",
        "The horizon at the base of the fractured interval. The lower window hangs from it.",
        kind="horizon",
    )  # fmt: skip
    upper_from_ms: float = _end(-420.0, "Upper window from", "horizon")
    upper_to_ms: float = _end(-20.0, "Upper window to", "horizon")
    lower_from_ms: float = _end(20.0, "Lower window from", "base")
    lower_to_ms: float = _end(420.0, "Lower window to", "base")
    lag_ms: float = setting(
        100.0, "Scattering", "Longest lag",
        "Autocorrelations are tapered to zero here. Longer resolves narrower notches, with more "
        "noise.", "ms", (10, 500), 10,
    )  # fmt: skip
    reservoir_velocity_m_s: float | None = setting(
        None, "Scattering", "Reservoir velocity", "The P velocity that turns a notch into a "
        "spacing.", "m/s", (300, 10_000), 50, blank="By Dix",
    )  # fmt: skip

    @model_validator(mode="after")
    def _windows_have_length(self) -> Self:
        if min(end - start for start, end in self.windows_ms) < SHORTEST_WINDOW_MS:
            raise ValueError(f"Each window must be at least {SHORTEST_WINDOW_MS:g} ms long")
        return self

    @property
    def reads_wells(self) -> bool:
        return False

    @property
    def windows_ms(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (self.upper_from_ms, self.upper_to_ms), (self.lower_from_ms, self.lower_to_ms)

    @property
    def at_base(self) -> Self:
        """Aimed at the horizon that the lower window hangs from."""
        if self.base is None:
            return self
        return self.model_copy(update={"horizon": self.base, "time_ms": None, "shift_ms": 0.0})

    def lags(self, step_ms: float) -> int:
        return max(round(self.lag_ms / step_ms), 4)


@dataclass(frozen=True, eq=False)
class Windows:
    """Both windows of every sound trace. A *member* is one such trace in one node."""

    selection: Selection
    base_ms: Floats  # (nodes,)
    read: Ints  # the rows of the selection that were read
    traces: list[tuple[Floats, Floats]]  # above and below: those rows, and their autocorrelations
    rows: Ints  # (members,) into `read`
    node: Ints  # (members,)
    recorded: Bools  # (nodes,) at least half of each window


@dataclass(frozen=True, eq=False)
class StackSpectra:
    upper: WindowPower
    lower: WindowPower
    coverage: Coverage
    # Per node
    time_ms: Floats
    base_ms: Floats
    fold: Ints
    status: Ints


def require_windows(study: Study, settings: NotchSettings) -> None:
    name = study.survey.name
    if study.geometry.azimuth_deg is None:
        cause = "Scattering is told from layering by azimuth, and the traces have none."
        raise InputError(name, cause, "Give the bytes of the source and receiver coordinates.")
    study.require_target(settings)
    study.require_target(settings.at_base)
    if study.velocity is None and settings.reservoir_velocity_m_s is None:
        cause = "A notch gives no spacing without a velocity."
        raise MissingInputError(name, cause, "Give the RMS or the reservoir velocity.", "velocity")
    bins = np.arange(study.geometry.grid.size)
    top_ms, base_ms = (study.window_centre_ms(s, bins) for s in (settings, settings.at_base))
    if not (base_ms + settings.lower_from_ms >= top_ms + settings.upper_to_ms).any():
        cause = "The lower window starts before the upper one ends."
        raise InputError(name, cause, "Move the windows apart, or choose a deeper base.")


def read_windows(run: Run[NotchSettings], nodes: Ints) -> Windows:
    study, settings, axis = run.study, run.settings, run.study.axis
    top = select_traces(study, settings, nodes)
    base = select_bins(study, settings.at_base, nodes)
    base_ms, centres_ms = base.time_ms, (top.centre_ms, base.centre_ms[top.bin_row])
    wanted = (top.use == Use.USED) & np.isfinite(centres_ms[1])
    read, (node, rows) = np.flatnonzero(wanted), top.members_among(wanted)

    offset_or_angle = top.offset_or_angle[read]
    sound, recorded, found = np.ones(len(rows), bool), np.ones(len(nodes), bool), []
    for of_nodes, of_rows, (start_ms, end_ms) in zip(
        (top.time_ms, base_ms), centres_ms, settings.windows_ms, strict=True
    ):
        count = round((end_ms - start_ms) / axis.step_ms) + 1
        request = top.request(read, of_rows[read] + start_ms)
        samples, missing, gaps, rms = read_conditioned(
            study.survey.traces, request, count, settings.conditioning, top.overburden
        )
        if gaps.any():
            lacking, least = missing.mean(axis=1)[rows], np.ones(len(nodes))
            np.minimum.at(least, node, lacking)
            sound &= lacking <= least[node] + _MUTED_SHARE
        if settings.edit_traces:
            dead, burst = editing.judge_levels(node, offset_or_angle, rms, len(nodes), rows)
            sound &= ~(dead | burst)
        middle_ms = of_nodes + (start_ms + end_ms) / 2
        recorded &= (middle_ms >= axis.first_ms) & (middle_ms <= axis.last_ms)
        taper, lags = spectra.end_taper(count), settings.lags(axis.step_ms)
        found.append((samples, spectra.autocorrelations(samples, taper, lags)))
    return Windows(top, base_ms, read, found, rows[sound], node[sound], recorded)


def stacked_power(windows: Windows, stacker: Stacker) -> list[WindowPower]:
    return [
        spectra.window_power(stacker.mean(samples), stacker.mean(autocorrelations), stacker.fold)
        for samples, autocorrelations in windows.traces
    ]


def node_windows(run: Run[NotchSettings], node: int) -> Windows:
    """One node's, kept for the pages."""
    key = "windows", _key(run), node
    return run.study.cache.get(key, lambda: read_windows(run, np.array([node])))


def stack_spectra(run: Run[NotchSettings], nodes: Ints) -> StackSpectra:
    """Sectors that share no trace, in three bands of angle: their misfit gives the errors."""
    windows = node_windows(run, int(nodes[0])) if len(nodes) == 1 else read_windows(run, nodes)
    selection, rows, node = windows.selection, windows.rows, windows.node
    sin2, direction = selection.sin2[windows.read], selection.direction[windows.read]
    angle, widest = np.arcsin(np.sqrt(sin2))[rows], np.zeros(len(nodes), sin2.dtype)
    np.maximum.at(widest, node, angle)
    # Fold grows with offset, so equal steps of the square hold about equal numbers of traces.
    band = np.minimum(_ANGLE_BANDS * ratio(angle, widest[node]) ** 2, _ANGLE_BANDS - 1)
    cells = Cells.of(node, selection.sector[windows.read[rows]], band.astype(np.intp), len(nodes))
    stacker = Stacker(cells, np.ones(len(rows), bool), rows, len(windows.read))
    terms = stacker.mean(ray_terms(sin2, direction))
    upper, lower = stacked_power(windows, stacker)
    unpicked = np.isnan(selection.time_ms + windows.base_ms)
    status = np.select(
        [selection.fold == 0, unpicked, windows.base_ms < selection.time_ms, ~windows.recorded],
        [Status.NO_TRACES, Status.NO_HORIZON, Status.NO_INTERVAL, Status.WINDOW_OUTSIDE_RECORD],
        Status.OK,
    )
    coverage = Coverage.from_terms(terms, stacker.fold, cells.sector, cells.follows)
    return StackSpectra(
        upper, lower, coverage, selection.time_ms, windows.base_ms, selection.fold, status
    )


def _key(run: Run[NotchSettings]) -> tuple[object, ...]:
    s = run.settings
    return s.pick_key, s.base, s.windows_ms, s.lag_ms, run.study.excluded.tobytes()


def reservoir_velocity_m_s(run: Run[NotchSettings], nodes: Ints, stacks: StackSpectra) -> Floats:
    """As given, or by Dix's formula from the horizon to the base, or to the lower window."""
    settings, velocity = run.settings, run.study.velocity
    if settings.reservoir_velocity_m_s is not None or velocity is None:
        return np.full(len(nodes), settings.reservoir_velocity_m_s, float)
    top_ms = np.nan_to_num(stacks.time_ms)
    base_ms = top_ms + settings.lower_from_ms if settings.base is None else stacks.base_ms
    base_ms = np.fmax(base_ms, top_ms + _THINNEST_MS)
    overburden = Overburden.under(velocity, run.lattice.centre_bin(nodes))
    top, base = (overburden.rms_m_s(np.arange(len(nodes)), t) ** 2 * t for t in (top_ms, base_ms))
    return np.asarray(np.sqrt(np.where(base > top, base - top, np.nan) / (base_ms - top_ms)))
