"""How well a binarizer keeps what is in the ground truth's boxes (Belliraj 2025, section 4.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels
from faam_review.core.text import counted
from faam_review.vision.pipeline import Analysis

SPECK = 0.4
"""Staff spaces. A speck has fewer pixels than a square of this side."""


def summary(values: Array) -> dict[str, float] | None:
    """The usual statistics by name, or None if there are no values."""
    if not len(values):
        return None
    return {
        "mean": float(np.mean(values)),
        "median": float(np.median(values)),
        "std": float(np.std(values)),
        "min": float(np.min(values)),
        "max": float(np.max(values)),
    }


def histogram(values: Array, bins: int = 24) -> dict[str, list[float]]:
    """The `counts` of equal bins, and their `edges`, which are one more."""
    counts, edges = np.histogram(values, bins)
    return {"edges": edges.tolist(), "counts": counts.tolist()}


@dataclass(frozen=True, eq=False)
class BoxMeasures:
    """The ink in the boxes of one page, or of several."""

    boxes: Array
    """(boxes, 3): the share of each that is ink, its components, and the pixels of the largest of them inside it."""
    specks: int
    """Outside the boxes. The detection rate alone rewards noise."""
    pages: int = 1

    @staticmethod
    def joined(parts: Sequence[BoxMeasures]) -> BoxMeasures:
        """From the measures of single pages, of which there may be none."""
        no_boxes = np.zeros((0, 3))
        return BoxMeasures(
            boxes=np.concatenate([no_boxes, *(part.boxes for part in parts)]),
            specks=sum(part.specks for part in parts),
            pages=len(parts),
        )

    @property
    def detected(self) -> Array:
        """The rows of `boxes` that have any ink."""
        components = self.boxes[:, 1]
        return np.asarray(self.boxes[components > 0])

    def to_json(self) -> dict[str, Any]:
        """Under the thesis's names, where "recall" is the share of a box that is ink."""
        inked, components, largest = self.detected.T
        boxes = len(self.boxes)
        detected = len(inked)
        return {
            "detection_rate": detected / boxes if boxes else None,
            "boxes": boxes,
            "detected": detected,
            "recall_in_box": summary(inked),
            "components_a_box": summary(components),
            "largest_component": summary(largest),
            "specks_a_page": self.specks / self.pages if self.pages else None,
            "recall_histogram": histogram(inked),
        }

    def __str__(self) -> str:
        specks = counted(self.specks, "speck")
        if not len(self.boxes):
            return f"{specks} on this page."
        if not len(self.detected):
            return f"{specks} on this page. No box has ink."
        boxes = counted(len(self.boxes), "box", "boxes")
        inked, components, largest = np.median(self.detected, axis=0)
        pieces = counted(round(components), "piece")
        return (
            f"Ink in {len(self.detected):,} of {boxes}, and {specks} outside them. "
            f"A typical box is {inked:.0%} ink, in {pieces}; the largest has {largest:,.0f} pixels."
        )


def specks(analysis: Analysis) -> Array:
    """For each component, whether it is a speck."""
    side = SPECK * analysis.space
    return np.asarray(analysis.components.area < side**2)


def measure_boxes(analysis: Analysis, regions: Sequence[Pixels]) -> BoxMeasures:
    """Measure one page, whose true boxes or polygons are `regions`."""
    components = analysis.components
    boxes = np.zeros((len(regions), 3))
    for row, region in enumerate(regions):
        inside = components.overlap(region)
        inked = inside.sum() / max(region.area, 1)
        boxes[row] = (inked, np.count_nonzero(inside), inside.max(initial=0))
    outside = components.overlap(Pixels.union(regions)) == 0
    stray_specks = specks(analysis) & outside
    return BoxMeasures(boxes, int(stray_specks.sum()))
