"""No command writes over what the user gave us, by whatever name it is reached."""

import os
import shutil
from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog

import faam_review
from faam_review import ReviewError
from faam_review.formats.files.guard import protecting
from faam_review.formats.files.writing import whole_folder, write_text
from faam_review.project.jobs import detecting, evaluating
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.separators.compare import Compare
from tests.cli.conftest import contents


@pytest.mark.parametrize(
    ("command", "why"),
    [
        ("export p --format masks --out alias", "holds scans"),
        ("export p --format masks --out new/../scans", "scan"),
        ("export p --format masks --out linked", "a scan"),
        ("export p --format svg --out p/backups", "part of the project"),
        ("export p --format csv --out alias/page.png", "a scan"),
        ("export p --format coco --out link.json", "imported ground truth"),
        ("export p --format coco --out clean/deep/../exported.json", "imported ground truth"),
        ("export p --format coco --out given.faam-model", "an imported model"),
        ("export p --format pdf --out book.pdf", "a PDF from another program"),
        ("detect scans --out f.json --masks alias", "a scan"),
        ("detect scans --out linked/page.png", "a scan"),
        ("detect scans --out f.json --clean-copy clean --masks clean", "unmarked copy"),
        ("detect scans --project p --out exported.json", "imported ground truth"),
        ("detect scans --out boxes.json", "ground truth from another program"),
        ("detect scans --out p/project.sqlite", "part of the project"),
        ("detect scans --out p/project.sqlite-journal", "part of the project"),
        ("detect scans --out {model}", "part of the project"),
        ("detect scans --out {backup}", "part of the project"),
        ("detect scans --out given.faam-model", "a model"),
        ("detect scans --out notes.json", "not from an interrupted run"),
        ("detect scans --out new --masks new", "two results"),
        ("detect scans --out boxes.json/f.json", "is a file"),
        ("detect scans --out scans", "is a folder"),
        ("binarize scans/page.png --out alias/page.png", "the scan itself"),
        ("binarize scans/page.png --out photo.png", "a picture from another program"),
        ("evaluate p --json exported.json", "imported ground truth"),
        ("evaluate p --report alias/page.png", "a scan"),
        ("symbols . --backbone hog --json clean/page.png", "set of symbols"),
        ("symbols . --backbone hog --out p/models", "part of the project"),
        ("init p/models --scans scans", "part of the project"),
    ],
)
def test_a_command_refuses_before_its_work_and_says_why(workplace, run, monkeypatch, command, why):
    monkeypatch.setattr(detecting, "each_page", lambda *_: pytest.fail("The work began."))
    monkeypatch.setattr(evaluating, "evaluate", lambda *_: pytest.fail("The work began."))
    own = {"model": next(Path("p/models").iterdir()), "backup": next(Path("p/backups").iterdir())}
    before = contents(workplace)
    status, said = run(*command.format(**own).split())
    assert status == 1
    assert why in said
    assert contents(workplace) == before


def test_a_linked_working_folder_hides_nothing(workplace, run, monkeypatch):
    monkeypatch.chdir("alias")
    status, said = run("detect", workplace / "alias", "--out", "../f.json", "--masks", ".")
    assert status == 1
    assert "a scan" in said


def test_the_place_of_a_scan_that_is_away_is_kept_free(workplace):
    Path("scans/page.png").unlink()
    Path("scans/page.png").symlink_to(workplace / "unplugged" / "page.png")
    for out in ("alias/page.png", "unplugged/page.png"):
        with pytest.raises(ReviewError, match="a scan"):
            faam_review.export("p", "csv", out)


def test_imported_truth_is_known_after_it_moved_with_the_project(workplace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    moved = Path(shutil.move(workplace, tmp_path / "elsewhere"))
    with pytest.raises(ReviewError, match="imported ground truth"):
        faam_review.export(moved / "p", "coco", moved / "exported.json")


def test_a_projects_clean_copy_is_protected(workplace):
    with Project(Path("p")) as project:
        project.settings.set_pipeline(Pipeline(separator=Compare(copy=str(workplace / "clean"))), Scope.ALL)
    with pytest.raises(ReviewError, match="unmarked copy"):
        faam_review.export("p", "masks", "clean")


def test_a_given_manifest_is_protected_even_if_it_is_ours(workplace, run):
    assert run("export", "p", "--format", "iiif", "--base-url", "https://example.org", "--out", "m.json").status == 0
    status, said = run("export", "p", "--format", "iiif", "--manifest", "m.json", "--out", workplace / "m.json")
    assert status == 1
    assert "manifest" in said


def test_a_folder_is_left_alone_if_one_of_its_files_is_protected(tmp_path):
    for name in "abc":
        (tmp_path / name).write_text("old")
    with (
        protecting([tmp_path / "b"], "precious"),
        pytest.raises(ReviewError, match="precious"),
        whole_folder(tmp_path) as scratch,
    ):
        for name in "abc":
            write_text(scratch / name, "new")
    assert list(contents(tmp_path).values()) == [b"old"] * 3


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Windows has no named pipes among its files.")
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(ReviewError, match="no ordinary file"):
        write_text(tmp_path / "pipe", "")


def test_the_window_saves_no_model_over_a_scan(workplace, user, qtbot, monkeypatch):
    user.open(workplace / "p")
    before = Path("scans/page.png").read_bytes()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(workplace / "alias" / "page.png"), ""))
    with qtbot.captureExceptions() as raised:  # The application shows these as a message.
        user.menu("Export the model…")
    assert "is a scan" in str(raised[0][1])
    assert Path("scans/page.png").read_bytes() == before
