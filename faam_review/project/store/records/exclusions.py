"""A margin or a stamp that is left out of a volume, and where it lies on each of the volume's pages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any

from faam_review.core.pages import Page
from faam_review.core.placement import Area
from faam_review.core.text import natural
from faam_review.project.store.database.connection import Database


class Repeat(StrEnum):
    """How an area recurs through its volume. The words are stored in projects."""

    EVERY_PAGE = "on every page"
    MIRRORED = "mirrored on facing pages"
    EVERY_OTHER_PAGE = "on every other page"
    ONCE = "on this page only"


@dataclass(frozen=True)
class Exclusion:
    area: Area
    page: int
    """The id of a page on which it lies as `area` says. Left and right pages are counted from there."""
    repeat: Repeat = Repeat.EVERY_PAGE

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Exclusion:
        return Exclusion(Area(*map(float, stored["area"])), int(stored["page"]), Repeat(stored["repeat"]))


@lru_cache(4)
def _positions(pages: tuple[tuple[str, int], ...]) -> dict[int, int]:
    """From names and ids to each id's place in the list of pages. Kept, since every page of a job asks for it."""
    in_order = sorted(pages, key=lambda page: (natural(page[0]), page[1]))
    return {page_id: position for position, (_, page_id) in enumerate(in_order)}


def _faces_the_other_way(database: Database, page: Page, other_id: int) -> bool:
    """Whether one is a left and the other a right page, if the volume's pages alternate."""
    rows = database.rows("SELECT name, id FROM pages WHERE volume = ? AND root IS NOT NULL", page.volume)
    positions = _positions(tuple(map(tuple, rows)))
    return positions.get(page.id, 0) % 2 != positions.get(other_id, 0) % 2


def _area_on(database: Database, page: Page, exclusion: Exclusion) -> Area | None:
    if exclusion.page == page.id or exclusion.repeat is Repeat.EVERY_PAGE:
        return exclusion.area
    if exclusion.repeat is Repeat.ONCE:
        return None
    if not _faces_the_other_way(database, page, exclusion.page):
        return exclusion.area
    return exclusion.area.mirrored if exclusion.repeat is Repeat.MIRRORED else None


def areas_on(database: Database, page: Page, exclusions: Sequence[Exclusion]) -> dict[Exclusion, Area]:
    """Those of `exclusions` that hold on a page, and where each lies on it."""
    return {exclusion: area for exclusion in exclusions if (area := _area_on(database, page, exclusion))}
