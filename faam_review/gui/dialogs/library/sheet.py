"""A library's pages as thumbnails, to choose from. Only those in view are fetched."""

from bisect import bisect_left
from collections.abc import Collection
from functools import partial
from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QItemSelection,
    QItemSelectionModel,
    QPoint,
    QRect,
    QSize,
    Qt,
    QTimer,
)
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from faam_review.core.progress import Progress
from faam_review.formats.libraries.images import thumbnail
from faam_review.formats.libraries.volumes import Canvas
from faam_review.formats.libraries.web import Web
from faam_review.gui.state.jobs import Jobs
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.images import picture_of
from faam_review.gui.widgets.parts import Index, Role, tip

PICTURE = QSize(120, 160)
PADDING = 8
BADGE = 20
"""Points: the room for a thumbnail, that round it, and the tick on a chosen one."""
LANES = ("thumbnail 1", "thumbnail 2", "thumbnail 3")
"""Half as many requests at once as a browser makes."""
AT_REST = 150
"""Milliseconds without scrolling before any is asked for. What only flies past costs the library nothing."""
SCROLL_STEP = 50
"""Points. Qt's own step is a whole row, so that one notch of the wheel would replace all that is in view."""
SLIVER = 40
"""Points. A row that shows no more than this does not count as in view."""
MOST_KEPT = 600
"""Thumbnails in memory."""

UNDER_THE_KEYS = QStyle.StateFlag.State_HasFocus | QStyle.StateFlag.State_KeyboardFocusChange
Select = QItemSelectionModel.SelectionFlag


def _fetch(web: Web, canvas: Canvas, side: int, progress: Progress) -> QImage:
    """A null image if there is none."""
    pixels = thumbnail(web, canvas, side, lambda _: progress(0, ""))
    return QImage() if pixels is None else picture_of(pixels)


class _Pages(QAbstractListModel):
    def __init__(self, parent: QListView) -> None:
        super().__init__(parent)
        self.canvases: list[Canvas] = []
        self.had: Collection[str] = ()
        self.pictures: dict[int, QImage] = {}
        """By row."""

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.canvases)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        canvas = self.canvases[index.row()]
        if role == Role.DisplayRole:
            adds_nothing = canvas.label in ("", str(canvas.number))
            return str(canvas.number) if adds_nothing else f"{canvas.number} · {canvas.label}"
        if role == Role.ToolTipRole:
            return tip(canvas.name)
        return None


class _Card(QStyledItemDelegate):
    """A frame and a tick show what is chosen, where Qt's own highlight would tint the page."""

    def __init__(self, pages: _Pages) -> None:
        super().__init__(pages)
        self._pages = pages

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return PICTURE + QSize(2 * PADDING, 2 * PADDING + option.fontMetrics.height())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell: QRect = option.rect
        palette: QPalette = option.palette
        is_chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        has_keys = option.state & UNDER_THE_KEYS == UNDER_THE_KEYS
        if is_chosen or has_keys:
            painter.setPen(palette.accent().color() if has_keys else Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.shades().tint) if is_chosen else Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(cell.adjusted(2, 2, -2, -2), 5, 5)
        room = QRect(cell.topLeft() + QPoint(PADDING, PADDING), PICTURE)
        shown = self._draw_picture(painter, room, self._pages.pictures.get(index.row()), palette)
        if self._pages.canvases[index.row()].identity in self._pages.had:
            self._draw_ribbon(painter, shown, option.fontMetrics.height() + 4)
        if is_chosen:
            self._draw_tick(painter, shown, palette)
        caption = QRect(room.left(), room.bottom() + 3, room.width(), option.fontMetrics.height())
        words = option.fontMetrics.elidedText(index.data(), Qt.TextElideMode.ElideRight, caption.width())
        painter.setPen(palette.text().color())
        painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, words)
        painter.restore()

    @staticmethod
    def _draw_picture(painter: QPainter, room: QRect, picture: QImage | None, palette: QPalette) -> QRect:
        """Returns where it lies."""
        shown = QRect(room)
        if picture is not None and not picture.isNull():
            shown.setSize(picture.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
            shown.moveCenter(room.center())
            painter.drawImage(shown, picture)
        else:
            painter.fillRect(room, palette.alternateBase())
            painter.setPen(palette.placeholderText().color())
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, "" if picture is None else "No preview")
        painter.setPen(QColor(theme.shades().line))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(shown)
        return shown

    @staticmethod
    def _draw_ribbon(painter: QPainter, shown: QRect, height: int) -> None:
        ribbon = shown.adjusted(0, shown.height() - height, 0, 0)
        painter.fillRect(ribbon, QColor(30, 30, 34, 200))
        painter.setPen(QColor("white"))
        painter.drawText(ribbon, Qt.AlignmentFlag.AlignCenter, "You have this")

    @staticmethod
    def _draw_tick(painter: QPainter, shown: QRect, palette: QPalette) -> None:
        painter.setPen(QPen(palette.accent(), 2))
        painter.drawRect(shown)
        badge = QRect(shown.right() - BADGE - 3, shown.top() + 4, BADGE, BADGE)
        painter.setBrush(palette.accent())
        painter.drawEllipse(badge)
        painter.setPen(QPen(palette.highlightedText(), 2))
        painter.drawPolyline([badge.center() + QPoint(x, y) for x, y in ((-4, 1), (-1, 5), (6, -3))])


class Sheet(QListView):
    """A click chooses a page or lets it go, and with Shift all pages from the last click."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._web: Web | None = None
        self._asked: dict[str, int] = {}
        """By lane, the row whose thumbnail is on its way."""
        self.pages = _Pages(self)
        self.resting = QTimer(self, singleShot=True, interval=AT_REST)
        self.setModel(self.pages)
        self.setItemDelegate(_Card(self.pages))
        self.setAccessibleName("The library’s pages")
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setUniformItemSizes(True)
        self.setSelectionMode(QListView.SelectionMode.MultiSelection)
        self.verticalScrollBar().valueChanged.connect(lambda: self.resting.start())
        self.resting.timeout.connect(self._ask)

    def show_pages(self, web: Web | None, canvases: list[Canvas]) -> None:
        for lane in LANES:
            self._jobs.drop(lane)
        self._asked = {}
        self._web = web
        self.pages.beginResetModel()
        self.pages.canvases = canvases
        self.pages.pictures = {}
        self.pages.endResetModel()

    @property
    def chosen(self) -> list[Canvas]:
        spans = self.selectionModel().selection()
        rows = {row for at in range(spans.size()) for row in range(spans.at(at).top(), spans.at(at).bottom() + 1)}
        return [self.pages.canvases[row] for row in sorted(rows)]

    def choose(self, spans: list[tuple[int, int]]) -> None:
        """Only these, each by its first and last number."""
        selection = QItemSelection()
        for first, last in spans:
            selection.select(self.pages.index(first - 1), self.pages.index(last - 1))
        self.selectionModel().select(selection, Select.ClearAndSelect)

    def look_at(self, canvas: Canvas) -> None:
        index = self.pages.index(canvas.number - 1)
        self.selectionModel().setCurrentIndex(index, Select.NoUpdate)
        self.scrollTo(index, QListView.ScrollHint.PositionAtTop)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        clicked = self.indexAt(event.position().toPoint())
        if not clicked.isValid():
            return
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            first, last = sorted((max(self.currentIndex().row(), 0), clicked.row()))
            self.selectionModel().select(QItemSelection(self.pages.index(first), self.pages.index(last)), Select.Select)
        else:
            self.selectionModel().select(clicked, Select.Toggle)
        self.selectionModel().setCurrentIndex(clicked, Select.NoUpdate)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click has chosen the page already."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A hand that slips must not undo the click."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """The press has done it all."""

    def updateGeometries(self) -> None:
        super().updateGeometries()
        self.verticalScrollBar().setSingleStep(SCROLL_STEP)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.resting.isActive() and self._lacking():
            self.resting.start()

    def _lacking(self) -> list[int]:
        """The rows in view whose thumbnails nobody has asked for."""
        view = self.viewport().rect().adjusted(0, SLIVER, 0, -PADDING)
        rows = range(len(self.pages.canvases))
        first = bisect_left(rows, view.top(), key=lambda row: self.visualRect(self.pages.index(row)).bottom())
        end = bisect_left(rows, view.bottom(), key=lambda row: self.visualRect(self.pages.index(row)).top())
        return [row for row in rows[first:end] if row not in self.pages.pictures and row not in self._asked.values()]

    def _ask(self) -> None:
        if self._web is None:
            return
        side = round(PICTURE.height() * self.devicePixelRatio())
        free = [lane for lane in LANES if lane not in self._asked]
        for lane, row in zip(free, self._lacking(), strict=False):
            self._asked[lane] = row
            self._jobs.start(
                lane, partial(_fetch, self._web, self.pages.canvases[row], side), partial(self._take, lane)
            )

    def _take(self, lane: str, picture: QImage) -> None:
        pictures = self.pages.pictures
        row = self._asked.pop(lane)
        pictures[row] = picture
        if len(pictures) > MOST_KEPT:
            del pictures[max(pictures, key=lambda other: abs(other - row))]
        self.update(self.pages.index(row))
        if not self.resting.isActive():
            self._ask()
