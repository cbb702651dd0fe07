"""Thumbnails and crops for lists. They are made in the background, the open page's first."""

from collections import OrderedDict
from functools import cache

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QIcon, QPainter, QPixmap

from faam_review.core.arrays import Image
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import pixmap
from faam_review.project.review.analysing import load_scan, placement_of
from faam_review.project.review.pictures import CROP, crop, picture

Key = tuple[int, Box | None]
"""A page and a place on it; None for its thumbnail."""
KEPT, WANTED = 1500, 200


def _icon(image: Image, square: bool) -> QIcon:
    """Thumbnails are centred in a square, so that the names beside them line up."""
    shown = drawn = pixmap(image)
    if square:
        shown = QPixmap(side := max(image.shape), side)
        shown.fill(Qt.GlobalColor.transparent)
        with QPainter(shown) as painter:
            painter.drawPixmap((side - drawn.width()) // 2, (side - drawn.height()) // 2, drawn)
    icon = QIcon(shown)
    icon.addPixmap(shown, QIcon.Mode.Selected)  # Else the selection tints the ink.
    return icon


class Pictures(QObject):
    arrived = Signal()

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self.state = state
        self._ready: OrderedDict[Key, QIcon] = OrderedDict()
        self._wanted: OrderedDict[Key, None] = OrderedDict()
        blank = QPixmap(*CROP)
        blank.fill(Qt.GlobalColor.transparent)
        self._blank = QIcon(blank)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._fetch)
        state.opened.connect(self._forget)
        state.overruled.connect(self._forget)

    def _forget(self) -> None:
        self._ready.clear()
        self._wanted.clear()

    def get(self, page: int, box: Box | None = None) -> QIcon:
        """Blank until `arrived`."""
        if (page, box) in self._ready:
            self._ready.move_to_end((page, box))
            return self._ready[page, box]
        self._wanted[page, box] = None
        if len(self._wanted) > WANTED:
            self._wanted.popitem(last=False)
        self._soon.start()
        return self._blank

    def _fetch(self) -> None:
        state = self.state
        if not self._wanted or "pictures" in state.jobs.running or not state.is_open:
            return
        here = [key for key in self._wanted if state.page and key[0] == state.page.id and key[1]]
        keys = here or [key for key in self._wanted if key[0] == next(iter(self._wanted))[0]]
        project, page = state.project, state.pages[keys[0][0]]
        in_memory = state.loader.scan_of(page)

        def make(progress: Progress) -> dict[Key, Image | None]:
            scan, made = cache(lambda: load_scan(page)), dict.fromkeys(keys)
            try:
                for key in keys:
                    progress(0, "")
                    if in_memory and key[1]:
                        made[key] = crop(in_memory, key[1], placement_of(project, page, lambda: in_memory))
                    else:
                        made[key] = picture(project, page, key[1], scan)
            except ReviewError:  # The page says why when it is opened.
                return made
            return made

        state.jobs.start("pictures", make, self._take)

    def _take(self, made: dict[Key, Image | None]) -> None:
        for key, image in made.items():
            self._wanted.pop(key, None)
            self._ready[key] = self._blank if image is None else _icon(image, square=key[1] is None)
        while len(self._ready) > KEPT:
            self._ready.popitem(last=False)
        self.arrived.emit()
        self._fetch()
