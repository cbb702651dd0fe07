"""A volume's pages with their names and numbered bars: all that is needed to cite a mark."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from faam_review.core.box import Box
from faam_review.core.citing.citation import Citation
from faam_review.core.citing.description import Description
from faam_review.core.citing.numbers import Bar, Count
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.citing.page_labels import page_name
from faam_review.core.citing.reading_order import reading_order
from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import Mark
from faam_review.core.systems import PageSystems, Place


def cited_box(box: Box, given: GivenPlace | None) -> Box:
    """Where a mark counts as standing in the reading order."""
    if not given or not given.points:
        return box
    x, y = map(round, given.points[0])
    return Box(x, y, x, y)


@dataclass(frozen=True, eq=False)
class NumberedPage:
    id: int
    position: int
    """Among the scans of its volume, from 0."""
    label: str
    """As the user gave it, or empty."""
    description: Description
    layout: PageBars | None
    """None until the page has been searched for bars. Its marks are then cited by the page alone."""
    before: Count

    @property
    def name(self) -> str:
        """Such as "p. 4" or "f. 3v"."""
        return page_name(self.label, self.position)

    @property
    def systems(self) -> PageSystems:
        return self.layout.systems if self.layout else PageSystems()

    @cached_property
    def bars(self) -> tuple[tuple[Bar, ...], ...]:
        """System by system."""
        return self.layout.numbered(self.before) if self.layout else ()

    @property
    def is_confirmed(self) -> bool:
        """Whether the user has confirmed the whole page."""
        return bool(self.layout and self.layout.is_confirmed and self.bars and self.bars[0][0].is_confirmed)

    @property
    def after(self) -> Count:
        return self.layout.count_after(self.before) if self.layout else self.before._replace(next=None)

    def place(self, mark: Mark) -> Place | None:
        """The one that the user has given, or else that of its box. None in a margin."""
        return mark.given_place.among(self.systems) if mark.given_place else self.systems.place(mark.box)

    def cite(self, mark: Mark) -> Citation:
        place = self.place(mark)
        return Citation(
            source=self.description.source,
            page=self.name,
            is_labelled=bool(self.label),
            place=place,
            bars=self.bars[place.system][place.first_bar : place.last_bar + 1] if place else (),
            staves=len(self.systems.systems[place.system].staves) if place else 0,
            transcription=" ".join(mark.transcription.split()),
            kind=mark.kind,
            medium=self.description.medium(mark.colour),
            hand=mark.hand,
        )

    def in_reading_order(self, marks: Sequence[Mark]) -> list[Mark]:
        boxes = [cited_box(mark.box, mark.given_place) for mark in marks]
        return [marks[at] for at in reading_order(boxes, self.systems)]


@dataclass(frozen=True, eq=False)
class NumberedVolume:
    name: str
    description: Description
    pages: Mapping[int, NumberedPage]
    """By id, in their order."""

    @staticmethod
    def of(
        name: str,
        description: Description,
        page_ids: Sequence[int],
        labels: Mapping[int, str],
        layouts: Mapping[int, PageBars],
    ) -> NumberedVolume:
        """Count through the pages. `labels` and `layouts` are by page id, and may lack any."""
        pages = {}
        count = Count()
        for position, page_id in enumerate(page_ids):
            page = NumberedPage(page_id, position, labels.get(page_id, ""), description, layouts.get(page_id), count)
            pages[page_id] = page
            count = page.after
        return NumberedVolume(name, description, pages)

    def bars(self) -> Iterator[tuple[NumberedPage, Bar]]:
        """All of them, in reading order."""
        for page in self.pages.values():
            for row in page.bars:
                yield from ((page, bar) for bar in row)

    def wanting(self, page_ids: Collection[int]) -> set[int]:
        """The ids of the pages that have to be searched before all the numbers on these pages are known."""
        wanted = set()
        is_needed = False  # Whether a later page counts on from this one.
        for page in reversed(list(self.pages.values())):
            if page.layout and page.layout.pinned:
                is_needed = page.id in page_ids and (0, 0) not in page.layout.pinned
            else:
                is_needed = is_needed or page.id in page_ids
            if is_needed and page.layout is None:
                wanted.add(page.id)
        return wanted
