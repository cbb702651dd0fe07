"""From decoded samples to 8 bits of grey or BGR, on white paper."""

import cv2
import numpy as np
from PIL import Image as Pillow

from faam_review.core.arrays import Array, Image

STRIP = 256
"""Rows converted at a time, to spare memory and let the window's thread run."""
DEPTHS = (8, 10, 12, 14, 16, 24, 31, 32)
"""The bits that scanners and cameras really fill."""
BRIGHTEST_FLOAT = 2.0
"""Floats run from 0 to 1, but sharpening and highlights overshoot."""


def full_scale(samples: Array, stated: float = 0) -> float:
    """The value of white. Few bits often lie in a wider sample, so it is the least depth that holds every value."""
    if samples.dtype.kind == "f":
        top = float(samples.max(initial=0, where=np.isfinite(samples)))
        if top <= BRIGHTEST_FLOAT:
            return 1.0
    else:
        top = float(samples.max())
    top = max(top, stated)
    return next((2.0**bits - 1 for bits in DEPTHS if top < 2.0**bits), top)


def eight_bits(samples: Array, white: float) -> Image:
    result = np.empty(samples.shape, np.uint8)
    for top in range(0, len(samples), STRIP):
        strip = np.nan_to_num(samples[top : top + STRIP].astype(np.float32), nan=white)
        result[top : top + STRIP] = np.rint(strip.clip(0, white) * (255 / white))
    return result


def on_paper(image: Image, alpha: Image, premultiplied: bool = False) -> Image:
    """What is transparent is white."""
    if image.ndim == 3:
        alpha = cv2.merge([alpha] * 3)
    covered = image if premultiplied else cv2.multiply(image, alpha, scale=1 / 255)
    return cv2.add(covered, 255 - alpha)


def of_pillow(image: Pillow.Image) -> Image:
    if image.mode in ("I", "F") or image.mode.startswith("I;16"):
        samples = np.asarray(image)
        return eight_bits(samples, full_scale(samples))
    if image.has_transparency_data:
        image = Pillow.alpha_composite(Pillow.new("RGBA", image.size, "white"), image.convert("RGBA"))
    is_grey = image.mode in ("1", "L")
    result = np.empty((image.height, image.width) if is_grey else (image.height, image.width, 3), np.uint8)
    for top in range(0, image.height, STRIP):
        part = image.crop((0, top, image.width, min(top + STRIP, image.height)))
        strip = np.asarray(part.convert("L" if is_grey else "RGB"))
        result[top : top + STRIP] = strip if is_grey else cv2.cvtColor(strip, cv2.COLOR_RGB2BGR)
    return result
