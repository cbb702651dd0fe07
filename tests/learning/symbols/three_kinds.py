"""Three kinds of mark that are easy to tell apart, as the corners of one stroke."""

import numpy as np

CORNERS = {
    "up-bow": [(0, 0), (20, 50), (40, 0)],
    "down-bow": [(0, 40), (0, 0), (45, 0), (45, 40)],
    "dash": [(0, 20), (60, 20)],
}
KINDS = list(CORNERS)


def wobbly(rng, kind):
    """(corners, 2) in pixels, within a square of 80."""
    corners = np.array(CORNERS[kind])
    return (corners + rng.normal(0, 2, corners.shape)).astype(np.int32) + 10
