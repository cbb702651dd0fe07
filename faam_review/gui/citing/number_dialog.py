"""Type a bar's number, or begin a movement there."""

from PySide6.QtWidgets import QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from faam_review.core.citing.numbers import Bar, Number
from faam_review.core.errors import ReviewError
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import text
from faam_review.project.citing import edits

EXAMPLES = "0 is a pick-up, 12-19 a long rest, and 37b a second ending.\nThe bars after it follow, on later pages too."


def _question_about(bar: Bar) -> str:
    partial = bar.number_if_partial
    if partial is None:
        return ""
    guess = f"the rest of bar {partial}" if partial.first else "a pick-up"
    return f"It looks like {guess}. If it is a full bar, type {bar.number}."


class NumberDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState, bar: Bar) -> None:
        super().__init__(parent, f"Bar {bar.index + 1} of system {bar.system + 1}")
        assert state.page
        self._state = state
        self._page = state.page
        self._bar = bar
        self.number = QLineEdit(self._offered)
        self.number.selectAll()
        self.movement = QLineEdit(bar.movement.title if bar.begins_movement else "")
        self.movement.setPlaceholderText("Its title, if one begins here")
        self.problem = text(_question_about(bar), bold=True)
        form = QFormLayout()
        form.addRow("&Number", self.number)
        form.addRow("New &movement", self.movement)
        self.lay_out("OK", form, text(EXAMPLES, quiet=True, wrap=False), self.problem)
        self.problem.setVisible(bool(bar.number_if_partial))
        if bar.is_typed:
            self.buttons.addButton("Count it again", QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(
                self._forget
            )
        self.movement.textEdited.connect(self._start_from_one)

    @property
    def _offered(self) -> str:
        return str(self._bar.number_if_partial or self._bar.number or "")

    def _start_from_one(self) -> None:
        """Unless the user has given the number."""
        if not (self.number.isModified() or self._bar.is_typed):
            opening = "0" if self._bar.is_short else "1"
            self.number.setText(opening if self.movement.text().strip() else self._offered)

    def _keep(self, number: Number | None) -> None:
        self._state.do(edits.number_bar, self._state.project, self._page, self._bar, number, self.movement.text())
        if self._state.saved:
            super().accept()

    def _forget(self) -> None:
        self._keep(None)

    def accept(self) -> None:
        try:
            number = Number.parse(self.number.text())
        except ReviewError as error:
            self.problem.setText(str(error))
            self.problem.show()
            self.number.setFocus()
            self.number.selectAll()
        else:
            self._keep(number)
