"""What time and scanners do to a page. Pages here are float32 BGR, 0 to 1, and are changed in place."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick


def shade(page: Array, density: Array, colour: Array) -> None:
    """Take light from the page, as a layer of pigment does."""
    page *= cv2.merge([1 - density * float(c) for c in np.clip(colour, 0, 1)])


def blemish(rng: Rng, page: Array, space: float, bitonal: bool) -> None:
    """Dust, foxing, creases and the edges of the leaf."""
    height, width = shape = page.shape[:2]
    if rng.random() < 0.5:
        dust = np.zeros(shape, np.uint8)
        for _ in range(int(log_uniform(rng, 1, 60) * height * width / (32 * space) ** 2)):
            axes = [int(log_uniform(rng, 0.02, 0.2) * space * 16) for _ in range(2)]
            at = (int(rng.integers(width * 16)), int(rng.integers(height * 16)))
            tone = 255 if bitonal else int(rng.integers(40, 255))
            cv2.ellipse(dust, at, axes, rng.uniform(0, 180), 0, 360, tone, -1, cv2.LINE_AA, 4)
        shade(page, dust / np.float32(255), np.ones(3))
    if not bitonal and rng.random() < 0.3:
        spots = field(rng, shape, space * log_uniform(rng, 0.6, 6)) + 0.25 * field(rng, shape, space / 3)
        spots = np.clip((spots - rng.uniform(1.2, 2.4)) * log_uniform(rng, 0.7, 4), 0, 1)
        shade(page, spots * rng.uniform(0.1, 0.55), np.array([1, 0.7, 0.45]) ** rng.uniform(0.2, 1.3))
    if rng.random() < 0.2:
        _edge(rng, page, space, bitonal)


def _edge(rng: Rng, page: Array, space: float, bitonal: bool) -> None:
    upright = rng.random() < 0.65
    shape = page.shape[:2] if upright else page.shape[1::-1]
    rows, columns = np.arange(shape[0], dtype=np.float32)[:, None], np.arange(shape[1], dtype=np.float32)
    beyond = columns - shape[1] * rng.uniform(0.55, 0.97) + rows * rng.normal(0, 0.02)
    beyond = beyond + field(rng, (shape[0], 1), 4 * space) * log_uniform(rng, 0.01, 0.2) * space
    density: Array = np.zeros(shape, np.float32)
    for _ in range(rng.integers(1, 5)):  # The leaves beneath, or a crease.
        ridge = np.abs(beyond + rng.uniform(0, 3) * space) / (space * log_uniform(rng, 0.06, 0.5))
        density += np.clip(1 - ridge, 0, 1) * rng.uniform(0.1, 0.7)
    density *= 1 + 0.35 * field(rng, shape, space * log_uniform(rng, 0.2, 4))
    if rng.random() < 0.55:
        density += np.clip(beyond / log_uniform(rng, 1, 2 * space), 0, 1) * rng.uniform(0.3, 1)
    density = cv2.blur((density > 0.4).astype(np.float32), (2, 2)) if bitonal else np.clip(density, 0, 0.97)
    density = density[:, :: pick(rng, (-1, 1))]
    shade(page, np.ascontiguousarray(density if upright else density.T), rng.uniform(0.8, 1, 3) ** (not bitonal))


def show_through(rng: Rng, page: Array, verso: Image, space: float) -> None:
    ghost: Array = 1 - verso[:, ::-1, 1] / np.float32(max(int(verso.max()), 1))
    ghost = cv2.GaussianBlur(ghost, (0, 0), space * rng.uniform(0.06, 0.22))
    ghost = ghost * (1 + 0.25 * field(rng, ghost.shape, space * log_uniform(rng, 0.2, 5)))
    shade(page, ghost * log_uniform(rng, 0.04, 0.3), np.array([1, 0.9, 0.8]) ** rng.uniform(0, 2))


def yellow(rng: Rng, page: Array, space: float) -> None:
    """Tint the paper, give it fibres and light it unevenly."""
    shape = page.shape[:2]
    light = 1 + rng.uniform(0, 0.05) * field(rng, shape, 25 * space)
    light += log_uniform(rng, 0.002, 0.022) * field(rng, shape, space * log_uniform(rng, 0.1, 0.4))
    tint = rng.uniform(0.68, 0.97) * np.array([0.6, 0.85, 1]) ** rng.uniform(-0.05, 1.1)
    page *= cv2.merge([light * float(t) for t in tint])


def scan(rng: Rng, page: Array, bitonal: bool) -> Image:
    """Blur, sharpen, add noise and compress as scanners and cameras do."""
    if not bitonal:
        roll = rng.random()
        if roll < 0.45:
            page = cv2.GaussianBlur(page, (0, 0), rng.uniform(0.35, 0.95))
        elif roll < 0.6:
            amount = rng.uniform(0.2, 0.9)
            page = cv2.addWeighted(page, 1 + amount, cv2.GaussianBlur(page, (0, 0), 1.2), -amount, 0)
        if rng.random() < 0.2:  # Colour fringes round black print.
            nudge = np.c_[np.eye(2), rng.normal(0, 0.3, 2)]
            plane = pick(rng, (0, 2))
            page[..., plane] = cv2.warpAffine(
                page[..., plane], nudge, page.shape[1::-1], borderMode=cv2.BORDER_REPLICATE
            )
        page = page + (log_uniform(rng, 0.002, 0.018) * rng.standard_normal(page.shape[:2], np.float32))[..., None]
    image = cv2.convertScaleAbs(np.maximum(page, 0), alpha=255)
    if bitonal or rng.random() < 0.12:
        image = cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)
    if rng.random() < (0.15 if bitonal else 0.6):
        packed = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(45, 96))])[1]
        image = np.asarray(cv2.imdecode(packed, cv2.IMREAD_COLOR))
    return image
