"""Background work. Each job has a QThread, and its result comes back on the window's thread."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal

from faam_review.core.errors import Cancelled, ReviewError
from faam_review.core.progress import Progress
from faam_review.core.text import time_left
from faam_review.project.batch.pages import THREAD_STACK

Work = Callable[[Progress], Any]
Done = Callable[[Any], object]


class Job(QThread):
    def __init__(self, work: Work, done: Done, failed: Callable[[str], object], title: str, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(THREAD_STACK)
        self.work, self.done, self.failed, self.title = work, done, failed, title
        self.cancelled = self.superseded = False
        self.result: Any = None
        self.error: Exception | None = None
        self.share, self.doing, self.began = 0.0, "", time.monotonic()

    def _progress(self, share: float, doing: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.share, self.doing = share, doing

    def run(self) -> None:
        try:
            self.result = self.work(self._progress)
        except Exception as error:
            self.error = error

    def describe(self) -> str:
        spent = time.monotonic() - self.began
        left = time_left(spent / self.share - spent) if spent > 4 and self.share > 0 else ""
        return " · ".join(filter(None, (self.title, "stopping" if self.cancelled else self.doing.lower(), left)))


class Jobs(QObject):
    """Jobs run in named lanes. A lane runs one at a time, and keeps only the newest of those that wait."""

    changed = Signal()
    failed = Signal(str)
    stopped = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: dict[str, Job] = {}
        self._waiting: dict[str, Job] = {}

    def start(
        self, lane: str, work: Work, done: Done, *, title: str = "", failed: Callable[[str], object] | None = None,
        supersede: bool = True,
    ) -> None:  # fmt: skip
        """A job with a `title` is shown with its progress and Cancel. One that is superseded is not heard of again."""
        job = Job(work, done, failed or self.failed.emit, title, self)
        job.finished.connect(self._finish)
        if supersede:
            self.drop(lane)
        if lane in self.running:
            if older := self._waiting.get(lane):
                older.deleteLater()
            self._waiting[lane] = job
        else:
            self._run(lane, job)

    def _run(self, lane: str, job: Job) -> None:
        self.running[lane], job.began = job, time.monotonic()
        job.start()
        self.changed.emit()

    def _finish(self) -> None:
        job = self.sender()
        lane = next((lane for lane, running in self.running.items() if running is job), None)
        if lane is None or not isinstance(job, Job):
            return
        job.wait()
        del self.running[lane]
        if lane in self._waiting:
            self._run(lane, self._waiting.pop(lane))
        result, error, done, failed = job.result, job.error, job.done, job.failed
        job.result = job.error = None
        del job.work, job.done, job.failed  # They may hold a whole scan.
        job.deleteLater()
        self.changed.emit()
        if job.superseded:
            return
        if isinstance(error, Cancelled):
            self.stopped.emit(job.title)
        elif isinstance(error, ReviewError):
            failed(str(error))
        elif error:
            raise error
        else:
            done(result)

    def drop(self, lane: str) -> None:
        if waiting := self._waiting.pop(lane, None):
            waiting.deleteLater()
        if job := self.running.get(lane):
            job.cancelled = job.superseded = True

    def stop_all(self) -> None:
        for lane in list(self.running):
            self.drop(lane)
        for job in self.running.values():
            job.wait()
        self.running.clear()
        self.changed.emit()

    @property
    def shown(self) -> Job | None:
        return next((job for job in reversed(self.running.values()) if job.title and not job.superseded), None)
