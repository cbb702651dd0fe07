"""From a scrap of a pencil line, the rest is found by its direction."""

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.vision.picking.tracing import loose_ends, way_on

SPACE = 16
PAGE = Box(0, 0, 400, 400)


def reached(stroke, scrap, printed):
    """The box of the ways on from the part of `stroke` in `scrap`."""
    pencil = (stroke - printed).mask(PAGE)
    ends = loose_ends(stroke & Pixels.of_box(scrap), SPACE)
    places = np.concatenate([way_on(end, pencil, printed.mask(PAGE), PAGE, SPACE) for end in ends])
    return (*places.min(axis=0), *places.max(axis=0))


def test_a_line_is_followed_under_beams_and_no_further_than_it_goes():
    line = Pixels.of_line([(200, 40), (215, 340)], 1.5)
    beams = Pixels.union(Pixels.of_box(Box(100, top, 300, top + 20)) for top in (90, 250, 345))
    assert reached(line, Box(0, 150, 400, 190), beams) == pytest.approx(line.box, abs=6)


def test_a_slur_is_followed_round_its_bend():
    slur = Pixels.of_line([(x, 100 + (x - 200) ** 2 / 600) for x in range(60, 341, 5)], 1.5)
    assert reached(slur, Box(180, 0, 220, 400), Pixels()) == pytest.approx(slur.box, abs=6)


def test_a_line_ends_at_bare_paper():
    first, second = (Pixels.of_line([(200, top), (200, top + 100)], 1.5) for top in (40, 180))
    assert reached(first | second, Box(0, 60, 400, 100), Pixels()) == pytest.approx(first.box, abs=6)


def test_a_blot_leads_nowhere():
    assert not loose_ends(Pixels.of_box(Box(100, 100, 130, 126)), SPACE)
