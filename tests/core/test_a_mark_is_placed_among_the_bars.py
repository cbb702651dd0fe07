import json

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.systems import PageSystems, Place, Side, Staff, System


def piano(top, fall=0):
    staves = tuple(Staff(((100.0, y), (1100.0, y + fall)), 10.0) for y in (top + 20.0, top + 140.0))
    return System(staves).with_barline(700, top).with_barline(400, top)


PAGE = PageSystems((piano(200), piano(500)))


@pytest.mark.parametrize(
    ("box", "place"),
    [
        (Box(150, 160, 190, 190), Place(0, 0, Side.ABOVE, 0, 0, 0)),
        (Box(450, 210, 470, 235), Place(0, 0, Side.ON, 1, 1, 1)),
        (Box(450, 245, 470, 270), Place(0, 0, Side.BELOW, 1, 1, 1)),
        (Box(800, 290, 830, 315), Place(0, 1, Side.ABOVE, 2, 2, 2)),
        (Box(300, 670, 900, 690), Place(1, 1, Side.BELOW, 1, 0, 2)),
        (Box(392, 460, 500, 490), Place(1, 0, Side.ABOVE, 1, 1, 1)),
        (Box(450, 415, 470, 435), Place(1, 0, Side.ABOVE, 1, 1, 1)),
        (Box(10, 200, 60, 240), None),
        (Box(400, 20, 700, 60), None),
    ],
)
def test_a_box_has_its_system_staff_side_and_bars(box, place):
    assert PAGE.place(box) == place


def test_a_title_page_has_no_places():
    assert PageSystems().place(Box(0, 0, 10, 10)) is None


def test_a_barline_that_is_added_can_be_found_and_removed():
    rng = np.random.default_rng(0)
    for _ in range(50):
        system = piano(200, fall=int(rng.integers(-60, 60)))
        x, y = rng.uniform((440, 220), (660, 340))
        more = system.with_barline(x, y)
        assert (more.bar_at(x - 2, y), more.bar_at(x + 2, y)) == (1, 2)
        assert more.without_barline(more.barline_near(x, y, reach=1)) == system


@pytest.mark.parametrize("x", [50, 105, 408, 1095, 1300])
def test_no_barline_is_added_where_there_is_no_room(x):
    assert PAGE.systems[0].with_barline(x, 250) == PAGE.systems[0]


def test_the_bars_fill_their_system():
    system = PAGE.systems[0]
    assert system.box == Box(100, 200, 1100, 360)
    assert [system.bar_box(bar)[::2] for bar in range(3)] == [(100, 400), (400, 700), (700, 1100)]


def test_systems_survive_json():
    assert PageSystems.from_json(json.loads(json.dumps(PAGE.to_json()))) == PAGE
