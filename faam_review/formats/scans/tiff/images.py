"""The images that a TIFF lists, and what their tags say. Files and images are tifffile's."""

import logging
import math
import struct
from itertools import islice
from typing import IO, Any

from faam_review.core.pages import Size
from faam_review.formats.scans.header import CUT_OFF, MOST_FRAMES, known_orientation, turned, with_square_pixels

TRANSPARENCY_MASK = 4
"""A value of the tag PhotometricInterpretation."""

# Its remarks on odd tags would be printed among the program's own messages.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def open_tiff(file: IO[bytes]) -> Any:
    import tifffile

    file.seek(0)
    # Microscopes' and other dialects would have it guess at images that it has not read.
    return tifffile.TiffFile(file, name="scan.tif", is_lsm=False, is_ndpi=False, is_scanimage=False)


def area(image: Any) -> int:
    return int(image.imagewidth * image.imagelength)


def orientation_of(image: Any) -> int:
    return known_orientation(image.tags.valueof("Orientation"))


def stored_size(image: Any) -> Size:
    """Upright, with its pixels as they are."""
    return turned((image.imagewidth, image.imagelength), orientation_of(image))


def _resolution(image: Any, tag: str) -> float:
    try:
        pixels, length = image.tags.valueof(tag)
        return float(pixels / length)
    except (TypeError, ValueError, ZeroDivisionError):
        return math.nan


def shown_size(image: Any) -> Size:
    """Upright, with square pixels."""
    across = _resolution(image, "XResolution")
    down = _resolution(image, "YResolution")
    size = with_square_pixels((image.imagewidth, image.imagelength), across, down)
    return turned(size, orientation_of(image))


def fullest(image: Any) -> Any:
    """Some scanners put a thumbnail in the page's place, and the page itself below it."""
    if not image.subifds:
        return image
    below = image.pages or ()
    return max([image, *below], key=area)


def chain(tiff: Any) -> list[Any]:
    """The file's images, up to one more than the limit. The last may point back to an earlier one."""
    by_offset = {}
    for image in islice(tiff.pages, MOST_FRAMES + 1):
        if image.offset in by_offset:
            break
        by_offset[image.offset] = image
    return list(by_offset.values())


def _goes_on(tiff: Any) -> bool:
    """Whether the last image that could be read points to one beyond the end of the file."""
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    if len(link) < tiff.tiff.offsetsize:
        return False
    (offset,) = struct.unpack(tiff.tiff.offsetformat, link)
    return bool(offset >= tiff.filehandle.size)


def all_images(tiff: Any) -> list[Any]:
    """As `chain`, but a file that has too many or is cut off is refused."""
    images = chain(tiff)
    if len(images) > MOST_FRAMES:
        raise ValueError(f"it has more than the limit of {MOST_FRAMES:,} pages")
    if not images or _goes_on(tiff):
        raise ValueError(CUT_OFF)
    return images


def _is_mask(image: Any) -> bool:
    return bool(image.is_mask or image.photometric == TRANSPARENCY_MASK)


def pictures_among(images: list[Any]) -> dict[int, Any]:
    """By frame, all but the transparency masks."""
    pictures = {frame: fullest(image) for frame, image in enumerate(images) if area(image) and not _is_mask(image)}
    if not pictures:
        raise ValueError("it holds no picture")
    return pictures
