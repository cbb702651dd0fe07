"""Under Ink, the marks follow the sliders, and colours tell ink that is gained, lost or put back."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from faam_review.gui.widgets import theme
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.components.cutting import Cutting
from faam_review.vision.pipeline import Pipeline
from tests.support.driver import wait_until

ALL_THE_WAY = 400
"""Points: further than any slider goes."""
STRICTEST = Clahe(clip=0.1, shift=-100, margin=80)


@pytest.fixture
def tuning(fresh):
    fresh.tab("Ink")
    fresh.settle()
    return fresh


def pixels_in(user, colour):
    """How many on the canvas have nearly that colour."""
    return int((np.abs(user.picture() - QColor(colour).getRgb()[:3]).max(axis=2) < 40).sum())


def legend(user):
    parts = user.page_view.ink.legend
    return " ".join(label.text() for label in [*parts.entries.values(), parts.marks, parts.advice])


def test_ink_that_is_gained_or_lost_shows_until_the_user_goes_back(tuning):
    assert pixels_in(tuning, theme.GAINED) == pixels_in(tuning, theme.LOST) == 0
    assert "Gained 0% Lost 0%" in legend(tuning)

    tuning.slide("Amount of ink", 40)
    assert pixels_in(tuning, theme.GAINED) > 100
    assert "Gained 0%" not in legend(tuning)

    tuning.press("Go back")
    assert tuning.page_view.ink.scope.text() == "Saved for all pages"
    tuning.settle()
    assert tuning.state.pipeline == Pipeline()
    assert pixels_in(tuning, theme.GAINED) == 0

    tuning.slide("Amount of ink", -ALL_THE_WAY)
    tuning.slide("Strictness", ALL_THE_WAY)
    assert pixels_in(tuning, theme.LOST) > 100
    tuning.press("This volume")
    tuning.settle()
    assert pixels_in(tuning, theme.LOST) == 0


def test_faint_ink_is_put_back_in_its_own_colour_and_the_marks_follow_a_held_slider(tuning):
    state = tuning.state
    tuning.page_view.ink.keep(Pipeline(STRICTEST))
    tuning.settle()
    saved = state.review
    assert pixels_in(tuning, theme.PUT_BACK) > 100
    assert "is put back" in legend(tuning)

    tuning.grip("Faint strokes", -ALL_THE_WAY)
    wait_until(lambda: not state.jobs.running)
    tried = tuning.canvas.overlay.trial
    assert state.review is saved
    assert tried.predicted.area < 0.8 * saved.predicted.area
    assert pixels_in(tuning, theme.PUT_BACK) == 0

    tuning.let_go()
    tuning.settle()
    assert state.pipeline == Pipeline(STRICTEST, cutting=Cutting(faint=0))
    assert [one.pixels for one in state.review.predictions] == [one.pixels for one in tried.predictions]
    assert tuning.canvas.overlay.trial is None


def test_h_shows_the_bare_scan_while_a_slider_has_the_keys(tuning):
    tuning.slide("Amount of ink", 40)
    slider = tuning.dial("Amount of ink").slider
    slider.setFocus()
    QTest.keyPress(slider, Qt.Key.Key_H)
    assert pixels_in(tuning, theme.GAINED) == 0
    QTest.keyRelease(slider, Qt.Key.Key_H)
    tuning.settle()
    assert pixels_in(tuning, theme.GAINED) > 100


def test_the_boxes_stay_in_view_and_another_page_is_compared_with_its_own_settings(tuning):
    with_boxes = tuning.picture()
    tuning.key("2")
    tuning.settle()
    assert (tuning.picture() != with_boxes).any()

    tuning.slide("Amount of ink", 40)
    tuning.go_to("simulated-1")
    tuning.tab("Ink")
    tuning.settle()
    assert "Gained 0% Lost 0%" in legend(tuning)
    assert not tuning.page_view.ink.back.isEnabled()
