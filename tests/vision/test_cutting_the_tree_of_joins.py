"""Which groupings become marks, given the recognizer's verdicts on each."""

from faam_review.vision.marks.merging import Node, Verdict, best_partition


def stroke(number, wholeness):
    return Node(frozenset([number]), Verdict(1, wholeness))


def joined(one, other, unity, wholeness):
    return Node(one.strokes | other.strokes, Verdict(unity, wholeness), (one, other))


def marks_of(tree):
    return [sorted(node.strokes) for node in best_partition(tree)]


def test_two_arms_make_one_hairpin():
    assert marks_of(joined(stroke(0, 0.3), stroke(1, 0.3), unity=0.9, wholeness=0.9)) == [[0, 1]]


def test_words_that_look_whole_are_one_phrase_if_they_surely_belong_together():
    assert marks_of(joined(stroke(0, 0.7), stroke(1, 0.7), unity=0.95, wholeness=0.8)) == [[0, 1]]


def test_a_doubtful_join_speaks_against_the_groupings_above_it():
    pair = joined(stroke(0, 0.8), stroke(1, 0.8), unity=0.1, wholeness=0.1)
    assert marks_of(joined(pair, stroke(2, 0.8), unity=0.9, wholeness=0.9)) == [[0], [1], [2]]


def test_certain_verdicts_do_no_harm():
    assert marks_of(joined(stroke(0, 1), stroke(1, 1), unity=0, wholeness=0)) == [[0], [1]]
