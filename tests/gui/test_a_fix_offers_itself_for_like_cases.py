"""After a fix, its twins elsewhere in the volume are shown, and one key fixes them too."""

from faam_review.core.labels import Label
from faam_review.core.pages import Status
from faam_review.project.review import labelling
from faam_review.project.review.like_cases import offers
from faam_review.project.review.like_cases.candidates import candidates_key, known_candidates
from faam_review.project.review.page_review import Review


def largest_mark(user):
    return max(user.state.review.proposed, key=lambda mark: mark.pixels.area)


def reject_a_mark(user):
    mark = largest_mark(user)
    user.state.hold([mark])
    user.key("X")
    user.settle()
    return mark


def pages_offered(user, mark):
    cases = user.page_view.to_check.like_cases.model.entries
    return sorted(case.page.name for case in cases if (case.ink & mark.pixels).area > 0.9 * mark.pixels.area)


def is_rejected(project, page, mark):
    return bool(project.truth(page).corrections.get(Label.PRINT, mark.pixels[:0]) & mark.pixels)


def test_one_key_rejects_all_but_those_dropped_and_one_undo_takes_it_back(twins):
    project = twins.state.project
    panel = twins.page_view.to_check.like_cases
    mark = reject_a_mark(twins)
    assert pages_offered(twins, mark) == ["twin-2.png", "twin-3.png"]
    assert panel.title.text() == f"{len(panel.model.entries)} more like this in the volume"

    twins.pick(panel.list, [case.page.name for case in panel.model.entries].index("twin-2.png"))
    twins.key("Y")
    assert [is_rejected(project, page, mark) for page in project.pages()] == [True, False, True]
    assert not panel.isVisible()

    twins.key("Ctrl+Z")
    assert [is_rejected(project, page, mark) for page in project.pages()] == [True, False, False]
    assert project.pages()[2].status is Status.NEW


def test_a_dropped_case_is_not_offered_again(twins):
    panel = twins.page_view.to_check.like_cases
    mark = reject_a_mark(twins)
    twins.pick(panel.list, [case.page.name for case in panel.model.entries].index("twin-2.png"))
    twins.key("Y")
    twins.key("Ctrl+Z")
    twins.key("Ctrl+Z")
    assert pages_offered(twins, reject_a_mark(twins)) == ["twin-3.png"]
    assert not is_rejected(twins.state.project, twins.state.project.pages()[1], mark)


def test_missed_marks_are_taken_together(twins):
    state = twins.state
    mark = largest_mark(twins)
    state.do(state.project.settings.set, "sensitivity", -99, "Predict nothing")
    state.hold([mark])
    twins.key("Return")
    twins.settle()
    twins.key("Y")
    for page in state.project.pages():
        assert any(mark.box.meets(taken.box) for taken in state.project.marks(page))


def test_a_kind_goes_to_predictions_and_unnamed_marks_but_replaces_none(twins):
    state = twins.state
    project = state.project
    mark = largest_mark(twins)
    _, second, third = project.pages()
    labelling.accept_marks(Review.of(project, second), [mark], {})
    labelling.accept_marks(Review.of(project, third), [mark], {mark.id: "cue"})
    state.reread()
    state.hold([mark])
    state.describe([mark.id], {"kind": "pedal"})
    twins.settle()
    twins.press("Give ")
    kinds = [[one.kind for one in project.marks(page) if one.box == mark.box] for page in project.pages()]
    assert kinds == [["pedal"], ["pedal"], ["cue"]]


def test_nothing_is_offered_on_finished_pages_or_against_the_users_word(twins):
    project = twins.state.project
    _, second, third = project.pages()
    labelling.accept_marks(Review.of(project, second), [largest_mark(twins)], {})
    labelling.set_status(project, [third], Status.DONE)
    twins.state.reread()
    assert pages_offered(twins, reject_a_mark(twins)) == []


def test_to_accept_a_prediction_is_no_fix(twins):
    twins.state.hold([largest_mark(twins)])
    twins.key("Return")
    twins.settle()
    assert not twins.page_view.to_check.like_cases.isVisible()


def test_the_offer_follows_later_edits_and_goes_when_its_fix_is_undone(twins):
    state = twins.state
    mark = reject_a_mark(twins)
    state.do(labelling.set_status, state.project, [state.project.pages()[1]], Status.DONE)
    assert pages_offered(twins, mark) == ["twin-3.png"]
    twins.key("Ctrl+Z")
    twins.key("Ctrl+Z")
    assert not twins.page_view.to_check.like_cases.isVisible()


def test_an_offer_does_not_follow_the_user_to_another_page(twins):
    assert pages_offered(twins, reject_a_mark(twins))
    twins.key("Ctrl+PgDown")
    twins.settle()
    assert not twins.page_view.to_check.like_cases.isVisible()


def test_an_offer_that_is_out_of_sight_is_shown_before_it_is_taken(twins):
    project = twins.state.project
    twins.tab("Layers")
    mark = reject_a_mark(twins)
    assert "more like this" in twins.news
    twins.key("Y")
    assert twins.page_view.to_check.like_cases.isVisible()
    assert not is_rejected(project, project.pages()[1], mark)


def test_far_pages_are_only_looked_through_when_the_user_asks(twins, monkeypatch):
    monkeypatch.setattr(offers, "PAGES_AHEAD", 1)
    project = twins.state.project
    mark = reject_a_mark(twins)
    assert pages_offered(twins, mark) == ["twin-2.png"]
    assert known_candidates(project, candidates_key(project, project.pages()[2])) is None
    twins.press("Search 1 more page")
    twins.settle()
    assert pages_offered(twins, mark) == ["twin-2.png", "twin-3.png"]
