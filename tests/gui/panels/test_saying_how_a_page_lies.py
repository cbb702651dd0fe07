"""The window shows a page as it was found to lie, and lets the user overrule that."""

import cv2
import numpy as np

from tests.support.awkward_pages import plain_page, turned
from tests.support.driver import middle
from tests.support.pieces import loose_print


def test_a_sideways_negative_is_shown_upright_and_a_click_lands_on_its_ink(user, volume, tmp_path):
    scans = tmp_path / "scans"
    scans.mkdir()
    cv2.imwrite(str(scans / "film.png"), 255 - turned(plain_page(volume), 90))
    user.open(scans)

    page = user.state.page
    top_left = user.canvas.to_screen(page.width, 0)
    bottom_right = user.canvas.to_screen(0, page.height)
    assert top_left.x() < bottom_right.x()
    assert top_left.y() < bottom_right.y()
    shown = user.picture()[int(top_left.y()) : int(bottom_right.y()), int(top_left.x()) : int(bottom_right.x())]
    assert np.median(shown) > 180

    on_print = middle(loose_print(user.state.review))
    user.wheel(*on_print, 6)
    user.click(*on_print)
    (mark,) = user.state.review.marks
    assert mark.box.holds(*on_print)


def test_the_user_draws_the_paper_for_a_volume_and_takes_it_back(at_work):
    state = at_work.state
    settings = state.project.settings
    page = state.page
    other_page = state.project.pages()[1]
    before = len(state.review.predictions)
    at_work.menu("Angle, negative and paper…")
    dialog = at_work.dialog
    assert dialog.states["angle"].text() == "Found: upright."

    at_work.choose(dialog.choices["paper"], "A box")
    at_work.drag((0, 0), (page.width / 2, page.height))
    at_work.settle()
    assert 0 < len(state.review.predictions) < before
    assert state.review.analysis.components.runs.box.x1 <= page.width / 2 + 4
    assert settings.pipeline(other_page).overrules.paper is None

    at_work.press_named("Paper for the whole volume")
    assert settings.pipeline(other_page).overrules.paper == state.pipeline.overrules.paper
    assert dialog.states["paper"].text() == "Your choice for this volume."

    at_work.choose(dialog.choices["angle"], "Upside down")
    at_work.settle()
    assert state.review.analysis.placement.angle == 180

    at_work.answer("Close")
    for _ in range(3):
        at_work.key("Ctrl+Z")
    at_work.settle()
    assert len(state.review.predictions) == before
