"""Which images of a TIFF are pages, and which are only thumbnails or pyramid levels of a page."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pages import Size
from faam_review.formats.scans.header import scaled, size_of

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
FINEST_DETAIL = 1.5
"""Pixels of blur, at the compared size. What is finer depends on how the copy was reduced."""
COARSEST_DETAIL = 6
"""Pixels of blur. What is coarser is the layout and the light, which a volume's pages share."""
WAYS_TO_REDUCE = (cv2.INTER_AREA, cv2.INTER_NEAREST, cv2.INTER_NEAREST_EXACT, cv2.INTER_LINEAR)
"""Writers reduce by averaging or by dropping pixels, which leaves quite other staff lines."""

# The sides of an image in its file, as steps of the index.
BEFORE = -1
AFTER = 1


@dataclass(frozen=True)
class Candidate:
    """An image that may be a page or a copy."""

    size: Size
    is_flagged: bool
    """Whether the file itself calls it a reduced copy."""
    is_tiled: bool
    decode: Callable[[], Image]


def _is_reduction(small: Candidate, large: Candidate) -> bool:
    scale = max(small.size) / max(large.size)
    in_proportion = [side * scale for side in large.size]
    return scale <= LARGEST_COPY and math.dist(small.size, in_proportion) <= ROUNDING


def _is_half(small: Candidate, large: Candidate) -> bool:
    return all(abs(2 * half - side) <= 1 for half, side in zip(small.size, large.size, strict=True))


def _detail(image: Image) -> Array:
    scale = min(COMPARED / max(image.shape), 1)
    grey = cv2.resize(image, scaled(size_of(image), scale), interpolation=cv2.INTER_AREA).astype(np.float32)
    fine = cv2.GaussianBlur(grey, (0, 0), FINEST_DETAIL)
    coarse = cv2.GaussianBlur(grey, (0, 0), COARSEST_DETAIL)
    return (fine - coarse).ravel()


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
    detail = _detail(copy)
    for way in WAYS_TO_REDUCE:
        reduction = cv2.resize(page, size_of(copy), interpolation=way)
        if _correlation(detail, _detail(reduction)) >= ALIKE:
            return True
    return False


def _is_copy(small: Candidate, large: Candidate, has_own_half: bool) -> bool:
    """Sizes alone do not tell, since a part may be scanned at half its score's size. But looking is slow."""
    if not _is_reduction(small, large):
        return False
    is_thumbnail = max(small.size) <= THUMBNAIL and max(large.size) >= FULL_PAGE
    is_level = _is_half(small, large) and (has_own_half or (small.is_tiled and large.is_tiled))
    return small.is_flagged or is_thumbnail or is_level or _looks_alike(small, large)


def _larger_neighbours(images: Sequence[Candidate], index: int, sides: tuple[int, int]) -> Iterator[int]:
    """On each side, the nearest image of which this one has the proportions."""
    for side in sides:
        for distance in range(1, REACH + 1):
            other = index + side * distance
            if 0 <= other < len(images) and _is_reduction(images[index], images[other]):
                yield other
                break


def _sides(images: Sequence[Candidate]) -> tuple[int, int]:
    """Where to look for a copy's page, the likelier side first: after the copy only if the file begins with one."""
    is_led_by_copy = len(images) > 1 and (images[0].is_flagged or _is_reduction(images[0], images[1]))
    return (AFTER, BEFORE) if is_led_by_copy else (BEFORE, AFTER)


def _partners(images: Sequence[Candidate]) -> dict[int, int]:
    """If all the pages come first and then all their copies, the index of the page by that of its copy."""
    half, odd = divmod(len(images), 2)
    if odd or not all(map(_is_reduction, images[half:], images[:half])):
        return {}
    return {page + half: page for page in range(half)}


def _sources(images: Sequence[Candidate]) -> dict[int, int]:
    """By the index of each copy, that of the image from which it was reduced. That may be a copy too."""
    sides = _sides(images)
    partners = _partners(images)
    sources = {}
    halved = set()
    smallest_first = sorted(range(len(images)), key=lambda index: max(images[index].size))
    for index in smallest_first:
        likely = [partners[index]] if index in partners else []
        likely += _larger_neighbours(images, index, sides)
        for other in dict.fromkeys(likely):
            if _is_copy(images[index], images[other], has_own_half=index in halved):
                sources[index] = other
                if _is_half(images[index], images[other]):
                    halved.add(other)
                break
    return sources


def _nearest(pages: list[int], index: int, side: int) -> int:
    """The nearest page on that side, or else on the other."""
    on_side = [page for page in pages if (page - index) * side >= 0]
    return min(on_side or pages, key=lambda page: abs(page - index))


def _original(sources: dict[int, int], index: int) -> int:
    while index in sources:
        index = sources[index]
    return index


def originals(images: Sequence[Candidate]) -> list[int]:
    """For each image, the index of the page that it shows: its own, unless it is a copy."""
    sources = _sources(images)
    unmatched = [index for index in range(len(images)) if index not in sources]
    pages = [index for index in unmatched if not images[index].is_flagged]
    likelier_side, _ = _sides(images)
    for index in unmatched:
        # What the file calls a copy is one whatever its proportions, unless that would leave no page.
        if pages and images[index].is_flagged:
            sources[index] = _nearest(pages, index, likelier_side)
    return [_original(sources, index) for index in range(len(images))]
