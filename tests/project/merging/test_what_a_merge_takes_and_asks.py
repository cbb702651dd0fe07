"""What only one person has changed is taken, and what both have changed differently is asked."""

import json

import pytest

from faam_review.core.citing.description import Description
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.pages import Status
from faam_review.core.work.statements import Signature
from faam_review.project.citing import edits
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.merging import wording
from faam_review.project.merging.conflicts import Choice, settle
from faam_review.project.review import mark_edits
from faam_review.project.review.labelling import set_status
from faam_review.project.store.settings import Scope
from tests.support.colleagues import Person, box_of, ink, write_boxes
from tests.support.earlier_formats import as_format_2


def mask(*strokes, words=""):
    return "mask", strokes, words


def test_a_kind_from_one_and_a_note_from_the_other_are_both_kept(ada, hire):
    ada.take(1)
    ben = hire("Ben", copy_of=ada)
    ada.describe(1, kind="slur")
    ben.describe(1, note="faint")
    ben.take(3)
    assert str(ada.merge(ben)) == "Merged the work of Ben on 1 page: 1 mark added, 1 mark changed."
    assert ada.marks() == [mask(1, words="slur · faint"), mask(3)]
    assert str(ada.merge(ben)) == "Nothing is new in the work of Ben."


def test_one_outline_is_one_mark_however_each_came_to_it(ada, ben):
    for person in (ada, ben):
        person.accept(0)
    ada.take(2, 3, kind="slur")
    ben.accept(2, note="faint")
    ben.take(2, 3, heir=ben.mark_on(2))
    ada.merge(ben)
    assert (ada.marks(), ada.conflicts) == ([mask(0), mask(2, 3, words="slur · faint")], [])


@pytest.mark.parametrize(
    ("choice", "kept"), [(Choice.MINE, "slur"), (Choice.THEIRS, "tie"), (Choice.BOTH, "slur / tie")]
)
def test_an_answer_is_not_asked_again_of_either_and_can_be_undone(ada, ben, choice, kept):
    ada.accept(1, kind="slur")
    ben.accept(1, kind="tie")
    ada.merge(ben)
    ben.merge(ada)
    (conflict,) = ada.conflicts
    assert wording.question(conflict) == "Which kind is right?"
    assert [(side.by, side.words) for side in wording.versions(conflict)] == [("Ada", "slur"), ("Ben", "tie")]
    ada.keep(choice)
    ada.project.undo()
    assert (ada.marks(), len(ada.conflicts)) == ([mask(1, words="slur")], 1)
    ada.project.redo()
    ada.merge(ben)
    ben.merge(ada)
    for person in (ada, ben):
        assert (person.marks(), person.conflicts) == ([mask(1, words=kept)], [])


def test_two_who_settle_one_conflict_differently_are_asked_again(ada, ben):
    ada.take(1, 2)
    ben.reject(1, 2)
    ada.merge(ben)
    ben.merge(ada)
    ada.keep(Choice.MINE)
    ben.keep(Choice.MINE)
    ada.merge(ben)
    assert [side.words for side in wording.versions(ada.conflicts[0])] == ["1 mark", "Print"]


def test_a_join_against_a_note_on_one_part_is_one_conflict_with_all_the_parts(ada, hire):
    for stroke in (1, 2, 3):
        ada.take(stroke)
    ben = hire("Ben", copy_of=ada)
    ada.take(1, 2, 3, heir=ada.mark_on(1))
    ben.describe(2, note="a 3?")
    ada.merge(ben)
    parts = [mask(1), mask(2, words="a 3?"), mask(3)]
    assert ada.sides == [([mask(1, 2, 3)], parts)]
    ada.keep(Choice.THEIRS)
    assert ada.marks() == parts


def test_both_outlines_of_one_mark_can_be_kept(ada, hire):
    ada.take(2, kind="slur")
    ben = hire("Ben", copy_of=ada)
    ada.take(1, 2, heir=ada.mark_on(2))
    ben.take(2, 3, heir=ben.mark_on(2))
    for person, other in ((ada, ben), (ben, ada)):
        person.merge(other)
    for person in (ada, ben):
        person.keep(Choice.BOTH)
    ada.merge(ben)
    assert (ada.marks(), ada.conflicts) == ([mask(1, 2, words="slur"), mask(2, 3, words="slur")], [])


def test_a_deletion_travels_unless_the_other_has_edited_the_mark(ada, hire):
    ada.take(1)
    ada.take(3)
    ben = hire("Ben", copy_of=ada)
    mark_edits.delete(ada.project, [ada.mark_on(1).id, ada.mark_on(3).id])
    ben.describe(3, kind="slur")
    ben.merge(ada)
    assert (ben.marks(), ben.sides) == ([mask(3, words="slur")], [([mask(3, words="slur")], [])])
    assert not ben.conflicts[0].allows_both


def test_an_edit_that_was_undone_is_no_edit_even_after_it_was_handed_on(ada, ben):
    ada.take(1, kind="slur")
    ada.describe(1, kind="tie")
    ada.take(4)
    ben.merge(ada)
    ada.project.undo()
    ada.project.undo()
    ben.merge(ada)
    assert ben.marks() == [mask(1, words="slur")]
    ben.describe(1, kind="text")
    ada.merge(ben)
    assert (ada.marks(), ada.conflicts) == ([mask(1, words="text")], [])


def test_a_clock_that_is_years_behind_decides_nothing(ada, ben, monkeypatch):
    ada.take(1, kind="slur")
    ben.merge(ada)
    monkeypatch.setattr(Signature, "now", lambda by: Signature(by, "1999-01-01T00:00:00Z"))
    ben.describe(1, kind="tie")
    ada.merge(ben)
    assert (ada.marks(), ada.conflicts) == ([mask(1, words="tie")], [])


def test_no_handwriting_against_marks_is_one_question(ada, ben):
    set_status(ada.project, [ada.page()], Status.CLEAN)
    ben.take(1)
    ben.take(5)
    ada.merge(ben)
    (conflict,) = ada.conflicts
    assert [side.words for side in wording.versions(conflict)] == ["No handwriting on the page", "2 marks"]
    ada.keep(Choice.THEIRS)
    assert (ada.page().status, ada.marks()) == (Status.IN_PROGRESS, [mask(1), mask(5)])


def test_what_each_took_out_of_one_rejection_needs_no_answer(ada, hire):
    ada.reject(1, 2, 3)
    ben = hire("Ben", copy_of=ada)
    ada.take(1)
    ben.take(3)
    ada.merge(ben)
    assert (ada.marks(), ada.conflicts) == ([mask(1), mask(3)], [])
    assert ada.project.truth(ada.page()).corrections[Label.PRINT] == ink(2)


def test_labels_placement_and_descriptions_merge_part_by_part(ada, ben):
    for person, label, said in ((ada, "1r", {"composer": "Franck"}), (ben, "1v", {"title": "Sonata"})):
        edits.label_pages(person.project, {person.page().id: label})
        edits.describe_volume(person.project, "scans", Description(**said))
    ben.project.settings.overrule("angle", 90.0, Scope.PAGE, ben.page(1))
    ada.project.settings.set("kinds", ["slur"], "Change the list of kinds")
    ben.project.settings.set("kinds", ["fingering", "up-bow"], "Change the list of kinds")
    ada.merge(ben)
    assert ada.project.settings.kinds == ["slur", "up-bow"]
    assert ada.project.citing.description("scans") == Description("Franck", "Sonata")
    assert ada.project.settings.pipeline(ada.page(1)).overrules.angle == 90
    assert [wording.question(conflict) for conflict in ada.conflicts] == ["Which page label is right?"]


def test_an_open_conflict_travels_to_a_third_and_doubles_nothing_in_an_export(ada, ben, hire, tmp_path):
    ada.take(1, 2)
    ben.take(2, 3)
    ada.merge(ben)
    cleo = hire("Cleo")
    cleo.merge(ada)
    assert cleo.sides == [([mask(1, 2)], [mask(2, 3)])]
    run = export(cleo.project, "coco", tmp_path / "out.json")
    assert len(json.loads((tmp_path / "out.json").read_text())["annotations"]) == 1
    assert "1 conflict with a colleague waits" in run.notes[0]


def test_a_conflict_that_has_changed_since_it_was_shown_is_not_settled(ada, ben):
    ada.accept(1, kind="slur")
    ben.accept(1, kind="tie")
    ada.merge(ben)
    shown = ada.conflicts
    ada.describe(1, kind="text")
    with pytest.raises(ReviewError, match="has changed"):
        settle(ada.project, shown, Choice.THEIRS)
    assert ada.sides == [([mask(1, words="text")], [mask(1, words="tie")])]


def test_boxes_that_came_by_a_merge_are_not_imported_once_more(ada, hire, tmp_path):
    truth = write_boxes(tmp_path / "truth.json", [box_of(1), box_of(3)])
    ben = hire("Ben", truth=[truth])
    mark_edits.reshape(ben.project, ben.page(), ben.mark_on(1), box_of(0, 1))
    ada.merge(ben)
    assert bring_in(ada.project, [], [truth]).marks == 0


def test_two_copies_of_a_project_of_format_2_know_what_they_had_in_common(hire, tmp_path):
    ada = hire("Ada", truth=[write_boxes(tmp_path / "truth.json", [box_of(6), box_of(7)])])
    for stroke in (0, 1, 2):
        ada.take(stroke, kind="slur")
    ben = hire("Ben", copy_of=ada)
    ada.describe(0, kind="tie")
    ada.describe(2, kind="tie")
    ada.take(4)
    ben.reject(1)
    ben.describe(2, kind="text")
    ben.take(5)
    mark_edits.delete(ben.project, [ben.mark_on(6).id])
    for person in (ada, ben):
        person.project.close()
        as_format_2(person.folder)
    theirs = {file: file.read_bytes() for file in ben.folder.rglob("*")}

    ada = Person("Ada", ada.folder)
    with ada.project:
        ada.merge(ben)
        assert ada.marks() == [("box", (7,), ""), mask(0, words="tie"), mask(2, words="tie"), mask(4), mask(5)]
        assert ada.sides == [([mask(2, words="tie")], [mask(2, words="text")])]
        assert {file: file.read_bytes() for file in ben.folder.rglob("*")} == theirs
        Person("Ben", ben.folder).project.close()
        assert not ada.merge(ben).pages
