"""The status bar: where the user is, what a click would do, the banner, and the job that is running."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from faam_review.core.pages import Page
from faam_review.core.text import counted
from faam_review.gui.state.loader import OPEN_PAGE
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.banner import Banner
from faam_review.gui.widgets.parts import button, column, having, holder, row
from faam_review.gui.widgets.short_text import ShortText

PROGRESS_INTERVAL = 150
"""Milliseconds between looks at a job's progress. It is polled, so that a busy job cannot flood the window."""
BUSY_WIDTH = 48
"""Characters for the busy sign with its button. It is fixed, so that a message beside it lies still."""
PADDING = 8
"""Points of height beyond the two lines."""


class StatusBar(QStatusBar):
    """Its parts lie side by side at a fixed height, so none covers another and the page never jumps."""

    def __init__(self, state: WindowState) -> None:
        super().__init__(sizeGripEnabled=False)
        self.state = state
        self._clock = QTimer(self, interval=PROGRESS_INTERVAL)
        self.hint = ShortText()
        self.place = ShortText()
        self.banner = Banner()
        self.doing = ShortText()
        self.bar = having(QProgressBar(), textVisible=False, objectName="thin")
        self.cancel = button("Cancel", self._cancel)
        self.busy = holder(row(column(None, self.doing, self.bar, None), self.cancel))
        self._lay_out()

        self._clock.timeout.connect(self._show_job)
        state.jobs.changed.connect(self._show_job)
        state.review_changed.connect(self._show_place)
        state.review_changed.connect(self._tell_trouble)
        state.edited.connect(self._show_place)
        self._show_job()

    def _lay_out(self) -> None:
        metrics = self.fontMetrics()
        self.place.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        # A focused button that hides would pass the keys on to the next field.
        self.cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.busy.setFixedWidth(BUSY_WIDTH * metrics.averageCharWidth())
        lines = column(self.hint, self.place)
        lines.setSpacing(0)
        whereabouts = holder(lines)
        whereabouts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        parts = row(whereabouts, self.banner, self.busy)
        parts.setContentsMargins(6, 0, 4, 0)
        parts.setSpacing(12)
        self.addPermanentWidget(holder(parts), stretch=1)
        self.setFixedHeight(2 * metrics.height() + PADDING + 2)

    def _cancel(self) -> None:
        if job := self.state.jobs.shown:
            job.cancelled = True

    def _show_job(self) -> None:
        jobs = self.state.jobs
        job = jobs.shown
        is_waiting_for_page = jobs.is_busy(OPEN_PAGE) and self.state.page is not None
        self.busy.setVisible(job is not None or is_waiting_for_page)
        self.cancel.setVisible(job is not None)
        self.bar.setMaximum(100 if job else 0)  # With 0, it only shows that something goes on.
        self.doing.setText(job.describe() if job else "Looking for handwriting…")
        if job is None:
            self._clock.stop()
            return
        self.bar.setValue(round(100 * job.share))
        if not self._clock.isActive():
            self._clock.start()

    def _tell_trouble(self) -> None:
        """Without a scan, the empty canvas tells it."""
        self.banner.warn(self.state.trouble if self.state.scan else "")

    def _show_place(self) -> None:
        page = self.state.page
        self.place.setText(self._place_in_words(page) if page else "")
        self.hint.setVisible(page is not None)

    def _place_in_words(self, page: Page) -> str:
        state = self.state
        number = list(state.pages).index(page.id) + 1
        parts = [page.name, f"page {number:,} of {len(state.pages):,}", counted(page.marks, "mark")]
        if state.review and state.review.open_predictions:
            parts.append(f"{len(state.review.open_predictions):,} more predicted")
        # A warning comes first, where a narrow bar does not cut it off.
        return " · ".join([*parts, "saved"] if state.saved else ["THE LAST EDIT WAS NOT SAVED", *parts])
