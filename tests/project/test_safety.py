"""Nothing that was acknowledged is lost, whatever happens to the process, the disk or the scans."""

import errno
import hashlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog, QInputDialog

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.pages import Status
from faam_review.formats.models.presets import read_preset, write_preset
from faam_review.formats.models.svm import read_model, starter, write_model
from faam_review.formats.models.symbol_sets import draw_strokes
from faam_review.formats.scans import pages_of, read_scan
from faam_review.gui.application import catch_errors
from faam_review.project.jobs.exporting.formats import FORMATS, Options, export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review import mark_edits
from faam_review.project.store import backups
from faam_review.project.store.project import Project
from faam_review.vision.pipeline import Pipeline
from tests.support.driver import User, middle
from tests.support.pieces import loose_print

RELEASED = Path(__file__).parents[1] / "released"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="It forks, so that 200 processes need not each start Python.")
def test_killed_at_200_random_moments_the_project_has_every_acknowledged_edit(folder):
    result = subprocess.run(
        [sys.executable, "-m", "tests.support.killing", folder, "200"], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert min(json.loads(result.stdout)[doing] for doing in ("editing", "training", "exporting")) >= 5


@pytest.mark.parametrize("fault", ["max_page_count = 1", "query_only = ON"], ids=["full disk", "read-only"])
def test_an_edit_that_cannot_be_saved_is_one_error_and_never_shown_as_saved(at_work, fault):
    project, marks = at_work.state.project, at_work.state.review.marks
    project.database.run(f"PRAGMA {fault}")
    at_work.key("B")
    at_work.drag(*((x, 50 + 800 * (x // 40 % 2)) for x in range(40, 1800, 40)))
    at_work.settle()
    assert "project.sqlite could not be saved" in at_work.answer() and at_work.dialog is None
    assert "NOT SAVED" in at_work.window.status.place.text() and project.marks(at_work.state.page) == marks


@pytest.mark.parametrize("name", FORMATS)
def test_an_export_onto_a_full_disk_leaves_the_old_one(project, tmp_path, monkeypatch, name):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = (out := tmp_path / "out" / "old") if FORMATS[name].suffix else (out := tmp_path / "out" / "folder") / "old"
    old.parent.mkdir(parents=True)
    old.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ReviewError, match="No space left"):
        export(project, name, out, Options(base_url="https://example.org"))
    assert [path for path in (tmp_path / "out").rglob("*") if path.is_file()] == [old] and old.read_text() == "old"


def test_a_newer_project_is_refused_untouched(folder):
    database = sqlite3.connect(folder / "project.sqlite")
    assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)  # WAL fails on network shares.
    database.execute("PRAGMA user_version = 99")
    database.close()
    before = (folder / "project.sqlite").read_bytes()
    with pytest.raises(ReviewError, match="newer faam-review"):
        Project(folder)
    assert (folder / "project.sqlite").read_bytes() == before


def test_a_project_and_model_of_format_1_open_whole(tmp_path):
    with Project(shutil.copytree(RELEASED / "1", tmp_path / "project")) as project:
        (page,) = project.pages()
        box, exact = project.marks(page)
        assert (page.status, box.bounds, box.raw["extra"]) == (Status.DONE, (10.5, 10, 50.5, 40), "kept")
        assert (exact.pixels.box, exact.kind, exact.hand) == (Box(100, 20, 130, 25), "fingering", "Ysaÿe")
        assert project.truth(page).corrections[Label.STAIN].box == Box(60, 60, 70, 70)
        assert project.settings.pipeline(page).binarizer.clip == 4 and read_scan(page.scan).shape == (100, 200)
        assert project.models.model("default").margins(np.ones((1, 63))) == pytest.approx(
            project.fact("expected margin")
        )
        assert project.undo().title == "Mark the page as done"


def test_moved_scans_are_found_in_one_step_and_a_replaced_one_keeps_its_marks(user, volume, tmp_path, monkeypatch):
    user.open(shutil.copytree(volume, tmp_path / "here"))
    marks, folder = user.state.review.marks, user.state.project.folder
    user.key("Ctrl+W")
    there = shutil.move(tmp_path / "here", tmp_path / "drive" / "there")
    user.open(folder)
    assert "simulated-1.jpg could not be read" in user.state.trouble
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "drive"))
    user.menu("Find moved scans…")
    user.settle()
    assert user.news == "Found 4 pages again." and [m.bounds for m in user.state.review.marks] == [
        m.bounds for m in marks
    ]
    Image.new("L", (300, 200)).save(there / "simulated-1.jpg")
    user.open(folder)
    assert "is now 300 × 200" in user.state.trouble and user.state.page.marks == len(marks)


def test_a_second_window_is_turned_away(at_work, folder, tmp_path):
    second = User(tmp_path / "settings")
    second.open(folder)
    assert "open in another window" in second.answer("Cancel") and not second.state.is_open
    second.quit()


def test_a_damaged_project_is_restored_from_a_backup_in_the_window(at_work, folder, monkeypatch):
    at_work.click(*(at := middle(loose_print(at_work.state.review))))
    at_work.open(folder)
    at_work.key("Ctrl+W")
    (folder / "project.sqlite").write_bytes(b"no database" * 1000)
    at_work.open(folder)
    monkeypatch.setattr(QInputDialog, "getItem", lambda parent, title, words, items, **_: (items[0], True))
    assert "project.sqlite could not be" in at_work.answer("Restore a backup")
    at_work.settle()
    assert at_work.label_at(*at) is Label.HANDWRITING


def test_backups_roll(project):
    for at in range(12):
        mark_edits.draw(project, project.pages()[0], Box(at, 0, 50, 50))
        os.utime(project.database.path, (2e9, 2e9))
        backups.back_up(project)
    assert len(backups.backups(project.folder)) in (backups.KEPT_RECENT, backups.KEPT_RECENT + 1)


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_a_plain_dialog_and_a_log_entry(at_work, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr("platformdirs.user_log_path", lambda _: tmp_path)
    catch_errors(at_work.window)
    at_work.state.jobs.start("doomed", lambda _: 1 / 0, print)
    at_work.settle()
    assert (
        "Something unexpected" in at_work.answer() and "ZeroDivisionError" in (tmp_path / "faam-review.log").read_text()
    )
    at_work.go_to("simulated-2")
    assert at_work.state.review


def test_a_model_goes_to_another_project_and_holds_no_pickle(at_work, tmp_path, monkeypatch):
    file = str(tmp_path / "a.faam-model")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (file, ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (file, ""))
    at_work.key("Ctrl+R")
    at_work.settle()
    margins = at_work.state.review.margins
    at_work.menu("Export the model…")
    at_work.open(at_work.state.page.scan.path)
    at_work.menu("Import a model…")
    at_work.settle()
    assert np.allclose(at_work.state.review.margins, margins)
    with np.load(file, allow_pickle=False) as entries:
        assert all(entries[name].dtype.kind == "f" for name in entries if name != "about.json")


ODD = [
    None,
    -1,
    1e300,
    10**30,
    "",
    "\ud800",
    "x",
    [],
    {},
    [[]],
    [1],
    True,
    [1, 2, 3, 4, 5, 6],
    {"size": [9, 9], "counts": "~"},
]


def spoil(rng, data):
    """Bytes cut, doubled or changed; in JSON, more often one value swapped for an odd one."""
    if data[:1] == b"{" and rng.random() < 0.85:
        node = document = json.loads(data)
        while True:
            key = list(node)[rng.integers(len(node))] if isinstance(node, dict) else int(rng.integers(len(node)))
            if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85):
                node[key] = ODD[rng.integers(len(ODD))]
                return json.dumps(document).encode()
            node = node[key]
    at, length = rng.integers(len(data)), int(rng.integers(1, 9))
    return (
        data[:at]
        + [b"", data[at : at + length] * 3, rng.bytes(length), b"9" * length][rng.integers(4)]
        + data[at + length :]
    )


@pytest.mark.parametrize("name", ["coco", "cvat", "labelme"])
def test_spoilt_ground_truth_is_refused_or_goes_in_and_out(tmp_path, name):
    rng, file = np.random.default_rng(0), tmp_path / "truth"
    with Project(shutil.copytree(RELEASED / "1", tmp_path / "source")) as source:
        export(source, name.replace("labelme", "coco"), file)
    shapes = [
        {"label": "a", "shape_type": kind, "points": [[1, 2], [30, 40]]} for kind in ("rectangle", "circle", "line")
    ]
    labelme = {"imagePath": "page.png", "imageWidth": 200, "imageHeight": 100, "shapes": shapes}
    sound = json.dumps(labelme).encode() if name == "labelme" else file.read_bytes()
    for turn in range(120):
        file.write_bytes(spoil(rng, sound))
        with Project.open_or_create(tmp_path / str(turn)) as project:
            summary = bring_in(project, [RELEASED / "1" / "scans"], [file])
            assert all("truth" in problem or "page.png" in problem for problem in summary.problems)
            for out in ("coco", "cvat"):
                export(project, out, tmp_path / "out")


@pytest.mark.parametrize("kind", ["model", "preset", "strokes", "a.png", "a.tif", "a.pdf"])
def test_other_spoilt_files_only_give_clear_errors(tmp_path, kind):
    rng, file, refused = (
        np.random.default_rng(int(hashlib.sha256(kind.encode()).hexdigest()[:4], 16)),
        tmp_path / kind,
        0,
    )
    write, read = {
        "model": (lambda: write_model(file, starter("colour")), lambda: read_model(file)),
        "preset": (lambda: write_preset(file, Pipeline()), lambda: read_preset(file, Pipeline())),
        "strokes": (
            lambda: file.write_text("Flat\n1,2;30,40;\n5,6;"),
            lambda: draw_strokes(file.read_text("latin-1"), file),
        ),
    }.get(kind, (lambda: Image.new("L", (40, 30)).save(file), lambda: [read_scan(page) for page in pages_of(file)]))
    write()
    sound = file.read_bytes()
    for _ in range(150):
        file.write_bytes(spoil(rng, sound))
        try:
            read()
        except ReviewError as error:
            refused += 1
            assert kind in str(error)
    assert refused
