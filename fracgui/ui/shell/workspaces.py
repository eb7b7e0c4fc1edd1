"""The panels, and where each lies in the three workspaces. A new panel is one entry here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fracgui.ui.context import Context
from fracgui.ui.files.opener import Opening
from fracgui.ui.panels.base import Panel
from fracgui.ui.panels.coverage import CoveragePanel
from fracgui.ui.panels.data import DataPanel
from fracgui.ui.panels.fit import FitPanel
from fracgui.ui.panels.gathers import GathersPanel
from fracgui.ui.panels.legend import LegendPanel
from fracgui.ui.panels.map import MapPanel
from fracgui.ui.panels.nodes import NodesPanel
from fracgui.ui.panels.results import ResultsPanel
from fracgui.ui.panels.rose import RosePanel
from fracgui.ui.panels.section import SectionPanel
from fracgui.ui.panels.settings import SettingsPanel, StylePanel
from fracgui.ui.panels.wells.image_log import ImageLogPanel
from fracgui.ui.panels.wells.planning import CalibrationPanel, PlanPanel
from fracgui.ui.panels.wells.ties import WellsPanel

FORM_WIDTH = 0.0  # for a column that is as wide as a form needs


@dataclass(frozen=True)
class Column:
    """`rows` names the places side by side in each row, and gives its share of the height."""

    share: float  # of the width that the columns of forms leave
    rows: Mapping[tuple[str, ...], float]


@dataclass(frozen=True)
class Arrangement:
    shortcut: str
    columns: tuple[Column, ...]
    #: The panels in front of the only two columns that a low screen has, and the first one's share.
    on_low_screen: tuple[str, str, float]


WORKSPACES = {
    "QC": Arrangement(
        "1",
        (
            Column(0.39, {("map",): 0.65, ("coverage", "rose"): 0.35}),
            Column(0.61, {("upper",): 0.5, ("lower",): 0.5}),
            Column(FORM_WIDTH, {("side",): 0.7, ("results",): 0.3}),
        ),
        ("Map", "Fit", 0.4),
    ),
    "Map": Arrangement(
        "2",
        (
            Column(FORM_WIDTH, {("results",): 0.58, ("rose",): 0.42}),
            Column(1, {("map",): 0.55, ("below",): 0.45}),
            Column(FORM_WIDTH, {("side",): 0.62, ("legend",): 0.38}),
        ),
        ("Results", "Map", 0.28),
    ),
    "Wells": Arrangement(
        "3",
        (
            Column(0.4, {("map",): 0.78, ("corner",): 0.22}),
            Column(0.6, {("upper",): 0.43, ("lower",): 0.57}),
        ),
        ("Map", "Wells", 0.35),
    ),
}


@dataclass(frozen=True)
class PanelEntry:
    title: str
    make: Callable[[Context, Opening], Panel]
    #: Its place in each workspace that has it. Panels in one place are tabs, the first in front.
    places: Mapping[str, str]
    closed_in: tuple[str, ...] = ()  # until it is called for


def _of_workspace(make: Callable[..., Panel]) -> Callable[[Context, Opening], Panel]:
    return lambda context, _: make(context.workspace)


def _of_context(make: Callable[[Context], Panel]) -> Callable[[Context, Opening], Panel]:
    return lambda context, _: make(context)


PANELS = (
    PanelEntry("Map", _of_context(MapPanel), {"QC": "map", "Map": "map", "Wells": "map"}),
    PanelEntry("Gathers", _of_workspace(GathersPanel), {"QC": "upper"}),
    PanelEntry("Fit", FitPanel, {"QC": "lower"}),
    PanelEntry("Coverage", _of_workspace(CoveragePanel), {"QC": "coverage"}),
    PanelEntry("Rose", _of_workspace(RosePanel), {"QC": "rose", "Map": "rose"}),
    PanelEntry(
        "Section", SectionPanel, {"QC": "upper", "Map": "below", "Wells": "upper"}, ("Map",)
    ),
    PanelEntry("Wells", WellsPanel, {"Wells": "lower"}),
    PanelEntry("Image log", ImageLogPanel, {"Wells": "lower"}),
    PanelEntry("Calibration", _of_context(CalibrationPanel), {"Wells": "lower"}),
    PanelEntry("Plan", _of_context(PlanPanel), {"Wells": "lower"}),
    PanelEntry("Nodes", _of_workspace(NodesPanel), {"QC": "upper", "Map": "below"}, ("QC", "Map")),
    PanelEntry("Legend", _of_workspace(LegendPanel), {"Map": "legend"}),
    PanelEntry("Style", _of_workspace(StylePanel), {"Map": "side"}),
    PanelEntry("Settings", _of_workspace(SettingsPanel), {"QC": "side", "Map": "side"}),
    PanelEntry(
        "Results", _of_context(ResultsPanel), {"QC": "results", "Map": "results", "Wells": "corner"}
    ),
    PanelEntry(
        "Data", lambda c, opening: DataPanel(c.workspace, opening), {"QC": "side", "Map": "side"}
    ),
)
