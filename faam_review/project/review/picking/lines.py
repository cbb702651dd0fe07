"""What a brush stroke takes, and which marks a line merges or cuts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.project.review.picking.picker import INSIDE, OVERHANG, Picker, Place, is_in
from faam_review.vision.picking.parting import along_line

MERGE_REACH = 3
"""Staff spaces. A line gathers the marks that lie mostly so near to it, and not a slur that it merely crosses."""
CUT_REACH = 1.5
"""Staff spaces. A line that passes further from a mark's ink is not meant for it."""


def brushed(picker: Picker, line: Sequence[Place], radius: float) -> tuple[Pixels, list[Mark]]:
    """The one mark that a brush stroke makes, and the marks that go into it. Those that it only crosses stay.

    It takes all ink, however faint. Where none can be seen at all, the stroke itself stands for it.
    """
    review = picker.review
    stroke = Pixels.of_line(line, radius) & Pixels.of_box(review.analysis.box)
    if not stroke:
        return stroke, []
    ink = review.analysis.components.runs & stroke
    if picker.is_searchable(stroke.box):
        ink |= picker.window(stroke.box).faint_strokes() & stroke
    ink = ink or stroke
    begun_on = marks_across(picker, line[:1], radius)[:1]
    joined = [
        mark
        for mark in marks_across(picker, line, radius)
        if mark in begun_on or is_in(review.written_pixels(mark), stroke) or is_in(ink, Pixels.of_box(mark.box))
    ]
    return Pixels.union([ink - picker.marked_in(stroke.box), *map(review.written_pixels, joined)]), joined


def marks_across(picker: Picker, line: Sequence[Place], reach: float) -> list[Mark]:
    """The handwritten marks and predictions that a line passes within `reach` pixels of."""
    stroke = Pixels.of_line(line, reach)
    marks = picker.written_near(stroke.box)
    return [mark for mark in marks if stroke & (picker.review.written_pixels(mark) or mark.region)]


def marks_along(picker: Picker, line: Sequence[Place], reach: float) -> list[Mark]:
    """Those that a line begins on, ends on, or runs through for a good part."""
    ends = [mark for end in (line[0], line[-1]) for mark in marks_across(picker, [end], reach)[:1]]
    beside = Pixels.of_line(line, MERGE_REACH * picker.space)
    marks = marks_across(picker, line, reach)
    return [mark for mark in marks if mark in ends or is_in(mark.region, beside)]


def leads_from_mark_to_mark(picker: Picker, line: Sequence[Place], spanned: Pixels, reach: float) -> bool:
    """Whether a drag is meant so, and not as the box that it has `spanned`.

    On a crowded page the corners of any box lie on marks. But it is drawn within one of them, or round other ink.
    """
    first, last = (marks_across(picker, [end], reach) for end in (line[0], line[-1]))
    if not (first and last) or any(mark in last for mark in first):
        return False
    if any(spanned.box.within(mark.box.grown(OVERHANG * picker.space)) == spanned.box for mark in first + last):
        return False
    at_the_ends = Pixels.union(map(picker.review.written_pixels, first + last))
    inside = picker.marked_in(spanned.box) & spanned
    return not inside or is_in(inside, at_the_ends)


def strokes_along(picker: Picker, line: Sequence[Place]) -> Pixels:
    """The unmarked handwriting that a line follows. What it only crosses is left."""
    beside = Pixels.of_line(line, OVERHANG * picker.space)
    components = picker.review.analysis.components
    followed = components.cut_off & (components.overlap(beside) >= INSIDE * components.area)
    ink = components.pixels(np.flatnonzero(followed)) - picker.review.truth.corrected
    return ink - picker.marked_in(ink.box)


def cut(picker: Picker, line: Sequence[Place], preferred: Sequence[Mark] = ()) -> tuple[Mark, list[Pixels]] | None:
    """The mark that a line parts, and the parts. Of several, a `preferred` one, or else the smallest."""
    drawn = Pixels.of_line(line, 1)
    reached = marks_across(picker, line, CUT_REACH * picker.space)
    marks = [mark for mark in reached if drawn & Pixels.of_box(mark.box)]
    for mark in sorted(marks, key=lambda mark: mark not in preferred):
        pixels = picker.review.written_pixels(mark)
        if pixels and len(parts := along_line(pixels, line)) > 1:
            return mark, parts
    return None
