"""Whole marks on real pages that are turned, inverted or laid on a bed: python -m tests.benchmarks.placement [WAY...]

It takes the first page of each source. Predictions are carried back to the plain page and scored there.
"""

import sys
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.box import Box
from faam_review.core.placement import AS_SCANNED, Overrules
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import Tally
from faam_review.learning.measures.whole_marks import score_whole_marks
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.warping import axes
from faam_review.vision.pipeline import Pipeline, analyse
from tests.benchmarks.common import tally_line, true_boxes
from tests.support.awkward_pages import BORDER, on_a_bed, turned
from tests.support.data import SCORES


def centre(image):
    height, width = image.shape[:2]
    return np.array([width, height]) / 2


@dataclass
class Turned:
    """Like the other cases, it makes a scan of a plain page, and carries points (x, y) back from that scan."""

    clockwise: float

    def scan(self, plain):
        return turned(plain, self.clockwise, outside=255)

    def back(self, points, plain, scan):
        return (points - centre(scan)) @ axes(self.clockwise).T + centre(plain)


class Negative:
    def scan(self, plain):
        return cv2.bitwise_not(plain)

    def back(self, points, plain, scan):
        return points


class OnABlackBed:
    def scan(self, plain):
        return on_a_bed(plain, tone=10)

    def back(self, points, plain, scan):
        return points - BORDER


CASES = {
    "plain": Turned(0),
    "skewed by 5": Turned(5),
    "skewed by -10": Turned(-10),
    "sideways": Turned(-90),
    "upside down": Turned(180),
    "negative": Negative(),
    "on a black bed, with a chart": OnABlackBed(),
}
WAYS = {"found": Overrules(), "as-scanned": AS_SCANNED}
"""The page's placement is found, or the scan is taken as it is."""


def predicted_boxes(plain, case, overrules):
    scan = case.scan(plain)
    analysis = analyse(Scan(scan), Pipeline(overrules=overrules))
    margins = starter("default").margins(analysis.features)
    for prediction in predict(analysis, margins):
        y, x = prediction.pixels.points()
        middles = np.column_stack([x, y]) + 0.5
        points = np.floor(case.back(middles, plain, scan)).astype(int)
        yield Box(*points.min(axis=0), *points.max(axis=0) + 1)


def tally_of(file, case, overrules):
    truth = true_boxes()[file.stem]
    boxes = list(predicted_boxes(cv2.imread(str(file)), case, overrules))
    return score_whole_marks(truth.marks, truth.unsure, boxes).tally


def main():
    files = [file for folder in ("marked", "clean") for file in sorted((SCORES / folder).glob("*-01.*"))]
    for title, case in CASES.items():
        for way in sys.argv[1:] or WAYS:
            tallies = [tally_of(file, case, WAYS[way]) for file in files]
            print(tally_line(f"{title}, {way}", sum(tallies, Tally())), flush=True)


if __name__ == "__main__":
    main()
