"""What a map shows, and what it cannot show, in words for a drilling team."""

import numpy as np

from fracgui.arrays import Bools, Floats
from fracgui.inversion.axial import axial_mean
from fracgui.inversion.status import Status
from fracgui.maps.rose import strike_sets
from fracgui.maps.scene import MapScene
from fracgui.survey.nodes import NodeLattice
from fracgui.workflow.core.wording import AZIMUTH_CONVENTION, has_trend, number_text, strike_text

_POINTS = "N–S", "NNE–SSW", "NE–SW", "ENE–WSW", "E–W", "WNW–ESE", "NW–SE", "NNW–SSE"


def _bearing(strike_deg: float) -> str:
    return f"{strike_text(strike_deg)} ({_POINTS[round(strike_deg / 22.5) % 8]})"


def findings(scene: MapScene) -> list[str]:
    """Sentences, the most important first. The scene shows the method's first layer."""
    result = scene.result
    assert result is not None
    fitted = (result.status == Status.OK) & scene.usable
    if not fitted.any():
        if (result.status == Status.OK).any():
            return ["No result: every fitted node is rejected or short of fold."]
        tried = result.status[result.status != Status.NO_TRACES]
        commonest = Status(int(np.bincount(tried).argmax())) if len(tried) else Status.NO_TRACES
        return [f"No node has a full result: {commonest.reason}."]
    sentences, counted = [], fitted
    if "p_value" in result.values:
        counted = fitted & scene.significant
        share = f"{counted.sum():,} of {fitted.sum():,} nodes ({counted.sum() / fitted.sum():.0%})"
        share = f"The signal is significant ({scene.significance_text}) at {share}"
        if not (result.values["q_value"][counted] < scene.style.significance).any():
            return [
                "The map gives no firm evidence of fractures, which does not prove that there are "
                "none.",
                share
                + (", but none stands out among so many tests" if counted.any() else "")
                + ".",
            ]
        sentences.append(f"{share}.")
        if not scene.style.false_discovery and fitted.sum() > 1:
            sentences[0] += f" Chance alone gives {100 * scene.style.significance:g}%."
    if scene.ticks is not None:
        sentences.insert(0, _trend_text(scene, counted))
        if (ci95 := result.values.get("strike_ci95_deg")) is not None:
            typical = float(np.median(np.nan_to_num(ci95[counted], nan=90)))
            sentences.append(f"A typical node's strike is known to ±{max(typical, 1):.0f}° (95%).")
    column = scene.column
    values = scene.at_nodes(column)[counted]
    if column.scale != "strike" and len(values := values[np.isfinite(values)]):
        low, middle, high = map(number_text, np.percentile(values, [10, 50, 90]))
        spread = f"; four in five lie between {low} and {high}" if len(values) >= 5 else ""
        opening = "At the significant nodes, the" if "p_value" in result.values else "The"
        unit = f" {column.unit}".replace(" %", "%").rstrip()
        sentences.append(f"{opening} median of {column.label} is {middle}{unit}{spread}.")
    return sentences or [f"{fitted.sum():,} of {result.lattice.count:,} nodes have a result."]


def _trend_text(scene: MapScene, counted: Bools) -> str:
    strike_deg, weight = scene.rose(counted)
    sets, (mean, agreement) = strike_sets(strike_deg, weight), axial_mean(strike_deg, weight)
    bounds = scene.rose_bounds(counted)
    if bounds is not None and 2 * bounds.mirrored_nodes > bounds.nodes:
        pair = f": {' or '.join(_bearing(strike) for strike, _ in sets)}" if len(sets) == 2 else ""
        return f"The data cannot choose between two mirror strikes{pair}."
    if len(sets) > 1:
        listed = " and ".join(f"{share:.0%} near {_bearing(strike)}" for strike, share in sets)
        return f"The mapped strikes fall into {('two', 'three')[len(sets) - 2]} sets: {listed}."
    if sets:
        return (
            f"The main strike is {_bearing(sets[0][0])}, with {sets[0][1]:.0%} of the rose near it."
        )
    if not has_trend(len(strike_deg), agreement):
        return "The mapped strikes have no dominant trend."
    return f"The {'mapped' if len(strike_deg) == 1 else 'mean'} strike is {_bearing(mean)}."


def _footprint_m(lattice: NodeLattice) -> Floats:
    """The sides of a super-CMP; only its length on a line."""
    grid = lattice.grid
    sides = np.minimum(lattice.size, grid.shape) * np.array(grid.spacing_m)
    return np.asarray(sides[1:] if grid.shape[0] == 1 else sides)


def general_limits(scene: MapScene) -> list[str]:
    """Those that hold whatever the method."""
    assert scene.result is not None
    lattice, study = scene.result.lattice, scene.study
    limits = [
        "Seismic anisotropy also comes from stress and from the rock's fabric, and it does not "
        "say whether fractures are open or connected."
    ]
    if study.survey.synthetic:
        limits.insert(0, "The data are synthetic. Nothing here describes real ground.")
    if lattice.grid.unit == "bin":
        limits.append("The seismic has no coordinates, so the maps are drawn in bins.")
    elif lattice.count > 1:
        sides = " × ".join(f"{side:.0f}" for side in _footprint_m(lattice))
        limits.append(
            f"A node averages {sides} m of ground, and the seismic itself may blur more. Narrower "
            "corridors are smeared, and single fractures are not seen."
        )
    if lattice.count > 1 and np.less(lattice.step, lattice.size).any():
        limits.append(
            "Neighbouring super-CMPs overlap and share their noise, so a small patch of "
            "significant nodes may be a single false alarm."
        )
    if any(well.strikes_deg for well in study.wells):
        limits.append(
            "A well counts once. Its image-log picks are tied where they lie, within the mapped "
            "interval; strikes without a depth are taken to be from that interval."
        )
    else:
        limits.append("No well has a measured strike, so no strike here has been checked.")
    convergence = "Correct for grid convergence before steering by true or magnetic north."
    return [*limits, f"{AZIMUTH_CONVENTION} {convergence}"]
