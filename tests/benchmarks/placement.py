"""Whole marks on real pages that are turned, inverted or laid on a bed: python -m tests.benchmarks.placement

It takes the first page of each source. Predictions are carried back to the plain page and scored there.
"""

import sys
from collections import Counter

import cv2
import numpy as np

from faam_review.core.box import Box
from faam_review.core.placement import AS_SCANNED, Overrules
from faam_review.formats.models.svm import starter
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.warping import axes
from faam_review.vision.pipeline import Pipeline, analyse
from tests.support.awkward_pages import BORDER, on_a_bed, turned
from tests.support.data import DATA, SCORES, TRUTH, tool

sys.path.insert(0, str(DATA.parent / "tools"))  # One yardstick imports the other.


def _turn(angle):
    def back(points, plain, image):
        return (points - np.array(image.shape[1::-1]) / 2) @ axes(angle).T + np.array(plain.shape[1::-1]) / 2

    return lambda plain: turned(plain, angle, outside=255), back


CASES = {
    "plain": _turn(0),
    "skewed by 5": _turn(5),
    "skewed by -10": _turn(-10),
    "sideways": _turn(-90),
    "upside down": _turn(180),
    "negative": (cv2.bitwise_not, lambda points, *_: points),
    "on a black bed, with a chart": (lambda plain: on_a_bed(plain, 10), lambda points, *_: points - BORDER),
}


def boxes_on(plain, case, overrules):
    spoil, back = CASES[case]
    image = spoil(plain)
    analysis = analyse(Scan(image), Pipeline(overrules=overrules))
    for prediction in predict(analysis, starter("default").margins(analysis.features)):
        y, x = prediction.pixels.points()
        points = np.floor(back(np.c_[x, y] + 0.5, plain, image)).astype(int)
        yield Box(*points.min(axis=0), *points.max(axis=0) + 1)


def main(ways):
    scorer = tool("score_whole_marks")
    truth = scorer.read(TRUTH)
    files = [file for folder in ("marked", "clean") for file in sorted((SCORES / folder).glob("*-01.*"))]
    for case in CASES:
        for way in ways:
            overrules = {"found": Overrules(), "as-scanned": AS_SCANNED}[way]
            pages = ((truth[file.stem], list(boxes_on(cv2.imread(str(file)), case, overrules))) for file in files)
            print(scorer.line(f"{case}, {way}", sum((scorer.count(*page) for page in pages), Counter())), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["found", "as-scanned"])
