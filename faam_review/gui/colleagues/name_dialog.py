"""Ask for the name under which edits are recorded."""

from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QWidget

from faam_review.core.errors import ReviewError
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import having, text
from faam_review.project.store.files.own_name import LONGEST_NAME, give_name, given_name, own_name

WHY = (
    "Each edit is recorded with your name, so that colleagues can tell your work from theirs, and exports can "
    "credit you. It leaves this computer only in files that you hand on."
)
WIDTH = 420
"""Points."""


class NameDialog(Dialog):
    """The first time, to close it is to take the name that it offers, so that it is asked only once."""

    def __init__(self, parent: QWidget, state: WindowState) -> None:
        super().__init__(parent, "Your name")
        self._state = state
        self.name = having(QLineEdit(own_name()), accessibleName="Your name", maxLength=LONGEST_NAME)
        self.name.selectAll()
        self.lay_out("Use this name", text("What is your name?", bold=True), self.name, text(WHY, quiet=True))
        self.setMinimumWidth(WIDTH)
        self.name.textChanged.connect(lambda typed: self.ok.setEnabled(bool(typed.strip())))
        self.accepted.connect(lambda: self._keep(self.name.text()))
        if not given_name():
            self.buttons.button(QDialogButtonBox.StandardButton.Cancel).hide()
            self.rejected.connect(lambda: self._keep(own_name()))

    def _keep(self, name: str) -> None:
        state = self._state
        try:
            name = give_name(name)
        except ReviewError as error:
            state.failed.emit(str(error))
        if state.is_open:
            state.project.author = name
