"""A colleague's file is dropped on the window, and its conflicts are settled by key and by click."""

import pytest
from PySide6.QtWidgets import QFileDialog, QLabel

from faam_review.core.pages import Status
from faam_review.project.merging.sharing import share
from faam_review.project.review.labelling import set_status
from tests.support.colleagues import Person, told, write_scans


@pytest.fixture
def work_file(user, tmp_path):
    """Ben's. Ada has her project open, and differs from him thrice on the first page and once on the second."""
    scans = write_scans(tmp_path / "scans")
    ada, ben = (Person(name, tmp_path / name, scans) for name in ("Ada", "Ben"))
    ben.project.author = "Ben <b>"
    with ada.project, ben.project:
        ada.take(0, 1)
        ben.take(0)
        ben.take(1)
        ada.accept(3, kind="slur")
        ben.accept(3, kind="tie")
        ada.reject(5)
        ben.take(5)
        ben.take(7)
        ada.take(2, at=1)
        ben.take(2, 3, at=1)
        for person in (ada, ben):
            set_status(person.project, [person.page()], Status.DONE)
        share(ben.project, tmp_path / "ben.faam-work")
    user.open(ada.folder)
    return tmp_path / "ben.faam-work"


def marks(user):
    project = user.state.project
    return [sorted(told(mark)[1:] for mark in project.marks(page)) for page in project.pages()]


def answer(user, key):
    user.key(key)
    user.settle()


def test_each_key_settles_one_conflict_and_leads_to_the_next(user, work_file):
    before = marks(user)
    to_check = user.page_view.to_check
    view = to_check.conflict_view
    user.drop(work_file)
    user.settle()
    assert to_check.title.text() == "To check: 4 conflicts"
    assert [(card.by.text(), card.words.text()) for card in view.cards] == [
        ("Mine: Ada", "1 mark"),
        ("Theirs: Ben <b>", "2 marks"),
    ]
    mine, theirs = (card.picture.image for card in view.cards)
    assert not mine.isNull()
    assert mine != theirs

    answer(user, "X")
    assert view.question.text() == "Which kind is right?"
    answer(user, "M")
    answer(user, "M")
    assert "only one of the two" in user.news
    answer(user, "Return")
    assert user.state.page.name == "p2.png"
    user.press("Theirs")
    user.settle()
    assert marks(user) == [[((0,), ""), ((1,), ""), ((3,), "slur / tie"), ((7,), "")], [((2, 3), "")]]
    assert not view.isVisible()

    answer(user, "Ctrl+Z")
    assert to_check.title.text() == "To check: 1 conflict"
    for _ in range(4):
        answer(user, "Ctrl+Z")
    assert (marks(user), view.isVisible()) == (before, False)


def test_a_key_acts_on_another_mark_once_that_is_chosen_and_a_page_is_settled_at_once(user, work_file, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(work_file)], ""))
    user.menu("Merge a colleague’s work…")
    user.settle()
    user.key("F")
    user.click(150, 30)
    assert user.page_view.mark_form.credit.text().startswith("Marked by Ben <b>, ")
    answer(user, "X")
    assert user.page_view.to_check.title.text() == "To check: 4 conflicts"
    user.press("The same for all 3")
    user.press("Mine")
    user.settle()
    assert marks(user)[0] == [((0, 1), ""), ((3,), "slur")]
    assert user.page_view.to_check.title.text() == "To check: 1 conflict"


def test_scans_that_only_their_project_has_are_offered(user, work_file, tmp_path):
    scans = write_scans(tmp_path / "sonata", names=("same-1.png", "same-2.png", "new.png"))
    cleo = Person("Cleo", tmp_path / "Cleo", scans)
    with cleo.project:
        cleo.take(4)
    user.window.colleagues.merge([cleo.folder / "project.sqlite"])
    user.settle()
    assert str(scans) in user.answer("Add them and merge again")
    user.settle()
    assert [(page.name, page.marks) for page in user.state.pages.values()][2:] == [("new.png", 1)]


def test_insights_tells_how_far_they_agree(user, work_file):
    user.drop(work_file)
    user.settle()
    user.menu("Insights")
    user.settle()
    insights = user.window.insights
    user.tab("Colleagues", insights.tabs)
    user.settle()
    said = [label.text() for label in insights.findChildren(QLabel) if label.isVisible()]
    assert "Ada and Ben <b> agree on 29% of their marks, on 1 page." in said


def test_the_name_is_asked_for_once_and_can_be_changed(user, tmp_path, monkeypatch):
    monkeypatch.delenv("FAAM_REVIEW_NAME")
    scans = write_scans(tmp_path / "scans", names=["p1.png"])
    user.open(scans)
    user.type(user.dialog.name, "Cleo")
    assert user.state.project.author == "Cleo"
    user.open(scans)
    assert (user.dialog, user.state.project.author) == (None, "Cleo")
    user.menu("Your name…")
    user.type(user.dialog.name, "Cleo C.")
    assert user.state.project.author == "Cleo C."
