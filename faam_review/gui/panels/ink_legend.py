"""What the colours of the Ink tab mean, and what the settings being tried do to the page."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from faam_review.core.text import counted
from faam_review.gui.canvas.ink_changes import COLOURS, Change
from faam_review.gui.state.ink_trials import InkTrials, Outcome
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import column, holder, row, text, tip
from faam_review.gui.widgets.short_text import ShortText

ENTRIES = {
    Change.KEPT: ("Ink", "Ink both under the settings that were saved before and under these."),
    Change.PUT_BACK: ("Faint, put back", "Too faint to count as ink, but put back because it looks like handwriting."),
    Change.GAINED: ("Gained", "Ink that the earlier settings left out. The figure is for the whole page."),
    Change.LOST: ("Lost", "Ink that only the earlier settings had. The figure is for the whole page."),
}
"""The words and the tooltip of each, row by row."""
ACROSS = 2
SWATCH = 14
"""Points."""
ADVICE_LINES = 3
WORTH_ADVICE = 0.25
"""The share of the handwriting that must be put back before the user is told why the sliders seem to do little."""


def _share_in_words(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1%"
    return f"{share:.1%}" if 0 < share < 0.1 else f"{share:,.0%}"


class InkLegend(QWidget):
    """Its height is fixed, so that the sliders below stay under the user's hand."""

    def __init__(self, trials: InkTrials) -> None:
        super().__init__()
        self._trials = trials
        self.entries = {change: ShortText() for change in ENTRIES}
        self.marks = ShortText()
        self.advice = text(quiet=True)
        self._lay_out()
        trials.changed.connect(self._show)
        self._show()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for at, (change, (_, about)) in enumerate(ENTRIES.items()):
            swatch = QLabel()
            swatch.setPixmap(theme.swatch(COLOURS[change]).pixmap(SWATCH, SWATCH))
            line = row(swatch, self.entries[change])
            line.setStretchFactor(self.entries[change], 1)
            entry = holder(line)
            entry.setToolTip(tip(about))
            grid.addWidget(entry, at // ACROSS, at % ACROSS)
            grid.setColumnStretch(at % ACROSS, 1)
            grid.setColumnMinimumWidth(
                at % ACROSS, self.fontMetrics().horizontalAdvance("Faint, put back") + 2 * SWATCH
            )
        font = self.marks.font()
        font.setBold(True)
        self.marks.setFont(font)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setFixedHeight(ADVICE_LINES * self.fontMetrics().height())
        self.setLayout(column(grid, self.marks, self.advice, margin=8))

    def _show(self) -> None:
        outcome = self._trials.outcome
        shares = {Change.GAINED: outcome.difference.gained, Change.LOST: outcome.difference.lost} if outcome else {}
        for change, (words, _) in ENTRIES.items():
            self.entries[change].setText(f"{words} {_share_in_words(shares[change])}" if change in shares else words)
        for figure in (self.marks, self.entries[Change.GAINED], self.entries[Change.LOST]):
            figure.setEnabled(self._trials.is_up_to_date)
        without_outcome = "No marks with these settings" if self._trials.has_failed else "Working it out…"
        self.marks.setText(_marks_in_words(outcome) if outcome else without_outcome)
        self.advice.setText(_advice(outcome) if outcome else "")


def _marks_in_words(outcome: Outcome) -> str:
    if outcome.after.review.page.status.is_finished:
        return "This page is finished: its marks stay"
    difference = outcome.difference
    now = f"{counted(difference.predictions, 'mark')} predicted"
    return now if outcome.after is outcome.before else f"{now}, {difference.predictions_before:,} before"


def _advice(outcome: Outcome) -> str:
    put_back = outcome.difference.put_back
    if put_back >= WORTH_ADVICE:
        return (
            f"{put_back:.0%} of the handwriting is faint, and is put back in violet. Lower “Faint strokes” to drop it."
        )
    if outcome.after is outcome.before:
        return "Move a slider. The boxes follow, and colours show what changes against the saved settings."
    return "These sliders decide what is ink. Sensitivity, under Review, decides how much of it is handwriting."
