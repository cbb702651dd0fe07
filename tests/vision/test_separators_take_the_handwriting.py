"""The separators, on strokes drawn onto simulated pages."""

import cv2
import numpy as np
import pytest

from faam_review.core.errors import ReviewError
from faam_review.core.progress import silent
from faam_review.project.store.files.method_files import with_files
from faam_review.vision import onnx
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse
from faam_review.vision.separators import SEPARATORS
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.mending import FINE, mended
from faam_review.vision.separators.network import WEIGHTS, Network
from tests.support.drawn_pages import PENS, MarkedEdition


@pytest.fixture(scope="module")
def edition(volume, tmp_path_factory):
    return MarkedEdition(volume, tmp_path_factory.mktemp("edition"))


def scan_of(path):
    return Scan(cv2.imread(str(path)))


def pieces_in(mask):
    with_background, _ = cv2.connectedComponents(mask.view(np.uint8))
    return with_background - 1


@pytest.mark.parametrize(
    ("separator", "pens"), [("colour", {"red", "blue"}), ("compare", set(PENS)), ("combined", {"red", "blue"})]
)
def test_detect_takes_off_what_each_separator_is_for(run, edition, tmp_path, separator, pens):
    options = ["--out", tmp_path / "a.json", "--masks", tmp_path / "masks", "--separator", separator]
    if separator != "colour":
        options += ["--clean-copy", edition.copy]
    assert run("detect", edition.marked, *options).status == 0
    mask = cv2.imread(str(tmp_path / "masks" / "marked.png"), cv2.IMREAD_GRAYSCALE) > 0
    assert edition.pens_in(mask) == pens


def test_a_page_without_coloured_additions_has_its_pencil_taken(edition):
    page = cv2.imread(str(edition.marked))
    page[:, :1070] = edition.clean[:, :1070]
    page[:, -24:] = (20, 30, 45)  # The leaf's edge, which the copy has not.
    pipeline = with_files(Pipeline(separator=Combined(copy=str(edition.copy))), None)
    found = pipeline.separator(Scan(page), silent)
    mask = cv2.resize(found, page.shape[1::-1]) > 127
    mask[-60:] = False  # The copy ends here, amid older handwriting.
    assert edition.pens_in(mask) == {"pencil"}


def test_a_page_without_additions_has_nothing_taken(edition):
    pipeline = with_files(Pipeline(separator=Combined(copy=str(edition.marked))), None)
    assert not pipeline.separator(scan_of(edition.marked), silent)[20:-20, 20:-20].any()


@pytest.mark.parametrize(("name", "gained"), [("pixels", "look"), ("compare", "sift"), ("combined", "sift")])
def test_settings_from_before_a_method_was_bettered_keep_the_papers_form(name, gained):
    parts = Pipeline(separator=SEPARATORS[name]()).to_json()
    assert getattr(Pipeline.from_json(parts).separator, gained)
    del parts["separator"][gained]
    assert not getattr(Pipeline.from_json(parts).separator, gained)


def test_chosen_colours_become_hands(edition):
    separator = Colour(colours=("#e04040", "#3080e0"), hands=("Curzon", "A pupil"))
    analysis = analyse(scan_of(edition.marked), Pipeline(separator=separator))
    margins = analysis.components.cut_off - 0.5
    from_the_left = sorted(predict(analysis, margins), key=lambda prediction: prediction.pixels.box)
    assert from_the_left[0].hand == "Curzon"
    assert from_the_left[-1].hand == "A pupil"


def test_colour_refuses_a_grey_scan_with_the_reason(edition):
    with pytest.raises(ReviewError, match="only greys"):
        Colour()(scan_of(edition.other), silent)


def test_a_copy_of_another_page_is_refused_with_the_reason(edition):
    pipeline = with_files(Pipeline(separator=Compare(str(edition.other))), None)
    with pytest.raises(ReviewError, match=r"other\.png is a different page or edition"):
        pipeline.separator(scan_of(edition.marked), silent)


def test_staff_lines_are_removed_and_a_stroke_is_rejoined_across_them():
    flat = np.full((200, 300, 3), 255, np.uint8)
    mask = np.zeros((200, 300), bool)
    mask[30:170, 100:105] = True
    for line in range(5):
        y = 60 + int(FINE) * line
        flat[y : y + 3] = 0
        mask[y : y + 3] = False
    mask[60:63, 150:290] = True  # What is left of the top line.
    assert pieces_in(mended(mask, flat, depth=1, rejoin=False)) == 7
    assert pieces_in(mended(mask, flat, depth=1, rejoin=True)) == 1


def test_the_networks_tiles_leave_no_seams(page, monkeypatch):
    scan = Scan(page)
    monkeypatch.setattr(onnx, "LARGEST_TILE", 4000**2)
    whole = Network()(scan, silent) > 127
    monkeypatch.setattr(onnx, "LARGEST_TILE", 400**2)
    tiled = Network()(scan, silent) > 127
    assert np.mean(tiled == whole) > 0.998


def test_the_network_is_small_enough_to_ship():
    assert WEIGHTS.stat().st_size < 5e6
