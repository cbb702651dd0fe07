"""What the recognizer is taught about strokes whose marks are known."""

import numpy as np

from faam_review.learning.networks.recognizer.lessons import Lessons, lessons
from faam_review.learning.simulator.found_ink import NO_MARK, NOT_INK, FoundInk
from faam_review.vision.marks.merging import Verdict
from faam_review.vision.marks.recognizer import KINDS

SPACE = 12


def taught_by_two_bars(left, right, kinds):
    """Two upright strokes, a staff space and a half apart, of the marks with these numbers."""
    owner = np.full((60, 60), NOT_INK, np.int16)
    owner[15:40, 15:18] = left
    owner[15:40, 35:38] = right
    taught = Lessons.joined(list(lessons(np.random.default_rng(0), FoundInk(owner, kinds, SPACE))))
    is_pair = taught.measures[:, -1] > 0
    return taught[~is_pair], taught[is_pair]


def test_two_strokes_of_one_mark_are_whole_only_together():
    singles, pair = taught_by_two_bars(0, 0, [("bar number",)])
    assert singles.wholeness.tolist() == [0, 0]
    assert pair.wholeness.tolist() == [1]
    assert pair.unity.tolist() == [True]
    assert np.array(KINDS)[pair.kinds[0]].tolist() == ["bar number"]


def test_two_marks_are_whole_only_apart():
    singles, pair = taught_by_two_bars(0, 1, [("fingering",), ("fingering",)])
    assert singles.wholeness.tolist() == [1, 1]
    assert pair.unity.tolist() == [False]
    assert not pair.kinds.any()


def test_a_scrap_of_print_is_no_mark_and_has_no_kind():
    singles, _ = taught_by_two_bars(0, NO_MARK, [("fingering",)])
    assert singles.wholeness.tolist() == [1, 0]
    assert singles.kinds.any(axis=1).tolist() == [True, False]


def test_with_a_pupil_the_lessons_follow_its_joins_but_keep_the_truth():
    class JoinsEverything:
        def judge(self, sketch, groupings):
            return [Verdict(unity=1, wholeness=1) for _ in groupings]

    owner = np.full((60, 90), NOT_INK, np.int16)
    for mark in range(3):
        owner[15:40, 15 + 20 * mark : 18 + 20 * mark] = mark
    ink = FoundInk(owner, [("fingering",)] * 3, SPACE)

    taught = Lessons.joined(list(lessons(np.random.default_rng(0), ink, JoinsEverything())))

    of_three_strokes = np.isclose(taught.measures[:, -1], np.log(3))
    assert taught.unity[of_three_strokes].tolist() == [False]
