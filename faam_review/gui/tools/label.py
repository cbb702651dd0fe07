"""The tool that flips the label of a piece of ink, or labels many."""

from PySide6.QtGui import QPainter

from faam_review.core.labels import Label
from faam_review.core.outlines import Ring
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations.geometry import outlines
from faam_review.gui.canvas.drawing import DASHED, MEDIUM, THICK, THIN, Point, draw_rings, rect, set_pen
from faam_review.gui.canvas.label_raster import LABEL_COLOURS
from faam_review.gui.tools.box import mark_at
from faam_review.gui.tools.tool import INK_REACH, Gesture, Option, Tool, box_of, span_of
from faam_review.gui.widgets import theme
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Piece, Review

LARGEST_OUTLINE = 500_000
"""Pixels of a piece's box. Tracing a larger one would make hovering lag, so it gets only the box."""
INTRICATE = 600
"""Corners. An outline with more is drawn thin, as Qt is slow at thick lines."""


class LabelTool(Tool):
    title = "Label"
    key = "V"
    icon = "cursor-default-click-outline"
    hint = "Click ink to flip its label. Drag over many pieces to label them; with Shift, as print."
    offers = (Option.LABEL,)

    _hovered: Piece | None = None
    _outline: tuple[Ring, ...] = ()

    def _piece_at(self, review: Review, at: Point) -> Piece | None:
        return review.piece_at(*at, INK_REACH * self.canvas.point)

    def _label_on_click(self, piece: Piece) -> Label:
        """The opposite of what it is, unless the user has chosen a rarer label that it does not have yet."""
        chosen = self.options.label
        if chosen in (Label.HANDWRITING, Label.PRINT, piece.label):
            return piece.flipped
        return chosen

    def hover(self, review: Review, at: Point) -> str:
        self.at = at
        piece = self._piece_at(review, at)
        self.state.point_at(mark_at(review, at, self.canvas.point))
        self._trace(piece)
        if not piece:
            return self.hint
        parts = [f"{str(piece.label).capitalize()}, by {piece.source}"]
        if piece.score is not None:
            parts.append(f"score {piece.score:.2f}")
        parts.append(f"click to label as {self._label_on_click(piece)}")
        return " · ".join(parts)

    def _trace(self, piece: Piece | None) -> None:
        before = self._hovered
        self._hovered = piece
        if piece is None or (before and before.pixels == piece.pixels):
            return
        is_small = piece.pixels.box.area < LARGEST_OUTLINE
        self._outline = outlines(piece.pixels) if is_small else ()

    def release(self, review: Review, gesture: Gesture) -> None:
        if gesture.dragged:
            box = box_of(gesture.path, review.page.box)
            self.label_components_in(review, Pixels.of_box(box), self.label_for(gesture))
        elif piece := self._piece_at(review, gesture.start):
            label = Label.PRINT if gesture.shift else self._label_on_click(piece)
            self.state.do(label_pixels, review, piece.pixels, label)

    def paint(self, painter: QPainter) -> None:
        if len(self.path) > 1:
            set_pen(painter, LABEL_COLOURS[self.options.label], MEDIUM, DASHED)
            painter.drawRect(rect(span_of(self.path)))
        elif self._hovered and self.at:
            corners = sum(len(ring) for ring in self._outline)
            set_pen(painter, theme.FOCUS, THICK if corners < INTRICATE else THIN)
            if self._outline:
                draw_rings(painter, self._outline)
            else:
                painter.drawRect(rect(self._hovered.pixels.box))
