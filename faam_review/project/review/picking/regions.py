"""What a box or a lasso takes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from faam_review.core.box import Box
from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.learning.svm.labels import written_in
from faam_review.project.review.picking.picker import INSIDE, OVERHANG, Picker, is_in, touching
from faam_review.vision.picking.parting import by_colour

WELL_FILLED = 0.45
"""Ink whose box has this share of the drawn one is what the user meant. With less, fainter evidence is tried."""
LONGEST_TIP = 1
"""Staff spaces. A longer end that sticks out of a box was left out on purpose."""
MAIN_INSIDE = 0.3
"""The share of a stroke that must lie in a box which it spans, for the box to be meant for it. It may be fused."""


def _pieces_in(ink: Pixels, region: Pixels) -> Pixels:
    """The connected pieces of `ink` that lie mostly in `region`, as far as they do."""
    _, piece_of_run = ink.connect()
    runs, _, common = ink.meet(region)
    areas = np.bincount(piece_of_run, ink.lengths)
    is_inside = np.bincount(piece_of_run[runs], common.lengths, len(areas)) >= INSIDE * areas
    return common[is_inside[piece_of_run[runs]]]


def _holds(picker: Picker, region: Pixels, pixels: Pixels) -> bool:
    """Whether a drawn region is meant to hold all of `pixels`."""
    return is_in(pixels, region) and pixels.box.within(region.box.grown(OVERHANG * picker.space)) == pixels.box


def marks_in(picker: Picker, region: Pixels) -> list[Mark]:
    """The handwritten marks and predictions that a box or a lasso holds."""
    marks = picker.written_near(region.box)
    return [mark for mark in marks if _holds(picker, region, picker.review.written_pixels(mark) or mark.region)]


def _unmarked_strokes_in(picker: Picker, region: Pixels) -> Pixels:
    """What the separator offers as handwriting, if it lies mostly inside and the user has not refused it."""
    analysis = picker.review.analysis
    offered = analysis.components.pixels(written_in(analysis, [region])) if analysis.is_cut else Pixels()
    return (offered & region) - picker.review.truth.corrected - picker.marked_in(region.box)


def _pencil_in(picker: Picker, region: Pixels) -> Pixels:
    """What the scan shows to be lighter than the print, whatever the separator says."""
    if not picker.is_searchable(region.box):
        return Pixels()
    window = picker.window(region.box)
    return _pieces_in(window.light_strokes() | window.faint_strokes(), region)


def _faint_in(picker: Picker, region: Pixels) -> Pixels:
    is_searchable = region and picker.is_searchable(region.box)
    return _pieces_in(picker.window(region.box).faint_strokes(), region) if is_searchable else Pixels()


def _print_side_in(picker: Picker, region: Pixels) -> Iterator[Pixels]:
    """Ink that only the user's box says is handwriting, the likelier first."""
    if picker.is_searchable(region.box):
        window = picker.window(region.box)
        yield _pieces_in(window.thin_strokes(), region)
        yield _pieces_in(window.off_the_lines(), region)


def _crossing(picker: Picker, region: Pixels) -> Pixels:
    """All in `region` that is marked, predicted or offered by the separator, wherever it leads."""
    return picker.ink_of(picker.review.analysis.components.cut_off, region) | (picker.marked_in(region.box) & region)


def _main_stroke_in(picker: Picker, region: Pixels) -> Pixels:
    """The largest part in `region` of a marked or predicted stroke that is much in it, with such that touch it."""
    components = picker.review.analysis.components
    marked = picker.marked_in(region.box) & region
    overlap = components.overlap(marked)
    overlap[overlap < MAIN_INSIDE * components.area] = 0
    if not overlap.any():
        return Pixels()
    return touching(components.pixels(np.flatnonzero(overlap)) & marked, components.pixels([int(overlap.argmax())]))


def _with_its_tips(picker: Picker, ink: Pixels) -> Pixels:
    """Tips that a box has cut off would stay behind as specks, and keep the box of their old mark wide."""
    around = Pixels.of_box(ink.box.grown(2 * LONGEST_TIP * picker.space))
    left = touching((picker.marked_in(ink.box) & around) - ink, ink)
    whole_marks = {picker.review.written_pixels(mark).box for mark in picker.written_near(around.box)}
    tips = [piece for piece in left.pieces() if piece.box.length < LONGEST_TIP * picker.space]
    return Pixels.union([ink, *(tip for tip in tips if tip.box not in whole_marks)])


def ink_in(picker: Picker, region: Pixels) -> Pixels:
    """What a box or a lasso makes one mark of. It is empty if nothing there looks like a stroke."""
    ink = _ink_meant_by(picker, region) if region else Pixels()
    return _with_its_tips(picker, ink) if ink else ink


def _ink_meant_by(picker: Picker, region: Pixels) -> Pixels:
    def fills(ink: Pixels) -> bool:
        return ink.box.area >= WELL_FILLED * region.box.area

    held = marks_in(picker, region)
    whole = Pixels.union(map(picker.review.written_pixels, held))
    if len(held) == 1 and fills(whole) and not _unmarked_strokes_in(picker, region):
        return whole
    marked = picker.marked_in(region.box)
    ink = whole | _unmarked_strokes_in(picker, region)
    main = _main_stroke_in(picker, region)
    if (main - ink).area > ink.area and fills(main):  # On a crowded page, scraps by other pens lie in any box.
        return max(by_colour(main | ink, picker.review.analysis), key=lambda part: (part & main).area)
    if not fills(ink):
        ink |= _pieces_in(marked, region)
    if fills(ink):
        return ink | (_faint_in(picker, region) - marked) | touching(_pencil_in(picker, region) - marked, ink)
    if whole:
        # It may only be drawn loosely. So more is only taken if that accounts for its size, and from no neighbour.
        ink_and_pencil = ink | (_pencil_in(picker, region) - marked)
        continued = (ink | touching(more - marked, ink) for more in _print_side_in(picker, region))
        return next(filter(fills, chain([ink_and_pencil], continued)), ink)
    for more in chain([_crossing(picker, region), _pencil_in(picker, region)], _print_side_in(picker, region)):
        ink |= more
        if fills(ink):
            break
    return ink


def resized(picker: Picker, pixels: Pixels, box: Box) -> Pixels:
    """A mask cropped to `box`, with the handwriting in what `box` adds to its own. Stored marks keep their ink."""
    region = Pixels.of_box(box)
    added = region - Pixels.of_box(pixels.box)
    if not added:
        return pixels & region
    continued = touching(next(_print_side_in(picker, region), Pixels()), pixels)
    gained = (_crossing(picker, region) | _pencil_in(picker, region) | continued) & added
    return (pixels & region) | (gained - picker.review.written_exactly)
