"""Background jobs wait for their lane and their subject, so that no page is worked on twice."""

import threading
import time

import pytest

from faam_review.gui.state import loader
from faam_review.project.jobs.training import Recipe
from tests.support.driver import wait_until


@pytest.fixture
def gate():
    return threading.Event()


def wait_at(gate, progress):
    """As work does, it stops when it is cancelled."""
    while not gate.is_set():
        progress(0, "")
        time.sleep(0.002)


def test_a_job_has_as_much_stack_as_the_main_thread_on_any_system(user):
    user.state.jobs.start("any", lambda _: None)
    assert user.state.jobs.running["any"].stackSize() >= 8 * 2**20
    user.settle()


def test_a_superseded_job_is_stopped_and_not_heard_of(user, gate):
    heard = []
    user.state.jobs.stopped.connect(heard.append)
    user.state.jobs.start("lane", lambda progress: wait_at(gate, progress), heard.append)
    user.state.jobs.start("lane", lambda _: "newer", heard.append)
    user.settle()
    assert heard == ["newer"]


def test_of_the_jobs_that_wait_only_the_newest_runs(user):
    heard = []
    for name in ("first", "second", "third"):
        user.state.jobs.start("lane", lambda _, name=name: name, heard.append, supersede=False)
    user.settle()
    assert heard == ["first", "third"]


def test_a_job_waits_for_one_on_the_same_subject_and_no_other(user, gate):
    jobs = user.state.jobs
    heard = []
    jobs.start("one", lambda progress: wait_at(gate, progress), subject="page 1")
    jobs.start("two", lambda _: "page 1", heard.append, subject="page 1")
    jobs.start("three", lambda _: "page 2", heard.append, subject="page 2")
    wait_until(lambda: "page 2" in heard)
    assert jobs.is_busy("two")
    assert heard == ["page 2"]
    gate.set()
    user.settle()
    assert heard == ["page 2", "page 1"]


def test_stopping_all_also_drops_a_job_that_waits_for_its_subject(user, gate):
    jobs = user.state.jobs
    jobs.start("one", lambda progress: wait_at(gate, progress), subject="page 1")
    jobs.start("two", lambda _: None, subject="page 1")
    jobs.stop_all()
    assert not jobs.is_busy("one")
    assert not jobs.is_busy("two")


def test_turning_to_the_page_that_is_being_fetched_ahead_does_not_begin_it_again(user, folder, gate, monkeypatch):
    analyse_page = loader.analyse_page
    analysed = []

    def slow_on_the_second_page(project, page, pipeline, progress, read):
        analysed.append(page.name)
        if page.name == "simulated-2.jpg":
            wait_at(gate, progress)
        return analyse_page(project, page, pipeline, progress, read)

    monkeypatch.setattr(loader, "analyse_page", slow_on_the_second_page)
    user.window.files.open(folder)
    wait_until(lambda: "simulated-2.jpg" in analysed)
    user.key("Ctrl+PgDown")
    assert user.state.is_sharp
    assert user.state.review is None
    gate.set()
    user.settle()
    assert user.state.review.page.name == "simulated-2.jpg"
    assert analysed.count("simulated-2.jpg") == 1


def test_a_job_that_waits_for_a_lane_is_shown_and_can_be_cancelled(user, gate):
    jobs = user.state.jobs
    heard = []
    jobs.stopped.connect(heard.append)
    jobs.start("one", lambda progress: wait_at(gate, progress), lambda _: heard.append("one"))
    jobs.start("two", lambda _: heard.append("ran"), title="Second", after="one")
    user.press("Cancel")
    gate.set()
    user.settle()
    assert heard == ["one", "Second"]


def test_a_page_that_was_fetched_ahead_never_shows_without_its_predictions(at_work):
    at_work.key("Ctrl+PgDown")
    assert at_work.state.review.page.name == "simulated-2.jpg"


def test_retraining_finds_the_lesson_of_a_page_that_was_left(fresh, monkeypatch):
    page = fresh.state.page
    fresh.key("Shift+A")
    fresh.key("Ctrl+PgUp")
    fresh.settle()
    monkeypatch.setattr(Recipe, "_lesson", lambda *_: pytest.fail("It was worked out again."))
    recipe = Recipe.of(fresh.state.project)
    assert len(recipe.samples(page))
    assert len(recipe.examples(page).truth)
