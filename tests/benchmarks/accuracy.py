"""The shipped model on the real pages, with no labels: python -m tests.benchmarks.accuracy [unseen] [clean] [seen]"""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import Tally, score_page
from faam_review.learning.measures.whole_marks import matched_pairs, score_whole_marks
from faam_review.learning.networks.recognizer.real_ink import COARSE_KINDS
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.starters import real_stage
from faam_review.project.batch.pages import for_pages
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.analysing import analyse_page
from faam_review.project.store.project import Project
from faam_review.vision.marks.grouping import predict
from tests.benchmarks.common import (
    TEST_SOURCES,
    WORK,
    chosen_parts,
    scores_project,
    source,
    stem,
    tally_line,
    true_boxes,
)
from tests.support.data import DATA


def analysed(project, pages, pipeline=None):
    return dict(for_pages(pages, lambda page, _: analyse_page(project, page, pipeline))[0])


def boxes_of(predictions):
    return [prediction.pixels.box for prediction in predictions]


def tally_of(page, predictions, yardstick=score_whole_marks):
    truth = true_boxes()[stem(page)]
    return yardstick(truth.marks, truth.unsure, boxes_of(predictions)).tally


class Bench:
    """For trying a pipeline with starters whose SVM has not seen a source."""

    def __init__(self, pipeline=None):
        project = scores_project()
        self.pages = [page for page in project.pages() if page.is_complete]
        self.marked = [page for page in self.pages if page.marks]
        self.analyses = analysed(project, self.pages, pipeline)
        self.truths = {page: project.truth(page) for page in self.pages}
        self.samples = {page: page_samples(self.analyses[page], self.truths[page]) for page in self.pages}
        self.simulated = replace(starter("default"), stages=starter("default").stages[:-1])

    def judged(self, page, model):
        """By the lenient yardstick."""
        return tally_of(page, model.predict(self.analyses[page]), score_page)

    def source_left_out(self, name):
        others = [self.samples[page] for page in self.pages if source(page) != name]
        return real_stage(self.simulated, Samples.joined(others))


def report(title, tallies):
    """`tallies` are by page."""
    print(f"\n{title}")
    sources = defaultdict(Tally)
    for page, tally in tallies.items():
        sources[source(page)] += tally
    for name, tally in [*sources.items(), ("all", sum(sources.values(), Tally()))]:
        print(tally_line(name, tally))


def perfectly_judged(analysis, truth):
    """The marks from the cut-off components that lie at least half in true boxes."""
    components = analysis.components
    inside = components.overlap(truth.regions) >= 0.5 * components.area
    return predict(analysis, np.where(inside & components.cut_off, 1.0, -1.0))


def report_kinds(predicted):
    coarse = {kind: name for name, kinds in COARSE_KINDS.items() for kind in kinds}
    whole = Counter()
    right = Counter()
    for page, predictions in predicted.items():
        truth = true_boxes()[stem(page)]
        for box, mark in matched_pairs(truth.marks, boxes_of(predictions)).items():
            kind = predictions[box].kind
            whole[truth.kinds[mark]] += 1
            right[truth.kinds[mark]] += coarse.get(kind, kind) == truth.kinds[mark]
    print(f"\nThe right kind, of the marks found whole: {right.total() / whole.total():.3f}")
    print(", ".join(f"{kind} {right[kind]} of {count}" for kind, count in whole.most_common()))


def marked_sources(of_the_test):
    project = scores_project()
    pages = [page for page in project.pages() if page.marks and page.name.startswith(TEST_SOURCES) == of_the_test]
    analyses = analysed(project, pages)
    predicted = {page: starter("default").predict(analysis) for page, analysis in analyses.items()}
    report("Whole marks", {page: tally_of(page, predicted[page]) for page in pages})
    report("Ink found, by the lenient yardstick", {page: tally_of(page, predicted[page], score_page) for page in pages})
    perfect = {page: perfectly_judged(analyses[page], project.truth(page)) for page in pages}
    report("Whole marks, if the SVM made no mistake", {page: tally_of(page, perfect[page]) for page in pages})
    report_kinds(predicted)


def unseen():
    print("\n== Marked sources that were kept out of all training and tuning")
    marked_sources(of_the_test=True)


def seen():
    print("\n== Marked sources that the model has trained on")
    marked_sources(of_the_test=False)


def clean():
    print("\n== Unmarked editions that were kept out of all training and tuning")
    scans = [*(DATA / "print").iterdir(), *(DATA / "scores" / "clean").iterdir()]
    with Project.open_or_create(WORK / "unseen-print") as project:
        bring_in(project, [scan for scan in scans if scan.name.startswith(TEST_SOURCES)], [])
        analyses = analysed(project, project.pages())
    false = {stem(page): len(starter("default").predict(analysis)) for page, analysis in analyses.items()}
    counts = list(false.values())
    print(f"{np.mean(counts):.2f} false boxes a page on {len(counts)} pages; the median is {np.median(counts):g}")
    print(", ".join(f"{name} {count}" for name, count in Counter(false).most_common() if count))


if __name__ == "__main__":
    for part in chosen_parts(unseen, clean, seen):
        part()
