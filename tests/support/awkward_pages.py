"""A page as a careless or a careful archive scans it: turned, or on a bed with a colour chart."""

import cv2
import numpy as np

from faam_review.vision.page.warping import Turn

BORDER = 90
"""Pixels of bed above and beside the page. Below it, there is room for the chart."""
CHART = [(0, 0, 255), (0, 200, 0), (255, 0, 0), (0, 230, 230), (230, 0, 230), (230, 230, 0), (128, 128, 128)]
"""The BGR of each patch."""
PATCH = 70
PATCH_STEP = 90


def plain_page(volume):
    """With a margin where the page was cropped, since the distance to the edge counts."""
    image = cv2.imread(str(volume / "simulated-1.jpg"))
    paper = np.median(image, axis=(0, 1)).tolist()
    return cv2.copyMakeBorder(image, 0, 120, 0, 0, cv2.BORDER_CONSTANT, value=paper)


def turned(image, clockwise, outside=None):
    return Turn(-clockwise, image.shape).level(image, outside)


def on_a_bed(image, tone):
    """The chart's patches are numbered in a script that could pass for handwriting."""
    bed = cv2.copyMakeBorder(image, BORDER, 3 * BORDER, BORDER, BORDER, cv2.BORDER_CONSTANT, value=(tone,) * 3)
    top = len(image) + BORDER + 60
    cv2.rectangle(bed, (280, top), (300 + PATCH_STEP * len(CHART), top + 130), (250, 250, 250), cv2.FILLED)
    for number, colour in enumerate(CHART):
        left = 300 + PATCH_STEP * number
        cv2.rectangle(bed, (left, top + 15), (left + PATCH, top + 15 + PATCH), colour, cv2.FILLED)
        cv2.putText(bed, str(number), (left + 25, top + 115), cv2.FONT_HERSHEY_SCRIPT_SIMPLEX, 0.9, (90,) * 3, 2)
    return bed
