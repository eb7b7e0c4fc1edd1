"""Strike from the NMO velocity along one line, where δ is known (Sil and Srinivasan).

V² = V0²·(1 + 2δ·cos²ψ), with ψ between the line and the symmetry axis. So the *apparent δ*,
(V²/V0² − 1)/2, is δ·sin²u, where u is the angle from the line to the strike. Its sign is lost.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from fracgui.arrays import Floats, Ints, ratio
from fracgui.inversion.anisotropy import t_95
from fracgui.inversion.axial import axial_difference
from fracgui.inversion.crack_density import DECISIVE_CHI2
from fracgui.inversion.status import Status

_ANGLES_DEG = np.linspace(0, 90, 361)
# The chance of refusing a node whose ratio is outside 0 to 1 through noise alone. A judgement.
_REFUSAL_CHANCE = 0.001
_AGREES_CHI2 = 9.0  # three standard deviations


@dataclass(frozen=True, eq=False)
class LineMoveout:
    """The apparent δ measured along a line, or in a sector of azimuths about it.

    Every array is (nodes,). The apparent δ is NaN where the status is not OK.
    """

    azimuth_deg: Floats
    resultant: Floats  # length of the traces' mean exp(2iφ): 1 on a line, less in a sector
    apparent_delta: Floats
    apparent_delta_sd: Floats
    dof: Floats
    status: Ints

    def share(self, from_line_deg: Floats) -> Floats:
        """(nodes, n) the mean over the traces of sin²u, for strikes at these angles."""
        return np.asarray((1 - self.resultant[:, None] * np.cos(2 * np.radians(from_line_deg))) / 2)

    @property
    def p_value(self) -> Floats:
        """The chance of so large a residual where V is V0, by a two-sided t test."""
        size = ratio(np.abs(self.apparent_delta), self.apparent_delta_sd, np.nan)
        return np.asarray(2 * scipy.special.stdtr(self.dof, -size))


@dataclass(frozen=True, eq=False)
class StrikeAngle:
    """u, the angle from the line to the strike (0 to 90°), and the ends of its 95% interval.

    Every array is (nodes,), NaN where the status is not OK.
    """

    cos2_ratio: Floats  # apparent δ over δ, which should lie from 0 to 1
    angle_deg: Floats
    least_deg: Floats
    most_deg: Floats
    status: Ints

    @property
    def ci95_deg(self) -> Floats:
        """The longer side of the interval."""
        return np.maximum(self.angle_deg - self.least_deg, self.most_deg - self.angle_deg)


def angle_from_line(line: LineMoveout, delta: Floats, delta_sd: Floats) -> StrikeAngle:
    """Solve apparent δ = δ·sin²u for u (Sil and Srinivasan). `delta` and its σ are (nodes,).

    The interval is that of Fieller (1954) for a ratio. It holds every u for which

        χ² = (apparent δ − δ·sin²u)² / (σ_apparent² + σ_δ²·sin⁴u)

    is within t² of its least value, and so opens to all angles as δ fades into its error.
    A ratio outside 0 to 1 is taken as the nearer end if the errors allow, and else refused.
    """
    cos2_ratio = ratio(line.apparent_delta, delta, np.nan)
    cosine = np.clip(ratio(1 - 2 * cos2_ratio, line.resultant), -1, 1)
    angle_deg = np.degrees(np.arccos(cosine)) / 2

    share = line.share(np.c_[angle_deg, np.tile(_ANGLES_DEG, (len(delta), 1))])
    miss = line.apparent_delta[:, None] - delta[:, None] * share
    chi2 = ratio(miss**2, line.apparent_delta_sd[:, None] ** 2 + (delta_sd[:, None] * share) ** 2)
    least_chi2 = chi2.min(axis=1)
    allowed = chi2[:, 1:] <= (least_chi2 + t_95(line.dof) ** 2)[:, None]
    step_deg = _ANGLES_DEG[1] / 2
    least_deg = np.where(allowed, _ANGLES_DEG - step_deg, angle_deg[:, None]).min(axis=1)
    most_deg = np.where(allowed, _ANGLES_DEG + step_deg, angle_deg[:, None]).max(axis=1)

    refused = ~(least_chi2 <= scipy.special.stdtrit(line.dof, _REFUSAL_CHANCE) ** 2)
    status = np.select(
        [line.status != Status.OK, refused & (cos2_ratio < 0.5), refused],
        [line.status, Status.RESIDUAL_AGAINST_DELTA, Status.RESIDUAL_BEYOND_DELTA],
        Status.OK,
    )
    angles = angle_deg, np.minimum(least_deg, angle_deg), np.maximum(most_deg, angle_deg)
    angle_deg, least_deg, most_deg = (
        np.where(status == Status.OK, np.clip(each, 0, 90), np.nan) for each in angles
    )
    return StrikeAngle(cos2_ratio, angle_deg, least_deg, most_deg, status)


def _side(clockwise_chi2: Floats, anticlockwise_chi2: Floats) -> Floats:
    """+1 or −1 where one side fits, and clearly better than the other; else 0."""
    advantage = anticlockwise_chi2 - clockwise_chi2
    agrees = np.minimum(clockwise_chi2, anticlockwise_chi2) <= _AGREES_CHI2
    return np.where(agrees & (np.abs(advantage) >= DECISIVE_CHI2), np.sign(advantage), 0.0)


def side_by_strike(
    line: LineMoveout, angle: StrikeAngle, strike_deg: Floats, sd_deg: Floats
) -> Floats:
    """Which side of the line a strike known nearby favours: +1 clockwise, −1, or 0 for neither."""
    variance = sd_deg**2 + (angle.ci95_deg / 2) ** 2
    misses = (axial_difference(line.azimuth_deg + s * angle.angle_deg, strike_deg) for s in (1, -1))
    return _side(*(miss**2 / variance for miss in misses))


def side_by_crossing(
    line: LineMoveout, angle: StrikeAngle, crossing: LineMoveout, delta: Floats, delta_sd: Floats
) -> Floats:
    """Which side of the line a second line at the node favours: +1 clockwise, −1, or 0.

    Each side predicts an apparent δ on the second line, and their χ² are compared. A line at a
    right angle cannot choose, since both sides predict the same.
    """
    turn_deg = (line.azimuth_deg - crossing.azimuth_deg)[:, None]
    angles_deg = np.c_[angle.angle_deg, angle.least_deg, angle.most_deg]
    chi2 = []
    for side in (1, -1):
        share = crossing.share(turn_deg + side * angles_deg)
        variance = crossing.apparent_delta_sd**2 + (delta_sd * share[:, 0]) ** 2
        variance += (delta * np.abs(share[:, 1:] - share[:, :1]).max(axis=1) / 2) ** 2
        chi2.append(ratio((crossing.apparent_delta - delta * share[:, 0]) ** 2, variance, np.nan))
    return _side(*chi2)
