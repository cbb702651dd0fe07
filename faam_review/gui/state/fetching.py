"""The fetch of a library's pages, which goes on in the background while the user works on those that have come."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.formats.libraries.volumes import Canvas, Volume
from faam_review.gui.state.jobs import Jobs
from faam_review.project.jobs.libraries import ordering
from faam_review.project.jobs.libraries.fetching import Fetch
from faam_review.project.store.project import Project

LANE = "fetch"


class _Standing(NamedTuple):
    """How things are after a step."""

    pages: list[Page]
    waiting: int
    left: int


class Fetching(QObject):
    """Each page is a job of its own, without a title: the status bar is not taken up for an hour."""

    changed = Signal()
    arrived = Signal(object)
    """All the project's pages, of which some may be new."""
    ended = Signal(object)
    """The `Fetch` that has come to its end by itself."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        self._project: Project | None = None
        self._fetch: Fetch | None = None
        self.waiting = 0
        """Pages that were asked for and have not come, whether or not they are being fetched."""
        self.done = 0
        self.total = 0
        """Of this run's pages."""
        self.share = 0.0
        """Of the page that is on its way."""
        self.delay = ""
        """Why nothing is coming just now."""

    @property
    def is_running(self) -> bool:
        return self._fetch is not None

    def set_project(self, project: Project | None) -> None:
        """A project that is opened asks no server by itself: it may be a stranger's."""
        if project is not self._project:
            self._project = project
            self.waiting = ordering.still_to_fetch(project) if project else 0
            self._end_run()

    def order(self, volume: Volume, canvases: Sequence[Canvas]) -> None:
        self._begin_run(lambda project: ordering.order(project, volume, canvases))

    def resume(self) -> None:
        self._begin_run(lambda _: None)

    def stop(self) -> None:
        """The page that was on its way may just have come, so the project is looked at once more."""
        self._end_run()
        self._step(lambda *_: None)

    def forgo(self) -> None:
        self._end_run()
        self._step(lambda project, _: ordering.forgo(project))

    def _begin_run(self, prepare: Callable[[Project], None]) -> None:
        assert self._project
        self._end_run()
        self._fetch = Fetch(self._project)
        self._step(lambda project, _: prepare(project))
        self.changed.emit()

    def _end_run(self) -> None:
        self._jobs.drop(LANE)
        if self._fetch:
            self._fetch.close()
        self._fetch = None
        self.done = self.total = 0
        self.delay = ""
        self.changed.emit()

    def _step(self, step: Callable[[Project, Progress], None]) -> None:
        project = self._project
        fetch = self._fetch
        assert project
        self.share = 0

        def work(progress: Progress) -> _Standing:
            def watch(share: float, delay: str) -> None:
                progress(share, delay)
                self.share = share
                self.delay = delay

            step(project, watch)
            return _Standing(project.pages(), ordering.still_to_fetch(project), fetch.left if fetch else 0)

        self._jobs.start(LANE, work, self._go_on, failed=self._fail)

    def _go_on(self, standing: _Standing) -> None:
        fetch = self._fetch
        self.waiting = standing.waiting
        self.total = self.total or standing.left
        self.done = self.total - standing.left
        self.arrived.emit(standing.pages)
        if fetch and standing.left:
            self._step(lambda _, progress: fetch.next_page(progress))
        elif fetch:
            self._end_run()
            self.ended.emit(fetch)
        self.changed.emit()

    def _fail(self, why: str) -> None:
        self._end_run()
        self._jobs.failed.emit(why)
