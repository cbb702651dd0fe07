"""Find the cases in a volume that are like one fix, and make the same fix to all of them in one step."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from faam_review.core.arrays import Mask
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.core.text import counted
from faam_review.project.batch.pages import for_pages
from faam_review.project.review import labelling
from faam_review.project.review.findings import untouched
from faam_review.project.review.labelling import Fix
from faam_review.project.review.like_cases.candidates import Candidates, candidates_key, known_candidates, look_through
from faam_review.project.review.like_cases.traits import Traits
from faam_review.project.review.page_review import Review, is_predicted, proposal
from faam_review.project.store.project import Project

PAGES_AHEAD = 6
"""Unfinished pages that are worth looking through unasked. They come next anyway, so their analysis is not wasted."""
LIKELIER = 0.6
"""Logits. What looks so much more written than a rejected example, or less than a taken one, is another case."""
SAME_INK = 0.7
"""A mark is a candidate's own if each has this share of the other."""
SAME_BOX = 0.4
"""The same for the boxes, if the mark is rough. Such a box is drawn with room to spare."""


class Deed(Enum):
    REJECT = auto()
    TAKE = auto()
    NAME = auto()


@dataclass(frozen=True, eq=False)
class Example:
    fix: Fix
    deed: Deed
    traits: Traits

    @staticmethod
    def of(review: Review, fix: Fix) -> Example | None:
        """None if it corrects nothing, as when a prediction is accepted, or cannot be compared."""
        analysis = review.analysis
        overlap = analysis.components.overlap(fix.pixels)
        if not (analysis.is_cut and overlap.any()):
            return None
        if fix.kind:
            deed = Deed.NAME
        elif fix.label is not Label.HANDWRITING:
            deed = Deed.REJECT
        elif 2 * (fix.pixels & untouched(review).predicted).area < fix.pixels.area:
            deed = Deed.TAKE
        else:
            return None
        return Example(fix, deed, Traits.of([fix.pixels], analysis))

    def still_holds(self, project: Project) -> bool:
        """Not once the fix is undone."""
        fix = self.fix
        said = _Said(project, project.page(fix.page_id))
        if self.deed is Deed.REJECT:
            return bool(said.corrected & fix.pixels)
        return any(mark.kind == fix.kind or not fix.kind for mark in said.marks_on(fix.pixels))


@dataclass(frozen=True, eq=False)
class Case:
    page: Page
    ink: Pixels
    mark: Mark
    """A `proposal`, or a stored mark that has no kind yet."""
    unlikeness: float

    @property
    def key(self) -> tuple[int, int]:
        return self.page.id, self.mark.id


@dataclass(frozen=True)
class Offer:
    example: Example
    cases: list[Case]
    """The most alike first."""
    unsearched: list[Page]
    """The volume's unfinished pages that have not been searched."""
    ahead: list[Page]
    """Those of them that are among the next `PAGES_AHEAD`."""


@dataclass(frozen=True)
class _Said:
    """What people have decided on a page. No like case goes against it."""

    project: Project
    page: Page

    @cached_property
    def marks(self) -> list[Mark]:
        return self.project.marks(self.page)

    @cached_property
    def corrected(self) -> Pixels:
        return Pixels.union(correction.pixels for correction in self.project.corrections(self.page))

    def marks_on(self, ink: Pixels) -> list[Mark]:
        return [mark for mark in self.marks if mark.box.meets(ink.box) and mark.region & ink]

    def is_undecided(self, ink: Pixels) -> bool:
        return not self.marks_on(ink) and not self.corrected & ink

    def unnamed_mark(self, ink: Pixels) -> Mark | None:
        """The one that is this ink and no more."""
        written = self.project.written
        unnamed = (mark for mark in self.marks_on(ink) if mark.category in written and not mark.kind)
        return next((mark for mark in unnamed if _is_just(mark, ink)), None)


def _is_just(mark: Mark, ink: Pixels) -> bool:
    if mark.is_rough:
        return ink.box.within(mark.box).area >= SAME_BOX * max(mark.box.area, ink.box.area)
    return (mark.region & ink).area >= SAME_INK * max(mark.region.area, ink.area)


def _may_be_cases(example: Example, candidates: Candidates, traits: Traits) -> Mask:
    more_written = traits.likelihood - example.traits.likelihood
    if example.deed is Deed.REJECT:
        return np.asarray(candidates.is_predicted & (more_written < LIKELIER))
    if example.deed is Deed.TAKE:
        return np.asarray(~candidates.is_predicted & (more_written > -LIKELIER))
    return np.ones_like(candidates.is_predicted)


def cases_on(project: Project, page: Page, candidates: Candidates, example: Example) -> Iterator[Case]:
    if candidates.traits is None:
        return
    unlikeness = candidates.traits.unlikeness(example.traits)
    said = _Said(project, page)
    for row in np.flatnonzero((unlikeness < 1) & _may_be_cases(example, candidates, candidates.traits)).tolist():
        prediction = candidates.prediction(row)
        ink = prediction.pixels
        mark = None
        if said.is_undecided(ink):
            # To give a kind is no reason to take ink that the model calls print.
            if example.deed is not Deed.NAME or candidates.is_predicted[row]:
                mark = proposal(prediction)
        elif example.deed is Deed.NAME:
            mark = said.unnamed_mark(ink)
        if mark:
            yield Case(page, ink, mark, float(unlikeness[row]))


def _from_here_on(project: Project, page_id: int) -> list[Page]:
    """The unfinished pages of its volume, going round from that page."""
    pages = project.pages_of(project.page(page_id).volume)
    at = [page.id for page in pages].index(page_id)
    return [page for page in pages[at:] + pages[:at] if not page.status.is_finished]


def look_through_pages(
    project: Project, pages: Sequence[Page], progress: Progress = silent, jobs: int | None = 1
) -> list[str]:
    """Slow, as they may have to be analysed. Returns what failed."""

    def of_page(page: Page, report: Progress) -> None:
        key = candidates_key(project, page)
        if not known_candidates(project, key):
            look_through(Review.of(project, page, progress=report), key)

    _, problems = for_pages(pages, of_page, progress, jobs)
    return problems


def search(project: Project, example: Example, progress: Progress = silent, only_near: bool = False) -> Offer:
    """Among the pages that have been looked through. It reads no scan and analyses nothing."""
    cases: dict[tuple[int, int], Case] = {}
    unsearched = []
    pages = _from_here_on(project, example.fix.page_id)
    near = pages[: PAGES_AHEAD + 1]
    for page in near if only_near else pages:
        progress(0, "")
        try:
            candidates = known_candidates(project, candidates_key(project, page))
        except ReviewError:  # Its scan is away, which the page says when it is opened.
            continue
        if candidates:
            cases.update({case.key: case for case in cases_on(project, page, candidates, example)})
        else:
            unsearched.append(page)
    ahead = [page for page in near if page in unsearched]
    if only_near:
        unsearched += pages[len(near) :]
    return Offer(example, sorted(cases.values(), key=lambda case: case.unlikeness), unsearched, ahead)


def still_open(project: Project, cases: Sequence[Case], page_ids: Collection[int]) -> list[Case]:
    """Without those on these pages that have been decided or finished since."""
    said = {
        page_id: _Said(project, project.page(page_id)) for page_id in {case.page.id for case in cases} & {*page_ids}
    }

    def is_open(case: Case) -> bool:
        now = said.get(case.page.id)
        if now is None:
            return True
        if now.page.status.is_finished:
            return False
        if is_predicted(case.mark):
            return now.is_undecided(case.ink)
        unnamed = now.unnamed_mark(case.ink)
        return unnamed is not None and unnamed.id == case.mark.id

    return list(filter(is_open, cases))


def apply(project: Project, example: Example, cases: Sequence[Case]) -> int:
    """Make the example's fix to each, in one step. Returns how many were still open to it."""
    fix = example.fix
    cases = still_open(project, cases, [case.page.id for case in cases])
    verb = {Deed.REJECT: "Reject", Deed.TAKE: "Take", Deed.NAME: "Give a kind to"}[example.deed]
    with project.edit(f"{verb} {counted(len(cases), 'like case')}") as edit:
        for case in cases:
            if example.deed is Deed.REJECT:
                edit.add_correction(case.page.id, fix.label, case.ink)
            elif is_predicted(case.mark):
                labelling.store(edit, case.page, replace(case.mark, kind=fix.kind))
            else:
                edit.describe_mark(case.mark.id, {"kind": fix.kind})
        for page_id in {case.page.id for case in cases}:
            labelling.settle_status(project, edit, page_id)
    return len(cases)
