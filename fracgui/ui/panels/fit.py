"""The verdict on the selected super-CMP, and the chosen method's QC pages."""

from dataclasses import replace

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QTabBar

from fracgui.model.page_overlays import with_excluded, with_model, with_pinned, without_exclusions
from fracgui.model.workspace import Topic
from fracgui.survey.editing import Use
from fracgui.ui.context import Context
from fracgui.ui.files.opener import Opening
from fracgui.ui.live.jobs import Job
from fracgui.ui.panels import linking
from fracgui.ui.panels.base import DURING_A_DRAG_MS, Panel
from fracgui.ui.panels.data import VelocityBox
from fracgui.ui.plotting.chart_view import ChartView
from fracgui.ui.plotting.page_view import PageView
from fracgui.ui.widgets import controls
from fracgui.ui.widgets.messages import message_text
from fracgui.ui.widgets.timers import single_shot
from fracgui.workflow.core.charts import Page
from fracgui.workflow.core.inputs import HORIZON, VELOCITY
from fracgui.workflow.methods.common.method import Verdict
from fracgui.workflow.runs.node_analysis import Analysis

_INK_OF_TONE = {"found": "found", "nothing": "ink", "refused": "warning"}


class FitPanel(Panel):
    topics = Topic.ANALYSIS | Topic.POINTER | Topic.VIEW | Topic.SCENE

    def __init__(self, context: Context, opening: Opening) -> None:
        workspace = context.workspace
        super().__init__(workspace)
        self._jobs = context.jobs
        #: The analysis on screen, and the same with its excluded traces once that is known.
        self._whole: tuple[Analysis, Analysis | None] | None = None
        self.other_branch = controls.button(
            "Take the other branch", context.mapping.take_other_branch, "link"
        )
        self.other_branch.hide()
        self.verdict = controls.ElidedLabel(most_lines=2)
        self.remark = controls.ElidedLabel("muted", most_lines=3)
        self.verdict.setObjectName("verdict")
        self.mark = controls.ElidedLabel("chip")
        self.mark.setIndent(0)
        self.tabs = QTabBar()
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.tabBarClicked.connect(lambda at: workspace.set_view(page=self.tabs.tabText(at)))
        self.page = PageView(self._connect)
        self._missing = ""
        self.velocity = VelocityBox(workspace, opening)
        load = controls.button(
            "Load a file…", lambda: opening.choose_input(self._missing), "primary"
        )
        self._remedy = controls.holding(controls.row(load, self.velocity, margin=6))
        self.page.offers.addWidget(self._remedy)
        self._remedy.hide()
        self._titles: list[str] = []
        # In a drag the charts follow every fit, and the text at a pace that can be read.
        self._holding_words = single_shot(self, DURING_A_DRAG_MS, self._catch_words_up)
        self._page = Page()  # of the latest fit
        heading = controls.column(
            controls.row(self.verdict, self.other_branch, self.mark, grow=self.verdict),
            controls.row(self.remark, self.tabs, grow=self.remark),
        )
        heading.setContentsMargins(8, 0, 0, 0)
        heading.setSpacing(0)
        self.setLayout(controls.column(heading, self.page, grow=self.page, margin=4))

    def _connect(self, view: ChartView) -> None:
        space = self.workspace
        view.read_out.connect(self.read_out)
        view.window_dragged.connect(lambda ends: space.set_settings("Window", ends, ongoing=True))
        view.window_dropped.connect(space.end_gesture)
        linking.link(view, space)

    def refresh(self, changed: Topic) -> None:
        if changed & (Topic.ANALYSIS | Topic.VIEW | Topic.SCENE):
            self._show_analysis()
        if changed & (Topic.ANALYSIS | Topic.SCENE):
            mark = self.workspace.mark
            self.mark.setVisible(mark is not None)
            if mark is not None:
                self.mark.setText(
                    mark.judgement.capitalize() + (f": {mark.note}" if mark.note else "")
                )
        for view in self.page.views:
            linking.follow(view, self.workspace)

    def _show_analysis(self) -> None:
        analysis, view = self.workspace.analysis, self.workspace.view
        if analysis is None:
            self.verdict.setText("Reading…")
            self.remark.setText("")
            self._page = Page()
            self.page.show_page(self._page)
            return
        self._missing = HORIZON if analysis.needs == "horizons" else analysis.needs
        self._remedy.setVisible(bool(self._missing))
        self.velocity.setVisible(self._missing == VELOCITY)
        titles = list(analysis.method.pages)
        if titles != self._titles:
            self._titles = titles
            while self.tabs.count():
                self.tabs.removeTab(0)
            for title in titles:
                self.tabs.addTab(title)
            self.tabs.setVisible(len(titles) > 1)
        self.tabs.setCurrentIndex(titles.index(analysis.page_title))

        page = analysis.page
        if (whole := self._with_every_trace(analysis)) is not None:
            page = with_excluded(page, analysis, whole)
        if view.modelled is not None:
            page = with_model(page, analysis, view.modelled)
        if view.pinned is not None:
            page = with_pinned(page, analysis, view.pinned)
        self._page = replace(page, note=message_text(page.note))
        if self._holding_words.isActive() and self.workspace.history.in_gesture:
            shown = self.page.page
            self.page.show_page(replace(page, table=shown.table, note=shown.note))
        else:
            self._show_verdict(analysis)
            self.page.show_page(self._page)

    def _catch_words_up(self) -> None:
        """The charts are up to date, and are not painted again."""
        if self.workspace.analysis is not None and self.page.page is not self._page:
            self._show_verdict(self.workspace.analysis)
            self.page.show_words(self._page)

    @property
    def is_behind(self) -> bool:
        return super().is_behind or self._holding_words.isActive()

    def _show_verdict(self, analysis: Analysis) -> None:
        if self.workspace.history.in_gesture:
            self._holding_words.start()
        verdict, pinned = analysis.verdict, self.workspace.view.pinned
        conflict = self.workspace.branch_conflict if verdict.tone == "found" else None
        if conflict is not None:
            strike = verdict.headline.partition(" · ")[0]
            verdict = Verdict(f"{strike} · contradicted by {conflict.by}", conflict.text)
        self.other_branch.setVisible(conflict is not None)
        self.verdict.set_ink(_INK_OF_TONE[verdict.tone])
        self.verdict.setText(message_text(verdict.headline))
        if pinned is None:
            self.remark.setText(message_text(verdict.remark))
        else:
            self.remark.setText(f"Pinned {pinned.place}: {pinned.verdict.headline}")

    def _with_every_trace(self, analysis: Analysis) -> Analysis | None:
        """None if nothing is excluded here, or until the fit has been made."""
        if analysis.traces is None or not (analysis.traces.fates.use == Use.EXCLUDED).any():
            self._whole = None
        elif self._whole is None or self._whole[0] is not analysis:

            def show(whole: Analysis) -> None:
                if self.workspace.analysis is analysis:
                    self._whole = analysis, whole
                    self._show_analysis()

            self._whole = analysis, None
            self._jobs.submit("excluded stacks", Job(lambda _: without_exclusions(analysis), show))
        return None if self._whole is None else self._whole[1]

    def as_page(self) -> Page | None:
        page = self.page.page
        return Page(page.charts, page.table, f"{self.verdict.text()}. {page.note}")
