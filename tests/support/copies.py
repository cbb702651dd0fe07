"""Simulated pairs of a marked page and an unmarked copy, from one clean page."""

import cv2
import numpy as np

KEPT = 0.985
"""The share of the page's width and height that the copy shows."""
YELLOWING = np.array([0.75, 0.9, 1])
"""What old paper keeps of blue, green and red."""


def _places(rng, height, width, space):
    """(rows, columns, 2): for each pixel of the copy, the (x, y) on the page that it shows."""
    zoom = rng.uniform(0.7, 1.3)
    shape = (int(height * zoom * KEPT), int(width * zoom * KEPT))
    y, x = np.indices(shape, np.float32) / np.float32(zoom)

    across = x / width
    curl = rng.uniform(-1, 1) * across**4
    ripple = 0.25 * np.sin(across * rng.uniform(3, 7) + y / height * 3)
    y = y + space * (curl + ripple)
    x = x + space * 0.4 * np.sin(across * rng.uniform(2, 5) + y / height * 2)

    turn = cv2.getRotationMatrix2D((width / 2, height / 2), rng.uniform(-2, 2), 1)
    shift = rng.uniform(0, 0.012 * width, 2).astype(np.float32)
    return cv2.transform(np.dstack([x, y]).astype(np.float32), turn) + shift


def _reinked(rng, page, space):
    """With thicker or thinner strokes."""
    spread = cv2.erode if rng.random() < 0.5 else cv2.dilate
    changed = spread(page, np.ones((3, 3), np.uint8))
    share = min(rng.uniform(0, 0.03) * space, 0.6)
    return cv2.addWeighted(page, 1 - share, changed, share, 0)


def _retoned(rng, page):
    gamma = rng.uniform(0.8, 1.3)
    tint = YELLOWING ** rng.uniform(0, 1.2)
    toned = (page / np.float32(255)) ** gamma * tint * 245
    grain = rng.normal(0, 2, page.shape[:2])
    return np.clip(toned + grain[..., None], 0, 255).astype(np.uint8)


def _recompressed(rng, page):
    quality = int(rng.integers(60, 90))
    _, jpeg = cv2.imencode(".jpg", page, [cv2.IMWRITE_JPEG_QUALITY, quality])
    return cv2.imdecode(jpeg, cv2.IMREAD_COLOR)


def another_copy(rng, page, space):
    """The page curled, turned, cropped, rescaled, inked more or less heavily, re-toned and recompressed."""
    height, width = page.shape[:2]
    places = _places(rng, height, width, space)
    inked = _reinked(rng, page, space)
    warped = cv2.remap(inked, places, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return _recompressed(rng, _retoned(rng, warped))
