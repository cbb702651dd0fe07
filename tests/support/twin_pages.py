"""A volume whose pages all show the same ink, so that every mark has twins whatever the networks make of it."""

import cv2

from faam_review.shipped import resource

HEIGHT = 520
"""Pixels of the demo page that are kept."""
SHADOW = 45
"""Pixels across the shadow of the fold, which is on the left of odd pages and on the right of even ones."""


def write_twin_pages(folder, count=3):
    folder.mkdir(parents=True, exist_ok=True)
    top = cv2.imread(str(resource("demo") / "simulated-4.jpg"))[:HEIGHT]
    for number in range(1, count + 1):
        page = top.copy()
        fold = page[:, :SHADOW] if number % 2 else page[:, -SHADOW:]
        fold[:] = fold * 0.6
        cv2.imwrite(str(folder / f"twin-{number}.png"), page)
    return folder
