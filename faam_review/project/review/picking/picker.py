"""The marks and the ink of a page, looked up by place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box, as_array, meeting
from faam_review.core.marks import CLEAN, Mark
from faam_review.core.pixels import Pixels
from faam_review.project.review.page_review import Review
from faam_review.vision.picking.ladder import Ladders
from faam_review.vision.picking.strokes import InkWindow

Place = tuple[float, float]

INSIDE = 0.6
"""The share of a stroke that a box or a lasso must hold. They are drawn loosely, and cut across their neighbours."""
OVERHANG = 0.7
"""Staff spaces by which a stroke may stick out and still be taken whole. One that goes further is cut at the edge."""
CONTEXT = 3
"""Staff spaces round a box that are looked at too, since staff lines and stems are known by their length."""
LARGEST_SEARCH = 900
"""Square staff spaces. In a larger box, strokes are not picked out of the print: it would lag, and take the music."""


def is_in(pixels: Pixels, region: Pixels) -> bool:
    return bool(pixels) and (pixels & region).area >= INSIDE * pixels.area


def touching(ink: Pixels, other: Pixels) -> Pixels:
    """The connected pieces of `ink` that touch `other`."""
    _, piece_of_run = ink.connect()
    return ink[np.isin(piece_of_run, piece_of_run[ink.meet(other.grown(1))[0]])]


@dataclass(frozen=True, eq=False)
class Picker:
    review: Review
    scan: Image | None = None
    """BGR at full size. Without it, pencil is told from the print that it touches by shape alone."""
    is_shown: Callable[[Mark], bool] = lambda _: True
    """What cannot be seen cannot be picked."""

    @property
    def space(self) -> float:
        return self.review.analysis.space

    @cached_property
    def ladders(self) -> Ladders:
        return Ladders(self.space, self.review.analysis.placement.angle, self.review.recognizer)

    @cached_property
    def _marks(self) -> list[Mark]:
        marks = self.review.by_id.values()
        return [mark for mark in marks if mark.category != CLEAN]

    @cached_property
    def _boxes(self) -> Array:
        return as_array([mark.box for mark in self._marks])

    @cached_property
    def other_ids(self) -> set[int]:
        return {mark.id for mark in self.review.others}

    def near(self, box: Box) -> list[Mark]:
        """The marks and predictions whose boxes meet `box`, the smallest first."""
        marks = (self._marks[index] for index in np.flatnonzero(meeting(self._boxes, box)))
        return sorted(filter(self.is_shown, marks), key=lambda mark: mark.box.area)

    def written_near(self, box: Box) -> list[Mark]:
        return [mark for mark in self.near(box) if mark.id not in self.other_ids]

    def marked_in(self, box: Box) -> Pixels:
        return Pixels.union(map(self.review.written_pixels, self.written_near(box)))

    @cached_property
    def sides(self) -> Array:
        """Of each component, the longer side in staff spaces."""
        return np.asarray(np.maximum(*self.review.analysis.components.sides(0).T) / self.space)

    def ink_of(self, chosen: Array, region: Pixels) -> Pixels:
        """The part in `region` of the components for which `chosen` is true."""
        components = self.review.analysis.components
        runs, _, common = components.runs.meet(region)
        return common[chosen[components.owner[runs]]]

    def window(self, box: Box) -> InkWindow:
        analysis = self.review.analysis
        wide = box.grown(CONTEXT * self.space).within(analysis.box)
        return InkWindow.of(analysis.components.runs, wide, self.scan, self.space, analysis.placement.angle)

    def is_searchable(self, box: Box) -> bool:
        return box.area <= LARGEST_SEARCH * self.space**2
