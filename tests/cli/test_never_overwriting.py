"""No command writes over what the user gave us, by whatever name it is reached. Our own output can be written again."""

import io
import json
import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog

import faam_review
from faam_review.core.errors import ReviewError
from faam_review.formats.files.authorship import is_signed
from faam_review.formats.files.guard import protecting
from faam_review.formats.files.writing import whole_folder, write_text
from faam_review.formats.models.svm import starter, write_model
from faam_review.project.jobs import detecting, evaluating
from faam_review.project.store import backups
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.separators.compare import Compare

TRAINING = ("torch", "onnx", "verovio", "resvg_py")


def draw_scan(path):
    """Black on white like our own output, so that only its identity can protect it."""
    page = np.full((120, 160), 255, np.uint8)
    page[30:80:10, 10:150] = 0
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(page).save(path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def state(tmp_path, monkeypatch, run):
    """The working folder, with a project `p`, its scans and truth, and other ways to reach them."""
    state = tmp_path / "state"
    draw_scan(state / "scans" / "page.png")
    draw_scan(state / "clean" / "page.png")
    monkeypatch.chdir(state)
    Image.linear_gradient("L").save("photo.png")
    Image.linear_gradient("L").save("book.pdf")
    truth = {
        "images": [{"id": 1, "file_name": "page.png", "width": 160, "height": 120}],
        "annotations": [{"id": 1, "image_id": 1, "category_id": 1, "bbox": [20, 20, 30, 30]}],
        "categories": [{"id": 1, "name": "handwritten_annotation"}],
    }
    Path("boxes.json").write_text(json.dumps(truth))
    assert run("init", "p", "--scans", "scans", "--truth", "boxes.json")[0] == 0
    assert run("export", "p", "--format", "coco", "--out", "exported.json")[0] == 0
    assert run("init", "p", "--truth", "exported.json")[0] == 0
    write_model(Path("given.faam-model"), starter("colour"))
    with Project(Path("p")) as project:
        project.models.take(Path("given.faam-model"))
        backups.back_up(project)
    try:
        Path("alias").symlink_to("scans", target_is_directory=True)
    except OSError:
        pytest.skip("This user may not make links.")
    Path("clean/deep").symlink_to(state / "scans", target_is_directory=True)
    Path("link.json").symlink_to("exported.json")
    Path("notes.json.partial").write_text("My notes")
    Path("linked").mkdir()
    Path("linked/page.png").hardlink_to("scans/page.png")
    return state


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
def test_a_command_refuses_before_its_work_and_says_why(state, run, monkeypatch, command, why):
    monkeypatch.setattr(detecting, "each_page", lambda *_: pytest.fail("The work began."))
    monkeypatch.setattr(evaluating, "evaluate", lambda *_: pytest.fail("The work began."))
    own = {"model": next(Path("p/models").iterdir()), "backup": next(Path("p/backups").iterdir())}
    before = contents(state)
    status, said = run(*command.format(**own).split())
    assert status == 1 and why in said
    assert contents(state) == before


def test_a_linked_working_folder_hides_nothing(state, run, monkeypatch):
    monkeypatch.chdir("alias")
    status, said = run("detect", state / "alias", "--out", "../f.json", "--masks", ".")
    assert status == 1 and "a scan" in said


def test_the_place_of_a_scan_that_is_away_is_kept_free(state):
    Path("scans/page.png").unlink()
    Path("scans/page.png").symlink_to(state / "unplugged" / "page.png")
    for out in ("alias/page.png", "unplugged/page.png"):
        with pytest.raises(ReviewError, match="a scan"):
            faam_review.export("p", "csv", out)


def test_imported_truth_is_known_after_it_moved_with_the_project(state, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    moved = Path(shutil.move(state, tmp_path / "elsewhere"))
    with pytest.raises(ReviewError, match="imported ground truth"):
        faam_review.export(moved / "p", "coco", moved / "exported.json")


def test_a_projects_clean_copy_is_protected(state):
    with Project(Path("p")) as project:
        project.settings.set_pipeline(Pipeline(separator=Compare(copy=str(state / "clean"))), Scope.ALL)
    with pytest.raises(ReviewError, match="unmarked copy"):
        faam_review.export("p", "masks", "clean")


def test_a_given_manifest_is_protected_even_if_it_is_ours(state, run):
    assert run("export", "p", "--format", "iiif", "--base-url", "https://example.org", "--out", "m.json")[0] == 0
    status, said = run("export", "p", "--format", "iiif", "--manifest", "m.json", "--out", state / "m.json")
    assert status == 1 and "manifest" in said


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


@pytest.mark.parametrize(
    "command",
    [
        "detect scans --out scans/found.json --masks scans/masks",
        "detect book.pdf --out found.json --masks .",
        "binarize photo.png --out scans/ink.png",
        "binarize photo.png --out ink.jpg",
        "binarize photo.png --out ink.tif",
        "export p --format masks --out scans/out",
        "export p --format crops --out alias/out",
        "export p --format pdf --out scans/marked.pdf",
        "export p --format cvat --out scans/out.xml",
        "export p --format iiif --base-url https://example.org --out m.json",
    ],
)
def test_our_own_output_is_written_again(state, run, command):
    assert run(*command.split())[0] == 0
    first = contents(state).keys()
    assert run(*command.split())[0] == 0
    assert contents(state).keys() == first


@pytest.mark.skipif(not all(map(find_spec, TRAINING)), reason="It needs the extra 'train'.")
def test_each_round_of_training_replaces_the_last_checkpoint(state, run, monkeypatch):
    import torch

    def rounds(*_):
        for step in (1, 2):
            torch.save({"step": step}, state := io.BytesIO())
            yield b"network", state.getvalue()

    monkeypatch.setattr("faam_review.learning.networks.separator_tiles.gather", lambda *_: [])
    monkeypatch.setattr("faam_review.learning.networks.separator_training.train", rounds)
    assert run("rebuild", "network", "--prints", "scans", "--out", "net.onnx")[0] == 0
    assert torch.load("net.checkpoint") == {"step": 2}
    assert "a scan" in run("rebuild", "network", "--prints", "scans", "--out", "alias/page.png")[1]


def test_masks_beside_their_scans_are_not_taken_for_scans(run, tmp_path):
    draw_scan(tmp_path / "scans" / "page.jpg")
    for _ in range(2):
        status, said = run("detect", tmp_path / "scans", "--out", tmp_path / "f.json", "--masks", tmp_path / "scans")
        assert status == 0 and "on 1 page " in said


def test_an_export_among_the_scans_does_not_become_pages(state, run):
    for _ in range(2):
        assert run("export", "p", "--format", "masks", "--out", "scans/out")[0] == 0
        assert run("export", "p", "--format", "pdf", "--out", "scans/marked.pdf")[0] == 0
        assert "Added 0 pages" in run("init", "p", "--scans", "scans")[1]


def test_a_signed_picture_is_valid_and_an_edited_one_is_the_users(state, run):
    run("binarize", "photo.png", "--out", "ink.png")
    assert is_signed(Path("ink.png"))
    with Image.open("ink.png") as ink:
        ink.verify()
    with Image.open("ink.png") as ink:
        ink.convert("RGB").save("ink.png")
    assert run("binarize", "photo.png", "--out", "ink.png")[0] == 1


def test_the_window_saves_no_model_over_a_scan(state, user, qtbot, monkeypatch):
    user.open(state / "p")
    before = Path("scans/page.png").read_bytes()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(state / "alias" / "page.png"), ""))
    with qtbot.captureExceptions() as raised:  # The application shows these as a message.
        user.menu("Export the model…")
    assert "is a scan" in str(raised[0][1])
    assert Path("scans/page.png").read_bytes() == before
