"""Count through a project's volumes, with the bars that are stored. Nothing here reads a scan."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from faam_review.core.citing.pages import NumberedPage, NumberedVolume, cited_box
from faam_review.core.citing.reading_order import reading_order
from faam_review.core.pages import Page
from faam_review.core.systems import PageSystems
from faam_review.project.store.project import Project
from faam_review.project.store.search import Query, mark_spots


def by_volume(pages: Iterable[Page]) -> dict[str, list[Page]]:
    volumes = defaultdict(list)
    for page in pages:
        volumes[page.volume].append(page)
    return dict(volumes)


def numbered_volume(project: Project, name: str, pages: Sequence[Page] | None = None) -> NumberedVolume:
    """`pages` are all of the volume's, in their order, for a caller that has them at hand."""
    if pages is None:
        pages = [page for page in project.pages() if page.volume == name]
    citing = project.citing
    page_ids = [page.id for page in pages]
    return NumberedVolume.of(name, citing.description(name), page_ids, citing.labels(pages), citing.bars(pages))


def numbered_pages(project: Project) -> dict[int, NumberedPage]:
    """By id, all pages that have a scan. Call `finding.find_bars` first, or places and numbers may be unknown."""
    volumes = (numbered_volume(project, name, pages) for name, pages in by_volume(project.pages()).items())
    return {page_id: page for volume in volumes for page_id, page in volume.pages.items()}


def find_in_reading_order(project: Project, query: Query) -> list[int]:
    """The ids of the handwritten marks that match."""
    spots = mark_spots(project, query)
    pages = [page for page in project.pages() if page.id in spots]
    bars = project.citing.bars(pages)
    ids = []
    for page in pages:
        on_page = spots[page.id]
        systems = bars[page.id].systems if page.id in bars else PageSystems()
        order = reading_order([cited_box(spot.box, spot.given_place) for spot in on_page], systems)
        ids += [on_page[at].id for at in order]
    return ids
