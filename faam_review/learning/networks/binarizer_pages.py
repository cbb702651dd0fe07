"""Pages with their true ink, for the binarizer network: real ones, spoilt in many ways, and simulated scores."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.learning.simulator import ageing, engraver
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.learning.simulator.page import simulate
from faam_review.vision.binarizers.cnn import planes, tones_of, working_step
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan

Labelled = tuple[Image, Mask]
SIDE = 560


@dataclass(frozen=True, eq=False)
class InkPage:
    planes: Array
    ink: Mask

    @staticmethod
    def of(scan: Scan, ink: Mask) -> "InkPage":
        window = scan.window(scan.box, working_step(scan))
        small = cv2.resize(ink.view(np.uint8) * np.uint8(255), window.cells[2:], interpolation=cv2.INTER_AREA)
        return InkPage(planes(scan, tones_of(window)).astype(np.float16), small > 127)

    def crop(self, rng: Rng, side: int) -> tuple[Array, Mask]:
        y, x = (int(rng.integers(max(length - side, 0) + 1)) for length in self.ink.shape)
        ink = self.ink[y : y + side, x : x + side]
        short = [(0, side - length) for length in ink.shape]
        return np.pad(self.planes[:, y : y + side, x : x + side].astype(np.float32), [(0, 0), *short]), np.pad(
            ink, short
        )


def _part(rng: Rng, page: Labelled, zoom: float) -> Labelled:
    side = round(SIDE / zoom)
    y, x = (int(rng.integers(max(length - side, 0) + 1)) for length in page[1].shape)
    image, ink = (
        rescale(a[y : y + side, x : x + side], zoom) for a in (page[0], page[1].view(np.uint8) * np.uint8(255))
    )
    return image, ink > 127


def spoilt(rng: Rng, pages: Sequence[Labelled]) -> InkPage:
    """Part of a real page at another scale, perhaps faded, stained, or with another page showing through."""
    image, ink = _part(rng, pick(rng, pages), log_uniform(rng, 0.65, 1.6))
    page: Array = (image / np.float32(255)) ** np.float32(log_uniform(rng, 0.7, 1.5))
    if rng.random() < 0.3:
        paper = cv2.blur(cv2.dilate(page, np.ones((15, 15), np.uint8)), (15, 15))
        fading = np.clip(0.75 + 0.25 * field(rng, ink.shape, log_uniform(rng, 20, 200)), 0.3, 1)
        page = paper - (paper - page) * fading[..., None].astype(np.float32)
    if rng.random() < 0.4:
        depth = 1 - np.median(page[ink]) / np.median(page) if ink.any() else 0.3
        verso = _verso(rng, pages, ink.shape)
        ageing.shade(page, verso * depth * rng.uniform(0.2, 0.65), np.array([1, 0.9, 0.8]) ** rng.uniform(0, 2))
    if rng.random() < 0.6:
        ageing.blemish(rng, page, 16, False)
    if rng.random() < 0.3:
        ageing.yellow(rng, page, 16)
    return InkPage.of(Scan(ageing.scan(rng, page, False), log_uniform(rng, 7, 24)), ink)


def _verso(rng: Rng, pages: Sequence[Labelled], shape: tuple[int, ...]) -> Array:
    ink = _part(rng, pick(rng, pages), log_uniform(rng, 0.8, 1.4))[1][:, ::-1].astype(np.float32)
    tiled = np.pad(ink, (0, SIDE + 2), "wrap")[: shape[0], : shape[1]]
    return np.asarray(
        cv2.GaussianBlur(tiled, (0, 0), rng.uniform(0.8, 2.6)) * (1 + 0.25 * field(rng, shape, log_uniform(rng, 3, 80)))
    )


def simulated_scores(rng: Rng, count: int) -> Iterator[InkPage]:
    """Engraved music with pencil down to the faintest, on grainy paper."""
    sheets = [cv2.cvtColor(engraver.engrave(rng), cv2.COLOR_GRAY2BGR) for _ in range(count // 40 + 1)]
    for _ in range(count):
        space, sheet = log_uniform(rng, 8, 28), pick(rng, sheets)
        printed, verso = (_part(rng, (sheet, sheet[..., 1] < 128), space / engraver.SPACE)[0] for _ in range(2))
        page = simulate(
            rng, printed, space, marks=round(1800 / space**2) + 3, verso=verso if rng.random() < 0.3 else None
        )
        yield InkPage.of(Scan(page.image, space), page.handwriting | (printed[..., 1] < 150))


def mixture(real: Sequence[Labelled], seed: int, count: int = 700) -> list[InkPage]:
    rng = np.random.default_rng(seed)
    return [*(spoilt(rng, real) for _ in range(count)), *simulated_scores(rng, count // 4)]
