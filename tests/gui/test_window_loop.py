"""The review loop, through real clicks and keys."""

import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from pycocotools.coco import COCO
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.marks import Mark, Origin
from faam_review.project.jobs import training
from faam_review.project.store.settings import Scope
from faam_review.vision.pipeline import Pipeline
from tests.support.driver import LEFT, NO_KEYS, middle, wait_until
from tests.support.pieces import largest_prediction, loose_print


def test_the_whole_loop_on_real_scans(user, scores, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(scores))
    user.press("Open a folder")
    user.settle()
    assert "SOURCES.tsv" in user.answer()
    truth = json.loads((scores / "truth.json").read_text())
    handwriting = next(one["id"] for one in truth["categories"] if one["name"] == "handwritten_annotation")
    boxes = [one for one in truth["annotations"] if one["category_id"] == handwriting]
    scans = [file for file in scores.rglob("*") if file.suffix in (".jpg", ".jpeg", ".png")]
    assert len(user.state.pages) == len(scans)
    assert sum(page.marks for page in user.state.pages.values()) == len(boxes)
    user.go_to("dunhill-01")
    shown = user.picture()
    user.key("1")
    assert (user.picture() != shown).any()
    user.key("1")
    written, printed = middle(loose_print(user.state.review)), middle(user.state.review.predictions[0].pixels)
    user.wheel(*written, 8)
    user.click(*written)
    user.key("F")
    user.wheel(*printed, 8)
    user.click(*printed, Qt.KeyboardModifier.ShiftModifier)
    user.tab("Ink")
    user.slide("Local threshold", -12)
    user.slide("Contrast", 10)
    assert user.state.pipeline != Pipeline()
    user.key("Ctrl+R")
    user.settle()
    assert "Learnt from" in user.news

    user.quit()
    user.start()
    user.pick(user.window.welcome.recent, 0)
    user.settle()
    assert user.state.page.name == "dunhill-01.jpg"
    assert (user.label_at(*written), user.label_at(*printed)) == (Label.HANDWRITING, Label.PRINT)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out.json"), ""))
    user.key("Ctrl+E")
    user.answer("Export")
    user.settle()
    coco = COCO(tmp_path / "out.json")
    corrected = [a for a in coco.anns.values() if a.get("attributes", {}).get("origin") == "corrected"]
    assert any(coco.annToMask(a)[int(written[1]), int(written[0])] for a in corrected)


def test_hover_tells_and_a_click_flips_until_it_is_undone(at_work):
    at = middle(loose_print(at_work.state.review))
    at_work.hover(*at)
    assert at_work.window.status.hint.text().startswith("Print, by the ground truth · score 0.")
    at_work.click(*at)
    assert at_work.window.status.hint.text().startswith("Handwriting, by your correction")
    at_work.key("Ctrl+Z")
    assert at_work.label_at(*at) is Label.PRINT
    at_work.key("Ctrl+Shift+Z")
    assert at_work.label_at(*at) is Label.HANDWRITING


@pytest.mark.parametrize("key", "1245678")
def test_each_layer_and_view_key_changes_the_picture_and_back(at_work, key):
    before = at_work.picture()
    at_work.key(key)
    at_work.settle()
    assert (at_work.picture() != before).any()
    at_work.key(key)
    at_work.settle()
    assert (at_work.picture() == before).all()


def test_ink_is_drawn_where_clicks_land(at_work):
    at = middle(ink := loose_print(at_work.state.review))
    at_work.wheel(*at, 12)
    before = at_work.picture()
    at_work.click(*at)
    at_work.key("1")
    at_work.key("2")
    at_work.hover(0, 0)
    after, ratio = at_work.picture(), at_work.canvas.devicePixelRatioF()
    y, x = np.nonzero((after[..., 1] - after[..., 0] > 60) & (after != before).any(axis=2))
    corners = [at_work.canvas.to_page(QPointF(*p) / ratio) for p in ((x.min(), y.min()), (x.max() + 1, y.max() + 1))]
    assert np.ravel(corners) == pytest.approx(ink.box, abs=0.6)


@pytest.mark.parametrize("scale", ["1.5", "2"])
def test_that_holds_at_other_display_scales(scale):
    test = f"{__file__}::{test_ink_is_drawn_where_clicks_land.__name__}"
    result = subprocess.run(
        [sys.executable, "-m", "pytest", test], env=os.environ | {"QT_SCALE_FACTOR": scale}, capture_output=True
    )
    assert result.returncode == 0, result.stdout.decode()


def test_a_page_with_thousands_of_marks_can_be_worked_on(user, project):
    with project.edit("Draw many boxes") as edit:
        for at in range(3000):
            x, y = at % 100 * 18, at // 100 * 28
            edit.add_mark(4, Mark.of(Box(x, y, x + 14, y + 14), Origin.DRAWN))
    user.open(project.folder)
    user.go_to("simulated-4")
    user.key("R")
    user.click(18 * 50 + 7, 28 * 10 + 7)
    assert [mark.box for mark in user.state.selected] == [Box(900, 280, 914, 294)]
    user.key("Del")
    assert user.state.page.marks == 2999 and len(user.canvas.view.allChildren()) < 20  # No item for each mark.


def test_zoom_keeps_the_place_under_the_pointer_and_the_middle_button_pans(at_work):
    before = at_work.canvas.to_screen(900, 400)
    at_work.wheel(900, 400, 5)
    assert (at_work.canvas.to_screen(900, 400) - before).manhattanLength() < 0.01
    x, y = at_work.canvas.centre
    at_work.drag((900, 400), (950, 380), button=Qt.MouseButton.MiddleButton)
    assert at_work.canvas.centre == pytest.approx((x - 50, y + 20))


def test_holding_h_shows_the_bare_scan(at_work):
    before = at_work.picture()
    QTest.keyPress(at_work.canvas, Qt.Key.Key_H)
    bare = at_work.picture()
    QTest.keyRelease(at_work.canvas, Qt.Key.Key_H)
    assert (bare[..., 0] - bare[..., 1] > 150).sum() == 0 < (before[..., 0] - before[..., 1] > 120).sum()
    assert (at_work.picture() == before).all()


def test_a_slider_repaints_while_it_is_held_and_applies_to_the_chosen_pages(at_work):
    state = at_work.state
    at_work.tab("Ink")
    at_work.settle()
    before, line = at_work.picture(), at_work.page_view.ink.histogram.threshold.value()
    at_work.grip("Page threshold", 40)
    wait_until(lambda: not state.jobs.running)
    assert (at_work.picture() != before).any() and at_work.page_view.ink.histogram.threshold.value() > line
    assert state.pipeline == Pipeline()
    at_work.let_go()
    at_work.settle()
    other = list(state.pages.values())[1]
    assert state.pipeline.binarizer.shift > 0 and state.project.settings.pipeline(other) == Pipeline()
    assert "specks outside" in at_work.page_view.ink.measures.text()
    at_work.press("This volume")
    assert state.project.settings.pipeline(other) == state.pipeline
    assert state.project.settings.scope(state.page) is Scope.VOLUME
    at_work.press("Reset")
    assert state.pipeline == Pipeline()


def test_sensitivity_repaints_at_once_and_is_kept(at_work):
    area = at_work.state.review.handwriting.area
    at_work.grip("Sensitivity", 70)
    assert at_work.state.review.handwriting.area > area
    at_work.let_go()
    assert at_work.state.project.settings.sensitivity > 1


def test_the_user_works_on_during_training_and_cancel_keeps_the_old_model(at_work, monkeypatch):
    started = threading.Event()

    def endless(starter, samples, settings, progress):
        started.set()
        while not threading.Event().wait(0.005):
            progress(0.5, "Learning")

    monkeypatch.setattr(training, "fit", endless)
    at_work.press("Retrain")
    wait_until(started.is_set)
    at = middle(loose_print(at_work.state.review))
    at_work.click(*at)
    assert at_work.label_at(*at) is Label.HANDWRITING
    at_work.press("Cancel")
    at_work.settle()
    assert at_work.news == "Training was cancelled." and not at_work.state.project.models.records("default")
    at_work.press("Retrain")  # Quitting with this still running must leave no thread behind.


def test_models_can_be_rolled_back_and_retrain_after_a_pause(at_work):
    state, panel = at_work.state, at_work.page_view.model
    at_work.go_to("simulated-4")
    margins = state.review.margins
    at_work.tab("Model")
    at_work.press("Retrain when I pause")
    panel.pause.setInterval(10)
    at_work.click(*middle(largest_prediction(state.review).pixels))
    wait_until(lambda: panel.history.count() == 2)
    at_work.settle()
    assert not np.allclose(state.review.margins, margins)
    at_work.pick(panel.history, 1)
    at_work.press("Use the selected model")
    at_work.settle()
    assert np.allclose(state.review.margins, margins)


def test_a_dropped_scan_opens_and_retraining_without_labels_says_what_to_do(user, volume):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(volume / "simulated-4.jpg"))])
    QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(99, 99), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(99, 99), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS))
    user.settle()
    assert user.state.review.predictions
    user.press("Retrain")
    user.settle()
    assert "Click some ink" in user.answer()


def test_bad_files_are_named_and_the_other_pages_go_on(user, volume, tmp_path):
    (scans := tmp_path / "scans").mkdir()
    good = (volume / "simulated-1.jpg").read_bytes()
    for name, data in {"a.jpg": good[:9000], "b.jpg": good, "c.jpg": b"<b>no", "d.json": b'{"images": [{'}.items():
        (scans / name).write_bytes(data)
    user.open(scans)
    said = user.answer()
    assert "c.jpg could not be read: it is not an image" in said and "d.json is not valid JSON" in said
    assert "a.jpg could not be read" in user.state.trouble
    user.key("PgDown")
    user.settle()
    assert user.state.review.predictions


def test_the_demo_opens_with_hints_and_mistakes_to_find(user):
    user.press("Try the demo")
    user.settle()
    assert "simulated" in user.window.windowTitle()
    assert {"Missed?", "Empty box?"} <= {finding.kind for finding in user.state.findings}
    user.key("Ctrl+2")
    assert not user.window.banner.isVisible()
    user.key("Ctrl+1")
    for number, button in ((1, "Next"), (2, "Next"), (3, "OK")):
        assert user.news.startswith(f"{number} of 3")
        user.press(button)
    assert not user.window.banner.isVisible()
    assert user.window.minimumSizeHint().width() <= 1366 and user.window.minimumSizeHint().height() <= 700
