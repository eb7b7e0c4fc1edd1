"""Offsets and azimuths of the selected super-CMP."""

from fracgui.model.workspace import Topic, Workspace
from fracgui.ui.panels import linking
from fracgui.ui.panels.base import Panel
from fracgui.ui.plotting.chart_view import ChartView
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.controls import Choice
from fracgui.workflow.core.charts import Page, dial
from fracgui.workflow.qc.coverage_chart import coverage_chart
from fracgui.workflow.runs.node_analysis import Analysis

_KEY = (
    "Colour: used, by sector. Grey: beyond the angle limit, which is the dashed line. Cross: dead "
    "or muted. Triangle: noise burst. Ring: excluded, or if grey regularised away."
)


class CoveragePanel(Panel):
    topics = Topic.ANALYSIS | Topic.GATHER | Topic.POINTER | Topic.VIEW

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.projection = Choice(
            "The layout.", self._redraw, [(True, "Polar"), (False, "Cartesian")]
        )
        self.stage = Choice(
            "Every trace, or the stacks that regularising leaves.",
            self._redraw,
            [(False, "Traces"), (True, "Stacks")],
        )
        self.view = ChartView(cached=True)
        self.caption = controls.ElidedLabel("muted", 2, most_lines=3)
        controls.set_tip(self.view, _KEY)
        self.view.read_out.connect(self.read_out)
        linking.link(self.view, workspace)
        self._drawn: Analysis | None = None
        choices = controls.row(self.projection, self.stage, controls.STRETCH)
        self.setLayout(controls.column(choices, self.view, self.caption, grow=self.view, margin=6))

    def refresh(self, changed: Topic) -> None:
        # Thousands of dots are slow to draw, so during a drag they wait for the gathers.
        analysis, drawn = self.workspace.analysis, self._drawn
        moved = analysis is None or drawn is None or analysis.node != drawn.node
        if changed & Topic.THEME or (analysis is not drawn and (moved or changed & Topic.GATHER)):
            self._redraw()
        linking.follow(self.view, self.workspace)

    def _redraw(self, _: object = None) -> None:
        analysis = self._drawn = self.workspace.analysis
        chart, caption = dial("", 1.0, []), "No traces have been read."
        if analysis is not None and analysis.traces is not None:
            shape = self.projection.value, self.stage.value
            chart, caption = coverage_chart(analysis.shown, analysis.traces, *shape)
        self.view.show_chart(chart)
        self.caption.setText(caption)

    def as_page(self) -> Page | None:
        note = f"{self.caption.text()}. {_KEY}"
        return Page([self.view.chart], note=note) if self.view.chart else None
