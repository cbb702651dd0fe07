"""Compare two volumes: pair their bars, and tell which marks only one of them has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import folded
from faam_review.project.batch.pages import MOST_PROBLEMS, for_pages
from faam_review.project.citing.finding import find_bars
from faam_review.project.citing.volumes import numbered_pages
from faam_review.project.jobs.comparing.ink import own_ids
from faam_review.project.jobs.comparing.leaves import Leaf
from faam_review.project.jobs.comparing.overlays import overlays
from faam_review.project.jobs.comparing.pairing import Pair, paired
from faam_review.project.review.analysing import analyse_page
from faam_review.project.review.findings import check_key
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project


@dataclass(frozen=True, eq=False)
class Comparison:
    pairs: list[Pair]
    overlaid_pages: int
    problems: list[str]
    """Of the pages that are left out."""


@dataclass
class Memory:
    """The slow results of the last comparison, so that after an edit only the edited page is worked on again."""

    leaves: dict[str, Leaf] = field(default_factory=dict)
    own_ids: dict[tuple[str, str], set[int]] = field(default_factory=dict)
    """Both by the pages' `_key`."""


def _key(project: Project, page: Page) -> str:
    said = [(mark.id, _said(mark), mark.given_place) for mark in project.written_marks(page)]
    return digest(project.folder, page.id, page.is_complete, check_key(project, page), said)


def _said(mark: Mark) -> tuple[str, str]:
    return folded(mark.kind), folded(mark.transcription).strip(". ")


def _could_be_one(mark: Mark, other: Mark) -> bool:
    return all(one == two or not (one and two) for one, two in zip(_said(mark), _said(other), strict=True))


def unmatched(first: Sequence[Mark], second: Sequence[Mark]) -> tuple[list[Mark], list[Mark]]:
    """For one bar in two editions, where only the marks' kinds and transcriptions can be compared."""
    ones, others = list(first), list(second)
    for is_match in (lambda mark, other: _said(mark) == _said(other), _could_be_one):
        for mark in list(ones):
            twin = next((other for other in others if is_match(mark, other)), None)
            if twin:
                ones.remove(mark)
                others.remove(twin)
    return ones, others


def _tell_apart(pair: Pair, own: dict[int, set[int]]) -> None:
    """`own` has the `own_ids` of each page that is overlaid, by its id."""
    lone = ([], []) if pair.is_overlaid else unmatched(*(spot.marks if spot else [] for spot in pair.spots))
    for spot, marks in zip(pair.spots, lone, strict=True):
        if spot and pair.is_overlaid:
            spot.own = [mark for mark in spot.marks if mark.id in own[spot.leaf.page.id]]
        elif spot:
            spot.own = marks


def _of(volume: str, leaves: dict[int, Leaf]) -> list[Leaf]:
    return [leaf for leaf in leaves.values() if leaf.page.volume == volume]


def compare(
    project: Project, volumes: tuple[str, str], progress: Progress = silent, memory: Memory | None = None
) -> Comparison:
    memory = memory or Memory()
    pages = [page for page in project.pages() if page.volume in volumes]
    find_bars(project, pages, stretch(progress, 0, 0.4))  # A page that fails here is named below.
    numbered = numbered_pages(project)

    def read(page: Page, report: Progress) -> tuple[str, Leaf]:
        key = _key(project, page)
        leaf = memory.leaves.get(key) or Leaf.of(Review.of(project, page, progress=report), numbered[page.id])
        return key, replace(leaf, numbered=numbered[page.id])

    read_pages, problems = for_pages(pages, read, stretch(progress, 0.4, 0.7))
    memory.leaves = dict(known for _, known in read_pages)
    keys = {leaf.page.id: key for key, leaf in memory.leaves.items()}
    leaves = {leaf.page.id: leaf for leaf in memory.leaves.values()}
    music = [[leaf.page for leaf in _of(volume, leaves) if leaf.numbered.bars] for volume in volumes]
    if not all(_of(volume, leaves) for volume in volumes):
        raise ReviewError("\n".join(problems[:MOST_PROBLEMS]))

    found = overlays(project, music[0], music[1], stretch(progress, 0.7, 0.95))
    own = {}
    for done, ((first, second), overlay) in enumerate(found.items()):
        progress(0.95 + 0.05 * done / len(found), "Comparing the ink")
        for one, other, carry in ((first, second, overlay.forth), (second, first, overlay.back)):
            leaf, key = leaves[one], (keys[one], keys[other])
            if key not in memory.own_ids:
                other_ink = analyse_page(project, leaves[other].page).components.runs
                memory.own_ids[key] = own_ids(leaf, leaves[other], other_ink, carry)
            own[one] = memory.own_ids[key]
            leaves[one] = replace(leaf, marks=leaf.marks + [mark for mark in leaf.doubtful if mark.id in own[one]])
    pairs = paired(_of(volumes[0], leaves), _of(volumes[1], leaves), found)
    for pair in pairs:
        _tell_apart(pair, own)
    return Comparison(pairs, len(found), problems)
