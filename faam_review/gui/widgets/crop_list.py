"""A list that shows crops side by side, each with a caption."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QModelIndex, QSize, QStringListModel, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from faam_review.gui.widgets.parts import Index, Role, tip

Entry = TypeVar("Entry")

ASPECT = 3 / 4
"""A crop's height as a share of its width."""
PADDING = 10
"""Points that a cell of the grid is wider and higher than its crop and caption."""
GAP = 4
"""Points between two cells, so that selected neighbours stay apart."""


class CropModel(QStringListModel, Generic[Entry]):
    """Entries of any type, and three functions that say how one looks.

    The functions are only called for the rows on screen, so an entry can be a mere id.
    With a `portion`, rows are laid out so many at a time, as the user scrolls.
    The base class only counts the rows: Qt asks for their number thousands of times in each layout.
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
        self.picture = picture
        self.caption = caption
        self._tooltip = tooltip
        self._portion = portion

    def show_entries(self, entries: Sequence[Entry]) -> None:
        """Replace all entries, which clears the selection."""
        self.setStringList([])
        self.entries = entries
        self.fetchMore(QModelIndex())

    def canFetchMore(self, parent: Index) -> bool:
        return self.rowCount() < len(self.entries)

    def fetchMore(self, parent: Index) -> None:
        if left := len(self.entries) - self.rowCount():
            self.insertRows(self.rowCount(), min(left, self._portion or left))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.SizeHintRole:
            return self.cell
        if role == Role.DecorationRole:
            return self.picture(self.entries[index.row()])
        if role == Role.DisplayRole:
            return self.caption(self.entries[index.row()])
        if role == Role.ToolTipRole:
            words = self._tooltip(self.entries[index.row()])
            return tip(words) if words else None
        return None


class _Cells(QStyledItemDelegate):
    """Qt's own asks for seven roles of each cell, and for each would wait for a job to let go of the interpreter."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        model = index.model()
        assert isinstance(model, CropModel)
        entry = model.entries[index.row()]
        if icon := model.picture(entry):
            option.features |= option.ViewItemFeature.HasDecoration
            option.icon = icon
            option.decorationSize = icon.actualSize(option.decorationSize)
        if caption := model.caption(entry):
            option.features |= option.ViewItemFeature.HasDisplay
            option.text = caption.replace("\n", "\N{LINE SEPARATOR}")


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
        self.setItemDelegate(_Cells(self))
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)

    @property
    def selected(self) -> list[Entry]:
        """Read span by span, since an index for each of thousands of selected rows is slow."""
        spans = self.selectionModel().selection()
        entries: list[Entry] = []
        for at in range(spans.size()):
            span = spans.at(at)
            entries += self._model.entries[span.top() : span.bottom() + 1]
        return entries

    def extend_to(self, entries: Sequence[Entry]) -> None:
        """They begin with the present entries, which keep their selection and their place on screen."""
        has_grown = len(entries) > len(self._model.entries)
        self._model.entries = entries
        if has_grown:
            self._model.fetchMore(self.rootIndex())

    def go_to(self, row: int) -> None:
        self.setCurrentIndex(self._model.index(row))

    def redraw(self) -> None:
        """For when pictures or captions have changed, but the entries have not."""
        self.viewport().update()
