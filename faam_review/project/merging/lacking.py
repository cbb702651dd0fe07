"""Pages that a colleague has worked on and the user's project lacks."""

import os
from collections import defaultdict
from pathlib import Path

from faam_review.core.pages import Page, ScanFile
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.core.work import keys
from faam_review.core.work.shared import SharedPage, SharedWork
from faam_review.core.work.statements import Ledger, Work
from faam_review.project.merging.pairing import Pairing, pair_pages
from faam_review.project.store.project import Project
from faam_review.project.store.records.facts import Fact

MOST_NAMED = 5
"""Pages that a message names, of each volume."""


def _is_worth_missing(work: Work) -> bool:
    """A label that came with the scans is nobody's work."""
    return any(one.value and not (key == keys.LABEL and one.is_given) for key, one in work.shown.items())


def lacking_pages(shared: SharedWork, pairing: Pairing) -> list[SharedPage]:
    found = {page.volume for page in shared.pages if page.id in pairing.pages}
    lost_volumes = shared.volumes.keys() - found
    unpaired = (page for page in shared.pages if page.id not in pairing.pages)
    return [page for page in unpaired if _is_worth_missing(page.work) or page.volume in lost_volumes]


def in_words(lacking: list[SharedPage]) -> list[str]:
    """A message for each volume."""
    by_volume = defaultdict(list)
    for page in lacking:
        by_volume[page.volume].append(page.name)
    return [
        f"The work on {counted(len(names), 'page')} of {volume} was not taken, since this project lacks the same "
        f"scans: {', '.join(names[:MOST_NAMED])}{', …' if len(names) > MOST_NAMED else ''}. Add them, and merge again."
        for volume, names in by_volume.items()
    ]


def within_reach(other: Project, lacking: list[SharedPage]) -> list[Page]:
    """Their pages of the volumes that are wanting, as far as the scans can be read from here.

    Those without work are among them, since bars and left and right pages are counted through a volume.
    """
    volumes = {page.volume for page in lacking}
    wanted = (page for page in other.pages() if page.volume in volumes)
    return [page for page in wanted if os.path.isfile(page.scan.path)]  # noqa: PTH113 (`Path.is_file` may raise.)


def add_their_scans(project: Project, other: Project, pages: list[Page], progress: Progress) -> int:
    """Those of their `pages` that the project lacks. The scans stay where they lie. Returns how many pages are new."""
    by_id = {page.id: page for page in pages}
    no_work = Work(Ledger(), {}, [])
    bare = [
        SharedPage(one.id, one.name, one.volume, 0, one.scan.size, no_work, other.contents.of(one).file)
        for one in pages
    ]
    paired = pair_pages(
        project, bare, lambda page: other.contents.of(by_id[page.id], with_picture=True).picture, progress
    )
    new: dict[Path, list[tuple[ScanFile, str]]] = defaultdict(list)
    for page in pages:
        if page.root and page.id not in paired.pages:
            new[page.root].append((page.scan, page.volume))
    with project.transaction():
        for root, scans in new.items():
            project.roots.add_pages(root, scans)
            project.set_fact(Fact.UNSETTLED, True)
    project.find_roots()
    return sum(map(len, new.values()))
