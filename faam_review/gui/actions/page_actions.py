"""Commands on the open page: accept, finish, and the edits to selected marks."""

from PySide6.QtWidgets import QInputDialog

from faam_review.core.pages import Status
from faam_review.core.text import counted
from faam_review.gui.dialogs.placement import PlacementDialog
from faam_review.gui.dialogs.tighten import TightenDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.page import PageView
from faam_review.gui.widgets.parts import message
from faam_review.project.review import labelling, mark_edits
from faam_review.project.review.findings import analyse_all
from faam_review.project.review.mark_edits import Tightening


class PageActions:
    def __init__(self, state: WindowState, page_view: PageView) -> None:
        self.state, self.page_view = state, page_view

    def enter(self) -> None:
        if not self.page_view.pointer.tool.finish():
            self.page_view.to_check.answer(True)

    def escape(self) -> None:
        self.page_view.pointer.cancel()
        self.page_view.to_check.list.clearSelection()
        self.state.select([])
        self.state.looked_at.emit(None)
        self.page_view.canvas.setFocus()

    def accept_one(self) -> None:
        review, spot = self.state.review, self.page_view.pointer.spot
        if review and spot and (prediction := labelling.prediction_at(review, spot)):
            self.state.do(labelling.accept, review, [prediction])
        else:
            self.state.told.emit("Point at a pink prediction, and then press A to accept it.")

    def accept_all(self) -> None:
        if (review := self.state.review) and review.open_predictions:
            self.state.do(labelling.accept, review, review.open_predictions)
        else:
            self.state.told.emit("There are no predictions to accept on this page.")

    def accept_and_go_on(self) -> None:
        if self.state.review:
            self.state.do(labelling.accept_and_finish, self.state.review)
            self._go_on()

    def _go_on(self) -> None:
        if self.state.saved:
            self.page_view.pages.next_unfinished()

    def set_status(self, status: Status) -> None:
        state, pages, review = self.state, self.page_view.pages.selected, self.state.review

        def apply() -> None:
            state.do(labelling.set_status, state.project, pages, status)
            if status.is_finished and len(pages) == 1:
                self._go_on()

        if status is Status.CLEAN and (marks := sum(page.marks for page in pages)):
            message(self.page_view, f"That removes {counted(marks, 'mark')}. You can undo it.", {"Remove them": apply})
        elif status is Status.DONE and len(pages) > 1:
            question = (
                f"On these {len(pages):,} pages, all that is not yet a mark will count as print, predictions too."
            )
            message(self.page_view, question, {"Mark them as done": apply})
        elif status is Status.DONE and not review:
            state.told.emit("Wait until the page’s predictions are shown.")
        elif status is Status.DONE and review and review.open_predictions:
            question = f"This page still has {counted(len(review.open_predictions), 'prediction')}, in pink."
            message(self.page_view, question, {"Accept as handwriting": self.accept_and_go_on, "Leave as print": apply})
        elif pages:
            apply()

    def delete(self) -> None:
        if marks := self.state.selected:
            self.state.do(mark_edits.delete, self.state.project, [mark.id for mark in marks])

    def merge(self) -> None:
        if self.state.review and (merged := self.state.do(mark_edits.merge, self.state.review, self.state.selected)):
            self.state.select([merged])

    def split(self) -> None:
        if len(marks := self.state.selected) == 1:
            self.state.do(mark_edits.split, self.state.review, marks[0])
        else:
            self.state.told.emit("Select one mark to split.")

    def tighten(self) -> None:
        """The selected marks, or with none selected, the page's."""
        if review := self.state.review:
            marks = self.state.selected or None
            self.state.jobs.start("tighten", lambda _: (mark_edits.tightenings(review, marks), []), self._preview)

    def tighten_project(self) -> None:
        project = self.state.project
        self.state.jobs.start(
            "tighten", lambda p: mark_edits.all_tightenings(project, p), self._preview, title="Tightening"
        )

    def _preview(self, result: tuple[list[Tightening], list[str]]) -> None:
        found, problems = result
        if found:
            TightenDialog(self.page_view, self.state, found).open()
        else:
            self.state.told.emit("There is no rough box with handwriting in it to tighten.")
        if problems:
            message(self.page_view, "These pages were skipped.", details=problems, warning=True)

    def analyse_all(self) -> None:
        project = self.state.project

        def done(problems: list[str]) -> None:
            self.state.reread()
            self.state.told.emit("All pages are analysed. They open at once, and can be ordered by doubt.")
            if problems:
                message(self.page_view, "These pages could not be analysed.", details=problems, warning=True)

        self.state.jobs.start("analyse", lambda p: analyse_all(project, p), done, title="Analysing all pages")

    def show_placement(self) -> None:
        dialog = self.page_view.findChild(PlacementDialog) or PlacementDialog(self.page_view.pointer)
        dialog.show()
        corner = self.page_view.mapToGlobal(
            self.page_view.rect().bottomRight()
        )  # Over the panels, and not over the page.
        dialog.move(corner - dialog.frameGeometry().bottomRight() + dialog.pos())

    def edit_kinds(self) -> None:
        settings = self.state.project.settings
        lines, kept = QInputDialog.getMultiLineText(
            self.page_view, "Kinds of mark", "One kind a line:", "\n".join(settings.kinds)
        )
        if kept:
            kinds = list(dict.fromkeys(filter(None, map(str.strip, lines.splitlines()))))
            self.state.do(settings.set, "kinds", kinds, "Change the list of kinds")
