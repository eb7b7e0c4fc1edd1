"""Surveys in memory with the effects of field data, each from a closed form or from ray tracing.

The velocity is constant. Lines are orthogonal, so that sources and receivers recur. There are
reflections above the target, which are not fractured.
"""

from dataclasses import dataclass

import numpy as np

from fracgui.survey.geometry import Geometry, Survey
from fracgui.survey.grid import BinGrid
from fracgui.survey.traces import ArrayTraces, TimeAxis
from fracgui.survey.velocity import UniformVelocity
from fracgui.workflow.core.study import Study
from tests.support.avoa_surveys import ricker

VELOCITY_M_MS, DEPTH_M, BIN_M, LINE_BINS = 3.0, 1500.0, 25.0, 9
#: Height above the target in m, intercept and gradient.
ABOVE = (160.0, 0.08, -0.16), (290.0, -0.07, 0.2), (390.0, 0.06, -0.05), (560.0, -0.09, 0.1)
INTERCEPT, B_ISO, STRIKE_DEG = 0.12, -0.3, 70.0


@dataclass(frozen=True)
class Field:
    side: int = 24
    b_ani: float = 0.0
    noise: float = 0.003
    dip_deg: float = 0.0  # down to the east
    migrated: bool = True
    pull_up: bool = False  # the slope is in time only, and changes no ray
    flat_cover: bool = False  # the reflections above do not follow the target's dip
    ellipse: float = 0.0  # 1/V² is larger by this share towards 020°, and smaller across
    bends: bool = True  # else that moveout leaves the amplitudes alone
    gain_sd: float = 0.0
    static_sd_ms: float = 0.0
    multiple: float = 0.0  # the amplitude of one that crosses the target
    tile_noise: float = 0.0
    unit: str = "ms"
    seed: int = 1


@dataclass(frozen=True)
class Stations:
    xy: np.ndarray  # (2, traces, 2)

    def read(self, traces):
        return self.xy[0, traces], self.xy[1, traces]


def reflected(offset, depth, dip_deg, migrated):
    """sin²θ, and the azimuth in the unfolded bed, by the law of reflection in three dimensions.

    `offset` is (traces, 2) east and north. `depth` is the reflection point's, if `migrated`, and
    otherwise the bed's distance from the midpoint.
    """
    dip = np.radians(dip_deg)
    normal, down_dip = (
        np.array([-np.sin(dip), 0, np.cos(dip)]),
        np.array([np.cos(dip), 0, np.sin(dip)]),
    )
    half, middle = np.c_[offset / 2, 0 * depth], np.zeros((len(depth), 3))
    for _ in range(40 if migrated else 1):
        source, receiver = middle - half, middle + half
        level = depth * normal[2] if migrated else depth
        image = source + 2 * (level - source @ normal)[:, None] * normal
        ray = image - receiver
        point = receiver + ray * ((level - receiver @ normal) / (ray @ normal))[:, None]
        middle[:, :2] -= point[:, :2] / 2
    cosine = ray @ normal / np.linalg.norm(ray, axis=1)
    return 1 - cosine**2, np.arctan2(ray @ down_dip, ray[:, 1]), np.linalg.norm(ray, axis=1)


def under_ellipse(offset, depth, ellipse):
    """For T² = t0² + xᵀWx: sin²θ and azimuth of p = Wx/T, the change in spreading, and in t0."""
    axis = np.array([np.sin(np.radians(20)), np.cos(np.radians(20))])
    w = (np.eye(2) + ellipse * (2 * np.outer(axis, axis) - np.eye(2))) / VELOCITY_M_MS**2
    t0, x2 = 2 * depth / VELOCITY_M_MS, (offset**2).sum(axis=1) / VELOCITY_M_MS**2
    time2 = t0**2 + ((offset @ w) * offset).sum(axis=1)
    p = offset @ w / np.sqrt(time2)[:, None]
    sin2, flat_sin2 = VELOCITY_M_MS**2 * (p**2).sum(axis=1), x2 / (t0**2 + x2)
    spreading = time2 / (t0**2 + x2) * np.sqrt((1 - sin2) / (1 - flat_sin2) / (1 - ellipse**2))
    return sin2, np.arctan2(*p.T), 1 / spreading, np.sqrt(time2 - x2) - t0


def field_study(**changes):
    """Also the true log gain and static of every trace."""
    g = Field(**changes)
    rng, lines = np.random.default_rng(g.seed), range(1, g.side + 1)
    grid = BinGrid(lines, lines, (BIN_M / 2, BIN_M / 2), (0, BIN_M), (BIN_M, 0))
    gap, steps = LINE_BINS * BIN_M, np.stack(np.mgrid[-4:4, -4:4], -1).reshape(-1, 2)
    offset = 2 * (grid.bin_xy[:, None] % gap + gap * steps) * [1, -1]
    bins, tile = np.nonzero(np.hypot(*offset.transpose(2, 0, 1)) < 2150)
    offset, middle = offset[bins, tile], grid.bin_xy[bins]
    stations = np.array([middle - offset / 2, middle + offset / 2])
    cell = np.rint(stations / 12.5).astype(int) % 512
    table = rng.standard_normal((2, 512, 512, 2))
    log_gain, static = sum(table[kind, *cell[kind].T] for kind in (0, 1)).T * [
        [g.gain_sd],
        [g.static_sd_ms],
    ]

    slope = np.tan(np.radians(g.dip_deg)) if g.migrated else np.sin(np.radians(g.dip_deg))
    depth = DEPTH_M + slope * (grid.bin_xy[:, 0] - grid.bin_xy[:, 0].mean())
    per_m = {"ms": 2 / VELOCITY_M_MS, "m": 1.0, "ft": 1 / 0.3048}[g.unit]
    step_m = 4 * VELOCITY_M_MS / 2
    axis = TimeAxis(per_m * 600.0, per_m * step_m, 200, g.unit)
    times_ms = 2 * axis.times_ms / per_m / VELOCITY_M_MS
    kernel = ricker(times_ms[:, None] - times_ms)
    kernel = (kernel / np.linalg.norm(kernel, axis=0)).astype("f4")
    samples = g.noise * rng.standard_normal((len(bins), axis.count), "f4") @ kernel
    if g.tile_noise:
        row, column = grid.rows_columns(bins)
        patch = ((row // 3 * g.side + column // 3) * len(steps) + tile) % 5003
        samples += g.tile_noise * (rng.standard_normal((5003, axis.count), "f4") @ kernel)[patch]

    def add(time_ms, amplitude):
        index = np.rint((time_ms - times_ms[0]) / 4).astype(int)[:, None] + np.arange(-12, 13)
        index = np.clip(index, 0, axis.count - 1)
        wave = ricker(times_ms[index] - (time_ms + static)[:, None])
        samples[np.arange(len(bins))[:, None], index] += (amplitude * np.exp(log_gain))[
            :, None
        ] * wave

    for height, intercept, gradient in ((0.0, INTERCEPT, B_ISO), *ABOVE):
        z, gain, late = depth[bins] - height, 1.0, 0.0
        if flat := g.flat_cover and height > 0:
            z = np.full(len(bins), DEPTH_M - height)
        dip_deg = 0 if g.pull_up or flat else g.dip_deg
        sin2, azimuth, path = reflected(offset, z, dip_deg, g.migrated)
        if not g.migrated:  # NMO with the true velocity leaves the dip's ellipse
            late = (np.sqrt(path**2 - (offset**2).sum(axis=1)) - 2 * z) / VELOCITY_M_MS
        if g.ellipse:
            *bent, late = under_ellipse(offset, z, g.ellipse)
            sin2, azimuth, gain = bent if g.bends else (sin2, azimuth, gain)
        across = np.sin(azimuth - np.radians(STRIKE_DEG)) ** 2 * (height == 0)
        add(2 * z / VELOCITY_M_MS + late, gain * (intercept + sin2 * (gradient + g.b_ani * across)))
    if g.multiple:
        add(2 * depth[bins] / VELOCITY_M_MS - 60 + 4e-5 * (offset**2).sum(axis=1), g.multiple)

    azimuth_deg = np.degrees(np.arctan2(*offset.T)) % 360
    geometry = Geometry(grid, bins, np.hypot(*offset.T).astype("f4"), azimuth_deg.astype("f4"))
    survey = Survey("field", ArrayTraces(samples, axis), geometry, stations=Stations(stations))
    horizons = {"top": per_m * depth, "above": per_m * (depth - ABOVE[-1][0])}
    velocity = UniformVelocity.constant(1000 * VELOCITY_M_MS, 3000)
    return Study(survey, horizons, velocity), log_gain, static
