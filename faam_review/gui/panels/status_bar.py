"""The status bar: what a click would do, the banner, and where the user is or the job that is running."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QWidget

from faam_review.core.pages import Page
from faam_review.core.text import counted
from faam_review.gui.panels.fetch_strip import FetchStrip
from faam_review.gui.state.loader import OPEN_PAGE
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.banner import Banner
from faam_review.gui.widgets.parts import button, column, having, holder, row
from faam_review.gui.widgets.short_text import ShortText

PROGRESS_INTERVAL = 150
"""Milliseconds between looks at a job's progress. It is polled, so that a busy job cannot flood the window."""
CORNER_WIDTH = 48
"""Characters for the place, and for the busy sign in its stead. So the banner's buttons never move."""
PADDING = 8
"""Points of height beyond the two lines."""


class StatusBar(QStatusBar):
    """Its parts lie side by side at a fixed height, so none covers another and the page never jumps."""

    def __init__(self, state: WindowState) -> None:
        super().__init__(sizeGripEnabled=False)
        self.state = state
        self._clock = QTimer(self, interval=PROGRESS_INTERVAL)
        self.hint = ShortText(lines=2)
        self.page_name = ShortText()
        self.place = ShortText()
        self.whereabouts = QWidget()
        self.banner = Banner()
        self.doing = ShortText()
        self.bar = having(QProgressBar(), textVisible=False, objectName="thin")
        self.cancel = button("Cancel", self._cancel)
        self.busy = holder(row(column(None, self.doing, self.bar, None), self.cancel))
        self.fetch = FetchStrip(state.fetching)
        self._lay_out()

        self._clock.timeout.connect(self._show_job)
        state.jobs.changed.connect(self._show_job)
        state.review_changed.connect(self._show_place)
        state.review_changed.connect(self._tell_trouble)
        state.edited.connect(self._show_place)
        state.fetching.changed.connect(self._show_place)
        self._show_job()

    def _lay_out(self) -> None:
        metrics = self.fontMetrics()
        self.place.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        # A focused button that hides would pass the keys on to the next field.
        self.cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        lines = column(None, self.page_name, self.place, None)
        lines.setSpacing(0)
        self.whereabouts.setLayout(lines)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for corner in (self.whereabouts, self.busy):
            corner.setFixedWidth(CORNER_WIDTH * metrics.averageCharWidth())
        parts = row(self.hint, self.banner, self.fetch, self.whereabouts, self.busy)
        parts.setContentsMargins(6, 0, 4, 0)
        parts.setSpacing(12)
        self.addPermanentWidget(holder(parts), stretch=1)
        self.setFixedHeight(2 * metrics.height() + PADDING + 2)

    def _cancel(self) -> None:
        if job := self.state.jobs.shown:
            job.cancelled = True

    def _show_job(self) -> None:
        jobs = self.state.jobs
        job = jobs.shown or (jobs.running.get(OPEN_PAGE) if self.state.page else None)
        self.whereabouts.setVisible(job is None)
        self.busy.setVisible(job is not None)
        if job is None:
            self._clock.stop()
            return
        self.cancel.setVisible(bool(job.title))
        self.doing.setText(job.describe() if job.title else "Looking for handwriting…")
        self.bar.setValue(round(100 * job.share))
        if not self._clock.isActive():
            self._clock.start()

    def _tell_trouble(self) -> None:
        """Without a scan, the empty canvas tells it."""
        self.banner.warn(self.state.trouble if self.state.scan else "")

    def _show_place(self) -> None:
        state = self.state
        page = state.page
        if page is None:
            for line in (self.hint, self.page_name, self.place):
                line.clear()
            return
        in_volume = state.citing.volume(page.volume).pages
        cited = in_volume[page.id]
        within = "" if len(in_volume) == len(state.pages) else " in its volume"
        parts = [f"Page {cited.position + 1:,} of {len(in_volume):,}{within}", cited.label and cited.name, page.name]
        self.page_name.setText(" · ".join(filter(None, parts)))
        self.place.setText(self._marks_in_words(page) if state.saved else "THE LAST EDIT WAS NOT SAVED")

    def _marks_in_words(self, page: Page) -> str:
        review = self.state.review
        parts = [counted(page.marks, "mark")]
        if review and review.open_predictions:
            parts.append(f"{len(review.open_predictions):,} more predicted")
        return " · ".join([*parts, "saved"])
