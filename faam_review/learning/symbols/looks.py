"""What marks look like: all that is needed to compare them and to suggest their kinds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels
from faam_review.learning.symbols.descriptors import LENGTH, build, light_descriptors
from faam_review.learning.symbols.glyphs import glyph
from faam_review.vision.marks.recognizer import KINDS, SHIPPED
from faam_review.vision.marks.sketch import Sketch
from faam_review.vision.pipeline import Analysis

MID_COLOUR = 128
"""One pixel of this is averaged into each mark's colour, so that a mark without ink has one too."""
REMEMBERED_MASKS = 4000
"""An edit changes one mark of a page, and the others need not be looked at again."""


@dataclass(frozen=True, eq=False)
class Looks:
    """Each array has a row a mark."""

    light: Array
    """The light descriptors."""
    builds: Array
    sizes: Array
    """Width and height in staff spaces."""
    colours: Array
    """The pen's BGR, 0 to 255."""
    shares: Array
    """How likely each of the recognizer's `KINDS` is. A mark without ink has zeros."""

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def arrays(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __getitem__(self, rows: Array | slice) -> Looks:
        return Looks(**{name: array[rows] for name, array in self.arrays.items()})

    @property
    def has_ink(self) -> Array:
        return np.asarray(self.shares.any(axis=1))

    @staticmethod
    def joined(parts: Sequence[Looks]) -> Looks:
        """Of any number of parts, also none."""
        parts = parts or [_stacked([], [], [])]
        return Looks(**{name: np.concatenate([part.arrays[name] for part in parts]) for name in parts[0].arrays})


class _Shape(NamedTuple):
    light: Array
    build: Array
    shares: Array


def _shares(mask: Pixels, space: float, angle: float) -> Array:
    if not mask:
        return np.zeros(len(KINDS))
    sketch = Sketch.of(mask, np.zeros(len(mask.starts), int), space, angle)
    logits, _ = SHIPPED.look_at(*sketch.views([frozenset(range(len(sketch)))]))
    return np.asarray(softmax(logits[0, -len(KINDS) :]))


@lru_cache(REMEMBERED_MASKS)
def _shape(runs: bytes, space: float, angle: float) -> _Shape:
    starts, ends = np.frombuffer(runs, np.int64).reshape(2, -1)
    mask = Pixels(starts, ends)
    glyphs = glyph(mask, space)[None]
    return _Shape(light_descriptors(glyphs)[0], build(glyphs)[0], _shares(mask, space, angle))


def _stacked(shapes: Sequence[_Shape], sizes: Sequence[Array], colours: Sequence[Array]) -> Looks:
    return Looks(
        light=np.array([shape.light for shape in shapes], np.float16).reshape(-1, LENGTH),
        builds=np.array([shape.build for shape in shapes]).reshape(-1, 3),
        sizes=np.array(sizes).reshape(-1, 2),
        colours=np.array(colours).reshape(-1, 3),
        shares=np.array([shape.shares for shape in shapes], np.float32).reshape(-1, len(KINDS)),
    )


def looks_of(masks: Iterable[Pixels], analysis: Analysis) -> Looks:
    """Of marks on one page, from their own pixels."""
    space = analysis.space
    component_colours = analysis.colours
    shapes = []
    sizes = []
    colours = []
    for mask in masks:
        runs = np.array([mask.starts, mask.ends], np.int64).tobytes()
        shapes.append(_shape(runs, space, analysis.placement.angle))
        sizes.append(np.array([mask.box.width, mask.box.height]) / space)
        weights = analysis.components.overlap(mask)
        colours.append((weights @ component_colours + MID_COLOUR) / (weights.sum() + 1))
    return _stacked(shapes, sizes, colours)
