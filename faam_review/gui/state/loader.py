"""Load a page in steps, so that something is on screen at once, and have the next one ready."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.formats.scans import read_scan
from faam_review.gui.state.jobs import Jobs
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.findings import check_key
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan

QUICK_ABOVE = 12_000_000
QUICK_SIZE = 1000
KEPT_PIXELS = 130_000_000
"""Scans are kept in memory, and fetched ahead, up to so many pixels in all."""


@dataclass
class Loaded:
    scan: Scan
    review: Review | None = None
    key: str = ""


def _with_pyramid(page: Page) -> Scan:
    scan = load_scan(page)
    scan.level(scan.step_for(max(scan.box[2:]) / 64))
    return scan


def _judged(project: Project, page: Page, loaded: Loaded, progress: Progress) -> Review:
    page = project.page(page.id)
    key = check_key(project, page)
    if loaded.review is None or key != loaded.key:
        review = Review.of(project, page, analyse_page(project, page, None, progress, lambda _: loaded.scan))
        _ = review.open_predictions, review.confirmed  # Computed here, and not when the page is drawn.
        loaded.review, loaded.key = review, key
    return loaded.review


class Loader:
    def __init__(
        self, jobs: Jobs, scanned: Callable[[Scan], None], judged: Callable[[Review], None],
        failed: Callable[[str], None],
    ) -> None:  # fmt: skip
        self.jobs, self.scanned, self.judged, self.failed = jobs, scanned, judged, failed
        self.following: Callable[[Page], Page | None] = lambda _: None
        self._kept: dict[int, Loaded] = {}
        self._ahead: int | None = None
        self._then: Callable[[], None] | None = None

    def forget(self) -> None:
        self.jobs.drop("page")
        self.jobs.drop("ahead")
        self._kept.clear()
        self._ahead = self._then = None

    def scan_of(self, page: Page) -> Scan | None:
        return loaded.scan if (loaded := self._kept.get(page.id)) else None

    def _make_room(self, page: Page) -> None:
        while self._kept and (
            len(self._kept) > 3 or page.box.area + sum(one.scan.box.area for one in self._kept.values()) > KEPT_PIXELS
        ):
            del self._kept[next(iter(self._kept))]

    def _start(self, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> None:
        self.jobs.start("page", work, done, failed=self.failed)

    def load(self, project: Project, page: Page) -> None:
        self._then = None
        if self._ahead == page.id and "ahead" in self.jobs.running and page.id in self._kept:
            self.jobs.drop("page")  # The work on this page is under way, so it is waited for and not begun again.
            self._then = lambda: self.load(project, page)
            return self.scanned(self._kept[page.id].scan)
        self.jobs.drop("ahead")
        self._ahead = None

        def judge(loaded: Loaded) -> None:
            self._kept[page.id] = loaded
            self.scanned(loaded.scan)
            self._start(lambda progress: _judged(project, page, loaded, progress), finish)

        def finish(review: Review) -> None:
            self.judged(review)
            self._fetch_ahead(project, page)

        def sharpen(quick: Scan | None) -> None:
            if quick:
                self.scanned(quick)
            self._start(lambda _: Loaded(_with_pyramid(page)), judge)

        if page.id in self._kept:
            return judge(self._kept.pop(page.id))
        self._make_room(page)
        if page.box.area > QUICK_ABOVE and page.scan.place.suffix.lower() in (".jpg", ".jpeg", ".pdf"):
            self._start(lambda _: Scan(read_scan(page.scan, QUICK_SIZE)), sharpen)
        else:
            sharpen(None)

    def _fetch_ahead(self, project: Project, current: Page) -> None:
        page = self.following(current)
        if page is None or page.box.area + current.box.area > KEPT_PIXELS:
            return

        def judge(loaded: Loaded) -> None:
            self._kept[page.id] = loaded
            self._ahead = page.id
            self.jobs.start("ahead", lambda p: _judged(project, page, loaded, p), go_on, failed=go_on)

        def go_on(_: object) -> None:
            if self._then:
                self._then()

        if page.id in self._kept:
            return judge(self._kept[page.id])
        self._make_room(page)
        self.jobs.start("ahead", lambda _: Loaded(_with_pyramid(page)), judge, failed=lambda _: None)
