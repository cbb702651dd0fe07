"""The scan has most of the window, nothing covers or moves it, and it is read like a PDF."""

import threading

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from faam_review.gui.canvas.navigation import WHEEL_STEP
from faam_review.gui.canvas.zooming import RIM
from tests.support.driver import LEFT, SHIFT, wait_until
from tests.support.pieces import largest_prediction

LONG_NEWS = "A message that goes on & <b>on</b>. " * 20


@pytest.fixture
def reading(at_work):
    """The window is so wide that the short pages of the tests need scrolling."""
    at_work.window.resize(3000, 600)
    wait_until(lambda: at_work.canvas.scroll_range > at_work.canvas.height(), 10)
    return at_work


def place_of(widget):
    return QRect(widget.mapToGlobal(QPoint()), widget.size())


def edges_on_screen(user):
    """The left, top, right and bottom of the page."""
    page = user.state.page
    top_left = user.canvas.to_screen(0, 0)
    bottom_right = user.canvas.to_screen(page.width, page.height)
    return top_left.x(), top_left.y(), bottom_right.x(), bottom_right.y()


def test_the_canvas_has_most_of_a_laptops_screen_and_one_key_gives_it_the_rest(at_work):
    canvas = at_work.canvas
    width = canvas.width()
    assert width * canvas.height() >= 0.6 * 1366 * 768

    at_work.key("W")
    wait_until(lambda: canvas.width() > 1340, 10)
    assert edges_on_screen(at_work)[2] == pytest.approx(canvas.width() - RIM)
    at_work.key("W")
    wait_until(lambda: canvas.width() == width, 10)


def test_each_page_opens_at_its_width_and_its_top(reading):
    expected = pytest.approx((RIM, RIM, reading.canvas.width() - RIM))
    assert edges_on_screen(reading)[:3] == expected
    reading.key("+")
    reading.key("End")
    reading.go_to("simulated-2")
    assert edges_on_screen(reading)[:3] == expected


def test_f_shows_the_whole_page_and_then_its_width_again(reading):
    reading.key("F")
    _, top, _, bottom = edges_on_screen(reading)
    assert (top, bottom) == pytest.approx((RIM, reading.canvas.height() - RIM))
    reading.key("F")
    assert edges_on_screen(reading)[0] == pytest.approx(RIM)


def test_the_wheel_scrolls_and_stops_at_the_foot(reading):
    point = reading.canvas.point
    reading.wheel(900, 100, -1)
    assert edges_on_screen(reading)[:2] == pytest.approx((RIM, RIM - WHEEL_STEP))
    assert reading.page_view.scroll_bar.value() == WHEEL_STEP
    reading.wheel(900, 100, -50)
    assert edges_on_screen(reading)[3] == pytest.approx(reading.canvas.height() - RIM)
    assert reading.canvas.point == point
    reading.page_view.scroll_bar.setValue(0)
    assert edges_on_screen(reading)[1] == pytest.approx(RIM, abs=0.5)


def test_page_down_reads_to_the_foot_and_then_on_into_the_next_page(reading):
    first = reading.state.page.id
    while reading.canvas.scrolled < reading.canvas.scroll_range:
        reading.key("PgDown")
        assert reading.state.page.id == first
    reading.key("PgDown")
    assert (reading.state.page.name, reading.canvas.scrolled) == ("simulated-2.jpg", 0)
    reading.key("PgUp")
    assert reading.state.page.id == first
    assert reading.canvas.scrolled == reading.canvas.scroll_range


def test_a_tap_on_space_scrolls_and_a_drag_with_it_only_moves_the_page(reading):
    canvas = reading.canvas
    reading.key("Space")
    assert canvas.height() / 2 < canvas.scrolled < canvas.height()
    QTest.keyClick(canvas, Qt.Key.Key_Space, SHIFT)
    assert canvas.scrolled == 0

    stamp = reading.state.page.stamp
    QTest.keyPress(canvas, Qt.Key.Key_Space)
    reading.drag((900, 200), (900, 200 - 30 * canvas.point))
    QTest.keyRelease(canvas, Qt.Key.Key_Space)
    assert canvas.scrolled == 30
    assert reading.state.page.stamp == stamp


def test_a_place_that_is_in_view_leaves_the_page_still(reading):
    canvas = reading.canvas
    box = largest_prediction(reading.state.review).pixels.box
    canvas.bring_into_view(box)
    assert canvas.in_view.box.meets(box)
    reading.key("F")
    before = edges_on_screen(reading)
    canvas.bring_into_view(box)
    assert edges_on_screen(reading) == pytest.approx(before)


def test_a_message_covers_neither_the_page_nor_the_busy_sign_and_moves_nothing(at_work):
    window = at_work.window
    before = place_of(at_work.canvas)
    began, may_end = threading.Event(), threading.Event()
    at_work.state.jobs.start("slow", lambda _: (began.set(), may_end.wait()), title="Working")
    wait_until(began.is_set, 10)  # To cancel it before that would be news, and take the place of ours.
    at_work.state.told.emit(LONG_NEWS)
    try:
        wait_until(window.banner.more.isVisible, 10)
        assert place_of(at_work.canvas) == before
        assert window.status.busy.isVisible()
        assert not place_of(window.banner).intersects(before)
        assert not place_of(window.banner).intersects(place_of(window.status.busy))
        at_work.press("Cancel")
    finally:
        may_end.set()
    at_work.settle()
    assert QApplication.focusWidget() is at_work.canvas
    at_work.press("More")
    assert at_work.answer() == LONG_NEWS


def test_an_offer_outlasts_news_and_is_answered_once(at_work):
    answers = []
    at_work.state.offered.emit("Keep it?", {"Keep": lambda: answers.append("kept"), "Go back": answers.clear})
    at_work.state.told.emit("Something else.")
    assert at_work.news == "Something else."
    QTest.mouseClick(at_work.window.banner.dismiss, LEFT)
    assert at_work.news == "Keep it?"
    at_work.press("Keep")
    assert answers == ["kept"]
    assert at_work.news != "Keep it?"
    assert QApplication.focusWidget() is at_work.canvas
