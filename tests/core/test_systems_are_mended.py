"""A box round staves makes a system, and what was said of a bar stays with its music, however the page lies."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.box import Box
from faam_review.core.citing.numbers import Count, Number
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.citing.reading_order import reading_order
from faam_review.core.citing.regrouping import regrouped
from faam_review.core.given_place import GivenPlace
from faam_review.core.systems import Barline, PageSystems, Place, Side, Staff, System
from tests.support.barred_volume import BLUE, MIDDLES, RED, SPACE, SYSTEMS, system_at

ANGLES = st.builds(lambda turns, skew: 90 * turns + skew, st.integers(0, 3), st.floats(-3, 3))
BOTH = Box(20, 100, 780, 380)
UPPER = Box(20, 110, 780, 190)


def turn(point, degrees):
    x, y = point
    turned = complex(x, y) * np.exp(1j * np.radians(degrees))
    return turned.real + 1000, turned.imag + 1000


def turned_box(box, degrees):
    xs, ys = zip(*(turn((x, y), degrees) for x in (box.x0, box.x1) for y in (box.y0, box.y1)), strict=True)
    return Box(*map(round, (min(xs), min(ys), max(xs), max(ys))))


def turned(page, degrees):
    def moved(points):
        return tuple(turn(point, degrees) for point in points)

    return PageSystems(
        tuple(
            System(
                tuple(Staff(moved(staff.middle), staff.space) for staff in system.staves),
                tuple(Barline(*moved(barline)) for barline in system.barlines),
            )
            for system in page.systems
        )
    )


def shape(page):
    return [(len(system.staves), system.bars) for system in page.systems]


@given(ANGLES)
def test_staves_are_joined_and_parted_with_their_barlines(degrees):
    page = turned(SYSTEMS, degrees)
    joined, _ = regrouped(page, turned_box(BOTH, degrees), SPACE, 0)
    assert shape(joined) == [(2, 3)]
    parted, made = regrouped(joined, turned_box(UPPER, degrees), SPACE, 0)
    assert made is parted.systems[0]
    assert [parted.place(turned_box(box, degrees)) for box in (RED, BLUE)] == [
        Place(1, 0, Side.ABOVE, 1, 1, 1),
        Place(0, 0, Side.BELOW, 2, 2, 2),
    ]


def test_a_stem_that_passed_for_a_barline_goes_when_staves_are_joined():
    page = SYSTEMS.with_system(0, SYSTEMS.systems[0].with_barline(150, MIDDLES[0]))
    assert shape(regrouped(page, BOTH, SPACE, 0)[0]) == [(2, 3)]


def test_barlines_stay_upright_when_one_staff_begins_earlier():
    upper, lower = SYSTEMS.systems
    with_incipit = System((Staff(((0, MIDDLES[0]), (760, MIDDLES[0])), SPACE),), upper.barlines)
    _, made = regrouped(PageSystems((with_incipit, lower)), BOTH, SPACE, 0)
    assert made.barlines == system_at(*MIDDLES).barlines


@given(st.integers(0, 3), st.booleans())
def test_a_missed_system_is_drawn_in_its_place(turns, is_alone):
    page = turned(PageSystems(() if is_alone else SYSTEMS.systems[1:]), 90 * turns)
    mended, _ = regrouped(page, turned_box(UPPER, 90 * turns), SPACE, turns)
    assert mended.place(turned_box(BLUE, 90 * turns)) == Place(0, 0, Side.BELOW, 0, 0, 0)


def test_a_high_box_is_a_pair_of_staves_and_a_slip_is_nothing():
    assert shape(regrouped(PageSystems(), BOTH, SPACE, 0)[0]) == [(2, 1)]
    assert regrouped(SYSTEMS, Box(100, 100, 130, 380), SPACE, 0) is None


@given(ANGLES, st.integers(60, 740), st.integers(0, 1))
def test_a_typed_number_and_a_given_place_outlive_a_new_barline(degrees, x, staff):
    page = turned(PageSystems((system_at(*MIDDLES),)), degrees)
    place = Place(0, staff, Side.BELOW, 1, 1, 1)
    said = GivenPlace.of(place, page)
    bars = PageBars(page).with_number(0, 1, Number(37, 37))
    assert said.among(page) == place

    system = page.systems[0].with_barline(*turn((x, MIDDLES[0]), degrees))
    mended = bars.with_systems(PageSystems((system,)))
    (row,) = mended.numbered(Count())
    assert row[said.among(mended.systems).bar].number == Number(37, 37)
    assert said.among(mended.systems).bar == 1 + (system.bars == 4 and x < 280)


@given(ANGLES)
def test_marks_are_read_from_the_head_of_the_page_to_its_foot(degrees):
    head, foot = Box(700, -60, 760, -40), Box(50, 520, 90, 540)
    beside, early = Box(0, 320, 10, 340), Box(100, 100, 120, 120)
    boxes = [turned_box(box, degrees) for box in (foot, RED, beside, BLUE, early, head)]
    assert reading_order(boxes, turned(SYSTEMS, degrees)) == [5, 4, 3, 2, 1, 0]
