"""Which part of the page is in view, and how large."""

import math
from enum import Enum, auto

import pyqtgraph as pg
from PySide6.QtCore import QMarginsF, QPointF, QRectF, Signal
from PySide6.QtGui import QResizeEvent

from faam_review.core.box import Box
from faam_review.core.outlines import bounds_of
from faam_review.gui.canvas.drawing import Point, rect
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.state.window_state import WindowState

CLOSEST = 1 / 24
"""The smallest `point`. A pixel of the page is then a large square."""
FARTHEST = 1.5
"""The largest `point`, in terms of the one that fits the page. Further out there is nothing more to see."""
RIM = 8
"""Screen points beyond the page's edges that can be in view, so that the edges show."""
CLEARANCE = 40
"""Screen points. A place that is nearer than this to the canvas's edge is not yet in view."""
SURROUNDINGS = 1.5
"""A place that is looked at shows with at least so many times its own size."""


class Fit(Enum):
    """What the zoom keeps to when the canvas is resized."""

    WIDTH = auto()
    PAGE = auto()


def _nearest_in(area: QRectF, place: QPointF) -> QPointF:
    x = min(max(place.x(), area.left()), area.right())
    y = min(max(place.y(), area.top()), area.bottom())
    return QPointF(x, y)


class ZoomingView(pg.GraphicsView):
    """It shows whatever is put on its `sheet`, and never more than a rim beyond the page."""

    moved = Signal()
    """Another part of the page is in view."""

    _is_built = False
    """The base class sends events while it is being constructed."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self.centre: Point = (0.0, 0.0)
        self.point = 1.0
        """A point of the screen, in pixels of the page."""
        self.fit: Fit | None = Fit.WIDTH
        """None once the user has zoomed."""
        self._above = 0.0
        """Pixels of the page that lie above the view."""
        self.sheet = pg.ItemGroup()
        """Holds the layers in the scan's own coordinates, and turns a sideways page upright."""
        self.view = pg.ViewBox(lockAspect=True, invertY=True, enableMouse=False, enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.setCentralItem(self.view)
        self.view.addItem(self.sheet, ignoreBounds=True)
        self._is_built = True

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._is_built:
            self._follow_size()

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

    def _upright(self, box: Box) -> QRectF:
        upright: QRectF = self.sheet.mapRectToParent(rect(box))
        return upright

    @property
    def _upright_page(self) -> QRectF:
        return self._upright(self.state.page.box) if self.state.page else QRectF(0, 0, 1, 1)

    def _point_to_fill(self, upright: QRectF) -> float:
        """The `point` at which it just fills the view."""
        return float(max(upright.width() / (self.width() - 2 * RIM), upright.height() / (self.height() - 2 * RIM)))

    def _point_for(self, fit: Fit) -> float:
        page = self._upright_page
        return self._point_to_fill(page if fit is Fit.PAGE else QRectF(0, 0, page.width(), 0))

    def _within_zoom_limits(self, point: float) -> float:
        return max(min(point, FARTHEST * self._point_for(Fit.PAGE)), CLOSEST)

    @property
    def _centres(self) -> QRectF:
        """Where the middle of the view may lie on the upright page. A page that is smaller than the view is centred."""
        page = self._upright_page
        spare_width = max(page.width() - (self.width() - 2 * RIM) * self.point, 0)
        spare_height = max(page.height() - (self.height() - 2 * RIM) * self.point, 0)
        centres = QRectF(0, 0, spare_width, spare_height)
        centres.moveCenter(page.center())
        return centres

    def look(self, x: float, y: float, point: float, fit: Fit | None = None) -> None:
        """Put a place as near the middle as the page's edges allow, at the scale `point`. All zoom and pan end here."""
        self.fit = fit
        if self.state.page:
            self.point = self._within_zoom_limits(point)
            middle = _nearest_in(self._centres, self.sheet.mapToParent(QPointF(x, y)))
            centre = self.sheet.mapFromParent(middle)
            self.centre = (centre.x(), centre.y())
            seen = QRectF(0, 0, self.width() * self.point, self.height() * self.point)
            seen.moveCenter(middle)
            self.view.setRange(seen, padding=0)
            self._above = seen.top() - self._upright_page.top()
        self.moved.emit()

    def fit_to(self, fit: Fit) -> None:
        self.look(*self.centre, self._point_for(fit), fit)

    def switch_fit(self) -> None:
        """To the page's width, or from there to the whole page."""
        self.fit_to(Fit.PAGE if self.fit is Fit.WIDTH else Fit.WIDTH)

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
        self.look(*self.to_page(self._middle - by), self.point, self.fit)

    @property
    def scroll_range(self) -> int:
        """Screen points of the page that lie above or below the view."""
        return round(self._centres.height() / self.point)

    @property
    def scrolled(self) -> int:
        """Screen points of the page that lie above the view."""
        middle: QPointF = self.sheet.mapToParent(QPointF(*self.centre))
        return round((middle.y() - self._centres.top()) / self.point)

    def scroll_to(self, scrolled: int) -> None:
        self.pan(QPointF(0, self.scrolled - scrolled))

    def bring_into_view(self, box: Box) -> None:
        """The page stays still if `box` shows already, and keeps its zoom unless `box` is too large for that."""
        on_screen = QRectF(self.to_screen(box.x0, box.y0), self.to_screen(box.x1, box.y1)).normalized()
        clear = QRectF(self.rect()).marginsRemoved(QMarginsF() + CLEARANCE)
        if not clear.contains(on_screen):
            self._centre_on(box, self.point)

    def _centre_on(self, box: Box, point: float) -> None:
        """At the scale `point`, or from further away if that is too near to see all of it."""
        upright = self._upright(box)
        if self._point_to_fill(upright) > point:
            point = min(SURROUNDINGS * self._point_to_fill(upright), self._point_for(Fit.PAGE))
        fit = next((fit for fit in Fit if point == self._point_for(fit)), None)
        self.look((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2, point, fit)

    def _show_top(self) -> None:
        """At the page's width, unless the user has chosen whole pages."""
        fit = self.fit or Fit.WIDTH
        page = self._upright_page
        top = self.sheet.mapFromParent(QPointF(page.center().x(), page.top()))
        self.look(top.x(), top.y(), self._point_for(fit), fit)

    def _follow_size(self) -> None:
        """What was at the top stays there."""
        if self._above <= 0 and self.fit:
            self._show_top()
            return
        point = self._point_for(self.fit) if self.fit else self.point
        across = self.sheet.mapToParent(QPointF(*self.centre)).x()
        down = self._upright_page.top() + self._above + self.height() * point / 2
        centre = self.sheet.mapFromParent(QPointF(across, down))
        self.look(centre.x(), centre.y(), point, self.fit)
