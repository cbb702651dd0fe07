"""Run tasks on a Dask cluster, and give up clearly when it has nobody to run them."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from typing import Any, TypeVar

from faam_review.core.errors import ReviewError, cause

R = TypeVar("R")
CONNECT_WITHIN = 10
"""Seconds."""
PATIENCE = 20.0
"""Seconds without any worker: enough for one that has crashed to be started again."""
TASKS_A_THREAD = 4
"""Sent ahead, so that one slow page leaves no worker idle. Each carries a model, so not all are sent at once."""


def _connect(scheduler: str) -> Any:
    """A Dask client. Dask is an extra, so it is only imported here."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ReviewError("--scheduler needs Dask: install faam-review with the extra 'cluster'.") from error
    try:
        return Client(scheduler, timeout=CONNECT_WITHIN, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ReviewError(f"The Dask scheduler at {scheduler} could not be reached: {cause(error)}.") from error


def _result(client: Any, future: Any, scheduler: str) -> Any:
    """Wait for a task, for as long as the cluster has workers."""
    from distributed import KilledWorker

    worker_last_seen = time.monotonic()
    while True:
        try:
            with suppress(TimeoutError):
                return future.result(timeout=1)
        except KilledWorker:
            return ReviewError("each worker that took it died, perhaps for lack of memory.")
        if client.nthreads():
            worker_last_seen = time.monotonic()
        elif time.monotonic() - worker_last_seen > PATIENCE:
            raise ReviewError(
                f"The Dask scheduler at {scheduler} has had no workers for {PATIENCE:.0f} seconds. "
                f"Start some with 'dask worker {scheduler}', or leave out --scheduler. Finished pages are kept."
            )


def on_cluster(tasks: Iterable[Callable[[], R]], scheduler: str) -> Generator[R | ReviewError, None, None]:
    """The results in the tasks' order, with an error for a task that kills its workers."""
    sent: deque[Any] = deque()
    with _connect(scheduler) as client:
        try:
            for task in tasks:
                sent.append(client.submit(task, pure=False))
                threads = sum(client.nthreads().values())
                if len(sent) > TASKS_A_THREAD * threads:
                    yield _result(client, sent.popleft(), scheduler)
            while sent:
                yield _result(client, sent.popleft(), scheduler)
        except ReviewError:
            raise
        except Exception as error:  # Dask's errors have no common class.
            raise ReviewError(
                f"The Dask cluster at {scheduler} failed: {cause(error).splitlines()[0]}. Check that it still runs, "
                "and that it has this version of faam-review. Finished pages are kept."
            ) from error
