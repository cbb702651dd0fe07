"""The picture under the layers: the scan, its handwriting alone, or the scan with the handwriting lifted off."""

import math

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.state.layers import Display, View
from faam_review.project.review.page_review import Review
from faam_review.vision.marks.lifting import lift
from faam_review.vision.page.scan import Scan

SQUARES_BELOW = 0.5
"""A density. From twice their size on, the scan's pixels show as squares, so that single ones can be labelled."""
LEVEL_SLACK = 1.2
"""A level of the pyramid may be this much coarser than the screen: a little sharpness is traded for speed."""
RIM = 0.1
"""Staff spaces. A stroke's soft edge reaches beyond its mask."""
COVERED_ABOVE = 60
"""Of 255. A pixel of the screen counts as handwriting from about a quarter on, so that thin strokes stay."""
PAPER_SAMPLING = 7
"""One pixel in so many, across and down, is enough to find the paper's colour."""
PAPER_PERCENTILE = 70
"""Most of a page is paper, and ink is darker."""
DARKEST_PAPER = 60
"""Of 255. A view of nothing but ink must not be brightened without bound."""


def scan_picture(
    scan: Scan, page: Box, view: Viewport, display: Display, review: Review | None, negative: bool
) -> Image:
    """BGR of `view.box`, at the screen's resolution. `scan` may be a reduced copy of `page`."""
    density = 1 if view.density < SQUARES_BELOW else view.density
    picture = _resampled(scan, page, view.box, density)
    if negative:
        picture = cv2.bitwise_not(picture)
    if review and display.view is not View.SCAN and not display.bare:
        picture = _separated(picture, review, display, view.box, density)
    return picture


def _resampled(scan: Scan, page: Box, box: Box, density: float) -> Image:
    width = max(round(box.width / density), 1)
    height = max(round(box.height / density), 1)
    reduction = page.width / scan.box.width
    step = scan.step_for(LEVEL_SLACK * density / reduction)

    # The sides of a pixel of the level and of one of the picture, in pixels of the page.
    unit = step * reduction
    across = box.width / width
    down = box.height / height

    # Centres of pixels map to centres of pixels.
    left = (box.x0 + across / 2) / unit - 0.5
    top = (box.y0 + down / 2) / unit - 0.5
    to_level = np.array([[across / unit, 0, left], [0, down / unit, top]])
    return scan.warped(step, to_level, (width, height))


def _separated(picture: Image, review: Review, display: Display, box: Box, density: float) -> Image:
    space = review.analysis.space
    handwriting = review.handwriting - review.written_by(display.hidden_hands)
    rim = round(RIM * space / density)
    if display.view is View.PRINT:
        # With no rim at all, a lifted stroke would leave its outline behind.
        mask = _mask_for(picture, handwriting, box, density, max(rim, 1))
        return lift(picture, mask, space / density)
    return _alone_on_white(picture, _mask_for(picture, handwriting, box, density, rim))


def _mask_for(picture: Image, pixels: Pixels, box: Box, density: float, rim: int) -> Mask:
    """`pixels` at the size of `picture`, which shows `box`, and grown by `rim` of its pixels."""
    step = max(int(density), 1)
    cells = np.zeros((math.ceil(box.height / step), math.ceil(box.width / step)), np.uint8)
    pixels.paint(cells, 255, box.x0, box.y0, step)
    height, width = picture.shape[:2]
    coverage = cv2.resize(cells, (width, height))
    square = np.ones((2 * rim + 1, 2 * rim + 1), np.uint8)
    return cv2.dilate(coverage, square) > COVERED_ABOVE


def _alone_on_white(picture: Image, mask: Mask) -> Image:
    """The paper is whitened under the strokes too, or each would have a yellow fringe."""
    sample = picture[::PAPER_SAMPLING, ::PAPER_SAMPLING]
    paper = np.maximum(np.percentile(sample, PAPER_PERCENTILE, axis=(0, 1)), DARKEST_PAPER)
    whitened = cv2.transform(picture, np.diag(255 / paper))
    whitened[~mask] = 255
    return whitened
