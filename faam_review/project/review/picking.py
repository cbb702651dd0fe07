"""What a click, a box, a lasso or a line would take on a page. Nothing here edits, so all can be shown first."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.marks import CLEAN, Mark
from faam_review.core.pixels import Pixels
from faam_review.learning.svm.labels import written_in
from faam_review.project.review.page_review import Review, is_predicted
from faam_review.vision.marks.sketch import REACH
from faam_review.vision.picking.ladder import Ladders
from faam_review.vision.picking.parting import along_line, by_colour
from faam_review.vision.picking.strokes import REACHES, InkWindow, nearest, stroke_at

Place = tuple[float, float]

SMALL_MARK = 4
"""Staff spaces. Anywhere in the box of a shorter mark is on that mark. The box of a slur holds much else."""
LOOSE_SIGN = 3.5
"""Staff spaces. Longer ink on the print's side is taken for notes or a staff, with whatever touches them."""
LEAST_STROKE = 0.4
"""Staff spaces. A shorter speck does not draw the pointer to itself."""
MOST_NEIGHBOURS = 10
"""Strokes that a choice may grow over at a time. The recognizer judges so many without a pause that is felt."""
INSIDE = 0.6
"""The share of a stroke that a box or a lasso must hold. They are drawn loosely, and cut across their neighbours."""
OVERHANG = 0.7
"""Staff spaces by which a stroke may stick out and still be taken whole. One that goes further is cut at the edge."""
WELL_FILLED = 0.45
"""Ink whose box has this share of the drawn one is what the user meant. With less, fainter evidence is tried."""
MAIN_INSIDE = 0.3
"""The share of a stroke that must lie in a box which it spans, for the box to be meant for it. It may be fused."""
CONTEXT = 3
"""Staff spaces round a box that are looked at too, since staff lines and stems are known by their length."""
LARGEST_SEARCH = 900
"""Square staff spaces. In a larger box, strokes are not picked out of the print: it would lag, and take the music."""
FAINT_REACH = 5
"""Staff spaces round a click in which a stroke is followed that was not found as ink."""
MERGE_REACH = 3
"""Staff spaces. A line gathers the marks that lie mostly so near to it, and not a slur that it merely crosses."""
CUT_REACH = 1.5
"""Staff spaces. A line that passes further from a mark's ink is not meant for it."""


def _around(at: Place, reach: float) -> Box:
    x, y = map(math.floor, at)
    return Box(x, y, x + 1, y + 1).grown(reach)


def _side(box: Box) -> int:
    return max(box.width, box.height)


def _is_in(pixels: Pixels, region: Pixels) -> bool:
    return bool(pixels) and (pixels & region).area >= INSIDE * pixels.area


def _pieces_in(ink: Pixels, region: Pixels) -> Pixels:
    """The connected pieces of `ink` that lie mostly in `region`, as far as they do."""
    _, piece_of_run = ink.connect()
    runs, _, common = ink.meet(region)
    areas = np.bincount(piece_of_run, ink.lengths)
    is_inside = np.bincount(piece_of_run[runs], common.lengths, len(areas)) >= INSIDE * areas
    return common[is_inside[piece_of_run[runs]]]


def _touching(ink: Pixels, other: Pixels) -> Pixels:
    """The connected pieces of `ink` that touch `other`."""
    _, piece_of_run = ink.connect()
    return ink[np.isin(piece_of_run, piece_of_run[ink.meet(other.grown(1))[0]])]


@dataclass(frozen=True, eq=False)
class Picker:
    review: Review
    scan: Image | None = None
    """BGR at full size. Without it, pencil is told from the print that it touches by shape alone."""
    is_shown: Callable[[Mark], bool] = lambda _: True
    """What cannot be seen cannot be picked."""

    @property
    def _space(self) -> float:
        return self.review.analysis.space

    @cached_property
    def _ladders(self) -> Ladders:
        return Ladders(self._space, self.review.analysis.placement.angle, self.review.recognizer)

    @cached_property
    def _marks(self) -> list[Mark]:
        marks = self.review.by_id.values()
        return [mark for mark in marks if mark.category != CLEAN]

    @cached_property
    def _boxes(self) -> Array:
        return np.array([mark.box for mark in self._marks]).reshape(-1, 4)

    @cached_property
    def _other_ids(self) -> set[int]:
        return {mark.id for mark in self.review.others}

    def _near(self, box: Box) -> list[Mark]:
        """The marks and predictions whose boxes meet `box`, the smallest first."""
        meets = (self._boxes[:, :2] < box[2:]).all(axis=1) & (self._boxes[:, 2:] > box[:2]).all(axis=1)
        marks = (self._marks[index] for index in np.flatnonzero(meets))
        return sorted(filter(self.is_shown, marks), key=lambda mark: mark.box.area)

    def _written_near(self, box: Box) -> list[Mark]:
        return [mark for mark in self._near(box) if mark.id not in self._other_ids]

    def _marked_in(self, box: Box) -> Pixels:
        return Pixels.union(map(self.review.written_pixels, self._written_near(box)))

    @cached_property
    def _sides(self) -> Array:
        """Of each component, the longer side in staff spaces."""
        return np.asarray(self.review.analysis.components.sides(0).max(axis=1, initial=0) / self._space)

    def _ink_of(self, chosen: Array, region: Pixels) -> Pixels:
        """The part in `region` of the components for which `chosen` is true."""
        components = self.review.analysis.components
        runs, _, common = components.runs.meet(region)
        return common[chosen[components.owner[runs]]]

    # A point

    def at(self, place: Place, reach: float) -> Mark | Pixels | None:
        """The mark or prediction at a place, or else the nearest pixel of other ink within `reach` pixels.

        Handwriting goes before print, also if the print is nearer.
        """
        components = self.review.analysis.components
        box = _around(place, reach)
        near = Pixels.of_box(box)
        marks = self._near(box)
        written = [(mark, self.review.written_pixels(mark)) for mark in marks if mark.id not in self._other_ids]
        marked = Pixels.union(pixels & near for _, pixels in written)
        likely = self._ink_of(components.cut_off & (self._sides >= LEAST_STROKE), near)
        if spot := nearest(marked | likely, *place):
            return next((mark for mark, pixels in written if pixels & spot), spot)
        around = [mark for mark in marks if not mark.rings or mark.region & near]
        holding = [mark for mark in around if mark.box.holds(*place)]
        framed = [mark for mark in around if mark.is_rough and box.within(mark.box.grown(-1)) != box]
        small = [mark for mark in holding if _side(mark.box) < SMALL_MARK * self._space]
        if small or framed:
            return (small or framed)[0]
        spot = nearest(components.runs & near, *place) or nearest(self._faint_round(box) & near, *place)
        return spot or next(iter(holding), None)

    def _faint_round(self, box: Box) -> Pixels:
        if not box.meets(self.review.analysis.box):
            return Pixels()
        return self._window(box.grown((FAINT_REACH - CONTEXT) * self._space)).faint_strokes()

    def stroke(self, spot: Pixels) -> Pixels:
        """The stroke through a pixel of ink that is in no mark."""
        analysis = self.review.analysis
        components = analysis.components
        owners = components.owner[components.runs.meet(spot)[0]]
        if not len(owners):
            return (_touching(self._faint_round(spot.box), spot) | spot) - self.review.written_exactly
        index = int(owners[0])
        if components.cut_off[index]:
            return components.pixels([index]) - self._marked_in(components.box(index))
        around = spot.box.grown(max(REACHES) * self._space)
        ink = self._ink_of(np.arange(len(components)) == index, Pixels.of_box(around))
        return stroke_at(
            ink - self._marked_in(ink.box),
            spot,
            self.scan,
            analysis.box,
            analysis.space,
            analysis.placement.angle,
            among_notes=self._sides[index] > LOOSE_SIGN,
        )

    def _neighbours(self, seed: Pixels) -> list[Pixels]:
        """The predictions and strokes that `seed` may grow over, the nearest first. Stored marks keep their ink."""
        components = self.review.analysis.components
        reach = seed.box.grown(2 * REACH * self._space)
        predicted = [mark.region for mark in self._near(reach) if is_predicted(mark)]
        is_offered = components.cut_off & (self.review.given_labels != Label.STAIN)
        indices = np.flatnonzero(is_offered & (components.overlap(Pixels.of_box(reach)) > 0)).tolist()
        marked = self._marked_in(Box.around([reach, *map(components.box, indices)])) | seed
        parts = [pixels - seed for pixels in predicted]
        parts += [components.pixels([index]) - marked for index in indices]
        was_missed = self._ink_of(components.cut_off, seed).area < seed.area / 2
        if was_missed and self._is_searchable(seed.box):  # Then the rest of its mark may be on the print's side too.
            window = self._window(seed.box)
            parts += ((window.thin_strokes() | window.faint_strokes()) - marked - components.pixels(indices)).pieces()
        strokes = [part for part in parts if _side(part.box) >= LEAST_STROKE * self._space]

        def distance(part: Pixels) -> float:
            gaps = np.maximum(np.subtract(part.box[:2], seed.box[2:]), np.subtract(seed.box[:2], part.box[2:]))
            return float(np.hypot(*np.maximum(gaps, 0)))

        return sorted(strokes, key=distance)[:MOST_NEIGHBOURS]

    def larger(self, pixels: Pixels) -> list[Pixels]:
        """Ever larger choices that hold `pixels`."""
        steps, _ = self._ladders.upwards(pixels, self._neighbours(pixels))
        return steps[1:]

    def smaller(self, pixels: Pixels, place: Place | None) -> list[Pixels]:
        """Ever smaller parts of `pixels`: those nearest to `place`, or else with its largest piece."""
        if place is None:
            y, x = max(pixels.pieces(), key=lambda piece: piece.area).points()
            place = (x[len(x) // 2], y[len(y) // 2])
        spot = nearest(pixels, *place)
        return self._ladders.downwards(pixels, spot) if spot else []

    def first_choice(self, spot: Pixels) -> Pixels:
        """What a click on unmarked ink takes: its stroke, with others that are likely one mark with it."""
        stroke = self.stroke(spot)
        if not self._ink_of(self.review.analysis.components.cut_off, spot):
            return stroke
        steps, whole = self._ladders.upwards(stroke, self._neighbours(stroke))
        return steps[whole]

    # A region

    def _holds(self, region: Pixels, pixels: Pixels) -> bool:
        """Whether a drawn region is meant to hold all of `pixels`."""
        return _is_in(pixels, region) and pixels.box.within(region.box.grown(OVERHANG * self._space)) == pixels.box

    def marks_in(self, region: Pixels) -> list[Mark]:
        """The handwritten marks and predictions that a box or a lasso holds."""
        marks = self._written_near(region.box)
        return [mark for mark in marks if self._holds(region, self.review.written_pixels(mark) or mark.region)]

    def _window(self, box: Box) -> InkWindow:
        analysis = self.review.analysis
        wide = box.grown(CONTEXT * self._space).within(analysis.box)
        return InkWindow.of(analysis.components.runs, wide, self.scan, self._space, analysis.placement.angle)

    def _unmarked_strokes_in(self, region: Pixels) -> Pixels:
        """What the separator offers as handwriting, if it lies mostly inside and the user has not refused it."""
        analysis = self.review.analysis
        offered = analysis.components.pixels(written_in(analysis, [region])) if analysis.is_cut else Pixels()
        return (offered & region) - self.review.truth.corrected - self._marked_in(region.box)

    def _is_searchable(self, box: Box) -> bool:
        return box.area <= LARGEST_SEARCH * self._space**2

    def _pencil_in(self, region: Pixels) -> Pixels:
        """What the scan shows to be lighter than the print, whatever the separator says."""
        if not self._is_searchable(region.box):
            return Pixels()
        window = self._window(region.box)
        return _pieces_in(window.light_strokes() | window.faint_strokes(), region)

    def _faint_in(self, region: Pixels) -> Pixels:
        is_searchable = region and self._is_searchable(region.box)
        return _pieces_in(self._window(region.box).faint_strokes(), region) if is_searchable else Pixels()

    def _print_side_in(self, region: Pixels) -> Iterator[Pixels]:
        """Ink that only the user's box says is handwriting, the likelier first."""
        if self._is_searchable(region.box):
            window = self._window(region.box)
            yield _pieces_in(window.thin_strokes(), region)
            yield _pieces_in(window.off_the_lines(), region)

    def _crossing(self, region: Pixels) -> Pixels:
        """All in `region` that is marked, predicted or offered by the separator, wherever it leads."""
        return self._ink_of(self.review.analysis.components.cut_off, region) | (self._marked_in(region.box) & region)

    def _main_stroke_in(self, region: Pixels) -> Pixels:
        """The largest part in `region` of a marked or predicted stroke that is much in it."""
        components = self.review.analysis.components
        marked = self._marked_in(region.box) & region
        overlap = components.overlap(marked)
        overlap[overlap < MAIN_INSIDE * components.area] = 0
        return components.pixels([int(overlap.argmax())]) & marked if overlap.any() else Pixels()

    def ink_in(self, region: Pixels) -> Pixels:
        """What a box or a lasso makes one mark of. It is empty if nothing there looks like a stroke."""
        if not region:
            return Pixels()

        def fills(ink: Pixels) -> bool:
            return ink.box.area >= WELL_FILLED * region.box.area

        held = self.marks_in(region)
        whole = Pixels.union(map(self.review.written_pixels, held))
        if len(held) == 1 and fills(whole) and not self._unmarked_strokes_in(region):
            return whole
        marked = self._marked_in(region.box)
        ink = whole | self._unmarked_strokes_in(region)
        main = self._main_stroke_in(region)
        if (main - ink).area > ink.area and fills(main):  # On a crowded page, scraps by other pens lie in any box.
            return max(by_colour(main | ink, self.review.analysis), key=lambda part: (part & main).area)
        if not fills(ink):
            ink |= _pieces_in(marked, region)
        if fills(ink):
            return ink | (self._faint_in(region) - marked)
        if whole:
            # It may only be drawn loosely. So more is only taken if that accounts for its size, and from no neighbour.
            ink_and_pencil = ink | (self._pencil_in(region) - marked)
            continued = (ink | _touching(more - marked, ink) for more in self._print_side_in(region))
            return next(filter(fills, chain([ink_and_pencil], continued)), ink)
        for more in chain([self._crossing(region), self._pencil_in(region)], self._print_side_in(region)):
            ink |= more
            if fills(ink):
                break
        return ink

    def resized(self, pixels: Pixels, box: Box) -> Pixels:
        """A mask cropped to `box`, with the handwriting in what `box` adds to its own. Stored marks keep their ink."""
        region = Pixels.of_box(box)
        added = region - Pixels.of_box(pixels.box)
        if not added:
            return pixels & region
        continued = _touching(next(self._print_side_in(region), Pixels()), pixels)
        gained = (self._crossing(region) | self._pencil_in(region) | continued) & added
        return (pixels & region) | (gained - self.review.written_exactly)

    # A line

    def brushed(self, line: Sequence[Place], radius: float) -> tuple[Pixels, list[Mark]]:
        """The one mark that a brush stroke makes, and the marks that go into it. Those that it only crosses stay.

        It takes all ink, however faint. Where none can be seen at all, the stroke itself stands for it.
        """
        review = self.review
        stroke = Pixels.of_line(line, radius) & Pixels.of_box(review.analysis.box)
        if not stroke:
            return stroke, []
        ink = review.analysis.components.runs & stroke
        if self._is_searchable(stroke.box):
            ink |= self._window(stroke.box).faint_strokes() & stroke
        ink = ink or stroke
        begun_on = self.marks_across(line[:1], radius)[:1]
        joined = [
            mark
            for mark in self.marks_across(line, radius)
            if mark in begun_on or _is_in(review.written_pixels(mark), stroke) or _is_in(ink, Pixels.of_box(mark.box))
        ]
        return Pixels.union([ink - self._marked_in(stroke.box), *map(review.written_pixels, joined)]), joined

    def marks_across(self, line: Sequence[Place], reach: float) -> list[Mark]:
        """The handwritten marks and predictions that a line passes within `reach` pixels of."""
        stroke = Pixels.of_line(line, reach)
        marks = self._written_near(stroke.box)
        return [mark for mark in marks if stroke & (self.review.written_pixels(mark) or mark.region)]

    def marks_along(self, line: Sequence[Place], reach: float) -> list[Mark]:
        """Those that a line begins on, ends on, or runs through for a good part."""
        ends = [mark for end in (line[0], line[-1]) for mark in self.marks_across([end], reach)[:1]]
        beside = Pixels.of_line(line, MERGE_REACH * self._space)
        marks = self.marks_across(line, reach)
        return [mark for mark in marks if mark in ends or _is_in(mark.region, beside)]

    def strokes_along(self, line: Sequence[Place]) -> Pixels:
        """The unmarked handwriting that a line follows. What it only crosses is left."""
        beside = Pixels.of_line(line, OVERHANG * self._space)
        components = self.review.analysis.components
        followed = components.cut_off & (components.overlap(beside) >= INSIDE * components.area)
        ink = components.pixels(np.flatnonzero(followed)) - self.review.truth.corrected
        return ink - self._marked_in(ink.box)

    def cut(self, line: Sequence[Place], preferred: Sequence[Mark] = ()) -> tuple[Mark, list[Pixels]] | None:
        """The mark that a line parts, and the parts. Of several, a `preferred` one, or else the smallest."""
        drawn = Pixels.of_line(line, 1)
        reached = self.marks_across(line, CUT_REACH * self._space)
        marks = [mark for mark in reached if drawn & Pixels.of_box(mark.box)]
        for mark in sorted(marks, key=lambda mark: mark not in preferred):
            pixels = self.review.written_pixels(mark)
            if pixels and len(parts := along_line(pixels, line)) > 1:
                return mark, parts
        return None
