"""The "To check" strip: crops of the findings, answered with Enter and X."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.parts import button, choice, column, row, text
from faam_review.project.review.findings import Finding, analyse_all, answer, stored_findings

THIS_PAGE = "This page"
ALL_PAGES = "All pages"
CROP_WIDTH = 96
"""Points. Small, since the strip takes its height from the scan."""
SCROLL_BAR_ROOM = 20
"""Points under the crops."""


class ToCheck(QWidget):
    """The findings of the open page or of all pages, the most worthwhile first. Choosing one shows it on its page."""

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self._stored: list[Finding] = []
        self._is_filling = False

        self.model = CropModel[Finding](
            picture=lambda finding: pictures.get(finding.page, finding.box),
            caption=lambda finding: str(finding.kind),
            tooltip=lambda finding: f"{finding.kind.question}\n{state.pages[finding.page].name}",
        )
        self.list = CropList("To check", self.model, CROP_WIDTH)
        self.title = text("To check", wrap=False, bold=True)
        self.scope = choice("Where to check", (THIS_PAGE, ALL_PAGES), self._change_scope)
        self.question = text(wrap=False, quiet=True)
        self.yes = button("Handwriting (Enter)", lambda: self.answer(True))
        self.no = button("Not (X)", lambda: self.answer(False))
        self._lay_out()

        self.list.selectionModel().selectionChanged.connect(self._show_on_page)
        self.list.clicked.connect(self._show_on_page)
        pictures.arrived.connect(self.list.redraw)
        state.findings_changed.connect(self._fill)
        state.page_changed.connect(self._read_stored)
        state.opened.connect(lambda: self.scope.setCurrentText(THIS_PAGE))
        state.model_changed.connect(self._change_scope)

    def _lay_out(self) -> None:
        self.list.setWrapping(False)
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedHeight(self.list.gridSize().height() + SCROLL_BAR_ROOM)
        self.question.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        head = row(self.title, self.scope, self.question, self.yes, self.no)
        head.setStretchFactor(self.question, 1)
        self.setLayout(column(head, self.list, margin=4))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    @property
    def current(self) -> Finding | None:
        return next(iter(self.list.selected), None)

    def step(self, by: int) -> None:
        """Choose the finding so many further on, going round at the ends. With none chosen, choose the first."""
        count = len(self.model.entries)
        if count:
            at = self.list.currentIndex().row() + by if self.current else 0
            self.list.go_to(at % count)

    def answer(self, is_handwriting: bool) -> None:
        """Only what the user has been shown can be answered: with no finding chosen, this shows the first."""
        state = self.state
        current = self.current
        if current is None:
            self.step(1)
            return
        live = next((finding for finding in state.findings if finding.key == current.key), None)
        if live is None or state.review is None:
            return
        at = self.list.currentIndex().row()
        state.do(answer, state.review, live, is_handwriting)
        if state.saved:
            self._go_on_without(live, at)

    def _go_on_without(self, answered: Finding, at: int) -> None:
        """At once, so that the next key need not wait until the page's findings are worked out again."""
        self.state.findings = [finding for finding in self.state.findings if finding is not answered]
        rest = [finding for finding in self.model.entries if finding.key != answered.key]
        self._show_findings(rest, chosen=None)
        self.state.looked_at.emit(None)
        if rest:
            self.list.go_to(at % len(rest))

    @property
    def _covers_all_pages(self) -> bool:
        return self.scope.currentText() == ALL_PAGES

    def _change_scope(self) -> None:
        if self._covers_all_pages:
            project = self.state.project
            self.state.jobs.start(
                "analyse",
                lambda progress: analyse_all(project, progress),
                self._take_analyses,
                title="Analysing all pages",
            )
        self._read_stored()
        self._fill()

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

    def _fill(self) -> None:
        """Once the open page is analysed, its live findings stand in for its stored ones."""
        state = self.state
        stored = self._stored
        if state.review is not None and state.page:
            stored = [finding for finding in stored if finding.page != state.page.id]
        findings = sorted(stored + state.findings, key=lambda finding: -finding.worth)
        self._show_findings(findings, chosen=self.current)

    def _show_findings(self, findings: list[Finding], chosen: Finding | None) -> None:
        """Neither the strip nor the page scrolls away under the user."""
        self._is_filling = True
        scroll_bar = self.list.horizontalScrollBar()
        scrolled = scroll_bar.value()
        self.model.show_entries(findings)
        self.list.doItemsLayout()
        scroll_bar.setValue(scrolled)
        for at, finding in enumerate(findings):
            if chosen and finding.key == chosen.key:
                self.list.go_to(at)
        self._is_filling = False
        self._show_head()

    def _show_head(self) -> None:
        count = len(self.model.entries)
        current = self.current
        self.title.setText(f"To check: {count:,}" if count else "To check")
        self.question.setText(current.kind.question if current else self._advice())
        self.yes.setEnabled(bool(current))
        self.no.setEnabled(bool(current))

    def _advice(self) -> str:
        if self.model.entries:
            return "Press Enter to start."
        if not self.state.review:
            return ""
        if self.state.page and self.state.page.status.is_finished:
            return "This page is finished."
        return "Nothing is left. D marks the page as done."

    def _show_on_page(self) -> None:
        finding = self.current
        if finding and not self._is_filling:
            self.state.show(finding.page, finding.box)
            self._show_head()
