"""The size in pixels at which a PDF's page loses nothing.

Lengths are in the page's units, and scales in pixels a unit.
"""

import math
from dataclasses import dataclass
from typing import Any

from faam_review.core.pages import Size
from faam_review.formats.scans.header import LONGEST_SIDE, MOST_OBLONG, scaled
from faam_review.formats.scans.pdf.details import Details
from faam_review.formats.scans.pdf.drawings import drawn_share
from faam_review.formats.scans.pdf.geometry import DEEPEST_FORM, FAIR_SHARE, area, image_share, placed_images

POINTS_AN_INCH = 72
DRAWING_SCALE = 300 / POINTS_AN_INCH
"""300 dpi, for text and lines, which have no resolution of their own."""
SHARP_SCALE = 140 / POINTS_AN_INCH
"""Just under 150 dpi, so that a scan of that resolution is sharp."""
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
FIRST_READING_DEPTH = 4
"""Forms within forms that the first reading looked into."""


@dataclass(frozen=True)
class Layer:
    """An image on a page."""

    scale: float
    share: float
    """Of the page."""


def _mean_scale(pixels: Size, matrix: Any) -> float:
    return math.sqrt(math.prod(pixels) / area(matrix))


def _first_scale(page: Any) -> float | None:
    """That of the finest image which alone fills a fair share of the page."""
    least_area = FAIR_SHARE * math.prod(page.get_size())
    images = placed_images(page, FIRST_READING_DEPTH)
    scales = [_mean_scale(pixels, matrix) for pixels, matrix in images if area(matrix) > least_area]
    return max(scales, default=None)


def first_size(page: Any) -> Size:
    """The size that the first reading gave the page. Stored projects depend on it, so it must never change."""
    return scaled(page.get_size(), _first_scale(page) or DRAWING_SCALE)


def _image_scale(pixels: Size, matrix: Any) -> float:
    """Oblong pixels keep their finer side."""
    width, height = pixels
    across = width / math.hypot(matrix.a, matrix.b)
    down = height / math.hypot(matrix.c, matrix.d)
    coarser, finer = sorted((across, down))
    if finer <= FITTED * coarser:
        return _mean_scale(pixels, matrix)
    return min(finer, MOST_OBLONG * coarser)


def _layers(page: Any, details: Details) -> list[Layer]:
    """Each image that shows, at the scale of its mask if that is finer."""
    layers = []
    for pixels, matrix in placed_images(page, DEEPEST_FORM):
        share = image_share(page, matrix) if area(matrix) else 0
        if share:
            mask_pixels = details.masks.get(pixels, pixels)
            scale = max(_image_scale(pixels, matrix), _image_scale(mask_pixels, matrix))
            layers.append(Layer(scale, share))
    return layers


def _finest_that_counts(layers: list[Layer]) -> float | None:
    """The scale of the finest layers that together cover a fair share of the page."""
    covered = 0.0
    for layer in sorted(layers, key=lambda layer: -layer.scale):
        covered += layer.share
        if covered > FAIR_SHARE:
            return layer.scale
    return None


def _largest_scale(page: Any, most_pixels: int) -> float:
    by_area = math.sqrt(most_pixels / math.prod(page.get_size()))
    by_side = LONGEST_SIDE / max(page.get_size())
    return min(by_area, by_side)


def _drawing_scale(page: Any, details: Details) -> float:
    return min(DRAWING_SCALE * details.unit, _largest_scale(page, LARGEST_DRAWING))


def _sharpened(scale: float, layers: list[Layer], page: Any, details: Details) -> float:
    """The scale of a page's images, raised if what else is on the page would suffer from it."""
    drawing_scale = _drawing_scale(page, details)
    if scale >= drawing_scale:
        return scale
    longer_side = max(page.get_size())
    drawn = drawn_share(page, details)
    is_much_drawn = drawn > FAIR_SHARE
    is_sharp = scale >= SHARP_SCALE * details.unit or scale * longer_side >= SHARP_SIDE
    if is_sharp and not is_much_drawn:  # An ordinary scan, perhaps with a library's footer.
        return scale
    if is_much_drawn and not is_sharp:  # Drawn music on a backdrop.
        return drawing_scale
    finest = drawing_scale if drawn else max(layer.scale for layer in layers)
    wanted = min(finest, drawing_scale, LONGEST_FOR_A_STAMP / longer_side)
    return max(scale, wanted)


def page_size(page: Any, details: Details) -> Size:
    """The size at which a page of PDFium's is read."""
    layers = _layers(page, details)
    scale = _finest_that_counts(layers)
    if scale is None:
        return scaled(page.get_size(), _drawing_scale(page, details))
    scale = _sharpened(scale, layers, page, details)
    most = max(_largest_scale(page, LARGEST_ENLARGEMENT), _first_scale(page) or 0)
    return scaled(page.get_size(), min(scale, most))
