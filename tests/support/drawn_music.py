"""Pages of plain music, drawn here so that their systems and barlines are known exactly."""

import cv2
import numpy as np

SPACE = 16
STAFF = 4 * SPACE
STAFF_TO_STAFF = 11 * SPACE
LEFT = 80
RIGHT = 1120
CLEF = 6 * SPACE


class Sheet:
    """`grey` is the page."""

    def __init__(self, height=900, width=1200):
        self.grey = np.full((height, width), 235, np.uint8)
        self._rng = np.random.default_rng(0)

    def line(self, x, top, bottom, width=2, tone=20):
        self.grey[top : bottom + 1, x - width // 2 : x - width // 2 + width] = tone

    def note(self, x, top, step):
        """`step` counts half spaces up from the bottom line. The stem of the lowest spans the staff, like a barline."""
        y = top + STAFF - step * SPACE // 2
        cv2.ellipse(self.grey, (x - 9, y), (10, 7), -20, 0, 360, 20, cv2.FILLED, cv2.LINE_AA)
        self.line(x, y - STAFF, y)

    def sharp(self, x, y):
        for side in (-1, 1):
            self.line(x + 3 * side, y - 22, y + 22)
            cv2.line(self.grey, (x - 7, y + 8 * side + 2), (x + 7, y + 8 * side - 2), 20, 3, cv2.LINE_AA)

    def system(self, top, barlines, staves=1, through=True, left=LEFT, right=RIGHT, notes=None):
        """`barlines` includes the closing one. `notes` is the range of columns that they fill."""
        tops = [top + STAFF_TO_STAFF * staff for staff in range(staves)]
        for y in tops:
            for line in range(5):
                self.grey[y + line * SPACE : y + line * SPACE + 2, left:right] = 20
            self.sharp(left + CLEF - 2 * SPACE, y)
            for x in range(*(notes or (left + CLEF + SPACE, right)), 3 * SPACE):
                if all(abs(x - 9 - barline) > 1.6 * SPACE for barline in barlines):
                    self.note(x, y, int(self._rng.integers(0, 4)))
            for x in barlines:
                self.line(x, y, (tops[-1] if through else y) + STAFF)
        if staves > 1:
            self.line(left, top, tops[-1] + STAFF)
        return self


def piano_page():
    """Two systems, of four bars and three."""
    return Sheet().system(100, (400, 650, 880, RIGHT), staves=2).system(520, (450, 800, RIGHT), staves=2).grey
