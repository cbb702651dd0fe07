"""Suggested kinds and "Find similar" on the real marks: python -m tests.benchmarks.kinds [DESCRIBER...]

`points` has a row for each mark, and `kinds` its true kind.
"""

import sys
from collections import Counter

import numpy as np
from sklearn.metrics import f1_score

from faam_review.learning.symbols import likeness
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.learning.symbols.transformer import USUAL
from faam_review.project.review.similarity import shapes
from faam_review.project.store.search import kinds_by_mark
from tests.benchmarks.common import scores_project

EXAMPLES = 5
"""Marks of each kind that the user is taken to have named."""
FEWEST = 15
"""A kind with fewer marks is not scored."""
DRAWS = 200
"""Of the examples. The scores are the means over them."""
SHOWN = 10
"""The first results of "Find similar" that are scored."""


def suggestion_f1(points, kinds, common):
    """For each of the `common` kinds, on the marks that were not named."""
    rng = np.random.default_rng(0)
    rows = np.flatnonzero(np.isin(kinds, common))
    near = likeness.neighbours(points)
    scores = []
    for _ in range(DRAWS):
        examples = [rng.choice(np.flatnonzero(kinds == kind), EXAMPLES, replace=False) for kind in common]
        named = np.concatenate(examples)
        suggested, _ = likeness.suggest(points, near, named, kinds[named].tolist())
        rest = np.setdiff1d(rows, named)
        scores.append(f1_score(kinds[rest], np.array(suggested)[rest], labels=common, average=None))
    return np.mean(scores, axis=0)


def precision_of_similar(points, kinds, row):
    """The share of the marks shown as similar to one that are of its kind."""
    ranked = likeness.by_likeness(points, [row])
    shown = ranked[ranked != row][:SHOWN]
    return np.mean(kinds[shown] == kinds[row])


def figures(points, kinds):
    common = [kind for kind, count in Counter(kinds.tolist()).items() if count >= FEWEST]
    scores = suggestion_f1(points, kinds, common)
    each = ", ".join(f"{kind} {score:.2f}" for kind, score in zip(common, scores, strict=True))

    rows = np.flatnonzero(np.isin(kinds, common))
    precisions = np.array([precision_of_similar(points, kinds, row) for row in rows])
    by_kind = np.mean([precisions[kinds[rows] == kind].mean() for kind in common])
    similar = f"precision at {SHOWN}: {precisions.mean():.3f}, by kind {by_kind:.3f}"
    return f"macro F1 {scores.mean():.3f} ({each}); {similar}"


def main():
    with scores_project() as project:
        kind_of = kinds_by_mark(project)
        for describer in sys.argv[1:] or (LIGHT, USUAL):
            described = shapes(project, describer)
            kinds = np.array([kind_of.get(mark_id, "") for mark_id in described.ids.tolist()])
            print(f"{describer}: {figures(described.points, kinds)}")


if __name__ == "__main__":
    main()
