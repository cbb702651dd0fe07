"""The Page menu: turn pages, answer "To check", accept predictions and finish."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from faam_review.core.pages import Page, Status
from faam_review.core.text import counted
from faam_review.gui.actions.action import Action, Entry, Menu, Separator
from faam_review.gui.dialogs.placement import PlacementDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.stack import ViewStack
from faam_review.gui.widgets.message import message
from faam_review.project.review import labelling


@dataclass
class PageMenu(Menu):
    title = "&Page"

    state: WindowState
    views: ViewStack

    def entries(self) -> list[Entry]:
        pages = self.views.page.pages
        to_check = self.views.page.to_check
        shows_page = self.views.shows_page
        return [
            Action("Next page", key="PgDown", icon="chevron-down", enabled=shows_page, run=partial(pages.step, 1)),
            Action("Previous page", key="PgUp", icon="chevron-up", enabled=shows_page, run=partial(pages.step, -1)),
            Action("Next unfinished page", key="N", enabled=shows_page, run=pages.next_unfinished),
            Action("Search pages", key="Ctrl+F", enabled=shows_page, run=pages.search.setFocus),
            Separator(),
            Action("To check: next", key=".", enabled=shows_page, run=partial(to_check.step, 1)),
            Action("To check: previous", key=",", enabled=shows_page, run=partial(to_check.step, -1)),
            Separator(),
            Action("Accept all predictions", key="Shift+A", icon="check-all", enabled=shows_page, run=self.accept_all),
            Action(
                "Accept all, finish and go on",
                key="Shift+D",
                repeats=False,
                enabled=shows_page,
                run=self.accept_and_go_on,
            ),
            Separator(),
            self._status_action(Status.DONE, key="D", run=self.mark_as_done),
            self._status_action(Status.CLEAN, key="Shift+N", run=self.mark_as_clean),
            self._status_action(Status.IN_PROGRESS, run=partial(self.mark_as, Status.IN_PROGRESS)),
            self._status_action(Status.NEW, run=partial(self.mark_as, Status.NEW)),
            Separator(),
            Action("Angle, negative and paper…", icon="crop-rotate", enabled=shows_page, run=self.show_placement),
        ]

    def _status_action(self, status: Status, run: Callable[[], None], key: str = "") -> Action:
        state = self.state
        return Action(
            f"Mark as {status}",
            key=key,
            repeats=False,
            checked=lambda: state.page is not None and state.page.status is status,
            enabled=self.views.shows_page,
            run=run,
        )

    def accept_all(self) -> None:
        review = self.state.review
        if review and review.open_predictions:
            self.state.do(labelling.accept, review, review.open_predictions)
        else:
            self.state.told.emit("There are no predictions to accept on this page.")

    def accept_and_go_on(self) -> None:
        if self.state.review:
            self.state.do(labelling.accept_and_finish, self.state.review)
            self._go_on()

    def mark_as_done(self) -> None:
        """Asks first if that could turn predictions into print."""
        pages = self.views.page.pages.selected
        review = self.state.review
        finish = partial(self._set_status, pages, Status.DONE)
        if len(pages) > 1:
            words = f"On these {len(pages):,} pages, all that is not yet a mark will count as print, predictions too."
            message(self.views.page, words, {"Mark them as done": finish})
        elif not review:
            self.state.told.emit("Wait until the page’s predictions are shown.")
        elif review.open_predictions:
            words = f"This page still has {counted(len(review.open_predictions), 'prediction')}, in pink."
            message(self.views.page, words, {"Accept as handwriting": self.accept_and_go_on, "Leave as print": finish})
        else:
            finish()

    def mark_as_clean(self) -> None:
        """Asks first if that would remove marks."""
        pages = self.views.page.pages.selected
        clean = partial(self._set_status, pages, Status.CLEAN)
        if marks := sum(page.marks for page in pages):
            words = f"That removes {counted(marks, 'mark')}. You can undo it."
            message(self.views.page, words, {"Remove them": clean})
        else:
            clean()

    def mark_as(self, status: Status) -> None:
        self._set_status(self.views.page.pages.selected, status)

    def _set_status(self, pages: list[Page], status: Status) -> None:
        self.state.do(labelling.set_status, self.state.project, pages, status)
        if status.is_finished and len(pages) == 1:
            self._go_on()

    def _go_on(self) -> None:
        if self.state.saved:
            self.views.page.pages.next_unfinished()

    def show_placement(self) -> None:
        """In the bottom right corner: over the panels, and not over the page."""
        page_view = self.views.page
        dialog = page_view.findChild(PlacementDialog) or PlacementDialog(page_view.pointer)
        dialog.show()
        corner = page_view.mapToGlobal(page_view.rect().bottomRight())
        offset = corner - dialog.frameGeometry().bottomRight()
        dialog.move(dialog.pos() + offset)
