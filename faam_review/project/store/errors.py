"""How the store says that it has failed."""

from faam_review.core.errors import ReviewError


class StoreError(ReviewError):
    """The project's file could not be opened, read or written. An edit that ends in this is not saved."""
