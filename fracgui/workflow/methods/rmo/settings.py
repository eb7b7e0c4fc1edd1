"""The settings of the one-azimuth method: the line, the variogram, and the mirror."""

from typing import Any, ClassVar

from fracgui.inversion.moveout import FourthOrder
from fracgui.inversion.variogram import Choices, Shape
from fracgui.workflow.core.fields import setting
from fracgui.workflow.methods.common.moveout_events import FOURTH_ORDER_HELP, MoveoutSettings

SILL_UNIT = 1e-4  # the variance of a δ that scatters by 0.01
SILL_UNIT_TEXT = "10⁻⁴"


def _fitted(
    title: str,
    description: str,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    step: float = 1,
) -> Any:
    return setting(None, "Variogram of δ", title, description, unit, limits, step, blank="Auto")


_SILL = SILL_UNIT_TEXT, (1e-4, 1e4), 0.1
_RANGE = "m", (1, 1e6), 100


class RmoSettings(MoveoutSettings):
    takes_corrections: ClassVar[bool] = False

    max_angle_deg: float = setting(
        30.0, "Stacks", "Max angle", "Traces at larger incidence angles are left out.",
        "°", (1, 70),
    )  # fmt: skip
    fourth_order: FourthOrder = setting("off", "Fit", "Fourth-order moveout", FOURTH_ORDER_HELP)

    line_azimuth_deg: float | None = setting(
        None, "Line", "Azimuth",
        "Use the traces within one sector about this azimuth. Unset, a 2D line gives its own, and "
        "3D data the inline direction.", "°", (0, 180), 5, blank="Auto", advanced=False,
    )  # fmt: skip
    vertical_velocity_m_s: float | None = setting(
        None, "Line", "Vertical velocity",
        "V0 from logs or check shots: the interval's with a base, else the RMS down to the "
        "horizon. Unset, the velocity of the NMO correction is taken to be vertical.",
        "m/s", (100, 15_000), 50, blank="As for NMO",
    )  # fmt: skip
    tie_radius_m: float = setting(
        500.0, "Line", "Tie radius",
        "A well's strike, or that found where lines cross, chooses between the two mirror "
        "strikes out to this distance.", "m", (0, 100_000), 100,
    )  # fmt: skip

    variogram: Shape | None = _fitted("Shape", "The shape of the variogram's main structure.")
    sill: float | None = _fitted(
        "Sill", "The variance of δ in the main structure, in 10⁻⁴: 1 is a scatter of 0.01.", *_SILL
    )
    range_m: float | None = _fitted(
        "Range", "Where the main structure reaches 95% of its sill, along the major axis.", *_RANGE
    )
    nugget: float | None = _fitted(
        "Nugget", "The variance of δ between wells side by side, in 10⁻⁴.", *_SILL
    )
    major_axis_deg: float | None = _fitted(
        "Major axis", "The azimuth in which δ changes most slowly.", "°", (0, 180), 5
    )
    range_ratio: float | None = _fitted(
        "Range ratio", "The range across the major axis over that along it; 1 is isotropic.",
        "ratio", (0.05, 1), 0.05,
    )  # fmt: skip
    nested: Shape | None = setting(
        None, "Variogram of δ", "Nested shape", "Add a second structure of this shape."
    )
    nested_sill: float | None = _fitted(
        "Nested sill", "The sill of the second structure, in 10⁻⁴.", *_SILL
    )
    nested_range_m: float | None = _fitted(
        "Nested range", "The range of the second structure.", *_RANGE
    )

    @property
    def reads_wells(self) -> bool:
        return True

    @property
    def variogram_choices(self) -> Choices:
        sill, nugget, nested_sill = (
            None if value is None else value * SILL_UNIT
            for value in (self.sill, self.nugget, self.nested_sill)
        )
        return Choices(
            shape=self.variogram,
            sill=sill,
            range_m=self.range_m,
            nugget=nugget,
            azimuth_deg=self.major_axis_deg,
            ratio=self.range_ratio,
            nested_shape=self.nested,
            nested_sill=nested_sill,
            nested_range_m=self.nested_range_m,
        )
