"""What a click takes, and the larger and smaller choices."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from faam_review.core.arrays import Mask
from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.project.review.page_review import is_predicted
from faam_review.project.review.picking.picker import CONTEXT, OVERHANG, Picker, Place, is_in, touching
from faam_review.vision.marks.grouping import SMALLEST
from faam_review.vision.marks.sketch import REACH
from faam_review.vision.picking import tracing
from faam_review.vision.picking.ladder import MOST_STROKES
from faam_review.vision.picking.strokes import REACHES, nearest, stroke_at

SMALL_MARK = 4
"""Staff spaces. Anywhere in the box of a shorter mark is on that mark. The box of a slur holds much else."""
LOOSE_SIGN = 3.5
"""Staff spaces. Longer ink on the print's side is taken for notes or a staff, with whatever touches them."""
LEAST_STROKE = 0.4
"""Staff spaces. A shorter speck does not draw the pointer to itself."""
MOST_NEIGHBOURS = 10
"""Strokes that a choice may grow over at a time. The recognizer judges so many without a pause that is felt."""
REMEMBERED_NEIGHBOURS = 256
"""Predictions near the places where the pointer has been."""
PALEST_DOT = 0.25
"""A tone, where print has about 1. A paler speck is the paper's grain."""
LIKE_TONE = 0.15
"""One pen varies so much within a figure."""
LEAST_SEQUEL = 1
"""Staff spaces. A stroke that seems to go on for less has only met something."""
FAINT_REACH = 5
"""Staff spaces round a click in which a stroke is followed that was not found as ink."""


def _around(at: Place, reach: float) -> Box:
    x, y = map(math.floor, at)
    return Box(x, y, x + 1, y + 1).grown(reach)


def at(picker: Picker, place: Place, reach: float) -> Mark | Pixels | None:
    """The mark or prediction at a place, or else the nearest pixel of other ink within `reach` pixels.

    Handwriting goes before print, also if the print is nearer.
    """
    components = picker.review.analysis.components
    box = _around(place, reach)
    near = Pixels.of_box(box)
    marks = picker.near(box)
    written = [(mark, picker.review.written_pixels(mark)) for mark in marks if mark.id not in picker.other_ids]
    marked = Pixels.union(pixels & near for _, pixels in written)
    likely = picker.ink_of(components.cut_off & (picker.sides >= LEAST_STROKE), near)
    if spot := nearest(marked | likely, *place):
        return next((mark for mark, pixels in written if pixels & spot), spot)
    around = [mark for mark in marks if not mark.rings or mark.region & near]
    holding = [mark for mark in around if mark.box.holds(*place)]
    framed = [mark for mark in around if mark.is_rough and box.within(mark.box.grown(-1)) != box]
    small = [mark for mark in holding if mark.box.length < SMALL_MARK * picker.space]
    if small or framed:
        return (small or framed)[0]
    spot = nearest(picker.ink_of(~_is_grain(picker), near), *place) or nearest(_faint_round(picker, box) & near, *place)
    return spot or next(iter(holding), None)


def _is_grain(picker: Picker) -> Mask:
    """For each component. A click on what looks like bare paper must not make a mark."""
    analysis = picker.review.analysis
    is_pale = analysis.feature("tone") < PALEST_DOT if analysis.is_cut else False
    return np.asarray((picker.sides < SMALLEST) & is_pale)


def _faint_round(picker: Picker, box: Box) -> Pixels:
    if not box.meets(picker.review.analysis.box):
        return Pixels()
    return picker.window(box.grown((FAINT_REACH - CONTEXT) * picker.space)).faint_strokes()


def stroke(picker: Picker, spot: Pixels) -> Pixels:
    """The stroke through a pixel of ink that is in no mark."""
    analysis = picker.review.analysis
    components = analysis.components
    owners = components.owner[components.runs.meet(spot)[0]]
    if not len(owners):
        return (touching(_faint_round(picker, spot.box), spot) | spot) - picker.review.written_exactly
    index = int(owners[0])
    if components.cut_off[index]:
        return components.pixels([index]) - picker.marked_in(components.box(index))
    around = spot.box.grown(max(REACHES) * picker.space)
    ink = picker.ink_of(np.arange(len(components)) == index, Pixels.of_box(around))
    return stroke_at(
        ink - picker.marked_in(ink.box),
        spot,
        picker.scan,
        analysis.box,
        analysis.space,
        analysis.placement.angle,
        among_notes=picker.sides[index] > LOOSE_SIGN,
    )


def _followed(picker: Picker, seed: Pixels) -> Pixels:
    """`seed` with the rest of its line or slur, if it goes on through the print. What that only crosses is left."""
    review = picker.review
    components = review.analysis.components
    space = picker.space
    for end in tracing.loose_ends(seed, space):
        window = picker.window(end.ahead(space))
        found = picker.ink_of(components.cut_off, Pixels.of_box(window.box))
        pencil = window.signs_of_pencil(seed) | found.mask(window.box)
        way = tracing.way_on(end, pencil, window.ink, window.box, space)
        if math.dist(way[0], way[-1]) < LEAST_SEQUEL * space:
            continue
        sequel = Pixels.of_mask(pencil, *window.box[:2]) & Pixels.of_line(way, tracing.HALF_WIDTH * space)
        beside = Pixels.of_line(way, OVERHANG * space)
        on_the_way = [
            mark.region for mark in picker.near(beside.box) if is_predicted(mark) and is_in(mark.region, beside)
        ]
        seed = Pixels.union([seed, sequel - picker.marked_in(beside.box) - review.truth.corrected, *on_the_way])
    return seed


def _is_lighter_than_print(picker: Picker, ink: Pixels) -> bool:
    window = picker.window(ink.box)
    return is_in(ink, Pixels.of_mask(window.signs_of_pencil(ink), *window.box[:2]))


def is_plainly_print(picker: Picker, ink: Pixels) -> bool:
    """Whether it is a bit of a staff or of its notes, in their own tone."""
    among_notes = ~picker.review.analysis.components.cut_off & (picker.sides > LOOSE_SIGN)
    return is_in(ink, picker.ink_of(among_notes, ink)) and not _is_lighter_than_print(picker, ink)


def _loose_ink_on(picker: Picker, seed: Pixels) -> Mask:
    """Small components of its own tone that lie close to `seed`. The separator often offers only half a figure."""
    analysis = picker.review.analysis
    own = analysis.components.overlap(seed)
    if not (analysis.is_cut and own.any()):
        return np.zeros(len(own), bool)
    tone = analysis.feature("tone")
    is_alike = np.abs(tone - np.average(tone, weights=own)) < LIKE_TONE
    is_close = analysis.components.overlap(seed.grown(round(LEAST_STROKE * picker.space))) > 0
    return np.asarray(is_alike & is_close & (picker.sides < LOOSE_SIGN))


@lru_cache(REMEMBERED_NEIGHBOURS)
def _is_grainy(pixels: Pixels) -> bool:
    """Of so many pieces that the recognizer would keep the pointer waiting."""
    return pixels.connect()[0] > MOST_STROKES


def _neighbours(picker: Picker, seed: Pixels) -> list[Pixels]:
    """The predictions and strokes that `seed` may grow over, the nearest first. Stored marks keep their ink."""
    components = picker.review.analysis.components
    reach = seed.box.grown(2 * REACH * picker.space)
    predicted = [mark.region for mark in picker.near(reach) if is_predicted(mark)]
    predicted = [pixels for pixels in predicted if not _is_grainy(pixels)]
    is_offered = (components.cut_off | _loose_ink_on(picker, seed)) & (picker.review.given_labels != Label.STAIN)
    indices = np.flatnonzero(is_offered & (components.overlap(Pixels.of_box(reach)) > 0)).tolist()
    marked = picker.marked_in(Box.around([reach, *map(components.box, indices)])) | seed
    parts = [pixels - seed for pixels in predicted]
    parts += [components.pixels([index]) - marked for index in indices]
    was_missed = picker.ink_of(components.cut_off, seed).area < seed.area / 2
    if was_missed and picker.is_searchable(seed.box):  # Then the rest of its mark may be on the print's side too.
        window = picker.window(seed.box)
        parts += ((window.thin_strokes() | window.faint_strokes()) - marked - components.pixels(indices)).pieces()
    strokes = [part for part in parts if part.box.length >= LEAST_STROKE * picker.space]

    def distance(part: Pixels) -> float:
        gaps = np.maximum(np.subtract(part.box[:2], seed.box[2:]), np.subtract(seed.box[:2], part.box[2:]))
        return float(np.hypot(*np.maximum(gaps, 0)))

    return sorted(strokes, key=distance)[:MOST_NEIGHBOURS]


def larger(picker: Picker, pixels: Pixels) -> list[Pixels]:
    """Ever larger choices that hold `pixels`."""
    followed = _followed(picker, pixels)
    steps, _ = picker.ladders.upwards(followed, _neighbours(picker, followed))
    return steps[1:] if followed == pixels else steps


def smaller(picker: Picker, pixels: Pixels, place: Place | None) -> list[Pixels]:
    """Ever smaller parts of `pixels`: those nearest to `place`, or else with its largest piece."""
    if place is None:
        y, x = max(pixels.pieces(), key=lambda piece: piece.area).points()
        place = (x[len(x) // 2], y[len(y) // 2])
    spot = nearest(pixels, *place)
    return picker.ladders.downwards(pixels, spot) if spot else []


def first_choice(picker: Picker, spot: Pixels) -> Pixels:
    """What a click on unmarked ink takes: its stroke, with others that are likely one mark with it."""
    own = stroke(picker, spot)
    if not (picker.ink_of(picker.review.analysis.components.cut_off, spot) or _is_lighter_than_print(picker, own)):
        return own
    own = _followed(picker, own)
    steps, whole = picker.ladders.upwards(own, _neighbours(picker, own))
    return steps[whole]
