"""The Page menu: turn pages, go through "To check", finish, and say which part of a scan counts."""

from dataclasses import dataclass
from functools import partial

from faam_review.core.pages import Page, Status
from faam_review.core.text import counted
from faam_review.gui.actions.action import Action, Entry, Menu, Separator, ToolbarGroup
from faam_review.gui.dialogs.placement import PlacementDialog
from faam_review.gui.panels import like_cases
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools.leaving_out import LeavingOut
from faam_review.gui.views.stack import ViewStack
from faam_review.gui.widgets.message import message
from faam_review.project.review import labelling
from faam_review.project.review.page_review import Review


def _is_clean(review: Review) -> bool:
    return not (review.marks or review.others or review.open_predictions)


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
            self._turning_action("Previous page", "Ctrl+PgUp", "chevron-left", -1),
            self._turning_action("Next page", "Ctrl+PgDown", "chevron-right", 1),
            Action("Next unfinished page", key="N", enabled=shows_page, run=pages.next_unfinished),
            Action("Search pages", key="Ctrl+F", enabled=shows_page, run=self.views.page.search_pages),
            Separator(),
            Action("To check: next", key=".", enabled=shows_page, run=partial(to_check.step, 1)),
            Action("To check: previous", key=",", enabled=shows_page, run=partial(to_check.step, -1)),
            Action(
                "Fix the like cases too", key=like_cases.KEY, repeats=False, enabled=shows_page, run=self.fix_like_cases
            ),
            Action("Accept all predictions", key="Shift+A", enabled=shows_page, run=self.accept_all),
            Separator(),
            Action(
                "Finish",
                key="Ctrl+Return",
                other_keys=("Ctrl+Enter",),
                repeats=False,
                icon="check-all",
                help="Accepts the predictions that are left, and goes to the next page. All other ink counts as print.",
                toolbar=ToolbarGroup.FINISH,
                retitled=lambda: "Reopen the page" if self._is_finished() else None,
                detail=self._what_finishing_does,
                enabled=lambda: shows_page() and (self._is_finished() or self.state.review is not None),
                run=self.finish_or_reopen,
            ),
            Action("Finish without the predictions", enabled=shows_page, run=self.finish_as_marked),
            Action(
                "Finish with no handwriting", key="Shift+N", repeats=False, enabled=shows_page, run=self.mark_as_clean
            ),
            Action("Mark as in progress", enabled=shows_page, run=partial(self.mark_as, Status.IN_PROGRESS)),
            Action("Mark as new", enabled=shows_page, run=partial(self.mark_as, Status.NEW)),
            Separator(),
            Action(
                LeavingOut.title,
                key=LeavingOut.key,
                icon=LeavingOut.icon,
                help=LeavingOut.hint,
                enabled=shows_page,
                run=self.leave_out,
            ),
            Action("Angle, negative and paper…", icon="crop-rotate", enabled=shows_page, run=self.show_placement),
        ]

    def _turning_action(self, title: str, key: str, icon: str, by: int) -> Action:
        turn = partial(self.views.page.pages.step, by)
        return Action(title, key=key, icon=icon, toolbar=ToolbarGroup.PAGES, enabled=self.views.shows_page, run=turn)

    def accept_all(self) -> None:
        review = self.state.review
        if review and review.open_predictions:
            self.state.do(labelling.accept, review, review.open_predictions)
        else:
            self.state.told.emit("There are no predictions to accept on this page.")

    def fix_like_cases(self) -> None:
        """Only what the user has been shown is changed: if the offer is out of sight, this shows it."""
        page_view = self.views.page
        offered = page_view.to_check.like_cases
        if offered.offer is None:
            self.state.told.emit("Like cases are offered after you reject a mark, take a missed one or give a kind.")
        elif offered.isVisible():
            offered.apply()
        else:
            page_view.reveal(offered)

    def _is_finished(self) -> bool:
        return self.state.page is not None and self.state.page.status.is_finished

    def _what_finishing_does(self) -> str | None:
        review = self.state.review
        if review is None or self._is_finished():
            return None
        if review.open_predictions:
            return f"accept {counted(len(review.open_predictions), 'mark')}"
        return "no handwriting" if _is_clean(review) else "nothing left to accept"

    def finish_or_reopen(self) -> None:
        state = self.state
        state.hold([])  # What is being typed about a prediction is kept first, which accepts that one.
        review = state.review
        if state.page and self._is_finished():
            self._set_status([state.page], Status.IN_PROGRESS)
        elif review and _is_clean(review):
            self._set_status([review.page], Status.CLEAN)
        elif review:
            state.do(labelling.accept_and_finish, review)
            self._go_on(review.page)

    def finish_as_marked(self) -> None:
        """Asks first for several pages, since their predictions have not been seen."""
        pages = self.views.page.pages.selected
        finish = partial(self._set_status, pages, Status.DONE)
        if len(pages) > 1:
            words = f"On these {len(pages):,} pages, all that is not yet a mark will count as print, predictions too."
            message(self.views.page, words, {"Finish them": finish})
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
            self._go_on(pages[0])

    def _go_on(self, finished: Page) -> None:
        state = self.state
        if state.saved:
            marks = counted(state.pages[finished.id].marks, "mark")
            state.told.emit(f"{finished.name} is finished, with {marks}. Undo takes that back.")
            self.views.page.pages.next_unfinished()

    def leave_out(self) -> None:
        pointer = self.views.page.pointer
        pointer.use(LeavingOut(pointer.canvas, pointer.options, pointer.put_down))

    def show_placement(self) -> None:
        page_view = self.views.page
        dialog = page_view.findChild(PlacementDialog) or PlacementDialog(page_view.pointer)
        dialog.show()
        dialog.move_to_corner_of(page_view)
