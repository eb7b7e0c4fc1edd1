"""The shear settings, and the shear-wave volumes as studies of their own."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.inversion.shear_stripping import stripped
from fracgui.inversion.splitting import rotated
from fracgui.survey.geometry import Geometry
from fracgui.survey.held_traces import holding
from fracgui.survey.traces import TimeAxis, TraceSource
from fracgui.workflow.core.fields import setting
from fracgui.workflow.core.inputs import SHEAR, SHEAR_VELOCITY, VELOCITY
from fracgui.workflow.core.settings import FitSettings, PickSettings
from fracgui.workflow.core.study import MissingInputError, Study
from fracgui.workflow.methods.common.contrast_settings import ContrastSettings
from fracgui.workflow.processing.run import Run

MODES, COMPONENTS = ("fast", "slow"), ("xx", "xy", "yx", "yy")
_SOURCES = "shear sources"

#: Those of the P-wave methods still carry over to the page that compares with them.
UNUSED_SETTINGS = (
    *(set(ContrastSettings.model_fields) - set(FitSettings.model_fields) - {"vs_vp"}),
    *("amplitude", "branch", "polarity", "base"),
)


class ShearSettings(ContrastSettings):
    reads_shear: ClassVar[bool] = True
    takes_corrections: ClassVar[bool] = False

    window_ms: float = setting(
        80.0, "Time window", "Length", "Length of the window; about one period suits most events.",
        "ms", (0.1, 1000), 4,
    )  # fmt: skip
    max_angle_deg: float = setting(
        22.0, "Stacks", "Max angle", "Traces at larger incidence angles are left out. SV waves "
        "reach a critical angle near 30°.", "°", (1, 70),
    )  # fmt: skip
    sectors: int = setting(
        12, "Stacks", "Sectors", "Azimuth sectors in 180°; the first is centred on north.",
        "sectors", (3, 36),
    )  # fmt: skip
    shear_horizon: str | None = setting(
        None, "Shear waves", "Shear horizon",
        "The target in the time of the fast shear wave. Needed beside a P-wave survey.",
        kind="horizon", blank="Horizon", advanced=False,
    )  # fmt: skip
    shear_base: str | None = setting(
        None, "Shear waves", "Shear base",
        "The base of the fractured interval in fast shear time, for the interval's splitting.",
        kind="horizon", advanced=False,
    )  # fmt: skip
    strike_deg: float | None = setting(
        None, "Shear waves", "Fast polarisation",
        "The azimuth to which the fast mode was rotated. With four components, leave it to "
        "Alford's method, or give it to rotate the whole survey alike.",
        "°", (0, 360), blank="By Alford",
    )  # fmt: skip
    x_azimuth_deg: float | None = setting(
        None, "Shear waves", "x axis", "The azimuth of the x sources and receivers.",
        "°", (0, 360), blank="Inlines",
    )  # fmt: skip
    y_axis: Literal["clockwise", "anticlockwise"] = setting(
        "clockwise", "Shear waves", "y axis",
        "Which way y is a quarter turn from x, seen from above. The wrong one mirrors strikes.",
    )  # fmt: skip
    max_delay_ms: float = setting(
        60.0, "Shear waves", "Largest delay", "The slow mode is sought this far from the fast.",
        "ms", (1, 400), 8,
    )  # fmt: skip
    layer_stripping: bool = setting(
        True, "Shear waves", "Layer stripping",
        "With four components, find the overburden's splitting at the target and remove it, "
        "where it is significant.",
    )  # fmt: skip
    shear_scale: float = setting(
        1.0, "Shear waves", "Amplitude of R = 1",
        "Shear amplitudes are divided by this to give reflection coefficients. If it is not given, "
        "a well tie gives it.",
        "amplitude", (1e-30, 1e30),
    )  # fmt: skip
    shear_polarity: Literal["normal", "reversed"] = setting(
        "normal", "Shear waves", "Polarity",
        "Normal: an increase in shear impedance is a trough, as in particle motion. The wrong "
        "polarity changes the sign of every contrast.",
    )  # fmt: skip
    sv_gradients: bool = setting(
        False, "Shear waves", "Use SV gradients",
        "Also use the two large gradients, which sharpen Δβ/β and Δρ/ρ and give Δε − Δδ, but "
        "which layering above the target distorts.",
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Sources:
    studies: list[Study]  # of `MODES` or of `COMPONENTS`
    reflections: list[PickSettings]  # the target, and then the base if there is one
    beside_p_waves: bool
    x_azimuth_deg: float
    handedness: float  # 1 if y is clockwise from x

    @property
    def four_components(self) -> bool:
        return len(self.studies) == len(COMPONENTS)

    def angle_deg(self, azimuth_deg: Floats) -> Floats:
        return self.handedness * (azimuth_deg - self.x_azimuth_deg)

    def azimuth_deg(self, angle_deg: Floats) -> Floats:
        return (self.x_azimuth_deg + self.handedness * angle_deg) % 180


def sources_of(run: Run[ShearSettings]) -> Sources:
    """Raises `InputError` for whatever is lacking."""
    return run.once(_SOURCES, lambda: _sources(run.study, run.settings))


def held_run(run: Run[ShearSettings], nodes: Ints) -> Run[ShearSettings]:
    """The run for `nodes` alone. Each volume is read once, for all their rotations and fits."""
    sources, bins = sources_of(run), run.lattice.members(nodes)[0]
    studies = [replace(each, survey=holding(each.survey, bins)) for each in sources.studies]
    held = Run(run.study, run.settings)
    held.once(_SOURCES, lambda: replace(sources, studies=studies))
    return held


def _sources(study: Study, settings: ShearSettings) -> Sources:
    name, given = study.survey.name, study.shear.volumes
    names: tuple[str, ...] = COMPONENTS if set(given) & set(COMPONENTS) else MODES
    if set(given) - set(names):
        cause = "Both rotated modes and unrotated components are loaded."
        raise InputError(name, cause, "Keep fast and slow, or xx, xy, yx and yy.")
    if lacking := next((each for each in names[1:] if each not in given), None):
        cause = f"Shear-wave AVO needs the {lacking} shear gathers."
        remedy = "Give fast and slow gathers, or the four components xx, xy, yx and yy."
        raise MissingInputError(name, cause, remedy, SHEAR + lacking)
    beside = names[0] in given
    if names == MODES and settings.strike_deg is None:
        cause = "The azimuth to which the fast gathers were rotated is not known."
        raise InputError("Fast polarisation (--strike)", cause, "Give it, in degrees.")
    if beside and settings.shear_horizon is None:
        cause = "Shear waves reach the target later than P waves, and need a horizon of their own."
        raise InputError("Shear horizon (--shear-horizon)", cause, "Load one, and choose it.")

    surveys = [given.get(each, study.survey) for each in names]
    velocity = study.shear.velocity or (None if beside else study.velocity)
    studies = []
    for survey in surveys:
        paired = _same_traces(survey.geometry, surveys[0].geometry)
        if survey.traces.axis.step_ms != surveys[0].traces.axis.step_ms:
            cause = f"Its sample interval is not that of {surveys[0].name}."
            raise InputError(survey.name, cause, "Resample one of them.")
        if names == COMPONENTS and not paired:
            cause = f"It does not match {surveys[0].name} trace for trace."
            raise InputError(survey.name, cause, "Export all four components in the same order.")
        if survey.geometry.azimuth_deg is None:
            cause = "Its traces have no azimuths, so the two planes cannot be told apart."
            raise InputError(survey.name, cause, "Give the bytes of the station coordinates.")
        if velocity is None and survey.geometry.angle_deg is None:
            cause = "Incidence angles cannot be found without a shear velocity."
            needs = SHEAR_VELOCITY if beside else VELOCITY
            raise MissingInputError(name, cause, "Give an RMS shear velocity.", needs)
        # Excluded traces are numbered in the main survey.
        excluded = study.excluded if paired and not beside else study.excluded[:0]
        studies.append(Study(survey, study.horizons, velocity, excluded=excluded))

    target = settings.as_pick_settings.changed(align=False)
    if settings.shear_horizon is not None:
        target = target.changed(horizon=settings.shear_horizon, time_ms=None)
    reflections = [target]
    if settings.shear_base is not None:
        reflections.append(target.changed(horizon=settings.shear_base, time_ms=None, shift_ms=0))
    for reflection in reflections:
        studies[0].require_target(reflection)
    x_deg = settings.x_azimuth_deg
    x_deg = study.geometry.grid.line_azimuths_deg[0] if x_deg is None else x_deg
    return Sources(studies, reflections, beside, x_deg, 1 if settings.y_axis == "clockwise" else -1)


def _same_traces(one: Geometry, other: Geometry) -> bool:
    return all(
        np.array_equal(getattr(one, name), getattr(other, name))
        for name in ("bin_of_trace", "offset_m", "azimuth_deg", "angle_deg")
    )


@dataclass(frozen=True, eq=False)
class RotatedTraces:
    """One mode of four components, at one angle."""

    components: list[TraceSource]
    angle_deg: float
    overburden: complex = 0  # the splitting to strip first

    @property
    def axis(self) -> TimeAxis:
        return self.components[0].axis

    def read(self, traces: Ints, first: Ints | int, count: int) -> Floats:
        later = [
            round((self.axis.first_ms - c.axis.first_ms) / c.axis.step_ms) for c in self.components
        ]
        extra = math.ceil(abs(self.overburden))
        parts = [
            c.read(traces, first + n, count + extra)
            for c, n in zip(self.components, later, strict=True)
        ]
        # A trace that is dead in either diagonal component would come out half there.
        whole = np.asarray(parts[0].any(axis=1) & parts[3].any(axis=1))
        if extra:
            # A muted sample must stay zero, which is how it is known to be missing.
            live = (parts[0] != 0)[:, :count]
            parts = [each[:, :count] * live for each in stripped(parts, np.array(self.overburden))]
        return rotated(parts, np.array(self.angle_deg)) * whole[:, None]


def mode_run(
    run: Run[ShearSettings], slow: bool, strike_deg: float, overburden: complex = 0
) -> Run[Any]:
    """The gathers of one mode, rotated if need be, at the shear horizon."""
    sources = sources_of(run)
    study = sources.studies[0 if sources.four_components else slow]
    if sources.four_components:
        angle_deg = float(sources.angle_deg(np.array(strike_deg + 90 * slow)))
        traces = RotatedTraces(
            [each.survey.traces for each in sources.studies], angle_deg, overburden
        )
        study = replace(study, survey=replace(study.survey, traces=traces))
    return Run(study, sources.reflections[0])


def gathers(run: Run[ShearSettings]) -> Run[Any]:
    """The fast mode; or xx, while each node has a rotation of its own."""
    try:
        sources, strike_deg = sources_of(run), run.settings.strike_deg
    except InputError:  # the verdict says what is lacking
        return run
    shown_deg = sources.x_azimuth_deg if strike_deg is None else strike_deg
    return run.once("shear gathers", lambda: mode_run(run, False, shown_deg))


def why_no_evidence(run: Run[ShearSettings]) -> str:
    if not sources_of(run).beside_p_waves:
        return "the main survey is not a P-wave survey"
    return "" if run.settings.strike_deg is None else "its polarisation is given, not measured"
