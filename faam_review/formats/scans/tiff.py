"""The pages of a TIFF."""

import logging
import math
import struct
from functools import partial
from itertools import islice
from typing import IO, Any

from faam_review.core.arrays import Image
from faam_review.core.pages import Size
from faam_review.formats.scans import tiff_samples
from faam_review.formats.scans.scan_file import (
    CUT_OFF,
    MOST_FRAMES,
    MOST_PIXELS,
    Header,
    OtherSize,
    turned,
    with_square_pixels,
)
from faam_review.formats.scans.tiff_copies import Candidate, originals
from faam_review.formats.scans.tiff_samples import orientation_of

# Its remarks on odd tags would be printed among the program's own messages.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def _open(file: IO[bytes]) -> Any:
    import tifffile

    file.seek(0)
    # Microscopes' and other dialects would have it guess at pages that it has not read.
    return tifffile.TiffFile(file, name="scan.tif", is_lsm=False, is_ndpi=False, is_scanimage=False)


def _area(page: Any) -> int:
    return int(page.imagewidth * page.imagelength)


def _fullest(page: Any) -> Any:
    """Some scanners put a thumbnail in the page's place, and the page itself below it."""
    return max([page, *(page.pages or ())], key=_area) if page.subifds else page


def _is_mask(page: Any) -> bool:
    return bool(page.is_mask or page.photometric == tiff_samples.MASK)


def _stored_size(page: Any) -> Size:
    return turned((page.imagewidth, page.imagelength), orientation_of(page))


def _resolution(page: Any, tag: str) -> float:
    try:
        pixels, length = page.tags.valueof(tag)
        return float(pixels / length)
    except (TypeError, ValueError, ZeroDivisionError):
        return math.nan


def _size(page: Any) -> Size:
    stored = (page.imagewidth, page.imagelength)
    size = with_square_pixels(stored, _resolution(page, "XResolution"), _resolution(page, "YResolution"))
    return turned(size, orientation_of(page))


def _chain(tiff: Any) -> list[Any]:
    """The file's images, up to one more than the limit. The last may point back to an earlier one."""
    by_offset = {}
    for page in islice(tiff.pages, MOST_FRAMES + 1):
        if page.offset in by_offset:
            break
        by_offset[page.offset] = page
    return list(by_offset.values())


def _all_images(tiff: Any) -> list[Any]:
    listed = _chain(tiff)
    if not listed or (len(listed) <= MOST_FRAMES and _goes_on(tiff)):
        raise ValueError(CUT_OFF)
    return listed


def _goes_on(tiff: Any) -> bool:
    """Whether the last image that could be read points to one beyond the end of the file."""
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    if len(link) < tiff.tiff.offsetsize:
        return False
    return bool(struct.unpack(tiff.tiff.offsetformat, link)[0] >= tiff.filehandle.size)


def _decode(file: IO[bytes], page: Any) -> Image:
    if _area(page) > MOST_PIXELS:
        raise ValueError(f"it has an image above the limit of {MOST_PIXELS // 10**6} megapixels")
    return tiff_samples.decode(file, page)


def _pictures(listed: list[Any]) -> dict[int, Any]:
    """By frame, all but the transparency masks."""
    pictures = {frame: _fullest(page) for frame, page in enumerate(listed) if _area(page) and not _is_mask(page)}
    if not pictures:
        raise ValueError("it holds no picture")
    return pictures


def _first_reading(listed: list[Any]) -> dict[int, tuple[int | None, Size]]:
    """It made a page of every image but the flagged copies after the first."""
    frames = [frame for frame, page in enumerate(listed) if not (frame and page.tags.valueof(254, 0) & 1)]
    return {frame: (frame if len(frames) > 1 else None, _stored_size(listed[frame])) for frame in frames}


def headers(file: IO[bytes]) -> list[Header]:
    with _open(file) as tiff:
        listed = _all_images(tiff)
        if len(listed) > MOST_FRAMES:
            raise ValueError(f"it has more than the limit of {MOST_FRAMES:,} pages")
        pictures = _pictures(listed)
        frames = list(pictures)
        candidates = [
            Candidate(_size(page), page.is_reduced, page.is_tiled, partial(_decode, file, page))
            for page in pictures.values()
        ]
        shown = dict(zip(frames, (frames[index] for index in originals(candidates)), strict=True))
        earlier: dict[int, list[tuple[int | None, Size]]] = {frame: [] for frame in sorted(set(shown.values()))}
        page_of_mask = frames[0]
        first_reading = _first_reading(listed)
        for frame in range(len(listed)):
            page_of_mask = shown.get(frame, page_of_mask)
            if frame in first_reading:
                earlier[page_of_mask].append(first_reading[frame])
        return [
            Header(
                frame if len(earlier) > 1 else None, _size(pictures[frame]), orientation_of(pictures[frame]), (*was,)
            )
            for frame, was in earlier.items()
        ]


def _choices(tiff: Any, frame: int | None) -> list[Any]:
    """The image that is the page, and then the one that the first reading took for it."""
    if frame is None:
        pictures = sorted(_pictures(_chain(tiff)).values(), key=_area, reverse=True)
        unflagged = [page for page in pictures if not page.is_reduced]
        return [*unflagged[:1], pictures[0], tiff.pages.first]
    try:
        return [_fullest(tiff.pages[frame]), tiff.pages[frame]]
    except IndexError:
        raise ValueError(f"it no longer has a page {frame + 1}") from None


def read(file: IO[bytes], frame: int | None, size: Size, longest: int | None) -> Image:
    """The upright page, not yet stretched to `size`."""
    with _open(file) as tiff:
        choices = _choices(tiff, frame)
        for page in choices:
            if size in (_size(page), _stored_size(page)):
                return _decode(file, page)
        raise OtherSize(_size(choices[0]))
