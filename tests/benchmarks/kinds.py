"""Suggested kinds and "Find similar" on the real marks: python -m tests.benchmarks.kinds [PART...]

The truth has coarser kinds than the recognizer, so a suggested "fingering" is right for a "digit".
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from faam_review.learning.measures.whole_marks import matched_pairs
from faam_review.learning.networks.recognizer.real_ink import COARSE_KINDS
from faam_review.learning.symbols import likeness
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.learning.symbols.looks import Looks, looks_of
from faam_review.learning.symbols.naming import Namer
from faam_review.learning.symbols.transformer import USUAL
from faam_review.project.review.analysing import analyse_page
from faam_review.project.review.similarity import shapes
from faam_review.project.store.settings import FAAM_KINDS
from faam_review.vision.marks.recognizer import KINDS
from tests.benchmarks.common import chosen_parts, scores_project, source

NAMED = (0, 5, 20)
"""How many marks of a source the user is taken to have named."""
DRAWS = 50
"""Of those marks. The scores are the means over them."""
FEWEST_LEFT = 5
"""Marks that must remain to be scored."""
FEWEST_OF_A_KIND = 15
SHOWN = 10
"""The first results of "Find similar" that are scored."""
COARSE = {kind: coarse for coarse, kinds in COARSE_KINDS.items() for kind in kinds}


@dataclass(frozen=True)
class Sample:
    """The marks of one source."""

    looks: Looks
    kinds: np.ndarray
    """Those of the truth."""

    def in_usual_words(self):
        """The recognizer's likeliest word for each true kind, as a user who keeps to the project's list would say."""
        words = []
        for kind, shares in zip(self.kinds, self.looks.shares, strict=True):
            share_of = dict(zip(KINDS, shares, strict=True))
            words.append(max(COARSE_KINDS[kind], key=share_of.get) if kind in COARSE_KINDS else kind)
        return np.array(words)

    def in_own_words(self):
        """None is a word of the recognizer's, and only the user's word is right."""
        return np.char.upper(self.kinds)


def coarse(kinds):
    return np.array([COARSE.get(kind, kind) for kind in kinds])


def share_right(looks, words, count):
    """Among the marks that are left when `count` have been named at random."""
    rng = np.random.default_rng(0)
    shares = []
    for _ in range(DRAWS if count else 1):
        named, rest = np.split(rng.permutation(len(looks)), [count])
        namer = Namer.taught(looks[named], words[named].tolist(), FAAM_KINDS)
        suggested = [one.kind if one else "" for one in namer.suggest(looks[rest])]
        shares.append(np.mean(coarse(suggested) == coarse(words[rest])))
    return np.mean(shares)


def others_right(sample):
    """Among the other kinds' marks, before and after all of the commonest kind have been named in an own word."""
    ((commonest, _),) = Counter(sample.kinds.tolist()).most_common(1)
    is_named = sample.kinds == commonest
    if np.sum(~is_named) < FEWEST_LEFT:
        return ""
    shares = []
    for named in (sample.looks[:0], sample.looks[is_named]):
        namer = Namer.taught(named, len(named) * [commonest.upper()], FAAM_KINDS)
        suggested = [one.kind if one else "" for one in namer.suggest(sample.looks[~is_named])]
        shares.append(np.mean(coarse(suggested) == sample.kinds[~is_named]))
    return f"{shares[0]:.3f} to {shares[1]:.3f}"


def print_table(samples):
    columns = {f"usual {count}": (Sample.in_usual_words, count) for count in NAMED}
    columns |= {f"own {count}": (Sample.in_own_words, count) for count in NAMED if count}
    print(f"{'':12} marks", *(f"{title:>9}" for title in columns), " others, after one kind")
    for name, sample in samples.items():
        marks = len(sample.kinds)
        cells = [
            f"{share_right(sample.looks, words(sample), count):9.3f}" if marks >= count + FEWEST_LEFT else 9 * " "
            for words, count in columns.values()
        ]
        print(f"{name:12} {marks:5}", *cells, "", others_right(sample))


def by_source(project):
    sources = {}
    for page in project.pages():
        if page.marks:
            sources.setdefault(source(page), []).append(page)
    return sources


def true_kinds(project, described):
    kind_of = {mark.id: mark.kind for page in project.pages() for mark in project.marks(page) if mark.kind}
    return np.array([kind_of.get(mark_id, "") for mark_id in described.ids.tolist()])


def boxes(project):
    """The true boxes, as the gallery has them after an import."""
    samples = {}
    for name, pages in by_source(project).items():
        described = shapes(project, pages)
        samples[name] = Sample(described.looks, true_kinds(project, described))
    print_table(samples)


def found_whole(project, page):
    """Of the starter's predictions that are whole marks: their looks, true kinds, and kinds as `detect` gives them."""
    analysis = analyse_page(project, page)
    predictions = project.models.model("default").predict(analysis)
    marks = project.written_marks(page)
    pairs = matched_pairs([mark.box for mark in marks], [one.pixels.box for one in predictions])
    looks = looks_of([predictions[at].pixels for at in pairs], analysis)
    return looks, [marks[at].kind for at in pairs.values()], [predictions[at].kind for at in pairs]


def predictions(project):
    """The marks that are found whole, as the page and `detect` have them."""
    samples = {}
    untaught = []
    for name, pages in by_source(project).items():
        looks, kinds, predicted = zip(*(found_whole(project, page) for page in pages), strict=True)
        samples[name] = Sample(Looks.joined(looks), np.concatenate(kinds))
        untaught.append(f"{name} {np.mean(coarse(np.concatenate(predicted)) == samples[name].kinds):.3f}")
    print_table(samples)
    print("Until a mark is named, a prediction keeps the kind that it got when it was grouped:", ", ".join(untaught))


def precision_of_similar(points, kinds, row):
    """The share of the marks shown as similar to one that are of its kind."""
    ranked = likeness.by_likeness(points, [row])
    shown = ranked[ranked != row][:SHOWN]
    return np.mean(kinds[shown] == kinds[row])


def similar(project, describer=LIGHT):
    described = shapes(project, [page for page in project.pages() if page.marks], describer)
    kinds = true_kinds(project, described)
    common = [kind for kind, count in Counter(kinds.tolist()).items() if count >= FEWEST_OF_A_KIND]
    rows = np.flatnonzero(np.isin(kinds, common))
    precision = np.mean([precision_of_similar(described.points, kinds, row) for row in rows])
    print(f"precision at {SHOWN}: {precision:.3f}, on {len(rows)} marks of {len(common)} kinds")


def similar_by_transformer(project):
    similar(project, USUAL)


def main():
    parts = chosen_parts(boxes, predictions, similar, similar_by_transformer)
    with scores_project() as project:
        for part in parts:
            print(part.__name__)
            part(project)


if __name__ == "__main__":
    main()
