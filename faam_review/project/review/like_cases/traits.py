"""What two bits of ink must share to be the same case: shape, size and pen.

The limits are tight, since a like case is changed on a page that the user does not see. They were set on real pages:
see `tests/benchmarks/checking.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels
from faam_review.learning.symbols.descriptors import light_descriptors, unit
from faam_review.learning.symbols.glyphs import portrait
from faam_review.vision.marks.recognizer import SHIPPED
from faam_review.vision.marks.sketch import Sketch
from faam_review.vision.pipeline import Analysis

OUTLINE_LIMIT = 0.1
SIGN_LIMIT = 0.15
"""Cosine distances. Outlines alone confuse short strokes, and the recognizer alone confuses signs of one kind."""
SIZE_LIMIT = 0.3
STROKE_LIMIT = 0.3
"""Differences of logarithms: a factor of 1.35."""
SIZE_FLOOR = 0.5
"""Staff spaces that are added to each side, since a thin mark's width is mostly chance."""
PEN_LIMIT = 0.15
"""In tone, where print has about 1."""
COLOUR_WEIGHT = 2
"""How much more a difference in colour counts than one in tone."""


class Traits(NamedTuple):
    """Each array has a row a mask."""

    outline: Array
    """Which way its edges run, as a unit vector."""
    sign: Array
    """What the recognizer sees in it, as a unit vector."""
    size: Array
    """The logarithms of width and height, along and across the staves."""
    pen: Array
    """Tone and colour."""
    stroke: Array
    """The logarithm of the strokes' width."""
    likelihood: Array
    """The separator's opinion, as a logit."""

    @staticmethod
    def of(masks: Sequence[Pixels], analysis: Analysis) -> Traits:
        """There must be a mask, and each must hold some of the page's ink, which must be cut."""
        space = analysis.space
        placement = analysis.placement
        overlaps = np.array([analysis.components.overlap(mask) for mask in masks], np.float32)
        shares = overlaps / overlaps.sum(axis=1, keepdims=True)

        def mean(feature: str) -> Array:
            return np.asarray(shares @ analysis.feature(feature))

        portraits = [np.rot90(portrait(mask, space), placement.quarter_turns) for mask in masks]
        sides = np.array([(mask.box.width, mask.box.height) for mask in masks]) / space
        return Traits(
            outline=light_descriptors(np.array(portraits)).astype(np.float16),
            sign=unit(np.array([_sign(mask, space, placement.angle) for mask in masks])).astype(np.float16),
            size=np.log((sides[:, ::-1] if placement.quarter_turns % 2 else sides) + SIZE_FLOOR),
            pen=np.c_[mean("tone"), COLOUR_WEIGHT * mean("redness"), COLOUR_WEIGHT * mean("blueness")],
            stroke=mean("stroke_width"),
            likelihood=mean("likelihood"),
        )

    def unlikeness(self, example: Traits) -> Array:
        """For each row, its largest difference from the one row of `example`, as a share of that trait's limit."""
        differences = [
            (1 - self.outline @ example.outline[0].astype(np.float32)) / OUTLINE_LIMIT,
            (1 - self.sign @ example.sign[0].astype(np.float32)) / SIGN_LIMIT,
            np.abs(self.size - example.size).max(axis=1) / SIZE_LIMIT,
            np.linalg.norm(self.pen - example.pen, axis=1) / PEN_LIMIT,
            np.abs(self.stroke - example.stroke) / STROKE_LIMIT,
        ]
        return np.asarray(np.max(differences, axis=0))


def _sign(mask: Pixels, space: float, angle: float) -> Array:
    sketch = Sketch.of(mask, np.zeros(len(mask.starts), int), space, angle)
    _, features = SHIPPED.look_at(*sketch.views([frozenset(range(len(sketch)))]))
    return np.asarray(features[0])
