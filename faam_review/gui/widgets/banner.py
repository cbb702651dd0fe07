"""The banner that carries news and the first hints."""

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QFrame, QWidget

from faam_review.gui.widgets.parts import button, row, text

HINTS = (
    "Pink is what the model takes for handwriting, and blue is your ground truth. Click ink to flip its label.",
    "Press Enter to go through “To check” below: Enter says handwriting, and X says not. D finishes the page.",
    "Retrain teaches the model your corrections. Everything is saved at once, and Ctrl+Z undoes it.",
)


class Banner(QFrame):
    """It floats over the top of `parent`, so that the page does not jump when it comes and goes."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAutoFillBackground(True)
        self.words, self.next = text(), button("", self._go_on)
        layout = row(self.words, self.next, margin=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._hint, self._news = len(HINTS), ""
        self.has_room_for_hints = True
        """They are about the page, and elsewhere they would cover controls."""
        self._fade = QTimer(self, singleShot=True)
        self._fade.timeout.connect(self._go_on)
        self.hide()

    def tell(self, news: str) -> None:
        self._news = news
        self._fade.start(2500 + 70 * len(news))
        self.arrange()

    def start_hints(self, again: bool = False) -> None:
        if again or not QSettings().value("hints seen", False, bool):
            self._hint, self._news = 0, ""
            self.arrange()

    def _go_on(self) -> None:
        self._fade.stop()
        if not self._news:
            self._hint += 1
            QSettings().setValue("hints seen", True)
        self._news = ""
        self.arrange()

    def arrange(self) -> None:
        hint = f"{self._hint + 1} of {len(HINTS)}.  {HINTS[self._hint]}" if self._hint < len(HINTS) else ""
        self.words.setText(self._news or (hint if self.has_room_for_hints else ""))
        self.next.setText("Next" if not self._news and self._hint < len(HINTS) - 1 else "OK")
        self.setVisible(bool(self.words.text()))
        if parent := self.parentWidget():
            wanted = self.fontMetrics().horizontalAdvance(self.words.text()) + self.next.sizeHint().width() + 40
            width = min(wanted, parent.width() - 32, 620)
            self.setGeometry((parent.width() - width) // 2, 8, width, max(self.heightForWidth(width), 40))
            self.raise_()
