"""Find a colleague's pages and volumes among the user's, by what the scans hold."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace

from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.core.work import keys
from faam_review.core.work.shared import SharedPage
from faam_review.core.work.statements import Ledger, Statement, View, Work
from faam_review.project.store.project import Project
from faam_review.project.store.records.exclusions import Repeat


@dataclass
class Pairing:
    pages: dict[int, Page] = field(default_factory=dict)
    """By the id of their page, the user's."""
    by_name: int = 0
    """How many of those could only be told by their names."""


def _likeliest(theirs: SharedPage, alike: list[Page], taken: set[int]) -> Page:
    """Of several copies of one scan."""
    return max(alike, key=lambda page: (page.name == theirs.name, page.volume == theirs.volume, page.id not in taken))


class _Search:
    def __init__(self, project: Project, theirs: Sequence[SharedPage], progress: Progress) -> None:
        self.mine = project.pages()
        self.theirs = theirs
        self.progress = progress
        self.found: dict[int, Page] = {}

    def by(self, of_theirs: Callable[[SharedPage], Hashable], of_mine: Callable[[Page], Hashable]) -> None:
        """Pair the pages that are left and have one size and one sign. Signs may be slow to get, and may be empty."""
        left = [page for page in self.theirs if page.id not in self.found]
        taken = {page.id for page in self.found.values()}
        my_sizes = {page.scan.size for page in self.mine if page.id not in taken}
        signs = {}
        for done, page in enumerate(left):
            self.progress(done / len(left) / 2, "Matching the pages")
            if page.size in my_sizes and (sign := of_theirs(page)):
                signs[page.id] = page.size, sign
        sizes = {size for size, _ in signs.values()}
        candidates = [page for page in self.mine if page.scan.size in sizes and page.id not in taken]
        alike = defaultdict(list)
        for done, candidate in enumerate(candidates):
            self.progress(0.5 + done / len(candidates) / 2, "Matching the pages")
            alike[candidate.scan.size, of_mine(candidate)].append(candidate)
        for page in left:
            if pages := alike.get(signs.get(page.id, ((0, 0), None))):
                self.found[page.id] = _likeliest(page, pages, taken)
                taken.add(self.found[page.id].id)


def pair_pages(
    project: Project, theirs: Sequence[SharedPage], picture_of: Callable[[SharedPage], str], progress: Progress
) -> Pairing:
    """The quickest sign is tried first. Names count only where one of the two scans cannot be read."""
    contents = project.contents
    canvases = project.libraries.canvases()
    search = _Search(project, theirs, progress)
    search.by(lambda page: page.canvas, lambda page: canvases.get(page.id))
    search.by(lambda page: page.file, lambda page: contents.of(page).file)
    search.by(picture_of, lambda page: contents.of(page, with_picture=True).picture)
    by_content = len(search.found)
    search.by(lambda page: not page.file and (page.volume, page.name), lambda page: (page.volume, page.name))
    search.by(
        lambda page: (page.volume, page.name), lambda page: not contents.of(page).file and (page.volume, page.name)
    )
    contents.keep()
    return Pairing(search.found, len(search.found) - by_content)


def _moved_area(statement: Statement, theirs: dict[int, SharedPage], paired: dict[int, Page]) -> Statement | None:
    """With the user's ids for its pages. None if it has no place among those."""
    area = statement.value
    anchor = theirs.get(area["page"])
    repeat = Repeat(area["repeat"])

    def will_do(page: SharedPage) -> bool:
        if repeat is Repeat.EVERY_PAGE:
            return True
        faces_alike = anchor is not None and (page.position - anchor.position) % 2 == 0
        return repeat.alternates and faces_alike and not area["slips"]

    stand_ins = (page_id for page_id in paired if will_do(theirs[page_id]))
    page_id = area["page"] if area["page"] in paired else next(stand_ins, None)
    if page_id is None:
        return None
    slips = [paired[slip].id for slip in area["slips"] if slip in paired]
    return replace(statement, value=area | {"page": paired[page_id].id, "slips": slips})


def moved_volume(work: Work, pages: Sequence[SharedPage], paired: dict[int, Page]) -> Work:
    """Their work on a volume, for that one of the user's which has the `paired` pages."""
    theirs = {page.id: page for page in pages}
    moved = [
        _moved_area(one, theirs, paired) if one.key.subject == keys.AREAS and one.value else one for one in work.ledger
    ]
    homeless = {one.key for one, now in zip(work.ledger, moved, strict=True) if now is None}
    ledger = Ledger(one for one in moved if one and one.key not in homeless)

    def moved_view(view: View) -> View:
        return ledger.view_of(one.id for key, one in view.items() if key not in homeless)

    return Work(ledger, moved_view(work.shown), [moved_view(view) for view in work.rivals])
