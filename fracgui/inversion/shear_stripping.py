"""Layer stripping of four shear components (Winterstein and Meadows, 1991).

An overburden that splits shear waves along one azimuth hides a reservoir that splits them along
another. Its splitting is one complex number here, delay·exp(2iα), with the two-way delay in
samples and α the angle of the fast polarisation from x towards y.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Complexes, Floats
from fracgui.dsp import least_squares as ls
from fracgui.inversion.anisotropy import SIGMAS_95
from fracgui.inversion.axial import axial_difference, half_width_deg
from fracgui.inversion.splitting import ModeStacks, Polarisation, alford

_TRIAL_ANGLES = 12  # 15° apart, which leaves the search well within Gauss-Newton's range
_ITERATIONS = 4
_STEP = 0.02  # samples, for derivatives
_RESOLUTION = 0.02  # samples. A judgement of what extrapolating to zero offset leaves unknown


@dataclass(frozen=True, eq=False)
class OverburdenSplitting:
    """What the rock above a reflection does to the shear waves that cross it twice."""

    vector: Complexes  # (nodes,) delay·exp(2iα)
    covariance: Floats  # (nodes, 2, 2) of its real and imaginary parts

    @property
    def chi2(self) -> Floats:
        """(nodes,) against no splitting at all, with two degrees of freedom."""
        parts = np.column_stack([self.vector.real, self.vector.imag])
        return np.asarray((parts * ls.apply(ls.invert(self.covariance), parts)).sum(axis=1))

    @property
    def angle_deg(self) -> Floats:
        """(nodes,) of the fast polarisation."""
        return np.asarray(np.degrees(np.angle(self.vector)) / 2)

    def sd(self, turn: complex = 1) -> Floats:
        """(nodes,) the error in samples along the vector, which is the delay's; across for 1j."""
        unit = turn * np.exp(1j * np.angle(self.vector))
        parts = np.column_stack([unit.real, unit.imag])
        return np.asarray(np.sqrt(np.abs((parts * ls.apply(self.covariance, parts)).sum(axis=1))))

    @property
    def ci95_deg(self) -> Floats:
        """(nodes,) half-width of the 95% interval of `angle_deg`; 90 if it has none."""
        return half_width_deg(SIGMAS_95 * self.sd(1j), np.abs(self.vector))


def stripped(components: Sequence[Floats], vector: Complexes) -> list[Floats]:
    """xx, xy, yx and yy as if the overburden did not split shear waves.

    They are rotated to its axes. The slow-slow component is advanced by the delay, and the cross
    components, which are slow one way only, by half of it. Then they are rotated back. `vector`
    broadcasts to the components' shape without its last axis, which is time.
    """
    from scipy import fft

    count = components[0].shape[-1]
    length = fft.next_fast_len(2 * count, real=True)  # so that no advance wraps round
    xx, xy, yx, yy = (fft.rfft(each, length) for each in components)
    angle = np.angle(vector)[..., None] / 2
    cos, sin = np.cos(angle), np.sin(angle)
    # One way, the operator is I + (exp(iω·delay/2) − 1)·s·sᵀ, where s is the slow polarisation.
    advance = np.exp(1j * np.pi * fft.rfftfreq(length) * np.abs(vector)[..., None]) - 1
    a, b, d = 1 + advance * sin**2, -advance * sin * cos, 1 + advance * cos**2
    xx, xy, yx, yy = a * xx + b * yx, a * xy + b * yy, b * xx + d * yx, b * xy + d * yy
    spectra = a * xx + b * xy, b * xx + d * xy, a * yx + b * yy, b * yx + d * yy
    return [fft.irfft(each, length)[..., :count].astype(components[0].dtype) for each in spectra]


def stripped_stacks(event: Sequence[ModeStacks], vector: Complexes) -> list[ModeStacks]:
    """`stripped`, for the four components of one reflection. `vector` is (nodes,)."""
    samples = stripped([each.samples for each in event], vector[:, None])
    return [replace(each, samples=own) for each, own in zip(event, samples, strict=True)]


def overburden_splitting(
    event: Sequence[ModeStacks], half: int, max_delay: int
) -> OverburdenSplitting:
    """The splitting above a reflection, from that reflection's xx, xy, yx and yy.

    At zero offset the data are T·R·T·w(t). T is the overburden's one-way operator, w the wavelet,
    and R the 2×2 reflection matrix, whose axes are those of the rock below. Alford's rotation
    cannot make that diagonal. But once T is stripped, all four components are multiples of one
    waveform, whatever R is. So T is the operator that leaves least energy outside their first
    principal component, within `half` samples of the centre. A grid search up to `max_delay`
    samples starts Gauss-Newton, and the stacks' misfit gives the covariance.
    """
    centre = event[0].samples.shape[-1] // 2
    traces = [each.zero_offset(centre).astype(float)[:, None] for each in event]

    def windows(vector: Complexes) -> Floats:
        """(nodes, trials, 4, samples) for (nodes, trials) or (trials,) vectors."""
        return np.stack(stripped(traces, vector), axis=2)[..., centre - half : centre + half + 1]

    delays = np.linspace(0, max_delay, min(max_delay, 12) + 1)[1:]
    turns = np.exp(2j * np.pi * np.arange(_TRIAL_ANGLES) / _TRIAL_ANGLES)
    trials = np.append(0, np.outer(delays, turns))
    each = windows(trials)
    vector = trials[np.linalg.eigvalsh(each @ each.mT)[..., -1].argmax(axis=1)]

    for _ in range(_ITERATIONS):
        each = windows(vector[:, None] + _STEP * np.array([0, 1, 1j]))
        axes = np.linalg.eigh(each @ each.mT)[1][..., -1:]
        residual = (each - axes @ (axes.mT @ each)).reshape(len(each), 3, -1)
        jacobian = (residual[:, 1:] - residual[:, :1]).mT / _STEP
        fit = ls.fit_linear(jacobian, -residual[:, 0], np.ones(residual[:, 0].shape))
        step = fit.coefficients @ np.array([1, 1j])
        vector = vector + step / np.maximum(np.abs(step) / delays[0], 1)

    # The noise of the zero-offset traces, in the waveform that a change of the vector gives them.
    change = np.linalg.svd(jacobian[..., 0].reshape(len(each), 4, -1), full_matrices=False)[2][:, 0]
    variance = sum(
        ls.fit_linear(c.smooth_terms, ls.apply(c.window(half), change), c.coverage.fold).covariance
        for c in event
    )
    noise = np.abs(np.asarray(variance)[:, :1, :1]) / len(event)
    return OverburdenSplitting(vector, fit.unit_covariance * noise + _RESOLUTION**2 * np.eye(2))


def alford_beneath(
    events: Sequence[Sequence[ModeStacks]], overburden: OverburdenSplitting, half: int
) -> Polarisation:
    """`alford` after stripping, with an interval that includes the overburden's errors.

    Those are found by stripping again with the vector moved by one standard deviation along
    each axis of its error ellipse.
    """

    def found(vector: Complexes) -> Polarisation:
        return alford([stripped_stacks(event, vector) for event in events], half)

    best = found(overburden.vector)
    variances, axes = np.linalg.eigh(overburden.covariance)
    moves = (axes[:, 0] + 1j * axes[:, 1]) * np.sqrt(np.abs(variances))
    turns_deg = [
        axial_difference(2 * found(overburden.vector + move).angle_deg, 2 * best.angle_deg) / 2
        for move in moves.T
    ]
    ci95_deg = np.hypot(best.ci95_deg, SIGMAS_95 * np.hypot(*turns_deg))
    return replace(best, ci95_deg=np.minimum(ci95_deg, 90))
