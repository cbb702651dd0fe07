"""Put marks in the order that the gallery asks for: by likeness, in groups, or by suggested kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress
from faam_review.learning.symbols import transformer
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.project.review.similarity import Shapes, Suggestion, shapes
from faam_review.project.store.project import Project
from faam_review.project.store.search import kinds_by_mark

Suggestions = dict[int, Suggestion]
"""By the ids of marks."""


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
    suggest: bool = False

    @property
    def needs_comparing(self) -> bool:
        """That is slow the first time, since every mark has to be described."""
        return bool(self.like) or self.order is not Order.BY_PAGE or self.suggest


@dataclass(frozen=True)
class Arrangement:
    ids: list[int]
    compared: Shapes | None
    """To hand to the next `arrange`, which can often use it again."""
    captions: dict[int, str] = field(default_factory=dict)
    """By id, for marks that have no kind: a suggestion or a group."""
    suggested: Suggestions = field(default_factory=dict)
    notice: str = ""
    """Why the wish could not be met in full."""


def arrange(project: Project, ids: list[int], wish: Wish, earlier: Shapes | None, progress: Progress) -> Arrangement:
    """`ids` are the marks to arrange, page by page."""
    if not wish.needs_comparing:
        return Arrangement(ids, earlier)
    compared, notice = _compare(project, wish.describer, earlier, progress)
    needs_suggestions = wish.suggest or wish.order is Order.BY_SUGGESTION
    suggestions = compared.suggestions(project) if needs_suggestions else {}
    shown = suggestions if wish.suggest else {}
    if wish.suggest and not shown and not notice:
        notice = "Give a few marks a kind, and the rest get suggestions."
    captions = {mark_id: f"{kind}? {confidence:.0%}" for mark_id, (kind, confidence) in shown.items()}

    if wish.like:
        ids = compared.similar(list(wish.like), ids)
    elif wish.order is Order.IN_GROUPS:
        named = kinds_by_mark(project)
        groups = compared.grouped([mark_id for mark_id in ids if mark_id not in named])
        ids = list(groups)
        captions = {mark_id: f"group {group}" for mark_id, group in groups.items()} | captions
    elif wish.order is Order.BY_SUGGESTION:
        ids = _by_suggestion(ids, suggestions)
    return Arrangement(ids, compared, captions, shown, notice)


def _compare(project: Project, describer: str, earlier: Shapes | None, progress: Progress) -> tuple[Shapes, str]:
    """With a notice, if the light descriptor had to stand in."""
    try:
        if not _is_at_hand(describer):  # A project from elsewhere must not start a download by itself.
            raise ReviewError(f"{describer} is not on this computer.")
        return shapes(project, describer, progress, earlier), ""
    except (ReviewError, ValueError) as error:
        return shapes(project, LIGHT, progress, earlier), f"{error} The light descriptor is used instead."


def _is_at_hand(describer: str) -> bool:
    if describer == LIGHT or Path(describer).is_dir():
        return True
    return transformer.is_installed() and transformer.is_at_hand(describer)


def _by_suggestion(ids: list[int], suggestions: Suggestions) -> list[int]:
    """Kind by kind, and the surest first."""

    def place(mark_id: int) -> tuple[str, float]:
        kind, confidence = suggestions[mark_id]
        return kind, -confidence

    return sorted((mark_id for mark_id in ids if mark_id in suggestions), key=place)
