"""The tools that label ink. A tool gets places on the page, and asks `project` for the edit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from PySide6.QtGui import QPainter

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.outlines import bounds_of
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.canvas import Canvas
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Review

Point = tuple[float, float]
REACH = 6
"""How far from ink a click may land, in screen points."""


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
        self.canvas, self.state, self.options = canvas, canvas.state, options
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
            self.state.do(label_pixels, review, ink, self.label(shift), True)
        else:
            self.state.told.emit("No piece of ink lies wholly in there. The brush labels part of a piece.")


def box_of(path: list[Point], page: Box) -> Box:
    return Box(*map(round, bounds_of(((path[0], path[-1]),)))).within(page)
