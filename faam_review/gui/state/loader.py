"""Load a page in steps, so that something is on screen at once, and have the next one ready."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.formats.scans import read_scan
from faam_review.gui.state.jobs import Jobs, ignore
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.findings import check_key
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan

OPEN_PAGE = "page"
"""The lane of the jobs for the page that the user is waiting for."""
NEXT_PAGE = "ahead"
"""The lane of the jobs for the page that is likely to be wanted next."""

QUICK_ABOVE = 12_000_000
"""Pixels. A larger scan takes long enough to read that a reduced copy is shown first."""
QUICK_SUFFIXES = (".jpg", ".jpeg", ".pdf")
"""The formats of which a reduced copy can be read faster than the whole."""
QUICK_SIZE = 1000
"""Pixels along the reduced copy: about what a screen shows of a whole page."""
SMALLEST_LEVEL = 64
"""Pixels along the longer side. The pyramid is built down to this, so that zooming out never waits for a level."""
KEPT_SCANS = 4
"""Enough to leaf back and forth without reading a scan again."""
KEPT_PIXELS = 130_000_000
"""Scans are kept in memory, and fetched ahead, up to so many pixels in all."""


@dataclass
class Loaded:
    scan: Scan
    review: Review | None = None
    key: str = ""
    """Names all that `review` depends on."""


def _read_reduced(page: Page, _: Progress) -> Scan:
    return Scan(read_scan(page.scan, QUICK_SIZE))


def _read(page: Page, _: Progress) -> Loaded:
    scan = load_scan(page)
    longer_side = max(scan.box.width, scan.box.height)
    scan.level(scan.step_for(longer_side / SMALLEST_LEVEL))
    return Loaded(scan)


def _judge(project: Project, page_id: int, loaded: Loaded, progress: Progress) -> Review:
    """The page's review, which is left in `loaded`. It costs nothing if the one there is up to date."""
    page = project.page(page_id)
    key = check_key(project, page)
    if loaded.review is None or key != loaded.key:
        analysis = analyse_page(project, page, None, progress, lambda _: loaded.scan)
        review = Review.of(project, page, analysis)
        _ = review.by_id, review.predicted, review.confirmed  # Computed here, and not when the page is drawn.
        loaded.review = review
        loaded.key = key
    return loaded.review


def _up_to_date(project: Project, page_id: int, loaded: Loaded) -> Review | None:
    with suppress(ReviewError):  # `_judge` says what is wrong.
        if loaded.key == check_key(project, project.page(page_id)):
            return loaded.review
    return None


class Loader:
    def __init__(
        self,
        jobs: Jobs,
        show_scan: Callable[[Scan], None],
        show_review: Callable[[Review], None],
        show_trouble: Callable[[str], None],
    ) -> None:
        self.following: Callable[[Page], Page | None] = lambda _: None
        """Which page to fetch ahead. The list of pages sets this, as it knows their order."""
        self._jobs = jobs
        self._show_scan = show_scan
        self._show_review = show_review
        self._show_trouble = show_trouble
        self._kept: dict[int, Loaded] = {}
        """By page id, the one that was shown longest ago first."""

    def forget(self) -> None:
        self._jobs.drop(OPEN_PAGE)
        self._jobs.drop(NEXT_PAGE)
        self._kept.clear()

    def scan_of(self, page: Page) -> Scan | None:
        """If it is in memory."""
        loaded = self._kept.get(page.id)
        return loaded.scan if loaded else None

    def load(self, project: Project, page: Page) -> None:
        """Show a reduced copy if that helps, then the scan, and then its review."""
        self._jobs.drop(OPEN_PAGE)
        if not self._jobs.is_at_work_on(page.id):
            self._jobs.drop(NEXT_PAGE)

        def read() -> None:
            self._jobs.start(OPEN_PAGE, partial(_read, page), judge, failed=self._show_trouble)

        def sharpen(reduced: Scan) -> None:
            self._show_scan(reduced)
            read()

        def judge(loaded: Loaded) -> None:
            self._kept[page.id] = loaded
            self._show_scan(loaded.scan)
            if not self._jobs.is_busy(OPEN_PAGE) and (review := _up_to_date(project, page.id, loaded)):
                finish(review)  # So that the page does not show without its predictions first.
            else:
                work = partial(_judge, project, page.id, loaded)
                self._jobs.start(OPEN_PAGE, work, finish, failed=self._show_trouble, subject=page.id)

        def finish(review: Review) -> None:
            self._show_review(review)
            self.fetch_ahead(project, page)

        if page.id in self._kept:
            judge(self._kept.pop(page.id))
            return
        self._make_room(page)
        if page.box.area > QUICK_ABOVE and page.scan.place.suffix.lower() in QUICK_SUFFIXES:
            self._jobs.start(OPEN_PAGE, partial(_read_reduced, page), sharpen, failed=self._show_trouble)
        else:
            read()

    def fetch_ahead(self, project: Project, current: Page) -> None:
        """Failures are ignored here: the page says what is wrong when it is opened."""
        page = self.following(current)
        if page is None or page.box.area + current.box.area > KEPT_PIXELS:
            return

        def judge(loaded: Loaded) -> None:
            self._kept[page.id] = loaded
            self._jobs.start(NEXT_PAGE, partial(_judge, project, page.id, loaded), failed=ignore, subject=page.id)

        if page.id in self._kept:
            judge(self._kept[page.id])
        else:
            self._make_room(page)
            self._jobs.start(NEXT_PAGE, partial(_read, page), judge, failed=ignore)

    def _make_room(self, page: Page) -> None:
        while self._kept and not self._has_room_for(page):
            oldest = next(iter(self._kept))
            del self._kept[oldest]

    def _has_room_for(self, page: Page) -> bool:
        kept_pixels = sum(loaded.scan.box.area for loaded in self._kept.values())
        return len(self._kept) < KEPT_SCANS and kept_pixels + page.box.area <= KEPT_PIXELS
