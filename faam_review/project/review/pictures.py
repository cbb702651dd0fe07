"""Small pictures of pages and of places on them, through the cache."""

import math
from collections.abc import Callable
from dataclasses import asdict

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.formats.scans import read_scan
from faam_review.project.review.analysing import placement_of, scan_key
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.warping import warp

THUMBNAIL = 128
CROP = (208, 156)
FRAME = (190, 120, 40)
OFF_THE_SCAN = 200


def _framing(page: Box, box: Box, placement: Placement) -> tuple[tuple[int, int], float, Array]:
    """A crop before it is turned upright: its size, its zoom, and where the page's corner falls in it."""
    width, height = CROP[::-1] if placement.quarter_turns % 2 else CROP
    zoom = min(
        width / (1.3 * box.width), height / (1.3 * box.height), 24 * CROP[0] / min(max(page[2:]), 2 * min(page[2:]))
    )
    corner = np.array([width - zoom * (box.x0 + box.x1), height - zoom * (box.y0 + box.y1)]) / 2
    return (width, height), zoom, corner


def crop_mask(page: Box, box: Box, pixels: Pixels, placement: Placement) -> Mask:
    """`pixels` as they lie in the crop of `box`."""
    (width, height), zoom, (x, y) = _framing(page, box, placement)
    rows, columns = pixels.points()
    mask = np.zeros((height, width), bool)
    for dy, dx in np.ndindex(math.ceil(zoom), math.ceil(zoom)):
        at = (rows * zoom + y + dy).astype(int), (columns * zoom + x + dx).astype(int)
        mask[np.clip(at[0], 0, height - 1), np.clip(at[1], 0, width - 1)] = True
    return np.ascontiguousarray(np.rot90(mask, placement.quarter_turns))


def crop(scan: Scan, box: Box, placement: Placement) -> Image:
    """`box` with a thin frame, in a little of its surroundings, as the window shows the page."""
    size, zoom, corner = _framing(scan.box, box, placement)
    step = scan.step_for(1 / zoom)
    picture = warp(scan.level(step), np.c_[np.eye(2), -corner] / (zoom * step), size, outside=OFF_THE_SCAN)
    if placement.negative:
        picture = cv2.bitwise_not(picture)
    corners = np.rint(np.reshape(box, (2, 2)) * zoom + corner + [[-4], [3]]).astype(int).tolist()
    cv2.rectangle(picture, corners[0], corners[1], FRAME, 2)
    return np.ascontiguousarray(np.rot90(picture, placement.quarter_turns))


def picture(project: Project, page: Page, box: Box | None, scan: Callable[[], Scan]) -> Image:
    """The crop of `box`, or with None the page's thumbnail. `scan` is only called if the cache has no answer."""
    key = digest("picture", scan_key(page.scan), box, box and asdict(project.settings.pipeline(page).overrules))
    if entry := project.cache.get(key):
        return np.asarray(cv2.imdecode(entry[1]["jpeg"], cv2.IMREAD_COLOR))
    if box is None:
        image = Scan(read_scan(page.scan, 4 * THUMBNAIL)).image
        image = rescale(image, THUMBNAIL / max(image.shape))
    else:
        image = crop(scan(), box, placement_of(project, page, scan))
    project.cache.put(key, {}, {"jpeg": cv2.imencode(".jpg", image)[1]})
    return image
