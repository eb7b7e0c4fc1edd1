"""Which of a volume's cubes are written, and over what range."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fracgui.errors import InputError
from fracgui.formats.segy_cubes import Cube
from fracgui.survey.traces import TimeAxis
from fracgui.workflow.core.fields import Settings, setting
from fracgui.workflow.methods.common.method import Method

OTHERS = "stacks"  # stands for all the sector stacks


def cube_titles(method: Method[Any]) -> dict[str, str]:
    """What can be chosen, by name."""
    assert method.samples is not None
    titles = {column.name: column.caption for pair in method.samples.columns for column in pair}
    return titles | {"p_value": "p-value", OTHERS: "Sector stacks"}


class VolumeChoices(Settings):
    from_ms: float | None = setting(
        None, "Volume", "From", "The first time that is written.", "ms", (-10_000, 100_000), 20,
        blank="Start",
    )  # fmt: skip
    to_ms: float | None = setting(
        None, "Volume", "To", "The last time that is written.", "ms", (-10_000, 100_000), 20,
        blank="End",
    )  # fmt: skip
    cubes: str = setting(
        "", "Volume", "Cubes",
        f"Names parted by commas, such as b_ani,strike_deg,p_value, or {OTHERS} for the sectors.",
        blank="All",
    )  # fmt: skip

    def samples_of(self, axis: TimeAxis) -> slice:
        """The samples within the range."""
        low = -np.inf if self.from_ms is None else self.from_ms - 1e-6
        high = np.inf if self.to_ms is None else self.to_ms + 1e-6
        within = np.flatnonzero((axis.times_ms >= low) & (axis.times_ms <= high))
        if len(within) < min(2, axis.count):
            remedy = f"Give a range within {axis.first_ms:g} to {axis.last_ms:g} {axis.unit}."
            raise InputError("From and To", "Fewer than two samples lie between them.", remedy)
        return slice(int(within[0]), int(within[-1]) + 1)

    def among(self, cubes: Sequence[Cube], method: Method[Any]) -> list[Cube]:
        titles = cube_titles(method)
        wanted = {name.strip() for name in self.cubes.split(",")} - {""} or set(titles)
        chosen = [
            cube for cube in cubes if (cube.name if cube.name in titles else OTHERS) in wanted
        ]
        if wanted - set(titles) or not chosen:
            cause = f"{method.title} has no cube called {min(wanted - set(titles) or wanted)}."
            raise InputError("Cubes (--cubes)", cause, f"Choose from {', '.join(titles)}.")
        return chosen
