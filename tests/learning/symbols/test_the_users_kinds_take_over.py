"""From the recognizer's kinds to the user's, on made-up looks, so that no network's judgement matters."""

import numpy as np
import pytest

from faam_review.learning.symbols import naming
from faam_review.learning.symbols.descriptors import LENGTH
from faam_review.learning.symbols.looks import Looks
from faam_review.learning.symbols.naming import Namer
from faam_review.project.store.settings import FAAM_KINDS
from faam_review.vision.marks.recognizer import KINDS

SHAPES = ("1", "3", "up-bow", "down-bow", "Ped.", "dolce", "p")
TAKEN_FOR = ("fingering", "fingering", "bowing", "bowing", "text", "text", "dynamic")


def looks(*shapes):
    """Unlike shapes lie far apart, and the recognizer is 90 % sure of what it takes each for."""
    rng = np.random.default_rng(len(shapes))
    count = len(shapes)
    light = rng.normal(0, 0.01, (count, LENGTH))
    shares = np.full((count, len(KINDS)), 0.1 / len(KINDS))
    for row, shape in enumerate(shapes):
        light[row, SHAPES.index(shape)] += 1
        shares[row, KINDS.index(TAKEN_FOR[SHAPES.index(shape)])] += 0.9
    return Looks(light, np.zeros((count, 3)), np.ones((count, 2)), np.zeros((count, 3)), shares)


def suggested(*named):
    """For each of `SHAPES`, after some pairs of a shape and its kind."""
    taught = Looks.joined([looks(shape) for shape, _ in named])
    namer = Namer.taught(taught, [kind for _, kind in named], FAAM_KINDS)
    return dict(zip(SHAPES, (one.kind for one in namer.suggest(looks(*SHAPES))), strict=True))


def test_a_new_project_offers_every_kind_that_the_recognizer_knows():
    assert set(KINDS) <= set(FAAM_KINDS)


def test_with_no_labels_the_recognizer_decides():
    assert tuple(suggested().values()) == TAKEN_FOR


def test_one_mark_in_the_users_own_word_renames_its_whole_class_and_no_other():
    assert suggested(("1", "Fingersatz")) == suggested() | {"1": "Fingersatz", "3": "Fingersatz"}


def test_a_class_is_split_by_shape():
    kinds = suggested(*20 * [("down-bow", "down")], ("up-bow", "up"))
    assert kinds == suggested() | {"up-bow": "up", "down-bow": "down"}


def test_mending_a_mistake_changes_only_the_marks_that_look_like_it():
    assert suggested(("Ped.", "pedal")) == suggested() | {"Ped.": "pedal"}
    assert suggested(("3", "dynamic")) == suggested() | {"3": "dynamic"}


@pytest.mark.parametrize("word", ["fingering", "Fingersatz"])
def test_confirming_many_marks_of_one_kind_leaves_the_other_kinds_alone(word):
    many = looks(*100 * ["1", "3"])
    others = looks("up-bow", "dolce", "p")
    others.light[:] = 0.7 * many.light[0] + 0.3 * others.light  # They are not so unlike a fingering.
    namer = Namer.taught(many, len(many) * [word], FAAM_KINDS)
    assert [one.kind for one in namer.suggest(others)] == ["bowing", "text", "dynamic"]


def test_a_word_that_the_user_has_confirmed_is_not_replaced_by_a_new_one():
    assert suggested(("dolce", "text"), ("Ped.", "Pedal"))["dolce"] == "text"


def test_one_slip_among_several_names_does_not_spread():
    assert suggested(*3 * [("1", "fingering")], ("1", "fingerign")) == suggested()


def test_a_rare_kind_is_kept_when_there_are_too_many_names_to_learn_from(monkeypatch):
    monkeypatch.setattr(naming, "MOST_NAMED", 6)
    assert suggested(("Ped.", "pedal"), *50 * [("1", "fingering")])["Ped."] == "pedal"


def test_a_box_without_ink_neither_teaches_nor_gets_a_suggestion():
    blank = looks("1")
    blank.shares[:] = 0
    namer = Namer.taught(blank, ["Fingersatz"], FAAM_KINDS)
    nothing, something = namer.suggest(Looks.joined([blank, looks("1")]))
    assert nothing is None
    assert something.kind == "fingering"
