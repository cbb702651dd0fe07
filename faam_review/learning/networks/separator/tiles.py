"""What the separator learns from: simulated marks on real print, and real marks on their own and other print."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.learning.networks.prints import STORED_SPACE, Print
from faam_review.learning.networks.separator.marked_pages import MarkedPage
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.learning.simulator.hand import PenStrokes
from faam_review.learning.simulator.music_on_a_page import written_on
from faam_review.learning.simulator.page import simulate
from faam_review.vision.page.paper import WORKING_SPACE, darkness, flatten, print_depth

TILE = 320
"""Pixels a side, at `WORKING_SPACE`."""
SCATTER = 50
"""Pixels by which a tile's middle strays from the place that it was cut for."""

# Shares of the tiles.
REAL = 0.1
PASTED = 0.16
HARD = 0.35
BY_A_MUSICIAN = 0.6
REINKED = 0.3
SHOWING_THROUGH = 0.2

# How a tile differs from its page: by about as much as editions do, and as our measures of a scan may be off.
ZOOM = (0.8, 1.25)
STRETCH = (0.88, 1.14)
TURN = 1.3
"""Degrees, as a standard deviation."""
SHEAR = 0.025
DEPTH_ERROR = (0.88, 1.08)
DEPTHS = (0.4, 1)
WELL_PRINTED = 0.06
"""The share of dark pixels from which a tile shows its own depth, as a page does after all that was done to it."""
RIM = 0.04
"""The share of a page's side in which no tile has its middle."""
MOST_SPREAD = 0.7
"""Pixels by which reinked print is bolder or finer."""
MOST_WOBBLE = 0.04
WOBBLE_LENGTH = 1.5
"""Staff spaces by which reinked print is bent, and over which."""
PASTED_FROM_GREY = (0.7, 1.6)
PASTED_FROM_BITONAL = (0.35, 1)
"""Times its own darkness. A bitonal scanner has made pencil black."""
WRITTEN_FROM = 100
UNKNOWN_FROM = 60
"""Out of 255, in a real page's planes once they are warped."""

Place = tuple[int, int, int]
"""The number of a print, and x and y on it."""


@dataclass(frozen=True, eq=False)
class Material:
    prints: Sequence[Print]
    marked: Sequence[MarkedPage] = ()
    strokes: PenStrokes | None = None
    """Without them, marks are only scattered."""


@dataclass(frozen=True, eq=False)
class _Tile:
    flat: Image
    depth: float
    handwriting: Array
    unknown: Array

    def planes(self, rng: Rng) -> Array:
        depth = float(np.clip(self.depth * rng.uniform(*DEPTH_ERROR), *DEPTHS))
        return np.concatenate([darkness(self.flat, depth), [self.handwriting, 1 - self.unknown]], dtype=np.float32)


def _warp(rng: Rng, image: Image, centre: Array | None = None) -> Array:
    """From an image at `STORED_SPACE` to a tile round `centre`: zoomed, turned and sheared a little."""
    if centre is None:
        centre = rng.uniform(RIM, 1 - RIM, 2) * image.shape[1::-1]
    zoom = WORKING_SPACE / STORED_SPACE * log_uniform(rng, *ZOOM)
    turn = cv2.getRotationMatrix2D((0, 0), rng.normal(0, TURN), zoom)[:, :2]
    linear = turn @ [[log_uniform(rng, *STRETCH), rng.normal(0, SHEAR)], [0, 1]]
    return np.c_[linear, TILE / 2 - linear @ centre]


def _cut(image: Image, warp: Array) -> Image:
    return cv2.warpAffine(image, warp, (TILE, TILE), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def _reinked(rng: Rng, tile: Image) -> Image:
    """As from another plate: bolder or finer, and less regular, as signs that were cut by hand are."""
    spread = pick(rng, (cv2.erode, cv2.dilate))(tile, np.ones((2, 2), np.uint8))
    share = rng.uniform(0, MOST_SPREAD)
    tile = cv2.addWeighted(tile, 1 - share, spread, share, 0)
    rows, columns = np.indices((TILE, TILE), np.float32)
    reach = rng.uniform(0, MOST_WOBBLE) * WORKING_SPACE
    across, down = (reach * field(rng, tile.shape, WOBBLE_LENGTH * WORKING_SPACE) for _ in range(2))
    return cv2.remap(tile, columns + across, rows + down, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def _simulated(rng: Rng, material: Material, hard: Sequence[Place], marks: int) -> _Tile:
    if hard and rng.random() < HARD:
        index, x, y = pick(rng, hard)
        source = material.prints[index]
        centre = rng.normal((x, y), SCATTER)
    else:
        source = pick(rng, material.prints)
        centre = None
    printed = _cut(source.image, _warp(rng, source.image, centre))
    if rng.random() < REINKED:
        printed = _reinked(rng, printed)
    written = []
    if material.strokes and rng.random() < BY_A_MUSICIAN:
        written = written_on(rng, material.strokes, printed, WORKING_SPACE, marks)
    verso = pick(rng, material.prints).image
    page = simulate(
        rng,
        printed,
        WORKING_SPACE,
        marks=marks // 4 if written else marks,
        written=written,
        furniture=pick(rng, (0, 0, 1, 3, 5)),
        bitonal=source.bitonal,
        verso=_cut(verso, _warp(rng, verso)) if rng.random() < SHOWING_THROUGH else None,
    )
    flat = flatten(page.image, WORKING_SPACE)
    is_well_printed = np.mean((flat[..., 1] < 128) & ~page.handwriting) > WELL_PRINTED
    depth = print_depth(flat) if is_well_printed else source.depth * page.fading
    return _Tile(flat, depth, page.handwriting, np.zeros((TILE, TILE)))


def _real(rng: Rng, page: MarkedPage) -> _Tile:
    warp = _warp(rng, page.flat, rng.choice(page.strokes) + rng.normal(0, SCATTER, 2))
    handwriting = _cut(page.handwriting, warp) > WRITTEN_FROM
    unknown = (_cut(page.unknown, warp) > UNKNOWN_FROM) & ~handwriting
    return _Tile(_cut(page.flat, warp), page.depth, handwriting, unknown)


def _pasted(rng: Rng, page: MarkedPage, under: _Tile) -> _Tile:
    """The handwriting of a real tile, lighter or darker, on other print."""
    real = _real(rng, page)
    near = cv2.dilate(real.handwriting.view(np.uint8), np.ones((3, 3), np.uint8))
    strength = log_uniform(rng, *(PASTED_FROM_BITONAL if page.bitonal else PASTED_FROM_GREY))
    light = 1 - (1 - real.flat / np.float32(255)) * (strength * near[..., None])
    flat = (under.flat * np.maximum(light, 0)).astype(np.uint8)
    handwriting = real.handwriting | under.handwriting
    return _Tile(flat, under.depth, handwriting, (near > 0) & ~handwriting)


def tiles(rng: Rng, material: Material, hard: Sequence[Place]) -> Iterator[Array]:
    """Endless float32 (5, TILE, TILE): the network's three planes, the truth, and 1 where the truth is known.

    `hard` is print that the network took for handwriting.
    """
    marked = [page for page in material.marked if len(page.strokes)]
    while True:
        roll = rng.random() if marked else 1
        if roll < REAL:
            tile = _real(rng, pick(rng, marked))
        elif roll < REAL + PASTED:
            tile = _pasted(rng, pick(rng, marked), _simulated(rng, material, hard, 0))
        else:
            tile = _simulated(rng, material, hard, pick(rng, (0, 3, 5, 7, 9, 12)))
        yield tile.planes(rng)
