"""How long jobs report, and how they are stopped."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float, str], None]
"""Takes the share done and what is being done. It raises `Cancelled` to stop the job."""


def silent(share: float, doing: str) -> None:
    """Progress that nobody watches."""


def stretch(progress: Progress, start: float, end: float, doing: str | None = None) -> Progress:
    """Progress for a step that fills `start` to `end` of a job."""
    return lambda share, step: progress(start + share * (end - start), doing or step)
