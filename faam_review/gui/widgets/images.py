"""Turn arrays into what Qt can draw."""

from collections.abc import Sequence

import cv2
import numpy as np
from PySide6.QtGui import QImage, QPixmap

from faam_review.core.arrays import Array, Image, Mask

Format = QImage.Format


def picture_of(image: Image) -> QImage:
    """From BGR or grey. Unlike a pixmap, it may be made on any thread."""
    height, width = image.shape[:2]
    picture = QImage(width, height, Format.Format_RGB32)
    pixels = np.frombuffer(picture.bits(), np.uint8).reshape(height, width, 4)
    cv2.cvtColor(image, cv2.COLOR_BGR2BGRA if image.ndim == 3 else cv2.COLOR_GRAY2BGRA, pixels)
    return picture


def coloured(values: Array, table: Sequence[Sequence[int]] | Array) -> QImage:
    """Bytes in the colours of a table, which has RGBA for each. Qt draws this five times as fast as the bytes."""
    values = np.ascontiguousarray(values)
    height, width = values.shape
    image = QImage(values.data, width, height, width, Format.Format_Indexed8)
    image.setColorTable((np.asarray(table) @ (1 << np.array([16, 8, 0, 24]))).tolist())
    return image.convertToFormat(Format.Format_ARGB32_Premultiplied)


def clear_table() -> Array:
    """(256, 4): RGBA for each value of a byte, all of them transparent."""
    return np.zeros((256, 4), np.uint8)


def pixmap(image: Image) -> QPixmap:
    """From BGR."""
    return QPixmap.fromImage(picture_of(image))


def translucent(mask: Mask, colour: Sequence[int]) -> QImage:
    """`colour`, which is RGBA, where `mask` is set."""
    return coloured(mask.astype(np.uint8), [(0, 0, 0, 0), colour])
