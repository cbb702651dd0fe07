"""The 40 features of Belliraj 2025, table 4.2, for all the components of a page at once."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.progress import Progress, silent
from faam_review.vision.components.connected import Components
from faam_review.vision.features.geometry import Geometry
from faam_review.vision.features.grey_levels import Tones
from faam_review.vision.features.outline import OUTLINE
from faam_review.vision.features.sampling import batches, sampled_runs
from faam_review.vision.features.tone import TONE
from faam_review.vision.page.scan import Scan

THESIS_FEATURES = OUTLINE.names + TONE.names
STRIP = 512
"""Rows painted at a time, to bound the memory of temporaries."""


def _side_image(scan: Scan, components: Components) -> Image:
    """0 on paper, 1 on print's side of the cut and 2 on handwriting's, with a border of one pixel."""
    side = np.zeros((scan.box.height + 2, scan.box.width + 2), np.uint8)
    side_of_run = (1 + components.cut_off.astype(np.uint8))[components.owner]
    for top in range(0, len(side), STRIP):
        components.runs.paint(side[top : top + STRIP], side_of_run, -1, top - 1)
    return side


def thesis_features(scan: Scan, components: Components, most: int | None = None, progress: Progress = silent) -> Array:
    """(n, 40), in the order of `THESIS_FEATURES`. Tones of a component above `most` pixels come from a sample."""
    if not len(components):
        return np.zeros((0, len(THESIS_FEATURES)))
    side = _side_image(scan, components)
    grey = cv2.copyMakeBorder(scan.grey(), 1, 1, 1, 1, cv2.BORDER_REFLECT_101)
    tones: list[Array] = []
    for runs, owner in batches(*sampled_runs(components, most)):
        progress(sum(map(len, tones)) / len(components), "Measuring the ink")
        tones.append(TONE.measure(Tones(scan.image, grey, side, runs, owner)))
    outlines = OUTLINE.measure(Geometry(components, side, scan.box.area, scan.placement.angle))
    return np.c_[outlines, np.concatenate(tones)]
