"""Suggested kinds and "Find similar" on the real marks: python -m tests.benchmarks.kinds"""

import sys
from collections import Counter

import numpy as np
from sklearn.metrics import f1_score

from faam_review.learning.symbols import likeness
from faam_review.learning.symbols.glyphs import LIGHT
from faam_review.learning.symbols.transformer import USUAL
from faam_review.project.review.similarity import shapes
from tests.benchmarks.common import scores_project

EXAMPLES, FEWEST, DRAWS = 5, 15, 200


def measure(points, kinds):
    common = [kind for kind, count in Counter(kinds.tolist()).items() if count >= FEWEST]
    rows, rng, scores = np.flatnonzero(np.isin(kinds, common)), np.random.default_rng(0), []
    near = likeness.neighbours(points)
    for _ in range(DRAWS):
        named = np.concatenate([rng.choice(np.flatnonzero(kinds == kind), EXAMPLES, replace=False) for kind in common])
        guess = np.array(likeness.suggest(points, near, named, kinds[named].tolist())[0])
        rest = np.setdiff1d(rows, named)
        scores.append(f1_score(kinds[rest], guess[rest], labels=common, average=None))
    hits = np.array(
        [
            np.mean(kinds[[r for r in likeness.by_likeness(points, [at])[:11] if r != at][:10]] == kinds[at])
            for at in rows
        ]
    )
    by_kind = ", ".join(f"{kind} {score:.2f}" for kind, score in zip(common, np.mean(scores, axis=0), strict=True))
    macro = np.mean([hits[kinds[rows] == kind].mean() for kind in common])
    return f"macro F1 {np.mean(scores):.3f} ({by_kind}); precision at 10: {hits.mean():.3f}, by kind {macro:.3f}"


def main():
    with scores_project() as project:
        kinds = dict(map(tuple, project.store.rows("SELECT id, kind FROM marks")))
        for name in sys.argv[1:] or (LIGHT, USUAL):
            found = shapes(project, name)
            print(f"{name}: {measure(found.points, np.array([kinds[i] for i in found.ids.tolist()]))}")


if __name__ == "__main__":
    main()
