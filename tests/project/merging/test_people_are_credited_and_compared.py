import csv
import json

import pytest

import faam_review
from faam_review.core.marks import Origin
from faam_review.core.pages import Status
from faam_review.formats.report.colleagues_section import colleagues_section
from faam_review.project.jobs.agreeing import measure_agreement
from faam_review.project.merging.conflicts import Choice
from faam_review.project.review.labelling import set_status
from faam_review.project.store.project import Project
from tests.support.colleagues import box_of, write_boxes


def finish(*people):
    for person in people:
        set_status(person.project, [person.page()], Status.DONE)


def test_agreement_is_of_the_marks_as_each_had_left_them(ada, ben):
    for stroke, my_kind, their_kind in ((0, "slur", "Slur"), (1, "tie", "tie"), (2, "tie", "slur"), (3, "tie", "")):
        ada.take(stroke, kind=my_kind)
        ben.take(stroke, kind=their_kind)
    ada.take(5, 6, 7)
    ben.take(5)
    ben.take(7)
    finish(ada, ben)
    ada.merge(ben)
    ada.keep(Choice.THEIRS)
    ben.merge(ada)
    for person in (ada, ben):
        (figures,), examples = measure_agreement(person.project)
        assert (figures["people"], figures["marks"], figures["both"]) == (["Ada", "Ben"], [5, 6], 4)
        assert (figures["named_by_both"], figures["same_kind"], figures["kappa"]) == (3, 2, pytest.approx(0.4))
    lead, *_, table, _ = colleagues_section([figures])
    assert lead.text == "Ada and Ben agree on 73% of their marks, on 1 page."
    captions = [example.caption for example in examples[table.links[0, 0]]]
    assert captions == ["only Ada", "only Ben", "only Ben", "tie or slur"]


def test_pages_that_were_not_done_apart_are_not_compared(ada, hire, tmp_path):
    ada.take(1)
    ben = hire("Ben", copy_of=ada)
    finish(ada, ben)
    ada.merge(ben)
    truth = [write_boxes(tmp_path / "truth.json", [box_of(1)])]
    cleo, dirk = hire("Cleo", truth=truth), hire("Dirk", truth=truth)
    cleo.take(3)
    dirk.take(4)
    cleo.merge(dirk)
    assert measure_agreement(ada.project) == measure_agreement(cleo.project) == ([], {})


def test_a_third_person_is_compared_with_each_of_the_others(ada, ben, hire):
    cleo = hire("Cleo")
    for stroke, person in enumerate((ada, ben, cleo)):
        person.take(stroke)
        finish(person)
    ada.merge(ben)
    ada.merge(cleo)
    figures, _ = measure_agreement(ada.project)
    assert sorted(pair["people"] for pair in figures) == [["Ada", "Ben"], ["Ada", "Cleo"], ["Ben", "Cleo"]]
    assert all(pair["marks"] == [1, 1] for pair in figures)


def test_exports_name_people_only_when_asked(hire, ben, run, tmp_path):
    ada = hire("Ada", truth=[write_boxes(tmp_path / "truth.json", [box_of(6), box_of(7)])])
    ada.take(7, heir=ada.mark_on(7), origin=Origin.CONFIRMED)
    for person in (ada, ben):
        person.accept(0)
    ben.take(1)
    ada.take(2, 3)
    ben.take(3, 4)
    ada.merge(ben)
    ada.keep(Choice.THEIRS)
    ada.describe(1, note="faint")

    assert run("export", ada.folder, "--format", "csv", "--out", tmp_path / "marks.csv", "--credits").status == 0
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: int(row["x"]))
    assert [(row["made_as"], row["made_by"], row["edited_by"]) for row in rows] == [
        ("accepted prediction", "Ada; Ben", ""),
        ("person", "Ben", "Ada"),
        ("person", "Ben", ""),
        ("imported", "", ""),
        ("imported", "", "Ada"),
    ]
    assert rows[0]["made_at"].endswith("Z")
    for name, file in {"coco": "a.json", "cvat": "a.xml", "mei": "a.mei", "iiif": "b.json", "svg": "svg"}.items():
        for credit in (False, True):
            out = tmp_path / f"{credit}-{file}"
            faam_review.export(ada.folder, name, out, base_url="https://example.org", credits=credit)
            assert ("Ben" in (out / "p1.svg" if name == "svg" else out).read_text()) == credit
    plain, credited = (json.loads((tmp_path / f"{one}-a.json").read_text())["annotations"] for one in (False, True))
    assert [one | {"faam_review": 0} for one in plain] == [one | {"faam_review": 0} for one in credited]


def test_the_commands_name_share_and_merge(ada, ben, run, tmp_path, monkeypatch):
    monkeypatch.delenv("FAAM_REVIEW_NAME")
    monkeypatch.setenv("LOGNAME", "account")
    assert "the name account." in run("name").said
    assert run("name", " Eugène  Ysaÿe ").status == 0
    with Project(ben.folder) as project:
        assert project.author == "Eugène Ysaÿe"
    ada.take(1, 2)
    ben.take(2)
    assert run("share", ben.folder, "--out", tmp_path / "ben.faam-work").status == 0
    merged = run("merge", ada.folder, tmp_path / "ben.faam-work")
    assert merged == (0, "Merged the work of Eugène Ysaÿe on 1 page. 1 conflict waits in To check.\n")
    assert run("merge", ada.folder, tmp_path / "scans").status == 1
    assert faam_review.merge(ben.folder, ada.folder) == []
    assert len(ben.conflicts) == 1
