"""The lenient score: whether a mark was found at all."""

from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.box import Box
from faam_review.learning.measures.scoring import Tally, score_page
from faam_review.learning.measures.whole_marks import score_whole_marks
from tests.support.data import tool

HAIRPIN = Box(100, 100, 400, 130)


@st.composite
def boxes(draw):
    left = draw(st.integers(0, 60))
    top = draw(st.integers(0, 60))
    width = draw(st.integers(1, 40))
    height = draw(st.integers(1, 40))
    return Box(left, top, left + width, top + height)


def test_a_hairpin_in_parts_is_found_once():
    thirds = [Box(left, 100, left + 100, 130) for left in (100, 200, 300)]
    assert score_page([HAIRPIN], [], thirds).tally == Tally(pages=1, marks=1, found=1)


def test_a_speck_inside_a_mark_earns_nothing_and_costs_nothing():
    speck = Box(200, 110, 205, 115)
    assert score_page([HAIRPIN], [], [speck]).tally == Tally(pages=1, marks=1)


def test_one_box_over_a_whole_system_is_false():
    system = Box(0, 0, 1000, 300)
    assert score_page([HAIRPIN], [], [system]).tally == Tally(pages=1, marks=1, false=1)


def test_a_box_on_an_unsure_region_counts_neither_way():
    assert score_page([], [HAIRPIN], [HAIRPIN]).tally == Tally(pages=1)


def test_both_scores_agree_with_the_reference_scripts(scores, monkeypatch):
    monkeypatch.syspath_prepend(scores.parents[1] / "tools")  # The one script imports the other.
    lenient = tool("score_marks")
    strict = tool("score_whole_marks")
    a_few = st.lists(boxes(), max_size=5)

    @given(a_few, a_few, a_few)
    def agree(marks, unsure, predicted):
        truth = {lenient.MARK: marks, "unsure": unsure}

        ours = score_page(marks, unsure, predicted).tally
        theirs = lenient.count(truth, predicted)
        assert (ours.found, ours.false) == (theirs["found"], theirs["false"])

        ours = score_whole_marks(marks, unsure, predicted).tally
        theirs = strict.count(truth, predicted)
        assert (ours.found, ours.false) == (theirs["whole"], theirs["wrong"])

    agree()
