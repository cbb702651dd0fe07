"""The tools that label ink. A tool gets places on the page, and asks `project` for the edit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from faam_review.formats.annotations import Ring, bounds_of
from faam_review.formats.geometry import outlines
from faam_review.gui import theme
from faam_review.gui.canvas import Canvas
from faam_review.gui.overlay import DASHED, draw_rings, polygon, rect, set_pen
from faam_review.gui.rasters import LABEL_COLOURS
from faam_review.learning.labels import Label
from faam_review.project.labelling import label_pixels
from faam_review.project.review import Piece, Review
from faam_review.vision.pixels import Box, Pixels

Point = tuple[float, float]
REACH = 6
"""How far from ink a click may land, in screen points."""
LARGEST_OUTLINE = 500_000


@dataclass
class ToolOptions:
    label: Label = Label.HANDWRITING
    size: int = 14
    """The brush's width in screen points."""
    off_ink: bool = False


class Tool:
    title: ClassVar[str] = ""
    key: ClassVar[str] = ""
    icon: ClassVar[str] = ""
    hint: ClassVar[str]

    def __init__(self, canvas: Canvas, options: ToolOptions) -> None:
        self.canvas, self.desk, self.options = canvas, canvas.desk, options
        self.path: list[Point] = []
        """Where the pointer has been since the button went down."""
        self.at: Point | None = None

    def hover(self, review: Review, at: Point) -> str:
        """What a click will do here."""
        self.at = at
        return self.hint

    def press(self, review: Review, at: Point) -> None:
        self.path = [at]

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        """A click or a drag is complete."""

    def finish(self) -> bool:
        """Enter or a double click. Returns whether the tool had a use for it."""
        return False

    def cancel(self) -> None:
        self.path, self.at = [], None

    def paint(self, painter: QPainter) -> None:
        """Whatever shows the work in hand."""

    def label(self, shift: bool) -> Label:
        return Label.PRINT if shift else self.options.label

    def sweep(self, review: Review, region: Pixels, shift: bool) -> None:
        if ink := review.ink_in(region, self.label(shift)):
            self.desk.do(label_pixels, review, ink, self.label(shift), True)
        else:
            self.desk.told.emit("No piece of ink lies wholly in there. The brush labels part of a piece.")


def box_of(path: list[Point], page: Box) -> Box:
    return Box(*map(round, bounds_of(((path[0], path[-1]),)))).within(page)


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
            self.desk.do(label_pixels, review, piece.pixels, self._target(piece, shift))

    def paint(self, painter: QPainter) -> None:
        if len(self.path) > 1:
            set_pen(painter, LABEL_COLOURS.get(self.options.label, theme.FOCUS), 1.5, DASHED)
            painter.drawRect(rect(bounds_of(((self.path[0], self.path[-1]),))))
        elif self.piece and self.at:
            set_pen(painter, theme.FOCUS, 2 if sum(map(len, self.rings)) < 600 else 1)
            draw_rings(painter, self.rings) if self.rings else painter.drawRect(rect(self.piece.pixels.box))


class Lasso(Tool):
    title, key, icon = "Lasso", "L", "lasso"
    hint = "Draw round pieces of ink to label them; with Shift, as print."

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        if dragged:
            self.sweep(review, Pixels.of_polygon(path), shift)

    def paint(self, painter: QPainter) -> None:
        set_pen(painter, LABEL_COLOURS.get(self.options.label, theme.FOCUS), 1.5, DASHED)
        painter.drawPolygon(polygon(self.path))


class Brush(Tool):
    title, key, icon = "Brush", "B", "brush"
    hint = "Paint over ink to label it, pixel by pixel. [ and ] change the size."

    @property
    def radius(self) -> float:
        return self.options.size * self.canvas.point / 2

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        stroke, label = Pixels.of_line(path, self.radius), self.label(shift)
        if label is Label.HANDWRITING and not self.options.off_ink:
            stroke = Pixels.union([review.analysis.components.runs & stroke])
        if stroke:
            self.desk.do(label_pixels, review, stroke, label)
        else:
            self.desk.told.emit(
                "There is no ink under that stroke. Tick “Off ink too” to paint what the threshold lost."
            )

    def paint(self, painter: QPainter) -> None:
        if self.at:
            set_pen(painter, "#303030", 1)
            painter.drawEllipse(QPointF(*(self.path[-1] if self.path else self.at)), self.radius, self.radius)
        if self.path:
            colour = QColor(LABEL_COLOURS.get(self.label(False), theme.FOCUS))
            colour.setAlpha(110)
            painter.setPen(QPen(colour, 2 * self.radius, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline(polygon([*self.path, self.path[-1]]))


class Eraser(Brush):
    title, key, icon = "Eraser", "E", "eraser"
    hint = "Paint over handwriting to take it out of its mark. That also cuts a stroke in two."

    def label(self, shift: bool) -> Label:
        return Label.PRINT

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        self.desk.do(label_pixels, review, Pixels.of_line(path, self.radius) & review.handwriting, Label.PRINT)
