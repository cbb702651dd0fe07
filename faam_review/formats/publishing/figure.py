"""A figure for an article: a picture over its caption, as an image or as a PDF of just that size."""

import io
import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from PIL import Image as Pillow

from faam_review.core.arrays import Image
from faam_review.formats.publishing.lettering import lettered, wrapped
from faam_review.formats.publishing.pdf import Line, PdfPage, Picture, Rectangle, write_pages

POINTS_A_SPACE = 5.0
"""A staff space of 1.76 mm, as in most printed music. Scans seldom state their true size."""
TYPE_SIZE = 8.0
LEADING = 10.0
GAP = 5.0
"""Points: the caption's letters, its lines, and its distance from the picture."""
NARROWEST_CAPTION = 230.0
"""Points: a column of a journal. Under one narrow bar, a caption would be a tower of single words."""
POINTS_AN_INCH = 72


@dataclass(frozen=True, eq=False)
class Figure:
    picture: Image
    space: float
    """The picture's staff space in pixels, by which the figure gets its size on paper."""
    caption: str = ""

    @property
    def _points_a_pixel(self) -> float:
        return POINTS_A_SPACE / self.space

    @property
    def dots_an_inch(self) -> float:
        return POINTS_AN_INCH / self._points_a_pixel

    @property
    def _width(self) -> float:
        """In points."""
        own = self.picture.shape[1] * self._points_a_pixel
        return max(own, NARROWEST_CAPTION) if self.caption.strip() else own

    @cached_property
    def _lines(self) -> list[str]:
        return wrapped(self.caption, self._width / TYPE_SIZE)

    def image(self) -> Image:
        """BGR. The picture keeps its pixels."""
        if not self._lines:
            return self.picture
        zoom = 1 / self._points_a_pixel
        height, width = self.picture.shape[:2]
        size = (round(self._width * zoom), math.ceil(len(self._lines) * LEADING * zoom))
        caption = lettered(self._lines, size, TYPE_SIZE * zoom, LEADING * zoom)
        image = np.full((height + round(GAP * zoom) + size[1], size[0], 3), 255, np.uint8)
        left = (size[0] - width) // 2
        image[:height, left : left + width] = self.picture
        image[-size[1] :] = caption[..., None]
        return image

    def png(self) -> bytes:
        file = io.BytesIO()
        image = Pillow.fromarray(cv2.cvtColor(self.image(), cv2.COLOR_BGR2RGB))
        image.save(file, "PNG", dpi=(self.dots_an_inch, self.dots_an_inch))
        return file.getvalue()

    def pdf(self) -> bytes:
        """The picture loses nothing, and the caption is text."""
        height, width = (side * self._points_a_pixel for side in self.picture.shape[:2])
        first_baseline = height + GAP + TYPE_SIZE
        page = PdfPage(
            self._width,
            height + (GAP + len(self._lines) * LEADING if self._lines else 0),
            Picture.lossless(self.picture),
            Rectangle((self._width - width) / 2, 0, width, height),
            lines=[Line(line, 0, first_baseline + row * LEADING, TYPE_SIZE) for row, line in enumerate(self._lines)],
        )
        file = io.BytesIO()
        write_pages(file, [page], {"Title": self.caption})
        return file.getvalue()
