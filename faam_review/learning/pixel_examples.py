"""What the `pixels` separator keeps of the user's labels. It is only pixels, so that no new network can outdate it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.warping import Turn
from faam_review.vision.separators.mending import FINE, certain
from faam_review.vision.separators.pixel_traits import evened, inked
from faam_review.vision.separators.pixels import WIDEST, windows

MOST_EXAMPLES = 80_000
"""Pixels, of all pages together. The forest is fitted to them anew in each run of the program."""
WRITTEN_ONE_IN = 10
"""At least one example in so many is handwriting, which is too rare to be learnt in its true proportion."""
MOST_TILES = 120
"""Of all pages together: about a page's worth, which the network looks at before each fitting."""
TILE = 192
RIM = 24
"""Pixels at `FINE`: a tile's side, and the part of it on each side that is only there for the network to see."""
COVERED = 127
"""Of 255. A pixel of a resized mask belongs to it above this."""
UNKNOWN, WRITTEN, PRINTED = 0, 1, 2


@dataclass(frozen=True, eq=False)
class PixelExamples:
    windows: Array
    """(n, WIDEST, WIDEST, 3) round single inked pixels, for the paper's form."""
    written: Mask
    """(n,): whether each of them is handwriting."""
    tiles: Array
    """(m, TILE, TILE, 3): level and `evened` parts of pages. A file of version 0.1.0 has none."""
    labels: Array
    """(m, TILE, TILE): `UNKNOWN`, `WRITTEN` or `PRINTED`."""

    @staticmethod
    def of(scan: Scan, written: Mask, printed: Mask, doubted: Mask, share: float = 1) -> PixelExamples:
        """From masks of a placed scan, at any scale. `doubted` is what the network takes for handwriting.

        This page gives a `share` of all the examples.
        """
        flat = scan.flat_at(FINE)
        written, printed, doubted = (
            cv2.resize(certain(mask), flat.shape[1::-1]) > COVERED for mask in (written, printed, doubted)
        )
        printed &= ~written
        chosen, is_written = _single_pixels(inked(flat), written, printed, int(share * MOST_EXAMPLES))

        turn = Turn(scan.placement.angle, flat.shape)
        page = turn.level(evened(flat, scan.depth), outside=255)
        written, printed, doubted = (turn.level(certain(mask), 0) > COVERED for mask in (written, printed, doubted))
        corners = _telling_tiles([written, printed & doubted, printed & inked(page)], max(int(share * MOST_TILES), 1))
        labels = np.select([written, printed], [np.uint8(WRITTEN), np.uint8(PRINTED)], np.uint8(UNKNOWN))
        tiles = _tiles(page, corners, outside=255)
        return PixelExamples(windows(flat, WIDEST)[chosen], is_written, tiles, _tiles(labels, corners, UNKNOWN))

    @staticmethod
    def joined(parts: Sequence[PixelExamples]) -> PixelExamples:
        return PixelExamples(*map(np.concatenate, zip(*(part.arrays.values() for part in parts), strict=True)))

    @property
    def arrays(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def is_sound(self) -> bool:
        """Whether its arrays fit together, which those from a damaged file need not."""
        count, tiles = self.written.size, self.labels.size // TILE**2
        shapes = [(count, WIDEST, WIDEST, 3), (count,), (tiles, TILE, TILE, 3), (tiles, TILE, TILE)]
        return [array.shape for array in self.arrays.values()] == shapes and self.tiles.dtype == np.uint8


def _single_pixels(ink: Mask, written: Mask, printed: Mask, most: int) -> tuple[tuple[Array, ...], Mask]:
    """The rows and columns of at most `most` inked pixels, and for each whether it is handwriting."""
    rng = np.random.default_rng(0)
    written_at = np.flatnonzero(ink & written)
    printed_at = np.flatnonzero(ink & printed)
    in_proportion = most * len(written_at) // max(len(written_at) + len(printed_at), 1)
    written_count = min(len(written_at), max(most // WRITTEN_ONE_IN, in_proportion))
    printed_count = min(len(printed_at), most - written_count)
    some_written = rng.choice(written_at, written_count, replace=False)
    some_printed = rng.choice(printed_at, printed_count, replace=False)
    chosen = np.concatenate([some_written, some_printed])
    return np.unravel_index(chosen, ink.shape), np.arange(len(chosen)) < written_count


def _telling_tiles(kinds: Sequence[Mask], most: int) -> list[tuple[int, int]]:
    """The top and left of the middles of at most `most` tiles: in turn, the one with most of each kind of example."""
    middle = TILE - 2 * RIM
    rankings = []
    for mask in kinds:
        rows, columns = (np.arange(0, length, middle) for length in mask.shape)
        counts = np.add.reduceat(np.add.reduceat(mask, rows, axis=0, dtype=np.int32), columns, axis=1)
        fullest = np.argsort(-counts, axis=None, kind="stable")[: np.count_nonzero(counts)]
        rankings.append((np.column_stack(np.unravel_index(fullest, counts.shape)) * middle).tolist())
    in_turn = (tuple(ranking[rank]) for rank in range(most) for ranking in rankings if rank < len(ranking))
    return list(dict.fromkeys(in_turn))[:most]


def _tiles(image: Image, corners: Sequence[tuple[int, int]], outside: int) -> Array:
    padded = cv2.copyMakeBorder(image, RIM, TILE, RIM, TILE, cv2.BORDER_CONSTANT, value=(outside,) * 3)
    tiles = [padded[top : top + TILE, left : left + TILE] for top, left in corners]
    return np.array(tiles, np.uint8).reshape(-1, TILE, TILE, *image.shape[2:])
