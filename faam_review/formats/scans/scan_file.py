"""Where a page lies and how large it is."""

from dataclasses import dataclass
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Size

READING = 2
"""Raise it when some file is read to other tones, another size or other pages. See `earlier_readings`."""

MOST_PIXELS = 500_000_000
LONGEST_SIDE = 65_500
"""Pixels. JPEG, in which pictures are cached and exported, holds no more."""
MOST_FRAMES = 20_000

CUT_OFF = "it is cut off (truncated). Copy or download it again"

NEARLY_SQUARE = 1.02
"""Pixels whose sides differ by a smaller factor are square, and their resolution was rounded."""
MOST_OBLONG = 4.5
"""The coarsest fax has 408 × 98 dpi. A header that claims a larger factor is wrong."""


@dataclass(frozen=True)
class Header:
    """What a file says of one of its pages."""

    frame: int | None
    size: Size
    orientation: int = 1
    earlier: tuple[tuple[int | None, Size], ...] = ()
    """The frames and sizes under which the first reading showed this page, or a reduced copy of it."""


class OtherSize(Exception):
    """The file's page does not have the size that was asked for."""

    def __init__(self, size: Size) -> None:
        self.size = size


def with_square_pixels(size: Size, across: float, down: float, least: float = NEARLY_SQUARE) -> Size:
    """`size` with its coarser side stretched, given the resolution along the rows and down the columns."""
    is_the_size = (round(across, 0), round(down, 0)) == size  # Some programs write that in the resolution's place.
    if is_the_size or not (across > 0 and down > 0):
        return size
    factor = max(across / down, down / across)
    if not least < factor <= MOST_OBLONG:
        return size
    width, height = size
    return (width, round(height * factor)) if across > down else (round(width * factor), height)


def turned(size: Size, orientation: int) -> Size:
    """`size` after an EXIF orientation."""
    return (size[1], size[0]) if orientation > 4 else size


def known_orientation(tag: object) -> int:
    return next((orientation for orientation in range(1, 9) if orientation == tag), 1)


def check_limits(place: Path, size: Size) -> None:
    width, height = size
    if width * height > MOST_PIXELS or max(size) > LONGEST_SIDE:
        raise ReviewError(
            f"{place} is {width:,} × {height:,} pixels, above the limit of "
            f"{MOST_PIXELS // 10**6} megapixels and {LONGEST_SIDE:,} pixels a side."
        )
