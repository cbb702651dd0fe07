"""Errors that users are meant to read."""

import errno


class ReviewError(Exception):
    """Something went wrong that the user can act on. The message names the file and the cause."""


class PageError(ReviewError):
    """A failure whose message already says which page it is of. `page` is that page's name, without folders."""

    def __init__(self, message: str, page: str = "") -> None:
        super().__init__(message)
        self.page = page


class Cancelled(Exception):
    """Raised inside a job, by its progress callback, when the user has asked it to stop."""


DISK_FULL_WORDS = ("No space left on device", "quota exceeded", "not enough space on the disk", "disk is full")
"""Of Linux and macOS, of Windows, and of SQLite."""


def is_disk_full(error: BaseException | None) -> bool:
    """Whether that is at the root of `error`. Libraries in other languages pass on only the system's words."""
    while error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return True
        if any(words in str(error) for words in DISK_FULL_WORDS):
            return True
        error = error.__cause__
    return False


def cause(error: BaseException) -> str:
    """Why it failed, in words that can end a sentence."""
    reason = getattr(error, "strerror", None) or error or type(error).__name__
    words = str(reason).rstrip(".")
    if is_disk_full(error) and "disk is full" not in words:
        return f"the disk is full ({words})"
    return words
