"""Commands on the open page: accept, finish, and the edits to selected marks."""

from PySide6.QtWidgets import QInputDialog

from faam_review.gui.desk import Desk
from faam_review.gui.placement_dialog import PlacementDialog
from faam_review.gui.tighten_dialog import TightenDialog
from faam_review.gui.widgets import message
from faam_review.gui.workbench import Workbench
from faam_review.project import labelling, mark_edits
from faam_review.project.findings import analyse_all
from faam_review.project.mark_edits import Tightening
from faam_review.project.records import Status
from faam_review.wording import counted


class PageCommands:
    def __init__(self, desk: Desk, bench: Workbench) -> None:
        self.desk, self.bench = desk, bench

    def enter(self) -> None:
        if not self.bench.pointer.tool.finish():
            self.bench.strip.answer(True)

    def escape(self) -> None:
        self.bench.pointer.cancel()
        self.bench.strip.list.clearSelection()
        self.desk.select([])
        self.desk.looked_at.emit(None)
        self.bench.canvas.setFocus()

    def accept_one(self) -> None:
        review, spot = self.desk.review, self.bench.pointer.spot
        if review and spot and (prediction := labelling.prediction_at(review, spot)):
            self.desk.do(labelling.accept, review, [prediction])
        else:
            self.desk.told.emit("Point at a pink prediction, and then press A to accept it.")

    def accept_all(self) -> None:
        if (review := self.desk.review) and review.open_predictions:
            self.desk.do(labelling.accept, review, review.open_predictions)
        else:
            self.desk.told.emit("There are no predictions to accept on this page.")

    def accept_and_go_on(self) -> None:
        if self.desk.review:
            self.desk.do(labelling.accept_and_finish, self.desk.review)
            self._go_on()

    def _go_on(self) -> None:
        if self.desk.saved:
            self.bench.pages.next_unfinished()

    def set_status(self, status: Status) -> None:
        desk, pages, review = self.desk, self.bench.pages.selected, self.desk.review

        def apply() -> None:
            desk.do(labelling.set_status, desk.project, pages, status)
            if status.is_finished and len(pages) == 1:
                self._go_on()

        if status is Status.CLEAN and (marks := sum(page.marks for page in pages)):
            message(self.bench, f"That removes {counted(marks, 'mark')}. You can undo it.", {"Remove them": apply})
        elif status is Status.DONE and len(pages) > 1:
            question = (
                f"On these {len(pages):,} pages, all that is not yet a mark will count as print, predictions too."
            )
            message(self.bench, question, {"Mark them as done": apply})
        elif status is Status.DONE and not review:
            desk.told.emit("Wait until the page’s predictions are shown.")
        elif status is Status.DONE and review and review.open_predictions:
            question = f"This page still has {counted(len(review.open_predictions), 'prediction')}, in pink."
            message(self.bench, question, {"Accept as handwriting": self.accept_and_go_on, "Leave as print": apply})
        elif pages:
            apply()

    def delete(self) -> None:
        if marks := self.desk.selected:
            self.desk.do(mark_edits.delete, self.desk.project, [mark.id for mark in marks])

    def merge(self) -> None:
        if self.desk.review and (merged := self.desk.do(mark_edits.merge, self.desk.review, self.desk.selected)):
            self.desk.select([merged])

    def split(self) -> None:
        if len(marks := self.desk.selected) == 1:
            self.desk.do(mark_edits.split, self.desk.review, marks[0])
        else:
            self.desk.told.emit("Select one mark to split.")

    def tighten(self) -> None:
        """The selected marks, or with none selected, the page's."""
        if review := self.desk.review:
            marks = self.desk.selected or None
            self.desk.jobs.start("tighten", lambda _: (mark_edits.tightenings(review, marks), []), self._preview)

    def tighten_project(self) -> None:
        project = self.desk.project
        self.desk.jobs.start(
            "tighten", lambda p: mark_edits.all_tightenings(project, p), self._preview, title="Tightening"
        )

    def _preview(self, result: tuple[list[Tightening], list[str]]) -> None:
        found, problems = result
        if found:
            TightenDialog(self.bench, self.desk, found).open()
        else:
            self.desk.told.emit("There is no rough box with handwriting in it to tighten.")
        if problems:
            message(self.bench, "These pages were skipped.", details=problems, warning=True)

    def analyse_all(self) -> None:
        project = self.desk.project

        def done(problems: list[str]) -> None:
            self.desk.reread()
            self.desk.told.emit("All pages are analysed. They open at once, and can be ordered by doubt.")
            if problems:
                message(self.bench, "These pages could not be analysed.", details=problems, warning=True)

        self.desk.jobs.start("analyse", lambda p: analyse_all(project, p), done, title="Analysing all pages")

    def show_placement(self) -> None:
        dialog = self.bench.findChild(PlacementDialog) or PlacementDialog(self.bench.pointer)
        dialog.show()
        corner = self.bench.mapToGlobal(self.bench.rect().bottomRight())  # Over the panels, and not over the page.
        dialog.move(corner - dialog.frameGeometry().bottomRight() + dialog.pos())

    def edit_kinds(self) -> None:
        settings = self.desk.project.settings
        lines, kept = QInputDialog.getMultiLineText(
            self.bench, "Kinds of mark", "One kind a line:", "\n".join(settings.kinds)
        )
        if kept:
            kinds = list(dict.fromkeys(filter(None, map(str.strip, lines.splitlines()))))
            self.desk.do(settings.set, "kinds", kinds, "Change the list of kinds")
