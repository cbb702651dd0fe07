"""Layers, zoom and pan."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.support.driver import CONTROL, middle
from tests.support.pieces import largest_prediction, loose_print


def redness(picture):
    """Red less green: high on the pink of predictions, and below zero on the green of corrections."""
    return picture[..., 0] - picture[..., 1]


@pytest.mark.parametrize("key", "12456789")
def test_each_layer_and_view_key_changes_the_picture_and_back(at_work, key):
    before = at_work.picture()
    at_work.key(key)
    at_work.settle()
    assert (at_work.picture() != before).any()
    at_work.key(key)
    at_work.settle()
    assert (at_work.picture() == before).all()


def test_holding_h_shows_the_bare_scan(at_work):
    before = at_work.picture()
    assert (redness(before) > 120).any()
    QTest.keyPress(at_work.canvas, Qt.Key.Key_H)
    assert not (redness(at_work.picture()) > 150).any()
    QTest.keyRelease(at_work.canvas, Qt.Key.Key_H)
    assert (at_work.picture() == before).all()


def test_outlines_leave_the_ink_its_own_colour_and_filling_covers_it(fresh):
    ink = largest_prediction(fresh.state.review).pixels
    fresh.canvas.look(*middle(ink), 1 / 2)
    ys, xs = ink.points()
    places = [fresh.canvas.to_screen(x + 0.5, y + 0.5).toPoint() for x, y in zip(xs, ys, strict=True)]
    rows, columns = np.array([(at.y(), at.x()) for at in places if fresh.canvas.rect().contains(at)]).T
    outlined = fresh.picture()
    fresh.key("9")
    filled = fresh.picture()
    QTest.keyPress(fresh.canvas, Qt.Key.Key_H)
    bare = fresh.picture()
    assert (outlined != bare).any(axis=2)[rows, columns].mean() < 0.05
    assert (filled != bare).any(axis=2)[rows, columns].mean() > 0.9


def test_ink_is_drawn_where_clicks_land(at_work):
    ink = loose_print(at_work.state.review)
    at_work.key("9")
    at_work.canvas.look(*middle(ink), 1 / 8)
    before = at_work.picture()
    at_work.click(*middle(ink))
    at_work.key("1")
    at_work.key("2")
    at_work.hover(0, 0)
    after = at_work.picture()

    turned_green = (redness(after) < -60) & (after != before).any(axis=2)
    ys, xs = np.nonzero(turned_green)
    ratio = at_work.canvas.devicePixelRatioF()
    top_left = at_work.canvas.to_page(QPointF(xs.min(), ys.min()) / ratio)
    bottom_right = at_work.canvas.to_page(QPointF(xs.max() + 1, ys.max() + 1) / ratio)
    assert (*top_left, *bottom_right) == pytest.approx(ink.box, abs=0.6)


@pytest.mark.parametrize("scale", ["1.5", "2"])
def test_that_holds_at_other_display_scales(scale):
    """Qt reads the scale once, so it takes another process."""
    test = f"{__file__}::{test_ink_is_drawn_where_clicks_land.__name__}"
    environment = os.environ | {"QT_SCALE_FACTOR": scale}
    result = subprocess.run([sys.executable, "-m", "pytest", test], env=environment, capture_output=True)
    assert result.returncode == 0, result.stdout.decode()


def test_zoom_keeps_the_place_under_the_pointer_and_the_middle_button_pans(at_work):
    canvas = at_work.canvas
    before = canvas.to_screen(900, 400)
    at_work.wheel(900, 400, 5, CONTROL)
    assert canvas.fit is None
    assert (canvas.to_screen(900, 400) - before).manhattanLength() < 0.01
    x, y = canvas.centre
    at_work.drag((900, 400), (950, 380), button=Qt.MouseButton.MiddleButton)
    assert canvas.centre == pytest.approx((x - 50, y + 20))
