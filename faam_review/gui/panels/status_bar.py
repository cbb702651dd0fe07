"""The status bar: where the user is, what a click would do, and the job that is running."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from faam_review.core.pages import Page
from faam_review.core.text import counted
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import button, having, text

PROGRESS_INTERVAL = 150
"""Milliseconds between looks at a job's progress. It is polled, so that a busy job cannot flood the window."""


class StatusBar(QStatusBar):
    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self._clock = QTimer(self, interval=PROGRESS_INTERVAL)
        self.place = text(wrap=False)
        self.hint = text(wrap=False, quiet=True)
        self.doing = text(wrap=False)
        self.bar = having(QProgressBar(), maximumWidth=130)
        self.cancel = button("Cancel", self._cancel)
        self._lay_out()

        self._clock.timeout.connect(self._show_job)
        state.jobs.changed.connect(self._show_job)
        state.review_changed.connect(self._show_place)
        state.edited.connect(self._show_place)
        self._show_job()

    def _lay_out(self) -> None:
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setIndent(16)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)  # Or the page would jump when Cancel appears.
        self.addPermanentWidget(self.place)
        self.addPermanentWidget(self.hint, stretch=1)
        for part in (self.doing, self.bar, self.cancel):
            self.addPermanentWidget(part)

    def _cancel(self) -> None:
        if job := self.state.jobs.shown:
            job.cancelled = True

    def _show_job(self) -> None:
        job = self.state.jobs.shown
        for part in (self.doing, self.bar, self.cancel):
            part.setVisible(job is not None)
        if job is None:
            self._clock.stop()
            return
        self.doing.setText(job.describe())
        self.bar.setValue(round(100 * job.share))
        if not self._clock.isActive():
            self._clock.start()

    def _show_place(self) -> None:
        page = self.state.page
        self.place.setText(self._place_in_words(page) if page else "")
        self.hint.setVisible(page is not None)

    def _place_in_words(self, page: Page) -> str:
        state = self.state
        number = list(state.pages).index(page.id) + 1
        parts = [f"Page {number:,} of {len(state.pages):,}", counted(page.marks, "mark")]
        if state.review and state.review.open_predictions:
            parts.append(f"{len(state.review.open_predictions):,} more predicted")
        parts.append("saved" if state.saved else "THE LAST EDIT WAS NOT SAVED")
        return " · ".join(parts)
