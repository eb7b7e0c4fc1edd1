"""A least-squares search for the notch template and the fracture normal that fit a node best.

A node's spectra are reduced to four azimuthal terms at each frequency: those of cos2φ, sin2φ, cos4φ
and sin4φ. A template is turned to each normal in turn, and only its size is then unknown.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracgui.arrays import Floats, Ints, ratio
from fracgui.compiled import Singles2, Singles3, kernel
from fracgui.dsp import least_squares as ls
from fracgui.inversion.axial import axial_difference

#: Two sets must differ in strike by more than this, the width of a default sector.
OTHER_SET_DEG = 20.0
#: Half a step off, a template's cos2ψ term still matches by 99%.
NORMALS_DEG = np.arange(0.0, 180, 7.5)
_PEAK_CHI2 = 6.0  # the drop that a peak must give: χ² at 5%, for its height and frequency
_TINY = 1e-6  # of χ²: a template outside the band has no size to divide by


def turned_terms() -> Floats:
    """(normals, 2, 4) cos2ψ and cos4ψ about each normal, as sums of the four azimuthal terms."""
    twice, four = np.radians(2 * NORMALS_DEG), np.radians(4 * NORMALS_DEG)
    zero = np.zeros(len(NORMALS_DEG))
    rows = [[np.cos(twice), np.sin(twice), zero, zero], [zero, zero, np.cos(four), np.sin(four)]]
    return np.array(rows).transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Match:
    """The template that fits each node best. Vectors are (nodes, 4, frequencies), whitened."""

    normal: Ints  # into `NORMALS_DEG`
    vectors: list[Floats]  # the notch; and the peak along strike, or zeros
    chi2_drop: Floats  # (nodes, templates) the fall in χ² that each gives at this normal

    def take(self, nodes: Ints) -> "Match":
        """The match at some of the nodes."""
        return Match(
            self.normal[nodes], [each[nodes] for each in self.vectors], self.chi2_drop[nodes]
        )

    def with_nodes(self, nodes: Ints, other: "Match") -> "Match":
        """A copy in which these nodes are the `other` match, which holds them alone."""
        copy = self.take(np.arange(len(self.normal)))
        copy.normal[nodes], copy.chi2_drop[nodes] = other.normal, other.chi2_drop
        for own, theirs in zip(copy.vectors, other.vectors, strict=True):
            own[nodes] = theirs
        return copy


@dataclass(frozen=True, eq=False)
class TemplateSearch:
    """The data and the templates, whitened so that inner products are in units of χ²."""

    data: Floats  # (nodes, 4, frequencies)
    turns: Floats  # (nodes, normals, 2, 4) cos2ψ and cos4ψ on the four azimuthal terms
    notches: Floats  # (nodes, templates, 2, frequencies)
    peaks: Floats  # (nodes, peaks, 2, frequencies)

    def take(self, nodes: Ints) -> "TemplateSearch":
        """The search at some of the nodes."""
        parts = self.data, self.turns, self.notches, self.peaks
        return TemplateSearch(*(each[nodes] for each in parts))

    @cached_property
    def _notch_gram(self) -> Floats:
        return _gram(self.notches)

    def best(self, other: Match | None = None) -> Match:
        """The best notch and peak, fitted together with those of the `other` set."""
        node = np.arange(len(self.data))
        basis = _orthonormal(other.vectors if other else [])
        residual = self.data - _projection(self.data, basis)
        match, size, _ = _products(self.turns, self.notches, self._notch_gram, residual, basis)
        score = (np.maximum(match, 0) ** 2 / np.maximum(size, _TINY)).max(axis=2)
        if other:
            apart = axial_difference(NORMALS_DEG, NORMALS_DEG[other.normal, None])
            score = np.where(np.abs(apart) > OTHER_SET_DEG, score, -1)
        normal = score.argmax(axis=1)

        # Each notch a is fitted together with each peak b, in closed form.
        turn = self.turns[node, normal]
        a, aa, a_on = _products(turn[:, None], self.notches, self._notch_gram, residual, basis)
        b, bb, b_on = _products(turn[:, None], self.peaks, _gram(self.peaks), residual, basis)
        paired = (turn @ turn.mT)[:, None] @ self.peaks
        ab = _flat(paired) @ _flat(self.notches).mT
        for on_a, on_b in zip(a_on, b_on, strict=True):
            ab -= on_b.mT * on_a
        chi2_drop, peaks = _with_best_peak(a[:, 0], aa[:, 0], b[:, 0], bb[:, 0], ab)
        template = chi2_drop.argmax(axis=1)
        peak = peaks[node, template]
        rings = peak >= 0
        vectors = [self.notches[node, template], self.peaks[node, peak] * rings[:, None, None]]
        return Match(normal, [turn.mT @ each for each in vectors], chi2_drop)

    def fitted(self, *components: Match) -> tuple[Floats, Floats]:
        """(nodes, 2 × components) the size of each notch and peak, and (nodes,) the χ² left."""
        columns = _flat(np.stack([v for each in components for v in each.vectors], axis=1)).mT
        data = _flat(self.data)
        fit = ls.fit_linear(columns, data, np.ones(data.shape))
        return fit.coefficients, (fit.residual**2).sum(axis=1)


@kernel
def _with_best_peak(
    a: Singles2, aa: Singles2, b: Singles2, bb: Singles2, ab: Singles3
) -> tuple[Floats, Ints]:
    """(nodes, templates) the fall in χ² from each notch, and the peak that helps it, or −1.

    `a` and `b` are the notches' and the peaks' products with the data, `aa` and `bb` their squared
    sizes, and `ab` (nodes, peaks, templates) their products with each other.
    """
    drop, peaks = np.empty(a.shape, np.float32), np.full(a.shape, -1, np.int32)
    tiny, cost = np.float32(_TINY), np.float32(_PEAK_CHI2)
    for node in range(len(a)):
        for k in range(a.shape[1]):
            drop[node, k] = max(a[node, k], 0) ** 2 / max(aa[node, k], tiny)
        for peak in range(b.shape[1]):
            match, size = b[node, peak], bb[node, peak]
            for k in range(a.shape[1]):
                shared = ab[node, peak, k]
                depth, height = (
                    a[node, k] * size - match * shared,
                    match * aa[node, k] - a[node, k] * shared,
                )
                both = (depth * a[node, k] + height * match) / max(
                    aa[node, k] * size - shared * shared, tiny
                )
                # Both sizes must be positive: a notch is a loss, and a peak a gain.
                if (depth > 0) & (height > 0) & (both - cost > drop[node, k]):
                    drop[node, k], peaks[node, k] = both - cost, peak
    return drop, peaks


def _flat(vectors: Floats) -> Floats:
    return vectors.reshape(*vectors.shape[:-2], vectors.shape[-2] * vectors.shape[-1])


def _projection(vector: Floats, basis: list[Floats]) -> Floats:
    parts = (each * (each * vector).sum(axis=(1, 2), keepdims=True) for each in basis)
    return sum(parts, np.zeros_like(vector))


def _orthonormal(vectors: list[Floats]) -> list[Floats]:
    basis: list[Floats] = []
    for vector in vectors:
        rest = vector - _projection(vector, basis)
        basis.append(ratio(rest, np.linalg.norm(rest, axis=(1, 2), keepdims=True)))
    return basis


def _gram(spectra: Floats) -> Floats:
    """(nodes, templates, 4) the products of each template's two terms."""
    two, four = spectra[:, :, 0], spectra[:, :, 1]
    cross = np.vecdot(two, four)
    return np.stack([np.vecdot(two, two), cross, cross, np.vecdot(four, four)], axis=-1)


def _products(
    turns: Floats, spectra: Floats, gram: Floats, residual: Floats, basis: list[Floats]
) -> tuple[Floats, Floats, list[Floats]]:
    """(nodes, normals, templates) each template's product with the residual, its squared size
    outside the `basis`, and its product with each vector of that.
    """
    products: list[Floats] = [
        _flat(turns @ v[:, None]) @ _flat(spectra).mT for v in (residual, *basis)
    ]
    match, *shared = products
    size = _flat(turns @ turns.mT) @ gram.mT
    return match, size - sum(each**2 for each in shared), shared
