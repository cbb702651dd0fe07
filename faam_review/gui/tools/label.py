"""The tool that flips the label of a piece of ink, or labels many."""

from __future__ import annotations

from PySide6.QtGui import QPainter

from faam_review.core.labels import Label
from faam_review.core.outlines import Ring, bounds_of
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations.geometry import outlines
from faam_review.gui.canvas.overlay import DASHED, draw_rings, rect, set_pen
from faam_review.gui.canvas.rasters import LABEL_COLOURS
from faam_review.gui.tools.tool import REACH, Point, Tool, box_of
from faam_review.gui.widgets import theme
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Piece, Review

LARGEST_OUTLINE = 500_000


class LabelTool(Tool):
    title, key, icon = "Label", "V", "cursor-default-click-outline"
    hint = "Click ink to flip its label. Drag over many pieces to label them; with Shift, as print."
    piece: Piece | None = None
    rings: tuple[Ring, ...] = ()

    def _target(self, piece: Piece, shift: bool = False) -> Label:
        wanted = self.label(shift)
        flips = not shift and wanted in (Label.HANDWRITING, Label.PRINT, piece.label)
        return piece.flipped if flips else wanted

    def _piece(self, review: Review, at: Point) -> Piece | None:
        return review.piece_at(*at, REACH * self.canvas.point)

    def hover(self, review: Review, at: Point) -> str:
        piece, self.at = self._piece(review, at), at
        if piece and not (self.piece and self.piece.pixels == piece.pixels):
            small = piece.pixels.box.area < LARGEST_OUTLINE
            self.rings = outlines(piece.pixels) if small else ()
        self.piece = piece
        if not piece:
            return self.hint
        score = "" if piece.score is None else f" · score {piece.score:.2f}"
        return f"{str(piece.label).capitalize()}, by {piece.source}{score} · click to label as {self._target(piece)}"

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        if dragged:
            self.sweep(review, Pixels.of_box(box_of(path, review.page.box)), shift)
        elif piece := self._piece(review, path[0]):
            self.state.do(label_pixels, review, piece.pixels, self._target(piece, shift))

    def paint(self, painter: QPainter) -> None:
        if len(self.path) > 1:
            set_pen(painter, LABEL_COLOURS.get(self.options.label, theme.FOCUS), 1.5, DASHED)
            painter.drawRect(rect(bounds_of(((self.path[0], self.path[-1]),))))
        elif self.piece and self.at:
            set_pen(painter, theme.FOCUS, 2 if sum(map(len, self.rings)) < 600 else 1)
            draw_rings(painter, self.rings) if self.rings else painter.drawRect(rect(self.piece.pixels.box))
