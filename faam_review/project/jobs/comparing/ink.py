"""Look for the marks of one page in the ink of the same page of another copy."""

import numpy as np

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.project.jobs.comparing.leaves import Leaf
from faam_review.project.jobs.comparing.pairing import Carry

SLACK = 0.07
"""Staff spaces by which a stroke may be thinner than its twin. With more, a 2 would pass for the 3 that replaced it."""
DRIFT = 0.2
"""Staff spaces by which a whole mark may lie off its twin. An overlay errs so much away from the staves."""
SAME_INK = 0.85
"""The share of a mark's ink that the other copy must have too. The print under a mark seldom covers so much."""
NEW_INK = 0.4
"""The same share, below which doubtful ink is surely no part of the print."""
MOST_POINTS = 500
"""Of a mark's pixels, which are enough to measure that share."""


def share_in(ink: Pixels, other_ink: Pixels, carry: Carry, other: Leaf) -> float:
    """How much of a mark's `ink` is also on the `other` page. What lies off that scan cannot be said to be missing."""
    slack, drift = (max(round(spaces * other.space), 1) for spaces in (SLACK, DRIFT))
    rows, columns = ink.points()
    step = len(rows) // MOST_POINTS + 1
    x, y = np.floor(carry(np.c_[columns, rows][::step] + 0.5)).astype(int).T
    is_on_the_scan = (x >= 0) & (y >= 0) & (x < other.page.width) & (y < other.page.height)
    if not is_on_the_scan.any():
        return 1.0
    x, y = x[is_on_the_scan], y[is_on_the_scan]
    box = Box(int(x.min()), int(y.min()), int(x.max()) + 1, int(y.max()) + 1).grown(drift)
    near = (other_ink & Pixels.of_box(box.grown(slack))).grown(slack).mask(box)
    shifts = np.arange(-drift, drift + 1)
    hits = near[y - box.y0 + shifts[:, None, None], x - box.x0 + shifts[:, None]]
    return float(hits.mean(axis=2).max())


def own_ids(leaf: Leaf, other: Leaf, other_ink: Pixels, carry: Carry) -> set[int]:
    """Of the marks and the doubtful ink that `other` lacks. Whether they are marked there does not matter."""
    return {
        mark.id
        for marks, most in ((leaf.marks, SAME_INK), (leaf.doubtful, NEW_INK))
        for mark in marks
        if share_in(leaf.ink[mark.id], other_ink, carry, other) < most
    }
