"""What lies on the user's state: the project, the open page and the selection. Widgets listen to it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.placement import Placement
from faam_review.gui.state.jobs import Jobs
from faam_review.gui.state.loader import Loader
from faam_review.project.review import findings
from faam_review.project.review.page_review import Review
from faam_review.project.store.errors import StoreError
from faam_review.project.store.project import Project
from faam_review.project.store.steps import Step
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline


class WindowState(QObject):
    opened = Signal()
    """A project was opened or closed, or gained pages."""
    page_changed = Signal()
    scan_changed = Signal()
    review_changed = Signal()
    findings_changed = Signal()
    selection_changed = Signal()
    pages_changed = Signal(object)
    edited = Signal()
    model_changed = Signal()
    overruled = Signal()
    """The angle, polarity or paper area of some pages was changed."""
    looked_at = Signal(object)
    told = Signal(str)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.jobs.failed.connect(self.failed)
        self._project: Project | None = None
        self.pages: dict[int, Page] = {}
        self.page: Page | None = None
        self.scan: Scan | None = None
        """For a moment a reduced copy, until `is_sharp`."""
        self.review: Review | None = None
        self.pipeline = Pipeline()
        self.findings: list[findings.Finding] = []
        self.selection: list[int] = []
        self.waiting_marks: list[Mark] = []
        """To show until there is a `review`."""
        self.trouble = ""
        """Why the page cannot be shown or analysed."""
        self.saved = True
        self.loader = Loader(self.jobs, self._take_scan, self._take_review, self._take_trouble)

    @property
    def is_open(self) -> bool:
        return self._project is not None

    @property
    def project(self) -> Project:
        if self._project is None:
            raise ReviewError("No project is open.")
        return self._project

    @property
    def placement(self) -> Placement:
        """How the open page lies, as far as that is known yet."""
        return self.pipeline.overrules.over(self.review.analysis.placement if self.review else Placement())

    @property
    def is_sharp(self) -> bool:
        return bool(self.scan and self.page and self.scan.box == self.page.box)

    def set_project(self, project: Project | None, pages: Sequence[Page] = ()) -> None:
        """Also to show the same project afresh."""
        self.loader.forget()
        if self._project and self._project is not project:
            self.jobs.stop_all()
            self._project.close()
        self._project, self.pages, self.saved = project, {page.id: page for page in pages}, True
        self.show(None)
        self.opened.emit()
        self.edited.emit()
        if project and pages:
            first = next((page for page in pages if not page.status.is_finished), pages[0])
            self.show(last if (last := project.fact("page")) in self.pages else first.id)

    def show(self, page_id: int | None, box: Box | None = None) -> None:
        if page_id is None or not self.page or self.page.id != page_id:
            self.page = None if page_id is None else self.pages[page_id]
            self.scan, self.review, self.findings, self.selection, self.trouble = None, None, [], [], ""
            self.jobs.drop("findings")
            if self.page:
                self.pipeline, written = self.project.settings.pipeline(self.page), self.project.written
                self.waiting_marks = [mark for mark in self.project.marks(self.page) if mark.category in written]
            for signal in (self.page_changed, self.review_changed, self.selection_changed, self.findings_changed):
                signal.emit()
            self.reload()
        if box:
            self.looked_at.emit(box)

    def reload(self) -> None:
        """Judge the page again. What is on screen stays until that is done."""
        if self.page:
            self.loader.load(self.project, self.page)

    def _take_scan(self, scan: Scan) -> None:
        self.scan = scan
        self.scan_changed.emit()

    def _take_trouble(self, trouble: str) -> None:
        self.trouble, self.review, self.findings = trouble, None, []
        self.review_changed.emit()
        self.findings_changed.emit()

    def _take_review(self, review: Review) -> None:
        stamp, sensitivity = self.project.page(review.page.id).stamp, self.project.settings.sensitivity
        self.trouble = ""
        self._set_review(
            review if (stamp, sensitivity) == (review.page.stamp, review.sensitivity) else review.refreshed()
        )

    def _set_review(self, review: Review) -> None:
        self.review, self.page = review, review.page
        self.review_changed.emit()
        self.select([mark.id for mark in self.selected])
        project, current = self.project, "page" not in self.jobs.running

        def check(_: object) -> list[findings.Finding]:
            try:
                return findings.remember(review, findings.check_key(project, review.page) if current else "")
            except ReviewError:  # A project that cannot be written can still be looked through.
                return findings.findings(review)

        self.jobs.start("findings", check, self._take_findings)

    def _take_findings(self, found: list[findings.Finding]) -> None:
        self.findings = found
        self.reread([self.page.id] if self.page else [])
        self.findings_changed.emit()

    def reread(self, page_ids: Sequence[int] | None = None) -> None:
        """Of some pages or all."""
        few = page_ids is not None and len(page_ids) < 200
        pages = [self.project.page(i) for i in page_ids or () if i in self.pages] if few else self.project.pages()
        self.pages.update({page.id: page for page in pages if page.id in self.pages})
        self.page = self.pages[self.page.id] if self.page else None
        self.pages_changed.emit({page.id for page in pages})

    def try_sensitivity(self, sensitivity: float) -> None:
        if self.review:
            self.review = replace(self.review, sensitivity=sensitivity)
            self.review_changed.emit()

    def select(self, mark_ids: Sequence[int]) -> None:
        self.selection = list(mark_ids)
        self.selection_changed.emit()

    @property
    def selected(self) -> list[Mark]:
        marks = {mark.id: mark for mark in [*self.review.marks, *self.review.others]} if self.review else {}
        return [marks[mark_id] for mark_id in self.selection if mark_id in marks]

    def do(self, edit: Callable[..., Any], *arguments: Any) -> Any:
        """Make an edit and show it. Returns what it returns, or None if it failed."""
        project = self.project
        project.forget_last_step()
        try:
            result = edit(*arguments)
        except ReviewError as error:
            self.saved = self.saved and not isinstance(error, StoreError)
            self.edited.emit()
            self.failed.emit(str(error))
            return None
        self._after(project.last_step)
        return result

    def travel(self, redo: bool) -> None:
        if step := self.do(self.project.redo if redo else self.project.undo):
            if step.page in self.pages:
                self.show(step.page)
            self.told.emit(f"{'Redone' if redo else 'Undone'}: {step.title[0].lower()}{step.title[1:]}.")

    def _after(self, step: Step | None) -> None:
        self.saved = True
        self.reread(list(step.pages) if step else [])
        if self.page and (pipeline := self.project.settings.pipeline(self.page)) != self.pipeline:
            if pipeline.overrules != self.pipeline.overrules:
                self.overruled.emit()
            self.pipeline = pipeline
            self.reload()
        if self.review:
            self._set_review(self.review.refreshed())
        self.edited.emit()
