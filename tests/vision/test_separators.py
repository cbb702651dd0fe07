"""The separators other than the network, on strokes drawn onto simulated pages."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog

from faam_review.core.errors import ReviewError
from faam_review.core.progress import silent
from faam_review.project.store.files.method_files import with_files
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.compare import Compare
from faam_review.vision.separators.mending import FINE, mended
from faam_review.vision.separators.pixels import ByPixels
from tests.support.copies import another_copy

PENS = {"red": (0.25, 0.25, 0.95), "blue": (0.95, 0.55, 0.2), "pencil": (0.6, 0.6, 0.6)}


@pytest.fixture(scope="module")
def edition(volume, tmp_path_factory):
    """A marked page, where each pen wrote on it, and a PDF of copies of another page and of this one."""
    folder = tmp_path_factory.mktemp("edition")
    other, clean = (cv2.cvtColor(cv2.imread(str(volume / f"simulated-{n}.jpg"), 0), cv2.COLOR_GRAY2BGR) for n in (2, 1))
    marked, strokes = clean.copy(), {}
    for at, (pen, light) in enumerate(PENS.items()):
        strokes[pen] = (
            cv2.ellipse(np.zeros(clean.shape[:2], np.uint8), (400 + 450 * at, 420), (90, 130), 20, 0, 290, 1, 6) > 0
        )
        marked[strokes[pen]] = marked[strokes[pen]] * light
    cv2.imwrite(str(folder / "marked.png"), marked)
    cv2.imwrite(str(folder / "other.png"), other)
    first, second = (Image.fromarray(another_copy(np.random.default_rng(1), page, 16)) for page in (other, clean))
    first.save(folder / "copy.pdf", save_all=True, append_images=[second], quality=90)
    return folder, strokes, clean[..., 0] > 150


def taken(mask, edition):
    _, strokes, free = edition
    stray = mask & (cv2.dilate(np.any(list(strokes.values()), axis=0).view(np.uint8), np.ones((7, 7), np.uint8)) == 0)
    assert stray.sum() < 0.05 * mask.sum()
    return {pen for pen, stroke in strokes.items() if mask[stroke & free].mean() > 0.8}


@pytest.mark.parametrize(
    ("separator", "pens"), [("colour", {"red", "blue"}), ("compare", set(PENS)), ("combined", {"red", "blue"})]
)
def test_detect_takes_off_what_each_separator_is_for(run, edition, tmp_path, separator, pens):
    copy = [] if separator == "colour" else ["--clean-copy", edition[0] / "copy.pdf"]
    options = ["--out", tmp_path / "a.json", "--masks", tmp_path / "masks", "--separator", separator, *copy]
    assert run("detect", edition[0] / "marked.png", *options)[0] == 0
    assert taken(cv2.imread(str(tmp_path / "masks" / "marked.png"), 0) > 0, edition) == pens


def test_chosen_colours_become_hands(edition):
    separator = Colour(colours=("#e04040", "#3080e0"), hands=("Curzon", "A pupil"))
    analysis = analyse(Scan(cv2.imread(str(edition[0] / "marked.png"))), Pipeline(separator=separator))
    found = sorted(predict(analysis, analysis.components.cut_off - 0.5), key=lambda one: one.pixels.box)
    assert (found[0].hand, found[-1].hand) == ("Curzon", "A pupil")


def test_a_grey_scan_and_another_page_are_refused_with_the_reason(edition):
    with pytest.raises(ReviewError, match="only greys"):
        Colour()(Scan(cv2.imread(str(edition[0] / "other.png"))), silent)
    compare = with_files(Pipeline(separator=Compare(str(edition[0] / "other.png"))), None).separator
    with pytest.raises(ReviewError, match=r"other\.png is a different page or edition"):
        compare(Scan(cv2.imread(str(edition[0] / "marked.png"))), silent)


def test_staff_lines_are_removed_and_a_stroke_is_rejoined_across_them():
    flat, mask = np.full((200, 300, 3), 255, np.uint8), np.zeros((200, 300), bool)
    mask[30:170, 100:105] = True
    for y in (60 + int(FINE) * line for line in range(5)):
        flat[y : y + 3], mask[y : y + 3] = 0, False
    mask[60:63, 150:290] = True
    assert cv2.connectedComponents(mended(mask, flat, 1, False).view(np.uint8))[0] - 1 == 7
    assert cv2.connectedComponents(mended(mask, flat, 1, True).view(np.uint8))[0] - 1 == 1


def test_a_colour_is_picked_off_the_page_and_named_as_a_hand(user, edition):
    folder, strokes, free = edition
    user.open(folder / "marked.png")
    user.tab("Ink")
    user.choose(user.page_view.ink.cut, "Colour")
    user.settle()
    tools, both = user.page_view.ink.separator_inputs, user.picture()
    assert len(tools.rows) == 7 and taken(user.state.review.handwriting.mask(user.state.page.box), edition) == {
        "red",
        "blue",
    }
    user.press("Pick a colour")
    user.click(*np.argwhere(strokes["blue"] & free)[900][::-1])
    user.settle()
    user.type(next(iter(tools.rows.values()))[1], "Curzon")
    user.settle()
    assert (user.picture() != both).any()
    user.tab("Layers")
    shown = user.picture()
    user.press("Hand: Curzon")
    assert (user.picture() != shown).any()
    user.key("Shift+A")
    assert taken(user.state.review.confirmed.mask(user.state.page.box), edition) == {"blue"}
    assert {mark.hand for mark in user.state.review.marks} == {"Curzon"}


def test_an_unmarked_copy_is_attached_and_shown_as_an_overlay(user, edition, monkeypatch):
    user.open(edition[0] / "marked.png")
    user.tab("Ink")
    user.choose(user.page_view.ink.cut, "An unmarked copy")
    user.settle()
    assert "needs an unmarked copy" in user.state.trouble
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(edition[0] / "copy.pdf"), ""))
    user.press("Attach a file")
    user.settle()
    at = user.canvas.to_screen(*np.argwhere(edition[1]["pencil"] & edition[2])[900][::-1]).toPoint()
    near = user.picture()[at.y() - 2 : at.y() + 3, at.x() - 2 : at.x() + 3]
    assert user.state.review.predictions and (near[..., 0] - near[..., 2]).max() > 40


@pytest.mark.parametrize("settings", [{}, {"classifier": "nearest neighbours", "resampling": "SMOTE", "window": 1}])
def test_painted_examples_teach_the_volume(at_work, settings):
    state, network = at_work.state, at_work.state.review.confirmed
    at_work.tab("Ink")
    at_work.page_view.ink.keep(replace(state.pipeline, separator=ByPixels(**settings)))
    at_work.settle()
    assert "no examples yet" in state.trouble
    at_work.press("Learn from my labels")
    at_work.settle()
    assert (state.review.handwriting & network).area > 0.5 * network.area
    assert state.project.settings.pipeline(state.pages[4]).separator.examples
