"""Gather a project's work, to hand it to a colleague."""

from collections import Counter
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.work import keys
from faam_review.core.work.shared import SharedPage, SharedWork
from faam_review.core.work.statements import Work
from faam_review.formats.files.guard import check_replaceable
from faam_review.formats.work.files import SUFFIX, write_work
from faam_review.project.store.project import Project


def _anchors(volumes: dict[str, Work]) -> set[int]:
    """The ids of the pages that areas are counted from."""
    areas = (one.value for work in volumes.values() for one in work.ledger if one.key.subject == keys.AREAS)
    return {page_id for area in areas if area for page_id in (area["page"], *area["slips"])}


def gather(project: Project, by: str, progress: Progress) -> tuple[SharedWork, dict[int, Page]]:
    """With its pages by id. Those without work are left out, but for the few by which a volume's work is placed."""
    pages = project.pages()
    of_volumes = ((name, project.work.of(name)) for name in dict.fromkeys(page.volume for page in pages))
    volumes: dict[str, Work] = {name: work for name, work in of_volumes if work.ledger.by_id}
    anchors = _anchors(volumes)
    canvases = project.libraries.canvases()
    positions: Counter[str] = Counter()
    shared = []
    for done, page in enumerate(pages):
        progress(done / len(pages), "Reading the work")
        work = project.work.of(page.id)
        position = positions[page.volume]
        positions[page.volume] += 1
        if work.ledger.by_id or page.id in anchors or (position == 0 and page.volume in volumes):
            one = SharedPage(page.id, page.name, page.volume, position, page.scan.size, work)
            one.canvas = canvases.get(page.id, "")
            one.file, one.picture = project.contents.of(page)
            shared.append(one)
    whole = SharedWork(by, shared, volumes, project.settings.kinds, sorted(project.written))
    return whole, {page.id: page for page in pages}


def share(project: Project, out: Path, progress: Progress = silent) -> int:
    """Write the small file that holds all the project's work. Returns the number of its pages."""
    if out.suffix.lower() != SUFFIX:
        raise ReviewError(f"{out} cannot be written: its name must end in {SUFFIX}.")
    check_replaceable([out])
    shared, pages = gather(project, project.author, stretch(progress, 0, 0.3))
    if not shared.pages:
        raise ReviewError("No page has been worked on yet, so there is nothing to hand on.")
    for done, page in enumerate(shared.pages):
        progress(0.3 + 0.7 * done / len(shared.pages), "Reading the scans")
        page.file, page.picture = project.contents.of(pages[page.id], with_picture=not page.canvas)
    project.contents.keep()
    write_work(out, shared)
    return len(shared.pages)
