"""Compare two volumes: pair their bars, and tell which marks only one of them has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import folded
from faam_review.project.batch.pages import MOST_PROBLEMS, for_pages
from faam_review.project.citing.finding import find_bars
from faam_review.project.citing.volumes import numbered_pages
from faam_review.project.jobs.comparing.leaves import Leaf
from faam_review.project.jobs.comparing.overlays import overlays
from faam_review.project.jobs.comparing.pairing import Carry, Pair, paired
from faam_review.project.review.analysing import analyse_page
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project

SLACK = 0.12
"""Staff spaces by which a stroke may lie off its twin: the error of an overlay, and of two scanners' blur."""
SAME_INK = 0.8
"""The share of a mark's ink that the other copy must have too. The print under a mark seldom covers so much."""
MOST_POINTS = 500
"""Of a mark's pixels, which are enough to measure that share."""


@dataclass(frozen=True, eq=False)
class Comparison:
    volumes: tuple[str, str]
    pairs: list[Pair]
    overlaid_pages: int
    problems: list[str]
    """Of the pages that are left out."""


def share_in(ink: Pixels, other_ink: Pixels, carry: Carry, slack: int) -> float:
    """How much of a mark's `ink` is also on the other page."""
    rows, columns = ink.points()
    step = len(rows) // MOST_POINTS + 1
    x, y = np.floor(carry(np.c_[columns, rows][::step] + 0.5)).astype(int).clip(0).T
    box = Box(int(x.min()), int(y.min()), int(x.max()) + 1, int(y.max()) + 1)
    near = (other_ink & Pixels.of_box(box.grown(slack))).grown(slack).mask(box)
    return float(near[y - box.y0, x - box.x0].mean())


def _own_ids(project: Project, leaf: Leaf, other: Leaf, carry: Carry) -> set[int]:
    """Marks are looked for in the other page's ink, so it does not matter whether they are marked there, or how."""
    other_ink = analyse_page(project, other.page).components.runs
    slack = max(round(SLACK * other.space), 1)
    return {
        mark.id for mark in leaf.marks if share_in(leaf.ink[mark.id] or mark.region, other_ink, carry, slack) < SAME_INK
    }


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


def _tell_apart(pair: Pair, own_ids: dict[int, set[int]]) -> None:
    """`own_ids` are by page id, for the pages that are overlaid."""
    lone = ([], []) if pair.is_overlaid else unmatched(*(spot.marks if spot else [] for spot in pair.spots))
    for spot, marks in zip(pair.spots, lone, strict=True):
        if spot and pair.is_overlaid:
            spot.own = [mark for mark in spot.marks if mark.id in own_ids[spot.leaf.page.id]]
        elif spot:
            spot.own = marks


def _with_music(leaves: Sequence[Leaf]) -> list[Page]:
    return [leaf.page for leaf in leaves if leaf.numbered.bars]


def compare(project: Project, volumes: tuple[str, str], progress: Progress = silent) -> Comparison:
    if volumes[0] == volumes[1]:
        raise ReviewError("Choose two different volumes.")
    pages = [page for page in project.pages() if page.volume in volumes]
    find_bars(project, pages, stretch(progress, 0, 0.4))  # A page that fails here is named below.
    numbered = numbered_pages(project)

    def read(page: Page, report: Progress) -> Leaf:
        return Leaf.of(Review.of(project, page, progress=report), numbered[page.id])

    read_pages, problems = for_pages(pages, read, stretch(progress, 0.4, 0.7))
    leaves = {page.id: leaf for page, leaf in read_pages}
    first, second = ([leaf for leaf in leaves.values() if leaf.page.volume == volume] for volume in volumes)
    if not (first and second):
        raise ReviewError("\n".join(problems[:MOST_PROBLEMS]) or "One of the volumes has no pages.")

    found = overlays(project, _with_music(first), _with_music(second), stretch(progress, 0.7, 0.95))
    own_ids = {}
    for done, ((one, other), overlay) in enumerate(found.items()):
        progress(0.95 + 0.05 * done / len(found), "Comparing the ink")
        own_ids[one] = _own_ids(project, leaves[one], leaves[other], overlay.forth)
        own_ids[other] = _own_ids(project, leaves[other], leaves[one], overlay.back)
    pairs = paired(first, second, found)
    for pair in pairs:
        _tell_apart(pair, own_ids)
    return Comparison(volumes, pairs, len(found), problems)
