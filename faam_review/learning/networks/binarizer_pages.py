"""Pages with their true ink, for the binarizer network: real ones, spoilt in many ways, and simulated scores."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.learning.simulator import ageing, engraver
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.learning.simulator.page import simulate
from faam_review.vision.binarizers.cnn import planes, tones_of, working_step
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan

Labelled: TypeAlias = tuple[Image, Mask]
"""A BGR page and its true ink."""

SIDE = 560
"""Pixels. Only a part of this size is kept of a page, so that hundreds fit in memory."""
NOMINAL_SPACE = 16
"""Pixels. The real pages need have no staves, but blemishes are sized in staff spaces."""
PAPER_REACH = 15
"""Pixels: wider than a stroke, so that the lightest tone within it is paper."""
USUAL_DEPTH = 0.3
"""The share of light that ink takes, for a part that has none to measure."""
PRINT_TONE = 150
"""Grey level. Darker engraving is ink, which takes in the pale edges of thin lines."""
PAGES_A_SHEET = 40
"""Engraving is slow, so one sheet serves so many simulated pages."""
MARKS_AT_UNIT_SPACE = 1800
"""Divided by the square of the staff space in pixels, it keeps marks equally dense among the music at any scale."""
FEWEST_MARKS = 3
REAL_FOR_EACH_SIMULATED = 4

# The share of pages that get each flaw.
FADED = 0.3
SHOWING_THROUGH = 0.4
BLEMISHED = 0.6
YELLOWED = 0.3
SIMULATED_SHOWING_THROUGH = 0.3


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
        rows, columns = _anywhere(rng, self.ink.shape, side)
        ink = self.ink[rows, columns]
        seen = self.planes[:, rows, columns].astype(np.float32)
        padding = [(0, side - length) for length in ink.shape]
        return np.pad(seen, [(0, 0), *padding]), np.pad(ink, padding)


def _part(rng: Rng, page: Labelled, zoom: float) -> Labelled:
    """A square at random, which is about `SIDE` wide once it is zoomed."""
    image, ink = page
    square = _anywhere(rng, ink.shape, round(SIDE / zoom))
    return rescale(image[square], zoom), rescale(_as_image(ink[square]), zoom) > 127


def _faded(rng: Rng, page: Array) -> Array:
    reach = (PAPER_REACH, PAPER_REACH)
    paper = cv2.blur(cv2.dilate(page, np.ones(reach, np.uint8)), reach)
    patches = field(rng, page.shape, cell=log_uniform(rng, 20, 200))
    kept = np.clip(0.75 + 0.25 * patches, 0.3, 1)
    return np.asarray(paper - (paper - page) * kept[..., None])


def _verso(rng: Rng, pages: Sequence[Labelled], shape: tuple[int, ...]) -> Array:
    """The density (height, width) of another page's ink, mirrored and blurred."""
    height, width = shape
    _, ink = _part(rng, pick(rng, pages), zoom=log_uniform(rng, 0.8, 1.4))
    mirrored = ink[:, ::-1].astype(np.float32)
    # A part can be a little larger than SIDE by rounding, and much smaller if its page is.
    tiled = np.pad(mirrored, (0, SIDE + 2), "wrap")[:height, :width]
    blurred = cv2.GaussianBlur(tiled, (0, 0), sigmaX=rng.uniform(0.8, 2.6))
    thinness = 1 + 0.25 * field(rng, shape, cell=log_uniform(rng, 3, 80))
    return np.asarray(blurred * thinness)


def _show_through(rng: Rng, page: Array, ink: Mask, pages: Sequence[Labelled]) -> None:
    """Fainter than the page's own ink, or nothing could tell the two apart."""
    depth = 1 - np.median(page[ink]) / np.median(page) if ink.any() else USUAL_DEPTH
    verso = _verso(rng, pages, ink.shape)
    strength = rng.uniform(0.2, 0.65)
    ageing.shade(page, verso * depth * strength, colour=ageing.VERSO_INK ** rng.uniform(0, 2))


def spoilt(rng: Rng, pages: Sequence[Labelled]) -> InkPage:
    """Part of a real page at another scale, perhaps faded, stained, or with another page showing through."""
    image, ink = _part(rng, pick(rng, pages), zoom=log_uniform(rng, 0.65, 1.6))
    gamma = np.float32(log_uniform(rng, 0.7, 1.5))
    page: Array = (image / np.float32(255)) ** gamma
    if rng.random() < FADED:
        page = _faded(rng, page)
    if rng.random() < SHOWING_THROUGH:
        _show_through(rng, page, ink, pages)
    if rng.random() < BLEMISHED:
        ageing.blemish(rng, page, NOMINAL_SPACE, bitonal=False)
    if rng.random() < YELLOWED:
        ageing.yellow(rng, page, NOMINAL_SPACE)
    scanned = ageing.scan(rng, page, bitonal=False)
    space = log_uniform(rng, 7, 24)
    return InkPage.of(Scan(scanned, space), ink)


def _engraved_part(rng: Rng, sheet: Image, space: float) -> Image:
    zoom = space / engraver.SPACE
    return rescale(sheet[_anywhere(rng, sheet.shape, round(SIDE / zoom))], zoom)


def _simulated_score(rng: Rng, sheets: Sequence[Image]) -> InkPage:
    space = log_uniform(rng, 8, 28)
    sheet = pick(rng, sheets)
    printed = _engraved_part(rng, sheet, space)
    verso = _engraved_part(rng, sheet, space)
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


def mixture(real: Sequence[Labelled], seed: int, count: int = 700) -> list[InkPage]:
    """What the shipped network learns from: `count` spoilt parts of the `real` pages, and some simulated scores."""
    rng = np.random.default_rng(seed)
    pages = [spoilt(rng, real) for _ in range(count)]
    pages.extend(simulated_scores(rng, count // REAL_FOR_EACH_SIMULATED))
    return pages
