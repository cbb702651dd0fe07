"""Pages with their true ink, for the binarizer network: real ones, spoilt in many ways, and simulated scores."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.learning.networks.binarizer import damage
from faam_review.learning.networks.binarizer.written_pages import written_page
from faam_review.learning.simulator import ageing, engraver
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.page import simulate
from faam_review.vision.binarizers.cnn import planes, tones_of, working_step
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan

Labelled: TypeAlias = tuple[Image, Mask]
"""A BGR page and its true ink."""

SIDE = 384
"""Pixels. Only a part of this size is kept of a page, so that thousands fit in memory."""
NOMINAL_SPACE = 16
"""Pixels. The real pages need have no staves, but blemishes are sized in staff spaces."""
ZOOMS = (0.5, 2.2)
"""Of a real page: from a scan for the web to one at 600 dpi."""
COVERED = 110
"""Of 255. A pixel of a zoomed mask is ink above this, which is below a half so that hairlines stay whole."""
USUAL_DEPTH = 0.3
"""The share of light that ink takes, for a part that has none to measure."""
PRINT_TONE = 175
"""Grey level. Darker engraving is ink, which takes in the pale edges of thin lines."""
PAGES_A_SHEET = 60
"""Engraving is slow, so one sheet serves so many simulated pages."""
MARKS_AT_UNIT_SPACE = 1100
"""Divided by the square of the staff space in pixels, it keeps marks equally dense among the music at any scale."""
FEWEST_MARKS = 3
REAL_FOR_EACH_SIMULATED = 3

WRITTEN_PAGES = 0.2
"""The share of the spoilt pages whose text is simulated too."""

# The share of pages that get each flaw.
FADED = 0.22
WITH_HALOES = 0.15
SHOWING_THROUGH = 0.6
STAINED = 0.3
FIBROUS = 0.15
CREASED = 0.1
HOLED = 0.05
BORDERED = 0.25
BLEMISHED = 0.25
YELLOWED = 0.2
SIMULATED_SHOWING_THROUGH = 0.3
SCORES_SPOILT = 0.4
"""These get worn print, show-through and perhaps a border, but no pencil, which could not be told from that."""


def _anywhere(rng: Rng, shape: tuple[int, ...], side: int) -> tuple[slice, slice]:
    """The rows and columns of a square at random. It is cut short on a smaller page."""
    height, width = shape[:2]
    top = int(rng.integers(max(height - side, 0) + 1))
    left = int(rng.integers(max(width - side, 0) + 1))
    return slice(top, top + side), slice(left, left + side)


def _as_image(mask: Mask) -> Image:
    return mask.view(np.uint8) * np.uint8(255)


@dataclass(frozen=True, eq=False)
class InkPage:
    """What the network sees of a page, and what it should answer."""

    planes: Array
    """float16 (3, height, width)."""
    ink: Mask

    @staticmethod
    def of(scan: Scan, ink: Mask) -> InkPage:
        """`ink` has the size of the scan. Both are reduced to the size at which the binarizer works."""
        window = scan.window(scan.box, working_step(scan))
        small = cv2.resize(_as_image(ink), window.cells[2:], interpolation=cv2.INTER_AREA)
        return InkPage(planes(scan, tones_of(window)).astype(np.float16), small > 127)

    def crop(self, rng: Rng, side: int) -> tuple[Array, Mask]:
        """A square at random: float32 planes (3, side, side) and its ink. A smaller page is padded with paper."""
        # Many are pushed against the page's rim, which would else be seen too seldom, though the borders are there.
        room = np.maximum(np.subtract(self.ink.shape, side), 0)
        top, left = np.clip(rng.integers(-side // 4, room + side // 4), 0, room).tolist()
        rows, columns = slice(top, top + side), slice(left, left + side)
        ink = self.ink[rows, columns]
        seen = self.planes[:, rows, columns].astype(np.float32)
        padding = [(0, side - length) for length in ink.shape]
        return np.pad(seen, [(0, 0), *padding]), np.pad(ink, padding)


def _part(rng: Rng, page: Labelled, zoom: float) -> tuple[Array, Mask]:
    """A square at random, at most `SIDE` wide once it is zoomed: float32 BGR from 0 to 1, and its ink."""
    image, ink = page
    square = _anywhere(rng, ink.shape, round(SIDE / zoom))
    zoomed = rescale(image[square], zoom)[:SIDE, :SIDE]
    return zoomed / np.float32(255), rescale(_as_image(ink[square]), zoom)[:SIDE, :SIDE] > COVERED


def _darkness(page: Array, ink: Mask) -> tuple[Array, float]:
    """The share of the paper's light that each pixel takes, and that the strokes usually do."""
    green = page[..., 1]
    paper = np.median(green[~ink][::7]) if not ink.all() else 1
    darkness = np.clip(1 - green / max(paper, 0.1), 0, 1)
    return darkness, max(float(np.median(darkness[ink])), 0.05) if ink.any() else USUAL_DEPTH


def density_of(page: Array, ink: Mask, shape: tuple[int, ...]) -> Array:
    """Of the ink alone, about 1 in its strokes. It is cut or repeated to fill `shape`."""
    darkness, depth = _darkness(page, ink)
    near_ink = cv2.dilate(ink.view(np.uint8), np.ones((3, 3), np.uint8))
    density = np.minimum(darkness / depth, 1.15) * near_ink
    return np.pad(density, [(0, length) for length in shape], "wrap")[: shape[0], : shape[1]]


def spoil(rng: Rng, page: Array, ink: Mask, verso: Array) -> Image:
    """The scan of a page after some kinds of damage. `page` and `ink` are changed in place."""
    if rng.random() < FADED:
        damage.fade(rng, page, ink)
    if rng.random() < SHOWING_THROUGH:
        damage.show_through(rng, page, verso, depth=_darkness(page, ink)[1])
    if rng.random() < WITH_HALOES:
        damage.halo(rng, page, ink)
    for share, flaw in ((STAINED, damage.stain), (FIBROUS, damage.fibres), (CREASED, damage.crease)):
        if rng.random() < share:
            flaw(rng, page)
    for share, loss in ((HOLED, damage.holes), (BORDERED, damage.border)):
        if rng.random() < share:
            loss(rng, page, ink)
    if rng.random() < BLEMISHED:
        ageing.blemish(rng, page, NOMINAL_SPACE, bitonal=False)
    if rng.random() < YELLOWED:
        ageing.yellow(rng, page, NOMINAL_SPACE)
    return ageing.scan(rng, page, bitonal=False)


def spoilt(rng: Rng, source: Labelled, zoom: float, other: Labelled) -> InkPage:
    """Part of a page at another scale, and damaged. It is the `other` page that may show through."""
    page, ink = _part(rng, source, zoom)
    page **= np.float32(log_uniform(rng, 0.7, 1.5))
    verso = density_of(*_part(rng, other, zoom * log_uniform(rng, 0.9, 1.3)), ink.shape)
    scanned = spoil(rng, page, ink, verso)
    return InkPage.of(Scan(scanned, space=log_uniform(rng, 6, 22)), ink)


def _any_spoilt(rng: Rng, real: Sequence[Labelled]) -> InkPage:
    if rng.random() < WRITTEN_PAGES:
        source, zoom = written_page(rng, SIDE + SIDE // 4), 1.0
    else:
        source, zoom = pick(rng, real), log_uniform(rng, *ZOOMS)
    return spoilt(rng, source, zoom, other=pick(rng, (source, pick(rng, real))))


def _engraved_part(rng: Rng, sheet: Image, space: float) -> Image:
    zoom = space / engraver.SPACE
    return rescale(sheet[_anywhere(rng, sheet.shape, round(SIDE / zoom))], zoom)


def _spoilt_score(rng: Rng, printed: Image, verso: Image, space: float) -> InkPage:
    """Its staff lines may be much paler than its notes, and are ink all the same."""
    ink = printed[..., 1] < PRINT_TONE
    solid = cv2.morphologyEx(255 - printed, cv2.MORPH_OPEN, np.ones((round(0.25 * space) + 1,) * 2, np.uint8))
    thin = rng.uniform(0.4, 1)
    page: Array = 1 - (thin * (255 - printed) + (1 - thin) * solid).astype(np.float32) * (rng.uniform(0.6, 0.95) / 255)
    if rng.random() < SHOWING_THROUGH:
        damage.show_through(rng, page, 1 - verso[..., 1] / np.float32(255), depth=0.7 * _darkness(page, ink)[1])
    ageing.yellow(rng, page, space)
    if rng.random() < 2 * BORDERED:
        damage.border(rng, page, ink)
    return InkPage.of(Scan(ageing.scan(rng, page, bitonal=False), space), ink)


def _simulated_score(rng: Rng, sheets: Sequence[Image]) -> InkPage:
    space = log_uniform(rng, 7, 26)
    sheet = pick(rng, sheets)
    printed = _engraved_part(rng, sheet, space)
    verso = _engraved_part(rng, sheet, space)
    if rng.random() < SCORES_SPOILT:
        return _spoilt_score(rng, printed, verso, space)
    shows_through = rng.random() < SIMULATED_SHOWING_THROUGH
    marks = round(MARKS_AT_UNIT_SPACE / space**2) + FEWEST_MARKS
    page = simulate(rng, printed, space, marks=marks, verso=verso if shows_through else None)
    ink = page.handwriting | (printed[..., 1] < PRINT_TONE)
    return InkPage.of(Scan(page.image, space), ink)


def simulated_scores(rng: Rng, count: int) -> Iterator[InkPage]:
    """Engraved music with pencil down to the faintest, on grainy paper."""
    sheets = [cv2.cvtColor(engraver.engrave(rng), cv2.COLOR_GRAY2BGR) for _ in range(count // PAGES_A_SHEET + 1)]
    for _ in range(count):
        yield _simulated_score(rng, sheets)


def mixture(real: Sequence[Labelled], seed: int, count: int = 2400) -> list[InkPage]:
    """What the shipped network learns from: `count` spoilt parts of the `real` pages, and some simulated scores."""
    rng = np.random.default_rng(seed)
    pages = [_any_spoilt(rng, real) for _ in range(count)]
    pages.extend(simulated_scores(rng, count // REAL_FOR_EACH_SIMULATED))
    return pages
