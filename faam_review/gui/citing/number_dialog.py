"""Type a bar's number, or begin a movement there."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from faam_review.core.citing.numbers import Bar, Number
from faam_review.core.errors import ReviewError
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import text
from faam_review.project.citing import edits

EXAMPLES = "0 is a pick-up, 12-19 a long rest, and 37b a second ending.\nThe bars after it follow, on later pages too."

DOUBT = "It looks too short for a full bar."


class NumberDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState, bar: Bar) -> None:
        super().__init__(parent, f"Bar {bar.index + 1} of system {bar.system + 1}")
        assert state.page
        self._state = state
        self._page = state.page
        self._bar = bar
        self.second_part = QCheckBox("It is the &rest of the bar before")
        self.second_part.setToolTip("As after a repeat sign, or where a bar goes on in the next system.")
        self.second_part.setEnabled(not bar.opens_the_count)
        self.second_part.setChecked(bar.is_second_part or (bar.is_doubtful and not bar.opens_the_count))
        self.number = QLineEdit(self._offered)
        self.number.selectAll()
        self.movement = QLineEdit(bar.movement.title if bar.begins_movement else "")
        self.movement.setPlaceholderText("Its title, if one begins here")
        self.problem = text(DOUBT if bar.is_doubtful else "", bold=True)
        form = QFormLayout()
        form.addRow("&Number", self.number)
        form.addRow("", self.second_part)
        form.addRow("New &movement", self.movement)
        self.lay_out("OK", form, text(EXAMPLES, quiet=True, wrap=False), self.problem)
        self.problem.setVisible(bar.is_doubtful)
        if bar.is_typed or bar.is_second_part:
            self.buttons.addButton("Count it again", QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(
                self._forget
            )
        for field in (self.number, self.movement):
            field.textEdited.connect(lambda: self.second_part.setChecked(False))
        self.movement.textEdited.connect(self._start_from_one)
        self.second_part.clicked.connect(self._offer_number)

    @property
    def _offered(self) -> str:
        bar = self._bar
        if bar.is_doubtful and bar.opens_the_count:
            return "0"
        if bar.counted and self.second_part.isChecked() != bar.is_second_part:
            return str(bar.counted.next if bar.is_second_part else bar.counted.previous)
        return str(bar.number or "")

    def _offer_number(self) -> None:
        self.number.setText(self._offered)
        self.movement.clear()

    def _start_from_one(self) -> None:
        """Unless the user has given the number."""
        if not (self.number.isModified() or self._bar.is_typed):
            opening = "0" if self._bar.is_short else "1"
            self.number.setText(opening if self.movement.text().strip() else self._offered)

    def _keep(self, number: Number | None) -> None:
        self._do(edits.number_bar, number, self.movement.text())

    def _do(self, edit: Callable[..., None], *arguments: object) -> None:
        self._state.do(edit, self._state.project, self._page, self._bar, *arguments)
        if self._state.saved:
            super().accept()

    def _forget(self) -> None:
        self._keep(None)

    def accept(self) -> None:
        if self.second_part.isChecked():
            self._do(edits.join_to_bar_before)
            return
        try:
            number = Number.parse(self.number.text())
        except ReviewError as error:
            self.problem.setText(str(error))
            self.problem.show()
            self.number.setFocus()
            self.number.selectAll()
        else:
            self._keep(number)
