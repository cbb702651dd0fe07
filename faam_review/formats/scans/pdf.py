"""The pages of a PDF."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import IO, Any

import cv2
import numpy as np

from faam_review.core.arrays import Image
from faam_review.core.pages import Size
from faam_review.formats.scans.pdf_details import DetailReader
from faam_review.formats.scans.pdf_scale import first_size, page_size
from faam_review.formats.scans.scan_file import MOST_FRAMES, Header, OtherSize

PDFIUM = threading.RLock()
"""PDFium must not run on two threads at once."""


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
                found.append(Header(frame, page_size(page, details.of_page(index)), 1, ((frame, first_size(page)),)))
        return found


def _render(page: Any, size: Size) -> Image:
    # A hair under, since PDFium rounds the size up.
    scale = min(size[0] / page.get_width(), size[1] / page.get_height()) * (1 - 1e-7)
    with closing(page.render(scale)) as bitmap:
        pixels = np.array(bitmap.to_numpy()[..., :3])
    return pixels if pixels.shape[1::-1] == size else cv2.resize(pixels, size)


def read(file: IO[bytes], frame: int | None, size: Size, longest: int | None) -> Image:
    """The page in BGR, at `size` or at most `longest` pixels a side."""
    index = frame or 0
    with _open(file) as document:
        if index >= len(document):
            raise ValueError(f"it no longer has a page {index + 1}")
        with closing(document[index]) as page:
            if size != first_size(page):
                right = page_size(page, DetailReader(file, document).of_page(index))
                if size != right:
                    raise OtherSize(right)
            shrink = max(max(size) / longest, 1) if longest else 1
            return _render(page, (max(round(size[0] / shrink), 1), max(round(size[1] / shrink), 1)))
