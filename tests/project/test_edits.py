"""Edits, undo, and what survives."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label, Source
from faam_review.core.marks import Origin
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.project.review import findings, labelling, mark_edits
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.cache import Cache
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.pipeline import PRESETS, Pipeline
from tests.support.driver import middle
from tests.support.pieces import largest_prediction, loose_print


def state(project):
    tables = ("SELECT * FROM marks", "SELECT * FROM corrections", "SELECT * FROM settings", "SELECT status FROM pages")
    return [[tuple(row) for row in project.database.rows(sql)] for sql in tables]


def random_edit(review, rng):
    project, page, marks = review.project, review.page, review.marks
    x, y = rng.integers(0, 800, 2).tolist()
    box = Box(x, y, x + int(rng.integers(5, 600)), y + int(rng.integers(5, 100)))
    some = [marks[i] for i in rng.permutation(len(marks))[:2]]
    edits = [
        lambda: labelling.label_pixels(review, Pixels.of_box(box), Label(int(rng.integers(5))), True),
        lambda: labelling.accept(review, review.open_predictions[:2]),
        lambda: labelling.set_status(project, [page], list(Status)[rng.integers(4)]),
        lambda: mark_edits.draw(project, page, box),
        lambda: mark_edits.delete(project, [mark.id for mark in some[:1]]),
        lambda: mark_edits.merge(review, some),
        lambda: [mark_edits.split(review, mark) for mark in some[:1]],
        lambda: [mark_edits.reshape(project, page, mark, box) for mark in some[:1]],
        lambda: mark_edits.describe(project, [mark.id for mark in some], {"note": str(x)}),
        lambda: mark_edits.tighten(project, mark_edits.tightenings(review, some)),
        lambda: project.settings.set_pipeline(Pipeline(Clahe(shift=x % 9)), list(Scope)[rng.integers(3)], page),
    ]
    edits[rng.integers(len(edits))]()


@pytest.mark.parametrize("seed", range(4))
def test_any_edits_undo_and_redo_exactly_after_a_restart(folder, seed):
    rng = np.random.default_rng(seed)
    with Project(folder) as project:
        review, states = Review.of(project, project.pages()[0]), [state(project)]
        while len(states) < 30:
            try:
                random_edit(review, rng)
            except ReviewError:
                assert state(project) == states[-1]
            review = review.refreshed()
            if state(project) != states[-1]:
                states.append(state(project))
    with Project(folder) as project:
        for redo, expected in [*((False, s) for s in states[-2::-1]), *((True, s) for s in states[1:])]:
            assert project.redo() if redo else project.undo()
            assert state(project) == expected
        assert project.redo() is None


@pytest.mark.parametrize(
    "pipeline",
    [Pipeline(Clahe(clip=5, margin=18)), Pipeline(Clahe(shift=-15)), replace(PRESETS["thesis"], binarizer=Clahe())],
)
def test_a_correction_survives_new_settings_and_a_deleted_cache(project, pipeline):
    page = project.pages()[3]
    review = Review.of(project, page)
    labelling.label_pixels(review, ink := loose_print(review), Label.HANDWRITING)
    project.settings.set_pipeline(pipeline, Scope.ALL)
    shutil.rmtree(project.cache.folder)
    review = Review.of(project, page)
    component = np.argmax(review.analysis.components.overlap(ink))
    assert (review.said[0][component], review.said[1][component]) == (Label.HANDWRITING, Source.CORRECTION)
    assert review.piece_at(*middle(ink), 2).label is Label.HANDWRITING


def test_a_click_inside_a_rough_box_makes_it_exact(project):
    review = Review.of(project, project.pages()[3])
    written = largest_prediction(review).pixels
    mark_edits.draw(project, review.page, written.box.grown(25))
    speck = Pixels.of_box(Box(written.box.x0 - 9, written.box.y0 - 9, written.box.x0 - 5, written.box.y0 - 5))
    labelling.label_pixels(review.refreshed(), speck, Label.HANDWRITING)
    (mark,) = review.refreshed().marks
    assert mark.origin is Origin.CORRECTED and not (written | speck) - mark.pixels and mark.box == mark.pixels.box


def test_a_removed_box_and_a_false_one_are_both_to_check(project):
    review = Review.of(project, project.pages()[0])
    removed = max(
        review.marks,
        key=lambda mark: (review.written_pixels(mark) & Pixels.union(p.pixels for p in review.predictions)).area,
    )
    mark_edits.delete(project, [removed.id])
    false = Box(20, 20, 70, 60)
    project.database.update("marks", mark_edits.draw(project, review.page, false), {"origin": "imported"})
    found = findings.findings(review.refreshed())
    assert any(f.kind is findings.Kind.MISSED and f.box.within(removed.box).area for f in found)
    assert false in [f.box for f in found if f.kind is findings.Kind.EMPTY]


def test_the_narrowest_settings_hold_until_wider_ones_replace_them(project):
    first, second = project.pages()[:2]
    settings, own, wide = project.settings, Pipeline(Clahe(clip=4)), Pipeline(Clahe(clip=6))
    settings.set_pipeline(wide, Scope.VOLUME, second)
    settings.set_pipeline(own, Scope.PAGE, first)
    assert [settings.pipeline(page) for page in (first, second, None)] == [own, wide, Pipeline()]
    settings.set_pipeline(Pipeline(), Scope.ALL, second)
    assert settings.pipeline(first) == Pipeline()


def test_the_cache_keeps_to_its_limit_and_drops_the_oldest(tmp_path, monkeypatch):
    monkeypatch.setenv("FAAM_REVIEW_CACHE_MB", "1")
    cache, noise = Cache(tmp_path), np.random.default_rng(0).integers(0, 256, 100_000, np.uint8)
    for key in range(30):
        cache.put(str(key), {}, {"noise": noise})
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= 10**6
    assert cache.get("0") is None and (cache.get("29")[1]["noise"] == noise).all()
