"""Give a volume's marks their hands colour by colour, and say what each colour is written in."""

from collections import defaultdict
from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QLineEdit, QWidget

from faam_review.core.citing.description import Description
from faam_review.core.marks import Mark
from faam_review.core.text import counted
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import choice, having, row, text
from faam_review.project.citing import edits
from faam_review.project.citing.colours import ColourGroup
from faam_review.project.store.search import values_in_use

ADVICE = (
    "A hand goes to all marks of its colour that have none yet. "
    "Where two people wrote in one colour, select their marks in the gallery."
)
EXAMPLES = 5
EXAMPLE_SIZE = QSize(80, 60)
"""Points. All seven colours then fit on a small screen."""
FIELD_WIDTH = 20
"""Characters."""


def _examples(group: ColourGroup) -> list[tuple[int, Mark]]:
    """From all through the volume."""
    return group.marks[:: max(len(group.marks) // EXAMPLES, 1)][:EXAMPLES]


def _count_in_words(group: ColourGroup) -> str:
    kept = len(group.marks) - len(group.assignable)
    words = f"{group.colour.capitalize()}\n{counted(len(group.marks), 'mark')}"
    return f"{words}\n{kept:,} with a hand" if kept else words


class HandsDialog(Dialog):
    def __init__(
        self, parent: QWidget, state: WindowState, pictures: Pictures, volume: str, groups: Sequence[ColourGroup]
    ) -> None:
        super().__init__(parent, f"Hands in {volume}" if volume else "Hands")
        self._state = state
        self._pictures = pictures
        self._volume = volume
        self._groups = groups
        self._description = state.citing.volume(volume).description
        self._known_hands = values_in_use(state.project)["hand"]
        self.media = {group.colour: self._medium_field(group) for group in groups}
        self.hands = {group.colour: self._hand_field(group) for group in groups}
        self._examples: list[tuple[QLabel, int, Mark]] = []
        self.lay_out("OK", text(ADVICE), self._rows())
        self.hands[groups[0].colour].setFocus()
        pictures.arrived.connect(self._show_examples)
        self._show_examples()

    def _medium_field(self, group: ColourGroup) -> QLineEdit:
        field = QLineEdit(self._description.media.get(group.colour, ""))
        field.setPlaceholderText(Description().medium(group.colour))
        field.setAccessibleName(f"{group.colour} is written in")
        field.setToolTip("As citations are to name it, such as blue pencil or red ink.")
        field.setFixedWidth(FIELD_WIDTH * self.fontMetrics().averageCharWidth())
        return field

    def _hand_field(self, group: ColourGroup) -> QComboBox:
        box = having(choice(f"Hand of {group.colour}", self._known_hands), editable=True)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.setMinimumContentsLength(FIELD_WIDTH)
        box.setCurrentText(group.hand)
        box.setEnabled(bool(group.assignable))
        return box

    def _rows(self) -> QGridLayout:
        grid = QGridLayout()
        grid.addWidget(text("Written in", bold=True), 0, 2)
        grid.addWidget(text("Hand", bold=True), 0, 3)
        for at, group in enumerate(self._groups, 1):
            examples = [(QLabel(alignment=Qt.AlignmentFlag.AlignCenter), *example) for example in _examples(group)]
            for label, _, _ in examples:
                label.setFixedSize(EXAMPLE_SIZE)
            self._examples += examples
            grid.addWidget(text(_count_in_words(group), wrap=False), at, 0)
            grid.addLayout(row(*(label for label, _, _ in examples), None), at, 1)
            grid.addWidget(self.media[group.colour], at, 2)
            grid.addWidget(self.hands[group.colour], at, 3)
        return grid

    def _show_examples(self) -> None:
        for label, page_id, mark in self._examples:
            label.setPixmap(self._pictures.get(page_id, mark.box).pixmap(EXAMPLE_SIZE))

    def accept(self) -> None:
        media = {**self._description.media, **{colour: field.text() for colour, field in self.media.items()}}
        marks_by_hand: dict[str, list[int]] = defaultdict(list)
        for group in self._groups:
            marks_by_hand[self.hands[group.colour].currentText()] += group.assignable
        self._state.do(edits.assign_hands, self._state.project, self._volume, media, marks_by_hand)
        if self._state.saved:
            super().accept()
