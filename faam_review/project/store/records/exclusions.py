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

    @property
    def alternates(self) -> bool:
        return self in (Repeat.MIRRORED, Repeat.EVERY_OTHER_PAGE)


@dataclass(frozen=True)
class Exclusion:
    area: Area
    page: int
    """The id of a page on which it lies as `area` says. Left and right pages are counted from there."""
    repeat: Repeat = Repeat.EVERY_PAGE
    slips: tuple[int, ...] = ()
    """The ids of pages from which on the count is off by one, as after a page that was not scanned."""

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Exclusion:
        slips = tuple(map(int, stored.get("slips", ())))
        return Exclusion(Area(*map(float, stored["area"])), int(stored["page"]), Repeat(stored["repeat"]), slips)


@lru_cache(4)
def _positions(pages: tuple[tuple[str, int], ...]) -> dict[int, int]:
    """From names and ids to each id's place in the list of pages. Kept, since every page of a job asks for it."""
    in_order = sorted(pages, key=lambda page: (natural(page[0]), page[1]))
    return {page_id: position for position, (_, page_id) in enumerate(in_order)}


def _faces_the_other_way(database: Database, page: Page, exclusion: Exclusion) -> bool:
    """Whether one of `page` and the exclusion's own is a left page, and the other a right one."""
    rows = database.rows("SELECT name, id FROM pages WHERE volume = ? AND root IS NOT NULL", page.volume)
    positions = _positions(tuple(map(tuple, rows)))
    position = positions.get(page.id, 0)
    slips = sum(positions[slip] <= position for slip in exclusion.slips if slip in positions)
    return (position - positions.get(exclusion.page, 0) + slips) % 2 == 1


def _area_on(database: Database, page: Page, exclusion: Exclusion) -> Area | None:
    if exclusion.repeat is Repeat.ONCE:
        return exclusion.area if exclusion.page == page.id else None
    if not (exclusion.repeat.alternates and _faces_the_other_way(database, page, exclusion)):
        return exclusion.area
    return exclusion.area.mirrored if exclusion.repeat is Repeat.MIRRORED else None


def areas_on(database: Database, page: Page, exclusions: Sequence[Exclusion]) -> dict[Exclusion, Area]:
    """Those of `exclusions` that hold on a page, and where each lies on it."""
    return {exclusion: area for exclusion in exclusions if (area := _area_on(database, page, exclusion))}
