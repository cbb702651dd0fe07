"""The banner that carries news and the first hints."""

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QFrame, QWidget

from faam_review.gui.widgets.parts import button, row, text

HINTS = (
    "Pink is what the model takes for handwriting, and blue is your ground truth. Click ink to flip its label.",
    "Press Enter to go through “To check” below: Enter says handwriting, and X says not. D finishes the page.",
    "Retrain teaches the model your corrections. Everything is saved at once, and Ctrl+Z undoes it.",
)
HINTS_SEEN = "hints seen"
"""The key in the user's settings."""
TIME_TO_NOTICE = 2500
"""Milliseconds that even the shortest news stays."""
TIME_TO_READ = 70
"""Milliseconds more for each character."""
WIDEST = 620
"""Points. Longer words wrap, so that the banner is read at a glance."""
LOWEST = 40
"""Points."""
PADDING = 40
"""Points of the banner's width that neither its words nor its button take."""
SIDE_MARGIN = 16
"""Points kept free on each side in a narrow window."""
TOP_MARGIN = 8
"""Points."""


class Banner(QFrame):
    """It floats over the top of `parent`, so that the page does not jump when it comes and goes."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.has_room_for_hints = True
        """They are about the page, and elsewhere they would cover controls."""
        self._hints_read = len(HINTS)
        self._news = ""
        self._fade = QTimer(self, singleShot=True)
        self._fade.timeout.connect(self._go_on)

        self.words = text()
        self.next = button("", self._go_on)
        layout = row(self.words, self.next, margin=8)
        layout.setStretchFactor(self.words, 1)
        self.setLayout(layout)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAutoFillBackground(True)
        self.hide()

    def tell(self, news: str) -> None:
        """Show `news` for about as long as it takes to read. A hint that it covers comes back afterwards."""
        self._news = news
        self._fade.start(TIME_TO_NOTICE + TIME_TO_READ * len(news))
        self.arrange()

    def start_hints(self, again: bool = False) -> None:
        """Unless `again`, only for a user who has not seen them."""
        if again or not QSettings().value(HINTS_SEEN, False, bool):
            self._hints_read = 0
            self._news = ""
            self.arrange()

    def arrange(self) -> None:
        """Bring words and place up to date. Call it when the parent's size or `has_room_for_hints` changes."""
        words = self._news or self._hint()
        another_hint_follows = not self._news and self._hints_read < len(HINTS) - 1
        self.words.setText(words)
        self.next.setText("Next" if another_hint_follows else "OK")
        self.setVisible(bool(words))
        if parent := self.parentWidget():
            self._float_over(parent)

    def _hint(self) -> str:
        if not self.has_room_for_hints or self._hints_read >= len(HINTS):
            return ""
        return f"{self._hints_read + 1} of {len(HINTS)}.  {HINTS[self._hints_read]}"

    def _float_over(self, parent: QWidget) -> None:
        one_line = self.fontMetrics().horizontalAdvance(self.words.text()) + self.next.sizeHint().width() + PADDING
        width = min(one_line, parent.width() - 2 * SIDE_MARGIN, WIDEST)
        height = max(self.heightForWidth(width), LOWEST)
        left = (parent.width() - width) // 2
        self.setGeometry(left, TOP_MARGIN, width, height)
        self.raise_()

    def _go_on(self) -> None:
        self._fade.stop()
        if not self._news:
            self._hints_read += 1
            QSettings().setValue(HINTS_SEEN, True)
        self._news = ""
        self.arrange()
