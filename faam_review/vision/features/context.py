"""Features that set a component against its own page, in units that carry over to other pages.

To add one, write its function at the end of this file. Most are logarithms or roots, so that a few extreme components
do not set the scale for the SVM. Each `FLOOR` is added before a logarithm, and so is the least that makes a difference.
"""

import numpy as np
from scipy.spatial import KDTree

from faam_review.core.arrays import Array, Image
from faam_review.vision.components.connected import Components
from faam_review.vision.features.copies import count_copies
from faam_review.vision.features.pens import odds_of_a_pen
from faam_review.vision.features.surroundings import Surroundings
from faam_review.vision.features.table import Column, FeatureTable
from faam_review.vision.page.scan import Scan

CONTEXT = FeatureTable[Surroundings]()

LOGIT_FLOOR = 0.004
"""About one of the 255 steps of a likelihood."""
NEARBY_FLOOR = 0.002
"""A mean likelihood."""
EVIDENCE_FLOOR = 0.3
SAME_HAND_FLOOR = 0.2
"""Square staff spaces of sure handwriting."""

HANDWRITING_REACH = 2
PRINT_REACH = 1.5
ON_STAFF_REACH = 1
NEAR_STAFF_REACH = 7
"""Staff spaces round a component over which each map is averaged."""

LARGEST = 30
"""Square staff spaces. Beyond this, size makes no difference."""
LONGEST = 30
WIDEST_STROKE = 2
"""Staff spaces. Beyond these, length and width make no difference."""
MARGIN_WIDTH = 15
"""Staff spaces. Further in than this, the page's edge tells nothing."""

SUREST = 60
"""How many of the page's surest components show what its handwriting looks like."""
COLOUR_WEIGHT = 2
"""How much more a difference in colour counts than one in tone."""
SAME_HAND = 0.02
"""The squared difference in tone and colour at which likeness has fallen to 1/e."""

MOST_TWINS = 12
"""Where the search for components of the same shape stops."""
TWIN_SIDE = 0.12
"""Staff spaces of width or height that make one step between shapes."""
TWIN_SIDE_PIXELS = 1.5
"""The least such step, since on a small scan even twins differ by a pixel."""
TWIN_LOG_AREA = 0.16
TWIN_HU = 0.05
TWIN_SLANT = 0.2
"""One step in each of the other measures of shape."""
TWIN_DISTANCE = 1.3
"""Steps within which two shapes are the same."""

SIGN_LENGTHS = (0.8, 5)
"""Staff spaces: from a small digit to a clef."""
SHORTEST_SIGN_PIXELS = 9
"""Fewer cannot show that two shapes differ."""
BLOB_SOLIDITY = 0.7
LINE_ECCENTRICITY = 0.97
"""From these on, a shape is a blob or a line."""
HOLLOW = 0.5
"""The share of its box below which a solid outline holds a hole."""
MOST_COPIES = 3

SMALLEST_WITNESS = 0.15
"""Square staff spaces. A smaller piece is all edge, and so lighter than its ink."""
WITNESS_LOGIT = 1
"""The mean likelihood, about three quarters, from which a piece shows what the page's pens look like."""

BITONAL_SHARE = 0.995
"""The share of a scan's pixels that are pure black or white, above which it has no greys."""


def context_features(scan: Scan, components: Components, likelihood: Image, features: Array) -> Array:
    """(n, len(CONTEXT.names)); `features` are the components' thesis features."""
    if not len(components):
        return np.zeros((0, len(CONTEXT.names)))
    return CONTEXT.measure(Surroundings(scan, components, likelihood, features))


def _logit(share: Array) -> Array:
    return np.log((share + LOGIT_FLOOR) / (1 + LOGIT_FLOOR - share))


@CONTEXT.feature
def cut_off(ink: Surroundings) -> Column:
    """1 on the handwriting side of the cut."""
    return ink.components.cut_off


@CONTEXT.feature
def likelihood(ink: Surroundings) -> Column:
    """The separator's mean opinion."""
    return _logit(ink.mean(ink.likelihoods))


@CONTEXT.feature
def likelihood_peak(ink: Surroundings) -> Column:
    """The separator's opinion of the likeliest pixel."""
    return _logit(ink.peak(ink.likelihoods))


@CONTEXT.feature
def likelihood_sure(ink: Surroundings) -> Column:
    """The share of the pixels that the separator is sure of."""
    return ink.sure_share


@CONTEXT.feature
def likelihood_nearby(ink: Surroundings) -> Column:
    """High among other handwriting."""
    return np.log(ink.nearby(ink.likelihood_map, HANDWRITING_REACH) + NEARBY_FLOOR)


@CONTEXT.feature
def likelihood_on_page(ink: Surroundings) -> Column:
    """How much sure handwriting the rest of the page has."""
    return np.log(ink.evidence.sum() - ink.evidence + EVIDENCE_FLOOR)


@CONTEXT.feature
def size(ink: Surroundings) -> Column:
    """The area of the ink."""
    return np.log(np.minimum(ink.area, LARGEST))


@CONTEXT.feature
def length(ink: Surroundings) -> Column:
    """The diagonal of the box."""
    return np.log(np.minimum(np.hypot(ink.width, ink.height), LONGEST))


@CONTEXT.feature
def elongation(ink: Surroundings) -> Column:
    """Above 0 along the staves, and below 0 across them."""
    return np.log(ink.width / ink.height)


@CONTEXT.feature
def stroke_width(ink: Surroundings) -> Column:
    """A stroke is half as long as its outline, and its area gives the rest."""
    pixels = 2 * ink.components.area / ink.perimeter
    return np.log(np.minimum(pixels / ink.scan.space, WIDEST_STROKE))


@CONTEXT.feature
def tone(ink: Surroundings) -> Column:
    """0 for paper, and about 1 for the page's solid print."""
    return ink.tone


@CONTEXT.feature
def tone_peak(ink: Surroundings) -> Column:
    """The tone of the darkest pixel."""
    return ink.peak(ink.green)


@CONTEXT.feature
def tone_spread(ink: Surroundings) -> Column:
    """The standard deviation of the tone."""
    return np.sqrt(np.maximum(ink.mean(ink.green**2) - ink.tone**2, 0))


@CONTEXT.feature
def redness(ink: Surroundings) -> Column:
    """How much lighter the ink is in red than in green."""
    return ink.redness


@CONTEXT.feature
def blueness(ink: Surroundings) -> Column:
    """How much lighter the ink is in blue than in green."""
    return ink.blueness


@CONTEXT.feature
def tone_against_hand(ink: Surroundings) -> Column:
    """How much of the page's surest handwriting has this tone and colour."""
    look = np.c_[ink.tone, COLOUR_WEIGHT * ink.redness, COLOUR_WEIGHT * ink.blueness]
    surest = np.argsort(-ink.evidence)[:SUREST]
    difference = ((look[:, None] - look[surest]) ** 2).sum(axis=2)
    alike = np.exp(-difference / SAME_HAND) @ ink.evidence[surest]
    alike[surest] -= ink.evidence[surest]  # A component is no witness for itself.
    return np.log(np.maximum(alike, 0) + SAME_HAND_FLOOR)


@CONTEXT.feature
def print_contact(ink: Surroundings) -> Column:
    """The share of the outline that touches the other side of the cut."""
    return np.sqrt(np.minimum(ink.contact() / ink.perimeter, 1))


@CONTEXT.feature
def print_nearby(ink: Surroundings) -> Column:
    """High in dense print, and 0 in an empty margin."""
    return np.sqrt(ink.nearby(ink.print_map(), PRINT_REACH) / ink.scan.depth)


@CONTEXT.feature
def on_staff(ink: Surroundings) -> Column:
    """High among staff lines."""
    return np.sqrt(ink.nearby(ink.line_map, ON_STAFF_REACH) / ink.scan.depth)


@CONTEXT.feature
def near_staff(ink: Surroundings) -> Column:
    """High on and between staves, and low far from the music."""
    return np.sqrt(ink.nearby(ink.line_map, NEAR_STAFF_REACH) / ink.scan.depth)


@CONTEXT.feature
def edge_distance(ink: Surroundings) -> Column:
    """Low at the page's edge, where shadows and tears look like pencil."""
    spaces = ink.distance_to_edge() / ink.scan.space
    return np.log(np.minimum(spaces, MARGIN_WIDTH) + 1)


@CONTEXT.feature
def recurrence(ink: Surroundings) -> Column:
    """How many other components have about the same size and build."""
    # Weighted so that a round shape, whose orientation is chance, has no slant.
    slant = ink.thesis["eccentricity"] ** 4 * np.sin(2 * ink.thesis["orientation"])
    shape = np.c_[
        ink.components.sides(angle=0) / max(TWIN_SIDE * ink.scan.space, TWIN_SIDE_PIXELS),
        np.log(ink.components.area) / TWIN_LOG_AREA,
        ink.thesis["hu_0"] / TWIN_HU,
        slant / TWIN_SLANT,
    ]
    distances, _ = KDTree(shape).query(shape, MOST_TWINS + 1, distance_upper_bound=TWIN_DISTANCE)
    twins = np.isfinite(distances).sum(axis=1) - 1  # Each finds itself too.
    return np.log1p(twins)


@CONTEXT.feature
def bitonal(ink: Surroundings) -> Column:
    """1 on a scan without greys, where tones tell nothing."""
    sample = ink.scan.sample(flattened=False)
    pure = np.mean((sample == 0) | (sample == 255))
    return np.full(len(ink.components), pure > BITONAL_SHARE)


@CONTEXT.feature
def exact_copies(ink: Surroundings) -> Column:
    """How many exact copies a cut-off sign has on its page, beyond the one that chance may give it.

    Dots and straight strokes are no signs here, since those are alike in any hand.
    """
    longest = ink.components.sides(angle=0).max(axis=1)
    shortest_sign = max(SIGN_LENGTHS[0] * ink.scan.space, SHORTEST_SIGN_PIXELS)
    has_the_size = (longest >= shortest_sign) & (longest < SIGN_LENGTHS[1] * ink.scan.space)
    is_hollow = ink.area < HOLLOW * ink.width * ink.height  # Solidity goes by the outer outline alone.
    is_no_blob = (ink.thesis["solidity"] < BLOB_SOLIDITY) | is_hollow
    has_a_shape = is_no_blob & (ink.thesis["eccentricity"] < LINE_ECCENTRICITY)
    return np.clip(count_copies(ink.components, has_the_size & has_a_shape) - 1, 0, MOST_COPIES)


@CONTEXT.feature
def pen_against_print(ink: Surroundings) -> Column:
    """Above 0 if cut-off ink has rather the tone and colour of the page's sure handwriting than those of its print."""
    cut_off = ink.components.cut_off
    is_telling = ink.area > SMALLEST_WITNESS
    return odds_of_a_pen(
        np.c_[ink.tone, ink.redness, ink.blueness],
        is_asked=cut_off & (bitonal(ink) == 0),
        is_written=cut_off & is_telling & (likelihood(ink) > WITNESS_LOGIT),
        is_printed=~cut_off & is_telling,
    )
