"""What the symbols on a map mean, as labelled marks."""

import numpy as np

from fracgui.arrays import Floats
from fracgui.maps.colours import (
    AREA_COLOUR,
    FAULT_COLOUR,
    LIGHT_ROLES,
    LINES_COLOUR,
    MARK_COLOURS,
    WELL_COLOUR,
)
from fracgui.maps.layers import MapLayer
from fracgui.maps.overlays import well_lines
from fracgui.maps.scene import MapScene
from fracgui.workflow.core.charts import Area, Curve, Mark, Points, Symbol
from fracgui.workflow.core.wording import number_text

FADED_TEXT = "Faded colour: uncertain"
MARK_SYMBOLS: dict[str, Symbol] = {"accepted": "ring", "rejected": "cross", "flagged": "triangle"}

_NOWHERE = np.zeros(0), np.zeros(0)


def is_faded(layer: MapLayer) -> bool:
    return bool(np.any(np.isfinite(layer.values) & (layer.opacity < 0.9)))


def strike_label(scene: MapScene) -> str:
    tested = scene.style.ticks != "all" and scene.significance_text != "all nodes"
    return f"Strike, {scene.significance_text}" if tested else "Strike"


def backdrop_text(layer: MapLayer) -> str:
    light, dark = (layer.high, layer.low) if layer.palette[0] == "-" else (layer.low, layer.high)
    return f"{layer.column.caption}: light {number_text(light)}, dark {number_text(dark)}"


def outline_names(scene: MapScene) -> list[tuple[str, Floats, str]]:
    """The text, the place and the colour of each name of an area or a boundary."""
    extras = scene.extras
    coloured = [
        *((a, AREA_COLOUR) for a in extras.areas),
        *((b, LINES_COLOUR) for b in extras.lines),
    ]
    return [(o.name, o.xy[o.xy[:, 1].argmax()], colour) for o, colour in coloured if o.name]


def legend_marks(scene: MapScene) -> list[Mark]:
    """Only for what the scene draws."""
    style, study, ticks, marks = scene.style, scene.study, scene.ticks, list[Mark]()
    if ticks is not None and style.ticks != "none":
        marks.append(Curve(*_NOWHERE, LIGHT_ROLES["ink"], label=strike_label(scene)))
        if ticks.faded.any():
            marks.append(Curve(*_NOWHERE, LIGHT_ROLES["faint"], label="Not significant"))
    if is_faded(scene.layer):
        marks.append(Area(*_NOWHERE, "second", 0.25, FADED_TEXT))
    if scene.backdrop is not None:
        marks.append(Area(*_NOWHERE, LIGHT_ROLES["muted"], 0.6, backdrop_text(scene.backdrop)))
    if scene.contours:
        marks.append(
            Curve(*_NOWHERE, LIGHT_ROLES["muted"], label=scene.columns[style.contours].caption)
        )
    if style.show_faults and study.faults:
        marks.append(Curve(*_NOWHERE, FAULT_COLOUR, label="Fault"))
    if style.show_wells and study.wells:
        marks.append(Points(*_NOWHERE, WELL_COLOUR, symbol="ring", label="Well, strike ± 95%"))
    marks += [
        Curve(*_NOWHERE, c, width, label=name) for _, c, width, name in well_lines(scene) if name
    ]
    if scene.extras.lines:
        marks.append(Curve(*_NOWHERE, LINES_COLOUR, label="Boundary"))
    if scene.extras.areas:
        marks.append(Curve(*_NOWHERE, AREA_COLOUR, dashed=True, label="Area"))
    for name in dict.fromkeys(mark.judgement for mark in scene.marks if style.show_marks):
        symbol = MARK_SYMBOLS[name]
        marks.append(Points(*_NOWHERE, MARK_COLOURS[name], symbol=symbol, label=name.capitalize()))
    return marks
