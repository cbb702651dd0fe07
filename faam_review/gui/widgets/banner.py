"""The banner that carries news, offers and the first hints."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy, QToolButton

from faam_review.gui.widgets.message import message
from faam_review.gui.widgets.parts import button, having, literal, row
from faam_review.gui.widgets.short_text import ShortText

HINTS = (
    "Dashed pink is what the program takes for handwriting, and solid blue is yours. Hold H to see the bare scan.",
    "Scroll with the wheel or Space, and zoom with Ctrl and the wheel. Click handwriting that was missed.",
    "When the page is right, press Finish. Everything is saved at once, Ctrl+Z undoes it, and F1 lists the keys.",
)
HINTS_SEEN = "hints seen"
"""The key in the user's settings."""
TIME_TO_NOTICE = 2500
"""Milliseconds that even the shortest news stays."""
TIME_TO_READ = 70
"""Milliseconds more for each character."""
LINES = 2
PADDING = 10
"""Points to the left of the words."""

Answers = Mapping[str, Callable[[], object]]
"""What each button does, by its words."""


@dataclass(frozen=True, eq=False)
class _Notice:
    words: str
    answers: Answers = field(default_factory=dict)


class Banner(QFrame):
    """It shows one notice: passing news, else a warning, else an offer, else a hint. What is covered comes back.

    Its height never changes and its buttons never take the keys, so it does not disturb the work on the page.
    """

    def __init__(self) -> None:
        super().__init__()
        self._news: _Notice | None = None
        self._warning: _Notice | None = None
        self._offer: _Notice | None = None
        self._hints: list[_Notice] = []
        self._shows_hints = True
        self._shown: _Notice | None = None
        self._fade = QTimer(self, singleShot=True)

        self.words = ShortText(LINES)
        self.more = _keyless(button("More…", self._show_in_full))
        self._answers: list[QPushButton] = []
        self._answer_row = row()
        self.dismiss = having(QToolButton(), text="✕", autoRaise=True, accessibleName="Dismiss", toolTip="Dismiss")
        self.dismiss.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._lay_out()

        self._fade.timeout.connect(self._drop_news)
        self.dismiss.clicked.connect(self._dismiss)
        self._show()

    def _lay_out(self) -> None:
        layout = row(self.words, self.more, self._answer_row, self.dismiss)
        layout.setStretchFactor(self.words, 1)
        layout.setContentsMargins(PADDING, 0, 2, 0)
        self.setLayout(layout)
        self.setObjectName("banner")
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)

    def tell(self, news: str) -> None:
        """Show `news` for about as long as it takes to read."""
        self._news = _Notice(news)
        self._fade.start(TIME_TO_NOTICE + TIME_TO_READ * len(news))
        self._show()

    def warn(self, trouble: str) -> None:
        """It stays until it is dismissed, or this is called with no trouble."""
        self._warning = _Notice(trouble) if trouble else None
        self._show()

    def offer(self, words: str, answers: Answers) -> None:
        """It stays until it is answered, dismissed or withdrawn, or another takes its place."""
        self._offer = _Notice(words, answers)
        self._drop_news()

    def withdraw(self) -> None:
        """Take the offer back, for when its answers no longer apply."""
        self._offer = None
        self._show()

    def start_hints(self, again: bool = False) -> None:
        """Unless `again`, only for a user who has not seen them."""
        if again or not QSettings().value(HINTS_SEEN, False, bool):
            self._hints = [self._hint(number, words) for number, words in enumerate(HINTS, 1)]
            self._drop_news()

    def allow_hints(self, allowed: bool) -> None:
        """They are about the page, and wait while another view is in front."""
        self._shows_hints = allowed
        self._show()

    def minimumSizeHint(self) -> QSize:
        """No message may widen the window."""
        return QSize(0, self.words.sizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer_the_rest()

    def _hint(self, number: int, words: str) -> _Notice:
        onward = "Next" if number < len(HINTS) else "OK"
        return _Notice(f"{number} of {len(HINTS)}.  {words}", {onward: lambda: QSettings().setValue(HINTS_SEEN, True)})

    def _show(self) -> None:
        hint = self._hints[0] if self._hints and self._shows_hints else None
        notice = self._news or self._warning or self._offer or hint
        if notice is not self._shown:
            self._shown = notice
            self.words.setText(notice.words if notice else "")
            self._show_answers(notice.answers if notice else {})
        self.setVisible(notice is not None)
        self._offer_the_rest()

    def _show_answers(self, answers: Answers) -> None:
        for old in self._answers:
            old.hide()
            old.deleteLater()
        self._answers = [
            _keyless(button(literal(words), partial(self._answer, effect))) for words, effect in answers.items()
        ]
        for answer in self._answers:
            self._answer_row.addWidget(answer)
            answer.show()

    def _offer_the_rest(self) -> None:
        """Whether the words fit is judged without the button for the rest, or it would keep itself there."""
        parts = [*self._answers, self.dismiss]
        spacing = self._answer_row.spacing()
        taken = sum(part.sizeHint().width() + spacing for part in parts) + 2 * PADDING
        is_squeezed = self.width() < self.sizeHint().width()
        self.more.setVisible(is_squeezed and not self.words.fits_in(self.width() - taken))

    def _show_in_full(self) -> None:
        message(self.window(), self.words.text())

    def _drop_news(self) -> None:
        self._fade.stop()
        self._news = None
        self._show()

    def _answer(self, effect: Callable[[], object]) -> None:
        if self._shown is self._offer:
            self._offer = None
        else:
            del self._hints[0]
        self._show()
        effect()

    def _dismiss(self) -> None:
        if self._news:
            self._drop_news()
        elif self._warning:
            self.warn("")
        elif self._offer:
            self.withdraw()
        else:
            self._hints = []
            QSettings().setValue(HINTS_SEEN, True)
            self._show()


def _keyless(made: QPushButton) -> QPushButton:
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return made
