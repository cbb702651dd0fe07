"""What the user is working on: the project, the open page and the selection. Widgets listen to it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.gui.state.citing import Citing
from faam_review.gui.state.fetching import Fetching
from faam_review.gui.state.jobs import Jobs
from faam_review.gui.state.loader import OPEN_PAGE, Loader
from faam_review.gui.state.selection import Grasp, Selection
from faam_review.gui.state.suggested_kinds import SuggestedKinds
from faam_review.project.review import findings, labelling, mark_edits
from faam_review.project.review.findings import Finding
from faam_review.project.review.labelling import Fix
from faam_review.project.review.page_review import Review, is_predicted
from faam_review.project.store.errors import StoreError
from faam_review.project.store.project import Project
from faam_review.project.store.records.facts import Fact
from faam_review.project.store.steps import Step
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline

MANY_PAGES = 200
"""From so many on, one query for all pages takes the place of one for each."""


def _page_to_begin_with(project: Project, pages: Sequence[Page]) -> int:
    """The id of the page where the user left off, or else of the first unfinished one."""
    left_off = project.fact(Fact.LAST_PAGE)
    if any(page.id == left_off for page in pages):
        return left_off
    unfinished = (page for page in pages if not page.status.is_finished)
    return next(unfinished, pages[0]).id


class WindowState(QObject):
    opened = Signal()
    """A project was opened or closed, or gained pages."""
    page_changed = Signal()
    """Another page is open, or none."""
    scan_changed = Signal()
    review_changed = Signal()
    findings_changed = Signal()
    selection_changed = Signal()
    fixed = Signal(object)
    """The `Fix` that the user has just made to one mark."""
    pages_changed = Signal(object)
    """The set of ids of the pages that were read afresh."""
    edited = Signal()
    """An edit was made, undone or refused."""
    model_changed = Signal()
    overruled = Signal()
    """The angle, polarity or paper area of some pages was changed."""
    looked_at = Signal(object)
    """The box that the user is to be shown, or None when there is none any more."""
    told = Signal(str)
    """News, which needs no answer."""
    offered = Signal(str, object)
    """News with buttons: what each does, by its words."""
    failed = Signal(str)
    """Why something could not be done."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.jobs.failed.connect(self.failed)
        self.loader = Loader(self.jobs, self._take_scan, self._take_review, self._take_trouble)
        self.kinds = SuggestedKinds(self.jobs)
        self.opened.connect(self.kinds.forget)
        self.review_changed.connect(lambda: self.kinds.follow(self.review))
        self.citing = Citing(self.jobs)
        self.citing.told.connect(self.told)
        self.fetching = Fetching(self.jobs)
        self.fetching.arrived.connect(self._take_in)
        self._project: Project | None = None
        self.pages: dict[int, Page] = {}
        self.page: Page | None = None
        self.pipeline = Pipeline()
        self.scan: Scan | None = None
        """For a moment a reduced copy, until `is_sharp`."""
        self.review: Review | None = None
        self.waiting_marks: list[Mark] = []
        """To show until there is a `review`."""
        self.findings: list[Finding] = []
        self.selection = Selection()
        self.pointed: Mark | None = None
        """The mark or prediction under the pointer."""
        self._ever_selected: dict[int, Mark] = {}
        """On this page, by id. What is typed about a prediction arrives when the selection has moved on."""
        self.trouble = ""
        """Why the page cannot be shown or analysed."""
        self.saved = True
        """False once an edit could not be written, until one can."""

    # The project

    @property
    def is_open(self) -> bool:
        return self._project is not None

    @property
    def project(self) -> Project:
        if self._project is None:
            raise ReviewError("No project is open.")
        return self._project

    def set_project(self, project: Project | None, pages: Sequence[Page] = ()) -> None:
        """Closes the one that was open, unless it is the same."""
        self.loader.forget()
        self.hold([])
        if self._project and self._project is not project:
            self.jobs.stop_all()
            self._project.close()
        self._project = project
        self.pages = {page.id: page for page in pages}
        self.citing.set_project(project, self.pages)
        self.saved = True
        self.show(None)
        self.fetching.set_project(project)
        self.opened.emit()
        self.edited.emit()
        if project and pages:
            self.show(_page_to_begin_with(project, pages))

    def show_afresh(self) -> None:
        """Read the whole project again and stay on the page, as after an import."""
        page = self.page
        self.set_project(self.project, self.project.pages())
        if page:
            self.show(page.id)

    def _take_in(self, pages: Sequence[Page]) -> None:
        """Those of the project's `pages` that are new, or whose scans are back. Work on the open one goes on."""
        new = {page.id for page in pages if page.id not in self.pages or page.root != self.pages[page.id].root}
        if self.trouble and self.page and self.page.scan.path.exists():
            new.add(self.page.id)
        if not new:
            return
        ordered = {page.id: page if page.id in new else self.pages[page.id] for page in pages}
        self.pages.clear()
        self.pages.update(ordered)
        self.citing.reread()
        self.reread(list(new))
        if self.page is None:
            self.show(min(new))
        elif self.trouble:
            self.reload()
        elif self.review and (following := self.loader.following(self.page)) and following.id in new:
            self.loader.fetch_ahead(self.project, self.page)

    def reread(self, page_ids: Sequence[int] | None = None) -> None:
        """Bring `pages` up to date with the store: those with these ids, or all."""
        if page_ids is None or len(page_ids) >= MANY_PAGES:
            pages = self.project.pages()
        else:
            pages = [self.project.page(page_id) for page_id in page_ids if page_id in self.pages]
        self.pages.update({page.id: page for page in pages if page.id in self.pages})
        if self.page:
            self.page = self.pages[self.page.id]
        self.pages_changed.emit({page.id for page in pages})

    # The open page

    @property
    def placement(self) -> Placement:
        """How the open page lies, as far as that is known yet."""
        found = self.review.analysis.placement if self.review else Placement()
        return self.pipeline.overrules.over(found)

    @property
    def is_sharp(self) -> bool:
        """Whether `scan` is there at its full size."""
        return bool(self.scan and self.page and self.scan.box == self.page.box)

    def show(self, page_id: int | None, box: Box | None = None) -> None:
        """Open a page unless it is open, and look at `box` on it."""
        if page_id is None:
            self._turn_to(None)
        elif self.page is None or self.page.id != page_id:
            self._turn_to(self.pages[page_id])
        if box:
            self.looked_at.emit(box)

    def _turn_to(self, page: Page | None) -> None:
        if self.selected:
            self.hold([])  # While the page is still there to take what was being typed.
        self.page = page
        self.scan = None
        self.review = None
        self.findings = []
        self.pointed = None
        self._ever_selected = {}
        self.trouble = ""
        self.jobs.drop("findings")
        if page:
            self.pipeline = self.project.settings.pipeline(page)
            written = self.project.written
            self.waiting_marks = [mark for mark in self.project.marks(page) if mark.category in written]
        self.page_changed.emit()
        self.review_changed.emit()
        self.selection_changed.emit()
        self.findings_changed.emit()
        self.reload()

    def reload(self) -> None:
        """Judge the page again. What is on screen stays until that is done."""
        if self.page:
            self.loader.load(self.project, self.page)

    def try_sensitivity(self, sensitivity: float) -> None:
        """Show its effect on the open page, without keeping it."""
        if self.review:
            self._show_review(replace(self.review, sensitivity=sensitivity))

    def _take_scan(self, scan: Scan) -> None:
        self.scan = scan
        self.scan_changed.emit()

    def _take_trouble(self, trouble: str) -> None:
        self.hold([])
        self.pointed = None
        self.trouble = trouble
        self.review = None
        self.findings = []
        self.review_changed.emit()
        self.findings_changed.emit()

    def _take_review(self, review: Review) -> None:
        """The user may have gone on working since it was made."""
        was_edited = self.project.page(review.page.id).stamp != review.page.stamp
        is_stale = was_edited or self.project.settings.sensitivity != review.sensitivity
        self.trouble = ""
        self._set_review(review.refreshed() if is_stale else review)

    def _set_review(self, review: Review) -> None:
        self._show_review(review)
        self._look_for_findings(review)
        if self.scan and self.is_sharp:
            self.citing.search_open_page(review.page, self.scan)

    def _show_review(self, review: Review) -> None:
        self.review = review
        self.page = review.page
        self.selection = self.selection.on(review)
        self.pointed = None
        self.review_changed.emit()
        self.selection_changed.emit()

    def _look_for_findings(self, review: Review) -> None:
        project = self.project
        # While the page is being judged again, this review's findings must not pass for up to date.
        is_final = not self.jobs.is_busy(OPEN_PAGE)

        def work(_: object) -> list[Finding]:
            try:
                key = findings.check_key(project, review.page) if is_final else ""
                return findings.remember(review, key)
            except ReviewError:  # A project that cannot be written can still be looked through.
                return findings.findings(review)

        self.jobs.start("findings", work, self._take_findings)

    def _take_findings(self, found: list[Finding]) -> None:
        self.findings = found
        self.reread([self.page.id] if self.page else [])
        self.findings_changed.emit()

    # The selection

    @property
    def selected(self) -> list[Mark]:
        """Predictions are among them as their `proposal`."""
        return list(self.selection.marks)

    @property
    def highlighted(self) -> list[Mark]:
        """What a key acts on."""
        return self.selection.highlighted(self.pointed)

    def hold(self, marks: Sequence[Mark], grasp: Grasp = Grasp.HELD) -> None:
        """Select marks of the open page."""
        self._ever_selected.update({mark.id: mark for mark in marks})
        self.selection = Selection(list(marks), grasp)
        self.selection_changed.emit()

    def select(self, mark_ids: Sequence[int], grasp: Grasp = Grasp.HELD) -> None:
        known = self.review.by_id if self.review else {mark.id: mark for mark in self.waiting_marks}
        self.hold([known[mark_id] for mark_id in mark_ids if mark_id in known], grasp)

    def suggested_kind(self, mark: Mark) -> str:
        """What a mark without a kind is taken for."""
        return self.kinds.of(mark)

    # Edits

    def make(self, edit: Callable[..., list[int]], *arguments: Any) -> list[Mark]:
        """Make an edit that gives the ids of marks on the open page, and highlight those."""
        ids = self.do(edit, *arguments)
        if not ids:
            return []
        self.select(ids, Grasp.LOOSE)
        return self.selected

    def take(self, pixels: Pixels, joined: Sequence[Mark] = ()) -> None:
        """Make one mark of `pixels`, in place of the `joined` ones."""
        self.report_fix(self.make(labelling.make_mark, self.review, pixels, joined), Label.HANDWRITING)

    def resize(self, mark: Mark, pixels: Pixels) -> None:
        """Give a mark or a prediction other ink. It stays selected as it was."""
        grasp = self.selection.grasp if mark in self.selected else Grasp.LOOSE
        if ids := self.do(labelling.make_mark, self.review, pixels, [mark], "Resize a mark"):
            self.select(ids, grasp)

    def accept(self, with_kind: bool = True) -> None:
        """What is highlighted, with the kind that is shown on it. None is shown on several."""
        marks = self.highlighted
        kinds = {mark.id: self.suggested_kind(mark) for mark in marks if with_kind and len(marks) == 1}
        if marks and self.make(labelling.accept_marks, self.review, marks, kinds) and is_predicted(marks[0]):
            self.report_fix(marks, Label.HANDWRITING)

    def reject(self, label: Label = Label.PRINT) -> None:
        """What is highlighted."""
        marks = self.highlighted
        if marks and self.review:
            self.do(labelling.reject, self.review, marks, label)
            self.report_fix(marks, label)

    def describe(self, mark_ids: Sequence[int], details: Mapping[str, str]) -> None:
        """Of marks on any page, or of the open page's predictions, which this accepts."""
        if not self.review or min(mark_ids, default=0) >= 0:
            self.do(mark_edits.describe, self.project, mark_ids, details)
            ids = list(mark_ids)
        else:
            known = self._ever_selected | self.review.by_id
            selection = self.selection
            ids = self.do(mark_edits.describe_on_page, self.review, [known[one] for one in mark_ids], details) or []
            if ids and [mark.id for mark in selection.marks] == list(mark_ids):
                self.select(ids, selection.grasp)
        if self.review and details.get("kind") and len(ids) == 1 and ids[0] in self.review.by_id:
            self.report_fix([self.review.by_id[ids[0]]], Label.HANDWRITING, details["kind"])

    def report_fix(self, marks: Sequence[Mark], label: Label, kind: str = "") -> None:
        """After an edit. One to several marks is no example for like cases."""
        if self.review and self.project.last_step and len(marks) == 1:
            pixels = self.review.written_pixels(marks[0])
            if pixels:
                self.fixed.emit(Fix(self.review.page.id, pixels, label, kind))

    def do(self, edit: Callable[..., Any], *arguments: Any) -> Any:
        """Make an edit and show it. Returns what it returns, or None if it failed."""
        self.project.forget_last_step()  # An edit that changes nothing makes no step.
        try:
            result = edit(*arguments)
        except ReviewError as error:
            if isinstance(error, StoreError):
                self.saved = False
            self.edited.emit()
            self.failed.emit(str(error))
            return None
        self._show_edit(self.project.last_step)
        return result

    def _show_edit(self, step: Step | None) -> None:
        self.saved = True
        self.reread(list(step.pages) if step else [])
        if step and step.may_change_citations:
            self.citing.reread()
        if self.page:
            self._follow_pipeline(self.project.settings.pipeline(self.page))
        if self.review:
            self._set_review(self.review.refreshed())
        self.edited.emit()

    def _follow_pipeline(self, pipeline: Pipeline) -> None:
        if pipeline == self.pipeline:
            return
        if pipeline.overrules != self.pipeline.overrules:
            self.overruled.emit()
        self.pipeline = pipeline
        self.reload()

    def undo_title(self) -> str | None:
        """Of the step that `undo` would take back, if there is one."""
        return self.project.undo_title() if self.is_open else None

    def redo_title(self) -> str | None:
        """Of the step that `redo` would take again, if there is one."""
        return self.project.redo_title() if self.is_open else None

    def undo(self) -> None:
        if step := self.do(self.project.undo):
            self._show_step("Undone", step)

    def redo(self) -> None:
        if step := self.do(self.project.redo):
            self._show_step("Redone", step)

    def _show_step(self, verb: str, step: Step) -> None:
        if step.page in self.pages:
            self.show(step.page)
        what = step.title[0].lower() + step.title[1:]
        self.told.emit(f"{verb}: {what}.")
