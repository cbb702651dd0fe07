"""Tell the ink of a page's own pens from that of its print, by tone and colour.

A page is written on with a pen or two. So the marks that the separator is sure of vouch for the doubtful ones.
"""

import numpy as np
from scipy.spatial.distance import cdist

from faam_review.core.arrays import Array, Mask

SAME_INK = 0.07
"""The spread in tone and colour among the pieces of one ink."""
RARE = 0.05
"""Added to the share of the witnesses that are like a piece, so that one odd witness proves little."""
STRONGEST = 1.5
"""Log odds. Even a page's surest pen is no proof against a second one."""
HALF_TRUSTED = 4
"""So many witnesses for the pens count half as much as very many."""
MOST_WITNESSES = 400
"""On each side, which bounds the time on a grainy page."""


def _alike(looks: Array, asked: Array, is_witness: Mask) -> tuple[Array, Array]:
    """For each of `asked`, the share of the witnesses that are like it, and their number. None is its own witness."""
    witnesses = np.flatnonzero(is_witness)
    witnesses = witnesses[:: len(witnesses) // MOST_WITNESSES + 1]
    likeness = np.exp(-cdist(looks[asked], looks[witnesses], "sqeuclidean") / (2 * SAME_INK**2))
    is_own = np.isin(asked, witnesses)
    count = len(witnesses) - is_own
    return (likeness.sum(axis=1) - is_own) / np.maximum(count, 1), count


def odds_of_a_pen(looks: Array, is_asked: Mask, is_written: Mask, is_printed: Mask) -> Array:
    """Log odds for each asked component, and 0 for the rest. `looks` are (components, 3): tone, redness, blueness."""
    asked = np.flatnonzero(is_asked)
    like_a_pen, witnesses = _alike(looks, asked, is_written)
    like_print, _ = _alike(looks, asked, is_printed)
    trust = witnesses / (witnesses + HALF_TRUSTED)
    odds = np.zeros(len(looks))
    odds[asked] = trust * np.clip(np.log((like_a_pen + RARE) / (like_print + RARE)), -STRONGEST, STRONGEST)
    return odds
