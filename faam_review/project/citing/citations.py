"""Cite chosen marks, after finding out whatever their citations still lack."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from faam_review.core.citing.citation import Citation
from faam_review.core.marks import Mark
from faam_review.core.progress import Progress, silent, stretch
from faam_review.project.citing.colours import measure_colours
from faam_review.project.citing.finding import find_bars
from faam_review.project.citing.volumes import by_volume, numbered_volume
from faam_review.project.store.project import Project
from faam_review.project.store.search import marks_by_id

SHARE_OF_BARS = 0.8
"""Of the progress. The rest is for colours, which mostly are known."""


def cite_marks(
    project: Project, marks: Sequence[tuple[int, Mark]], progress: Progress = silent
) -> tuple[list[Citation], list[str]]:
    """In reading order, and the messages of the pages that failed. Each mark comes with the id of its page.

    Where "p. 1" could mean several pages, a volume that has not been described goes by its name.
    """
    page_ids = {page_id for page_id, _ in marks}
    all_pages = project.pages()
    pages = [page for page in all_pages if page.id in page_ids]
    problems = find_bars(project, pages, stretch(progress, 0, SHARE_OF_BARS))
    colourless = {mark.id: page_id for page_id, mark in marks if not mark.colour}
    to_measure = [page for page in pages if page.id in set(colourless.values())]
    problems += measure_colours(project, to_measure, stretch(progress, SHARE_OF_BARS, 1))
    measured = {mark.id: mark for _, mark in marks_by_id(project, list(colourless))}

    by_page = defaultdict(list)
    for page_id, mark in marks:
        by_page[page_id].append(measured.get(mark.id, mark))
    volumes = by_volume(all_pages)
    citations = []
    for name, marked in by_volume(pages).items():
        volume = numbered_volume(project, name, volumes[name])
        source = volume.description.source or (name if len(volumes) > 1 else "")
        for page in (volume.pages[page.id] for page in marked):
            citations += [replace(page.cite(mark), source=source) for mark in page.in_reading_order(by_page[page.id])]
    return citations, problems
