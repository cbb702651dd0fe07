"""The scan with its layers, on a pyqtgraph view. Mouse and keys are bound in `pointer.py`."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.outlines import bounds_of
from faam_review.core.placement import Placement
from faam_review.gui.canvas import rasters
from faam_review.gui.canvas.overlay import Overlay, rect
from faam_review.gui.canvas.rasters import Viewport
from faam_review.gui.state.layers import Display, View
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme

CLOSEST = 1 / 24
"""Pixels of the page to a point of the screen."""


class Raster(pg.ImageItem):
    def __init__(self) -> None:
        super().__init__(axisOrder="row-major")

    def put(self, image: Array, box: Box, table: Array | None = None) -> None:
        self.setImage(image, autoLevels=False, levels=None, lut=table)
        self.setRect(rect(box))
        self.show()


class Canvas(pg.GraphicsView):
    moved = Signal()

    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__()
        self.state, self.display = state, display
        self.view = pg.ViewBox(lockAspect=True, invertY=True, enableMouse=False, enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.setCentralItem(self.view)
        self.picture, self.stage, self.ink, self.labels = Raster(), Raster(), Raster(), Raster()
        self.overlay = Overlay(state, display)
        items: list[pg.GraphicsObject] = [self.picture, self.stage, self.ink, self.labels, self.overlay]
        self.sheet = pg.ItemGroup()
        """Holds the layers in the scan's own coordinates, and turns a sideways page upright."""
        self.view.addItem(self.sheet, ignoreBounds=True)
        for depth, item in enumerate(items):
            item.setZValue(depth)
            self.sheet.addItem(item)
        self._placement = Placement()
        self.setAccessibleName("The scan")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setMinimumSize(320, 200)
        self.setAcceptDrops(False)
        self.centre, self.point, self.fitted = (0.0, 0.0), 1.0, True
        """`point` is a point of the screen, in pixels of the page."""
        self.tuning = False
        self._colour_desk()
        state.page_changed.connect(self._new_page)
        state.scan_changed.connect(self._draw_scan)
        state.review_changed.connect(self._new_review)
        state.selection_changed.connect(self.overlay.update)
        state.looked_at.connect(self.look_at)
        display.changed.connect(self.redraw)

    def _colour_desk(self) -> None:
        self.setBackground("#17181a" if theme.is_dark() else "#c9cacb")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "view"):
            self._colour_desk()
        super().changeEvent(event)

    def to_page(self, position: QPointF) -> tuple[float, float]:
        offset = self.sheet.mapFromParent(position - self._middle) * self.point
        return self.centre[0] + offset.x(), self.centre[1] + offset.y()

    def to_screen(self, x: float, y: float) -> QPointF:
        return self.sheet.mapToParent(QPointF(x - self.centre[0], y - self.centre[1])) / self.point + self._middle

    @property
    def _middle(self) -> QPointF:
        return QPointF(self.width(), self.height()) / 2

    def _point_to_fit(self, box: Box) -> float:
        """The `point` at which `box` just fills the view."""
        shown = self.sheet.mapRectToParent(rect(box))
        return float(max(shown.width() / self.width(), shown.height() / self.height()))

    @property
    def in_view(self) -> Viewport:
        x0, y0, x1, y1 = bounds_of(((self.to_page(QPointF()), self.to_page(self._middle * 2)),))
        box = Box(math.floor(x0), math.floor(y0), math.ceil(x1), math.ceil(y1))
        return Viewport(
            box.within(self.state.page.box if self.state.page else Box(0, 0, 0, 0)),
            self.point / self.devicePixelRatioF(),
        )

    def _fitting(self) -> float:
        page = self.state.page
        return 1.02 * self._point_to_fit(page.box) if page else 1

    def look(self, x: float, y: float, point: float, fitted: bool = False) -> None:
        if page := self.state.page:
            self.centre = min(max(x, 0), page.width), min(max(y, 0), page.height)
            self.point, self.fitted = max(min(point, 1.5 * self._fitting()), CLOSEST), fitted
            width, height = self.width() * self.point, self.height() * self.point
            centre = self.sheet.mapToParent(QPointF(*self.centre))
            self.view.setRange(QRectF(centre.x() - width / 2, centre.y() - height / 2, width, height), padding=0)
        self.redraw()
        self.moved.emit()

    def fit(self) -> None:
        page = self.state.page
        self.look(page.width / 2 if page else 0, page.height / 2 if page else 0, self._fitting(), True)

    def actual_size(self) -> None:
        self.look(*self.centre, self.devicePixelRatioF())

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        x, y = self.centre if about is None else self.to_page(about)
        point = max(min(self.point / factor, 1.5 * self._fitting()), CLOSEST)
        share = point / self.point
        self.look(x + (self.centre[0] - x) * share, y + (self.centre[1] - y) * share, point)

    def pan(self, by: QPointF) -> None:
        self.look(*self.to_page(self._middle - by), self.point)

    def look_at(self, box: Box | None) -> None:
        """Bring a place to the middle, large enough to read and with some bars around it."""
        self.overlay.focus = box
        self.viewport().update()
        if box and (page := self.state.page):
            readable = max(page.width, page.height) / 2600
            point = max(1.5 * self._point_to_fit(box), min(readable, self._fitting()))
            self.look((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2, point)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if hasattr(self, "fitted"):
            self._look_again()

    def _look_again(self) -> None:
        if self.fitted:
            self.fit()
        else:
            self.look(*self.centre, self.point)

    def _follow_placement(self) -> None:
        if self.state.placement != self._placement:
            self._placement = self.state.placement
            self.sheet.setRotation(-90 * self._placement.quarter_turns)
            self._look_again()

    def _new_page(self) -> None:
        self.overlay.focus = None
        self.stage.hide()
        self.ink.hide()
        self.fit()

    def _new_review(self) -> None:
        self._follow_placement()
        if self.display.view is not View.SCAN:
            self._draw_scan()
        self._draw_labels()

    def redraw(self) -> None:
        self._draw_scan()
        self._draw_labels()

    def _draw_scan(self) -> None:
        state, view = self.state, self.in_view
        if state.scan and state.page and view.box.area:
            negative = self._placement.negative
            picture = rasters.scan_picture(state.scan, state.page.box, view, self.display, state.review, negative)
            self.picture.put(picture, view.box)
        else:
            self.picture.hide()
        self.viewport().update()

    def _draw_labels(self) -> None:
        review, view = self.state.review, self.in_view
        if review and view.box.area and not self.tuning:
            box = Box(*(view.step * v for v in view.cells))
            self.labels.put(rasters.label_raster(review, view, self.display), box, rasters.colour_table(self.display))
        else:
            self.labels.hide()
        self.overlay.in_view, self.overlay.point, self.overlay.tuning = view.box, self.point, self.tuning
        self.viewport().update()

    def _note(self) -> str:
        state = self.state
        if not state.page:
            return "This project has no pages yet. Add some with File > Add scans." if state.is_open else ""
        if state.trouble:
            missing = not state.page.scan.path.exists()
            return state.trouble + ("\nIf the scans have moved, choose File > Find moved scans." if missing else "")
        return "" if state.review else "Looking for handwriting…" if state.is_sharp else "Opening the scan…"

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if note := self._note():
            painter, flags = QPainter(self.viewport()), Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
            area = painter.boundingRect(QRectF(self.rect()).adjusted(40, 24, -40, 0), flags, note)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(30, 30, 34, 215))
            painter.drawRoundedRect(area.adjusted(-14, -8, 14, 8), 8, 8)
            painter.setPen(QColor("white"))
            painter.drawText(area, flags, note)
            painter.end()
