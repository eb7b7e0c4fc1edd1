"""How a dipping bed and an anisotropic overburden change the ray that flat layers would give.

Times are two-way in ms, offsets in m, and velocities in m/ms. An azimuth φ is carried as
exp(2iφ), which is the same for a ray and its reverse.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from fracgui.arrays import Complexes, Floats, Ints, ratio
from fracgui.compiled import Doubles2, Indices1, SingleComplexes1, Singles1, kernel, leaf
from fracgui.inversion.moveout import offset_terms_of
from fracgui.survey.rays import Overburden, flat_sin2

#: Q(x, φ) is what T² has beyond the NMO hyperbola. Its terms are x², x⁴, then x²·cos2φ, x²·sin2φ,
#: x⁴·cos2φ, x⁴·sin2φ, x⁴·cos4φ and x⁴·sin4φ.
MOVEOUT_TERMS = 8
AZIMUTHAL_TERMS = slice(2, 8)

_STEEPEST_SIN2 = 0.9  # about 72°, beyond any usable angle: such a ray is left as it is
_STEEPEST_DIP_SIN2 = 0.75  # a horizon steeper than 60° is taken as 60°
_MOST_FOCUSING = 4.0  # of the Hessian's determinant; more is a polynomial run wild, not rock


@dataclass(frozen=True, eq=False)
class Rays:
    """Corrected rays. Every array has one entry for each."""

    sin2: Floats  # sin²θ at the bed
    cos_2: Floats  # cos2φ of the plane of incidence, with the bed unfolded
    sin_2: Floats
    gain: Floats  # undoes the overburden's azimuthal spreading
    sin2_by_dip: Floats  # what the dip has added to sin²θ
    sin2_by_overburden: Floats


_FIELDS = len(fields(Rays))


def moveout_terms(offset_m: Floats, direction: Complexes) -> Floats:
    """(..., 8) the terms of Q."""
    x2, x2_cos, x2_sin, x4, *quartic = offset_terms_of(
        np.asarray(offset_m, float), np.float64(direction.real), np.float64(direction.imag)
    )
    return np.stack([x2, x4, x2_cos, x2_sin, *quartic], axis=-1)


def dip_of(slope: Complexes, migrated: bool) -> Complexes:
    """sin²d·exp(2iφ_d) from a `slope`, north + i·east, in metres per metre.

    In time, the slope is V_int·∇t/2. Its size is tan d on migrated gathers, and else sin d.
    """
    size = np.abs(slope) ** 2
    sin2 = np.minimum(size / (1 + size) if migrated else size, _STEEPEST_DIP_SIN2)
    return np.asarray(slope**2 * ratio(sin2, size))


def dip_ellipse(dip: Complexes, rms_m_s: Floats) -> Floats:
    """(..., 3) the x², x²·cos2φ and x²·sin2φ terms that dip adds to T² on unmigrated gathers.

    1/V²(φ) = (1 − sin²d·cos²(φ − φ_d)) / V² (Levin, 1971). `dip` is sin²d·exp(2iφ_d).
    """
    change = -dip / (2 * (rms_m_s / 1000) ** 2)
    return np.stack([-np.abs(change), change.real, change.imag], axis=-1)


def place_table(overburden: Overburden, rows: Ints, time_ms: Floats, dip: Complexes) -> Floats:
    """(places, 8) what `corrected_rays` needs to know of some reflection points.

    Each has a row of `overburden`, a time, and a `dip`, given as sin²d·exp(2iφ_d).
    """
    speeds = (
        overburden.rms_m_s(rows, time_ms),
        overburden.interval_m_s(rows, time_ms),
        overburden.rms_m_s(rows, np.zeros(len(time_ms))),
    )
    return np.column_stack(
        [time_ms, *overburden.bending(rows, time_ms), *np.divide(speeds, 1000), dip.real, dip.imag]
    )


def corrected_rays(
    offset_m: Floats, direction: Complexes, place: Ints | None, table: Floats, moveout: Floats,
    migrated: bool,
) -> Rays:  # fmt: skip
    """The angle, azimuth and spreading of rays that have an offset, a `direction` and a `place`.

    A place has a row of a `place_table`, and of `moveout`: the six azimuthal terms of Q. Without a
    `place`, all the rays go to the first, then all to the next, and so on.

    Overburden (Xu and Tsvankin, 2006): with T² = T₀² + Q, the horizontal slowness is p = ∇T, so
    sinθ = V_int·|p| and the azimuth is that of p. Amplitude goes as √det(∇∇T) / cosθ_surface.

    Dip: with q = tanθ under flat layers and φ counted from the dip's azimuth, the plane of
    incidence lies at tanψ = tanφ / cos d within the bed. On unmigrated gathers
    tanθ = q·√(1 − sin²d·cos²φ) (Levin, 1971). On migrated gathers tanθ is the positive root t of
    q·sin²d·cos²ψ·t² + √(cos²ψ + sin²ψ·cos²d)·t − q·cos²d = 0, which is exact for straight rays.
    """
    places, edges = runs_of(place, len(offset_m), len(table))
    first, count = edges[:-1] * (place is not None), np.diff(edges)
    found = _correct(offset_m, direction, first, count, table[places], moveout[places], migrated)
    return Rays(*found)


def runs_of(place: Ints | None, rays: int, places: int) -> tuple[Ints, Ints]:
    """The place of each run of `corrected_rays`; and where each begins, and the last ends."""
    if place is None:
        return np.arange(places), rays * np.arange(places + 1)
    first = np.flatnonzero(np.append(rays > 0, place[1:] != place[:-1]))
    return place[first], np.append(first, rays)


@kernel
def _correct(
    offset_m: Singles1, direction: SingleComplexes1, first: Indices1, count: Indices1,
    table: Doubles2, moveout: Doubles2, migrated: bool,
) -> Floats:  # fmt: skip
    """(fields of `Rays`, rays). Each place has `count` rays, from its `first`."""
    total = 0
    for each in count:
        total += each
    found = np.empty((_FIELDS, total), np.float32)
    _correct_each(offset_m, direction, first, count, table, moveout, migrated, found)
    return found


@leaf
def _correct_each(
    offset_m: Floats, direction: Complexes, first: Ints, count: Ints, table: Floats,
    moveout: Floats, migrated: bool, found: Floats,
) -> None:  # fmt: skip
    """Short loops without branches, on values held in tuples, correct several rays at once."""
    done = 0
    for at, place in enumerate(table):
        x, along, own = offset_m[first[at] :], direction[first[at] :], slice(done, done + count[at])
        sin2, cos_2, sin_2 = found[0][own], found[1][own], found[2][own]
        gain, by_dip, by_overburden = found[3][own], found[4][own], found[5][own]
        scale, spread, dip, done = place[1], place[2], complex(place[6], place[7]), own.stop
        for ray in range(len(sin2)):
            sin2[ray] = flat_sin2(np.float64(x[ray]), scale, spread)
        for ray in range(len(sin2)):
            cos_2[ray], sin_2[ray] = along[ray].real, along[ray].imag
        for ray in range(len(sin2)):
            gain[ray], by_dip[ray], by_overburden[ray] = 1, 0, 0
        layers, terms = (place[0], place[2], place[3], place[4], place[5]), moveout[at]
        q = terms[0], terms[1], terms[2], terms[3], terms[4], terms[5]
        for ray in range(len(sin2) if q[0] != 0 else 0):
            flat, before = np.float64(sin2[ray]), complex(np.float64(cos_2[ray]), sin_2[ray])
            bent, after, gain[ray] = _through_overburden(
                np.float64(x[ray]), flat, before, layers, q
            )
            sin2[ray], by_overburden[ray] = bent, bent - flat
            cos_2[ray], sin_2[ray] = after.real, after.imag
        for ray in range(len(sin2) if dip != 0 else 0):
            level, before = np.float64(sin2[ray]), complex(np.float64(cos_2[ray]), sin_2[ray])
            tilted, after = _at_dipping_bed(level, before, dip, migrated)
            sin2[ray], by_dip[ray] = tilted, tilted - level
            cos_2[ray], sin_2[ray] = after.real, after.imag


@leaf
def _through_overburden(
    x: float, flat: float, direction: complex, layers: tuple[float, ...], q: tuple[float, ...]
) -> tuple[float, complex, float]:
    """sin²θ, exp(2iφ) and the gain. Derivatives are radial (r) and tangential (t)."""
    time, spread, rms, interval, surface = layers
    # A term a·cos mφ + b·sin mφ is the real part of these, and its φ-derivative −m × the imaginary.
    second, fourth = complex(q[0], -q[1]) * direction, x * x * complex(q[2], -q[3]) * direction
    fourfold = x * x * complex(q[4], -q[5]) * direction * direction
    square = time * time + (x / rms) ** 2
    changed = square + x * x * (second.real + fourth.real + fourfold.real)
    before, after = math.sqrt(square), math.sqrt(changed)
    p = math.sqrt(flat) / interval
    flat_tt = p / x
    flat_rr = flat_tt / (1 + spread * x * x)

    p_r = (before * p + x * (second.real + 2 * fourth.real + 2 * fourfold.real)) / after
    p_t = -x * (second.imag + fourth.imag + 2 * fourfold.imag) / after
    rr = before * flat_rr + p * p + second.real + 6 * fourth.real + 6 * fourfold.real - p_r * p_r
    tt = before * flat_tt - second.real - 6 * fourfold.real - p_t * p_t
    rt = -(second.imag + 3 * fourth.imag + 6 * fourfold.imag) - p_r * p_t
    focusing = (rr * tt - rt * rt) / (changed * flat_rr * flat_tt)
    focusing = min(max(focusing, 1 / _MOST_FOCUSING), _MOST_FOCUSING)

    slowness2 = p_r * p_r + p_t * p_t
    emergence = max(1 - slowness2 * surface**2, 0.1) / max(1 - (p * surface) ** 2, 0.1)
    turn = complex(p_r * p_r - p_t * p_t, 2 * p_r * p_t) * (1 / max(slowness2, 1e-30))
    sin2 = min(slowness2 * interval * interval, _STEEPEST_SIN2)
    bent = sin2, direction * turn, math.sqrt(emergence / focusing)
    usable = (flat > 0) & (flat < _STEEPEST_SIN2) & (changed > square / 2)
    return bent if usable else (flat, direction, 1.0)


@leaf
def _at_dipping_bed(
    sin2: float, direction: complex, dip: complex, migrated: bool
) -> tuple[float, complex]:
    """sin²θ, and exp(2iφ) with the bed unfolded about its strike."""
    dip_sin2 = math.sqrt(dip.real**2 + dip.imag**2)
    dip_cos2, down_dip = 1 - dip_sin2, dip * (1 / dip_sin2)
    relative = direction * down_dip.conjugate()
    along, across = (1 + relative.real) / 2, (1 - relative.real) / 2
    shortening = along * dip_cos2 + across
    in_bed = complex(along * dip_cos2 - across, relative.imag * math.sqrt(dip_cos2))
    tan2 = sin2 / (1 - sin2) * shortening
    if migrated:
        root = 1 + math.sqrt(1 + 4 * sin2 / (1 - sin2) * dip_sin2 * along * dip_cos2)
        tan2 *= 4 * dip_cos2 / root**2
    tilted = tan2 / (1 + tan2), in_bed * down_dip * (1 / shortening)
    return tilted if sin2 < _STEEPEST_SIN2 else (sin2, direction)
