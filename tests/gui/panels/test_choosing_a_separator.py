"""Under Ink, the user gives each separator what it needs: colours, an unmarked copy or examples."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog

from faam_review.vision.separators.pixels import ByPixels
from tests.support.drawn_pages import MarkedEdition


@pytest.fixture(scope="module")
def edition(volume, tmp_path_factory):
    return MarkedEdition(volume, tmp_path_factory.mktemp("edition"))


def open_with_separator(user, scan, title):
    user.open(scan)
    user.tab("Ink")
    user.choose(user.page_view.ink.cut, title)
    user.settle()


def test_a_colour_is_picked_off_the_page_and_named_as_a_hand(user, edition):
    open_with_separator(user, edition.marked, "Colour")
    page = user.state.page.box
    inputs = user.page_view.ink.separator_inputs
    with_both_pens = user.picture()
    assert len(inputs.rows) == 7
    assert edition.pens_in(user.state.review.handwriting.mask(page)) == {"red", "blue"}

    user.press("Pick a colour")
    user.click(*edition.point_on("blue"))
    user.settle()
    _, hand = next(iter(inputs.rows.values()))
    user.type(hand, "Curzon")
    user.settle()
    assert (user.picture() != with_both_pens).any()

    user.tab("Layers")
    with_the_hand = user.picture()
    user.press("Hand: Curzon")
    assert (user.picture() != with_the_hand).any()

    user.key("Shift+A")
    assert edition.pens_in(user.state.review.confirmed.mask(page)) == {"blue"}
    assert {mark.hand for mark in user.state.review.marks} == {"Curzon"}


def test_an_unmarked_copy_is_attached_and_shown_as_an_overlay(user, edition, monkeypatch):
    open_with_separator(user, edition.marked, "An unmarked copy")
    assert "needs an unmarked copy" in user.state.trouble

    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(edition.copy), ""))
    user.press("Attach a file")
    user.settle()
    assert user.state.review.predictions
    on_pencil = user.canvas.to_screen(*edition.point_on("pencil")).toPoint()
    near = user.picture()[on_pencil.y() - 2 : on_pencil.y() + 3, on_pencil.x() - 2 : on_pencil.x() + 3]
    redness = near[..., 0] - near[..., 2]
    assert redness.max() > 40


@pytest.mark.parametrize(
    "settings", [{}, {"classifier": "nearest neighbours", "resampling": "SMOTE", "window": 1, "look": False}]
)
def test_painted_examples_teach_the_volume(at_work, settings, monkeypatch):
    monkeypatch.setattr("faam_review.learning.pixel_classifier.MOST_COMPARED", 600)
    monkeypatch.setattr("faam_review.learning.pixel_classifier.MOST_ROWS", 6000)
    state = at_work.state
    by_the_network = state.review.confirmed
    at_work.tab("Ink")
    at_work.page_view.ink.keep(replace(state.pipeline, separator=ByPixels(**settings)))
    at_work.settle()
    assert "no examples yet" in state.trouble
    assert at_work.page_view.ink.legend.marks.text() == "No marks with these settings"

    at_work.press("Learn from my marks")
    at_work.settle()
    assert (state.review.handwriting & by_the_network).area > 0.5 * by_the_network.area
    assert state.project.settings.pipeline(state.pages[4]).separator.examples
