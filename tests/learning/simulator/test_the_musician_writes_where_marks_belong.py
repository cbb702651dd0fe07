"""Simulated marks lie at the notes and beside the staff, and each is one mark with one kind."""

from itertools import pairwise

import numpy as np
import pytest

from faam_review.learning.simulator import lettering, musician
from faam_review.learning.simulator.found_ink import NO_MARK, found_ink
from faam_review.learning.simulator.hand import Hand, PenStrokes
from faam_review.learning.simulator.passage import Passage
from faam_review.vision.marks.recognizer import KINDS
from tests.support.extras import needs_fonts

pytestmark = needs_fonts

NO_DRAWINGS = PenStrokes({}, [])
TOP = 20
NOTES = np.c_[np.arange(10, 50, 5), TOP + np.array([0, 1, 2, 3, 4, 3, 2, 1])].astype(float)
SEEDS = range(8)


def passage(seed):
    rng = np.random.default_rng(seed)
    return Passage(rng, Hand.invented(rng, NO_DRAWINGS), NO_DRAWINGS, TOP, NOTES)


def middle(written):
    return (written.path.min(axis=0) + written.path.max(axis=0)) / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_each_fingering_stands_over_or_under_a_note(seed):
    fingerings = list(lettering.fingerings(passage(seed)))
    assert fingerings
    for fingering in fingerings:
        assert np.abs(NOTES[:, 0] - middle(fingering)[0]).min() < 1


@pytest.mark.parametrize("seed", SEEDS)
def test_dynamics_and_hairpins_follow_each_other(seed):
    for earlier, later in pairwise(musician.dynamics(passage(seed))):
        assert earlier.path[:, 0].max() < later.path[:, 0].min()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slur_goes_from_note_to_note(seed):
    for slur in musician.slurs(passage(seed)):
        for end in slur.path[[0, -1]]:
            assert np.abs(NOTES[:, 0] - end[0]).min() < 1.5


def test_the_musician_writes_every_kind_that_the_recognizer_names():
    written = musician.annotate(np.random.default_rng(0), NO_DRAWINGS, [(TOP, NOTES)], passages=1)
    assert {one.kind for one in written} <= set(KINDS)
    by_habit = {one.kind for habit in musician.HABITS for seed in SEEDS for one in habit(passage(seed))}
    assert by_habit == set(KINDS)


def test_found_ink_knows_the_mark_of_each_pixel():
    ink = found_ink(np.random.default_rng(1), NO_DRAWINGS)
    marks = np.unique(ink.owner[ink.owner > NO_MARK])
    assert len(marks) > 1
    assert marks.max() < len(ink.kinds)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_divider_runs_upright_through_the_staff(seed):
    for divider in musician.dividers(passage(seed)):
        width, height = np.ptp(divider.path, axis=0)
        assert height > 3 * width
        assert divider.path[:, 1].min() < TOP < divider.path[:, 1].max()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_correction_lies_on_the_printed_sign(seed):
    written = musician.correction(np.random.default_rng(seed), middle=np.array([7, 9]), sides=np.array([1, 1.4]))
    assert (written.path.min(axis=0) + written.path.max(axis=0)) / 2 == pytest.approx((7, 9), abs=0.6)
