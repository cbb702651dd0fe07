"""List and read the pages of a TIFF."""

from functools import partial
from typing import IO, Any

from faam_review.core.arrays import Image
from faam_review.core.pages import Size
from faam_review.formats.scans.header import Header, OtherSize, Reading
from faam_review.formats.scans.tiff.copies import Candidate, originals
from faam_review.formats.scans.tiff.images import (
    all_images,
    area,
    chain,
    fullest,
    open_tiff,
    orientation_of,
    pictures_among,
    shown_size,
    stored_size,
)
from faam_review.formats.scans.tiff.samples import decode

NEW_SUBFILE_TYPE = 254
"""The tag with an image's flags."""
REDUCED_FLAG = 0b1


def _pages_shown(file: IO[bytes], pictures: dict[int, Any]) -> dict[int, int]:
    """By the frame of each picture, the frame of the page that it is or is a copy of."""
    frames = list(pictures)
    candidates = [
        Candidate(shown_size(image), image.is_reduced, image.is_tiled, partial(decode, file, image))
        for image in pictures.values()
    ]
    return {frame: frames[index] for frame, index in zip(frames, originals(candidates), strict=True)}


def _first_reading(images: list[Any]) -> dict[int, Reading]:
    """By frame. It made a page of every image but the flagged copies after the first."""
    frames = []
    for frame, image in enumerate(images):
        if frame == 0 or not image.tags.valueof(NEW_SUBFILE_TYPE, 0) & REDUCED_FLAG:
            frames.append(frame)
    has_several = len(frames) > 1
    return {frame: Reading(frame if has_several else None, stored_size(images[frame])) for frame in frames}


def _earlier_readings(images: list[Any], pages_shown: dict[int, int]) -> dict[int, list[Reading]]:
    """By the frame of each page, in order: what the first reading made of it, of its copies and of its masks."""
    first_reading = _first_reading(images)
    earlier: dict[int, list[Reading]] = {page: [] for page in sorted(set(pages_shown.values()))}
    page = pages_shown[min(pages_shown)]
    for frame in range(len(images)):
        page = pages_shown.get(frame, page)  # A mask belongs to the picture before it.
        if frame in first_reading:
            earlier[page].append(first_reading[frame])
    return earlier


def headers(file: IO[bytes]) -> list[Header]:
    with open_tiff(file) as tiff:
        images = all_images(tiff)
        pictures = pictures_among(images)
        pages = _earlier_readings(images, _pages_shown(file, pictures))
        has_several = len(pages) > 1
        found = []
        for frame, earlier in pages.items():
            image = pictures[frame]
            header = Header(frame if has_several else None, shown_size(image), orientation_of(image), tuple(earlier))
            found.append(header)
        return found


def _choices(tiff: Any, frame: int | None) -> list[Any]:
    """The image that is the page, and then the one that the first reading took for it."""
    if frame is None:
        largest_first = sorted(pictures_among(chain(tiff)).values(), key=area, reverse=True)
        unflagged = [image for image in largest_first if not image.is_reduced]
        return [*unflagged[:1], largest_first[0], tiff.pages.first]
    try:
        return [fullest(tiff.pages[frame]), tiff.pages[frame]]
    except IndexError:
        raise ValueError(f"it no longer has a page {frame + 1}") from None


def read(file: IO[bytes], frame: int | None, size: Size, longest: int | None) -> Image:
    """The upright page, not yet stretched to `size`."""
    with open_tiff(file) as tiff:
        choices = _choices(tiff, frame)
        for image in choices:
            if size in (shown_size(image), stored_size(image)):
                return decode(file, image)
        raise OtherSize(shown_size(choices[0]))
