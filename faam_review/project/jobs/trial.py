"""Whether training has helped: judged only on finished pages, each by a model that was trained without it."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from enum import Enum, auto

from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import PageScore
from faam_review.learning.measures.whole_marks import MARGIN, matched_pairs
from faam_review.project.jobs.held_out import score_with
from faam_review.project.jobs.training import Trained
from faam_review.project.review.analysing import content_key
from faam_review.project.store.search import fixes_by_page

MOST_PAGES = 6
"""That are tested. Insights tests all, and takes its time."""
MOST_FOLDS = 3
"""Each costs a training. There are fewer where leaving all the tested pages out at once still keeps two thirds."""
FEWEST_MARKS = 20
"""On the tested pages. With fewer, one odd page decides."""
CHANCE = 2.0
"""Standard deviations of a sign test. Chance gives a larger difference in about one trial of twenty."""
TOO_FEW = f"That takes two pages that you have corrected and finished, with {FEWEST_MARKS} marks between them."


class Outcome(Enum):
    UNTESTED = auto()
    BETTER = auto()
    UNCLEAR = auto()
    WORSE = auto()


@dataclass(frozen=True)
class Trial:
    """The trained model against the starter. A mistake is a mark that is not found whole, or a box that is no mark."""

    pages: int = 0
    marks: int = 0
    shared: int = 0
    """Mistakes that both make."""
    mended: int = 0
    """Those that only the starter makes."""
    spoilt: int = 0
    """Those that only the trained model makes."""
    excuse: str = ""
    """Why no trial was made, where finishing more pages would not help."""

    def __add__(self, other: Trial) -> Trial:
        return Trial(
            pages=self.pages + other.pages,
            marks=self.marks + other.marks,
            shared=self.shared + other.shared,
            mended=self.mended + other.mended,
            spoilt=self.spoilt + other.spoilt,
        )

    @property
    def outcome(self) -> Outcome:
        """A warning needs less evidence than a claim."""
        gain = self.mended - self.spoilt
        by_chance = CHANCE * math.sqrt(self.mended + self.spoilt)
        if -gain > by_chance:
            return Outcome.WORSE
        if self.marks < FEWEST_MARKS:
            return Outcome.UNTESTED
        return Outcome.BETTER if gain > by_chance else Outcome.UNCLEAR

    @property
    def headline(self) -> str:
        return {
            Outcome.UNTESTED: "Not tested" if self.excuse else "Too few finished pages to tell if it helped",
            Outcome.BETTER: "Better than untrained",
            Outcome.UNCLEAR: "No clear difference",
            Outcome.WORSE: "Worse than untrained",
        }[self.outcome]

    @property
    def evidence(self) -> str:
        if self.outcome is Outcome.UNTESTED:
            return self.excuse or TOO_FEW
        return (
            f"Tested on {counted(self.pages, 'page')} with {counted(self.marks, 'mark')} that it had not learnt from: "
            f"{counted(self.shared + self.spoilt, 'mistake')}. Untrained, it makes {self.shared + self.mended:,}."
        )

    def __str__(self) -> str:
        return f"{self.headline}. {self.evidence}"


def _compare(before: PageScore, after: PageScore) -> Trial:
    found = list(zip(before.found, after.found, strict=True))
    same_false = len(matched_pairs([box.grown(MARGIN) for box in before.false], after.false))
    return Trial(
        pages=1,
        marks=len(found),
        shared=found.count((False, False)) + same_false,
        mended=found.count((False, True)) + len(before.false) - same_false,
        spoilt=found.count((True, False)) + len(after.false) - same_false,
    )


def _witnesses(trained: Trained) -> list[Page]:
    """The finished pages whose labels are a person's. One that was accepted as it stood only echoes some model."""
    fixes = fixes_by_page(trained.recipe.project)
    finished = [page for page, _ in trained.taught if page.is_complete]
    return [page for page in finished if page.boxed or not page.marks or page.id in fixes]


def _spread(pages: list[Page]) -> list[Page]:
    """Evenly through the project, and those without marks only as far as there is room."""
    marked = [page for page in pages if page.marks]
    clean = [page for page in pages if not page.marks]
    return _evenly(marked, MOST_PAGES) + _evenly(clean, max(MOST_PAGES - len(marked), 0))


def _evenly(pages: list[Page], most: int) -> list[Page]:
    count = min(len(pages), most)
    return [pages[at * len(pages) // count] for at in range(count)]


def _trial(trained: Trained, progress: Progress) -> Trial:
    recipe = trained.recipe
    if recipe.family == "thesis":
        return Trial(excuse="Insights, or the command evaluate, tests the thesis's model.")
    base = starter(recipe.family)
    witnesses = _witnesses(trained)
    seen = base.about.get("seen", ())
    tested = _spread([page for page in witnesses if content_key(page.scan) not in seen])
    if witnesses and not tested:
        return Trial(excuse="The model that came with the program has already learnt from your finished pages.")

    finished = sum(page.is_complete for page, _ in trained.taught)
    folds = min(len(tested), math.ceil(MOST_FOLDS * len(tested) / max(finished, 1)))
    trial = Trial()
    for fold in range(folds):
        report = stretch(progress, fold / folds, (fold + 1) / folds, "On finished pages")
        left_out = tested[fold::folds]
        rest = [(page, samples) for page, samples in trained.taught if page not in left_out]
        if not any(samples.y.any() for _, samples in rest):
            continue
        model = recipe.fit(base, rest, stretch(report, 0, 0.5))
        for done, page in enumerate(left_out):
            report(0.5 + 0.5 * done / len(left_out), "")
            before, after = (score_with(recipe, page, one, silent).whole for one in (base, model))
            trial += _compare(before, after)
    return trial


def try_out(trained: Trained, progress: Progress = silent) -> Trial:
    """Test the way in which a model was trained, and note the result in the project's history of models."""
    trial = _trial(trained, progress)
    trained.recipe.project.models.note(trained.record, trial=asdict(trial))
    return trial
