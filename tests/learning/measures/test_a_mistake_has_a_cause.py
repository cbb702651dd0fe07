"""Why a mark is not whole: missed, in pieces, run together or ill fitting; and which boxes are simply false."""

from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.box import Box
from faam_review.learning.measures.mistakes import Cause, Mistake, find_mistakes
from faam_review.learning.measures.whole_marks import score_whole_marks
from tests.learning.measures.test_a_mark_is_found_by_its_ink import boxes

HAIRPIN = Box(100, 100, 400, 130)
FINGERINGS = [Box(0, 0, 20, 30), Box(40, 0, 60, 30)]
STAIN = Box(500, 500, 540, 540)


def causes(marks, predicted, unsure=()):
    return [mistake.cause for mistake in find_mistakes(marks, unsure, predicted)]


def test_a_hairpin_in_parts_is_one_mistake_that_knows_its_parts():
    thirds = tuple(Box(left, 100, left + 100, 130) for left in (100, 200, 300))
    assert find_mistakes([HAIRPIN], [], thirds) == [Mistake(Cause.IN_PIECES, HAIRPIN, thirds)]


def test_two_fingerings_in_one_box_are_run_together():
    assert causes(FINGERINGS, [Box.around(FINGERINGS)]) == 2 * [Cause.RUN_TOGETHER]


def test_a_small_mark_in_the_box_of_its_large_neighbour_is_run_together():
    dot = Box(404, 100, 420, 130)
    assert causes([HAIRPIN, dot], [Box.around([HAIRPIN, dot])]) == [Cause.RUN_TOGETHER]


def test_a_mark_inside_a_circle_that_is_whole_is_missed():
    circle = Box(-20, -20, 40, 50)
    assert causes([circle, FINGERINGS[0]], [circle]) == [Cause.MISSED]


def test_half_a_mark_and_a_mark_with_its_slur_fit_ill():
    assert causes([HAIRPIN], [Box(100, 100, 180, 130)]) == [Cause.ILL_FITTING]
    assert causes(FINGERINGS[:1], [Box(0, 0, 120, 30)]) == [Cause.ILL_FITTING]


def test_a_box_round_the_whole_page_is_false_and_finds_nothing():
    assert causes(FINGERINGS[:1], [Box(0, 0, 900, 900)]) == [Cause.MISSED, Cause.FALSE]


def test_a_stray_box_is_false_unless_the_truth_is_unsure_there():
    assert causes([HAIRPIN], [HAIRPIN, STAIN]) == [Cause.FALSE]
    assert causes([HAIRPIN], [HAIRPIN, STAIN], unsure=[STAIN]) == []


@given(*3 * [st.lists(boxes(), max_size=5)])
def test_the_mistakes_account_for_the_strict_score(marks, unsure, predicted):
    score = score_whole_marks(marks, unsure, predicted)
    mistakes = find_mistakes(marks, unsure, predicted)
    not_whole = [mark for mark, is_whole in zip(marks, score.found, strict=True) if not is_whole]
    assert [mistake.place for mistake in mistakes if mistake.cause is not Cause.FALSE] == not_whole
    assert {mistake.place for mistake in mistakes if mistake.cause is Cause.FALSE} <= set(score.false)
    assert set(score.false) <= {box for mistake in mistakes for box in mistake.boxes}
