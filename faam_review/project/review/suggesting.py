"""Suggested kinds for one page at a time. They are never stored, so none can pass for the user's own word."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faam_review.core.box import Box
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent
from faam_review.learning.symbols.looks import Looks
from faam_review.learning.symbols.naming import Namer
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.page_review import Review
from faam_review.project.review.similarity import describe_page, looks_of_marks, within_reach
from faam_review.project.store.project import Project
from faam_review.project.store.search import latest_pages_by_kind
from faam_review.project.store.settings import FAAM_KINDS

PAGES_A_KIND = 5
"""Each kind is learnt from the latest so many pages that have it. Reading all would delay a large project's pages."""


@dataclass(frozen=True, eq=False)
class _Named:
    """The marks of one page that have a kind."""

    looks: Looks
    kinds: list[str]


def _teaching_pages(project: Project) -> list[Page]:
    """Every kind's latest page comes before any kind's second."""
    of_kinds = latest_pages_by_kind(project, PAGES_A_KIND).values()
    ids = [some[turn] for turn in range(PAGES_A_KIND) for some in of_kinds if turn < len(some)]
    return [project.page(page_id) for page_id in dict.fromkeys(ids)]


def _named_on(project: Project, page: Page, progress: Progress) -> _Named:
    described = describe_page(project, page, progress=progress)
    kind_of = {mark.id: mark.kind for mark in project.written_marks(page)}
    kinds = [kind_of.get(mark_id, "") for mark_id in described.ids.tolist()]
    return _Named(described.looks[np.flatnonzero(list(map(bool, kinds)))], list(filter(None, kinds)))


def _taught_by(parts: Sequence[_Named]) -> Namer:
    kinds = [kind for part in parts for kind in part.kinds]
    return Namer.taught(Looks.joined([part.looks for part in parts]), kinds, FAAM_KINDS)


def project_namer(project: Project, progress: Progress = silent) -> Namer:
    """From the marks that the user has named. A page that cannot be read teaches nothing."""
    found, _ = for_pages(_teaching_pages(project), lambda page, report: _named_on(project, page, report), progress)
    return _taught_by([named for _, named in reversed(found)])


class PageSuggester:
    """For the page that is being edited. It remembers what the other pages teach, so that it is quick after an edit."""

    def __init__(self) -> None:
        self._named: dict[tuple[int, int], _Named | None] = {}
        """By a page's id and stamp. None for a page that could not be read."""
        self._namer = _taught_by([])
        self._basis: object = None
        """All that `_namer` was taught from."""

    def _read_other_pages(self, review: Review, progress: Progress) -> None:
        project = review.project
        pages = [page for page in within_reach(_teaching_pages(project)) if page.id != review.page.id]
        unread = [page for page in pages if (page.id, page.stamp) not in self._named]
        found, _ = for_pages(unread, lambda page, report: _named_on(project, page, report), progress, jobs=1)
        named = self._named | {(page.id, page.stamp): part for page, part in found}
        self._named = {(page.id, page.stamp): named.get((page.id, page.stamp)) for page in reversed(pages)}

    def _namer_for(self, review: Review, progress: Progress) -> Namer:
        self._read_other_pages(review, progress)
        named = [mark for mark in review.marks if mark.kind]
        basis = list(self._named), [(mark.id, mark.kind, mark.box) for mark in named]
        if basis != self._basis:
            here = _Named(looks_of_marks(review, named, progress), [mark.kind for mark in named])
            self._namer = _taught_by([*filter(None, self._named.values()), here])
            self._basis = basis
        return self._namer

    def suggest(self, review: Review, progress: Progress = silent) -> dict[Box, str]:
        """For the predictions and the marks without a kind. By their boxes, which stay when one is accepted."""
        namer = self._namer_for(review, progress)
        kinds = {one.pixels.box: one.kind for one in namer.rename(review.open_predictions, review.analysis)}
        unnamed = [mark for mark in review.marks if not mark.kind]
        pairs = zip(unnamed, namer.suggest(looks_of_marks(review, unnamed, progress)), strict=True)
        return kinds | {mark.box: suggestion.kind for mark, suggestion in pairs if suggestion}
