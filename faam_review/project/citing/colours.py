"""The colours of a volume's marks, by which citations name them and hands are told apart."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.findings import check_key, remember
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.vision.marks.colours import colour_name


@dataclass(frozen=True)
class ColourGroup:
    colour: str
    marks: list[tuple[int, Mark]]
    """Each with the id of its page."""

    @property
    def hand(self) -> str:
        """The one that all of them have, if they agree."""
        hands = {mark.hand for _, mark in self.marks}
        return hands.pop() if len(hands) == 1 else ""

    @property
    def assignable(self) -> list[int]:
        """The ids of those that a new hand would go to. A mark that was given another hand than the rest keeps it."""
        shared = self.hand
        return [mark.id for _, mark in self.marks if mark.hand == shared]


def coloured(review: Review, mark: Mark) -> Mark:
    """A prediction has no colour, and a mark gets its own only a moment after an edit."""
    return replace(mark, colour=colour_name(review.analysis, review.written_components(mark)))


def measure_colours(project: Project, pages: Sequence[Page], progress: Progress = silent) -> list[str]:
    """Analyse the pages on which a mark has no colour yet. Returns the messages of those that failed."""

    def measure(page: Page, report: Progress) -> None:
        page = project.page(page.id)  # It may have been edited while it waited.
        if (key := check_key(project, page)) != page.checked:
            remember(Review.of(project, page, progress=report), key)

    lacking = [page for page in pages if any(not mark.colour for mark in project.written_marks(page))]
    _, problems = for_pages(lacking, measure, progress)
    return problems


def colour_groups(project: Project, pages: Sequence[Page]) -> list[ColourGroup]:
    """The largest first. Marks whose colour is not known are left out."""
    by_colour = defaultdict(list)
    for page in pages:
        for mark in project.written_marks(page):
            if mark.colour:
                by_colour[mark.colour].append((page.id, mark))
    return sorted((ColourGroup(*item) for item in by_colour.items()), key=lambda group: -len(group.marks))
