"""Background work. Each job has a QThread, and its result comes back on the window's thread."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from faam_review.core.errors import Cancelled, ReviewError
from faam_review.core.progress import Progress
from faam_review.core.text import time_left
from faam_review.project.batch.pages import THREAD_STACK

Work = Callable[[Progress], Any]
Done = Callable[[Any], object]
"""Takes what the work returned."""
Failed = Callable[[str], object]
"""Takes the reason, in words for the user."""

ESTIMATE_AFTER = 4
"""Seconds. Before that, the pace so far says little about the time that is left."""


def ignore(_: object) -> None:
    """For a job whose result, or whose failure, nobody needs to hear of."""


class Job(QThread):
    def __init__(self, parent: QObject, work: Work, done: Done, failed: Failed, title: str, subject: object) -> None:
        super().__init__(parent)
        self.setStackSize(THREAD_STACK)
        self.work = work
        self.done = done
        self.failed = failed
        self.title = title
        self.subject = subject
        self.after = ""
        """A lane whose job it waits for."""
        self.cancelled = False
        """Set this, and the work stops when it next reports its progress."""
        self.superseded = False
        """Nobody wants to hear how it ends."""
        self.result: Any = None
        self.error: Exception | None = None
        self.share = 0.0
        """Of the work that is done, from 0 to 1."""
        self._doing = ""
        self._began = time.monotonic()
        self._after_repaint = QTimer(self, singleShot=True, interval=0)
        self._after_repaint.timeout.connect(self.start)

    def begin(self) -> None:
        """Once the event in hand has been answered on screen, which would otherwise share the interpreter with it."""
        self._began = time.monotonic()
        self._after_repaint.start()

    def end(self) -> None:
        """Wait for its thread. One that has not started never will."""
        self._after_repaint.stop()
        self.wait()

    def run(self) -> None:
        try:
            self._progress(0, "")  # It may have been dropped already.
            self.result = self.work(self._progress)
        except Exception as error:
            self.error = error

    def _progress(self, share: float, doing: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share
        self._doing = doing

    def describe(self) -> str:
        """Its title, what it is doing and how long it may still take."""
        parts = [self.title, "stopping" if self.cancelled else self._doing.lower()]
        spent = time.monotonic() - self._began
        if spent > ESTIMATE_AFTER and self.share > 0:
            parts.append(time_left(spent / self.share - spent))
        return " · ".join(part for part in parts if part)

    def dispose(self) -> None:
        """Qt deletes the thread only later, and what it refers to may be a whole scan."""
        self.result = None
        self.error = None
        del self.work, self.done, self.failed
        self.deleteLater()


class Jobs(QObject):
    """Jobs run in named lanes. A lane runs one at a time, and keeps only the newest of those that wait."""

    changed = Signal()
    failed = Signal(str)
    """The reason, for a job that was given no `failed` of its own."""
    stopped = Signal(str)
    """The title of a job that the user has cancelled."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: dict[str, Job] = {}
        self._waiting: dict[str, Job] = {}

    @property
    def shown(self) -> Job | None:
        """The job for the status bar: the newest one with a title."""
        for job in reversed([*self._waiting.values(), *self.running.values()]):
            if job.title and not job.superseded:
                return job
        return None

    def is_busy(self, lane: str) -> bool:
        return lane in self.running or lane in self._waiting

    def is_at_work_on(self, subject: object) -> bool:
        """Whether a job that is still wanted runs on this subject, in any lane."""
        if subject is None:
            return False
        return any(job.subject == subject and not job.superseded for job in self.running.values())

    def start(
        self,
        lane: str,
        work: Work,
        done: Done = ignore,
        *,
        title: str = "",
        failed: Failed | None = None,
        supersede: bool = True,
        subject: object = None,
        after: str = "",
    ) -> None:
        """Run `work` in the background, and then `done` or `failed` on this thread.

        A job with a `title` is shown with its progress and Cancel. With `supersede`, the lane's running job is stopped
        and not heard of again. A job waits for one with the same `subject` in another lane, so that it can build on
        that one's work. It also waits while the lane `after` runs one.
        """
        job = Job(self, work, done, failed or self.failed.emit, title, subject)
        job.after = after
        job.finished.connect(self._finish)
        if supersede:
            self.drop(lane)
        self._drop_waiting(lane)
        self._waiting[lane] = job
        if self._begin_those_that_can() or title:
            self.changed.emit()

    def drop(self, lane: str) -> None:
        """Stop the lane's jobs, without waiting. They are not heard of again."""
        self._drop_waiting(lane)
        if job := self.running.get(lane):
            job.cancelled = True
            job.superseded = True

    def stop_all(self) -> None:
        """Drop every job, and wait until their threads have ended."""
        for lane in [*self.running, *self._waiting]:
            self.drop(lane)
        for job in self.running.values():
            job.end()
        self.running.clear()
        self.changed.emit()

    def _drop_waiting(self, lane: str) -> None:
        if job := self._waiting.pop(lane, None):
            job.dispose()

    def _begin_those_that_can(self) -> bool:
        """Returns whether any could."""
        begun = False
        for lane, job in list(self._waiting.items()):
            if not {lane, job.after} & self.running.keys() and not self.is_at_work_on(job.subject):
                self.running[lane] = self._waiting.pop(lane)
                job.begin()
                begun = True
        return begun

    def _finish(self) -> None:
        sender = self.sender()
        lane = next((lane for lane, job in self.running.items() if job is sender), None)
        if lane is None:  # `stop_all` has dealt with it.
            return
        job = self.running.pop(lane)
        job.end()
        self._begin_those_that_can()
        self.changed.emit()
        try:
            if not job.superseded:
                self._report(job)
        finally:
            job.dispose()

    def _report(self, job: Job) -> None:
        if isinstance(job.error, Cancelled):
            self.stopped.emit(job.title)
        elif isinstance(job.error, ReviewError):
            job.failed(str(job.error))
        elif job.error:
            raise job.error
        else:
            job.done(job.result)
