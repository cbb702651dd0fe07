"""Count through a project's volumes, with the bars that are stored. Nothing here reads a scan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from faam_review.core.citing.pages import NumberedPage, NumberedVolume, cited_box
from faam_review.core.citing.reading_order import reading_order
from faam_review.core.pages import Page
from faam_review.core.systems import PageSystems
from faam_review.project.store.project import Project
from faam_review.project.store.search import MARKS_AT_A_TIME, Query, mark_spots


def by_volume(pages: Iterable[Page]) -> dict[str, list[Page]]:
    volumes = defaultdict(list)
    for page in pages:
        volumes[page.volume].append(page)
    return dict(volumes)


def numbered_volume(project: Project, name: str, pages: Sequence[Page] | None = None) -> NumberedVolume:
    """`pages` are all of the volume's, in their order, for a caller that has them at hand."""
    if pages is None:
        pages = project.pages_of(name)
    citing = project.citing
    page_ids = [page.id for page in pages]
    return NumberedVolume.of(name, citing.description(name), page_ids, citing.labels(pages), citing.bars(pages))


def numbered_pages(project: Project) -> dict[int, NumberedPage]:
    """By id, all pages that have a scan. Call `finding.find_bars` first, or places and numbers may be unknown."""
    volumes = (numbered_volume(project, name, pages) for name, pages in by_volume(project.pages()).items())
    return {page_id: page for volume in volumes for page_id, page in volume.pages.items()}


def _in_portions(pages: Sequence[Page]) -> Iterator[list[Page]]:
    portion: list[Page] = []
    marks = 0
    for page in pages:
        portion.append(page)
        marks += page.marks
        if marks >= MARKS_AT_A_TIME:
            yield portion
            portion, marks = [], 0
    yield portion


def find_in_reading_order(project: Project, query: Query, pages: Sequence[Page]) -> Iterator[int]:
    """The ids of the handwritten marks that match. Only so many of the pages are read as are asked for."""
    for portion in _in_portions(pages):
        spots = mark_spots(project, query, [page.id for page in portion])
        matching = [page for page in portion if page.id in spots]
        bars = project.citing.bars(matching)
        for page in matching:
            on_page = spots[page.id]
            systems = bars[page.id].systems if page.id in bars else PageSystems()
            order = reading_order([cited_box(spot.box, spot.given_place) for spot in on_page], systems)
            yield from (on_page[at].id for at in order)
