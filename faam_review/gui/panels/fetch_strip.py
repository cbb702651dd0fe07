"""In the status bar: how far a library's pages have come, with Cancel, or with Resume after a break."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QToolButton, QWidget

from faam_review.core.text import counted
from faam_review.gui.state.fetching import Fetching
from faam_review.gui.widgets.parts import button, column, having, row, tip
from faam_review.gui.widgets.short_text import ShortText

INTERVAL = 250
"""Milliseconds between looks at the page that is on its way."""
WIDTH = 26
"""Characters for the words."""
STEPS = 1000


class FetchStrip(QWidget):
    def __init__(self, fetching: Fetching) -> None:
        super().__init__()
        self._fetching = fetching
        self._clock = QTimer(self, interval=INTERVAL)
        self.words = ShortText()
        self.bar = having(QProgressBar(), textVisible=False, objectName="thin", maximum=STEPS)
        self.cancel = button("Cancel", fetching.stop, "Stop fetching. You can resume at any time.")
        self.resume = button("Resume", fetching.resume, "Fetch the rest from the library.")
        self.forgo = having(QToolButton(), text="✕", autoRaise=True, accessibleName="Do without the rest")
        self.forgo.setToolTip(tip("Do without the rest. To get them later, paste the library’s link again."))
        self._lay_out()

        self.forgo.clicked.connect(fetching.forgo)
        self._clock.timeout.connect(self._show)
        fetching.changed.connect(self._show)
        self._show()

    def _lay_out(self) -> None:
        self.words.setFixedWidth(WIDTH * self.fontMetrics().averageCharWidth())
        self.bar.setFixedWidth(self.words.width())
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        for control in (self.cancel, self.resume, self.forgo):
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # The keys stay with the page.
        self.setLayout(row(column(None, self.words, self.bar, None), self.cancel, self.resume, self.forgo))

    def _in_words(self) -> str:
        fetching = self._fetching
        if not fetching.is_running:
            return f"{counted(fetching.waiting, 'page')} still to fetch"
        if not fetching.total:
            return "Fetching…"
        return fetching.delay or f"Fetching {fetching.done + 1:,} of {fetching.total:,}"

    def _show(self) -> None:
        fetching = self._fetching
        is_running = fetching.is_running
        self.setVisible(is_running or fetching.waiting > 0)
        self.bar.setVisible(is_running)
        self.cancel.setVisible(is_running)
        self.resume.setVisible(not is_running)
        self.forgo.setVisible(not is_running)
        self.words.setText(self._in_words())
        self.bar.setValue(round(STEPS * (fetching.done + fetching.share) / max(fetching.total, 1)))
        if not is_running:
            self._clock.stop()
        elif not self._clock.isActive():
            self._clock.start()
