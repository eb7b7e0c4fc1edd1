"""Whether the coverage can give a strike, and the super-CMP and angles that would serve."""

import numpy as np

from fracgui.arrays import ratio
from fracgui.inversion.anisotropy import solve_branch
from fracgui.inversion.status import Status
from fracgui.workflow.core.settings import NO_CORRECTIONS
from fracgui.workflow.methods.common.branch import node_status
from fracgui.workflow.processing.measure import measure
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.selection import MAX_TRACES
from fracgui.workflow.qc.data_check.finding import Finding
from fracgui.workflow.qc.data_check.sample import Sample

_WIDE_GAP_DEG = 45.0
_SIDES = 1, 3, 5, 7, 9, 11, 15
# A crack density of 0.03 gives a B_ani of about 0.03, and a usual reflection coefficient is 0.1.
_WANTED_SHARE = 0.3
_WIDEST_DEG, _NARROWEST_DEG = 40.0, 20.0  # the equation fails beyond, and B_ani is lost below


def coverage(sample: Sample) -> Finding:
    picks = sample.measurement.picks
    status = node_status(sample.run, picks, sample.fit.status)
    failed = status[status != Status.OK]
    if len(failed) > len(status) / 2:
        text = f"{len(failed)} of {len(status)} super-CMPs give no strike, most because "
        return Finding(
            "serious",
            f"{text}{Status(int(np.bincount(failed).argmax())).reason}.",
            "Enlarge the super-CMP, or widen the angles.",
        )
    fine = status == Status.OK
    gap_deg, traces = np.median(picks.azimuth_gap_deg[fine]), np.median(picks.traces_used[fine])
    text = (
        f"A super-CMP typically uses {traces:.0f} traces, with a widest gap in azimuth of "
        f"{gap_deg:.0f}°."
    )
    if np.median(sample.fit.conditioning[fine]) > 2 or gap_deg > _WIDE_GAP_DEG:
        return Finding(
            "caution",
            f"{text} The far offsets favour some azimuths.",
            "Distrust strikes along the survey's lines.",
        )
    return Finding("fine", text)


def what_would_serve(sample: Sample) -> Finding:
    """The smallest super-CMP that finds a weak B_ani, at the widest angle with good coverage."""
    study, settings = sample.run.study, sample.run.settings
    if not sample.clear.any() or (angle_deg := _widest_angle_deg(sample)) is None:
        return Finding(
            "unknown", "It cannot be told without a reflection that has several azimuths."
        )
    share, tried = np.inf, ""
    for side in _SIDES:
        size = np.minimum(side, study.geometry.grid.shape)
        if size.prod() * study.geometry.fold.max() > MAX_TRACES:
            break
        trial = settings.changed(
            super_cmp=size.tolist(), step=None, max_angle_deg=angle_deg, min_angle_deg=0
        )
        fit = Sample(Run(study, trial)).fit
        tried = f"{size[0]}×{size[1]} super-CMPs and angles up to {angle_deg:.0f}°"
        amplitude = np.sqrt(
            ratio((fit.coverage.fold * fit.amplitude**2).sum(axis=1), fit.coverage.fold.sum(axis=1))
        )
        least = solve_branch(fit.gradients, 1.0).b_ani_detectable
        share = float(np.median(np.nan_to_num(ratio(least, amplitude, np.inf), nan=np.inf)))
        if share <= _WANTED_SHARE:
            return Finding(
                "fine",
                f"{tried} would find a B_ani of {share:.0%} of the reflection's amplitude, 4 "
                "times in 5.",
            )
    found = (
        f"only a B_ani of {share:.0%} of the reflection's amplitude" if share < 100 else "no strike"
    )
    return Finding(
        "caution", f"Even {tried} would find {found}.", "For less, use moveout or shear waves."
    )


def _widest_angle_deg(sample: Sample) -> float | None:
    """In steps of 5°: the angle that live traces reach in two thirds of the sectors."""
    settings = sample.run.settings.changed(
        **NO_CORRECTIONS, min_angle_deg=0, max_angle_deg=_WIDEST_DEG + 2, align=False
    )
    found = measure(sample.run.study, settings, sample.nodes).picks.coverage
    in_sector = found.live[:, None] & (
        found.sector[:, None] == np.arange(settings.sectors)[:, None]
    )
    reached = np.median(
        np.quantile((in_sector * found.angle_deg[:, None]).max(axis=2), 1 / 3, axis=1)
    )
    return (
        float(np.clip(5 * np.round(reached / 5), _NARROWEST_DEG, _WIDEST_DEG))
        if reached > 0
        else None
    )
