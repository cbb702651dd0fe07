"""Simulated pairs of a marked page and an unmarked copy, from one clean page."""

import cv2
import numpy as np


def another_copy(rng, page, space):
    """The page curled, turned, cropped, rescaled, inked more or less heavily, re-toned and recompressed."""
    height, width = page.shape[:2]
    zoom = rng.uniform(0.7, 1.3)
    y, x = np.indices((int(height * zoom * 0.985), int(width * zoom * 0.985)), np.float32) / np.float32(zoom)
    y = y + space * (
        rng.uniform(-1, 1) * (x / width) ** 4 + 0.25 * np.sin(x / width * rng.uniform(3, 7) + y / height * 3)
    )
    x = x + space * 0.4 * np.sin(x / width * rng.uniform(2, 5) + y / height * 2)
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), rng.uniform(-2, 2), 1)
    places = cv2.transform(np.dstack([x, y]).astype(np.float32), turn) + rng.uniform(0, 0.012 * width, 2).astype(
        np.float32
    )
    weight = (cv2.erode if rng.random() < 0.5 else cv2.dilate)(page, np.ones((3, 3), np.uint8))
    share = min(rng.uniform(0, 0.03) * space, 0.6)
    copy = cv2.remap(
        cv2.addWeighted(page, 1 - share, weight, share, 0), places, None, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE
    )
    copy = (copy / np.float32(255)) ** rng.uniform(0.8, 1.3) * np.array([0.75, 0.9, 1]) ** rng.uniform(0, 1.2) * 245
    copy = np.clip(copy + rng.normal(0, 2, copy.shape[:2])[..., None], 0, 255).astype(np.uint8)
    return cv2.imdecode(cv2.imencode(".jpg", copy, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(60, 90))])[1], 1)
