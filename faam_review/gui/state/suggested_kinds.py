"""The kinds that are suggested on the open page, kept up to date in the background."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from faam_review.core.box import Box
from faam_review.core.marks import Mark
from faam_review.gui.state.jobs import Jobs, ignore
from faam_review.project.review.page_review import Review
from faam_review.project.review.suggesting import PageSuggester

LANE = "kinds"


class SuggestedKinds(QObject):
    changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        self._suggester = PageSuggester()
        self._review: Review | None = None
        self._kinds: dict[Box, str] = {}

    def of(self, mark: Mark) -> str:
        """Also of a prediction. Nothing for a mark that has a kind, nor in the moment before it is known."""
        return "" if mark.kind else self._kinds.get(mark.box, "")

    def forget(self) -> None:
        """For when the project changes."""
        self._jobs.drop(LANE)
        self._suggester = PageSuggester()

    def follow(self, review: Review | None) -> None:
        """After an edit, the earlier suggestions stay until there are new ones."""
        self._review = review
        if review is None:
            self._kinds = {}
            return
        work = partial(self._suggester.suggest, review)
        # A job that is reading the other pages is left to finish, or quick edits would keep it from ever doing so.
        self._jobs.start(LANE, work, partial(self._take, review), failed=ignore, supersede=False)

    def _take(self, review: Review, kinds: dict[Box, str]) -> None:
        if self._review and self._review.page.id == review.page.id:
            self._kinds = kinds
            self.changed.emit()
