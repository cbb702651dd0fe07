"""Group handwritten components into marks: what a musician would count as one annotation."""

from collections.abc import Iterator

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.marks import Prediction
from faam_review.core.pixels import Pixels
from faam_review.vision.marks.bridging import bridged
from faam_review.vision.marks.merging import PRICE_OF_A_BOX, Verdict
from faam_review.vision.marks.nearness import near_groups
from faam_review.vision.marks.partition import Group, marks_in
from faam_review.vision.marks.pens import pens_of
from faam_review.vision.marks.recognizer import SHIPPED, Recognizer, kinds_in_company
from faam_review.vision.marks.sketch import patches
from faam_review.vision.page.edges import is_at_the_edge
from faam_review.vision.pipeline import Analysis

SMALLEST = 0.6
"""Staff spaces. Less than this is a speck, unless it is a dot."""
SMALLEST_DOT = 0.25
"""Staff spaces."""
STEEPNESS = 1.5
"""Of `confidence`: a margin of 1, which the SVM aims for, gives 0.95."""
SCRAP_LENGTHS = (2, 6)
PRICES_OF_A_SCRAP = (2.0, 0.6)
"""The margin that a prediction of so many staff spaces needs if the recognizer sees no whole mark in it at all.

A long stroke that looks like no sign is still mostly handwriting, and a short one mostly a hair or a bit of print.
"""
PRICE_OF_SMALLNESS = 0.6
"""The margin that it needs on top if it is small."""
SMALL_BETWEEN = (1, 2)
"""Staff spaces. Up to the first, a mark pays the full price of smallness, and from the second on none."""
PRICE_OF_THE_EDGE = 1.5
"""The margin that it needs on top at the page's edge, where tears and shadows are commoner than page numbers."""
BEYOND_DOUBT = 1.0
"""A mark with so much more margin than it needs is a witness that the page was written on."""
WITNESSES = (3, 12)
PRICE_IN_COMPANY = 0.5
"""From the first number of witnesses to the second, the prices of scraps and smallness fall to this share."""
MOST_COMPONENTS = 500
"""In one patch. More is grain or a picture, on which the recognizer would spend seconds."""
UNJUDGED = Verdict(unity=1, wholeness=1)


def confidence(margin: Array | float) -> Array:
    """An SVM margin as 0 to 1, with 0.5 on the boundary. It ranks; it is not a calibrated probability."""
    return np.asarray(0.5 + 0.5 * np.tanh(STEEPNESS * np.asarray(margin)))


def _members(numbers: Array) -> list[Array]:
    """For each distinct number, the places that have it, in order."""
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)


def _apart_by_hand(analysis: Analysis, numbers: Array, owner: Array) -> Array:
    """`numbers` again, but different for runs that different people wrote."""
    if not analysis.hands:
        return numbers
    hand = np.zeros(len(analysis.components), int)
    hand[list(analysis.hands)] = 1 + np.unique(list(analysis.hands.values()), return_inverse=True)[1]
    return np.asarray(numbers * (hand.max() + 1) + hand[owner])


def _by_nearness(analysis: Analysis, runs: Pixels, owner: Array) -> list[Group]:
    numbers = _apart_by_hand(analysis, near_groups(analysis, runs, owner), owner)
    return [(pixels, UNJUDGED) for pixels in runs.split(numbers)]


def _patches_by_pen(analysis: Analysis, runs: Pixels, owner: Array) -> Iterator[Array]:
    """Sets of runs, such that no mark spans two."""
    for patch in _members(_apart_by_hand(analysis, patches(runs, analysis.space), owner)):
        components, of_run = np.unique(owner[patch], return_inverse=True)
        by_pen = [patch[members] for members in _members(pens_of(analysis, components)[of_run])]
        if len(by_pen) == 1:
            yield patch
            continue
        for of_one_pen in by_pen:  # What only another pen's ink held together falls apart.
            yield from (of_one_pen[members] for members in _members(patches(runs[of_one_pen], analysis.space)))


def _by_shape(analysis: Analysis, runs: Pixels, owner: Array, recognizer: Recognizer) -> Iterator[Group]:
    for patch in _patches_by_pen(analysis, runs, owner):
        components, side = np.unique(owner[patch], return_inverse=True)
        if len(components) > MOST_COMPONENTS:
            yield from _by_nearness(analysis, runs[patch], owner[patch])
        else:
            yield from marks_in(runs[patch], side, analysis.space, analysis.placement.angle, recognizer)


def _is_a_speck(pixels: Pixels, verdict: Verdict, space: float) -> bool:
    may_be_a_dot = verdict.kind == "articulation" and verdict.wholeness > PRICE_OF_A_BOX
    return pixels.box.length < (SMALLEST_DOT if may_be_a_dot else SMALLEST) * space


def group_marks(
    analysis: Analysis,
    chosen: Array,
    margins: Array,
    recognizer: Recognizer = SHIPPED,
) -> list[Prediction]:
    """Marks from the `chosen` components.

    The recognizer groups them and names their kinds. For uncut ink, nearness decides.
    """
    indices = analysis.components.runs_of(chosen)
    runs = analysis.components.runs[indices]
    owner = analysis.components.owner[indices]
    if not runs:
        return []
    if analysis.is_cut:
        groups = _by_shape(analysis, runs, owner, recognizer)
        marks = bridged([group for group in groups if not _is_a_speck(*group, analysis.space)], analysis)
    else:
        marks = _by_nearness(analysis, runs, owner)
    sure = confidence(margins)
    kinds = kinds_in_company([verdict for _, verdict in marks])
    predictions = []
    for (pixels, verdict), kind in zip(marks, kinds, strict=True):
        own, _, shared = runs.meet(pixels)
        score = float(sure[owner[own]] @ shared.lengths / pixels.area)
        hand = analysis.hands.get(int(owner[own[0]]), "")
        predictions.append(Prediction(pixels, score, hand, kind, verdict.wholeness))
    return predictions


def _price(mark: Prediction, analysis: Analysis) -> float:
    """The margin that a mark needs for being small, or for looking like no whole sign."""
    length = mark.pixels.box.length / analysis.space
    as_a_scrap = np.interp(length, SCRAP_LENGTHS, PRICES_OF_A_SCRAP) * (1 - mark.wholeness)
    for_smallness = np.interp(length, SMALL_BETWEEN, (PRICE_OF_SMALLNESS, 0))
    return float(as_a_scrap + for_smallness)


def _is_a_dot(mark: Prediction, analysis: Analysis) -> bool:
    return mark.pixels.box.length < SMALLEST * analysis.space


def _is_a_witness(mark: Prediction, analysis: Analysis) -> bool:
    return not _is_a_dot(mark, analysis) and bool(mark.score > confidence(BEYOND_DOUBT + _price(mark, analysis)))


def _is_worth_proposing(mark: Prediction, analysis: Analysis, witnesses: int) -> bool:
    if _is_a_dot(mark, analysis) and witnesses < WITNESSES[0]:
        return False
    price = _price(mark, analysis) * np.interp(witnesses, WITNESSES, (1, PRICE_IN_COMPANY))
    if is_at_the_edge(mark.pixels, analysis.box, analysis.placement, analysis.space):
        price += PRICE_OF_THE_EDGE
    return bool(mark.score > confidence(price))


def predict(analysis: Analysis, margins: Array, recognizer: Recognizer = SHIPPED) -> list[Prediction]:
    """The marks that a model sees on a page of which nothing else is known.

    Most false boxes are small, look like no whole sign or lie at the page's edge. Of such a mark, the SVM must be
    surer, but less so on a page that somebody has plainly written on.
    """
    marks = group_marks(analysis, np.flatnonzero(margins > 0), margins, recognizer=recognizer)
    if not analysis.is_cut:
        return marks
    witnesses = sum(_is_a_witness(mark, analysis) for mark in marks)
    return [mark for mark in marks if _is_worth_proposing(mark, analysis, witnesses)]
