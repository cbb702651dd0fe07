"""The kind, hand, transcription and note of the selected marks, on the page and in the gallery."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from faam_review.core.marks import DETAILS, Mark
from faam_review.core.text import counted
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import choice, column, having, holder, text
from faam_review.project.review.mark_edits import describe
from faam_review.project.store.search import values_in_use


class MarkForm(QWidget):
    def __init__(self, state: WindowState, invitation: str) -> None:
        super().__init__()
        self.state = state
        self.ids: list[int] = []
        self.shown: dict[str, str] = {}
        self.fields: dict[str, QLineEdit] = {}
        self.lists: dict[str, QComboBox] = {}
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        for name in DETAILS:
            field = self.fields[name] = having(QLineEdit(), accessibleName=name.capitalize(), maxLength=1 << 20)
            if name in ("kind", "hand"):
                box = self.lists[name] = choice(name.capitalize(), (), lambda name=name: self._keep(name))  # type: ignore[misc]
                box.setLineEdit(field)
                box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            form.addRow(name.capitalize(), self.lists.get(name, field))
            field.editingFinished.connect(lambda name=name: self._keep(name))
        self.title, self.invitation, self.body = text(bold=True), text(invitation, quiet=True), holder(form)
        self.setLayout(column(self.title, self.invitation, self.body))
        self.setContentsMargins(0, 10, 0, 0)
        self.show_marks([])

    def show_marks(self, marks: Sequence[Mark], ids: Sequence[int] | None = None) -> None:
        """`ids` are all the selected marks, where `marks` are only the first of them."""
        ids = list(ids or (mark.id for mark in marks))
        if ids != self.ids:
            for name in DETAILS:
                self._keep(name, refresh=False)
            if ids:
                self._offer()
        same, self.ids = ids == self.ids, ids
        one = f"Mark, {marks[0].origin}" if marks else "Mark"
        self.title.setText(counted(len(ids), "mark") if len(ids) > 1 else one)
        self.invitation.setVisible(not ids)
        self.body.setVisible(bool(ids))
        for name, field in self.fields.items():
            values = {getattr(mark, name) for mark in marks}
            if not (same and field.isModified()):
                field.setPlaceholderText("several" if len(values) > 1 else "")
                field.setText(values.pop() if len(values) == 1 else "")
                field.setCursorPosition(0)
                self.shown[name] = field.text()

    def _offer(self) -> None:
        project = self.state.project
        used = values_in_use(project)
        for name, values in (("kind", [*project.settings.kinds, *used["kind"]]), ("hand", used["hand"])):
            self.lists[name].clear()
            self.lists[name].addItems(list(dict.fromkeys(values)))

    def _keep(self, name: str, refresh: bool = True) -> None:
        field, state = self.fields[name], self.state
        if self.ids and state.is_open and field.text() != self.shown[name]:
            self.shown[name], ids = field.text(), self.ids
            field.setModified(False)
            if not refresh:  # The selection is moving on, and this form with it.
                self.ids = []
            state.do(describe, state.project, ids, {name: field.text().strip()})
