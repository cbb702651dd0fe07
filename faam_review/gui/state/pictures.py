"""Thumbnails and crops for lists. They are made in the background, the open page's first."""

from collections import OrderedDict
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QIcon, QPainter, QPixmap

from faam_review.core.arrays import Image
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.images import pixmap
from faam_review.project.review.analysing import load_scan, placement_of
from faam_review.project.review.pictures import CROP, crop, likely_ink, picture
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan

MOST_KEPT = 1500
"""Pictures in memory: many screens of the gallery."""
MOST_WANTED = 200
"""Requests that wait. Older ones are for rows that have long scrolled out of sight."""


class Place(NamedTuple):
    page: int
    box: Box | None
    """None for the page's thumbnail."""
    is_lit: bool = False
    """Whether the ink is shown, in place of a frame."""


Wanted = dict[Place, Pixels | None]
"""With the ink to light up, where that is known."""


def _make(
    project: Project, page: Page, in_memory: Scan | None, places: Wanted, progress: Progress
) -> dict[Place, Image | None]:
    """With None for those that cannot be made. The page says why when it is opened."""
    made: dict[Place, Image | None] = dict.fromkeys(places)
    read_once = cache(lambda: load_scan(page))
    with suppress(ReviewError):
        for place, given in places.items():
            progress(0, "")
            ink = given or (likely_ink(project, page, place.box) if place.is_lit and place.box else None)
            if in_memory and place.box:
                placement = placement_of(project, page, lambda: in_memory)
                made[place] = crop(in_memory, place.box, placement, ink)
            else:
                made[place] = picture(project, page, place.box, read_once, ink)
    return made


def _clear_pixmap(width: int, height: int) -> QPixmap:
    clear = QPixmap(width, height)
    clear.fill(Qt.GlobalColor.transparent)
    return clear


def _centred_in_square(drawn: QPixmap) -> QPixmap:
    side = max(drawn.width(), drawn.height())
    square = _clear_pixmap(side, side)
    with QPainter(square) as painter:
        painter.drawPixmap((side - drawn.width()) // 2, (side - drawn.height()) // 2, drawn)
    return square


def _icon(image: Image, place: Place) -> QIcon:
    shown = pixmap(image)
    if place.box is None:
        shown = _centred_in_square(shown)  # So that the names beside thumbnails line up.
    icon = QIcon(shown)
    icon.addPixmap(shown, QIcon.Mode.Selected)  # Else the selection tints the ink.
    return icon


class Pictures(QObject):
    arrived = Signal()

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self.state = state
        self._ready: OrderedDict[Place, QIcon] = OrderedDict()
        """The one that was asked for longest ago first."""
        self._wanted: OrderedDict[Place, Pixels | None] = OrderedDict()
        self._blank = QIcon(_clear_pixmap(*CROP))
        self._soon = QTimer(self, singleShot=True, interval=0)
        """Lets a list ask for all its rows before any is made."""
        self._soon.timeout.connect(self._fetch)
        state.opened.connect(self._forget)
        state.overruled.connect(self._forget)

    def get(self, page: int, box: Box | None = None) -> QIcon:
        """The crop round `box` of the page with this id, or else its thumbnail. Blank until `arrived`."""
        return self._ask_for(Place(page, box), None)

    def lit(self, page: int, box: Box, ink: Pixels | None) -> QIcon:
        """A crop that shows the `ink` in question. With None, that is whatever looks written in the box."""
        return self._ask_for(Place(page, box, is_lit=True), ink)

    def _ask_for(self, place: Place, ink: Pixels | None) -> QIcon:
        if place in self._ready:
            self._ready.move_to_end(place)
            return self._ready[place]
        self._wanted[place] = ink
        if len(self._wanted) > MOST_WANTED:
            self._wanted.popitem(last=False)
        self._soon.start()
        return self._blank

    def _forget(self) -> None:
        self._ready.clear()
        self._wanted.clear()

    def _next_places(self) -> list[Place]:
        """All on one page, so that its scan is read once."""
        if page := self.state.page:
            crops_here = [place for place in self._wanted if place.page == page.id and place.box]
            if crops_here:
                return crops_here
        oldest = next(iter(self._wanted))
        return [place for place in self._wanted if place.page == oldest.page]

    def _fetch(self) -> None:
        state = self.state
        if not self._wanted or state.jobs.is_busy("pictures") or not state.is_open:
            return
        places = self._next_places()
        page = state.pages[places[0].page]
        work = partial(
            _make, state.project, page, state.loader.scan_of(page), {place: self._wanted[place] for place in places}
        )
        state.jobs.start("pictures", work, self._take)

    def _take(self, made: dict[Place, Image | None]) -> None:
        for place, image in made.items():
            self._wanted.pop(place, None)
            self._ready[place] = self._blank if image is None else _icon(image, place)
        while len(self._ready) > MOST_KEPT:
            self._ready.popitem(last=False)
        self.arrived.emit()
        self._fetch()
