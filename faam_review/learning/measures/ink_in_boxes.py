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
"""A speck has fewer pixels than a square of this many staff spaces."""


def summary(values: Array) -> dict[str, float] | None:
    if not len(values):
        return None
    found = {"mean": np.mean, "median": np.median, "std": np.std, "min": np.min, "max": np.max}
    return {name: float(measure(values)) for name, measure in found.items()}  # type: ignore[operator]


def histogram(values: Array, bins: int = 24) -> dict[str, list[float]]:
    counts, edges = np.histogram(values, bins)
    return {"edges": edges.tolist(), "counts": counts.tolist()}


@dataclass(frozen=True, eq=False)
class BoxMeasures:
    boxes: Array
    """For each box: the share of it that is ink, its components, and the pixels of the largest of them inside it."""
    specks: int
    """Outside the boxes. The detection rate alone rewards noise."""
    pages: int = 1

    @staticmethod
    def joined(parts: Sequence[BoxMeasures]) -> BoxMeasures:
        boxes = np.concatenate([np.zeros((0, 3)), *(part.boxes for part in parts)])
        return BoxMeasures(boxes, sum(part.specks for part in parts), len(parts))

    @property
    def detected(self) -> Array:
        return np.asarray(self.boxes[self.boxes[:, 1] > 0])

    def to_json(self) -> dict[str, Any]:
        recall, count, largest = self.detected.T
        return {
            "detection_rate": len(recall) / len(self.boxes) if len(self.boxes) else None,
            "boxes": len(self.boxes), "detected": len(recall), "recall_in_box": summary(recall),
            "components_a_box": summary(count), "largest_component": summary(largest),
            "specks_a_page": self.specks / self.pages if self.pages else None, "recall_histogram": histogram(recall),
        }  # fmt: skip

    def __str__(self) -> str:
        if not len(self.detected):
            return f"{counted(self.specks, 'speck')} on this page." + (" No box has ink." if len(self.boxes) else "")
        recall, count, largest = np.median(self.detected, axis=0)
        return (
            f"Ink in {len(self.detected):,} of {counted(len(self.boxes), 'box', 'boxes')}, and "
            f"{counted(self.specks, 'speck')} outside them. A typical box is {recall:.0%} ink, "
            f"in {counted(round(count), 'piece')}; the largest has {largest:,.0f} pixels."
        )


def specks(analysis: Analysis) -> Array:
    return np.asarray(analysis.components.area < (SPECK * analysis.space) ** 2)


def measure_boxes(analysis: Analysis, regions: Sequence[Pixels]) -> BoxMeasures:
    components, rows = analysis.components, []
    for region in regions:
        inside = components.overlap(region)
        rows.append((inside.sum() / max(region.area, 1), np.count_nonzero(inside), inside.max(initial=0)))
    outside = components.overlap(Pixels.union(regions)) == 0
    return BoxMeasures(np.array(rows, float).reshape(-1, 3), int((specks(analysis) & outside).sum()))
