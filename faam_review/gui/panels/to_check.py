"""The "To check" panel: a short list of questions, each about one mark. Like cases are offered under it."""

from functools import partial
from pathlib import PurePath

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from faam_review.core.text import counted
from faam_review.gui.colleagues.conflict_view import ConflictView
from faam_review.gui.panels.like_cases import LikeCases
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.parts import button, choice, column, row, text
from faam_review.project.review.findings import Finding, Kind, analyse_all, stored_findings

THIS_PAGE = "This page"
ALL_PAGES = "All pages"
CROP_WIDTH = 78
"""Points. Three fit in a row."""
QUESTION_LINES = 2
"""Room is kept for so many, so that the buttons stay under the pointer."""


class ToCheck(QWidget):
    """The findings of the open page or of all pages, the most worthwhile first.

    To choose one is to select its mark on the page, so there is one highlight, and an answer is the usual edit to that.
    A page's conflicts with colleagues come first, and take the place of its findings until they are settled.
    """

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self._pictures = pictures
        self._stored: list[Finding] = []
        self._awaited: Finding | None = None
        """One that was chosen on a page which is still being opened."""
        self._is_filling = False
        self._knows_page = False
        """Whether the open page's findings have been worked out."""

        self.model = CropModel[Finding](
            picture=self._picture,
            caption=self._caption,
            tooltip=lambda finding: f"{finding.kind.question}\n{state.pages[finding.page].name}",
        )
        self.list = CropList("To check", self.model, CROP_WIDTH)
        self.title = text("To check", wrap=False, bold=True)
        self.scope = choice("Where to check", (THIS_PAGE, ALL_PAGES), self._change_scope)
        self.question = text()
        self.yes = button("Accept (Enter)", lambda: self.answer(True))
        self.no = button("Reject (X)", lambda: self.answer(False))
        self.like_cases = LikeCases(state, pictures)
        self.conflict_view = ConflictView(state)
        self._lay_out()

        self.list.selectionModel().selectionChanged.connect(self._show_on_page)
        self.list.clicked.connect(self._show_on_page)
        self.like_cases.changed.connect(self._show_head)
        self.conflict_view.changed.connect(self._show_head)
        pictures.arrived.connect(self.list.redraw)
        state.findings_changed.connect(self._take_findings)
        state.selection_changed.connect(self._follow_selection)
        state.page_changed.connect(self._read_stored)
        state.edited.connect(self._follow_edit)
        state.opened.connect(lambda: self.scope.setCurrentText(THIS_PAGE))
        state.model_changed.connect(self._change_scope)
        state.overruled.connect(self._change_scope)

    def _lay_out(self) -> None:
        self.question.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.question.setMinimumHeight(QUESTION_LINES * self.fontMetrics().lineSpacing())
        self.list.setMinimumHeight(self.list.gridSize().height())
        for control in (self.list, self.yes, self.no):  # The keys stay with the page.
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        head = row(self.title, None, self.scope)
        layout = column(
            head, self.conflict_view, self.question, row(self.yes, self.no), self.list, self.like_cases, margin=8
        )
        layout.setStretchFactor(self.list, 1)
        layout.setStretchFactor(self.like_cases, 1)
        layout.addStretch()
        self.setLayout(layout)

    @property
    def current(self) -> Finding | None:
        """The one that is being asked about. Its mark is the selection, as soon as its page is there."""
        return None if self.conflict_view.shown else next(iter(self.list.selected), None)

    def step(self, by: int) -> None:
        """Choose the finding so many further on, going round at the ends. With none chosen, choose the first."""
        if self.conflict_view.shown:
            self.conflict_view.step(by)
            return
        count = len(self.model.entries)
        if not count:
            self.state.told.emit(self._advice())
            return
        at = self.list.currentIndex().row() + by if self.current else 0
        self._choose(at % count)

    def answer(self, is_handwriting: bool) -> None:
        """Accept or reject the current finding's mark, and go on to the next."""
        state = self.state
        current = self.current
        if current is None or self._awaited:
            return
        at = self.list.currentIndex().row()
        if is_handwriting:
            state.accept(with_kind=False)  # The question was not about that.
        else:
            state.reject()
        if state.saved:
            self._go_on_without(current, at)

    def _go_on_without(self, answered: Finding, at: int) -> None:
        """At once, so that the next key need not wait until the page's findings are worked out again."""
        self.state.findings = [finding for finding in self.state.findings if finding.key != answered.key]
        rest = [finding for finding in self.model.entries if finding.key != answered.key]
        self._show_findings(rest, chosen=None)
        if rest:
            self._choose(at % len(rest))
        else:
            self.state.hold([])

    def _choose(self, at: int) -> None:
        self.list.clearSelection()  # Or the only entry could not be chosen again.
        self.list.go_to(at)

    # The one highlight

    def _show_on_page(self) -> None:
        state = self.state
        finding = self.current
        if finding is None or self._is_filling:
            return
        self._awaited = finding
        state.show(finding.page, finding.box)
        self._hold_awaited()

    def _hold_awaited(self) -> None:
        """A stored finding may turn out to be none any more. Then nothing is selected, and no key can harm."""
        state = self.state
        awaited = self._awaited
        if awaited and self._knows_page and state.review:
            live = next((one for one in state.findings if one.key == awaited.key), None)
            self._awaited = None
            state.looked_at.emit(None)  # Its frame stood in for the selection.
            state.hold([live.subject] if live and live.subject else [])
        self._show_head()

    def _follow_selection(self) -> None:
        """The question is dropped when the selection moves elsewhere, or its mark is changed."""
        current = self.current
        selected = self.state.selected
        page = self.state.page
        is_on_its_way = self._awaited and page and page.id == self._awaited.page and not selected
        if current is None or is_on_its_way:
            self._show_head()
            return
        subject = next((one.subject for one in self.state.findings if one.key == current.key), None)
        if not subject or [(mark.id, mark.box) for mark in selected] != [(subject.id, subject.box)]:
            self._awaited = None
            self.list.clearSelection()
            self._show_head()

    # The list

    @property
    def _covers_all_pages(self) -> bool:
        return self.scope.currentText() == ALL_PAGES

    def _change_scope(self) -> None:
        if self._covers_all_pages:
            work = partial(analyse_all, self.state.project)
            self.state.jobs.start("analyse", work, self._take_analyses, title="Analysing all pages")
        self._read_stored()
        self._fill()

    def _follow_edit(self) -> None:
        """An edit to other pages too, as of like cases, outdates what is stored of them."""
        state = self.state
        step = state.project.last_step if state.page else None
        if step and state.page and step.pages - {state.page.id} and self._covers_all_pages:
            self._change_scope()

    def _take_analyses(self, problems: list[str]) -> None:
        self.state.reread()
        self._read_stored()
        self._fill()
        if problems:
            first, *others = problems
            more = f" {len(others):,} more pages failed." if others else ""
            self.state.told.emit(first + more)

    def _read_stored(self) -> None:
        is_wanted = self._covers_all_pages and self.state.page
        self._stored = stored_findings(self.state.project) if is_wanted else []

    def _take_findings(self) -> None:
        self._knows_page = self.state.review is not None
        self._fill()
        self._hold_awaited()

    def _fill(self) -> None:
        """Once the open page's findings are known, they stand in for its stored ones, and come first.

        So a page is opened once for all its questions.
        """
        state = self.state
        stored = self._stored
        if self._knows_page and state.page:
            stored = [finding for finding in stored if finding.page != state.page.id]
        self._show_findings(state.findings + stored, chosen=self.current)

    def _show_findings(self, findings: list[Finding], chosen: Finding | None) -> None:
        """Neither the list nor the page scrolls away under the user."""
        self._is_filling = True
        scroll_bar = self.list.verticalScrollBar()
        scrolled = scroll_bar.value()
        self.model.show_entries(findings)
        self.list.doItemsLayout()
        scroll_bar.setValue(scrolled)
        for at, finding in enumerate(findings):
            if chosen and finding.key == chosen.key:
                self.list.go_to(at)
        self._is_filling = False
        self._show_head()

    def _caption(self, finding: Finding) -> str:
        """Its page, or else its question, if all are on one page."""
        return PurePath(self.state.pages[finding.page].name).stem if self._covers_all_pages else finding.kind.caption

    def _picture(self, finding: Finding) -> QIcon:
        if finding.kind is Kind.EMPTY:
            return self._pictures.get(finding.page, finding.box)
        return self._pictures.lit(finding.page, finding.box, finding.subject.pixels if finding.subject else None)

    def _show_head(self) -> None:
        count = len(self.model.entries)
        current = self.current
        conflicts = len(self.conflict_view.conflicts.listed) if self.conflict_view.shown else 0
        left = counted(conflicts, "conflict") if conflicts else f"{count:,} left"
        self.title.setText(f"To check: {left}" if conflicts or count else "To check")
        self.scope.setVisible(not conflicts)
        self.question.setText(current.kind.question if current else self._advice())
        has_room = self.like_cases.offer is None and not conflicts
        self.question.setVisible(has_room or bool(current))
        for answer in (self.yes, self.no):
            answer.setVisible(bool(count) and (has_room or bool(current)))
            answer.setEnabled(bool(current) and not self._awaited)
        self.list.setVisible(bool(count) and has_room)

    def _advice(self) -> str:
        if self.model.entries:
            return "Click a picture, or press the full stop." if self.state.selected else "Press Enter to start."
        if not self._knows_page:
            return ""
        if self.state.page and self.state.page.status.is_finished:
            return "This page is finished."
        return "No question is left. Look over the page, and then press Finish."
