"""A list that shows crops side by side, each with a caption."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractListModel, QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListView

from faam_review.gui.widgets.parts import Index, Role, tip

Entry = TypeVar("Entry")

ASPECT = 3 / 4
"""A crop's height as a share of its width."""
PADDING = 10
"""Points that a cell of the grid is wider and higher than its crop and caption."""
GAP = 4
"""Points between two cells, so that selected neighbours stay apart."""


class CropModel(QAbstractListModel, Generic[Entry]):
    """Entries of any type, and three functions that say how one looks.

    The functions are only called for the rows on screen, so an entry can be a mere id.
    With a `portion`, rows are laid out so many at a time, as the user scrolls.
    """

    def __init__(
        self,
        *,
        picture: Callable[[Entry], QIcon | None],
        caption: Callable[[Entry], str | None],
        tooltip: Callable[[Entry], str | None] = lambda _: None,
        portion: int | None = None,
    ) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = []
        self.cell = QSize()
        self._picture = picture
        self._caption = caption
        self._tooltip = tooltip
        self._portion = portion
        self._row_count = 0

    def show_entries(self, entries: Sequence[Entry]) -> None:
        """Replace all entries, which clears the selection."""
        self.beginResetModel()
        self.entries = entries
        self._row_count = min(len(entries), self._portion or len(entries))
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return self._row_count

    def canFetchMore(self, parent: Index) -> bool:
        return self._row_count < len(self.entries)

    def fetchMore(self, parent: Index) -> None:
        if not (self._portion and self.canFetchMore(parent)):
            return
        row_count = min(len(self.entries), self._row_count + self._portion)
        self.beginInsertRows(parent, self._row_count, row_count - 1)
        self._row_count = row_count
        self.endInsertRows()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.SizeHintRole:
            return self.cell
        if role == Role.DecorationRole:
            return self._picture(self.entries[index.row()])
        if role == Role.DisplayRole:
            return self._caption(self.entries[index.row()])
        if role == Role.ToolTipRole:
            words = self._tooltip(self.entries[index.row()])
            return tip(words) if words else None
        return None


class CropList(QListView, Generic[Entry]):
    """Shows a `CropModel`, and owns it. `crop_width` is in points."""

    def __init__(self, name: str, model: CropModel[Entry], crop_width: int, caption_lines: int = 1) -> None:
        super().__init__()
        self._model = model
        self.setAccessibleName(name)
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setUniformItemSizes(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # Pages differ at the end of their names.

        crop = QSize(crop_width, int(crop_width * ASPECT))
        self.setIconSize(crop)
        self.setGridSize(crop + QSize(PADDING, caption_lines * self.fontMetrics().lineSpacing() + PADDING))
        model.cell = self.gridSize() - QSize(GAP, GAP)
        model.setParent(self)
        self.setModel(model)

    @property
    def selected(self) -> list[Entry]:
        """Read span by span, since an index for each of thousands of selected rows is slow."""
        spans = self.selectionModel().selection()
        entries: list[Entry] = []
        for at in range(spans.size()):
            span = spans.at(at)
            entries += self._model.entries[span.top() : span.bottom() + 1]
        return entries

    def go_to(self, row: int) -> None:
        self.setCurrentIndex(self._model.index(row))

    def redraw(self) -> None:
        """For when pictures or captions have changed, but the entries have not."""
        self.viewport().update()
