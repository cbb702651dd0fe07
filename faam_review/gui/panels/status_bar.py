"""The status bar, and the banner that carries news and the first hints."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from faam_review.core.text import counted
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import button, having, text


class StatusBar(QStatusBar):
    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self.place, self.hint, self.doing = text(wrap=False), text(wrap=False, quiet=True), text(wrap=False)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setIndent(16)
        self.bar = having(QProgressBar(), maximumWidth=130)
        self.cancel = button("Cancel", self._cancel)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)
        for part in (self.place, self.hint, self.doing, self.bar, self.cancel):
            self.addPermanentWidget(part, int(part is self.hint))
        self._clock = QTimer(self, interval=150)
        self._clock.timeout.connect(self._show_job)
        state.jobs.changed.connect(self._show_job)
        for signal in (state.review_changed, state.edited):
            signal.connect(self._show_place)
        self._show_job()

    def _cancel(self) -> None:
        if job := self.state.jobs.shown:
            job.cancelled = True

    def _show_job(self) -> None:
        job = self.state.jobs.shown
        for part in (self.doing, self.bar, self.cancel):
            part.setVisible(job is not None)
        if job:
            self.doing.setText(job.describe())
            self.bar.setValue(round(100 * job.share))
        if bool(job) != self._clock.isActive():
            self._clock.start() if job else self._clock.stop()

    def _show_place(self) -> None:
        state, page, parts = self.state, self.state.page, []
        if page:
            parts = [
                f"Page {list(state.pages).index(page.id) + 1:,} of {len(state.pages):,}",
                counted(page.marks, "mark"),
            ]
            if state.review and state.review.open_predictions:
                parts.append(f"{len(state.review.open_predictions):,} more predicted")
            parts.append("saved" if state.saved else "THE LAST EDIT WAS NOT SAVED")
        self.place.setText(" · ".join(parts))
        self.hint.setVisible(page is not None)
