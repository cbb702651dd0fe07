"""Where the objects of a PDF's page lie. Pages, objects and matrices are PDFium's, and lengths in the page's units."""

from collections.abc import Iterator
from typing import Any

from faam_review.core.pages import Size

Rectangle = tuple[float, float, float, float]
"""Left, bottom, right and top."""

DEEPEST_FORM = 15
"""Forms within forms that are looked into."""
FAIR_SHARE = 0.1
"""Of the page. What covers less of a sharp scan is a stamp or a logo, and does not set the resolution."""


def to_page(item: Any, matrix: Any) -> Any:
    """`matrix`, followed by that of each form in which the object lies."""
    form = item.container
    while form is not None:
        matrix = matrix.multiply(form.get_matrix())
        form = form.container
    return matrix


def area(matrix: Any) -> float:
    """Of an image that `matrix` puts in its place."""
    return float(abs(matrix.a * matrix.d - matrix.b * matrix.c))


def placed_images(page: Any, depth: int) -> Iterator[tuple[Size, Any]]:
    """The size of each in pixels, and the matrix that takes the unit square to its place."""
    from pypdfium2 import raw

    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=depth):
        yield image.get_px_size(), to_page(image, image.get_matrix())


def _between(value: float, low: float, high: float) -> float:
    share = (value - low) / (high - low)
    return min(max(share, 0), 1)


def on_page(page: Any, rectangle: Rectangle) -> Rectangle:
    """From 0 to 1, within what a viewer shows."""
    left, bottom, right, top = page.get_bbox()
    x0, y0, x1, y1 = rectangle
    return (
        _between(x0, left, right),
        _between(y0, bottom, top),
        _between(x1, left, right),
        _between(y1, bottom, top),
    )


def image_share(page: Any, matrix: Any) -> float:
    """How much of the page is covered by an image that `matrix` puts in its place."""
    x0, y0, x1, y1 = on_page(page, matrix.on_rect(0, 0, 1, 1))
    return (x1 - x0) * (y1 - y0)
