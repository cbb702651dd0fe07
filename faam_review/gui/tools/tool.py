"""What all tools have in common."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar

from PySide6.QtGui import QPainter

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.outlines import Bounds, bounds_of
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import Point
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Review

INK_REACH = 6
"""Screen points. How far from ink a click may land, since strokes are too thin to hit."""


class Option(Enum):
    """The controls that the toolbar can show for `ToolOptions`."""

    LABEL = auto()
    BRUSH_WIDTH = auto()
    OFF_INK = auto()


@dataclass
class ToolOptions:
    """Shared by all tools."""

    label: Label = Label.HANDWRITING
    brush_width: int = 14
    """Screen points."""
    off_ink: bool = False
    """Whether the brush paints handwriting where there is no ink."""


@dataclass(frozen=True)
class Gesture:
    """A click or a drag, from the button going down to its release."""

    path: list[Point]
    dragged: bool
    shift: bool

    @property
    def start(self) -> Point:
        return self.path[0]

    @property
    def end(self) -> Point:
        return self.path[-1]


class Tool:
    """The pointer calls `hover`, `press` and `release`, with places in pixels of the page."""

    title: ClassVar[str] = ""
    key: ClassVar[str] = ""
    icon: ClassVar[str] = ""
    """A name from Material Design Icons."""
    hint: ClassVar[str]
    """How to use it, for the status bar and the tooltip."""
    offers: ClassVar[tuple[Option, ...]] = ()

    def __init__(self, canvas: Canvas, options: ToolOptions) -> None:
        self.canvas = canvas
        self.state = canvas.state
        self.options = options
        self.path: list[Point] = []
        """Where the pointer has been since the button went down."""
        self.at: Point | None = None
        """Where the pointer hovers, unless it has left the canvas."""

    def hover(self, review: Review, at: Point) -> str:
        """Returns what a click will do here."""
        self.at = at
        return self.hint

    def press(self, review: Review, at: Point) -> None:
        self.path = [at]

    def release(self, review: Review, gesture: Gesture) -> None:
        """A click or a drag is complete."""

    def finish(self) -> bool:
        """Enter or a double click. Returns whether the tool had a use for it."""
        return False

    def cancel(self) -> None:
        """Esc, or another page: drop the work in hand."""
        self.path = []
        self.at = None

    def paint(self, painter: QPainter) -> None:
        """Show the work in hand, in pixels of the page."""

    def label_for(self, gesture: Gesture) -> Label:
        return Label.PRINT if gesture.shift else self.options.label

    def label_components_in(self, review: Review, region: Pixels, label: Label) -> None:
        """Those that lie wholly in `region`."""
        if ink := review.ink_in(region, label):
            self.state.do(lambda: label_pixels(review, ink, label, several=True))
        else:
            self.state.told.emit("No piece of ink lies wholly in there. The brush labels part of a piece.")


def span_of(path: list[Point]) -> Bounds:
    """The rectangle between the two ends of a drag."""
    ends = (path[0], path[-1])
    return bounds_of((ends,))


def box_of(path: list[Point], page: Box) -> Box:
    """The rectangle between the two ends of a drag, in whole pixels and on the page."""
    return Box(*map(round, span_of(path))).within(page)


def pixel_on(page: Box, at: Point) -> tuple[int, int]:
    """The nearest place in whole pixels that is on the page."""
    x = min(max(round(at[0]), 0), page.x1)
    y = min(max(round(at[1]), 0), page.y1)
    return x, y


def box_around(at: Point, reach: float) -> Box:
    """The pixel at a place, and `reach` pixels more on each side."""
    x, y = map(int, at)
    return Box(x, y, x + 1, y + 1).grown(reach)
