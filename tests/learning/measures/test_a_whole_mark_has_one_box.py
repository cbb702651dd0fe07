"""The strict score: one predicted box for one true mark."""

from faam_review.core.box import Box
from faam_review.learning.measures.scoring import Tally
from faam_review.learning.measures.whole_marks import matched_pairs, score_whole_marks

HAIRPIN = Box(100, 100, 400, 130)
FINGERINGS = [Box(0, 0, 20, 30), Box(40, 0, 60, 30)]


def test_a_box_that_hugs_the_ink_of_a_small_mark_is_whole():
    assert score_whole_marks([Box(0, 0, 10, 10)], [], [Box(3, 3, 7, 7)]).tally == Tally(1, 1, 1, 0)


def test_a_hairpin_in_parts_is_missed_and_each_part_is_false():
    thirds = [Box(left, 100, left + 100, 130) for left in (100, 200, 300)]
    score = score_whole_marks([HAIRPIN], [], thirds)
    assert score.found == [False]
    assert score.false == thirds


def test_two_fingerings_in_one_box_are_both_missed():
    assert score_whole_marks(FINGERINGS, [], [Box.around(FINGERINGS)]).tally == Tally(1, 2, 0, 1)


def test_the_best_box_takes_the_mark_and_its_rival_is_false():
    marks = [*FINGERINGS, HAIRPIN]
    rival = Box(100, 100, 340, 130)
    predicted = [rival, HAIRPIN, FINGERINGS[1]]
    assert matched_pairs(marks, predicted) == {1: 2, 2: 1}
    score = score_whole_marks(marks, [], predicted)
    assert score.found == [False, True, True]
    assert score.false == [rival]


def test_one_box_cannot_take_two_marks():
    assert matched_pairs([HAIRPIN, HAIRPIN], [HAIRPIN]) == {0: 0}


def test_a_box_on_an_unsure_region_counts_neither_way():
    assert score_whole_marks([], [HAIRPIN], [HAIRPIN, FINGERINGS[0]]).false == [FINGERINGS[0]]


def test_pages_without_marks_or_without_boxes_are_scored():
    assert score_whole_marks([], [], []).tally == Tally(pages=1)
    assert score_whole_marks([HAIRPIN], [], []).tally == Tally(pages=1, marks=1)
