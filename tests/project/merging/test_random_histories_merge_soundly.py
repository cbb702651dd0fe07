"""Seeded random edits by two and three people. FAAM_REVIEW_MERGE_SEEDS asks for more seeds."""

import os
import random
from collections import Counter
from dataclasses import replace

import pytest

from faam_review.core.citing.page_bars import PageBars
from faam_review.core.marks import Origin
from faam_review.core.pages import Status
from faam_review.core.placement import Area
from faam_review.core.systems import PageSystems, Staff, System
from faam_review.core.work.shapes import marks_in
from faam_review.project.citing import edits
from faam_review.project.merging.conflicts import Choice, settle
from faam_review.project.merging.sharing import share
from faam_review.project.review import mark_edits
from faam_review.project.review.labelling import set_status
from faam_review.project.store.records.exclusions import Exclusion, Repeat
from faam_review.project.store.settings import Scope
from tests.support.colleagues import STROKES, box_of, strokes_of, told, write_boxes

SEEDS = range(int(os.environ.get("FAAM_REVIEW_MERGE_SEEDS", "6")))


def some_strokes(chance):
    first = chance.randrange(STROKES)
    return range(first, min(first + chance.choice((1, 1, 2, 3)), STROKES))


def edit_a_mark(person, chance, at, mark):
    project, page = person.project, person.page(at)
    strokes = strokes_of(mark.region)
    what = chance.choice(("kind", "note", "note", "delete", "reshape", "split"))
    if what == "kind":
        mark_edits.describe(project, [mark.id], {"kind": chance.choice(("slur", "text", ""))})
    elif what == "note":
        mark_edits.describe(project, [mark.id], {"note": f"note-{chance.getrandbits(32)}"})
    elif what == "delete":
        mark_edits.delete(project, [mark.id])
    elif mark.is_rough:
        mark_edits.reshape(project, page, mark, box_of(strokes[0], min(strokes[0] + chance.randrange(2), STROKES - 1)))
    elif what == "reshape":
        person.take(*range(strokes[0], min(strokes[-1] + 2, STROKES)), heir=mark, at=at)
    else:
        person.take(strokes[-1], at=at)


def edit_the_rest(person, chance, at):
    project, page = person.project, person.page(at)
    what = chance.choice(("status", "status", "label", "angle", "negative", "volume", "area", "bars"))
    if what == "status":
        set_status(project, [page], chance.choice((Status.DONE, Status.DONE, Status.IN_PROGRESS, Status.CLEAN)))
    elif what == "label":
        edits.label_pages(project, {page.id: chance.choice(("1r", "1v", ""))})
    elif what == "angle":
        project.settings.overrule("angle", chance.choice((1.5, 90.0, None)), Scope.PAGE, page)
    elif what == "negative":
        project.settings.overrule("negative", chance.random() < 0.5, Scope.VOLUME, page)
    elif what == "volume":
        said = {chance.choice(("composer", "title")): chance.choice(("Franck", "Ysaÿe", ""))}
        edits.describe_volume(project, page.volume, replace(project.citing.description(page.volume), **said))
    elif what == "area":
        area = Exclusion(Area(0, 0, chance.choice((0.01, 0.02)), 1, 2), page.id, chance.choice(list(Repeat)))
        others = [one for one in project.settings.exclusions(page) if one.area != area.area]
        project.settings.set_exclusions(page, [*others, area] if chance.random() < 0.7 else others, "Leave out")
    else:
        staff = Staff(((10.0, 30.0), (float(chance.choice((100, 150))), 30.0)), 2.0)
        with project.edit("Add a system") as edit:
            edit.set_bars(page, PageBars(PageSystems((System((staff,)),))))


def work(person, chance, steps, may_undo=True):
    for _ in range(steps):
        at = int(chance.random() < 0.2)
        marks = person.project.marks(person.page(at))
        what = chance.choice(
            ("take", "accept", "reject", "box", "mark", "mark", "mark", "mark", "rest", "rest", "undo")
        )
        strokes = some_strokes(chance)
        if what in ("take", "accept"):
            person.take(*strokes, origin=Origin.CONFIRMED if what == "accept" else Origin.CORRECTED, at=at)
        elif what == "reject":
            person.reject(*strokes, at=at)
        elif what == "box" and chance.random() < 0.3:
            mark_edits.draw(person.project, person.page(at), box_of(strokes[0], strokes[-1]))
        elif what == "mark" and marks:
            edit_a_mark(person, chance, at, chance.choice(marks))
        elif what == "rest":
            edit_the_rest(person, chance, at)
        elif what == "undo" and may_undo:
            person.project.undo()
            if chance.random() < 0.3:
                person.project.redo()


def judgements(marks):
    """Each outline and each note."""
    return {told(mark)[:2] for mark in marks} | {mark.note for mark in marks if mark.note}


def shown(person):
    return {(at, one) for at in (0, 1) for one in judgements(person.project.marks(person.page(at)))}


def shown_or_waiting(person):
    ids = [person.page(at).id for at in (0, 1)]
    waiting = {(ids.index(one.page.id), said) for one in person.conflicts for said in judgements(marks_in(one.theirs))}
    return shown(person) | waiting


def assert_no_ink_is_claimed_twice(person):
    for marks, corrections, status, *_ in person.state[0]:
        masks = [strokes for (shape, strokes, _), _ in marks if shape == "mask"]
        claims = Counter(stroke for strokes in (*masks, *corrections.values()) for stroke in strokes)
        assert max(claims.values(), default=1) == 1
        assert not (marks and status == Status.CLEAN)


def assert_changes_nothing(person, other):
    before = (person.folder / "project.sqlite").read_bytes()
    assert not person.merge(other).pages
    assert (person.folder / "project.sqlite").read_bytes() == before


@pytest.mark.parametrize("seed", SEEDS)
def test_two_people_in_both_orders(hire, tmp_path, seed):
    chance = random.Random(seed)
    truth = [write_boxes(tmp_path / "truth.json", [box_of(0), box_of(6, 7)])] if seed % 4 < 2 else []
    ada = hire("Ada", truth=truth)
    if seed % 2:
        work(ada, chance, 12)
    ben = hire("Ben", copy_of=ada) if seed % 2 else hire("Ben", truth=truth)
    at_first = shown(ada)
    work(ada, chance, 14)
    work(ben, chance, 14)
    made_since = (shown(ada) | shown(ben)) - at_first
    left_alone = shown(ada) & shown(ben)
    share(ada.project, tmp_path / "ada.faam-work")
    from_ben = hire("Ben", copy_of=ben)

    for person, other in ((ada, from_ben), (ben, tmp_path / "ada.faam-work")):
        before = person.state
        steps = person.project.undo_title()
        person.merge(other)
        merged = (person.state, person.sides)
        assert shown_or_waiting(person) >= made_since
        assert shown_or_waiting(person) >= {(at, one) for at, one in left_alone if isinstance(one, str)}
        assert_no_ink_is_claimed_twice(person)
        assert_changes_nothing(person, other)
        if person.project.undo_title() != steps:
            person.project.undo()
        assert (person.state, person.conflicts) == (before, [])
        person.merge(other)
        assert (person.state, person.sides) == merged

    assert sorted(ada.sides) == sorted((theirs, mine) for mine, theirs in ben.sides)
    ada.keep(Choice.MINE)
    ben.keep(Choice.THEIRS)
    assert ada.state == ben.state
    assert_no_ink_is_claimed_twice(ada)
    assert_changes_nothing(ada, from_ben)
    settled = ada.state
    ada.merge(ben)
    assert (ada.state, ada.conflicts) == (settled, [])


@pytest.mark.parametrize("seed", SEEDS)
def test_three_people_who_pass_work_round_come_to_one_state(hire, seed):
    chance = random.Random(seed)
    ada = hire("Ada")
    work(ada, chance, 6)
    people = [ada, hire("Ben", copy_of=ada), hire("Cleo")]
    for _ in range(9):
        person, other = chance.sample(people, 2)
        work(person, chance, chance.randrange(5))
        before = person.state
        if chance.random() < 0.8 and any(vars(person.merge(other))[count] for count in ("pages", "volumes")):
            assert_no_ink_is_claimed_twice(person)
            assert_changes_nothing(person, other)
            person.project.undo()
            assert person.state == before
            person.project.redo()
        if person.conflicts and chance.random() < 0.5:
            settle(person.project, [chance.choice(person.conflicts)], chance.choice((Choice.MINE, Choice.THEIRS)))
            assert_no_ink_is_claimed_twice(person)

    for other in people[1:]:
        ada.merge(other)
    for _ in range(20):
        ada.keep(chance.choice((Choice.MINE, Choice.THEIRS)))
    assert not ada.conflicts
    assert_no_ink_is_claimed_twice(ada)
    for other in people[1:]:
        other.merge(ada)
        assert (other.state, other.conflicts) == (ada.state, [])


@pytest.mark.parametrize("seed", SEEDS)
def test_two_who_take_turns_never_conflict_and_get_all_of_each_others_work(hire, seed):
    chance = random.Random(seed)
    people = [hire("Ada"), hire("Ben")]
    for turn in range(4):
        person, other = people[turn % 2], people[1 - turn % 2]
        work(person, chance, 6, may_undo=False)
        for _ in range(2):
            other.merge(person)
            assert (other.state, other.conflicts) == (person.state, [])
            if not (person.project.undo_title() or "Merge").startswith("Merge"):
                person.project.undo()  # After it was handed on.
        other.merge(person)
        assert (other.state, other.conflicts) == (person.state, [])


@pytest.mark.parametrize("seed", SEEDS)
def test_copies_from_before_format_3_merge_as_later_ones_do(hire, seed):
    chance = random.Random(seed)
    ada = hire("Ada")
    work(ada, chance, 10)
    ben = hire("Ben", copy_of=ada)
    for person in (ada, ben):
        work(person, chance, 8, may_undo=False)
    old_ada, old_ben = (hire(person.name, copy_of=person, as_format_2=True) for person in (ada, ben))
    ada.merge(ben)
    old_ada.merge(old_ben)
    assert (old_ada.state, sorted(old_ada.sides)) == (ada.state, sorted(ada.sides))
