"""Answer "To check", and finish a page."""

from dataclasses import replace

from faam_review.core.labels import Label
from faam_review.core.marks import Origin
from faam_review.core.pages import Status
from faam_review.project.review import findings


def make_the_model_unsure(user):
    """Of every prediction, whatever the shipped networks make of this page."""
    review = user.state.review
    margins = review.margins.clip(max=0.1)
    user.state._take_review(replace(review, margins=margins))
    user.settle()


def test_enter_and_x_answer_the_highlighted_question_and_go_on(fresh):
    state = fresh.state
    to_check = fresh.page_view.to_check
    make_the_model_unsure(fresh)
    first, second, third = to_check.model.entries[:3]
    assert to_check.model.index(0).data() == first.kind.caption

    fresh.key("Return")  # The first one only shows what is being asked about.
    assert not state.review.marks
    assert [mark.box for mark in state.highlighted] == [first.box]
    assert fresh.canvas.in_view.box.within(first.box) == first.box

    fresh.key("Return")
    fresh.key("X")
    fresh.settle()
    assert [(mark.box, mark.origin, mark.kind) for mark in state.review.marks] == [(first.box, Origin.CONFIRMED, "")]
    assert state.review.truth.corrections[Label.PRINT] == second.subject.pixels
    assert [mark.box for mark in state.highlighted] == [third.box]


def test_the_list_counts_down_and_is_not_filled_up_again(fresh, monkeypatch):
    monkeypatch.setattr(findings, "MOST_DOUBTS", 4)
    to_check = fresh.page_view.to_check
    make_the_model_unsure(fresh)
    assert len(fresh.state.review.predictions) > 4
    fresh.key("Return")
    for left in range(4, 0, -1):
        assert to_check.title.text() == f"To check: {left} left"
        fresh.key("X" if left % 2 else "Return")
        fresh.settle()
    assert "No question is left" in to_check.question.text()
    assert not fresh.state.highlighted

    fresh.key("Ctrl+Z")
    fresh.settle()
    assert to_check.title.text() == "To check: 1 left"


def test_a_key_does_not_answer_a_question_that_is_no_longer_highlighted(fresh):
    state = fresh.state
    make_the_model_unsure(fresh)
    fresh.key("Return")
    (asked,) = state.highlighted
    fresh.key("Tab")
    (other,) = state.highlighted
    fresh.key("X")
    assert other.box != asked.box
    assert state.review.truth.corrected == other.pixels


def test_the_findings_lead_through_all_pages(fresh):
    to_check = fresh.page_view.to_check
    fresh.choose(to_check.scope, "All pages")
    fresh.settle()
    listed = to_check.model.entries
    elsewhere = next(finding for finding in listed if finding.page != fresh.state.page.id)
    assert to_check.model.index(listed.index(elsewhere)).data() in fresh.state.pages[elsewhere.page].name
    fresh.pick(to_check.list, listed.index(elsewhere))
    fresh.key("X")  # Too early: nothing is highlighted yet.
    fresh.settle()
    assert fresh.state.undo_title() is None
    assert [mark.box for mark in fresh.state.highlighted] == [elsewhere.box]

    fresh.key("X")
    fresh.settle()
    assert fresh.state.pages[elsewhere.page].status is Status.IN_PROGRESS
    assert elsewhere.key not in [finding.key for finding in to_check.model.entries]


def test_finish_says_what_it_accepts_and_one_undo_takes_it_back(fresh):
    state = fresh.state
    page = state.page
    predicted = [prediction.pixels for prediction in state.review.predictions]
    fresh.press(f"Finish: accept {len(predicted)} marks")
    assert state.page.name == "simulated-1.jpg"
    assert state.pages[page.id].status is Status.DONE
    assert [mark.pixels for mark in state.project.marks(page)] == predicted

    fresh.key("Ctrl+Z")
    fresh.settle()
    assert (state.page.id, state.page.status, state.page.marks) == (page.id, Status.NEW, 0)


def test_a_finished_page_keeps_its_marks_under_any_later_model_and_can_be_reopened(fresh):
    state = fresh.state
    page = state.page
    fresh.key("Ctrl+Return")
    marks = [mark.pixels for mark in state.project.marks(page)]
    state.do(state.project.settings.set, "sensitivity", 3, "Predict far more")
    fresh.go_to("simulated-4")
    assert not state.review.predictions
    assert Label.UNKNOWN not in state.review.said[0]

    fresh.press("Reopen")
    assert (state.page.id, state.page.status) == (page.id, Status.IN_PROGRESS)
    assert [mark.pixels for mark in state.review.marks] == marks
    assert state.review.predictions


def test_a_page_without_a_mark_is_finished_as_having_no_handwriting(fresh):
    state = fresh.state
    page = state.page
    state.do(state.project.settings.set, "sensitivity", -99, "Predict nothing")
    fresh.press("Finish: no handwriting")
    assert state.pages[page.id].status is Status.CLEAN


def test_a_page_with_marks_is_only_called_clean_after_a_question(at_work):
    page = at_work.state.page
    at_work.key("Shift+N")
    assert f"removes {page.marks} marks" in at_work.answer("Cancel")
    assert at_work.state.pages[page.id].marks == page.marks

    at_work.key("Shift+N")
    at_work.answer("Remove them")
    assert at_work.state.pages[page.id].status is Status.CLEAN
    assert at_work.state.pages[page.id].marks == 0
    assert at_work.state.page.id != page.id
