"""Errors that users are meant to read."""


class ReviewError(Exception):
    """Something went wrong that the user can act on. The message names the file and the cause."""


class Cancelled(Exception):
    """Raised inside a job, by its progress callback, when the user has asked it to stop."""
