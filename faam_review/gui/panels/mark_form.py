"""The kind, hand, transcription and note of the selected marks, on the page and in the gallery."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from faam_review.core.marks import DETAILS, Mark
from faam_review.core.text import counted
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import choice, column, having, holder, text
from faam_review.project.review.mark_edits import describe
from faam_review.project.store.search import values_in_use

LISTED_DETAILS = ("kind", "hand")
"""These offer the values in use, and take new ones too."""
LONGEST_DETAIL = 1 << 20
"""Characters. Qt's own limit of 32,767 would cut off a long imported note."""


class MarkForm(QWidget):
    """What is typed goes to all selected marks, when the field is left. With none selected it shows `invitation`."""

    def __init__(self, state: WindowState, invitation: str) -> None:
        super().__init__()
        self.state = state
        self.ids: list[int] = []
        self.fields: dict[str, QLineEdit] = {}
        self.lists: dict[str, QComboBox] = {}
        self._unedited: dict[str, str] = {}
        """What each field held before the user typed."""

        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        for detail in DETAILS:
            form.addRow(detail.capitalize(), self._editor(detail))
        self.title = text(bold=True)
        self.invitation = text(invitation, quiet=True)
        self.body = holder(form)
        self.setLayout(column(self.title, self.invitation, self.body))
        self.setContentsMargins(0, 10, 0, 0)
        self.show_marks([])

    def _editor(self, detail: str) -> QWidget:
        field = having(QLineEdit(), accessibleName=detail.capitalize(), maxLength=LONGEST_DETAIL)
        self.fields[detail] = field
        if detail in LISTED_DETAILS:
            box = choice(detail.capitalize(), (), lambda: self._keep(detail))
            box.setLineEdit(field)
            box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            self.lists[detail] = box
        field.editingFinished.connect(lambda: self._keep(detail))
        return self.lists.get(detail, field)

    def show_marks(self, marks: Sequence[Mark], ids: Sequence[int] | None = None) -> None:
        """`ids` are all the selected marks, where `marks` are only the first of them."""
        ids = list(ids or (mark.id for mark in marks))
        if ids != self.ids:
            for detail in DETAILS:
                self._keep(detail, is_leaving=True)
            if ids:
                self._offer_values()
        is_same_selection = ids == self.ids
        self.ids = ids
        self.title.setText(_title(marks, len(ids)))
        self.invitation.setVisible(not ids)
        self.body.setVisible(bool(ids))
        for detail, field in self.fields.items():
            is_being_typed = is_same_selection and field.isModified()
            if not is_being_typed:
                self._show_detail(detail, {getattr(mark, detail) for mark in marks})

    def _show_detail(self, detail: str, values: set[str]) -> None:
        field = self.fields[detail]
        field.setPlaceholderText("several" if len(values) > 1 else "")
        field.setText(values.pop() if len(values) == 1 else "")
        field.setCursorPosition(0)
        self._unedited[detail] = field.text()

    def _offer_values(self) -> None:
        project = self.state.project
        in_use = values_in_use(project)
        offered = {"kind": [*project.settings.kinds, *in_use["kind"]], "hand": in_use["hand"]}
        for detail, values in offered.items():
            self.lists[detail].clear()
            self.lists[detail].addItems(list(dict.fromkeys(values)))

    def _keep(self, detail: str, is_leaving: bool = False) -> None:
        """Store what was typed, if anything was. `is_leaving` says that the selection has already moved on."""
        state = self.state
        field = self.fields[detail]
        ids = self.ids
        if not ids or not state.is_open or field.text() == self._unedited[detail]:
            return
        self._unedited[detail] = field.text()
        field.setModified(False)
        if is_leaving:  # The edit calls `show_marks` again, which must find nothing more to store.
            self.ids = []
        state.do(describe, state.project, ids, {detail: field.text().strip()})


def _title(marks: Sequence[Mark], count: int) -> str:
    if count > 1:
        return counted(count, "mark")
    return f"Mark, {marks[0].origin}" if marks else "Mark"
