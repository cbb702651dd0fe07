"""A page as a careless or a careful archive scans it: turned, or on a bed with a colour chart."""

import cv2

from faam_review.vision.page.warping import Turn

BORDER = 90
CHART = [(0, 0, 255), (0, 200, 0), (255, 0, 0), (0, 230, 230), (230, 0, 230), (230, 230, 0), (128, 128, 128)]


def turned(image, clockwise, outside=None):
    return Turn(-clockwise, image.shape).level(image, outside)


def on_a_bed(image, tone):
    height = len(image)
    bed = cv2.copyMakeBorder(image, BORDER, 3 * BORDER, BORDER, BORDER, cv2.BORDER_CONSTANT, value=(tone,) * 3)
    top = height + BORDER + 60
    cv2.rectangle(bed, (280, top), (300 + 90 * len(CHART), top + 130), (250, 250, 250), -1)
    for number, colour in enumerate(CHART):
        cv2.rectangle(bed, (300 + 90 * number, top + 15), (370 + 90 * number, top + 85), colour, -1)
        cv2.putText(
            bed, str(number), (325 + 90 * number, top + 115), cv2.FONT_HERSHEY_SCRIPT_SIMPLEX, 0.9, (90,) * 3, 2
        )
    return bed
