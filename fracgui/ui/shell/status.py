"""The status bar: the cursor's read-out, and the running job with its Cancel."""

import time

from PyQt6.QtWidgets import QProgressBar, QStatusBar

from fracgui.ui.live.jobs import JobRunner
from fracgui.ui.widgets import controls

_ESTIMATE_AFTER_SECONDS = 2.0


class StatusBar(QStatusBar):
    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self.read_out = controls.ElidedLabel()
        self.job = controls.label(role="muted")
        self.bar = QProgressBar()
        self.bar.setTextVisible(False)
        self.bar.setFixedWidth(160)
        self.cancel = controls.button(
            "Cancel", jobs.cancel_labelled, "link", "Stop the running work (Esc)."
        )
        self._progress = controls.holding(controls.row(self.job, self.bar, self.cancel))
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        self.setContentsMargins(6, 0, 6, 0)
        self.setSizeGripEnabled(False)
        self.addWidget(self.read_out, 1)
        self.addPermanentWidget(self._progress)
        self._progress.hide()
        jobs.changed.connect(self._show_job)

    def _show_job(self) -> None:
        running = self._jobs.labelled
        self._progress.setVisible(bool(running))
        if running:
            job = running[-1]
            spent, left = time.monotonic() - job.started, ""
            if spent > _ESTIMATE_AFTER_SECONDS and job.fraction > 0:
                seconds = spent * (1 - job.fraction) / job.fraction
                left = (
                    f", {seconds:.0f} s left" if seconds < 100 else f", {seconds / 60:.0f} min left"
                )
            self.job.setText(job.label + left)
            self.bar.setRange(0, 1000 if job.fraction else 0)
            self.bar.setValue(round(1000 * job.fraction))
