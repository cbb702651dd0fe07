"""Score predicted boxes against true ones, mark by mark.

A predicted box is right when half of it lies on marks, and false when less than half lies on marks
and unsure regions. A mark is found when the right boxes on it together span half of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from faam_review.core.box import Box

SLACK = 4
"""Pixels of margin that true boxes are taken to have."""


@dataclass(frozen=True)
class Tally:
    """Counts that add up over pages. A ratio is None where there is nothing to divide by."""

    pages: int = 0
    marks: int = 0
    found: int = 0
    """True marks."""
    false: int = 0
    """Predicted boxes."""

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            pages=self.pages + other.pages,
            marks=self.marks + other.marks,
            found=self.found + other.found,
            false=self.false + other.false,
        )

    @property
    def precision(self) -> float | None:
        """It counts marks and not right boxes, so cutting a mark into parts earns nothing."""
        claimed = self.found + self.false
        return self.found / claimed if claimed else None

    @property
    def recall(self) -> float | None:
        return self.found / self.marks if self.marks else None

    @property
    def f1(self) -> float | None:
        if not self.marks:
            return None
        return 2 * self.found / (self.marks + self.found + self.false)


@dataclass(frozen=True)
class PageScore:
    found: list[bool]
    """For each true mark."""
    false: list[Box]

    @property
    def tally(self) -> Tally:
        return Tally(pages=1, marks=len(self.found), found=sum(self.found), false=len(self.false))


def share_on(box: Box, others: Iterable[Box]) -> float:
    """The share of `box` that lies on `others`, each widened by the slack."""
    reach = box.grown(SLACK)
    near = [other for other in others if other.meets(reach)]
    if not near:
        return 0.0
    hit = np.zeros((box.height, box.width), bool)
    for other in near:
        part = other.grown(SLACK).within(box)
        rows = slice(part.y0 - box.y0, part.y1 - box.y0)
        columns = slice(part.x0 - box.x0, part.x1 - box.x0)
        hit[rows, columns] = True
    return float(hit.mean())


def lies_on(box: Box, others: Iterable[Box]) -> bool:
    """Whether at least half of `box` lies on `others`."""
    return share_on(box, others) >= 0.5


def _without_slack(mark: Box) -> Box:
    """A small mark keeps its middle third."""
    across = min(SLACK, mark.width // 3)
    down = min(SLACK, mark.height // 3)
    return Box(mark.x0 + across, mark.y0 + down, mark.x1 - across, mark.y1 - down)


def _is_found(mark: Box, right: Iterable[Box]) -> bool:
    core = _without_slack(mark)
    clipped = [box.within(core) for box in right]
    parts = [part for part in clipped if part.area]
    return bool(parts) and Box.around(parts).area >= core.area / 2


def score_page(marks: Sequence[Box], unsure: Sequence[Box], predicted: Sequence[Box]) -> PageScore:
    """Score one page. A mark counts as found even in parts, or in one box with its neighbour."""
    right = [box for box in predicted if lies_on(box, marks)]
    marks_and_unsure = [*marks, *unsure]
    return PageScore(
        found=[_is_found(mark, right) for mark in marks],
        false=[box for box in predicted if not lies_on(box, marks_and_unsure)],
    )
