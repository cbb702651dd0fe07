"""The list of pages, with search, filter, order and overall progress."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, QModelIndex, QSize, Qt
from PySide6.QtWidgets import QLineEdit, QListView, QProgressBar, QWidget

from faam_review.core.pages import Page, Status
from faam_review.core.text import counted, folded
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import Index, Role, choice, column, having, row, text, tip
from faam_review.project.review.outliers import outliers

FILTERS: dict[str, Callable[[Page], bool]] = {
    "All pages": lambda page: True,
    "Unfinished": lambda page: not page.status.is_finished,
    "New": lambda page: page.status is Status.NEW,
    "In progress": lambda page: page.status is Status.IN_PROGRESS,
    "Done": lambda page: page.status is Status.DONE,
    "No handwriting": lambda page: page.status is Status.CLEAN,
    "With marks": lambda page: page.marks > 0,
}
UNUSUAL = "Unusual ink"
"""One more filter, which no page can answer by itself."""
BY_DOUBT = "By doubt"
ORDERS: dict[str, Callable[[Page], float]] = {
    "By name": lambda page: 0,
    BY_DOUBT: lambda page: 1 if page.status.is_finished else -page.doubt,
    "By marks": lambda page: -page.marks,
}
"""Keys to sort by. Pages come by name, and equal ones stay so."""
THUMBNAIL = 48
"""Points along each side."""
LINES_IN_A_ROW = 3


class _PageRows(QAbstractListModel):
    """It holds ids, so that a row shows its page as that is now."""

    def __init__(self, state: WindowState, pictures: Pictures, view: QListView) -> None:
        super().__init__(view)
        self.ids: list[int] = []
        self.unusual: dict[int, str] = {}
        """By id, what is unusual about a page's ink."""
        self._state = state
        self._pictures = pictures
        text_height = LINES_IN_A_ROW * view.fontMetrics().height()
        self._row_size = QSize(THUMBNAIL, max(THUMBNAIL + 6, text_height + 4))

    def show_pages(self, pages: list[Page]) -> None:
        self.beginResetModel()
        self.ids = [page.id for page in pages]
        self.endResetModel()

    def insert(self, at: int, page: Page) -> None:
        self.beginInsertRows(QModelIndex(), at, at)
        self.ids.insert(at, page.id)
        self.endInsertRows()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.ids)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.SizeHintRole:
            return self._row_size
        page = self._state.pages.get(self.ids[index.row()])
        if page is None:
            return None
        if role == Role.DisplayRole:
            return f"{page.name}\n{self._warning_or_volume(page)}\n{_progress_in_words(page)}"
        if role == Role.DecorationRole:
            return self._pictures.get(page.id)
        if role == Role.ToolTipRole:
            return tip(f"{page.scan.place}\n{page.width:,} × {page.height:,} pixels")
        return None

    def _warning_or_volume(self, page: Page) -> str:
        if page.id in self.unusual:
            return f"⚠ {self.unusual[page.id]}"
        cited = self._state.citing.page(page.id)
        return " · ".join(filter(None, [cited.label and cited.name, page.volume.rsplit("/", 1)[-1]]))


def _progress_in_words(page: Page) -> str:
    tick = "✓ " if page.status.is_finished else ""
    marks = "" if page.status is Status.CLEAN else f"{counted(page.marks, 'mark')} · "
    return f"{tick}{marks}{page.status}"


class PageList(QWidget):
    """Its filter and order also decide which page is the next."""

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.search = QLineEdit(placeholderText="Search pages", clearButtonEnabled=True)
        self.search.setAccessibleName("Search pages")
        self.filter = choice("Filter", [*FILTERS, UNUSUAL], self.fill)
        self.order = choice("Order", list(ORDERS), self.fill)
        self.list = having(QListView(), uniformItemSizes=True, accessibleName="Pages")
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.model = _PageRows(state, pictures, self.list)
        self.list.setModel(self.model)
        self.empty = text("No page matches. Change the search or the filter.", quiet=True)
        self.progress = QProgressBar()
        self._known: set[int] = set()
        """The ids of the pages that have been held against the filter."""
        self._waits_on: Page | None = None
        """The page from which the user wanted to go on to one that had not arrived."""
        self._lay_out()

        self.search.textChanged.connect(self.fill)
        self.list.selectionModel().selectionChanged.connect(self._open_selected)
        self.list.clicked.connect(self._open_selected)
        pictures.arrived.connect(self.list.viewport().update)
        state.citing.changed.connect(self.list.viewport().update)
        state.opened.connect(self._start_afresh)
        state.page_changed.connect(self._select_open_page)
        state.pages_changed.connect(self._follow_changes)
        state.loader.following = lambda page: self.after(page, 1)

    def _lay_out(self) -> None:
        self.filter.setMinimumContentsLength(6)
        self.order.setMinimumContentsLength(6)
        self.list.setIconSize(QSize(THUMBNAIL, THUMBNAIL))
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        choices = row(self.filter, self.order)
        self.setLayout(column(self.search, choices, self.empty, self.list, self.progress, margin=8))

    @property
    def ids(self) -> list[int]:
        """Of the listed pages, from the top."""
        return self.model.ids

    @property
    def selected(self) -> list[Page]:
        """The pages that a change of status is for: the open one, or all that are selected with it."""
        page = self.state.page
        if page is None:
            return []
        ids = [self.ids[index.row()] for index in self.list.selectedIndexes()]
        if page.id not in ids:
            return [page]
        return [self.state.pages[page_id] for page_id in ids]

    def after(self, page: Page, by: int) -> Page | None:
        """The page so many rows further down, or None beyond the ends. After a page that is not listed, the first."""
        at = self.ids.index(page.id) + by if page.id in self.ids else 0
        if not 0 <= at < len(self.ids):
            return None
        return self.state.pages[self.ids[at]]

    def step(self, by: int) -> None:
        """Open the page so many rows further down."""
        if self.state.page and (page := self.after(self.state.page, by)):
            self.state.show(page.id)

    def next_unfinished(self) -> None:
        """Open it, going on from the top when the end of the list is reached."""
        state = self.state
        open_row = self._open_row()
        start = 0 if open_row is None else open_row + 1
        for page_id in self.ids[start:] + self.ids[:start]:
            if not state.pages[page_id].status.is_finished:
                state.show(page_id)
                return
        if state.fetching.is_running:
            self._waits_on = state.page
            state.told.emit("The next page is on its way from the library, and opens when it is here.")
        else:
            state.told.emit("Every page in the list is finished. File > Export writes out your marks.")

    def fill(self) -> None:
        """Pages keep their rows while they are worked on: the list only changes when the user asks."""
        state = self.state
        order = self.order.currentText()
        self.model.unusual = outliers(state.pages.values())
        pages = self._matching_pages()
        self._known = set(state.pages)
        self.model.show_pages(sorted(pages, key=ORDERS[order]))
        self.empty.setVisible(bool(state.pages) and not pages)
        if order == BY_DOUBT and any(not page.checked for page in pages):
            state.told.emit("This order only covers pages that have been analysed: see Model > Analyse all pages.")
        self._select_open_page()
        self._show_progress()

    def _matching_pages(self) -> list[Page]:
        chosen = self.filter.currentText()
        if chosen == UNUSUAL:
            pages = [page for page in self.state.pages.values() if page.id in self.model.unusual]
        else:
            pages = list(filter(FILTERS[chosen], self.state.pages.values()))
        if sought := folded(self.search.text()):
            pages = [page for page in pages if sought in folded(self._called(page))]
        return pages

    def _called(self, page: Page) -> str:
        cited = self.state.citing.page(page.id)
        return f"{page.volume}/{page.name} {cited.label and cited.name}"

    def _start_afresh(self) -> None:
        self.filter.setCurrentIndex(0)
        self.search.clear()
        self.fill()

    def _follow_changes(self, page_ids: set[int]) -> None:
        if len(page_ids) > 1:  # An edit to one page is not worth a look at all the others.
            self.model.unusual = outliers(self.state.pages.values())
        if arrivals := page_ids - self._known:
            self._take_in(arrivals)
        self._show_progress()

    def _take_in(self, arrivals: set[int]) -> None:
        """Pages from a library get a row each, and the selection and the other rows stay as they are."""
        state = self.state
        self._known |= arrivals
        position = {page_id: at for at, page_id in enumerate(state.pages)}
        is_by_name = self.order.currentIndex() == 0
        for page in self._matching_pages():
            if page.id in arrivals:
                earlier = sum(position[other] < position[page.id] for other in self.ids)
                self.model.insert(earlier if is_by_name else len(self.ids), page)
        self.empty.setVisible(not self.ids)
        waited_on, self._waits_on = self._waits_on, None
        if waited_on and state.page and state.page.id == waited_on.id and state.page.status.is_finished:
            self.next_unfinished()

    def _show_progress(self) -> None:
        pages = self.state.pages
        finished = sum(page.status.is_finished for page in pages.values())
        self.progress.setRange(0, max(len(pages), 1))
        self.progress.setValue(finished)
        self.progress.setFormat(f"{finished:,} of {len(pages):,} finished")
        self.list.viewport().update()

    def _open_row(self) -> int | None:
        page = self.state.page
        return self.ids.index(page.id) if page and page.id in self.ids else None

    def _open_selected(self) -> None:
        indexes = self.list.selectedIndexes()
        if len(indexes) == 1:
            self.state.show(self.ids[indexes[0].row()])

    def _select_open_page(self) -> None:
        open_row = self._open_row()
        if open_row is None:
            self.list.clearSelection()
        else:
            alone = QItemSelectionModel.SelectionFlag.ClearAndSelect
            self.list.selectionModel().setCurrentIndex(self.model.index(open_row), alone)
