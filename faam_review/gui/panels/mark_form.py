"""The kind, hand, transcription, note and place of the selected marks, on the page and in the gallery."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSizePolicy, QWidget

from faam_review.core.citing.description import listed
from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.text import counted
from faam_review.gui.citing.place_row import PlaceRow
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.note_field import NoteField
from faam_review.gui.widgets.parts import button, choice, column, having, holder, row, text
from faam_review.project.merging.credits import credit_of
from faam_review.project.merging.wording import local_time
from faam_review.project.store.search import values_in_use

LISTED_DETAILS = ("kind", "hand")
"""These offer the values in use, and take new ones too."""
LONGEST_DETAIL = 1 << 20
"""Characters. Qt's own limit of 32,767 would cut off a long imported note."""
ABOUT_SUGGESTIONS = (
    "A kind with a question mark is only a suggestion, and is not saved or exported as yours until you confirm it. "
    "Suggestions learn from the kinds that you give."
)


class MarkForm(QWidget):
    """What is typed goes to all selected marks, when the field is left. With none selected it shows `invitation`."""

    confirmed = Signal()
    """The user wants the selected marks to have the kinds that are suggested for them."""
    finished = Signal()
    """Enter or Escape was pressed in a field, so the keys can go back to where the marks are."""

    def __init__(self, state: WindowState, invitation: str) -> None:
        super().__init__()
        self.state = state
        self.ids: list[int] = []
        self.fields: dict[str, QLineEdit | NoteField] = {}
        self.lists: dict[str, QComboBox] = {}
        self._unedited: dict[str, str] = {}
        """What each field held before the user typed."""

        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        for detail in DETAILS:
            form.addRow(detail.capitalize(), self._editor(detail))
        self.place = PlaceRow(state)
        form.addRow(self.place)
        self.credit = text(quiet=True)
        self.credit.hide()
        form.addRow(self.credit)
        self.title = text(bold=True, wrap=False)
        self.confirm = button("", self.confirmed.emit, ABOUT_SUGGESTIONS)
        self.confirm.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # A click leaves the keys with the marks.
        self.invitation = text(invitation, quiet=True)
        self.body = holder(form)
        heading = row(self.title, None, self.confirm)
        heading.addStrut(self.confirm.sizeHint().height())  # The fields stay put when the button comes and goes.
        self.setLayout(column(heading, self.invitation, self.body))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.show_marks([])

    def _editor(self, detail: str) -> QWidget:
        field = NoteField() if detail == "note" else having(QLineEdit(), maxLength=LONGEST_DETAIL)
        field.setAccessibleName(detail.capitalize())
        self.fields[detail] = field
        if detail in LISTED_DETAILS and isinstance(field, QLineEdit):
            box = choice(detail.capitalize(), (), lambda: self._keep(detail))
            box.setLineEdit(field)
            box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            self.lists[detail] = box
        field.editingFinished.connect(lambda: self._keep(detail))
        field.returnPressed.connect(self._finish)
        editor = self.lists.get(detail, field)
        editor.installEventFilter(self)
        return editor

    def showEvent(self, event: QShowEvent) -> None:
        self.window().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.window():
            if event.type() == QEvent.Type.Close:  # The field would lose the focus only after the project has closed.
                self.keep_typed()
            return False
        if not isinstance(event, QKeyEvent) or event.key() != Qt.Key.Key_Escape:
            return False
        if event.type() == QEvent.Type.KeyPress:
            self._finish()
        event.accept()  # So Escape leaves the field, and only the next one drops the selection.
        return True

    def ask_for_kind(self) -> None:
        """What is typed next replaces the kind."""
        self.lists["kind"].setFocus()
        self.fields["kind"].selectAll()

    def show_marks(
        self, marks: Sequence[Mark], ids: Sequence[int] | None = None, suggested: Mapping[int, str] | None = None
    ) -> None:
        """`ids` are all the selected marks, where `marks` are only the first of them.

        `suggested` has, by id, a kind for those of them that have none.
        """
        ids = list(ids or (mark.id for mark in marks))
        is_same_selection = ids == self.ids
        if not is_same_selection:
            self.keep_typed(is_leaving=True)
            if ids:
                self._offer_values()
        self.ids = ids
        self.title.setText(_title(marks, len(ids)))
        self._show_credit(marks[0] if marks and len(ids) == 1 else None)
        self.invitation.setVisible(not ids)
        self.body.setVisible(bool(ids))
        for detail, field in self.fields.items():
            is_being_typed = is_same_selection and field.isModified()
            if not is_being_typed:
                self._show_detail(detail, {getattr(mark, detail) for mark in marks})
        self._show_suggestions(list((suggested or {}).values()))

    def _show_credit(self, mark: Mark | None) -> None:
        """Only where a colleague has had a part in it."""
        credit = credit_of(self.state.project, mark) if mark and mark.id > 0 and self.state.is_open else None
        is_shared = bool(credit and set(credit.people) - {self.state.project.author})
        if credit and is_shared:
            when = local_time(credit.edited_at or credit.made_at)
            self.credit.setText(listed(credit.words[0].upper() + credit.words[1:], when))
        self.credit.setVisible(is_shared)

    def _show_detail(self, detail: str, values: set[str]) -> None:
        field = self.fields[detail]
        hint = "Shift+Enter for a new line" if isinstance(field, NoteField) else ""
        field.setPlaceholderText("several" if len(values) > 1 else hint)
        value = values.pop() if len(values) == 1 else ""
        if value != field.text():  # Else the cursor, and what is selected in the field, stay.
            field.setText(value)
            if isinstance(field, QLineEdit):
                field.setCursorPosition(0)
        field.setModified(False)
        self._unedited[detail] = field.text()

    def _show_suggestions(self, kinds: list[str]) -> None:
        self.confirm.setVisible(bool(kinds))
        self.confirm.setText("Confirm the kind" if len(kinds) == 1 else f"Confirm {len(kinds):,} kinds")
        if kinds:
            is_one_for_all = len(set(kinds)) == 1 and len(kinds) == len(self.ids)
            self.fields["kind"].setPlaceholderText(f"{kinds[0]}?" if is_one_for_all else "several")

    def _offer_values(self) -> None:
        project = self.state.project
        in_use = values_in_use(project)
        offered = {"kind": [*project.settings.kinds, *in_use["kind"]], "hand": in_use["hand"]}
        for detail, values in offered.items():
            self.lists[detail].clear()
            self.lists[detail].addItems(list(dict.fromkeys(values)))

    def _finish(self) -> None:
        self.keep_typed()
        self.finished.emit()

    def keep_typed(self, is_leaving: bool = False) -> None:
        for detail in DETAILS:
            self._keep(detail, is_leaving)

    def _keep(self, detail: str, is_leaving: bool = False) -> None:
        """Store what was typed, if anything was. `is_leaving` says that the selection has already moved on."""
        field = self.fields[detail]
        ids = self.ids
        if not ids or not self.state.is_open or field.text() == self._unedited[detail]:
            return
        self._unedited[detail] = field.text()
        field.setModified(False)
        if is_leaving:  # The edit calls `show_marks` again, which must find nothing more to store.
            self.ids = []
        self.state.describe(ids, {detail: field.text().strip()})


class PageMarkForm(MarkForm):
    """For what is selected on the open page. To describe a prediction is to accept it."""

    def __init__(self, state: WindowState, invitation: str) -> None:
        super().__init__(state, invitation)
        state.selection_changed.connect(self._show_selection)
        state.kinds.changed.connect(self._show_selection)
        self.confirmed.connect(state.accept)

    def _show_selection(self) -> None:
        marks = self.state.selected
        suggested = {mark.id: kind for mark in marks if (kind := self.state.suggested_kind(mark))}
        self.show_marks(marks, suggested=suggested)
        page = self.state.page
        self.place.show_mark((page.id, marks[0]) if page and len(marks) == 1 else None)


def _title(marks: Sequence[Mark], count: int) -> str:
    if count > 1:
        return counted(count, "mark")
    if not marks:
        return "Mark"
    origin = marks[0].origin
    return "Prediction" if origin is Origin.PREDICTED else f"{origin.capitalize()} mark"
