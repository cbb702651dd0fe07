"""A step: one edit, as undo and redo take it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """An edit as the user is told of it."""

    title: str
    page: int | None
    """The id of the page to show when it is undone or redone."""
    pages: frozenset[int] = frozenset()
    """The id of every page whose labels or status it changed."""
    may_change_citations: bool = False
    """Whether it changed any bars, page label, description of a volume or setting."""
    is_merge: bool = False
    """Whether it took in a colleague's work, which may change the conflicts on any page."""
