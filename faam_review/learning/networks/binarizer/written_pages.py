"""Simulated pages of text, for the sizes and shapes of letters that the few real pages lack."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.learning.simulator import ageing, fonts
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.vision.page.paper import rescale

LETTERS = "eeeeaaaiiioonnnrrssttuulldcmhgpbfvwkzqyABDEGHMRST1278.,;-" + " " * 9
INKED = 0.38
"""The coverage from which a pixel is ink. DIBCO's truth, too, takes in most of a stroke's blurred edge."""
HANDWRITTEN = 0.5
"""The share of the pages."""


def _lines(rng: Rng, side: int, em: float) -> Array:
    """The coverage (side, side), 0 to 1, by lines of random letters with `em` pixels to the em."""
    is_written = rng.random() < HANDWRITTEN
    font = pick(rng, fonts.installed(fonts.HANDS if is_written else fonts.TYPES))
    zoom = em / fonts.EM
    large = round(side / zoom)
    # Setting type is slow, so every line is cut from one.
    line = fonts.typeset(font, "".join(rng.choice(list(LETTERS), 60)))
    line = np.tile(line[:, fonts.LEFT_MARGIN : -fonts.LEFT_MARGIN], large // (line.shape[1] - fonts.EM) + 2)
    sheet: Image = np.zeros((large + 4 * fonts.EM, large), np.uint8)
    for top in range(0, large + fonts.EM, round(fonts.EM * rng.uniform(0.85, 1.8))):
        left = rng.integers(line.shape[1] - large)
        rows = sheet[top : top + len(line)]
        np.maximum(rows, line[:, left : left + large], out=rows)
    nib = np.ones(rng.integers(1, 5 if is_written else 4, 2), np.uint8)
    sheet = cv2.resize(rescale(cv2.dilate(sheet[fonts.EM : fonts.EM + large], nib), zoom), (side, side))
    y, x = np.indices((side, side), np.float32)
    slant = rng.uniform(0, 0.6) if is_written else 0
    shaky_x = x + slant * (y - side / 2) + em / 90 * field(rng, x.shape, max(em / 6, 3))
    shaky_y = y + em / 90 * field(rng, x.shape, max(em / 6, 3))
    return cv2.remap(sheet, shaky_x, shaky_y, cv2.INTER_LINEAR) / np.float32(255)


def written_page(rng: Rng, side: int) -> tuple[Image, Mask]:
    """A square BGR page of text, from small print to the letters of a title, and its true ink."""
    coverage = _lines(rng, side, em=log_uniform(rng, 18, 220))
    density: Array = cv2.GaussianBlur(coverage, (0, 0), rng.uniform(0.4, 1.1))
    wear = np.abs(field(rng, density.shape, log_uniform(rng, 2, 30))) * rng.uniform(0, 0.25)
    page = np.ones((side, side, 3), np.float32)
    density *= np.clip(1 - wear, 0.4, 1) * rng.uniform(0.45, 0.95)
    ageing.shade(page, density, ageing.RUST ** rng.uniform(0, 0.4))
    ageing.yellow(rng, page, space=16)
    return cv2.convertScaleAbs(page, alpha=255), coverage > INKED
