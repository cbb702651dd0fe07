"""All the marks of a project side by side, to filter, describe and jump to."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QListView, QWidget

from faam_review.core.marks import Mark
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.gui.panels.mark_form import MarkForm
from faam_review.gui.panels.similarity import SimilarityPanel
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.parts import button, choice, column, holder, row, text
from faam_review.project.review import mark_edits
from faam_review.project.review.arranging import Arrangement, arrange
from faam_review.project.store.search import Query, find_marks, marks_by_id, values_in_use

FILTERED_DETAILS = ("kind", "hand", "colour")
SCORES = {"Any score": None, "Below 0.5": (0.0, 0.5), "0.5 to 0.9": (0.5, 0.9), "Above 0.9": (0.9, 1.0)}
CROP_WIDTH = 140
"""Points."""
PORTION = 600
"""Marks are laid out so many at a time, as the user scrolls."""
MOST_MARKS_READ = 200
"""The form shows what so many of the selected marks have in common, since each costs a query. It edits all."""
LONGEST_CAPTION = 80
"""Characters. More never fit under a crop, and a transcription can be of any length."""
TYPING_PAUSE = 200
"""Milliseconds after the last key press until the search runs."""


class Gallery(QWidget):
    """It holds only ids, and reads a mark when that comes on screen, so a project may have any number of them."""

    jumped = Signal()
    """A mark is about to be shown on its page."""

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.ids: list[int] = []
        self.captions: dict[int, str] = {}
        """By id, for marks that have no kind: a suggestion or a group."""
        self._pictures = pictures
        self._marks_read: dict[int, tuple[int, Mark] | None] = {}
        self._typing = QTimer(self, singleShot=True, interval=TYPING_PAUSE)

        self.filters = {name: choice(name.capitalize(), (), self.fill) for name in FILTERED_DETAILS}
        self.score = choice("Score", list(SCORES), self.fill)
        self.search = QLineEdit(placeholderText="Search the marks’ text", clearButtonEnabled=True)
        self.model = CropModel[int](
            picture=self._picture, caption=self._caption, tooltip=self._tooltip, portion=PORTION
        )
        self.list = CropList("Marks", self.model, CROP_WIDTH)
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.count = text(quiet=True)
        self.form = MarkForm(state, "Select marks to describe them all at once.")
        self.jump = button("Show on its page", self._show_on_page, "A double click does this too.")
        self.remove = button("Not handwriting: delete", self.delete)
        self.similarity = SimilarityPanel(state)
        self._lay_out()

        self.similarity.changed.connect(self.fill)
        self._typing.timeout.connect(self.fill)
        self.search.textChanged.connect(lambda: self._typing.start())
        self.list.activated.connect(self._show_on_page)
        self.list.selectionModel().selectionChanged.connect(self._show_selection)
        pictures.arrived.connect(self.list.redraw)
        state.edited.connect(self._follow_edit)
        state.opened.connect(lambda: self._show_ids([]))
        self._show_selection()

    def _lay_out(self) -> None:
        for box in self.filters.values():
            box.setMinimumContentsLength(13)
        side = holder(column(self.similarity, self.form, self.jump, self.remove, None))
        side.setFixedWidth(280)
        head = row(*self.filters.values(), self.score, self.search)
        self.setLayout(row(column(head, self.list, self.count), side, margin=8))

    @property
    def selected(self) -> list[int]:
        """The ids of the selected marks."""
        return self.list.selected

    @property
    def query(self) -> Query:
        details = {name: box.currentData() for name, box in self.filters.items()}
        return Query(**details, scores=SCORES[self.score.currentText()], text=self.search.text())

    def showEvent(self, event: QShowEvent) -> None:
        self._marks_read.clear()
        self.fill()

    def _follow_edit(self) -> None:
        self._marks_read.clear()
        if self.isVisible() and self.state.is_open:
            self._show_selection()
            self.fill()

    def fill(self) -> None:
        """Search and arrange the marks in the background, and then show them."""
        if not self.state.is_open:
            return
        project = self.state.project
        query = self.query
        wish = self.similarity.wish
        earlier = self.similarity.found

        def work(progress: Progress) -> tuple[Arrangement, dict[str, list[str]]]:
            arrangement = arrange(project, find_marks(project, query), wish, earlier, progress)
            return arrangement, values_in_use(project)

        def done(result: tuple[Arrangement, dict[str, list[str]]]) -> None:
            arrangement, in_use = result
            for detail, box in self.filters.items():
                _offer_values(box, detail, in_use[detail])
            self._show_arrangement(arrangement)

        self.state.jobs.start("gallery", work, done, title="Comparing shapes" if wish.needs_comparing else "")

    def delete(self) -> None:
        """Delete the selected marks."""
        if ids := self.selected:
            self.state.do(mark_edits.delete, self.state.project, ids)

    def _show_arrangement(self, arrangement: Arrangement) -> None:
        self.captions = arrangement.captions
        self.similarity.take(arrangement)
        if arrangement.ids != self.ids:  # The same marks keep their selection and their place on screen.
            self._show_ids(arrangement.ids)
        self._show_selection()
        self.list.redraw()
        remark = arrangement.notice or self._advice()
        self.count.setText(f"{self._count_in_words()} {remark}" if remark else self._count_in_words())

    def _show_ids(self, ids: list[int]) -> None:
        self.ids = ids
        self.model.show_entries(ids)

    def _count_in_words(self) -> str:
        if self.ids:
            return f"{counted(len(self.ids), 'mark')}."
        if self.query != Query():
            return "No mark matches."
        return "There are no marks yet. Accept predictions on a page."

    def _advice(self) -> str:
        if any(page.marks and not page.checked for page in self.state.pages.values()):
            return "Colours and scores are known once a page is analysed: see Model > Analyse all pages."
        return ""

    def _show_selection(self) -> None:
        ids = self.selected
        still_there = filter(None, map(self._read, ids[:MOST_MARKS_READ]))
        self.form.show_marks([mark for _, mark in still_there], ids)
        self.similarity.select(ids)
        self.jump.setEnabled(bool(ids))
        self.remove.setEnabled(bool(ids))

    def _show_on_page(self) -> None:
        ids = self.selected
        if ids and (found := self._read(ids[0])):
            page_id, mark = found
            self.jumped.emit()
            self.state.show(page_id, mark.box)
            self.state.select([mark.id])

    def _read(self, mark_id: int) -> tuple[int, Mark] | None:
        """The id of the mark's page, and the mark. None if it was deleted after the list was filled."""
        if mark_id not in self._marks_read:
            found = marks_by_id(self.state.project, [mark_id])
            self._marks_read[mark_id] = found[0] if found else None
        return self._marks_read[mark_id]

    def _picture(self, mark_id: int) -> QIcon | None:
        if not (found := self._read(mark_id)):
            return None
        page_id, mark = found
        return self._pictures.get(page_id, mark.box)

    def _caption(self, mark_id: int) -> str | None:
        if not (found := self._read(mark_id)):
            return None
        _, mark = found
        return self._in_words(mark)[:LONGEST_CAPTION] or "–"

    def _tooltip(self, mark_id: int) -> str | None:
        if not (found := self._read(mark_id)):
            return None
        page_id, mark = found
        score = "" if mark.score is None else f"score {mark.score:.2f}"
        lines = [self.state.pages[page_id].name, self._in_words(mark), mark.hand, mark.colour, score, mark.note]
        return "\n".join(filter(None, lines))

    def _in_words(self, mark: Mark) -> str:
        kind = mark.kind or self.captions.get(mark.id)
        return " · ".join(filter(None, [kind, mark.transcription]))


def _offer_values(box: QComboBox, detail: str, values: list[str]) -> None:
    """The chosen value stays on offer, even when no mark has it any more."""
    chosen = box.currentData()
    if chosen and chosen not in values:
        values = [*values, chosen]
    box.clear()
    box.addItem(f"Any {detail}", None)
    box.addItem(f"No {detail} yet", "")
    for value in values:
        box.addItem(value, value)
    box.setCurrentIndex(0 if chosen is None else box.findData(chosen))
