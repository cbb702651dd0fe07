"""Make one figure of some marks: a panel for each system that they are in, and a caption."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import groupby, pairwise
from string import ascii_lowercase

import cv2
import numpy as np

from faam_review.core.arrays import Image
from faam_review.core.citing.citation import bars_in_words
from faam_review.core.citing.pages import NumberedPage
from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, stretch
from faam_review.core.systems import Place
from faam_review.formats.publishing.figure import POINTS_A_SPACE, TYPE_SIZE, Figure
from faam_review.formats.publishing.lettering import lettered
from faam_review.project.citing.colours import coloured
from faam_review.project.citing.finding import find_bars
from faam_review.project.citing.volumes import numbered_pages
from faam_review.project.jobs.figures.excerpts import Excerpt
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.vision.page.paper import rescale

MOST_PANELS = 16
"""More fit on no page of a journal."""
BRIDGED_BARS = 2
"""Marks on either side of a system break are one passage if no more bars than these lie between them."""
NEIGHBOUR_STAVES = 3
"""Above and below the marks' own: all of a quartet's system, but not all of an orchestra's."""
MOST_NAMED = 5
"""Different marks that the caption names for one panel."""
WIDTH = 96
"""Staff spaces: 17 cm on paper. Panels stand side by side while they fit into it."""
GUTTER = 3.0
"""Staff spaces between panels."""
LIKE_SCALES = 1.1
"""Scans whose staff spaces differ by less than this factor keep their pixels. Otherwise the coarser is enlarged."""


class Extent(StrEnum):
    """How much of a system is shown, in the window's words."""

    MARKED = "Only the marked bars"
    NEIGHBOURS = "With a bar on each side"
    SYSTEM = "The whole system"

    def bars(self, first: int, last: int, count: int) -> range:
        more = {Extent.MARKED: 0, Extent.NEIGHBOURS: 1, Extent.SYSTEM: count}[self]
        return range(max(first - more, 0), min(last + 1 + more, count))


@dataclass
class _Passage:
    """Marks in one system, or one mark in a margin."""

    marks: list[Mark]
    places: list[Place]
    first_bar: int = 0
    last_bar: int = 0


def _passages(page: NumberedPage, marks: Sequence[Mark]) -> list[_Passage]:
    """In reading order."""
    passages = []
    by_system: dict[int, _Passage] = {}
    for mark in page.in_reading_order(marks):
        place = page.place(mark)
        if place is None:
            passages.append(_Passage([mark], []))
        elif passage := by_system.get(place.system):
            passage.marks.append(mark)
            passage.places.append(place)
            passage.first_bar = min(passage.first_bar, place.first_bar)
            passage.last_bar = max(passage.last_bar, place.last_bar)
        else:
            by_system[place.system] = _Passage([mark], [place], place.first_bar, place.last_bar)
            passages.append(by_system[place.system])
    for (upper, before), (lower, after) in pairwise(sorted(by_system.items())):
        last_bar = page.systems.systems[upper].bars - 1
        if lower == upper + 1 and last_bar - before.last_bar + after.first_bar <= BRIDGED_BARS:
            before.last_bar = last_bar
            after.first_bar = 0
    return passages


def _what(page: NumberedPage, marks: Sequence[Mark]) -> str:
    counts = Counter(page.cite(mark).what for mark in marks)
    named = [what if count == 1 else f"{what} ({count} times)" for what, count in counts.items()]
    return ", ".join(named[:MOST_NAMED]) + (", and others" if len(named) > MOST_NAMED else "")


def _where(page: NumberedPage, passage: _Passage) -> str:
    """From the passage's first bar to its last."""
    citation = page.cite(passage.marks[0])
    if citation.place:
        citation = replace(citation, bars=page.bars[citation.place.system][passage.first_bar : passage.last_bar + 1])
    return citation.where


@dataclass(frozen=True, eq=False)
class Panel:
    excerpt: Excerpt
    marks: Sequence[Mark]
    plain: Image
    faded: Image
    source: str
    words: str
    is_only_counted: bool
    """Whether it cites a bar number that nobody has confirmed."""

    def picture(self, faded: bool, framed: bool) -> Image:
        picture = self.faded if faded else self.plain
        return self.excerpt.framed(picture, [mark.box for mark in self.marks]) if framed else picture


def _panel(review: Review, scan: Image, page: NumberedPage, passage: _Passage, extent: Extent) -> Panel:
    marks = [coloured(review, mark) for mark in passage.marks]
    words = f"{_where(page, passage)}: {_what(page, marks)}"
    music = None
    if passage.places:
        staves = [place.staff for place in passage.places]
        shown = range(min(staves) - NEIGHBOUR_STAVES, max(staves) + NEIGHBOUR_STAVES + 1)
        system = passage.places[0].system
        bars = extent.bars(passage.first_bar, passage.last_bar, len(page.bars[system]))
        music = (page.systems.systems[system], bars, shown)
        if len(bars) > passage.last_bar + 1 - passage.first_bar:
            words += f" ({bars_in_words(page.bars[system][bars[0]], page.bars[system][bars[-1]])} shown)"
    excerpt = Excerpt.of(review.analysis, [mark.box for mark in marks], music)
    plain = excerpt.plain(scan)
    faded = excerpt.faded(plain, Pixels.union([review.handwriting, *map(review.written_pixels, marks)]))
    is_only_counted = any(citation.is_numbered and not citation.is_confirmed for citation in map(page.cite, marks))
    return Panel(excerpt, marks, plain, faded, page.description.source or review.page.volume, words, is_only_counted)


def _with_letter(picture: Image, letter: str, space: float) -> Image:
    em = TYPE_SIZE / POINTS_A_SPACE * space
    head = lettered([f"({letter})"], (picture.shape[1], round(1.4 * em)), em, em)
    return np.vstack([cv2.cvtColor(head, cv2.COLOR_GRAY2BGR), picture])


def _flowed(pictures: Sequence[Image], space: float) -> Image:
    """From left to right and then down, on white."""
    gutter = round(GUTTER * space)
    width = max(WIDTH * space, *(picture.shape[1] for picture in pictures))
    corners = []
    x = y = right = bottom = 0
    for picture in pictures:
        if x + picture.shape[1] > width:
            x, y = 0, bottom + gutter // 2
        corners.append((x, y))
        right = max(right, x + picture.shape[1])
        bottom = max(bottom, y + picture.shape[0])
        x += picture.shape[1] + gutter
    canvas = np.full((bottom, right, 3), 255, np.uint8)
    for picture, (x, y) in zip(pictures, corners, strict=True):
        canvas[y : y + picture.shape[0], x : x + picture.shape[1]] = picture
    return canvas


@dataclass(frozen=True, eq=False)
class Composition:
    """The slow part of a figure is done, and only its look is left to choose."""

    panels: Sequence[Panel]

    @property
    def caption(self) -> str:
        """Such as "Franck, Sonata, p. 4, system 2, bar 37: ritard. in blue pencil."."""
        if len(self.panels) == 1:
            return f"{self.panels[0].source}, {self.panels[0].words}".removesuffix(".") + "."
        sentences = []
        for source, panels in groupby(zip(ascii_lowercase, self.panels, strict=False), lambda pair: pair[1].source):
            parts = "; ".join(f"({letter}) {panel.words}" for letter, panel in panels)
            sentences.append(f"{source.removesuffix('.')}. {parts.removesuffix('.')}.")
        return " ".join(sentences)

    def figure(self, caption: str, faded: bool = False, framed: bool = False) -> Figure:
        space = max(panel.excerpt.analysis.space for panel in self.panels)
        pictures = []
        for letter, panel in zip(ascii_lowercase, self.panels, strict=False):
            picture = panel.picture(faded, framed)
            zoom = space / panel.excerpt.analysis.space
            if zoom > LIKE_SCALES:
                picture = rescale(picture, zoom)
            pictures.append(_with_letter(picture, letter, space) if len(self.panels) > 1 else picture)
        return Figure(_flowed(pictures, space), space, caption)


def _check_count(panels: int) -> None:
    if panels > MOST_PANELS:
        raise ReviewError(
            f"These marks lie in more than {MOST_PANELS} places, which is too many for one figure. "
            "Choose fewer, or export a catalogue."
        )


def compose(project: Project, chosen: Mapping[int, Sequence[Mark]], extent: Extent, progress: Progress) -> Composition:
    """`chosen` are marks or predictions, by the id of their page."""
    pages: list[Page] = [page for page in project.pages() if chosen.get(page.id)]
    if not pages:
        raise ReviewError("Select the marks that the figure is to show.")
    _check_count(len(pages))
    find_bars(project, pages, stretch(progress, 0, 0.7, "Counting the bars"))  # A failure costs only the numbers.
    numbered = numbered_pages(project)
    passages = [_passages(numbered[page.id], chosen[page.id]) for page in pages]
    _check_count(sum(map(len, passages)))

    def panels_on(page: Page, own: list[_Passage], report: Progress) -> list[Panel]:
        report(0, "")
        scan = load_scan(page)
        review = Review.of(project, page, analyse_page(project, page, progress=report, scan=lambda _: scan))
        return [_panel(review, scan.image, numbered[page.id], passage, extent) for passage in own]

    panels = []
    for done, (page, own) in enumerate(zip(pages, passages, strict=True)):
        share = 0.7 + 0.3 * done / len(pages)
        panels += panels_on(page, own, stretch(progress, share, share, "Cutting out the bars"))
    return Composition(panels)
