"""The scan with its layers, on a pyqtgraph view. Mouse and keys are bound in `tools/pointer.py`."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.outlines import bounds_of
from faam_review.core.placement import Placement
from faam_review.gui.canvas.drawing import Point, rect
from faam_review.gui.canvas.label_raster import colour_table, label_raster
from faam_review.gui.canvas.note import draw_note, note_for
from faam_review.gui.canvas.overlay import Overlay
from faam_review.gui.canvas.scan_picture import scan_picture
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.state.layers import Display, View
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme

CLOSEST = 1 / 24
"""The smallest `point`. A pixel of the page is then a large square."""
FARTHEST = 1.5
"""The largest `point`, in terms of the one that fits the page. Further out there is nothing more to see."""
FIT_MARGIN = 1.02
"""A fitted page leaves a little room, so that its edges show."""
SURROUNDINGS = 1.5
"""A place that is looked at shows with at least so many times its own size."""
READABLE_PAGE = 2600
"""Screen points along the page's longer side, at which small handwriting can be read."""
SMALLEST_SIZE = (320, 200)
"""Screen points. The panels cannot squeeze the scan further."""
DARK_BACKGROUND = "#17181a"
LIGHT_BACKGROUND = "#c9cacb"


class Raster(pg.ImageItem):
    def __init__(self) -> None:
        super().__init__(axisOrder="row-major")

    def put(self, image: Array, box: Box, table: Array | None = None) -> None:
        """Show `image` stretched over `box` of the page, and through a table of colours if there is one."""
        self.setImage(image, autoLevels=False, levels=None, lut=table)
        self.setRect(rect(box))
        self.show()


class Canvas(pg.GraphicsView):
    moved = Signal()
    """Another part of the page is in view."""

    _is_built = False
    """The base class sends events while it is being constructed."""

    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__()
        self.state = state
        self.display = display
        self.centre: Point = (0.0, 0.0)
        self.point = 1.0
        """A point of the screen, in pixels of the page."""
        self.fitted = True
        """Whether the whole page is to stay in view when the canvas is resized."""
        self.tuning = False
        """While the ink is being tuned, labels and predictions are out of date and hidden."""
        self._placement = Placement()

        self.picture = Raster()
        self.stage = Raster()
        self.ink = Raster()
        self.labels = Raster()
        self.overlay = Overlay(state, display)
        self.sheet = pg.ItemGroup()
        """Holds the layers in the scan's own coordinates, and turns a sideways page upright."""
        self.view = pg.ViewBox(lockAspect=True, invertY=True, enableMouse=False, enableMenu=False, defaultPadding=0)
        self._stack_layers()
        self._is_built = True

        self.setAccessibleName("The scan")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setMinimumSize(*SMALLEST_SIZE)
        self.setAcceptDrops(False)
        self._follow_theme()
        state.page_changed.connect(self._new_page)
        state.scan_changed.connect(self._draw_scan)
        state.review_changed.connect(self._new_review)
        state.selection_changed.connect(self.overlay.update)
        state.looked_at.connect(self.look_at)
        display.changed.connect(self.redraw)

    def _stack_layers(self) -> None:
        self.view.disableAutoRange()
        self.setCentralItem(self.view)
        self.view.addItem(self.sheet, ignoreBounds=True)
        bottom_up: list[pg.GraphicsObject] = [self.picture, self.stage, self.ink, self.labels, self.overlay]
        for height, item in enumerate(bottom_up):
            item.setZValue(height)
            self.sheet.addItem(item)

    # Between screen and page

    def to_page(self, position: QPointF) -> Point:
        offset = self.sheet.mapFromParent(position - self._middle) * self.point
        return self.centre[0] + offset.x(), self.centre[1] + offset.y()

    def to_screen(self, x: float, y: float) -> QPointF:
        offset = QPointF(x - self.centre[0], y - self.centre[1])
        return self.sheet.mapToParent(offset) / self.point + self._middle

    @property
    def _middle(self) -> QPointF:
        return QPointF(self.width(), self.height()) / 2

    @property
    def in_view(self) -> Viewport:
        diagonal = (self.to_page(QPointF()), self.to_page(self._middle * 2))
        x0, y0, x1, y1 = bounds_of((diagonal,))
        seen = Box(math.floor(x0), math.floor(y0), math.ceil(x1), math.ceil(y1))
        page = self.state.page.box if self.state.page else Box(0, 0, 0, 0)
        return Viewport(seen.within(page), self.point / self.devicePixelRatioF())

    # Zoom and pan

    def _point_to_fill(self, box: Box) -> float:
        """The `point` at which `box` just fills the view."""
        upright = self.sheet.mapRectToParent(rect(box))
        return float(max(upright.width() / self.width(), upright.height() / self.height()))

    def _point_to_fit_page(self) -> float:
        page = self.state.page
        return FIT_MARGIN * self._point_to_fill(page.box) if page else 1

    def _within_zoom_limits(self, point: float) -> float:
        return max(min(point, FARTHEST * self._point_to_fit_page()), CLOSEST)

    def look(self, x: float, y: float, point: float, fitted: bool = False) -> None:
        """Put a place of the page in the middle, at the scale `point`. Every zoom and pan ends here."""
        if page := self.state.page:
            self.centre = (min(max(x, 0), page.width), min(max(y, 0), page.height))
            self.point = self._within_zoom_limits(point)
            self.fitted = fitted
            seen = QRectF(0, 0, self.width() * self.point, self.height() * self.point)
            seen.moveCenter(self.sheet.mapToParent(QPointF(*self.centre)))
            self.view.setRange(seen, padding=0)
        self.redraw()
        self.moved.emit()

    def fit(self) -> None:
        page = self.state.page
        x, y = (page.width / 2, page.height / 2) if page else (0, 0)
        self.look(x, y, self._point_to_fit_page(), fitted=True)

    def actual_size(self) -> None:
        """One pixel of the page on one of the screen."""
        self.look(*self.centre, self.devicePixelRatioF())

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """What lies at `about` on the screen, by default the middle, stays there."""
        fixed_x, fixed_y = self.centre if about is None else self.to_page(about)
        point = self._within_zoom_limits(self.point / factor)
        ratio = point / self.point
        x = fixed_x + (self.centre[0] - fixed_x) * ratio
        y = fixed_y + (self.centre[1] - fixed_y) * ratio
        self.look(x, y, point)

    def pan(self, by: QPointF) -> None:
        """Move the page by so many screen points."""
        self.look(*self.to_page(self._middle - by), self.point)

    def look_at(self, box: Box | None) -> None:
        """Frame a place and bring it to the middle, large enough to read and with some bars around it."""
        self.overlay.focus = box
        self.viewport().update()
        page = self.state.page
        if not box or not page:
            return
        readable = min(max(page.width, page.height) / READABLE_PAGE, self._point_to_fit_page())
        point = max(SURROUNDINGS * self._point_to_fill(box), readable)
        self.look((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2, point)

    def _look_again(self) -> None:
        if self.fitted:
            self.fit()
        else:
            self.look(*self.centre, self.point)

    # Drawing

    def _follow_theme(self) -> None:
        self.setBackground(DARK_BACKGROUND if theme.is_dark() else LIGHT_BACKGROUND)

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
        state = self.state
        view = self.in_view
        if state.scan and state.page and view.box.area:
            negative = self._placement.negative
            picture = scan_picture(state.scan, state.page.box, view, self.display, state.review, negative)
            self.picture.put(picture, view.box)
        else:
            self.picture.hide()
        self.viewport().update()

    def _draw_labels(self) -> None:
        review = self.state.review
        view = self.in_view
        if review and view.box.area and not self.tuning:
            self.labels.put(label_raster(review, view, self.display), view.covered, colour_table(self.display))
        else:
            self.labels.hide()
        self.overlay.in_view = view.box
        self.overlay.point = self.point
        self.overlay.tuning = self.tuning
        self.viewport().update()

    # Qt's events

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._is_built:
            self._follow_theme()
        super().changeEvent(event)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._is_built:
            self._look_again()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if note := note_for(self.state):
            with QPainter(self.viewport()) as painter:
                draw_note(painter, QRectF(self.rect()), note)
