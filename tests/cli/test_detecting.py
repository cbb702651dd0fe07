"""`detect` writes the marks of any scans, alone or on a cluster, and takes up where it was stopped."""

import json
from collections import Counter

import cv2
import numpy as np
import pytest
from pycocotools.coco import COCO

from faam_review.core.box import Box
from faam_review.core.errors import Cancelled
from faam_review.core.marks import Prediction
from faam_review.core.pixels import Pixels
from faam_review.core.placement import WHOLE_SCAN, Overrules
from faam_review.core.systems import PageSystems
from faam_review.learning.measures.scoring import score_page
from faam_review.learning.svm.model import Model
from faam_review.project.jobs import detecting
from tests.support.coco_boxes import read_boxes
from tests.support.data import TRUTH
from tests.support.drawn_music import piano_page


def read_json(path):
    return json.loads(path.read_text())


def test_detect_writes_coco_and_masks_and_goes_on_past_a_bad_scan(run, volume, tmp_path):
    broken = tmp_path / "broken.jpg"
    broken.write_bytes((volume / "simulated-1.jpg").read_bytes()[:5000])
    out = tmp_path / "new" / "out.json"
    masks = tmp_path / "masks"

    status, said = run("detect", broken, volume / "simulated-4.jpg", "--out", out, "--masks", masks)

    assert status == 1
    assert "broken.jpg could not be read" in said
    coco = COCO(out)
    assert [image["file_name"] for image in coco.imgs.values()] == ["simulated-4.jpg"]
    assert [category["name"] for category in coco.cats.values()] == ["handwritten_annotation"]
    assert all(0.5 <= mark["score"] <= 1 for mark in coco.anns.values())
    all_marks = np.any([coco.annToMask(mark) for mark in coco.anns.values()], axis=0)
    mask = cv2.imread(str(masks / "simulated-4.png"), cv2.IMREAD_GRAYSCALE) == 255
    assert all_marks.any()
    assert (all_marks == mask).all()


@pytest.mark.parametrize("preset", ["default", "thesis"])
def test_detect_tells_the_systems_and_each_marks_bar(run, tmp_path, monkeypatch, preset):
    boxes = [Box(500, 480, 540, 500), Box(5, 400, 30, 430)]
    monkeypatch.setattr(Model, "predict", lambda *_: [Prediction(Pixels.of_box(box), score=0.9) for box in boxes])
    cv2.imwrite(str(tmp_path / "music.png"), piano_page())
    cv2.imwrite(str(tmp_path / "title.png"), np.full((600, 600), 235, np.uint8))

    assert run("detect", tmp_path, "--out", tmp_path / "out.json", "--preset", preset, "--jobs", 1).status == 0

    coco = read_json(tmp_path / "out.json")
    music, title = (image["systems"] for image in coco["images"])
    assert [system["bars"] for system in music] == [4, 3]
    assert music[1]["bbox"] == pytest.approx([80, 521, 1040, 240], abs=4)
    assert title == []
    assert [mark["place"] for mark in coco["annotations"]] == [{"system": 2, "bar": 2}, None, None, None]


def test_detect_takes_up_an_interrupted_run(volume, tmp_path, monkeypatch):
    scans = sorted(volume.glob("*.jpg"))[:2]
    out = tmp_path / "out.json"
    real_run = detecting.Detection.run
    begun = []

    def cancel_the_second(self, progress):
        begun.append(self.scan.name)
        if len(begun) == 2:
            raise Cancelled
        return real_run(self, progress)

    monkeypatch.setattr(detecting.Detection, "run", cancel_the_second)
    with pytest.raises(Cancelled):
        detecting.detect(scans, out, jobs=1)
    assert not out.exists()

    assert detecting.detect(scans, out, jobs=1).resumed == 1
    assert Counter(begun) == {"simulated-1.jpg": 1, "simulated-2.jpg": 2}
    assert [bool(image["systems"]) for image in read_json(out)["images"]] == [True, True]
    assert all("place" in mark for mark in read_json(out)["annotations"])
    assert [file.name for file in tmp_path.iterdir()] == ["out.json"]


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_gives_the_same_result(run, volume, tmp_path):
    from distributed import LocalCluster

    scans = sorted(volume.glob("*.jpg"))[:2]
    on_cluster = tmp_path / "a.json"
    alone = tmp_path / "b.json"
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert run("detect", *scans, "--out", on_cluster, "--scheduler", cluster.scheduler_address).status == 0
        assert sum(group.all_durations["compute"] for group in cluster.scheduler.task_prefixes.values()) > 0
    run("detect", *scans, "--out", alone)
    assert read_json(on_cluster) == read_json(alone)


@pytest.mark.parametrize("preset", [[], ["--preset", "thesis"]])
def test_detect_uses_the_model_that_train_made(run, folder, volume, tmp_path, preset):
    assert run("train", folder, *preset).status == 0
    model = next((folder / "models").iterdir())
    run("detect", volume / "simulated-4.jpg", "--out", tmp_path / "out.json", "--project", folder)
    assert read_json(tmp_path / "out.json")["faam_review"]["model"] == model.name


@pytest.mark.parametrize(
    ("flags", "overrules"),
    [
        ("", Overrules()),
        ("--angle 270 --negative", Overrules(angle=-90, negative=True)),
        ("--angle -5 --whole-scan", Overrules(angle=-5, paper=WHOLE_SCAN)),
        ("--angle 0 --positive", Overrules(angle=0, negative=False)),
    ],
)
def test_detect_is_told_how_the_pages_lie(run, volume, tmp_path, monkeypatch, flags, overrules):
    used = []

    def note_the_overrules(self, _):
        used.append(self.pipeline.overrules)
        return detecting.Found([], PageSystems())

    monkeypatch.setattr(detecting.Detection, "run", note_the_overrules)
    assert run("detect", volume / "simulated-1.jpg", "--out", tmp_path / "out.json", *flags.split()).status == 0
    assert used == [overrules]


def test_the_shipped_model_finds_pencil_that_is_fused_to_the_staves(run, scores, tmp_path):
    """It has seen this page, so this guards against a broken pipeline and measures nothing."""
    run("detect", scores / "marked" / "dunhill-01.jpg", "--out", tmp_path / "out.json")
    truth = read_boxes(TRUTH)["dunhill-01"]
    predicted = read_boxes(tmp_path / "out.json")["dunhill-01"].marks
    assert score_page(truth.marks, truth.unsure, predicted).tally.f1 > 0.7
