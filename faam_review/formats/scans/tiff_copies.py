"""Which images of a TIFF are pages, and which are only thumbnails or pyramid levels of a page."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pages import Size

LARGEST_COPY = 0.55
"""Of the page's width. Pyramids go by halves, so a larger image is another scan."""
ROUNDING = 2
"""Pixels by which a copy may miss the page's proportions."""
THUMBNAIL = 320
"""Pixels. No page of music can be read at this size..."""
FULL_PAGE = 2000
"""...so beside one of this size it is a thumbnail, and neither need be decoded."""
REACH = 4
"""Images. A copy lies no further from the one that it was reduced from."""
COMPARED = 512
"""Pixels on the longer side. Notes still show, so two pages with the same staves differ."""
ALIKE = 0.9
"""The correlation of their detail. Copies of real scans gave over 0.99, and other pages of a volume up to 0.7."""
BLANK = 0.5
"""Grey levels. An image with less detail cannot be recognised, and stays a page."""


@dataclass(frozen=True)
class Candidate:
    size: Size
    is_flagged: bool
    """Whether the file itself calls it a reduced copy."""
    is_tiled: bool
    decode: Callable[[], Image]


def _is_reduction(small: Candidate, large: Candidate) -> bool:
    scale = max(small.size) / max(large.size)
    return scale <= LARGEST_COPY and math.dist(small.size, [side * scale for side in large.size]) <= ROUNDING


def _is_half(small: Candidate, large: Candidate) -> bool:
    return all(abs(2 * half - side) <= 1 for half, side in zip(small.size, large.size, strict=True))


def _detail(image: Image) -> Array:
    scale = min(COMPARED / max(image.shape), 1)
    size = (max(round(image.shape[1] * scale), 1), max(round(image.shape[0] * scale), 1))
    grey = cv2.resize(image, size, interpolation=cv2.INTER_AREA).astype(np.float32)
    return (cv2.GaussianBlur(grey, (0, 0), 1.5) - cv2.GaussianBlur(grey, (0, 0), 6)).ravel()


def _grey(candidate: Candidate) -> Image:
    image = candidate.decode()
    return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.ndim == 3 else image


def _correlation(one: Array, other: Array) -> float:
    if min(one.std(), other.std()) < BLANK:
        return 0.0
    return float(np.corrcoef(one, other)[0, 1])


def _looks_alike(small: Candidate, large: Candidate) -> bool:
    copy = _grey(small)
    page = _grey(large)
    # Writers reduce by averaging or by dropping pixels, which leaves quite other staff lines.
    ways = (cv2.INTER_AREA, cv2.INTER_NEAREST, cv2.INTER_NEAREST_EXACT, cv2.INTER_LINEAR)
    reductions = (cv2.resize(page, copy.shape[::-1], interpolation=way) for way in ways)
    detail = _detail(copy)
    return any(_correlation(detail, _detail(reduction)) >= ALIKE for reduction in reductions)


def _is_copy(small: Candidate, large: Candidate, has_own_half: bool) -> bool:
    """Sizes alone do not tell, since a part may be scanned at half its score's size. But looking is slow."""
    if not _is_reduction(small, large):
        return False
    is_thumbnail = max(small.size) <= THUMBNAIL and max(large.size) >= FULL_PAGE
    is_level = _is_half(small, large) and (has_own_half or (small.is_tiled and large.is_tiled))
    return small.is_flagged or is_thumbnail or is_level or _looks_alike(small, large)


def _likely_sources(images: Sequence[Candidate], index: int, sides: tuple[int, int]) -> Iterator[int]:
    """On each side, the nearest image of which this one has the proportions."""
    for side in sides:
        near = (index + side * distance for distance in range(1, REACH + 1))
        larger = (other for other in near if 0 <= other < len(images) and _is_reduction(images[index], images[other]))
        yield from islice(larger, 1)


def originals(images: Sequence[Candidate]) -> list[int]:
    """For each image, the index of the page that it shows: its own, unless it is a copy."""
    source = list(range(len(images)))
    # A copy lies near its page: before it if the file begins with a copy, else after it.
    is_led_by_copy = len(images) > 1 and (images[0].is_flagged or _is_reduction(images[0], images[1]))
    sides = (1, -1) if is_led_by_copy else (-1, 1)
    # Or all the pages come first, and then all their copies.
    half = len(images) // 2
    is_in_two_runs = 2 * half == len(images) and all(map(_is_reduction, images[half:], images[:half]))
    halved = set()
    for index in sorted(source, key=lambda index: max(images[index].size)):
        image = images[index]
        likely = [index - half] if is_in_two_runs and index >= half else []
        for other in dict.fromkeys([*likely, *_likely_sources(images, index, sides)]):
            if _is_copy(image, images[other], index in halved):
                source[index] = other
                if _is_half(image, images[other]):
                    halved.add(other)
                break
    pages = [index for index, image in enumerate(images) if source[index] == index and not image.is_flagged]
    for index, image in enumerate(images):
        if pages and image.is_flagged and source[index] == index:
            source[index] = _nearest(pages, index, sides[0])
    return [_original(source, index) for index in range(len(images))]


def _nearest(pages: list[int], index: int, side: int) -> int:
    return min(pages, key=lambda page: ((page - index) * side < 0, abs(page - index)))


def _original(source: list[int], index: int) -> int:
    while source[index] != index:
        index = source[index]
    return index
