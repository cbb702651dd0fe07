"""Put marks in the order that the gallery asks for: by likeness, in groups, or by suggested kind."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.learning.symbols import transformer
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.learning.symbols.naming import Suggestion
from faam_review.project.review.similarity import Shapes, shapes, within_reach
from faam_review.project.store.project import Project
from faam_review.project.store.search import kinds_by_mark


class Order(Enum):
    """All but the first leave out the marks that have a kind."""

    BY_PAGE = auto()
    IN_GROUPS = auto()
    BY_SUGGESTION = auto()


@dataclass(frozen=True)
class Wish:
    describer: str = LIGHT
    order: Order = Order.BY_PAGE
    like: Sequence[int] = ()
    """Ids. With any, likeness to those marks replaces the order."""

    @property
    def needs_comparing(self) -> bool:
        """That is slow the first time, since every mark has to be described."""
        return bool(self.like) or self.order is not Order.BY_PAGE


@dataclass(frozen=True)
class Arrangement:
    ids: list[int]
    compared: Shapes
    """To hand to the next `arrange`, which can often use it again."""
    suggested: dict[int, str]
    """By id, a kind for the marks that have none."""
    groups: dict[int, int]
    """By id, in the order `IN_GROUPS`."""
    notice: str
    """Why the wish could not be met in full."""


def arrange(project: Project, ids: list[int], wish: Wish, earlier: Shapes | None, progress: Progress) -> Arrangement:
    """`ids` are the marks to arrange, page by page."""
    marked = [page for page in project.pages() if page.marks]
    pages = marked if wish.needs_comparing else within_reach(marked)
    compared, notice = _compare(project, pages, wish.describer, earlier, progress)
    if (waiting := len(marked) - len(pages)) and not notice:
        notice = f"To have kinds suggested on {counted(waiting, 'more page')}, choose Model > Analyse all pages."
    suggestions = compared.suggestions(project)

    groups = {}
    if wish.like:
        ids = compared.similar(list(wish.like), ids)
    elif wish.order is Order.IN_GROUPS:
        named = kinds_by_mark(project, ids)
        groups = compared.grouped([mark_id for mark_id in ids if mark_id not in named])
        ids = list(groups)
    elif wish.order is Order.BY_SUGGESTION:
        ids = _by_suggestion(ids, suggestions)
    suggested = {mark_id: suggestion.kind for mark_id, suggestion in suggestions.items()}
    return Arrangement(ids, compared, suggested, groups, notice)


def _compare(
    project: Project, pages: list[Page], describer: str, earlier: Shapes | None, progress: Progress
) -> tuple[Shapes, str]:
    """With a notice, if the light descriptor had to stand in."""
    try:
        if not _is_at_hand(describer):  # A project from elsewhere must not start a download by itself.
            raise ReviewError(f"{describer} is not on this computer.")
        return shapes(project, pages, describer, progress, earlier), ""
    except (ReviewError, ValueError) as error:
        return shapes(project, pages, LIGHT, progress, earlier), f"{error} Shapes are compared in the usual way."


def _is_at_hand(describer: str) -> bool:
    if describer == LIGHT or Path(describer).is_dir():
        return True
    return transformer.is_installed() and transformer.is_at_hand(describer)


def _by_suggestion(ids: list[int], suggestions: dict[int, Suggestion]) -> list[int]:
    """Kind by kind, the commonest first, and in each the surest first."""
    unnamed = [mark_id for mark_id in ids if mark_id in suggestions]
    counts = Counter(suggestions[mark_id].kind for mark_id in unnamed)

    def place(mark_id: int) -> tuple[int, str, float]:
        kind, confidence = suggestions[mark_id]
        return -counts[kind], kind, -confidence

    return sorted(unnamed, key=place)
