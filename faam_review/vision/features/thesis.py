"""The 40 features of Belliraj 2025, table 4.2, for all the components of a page at once."""

from dataclasses import replace

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.core.pixels import ROW, Pixels
from faam_review.core.progress import Progress, silent, stretch
from faam_review.vision.components.connected import Components
from faam_review.vision.features.geometry import Geometry
from faam_review.vision.features.grey_levels import Tones
from faam_review.vision.features.outline import OUTLINE
from faam_review.vision.features.sampling import batches, sampled_runs
from faam_review.vision.features.tone import TONE
from faam_review.vision.page.scan import Scan, Window

THESIS_FEATURES = OUTLINE.names + TONE.names
STRIP = 512
"""Rows painted at a time, to bound the memory of temporaries."""


def _side_image(image: Image, components: Components) -> Image:
    """0 on paper, 1 on print's side of the cut and 2 on handwriting's, with a border of one pixel."""
    side = np.zeros((image.shape[0] + 2, image.shape[1] + 2), np.uint8)
    side_of_run = (1 + components.cut_off.astype(np.uint8))[components.owner]
    for top in range(0, len(side), STRIP):
        components.runs.paint(side[top : top + STRIP], side_of_run, -1, top - 1)
    return side


def thesis_features(scan: Scan, components: Components, most: int | None = None, progress: Progress = silent) -> Array:
    """(n, 40), in the order of `THESIS_FEATURES`. Tones of a component above `most` pixels come from a sample."""
    strips = scan.strips()
    if len(components) and len(strips) == 1:
        return _measure(scan, scan.box, components, most, progress)
    features = np.zeros((len(components), len(THESIS_FEATURES)))
    for done, strip in enumerate(strips):
        chosen = (strip.y0 <= components.boxes[:, 1]) & (components.boxes[:, 1] < strip.y1)
        if chosen.any():
            report = stretch(progress, done / len(strips), (done + 1) / len(strips))
            some = components.only(chosen)
            rows = Box(0, strip.y0 - 1, strip.x1, some.runs.box.y1 + 1).within(scan.box)
            moved = Pixels(some.runs.starts - rows.y0 * ROW, some.runs.ends - rows.y0 * ROW)
            features[chosen] = _measure(scan, rows, replace(some, runs=moved), most, report)
    return features


def _measure(scan: Scan, rows: Box, components: Components, most: int | None, progress: Progress) -> Array:
    """The components lie in some `rows` of the page, and are counted from the first of those."""
    band = Window(scan, rows, 1)
    side = _side_image(band.image, components)
    outlines = OUTLINE.measure(Geometry(components, side, scan.box.area, scan.placement.angle))
    grey = cv2.copyMakeBorder(band.grey, 1, 1, 1, 1, cv2.BORDER_REFLECT_101)
    tones: list[Array] = []
    for runs, owner in batches(*sampled_runs(components, most)):
        progress(sum(map(len, tones)) / len(components), "Measuring the ink")
        tones.append(TONE.measure(Tones(band.image, grey, side, runs, owner)))
    return np.c_[outlines, np.concatenate(tones)]
