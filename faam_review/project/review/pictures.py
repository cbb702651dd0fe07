"""Small pictures of pages and of places on them, through the cache."""

import math
from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pages import Page, Size
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.formats.scans import read_scan
from faam_review.project.review.analysing import cached_analysis, placement_of, scan_key
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan

THUMBNAIL = 128
"""Pixels on the longer side."""
THUMBNAIL_SOURCE = 4 * THUMBNAIL
"""Pixels. A scan is decoded to this size and then averaged down, so that staff lines do not flicker."""
CROP = (208, 156)
"""Width and height in pixels."""
SURROUNDINGS = 1.3
"""A crop shows at least this many times the box's width and height."""
CROPS_A_PAGE = 24
"""At the closest zoom so many crops span the page's longer side. A dot would otherwise fill its crop."""
LIT_CROPS_A_PAGE = 36
"""The same for crops that light up some ink. They are shown small, and the ink itself is what must be seen."""
MOST_OBLONG = 2
"""For that, a page counts as at most this many times as long as it is wide."""
FRAME_COLOUR = (190, 120, 40)
FRAME_WIDTH = 2
FRAME_OFFSETS = np.array([[-4], [3]])
"""Pixels from the box's first and last corner, which keep the frame clear of the ink."""
GLOW = (60, 205, 255)
"""BGR of the highlighter round the ink in question, which keeps its own colour."""
GLOW_WIDTH = 5
"""Pixels of the crop."""
FADING = 0.45
"""How far all other ink fades towards white."""
OFF_THE_SCAN = 200
"""The grey of what lies beyond the page's edge."""


class _Framing(NamedTuple):
    """A crop before it is turned upright."""

    size: Size
    zoom: float
    corner: Array
    """Where the page's corner falls in it, as x and y."""


def _framing(page: Box, box: Box, placement: Placement, crops_a_page: int) -> _Framing:
    width, height = CROP[::-1] if placement.quarter_turns % 2 else CROP
    short_side, long_side = sorted((page.width, page.height))
    closest = crops_a_page * CROP[0] / min(long_side, MOST_OBLONG * short_side)
    zoom = min(width / (SURROUNDINGS * box.width), height / (SURROUNDINGS * box.height), closest)
    middle = np.array([box.x0 + box.x1, box.y0 + box.y1]) / 2
    corner = np.array([width, height]) / 2 - zoom * middle
    return _Framing((width, height), zoom, corner)


def crop_mask(page: Box, box: Box, pixels: Pixels, placement: Placement, crops_a_page: int = CROPS_A_PAGE) -> Mask:
    """`pixels` as they lie in the crop of `box`."""
    (width, height), zoom, (left, top) = _framing(page, box, placement, crops_a_page)
    rows, columns = pixels.points()
    mask = np.zeros((height, width), bool)
    # Zoomed in, each pixel of the page covers a square of the crop's.
    for down, across in np.ndindex(math.ceil(zoom), math.ceil(zoom)):
        y = (rows * zoom + top + down).astype(int)
        x = (columns * zoom + left + across).astype(int)
        mask[np.clip(y, 0, height - 1), np.clip(x, 0, width - 1)] = True
    return np.ascontiguousarray(np.rot90(mask, placement.quarter_turns))


def _lit(image: Image, ink: Mask) -> Image:
    def grown(by: int) -> Mask:
        disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * by + 1, 2 * by + 1))
        return np.asarray(cv2.dilate(ink.view(np.uint8), disc) > 0)

    lit = image + FADING * (255 - image)
    lit[grown(GLOW_WIDTH)] *= np.array(GLOW) / 255
    own = grown(1)
    lit[own] = image[own]
    return np.asarray(lit, np.uint8)


def crop(scan: Scan, box: Box, placement: Placement, ink: Pixels | None = None) -> Image:
    """`box` in a little of its surroundings, as the window shows the page: with its `ink` lit up, or else framed."""
    size, zoom, corner = _framing(scan.box, box, placement, LIT_CROPS_A_PAGE if ink else CROPS_A_PAGE)
    step = scan.step_for(1 / zoom)
    crop_to_level = np.c_[np.eye(2), -corner] / (zoom * step)
    image = scan.warped(step, crop_to_level, size, outside=OFF_THE_SCAN)
    if placement.negative:
        image = cv2.bitwise_not(image)
    if ink:
        mask = crop_mask(scan.box, box, ink, placement, LIT_CROPS_A_PAGE)
        return _lit(np.ascontiguousarray(np.rot90(image, placement.quarter_turns)), mask)
    corners = np.reshape(box, (2, 2)) * zoom + corner + FRAME_OFFSETS
    first, last = np.rint(corners).astype(int).tolist()
    cv2.rectangle(image, first, last, FRAME_COLOUR, FRAME_WIDTH)
    return np.ascontiguousarray(np.rot90(image, placement.quarter_turns))


def _thumbnail(page: Page) -> Image:
    image = Scan(read_scan(page.scan, THUMBNAIL_SOURCE)).image
    return rescale(image, THUMBNAIL / max(image.shape))


def likely_ink(project: Project, page: Page, box: Box) -> Pixels:
    """For a prediction of which only the box is stored: the ink wholly in that box that looks written, if known."""
    analysis = cached_analysis(project, page, project.settings.pipeline(page))
    if analysis is None:
        return Pixels()
    components = analysis.components
    inside = components.overlap(Pixels.of_box(box)) == components.area
    return components.pixels(np.flatnonzero(inside & (components.cut_off | (not analysis.is_cut))))


def picture(
    project: Project, page: Page, box: Box | None, scan: Callable[[], Scan], ink: Pixels | None = None
) -> Image:
    """The crop of `box`, or with None the page's thumbnail. `scan` is only called if the cache has no answer."""
    overrules = None if box is None else project.settings.pipeline(page).overrules.of_the_ink
    key = digest("picture", scan_key(page.scan), box, overrules, ink.encode() if ink else None)
    if entry := project.cache.get(key):
        return np.asarray(cv2.imdecode(entry.arrays["jpeg"], cv2.IMREAD_COLOR))
    image = _thumbnail(page) if box is None else crop(scan(), box, placement_of(project, page, scan), ink)
    _, jpeg = cv2.imencode(".jpg", image)
    project.cache.put(key, {}, {"jpeg": jpeg})
    return image
