"""A project of format 1 keeps its work on the same ink, though its scans are now read to other sizes and pages."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from faam_review.core.box import Box
from faam_review.core.citing.description import listed
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.marks import Mark, Origin
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.core.systems import PageSystems, Staff, System
from faam_review.formats.scans import read_scan
from faam_review.project.citing import edits
from faam_review.project.citing.volumes import numbered_pages
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.importing.relinking import relink
from faam_review.project.review import mark_edits
from faam_review.project.review.labelling import set_status
from faam_review.project.store.backups import backups, restore
from faam_review.project.store.database.connection import Database
from faam_review.project.store.project import Project
from faam_review.vision.pipeline import FEATURES
from tests.support.colleagues import Person
from tests.support.data import RELEASED
from tests.support.earlier_formats import as_format_2
from tests.support.scan_files import layered_pdf, music, shrunk, write_tiff

PAGE = music()
FIRST_READING = [
    ("fax.tif", None, 800, 200),
    ("layers.pdf", None, 200, 100),
    ("plain.png", None, 800, 400),
    ("pyramid.tif", 0, 800, 400),
    ("pyramid.tif", 1, 400, 200),
    ("thumbnail.tif", 0, 100, 50),
    ("thumbnail.tif", 1, 800, 400),
]
"""The path, frame, width and height of each page that the first release made of `scans`."""
WORKED_ON = (1, 2, 3, 5, 7)
"""Ids. The work on the pyramid was done on its smaller level."""
NAMES = ["fax.tif", "layers.pdf", "plain.png", "pyramid.tif", "thumbnail.tif"]
ROUGH = Box(40, 80, 120, 160)
WIDER = Box(40, 80, 200, 160)
EXACT = Box(400, 40, 480, 80)
STAIN = Box(600, 200, 640, 240)
DELETED = Box(240, 240, 320, 320)


def on(page, box):
    """A box of the right reading, in the pixels of the first."""
    x0, x1 = (x * page.width // 800 for x in (box.x0, box.x1))
    y0, y1 = (y * page.height // 400 for y in (box.y0, box.y1))
    return Box(x0, y0, x1, y1)


def work_on(project, page):
    mark_edits.draw(project, page, on(page, ROUGH))
    mark_edits.reshape(project, page, project.marks(page)[-1], on(page, WIDER))
    with project.edit("Paint", page.id) as edit:
        edit.add_mark(page.id, Mark.of(Pixels.of_box(on(page, EXACT)), Origin.CORRECTED, note="ff"))
        edit.add_correction(page.id, Label.STAIN, Pixels.of_box(on(page, STAIN)))
    mistake = mark_edits.draw(project, page, on(page, DELETED))
    mark_edits.delete(project, [mistake])
    set_status(project, [project.page(page.id)], Status.DONE)


def without_citing(folder):
    """Of a project of format 2."""
    with closing(sqlite3.connect(folder / "project.sqlite")) as db:
        db.executescript(
            """ALTER TABLE marks DROP given_place;
            UPDATE history SET changes = replace(changes, '"given_place": null, ', '');
            DROP TABLE volumes; DROP TABLE page_labels; DROP TABLE bars; DROP TABLE found_bars"""
        )


def as_format_1(folder):
    as_format_2(folder)
    without_citing(folder)
    with closing(sqlite3.connect(folder / "project.sqlite")) as db:
        db.executescript("ALTER TABLE pages DROP member; ALTER TABLE pages DROP outdated; PRAGMA user_version = 1")


@pytest.fixture
def scans(tmp_path):
    folder = tmp_path / "scans"
    folder.mkdir()
    write_tiff(folder / "fax.tif", (PAGE[::2], {"resolution": (200, 100)}))
    layered_pdf(folder / "layers.pdf", PAGE)
    Image.fromarray(PAGE).save(folder / "plain.png")
    write_tiff(folder / "pyramid.tif", PAGE, shrunk(PAGE, 2))
    write_tiff(folder / "thumbnail.tif", (shrunk(PAGE, 8), {"subfiletype": 1}), PAGE)
    return folder


@pytest.fixture
def old(scans, tmp_path):
    """The folder of a project of format 1, with work on each scan and one step undone."""
    with Project.open_or_create(tmp_path / "old") as project:
        root = project.database.insert("roots", {"absolute": str(scans), "relative": "../scans"})
        for path, frame, width, height in FIRST_READING:
            name = path if frame is None else path.replace(".", f"-p{frame + 1:04}.")
            row = {"root": root, "path": path, "frame": frame, "name": name, "width": width, "height": height}
            project.database.insert("pages", row)
        project.find_roots()
        set_status(project, [project.page(6)], Status.CLEAN)
        for page_id in WORKED_ON:
            work_on(project, project.page(page_id))
        first = project.page(1)
        mark_edits.reshape(project, first, project.marks(first)[0], on(first, ROUGH))
        project.undo()
    as_format_1(tmp_path / "old")
    return tmp_path / "old"


def boxes(project, page):
    return [mark.box for mark in project.marks(page)]


def assert_refitted(project):
    assert [page.name for page in project.pages()] == NAMES
    for page in project.pages():
        assert read_scan(page.scan).shape[:2] == (400, 800)
        assert page.status is Status.DONE
        assert boxes(project, page) == [WIDER, EXACT]
        assert project.marks(page)[1].pixels == Pixels.of_box(EXACT)
        assert project.marks(page)[1].note == "ff"
        assert project.truth(page).corrections[Label.STAIN] == Pixels.of_box(STAIN)


def test_work_stays_on_its_ink_and_opening_the_scans_again_adds_no_page(old, scans):
    with Project(old) as project:
        assert_refitted(project)
        assert bring_in(project, [scans], []).pages == 0
    with Project(old) as project:
        assert_refitted(project)
    assert len(backups(old)) == 1


def test_every_step_can_still_be_undone_and_redone(old):
    with Project(old) as project:
        project.redo()
        assert boxes(project, project.page(1)) == [ROUGH, EXACT]
        project.undo()
        seen = set()
        while step := project.undo():
            seen |= {(page.name, box) for page in project.pages() for box in boxes(project, page)}
            assert step.page in (None, *(page.id for page in project.pages()))
        assert seen == {(name, box) for name in NAMES for box in (ROUGH, WIDER, EXACT, DELETED)}
        assert {(page.marks, page.status) for page in project.pages()} == {(0, Status.NEW)}
        while project.redo():
            pass
        project.undo()
        assert_refitted(project)


def test_scans_that_were_away_are_refitted_when_they_are_found(old, scans, tmp_path):
    away = scans.rename(tmp_path / "away")
    with Project(old) as project:
        assert [page.scan.size for page in project.pages()] == [(w, h) for _, _, w, h in FIRST_READING]
        relink(project, away)
        assert_refitted(project)


def test_scans_that_come_back_while_it_is_open_are_shown_as_before_and_not_added_twice(old, scans, tmp_path):
    away = scans.rename(tmp_path / "away")
    with Project(old) as project:
        away.rename(scans)
        assert [read_scan(page.scan).shape[1::-1] for page in project.pages()] == [p[2:] for p in FIRST_READING]
        assert bring_in(project, [scans], []).pages == 0
        assert_refitted(project)


def test_nobody_draws_at_the_old_size_after_another_run_has_refitted_the_pages(old, scans, tmp_path):
    away = scans.rename(tmp_path / "away")
    with Project(old) as project:
        page = project.page(1)
        away.rename(scans)
        Project(old).close()
        with pytest.raises(ReviewError, match="Open it again"):
            mark_edits.draw(project, page, on(page, DELETED))
        assert_refitted(project)


def test_a_scan_that_was_replaced_is_still_refused(old, scans):
    Image.fromarray(shrunk(PAGE, 2)).save(scans / "plain.png")
    layered_pdf(scans / "layers.pdf", music(size=(1600, 800)))
    with Project(old) as project:
        for page in (project.page(2), project.page(3)):
            assert boxes(project, page) == [on(page, WIDER), on(page, EXACT)]
            with pytest.raises(ReviewError, match="marks would not fit"):
                read_scan(page.scan)


def test_a_project_that_cannot_be_written_opens_whole_and_refuses_edits(old, monkeypatch):
    connect = sqlite3.connect

    def read_only(path, **options):
        return connect(f"{path.as_uri()}?mode=ro" if isinstance(path, Path) else path, uri=True, **options)

    monkeypatch.setattr(sqlite3, "connect", read_only)
    before = (old / "project.sqlite").read_bytes()
    with Project(old) as project:
        assert_refitted(project)
        with pytest.raises(ReviewError, match=r"could not be saved.*earlier release"):
            mark_edits.draw(project, project.page(1), DELETED)
    assert (old / "project.sqlite").read_bytes() == before
    assert not backups(old)


def test_killed_in_the_middle_it_is_refitted_once(old):
    program = (
        "import os, pathlib, sys; from faam_review.project.store import project;"
        "from faam_review.project.store.upgrades import refitting;"
        "refitting._merge_page = lambda *_: os._exit(9); project.Project(pathlib.Path(sys.argv[1]))"
    )
    assert subprocess.run([sys.executable, "-c", program, old]).returncode == 9
    with Project(old) as project:
        assert_refitted(project)


def test_the_backup_is_the_old_project_and_can_be_restored(old):
    with Project(old) as project:
        mark_edits.draw(project, project.page(1), DELETED)
    (backup,) = backups(old)
    restore(old, backup)
    with Project(old) as project:
        assert_refitted(project)
    with closing(Database(backup)) as store:
        assert store.version == 1


def test_ground_truth_of_the_first_reading_lands_on_the_same_ink_and_only_once(old, scans, tmp_path):
    as_it_was = [("fax.tif", 800, 200), ("layers.pdf", 200, 100), ("pyramid-p0002.tif", 400, 200)]
    images = [{"id": i, "file_name": name, "width": w, "height": h} for i, (name, w, h) in enumerate(as_it_was)]
    marks = [
        {"id": i, "image_id": i, "category_id": 1, "bbox": [w / 20, h / 5, w / 5, h / 5]}
        for i, (_, w, h) in enumerate(as_it_was)
    ]
    document = {"images": images, "annotations": marks, "categories": [{"id": 1, "name": "handwritten_annotation"}]}
    truth = tmp_path / "truth.json"
    truth.write_text(json.dumps(document))
    with Project(old) as project:
        assert bring_in(project, [], [truth]).known == 3
        assert_refitted(project)
    with Project.open_or_create(tmp_path / "new") as project:
        bring_in(project, [scans], [truth])
        found = {page.name: boxes(project, page) for page in project.pages() if page.marks}
        assert found == {"fax.tif": [WIDER], "layers.pdf": [WIDER], "pyramid.tif": [WIDER]}


def test_a_project_and_model_of_format_1_open_whole(tmp_path):
    with Project(shutil.copytree(RELEASED / "1", tmp_path / "project")) as project:
        (page,) = project.pages()
        assert page.status is Status.DONE
        assert read_scan(page.scan).shape == (100, 200)
        box, exact = project.marks(page)
        assert box.bounds == (10.5, 10, 50.5, 40)
        assert box.raw["extra"] == "kept"
        assert exact.pixels.box == Box(100, 20, 130, 25)
        assert (exact.kind, exact.hand) == ("fingering", "Ysaÿe")
        assert project.truth(page).corrections[Label.STAIN].box == Box(60, 60, 70, 70)
        assert project.settings.pipeline(page).binarizer.clip == 4
        margins = project.models.model("default").margins(np.ones((1, len(FEATURES))))
        assert margins == pytest.approx(project.fact("expected margin"))
        assert project.undo().title == "Mark the page as done"


def test_a_project_of_format_2_opens_whole(tmp_path):
    with Project(shutil.copytree(RELEASED / "2", tmp_path / "project")) as project:
        pages = project.pages()
        assert [page.scan.member for page in pages] == ["v1/page.png", "v2/page.png"]
        assert [read_scan(page.scan)[0, 0] for page in pages] == [200, 250]
        assert [boxes(project, page) for page in pages] == [[], [Box(10, 10, 50, 40)]]
        assert project.undo().page == pages[1].id
        assert cited(project, pages[1]) == "Franck, 12, f. 3v, Allegro, system 1, bar 36: mark"
        project.redo()
        assert cited(project, pages[1]) == "Franck, 12, f. 3v, Allegro, system 1, bar 37: ritard. in blue pencil"


def test_a_reviewed_project_of_format_2_keeps_its_work_and_all_its_undo(tmp_path):
    def state(project):
        one, two = project.pages()
        settings = project.settings
        placed = (settings.pipeline(two).overrules.angle, len(settings.exclusions(one)))
        described = (project.citing.labels([one]), project.citing.description(one.volume).composer)
        marks = [(mark.box, mark.words) for page in (one, two) for mark in project.marks(page)]
        return marks, len(project.corrections(two)), two.status, placed, described

    with Project(shutil.copytree(RELEASED / "2-reviewed", tmp_path / "project")) as project:
        marks = [(Box(10, 10, 44, 36), ""), (Box(90, 10, 120, 30), "fingering"), (Box(100, 20, 130, 25), "")]
        left = (marks, 1, Status.DONE, (90, 1), ({1: "f. 1r"}, "Franck"))
        assert state(project) == left
        while project.undo():
            pass
        imported = [(Box(left, 10, left + 30, 30), "") for left in (10, 50, 90)]
        assert state(project) == (imported, 0, Status.NEW, (None, 0), ({}, ""))
        while project.redo():
            pass
        assert state(project)[0][-1][1] == "undone"
        project.undo()
        assert state(project) == left


def test_a_project_of_format_3_keeps_its_conflict_and_takes_a_file_of_work_of_format_1(tmp_path):
    ada = Person("Ada", shutil.copytree(RELEASED / "3", tmp_path / "project"))
    with ada.project:
        conflict = [([("mask", (1,), "slur")], [("mask", (1,), "tie")])]
        assert ada.sides == conflict
        merged = ada.merge(ada.folder / "colleague.faam-work")
        assert (merged.added, merged.changed, ada.sides) == (1, 1, conflict)
        assert ada.marks() == [("box", (7,), "later"), ("mask", (1,), "slur"), ("mask", (5,), "")]


def cited(project, page):
    citation = numbered_pages(project)[page.id].cite(project.marks(page)[0])
    return listed(citation.source, citation.line)


@pytest.mark.parametrize("version", ["1", "2"])
def test_a_project_from_before_citing_is_backed_up_once_and_can_be_cited(tmp_path, version):
    folder = shutil.copytree(RELEASED / version, tmp_path / "project")
    if version == "2":
        without_citing(folder)
    with Project(folder) as project:
        page = project.pages()[-1]
        edits.label_pages(project, {page.id: "front cover"})
    with Project(folder) as project:
        assert cited(project, page).startswith("front cover: ")
    (backup,) = backups(folder)
    with closing(Database(backup)) as store:
        assert store.version == int(version)


def test_labels_and_bars_that_were_given_before_a_refit_stay_and_can_be_undone(old, scans, tmp_path):
    away = scans.rename(tmp_path / "away")
    with Project(old) as project:
        edits.label_pages(project, edits.labels_for(project.pages(), "1r"))
        with project.edit("Add a system") as edit:
            edit.set_bars(project.page(2), PageBars(PageSystems((System((Staff(((10, 50), (190, 50)), 2),)),))))
        relink(project, away)
        pages = numbered_pages(project)
        assert [page.label for page in pages.values()] == ["1r", "1v", "2r", "2v", "4r"]
        assert pages[2].systems.systems[0].box == Box(40, 184, 760, 216)
        project.undo()
        project.undo()
        assert project.citing.labels(project.pages()) == {}
