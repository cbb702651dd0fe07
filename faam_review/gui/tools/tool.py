"""What all tools have in common."""

from dataclasses import dataclass
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QMenu

from faam_review.core.box import Box
from faam_review.core.marks import Mark
from faam_review.core.outlines import Bounds, bounds_of
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import Point
from faam_review.gui.state import layers
from faam_review.project.review.page_review import Review, is_predicted
from faam_review.project.review.picking.picker import Picker

INK_REACH = 5
"""Screen points. How far from ink a click may land, since strokes are too thin to hit."""


@dataclass
class ToolOptions:
    """They outlast the tool that is in hand."""

    brush_width: int = 14
    """Screen points."""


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
    is_rare: ClassVar[bool] = False
    """Then it is only in the menu."""

    def __init__(self, canvas: Canvas, options: ToolOptions) -> None:
        self.canvas = canvas
        self.state = canvas.state
        self.options = options
        self.path: list[Point] = []
        """Where the pointer has been since the button went down."""
        self.at: Point | None = None
        """Where the pointer hovers, unless it has left the canvas."""
        self.cursor = Qt.CursorShape.CrossCursor
        self.is_done = False
        """A tool for one gesture says so, and is then put down."""
        self._picker: Picker | None = None

    def picker(self, review: Review) -> Picker:
        """It is kept for as long as nothing changes, since it remembers the page's boxes."""
        display = self.canvas.display
        scan = self.state.scan.image if self.state.scan and self.state.is_sharp else None

        def is_shown(mark: Mark) -> bool:
            layer = layers.PREDICTED if is_predicted(mark) else layers.TRUTH
            return display.shown[layer] and mark.hand not in display.hidden_hands

        kept = self._picker
        if kept is None or kept.review is not review or kept.scan is not scan:
            kept = self._picker = Picker(review, scan, is_shown)
        return kept

    def advice(self) -> str:
        """What the next click or key will do."""
        return self.hint

    def hover(self, review: Review, at: Point) -> str:
        """Returns what a click will do here."""
        self.at = at
        return self.hint

    def press(self, review: Review, at: Point) -> None:
        self.path = [at]

    def drag(self, review: Review, gesture: Gesture) -> str:
        """The button is still down. Returns what letting go will do."""
        return self.hint

    def resize(self, review: Review, larger: bool) -> None:
        """The keys for larger and smaller."""

    def linger(self, review: Review) -> None:
        """The pointer and the selection have been still for a moment."""

    def release(self, review: Review, gesture: Gesture) -> None:
        """A click or a drag is complete."""

    def menu(self, review: Review, at: Point) -> QMenu | None:
        """For a right click, if the tool has a menu of its own."""
        return None

    def finish(self) -> bool:
        """Enter or a double click. Returns whether the tool had a use for it."""
        return False

    def cancel(self) -> None:
        """Esc, or another page: drop the work in hand."""
        self.path = []
        self.rest()

    def rest(self) -> None:
        """The pointer points at nothing any more."""
        self.at = None

    def paint(self, painter: QPainter) -> None:
        """Show the work in hand, in pixels of the page."""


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
