"""One copy's page, with the present bar in the middle."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from faam_review.core.box import Box
from faam_review.core.marks import Mark
from faam_review.formats.scans import read_scan
from faam_review.gui.canvas import drawing
from faam_review.gui.state.jobs import Jobs
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.images import picture_of
from faam_review.project.jobs.comparing.leaves import Leaf
from faam_review.project.jobs.comparing.pairing import Spot
from faam_review.project.review.page_review import is_predicted
from faam_review.vision.page.paper import rescale

OWN = theme.LOST
SHARED = theme.TRUTH
"""The colours of the marks that only this copy has, and of those that both have."""
BAR_OPACITY = 0.16
SHARED_OPACITY = 0.5
"""Of the wash over the present bar, and of the frames of shared marks, which are not what the user looks for."""
FRAME_GAP = 3
"""Screen points."""
MOST_PIXELS = 20_000_000
"""Of a page's picture, however near the user zooms."""


def _read(leaf: Leaf, zoom: float) -> QImage:
    longest = max(leaf.page.width, leaf.page.height)
    image = read_scan(leaf.page.scan, math.ceil(zoom * longest))
    image = rescale(image, min(zoom * longest / max(image.shape), 1))
    return picture_of(~image if leaf.placement.negative else image)


def _kept_within(middle: float, half: float, low: float, high: float) -> float:
    """The nearest middle for a view that is to show nothing beyond `low` and `high`."""
    return (low + high) / 2 if high - low <= 2 * half else min(max(middle, low + half), high - half)


class Pane(QWidget):
    clicked = Signal(float, float)
    double_clicked = Signal()
    """The first with the place on the scan."""

    def __init__(self, jobs: Jobs, lane: str) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("One copy's page")
        self._jobs = jobs
        self.lane = lane
        self.spot: Spot | None = None
        self._on_page: list[Spot] = []
        self._space = 1.0
        """Screen points a staff space."""
        self._words = ""
        """What is shown where there is no page."""
        self._picture: tuple[Leaf, QImage] | None = None
        self._wanted: tuple[Leaf, float] | None = None

    def say(self, words: str) -> None:
        self.spot = None
        self._words = words
        self.update()

    def show_spot(self, spot: Spot, on_page: list[Spot], space: float) -> None:
        """`on_page` are all the spots of its page."""
        if self._wanted != (spot.leaf, space):
            self._fetch(spot.leaf, space)
        self.spot = spot
        self._on_page = on_page
        self._space = space
        self.update()

    def _fetch(self, leaf: Leaf, space: float) -> None:
        """At the screen's resolution, since Qt's own shrinking makes staff lines flicker."""
        self._wanted = (leaf, space)
        self._words = ""
        zoom = min(space * self.devicePixelRatioF() / leaf.space, math.sqrt(MOST_PIXELS / leaf.page.box.area))

        def take(picture: QImage) -> None:
            self._picture = (leaf, picture)
            self.update()

        def fail(why: str) -> None:
            self._wanted = None  # Or the page's next bar would show bare paper, and not say why.
            self.say(why)

        self._jobs.start(self.lane, lambda _: _read(leaf, zoom), take, failed=fail)

    def transform(self) -> QTransform:
        """From the scan to the pane. A spot that would not fit, such as the margins, is shown smaller."""
        assert self.spot
        leaf = self.spot.leaf
        upright = QTransform().rotate(-90 * leaf.placement.quarter_turns)
        page = upright.mapRect(drawing.rect(leaf.page.box))
        wanted = upright.map(drawing.polygon(self.spot.outline.tolist())).boundingRect()
        zoom = min(self._space / leaf.space, self.width() / wanted.width(), self.height() / wanted.height())
        x = _kept_within(wanted.center().x(), self.width() / zoom / 2, page.left(), page.right())
        y = _kept_within(wanted.center().y(), self.height() / zoom / 2, page.top(), page.bottom())
        shift = np.rint([self.width() / 2 - x * zoom, self.height() / 2 - y * zoom])
        return upright * QTransform.fromScale(zoom, zoom) * QTransform.fromTranslate(*shift)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.shades().desk))
            if self.spot is None:
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(QRectF(self.rect()).adjusted(20, 0, -20, 0), flags, self._words)
                return
            painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing)
            painter.setTransform(self.transform())
            self._draw_page(painter, self.spot.leaf.page.box)
            self._draw_bar(painter, self.spot)
            for spot in self._on_page:
                own = {mark.id for mark in spot.own}
                for mark in spot.marks:
                    self._draw_mark(painter, mark, mark.id in own)

    def _draw_page(self, painter: QPainter, box: Box) -> None:
        if self.spot and self._picture and self._picture[0] is self.spot.leaf:
            painter.drawImage(drawing.rect(box), self._picture[1])
        else:
            painter.fillRect(drawing.rect(box), QColor(theme.SWATCH_PAPER))

    def _draw_bar(self, painter: QPainter, spot: Spot) -> None:
        if spot.bar:
            drawing.set_pen(painter, theme.FOCUS, drawing.MEDIUM)
            painter.setBrush(QColor(*drawing.rgba(theme.FOCUS, BAR_OPACITY)))
            painter.drawPolygon(drawing.polygon(spot.outline.tolist()))
            painter.setBrush(Qt.BrushStyle.NoBrush)

    def _draw_mark(self, painter: QPainter, mark: Mark, is_own: bool) -> None:
        style = drawing.DASHED if is_predicted(mark) else drawing.SOLID
        if is_own:
            drawing.set_pen(painter, OWN, drawing.THICK, style)
        else:
            drawing.set_pen(painter, SHARED, drawing.THIN, style, SHARED_OPACITY)
        point = 1 / math.sqrt(abs(painter.transform().determinant()))
        painter.drawRect(drawing.rect(mark.bounds, FRAME_GAP * point))

    def _on_scan(self, position: QPointF) -> QPointF:
        return self.transform().inverted()[0].map(position)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.spot and event.button() is Qt.MouseButton.LeftButton:
            place = self._on_scan(event.position())
            self.clicked.emit(place.x(), place.y())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.spot:
            self.double_clicked.emit()
