"""Bell and Pugin 2016, pipeline 1: k-means in Lab, and the clusters that are handwriting."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.core.settings import setting
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.lab import COLOURFUL, bgr, cells_of, chroma, cube, cube_in_bgr, hue, lab, unlikeness
from faam_review.vision.separators.mending import FINE, REJOIN_HELP, certain, mended, pigment, trimmed

PAPER = np.array([100, 0, 0], np.float32)
"""White, in Lab."""
LIGHTNESS = np.array([0.45, 1, 1], np.float32)
"""Lightness counts less, so that clusters go to colours and not to the greys at the edge of print."""
LEAST_COLOUR = 6
"""Levels between a pixel's channels. A scan in which none has as many has only greys."""

SAMPLE = 12_000
"""Pixels that are clustered."""
PLAINLY_INK = 25
"""The distance from paper, in Lab, from which a pixel counts in full as ink. Nearer ones count far less."""
PLAINLY_COLOURED = 20
"""The chroma beyond `COLOURFUL` from which a pixel counts in full as colour."""
LEAST_COLOURED = 0.02
"""Against the ink. Less colour than this gets less than its half of the sample."""

PEN_CHROMA = 1.5 * COLOURFUL
"""From here, a cluster is taken though nobody chose it."""
BROWN_HUES = (65, 115)
BROWN_CHROMA = 3.5 * COLOURFUL
"""Between these degrees and below this chroma lie foxing and the edges of old print."""
PALE_EDGE = 0.7
"""The `unlikeness` below which a pale colour goes with a cluster that is taken."""
SAME_HAND = 1.5
"""The `unlikeness` below which ink is put down to the nearest hand."""
TERRITORY_BLUR = 2.5
"""Pixels at `FINE`: a sigma, so that stray pixels of another hue do not cut a stroke."""
FADED = 6
"""How many times paler the picture shows what is not taken."""


def code_of(colour: Array) -> str:
    """BGR as #rrggbb."""
    rgb = np.clip(colour, 0, 255).astype(np.uint8)[::-1]
    return "#" + bytes(rgb).hex()


def colour_of(code: str) -> Array:
    """The reverse of `code_of`."""
    return np.frombuffer(bytes.fromhex(code[1:]), np.uint8)[::-1]


def _has_only_greys(scan: Scan) -> bool:
    return bool(np.ptp(scan.flat[::3, ::3], axis=2).max() < LEAST_COLOUR)


def _sample(cells: Array) -> Array:
    """In Lab. Half of it is drawn by chroma, so that a little red on a full page gets its cluster."""
    counts = np.bincount(cells.ravel(), minlength=len(cube()))
    from_paper = np.linalg.norm(cube() - PAPER, axis=1)
    ink = counts * np.minimum(from_paper / PLAINLY_INK, 1) ** 4
    coloured = counts * np.clip(chroma(cube()) - COLOURFUL, 0, PLAINLY_COLOURED)
    weights = ink / ink.sum() + coloured / max(coloured.sum(), LEAST_COLOURED * ink.sum())
    drawn = np.random.default_rng(0).choice(len(weights), SAMPLE, p=weights / weights.sum())
    return cube()[drawn]


def _cluster_centres(sample: Array, clusters: int) -> Array:
    from sklearn.cluster import KMeans

    distinct, times = np.unique(sample, axis=0, return_counts=True)
    means = KMeans(min(clusters, len(distinct)), n_init=3, random_state=0)
    means.fit(distinct * LIGHTNESS, sample_weight=times)
    return means.cluster_centers_ / LIGHTNESS


@dataclass(frozen=True)
class Colour(Separator):
    """Takes ink by its colour alone, so it finds crayon and coloured ink but no pencil."""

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

    def _colours(self, scan: Scan, progress: Progress = silent) -> Image:
        """What is clustered, at `FINE`."""
        return scan.flat_at(FINE)

    def centres(self, scan: Scan, progress: Progress = silent) -> Array:
        """(clusters, 3) in Lab. There are fewer on a page with fewer colours."""

        def compute() -> Array:
            cells = cells_of(self._colours(scan, progress))
            within = self.within(scan, progress)
            if within is not None and within.any():
                cells = cells[within]
            return _cluster_centres(_sample(cells), self.clusters)

        if _has_only_greys(scan):
            raise ReviewError(
                "This scan has only greys, so colour cannot tell handwriting from print. Tell it by its look."
            )
        return scan.remember(("centres", replace(self, rejoin=True, colours=(), hands=())), compute)

    def swatches(self, scan: Scan) -> list[tuple[str, bool]]:
        """Each cluster's colour, and whether it is taken. The most colourful come first."""
        centres = self.centres(scan)
        centres = centres[np.argsort(-chroma(centres))]
        codes = map(code_of, bgr(centres))
        return list(zip(codes, self._taken(scan, centres).tolist(), strict=True))

    def _chosen(self) -> Array:
        return lab(np.array([colour_of(code) for code in self.colours]))

    def _taken(self, scan: Scan, centres: Array) -> Mask:
        if self.colours:
            return unlikeness(centres, self._chosen()).min(axis=1) < 1
        return self._is_pen(scan, centres)

    def _is_pen(self, scan: Scan, centres: Array) -> Mask:
        low, high = BROWN_HUES
        browned = (hue(centres) > low) & (hue(centres) < high) & (chroma(centres) < BROWN_CHROMA)
        return (chroma(centres) > PEN_CHROMA) & ~browned

    def _table(self, scan: Scan, progress: Progress = silent) -> Mask:
        """For each cell of the colour cube, whether it is handwriting."""
        centres = self.centres(scan, progress)
        if self.colours:
            centres = np.vstack([centres, self._chosen()])
        taken = self._taken(scan, centres)
        with_paper = np.vstack([centres, PAPER])
        distances = np.linalg.norm((cube()[:, None] - with_paper) * LIGHTNESS, axis=2)
        in_taken_cluster = np.r_[taken, False][distances.argmin(axis=1)]
        # The pale edge of a stroke is nearer to paper than to its own cluster, but has the stroke's hue.
        has_taken_hue = (unlikeness(cube(), centres[taken]) < PALE_EDGE).any(axis=1)
        return in_taken_cluster | (has_taken_hue & (chroma(cube()) > COLOURFUL))

    def hands_of(self, colours: Array) -> list[str]:
        if not any(self.hands) or not len(colours):
            return [""] * len(colours)
        distances = unlikeness(lab(colours), self._chosen())
        nearest = distances.argmin(axis=1)
        is_near = distances.min(axis=1) < SAME_HAND
        return [self.hands[pen] if near else "" for pen, near in zip(nearest, is_near, strict=True)]

    def picture(self, window: Window) -> Image:
        taken = self._table(window.scan)[cells_of(window.flat_image())]
        faded = 255 - (255 - window.flat_grey()) // FADED
        return np.where(taken[..., None], window.image, faded[..., None])

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        table = self._table(scan, progress)
        within = self.within(scan, progress)
        progress(0.5, "Parting the colours")
        flat = scan.flat_at(FINE)
        mask = table[cells_of(flat)]
        if within is not None:
            mask &= within
        mask = trimmed(mask, pigment(flat))
        return certain(mended(mask, flat, scan.depth, self.rejoin, scan.placement.angle))

    def territories(self, scan: Scan) -> list[Image]:
        hands = sorted(set(self.hands))
        if len(hands) < 2:
            return []
        table = self._table(scan)
        cells = cells_of(self._colours(scan))
        hand_of_cell = np.array(self.hands_of(cube_in_bgr()))
        nearness = []
        for hand in hands:
            written = (table & (hand_of_cell == hand))[cells]
            nearness.append(cv2.GaussianBlur(certain(written), (0, 0), TERRITORY_BLUR))
        nearest = np.argmax(nearness, axis=0)
        return [certain(nearest == index) for index in range(len(hands))]
