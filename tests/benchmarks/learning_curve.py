"""What retraining does to a volume's other pages: python -m tests.benchmarks.learning_curve [finished] [curves]

All figures are F1 of whole marks, one box to one mark. No starter has seen the source that it is tested on.
"""

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from faam_review.core.labels import Label, Truth
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import Tally, lies_on
from faam_review.learning.measures.whole_marks import matched_pairs, score_whole_marks
from faam_review.learning.networks.recognizer.habits import fit_habits, page_examples
from faam_review.learning.svm.labels import label_components, written_in
from faam_review.learning.svm.model import SvmSettings
from faam_review.learning.svm.samples import Samples, page_samples, project_samples
from faam_review.learning.svm.starters import real_stage
from faam_review.learning.svm.training import fit
from faam_review.project.review.analysing import analyse_page, content_key
from tests.benchmarks.common import UNSEEN_CLEAN, chosen_parts, f1_of, scores_project, source, stem, true_boxes

TUNING = ("brahms3", "choirbach", "hulahula")
TEST = ("pianist", "dunhill")
COUNTS = (3, 10, 30, 100)
"""Corrections."""
CARELESS = 5
"""Of a careless user's corrections, one in so many is wrong, and so is the third."""
VISIBLE = 1.0
"""Staff spaces. Shorter print is not clicked by mistake."""
LONGEST_CLICKED = 14
"""Staff spaces. Of longer print, a click takes only a stroke."""

project = cache(scores_project)


@cache
def pages_of(name):
    return [page for page in project().pages() if page.is_complete and source(page) == name]


@cache
def analysis_of(page):
    return analyse_page(project(), page)


@cache
def starter_for(name):
    """The shipped one. If that has seen the source, its real stage is fitted again without it and the test set."""
    shipped = starter("default")
    if not any(content_key(page.scan) in shipped.about["seen"] for page in pages_of(name)):
        return shipped
    left_out = (name, *TEST, *UNSEEN_CLEAN)
    others = [page for page in project().pages() if page.is_complete and source(page) not in left_out]
    samples = [page_samples(analysis_of(page), project().truth(page)) for page in others]
    return real_stage(replace(shipped, stages=shipped.stages[:-1]), Samples.joined(samples))


@cache
def first_predictions(page):
    return starter_for(source(page)).predict(analysis_of(page))


def tally_of(page, predictions):
    truth = true_boxes()[stem(page)]
    return score_whole_marks(truth.marks, truth.unsure, [one.pixels.box for one in predictions]).tally


def at_the_start(pages):
    return sum((tally_of(page, first_predictions(page)) for page in pages), Tally())


def judged(pages, model):
    return sum((tally_of(page, model.predict(analysis_of(page))) for page in pages), Tally())


def trained(name, said):
    """As Retrain does it. `said` has the truth and the marks of each labelled page."""
    samples = [project_samples(analysis_of(page), truth, marks) for page, (truth, marks) in said.items()]
    examples = [page_examples(analysis_of(page), truth, marks) for page, (truth, marks) in said.items()]
    model = fit(starter_for(name), Samples.joined(samples), SvmSettings())
    return replace(model, habits=fit_habits(examples))


def print_rows(heads, rows_of):
    """`rows_of` gives a source's tallies, one for each of `heads`."""
    print(f"{'':12}" + "".join(f"{head:>12}" for head in heads))
    for group, names in (("tuning", TUNING), ("test", TEST)):
        rows = []
        for name in names:
            rows.append(rows_of(name))
            print_row(name, rows[-1])
        print_row(f"all {group}", [sum(column, Tally()) for column in zip(*rows, strict=True)])


def print_row(name, tallies):
    print(f"{name:12}" + "".join(f"{f1_of(tally):12.3f}" for tally in tallies), flush=True)


def after_one_page(name):
    before = after = Tally()
    for page in pages_of(name):
        others = [other for other in pages_of(name) if other is not page]
        model = trained(name, {page: (project().truth(page), project().written_marks(page))})
        before += at_the_start(others)
        after += judged(others, model)
    return before, after


def finished():
    print("\nA volume's other pages, after training on the true boxes of each page in turn")
    print_rows(("start", "trained"), after_one_page)


@dataclass(frozen=True, eq=False)
class Correction:
    """Ink that the user makes one mark of, or with no `origin`, calls print."""

    page: object
    pixels: Pixels
    origin: Origin | None = None


@dataclass
class Chances:
    """What a user could do on some pages, given the starter's predictions."""

    mend: list = field(default_factory=list)
    accept: list = field(default_factory=list)
    reject_a_mark: list = field(default_factory=list)
    take_print: list = field(default_factory=list)

    def add(self, page):
        analysis = analysis_of(page)
        components = analysis.components
        truth = true_boxes()[stem(page)]
        masks = [prediction.pixels for prediction in first_predictions(page)]
        pairs = matched_pairs(truth.marks, [mask.box for mask in masks])
        for at, mask in enumerate(masks):
            if at in pairs:
                self.accept.append(Correction(page, mask, Origin.CONFIRMED))
                self.reject_a_mark.append(Correction(page, mask))
            elif not lies_on(mask.box, [*truth.marks, *truth.unsure]):
                self.mend.append(Correction(page, mask))
        written = components.pixels(written_in(analysis, project().truth(page).rough))
        for at, box in enumerate(truth.marks):
            if at not in pairs.values() and (ink := written & Pixels.of_box(box)):
                self.mend.append(Correction(page, ink, Origin.CORRECTED))
        length = components.sides(0).max(axis=1) / analysis.space
        is_print = label_components(analysis, project().truth(page))[0] == Label.PRINT
        for at in np.flatnonzero(is_print & (length > VISIBLE) & (length < LONGEST_CLICKED)):
            self.take_print.append(Correction(page, components.pixels([at]), Origin.CORRECTED))


def corrections_on(pages, careless, rng):
    """In random order. When the mistakes run out, right predictions are accepted, until those run out too."""
    chances = Chances()
    for page in pages:
        chances.add(page)
    for some in vars(chances).values():
        rng.shuffle(some)
    right = chances.mend + chances.accept
    made = []
    while right and len(made) < max(COUNTS):
        if careless and len(made) % CARELESS == 2:
            rejects = chances.reject_a_mark and rng.random() < 0.5
            made.append((chances.reject_a_mark if rejects else chances.take_print).pop())
            right = [one for one in right if one.pixels is not made[-1].pixels]
        else:
            made.append(right.pop(0))
    return made


def said_by(corrections):
    said = {}
    for page in dict.fromkeys(one.page for one in corrections):
        own = [one for one in corrections if one.page is page]
        marks = [Mark.of(one.pixels, one.origin) for one in own if one.origin]
        written = Pixels.union(mark.pixels for mark in marks)
        printed = Pixels.union(one.pixels for one in own if not one.origin) - written
        said[page] = Truth(corrections={Label.HANDWRITING: written, Label.PRINT: printed}), marks
    return said


def curve(name, careless, seed=0):
    """Every second page is corrected and the others are tested, and then the other way round."""
    halves = pages_of(name)[::2], pages_of(name)[1::2]
    tallies = [at_the_start(pages_of(name))] + [Tally()] * len(COUNTS)
    for corrected, tested in (halves, halves[::-1]):
        corrections = corrections_on(corrected, careless, np.random.default_rng(seed))
        after = cache(lambda count, made=corrections, pages=tested: judged(pages, trained(name, said_by(made[:count]))))
        for at, count in enumerate(COUNTS, 1):
            tallies[at] += after(min(count, len(corrections)))
    return tallies


def curves():
    for careless in (False, True):
        print(f"\nA volume's other pages, after so many {'careless' if careless else 'careful'} corrections")
        print_rows((0, *COUNTS), lambda name, careless=careless: curve(name, careless))


if __name__ == "__main__":
    for part in chosen_parts(finished, curves):
        part()
