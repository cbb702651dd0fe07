"""Group handwritten components into marks: what a musician would count as one annotation."""

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.marks import Prediction
from faam_review.core.pixels import ROW, SHIFT, Pixels
from faam_review.vision.pipeline import Analysis

CELLS_A_SPACE = 5
REACH = (0.9, 0.5)
"""The widest gap inside a mark, across and down, in staff spaces."""
LONG = 7.0
"""Strokes longer than this many staff spaces (slurs, hairpins, rings) are marks by themselves."""
SMALLEST = 0.6


def confidence(margin: Array | float) -> Array:
    """An SVM margin as 0 to 1, with 0.5 on the boundary. It ranks; it is not a calibrated probability."""
    return np.asarray(0.5 + 0.5 * np.tanh(1.5 * np.asarray(margin)))


def neighbourhoods(runs: Pixels, analysis: Analysis) -> Array:
    """For each run, a number that it shares with the runs within `REACH`."""
    space = analysis.space
    down_and_across = REACH if analysis.placement.quarter_turns % 2 else REACH[::-1]
    step, box = max(round(space / CELLS_A_SPACE), 1), runs.box
    cells = np.zeros((box.height // step + 1, box.width // step + 1), np.uint8)
    runs.paint(cells, 1, box.x0, box.y0, step)
    kernel = np.ones([max(round(r * space / step), 1) for r in down_and_across], np.uint8)
    groups = cv2.connectedComponents(cv2.dilate(cells, kernel))[1]
    return np.asarray(groups[((runs.starts >> SHIFT) - box.y0) // step, (runs.starts % ROW - box.x0) // step])


def group_marks(analysis: Analysis, chosen: Array, margins: Array, without: Pixels | None = None) -> list[Prediction]:
    """Marks from the `chosen` components, less the pixels in `without`."""
    components, space = analysis.components, analysis.space
    indices = components.runs_of(chosen)
    runs, owner = components.runs[indices], components.owner[indices]
    if without:
        _, kept, runs = without.complement.meet(runs)
        owner = owner[kept]
    if not runs:
        return []
    extent = (components.boxes[:, 2:] - components.boxes[:, :2]).max(axis=1)
    group = np.arange(len(components))
    short = extent[owner] <= LONG * space
    if short.any():
        group[owner[short]] = len(components) + neighbourhoods(runs[short], analysis)
    if analysis.hands:
        hand = np.zeros(len(components), int)
        hand[list(analysis.hands)] = 1 + np.unique(list(analysis.hands.values()), return_inverse=True)[1]
        group = group * (hand.max() + 1) + hand
    _, first, group = np.unique(group[owner], return_index=True, return_inverse=True)
    scores = np.bincount(group, confidence(margins)[owner] * runs.lengths) / np.bincount(group, runs.lengths)
    smallest = SMALLEST * space if analysis.is_cut else 0
    return [
        Prediction(pixels, float(score), analysis.hands.get(one, ""))
        for pixels, score, one in zip(runs.split(group), scores, owner[first].tolist(), strict=True)
        if not smallest or max(pixels.box.width, pixels.box.height) >= smallest
    ]


def predict(analysis: Analysis, margins: Array) -> list[Prediction]:
    """The marks that a model sees on a page of which nothing else is known."""
    return group_marks(analysis, np.flatnonzero(margins > 0), margins)
