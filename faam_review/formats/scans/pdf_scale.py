"""The size in pixels at which a PDF's page loses nothing.

Lengths are in the page's units, and scales in pixels a unit.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from faam_review.core.pages import Size
from faam_review.formats.scans.pdf_details import Details
from faam_review.formats.scans.scan_file import LONGEST_SIDE, MOST_OBLONG

DRAWING_SCALE = 300 / 72
"""300 dpi, for text and lines, which have no resolution of their own."""
FAIR_SHARE = 0.1
"""Of the page. What covers less of a sharp scan is a stamp or a logo, and does not set the resolution."""
SHARP_SCALE = 140 / 72
SHARP_SIDE = 2000
"""Pixels. A scan this large is sharp whatever its dpi, which is often given as 72."""
FITTED = 1.15
"""Pixels that are stretched by a smaller factor were only fitted to a paper size."""
LARGEST_DRAWING = 70_000_000
"""Pixels: A1 at 300 dpi."""
LARGEST_ENLARGEMENT = 200_000_000
"""Pixels. A mask or a stretched image takes a page no further."""
LONGEST_FOR_A_STAMP = 5000
"""Pixels: A3 at 300 dpi. Text and small images take a scanned page no further."""
GRID = 48
"""Cells a side, in which the share of a page that is drawn on is counted."""
FIRST_READING_DEPTH = 4
DEEPEST_FORM = 15
RECTANGLE = 5
"""Segments in a path."""


@dataclass(frozen=True)
class Layer:
    scale: float
    share: float
    """Of the page."""


def _to_page(item: Any, matrix: Any) -> Any:
    form = item.container
    while form is not None:
        matrix = matrix.multiply(form.get_matrix())
        form = form.container
    return matrix


def _area(matrix: Any) -> float:
    return float(abs(matrix.a * matrix.d - matrix.b * matrix.c))


def _size_at(page: Any, scale: float) -> Size:
    width, height = page.get_size()
    return max(round(width * scale), 1), max(round(height * scale), 1)


def _images(page: Any, depth: int) -> Iterator[tuple[Size, Any]]:
    """The pixels of each, and the matrix that takes the unit square to its place."""
    from pypdfium2 import raw

    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=depth):
        yield image.get_px_size(), _to_page(image, image.get_matrix())


def _first_scale(page: Any) -> float | None:
    """That of the finest image which alone fills a fair share of the page."""
    least = FAIR_SHARE * math.prod(page.get_size())
    images = _images(page, FIRST_READING_DEPTH)
    scales = [math.sqrt(math.prod(pixels) / _area(matrix)) for pixels, matrix in images if _area(matrix) > least]
    return max(scales, default=None)


def first_size(page: Any) -> Size:
    """The size that the first reading gave the page. Stored projects depend on it, so it must never change."""
    return _size_at(page, _first_scale(page) or DRAWING_SCALE)


def _on_page(page: Any, bounds: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    """Left, bottom, right and top, from 0 to 1 within what a viewer shows."""
    left, bottom, right, top = page.get_bbox()
    x0, x1 = (min(max((x - left) / (right - left), 0), 1) for x in bounds[::2])
    y0, y1 = (min(max((y - bottom) / (top - bottom), 0), 1) for y in bounds[1::2])
    return x0, y0, x1, y1


def _share(page: Any, matrix: Any) -> float:
    x0, y0, x1, y1 = _on_page(page, matrix.on_rect(0, 0, 1, 1))
    return (x1 - x0) * (y1 - y0)


def _image_scale(pixels: Size, matrix: Any) -> float:
    along = (pixels[0] / math.hypot(matrix.a, matrix.b), pixels[1] / math.hypot(matrix.c, matrix.d))
    if max(along) <= FITTED * min(along):
        return math.sqrt(math.prod(pixels) / _area(matrix))
    return min(max(along), MOST_OBLONG * min(along))


def _image_layers(page: Any, details: Details) -> list[Layer]:
    layers = []
    for pixels, matrix in _images(page, DEEPEST_FORM):
        if _area(matrix) and (share := _share(page, matrix)):
            sizes = (pixels, details.masks.get(pixels, pixels))
            layers.append(Layer(max(_image_scale(size, matrix) for size in sizes), share))
    return layers


def _drawn_share(page: Any, details: Details) -> float:
    """How much of the page has text or lines that can be seen. An OCR layer is invisible, or lies under the scan."""
    from pypdfium2 import PdfMatrix, raw

    drawn = np.zeros((GRID, GRID), bool)
    for item in page.get_objects(max_depth=DEEPEST_FORM):
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            is_opaque = not any(details.masks.get(item.get_px_size(), ())) and not _is_stencil(item)
            if is_opaque and _share(page, _to_page(item, item.get_matrix())) > 1 - FAIR_SHARE:
                drawn[:] = False
        elif _is_visible_drawing(item):
            x0, y0, x1, y1 = _on_page(page, _to_page(item, PdfMatrix()).on_rect(*item.get_bounds()))
            is_simple = item.type == raw.FPDF_PAGEOBJ_PATH and raw.FPDFPath_CountSegments(item) <= RECTANGLE
            is_frame = is_simple and (x1 - x0) * (y1 - y0) > 1 / 2
            if not is_frame:
                drawn[int(y0 * GRID) : math.ceil(y1 * GRID), int(x0 * GRID) : math.ceil(x1 * GRID)] = True
    return float(drawn.mean())


def _is_stencil(image: Any) -> bool:
    about = image.get_metadata()
    return bool(about.bits_per_pixel == 1 and not about.colorspace)


def _is_visible_drawing(item: Any) -> bool:
    from ctypes import c_uint

    from pypdfium2 import raw

    if item.type != raw.FPDF_PAGEOBJ_TEXT:
        return bool(item.type == raw.FPDF_PAGEOBJ_PATH)
    if raw.FPDFTextObj_GetTextRenderMode(item) in (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP):
        return False
    alpha = c_uint(255)
    raw.FPDFPageObj_GetFillColor(item, c_uint(), c_uint(), c_uint(), alpha)
    return alpha.value > 0


def _finest_that_counts(layers: list[Layer]) -> float | None:
    """The scale of the finest layers that together cover a fair share of the page."""
    covered = 0.0
    for layer in sorted(layers, key=lambda layer: -layer.scale):
        covered += layer.share
        if covered > FAIR_SHARE:
            return layer.scale
    return None


def _largest_scale(page: Any, pixels: int) -> float:
    return min(math.sqrt(pixels / math.prod(page.get_size())), LONGEST_SIDE / max(page.get_size()))


def page_size(page: Any, details: Details) -> Size:
    drawing_scale = min(DRAWING_SCALE * details.unit, _largest_scale(page, LARGEST_DRAWING))
    layers = _image_layers(page, details)
    scale = _finest_that_counts(layers)
    if scale is None:
        return _size_at(page, drawing_scale)
    longer_side = max(page.get_size())
    if scale < drawing_scale:
        drawn = _drawn_share(page, details)
        is_sharp = scale >= SHARP_SCALE * details.unit or scale * longer_side >= SHARP_SIDE
        if drawn > FAIR_SHARE and not is_sharp:
            scale = drawing_scale
        elif drawn > FAIR_SHARE or not is_sharp:
            finest = drawing_scale if drawn else max(layer.scale for layer in layers)
            scale = max(scale, min(finest, drawing_scale, LONGEST_FOR_A_STAMP / longer_side))
    most = max(_largest_scale(page, LARGEST_ENLARGEMENT), _first_scale(page) or 0)
    return _size_at(page, min(scale, most))
