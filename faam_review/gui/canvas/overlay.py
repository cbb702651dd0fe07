"""The lines over the page: boxes, the selection, and whatever a tool is showing."""

from collections.abc import Callable, Iterable
from itertools import starmap
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath

from faam_review.core.box import Box, as_array, meeting
from faam_review.core.marks import CLEAN, Mark
from faam_review.core.outlines import bounds_of
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import (
    DASHED,
    DOTTED,
    EVERYWHERE,
    HEAVY,
    INK_GAP,
    MEDIUM,
    SOLID,
    THICK,
    THIN,
    draw_casing,
    draw_halo,
    draw_handles,
    draw_rings,
    draw_tag,
    frame_of,
    polygon,
    rect,
    set_pen,
)
from faam_review.gui.state import layers
from faam_review.gui.state.layers import Display
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review, is_predicted

FOCUS_GAP = 9
"""Screen points between the place that is looked at and its frame, which clears its own box."""
FOCUS_ROUNDING = 6
"""Screen points. Round corners tell the frame from a mark's box."""
MANY_MARKS = 300
"""With more on the page their lines are thin, as Qt is slow at thick ones."""
CROWDED = 60
"""Boxes in view. The more there are the quieter they are drawn, or they would hide the page."""
MOST_HANDLES = 200
"""Of one ring. A traced outline can have thousands of corners."""
HANDLE_RIM = "#202020"


def _case(painter: QPainter, boxes: list[QRectF], strength: float) -> None:
    if len(boxes) < CROWDED:
        draw_casing(painter, boxes, strength * (1 - len(boxes) / CROWDED))


class Overlay(pg.GraphicsObject):
    """One item draws all boxes, since an item for each would be slow on a page with thousands."""

    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__()
        self._state = state
        self._display = display
        self.in_view = Box(0, 0, 0, 0)
        self.point = 1.0
        """A point of the screen, in pixels of the page."""
        self.trial: Review | None = None
        """The page under ink settings that are being tried. It is drawn in place of the page as it stands."""
        self.focus: Box | None = None
        """The place that the user was last sent to."""
        self.paint_tool: Callable[[QPainter], None] = lambda _: None
        self._predicted: list[QRectF] = []
        self._predicted_for: object = None
        state.kinds.changed.connect(self.update)

    def boundingRect(self) -> QRectF:
        return QRectF(EVERYWHERE)

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self._display.bare:
            return
        self._hatch_off_paper(painter)
        self._draw_truth(painter)
        self._draw_predictions(painter)
        self._draw_focus(painter)
        self._draw_highlighted(painter)
        self.paint_tool(painter)

    def _hatch_off_paper(self, painter: QPainter) -> None:
        page = self._state.page
        placement = self._state.placement
        if not page:
            return
        hatching = QBrush(QColor(theme.LEFT_OUT), Qt.BrushStyle.BDiagPattern)
        set_pen(painter, theme.LEFT_OUT, THIN)
        for box in placement.excluded_boxes(page.box):
            painter.fillRect(rect(box), hatching)
            painter.drawRect(rect(box))
        if not placement.paper:
            return
        paper = QPainterPath()
        for outline in placement.outlines(page.box):
            paper.addPolygon(polygon(outline.tolist()))
            paper.closeSubpath()
        scan = QPainterPath()
        scan.addRect(rect(page.box))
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
        hidden_hands = self._display.hidden_hands
        seen = [mark for mark in review.marks if mark.box.meets(self.in_view) and mark.hand not in hidden_hands]
        _case(painter, [rect(mark.bounds, INK_GAP * self.point) for mark in seen if not mark.is_rough], strength)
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
        review = self.trial or self._state.review
        strength = self._display.strength(layers.PREDICTED)
        if review and strength:
            boxes = self._predicted_boxes(review)
            _case(painter, boxes, strength)
            set_pen(painter, theme.PREDICTED, MEDIUM if len(boxes) < CROWDED else THIN, DASHED, strength)
            painter.drawRects(boxes)

    def _predicted_boxes(self, review: Review) -> list[QRectF]:
        """They are kept, because hovering repaints too and changes none of them."""
        hidden_hands = self._display.hidden_hands
        key = (review, self.in_view, self.point, hidden_hands)
        if key != self._predicted_for:
            boxes = as_array([one.pixels.box for one in review.predictions if one.hand not in hidden_hands])
            seen = boxes[meeting(boxes, self.in_view)]
            gap = INK_GAP * self.point
            places = np.c_[seen[:, :2] - gap, seen[:, 2:] - seen[:, :2] + 2 * gap]
            self._predicted = list(starmap(QRectF, places.tolist()))
            self._predicted_for = key
        return self._predicted

    def _draw_focus(self, painter: QPainter) -> None:
        """A place that the user was sent to needs no frame if a mark there is selected."""
        if self.focus and not any(mark.box.meets(self.focus) for mark in self._state.selected):
            rounding = FOCUS_ROUNDING * self.point
            set_pen(painter, theme.ACCENT, THICK)
            painter.drawRoundedRect(rect(self.focus, FOCUS_GAP * self.point), rounding, rounding)

    def _draw_highlighted(self, painter: QPainter) -> None:
        """Amber is kept for what a key acts on."""
        state = self._state
        marks = state.highlighted
        if state.pointed and state.pointed not in marks:  # A click would select it.
            set_pen(painter, theme.PREDICTED if is_predicted(state.pointed) else theme.TRUTH, HEAVY)
            draw_rings(painter, frame_of(state.pointed, self.point))
        masks = [mark.pixels for mark in marks if mark.pixels]
        if ink := masks[0] if len(masks) == 1 else Pixels.union(masks):
            draw_halo(painter, ink, theme.FOCUS, self.point, self.in_view)
        frames = [ring for mark in marks for ring in frame_of(mark, self.point)]
        set_pen(painter, theme.FOCUS, THICK)
        draw_rings(painter, frames)
        if len(marks) != 1:
            return
        if words := self._tag_of(marks[0]):
            draw_tag(painter, words, bounds_of(tuple(frames)), theme.FOCUS)
        if state.selection.is_firm:
            set_pen(painter, HANDLE_RIM, THIN)
            painter.setBrush(QColor("white"))
            draw_handles(painter, (corner for ring in frames for corner in ring[:MOST_HANDLES]), self.point)
            painter.setBrush(Qt.BrushStyle.NoBrush)

    def _tag_of(self, mark: Mark) -> str:
        """Its kind, with a question mark if that is only suggested."""
        suggested = self._state.suggested_kind(mark)
        return mark.kind or (f"{suggested}?" if suggested else "")
