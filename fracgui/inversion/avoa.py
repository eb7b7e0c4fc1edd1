"""The linear azimuthal AVO fit (Rüger, 1998; Minsley et al., 2004), for a batch of nodes.

    R = C1 + C2·sin²θ + C3·sin²θ·cos2φ + C4·sin²θ·sin2φ + sin²θ·tan²θ·(C5 + C6·cos4φ + C7·sin4φ)

R is an amplitude in the data's unit, θ the incidence angle and φ the azimuth. C5 to C7 are
nuisance terms: left out, curvature leaks through uneven coverage into C3 and C4.
"""

from dataclasses import dataclass

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.compiled import Doubles2, Doubles3, Flags1, Flags2, Singles2, Singles3, kernel
from fracgui.dsp import least_squares as ls
from fracgui.dsp.small_systems import live_rows, put, taken, taken_design
from fracgui.inversion.avoa_node import TERMS, fit_node
from fracgui.inversion.coverage import Coverage
from fracgui.inversion.error_model import neighbours
from fracgui.inversion.status import Status

INTERCEPT, GRADIENT, AZIMUTHAL = 0, 1, slice(2, 4)
CURVATURE = 4


@dataclass(frozen=True)
class FitOptions:
    """What is added to the textbook fit; see the settings of the same names."""

    fold_weights: bool = True
    curvature: bool = True
    resist_outliers: bool = True
    field_noise: bool = True


TEXTBOOK = FitOptions(False, False, False, False)


@dataclass(frozen=True, eq=False)
class Gradients:
    """What every estimator finds: C1..C4, NaN where the node cannot give one, and their errors."""

    coefficients: Floats  # (nodes, 4)
    covariance: Floats  # (nodes, 4, 4)
    dof: Floats  # (nodes,)
    status: Ints  # (nodes,)


@dataclass(frozen=True, eq=False)
class AvoaFit:
    """The fit of a batch of nodes, with the stacks that it was made to."""

    coverage: Coverage
    amplitude: Floats  # (nodes, stacks)
    linear: ls.LinearFit  # over all seven terms
    prior_weight: Floats  # (nodes, stacks) before outliers were weighted down
    terms: Bools  # (nodes, 7) those that the coverage holds
    covariance: Floats  # (nodes, 7, 7)
    dof: Floats
    status: Ints

    @property
    def gradients(self) -> Gradients:
        """C1 to C4 and their errors."""
        known = self.terms[:, :4].copy()
        # At a single angle the constant holds intercept and gradient together.
        known[:, INTERCEPT] &= known[:, GRADIENT]
        coefficients = np.where(known, self.linear.coefficients[:, :4], np.nan)
        return Gradients(coefficients, self.covariance[:, :4, :4], self.dof, self.status)

    @property
    def stack_amplitude(self) -> Floats:
        """(nodes,) the amplitude of the stack of all the traces used."""
        fold = self.coverage.fold
        return ratio((fold * self.amplitude).sum(axis=1), fold.sum(axis=1), np.nan)

    @property
    def noise_variance(self) -> Floats:
        """(nodes,) the variance at unit weight of independent noise that gives these errors."""
        deciding = np.where(self.terms[:, 2:3], [False, False, True, True], True)
        errors, unit = (
            (np.diagonal(matrix, axis1=1, axis2=2)[:, :4] * deciding).sum(axis=1)
            for matrix in (self.covariance, self.linear.unit_covariance)
        )
        return ratio(np.abs(errors), np.abs(unit))

    @property
    def misfit(self) -> Floats:
        """(nodes,) RMS residual of the stacks as a share of their RMS amplitude."""
        power = (self.prior_weight * self.amplitude**2).sum(axis=1)
        missed = (self.prior_weight * self.linear.residual**2).sum(axis=1)
        return np.where(self.terms[:, INTERCEPT], np.sqrt(ratio(missed, power)), np.nan)

    @property
    def conditioning(self) -> Floats:
        """(nodes,) the worst error of (C3, C4) over that of the same traces, evenly spread."""
        worst = np.linalg.eigvalsh(self.linear.unit_covariance[:, AZIMUTHAL, AZIMUTHAL])[:, 1]
        even = (self.linear.weight * self.coverage.sin2**2).sum(axis=1) / 2
        return np.where(self.status == Status.OK, np.sqrt(np.abs(worst * even)), np.nan)


def design_matrix(coverage: Coverage) -> Floats:
    """(nodes, stacks, 7) the functions of θ and φ that C1 to C7 multiply."""
    c = coverage
    curvature = c.curvature, c.curvature_4.real, c.curvature_4.imag
    return ls.design_of(np.ones(c.sin2.shape), c.sin2, c.sin2_2.real, c.sin2_2.imag, *curvature)


def fit_avoa(
    coverage: Coverage,
    amplitude: Floats,
    options: FitOptions,
    correction_errors: Floats | None = None,
) -> AvoaFit:
    """Fit (nodes, stacks) amplitudes, at every node with the terms that its coverage holds.

    `correction_errors` is (nodes, stacks, 4); see `avoa_node.fit_node`.
    """
    weight = coverage.fold if options.fold_weights else coverage.live.astype(float)
    amplitude, design = np.where(coverage.live, amplitude, 0.0), design_matrix(coverage)
    errors = np.zeros((len(weight), 0, 4)) if correction_errors is None else correction_errors
    coefficients, inverse, covariance, dof, status, terms, used = _fit_nodes(
        design.mT,
        amplitude,
        weight,
        coverage.follows,
        errors.mT,
        options.curvature,
        options.resist_outliers,
        options.field_noise,
    )
    design.mT[~terms] = 0
    linear = ls.LinearFit(
        design, used, coefficients, inverse, amplitude - ls.apply(design, coefficients)
    )
    return AvoaFit(coverage, amplitude, linear, weight, terms, covariance, dof, status)


@kernel
def _fit_nodes(
    designs: Doubles3,
    amplitude: Doubles2,
    weights: Doubles2,
    follows: Flags2,
    errors: Doubles3,
    curvature: bool,
    resist_outliers: bool,
    field_noise: bool,
) -> tuple[Floats, Floats, Floats, Floats, Ints, Bools, Floats]:
    nodes = len(weights)
    coefficients, terms = np.empty((nodes, TERMS)), np.zeros((nodes, TERMS), np.bool_)
    inverses, covariances = np.empty((nodes, TERMS, TERMS)), np.empty((nodes, TERMS, TERMS))
    dof, status, used = np.empty(nodes), np.empty(nodes, np.int64), np.zeros(weights.shape)
    for node in range(nodes):
        rows = live_rows(weights[node])
        found, inverse, covariance, dof[node], status[node], held, weight = fit_node(
            taken_design(designs[node], rows),
            taken(amplitude[node], rows),
            taken(weights[node], rows),
            neighbours(follows[node], rows),
            taken_design(errors[node], rows[: errors.shape[2]]),
            curvature,
            resist_outliers,
            field_noise,
        )
        put(coefficients[node], found)
        put(inverses[node], inverse)
        put(covariances[node], covariance)
        for term in range(TERMS):
            terms[node, term] = held[term]
        for k in range(len(rows)):
            used[node, rows[k]] = weight[k]
    return coefficients, inverses, covariances, dof, status, terms, used


def fit_samples(
    azimuths: Coverage,
    amplitude: Floats,
    fold: Floats,
    sin2: Floats,
    cos_2: Floats,
    sin_2: Floats,
    correction_errors: Floats,
    options: FitOptions,
) -> Gradients:
    """The same fit at every sample of one node's stacks. Samples take the place of nodes.

    `azimuths` gives each stack's spread of azimuth. The other arrays are (stacks, samples): there
    a stack has `sin2`, and is turned until its mean azimuth φ has that cos2φ and sin2φ.
    """
    # As they would be if the mean azimuth were north.
    two = np.abs(azimuths.azimuth_2[0])
    four = azimuths.azimuth_4[0] * np.exp(-2j * np.angle(azimuths.azimuth_2[0]))
    weight = fold if options.fold_weights else fold > 0
    found = _fit_samples(
        np.array([two, four.real, four.imag]),
        azimuths.follows[0],
        amplitude,
        weight,
        sin2.T,
        cos_2.T,
        sin_2.T,
        correction_errors.swapaxes(0, 1),
        options.curvature,
        options.resist_outliers,
        options.field_noise,
    )
    return Gradients(*found)


@kernel
def _fit_samples(
    azimuths: Doubles2,
    follows: Flags1,
    amplitude: Singles2,
    weights: Singles2,
    sin2: Singles2,
    cos_2: Singles2,
    sin_2: Singles2,
    errors: Singles3,
    curvature: bool,
    resist_outliers: bool,
    field_noise: bool,
) -> tuple[Floats, Floats, Floats, Ints]:
    """`amplitude` and `weights` are (stacks, samples), and the rays (samples, stacks)."""
    count = len(sin2)
    coefficients, covariances = np.full((count, 4), np.nan), np.empty((count, 4, 4))
    dof, status = np.empty(count), np.empty(count, np.int64)
    for at in range(count):
        rows = live_rows(weights[:, at])
        design, own_errors = np.empty((TERMS, len(rows))), np.empty((4, len(rows)))
        for k in range(len(rows)):
            stack = np.uintp(rows[k])
            s, turn = np.float64(sin2[at, stack]), complex(cos_2[at, stack], sin_2[at, stack])
            bend, two = s * s / (1 - s), s * azimuths[0, stack]
            four = complex(azimuths[1, stack], azimuths[2, stack]) * turn * turn
            design[0, k], design[1, k] = 1.0, s
            design[2, k], design[3, k] = two * turn.real, two * turn.imag
            design[4, k], design[5, k], design[6, k] = bend, bend * four.real, bend * four.imag
            for kind in range(4):
                own_errors[kind, k] = errors[at, stack, kind]
        found, _, covariance, dof[at], status[at], held, _ = fit_node(
            design,
            taken(amplitude[:, at], rows),
            taken(weights[:, at], rows),
            neighbours(follows, rows),
            own_errors,
            curvature,
            resist_outliers,
            field_noise,
        )
        for term in range(4):
            if held[max(term, GRADIENT)]:  # at one angle the constant is not the intercept
                coefficients[at, term] = found[term]
            for other in range(4):
                covariances[at, term, other] = covariance[term, other]
    return coefficients, covariances, dof, status
