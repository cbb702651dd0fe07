"""Overrule the system, staff and bars by which a mark is cited."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QFormLayout, QWidget

from faam_review.core.citing.citation import bars_in_words, staff_in_words
from faam_review.core.citing.description import listed
from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import Mark
from faam_review.core.systems import Place, Side
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import choice, text
from faam_review.project.review import mark_edits

PAGE_ALONE = "None: cite the page alone"
WIDTH = 56
"""Characters, so that the dialog keeps its size while the citation in it changes."""


def _refill(box: QComboBox, items: list[str], chosen: int) -> None:
    box.clear()
    box.addItems(items)
    box.setCurrentIndex(min(chosen, len(items) - 1))
    box.setEnabled(bool(items))


class PlaceDialog(Dialog):
    """For a mark or a prediction of the open page."""

    def __init__(self, parent: QWidget, state: WindowState, mark: Mark) -> None:
        super().__init__(parent, "Where the mark belongs")
        assert state.page
        self._state = state
        self._mark = mark
        self._page = state.citing.page(state.page.id)
        systems = [f"System {at + 1}" for at in range(len(self._page.bars))]
        self.system = choice("System", [PAGE_ALONE, *systems], self._choose_system)
        self.staff = choice("Staff", (), self._show)
        self.first = choice("From", (), self._choose_first)
        self.last = choice("To", (), self._choose_last)
        self.preview = text(quiet=True)
        self.preview.setMinimumWidth(WIDTH * self.fontMetrics().averageCharWidth())
        form = QFormLayout()
        for box in (self.system, self.staff, self.first, self.last):
            form.addRow(box.accessibleName(), box)
        self.lay_out("OK", form, self.preview)
        if mark.given_place:
            automatic = self.buttons.addButton("Find it for me", QDialogButtonBox.ButtonRole.ResetRole)
            automatic.clicked.connect(lambda: self._keep(None))
        self._offer(self._page.place(mark))

    def _offer(self, place: Place | None) -> None:
        bars = self._page.bars[place.system] if place else ()
        staves = len(self._page.systems.systems[place.system].staves) if place else 0
        sides = [staff_in_words(side, staff, staves) for staff in range(staves) for side in Side]
        names = [bars_in_words(bar, bar) for bar in bars]
        self.system.setCurrentIndex(place.system + 1 if place else 0)
        _refill(self.staff, sides, place.staff * len(Side) + list(Side).index(place.side) if place else 0)
        _refill(self.first, names, place.first_bar if place else 0)
        _refill(self.last, names, place.last_bar if place else 0)
        self._show()

    def _choose_system(self) -> None:
        """The bars that are over or under the mark in that system are the likeliest."""
        index = self.system.currentIndex() - 1
        self._offer(self._page.systems.systems[index].place(self._mark.box, index) if index >= 0 else None)

    def _choose_first(self) -> None:
        """A mark of one bar stays one."""
        was_one_bar = self._shown is not None and self._shown.first_bar == self._shown.last_bar
        if was_one_bar or self.last.currentIndex() < self.first.currentIndex():
            self.last.setCurrentIndex(self.first.currentIndex())
        self._show()

    def _choose_last(self) -> None:
        self.first.setCurrentIndex(min(self.first.currentIndex(), self.last.currentIndex()))
        self._show()

    def _chosen(self) -> Place | None:
        if self.system.currentIndex() == 0:
            return None
        staff, side = divmod(self.staff.currentIndex(), len(Side))
        first = self.first.currentIndex()
        return Place(self.system.currentIndex() - 1, staff, list(Side)[side], first, first, self.last.currentIndex())

    def _show(self) -> None:
        self._shown = self._chosen()
        given = GivenPlace.of(self._shown, self._page.systems)
        citation = self._page.cite(replace(self._mark, given_place=given))
        self.preview.setText(listed(citation.where, citation.staff))

    def _keep(self, given: GivenPlace | None) -> None:
        state = self._state
        grasp = state.selection.grasp
        if state.review and (ids := state.do(mark_edits.give_place, state.review, self._mark, given)):
            state.select(ids, grasp)
            super().accept()

    def accept(self) -> None:
        self._keep(GivenPlace.of(self._chosen(), self._page.systems))
