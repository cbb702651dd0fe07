"""List and draw the pages of a PDF."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, Any

import cv2
import numpy as np

from faam_review.core.arrays import Image
from faam_review.core.pages import Size
from faam_review.formats.scans.header import MOST_FRAMES, UPRIGHT, Header, OtherSize, Reading, size_of, whole_size
from faam_review.formats.scans.pdf.details import DetailReader
from faam_review.formats.scans.pdf.scale import first_size, page_size

PDFIUM = threading.RLock()
"""PDFium must not run on two threads at once."""
A_HAIR_UNDER = 1 - 1e-7
"""A factor on the scale, since PDFium rounds a size up."""


@contextmanager
def _open(file: IO[bytes]) -> Iterator[Any]:
    import pypdfium2

    with PDFIUM, closing(pypdfium2.PdfDocument(file)) as document:
        yield document


def headers(file: IO[bytes]) -> list[Header]:
    with _open(file) as document:
        if len(document) > MOST_FRAMES:
            raise ValueError(f"it has more than the limit of {MOST_FRAMES:,} pages")
        details = DetailReader(file, document)
        found = []
        for index in range(len(document)):
            frame = index if len(document) > 1 else None
            with closing(document[index]) as page:
                size = page_size(page, details.of_page(index))
                earlier = Reading(frame, first_size(page))
            found.append(Header(frame, size, UPRIGHT, (earlier,)))
        return found


def _render(page: Any, size: Size) -> Image:
    width, height = size
    scale = min(width / page.get_width(), height / page.get_height())
    with closing(page.render(scale * A_HAIR_UNDER)) as bitmap:
        pixels = np.array(bitmap.to_numpy()[..., :3])
    return pixels if size_of(pixels) == size else cv2.resize(pixels, size)


def _at_most(size: Size, longest: int | None) -> Size:
    width, height = size
    shrink = max(max(size) / longest, 1) if longest else 1
    return whole_size(width / shrink, height / shrink)


def read(file: IO[bytes], frame: int | None, size: Size, longest: int | None) -> Image:
    """The page in BGR, at `size` or at most `longest` pixels a side."""
    index = frame or 0
    with _open(file) as document:
        if index >= len(document):
            raise ValueError(f"it no longer has a page {index + 1}")
        with closing(document[index]) as page:
            if size != first_size(page):
                present = page_size(page, DetailReader(file, document).of_page(index))
                if size != present:
                    raise OtherSize(present)
            return _render(page, _at_most(size, longest))
