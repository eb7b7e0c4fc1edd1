"""The sources of evidence, each run exactly as it would be for a map of its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.inversion.anisotropy import SIGMAS_95
from fracgui.inversion.evidence import DRIFT_SD_DEG
from fracgui.inversion.status import Status
from fracgui.workflow.core.fields import setting
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.core.well_interval import wells_in_interval
from fracgui.workflow.methods.common.crack_settings import CrackSettings
from fracgui.workflow.methods.common.method import Method
from fracgui.workflow.methods.common.moveout_events import MoveoutSettings
from fracgui.workflow.methods.common.sharing import run_as
from fracgui.workflow.methods.standalone import STANDALONE
from fracgui.workflow.processing.run import Run

#: In the order of the bits of the `evidence` column.
SOURCES = ("amplitude", "moveout", "scattering", "shear", "wells")
_METHODS: dict[str, Method[Any]] = {
    "amplitude": STANDALONE["avoa"],
    "moveout": STANDALONE["vvaz"],
    "scattering": STANDALONE["notch"],
    "shear": STANDALONE["shear"],
}
# It rests on the same amplitudes, so it is no further source. It can choose their branch.
_LAYER = STANDALONE["layer"]

_ONE_READING_SD_DEG = 10.0  # a judgement of how image-log picks scatter about their set's trend


def _switch(title: str, what: str) -> bool:
    value: bool = setting(True, "Evidence", title, f"Use {what}, where it is at hand.")
    return value


class CombinedSettings(*(m.settings for m in _METHODS.values()), CrackSettings):  # type: ignore[misc]
    """Holds the settings of every source. One left at its default takes the source's own."""

    takes_corrections: ClassVar[bool] = True

    base: str | None = MoveoutSettings.model_fields["base"]  # type: ignore[assignment]
    use_moveout: bool = _switch("Moveout", "the interval's NMO ellipse")
    use_scattering: bool = _switch("Scattering", "the spectral notch")
    use_shear: bool = _switch("Shear waves", "the fast shear polarisation")
    use_layer: bool = _switch("Layer inversion", "a tied log for the crack density and the branch")
    well_radius_m: float = setting(
        250.0, "Evidence", "Well radius",
        "The nearest well's strike counts within this distance, less as it grows. 0 keeps the "
        "wells out, for a blind test.", "m", (0, 10_000), 50, advanced=False,
    )  # fmt: skip

    @property
    def reads_wells(self) -> bool:
        return True


UNUSED_SETTINGS = (
    *(set(STANDALONE["shear"].unused_settings) - set(FitSettings.model_fields)),
    *("above", "above_by_ms", "reservoir_velocity_m_s"),
    *("vs_vp", "shear_scale", "shear_polarity", "sv_gradients"),
)


@dataclass(frozen=True, eq=False)
class SourceStrike:
    """What one source says at a batch of nodes."""

    strike_deg: Floats
    ci95_deg: Floats
    p_value: Floats  # NaN for wells, which do not test the ground between them
    status: Ints
    values: Mapping[str, Floats]


def unused_sources(run: Run[CombinedSettings]) -> dict[str, str]:
    """Why each source that has no part in this run has none."""
    return run.once("unused_sources", lambda: _unused_sources(run))


def _unused_sources(run: Run[CombinedSettings]) -> dict[str, str]:
    study, settings, absent = run.study, run.settings, {}
    for name in ("moveout", "scattering", "shear"):
        if not getattr(settings, f"use_{name}"):
            absent[name] = "switched off"
        elif name != "shear" and settings.base is None:
            absent[name] = "no base horizon is chosen"
        elif name == "shear" and not study.shear.volumes:
            absent[name] = "no shear gathers are loaded"
        else:
            try:
                own = run_as(run, _METHODS[name].settings)
                _METHODS[name].prepare(own)
            except InputError as error:
                absent[name] = error.cause[0].lower() + error.cause[1:].rstrip(".")
                continue
            if reason := _METHODS[name].why_no_evidence(own):
                absent[name] = reason
    if not settings.well_radius_m:
        absent["wells"] = "switched off"
    elif not any(well.strikes_deg for well in wells_in_interval(study, settings)):
        absent["wells"] = "no well has a measured strike"
    return absent


def measure_sources(run: Run[CombinedSettings], nodes: Ints) -> dict[str, SourceStrike]:
    by_source, absent = {}, unused_sources(run)
    for name, method in _METHODS.items():
        if name not in absent:
            outcome = method.kernel(run_as(run, method.settings), nodes)
            v = outcome.values
            by_source[name] = SourceStrike(
                v["strike_deg"], v["strike_ci95_deg"], v["p_value"], outcome.status, v
            )
    if "wells" not in absent:
        by_source["wells"] = _nearest_well(run, nodes)
    return by_source


def layer_run(run: Run[CombinedSettings]) -> tuple[Run[Any] | None, list[str]]:
    """The run of the layer inversion if a log ties, and what there is to say against it."""

    def find() -> tuple[Run[Any] | None, list[str]]:
        settings, logged = run.settings, any(well.log is not None for well in run.study.wells)
        if not (settings.use_layer and logged and settings.base is not None):
            return None, []
        if settings.time_ms is not None:
            return None, ["The layer inversion is not used: the window is not on a horizon."]
        own = run_as(run, _LAYER.settings)
        try:
            ties = _LAYER.prepare(own)
        except InputError as error:
            return None, [f"The layer inversion is not used. {error.cause}"]
        return (own, []) if ties else (None, _LAYER.review(own, {"p_value": np.zeros(0)}))

    return run.once("layer run", find)


def measure_layer(run: Run[CombinedSettings], nodes: Ints) -> Mapping[str, Floats] | None:
    """The layer inversion's columns; None without a log that ties."""
    own = layer_run(run)[0]
    return None if own is None else _LAYER.kernel(own, nodes).values


def _nearest_well(run: Run[CombinedSettings], nodes: Ints) -> SourceStrike:
    wells = [well for well in wells_in_interval(run.study, run.settings) if well.strikes_deg]
    radius_m = run.settings.well_radius_m
    strike_deg, ci95_deg = np.array([well.mean_strike for well in wells]).T
    # A few readings that happen to agree are no better than their number allows.
    least = _ONE_READING_SD_DEG / np.sqrt([len(well.strikes_deg) for well in wells])
    ci95_deg = np.fmax(ci95_deg, SIGMAS_95 * least)
    apart = run.lattice.centre_xy(nodes)[:, None] - [well.target_xy for well in wells]
    distance_m = np.linalg.norm(apart * run.study.geometry.grid.metres_per_unit, axis=-1)
    nearest, distance_m = distance_m.argmin(axis=1), distance_m.min(axis=1)
    drift_deg = SIGMAS_95 * DRIFT_SD_DEG * distance_m / radius_m
    near = np.where(distance_m <= radius_m, 1.0, np.nan)
    return SourceStrike(
        strike_deg=near * strike_deg[nearest],
        ci95_deg=near * np.minimum(np.hypot(ci95_deg[nearest], drift_deg), 90),
        p_value=np.full(len(nodes), np.nan),
        status=np.full(len(nodes), Status.OK),
        values={"distance_m": distance_m},
    )
