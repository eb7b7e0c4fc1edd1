"""Choosing between the two AVOA solutions, whose strikes are 90° apart."""

from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.inversion import anisotropy
from fracgui.inversion.avoa import AvoaFit, Gradients, fit_avoa
from fracgui.inversion.axial import axial_difference, axial_mean
from fracgui.inversion.status import Status
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.core.study import MissingInputError
from fracgui.workflow.core.well_interval import wells_in_interval
from fracgui.workflow.core.wording import strike_text
from fracgui.workflow.methods.common.nmo_ellipse import moveout_strike
from fracgui.workflow.processing.measure import Picks
from fracgui.workflow.processing.occupied import spread_nodes
from fracgui.workflow.processing.run import Run

_CLEAR_VOTE_DEG = 30.0  # a well further than this from both strikes supports neither
_VOTING_NODES = 48

#: What a reader of any P-wave amplitude result must know.
AMPLITUDE_LIMITS = (
    "One set of vertical fractures is assumed.",
    "Amplitudes alone fit two strikes 90° apart. Gas-filled cracks can make B_ani vanish or "
    "change sign, so a fixed branch can be 90° wrong, and isotropy is no proof of no fractures.",
    "An anisotropic overburden is corrected for only as far as its moveout shows it, and not "
    "at all after azimuthal trim statics.",
)


@dataclass(frozen=True)
class BranchRule:
    text: str
    sign: float = 1.0
    prior_strike_deg: float | Floats | None = None  # NaN for a node leaves it to `sign`
    warning: str = ""

    def signs(self, gradients: Gradients) -> Floats:
        if self.prior_strike_deg is None:
            return np.full(len(gradients.status), self.sign)
        nearest = anisotropy.sign_nearest(gradients, self.prior_strike_deg)
        return np.where(np.isnan(self.prior_strike_deg), self.sign, nearest)


def fit_picks(picks: Picks, settings: FitSettings) -> AvoaFit:
    return fit_avoa(
        picks.coverage,
        settings.polarity_sign * picks.amplitude,
        settings.fit_options,
        picks.correction_errors,
    )


def node_status(run: Run[FitSettings], picks: Picks, fitted: Ints) -> Ints:
    """The first thing that went wrong at each node."""
    if run.study.geometry.azimuth_deg is None:
        fitted = np.where(fitted == Status.ONE_AZIMUTH, Status.NO_AZIMUTHS, fitted)
    return np.where(picks.status == Status.OK, fitted, picks.status)


def branch_rule(run: Run[FitSettings], nodes: Ints | None = None) -> BranchRule:
    """Given `nodes`, the moveout chooses at each of them where it can, not once for all."""
    branch = run.settings.branch
    polarity = f", {run.settings.polarity} polarity"
    if branch == "wells":
        return run.once("well vote", lambda: _vote_of_wells(run, polarity))
    if branch == "moveout":
        vote = run.once("moveout vote", lambda: _vote_of_moveout(run, polarity))
        return vote if nodes is None else replace(vote, prior_strike_deg=_fast_axis_deg(run, nodes))
    if isinstance(branch, str):
        return BranchRule(f"B_ani {branch}{polarity}", 1.0 if branch == "positive" else -1.0)
    return BranchRule(f"strike nearer {strike_text(branch)}", prior_strike_deg=branch)


def _vote_of_wells(run: Run[FitSettings], polarity: str) -> BranchRule:
    """Let the wells vote on the sign of B_ani.

    The sign belongs to the rock and its fluid, so unlike a strike it carries far from a well.
    """
    name = run.study.survey.name
    measured = [well for well in wells_in_interval(run.study, run.settings) if well.strikes_deg]
    if not measured:
        cause = "The wells cannot choose the branch: no well has a strike in the mapped interval."
        raise MissingInputError(name, cause, "Give such wells, or another branch.", "wells")
    ties = [(run.lattice.at_xy(*w.target_xy), axial_mean(w.strikes_deg)[0]) for w in measured]
    inside = [(node, strike) for node, strike in ties if node is not None]
    for_positive = for_negative = 0
    if inside:
        nodes, strikes = (np.array(column) for column in zip(*inside, strict=True))
        for_positive, for_negative = _votes(run, nodes, strikes)
    if for_positive == for_negative:
        raise InputError(
            name,
            f"The wells cannot choose the branch: {len(inside)} of the {len(measured)} with a "
            f"strike lie in the survey, and where the anisotropy is significant {for_positive} "
            "favour each sign.",
            "Enlarge the super-CMP, or choose the branch by sign or by azimuth.",
        )
    return _majority(for_positive, for_negative, polarity, "wells")


def _fast_axis_deg(run: Run[FitSettings], nodes: Ints) -> Floats:
    """The moveout's, which has no 90° ambiguity; NaN where it is not significant."""
    axes = moveout_strike(run, nodes)
    return np.where(axes.p_value < anisotropy.SIGNIFICANCE, axes.strike_deg, np.nan)


def _vote_of_moveout(run: Run[FitSettings], polarity: str) -> BranchRule:
    """Let nodes spread over the survey vote on the sign of B_ani, by their interval ellipses."""
    name = run.study.survey.name
    if run.settings.base is None:
        cause = "The moveout cannot choose the branch without the base of the fractured interval."
        raise InputError("Base (--base)", cause, "Choose a base horizon, or another branch.")
    nodes = spread_nodes(run, _VOTING_NODES)
    for_positive, for_negative = _votes(run, nodes, _fast_axis_deg(run, nodes))
    if for_positive == for_negative:
        raise InputError(
            name,
            f"The moveout cannot choose the branch: of {len(nodes)} super-CMPs tried, "
            f"{for_positive} favour each sign.",
            "Enlarge the super-CMP, choose a deeper base, or choose another branch.",
        )
    vote = _majority(for_positive, for_negative, polarity, "ellipses")
    return replace(vote, text=f"strike nearer the moveout's, else {vote.text}")


def _votes(run: Run[FitSettings], nodes: Ints, strikes_deg: Floats) -> tuple[int, int]:
    """How many of the strikes favour positive B_ani, and how many negative."""
    seismic = anisotropy.solve_branch(fit_picks(run.picks(nodes), run.settings).gradients, 1.0)
    miss = np.abs(axial_difference(seismic.strike_deg, strikes_deg))
    miss = miss[seismic.p_value < anisotropy.SIGNIFICANCE]
    return int((miss <= _CLEAR_VOTE_DEG).sum()), int((miss >= 90 - _CLEAR_VOTE_DEG).sum())


def _majority(for_positive: int, for_negative: int, polarity: str, voters: str) -> BranchRule:
    votes, winners = for_positive + for_negative, max(for_positive, for_negative)
    word = "positive" if for_positive > for_negative else "negative"
    warning = (
        f"{votes - winners} of {votes} {voters} favour the other branch: the sign of B_ani may "
        "change across the field, as it does between gas and liquid."
    )
    return BranchRule(
        f"B_ani {word}{polarity}, by {winners} of {votes} {voters}",
        1.0 if word == "positive" else -1.0,
        warning=warning if 4 * winners <= 3 * votes else "",
    )
