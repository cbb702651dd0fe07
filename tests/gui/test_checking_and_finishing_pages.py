"""Answer "To check", accept predictions, and mark a page as done."""

from faam_review.core.labels import Label
from faam_review.core.marks import Origin
from faam_review.core.pages import Status
from tests.support.driver import middle
from tests.support.pieces import largest_prediction


def test_enter_and_x_work_through_the_findings_without_the_mouse(fresh):
    state = fresh.state
    to_check = fresh.page_view.to_check
    first, second = to_check.model.entries[:2]

    fresh.key("Return")  # The first one only shows what is being asked about.
    assert not state.review.marks
    assert to_check.current is first
    assert fresh.canvas.in_view.box.within(first.box) == first.box

    fresh.key("Return")
    fresh.key("X")
    fresh.settle()
    assert [(mark.box, mark.origin) for mark in state.review.marks] == [(first.box, Origin.CONFIRMED)]
    assert state.review.truth.corrections[Label.PRINT] == second.subject.pixels


def test_the_findings_lead_through_all_pages(at_work):
    to_check = at_work.page_view.to_check
    at_work.choose(to_check.scope, "All pages")
    at_work.settle()
    findings = to_check.model.entries
    elsewhere = next(finding for finding in findings if finding.page != at_work.state.page.id)
    at_work.pick(to_check.list, findings.index(elsewhere))
    at_work.settle()
    at_work.key("X")
    at_work.settle()
    assert at_work.state.pages[elsewhere.page].status is Status.IN_PROGRESS
    assert elsewhere.key not in [finding.key for finding in to_check.model.entries]


def test_a_page_that_is_done_keeps_its_marks_under_any_later_model(fresh):
    state = fresh.state
    page = state.page
    page_list = fresh.page_view.pages
    predicted = len(state.review.predictions)
    fresh.hover(*middle(largest_prediction(state.review).pixels))
    fresh.key("A")
    assert len(state.review.marks) == 1

    fresh.key("D")
    assert f"{predicted - 1} predictions" in fresh.answer("Accept as handwriting")
    assert state.page.name == "simulated-1.jpg"
    assert page_list.progress.text() == "1 of 4 finished"
    marks = state.project.marks(page)
    assert len(marks) == predicted

    fresh.key("Ctrl+R")
    fresh.settle()
    fresh.choose(page_list.filter, "Done")
    fresh.go_to("simulated-4")
    assert page_list.ids == [page.id]
    assert state.review.marks == marks
    assert not state.review.predictions
    assert Label.UNKNOWN not in state.review.said[0]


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
