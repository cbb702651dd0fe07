"""The lines over the page: boxes, the selection, and whatever a tool is showing."""

from collections.abc import Callable, Iterable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath

from faam_review.core.box import Box
from faam_review.core.marks import CLEAN, Mark
from faam_review.gui.canvas.drawing import (
    DASHED,
    DOTTED,
    HEAVY,
    MEDIUM,
    SOLID,
    THICK,
    THIN,
    draw_handles,
    draw_rings,
    polygon,
    rect,
    rings_of,
    set_pen,
)
from faam_review.gui.state import layers
from faam_review.gui.state.layers import Display
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review

EVERYWHERE = QRectF(-1e6, -1e6, 2e6, 2e6)
"""Larger than any page, so that Qt never thinks the overlay out of view."""
INK_GAP = 2
"""Screen points between a mask and its box, so that the line hides no ink."""
FOCUS_GAP = 9
"""Screen points between the place that is looked at and its frame, which clears its own box."""
FOCUS_ROUNDING = 6
"""Screen points. Round corners tell the frame from a mark's box."""
MANY_MARKS = 300
"""With more on the page their lines are thin, as Qt is slow at thick ones."""
MOST_HANDLES = 200
"""Of one ring. A traced outline can have thousands of corners."""
DASH_BOOST = 1.3
"""A thin dashed line needs more opacity than the ink that it frames."""
HANDLE_RIM = "#202020"


class Overlay(pg.GraphicsObject):
    """One item draws all boxes, since an item for each would be slow on a page with thousands."""

    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__()
        self._state = state
        self._display = display
        self.in_view = Box(0, 0, 0, 0)
        self.point = 1.0
        """A point of the screen, in pixels of the page."""
        self.tuning = False
        self.focus: Box | None = None
        """The place that the user was last sent to."""
        self.paint_tool: Callable[[QPainter], None] = lambda _: None
        self._predicted: list[QRectF] = []
        self._predicted_for: object = None

    def boundingRect(self) -> QRectF:
        return QRectF(EVERYWHERE)

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self._display.bare:
            return
        self._hatch_off_paper(painter)
        self._draw_truth(painter)
        self._draw_predictions(painter)
        self._draw_focus(painter)
        for mark in self._state.highlighted:
            self._draw_selected(painter, mark)
        self.paint_tool(painter)

    def _hatch_off_paper(self, painter: QPainter) -> None:
        page = self._state.page
        placement = self._state.placement
        if not page or not placement.paper:
            return
        paper = QPainterPath()
        for outline in placement.outlines(page.box):
            paper.addPolygon(polygon(outline.tolist()))
            paper.closeSubpath()
        scan = QPainterPath()
        scan.addRect(rect(page.box))
        hatching = QBrush(QColor(theme.LEFT_OUT), Qt.BrushStyle.BDiagPattern)
        painter.fillPath(scan.subtracted(paper), hatching)

    def _draw_truth(self, painter: QPainter) -> None:
        review = self._state.review
        strength = self._display.strength(layers.TRUTH)
        if not strength:
            return
        if not review:
            set_pen(painter, theme.TRUTH, MEDIUM, SOLID, strength)
            self._draw_marks(painter, self._state.waiting_marks)
            return
        set_pen(painter, theme.LEFT_OUT, THIN, DOTTED, strength)
        self._draw_marks(painter, (mark for mark in review.others if mark.category != CLEAN))
        width = THIN if len(review.marks) > MANY_MARKS else MEDIUM
        set_pen(painter, theme.TRUTH, width, SOLID, strength)
        self._draw_marks(painter, review.marks)

    def _draw_marks(self, painter: QPainter, marks: Iterable[Mark]) -> None:
        for mark in marks:
            if not mark.box.meets(self.in_view) or mark.hand in self._display.hidden_hands:
                continue
            if mark.rings:
                draw_rings(painter, mark.rings)
            else:
                gap = 0 if mark.is_rough else INK_GAP * self.point
                painter.drawRect(rect(mark.bounds, gap))

    def _draw_predictions(self, painter: QPainter) -> None:
        review = self._state.review
        strength = self._display.strength(layers.PREDICTED)
        if review and strength and not self.tuning:
            set_pen(painter, theme.PREDICTED, THIN, DASHED, min(DASH_BOOST * strength, 1))
            painter.drawRects(self._predicted_boxes(review))

    def _predicted_boxes(self, review: Review) -> list[QRectF]:
        """They are kept, because hovering repaints too and changes none of them."""
        hidden_hands = self._display.hidden_hands
        key = (review, self.in_view, self.point, hidden_hands)
        if key != self._predicted_for:
            boxes = [one.pixels.box for one in review.predictions if one.hand not in hidden_hands]
            self._predicted = [rect(box, INK_GAP * self.point) for box in boxes if box.meets(self.in_view)]
            self._predicted_for = key
        return self._predicted

    def _draw_focus(self, painter: QPainter) -> None:
        if self.focus:
            rounding = FOCUS_ROUNDING * self.point
            set_pen(painter, theme.FOCUS, HEAVY)
            painter.drawRoundedRect(rect(self.focus, FOCUS_GAP * self.point), rounding, rounding)

    def _draw_selected(self, painter: QPainter, mark: Mark) -> None:
        rings = rings_of(mark)
        set_pen(painter, theme.FOCUS, THICK)
        draw_rings(painter, rings)
        set_pen(painter, HANDLE_RIM, THIN)
        painter.setBrush(QColor("white"))
        draw_handles(painter, (corner for ring in rings for corner in ring[:MOST_HANDLES]), self.point)
        painter.setBrush(Qt.BrushStyle.NoBrush)
