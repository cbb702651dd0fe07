"""Numbers follow across pages, are never guessed, and what the user has said of them lasts."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from faam_review.core.box import Box
from faam_review.core.citing.description import Description, listed
from faam_review.core.citing.numbers import Number
from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark, Origin
from faam_review.core.systems import PageSystems
from faam_review.project.citing import edits
from faam_review.project.citing.citations import cite_marks
from faam_review.project.citing.finding import find_bars, unsearched
from faam_review.project.citing.volumes import find_in_reading_order, numbered_pages
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.importing.relinking import relink
from faam_review.project.store.backups import back_up, backups, restore
from faam_review.project.store.project import Project
from faam_review.project.store.search import Query
from faam_review.project.store.settings import Scope
from tests.support.barred_volume import MIDDLES, RED, SYSTEMS, barred_project

ONE_MORE = SYSTEMS.with_system(0, SYSTEMS.systems[0].with_barline(150, MIDDLES[0]))


@pytest.fixture
def barred(tmp_path):
    with barred_project(tmp_path) as project:
        yield project


def numbers(project):
    """Page by page, with "!" after a confirmed one."""
    return [
        " ".join(f"{bar.number or '?'}{'!' * bar.is_confirmed}" for row in page.bars for bar in row)
        for page in numbered_pages(project).values()
    ]


def bar(project, page, system, index):
    return numbered_pages(project)[page].bars[system][index]


def type_number(project, page, system, index, typed, movement=""):
    edits.number_bar(project, project.page(page), bar(project, page, system, index), Number.parse(typed), movement)


def cited(project, page, box=RED, **details):
    return numbered_pages(project)[page].cite(Mark.of(box, Origin.DRAWN, **details))


def test_later_numbers_follow_a_pick_up_a_long_rest_and_a_new_movement(barred):
    assert numbers(barred)[2] == "13 14 15 16 17 18"
    type_number(barred, 1, 0, 0, "0")
    type_number(barred, 1, 1, 1, "4-11")
    type_number(barred, 2, 1, 0, "1", "II. Adagio")
    assert numbers(barred) == ["0! 1 2 3 4–11! 12", "13 14 15 1! 2 3", "4 5 6 7 8 9"]
    assert cited(barred, 1).line == "p. 1, system 2, bars 4–11: mark"
    assert cited(barred, 3, kind="bowing", colour="grey").line == "p. 3, II. Adagio, system 2, bar 8: bowing in pencil"


def test_a_confirmed_page_keeps_its_numbers_when_an_earlier_one_changes(barred):
    edits.confirm_bars(barred, barred.page(2), bar(barred, 2, 0, 0))
    edits.set_systems(barred, barred.page(1), ONE_MORE, "Add a barline")
    assert numbers(barred) == ["1 2 3 4 5 6 7", "7! 8! 9! 10! 11! 12!", "13 14 15 16 17 18"]
    assert bar(barred, 2, 0, 0).counted == Number(8, 8)


def test_the_rest_of_a_bar_follows_the_count_and_goes_with_its_barline(barred):
    first, second, _ = barred.pages()
    edits.join_to_bar_before(barred, first, bar(barred, 1, 1, 1))
    edits.join_to_bar_before(barred, second, bar(barred, 2, 0, 0))
    type_number(barred, 1, 0, 0, "0")
    expected = ["0! 1 2 3 3 4", "4 5 6 7 8 9", "10 11 12 13 14 15"]
    assert numbers(barred) == expected
    edits.confirm_bars(barred, second, bar(barred, 2, 0, 0))
    assert not bar(barred, 2, 0, 0).jumps
    assert numbers(barred)[2] == expected[2]
    edits.unconfirm_bars(barred, second, bar(barred, 2, 0, 0))
    edits.set_systems(barred, first, SYSTEMS.with_system(1, SYSTEMS.systems[1].without_barline(0)), "Remove a barline")
    assert numbers(barred) == ["0! 1 2 3 4", *expected[1:]]


def test_a_new_search_keeps_typed_numbers_but_confirms_nothing(barred):
    edits.set_systems(barred, barred.page(2), ONE_MORE, "Add a barline")
    type_number(barred, 2, 1, 0, "1", "Trio")
    edits.confirm_bars(barred, barred.page(2), bar(barred, 2, 0, 0))
    edits.start_afresh(barred, barred.page(2), SYSTEMS)
    assert numbers(barred)[1] == "7! 8 9 1! 2 3"


def test_a_mark_from_the_pick_up_on_is_not_in_a_bar_0(barred):
    type_number(barred, 1, 1, 0, "0")
    bars = [cited(barred, 1, Box(100, 260, right, 290)).bar for right in (200, 400, 700)]
    assert bars == ["upbeat to bar 1", "bar 1 with upbeat", "bars 1–2 with upbeat"]


def test_among_several_volumes_one_without_a_description_is_cited_by_its_name(barred, tmp_path):
    def sources():
        mark = Mark.of(RED, Origin.DRAWN, colour="red")
        citations, _ = cite_marks(barred, [(page.id, mark) for page in barred.pages()[-2:]])
        return [citation.source for citation in citations]

    assert sources() == ["", ""]
    (tmp_path / "viola").mkdir()
    shutil.copy(tmp_path / "scans" / "leaf-1.png", tmp_path / "viola" / "part.png")
    bring_in(barred, [tmp_path / "viola"], [])
    edits.describe_volume(barred, "scans", Description(title="Trio"))
    assert sources() == ["Trio", "viola"]


def test_a_margin_is_cited_by_its_page_alone(barred):
    edits.label_pages(barred, edits.labels_for(barred.pages(), "3v"))
    assert cited(barred, 2, Box(300, 0, 400, 10), transcription="Bruxelles\n1911").line == "f. 4r: Bruxelles 1911"


def test_a_number_that_waits_for_an_unsearched_page_is_not_guessed(tmp_path):
    with barred_project(tmp_path, searched=(0, 2)) as project:
        last = project.page(3)
        assert cited(project, 3).where == "p. 3, system 2, 2nd bar of the system"
        assert [page.id for page in unsearched(project, [last])] == [2]
        with pytest.raises(ReviewError, match="not been counted"):
            edits.confirm_bars(project, last, bar(project, 3, 0, 0))
        type_number(project, 3, 0, 1, "20")
        assert numbers(project)[2] == "? 20! 21 22 23 24"
        type_number(project, 3, 0, 0, "19")
        assert unsearched(project, [last]) == []


def test_pages_that_were_never_opened_are_searched_once_and_a_missing_scan_is_told(tmp_path):
    with barred_project(tmp_path, searched=()) as project:
        away = (tmp_path / "scans" / "leaf-1.png").rename(tmp_path / "away.png")
        (problem,) = find_bars(project, [project.page(2)], jobs=1)
        assert "leaf-1.png" in problem
        assert numbers(project) == ["", "? ? ? ? ? ?", ""]
        away.rename(tmp_path / "scans" / "leaf-1.png")
        (tmp_path / "scans" / "leaf-2.png").unlink()
        assert find_bars(project, [project.page(2)], jobs=1) == []
        assert cited(project, 2).where == "p. 2, system 2, bar 11"


def test_turning_the_pages_drops_what_was_found_and_keeps_what_was_said(barred):
    type_number(barred, 2, 0, 0, "40")
    barred.settings.overrule("angle", 180.0, Scope.VOLUME, barred.page(1))
    barred.citing.keep_found(barred.page(2), barred.citing.bases([barred.page(2)])[2], PageSystems())
    assert numbers(barred) == ["", "40! 41 42 43 44 45", ""]


def said(project):
    citation = cited(project, 3, colour="red")
    return numbers(project), listed(citation.source, citation.line)


def test_every_edit_is_undone_and_redone_after_a_restart_a_move_and_a_restore(tmp_path):
    with barred_project(tmp_path) as project:
        first, second, _ = pages = project.pages()
        states = [said(project)]
        for edit in (
            lambda: edits.set_systems(project, first, ONE_MORE, "Add a barline"),
            lambda: type_number(project, 1, 1, 0, "1", "Trio"),
            lambda: edits.remove_system(project, first, 1),
            lambda: edits.confirm_bars(project, second, bar(project, 2, 0, 0)),
            lambda: edits.start_afresh(project, first, SYSTEMS),
            lambda: edits.label_pages(project, edits.labels_for(pages, "f. 1r")),
            lambda: edits.label_pages(project, edits.labels_for(pages, "")),
            lambda: edits.describe_volume(project, first.volume, Description(title="Trio \ud800'; --")),
            lambda: edits.assign_hands(project, first.volume, {"red": "red crayon"}, {}),
        ):
            edit()
            assert said(project) != states[-1]
            states.append(said(project))
        assert [(page.status, page.stamp) for page in project.pages()] == [(page.status, page.stamp) for page in pages]
        back_up(project)
        edits.start_afresh(project, second, ONE_MORE)
    restore(project.folder, next(iter(backups(project.folder))))
    moved = (tmp_path / "scans").rename(tmp_path / "moved")
    with Project(project.folder) as project:
        relink(project, moved)
        for state in states[:0:-1]:
            assert said(project) == state
            project.undo()
        for state in states:
            assert said(project) == state
            project.redo()


def test_bars_fit_a_scan_that_is_read_at_another_size(barred):
    type_number(barred, 1, 1, 1, "37")
    page = barred.page(1)
    bars = barred.citing.edited_bars([replace(page, width=2 * page.width, height=2 * page.height)])[1]
    assert bars.systems.place(Box(*(2 * edge for edge in RED))) == SYSTEMS.place(RED)
    assert list(bars.pinned) == [(1, 1)]


def test_damaged_bars_are_named(barred):
    type_number(barred, 1, 0, 0, "1")
    with closing(sqlite3.connect(barred.folder / "project.sqlite")) as db, db:
        db.execute("UPDATE bars SET bars = '{}'")
    with pytest.raises(ReviewError, match=r"damaged bars on leaf-1\.png"):
        numbered_pages(barred)


def test_marks_are_found_in_reading_order(barred):
    assert list(find_in_reading_order(barred, Query(), barred.pages())) == [2, 1, 4, 3, 6, 5]
