"""What a drag means. Its start and its shape tell a handle, a merge, a lasso and a box apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from faam_review.core.box import Box
from faam_review.core.marks import Mark
from faam_review.core.outlines import Ring, bounds_of, corners
from faam_review.core.pixels import Pixels
from faam_review.core.text import counted
from faam_review.gui.canvas.drawing import Point
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools.marking.grip import Grip
from faam_review.gui.tools.plan import Plan
from faam_review.gui.tools.tool import Gesture, box_of, span_of
from faam_review.project.review import mark_edits
from faam_review.project.review.picking import lines, regions
from faam_review.project.review.picking.picker import Picker

LINE_REACH = 3
"""Screen points. A drag is on a mark if it passes so near to its ink."""
THINNEST_BOX = 8
"""Screen points. A thinner box is a line."""
LOOP_OPENING = 0.6
"""A path is a loop if its ends are closer than this share of its extent. Those of a box are at opposite corners."""
LOOP_FULLNESS = 0.15
"""And if it encloses this share of its box, which a drag there and back does not."""


def is_loop(path: Sequence[Point]) -> bool:
    x0, y0, x1, y1 = bounds_of((tuple(path),))
    comes_back = math.dist(path[0], path[-1]) < LOOP_OPENING * math.hypot(x1 - x0, y1 - y0)
    return comes_back and cv2.contourArea(np.array(path, np.float32)) > LOOP_FULLNESS * (x1 - x0) * (y1 - y0)


def _making_in_words(joined: Sequence[Mark]) -> str:
    return f"Let go to merge these {len(joined)} marks." if len(joined) > 1 else "Let go to make this one mark."


@dataclass(frozen=True)
class Drags:
    state: WindowState
    picker: Picker
    point: float
    """A point of the screen, in pixels of the page."""

    def plan(self, gesture: Gesture, grip: Grip | None) -> Plan:
        page = self.picker.review.page.box
        if grip and not gesture.shift:
            return self._reshaping(grip.mark, grip.dragged(gesture, page))
        if is_loop(gesture.path):
            outline = tuple(gesture.path)
            region = Pixels.of_polygon(outline) & Pixels.of_box(page)
        else:
            outline = corners(span_of(gesture.path))
            region = Pixels.of_box(box_of(gesture.path, page))
            if not gesture.shift and (joining := self._joining(gesture, region)):
                return joining
        return self._selecting(region, outline) if gesture.shift else self._marking(region, outline)

    def _is_line(self, region: Pixels) -> bool:
        return min(region.box.width, region.box.height) < THINNEST_BOX * self.point

    def _joining(self, gesture: Gesture, region: Pixels) -> Plan | None:
        """A mere line, or a drag from one mark to another, joins the marks it crosses and the strokes it follows."""
        picker = self.picker
        reach = LINE_REACH * self.point
        if not (self._is_line(region) or lines.leads_from_mark_to_mark(picker, gesture.path, region, reach)):
            return None
        marks = lines.marks_along(picker, gesture.path, reach)
        strokes = lines.strokes_along(picker, gesture.path)
        ink = Pixels.union([strokes, *map(picker.review.written_pixels, marks)])
        if strokes:
            return Plan(_making_in_words(marks), partial(self.state.take, ink, marks), ink=[ink], line=gesture.path)
        if len(marks) > 1:
            merge = partial(self.state.make, mark_edits.merge, picker.review, marks)
            return Plan(_making_in_words(marks), merge, ink=[ink], line=gesture.path)
        return None

    def _selecting(self, region: Pixels, outline: Ring) -> Plan:
        marks = regions.marks_in(self.picker, region)
        ink = Pixels.union(map(self.picker.review.written_pixels, marks))
        hint = f"Let go to select {counted(len(marks), 'mark')}."
        return Plan(hint, partial(self.state.hold, marks), ink=[ink], outline=(outline,))

    def _marking(self, region: Pixels, outline: Ring) -> Plan:
        review = self.picker.review
        held = regions.marks_in(self.picker, region)
        if ink := regions.ink_in(self.picker, region):
            held = [mark for mark in held if not review.written_pixels(mark) - ink]
            return Plan(_making_in_words(held), partial(self.state.take, ink, held), ink=[ink], outline=(outline,))
        if self._is_line(region):
            return Plan("Drag round handwriting, or from one mark to another.", outline=(outline,))
        run = partial(self.state.make, lambda: [mark_edits.draw(review.project, review.page, region.box)])
        return Plan("No handwriting is found here. Let go to keep a plain box.", run, outline=(outline,))

    def _reshaping(self, mark: Mark, rings: tuple[Ring, ...]) -> Plan:
        review = self.picker.review
        box = Box(*map(round, bounds_of(rings)))
        if mark.is_rough and box.area:
            run = partial(self.state.do, mark_edits.reshape, review.project, review.page, mark, rings)
            return Plan("Let go to put it here.", run, outline=rings)
        if box.area and (ink := regions.resized(self.picker, mark.region, box)):
            run = partial(self.state.resize, mark, ink)
            return Plan("Let go to make this the mark.", run, ink=[ink], outline=rings)
        return Plan("That would leave nothing of the mark. X rejects it.", outline=rings)
