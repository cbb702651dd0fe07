"""Whether an image of a stated size can be a scan, give or take a scale and a turn."""

from faam_review.core.pages import Page, Size
from faam_review.formats.scans import earlier_readings

PROPORTION_SLACK = 0.01
"""The share by which a scaled copy's proportions may differ, besides a pixel's rounding."""
UPRIGHT = 1
SIDEWAYS = (5, 6, 7, 8)
"""The EXIF orientations that swap width and height."""


def proportional_orientation(size: Size | None, page: Page) -> int | None:
    """`UPRIGHT` if `size` has the page's proportions, the page's orientation if it has them as stored, else None."""
    width, height = size or (page.width, page.height)
    misfits = {UPRIGHT: abs(width * page.height / (height * page.width) - 1)}
    if page.orientation in SIDEWAYS:
        misfits[page.orientation] = abs(height * page.height / (width * page.width) - 1)
    best = min(misfits, key=lambda orientation: misfits[orientation])
    rounding = 1 / min(width, height)
    return best if misfits[best] <= PROPORTION_SLACK + rounding else None


def orientation_onto(size: Size | None, page: Page) -> int | None:
    """The EXIF orientation that turns an image of the stated `size` into the page, give or take a scale.

    None if it has the proportions of neither the upright scan nor the stored one, nor the size of its oblong pixels.
    """
    if orientation := proportional_orientation(size, page):
        return orientation
    return UPRIGHT if any(size == reading.size for reading in earlier_readings(page.scan)) else None


def is_same_size(size: Size | None, page: Page) -> bool:
    """Upright or as stored. A size that is not stated counts as the same."""
    is_as_stored = page.orientation in SIDEWAYS and size == (page.height, page.width)
    return is_as_stored or size in (None, (page.width, page.height))
