"""What the `pixels` separator knows of a pixel if it goes by the look too: the network's view, and the pen's tones."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.page.paper import lightest_colour
from faam_review.vision.separators.mending import pigment

EVEN_DEPTH = 0.8
"""The darkness that solid print is given on every page, so that examples hold when the scanner's tones change."""
PAPER = 22
"""A pixel with no more pigment than this is not ink, unless the network sees a stroke there."""
HINT = 12
"""A likelihood, of 255, from which even the faintest pixel is worth judging."""
GRAIN = 0.8
"""Pixels at `FINE`: the sigma of the blur that takes it out."""
NEAR = np.ones((7, 7), np.uint8)
"""Pixels at `FINE` that reach from a stroke's edge to its middle."""
STROKE = (21, 21)
"""Pixels at `FINE` over which a stroke's tones are averaged, so that its pale edge is still known by its pen."""
STEADYING = 12
"""Levels added to a divisor, so that the ratios on bare paper are not mere noise."""


def inked(flat: Image) -> Mask:
    """The pixels that are darker than paper."""
    return cv2.blur(pigment(flat), (3, 3)) > PAPER


def evened(flat: Image, depth: float) -> Image:
    """`flat`, whose solid print has that `depth`, with print of `EVEN_DEPTH`."""
    return 255 - cv2.convertScaleAbs(255 - flat, alpha=EVEN_DEPTH / depth)


def _hue(dark: Array) -> Array:
    """(n, 2): how much more blue and red than green light is taken, whatever the pressure."""
    return np.asarray((dark[:, ::2] - dark[:, 1:2]) / (dark.max(axis=1, keepdims=True) + STEADYING))


class Traits:
    """Of an `evened` page at `FINE`. `likelihood` is the network's, at any scale, and `side` is the window's."""

    def __init__(self, page: Image, likelihood: Image, side: int) -> None:
        likely = cv2.resize(likelihood, page.shape[1::-1])
        nearly_likely = cv2.dilate(likely, NEAR)
        self.worth_judging: Mask = inked(page) | (likely > HINT)
        self.likely = nearly_likely > HINT

        dark = 255 - page
        smooth = cv2.GaussianBlur(pigment(page), (0, 0), GRAIN)
        black = 255 - lightest_colour(page)
        self._maps = {
            "likelihood": likely,
            "likelihood in the window": cv2.blur(likely, (side, side)),
            "likelihood near by": nearly_likely,
            "pigment": pigment(page),
            "smooth": smooth,
            "darkest near by": cv2.dilate(smooth, NEAR),
            "lightest near by": cv2.erode(smooth, NEAR),
            "black": black,
            "blackest near by": cv2.dilate(black, NEAR),
        }
        self._window = cv2.blur(dark, (side, side))
        written = cv2.multiply(dark, cv2.merge([likely] * 3), scale=1 / 255)
        self._stroke = cv2.boxFilter(written, cv2.CV_32F, STROKE)
        self._stroke_share = cv2.boxFilter(likely, cv2.CV_32F, STROKE)

    def rows(self, y: Array, x: Array) -> Array:
        """float32 (n, traits), each of about 0 to 1."""
        plain = {name: image[y, x] / np.float32(255) for name, image in self._maps.items()}
        window = self._window[y, x].astype(np.float32)
        stroke = self._stroke[y, x] * (255 / (self._stroke_share[y, x, None] + 1))
        pen_tone = stroke.max(axis=1) / 255
        steadying = STEADYING / 255
        across_the_stroke = plain["smooth"] / (plain["darkest near by"] + steadying)
        against_the_pen = np.minimum(plain["smooth"] / (pen_tone + steadying), 2)
        tones = [window.max(axis=1) / 255, pen_tone, across_the_stroke, against_the_pen]
        return np.column_stack([*plain.values(), *tones, _hue(window), _hue(stroke)]).astype(np.float32)
