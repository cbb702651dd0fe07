"""All the marks of a project side by side, to filter, describe and jump to."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QListView, QWidget

from faam_review.core.marks import Mark
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.gui.panels.mark_form import MarkForm
from faam_review.gui.panels.similarity import Arranged, SimilarityPanel
from faam_review.gui.panels.to_check import Index, Role
from faam_review.gui.state.pictures import Pictures, crop_list
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import button, choice, column, holder, row, text, tip
from faam_review.project.review import mark_edits
from faam_review.project.store.search import Query, find_marks, marks_by_id, values_in_use

SCORES = {"Any score": None, "Below 0.5": (0.0, 0.5), "0.5 to 0.9": (0.5, 0.9), "Above 0.9": (0.9, 1.0)}
PORTION = 600
"""Marks are laid out so many at a time, as the user scrolls."""


class _Marks(QAbstractListModel):
    def __init__(self, state: WindowState, pictures: Pictures, view: QListView) -> None:
        super().__init__(view)
        self.state, self.pictures, self.cell = state, pictures, view.property("cell")
        self.ids: list[int] = []
        self.count = 0
        self.captions: dict[int, str] = {}
        self.read: dict[int, tuple[int, Mark] | None] = {}

    def put(self, ids: list[int]) -> None:
        self.beginResetModel()
        self.ids, self.count = ids, min(len(ids), PORTION)
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return self.count

    def canFetchMore(self, parent: Index) -> bool:
        return self.count < len(self.ids)

    def fetchMore(self, parent: Index) -> None:
        more = min(len(self.ids), self.count + PORTION)
        self.beginInsertRows(parent, self.count, more - 1)
        self.count = more
        self.endInsertRows()

    def mark(self, mark_id: int) -> tuple[int, Mark] | None:
        if mark_id not in self.read:
            self.read[mark_id] = next(iter(marks_by_id(self.state.project, [mark_id])), None)
        return self.read[mark_id]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.DecorationRole, Role.ToolTipRole):
            return self.cell if role == Role.SizeHintRole else None
        if not (found := self.mark(self.ids[index.row()])):
            return None
        page, mark = found
        if role == Role.DecorationRole:
            return self.pictures.get(page, mark.box)
        words = " · ".join(filter(None, (mark.kind or self.captions.get(mark.id), mark.transcription)))
        if role == Role.DisplayRole:
            return words[:80] or "–"
        score = "" if mark.score is None else f"score {mark.score:.2f}"
        return tip(
            "\n".join(filter(None, (self.state.pages[page].name, words, mark.hand, mark.colour, score, mark.note)))
        )


class Gallery(QWidget):
    jumped = Signal()

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.filters = {name: choice(name.capitalize(), (), self.fill) for name in ("kind", "hand", "colour")}
        for box in self.filters.values():
            box.setMinimumContentsLength(13)
        self.score = choice("Score", list(SCORES), self.fill)
        self.search = QLineEdit(placeholderText="Search the marks’ text", clearButtonEnabled=True)
        self.list = crop_list("Marks", pictures, 140)
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.model = _Marks(state, pictures, self.list)
        self.list.setModel(self.model)
        self.count, self.form = text(quiet=True), MarkForm(state, "Select marks to describe them all at once.")
        self.jump = button("Show on its page", self._jump, "A double click does this too.")
        self.remove = button("Not handwriting: delete", self.delete)
        self.similarity = self.shapes = SimilarityPanel(state)
        self.shapes.changed.connect(self.fill)
        side = holder(column(self.shapes, self.form, self.jump, self.remove, None))
        side.setFixedWidth(280)
        self.head = row(*self.filters.values(), self.score, self.search)
        self.setLayout(row(column(self.head, self.list, self.count), side, margin=8))
        self._pause = QTimer(self, singleShot=True, interval=200)
        self._pause.timeout.connect(self.fill)
        self.search.textChanged.connect(lambda: self._pause.start())
        self.list.activated.connect(self._jump)
        self.list.selectionModel().selectionChanged.connect(self._describe)
        state.edited.connect(self._edited)
        state.opened.connect(lambda: self.model.put([]))
        self._describe()

    @property
    def ids(self) -> list[int]:
        return self.model.ids

    @property
    def selected(self) -> list[int]:
        spans = self.list.selectionModel().selection()
        return [
            i for span in map(spans.at, range(spans.size())) for i in self.model.ids[span.top() : span.bottom() + 1]
        ]

    @property
    def query(self) -> Query:
        chosen = {name: box.currentData() for name, box in self.filters.items()}
        return Query(**chosen, scores=SCORES[self.score.currentText()], text=self.search.text())

    def showEvent(self, event: QShowEvent) -> None:
        self.model.read.clear()
        self.fill()

    def _edited(self) -> None:
        self.model.read.clear()
        if self.isVisible() and self.state.is_open:
            self._describe()
            self.fill()

    def fill(self) -> None:
        if not self.state.is_open:
            return
        project, query, wish = self.state.project, self.query, self.shapes.arrangement()

        def work(progress: Progress) -> tuple[Arranged, dict[str, list[str]]]:
            return wish.apply(find_marks(project, query), progress), values_in_use(project)

        def done(found: tuple[Arranged, dict[str, list[str]]]) -> None:
            ids, self.model.captions = found[0]
            self.shapes.suggested, self.shapes.found = wish.suggested, wish.found
            self._take(ids, found[1], wish.notice)

        self.state.jobs.start("gallery", work, done, title="Comparing shapes" if self.shapes.is_wanted else "")

    def _offer(self, box: QComboBox, name: str, values: list[str]) -> None:
        chosen = box.currentData()
        box.clear()
        box.addItem(f"Any {name}", None)
        box.addItem(f"No {name} yet", "")
        for value in dict.fromkeys([*values, *filter(None, [chosen])]):
            box.addItem(value, value)
        box.setCurrentIndex(0 if chosen is None else box.findData(chosen))

    def _take(self, ids: list[int], used: dict[str, list[str]], notice: str) -> None:
        for name, box in self.filters.items():
            self._offer(box, name, used[name])
        if ids != self.model.ids:
            self.model.put(ids)
        self._describe()
        self.list.viewport().update()
        unknown = any(page.marks and not page.checked for page in self.state.pages.values())
        advice = (
            " Colours and scores are known once a page is analysed: see Model > Analyse all pages." if unknown else ""
        )
        none = "No mark matches." if self.query != Query() else "There are no marks yet. Accept predictions on a page."
        self.count.setText((counted(len(ids), "mark") + "." if ids else none) + (f" {notice}" if notice else advice))

    def _describe(self) -> None:
        ids = self.selected
        self.form.show_marks([found[1] for found in map(self.model.mark, ids[:200]) if found], ids)
        self.shapes.select(ids)
        self.jump.setEnabled(bool(ids))
        self.remove.setEnabled(bool(ids))

    def delete(self) -> None:
        if ids := self.selected:
            self.state.do(mark_edits.delete, self.state.project, ids)

    def _jump(self) -> None:
        if (ids := self.selected) and (found := self.model.mark(ids[0])):
            self.jumped.emit()
            self.state.show(found[0], found[1].box)
            self.state.select([ids[0]])
