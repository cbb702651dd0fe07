"""What the recognizer learns from: right and wrong groupings of strokes whose marks are known."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.learning.simulator.chance import Rng
from faam_review.learning.simulator.found_ink import NO_MARK, NOT_INK, FoundInk
from faam_review.vision.marks.merging import LEAST_UNITY, Verdict, grow_trees
from faam_review.vision.marks.recognizer import KINDS, Recognizer
from faam_review.vision.marks.sketch import Grouping, Sketch, patches
from faam_review.vision.marks.stroke_cells import CELLS

WHOLE_BETWEEN = (0.45, 0.85)
"""Wholeness rises from 0 to 1 between these IoUs. A word without its last letter should lose to the word."""
MISTAKES = 0.12
"""The share of wrong joins that are made all the same, so that the recognizer also meets what follows from one."""
RIGHT_UNITY = (0.4, 1)
WRONG_UNITY = (LEAST_UNITY, 0.6)
"""The teacher's verdicts are drawn from these, which overlap, so that joins are made in many orders."""
WITH_ANOTHER = 0.5
"""The share of its wholeness that a mark keeps if it has a stroke of another."""
GROUPINGS_A_MARK = 8
"""Of more, a sample is taken, or broken strokes and long phrases would be all that is learnt."""
WHOLE_BONUS = 0.5
"""Added to the chance that a whole mark is in the sample, since those are rarest."""
WHOLE_ENOUGH_TO_NAME = 0.3
FUSED = 0.1
"""A stroke holds two marks if this share of it belongs to another."""
ODD = 0.12
"""The share of marks that are cut for nothing."""
MARGIN = CELLS // 6
"""Cells by which boxes are widened before they are compared, so that a thin line's box has an area."""


@dataclass(frozen=True, eq=False)
class Lessons:
    pictures: Array
    measures: Array
    unity: Array
    wholeness: Array
    kinds: Array
    """bool (n, len(KINDS)): the kinds that would be right. None is, for what is not a mark."""

    def __len__(self) -> int:
        return len(self.unity)

    def __getitem__(self, rows: Array) -> Lessons:
        return Lessons(*(getattr(self, one.name)[rows] for one in fields(Lessons)))

    @staticmethod
    def joined(parts: Sequence[Lessons]) -> Lessons:
        return Lessons(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(Lessons)))


def _iou(one: Box, other: Box) -> float:
    return one.grown(MARGIN).iou(other.grown(MARGIN))


class _Teacher:
    """Knows the marks of one patch, and notes each grouping that it is asked about."""

    def __init__(self, rng: Rng, sketch: Sketch, mark_of_pixel: Array, pupil: Recognizer | None) -> None:
        self.rng = rng
        self.sketch = sketch
        self.pupil = pupil
        marks, owner = np.unique(mark_of_pixel, return_inverse=True)
        held = np.bincount(sketch.stroke_of_pixel * len(marks) + owner, minlength=len(sketch) * len(marks))
        held = held.reshape(len(sketch), len(marks))
        self.mark_of_stroke = marks[held.argmax(axis=1)]
        self.is_fused = held.max(axis=1) < (1 - FUSED) * held.sum(axis=1)
        rows, columns = np.divmod(sketch.cell_of_pixel, sketch.grid.shape[1])
        self.boxes = {}
        for mark in marks.tolist():
            own = mark_of_pixel == mark
            self.boxes[mark] = Box(columns[own].min(), rows[own].min(), columns[own].max() + 1, rows[own].max() + 1)
        self.asked: dict[Grouping, tuple[int, bool, float]] = {}

    def doubtful_strokes(self) -> list[int]:
        """Those that the recognizer would cut: of marks that touch, and of some that only look odd."""
        marks = np.unique(self.mark_of_stroke)
        doubtful = np.r_[self.mark_of_stroke[self.is_fused], marks[self.rng.random(len(marks)) < ODD]]
        return list(np.flatnonzero(np.isin(self.mark_of_stroke, doubtful)).tolist())

    def lessons(self, strokes: Sequence[int], kinds: Array, most_a_mark: int) -> Iterator[Lessons]:
        """From joining `strokes`. `kinds` has a row of `Lessons.kinds` for each mark."""
        grow_trees(strokes, self.sketch.gaps, self.judge)
        asked = list(self.asked)
        mark, unity, wholeness = map(np.array, zip(*self.asked.values(), strict=True))
        chance = most_a_mark / np.bincount(mark - NO_MARK)[mark - NO_MARK] + WHOLE_BONUS * (wholeness == 1)
        taken = np.flatnonzero(self.rng.random(len(asked)) < chance)
        if len(taken):
            pictures, measures = self.sketch.views([asked[at] for at in taken])
            named = kinds[mark[taken]] & (wholeness[taken, None] > WHOLE_ENOUGH_TO_NAME)
            yield Lessons(pictures, measures, unity[taken], wholeness[taken].astype(np.float32), named)

    def _answer(self, grouping: Grouping) -> tuple[int, bool, float]:
        """The mark that has most of the ink, whether it has all of it, and the wholeness."""
        strokes = list(grouping)
        marks = self.mark_of_stroke[strokes]
        mark = int(np.bincount(marks - NO_MARK, self.sketch.areas[strokes]).argmax()) + NO_MARK
        if mark == NO_MARK:
            return mark, len(strokes) == 1, 0.0
        iou = _iou(self.sketch.box(grouping), self.boxes[mark])
        of_another = (marks != mark) & (marks != NO_MARK)
        own = frozenset(np.array(strokes)[marks == mark].tolist())
        # A scrap of print does no harm as long as it leaves the box as it is.
        is_one = not of_another.any() and _iou(self.sketch.box(own), self.sketch.box(grouping)) > WHOLE_BETWEEN[1]
        wholeness = float(np.interp(iou, WHOLE_BETWEEN, (0, 1)))
        return mark, is_one, wholeness * (WITH_ANOTHER if of_another.any() else 1)

    def judge(self, groupings: Sequence[Grouping]) -> list[Verdict]:
        verdicts = []
        for grouping in groupings:
            _, is_one, wholeness = self.asked[grouping] = self._answer(grouping)
            mistaken = self.rng.uniform(*WRONG_UNITY) * (self.rng.random() < MISTAKES)
            unity = self.rng.uniform(*RIGHT_UNITY) if is_one else mistaken
            verdicts.append(Verdict(unity, wholeness))
        return self.pupil.judge(self.sketch, groupings) if self.pupil else verdicts


def lessons(rng: Rng, ink: FoundInk, pupil: Recognizer | None = None) -> Iterator[Lessons]:
    """With a `pupil`, strokes are joined as it would join them, so that the lessons are on its own mistakes."""
    runs = Pixels.of_mask(ink.owner != NOT_INK)
    if not runs:
        return
    kinds = np.array([[kind in own for kind in KINDS] for own in (*ink.kinds, ())])  # The last row is NO_MARK's.
    for patch in runs.split(patches(runs, ink.space)):
        mark_of_pixel = ink.owner[patch.points()].astype(int)
        sketch = Sketch.of(patch, np.zeros(len(patch.starts), int), ink.space, 0)
        teacher = _Teacher(rng, sketch, mark_of_pixel, pupil)
        yield from teacher.lessons(range(len(sketch)), kinds, GROUPINGS_A_MARK)
        doubtful = teacher.doubtful_strokes()
        finer = sketch.cut(doubtful)
        if len(finer) > len(sketch):
            branches = finer.parts_of(sketch, doubtful)
            yield from _Teacher(rng, finer, mark_of_pixel, pupil).lessons(branches, kinds, 2 * GROUPINGS_A_MARK)
