"""The angles and azimuths that a batch of nodes has stacks at."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fracgui.arrays import Bools, Complexes, Floats, Ints, ratio
from fracgui.compiled import Doubles2, Flags1, Indices1, inner, kernel, leaf
from fracgui.inversion.axial import doubled, halved
from fracgui.inversion.status import Status

# Eigenvalue ratios of the (1, cos2φ, sin2φ) Gram matrix. An even fan reaches the first at a
# width of about 5° and the second at about 30°.
_SECOND_AZIMUTH = 2e-3
_THIRD_AZIMUTH = 1e-3
_FAN = 0.15  # two lines 20° apart, or a fan 35° wide, stay below this
GAP_SLOTS = 90  # gaps in azimuth are measured to 2°


def trace_terms(angle_deg: Floats, azimuth_deg: Floats) -> Floats:
    """(..., 12) the terms of `Coverage` for single traces, ready to be averaged into stacks."""
    return ray_terms(np.sin(np.radians(angle_deg)) ** 2, doubled(azimuth_deg))


def ray_terms(sin2: Floats, direction: Complexes) -> Floats:
    """As `trace_terms`, from sin²θ and exp(2iφ)."""
    return np.stack(ray_terms_of(sin2, direction.real, direction.imag), axis=-1, dtype=sin2.dtype)


@leaf
def ray_terms_of(sin2: Any, cos_2: Any, sin_2: Any) -> tuple[Any, ...]:
    """The same, one by one: of arrays, or in a kernel of one trace."""
    curvature = sin2 * sin2 / (1 - sin2)
    cos_4, sin_4 = cos_2 * cos_2 - sin_2 * sin_2, 2 * cos_2 * sin_2
    return (
        sin2, sin2 * cos_2, sin2 * sin_2,
        curvature, curvature * cos_2, curvature * sin_2, curvature * cos_4, curvature * sin_4,
        cos_2, sin_2, cos_4, sin_4,
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Coverage:
    """Every array is (nodes, stacks); a node with fewer stacks is padded with zero fold.

    Each term is the mean over the stack's own traces, not its value at the cell's centre: the
    mean of a linear model is the model of the means, so stacking costs no accuracy.
    Stacks run sector by sector, outwards.
    """

    fold: Floats
    sector: Ints
    follows: Bools  # the stack before it is its neighbour in offset
    sin2: Floats  # sin²θ
    sin2_2: Complexes  # sin²θ·exp(2iφ)
    curvature: Floats  # sin²θ·tan²θ
    curvature_2: Complexes  # sin²θ·tan²θ·exp(2iφ)
    curvature_4: Complexes  # sin²θ·tan²θ·exp(4iφ)
    azimuth_2: Complexes  # exp(2iφ)
    azimuth_4: Complexes  # exp(4iφ)

    @classmethod
    def from_terms(cls, terms: Floats, fold: Floats, sector: Ints, follows: Bools) -> "Coverage":
        """From the (nodes, stacks, 12) means of `trace_terms`."""

        def pair(first: int) -> Complexes:
            made = np.empty(fold.shape, complex)
            made.real, made.imag = terms[..., first], terms[..., first + 1]
            return made

        return cls(
            fold=fold.astype(float),
            sector=sector.astype(np.intp),
            follows=follows,
            sin2=terms[..., 0].astype(float),
            sin2_2=pair(1),
            curvature=terms[..., 3].astype(float),
            curvature_2=pair(4),
            curvature_4=pair(6),
            azimuth_2=pair(8),
            azimuth_4=pair(10),
        )

    @classmethod
    def of_points(
        cls, angle_deg: ArrayLike, azimuth_deg: ArrayLike, sectors: int = 6
    ) -> "Coverage":
        """One node whose every stack is a single, independent trace."""
        pairs = np.broadcast_arrays(np.asarray(angle_deg, float), np.asarray(azimuth_deg, float))
        angle, azimuth = (values.reshape(1, -1) for values in pairs)
        return cls.from_terms(
            trace_terms(angle, azimuth),
            np.ones(angle.shape),
            sector_of(azimuth, sectors),
            np.zeros(angle.shape, bool),
        )

    def take(self, nodes: Ints) -> "Coverage":
        """The chosen nodes, which may repeat."""
        return Coverage(*(getattr(self, field.name)[nodes] for field in fields(self)))

    @property
    def live(self) -> Bools:
        """Which stacks hold traces."""
        return self.fold > 0

    @property
    def angle_deg(self) -> Floats:
        """The incidence angle of each stack's mean sin²θ."""
        return np.degrees(np.arcsin(np.sqrt(self.sin2)))

    @property
    def azimuth_deg(self) -> Floats:
        """The axial mean of each stack's azimuths."""
        return halved(self.azimuth_2)

    def at_angles(self, angle_deg: Floats, fold: Floats) -> "Coverage":
        """The same stacks, each moved to another angle. One node may fan out into many."""
        sin2 = np.sin(np.radians(angle_deg)) ** 2
        first = sin2 * ratio(1.0, self.sin2)
        second = first**2 * (1 - self.sin2) / (1 - sin2)
        return Coverage(
            fold=fold,
            sector=np.broadcast_to(self.sector, fold.shape),
            follows=np.broadcast_to(self.follows, fold.shape),
            sin2=sin2,
            sin2_2=self.sin2_2 * first,
            curvature=self.curvature * second,
            curvature_2=self.curvature_2 * second,
            curvature_4=self.curvature_4 * second,
            azimuth_2=np.broadcast_to(self.azimuth_2, fold.shape),
            azimuth_4=np.broadcast_to(self.azimuth_4, fold.shape),
        )

    def azimuth_status(self) -> Ints:
        """(nodes,) `Status.OK` where three distinct azimuths carry weight, else what is lacking.

        Counting occupied sectors would not do: one line along a sector boundary fills two.
        """
        return _azimuth_status(self.live * self.sin2, self.sin2_2.real, self.sin2_2.imag)


@kernel
def _azimuth_status(weight: Doubles2, cos_part: Doubles2, sin_part: Doubles2) -> Ints:
    status = np.empty(len(weight), np.int64)
    for node in range(len(weight)):
        status[node] = azimuth_status(weight[node], cos_part[node], sin_part[node])
    return status


@inner
def azimuth_status(weight: Floats, cos_part: Floats, sin_part: Floats) -> int:
    """`Coverage.azimuth_status` of one node, from the eigenvalues of the Gram matrix of
    (1, cos2φ, sin2φ). Each stack's 2φ is the phase of `cos_part` + i·`sin_part`.
    """
    total = c = s = cc = cs = 0.0
    for row in range(len(weight)):
        size2 = cos_part[row] ** 2 + sin_part[row] ** 2
        scale = 1 / math.sqrt(size2 + (size2 == 0))
        cos, sin, w = cos_part[row] * scale + (size2 == 0), sin_part[row] * scale, weight[row]
        total, c, s, cc, cs = (
            total + w,
            c + w * cos,
            s + w * sin,
            cc + w * cos * cos,
            cs + w * cos * sin,
        )
    if not total > 0:
        return Status.ONE_AZIMUTH.value
    c, s, cc, cs = c / total, s / total, cc / total, cs / total
    # The eigenvalues of a symmetric 3×3 matrix of trace 2, in closed form.
    a, b, d = 1 / 3, cc - 2 / 3, 1 / 3 - cc
    radius = math.sqrt((a * a + b * b + d * d + 2 * (c * c + s * s + cs * cs)) / 6)
    determinant = a * (b * d - cs * cs) - c * (c * d - cs * s) + s * (c * cs - b * s)
    angle = math.acos(min(max(determinant / (2 * radius**3), -1.0), 1.0)) / 3
    first = 2 / 3 + 2 * radius * math.cos(angle)
    third = 2 / 3 + 2 * radius * math.cos(angle + 2 * math.pi / 3)
    second = 2 - first - third
    if third > _THIRD_AZIMUTH * first:
        return Status.OK.value
    if second <= _SECOND_AZIMUTH * first:
        return Status.ONE_AZIMUTH.value
    is_fan = second < _FAN * first and third > 1e-3 * second
    return Status.NARROW_AZIMUTHS.value if is_fan else Status.TWO_AZIMUTHS.value


def sector_of(azimuth_deg: Floats, sectors: int) -> Ints:
    """Sector k is centred on k·180/sectors, so the first looks north."""
    turns = np.floor(azimuth_deg * (sectors / 180) + 0.5).astype(np.intp)
    return np.asarray(turns - turns // sectors * sectors)  # three times as fast as %


@kernel
def largest_gap_deg(
    node: Indices1, rows: Indices1, slot: Indices1, used: Flags1, nodes: int
) -> Floats:
    """(nodes,) the widest range of azimuth without a `used` trace; 180 with no traces.

    `slot[rows]` is each trace's `sector_of` among `GAP_SLOTS`.
    """
    filled, gaps = np.zeros((nodes, GAP_SLOTS), np.bool_), np.empty(nodes)
    for trace in range(len(node)):
        if used[trace] and 0 <= slot[rows[trace]] < GAP_SLOTS:
            filled[node[trace], slot[rows[trace]]] = True
    for at in range(nodes):
        empty = widest = 0
        for place in range(2 * GAP_SLOTS):
            empty = 0 if filled[at, place % GAP_SLOTS] else empty + 1
            widest = max(widest, empty)
        gaps[at] = min(widest + 1, GAP_SLOTS) * (180 / GAP_SLOTS)
    return gaps
