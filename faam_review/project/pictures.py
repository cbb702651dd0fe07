"""Small pictures of pages and of places on them, through the cache."""

import math
from collections.abc import Callable

import cv2
import numpy as np

from faam_review.formats.scans import read_scan
from faam_review.project.analysing import scan_key
from faam_review.project.cache import digest
from faam_review.project.project import Project
from faam_review.project.records import Page
from faam_review.vision.arrays import Image, Mask
from faam_review.vision.paper import rescale
from faam_review.vision.pixels import Box, Pixels
from faam_review.vision.scan import Scan

THUMBNAIL = 128
CROP = (208, 156)
FRAME = (190, 120, 40)


def _framing(page: Box, box: Box) -> tuple[float, float, float]:
    """The zoom of a crop, and where the page's corner falls in it."""
    width, height = CROP
    zoom = min(width / (1.3 * box.width), height / (1.3 * box.height), 24 * width / max(page[2:]))
    return zoom, (width - zoom * (box.x0 + box.x1)) / 2, (height - zoom * (box.y0 + box.y1)) / 2


def crop_mask(page: Box, box: Box, pixels: Pixels) -> Mask:
    """`pixels` as they lie in the crop of `box`."""
    (zoom, x, y), (rows, columns) = _framing(page, box), pixels.points()
    mask = np.zeros(CROP[::-1], bool)
    for dy, dx in np.ndindex(math.ceil(zoom), math.ceil(zoom)):
        at = (rows * zoom + y + dy).astype(int), (columns * zoom + x + dx).astype(int)
        mask[np.clip(at[0], 0, CROP[1] - 1), np.clip(at[1], 0, CROP[0] - 1)] = True
    return mask


def crop(scan: Scan, box: Box) -> Image:
    """`box` with a thin frame, in a little of its surroundings."""
    zoom, x, y = _framing(scan.box, box)
    step = scan.step_for(1 / zoom)
    warp = np.array([[zoom * step, 0, x], [0, zoom * step, y]])
    picture = cv2.warpAffine(scan.level(step), warp, CROP, borderValue=(200, 200, 200))
    corners = np.rint(np.reshape(box, (2, 2)) * zoom + (x, y) + [[-4], [3]]).astype(int).tolist()
    return cv2.rectangle(picture, corners[0], corners[1], FRAME, 2)


def picture(project: Project, page: Page, box: Box | None, scan: Callable[[], Scan]) -> Image:
    """The crop of `box`, or with None the page's thumbnail. `scan` is only called if the cache has no answer."""
    key = digest("picture", scan_key(page.scan), box)
    if entry := project.cache.get(key):
        return np.asarray(cv2.imdecode(entry[1]["jpeg"], cv2.IMREAD_COLOR))
    if box is None:
        image = Scan(read_scan(page.scan, 4 * THUMBNAIL)).image
        image = rescale(image, THUMBNAIL / max(image.shape))
    else:
        image = crop(scan(), box)
    project.cache.put(key, {}, {"jpeg": cv2.imencode(".jpg", image)[1]})
    return image
