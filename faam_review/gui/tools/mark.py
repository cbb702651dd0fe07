"""The tool that does nearly all: it selects marks, takes missed ink, and makes one mark of what is dragged round."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import Point
from faam_review.gui.tools.marking.closer_look import CloserLook
from faam_review.gui.tools.marking.drags import Drags
from faam_review.gui.tools.marking.grip import Grip
from faam_review.gui.tools.marking.ladder import Ladder
from faam_review.gui.tools.plan import Plan
from faam_review.gui.tools.tool import INK_REACH, Gesture, Tool
from faam_review.gui.widgets import theme
from faam_review.project.review.labelling import rough_host
from faam_review.project.review.page_review import Review, is_predicted
from faam_review.project.review.picking import points

TAKING = "Click to make this a mark · ] larger · [ smaller · or drag round it"
PREDICTION_KEYS = "Enter accepts · X rejects · K kind · S splits · ] larger · [ smaller"
MARK_KEYS = "X deletes · K kind · S splits · ] larger · [ smaller"
SEVERAL_KEYS = "Enter accepts · X rejects · K kind · M merges"


class MarkTool(Tool):
    title = "Mark"
    key = "V"
    icon = "cursor-default-click-outline"
    hint = "Click missed handwriting, or drag round it. Drag from one mark to another to merge them."

    plan: Plan | None = None
    """Of the click or the drag in hand."""
    _grip: Grip | None = None
    _offer: Ladder | None = None
    """The unmarked ink under the pointer."""
    _offered_on: Review | None = None
    _resized: Ladder | None = None
    """Of the mark that was last taken, or made larger or smaller."""
    _look: CloserLook | None = None

    def _grip_at(self, at: Point) -> Grip | None:
        selection = self.state.selection
        has_handles = selection.is_firm and len(selection.marks) == 1
        return Grip.at(at, selection.marks[0], self.canvas.point) if has_handles else None

    def _keys_in_words(self) -> str:
        marks = self.state.highlighted
        if len(marks) > 1:
            return f"{len(marks)} selected: {SEVERAL_KEYS}"
        if not marks:
            return self.hint
        return f"Predicted: {PREDICTION_KEYS}" if is_predicted(marks[0]) else f"Your mark: {MARK_KEYS}"

    def advice(self) -> str:
        return self.plan.hint if self.plan and self.plan.hint else self._keys_in_words()

    # Clicks

    def hover(self, review: Review, at: Point) -> str:
        self.at = at
        grip = self._grip_at(at)
        is_on_handle = bool(grip and grip.corner)
        found = None if is_on_handle else points.at(self.picker(review), at, INK_REACH * self.canvas.point)
        self.cursor = Qt.CursorShape.SizeAllCursor if grip else Qt.CursorShape.CrossCursor
        self.state.pointed = found if isinstance(found, Mark) else None
        if isinstance(found, Pixels):
            self.plan = self._taking(review, self._offer_at(review, found))
        else:
            self._offer = None
            self.plan = Plan("Drag to resize the mark.") if is_on_handle else None
        return self.advice()

    def _offer_at(self, review: Review, spot: Pixels) -> Ladder:
        """It stays as large as the user has made it, for as long as the pointer is on it."""
        if not (self._offer and self._offered_on is review and self._offer.pixels & spot):
            self._offer = Ladder(points.first_choice(self.picker(review), spot))
            self._offered_on = review
        return self._offer

    def _taking(self, review: Review, offer: Ladder) -> Plan:
        if host := rough_host(review, offer.pixels):
            ink = review.written_pixels(host) | offer.pixels
            return Plan("Click to add this to the mark round it.", partial(self.state.take, ink, [host]), ink=[ink])
        return Plan(TAKING, partial(self.state.take, offer.pixels), ink=[offer.pixels])

    def _click(self, review: Review, gesture: Gesture) -> None:
        state = self.state
        self.hover(review, gesture.start)
        self._look = None
        if gesture.shift:
            self._add_to_selection(review)
        elif self.plan:
            self._resized = self._offer
            self.plan.run()
        else:
            state.hold([state.pointed] if state.pointed else [])

    def _add_to_selection(self, review: Review) -> None:
        """A mark joins the selection or leaves it, and unmarked ink joins the selected mark."""
        state = self.state
        selected = state.selected
        if mark := state.pointed:
            others = [other for other in selected if other.id != mark.id]
            state.hold(others if len(others) < len(selected) else [*others, mark])
        elif self._offer and len(selected) == 1 and selected[0] not in review.others:
            state.resize(selected[0], review.written_pixels(selected[0]) | self._offer.pixels)

    # Drags

    def press(self, review: Review, at: Point) -> None:
        super().press(review, at)
        self._grip = self._grip_at(at)

    def _plan_drag(self, review: Review, gesture: Gesture) -> Plan:
        return Drags(self.state, self.picker(review), self.canvas.point).plan(gesture, self._grip)

    def drag(self, review: Review, gesture: Gesture) -> str:
        self.state.pointed = None
        self._offer = None
        self.plan = self._plan_drag(review, gesture)
        return self.advice()

    def release(self, review: Review, gesture: Gesture) -> None:
        if gesture.dragged:
            self.plan = None
            self._plan_drag(review, gesture).run()
        else:
            self._click(review, gesture)

    # Larger and smaller

    def _resizable_mark(self, review: Review) -> Mark | None:
        marks = self.state.highlighted
        is_one = len(marks) == 1 and marks[0] not in review.others and review.written_pixels(marks[0])
        return marks[0] if is_one else None

    def _ladder(self, review: Review) -> Ladder | None:
        """Of what the keys for larger and smaller act on."""
        if self._offer:
            return self._offer
        if mark := self._resizable_mark(review):
            pixels = review.written_pixels(mark)
            return self._resized if self._resized and self._resized.pixels == pixels else Ladder(pixels)
        return None

    @property
    def _place(self) -> Point | None:
        """Of the pointer, if it is on what the keys act on."""
        return self.at if self._offer or self.state.pointed in self.state.highlighted else None

    def resize(self, review: Review, larger: bool) -> None:
        look = self.closer_look
        ladder = look.ladder if look else self._ladder(review)
        if ladder is None:
            self.state.told.emit("Point at one mark, or at ink, to make it larger or smaller.")
        elif not (stepped := ladder.extended(larger, self.picker(review), self._place).stepped(larger)):
            self.state.told.emit("Nothing more lies near it." if larger else "It is one stroke. C cuts it.")
        elif self._offer:
            self._offer = stepped
            self.plan = self._taking(review, stepped)
        elif mark := self._resizable_mark(review):
            self._resized = stepped
            self.state.resize(mark, stepped.pixels)

    # A closer look

    def _dwelt_on(self, review: Review) -> Ladder | None:
        """What the last edit made does not count, since the user has seen it and gone on."""
        is_meant = self._place or self.state.selection.is_firm
        return self._ladder(review) if is_meant and not self.path else None

    @property
    def closer_look(self) -> CloserLook | None:
        """The one that is shown."""
        look = self._look
        if look is None or look.review is not self.state.review or not look.is_at(self._place, self.canvas.point):
            return None
        ladder = self._dwelt_on(look.review)
        return look if ladder and ladder.pixels == look.ladder.pixels else None

    def linger(self, review: Review) -> None:
        ladder = self._dwelt_on(review)
        picker = self.picker(review)
        if ladder is None or self.closer_look or (self._offer and points.is_plainly_print(picker, ladder.pixels)):
            return
        look = CloserLook(review, ladder, self._place)
        self._show_look(look)  # The loupe need not wait for the frames.
        if self._offer or not self.state.selection.is_firm:  # With its handles too, a mark would be buried.
            self.state.jobs.start("closer look", lambda _: look.framed(picker), self._show_look)

    def _show_look(self, look: CloserLook) -> None:
        self._look = look
        self.canvas.viewport().update()

    def rest(self) -> None:
        super().rest()
        self._offer = None
        self.plan = None

    def paint(self, painter: QPainter) -> None:
        if self.plan:
            self.plan.paint(painter, self.canvas)
        if look := self.closer_look:
            look.paint(painter, self.canvas, theme.HANDWRITING if self._offer else theme.FOCUS)
