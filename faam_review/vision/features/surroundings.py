"""What the features of context share: a page's components, and the maps of the page that lie under them."""

from functools import cached_property

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import ROW, Pixels
from faam_review.vision.components.connected import Components, values_under
from faam_review.vision.features.sampling import SAMPLE, sampled_runs
from faam_review.vision.features.table import Column
from faam_review.vision.features.thesis import THESIS_FEATURES
from faam_review.vision.page.paper import WORKING_SPACE, rescale
from faam_review.vision.page.scan import Scan

SURE = 0.9
"""The likelihood above which the separator is sure of a pixel."""
COARSENESS = 4
"""A map that need only be rough is this many times smaller than the working scale."""
SHORTEST_LINE = 4
"""Staff spaces for which ink must run level to pass for a staff line."""
PERIMETER_OF_A_PIXEL = 4
"""Pixels. An outline runs through the middles of the outer pixels, and so falls short by about this."""


class Surroundings:
    """Components on their page. `likelihood` is the separator's map, and `features` are the thesis's, (n, 40)."""

    def __init__(self, scan: Scan, components: Components, likelihood: Image, features: Array) -> None:
        self.scan = scan
        self.components = components
        self.likelihood_map = likelihood
        self.thesis = dict(zip(THESIS_FEATURES, features.T, strict=True))

        runs, owner = sampled_runs(components, SAMPLE)
        self._y, self._x = runs.points()
        self._sampled = np.bincount(owner, runs.lengths).astype(np.intp)
        self._first = np.cumsum(self._sampled) - self._sampled

        self.likelihoods = self.under(likelihood) / np.float32(255)
        """0 to 1, for each sampled pixel."""
        self.blue, self.green, self.red = (255 - self.under(scan.flat)).T / np.float32(255 * scan.depth)
        """How dark each sampled pixel is in that colour: 0 on paper and about 1 on print."""

        self.area = components.area / scan.space**2
        """In square staff spaces."""
        self.width, self.height = components.sides(scan.placement.angle).T / scan.space
        """In staff spaces, on the level page."""
        self.perimeter = self.thesis["perimeter"] + PERIMETER_OF_A_PIXEL
        """In pixels."""
        self.tone = self.mean(self.green)
        self.redness = self.mean(self.green - self.red)
        self.blueness = self.mean(self.green - self.blue)
        self.sure_share = self.mean(self.likelihoods > SURE)
        self.evidence = np.minimum(self.area * self.sure_share, 1) * components.cut_off
        """0 to 1: how much sure handwriting a component has, up to one square staff space."""

    def under(self, page_map: Array) -> Array:
        """A map of any scale, read at each sampled pixel."""
        return values_under(page_map, self.scan.box, self._y, self._x)

    def mean(self, values: Array) -> Column:
        """Of a value for each sampled pixel."""
        return np.add.reduceat(values, self._first, dtype=float) / self._sampled

    def peak(self, values: Array) -> Column:
        """Of a value for each sampled pixel."""
        return np.maximum.reduceat(values, self._first)

    def nearby(self, page_map: Image, spaces: float) -> Column:
        """0 to 1: the mean of a working-scale map, over about so many staff spaces round each component."""
        small = rescale(page_map, 1 / COARSENESS).astype(np.float32) / 255
        blurred = cv2.GaussianBlur(small, (0, 0), spaces * WORKING_SPACE / (2 * COARSENESS))
        return self.mean(self.under(blurred))

    def print_map(self) -> Image:
        """The darkness that the separator does not take for handwriting, at the working scale."""
        dark = _darkness(self.scan.flat)
        return cv2.subtract(dark, cv2.resize(self.likelihood_map, dark.shape[::-1]))

    @cached_property
    def line_map(self) -> Image:
        """The darkness of what runs along the staves for `SHORTEST_LINE`, at the working scale."""
        thickened = cv2.dilate(_darkness(self.scan.level_flat), np.ones((3, 1), np.uint8))
        lines = cv2.erode(thickened, np.ones((1, int(SHORTEST_LINE * WORKING_SPACE)), np.uint8))
        return self.scan.turn.back(lines)

    def distance_to_edge(self) -> Column:
        """Pixels from each component's middle to the edge of the paper, or of the scan if that is nearer."""
        page = self.scan.box
        boxes = self.components.boxes
        middles = (boxes[:, :2] + boxes[:, 2:]) / 2
        to_scan_edge = np.minimum(middles, (page.width, page.height) - middles).min(axis=1)
        if not self.scan.placement.paper:
            return to_scan_edge
        height, width = (length // COARSENESS + 1 for length in self.scan.flat.shape[:2])
        paper = self.scan.placement.fill_off_paper(np.ones((height, width), np.uint8), 0, page)
        x, y = middles.astype(int).T
        cells_to_edge = values_under(cv2.distanceTransform(paper, cv2.DIST_L2, 3), page, y, x).astype(float)
        return np.minimum(to_scan_edge, cells_to_edge * page.width / width)

    def contact(self) -> Column:
        """The length of each component's border with the other side of the cut, in pixels."""
        components = self.components
        written_runs = components.runs_of(np.flatnonzero(components.cut_off))
        written = components.runs[written_runs]
        writer = components.owner[written_runs]
        count = len(components)
        contact = np.zeros(count)
        for shift in (-ROW, ROW, -1, 1):
            shifted = Pixels(written.starts + shift, written.ends + shift)
            touched_run, touching_run, common = components.runs.meet(shifted)
            touched = components.owner[touched_run]
            length = common.lengths * ~components.cut_off[touched]
            contact += np.bincount(touched, length, count) + np.bincount(writer[touching_run], length, count)
        return contact


def _darkness(flat: Image) -> Image:
    return 255 - cv2.extractChannel(flat, 1)
