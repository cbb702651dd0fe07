"""Bell and Pugin 2016, pipeline 1: k-means in Lab, and the clusters that are handwriting."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.core.settings import setting
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.mending import FINE, REJOIN_HELP, certain, mended, pigment, trimmed

SAMPLE = 12_000
COLOURFUL = 9.0
"""The chroma, in Lab, from which a cluster is unlike paper and print."""
SAME_HUE = np.radians(32)
LIGHTNESS = np.array([0.45, 1, 1], np.float32)
"""Lightness counts less, so that clusters go to colours and not to the greys at the edge of print."""
PAPER = np.array([100, 0, 0], np.float32)


def lab(colours: Array) -> Array:
    return np.asarray(cv2.cvtColor(np.asarray(colours, np.float32).reshape(1, -1, 3) / 255, cv2.COLOR_BGR2Lab)[0])


def code_of(colour: Array) -> str:
    return "#" + bytes(np.clip(colour, 0, 255).astype(np.uint8)[::-1]).hex()


def colour_of(code: str) -> Array:
    return np.frombuffer(bytes.fromhex(code[1:]), np.uint8)[::-1]


def _chroma(colours: Array) -> Array:
    return np.asarray(colours[..., 1] + 1j * colours[..., 2])


def unlikeness(colours: Array, chosen: Array) -> Array:
    """(colours, chosen), in Lab: below 1 where two are the same pen. Colours go by hue, whatever the pressure."""
    one, other = _chroma(colours)[:, None], _chroma(chosen)[None]
    both = (np.abs(one) > 0.7 * COLOURFUL) & (np.abs(other) > COLOURFUL)
    grey = np.linalg.norm(colours[:, None] - chosen[None], axis=2) / 14 + (np.abs(other) > COLOURFUL)
    return np.where(both, np.abs(np.angle(one * other.conj())) / SAME_HUE, grey)


@cache
def _cube() -> Array:
    return lab(np.indices((32, 32, 32)).reshape(3, -1).T * 8 + 4)


def _cells(image: Image) -> Array:
    blue, green, red = (plane.astype(np.uint16) >> 3 for plane in cv2.split(image))
    return np.asarray(blue << 10 | green << 5 | red)


@dataclass(frozen=True)
class Colour(Separator):
    name = "colour"
    title = "Colour"
    view = "The chosen colours"

    clusters: int = setting(7, "Colours", low=3, high=16, help="How many colours the page is parted into.")
    rejoin: bool = setting(True, "Rejoin across staves", help=REJOIN_HELP)
    colours: tuple[str, ...] = ()
    """As #rrggbb on white paper. With none, the clusters unlike paper and print are taken."""
    hands: tuple[str, ...] = ()
    """Who wrote in each of `colours`."""

    def within(self, scan: Scan, progress: Progress) -> Mask | None:
        """Where to look, at `FINE`; None is everywhere."""
        return None

    def centres(self, scan: Scan, progress: Progress = silent) -> Array:
        """In Lab. Half of the sample is drawn by chroma, so that a little red on a full page gets its cluster."""

        def compute() -> Array:
            from sklearn.cluster import KMeans

            cells, within = _cells(scan.flat_at(FINE)), self.within(scan, progress)
            counts = np.bincount(
                cells.ravel() if within is None or not within.any() else cells[within], minlength=32**3
            )
            ink = counts * np.minimum(np.linalg.norm(_cube() - PAPER, axis=1) / 25, 1) ** 4
            coloured = counts * np.clip(np.abs(_chroma(_cube())) - COLOURFUL, 0, 20)
            weights = ink / ink.sum() + coloured / max(coloured.sum(), 0.02 * ink.sum())
            sample = _cube()[np.random.default_rng(0).choice(len(weights), SAMPLE, p=weights / weights.sum())]
            distinct, times = np.unique(sample, axis=0, return_counts=True)
            found = KMeans(min(self.clusters, len(distinct)), n_init=3, random_state=0).fit(
                distinct * LIGHTNESS, sample_weight=times
            )
            return np.asarray(found.cluster_centers_ / LIGHTNESS)

        if np.ptp(scan.flat[::3, ::3], axis=2).max() < 6:
            raise ReviewError(
                "This scan has only greys, so colour cannot tell handwriting from print. Use the network."
            )
        return scan.remember(("centres", self.name, self.clusters, getattr(self, "copy", "")), compute)

    def swatches(self, scan: Scan) -> list[tuple[str, bool]]:
        """Each cluster's colour, and whether it is taken. The most colourful come first."""
        centres = self.centres(scan)
        centres = centres[np.argsort(-np.abs(_chroma(centres)))]
        colours = cv2.cvtColor(centres[None].astype(np.float32), cv2.COLOR_Lab2BGR)[0] * 255
        return list(zip(map(code_of, colours), self._taken(centres).tolist(), strict=True))

    def _chosen(self) -> Array:
        return lab(np.array([colour_of(code) for code in self.colours]))

    def _taken(self, centres: Array) -> Mask:
        if self.colours:
            return np.asarray(unlikeness(centres, self._chosen()).min(axis=1) < 1)
        return self._is_pen(centres)

    def _is_pen(self, centres: Array) -> Mask:
        strength, hue = np.abs(_chroma(centres)), np.angle(_chroma(centres), deg=True)
        browned = (hue > 65) & (hue < 115) & (strength < 3.5 * COLOURFUL)  # Foxing, and the edges of old print.
        return np.asarray((strength > 1.5 * COLOURFUL) & ~browned)

    def _table(self, scan: Scan, progress: Progress = silent) -> Mask:
        """For each cell of the colour cube, whether it is handwriting."""
        centres = np.vstack([self.centres(scan, progress), *([self._chosen()] if self.colours else [])])
        taken = np.r_[self._taken(centres), False]
        nearest = np.linalg.norm((_cube()[:, None] - np.vstack([centres, PAPER])) * LIGHTNESS, axis=2).argmin(axis=1)
        # The pale edge of a stroke is nearer to paper than to its own cluster, but has the stroke's hue.
        pale = (np.abs(_chroma(_cube())) > COLOURFUL) & (unlikeness(_cube(), centres[taken[:-1]]) < 0.7).any(axis=1)
        return np.asarray(taken[nearest] | pale)

    def hands_of(self, colours: Array) -> list[str]:
        if not any(self.hands) or not len(colours):
            return [""] * len(colours)
        distance = unlikeness(lab(colours), self._chosen())
        return [
            self.hands[at] if row[at] < 1.5 else "" for row, at in zip(distance, distance.argmin(axis=1), strict=True)
        ]

    def picture(self, window: Window) -> Image:
        taken = self._table(window.scan)[_cells(window.flat_image())]
        return np.where(taken[..., None], window.image, 255 - (255 - window.flat_grey()[..., None]) // 6)

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        table, flat, within = self._table(scan, progress), scan.flat_at(FINE), self.within(scan, progress)
        progress(0.5, "Parting the colours")
        cells = _cells(flat)
        mask = mended(
            trimmed(table[cells] if within is None else table[cells] & within, pigment(flat)),
            flat,
            scan.depth,
            self.rejoin,
            scan.placement.angle,
        )
        return certain(mask)

    def territories(self, scan: Scan) -> list[Image]:
        if len(named := sorted(set(self.hands))) < 2:
            return []
        table, cells = self._table(scan), _cells(scan.flat_at(FINE))
        hands = np.array(self.hands_of(np.indices((32, 32, 32)).reshape(3, -1).T * 8 + 4))
        nearest = np.argmax(
            [cv2.GaussianBlur(certain((table & (hands == hand))[cells]), (0, 0), 2.5) for hand in named], axis=0
        )
        return [certain(nearest == at) for at in range(len(named))]
