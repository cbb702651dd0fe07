"""A page that lies crooked, is a negative, or has a bed round it gives the marks of the plain page."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.placement import WHOLE_SCAN, Overrules, Placement
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import share_on
from faam_review.project.store.settings import Scope
from faam_review.vision.components.connected import Components
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.placing import placed
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.warping import Turn, warp
from faam_review.vision.pipeline import PRESETS, Pipeline, analyse
from tests.support.awkward_pages import BORDER, on_a_bed, turned
from tests.support.driver import middle
from tests.support.pieces import loose_print


@pytest.fixture(scope="module")
def plain(volume):
    """With a margin where the page was cropped, since the distance to the edge counts."""
    image = cv2.imread(str(volume / "simulated-1.jpg"))
    return cv2.copyMakeBorder(image, 0, 120, 0, 0, cv2.BORDER_CONSTANT, value=np.median(image, (0, 1)).tolist())


def marks_on(image):
    analysis = analyse(Scan(image), Pipeline())
    return [prediction.pixels for prediction in predict(analysis, starter("default").margins(analysis.features))]


@pytest.fixture(scope="module")
def plain_marks(plain):
    return marks_on(plain)


def assert_alike(found, expected):
    found = [pixels.box for pixels in found]
    expected = [pixels.box.grown(6) for pixels in expected]
    assert len(expected) >= 8
    assert sum(share_on(box, expected) < 0.5 for box in found) <= 2
    assert sum(any(box.meets(one) for one in found) for box in expected) >= 0.7 * len(expected)


@pytest.mark.parametrize("angle", [5, -12, 90, -90, 180])
def test_a_turned_page_has_the_same_marks_in_its_own_pixels(plain, plain_marks, angle):
    image = turned(plain, angle, outside=255)
    found = placed(Scan(image), Overrules()).placement.angle
    assert abs((found - angle + 180) % 360 - 180) <= 0.5
    page = Box(0, 0, plain.shape[1], plain.shape[0])
    expected = [Pixels.of_mask(turned(one.mask(page).view(np.uint8) * 255, angle, 0) > 127) for one in plain_marks]
    assert_alike(marks_on(image), expected)


def test_a_negative_has_the_very_marks_of_its_positive(plain, plain_marks):
    assert marks_on(255 - plain) == plain_marks


@pytest.mark.parametrize("bed", [10, 110, 255])
def test_the_bed_and_a_colour_chart_get_no_marks(plain, plain_marks, bed):
    expected = [Pixels.of_mask(one.mask(), one.box.x0 + BORDER, one.box.y0 + BORDER) for one in plain_marks]
    found = marks_on(on_a_bed(plain, bed))
    assert_alike(found, expected)
    assert max(pixels.box.y1 for pixels in found) <= len(plain) + BORDER + 10


def test_a_plain_page_a_dark_one_and_a_blank_one_are_taken_as_they_are(plain):
    for image in (plain, plain // 3, np.full_like(plain, 230), np.zeros((3, 2, 3), np.uint8)):
        assert placed(Scan(image), Overrules()).placement == Placement()


def test_the_margin_round_a_dark_frame_is_paper(plain):
    framed = cv2.copyMakeBorder(plain, 80, 80, 80, 80, cv2.BORDER_CONSTANT)
    page = cv2.copyMakeBorder(framed, 70, 70, 70, 70, cv2.BORDER_CONSTANT, value=plain[5, 5].tolist())
    assert placed(Scan(page), Overrules()).placement.paper == WHOLE_SCAN


def test_both_pages_of_an_opening_are_paper(plain):
    opening = np.hstack([on_a_bed(plain, 10), on_a_bed(np.full_like(plain, plain[5, 5]), 10)])
    scan = placed(Scan(opening), Overrules())
    paper = scan.placement.fill_off_paper(np.ones(opening.shape[:2], np.uint8), 0, scan.box)
    quarter = opening.shape[1] // 4
    assert [paper[400, quarter], paper[400, 3 * quarter], paper[20, quarter]] == [1, 1, 0]


@pytest.mark.parametrize("axis", [0, 1])
def test_a_very_long_page_has_the_staff_space_of_a_short_one(plain, axis):
    part = plain[:, 300:700, 1]
    roll = np.concatenate([part] * (34_000 // part.shape[axis] + 1), axis)
    scan = placed(Scan(roll), Overrules())
    assert scan.space == pytest.approx(Scan(plain).space, rel=0.03)
    assert scan.placement.angle == 0


def test_the_thesis_takes_a_scan_as_it_is(plain):
    assert PRESETS["thesis"].place(Scan(255 - turned(plain, 90))).placement == Placement()


def test_an_image_too_long_for_opencv_is_warped_without_seams():
    image = np.random.default_rng(0).integers(0, 256, (3, 40_000), np.uint8)
    assert (warp(image, np.array([[1.0, 0, 7], [0, 1, 0]]), (39_993, 3)) == image[:, 7:]).all()


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([-90, 90, 180]))
def test_a_quarter_turn_moves_pixels_exactly_and_comes_back(height, width, angle):
    image = np.random.default_rng(height).integers(0, 256, (height, width), np.uint8)
    turn = Turn(angle, image.shape)
    assert np.array_equal(turn.level(image), np.rot90(image, angle // 90))
    assert np.array_equal(turn.back(turn.level(image)), image)


@given(st.floats(-180, 180))
def test_a_component_is_measured_along_the_staves(angle):
    bar = turned(np.full((20, 200), 255, np.uint8), angle, 0) > 127
    assert Components.of(Pixels.of_mask(bar)).sides(angle)[0] == pytest.approx((200, 20), abs=2)


def test_a_volumes_polarity_leaves_a_pages_angle_alone(project):
    settings = project.settings
    first, second = project.pages()[:2]
    settings.overrule("angle", 4.0, Scope.PAGE, first)
    settings.overrule("negative", True, Scope.VOLUME, second)
    settings.overrule("negative", None, Scope.PAGE, second)
    settings.set_pipeline(Pipeline(), Scope.ALL)
    assert settings.pipeline(first).overrules == Overrules(4.0, True)
    assert settings.pipeline(second).overrules == Overrules()


def test_a_sideways_negative_is_shown_upright_and_a_click_lands_on_its_ink(user, plain, tmp_path):
    (tmp_path / "scans").mkdir()
    cv2.imwrite(str(tmp_path / "scans" / "film.png"), 255 - turned(plain, 90))
    user.open(tmp_path / "scans")
    page = user.state.page
    top_left = user.canvas.to_screen(page.width, 0)
    bottom_right = user.canvas.to_screen(0, page.height)
    assert top_left.x() < bottom_right.x() and top_left.y() < bottom_right.y()
    shown = user.picture()[int(top_left.y()) : int(bottom_right.y()), int(top_left.x()) : int(bottom_right.x())]
    assert np.median(shown) > 180
    at = middle(loose_print(user.state.review))
    user.wheel(*at, 6)
    user.click(*at)
    assert [mark.box.holds(*at) for mark in user.state.review.marks] == [True]


def test_the_user_draws_the_paper_for_a_volume_and_takes_it_back(at_work):
    state = at_work.state
    page = state.page
    before = len(state.review.predictions)
    at_work.menu("Angle, negative and paper…")
    dialog = at_work.dialog
    assert dialog.states["angle"].text() == "Found: upright."
    at_work.choose(dialog.choices["paper"], "A box")
    at_work.drag((0, 0), (page.width / 2, page.height))
    at_work.settle()
    assert 0 < len(state.review.predictions) < before
    assert state.review.analysis.components.boxes[:, 2].max() <= page.width / 2 + 4
    other = state.project.pages()[1]
    assert state.project.settings.pipeline(other).overrules.paper is None
    at_work.press_named("Paper for the whole volume")
    assert state.project.settings.pipeline(other).overrules.paper == state.pipeline.overrules.paper
    assert dialog.states["paper"].text() == "Your choice for this volume."
    at_work.choose(dialog.choices["angle"], "Upside down")
    at_work.settle()
    assert state.review.analysis.placement.angle == 180
    at_work.answer("Close")
    for _ in range(3):
        at_work.key("Ctrl+Z")
    at_work.settle()
    assert len(state.review.predictions) == before
