"""Open, correct, tune, retrain, quit, reopen and export, through real clicks and keys."""

import json
import shutil

import pytest
from pycocotools.coco import COCO
from PySide6.QtWidgets import QFileDialog

from faam_review.core.labels import Label
from faam_review.core.pages import Status
from faam_review.vision.pipeline import Pipeline
from tests.support.driver import CONTROL, middle
from tests.support.pieces import largest_prediction, loose_print

REAL_SCANS = ("marked/hulahula-01.jpg", "marked/choirbach-01.jpg", "marked/brahms3-01.png", "clean/clean-sporck-01.jpg")
"""A photograph, a colour scan, a dense page and a clean one. Retraining analyses each, so there are few."""


@pytest.fixture
def real_volume(scores, tmp_path):
    """Some of the real scans, laid out as they all are, with their share of the ground truth."""
    folder = tmp_path / "scores"
    for name in (*REAL_SCANS, "SOURCES.tsv"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(scores / name, folder / name)
    truth = json.loads((scores / "truth.json").read_text())
    names = {scan.name for scan in folder.rglob("*")}
    truth["images"] = [image for image in truth["images"] if image["file_name"] in names]
    ids = {image["id"] for image in truth["images"]}
    truth["annotations"] = [mark for mark in truth["annotations"] if mark["image_id"] in ids]
    (folder / "truth.json").write_text(json.dumps(truth))
    return folder


@pytest.fixture
def exported(tmp_path, monkeypatch):
    """The file that the user chooses when asked where to save."""
    file = tmp_path / "out.json"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(file), ""))
    return file


def open_folder(user, folder, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    user.press("Open a folder")
    user.settle()


def assert_all_was_imported(user, folder):
    truth = json.loads((folder / "truth.json").read_text())
    handwriting = next(one["id"] for one in truth["categories"] if one["name"] == "handwritten_annotation")
    boxes = [one for one in truth["annotations"] if one["category_id"] == handwriting]
    scans = [file for file in folder.rglob("*") if file.suffix in (".jpg", ".jpeg", ".png")]
    assert len(user.state.pages) == len(scans)
    assert sum(page.marks for page in user.state.pages.values()) == len(boxes)


def glance_under_the_ground_truth(user):
    shown = user.picture()
    user.key("1")
    assert (user.picture() != shown).any()
    user.key("1")


def correct(user, written, printed):
    user.wheel(*written, 8, CONTROL)
    user.click(*written)
    user.key("F")
    user.wheel(*printed, 8, CONTROL)
    user.click(*printed)
    user.key("X")


def tune(user):
    user.tab("Ink")
    user.slide("Strictness", -12)
    user.slide("Contrast", 10)
    assert user.state.pipeline != Pipeline()


def retrain(user):
    user.key("Ctrl+R")
    user.settle()
    assert user.news.startswith("Retrained.")


def quit_and_reopen(user):
    user.quit()
    user.start()
    user.pick(user.window.welcome.recent, 0)
    user.settle()


def export(user, file):
    user.key("Ctrl+E")
    user.answer("Export")
    user.settle()
    return COCO(file)


def origins_at(coco, page, place):
    """Of the exported marks whose masks cover a place."""
    x, y = map(int, place)
    (image,) = [image["id"] for image in coco.imgs.values() if image["file_name"].endswith(page.name)]
    masks = [mark for mark in coco.imgToAnns[image] if mark.get("segmentation")]
    return [mark.get("attributes", {}).get("origin") for mark in masks if coco.annToMask(mark)[y, x]]


def test_on_simulated_pages(user, volume, exported, monkeypatch):
    open_folder(user, volume, monkeypatch)
    assert_all_was_imported(user, volume)
    user.go_to("simulated-4")
    written = middle(loose_print(user.state.review))
    printed = middle(largest_prediction(user.state.review).pixels)
    assert user.label_at(*written) is Label.PRINT
    assert user.label_at(*printed) is Label.HANDWRITING
    correct(user, written, printed)
    tune(user)
    retrain(user)
    pipeline = user.state.pipeline
    margins = user.state.review.margins

    quit_and_reopen(user)
    page = user.state.page
    assert page.name == "simulated-4.jpg"
    assert user.state.pipeline == pipeline
    assert user.state.project.models.records(pipeline.family)
    assert user.state.review.margins == pytest.approx(margins)
    assert user.label_at(*written) is Label.HANDWRITING
    assert user.label_at(*printed) is Label.PRINT

    accepted = middle(largest_prediction(user.state.review).pixels)
    user.key("Ctrl+Return")
    user.settle()
    assert user.state.pages[page.id].status is Status.DONE
    coco = export(user, exported)
    assert origins_at(coco, page, written) == ["corrected"]
    assert origins_at(coco, page, accepted) == ["confirmed"]
    assert origins_at(coco, page, printed) == []


def test_on_real_scans(user, real_volume, exported, monkeypatch):
    open_folder(user, real_volume, monkeypatch)
    assert "SOURCES.tsv" in user.answer()
    assert_all_was_imported(user, real_volume)
    user.go_to("hulahula-01")
    glance_under_the_ground_truth(user)
    written = middle(loose_print(user.state.review))
    printed = middle(user.state.review.predictions[0].pixels)
    correct(user, written, printed)
    tune(user)
    retrain(user)

    quit_and_reopen(user)
    assert user.state.page.name == "hulahula-01.jpg"
    assert user.label_at(*written) is Label.HANDWRITING
    assert user.label_at(*printed) is Label.PRINT
    coco = export(user, exported)
    assert "corrected" in origins_at(coco, user.state.page, written)
