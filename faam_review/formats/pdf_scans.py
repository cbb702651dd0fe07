"""Pages of a scanned PDF, at the resolution of their own images."""

import math
import threading
from contextlib import closing
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from faam_review.vision.arrays import Image

PDFIUM = threading.RLock()
"""PDFium must not run on two threads at once."""
USUAL_SCALE = 300 / 72


def _size(page: Any) -> tuple[int, int]:
    """The size at which the finest image that fills a fair part of the page keeps its pixels."""
    import pypdfium2

    width, height = page.get_size()
    scales = []
    for image in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE], max_depth=4):
        matrix, form = image.get_matrix(), image.container
        while form is not None:
            matrix, form = matrix.multiply(form.get_matrix()), form.container
        area = abs(matrix.a * matrix.d - matrix.b * matrix.c)
        if area > 0.1 * width * height:
            scales.append(math.sqrt(math.prod(image.get_px_size()) / area))
    scale = max(scales, default=USUAL_SCALE)
    return max(round(width * scale), 1), max(round(height * scale), 1)


def sizes(path: Path, most: int) -> list[tuple[int, int]]:
    import pypdfium2

    with PDFIUM, closing(pypdfium2.PdfDocument(path)) as document:
        found = []
        for index in range(min(len(document), most + 1)):
            with closing(document[index]) as page:
                found.append(_size(page))
        return found


def render(path: Path, index: int, longest: int | None, size: tuple[int, int]) -> tuple[tuple[int, int], Image]:
    """The page's true size, and the page in BGR at `size` or at most `longest` pixels a side."""
    import pypdfium2

    shrink = max(max(size) / longest, 1) if longest else 1
    width, height = (max(round(length / shrink), 1) for length in size)
    with PDFIUM, closing(pypdfium2.PdfDocument(path)) as document, closing(document[index]) as page:
        # A hair under, since PDFium rounds the size up.
        bitmap = page.render(min(width / page.get_width(), height / page.get_height()) * (1 - 1e-7))
        pixels = np.array(bitmap.to_numpy()[..., :3])
        bitmap.close()
        return _size(page), pixels if pixels.shape[:2] == (height, width) else cv2.resize(pixels, (width, height))
