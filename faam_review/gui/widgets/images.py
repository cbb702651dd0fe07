"""Turn arrays into what Qt can draw."""

from collections.abc import Sequence

import cv2
import numpy as np
from PySide6.QtGui import QImage, QPixmap

from faam_review.core.arrays import Image, Mask


def picture_of(image: Image) -> QImage:
    """From BGR. Unlike a pixmap, it may be made on any thread."""
    pixels = np.ascontiguousarray(cv2.cvtColor(image, cv2.COLOR_BGR2RGBA))
    height, width = pixels.shape[:2]
    return QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_RGBX8888).copy()


def pixmap(image: Image) -> QPixmap:
    """From BGR."""
    return QPixmap.fromImage(picture_of(image))


def translucent(mask: Mask, colour: Sequence[int]) -> QImage:
    """`colour`, which is RGBA, where `mask` is set."""
    pixels = mask[..., None] * np.array(colour, np.uint8)
    height, width = mask.shape
    return QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_RGBA8888).copy()
