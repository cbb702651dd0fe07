"""The ink settings that are being tried on the open page, and what comes of them."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from faam_review.core.progress import Progress
from faam_review.gui.state.loader import OPEN_PAGE
from faam_review.gui.state.window_state import WindowState
from faam_review.project.review.ink_trial import Difference, Trial, difference, try_settings
from faam_review.project.review.page_review import Review
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline

LANE = "trial"
SLOW_ABOVE = 20_000_000
"""Pixels. A larger page takes seconds, so it is not begun on for a setting that a slider only passes."""
STILLNESS = 200
"""Milliseconds after which a setting is taken to be meant."""


@dataclass(frozen=True)
class Outcome:
    before: Trial
    after: Trial
    difference: Difference
    basis: Review
    """The page's own review at the time. With another, the marks or the model may have changed."""


def _work_out(
    basis: Review, scan: Scan, saved: Pipeline, draft: Pipeline, last: Outcome | None, progress: Progress
) -> Outcome:
    """What is in the `last` outcome is not analysed again."""

    def trial_of(pipeline: Pipeline) -> Trial:
        for known in (last.before, last.after) if last else ():
            if known.pipeline == pipeline:
                return known if last and last.basis is basis else known.judged_again()
        return try_settings(basis.project, basis.page, scan, pipeline, progress)

    before = trial_of(saved)
    after = before if draft == saved else trial_of(draft)
    return Outcome(before, after, difference(before, after), basis)


class InkTrials(QObject):
    """The whole page is analysed under the newest draft, in the background, as often as that keeps up."""

    changed = Signal()

    def __init__(self, state: WindowState) -> None:
        super().__init__(state)
        self.state = state
        self.draft: Pipeline | None = None
        """None while nothing is being tuned."""
        self.outcome: Outcome | None = None
        """The latest, which may be of an earlier draft."""
        self.has_failed = False
        self._saved = state.pipeline
        self._stillness = QTimer(self, singleShot=True, interval=STILLNESS)
        self._stillness.timeout.connect(self._start)
        state.page_changed.connect(self.compare_with_present)
        state.review_changed.connect(self._start)

    @property
    def saved(self) -> Pipeline:
        """What the draft is compared with: the settings that the page had when it was opened, or were last applied."""
        return replace(self._saved, overrules=self.state.pipeline.overrules)

    @property
    def is_up_to_date(self) -> bool:
        outcome = self.outcome
        return outcome is not None and (outcome.before.pipeline, outcome.after.pipeline) == (self.saved, self.draft)

    @property
    def review(self) -> Review | None:
        """To be drawn in place of the page's own, until that has caught up with the draft."""
        state = self.state
        has_caught_up = self.draft == state.pipeline and not state.jobs.is_busy(OPEN_PAGE)
        return self.outcome.after.review if self.outcome and not has_caught_up else None

    def try_out(self, draft: Pipeline | None) -> None:
        if draft == self.draft:
            return
        page = self.state.page
        is_passing = draft and self.draft and page and page.box.area > SLOW_ABOVE
        self.draft = draft
        if is_passing:
            self._stillness.start()
            self.changed.emit()
        else:
            self._start()

    def compare_with_present(self) -> None:
        self._saved = self.state.pipeline
        self._start()

    def _start(self) -> None:
        self._stillness.stop()
        state = self.state
        self.has_failed = bool(state.trouble)
        if self.outcome and (not state.page or self.outcome.basis.page.id != state.page.id):
            self._forget()
        if self.draft and state.review and state.scan and state.is_sharp:
            work = partial(_work_out, state.review, state.scan, self.saved, self.draft, self.outcome)
            # A huge page is not analysed twice at once, which would take too much memory.
            subject = state.review.page.id if state.scan.is_huge else None
            # The running one is shown too, or nothing would be while a slider keeps moving.
            # If a method fails, the page says why once the settings are kept.
            state.jobs.start(LANE, work, self._take, failed=self._fail, supersede=False, subject=subject)
        else:
            self._forget()
        self.changed.emit()

    def _forget(self) -> None:
        self.state.jobs.drop(LANE)
        self.outcome = None

    def _fail(self, _: str) -> None:
        self._take(None)

    def _take(self, outcome: Outcome | None) -> None:
        self.outcome = outcome
        self.has_failed = outcome is None
        self.changed.emit()
