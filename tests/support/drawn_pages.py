"""Pages that are drawn here, so that their ink is known to the pixel."""

import cv2
import numpy as np
from PIL import Image

from tests.support.copies import another_copy

PENS = {"red": (0.25, 0.25, 0.95), "blue": (0.95, 0.55, 0.2), "pencil": (0.6, 0.6, 0.6)}
"""The share of blue, green and red light that each lets through."""
SPACE = 16
"""The staff space in pixels, here and on the simulated pages."""


def two_staves():
    """A grey page with notes on noisy paper, and its true ink."""
    ink = np.zeros((400, 700), np.uint8)
    for top in (60, 240):
        for y in range(top, top + 5 * SPACE, SPACE):
            ink[y : y + 3, 20:680] = 1
        for x in range(60, 660, 50):
            cv2.ellipse(ink, (x, top + x % 64), (10, 7), -20, 0, 360, 1, cv2.FILLED)
    printed = cv2.GaussianBlur(205 - 150.0 * ink, (0, 0), 0.6)
    noise = np.random.default_rng(0).normal(0, 2, ink.shape)
    return (printed + noise).astype(np.uint8), ink > 0


def _in_grey(path):
    return cv2.cvtColor(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), cv2.COLOR_GRAY2BGR)


class MarkedEdition:
    """Files in `folder`: a page with a stroke of each pen, another page, and a PDF of unmarked copies of both."""

    def __init__(self, volume, folder):
        self.marked = folder / "marked.png"
        self.other = folder / "other.png"
        self.copy = folder / "copy.pdf"
        self.clean = clean = _in_grey(volume / "simulated-1.jpg")
        other = _in_grey(volume / "simulated-2.jpg")
        self._paper = clean[..., 0] > 150
        self.strokes = {}

        marked = clean.copy()
        for place, (pen, light) in enumerate(PENS.items()):
            blank = np.zeros(clean.shape[:2], np.uint8)
            stroke = cv2.ellipse(blank, (400 + 450 * place, 420), (90, 130), 20, 0, 290, 1, 6) > 0
            marked[stroke] = marked[stroke] * light
            self.strokes[pen] = stroke
        cv2.imwrite(str(self.marked), marked)
        cv2.imwrite(str(self.other), other)

        copies = [another_copy(np.random.default_rng(1), page, SPACE) for page in (other, clean)]
        first, second = map(Image.fromarray, copies)
        first.save(self.copy, save_all=True, append_images=[second], quality=90)

    def point_on(self, pen):
        """(x, y) on that pen's stroke, clear of the print."""
        y, x = np.argwhere(self.strokes[pen] & self._paper)[900]
        return x, y

    def pens_in(self, mask):
        """The pens whose strokes `mask` holds. It must hold little else."""
        written = np.any(list(self.strokes.values()), axis=0)
        near = cv2.dilate(written.view(np.uint8), np.ones((7, 7), np.uint8)) > 0
        assert (mask & ~near).sum() < 0.05 * mask.sum()
        return {pen for pen, stroke in self.strokes.items() if mask[stroke & self._paper].mean() > 0.8}
