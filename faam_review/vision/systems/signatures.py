"""Tell a short bar from a stretch of staff that holds only a key and a time signature."""

import cv2
import numpy as np

from faam_review.vision.systems.bands import BOTTOM, IN_THE_GAPS, SPACE, TOP, runs
from faam_review.vision.systems.strokes import Strokes

NOTEHEAD = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (11, 9))
"""It fits into a filled notehead, and not into a sharp or a bold figure."""
ROWS_OF_NOTES = slice(TOP - 2 * SPACE, BOTTOM + 2 * SPACE)
SOLID_PERCENTILE = 98
"""Of the darkness between the lines of a staff: that of its noteheads."""
FILLED = 0.6
BLANK = 0.4
"""Of that darkness."""
BETWEEN_SIGNS = 1.2
"""Staff spaces. The signs of a signature stand closer."""
ROOM_FOR_A_REST = 4.0
"""Staff spaces. With so much in wider blanks, a stretch holds a rest or a long note."""
BESIDE_A_NOTE = 1.5
"""Staff spaces. A signature may have one such blank, but what stands between two is a note."""


def _solid(staff: Strokes) -> float:
    return float(np.percentile(staff.picture[IN_THE_GAPS, ::3], SOLID_PERCENTILE))


def last_inked(staff: Strokes, end: int) -> int:
    """The last column up to `end` with anything between the lines."""
    darkest = staff.picture[IN_THE_GAPS, : max(end + 1, 0)].max(axis=0)
    return int(np.flatnonzero(darkest >= BLANK * _solid(staff)).max(initial=0))


def holds_music(staff: Strokes, start: int, end: int) -> bool:
    """Between two columns."""
    part = staff.picture[:, max(start, 0) : max(end, 0)]
    if part.shape[1] < SPACE:
        return False
    solid = _solid(staff)
    if cv2.erode(part[ROWS_OF_NOTES], NOTEHEAD, borderValue=(0,)).max() > FILLED * solid:
        return True
    blanks = np.diff(runs(part[IN_THE_GAPS].max(axis=0) < BLANK * solid)) / staff.band.space
    return bool(blanks[blanks > BETWEEN_SIGNS].sum() > ROOM_FOR_A_REST or (blanks > BESIDE_A_NOTE).sum() > 1)
