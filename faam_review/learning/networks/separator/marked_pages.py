"""Real handwriting for the separator to learn from, with pixel truth made from the labels of its components."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.labels import Label, Truth
from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.learning.networks.prints import STORED_SPACE
from faam_review.learning.svm.labels import label_components
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Analysis

SURE_MARGIN = 0.6
"""On a page without boxes, the SVM's verdict is taken for a label from this margin on."""
WIDEST_STROKE = 0.5
"""Staff spaces. On a page without boxes, what is broader may be a tear or a piece of tape."""
SPANNED = 0.55
"""A mark has been found if its handwriting spans this share of its box, which was drawn with some room."""
RIM = 0.15
"""Staff spaces round a stroke, where it is a matter of taste whether a pixel belongs to it."""
SMALLEST_STROKE = 0.1
"""Square staff spaces. A tile is not laid round less."""


@dataclass(frozen=True, eq=False)
class MarkedPage:
    """A page on white paper, at `STORED_SPACE`."""

    flat: Image
    depth: float
    handwriting: Image
    """0 to 255."""
    unknown: Image
    """0 to 255: where the network is neither right nor wrong."""
    strokes: Array
    """(n, 2): x and y of the middle of each stroke."""
    bitonal: bool

    @staticmethod
    def with_boxes(scan: Scan, analysis: Analysis, truth: Truth, marks: Sequence[Mark]) -> MarkedPage:
        """In a box, only what is plainly handwriting or plainly print teaches. Outside, all is print."""
        components = analysis.components
        labels = label_components(analysis, truth)[0]
        written = components.pixels(np.flatnonzero(labels == Label.HANDWRITING)) & truth.regions
        printed = components.pixels(np.flatnonzero((labels == Label.PRINT) & ~components.cut_off))
        # Where the separator has missed a mark, that mark is among what it calls print.
        missed = [mark.region for mark in marks if not _spans(written, mark)]
        doubtful = Pixels.union([truth.regions - printed, truth.unsure, *missed])
        return _marked_page(scan, analysis, written, doubtful)

    @staticmethod
    def self_labelled(scan: Scan, analysis: Analysis, margins: Array) -> MarkedPage:
        """What the separator has cut off teaches if the SVM is sure of it."""
        components = analysis.components
        is_sure = (margins > SURE_MARGIN) & (np.exp(analysis.feature("stroke_width")) < WIDEST_STROKE)
        written = components.pixels(np.flatnonzero(components.cut_off & is_sure))
        doubtful = components.pixels(np.flatnonzero(components.cut_off & ~is_sure))
        return _marked_page(scan, analysis, written, doubtful)


def _spans(written: Pixels, mark: Mark) -> bool:
    inside = written & mark.region
    return bool(inside) and inside.box.area >= SPANNED * mark.box.area


def _marked_page(scan: Scan, analysis: Analysis, written: Pixels, doubtful: Pixels) -> MarkedPage:
    flat = scan.flat_at(STORED_SPACE)

    def reduced(pixels: Pixels) -> Image:
        plane = np.zeros(scan.image.shape[:2], np.uint8)
        (pixels & Pixels.of_box(scan.box)).paint(plane, 255)
        return cv2.resize(plane, flat.shape[1::-1], interpolation=cv2.INTER_AREA)

    unknown = (written | doubtful).grown(max(round(RIM * scan.space), 1)) - written
    handwriting = reduced(written)
    _, _, stats, middles = cv2.connectedComponentsWithStats(handwriting)
    is_stroke = stats[1:, cv2.CC_STAT_AREA] > SMALLEST_STROKE * STORED_SPACE**2
    bitonal = bool(analysis.feature("bitonal").any())
    return MarkedPage(flat, scan.depth, handwriting, reduced(unknown), middles[1:][is_stroke], bitonal)
