"""The numbered bars of the project's volumes, as far as they are known, and the background search for the rest."""

from collections.abc import Collection, Mapping
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from faam_review.core.citing.pages import NumberedPage, NumberedVolume
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.gui.state.jobs import Jobs, ignore
from faam_review.project.citing.finding import find_bars, search_page
from faam_review.project.citing.volumes import numbered_volume
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan

OPEN_PAGE = "bars of the page"
OTHER_PAGES = "bars"
"""Lanes."""
COUNTING = "Counting bars"
LOOK_INTERVAL = 2000
"""Milliseconds between looks at what a long search has found so far."""


def _search(project: Project, page: Page, scan: Scan, _: Progress) -> None:
    search_page(project, page, lambda _: scan)


class Citing(QObject):
    """The open page is always searched, which costs little once it is analysed. Others only when they are wanted."""

    changed = Signal()
    """Bars were found or edited, or a page or a volume has another name."""
    counted = Signal()
    """A search of other pages has ended."""
    told = Signal(str)

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        self._project: Project | None = None
        self._pages: Mapping[int, Page] = {}
        self._volumes: dict[str, NumberedVolume] = {}
        self._tried: set[int] = set()
        """The ids of the pages whose search is under way, has failed or was cancelled. None is begun again unasked."""
        self._asked: set[int] = set()
        """The ids of the pages whose numbers the running search is for."""
        self._clock = QTimer(self, interval=LOOK_INTERVAL)
        self._clock.timeout.connect(self._look)

    def set_project(self, project: Project | None, pages: Mapping[int, Page]) -> None:
        self._jobs.drop(OPEN_PAGE)
        self._jobs.drop(OTHER_PAGES)
        self._clock.stop()
        self._project = project
        self._pages = pages
        self._volumes = {}
        self._tried = set()

    def reread(self) -> None:
        self._volumes = {}
        self.changed.emit()

    def volume(self, name: str) -> NumberedVolume:
        """A job may ask too. What it has read before a `reread` is not kept."""
        volumes = self._volumes
        if name not in volumes:
            assert self._project
            volumes[name] = numbered_volume(self._project, name, self.pages_of(name))
        return volumes[name]

    def pages_of(self, volume: str) -> list[Page]:
        return [page for page in list(self._pages.values()) if page.volume == volume]

    def page(self, page_id: int) -> NumberedPage:
        return self.volume(self._pages[page_id].volume).pages[page_id]

    def search_open_page(self, page: Page, scan: Scan) -> None:
        """Unless that has been done. A failure is left for `count` to tell."""
        if self._project and self.page(page.id).layout is None and not self._jobs.is_at_work_on((OPEN_PAGE, page.id)):
            work = partial(_search, self._project, page, scan)
            subject = OPEN_PAGE, page.id
            self._jobs.start(OPEN_PAGE, work, lambda _: self.reread(), failed=ignore, supersede=False, subject=subject)

    def wanting(self, page_ids: Collection[int]) -> set[int]:
        """The ids of the pages that have to be searched before all the numbers on these are known."""
        names = {self._pages[page_id].volume for page_id in page_ids}
        return set().union(*(self.volume(name).wanting(page_ids) for name in names))

    @property
    def is_counting(self) -> bool:
        return self._jobs.is_busy(OTHER_PAGES)

    def count(self, page_ids: Collection[int], insist: bool = False) -> None:
        """Search the pages that the numbers of these wait for. With `insist`, also those that were tried before."""
        wanted = self.wanting(page_ids)
        if not self._project or not wanted or (wanted <= self._tried and not insist):
            return
        self._tried |= wanted
        self._asked = {*page_ids, *(self._asked if self.is_counting else ())} & self._pages.keys()
        work = partial(find_bars, self._project, [self._pages[page_id] for page_id in self._asked], jobs=1)
        self._jobs.start(OTHER_PAGES, work, self._take_problems, title=COUNTING)
        self._clock.start()

    def _look(self) -> None:
        if not self.is_counting:
            self._clock.stop()
        self.reread()

    def _take_problems(self, problems: list[str]) -> None:
        self._look()
        self._tried = {page_id for page_id in self._tried if self.page(page_id).layout is None}
        self.counted.emit()
        if problems:
            self.told.emit(
                f"The bars after a page that cannot be read have no number until you type one. {problems[0]}"
            )
