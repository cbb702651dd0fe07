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
        brightest = float(samples.max(initial=0, where=np.isfinite(samples)))
        if brightest <= BRIGHTEST_FLOAT:
            return 1.0
    else:
        brightest = float(samples.max())
    brightest = max(brightest, stated)
    for bits in DEPTHS:
        if brightest < 2.0**bits:
            return 2.0**bits - 1
    return brightest


def eight_bits(samples: Array, white: float) -> Image:
    """Of the same shape, scaled so that `white` is 255. What is not a number is white too."""
    result = np.empty(samples.shape, np.uint8)
    for top in range(0, len(samples), STRIP):
        rows = slice(top, top + STRIP)
        strip = np.nan_to_num(samples[rows].astype(np.float32), nan=white)
        result[rows] = np.rint(strip.clip(0, white) * (255 / white))
    return result


def on_paper(image: Image, alpha: Image, premultiplied: bool = False) -> Image:
    """What is transparent is white."""
    if image.ndim == 3:
        alpha = cv2.merge([alpha] * 3)
    covered = image if premultiplied else cv2.multiply(image, alpha, scale=1 / 255)
    return cv2.add(covered, 255 - alpha)


def _on_white(image: Pillow.Image) -> Pillow.Image:
    paper = Pillow.new("RGBA", image.size, "white")
    return Pillow.alpha_composite(paper, image.convert("RGBA"))


def of_pillow(image: Pillow.Image) -> Image:
    """(height, width) of grey or (height, width, 3) of BGR, from any of Pillow's modes."""
    if image.mode in ("I", "F") or image.mode.startswith("I;16"):
        samples = np.asarray(image)
        return eight_bits(samples, full_scale(samples))
    if image.has_transparency_data:
        image = _on_white(image)
    is_grey = image.mode in ("1", "L")
    shape = (image.height, image.width) if is_grey else (image.height, image.width, 3)
    result = np.empty(shape, np.uint8)
    for top in range(0, image.height, STRIP):
        bottom = min(top + STRIP, image.height)
        strip = image.crop((0, top, image.width, bottom))
        if is_grey:
            result[top:bottom] = np.asarray(strip.convert("L"))
        else:
            result[top:bottom] = cv2.cvtColor(np.asarray(strip.convert("RGB")), cv2.COLOR_RGB2BGR)
    return result
