"""One drag leaves an area out of a whole volume: for predictions, questions, training, detection and exports."""

import json

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from faam_review.core.box import Box
from faam_review.core.pages import Status
from faam_review.project.jobs.training import Recipe
from faam_review.project.review import labelling
from faam_review.project.review.findings import findings
from faam_review.project.review.page_review import Review
from tests.support.driver import click_entry


@pytest.fixture
def stamp(twins):
    """A prediction that stands in for one."""
    return max(twins.state.review.proposed, key=lambda mark: mark.pixels.area)


def leave_out(user, box):
    user.key("O")
    user.drag((box.x0, box.y0), (box.x1, box.y1))
    user.settle()


def change_area(user, box, entry):
    user.key("O")
    user.click((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2)
    menu = QApplication.activePopupWidget()
    item = next(item for item in menu.actions() if item.text() == entry)
    click_entry(menu, item)
    user.front()
    user.settle()


def where_predicted(project, ink):
    return [bool(Review.of(project, page).predicted & ink) for page in project.pages()]


def excluded_boxes(project):
    reviews = [Review.of(project, page) for page in project.pages()]
    return [review.analysis.placement.excluded_boxes(review.page.box) for review in reviews]


def test_it_shows_and_holds_on_every_page_until_it_is_undone(twins, stamp):
    project = twins.state.project
    before = twins.picture()
    blank = Box(stamp.box.x0 - 20, stamp.box.y0 - 20, stamp.box.x0 - 8, stamp.box.y1)
    corners = [twins.canvas.to_screen(*corner).toPoint() for corner in (blank[:2], blank[2:])]
    on_screen = np.s_[corners[0].y() : corners[1].y(), corners[0].x() : corners[1].x()]
    leave_out(twins, stamp.box.grown(24))
    assert (twins.picture()[on_screen] != before[on_screen]).any()
    assert not twins.state.review.predicted & stamp.pixels
    assert where_predicted(project, stamp.pixels) == [False] * 3
    last = Review.of(project, project.pages()[-1])
    assert not any(finding.subject.region & stamp.pixels for finding in findings(last))

    twins.key("Ctrl+Z")
    twins.settle()
    assert twins.state.review.predicted & stamp.pixels
    assert where_predicted(project, stamp.pixels) == [True] * 3


def test_it_can_be_limited_to_some_pages_and_removed(twins, stamp):
    project = twins.state.project
    leave_out(twins, stamp.box.grown(4))
    change_area(twins, stamp.box, "Left out on every other page")
    assert where_predicted(project, stamp.pixels) == [False, True, False]
    change_area(twins, stamp.box, "Left out on this page only")
    assert where_predicted(project, stamp.pixels) == [False, True, True]
    change_area(twins, stamp.box, "Take it in again")
    assert where_predicted(project, stamp.pixels) == [True] * 3


def test_a_strip_is_the_whole_margin_and_changes_sides_with_the_fold(twins):
    page = twins.state.page.box
    leave_out(twins, Box(5, 100, 50, 400))
    (first,), (second,), (third,) = excluded_boxes(twins.state.project)
    assert (first.x0, first.y0, first.y1) == (0, 0, page.height)
    assert second == Box(page.width - first.x1, 0, page.width, page.height)
    assert third == first

    twins.key("Ctrl+PgDown")
    twins.settle()
    change_area(twins, Box(second.x0, 100, second.x1, 200), "Swap left and right pages from here on")
    assert excluded_boxes(twins.state.project) == [[first], [first], [second]]


def test_training_learns_only_the_users_own_marks_there(twins, stamp):
    project = twins.state.project
    first, second, _ = project.pages()
    twins.state.hold([stamp])
    twins.key("Return")
    leave_out(twins, stamp.box.grown(4))
    labelling.set_status(project, [first, second], Status.DONE)
    assert [mark.pixels for mark in project.marks(first)] == [stamp.pixels]

    def lessons(page):
        samples = Recipe.of(project).samples(page)
        on_stamp = Review.of(project, page).analysis.components.overlap(stamp.pixels) > 0
        return set(samples.y[on_stamp[samples.component]].tolist())

    assert lessons(first) == {1}
    assert lessons(second) == set()


@pytest.mark.parametrize("command", ["detect", "export"])
def test_the_commands_honour_it(twins, stamp, run, tmp_path, command):
    project = twins.state.project
    leave_out(twins, stamp.box.grown(4))
    out = tmp_path / "marks.json"
    if command == "detect":
        outcome = run("detect", project.pages()[1].scan.path, "--project", project.folder, "--out", out)
    else:
        outcome = run("export", project.folder, "--format", "coco", "--predictions", "--out", out)
    assert outcome.status == 0, outcome.said
    boxes = [
        Box(x, y, x + w, y + h) for x, y, w, h in (one["bbox"] for one in json.loads(out.read_text())["annotations"])
    ]
    assert boxes
    assert not any(box.within(stamp.box) == box for box in boxes)
