"""Ink off the paper, on its rim, or in a streak along it belongs to the page's edge."""

import pytest

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement, area_of_box
from faam_review.vision.page.edges import is_at_the_edge

PAGE = Box(0, 0, 1000, 1400)
SPACE = 10
ON_A_BED = Placement(paper=area_of_box(Box(100, 100, 900, 1300), PAGE))


@pytest.mark.parametrize(
    ("box", "is_edge"),
    [
        pytest.param(Box(30, 500, 50, 520), True, id="on the bed"),
        pytest.param(Box(102, 500, 116, 520), True, id="a tear"),
        pytest.param(Box(140, 300, 143, 700), True, id="the next leaf"),
        pytest.param(Box(300, 1255, 600, 1258), True, id="a shadow at the foot"),
        pytest.param(Box(130, 500, 150, 520), False, id="a sign in the margin"),
        pytest.param(Box(125, 500, 260, 503), False, id="a line that starts in the margin"),
        pytest.param(Box(400, 300, 403, 700), False, id="a line through the staves"),
    ],
)
def test_only_the_edge_is_the_edge(box, is_edge):
    assert is_at_the_edge(Pixels.of_box(box), PAGE, ON_A_BED, SPACE) == is_edge


def test_the_scans_own_edge_counts_where_all_is_paper():
    assert is_at_the_edge(Pixels.of_box(Box(990, 500, 999, 520)), PAGE, Placement(), SPACE)
