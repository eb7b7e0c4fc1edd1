"""The settings that methods share, from the super-CMP down to the fit."""

from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, model_validator

from fracgui.dsp.picking import Measure
from fracgui.inversion.avoa import FitOptions
from fracgui.survey.conditioning import Conditioning
from fracgui.survey.traces import TimeAxis, in_axis_units
from fracgui.workflow.core.fields import Block, Settings, setting

BRANCH_WORDS = ("positive", "negative", "wells", "moveout")
LONGEST_WINDOW_MS = 1000

Correction = Literal["dip", "overburden", "stations", "wiggle", "tile_noise"]
CORRECTIONS: tuple[Correction, ...] = get_args(Correction)
#: The settings that switch every field correction off.
NO_CORRECTIONS = {f"correct_{name}": False for name in CORRECTIONS}
CORRECTION_SETTINGS = (*NO_CORRECTIONS, "migration")


def _parse_branch(value: object) -> object:
    if isinstance(value, str) and value.lower() in BRANCH_WORDS:
        return value.lower()
    try:
        return float(str(value)) % 180
    except ValueError:
        raise ValueError(f"it should be {', '.join(BRANCH_WORDS)} or a strike in degrees") from None


Branch = Annotated[
    Literal["positive", "negative", "wells", "moveout"] | float, BeforeValidator(_parse_branch)
]


class PickSettings(Settings):
    """All that decides which samples are read, and the amplitudes picked from them."""

    reads_shear: ClassVar[bool] = False  # so that only such maps go stale with the shear inputs
    takes_corrections: ClassVar[bool] = True  # the field corrections are for P-wave reflections
    #: Then the angle limits are not corrected. They would let in longer offsets at some azimuths
    #: than at others, and moveout that is not hyperbolic would read as an ellipse.
    times_events: ClassVar[bool] = False

    super_cmp: Block = setting(
        (5, 5), "Super-CMP", "Size", "Bins pooled into one gather: inlines × crosslines.",
        "bins", kind="block", advanced=False,
    )  # fmt: skip
    step: Block | None = setting(
        None, "Super-CMP", "Step",
        "Bins from one node to the next. A step below the size makes super-CMPs overlap.",
        "bins", kind="block", blank="Size", advanced=False,
    )  # fmt: skip

    horizon: str = setting(
        "", "Time window", "Horizon", "The horizon that the window hangs from.",
        kind="horizon", blank="First",
    )  # fmt: skip
    time_ms: float | None = setting(
        None, "Time window", "Absolute time",
        "Centre the window on this constant time instead of hanging it from the horizon.",
        "ms", (-10_000, 100_000), 4, advanced=False,
    )  # fmt: skip
    shift_ms: float = setting(
        0.0, "Time window", "Shift", "Centre of the window below (+) or above (−) the horizon.",
        "ms", (-20_000, 20_000), 2, advanced=False,
    )  # fmt: skip
    window_ms: float = setting(
        40.0, "Time window", "Length", "Length of the window; about one period suits most events.",
        "ms", (0.1, LONGEST_WINDOW_MS), 4, advanced=False,
    )  # fmt: skip
    amplitude: Measure = setting(
        "projection", "Time window", "Amplitude",
        "How a stack's amplitude is measured: its projection on the stacked wavelet (least "
        "noisy), its value at the centre of the window, or its peak, trough or RMS.",
    )  # fmt: skip

    min_angle_deg: float = setting(
        0.0, "Stacks", "Min angle", "Traces at smaller incidence angles are left out.",
        "°", (0, 60),
    )  # fmt: skip
    max_angle_deg: float = setting(
        35.0, "Stacks", "Max angle", "Traces at larger incidence angles are left out.",
        "°", (1, 70), advanced=False,
    )  # fmt: skip
    sectors: int = setting(
        6, "Stacks", "Sectors", "Azimuth sectors in 180°; the first is centred on north.",
        "sectors", (3, 36),
    )  # fmt: skip
    offset_bin_m: float = setting(
        100.0, "Stacks", "Offset bin", "Traces of one sector are stacked in bins of this width.",
        "m", (1, 2000), 25,
    )  # fmt: skip
    regularise: bool = setting(
        False, "Stacks", "One trace per cell",
        "Keep one trace per cell of 1 m by one sector, as Minsley et al. do. Fold weights "
        "make this needless.",
    )  # fmt: skip

    uncorrected: bool = setting(
        False, "Conditioning", "Apply NMO",
        "The gathers are not NMO-corrected yet: correct them here, with the velocity given.",
    )  # fmt: skip
    stretch_mute_percent: float = setting(
        50.0, "Conditioning", "Stretch mute", "Mute samples that NMO applied here stretches more.",
        "%", (1, 1000), 5,
    )  # fmt: skip
    spreading_gain: bool = setting(
        False, "Conditioning", "Spreading gain",
        "Make up for geometrical spreading, if processing has not.",
    )  # fmt: skip
    low_pass_hz: float | None = setting(
        None, "Conditioning", "Low-pass", "Zero-phase filter, 6 dB down at this frequency.",
        "Hz", (5, 5000), 5,
    )  # fmt: skip
    edit_traces: bool = setting(
        True, "Conditioning", "Edit traces",
        "Leave out dead and muted traces and noise bursts, instead of stacking them as they are.",
    )  # fmt: skip
    flatten: bool = setting(
        True, "Conditioning", "Flatten on horizon",
        "Take each trace at the horizon time of its own bin, so that dip does not smear stacks.",
    )  # fmt: skip
    align: bool = setting(
        True, "Conditioning", "Align azimuths",
        "Remove residual moveout with one smooth surface in offset and azimuth per gather.",
    )  # fmt: skip
    max_shift_ms: float = setting(
        48.0, "Conditioning", "Largest shift", "Alignment moves no trace further than this.",
        "ms", (1, 1000), 4,
    )  # fmt: skip

    correct_dip: bool = setting(
        True, "Field corrections", "Dip",
        "Take each trace's angle and azimuth at the dipping bed, from the slope of the horizon. "
        "Without it, a flank reads as fractures parallel to the fold.",
    )  # fmt: skip
    migration: Literal["auto", "migrated", "unmigrated"] = setting(
        "auto", "Field corrections", "Gathers are",
        "Migration decides how the horizon's slope becomes dip, and whether traces have stations. "
        "Auto follows the text header, and otherwise takes NMO-corrected gathers as migrated.",
    )  # fmt: skip
    correct_overburden: bool = setting(
        True, "Field corrections", "Overburden",
        "Undo the bending and focusing of rays by anisotropic rock above, as the azimuthal moveout "
        "of the surrounding region shows them.",
    )  # fmt: skip
    correct_stations: bool = setting(
        True, "Field corrections", "Stations",
        "Remove surface-consistent gains and statics of sources and receivers, found in the "
        "reflections above the target.",
    )  # fmt: skip
    correct_wiggle: bool = setting(
        True, "Field corrections", "Offset wiggle",
        "Remove the ripple with offset, from multiples and tuning, that the surrounding region "
        "has at all azimuths.",
    )  # fmt: skip
    correct_tile_noise: bool = setting(
        True, "Field corrections", "Tile noise",
        "Where migration has made neighbouring traces of an offset-vector tile share their noise, "
        "count each tile once.",
    )  # fmt: skip

    @model_validator(mode="after")
    def _angles_in_order(self) -> Self:
        if self.min_angle_deg >= self.max_angle_deg:
            raise ValueError("The min angle must be below the max angle")
        return self

    @property
    def conditioning(self) -> Conditioning:
        stretch = self.stretch_mute_percent / 100
        return Conditioning(self.uncorrected, stretch, self.spreading_gain, self.edit_traces)

    @property
    def reads_wells(self) -> bool:
        """Whether a map may depend on the wells. Only then does it go stale with them."""
        return True

    def corrects(self, name: Correction) -> bool:
        """Whether a field correction is switched on, and serves this method."""
        return self.takes_corrections and bool(getattr(self, f"correct_{name}"))

    @property
    def windows(self) -> list["PickSettings"]:
        """Settings for each reflection that the method picks, so that terms can be found ahead."""
        return [self]

    def at_horizon(self, name: str) -> Self:
        """The same settings, with the window centred on another horizon."""
        return self.changed(horizon=name, time_ms=None, shift_ms=0)

    @property
    def as_pick_settings(self) -> "PickSettings":
        """These settings without a method's own, picking the same amplitudes."""
        return PickSettings.from_values(
            dict(self) | ({} if self.takes_corrections else NO_CORRECTIONS)
        )

    @property
    def pick_key(self) -> tuple[object, ...]:
        """Equal for settings that pick the same amplitudes, whatever they do with them."""
        values = (getattr(self, name) for name in PickSettings.model_fields)
        return self.takes_corrections, self.times_events, *values


class FitSettings(PickSettings):
    """Adds what every P-wave amplitude fit needs."""

    branch: Branch = setting(
        "positive", "90° ambiguity", "Branch",
        "Two strikes 90° apart fit equally well. Choose by the sign of B_ani (positive at the top "
        "of liquid-filled cracks), by the wells, by the moveout down to a base, or as the one "
        "nearer a strike in degrees.", "°", kind="branch", advanced=False,
    )  # fmt: skip
    base: str | None = setting(
        None, "Time window", "Base",
        "The horizon at the base of the fractured interval, for the moveout branch.",
        kind="horizon", advanced=False,
    )  # fmt: skip
    polarity: Literal["normal", "reversed"] = setting(
        "normal", "90° ambiguity", "Polarity",
        "Normal: an increase in impedance is a peak. The wrong polarity turns strikes by 90°.",
    )  # fmt: skip

    fold_weights: bool = setting(
        True, "Fit", "Weight by fold", "Let a stack count by its number of traces.",
    )  # fmt: skip
    curvature: bool = setting(
        True, "Fit", "Curvature terms",
        "Fit sin²θ·tan²θ terms too where the coverage holds them, so that they do not leak "
        "into the strike.",
    )  # fmt: skip
    resist_outliers: bool = setting(
        True, "Fit", "Resist outliers", "Weight down stacks more than 3σ off the fit.",
    )  # fmt: skip
    field_noise: bool = setting(
        True, "Fit", "Field-noise errors",
        "Allow for noise that changes with offset and is shared by neighbouring stacks. "
        "Off gives textbook errors.",
    )  # fmt: skip

    @property
    def windows(self) -> list[PickSettings]:
        base = self.base if self.branch == "moveout" else None
        return super().windows if base is None else [*super().windows, self.at_horizon(base)]

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions(self.fold_weights, self.curvature, self.resist_outliers, self.field_noise)

    @property
    def polarity_sign(self) -> float:
        return 1.0 if self.polarity == "normal" else -1.0


_CLASSIC: dict[str, object] = {
    "super_cmp": (8, 8),
    "regularise": True,
    "sectors": 6,
    "offset_bin_m": 100.0,
    "low_pass_hz": 50.0,
    "amplitude": "value",
    "edit_traces": False,
    "flatten": False,
    "align": False,
    "fold_weights": False,
    "curvature": False,
    "resist_outliers": False,
    "field_noise": False,
    **NO_CORRECTIONS,
}

#: "classic" is the flow of Minsley et al.; "default" undoes it, since None restores a default.
PRESETS: dict[str, dict[str, object]] = {
    "default": dict.fromkeys(_CLASSIC),
    "classic": _CLASSIC,
}


def depth_defaults(axis: TimeAxis) -> dict[str, float]:
    """For gathers in depth, the lengths that take the place of the defaults in ms."""
    names = ("window_ms", "max_shift_ms") if axis.in_depth else ()
    return {name: in_axis_units(PickSettings.model_fields[name].default, axis) for name in names}
