"""The quick searches find what reading every mark would."""

import numpy as np

from faam_review.core.box import Box
from faam_review.core.marks import HANDWRITING, UNSURE, Mark, Origin
from faam_review.project.store.search import FILTERS, latest_pages_by_kind, values_in_use

WORDS = ["", "a", "a b", "ab", "B", "é"]


def test_values_in_use_and_the_latest_pages_of_each_kind(project):
    rng = np.random.default_rng(0)
    pages = project.pages()
    with project.edit("Scatter marks") as edit:
        for _ in range(80):
            details = {name: str(rng.choice(WORDS)) for name in FILTERS}
            mark = Mark.of(Box(0, 0, 9, 9), Origin.DRAWN, category=str(rng.choice([HANDWRITING, UNSURE])), **details)
            edit.add_mark(pages[rng.integers(len(pages))].id, mark)
    marks = {mark.id: (page.id, mark) for page in pages for mark in project.marks(page)}

    for name, values in values_in_use(project).items():
        assert set(values) == {getattr(mark, name) for _, mark in marks.values()} - {""}

    latest = {}
    for _, (page_id, mark) in sorted(marks.items(), reverse=True):
        if mark.kind and mark.category == HANDWRITING:
            latest.setdefault(mark.kind, {})[page_id] = True
    assert latest_pages_by_kind(project, 2) == {kind: list(page_ids)[:2] for kind, page_ids in latest.items()}
