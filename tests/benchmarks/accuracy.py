"""Mark-level accuracy on the real pages: python -m tests.benchmarks.accuracy"""

from dataclasses import replace

import numpy as np

from faam_review.core.labels import Label, Truth
from faam_review.core.pixels import Pixels
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import Tally, score_page
from faam_review.learning.svm.labels import label_components
from faam_review.learning.svm.model import SvmSettings
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.starters import real_stage
from faam_review.learning.svm.training import fit
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.analysing import analyse_page
from faam_review.vision.marks.grouping import predict
from tests.benchmarks.common import UNSEEN_CLEAN, f1_of, scores_project, source, stem, tally_line, true_boxes

CLICKS = (0, 10, 30, 100)


class Bench:
    def __init__(self, pipeline=None):
        project = scores_project()
        self.pages = [page for page in project.pages() if page.is_complete]
        self.marked = [page for page in self.pages if page.marks]
        self.analyses = dict(for_pages(self.pages, lambda page, _: analyse_page(project, page, pipeline))[0])
        self.truths = {page: project.truth(page) for page in self.pages}
        self.samples = {page: page_samples(self.analyses[page], self.truths[page]) for page in self.pages}
        self.simulated = replace(starter("default"), stages=starter("default").stages[:-1])

    def tally(self, page, margins):
        boxes = [prediction.pixels.box for prediction in predict(self.analyses[page], margins)]
        truth = true_boxes()[stem(page)]
        return score_page(truth.marks, truth.unsure, boxes).tally

    def judged(self, page, model):
        return self.tally(page, model.margins(self.analyses[page].features))

    def starter_without(self, left_out):
        return real_stage(self.simulated, Samples.joined([self.samples[p] for p in self.pages if p not in left_out]))

    def source_left_out(self, name):
        return self.starter_without([page for page in self.pages if source(page) == name])

    def perfect(self, page):
        """It takes the cut-off components that lie at least half in true boxes."""
        components = self.analyses[page].components
        inside = components.overlap(self.truths[page].regions) >= 0.5 * components.area
        return self.tally(page, np.where(inside & components.cut_off, 1.0, -1.0))

    def report(self, title, tallies):
        print(f"\n{title}")
        sources = {}
        for page, tally in tallies.items():
            sources[source(page)] = sources.get(source(page), Tally()) + tally
        total = sum(sources.values(), Tally())
        for name, tally in [*sources.items(), ("all", total)]:
            print(tally_line(name, tally))
        return total

    def clicked(self, base, pages, rng):
        """The models after each number of clicks. The user mends the mistakes on `pages`, and retrains now and then."""
        model, said, count = base, {page: {} for page in pages}, 0
        for goal in CLICKS:
            wrong = []
            for page in pages:
                analysis = self.analyses[page]
                labels, margins = label_components(analysis, self.truths[page])[0], model.margins(analysis.features)
                seen = analysis.components.area >= 0.15 * analysis.space**2
                mistaken = np.where(margins > 0, labels == Label.PRINT, labels == Label.HANDWRITING) & seen
                wrong += [(page, i, Label(labels[i])) for i in np.flatnonzero(mistaken) if i not in said[page]]
            for at in rng.permutation(len(wrong))[: goal - count]:
                page, component, label = wrong[at]
                said[page][component] = label
                count += 1
            if count:
                model = fit(base, Samples.joined([self._taught(page, said[page]) for page in pages]), SvmSettings())
            yield model, count

    def _taught(self, page, said):
        analysis = self.analyses[page]
        pixels = {
            label: Pixels.union([analysis.components.pixels([i for i in said if said[i] is label])])
            for label in set(said.values())
        }
        return page_samples(analysis, Truth(corrections=pixels))

    def learning_curve(self, starters):
        print("\nF1 on a page after corrections on its volume's other pages (source left out of the starter; 3 seeds)")
        totals = [Tally() for _ in CLICKS]
        for name, base in starters.items():
            pages, tallies, made = [p for p in self.marked if source(p) == name], [Tally() for _ in CLICKS], []
            for page, seed in [(page, seed) for page in pages for seed in range(3) if len(pages) > 1]:
                others = [other for other in pages if other is not page]
                steps = list(self.clicked(base, others, np.random.default_rng(seed)))
                for at, (model, _) in enumerate(steps):
                    tally = self.judged(page, model)
                    tallies[at] += tally
                    totals[at] += tally
                made.append(steps[-1][1])
            if made:
                curve = "  ".join(f"{n}: {f1_of(t):.3f}" for n, t in zip(CLICKS, tallies, strict=True))
                print(f"{name:18} {curve}   (mistakes ran out at {np.mean(made):.0f} clicks)")
        print(f"{'all':18} " + "  ".join(f"{n}: {f1_of(t):.3f}" for n, t in zip(CLICKS, totals, strict=True)))


def main():
    bench = Bench()
    marked = bench.marked
    bench.report("No real page in the SVM's training", {p: bench.judged(p, bench.simulated) for p in marked})
    starters = {name: bench.source_left_out(name) for name in dict.fromkeys(map(source, marked))}
    bench.report("Each source left out", {page: bench.judged(page, starters[source(page)]) for page in marked})
    bench.report("Each page left out", {page: bench.judged(page, bench.starter_without([page])) for page in marked})
    total = bench.report("A perfect classifier", {page: bench.perfect(page) for page in marked})
    print(f"findable: {total.found / total.marks:.1%}")
    clean = [page for page in bench.pages if page.name.startswith(UNSEEN_CLEAN)]
    model = bench.starter_without(clean)
    total = bench.report("Clean sources left out of all training", {page: bench.judged(page, model) for page in clean})
    print(f"false boxes a page: {total.false / total.pages:.1f}")
    bench.learning_curve(starters)


if __name__ == "__main__":
    main()
