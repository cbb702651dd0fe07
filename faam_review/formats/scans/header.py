"""What every reader tells of a page before decoding it, and the limits on that. Sizes are (width, height)."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from faam_review.core.arrays import Image
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Size

READING = 2
"""Raise it when some file is read to other tones, another size or other pages. See `earlier_readings`."""

MOST_MEGAPIXELS = 500
"""Of one page, which is decoded whole into memory."""
MOST_PIXELS = MOST_MEGAPIXELS * 10**6
LONGEST_SIDE = 65_500
"""Pixels. JPEG, in which pictures are cached and exported, holds no more."""
MOST_FRAMES = 20_000
"""Pages in one file."""

CUT_OFF = "it is cut off (truncated). Copy or download it again"

NEARLY_SQUARE = 1.02
"""Pixels whose sides differ by a smaller factor are square, and their resolution was rounded."""
MOST_OBLONG = 4.5
"""The coarsest fax has 408 × 98 dpi. A header that claims a larger factor is wrong."""

# EXIF's orientations.
UPRIGHT = 1
ORIENTATIONS = range(1, 9)
SIDEWAYS = range(5, 9)


class Reading(NamedTuple):
    """The frame and size under which a page was shown."""

    frame: int | None
    size: Size


@dataclass(frozen=True)
class Header:
    """What a file says of one of its pages."""

    frame: int | None
    """Its place in the file, from 0. None for a file's only page."""
    size: Size
    orientation: int
    earlier: tuple[Reading, ...]
    """How the first reading showed this page, and any reduced copy of it."""


class OtherSize(Exception):
    """The file's page does not have the size that was asked for."""

    def __init__(self, size: Size) -> None:
        self.size = size


def size_of(pixels: Image) -> Size:
    height, width = pixels.shape[:2]
    return width, height


def whole_size(width: float, height: float) -> Size:
    """Rounded, and at least a pixel each way."""
    return max(round(width), 1), max(round(height), 1)


def scaled(size: tuple[float, float], scale: float) -> Size:
    width, height = size
    return whole_size(width * scale, height * scale)


def with_square_pixels(size: Size, across: float, down: float, least: float = NEARLY_SQUARE) -> Size:
    """`size` with its coarser side stretched, given the resolution along the rows and down the columns."""
    is_the_size = (round(across, 0), round(down, 0)) == size  # Some programs write that in the resolution's place.
    if is_the_size or not (across > 0 and down > 0):
        return size
    factor = max(across / down, down / across)
    if not least < factor <= MOST_OBLONG:
        return size
    width, height = size
    if across > down:
        return width, round(height * factor)
    return round(width * factor), height


def turned(size: Size, orientation: int) -> Size:
    """`size` after an EXIF orientation."""
    width, height = size
    return (height, width) if orientation in SIDEWAYS else size


def known_orientation(tag: object) -> int:
    """An EXIF orientation from a tag's value, which may be missing or of any type."""
    return next((orientation for orientation in ORIENTATIONS if orientation == tag), UPRIGHT)


def check_limits(place: Path, size: Size) -> None:
    width, height = size
    if width * height > MOST_PIXELS or max(size) > LONGEST_SIDE:
        raise ReviewError(
            f"{place} is {width:,} × {height:,} pixels, above the limit of "
            f"{MOST_MEGAPIXELS} megapixels and {LONGEST_SIDE:,} pixels a side."
        )
