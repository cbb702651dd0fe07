"""Settings and placements come back from JSON as they were, and stray values are kept in range."""

import json
from dataclasses import asdict, dataclass, field

import pytest
from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.placement import Overrules, Placement
from faam_review.core.settings import restore, setting, stored

shares = st.floats(0, 1)
outlines = st.lists(st.tuples(shares, shares), min_size=3, max_size=5).map(tuple)
paper_areas = st.lists(outlines, max_size=2).map(tuple)
angles = st.floats(-180, 180)


@dataclass(frozen=True)
class Method:
    level: int = setting(5, "Level", low=1, high=9, help="")
    share: float = setting(0.5, "Share", help="")
    smooth: bool = setting(True, "Smooth", help="")
    pen: str = setting("red", "Pen", choices=("red", "blue"), help="")
    hands: tuple[str, ...] = ()
    handed_in: object = field(default=None, compare=False)


def through_json(values):
    return json.loads(json.dumps(values))


@given(st.integers(1, 9), shares, st.booleans(), st.sampled_from(["red", "blue"]), st.lists(st.text()).map(tuple))
def test_a_method_comes_back_without_what_it_was_handed(level, share, smooth, pen, hands):
    method = Method(level, share, smooth, pen, hands, handed_in=object())
    restored = restore(Method, through_json(stored(method)))
    assert restored == method
    assert restored.handed_in is None


@given(st.floats(allow_nan=False))
def test_a_number_keeps_to_its_range_and_the_rest_take_their_defaults(number):
    restored = restore(Method, {"level": number})
    assert restored.level in range(1, 10)
    assert restored == Method(level=restored.level)


def test_an_unknown_choice_is_refused():
    with pytest.raises(ValueError, match="'green' is no choice for pen"):
        restore(Method, {"pen": "green"})


@given(angles, st.booleans(), paper_areas)
def test_a_placement_comes_back(angle, negative, paper):
    placement = Placement(angle, negative, paper)
    assert Placement.from_json(through_json(asdict(placement))) == placement


@given(st.none() | angles, st.none() | st.booleans(), st.none() | paper_areas)
def test_overrules_come_back_with_their_gaps(angle, negative, paper):
    overrules = Overrules(angle, negative, paper)
    assert Overrules.from_json(through_json(asdict(overrules))) == overrules
