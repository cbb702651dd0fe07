"""Undo and redo give back exactly what was stored, also after a restart."""

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.project.review import labelling, mark_edits
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.picking.parting import along_line
from faam_review.vision.pipeline import Pipeline


def state(project):
    tables = ("SELECT * FROM marks", "SELECT * FROM corrections", "SELECT * FROM settings", "SELECT status FROM pages")
    return [[tuple(row) for row in project.database.rows(sql)] for sql in tables]


def line_through(mark):
    return [mark.box[:2], mark.box[2:]]


def random_edit(review, rng):
    project = review.project
    page = review.page
    marks = review.marks
    x, y = rng.integers(0, 800, 2).tolist()
    box = Box(x, y, x + int(rng.integers(5, 600)), y + int(rng.integers(5, 100)))
    candidates = [*marks, *review.proposed]
    some = [candidates[i] for i in rng.permutation(len(candidates))[:2]]
    edits = [
        lambda: labelling.label_pixels(review, Pixels.of_box(box), Label(int(rng.integers(5)))),
        lambda: labelling.make_mark(review, Pixels.of_box(box), some),
        lambda: labelling.reject(review, some),
        lambda: labelling.accept(review, review.open_predictions[:2]),
        lambda: labelling.set_status(project, [page], list(Status)[rng.integers(4)]),
        lambda: mark_edits.draw(project, page, box),
        lambda: mark_edits.delete(project, [mark.id for mark in some[:1]]),
        lambda: mark_edits.merge(review, some),
        lambda: [mark_edits.split(review, mark, along_line(mark.region, line_through(mark))) for mark in some[:1]],
        lambda: [mark_edits.reshape(project, page, mark, box) for mark in marks[:1]],
        lambda: mark_edits.describe_on_page(review, some, {"note": str(x)}),
        lambda: mark_edits.tighten(project, mark_edits.tightenings(review, some)),
        lambda: project.settings.set_pipeline(Pipeline(Clahe(shift=x % 9)), list(Scope)[rng.integers(3)], page),
    ]
    edits[rng.integers(len(edits))]()


@pytest.mark.parametrize("seed", range(4))
def test_any_edits_undo_and_redo_exactly_after_a_restart(folder, seed):
    rng = np.random.default_rng(seed)
    with Project(folder) as project:
        review = Review.of(project, project.pages()[0])
        states = [state(project)]
        while len(states) < 30:
            try:
                random_edit(review, rng)
            except ReviewError:
                assert state(project) == states[-1]
            review = review.refreshed()
            if state(project) != states[-1]:
                states.append(state(project))
    with Project(folder) as project:
        for expected in reversed(states[:-1]):
            assert project.undo()
            assert state(project) == expected
        for expected in states[1:]:
            assert project.redo()
            assert state(project) == expected
        assert project.redo() is None
