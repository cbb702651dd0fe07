"""Ever larger and ever smaller choices of ink round a stroke, in the order in which the recognizer would join them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels, spans
from faam_review.vision.marks.merging import Node, Verdict, best_partition, grow_trees
from faam_review.vision.marks.recognizer import Recognizer
from faam_review.vision.marks.sketch import Grouping, Sketch

MOST_STROKES = 60
"""In a mark that is to be made smaller. More are hatching, on which the recognizer would keep the user waiting."""
CLEARLY_LESS = 0.7
"""The share of its ink or of its box that a choice may keep of the last. To shed a speck is not worth a key."""
LEAST_WHOLENESS = 0.2
"""A choice that looks less like a whole mark is passed over, unless it is the last."""


def _down_to(tree: Node, stroke: int) -> list[Node]:
    """The nodes that hold a stroke, from the whole tree to the stroke alone."""
    below = [node for part in tree.parts if stroke in part.strokes for node in _down_to(part, stroke)]
    return [tree, *below]


def _tree_of(trees: Sequence[Node], stroke: int) -> Node:
    return next(tree for tree in trees if stroke in tree.strokes)


def _growing(trees: Sequence[Node], stroke: int, gaps: Array) -> list[Grouping]:
    """From the stroke alone up its tree, and then with each other tree in reach, the nearest first."""
    own = _tree_of(trees, stroke)
    steps = [node.strokes for node in reversed(_down_to(own, stroke))]
    others = [tree.strokes for tree in trees if tree is not own]
    while others:
        distances = [gaps[np.ix_(list(steps[-1]), list(other))].min() for other in others]
        if min(distances) == np.inf:
            break
        steps.append(steps[-1] | others.pop(int(np.argmin(distances))))
    return steps


@dataclass(frozen=True)
class Ladders:
    """For one page, whose staves lie at `angle` degrees."""

    space: float
    angle: float
    recognizer: Recognizer

    def _sketch(self, parts: Sequence[Pixels]) -> tuple[Sketch, list[Grouping]]:
        """Of parts that share no pixel, with the strokes of each."""
        runs = Pixels(np.concatenate([part.starts for part in parts]), np.concatenate([part.ends for part in parts]))
        sides = np.repeat(np.arange(len(parts)), [len(part.starts) for part in parts])
        sketch = Sketch.of(runs, sides, self.space, self.angle)
        strokes = np.split(sketch.stroke_of_pixel, np.cumsum([part.area for part in parts])[:-1])
        return sketch, [frozenset(np.unique(own).tolist()) for own in strokes]

    def upwards(self, seed: Pixels, neighbours: Sequence[Pixels]) -> tuple[list[Pixels], int]:
        """`seed`, and then with more and more of its `neighbours`; and which of those is likeliest one whole mark."""
        if not neighbours:
            return [seed], 0
        parts = [seed, *neighbours]
        sketch, strokes = self._sketch(parts)
        to_strokes = np.array([sketch.gaps[list(own)].min(axis=0) for own in strokes])
        gaps = np.array([to_strokes[:, list(own)].min(axis=1) for own in strokes])
        np.fill_diagonal(gaps, np.inf)

        def judge(groupings: Sequence[Grouping]) -> list[Verdict]:
            of_strokes = [frozenset().union(*(strokes[part] for part in grouping)) for grouping in groupings]
            return self.recognizer.judge(sketch, of_strokes)

        trees = grow_trees(range(len(parts)), gaps, judge)
        steps = _growing(trees, 0, gaps)
        whole = _tree_of(best_partition(_tree_of(trees, 0)), 0)
        return [Pixels.union(parts[part] for part in step) for step in steps], steps.index(whole.strokes)

    def may_be_whole(self, part: Pixels, pixels: Pixels) -> bool:
        """Whether `part` passes for a mark by itself, beside the rest of `pixels`."""
        sketch, strokes = self._sketch([part, pixels - part])
        (verdict,) = self.recognizer.judge(sketch, strokes[:1])
        return verdict.wholeness > LEAST_WHOLENESS

    def downwards(self, pixels: Pixels, spot: Pixels) -> list[Pixels]:
        """Ever smaller parts of `pixels` that hold `spot` and may be marks. One stroke parts where it branches."""
        sketch, _ = self._sketch([pixels])
        if len(sketch) == 1:
            sketch = sketch.cut([0])
        if not 1 < len(sketch) <= MOST_STROKES:
            return []
        keys = spans(pixels.starts, pixels.lengths)
        stroke = int(sketch.stroke_of_pixel[np.searchsorted(keys, spot.starts[0])])
        judge = partial(self.recognizer.judge, sketch)
        steps = _growing(grow_trees(range(len(sketch)), sketch.gaps, judge), stroke, sketch.gaps)[::-1]
        parts = [pixels]
        for step, verdict in zip(steps, judge(steps), strict=True):
            own = keys[np.isin(sketch.stroke_of_pixel, list(step))]
            part = Pixels.merged(own, own + 1)
            is_clearly_less = min(part.box.area / parts[-1].box.area, part.area / parts[-1].area) < CLEARLY_LESS
            if len(step) == 1 or (is_clearly_less and verdict.wholeness > LEAST_WHOLENESS):
                parts.append(part)
        return parts[1:]
