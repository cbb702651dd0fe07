"""All the marks of a project side by side, to filter, describe and jump to."""

from functools import partial
from itertools import islice

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QListView, QWidget

from faam_review.core.box import Box
from faam_review.core.citing.description import listed
from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.gui.citing.place_row import standing_of
from faam_review.gui.panels.mark_form import MarkForm
from faam_review.gui.panels.similarity import SimilarityPanel
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.parts import button, choice, column, holder, row, text
from faam_review.project.citing.volumes import find_in_reading_order
from faam_review.project.review import mark_edits
from faam_review.project.review.arranging import Arrangement, arrange
from faam_review.project.review.similarity import Shapes
from faam_review.project.store.search import Query, kinds_by_mark, marks_by_id, values_in_use

FILTERED_DETAILS = ("kind", "hand", "colour")
SCORES = {
    "However sure": None,
    "Looks like print": (0.0, 0.5),
    "Likely handwriting": (0.5, 0.9),
    "Surely handwriting": (0.9, 1.0),
}
"""What the model makes of a mark, and the scores that this stands for."""
LANE = "gallery"
UNCOUNTED = "pages without bars"
"""Lanes."""
CROP_WIDTH = 136
"""Points. Seven fit in a row on a small laptop."""
PORTION = 600
"""Marks are laid out so many at a time, as the user scrolls."""
READ_AHEAD = 40
"""Marks that are read at once, as one comes on screen: about half a screen of them."""
MOST_MARKS_READ = 200
"""The form shows what so many of the selected marks have in common. It edits all."""
LONGEST_CAPTION = 80
"""Characters. More never fit under a crop, and a transcription can be of any length."""
MOST_PAGES_UNASKED = 20
"""So many are searched for bars when the gallery opens. More take minutes, and not everyone cites."""
ABOUT_COUNTING = "Their marks then come in reading order, each with its bar."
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
        self.suggested: dict[int, str] = {}
        """By id, a kind for the marks that have none."""
        self.groups: dict[int, int] = {}
        self.compared: Shapes | None = None
        """The last comparison of the marks, for the next to build on."""
        self._pictures = pictures
        self._marks_read: dict[int, tuple[int, Mark] | None] = {}
        self._places: dict[tuple[int, Box, GivenPlace | None], str] = {}
        """In words. They are kept, since to cite a screen of marks takes longer than to draw it."""
        self._typing = QTimer(self, singleShot=True, interval=TYPING_PAUSE)

        self.filters = {name: choice(name.capitalize(), (), self.fill) for name in FILTERED_DETAILS}
        self.score = choice("How sure the model is", list(SCORES), self.fill)
        self.search = QLineEdit(placeholderText="Search transcriptions and notes", clearButtonEnabled=True)
        self.model = CropModel[int](
            picture=self._picture, caption=self._caption, tooltip=self._tooltip, portion=PORTION
        )
        self.list = CropList("Marks", self.model, CROP_WIDTH, caption_lines=3)
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.count = text(quiet=True)
        self.count_bars = button("", self._count_bars, ABOUT_COUNTING)
        self.form = MarkForm(state, "Select marks to describe them all at once.")
        self.form.place.change.hide()  # It takes the page to tell where a mark belongs.
        self.jump = button("Show on its page", self._show_on_page, "A double click does this too.")
        self.remove = button("Not handwriting: delete", self.delete)
        self.similarity = SimilarityPanel(state)
        self._lay_out()

        self.similarity.changed.connect(self.fill)
        self.form.confirmed.connect(self._confirm_kinds)
        self.form.finished.connect(self.list.setFocus)
        self._typing.timeout.connect(self.fill)
        self.search.textChanged.connect(lambda: self._typing.start())
        self.list.activated.connect(self._show_on_page)
        self.list.selectionModel().selectionChanged.connect(self._show_selection)
        pictures.arrived.connect(self.list.redraw)
        state.edited.connect(self._follow_edit)
        state.citing.changed.connect(self._places.clear)
        state.citing.changed.connect(self.list.redraw)
        state.citing.changed.connect(self._look_at_bars)
        state.citing.counted.connect(self._follow_count)
        state.opened.connect(self._start_afresh)
        self._show_selection()

    def _lay_out(self) -> None:
        for box in (*self.filters.values(), self.score):
            box.setMinimumContentsLength(15)
        side = holder(column(self.similarity, self.form, self.jump, self.remove, None))
        side.setFixedWidth(280)
        head = row(*self.filters.values(), self.score, self.search)
        foot = row(self.count, self.count_bars)
        foot.setStretchFactor(self.count, 1)
        self.setLayout(row(column(head, self.list, foot), side, margin=8))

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

    @property
    def _marked_pages(self) -> list[Page]:
        return [page for page in self.state.pages.values() if page.marks]

    def _count_bars(self) -> None:
        self.state.citing.count({page.id for page in self._marked_pages}, insist=True)
        self.count_bars.hide()

    def _look_at_bars(self) -> None:
        """In the background, since it takes the bars of every volume."""
        if self.isVisible() and not self.state.citing.is_counting:
            marked = {page.id for page in self._marked_pages}
            wanting = self.state.citing.wanting
            self.state.jobs.start(UNCOUNTED, lambda _: wanting(marked), partial(self._offer_counting, marked))
        else:
            self.count_bars.hide()

    def _offer_counting(self, marked: set[int], waiting: set[int]) -> None:
        citing = self.state.citing
        if self.isVisible() and 0 < len(waiting) <= MOST_PAGES_UNASKED:
            citing.count(marked)
        self.count_bars.setText(f"Count the bars of {counted(len(waiting), 'page')}")
        self.count_bars.setVisible(bool(waiting) and not citing.is_counting)

    def _follow_count(self) -> None:
        """The reading order may have changed, but that is not worth the loss of a selection."""
        if self.isVisible() and not self.selected:
            self.fill()

    def _follow_edit(self) -> None:
        self._marks_read.clear()
        if self.isVisible() and self.state.is_open:
            self._show_selection()
            self.fill()

    def _start_afresh(self) -> None:
        for lane in (LANE, UNCOUNTED):
            self.state.jobs.drop(lane)
        self.suggested = {}
        self.groups = {}
        self.compared = None
        self._places.clear()
        self._show_ids([])

    def fill(self) -> None:
        """Search for the marks in the background, and then compare them. The first show before the rest is done."""
        if not self.state.is_open:
            return
        project = self.state.project
        jobs = self.state.jobs
        matching = find_in_reading_order(project, self.query, self._marked_pages)
        wish = self.similarity.wish
        earlier = self.compared

        def find_first(_: Progress) -> tuple[list[int], dict[str, list[str]]]:
            return list(islice(matching, PORTION)), values_in_use(project)

        def find_all(ids: list[int], progress: Progress) -> list[int]:
            while more := list(islice(matching, PORTION)):
                progress(0, "")
                ids += more
            return ids

        def show_first(found: tuple[list[int], dict[str, list[str]]]) -> None:
            ids, in_use = found
            for detail, box in self.filters.items():
                _offer_values(box, detail, in_use[detail])
            if len(ids) < PORTION:
                compare(ids)
                return
            if not wish.needs_comparing and ids != self.ids[:PORTION]:
                self.groups = {}
                self._show_marks(ids)
                self.count.setText("Counting the marks…")
            jobs.start(LANE, partial(find_all, list(ids)), compare)

        def compare(ids: list[int]) -> None:
            self._look_at_bars()
            if not wish.needs_comparing:
                self.groups = {}
                self._show_marks(ids)
            title = "Comparing shapes" if wish.needs_comparing or earlier is None else ""
            jobs.start(LANE, partial(arrange, project, ids, wish, earlier), self._show_arrangement, title=title)

        jobs.start(LANE, find_first, show_first)

    def delete(self) -> None:
        """Delete the selected marks."""
        if ids := self.selected:
            self.state.do(mark_edits.delete, self.state.project, ids)

    def _suggested_for(self, ids: list[int]) -> dict[int, str]:
        """A mark that has just been named keeps its suggestion until the marks are compared again."""
        named = kinds_by_mark(self.state.project, ids) if ids else {}
        unnamed = (mark_id for mark_id in ids if mark_id not in named)
        return {mark_id: self.suggested[mark_id] for mark_id in unnamed if mark_id in self.suggested}

    def _confirm_kinds(self) -> None:
        if kinds := self._suggested_for(self.selected):
            self.state.do(mark_edits.name_kinds, self.state.project, kinds)

    def _show_arrangement(self, arrangement: Arrangement) -> None:
        self.compared = arrangement.compared
        self.suggested = arrangement.suggested
        self.groups = arrangement.groups
        self._show_marks(arrangement.ids, arrangement.notice)

    def _show_marks(self, ids: list[int], notice: str = "") -> None:
        if self.ids and ids[: len(self.ids)] == self.ids:  # Those on screen keep their selection and their place.
            self.ids = ids
            self.list.extend_to(ids)
        else:
            self._show_ids(ids)
        self._show_selection()
        self.list.redraw()
        self.count.setText(f"{self._count_in_words()} {notice or self._advice()}".strip())

    def _show_ids(self, ids: list[int]) -> None:
        self.ids = ids
        self.model.show_entries(ids)

    def _count_in_words(self) -> str:
        if self.ids:
            return f"{counted(len(self.ids), 'mark')}."
        if self.query != Query():
            return "No mark matches."
        if any(page.marks for page in self.state.pages.values()):
            return "No mark is left to name in this order."
        return "There are no marks yet. Accept predictions on a page."

    def _advice(self) -> str:
        if any(page.marks and not page.checked for page in self.state.pages.values()):
            return "To filter all pages by colour and by how sure the model is, choose Model > Analyse all pages."
        return ""

    def _show_selection(self) -> None:
        ids = self.selected
        still_there = filter(None, map(self._read, ids[:MOST_MARKS_READ]))
        self.form.show_marks([mark for _, mark in still_there], ids, self._suggested_for(ids))
        self.form.place.show_mark(self._read(ids[0]) if len(ids) == 1 else None)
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
            at = self.ids.index(mark_id)
            ahead = self.ids[at : at + READ_AHEAD]
            self._marks_read |= dict.fromkeys(ahead)
            self._marks_read |= {found[1].id: found for found in marks_by_id(self.state.project, ahead)}
        return self._marks_read[mark_id]

    def _picture(self, mark_id: int) -> QIcon | None:
        if not (found := self._read(mark_id)):
            return None
        page_id, mark = found
        return self._pictures.get(page_id, mark.box)

    def _caption(self, mark_id: int) -> str | None:
        if not (found := self._read(mark_id)):
            return None
        page_id, mark = found
        words = " ".join(self._in_words(mark)[:LONGEST_CAPTION].split()) or "–"
        return f"{words}\n{self._place(page_id, mark)}\n{self.state.pages[page_id].name}"

    def _place(self, page_id: int, mark: Mark) -> str:
        key = page_id, mark.box, mark.given_place
        if key not in self._places:
            citation = self.state.citing.page(page_id).cite(mark)
            place = citation.bar if citation.is_numbered else citation.place and f"system {citation.place.system + 1}"
            self._places[key] = listed(citation.page, place or "")
        return self._places[key]

    def _tooltip(self, mark_id: int) -> str | None:
        if not (found := self._read(mark_id)):
            return None
        page_id, mark = found
        page = self.state.pages[page_id]
        citation = self.state.citing.page(page_id).cite(mark)
        place = listed(citation.where, citation.staff, standing_of(citation))
        lines = [f"{page.name}, in {page.volume}", place, self._in_words(mark), mark.hand, citation.medium, mark.note]
        return "\n".join(filter(None, lines))

    def _in_words(self, mark: Mark) -> str:
        group = f"group {self.groups[mark.id]}" if mark.id in self.groups else ""
        suggestion = f"{self.suggested[mark.id]}?" if mark.id in self.suggested else ""
        return " · ".join(filter(None, [group, mark.kind or suggestion, mark.transcription]))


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
