"""From a mark on the page to the line in an article."""

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from faam_review.core.box import Box
from faam_review.core.citing.numbers import Number
from faam_review.gui.state.layers import BARS, TRUTH
from faam_review.project.review import mark_edits
from tests.support.barred_volume import BARLINES, BLUE, MIDDLES, RED, barred_project
from tests.support.driver import LEFT

UPPER, LOWER = MIDDLES


def opened(user, folder, searched=(0, 1, 2)):
    project = barred_project(folder, searched)
    user.state.set_project(project, project.pages())
    user.settle()
    user.canvas.setFocus()
    return user


@pytest.fixture
def author(user, tmp_path):
    return opened(user, tmp_path)


def tags(user):
    in_order = sorted(user.canvas.bars.tags(), key=lambda tag: (tag.bar.system, tag.bar.index))
    return [tag.words + "!" * tag.bar.is_confirmed for tag in in_order]


def click_tag(user, words):
    tag = next(tag for tag in user.canvas.bars.tags() if tag.words == words)
    user.click(*user.canvas.to_page(tag.frame.center()))
    return user.dialog


def select(user, box):
    user.click(box.x0 + 1, box.y0 + 1)


def copied(user):
    user.key("Ctrl+C")
    user.settle()
    return QApplication.clipboard().text()


def turn(user):
    user.key("Ctrl+PgDown")
    user.settle()


def test_barlines_are_mended_and_numbered_and_the_next_page_follows(author):
    bare = author.picture()
    author.key("R")
    assert (author.picture() != bare).any()
    author.click(200, UPPER)
    author.click(BARLINES[0], LOWER)
    assert [system.bars for system in author.canvas.bars.page.systems.systems] == [4, 2]

    dialog = click_tag(author, "2")
    author.type(dialog.number, "two")
    assert dialog.problem.isVisible()
    author.type(dialog.number, "2-9")
    author.front()
    author.type(click_tag(author, "12").movement, "Trio")
    author.front()
    assert tags(author) == ["1", "2–9!", "10", "11", "1 · Trio!", "2"]

    turn(author)
    author.press("Confirm the bars")
    assert tags(author) == ["3!", "4!", "5!", "6!", "7!", "8!"]
    author.press("Bars confirmed")
    assert tags(author) == list("345678")
    for _ in range(3):
        author.key("Ctrl+Z")
    author.settle()
    assert tags(author)[-2:] == ["12", "13"]
    click_tag(author, "2–9")
    author.answer("Count it again")
    assert tags(author) == list("123456")
    shown = author.page_view.display.shown
    assert (shown[BARS], shown[TRUTH]) == (True, False)
    author.key("Esc")
    assert (shown[BARS], shown[TRUTH]) == (False, True)


def test_systems_are_joined_removed_and_drawn(author):
    def shape():
        return [(len(system.staves), system.bars) for system in author.canvas.bars.page.systems.systems]

    author.key("R")
    author.drag_round(Box(20, 100, 780, 380))
    assert shape() == [(2, 3)]
    author.right_click(150, UPPER, "Remove this system")
    assert shape() == []
    author.key("Esc")
    author.key("R")
    (confirm,) = (one for one in author.window.findChildren(QToolButton) if one.text() == "Confirm the bars")
    assert not confirm.isEnabled()
    author.drag_round(Box(40, 126, 760, 174))
    assert shape() == [(1, 1)]
    author.menu("Find the bars again")
    author.settle()
    assert shape() == [(1, 3), (1, 3)]
    assert "Found 6 bars, where there were 1." in author.news
    author.key("Ctrl+Z")
    assert shape() == [(1, 1)]


def test_short_bars_are_pointed_out_and_their_numbers_offered(author):
    author.key("R")
    author.click(170, UPPER)
    author.click(330, LOWER)
    assert tags(author) == ["1 · pick-up?", "2", "3", "4", "5", "6?", "7", "8"]
    author.key("Shift+R")
    assert "Bar 6 is short" in author.news
    author.key("Ctrl+Z")
    for words in ("6?", "1 · pick-up?"):
        click_tag(author, words)
        author.answer("OK")
        author.front()
    assert tags(author) == ["0!", "1", "2", "3", "4", "(4)", "5", "6"]

    author.type(click_tag(author, "(4)").number, "9")
    author.front()
    assert tags(author)[4:7] == ["4", "9 (counted: 5)!", "10"]
    author.key("Shift+R")
    assert "jumps at bar 9" in author.news


def test_the_citation_has_all_that_was_said(author):
    author.menu("Describe the volume…")
    author.dialog.fields["composer"].setText("Franck")
    author.type(author.dialog.fields["shelfmark"], "<B> 12")
    author.menu("Label pages…")
    author.type(author.dialog.label, "f. 3v")
    author.front()
    author.menu("Hands by colour…")
    author.settle()
    author.type_into(author.dialog.hands["red"], "Joachim")
    author.type(author.dialog.media["red"], "red crayon")
    author.front()

    turn(author)
    assert "f. 4r" in author.window.status.page_name.text()
    select(author, RED)
    author.type(author.page_view.mark_form.fields["transcription"], "rit. & <")
    assert copied(author) == "Franck, <B> 12, f. 4r, system 2, bar 11: rit. & < in red crayon (Joachim)"
    assert "<i>rit. &amp; &lt;</i>" in QApplication.clipboard().mimeData().html()
    assert "not checked yet" in author.news

    author.key("Ctrl+Shift+F")
    author.settle()
    gallery = author.window.gallery
    captions = [gallery.model.index(row).data().split("\n")[1] for row in range(3)]
    assert captions == ["f. 3v, bar 3", "f. 3v, bar 5", "f. 4r, bar 9"]
    author.pick(gallery.list, 0)
    author.key("Ctrl+A")
    assert copied(author).split("\n")[:2] == ["Franck, <B> 12", "f. 3v, system 1, bar 3: mark in blue"]


def test_an_overruled_place_follows_the_numbers_and_survives_a_merge_and_a_split(author):
    row = author.page_view.mark_form.place
    select(author, BLUE)
    assert (row.where.text(), row.details.text()) == ("p. 1, system 1, bar 3", "below the staff, bar not checked")
    author.state.describe([author.state.selected[0].id], {"transcription": "rit.", "hand": "Joachim"})
    QTest.mouseClick(row.change, LEFT)
    author.choose(author.dialog.system, "System 2")
    author.choose(author.dialog.first, "bar 5")
    author.choose(author.dialog.last, "bar 6")
    author.answer("OK")
    assert row.where.text() == "p. 1, system 2, bars 5–6"
    assert row.details.text().startswith("above the staff")

    author.key("R")
    author.click(150, LOWER)
    author.key("Esc")
    marks = author.state.review.marks
    (merged,) = author.state.make(mark_edits.merge, author.state.review, marks)
    parts = author.state.make(mark_edits.split, author.state.review, merged, [mark.pixels for mark in marks])
    citations = [author.state.citing.page(1).cite(part) for part in parts]
    assert {(one.bar, one.transcription, one.hand) for one in citations} == {("bars 6–7", "rit.", "Joachim")}

    author.key("Esc")
    select(author, BLUE)
    author.menu("Change the mark’s place…")
    author.answer("Find it for me")
    assert row.where.text() == "p. 1, system 1, bar 3"


def test_earlier_pages_are_searched_only_when_their_bars_are_wanted(user, tmp_path):
    opened(user, tmp_path, searched=())
    assert not user.page_view.display.shown[BARS]
    user.state.loader.following = lambda _: None
    user.go_to("leaf-3")
    select(user, RED)
    assert user.state.citing.page(2).layout is None
    assert user.page_view.mark_form.place.details.text() == "above the staff, bar not counted"
    user.key("L")
    assert tags(user) == ["?"] * 6
    user.settle()
    assert user.canvas.bars.page.bars[0][0].number == Number(13, 13)
    assert user.page_view.mark_form.place.where.text() == "p. 3, system 2, bar 17"


def test_the_gallery_asks_before_it_counts_many_pages(user, tmp_path, monkeypatch):
    monkeypatch.setattr("faam_review.gui.views.gallery.MOST_PAGES_UNASKED", 0)
    opened(user, tmp_path, searched=(0, 2))
    gallery = user.window.gallery
    user.key("Ctrl+2")
    user.settle()
    assert gallery.model.index(5).data().split("\n")[1] == "p. 3, system 2"
    user.press("Count the bars of 1 page")
    user.settle()
    assert gallery.model.index(5).data().split("\n")[1] == "p. 3, bar 17"
    assert not gallery.count_bars.isVisible()
