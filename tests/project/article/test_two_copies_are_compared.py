"""Bars are paired by where they lie in one edition, and by their numbers in two."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.citing.description import Description
from faam_review.core.citing.numbers import Number
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.citing.pages import NumberedVolume
from faam_review.core.marks import Mark, Origin
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.core.progress import silent
from faam_review.core.systems import PageSystems, Staff, System
from faam_review.project.jobs.comparing import overlays
from faam_review.project.jobs.comparing.comparison import compare, unmatched
from faam_review.project.jobs.comparing.leaves import Leaf
from faam_review.project.jobs.comparing.pairing import paired
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review import labelling
from faam_review.project.store.project import Project
from tests.support.cited_pages import give_bars, systems
from tests.support.drawn_pages import SPACE

SHIFT = np.array([40, 25])
ZOOM = 0.9
"""How the second scan lies on the first."""
IN_BOTH = [(300, 330), (360, 280), (400, 340)]
UNMARKED = [(740, 335), (770, 285), (800, 330), (830, 290)]
ADDED = [(1000, 330), (1060, 280), (1100, 340)]


def moved(points):
    return (np.array(points) * ZOOM + SHIFT).tolist()


def one_system(place, barlines):
    system = System((Staff(tuple(map(tuple, place([(100, 400), (1200, 400)]))), SPACE),))
    for x in barlines:
        system = system.with_barline(*place([(x, 400)])[0])
    return PageSystems((system,))


def test_in_one_edition_a_miscounted_bar_and_an_unmarked_twin_make_no_difference(volume, tmp_path):
    first = cv2.imread(str(volume / "simulated-1.jpg"))[:700, :1300].copy()
    first[Pixels.of_line(IN_BOTH, 3).points()] = (40, 40, 200)
    second = first.copy()
    second[Pixels.of_line(ADDED, 3).points()] = (40, 40, 200)
    second[Pixels.of_line(UNMARKED, 2).points()] = (40, 40, 200)
    second = cv2.warpAffine(second, np.c_[ZOOM * np.eye(2), SHIFT], (1260, 680), borderMode=cv2.BORDER_REPLICATE)
    for name, scan in (("a", first), ("b", second)):
        (tmp_path / name).mkdir()
        cv2.imwrite(str(tmp_path / name / "1.png"), scan)

    with Project.open_or_create(tmp_path / "project") as project:
        bring_in(project, [tmp_path / "a", tmp_path / "b"], [])
        a, b = project.pages()
        give_bars(project, a, one_system(list, (500, 700, 900)))
        give_bars(project, b, one_system(moved, (700, 900)))
        with project.edit("Mark") as edit:
            edit.add_mark(a.id, Mark.of(Pixels.of_line(IN_BOTH, 3), Origin.CONFIRMED))
            edit.add_mark(b.id, Mark.of(Pixels.of_line(moved(ADDED), 2), Origin.CONFIRMED, kind="added"))
        labelling.set_status(project, [a, b], Status.DONE)
        comparison = compare(project, (a.volume, b.volume))
        labelling.set_status(project, [b], Status.NEW)
        project.settings.set("sensitivity", -100, "Predict nothing")
        unpredicted = compare(project, (a.volume, b.volume))

    assert comparison.overlaid_pages == 1
    assert [[spot.bar_name for spot in pair.spots] for pair in comparison.pairs] == [
        ["bar 1", "bar 1"],
        ["bar 2", "bar 1"],
        ["bar 3", "bar 2"],
        ["bar 4", "bar 3"],
    ]
    assert [pair.differs for pair in comparison.pairs] == [False, False, False, True]
    assert [pair.differs for pair in unpredicted.pairs if pair.spots[0].bar] == [False, False, True, True]
    left, right = comparison.pairs[3].spots
    assert (left.own, [mark.kind for mark in right.own]) == ([], ["added"])
    assert right.outline == pytest.approx(np.array(moved(left.outline)), abs=2)


def test_pages_find_their_twins_past_missing_and_extra_leaves(project, monkeypatch):
    monkeypatch.setattr(overlays._Fitting, "likeness", lambda _, one, other: int(one.name == other.name))
    monkeypatch.setattr(overlays._Fitting, "overlay", lambda _, one, other: one.name == other.name)
    page = project.pages()[0]
    first, second = (
        [replace(page, id=ord(name), name=name) for name in names] for names in ("aVWXYZbcd", "ab123456cd")
    )
    assert [chr(one) for one, _ in overlays.overlays(project, first, second, silent)] == list("abcd")


def leaves(page, *layouts):
    ids = range(len(layouts))
    volume = NumberedVolume.of("", Description(), ids, {}, dict(enumerate(layouts)))
    return [Leaf(replace(page, id=at), volume.pages[at], Placement(), SPACE, [], [], {}) for at in ids]


def test_two_editions_go_by_number_through_a_title_page_a_long_rest_and_a_new_movement(project):
    six, four = PageBars(systems()), PageBars(systems(barlines=(300,)))
    first = leaves(project.pages()[0], PageBars(), six.with_number(1, 1, Number(1, 1), "II"))
    second = leaves(
        project.pages()[0], four.with_number(0, 1, Number(2, 3)).with_number(1, 1, Number(1, 1), "2."), four
    )
    names = [tuple(spot and spot.where for spot in pair.spots) for pair in paired(first, second, {})]
    assert names[:7] == [
        ("p. 1", None),
        ("p. 2, bar 1", "p. 1, bar 1"),
        ("p. 2, bar 2", "p. 1, bars 2–3"),
        ("p. 2, bar 3", None),
        ("p. 2, bar 4", "p. 1, bar 4"),
        ("p. 2, II, bar 1", "p. 1, 2., bar 1"),
        ("p. 2, II, bar 2", "p. 2, 2., bar 2"),
    ]
    assert [left for left, _ in names[7:]] == 3 * [None]


def test_in_two_editions_marks_are_the_same_unless_their_words_differ():
    def marks(*words):
        return [Mark.of(Box(0, 0, 9, 9), Origin.DRAWN, kind=kind, transcription=text) for kind, text in words]

    first = marks(("", ""), ("tempo", "Rit."), ("fingering", "3"))
    second = marks(("tempo", "rit"), ("slur", ""), ("fingering", "4"))
    assert unmatched(first, second) == ([first[2]], [second[2]])
