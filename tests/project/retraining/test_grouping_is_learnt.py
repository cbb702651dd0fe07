"""Merges, splits and boxes bend the recognizer towards the user's habits."""

import subprocess
import sys

import numpy as np
import pytest

from faam_review.core.marks import Mark, Origin
from faam_review.project.jobs import training
from faam_review.project.jobs.training import Recipe, retrain
from faam_review.project.review.page_review import Review
from faam_review.vision.marks.recognizer import Recognizer
from tests.support.pieces import add_marks
from tests.support.verdicts import judge_as_one


@pytest.fixture
def review(project):
    return Review.of(project, project.pages()[3])


def pairs_of_letters(review):
    """Printed signs side by side. Unlike predictions, they are the same for any network."""
    components = review.analysis.components
    space = review.analysis.space
    sides = components.sides(angle=0).max(axis=1) / space
    letters = sorted(np.flatnonzero((sides > 0.8) & (sides < 3)), key=lambda at: components.box(at).x0)
    pairs = []
    while letters:
        first = letters.pop(0)
        near = components.box(first).grown(space)
        if (second := next((at for at in letters if components.box(at).meets(near)), None)) is not None:
            letters.remove(second)
            pairs.append((components.pixels([first]), components.pixels([second])))
    assert len(pairs) >= 4
    return pairs[:12]


def unity_after(marks, review, pairs):
    """How surely a model that is trained on `marks` takes each pair for one mark."""
    project = review.project
    page = add_marks(project, review.page, marks)
    recipe = Recipe.of(project)
    recognizer = recipe.fit(project.models.model("default"), [(page, recipe.samples(page))]).recognizer
    project.undo()
    return np.mean([judge_as_one(one | other, review.analysis.space, 0, recognizer).unity for one, other in pairs])


def test_what_is_merged_is_joined_more_readily_than_what_is_split(review):
    pairs = pairs_of_letters(review)
    merged = [Mark.of(one | other, Origin.CORRECTED) for one, other in pairs]
    split = [Mark.of(part, Origin.CORRECTED) for pair in pairs for part in pair]
    assert unity_after(merged, review, pairs) > unity_after(split, review, pairs) + 0.05


def test_boxes_teach_as_masks_do(review):
    recipe = Recipe.of(review.project)
    boxes = [prediction.pixels.box.grown(3) for prediction in review.predictions]

    def share_joined(boxes):
        page = add_marks(review.project, review.page, [Mark.of(box, Origin.DRAWN) for box in boxes])
        unity = recipe.examples(page).truth[:, 0]
        review.project.undo()
        return unity.mean()

    left_halves = [box._replace(x1=(box.x0 + box.x1) // 2) for box in boxes]
    right_halves = [box._replace(x0=(box.x0 + box.x1) // 2) for box in boxes]
    assert share_joined(boxes) > share_joined(left_halves + right_halves)


def test_examples_are_made_once_for_a_page_and_a_recognizer(project, monkeypatch):
    made = []
    page_examples = training.page_examples
    monkeypatch.setattr(training, "page_examples", lambda *lesson: made.append(1) or page_examples(*lesson))
    recipe = Recipe.of(project)
    page = project.pages()[0]

    recipe.examples(page)
    recipe.examples(page)
    assert len(made) == 1

    monkeypatch.setattr(Recognizer, "key", "another network")
    recipe.examples(page)
    assert len(made) == 2


def test_habits_go_with_the_model_into_another_project(project):
    trained = retrain(project)
    project.models.take(project.models.folder / trained.record.file)
    assert np.array_equal(project.models.model("default").habits.slopes, trained.model.habits.slopes)


def test_the_thesis_has_no_habits(project):
    assert retrain(project, "thesis").model.habits is None


def test_retraining_needs_no_extra(folder):
    script = (
        "import sys; sys.modules['torch'] = sys.modules['onnx'] = None; import faam_review as f; f.train(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", script, folder], check=True)
