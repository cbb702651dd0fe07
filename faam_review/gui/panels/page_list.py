"""The list of pages, with search, filter, order and overall progress."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, QSize, Qt
from PySide6.QtWidgets import QLineEdit, QListView, QProgressBar, QWidget

from faam_review.core.pages import Page, Status
from faam_review.core.text import counted, folded
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import Index, Role, choice, column, having, row, text, tip
from faam_review.project.review.outliers import outliers

UNUSUAL = "Unusual ink"
FILTERS: dict[str, Callable[[Page], bool]] = {
    "All pages": lambda page: True,
    "Unfinished": lambda page: not page.status.is_finished,
    "New": lambda page: page.status is Status.NEW,
    "In progress": lambda page: page.status is Status.IN_PROGRESS,
    "Done": lambda page: page.status is Status.DONE,
    "No handwriting": lambda page: page.status is Status.CLEAN,
    "With marks": lambda page: page.marks > 0,
    UNUSUAL: lambda page: True,
}
ORDERS: dict[str, Callable[[Page], float]] = {
    "By name": lambda page: 0,
    "By doubt": lambda page: 1 if page.status.is_finished else -page.doubt,
    "By marks": lambda page: -page.marks,
}
ICON = 48


class _Rows(QAbstractListModel):
    def __init__(self, state: WindowState, pictures: Pictures, view: QListView) -> None:
        super().__init__(view)
        self.state, self.pictures = state, pictures
        self.cell = QSize(ICON, max(ICON + 6, 3 * view.fontMetrics().height() + 4))
        self.ids: list[int] = []
        self.unusual: dict[int, str] = {}

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.ids)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        page = self.state.pages.get(self.ids[index.row()])
        if page and role == Role.DisplayRole:
            progress = (
                str(page.status) if page.status is Status.CLEAN else f"{counted(page.marks, 'mark')} · {page.status}"
            )
            where = f"⚠ {self.unusual[page.id]}" if page.id in self.unusual else page.volume.rsplit("/", 1)[-1]
            return f"{page.name}\n{where}\n{'✓ ' if page.status.is_finished else ''}{progress}"
        if page and role == Role.DecorationRole:
            return self.pictures.get(page.id)
        if page and role == Role.ToolTipRole:
            return tip(f"{page.scan.place}\n{page.width:,} × {page.height:,} pixels")
        return self.cell if role == Role.SizeHintRole else None


class PageList(QWidget):
    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.search = having(
            QLineEdit(), placeholderText="Search pages", clearButtonEnabled=True, accessibleName="Search pages"
        )
        self.filter, self.order = choice("Filter", list(FILTERS), self.fill), choice("Order", list(ORDERS), self.fill)
        for box in (self.filter, self.order):
            box.setMinimumContentsLength(6)
        self.list = having(QListView(), uniformItemSizes=True, iconSize=QSize(ICON, ICON), accessibleName="Pages")
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.model = _Rows(state, pictures, self.list)
        self.list.setModel(self.model)
        self.empty, self.progress = (
            text("No page matches. Change the search or the filter.", quiet=True),
            QProgressBar(),
        )
        self.setLayout(
            column(self.search, row(self.filter, self.order), self.empty, self.list, self.progress, margin=4)
        )
        self.search.textChanged.connect(self.fill)
        self.list.selectionModel().selectionChanged.connect(self._chosen)
        self.list.clicked.connect(self._chosen)
        pictures.arrived.connect(self.list.viewport().update)
        state.opened.connect(self._start_afresh)
        state.page_changed.connect(self._follow)
        state.pages_changed.connect(self._changed)
        state.loader.following = lambda page: self.after(page, 1)

    def _start_afresh(self) -> None:
        self.filter.setCurrentIndex(0)
        self.search.clear()
        self.fill()

    def fill(self) -> None:
        """Pages keep their rows while they are worked on: the list only changes when the user asks."""
        wanted, keep = folded(self.search.text()), FILTERS[self.filter.currentText()]
        pages = [
            p for p in self.state.pages.values() if keep(p) and (not wanted or wanted in folded(f"{p.volume}/{p.name}"))
        ]
        self.model.unusual = outliers(self.state.pages.values())
        if self.filter.currentText() == UNUSUAL:
            pages = [page for page in pages if page.id in self.model.unusual]
        self.model.beginResetModel()
        self.model.ids = [page.id for page in sorted(pages, key=ORDERS[self.order.currentText()])]
        self.model.endResetModel()
        self.empty.setVisible(bool(self.state.pages) and not pages)
        if self.order.currentText() == "By doubt" and any(not page.checked for page in pages):
            self.state.told.emit(
                "Doubt is only known for pages that have been analysed: see Model > Analyse all pages."
            )
        self._follow()
        self._count()

    def _changed(self, page_ids: set[int]) -> None:
        if len(page_ids) > 1:
            self.model.unusual = outliers(self.state.pages.values())
        self._count()

    def _count(self) -> None:
        pages = self.state.pages
        finished = sum(page.status in (Status.DONE, Status.CLEAN) for page in pages.values())
        self.progress.setRange(0, max(len(pages), 1))
        self.progress.setValue(finished)
        self.progress.setFormat(f"{finished:,} of {len(pages):,} finished")
        self.list.viewport().update()

    @property
    def ids(self) -> list[int]:
        return self.model.ids

    @property
    def selected(self) -> list[Page]:
        """The pages that a change of status is for: the open one, or all that are selected with it."""
        ids, page = [self.model.ids[index.row()] for index in self.list.selectedIndexes()], self.state.page
        return [self.state.pages[i] for i in ids] if page and page.id in ids else [page] if page else []

    def _chosen(self) -> None:
        if len(rows := self.list.selectedIndexes()) == 1:
            self.state.show(self.model.ids[rows[0].row()])

    def _follow(self) -> None:
        if self.state.page and self.state.page.id in self.model.ids:
            index = self.model.index(self.model.ids.index(self.state.page.id))
            self.list.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        else:
            self.list.clearSelection()

    def after(self, page: Page, by: int) -> Page | None:
        ids = self.model.ids
        at = ids.index(page.id) + by if page.id in ids else 0
        return self.state.pages[ids[at]] if 0 <= at < len(ids) else None

    def step(self, by: int) -> None:
        if self.state.page and (page := self.after(self.state.page, by)):
            self.state.show(page.id)

    def next_unfinished(self) -> None:
        state, ids = self.state, self.model.ids
        at = ids.index(state.page.id) + 1 if state.page and state.page.id in ids else 0
        if found := next((i for i in ids[at:] + ids[:at] if not state.pages[i].status.is_finished), None):
            state.show(found)
        else:
            state.told.emit("Every page in the list is finished. File > Export writes your ground truth.")
