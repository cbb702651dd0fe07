"""How much of a PDF's page is drawn, as text and lines, and not scanned."""

import math
from ctypes import c_uint
from typing import Any

import numpy as np

from faam_review.formats.scans.pdf.details import Details
from faam_review.formats.scans.pdf.geometry import DEEPEST_FORM, FAIR_SHARE, Rectangle, image_share, on_page, to_page

GRID = 48
"""Cells a side, in which the share of a page that is drawn on is counted."""
RECTANGLE_SEGMENTS = 5
"""In a rectangle's path, with the move to its first corner."""
FRAME_SHARE = 0.5
"""Of the page. A rectangle around more than this is a frame or a backing, and no music."""


def _is_stencil(image: Any) -> bool:
    about = image.get_metadata()
    return bool(about.bits_per_pixel == 1 and not about.colorspace)


def _hides_the_page(image: Any, page: Any, details: Details) -> bool:
    has_mask = any(details.masks.get(image.get_px_size(), ()))
    if has_mask or _is_stencil(image):
        return False
    return image_share(page, to_page(image, image.get_matrix())) > 1 - FAIR_SHARE


def _is_visible_drawing(item: Any) -> bool:
    from pypdfium2 import raw

    if item.type != raw.FPDF_PAGEOBJ_TEXT:
        return bool(item.type == raw.FPDF_PAGEOBJ_PATH)
    if raw.FPDFTextObj_GetTextRenderMode(item) in (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP):
        return False
    alpha = c_uint(255)
    raw.FPDFPageObj_GetFillColor(item, c_uint(), c_uint(), c_uint(), alpha)
    return alpha.value > 0


def _is_frame(item: Any, extent: Rectangle) -> bool:
    from pypdfium2 import raw

    x0, y0, x1, y1 = extent
    is_simple = item.type == raw.FPDF_PAGEOBJ_PATH and raw.FPDFPath_CountSegments(item) <= RECTANGLE_SEGMENTS
    return bool(is_simple and (x1 - x0) * (y1 - y0) > FRAME_SHARE)


def _cells(extent: Rectangle) -> tuple[slice, slice]:
    x0, y0, x1, y1 = extent
    rows = slice(int(y0 * GRID), math.ceil(y1 * GRID))
    columns = slice(int(x0 * GRID), math.ceil(x1 * GRID))
    return rows, columns


def drawn_share(page: Any, details: Details) -> float:
    """How much of the page has text or lines that can be seen. An OCR layer is invisible, or lies under the scan."""
    from pypdfium2 import PdfMatrix, raw

    drawn = np.zeros((GRID, GRID), bool)
    for item in page.get_objects(max_depth=DEEPEST_FORM):
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            if _hides_the_page(item, page, details):
                drawn[:] = False
        elif _is_visible_drawing(item):
            bounds = to_page(item, PdfMatrix()).on_rect(*item.get_bounds())
            extent = on_page(page, bounds)
            if not _is_frame(item, extent):
                drawn[_cells(extent)] = True
    return float(drawn.mean())
