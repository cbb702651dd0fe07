"""Part a patch of handwriting into whole marks: first from whole strokes, and where that fails, from their branches."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels, spans
from faam_review.vision.marks.merging import Node, Verdict, best_partition, grow_trees
from faam_review.vision.marks.recognizer import Recognizer
from faam_review.vision.marks.sketch import Sketch

DOUBTFUL = 0.6
"""A mark that is less likely to be whole may be two that touch."""
PRICE_OF_A_CUT = 0.3
"""By how much the marks from cut strokes must be worth more. A wrong cut spoils a mark that was whole."""
MOST_BRANCHES = 150
"""In one patch. More are hatching or a stain."""
REMEMBERED_PATCHES = 3000
"""A click changes one patch of a page, and the others need not be looked at again."""
SKETCHED_PATCHES = 500
"""Those of a few pages. A retrained model groups them anew, but the network has nothing new to see in them."""

Group = tuple[Pixels, Verdict]


@dataclass(frozen=True, eq=False)
class _Partition:
    marks: list[Node]
    mark_of_pixel: Array
    """-1 for a pixel of a stroke that took no part."""

    @staticmethod
    def of(sketch: Sketch, strokes: Sequence[int], recognizer: Recognizer) -> "_Partition":
        trees = grow_trees(strokes, sketch.gaps, partial(recognizer.judge, sketch))
        marks = [mark for tree in trees for mark in best_partition(tree)]
        mark_of_stroke = np.full(len(sketch), -1)
        for number, mark in enumerate(marks):
            mark_of_stroke[list(mark.strokes)] = number
        return _Partition(marks, mark_of_stroke[sketch.stroke_of_pixel])


def _better_of(whole: _Partition, cut: _Partition) -> _Partition:
    """Each set of marks that share ink across the two is taken from the one in which it is worth more."""
    marks = whole.marks + cut.marks
    in_both = cut.mark_of_pixel >= 0
    cut_mark = cut.mark_of_pixel + len(whole.marks)
    links = whole.mark_of_pixel[in_both], cut_mark[in_both]
    _, rivals = connected_components(coo_array((np.ones(in_both.sum()), links), (len(marks),) * 2), directed=False)
    gain = np.bincount(rivals, [-mark.worth for mark in whole.marks] + [mark.worth for mark in cut.marks])
    is_cut = in_both & (gain[rivals[whole.mark_of_pixel]] > PRICE_OF_A_CUT)
    return _Partition(marks, np.where(is_cut, cut_mark, whole.mark_of_pixel))


def _partition(sketch: Sketch, recognizer: Recognizer) -> _Partition:
    whole = _Partition.of(sketch, range(len(sketch)), recognizer)
    doubtful = [stroke for mark in whole.marks if mark.verdict.wholeness < DOUBTFUL for stroke in mark.strokes]
    if not doubtful:
        return whole
    finer = sketch.cut(doubtful)
    branches = finer.parts_of(sketch, doubtful)
    if not len(doubtful) < len(branches) <= MOST_BRANCHES:
        return whole
    return _better_of(whole, _Partition.of(finer, branches, recognizer))


@lru_cache(SKETCHED_PATCHES)
def _sketch(packed: bytes, space: float, angle: float) -> Sketch:
    starts, ends, sides = np.frombuffer(packed, np.int64).reshape(3, -1)
    return Sketch.of(Pixels(starts, ends), sides, space, angle)


@lru_cache(REMEMBERED_PATCHES)
def _marks_in(packed: bytes, space: float, angle: float, recognizer: Recognizer) -> list[Group]:
    starts, ends, _ = np.frombuffer(packed, np.int64).reshape(3, -1)
    found = _partition(_sketch(packed, space, angle), recognizer)
    keys = spans(starts, ends - starts)
    marks = []
    for number in np.unique(found.mark_of_pixel):
        own = keys[found.mark_of_pixel == number]
        marks.append((Pixels.merged(own, own + 1), found.marks[number].verdict))
    return marks


def marks_in(patch: Pixels, sides: Array, space: float, angle: float, recognizer: Recognizer) -> list[Group]:
    """Each mark in a patch with the verdict on it. The other arguments are `Sketch.of`'s."""
    return _marks_in(np.array([patch.starts, patch.ends, sides], np.int64).tobytes(), space, angle, recognizer)
