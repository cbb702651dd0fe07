"""The project's conflicts, kept up to date in the background."""

from collections.abc import Collection

from PySide6.QtCore import QObject, Signal

from faam_review.core.progress import Progress
from faam_review.gui.state.window_state import WindowState
from faam_review.project.merging.conflicts import Conflict, all_conflicts
from faam_review.project.store.work.values import Holder

LANE = "conflicts"


class OpenConflicts(QObject):
    changed = Signal()

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self._state = state
        self.listed: list[Conflict] = []
        """In the order of the pages."""
        self._stale: set[Holder] = set()
        """The pages and volumes whose conflicts are being listed again."""
        state.opened.connect(self._start_afresh)
        state.edited.connect(self._follow_edit)

    @property
    def is_up_to_date(self) -> bool:
        return not self._stale

    def _start_afresh(self) -> None:
        state = self._state
        state.jobs.drop(LANE)
        self.listed = []
        self._stale = set()
        self._list_again(state.project.work.disputed() if state.is_open else ())
        self.changed.emit()

    def _follow_edit(self) -> None:
        """A project without conflicts pays one small query for this."""
        state = self._state
        step = state.project.last_step if state.is_open else None
        if step is None:
            return
        holders = {*state.project.work.disputed(), *(conflict.holder for conflict in self.listed)}
        touched = {step.page, *step.pages}
        self._list_again([one for one in holders if step.is_merge or one in touched or isinstance(one, str)])

    def _list_again(self, holders: Collection[Holder]) -> None:
        if not holders:
            return
        project = self._state.project
        self._stale |= set(holders)
        stale = frozenset(self._stale)

        def work(progress: Progress) -> list[Conflict]:
            return all_conflicts(project, progress, among=stale)

        self._state.jobs.start(LANE, work, self._take)

    def _take(self, found: list[Conflict]) -> None:
        places = {page_id: place for place, page_id in enumerate(self._state.pages)}
        kept = [conflict for conflict in self.listed if conflict.holder not in self._stale]
        self._stale = set()
        listed = (conflict for conflict in kept + found if conflict.page.id in places)
        self.listed = sorted(listed, key=lambda conflict: (places[conflict.page.id], isinstance(conflict.holder, int)))
        self.changed.emit()

    def leave_out(self, settled: Collection[Conflict]) -> None:
        """At once, so that the next key need not wait until the page's conflicts are listed again."""
        self.listed = [conflict for conflict in self.listed if conflict not in settled]
