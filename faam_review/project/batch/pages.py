"""Work on many pages at once, within the machine's memory, and on past pages that fail."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import PurePath
from typing import Protocol, TypeVar

import joblib
import psutil

from faam_review.core.errors import Cancelled, ReviewError, cause, is_disk_full
from faam_review.core.progress import Progress, silent
from faam_review.project.batch.cluster import on_cluster

BYTES_A_PIXEL = 14
BYTES_A_PAGE = 400_000_000
THREAD_STACK = 16 << 20
"""Bytes. OpenBLAS and the image decoders keep large arrays on the stack, and a thread on macOS may get only 512 kB."""


class Sized(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...


P = TypeVar("P", bound=Sized)
R = TypeVar("R")


class Budget:
    """Lets pages in while their memory fits. A page that is too large for it runs alone."""

    def __init__(self, total: int) -> None:
        self.total, self.used = total, 0
        self._freed = threading.Condition()

    @contextmanager
    def room_for(self, page: Sized) -> Iterator[None]:
        need = min(BYTES_A_PAGE + BYTES_A_PIXEL * page.width * page.height, self.total)
        with self._freed:
            self._freed.wait_for(lambda: self.used + need <= self.total)
            self.used += need
        try:
            yield
        finally:
            with self._freed:
                self.used -= need
                self._freed.notify_all()


def _naming(page: Sized, error: ReviewError) -> ReviewError:
    return error if PurePath(page.name).name in str(error) else ReviewError(f"{page.name}: {error}")


def _attempt(work: Callable[[P, Progress], R], page: P, progress: Progress) -> R | ReviewError:
    try:
        return work(page, progress)
    except Cancelled:
        raise
    except Exception as error:  # One odd page must not end a night's run.
        if is_disk_full(error):  # That is no fault of the page, and the next would fare no better.
            raise
        if isinstance(error, ReviewError):
            return error
        return ReviewError(f"{page.name} could not be analysed: {type(error).__name__}: {cause(error)}.")


def each_page(
    pages: Sequence[P], work: Callable[[P, Progress], R], progress: Progress = silent, jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[P, R | ReviewError]]:  # fmt: skip
    """Results in the pages' order. Threads suffice, since the time is spent in libraries that release the GIL."""
    done, stopped, running = 0, False, threading.Semaphore(count := jobs or joblib.cpu_count())
    budget = Budget(psutil.virtual_memory().available // 2)

    def report(*_: object) -> None:
        if stopped:
            raise Cancelled
        progress(done / len(pages), f"Page {min(done + 1, len(pages)):,} of {len(pages):,}")

    def here(page: P) -> R | ReviewError:
        with running, budget.room_for(page):
            report()
            return _attempt(work, page, report)

    if not pages:
        return
    if scheduler:
        results = on_cluster((partial(_attempt, work, page, silent) for page in pages), scheduler)
    else:
        threading.stack_size(THREAD_STACK)
        results = joblib.Parallel(count, "threading", return_as="generator")(map(joblib.delayed(here), pages))
    try:
        for page, result in zip(pages, results, strict=True):
            done += 1
            yield page, _naming(page, result) if isinstance(result, ReviewError) else result
            if scheduler:
                report()
    finally:
        stopped = True
        if scheduler:
            results.close()
        with suppress(Exception):  # The rest is cancelled. Left unread, it would make joblib print a warning.
            deque(results, maxlen=0)
        for _ in range(count):  # No thread may outlive the job and touch a closed project.
            running.acquire()
        running.release(count)


def for_pages(
    pages: Sequence[P], work: Callable[[P, Progress], R], progress: Progress = silent, jobs: int | None = None
) -> tuple[list[tuple[P, R]], list[str]]:
    """The results of the pages that worked, and the messages of those that did not."""
    results = list(each_page(pages, work, progress, jobs))
    problems = [str(result) for _, result in results if isinstance(result, ReviewError)]
    return [(page, result) for page, result in results if not isinstance(result, ReviewError)], problems
