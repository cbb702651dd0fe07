"""Work on many pages at once, within the machine's memory, and on past pages that fail."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import PurePath
from typing import Protocol, TypeVar

import joblib
import psutil

from faam_review.core.errors import Cancelled, PageError, ReviewError, cause, is_disk_full
from faam_review.core.progress import Progress, silent
from faam_review.project.batch.cluster import on_cluster

BYTES_A_PAGE = 400_000_000
"""The memory that is set aside for the work on a page of any size."""
BYTES_A_PIXEL = 14
"""What is set aside on top of that, for the arrays that are as large as the scan."""
THREAD_STACK = 16 << 20
"""Bytes. OpenBLAS and the image decoders keep large arrays on the stack, and a thread on macOS may get only 512 kB."""
MOST_PROBLEMS = 5
"""In one error message. When every page fails, they mostly fail alike."""


class PageLike(Protocol):
    """A page, or the work on one. Its name is for messages and may have folders; its size tells the memory needed."""

    @property
    def name(self) -> str: ...
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...


P = TypeVar("P", bound=PageLike)
R = TypeVar("R")


class Budget:
    """Lets pages in while their memory fits into `total` bytes. A page that is too large for it runs alone."""

    def __init__(self, total: int) -> None:
        self.total = total
        self.used = 0
        self._freed = threading.Condition()

    @contextmanager
    def room_for(self, page: PageLike) -> Iterator[None]:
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


def _bare_name(page: PageLike) -> str:
    return PurePath(page.name).name


def _about(page: PageLike, error: ReviewError) -> PageError:
    """The error, with a message that says which page failed."""
    if isinstance(error, PageError) and error.page == _bare_name(page):
        return error
    return PageError(f"{page.name}: {error}", _bare_name(page))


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
        message = f"{page.name} could not be analysed: {type(error).__name__}: {cause(error)}."
        return PageError(message, _bare_name(page))


def _in_threads(
    pages: Sequence[P], work: Callable[[P, Progress], R], report: Callable[[], None], threads: int
) -> Generator[R | ReviewError, None, None]:
    """Threads suffice, since the time is spent in libraries that release the GIL."""
    budget = Budget(psutil.virtual_memory().available // 2)
    running = threading.Semaphore(threads)
    stopped = threading.Event()

    def progress(*_: object) -> None:
        if stopped.is_set():
            raise Cancelled
        report()

    def run(page: P) -> R | ReviewError:
        with running, budget.room_for(page):
            progress()
            return _attempt(work, page, progress)

    threading.stack_size(THREAD_STACK)
    results = joblib.Parallel(threads, "threading", return_as="generator")(map(joblib.delayed(run), pages))
    try:
        for result in results:  # noqa: UP028 (`yield from` would close `results` before the threads are stopped)
            yield result
    finally:
        stopped.set()
        with suppress(Exception):  # The rest is cancelled. Left unread, it would make joblib print a warning.
            deque(results, maxlen=0)
        for _ in range(threads):  # No thread may outlive the job and touch a closed project.
            running.acquire()
        running.release(threads)


def each_page(
    pages: Sequence[P],
    work: Callable[[P, Progress], R],
    progress: Progress = silent,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[P, R | PageError]]:
    """Each page with its result or its failure, in order: from `jobs` threads, or from the cluster at `scheduler`."""
    if not pages:
        return
    done = 0

    def report() -> None:
        progress(done / len(pages), f"Page {min(done + 1, len(pages)):,} of {len(pages):,}")

    results: Generator[R | ReviewError, None, None]
    if scheduler:
        results = on_cluster((partial(_attempt, work, page, silent) for page in pages), scheduler)
    else:
        results = _in_threads(pages, work, report, jobs or joblib.cpu_count())
    with closing(results):
        for page, result in zip(pages, results, strict=True):
            done += 1
            yield page, _about(page, result) if isinstance(result, ReviewError) else result
            if scheduler:  # Its workers cannot report.
                report()


def for_pages(
    pages: Sequence[P], work: Callable[[P, Progress], R], progress: Progress = silent, jobs: int | None = None
) -> tuple[list[tuple[P, R]], list[str]]:
    """The results of the pages that worked, and the messages of those that did not."""
    results: list[tuple[P, R]] = []
    problems = []
    for page, result in each_page(pages, work, progress, jobs):
        if isinstance(result, PageError):
            problems.append(str(result))
        else:
            results.append((page, result))
    return results, problems
