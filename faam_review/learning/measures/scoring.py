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
    pages: int = 0
    marks: int = 0
    found: int = 0
    false: int = 0

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.pages + other.pages, self.marks + other.marks, self.found + other.found, self.false + other.false
        )

    @property
    def precision(self) -> float | None:
        return self.found / (self.found + self.false) if self.found + self.false else None

    @property
    def recall(self) -> float | None:
        return self.found / self.marks if self.marks else None

    @property
    def f1(self) -> float | None:
        return 2 * self.found / (self.marks + self.found + self.false) if self.marks else None


@dataclass(frozen=True)
class PageScore:
    found: list[bool]
    """For each true mark."""
    false: list[Box]

    @property
    def tally(self) -> Tally:
        return Tally(1, len(self.found), sum(self.found), len(self.false))


def share_on(box: Box, others: Iterable[Box]) -> float:
    """The share of `box` that lies on `others`, each widened by the slack."""
    near = [
        other.grown(SLACK).within(box)
        for other in others
        if other.x0 - SLACK < box.x1 and box.x0 < other.x1 + SLACK
        and other.y0 - SLACK < box.y1 and box.y0 < other.y1 + SLACK
    ]  # fmt: skip
    if not near:
        return 0.0
    hit = np.zeros((box.height, box.width), bool)
    for part in near:
        hit[part.y0 - box.y0 : part.y1 - box.y0, part.x0 - box.x0 : part.x1 - box.x0] = True
    return float(hit.mean())


def is_found(mark: Box, right: Iterable[Box]) -> bool:
    dx, dy = min(SLACK, mark.width // 3), min(SLACK, mark.height // 3)
    core = Box(mark.x0 + dx, mark.y0 + dy, mark.x1 - dx, mark.y1 - dy)
    parts = [part for box in right if (part := box.within(core)).area]
    return bool(parts) and Box.around(parts).area >= core.area / 2


def score_page(marks: Sequence[Box], unsure: Sequence[Box], predicted: Sequence[Box]) -> PageScore:
    right = [box for box in predicted if share_on(box, marks) >= 0.5]
    false = [box for box in predicted if share_on(box, [*marks, *unsure]) < 0.5]
    return PageScore([is_found(mark, right) for mark in marks], false)
