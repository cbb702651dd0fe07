"""Run the separator only where a cheap network, the scout, suspects handwriting. Most of a page is plainly print."""

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.core.progress import Progress, silent, stretch
from faam_review.vision.onnx import GRID, NetworkMap, Planes, Run

SUSPECT = 25
"""The scout's likelihood, out of 255, from which a cell is looked at."""
FOLLOWED = 60
"""The separator's likelihood from which a stroke is followed into cells that the scout has passed over."""
NEAR = 4
"""Pixels. A stroke that comes so near to such a cell may go on in it."""
AHEAD = 3
"""Cells a side that are then looked at."""
CONTEXT = 2 * GRID
"""Pixels that both networks see round a tile. They were trained on small crops, but with half as many lose marks."""


def _suspect_cells(scout: Run, image: Image, planes: Planes) -> Mask:
    suspicion = NetworkMap(scout, image, planes, CONTEXT, step=GRID, on_white=True)
    suspicion.fill(suspicion.is_open)
    return suspicion.likelihood >= SUSPECT


def _cells_ahead(found: NetworkMap) -> Mask:
    """The open cells into which strokes lead."""
    strokes = cv2.dilate(found.likelihood, np.ones((2 * NEAR + 1,) * 2, np.uint8))
    rows, columns = found.is_open.shape
    strokes = np.pad(strokes, [(0, rows * GRID - strokes.shape[0]), (0, columns * GRID - strokes.shape[1])])
    highest = strokes.reshape(rows, GRID, -1).max(axis=1).reshape(rows, columns, GRID).max(axis=2)
    reached = (highest >= FOLLOWED) & found.is_open
    return (cv2.dilate(reached.view(np.uint8), np.ones((AHEAD, AHEAD), np.uint8)) > 0) & found.is_open


def scouted_likelihood(scout: Run, separator: Run, image: Image, planes: Planes, progress: Progress = silent) -> Image:
    """The separator's likelihood, and 0 where there was no need to ask it."""
    found = NetworkMap(separator, image, planes, CONTEXT, on_white=True)
    found.fill(_suspect_cells(scout, image, planes), progress)
    while (ahead := _cells_ahead(found)).any():
        found.fill(ahead, stretch(progress, 1, 1))
    return found.likelihood
