"""The command line and the Python API."""

import json
import os
import shutil
import subprocess
import sys
from collections import Counter

import cv2
import numpy as np
import pytest
from pycocotools.coco import COCO

import faam_review
from faam_review.core.errors import Cancelled
from faam_review.core.placement import WHOLE_SCAN, Overrules
from faam_review.project.jobs import detecting
from tests.support.data import TRUTH, tool


def read(path):
    return json.loads(path.read_text())


def test_detect_writes_coco_and_masks_and_goes_on_past_a_bad_scan(run, volume, tmp_path):
    (broken := tmp_path / "broken.jpg").write_bytes((volume / "simulated-1.jpg").read_bytes()[:5000])
    out, masks = tmp_path / "new" / "out.json", tmp_path / "masks"
    status, said = run("detect", broken, volume / "simulated-4.jpg", "--out", out, "--masks", masks)
    assert status == 1 and "broken.jpg could not be read" in said
    coco = COCO(out)
    assert [image["file_name"] for image in coco.imgs.values()] == ["simulated-4.jpg"]
    assert [c["name"] for c in coco.cats.values()] == ["handwritten_annotation"]
    assert all(0.5 <= a["score"] <= 1 for a in coco.anns.values())
    union = np.any([coco.annToMask(a) for a in coco.anns.values()], axis=0)
    assert union.any() and (union == (cv2.imread(str(masks / "simulated-4.png"), 0) == 255)).all()


def test_detect_takes_up_an_interrupted_run(volume, tmp_path, monkeypatch):
    scans, out, real, ran = sorted(volume.glob("*.jpg"))[:2], tmp_path / "out.json", detecting.Detection.run, []

    def once(self, progress):
        ran.append(self.scan.name)
        if len(ran) == 2:
            raise Cancelled
        return real(self, progress)

    monkeypatch.setattr(detecting.Detection, "run", once)
    with pytest.raises(Cancelled):
        detecting.detect(scans, out, jobs=1)
    assert not out.exists()
    assert detecting.detect(scans, out, jobs=1).resumed == 1
    assert Counter(ran) == {"simulated-1.jpg": 1, "simulated-2.jpg": 2}
    assert len(read(out)["images"]) == 2 and [file.name for file in tmp_path.iterdir()] == ["out.json"]


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_gives_the_same_result(run, volume, tmp_path):
    from distributed import LocalCluster

    scans = sorted(volume.glob("*.jpg"))[:2]
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert run("detect", *scans, "--out", tmp_path / "a.json", "--scheduler", cluster.scheduler_address)[0] == 0
        assert sum(group.all_durations["compute"] for group in cluster.scheduler.task_prefixes.values()) > 0
    run("detect", *scans, "--out", tmp_path / "b.json")
    assert read(tmp_path / "a.json") == read(tmp_path / "b.json")


@pytest.mark.parametrize("preset", [[], ["--preset", "thesis"]])
def test_detect_uses_the_model_that_train_made(run, folder, volume, tmp_path, preset):
    assert run("train", folder, *preset)[0] == 0
    run("detect", volume / "simulated-4.jpg", "--out", tmp_path / "out.json", "--project", folder)
    assert read(tmp_path / "out.json")["faam_review"]["model"] == next((folder / "models").iterdir()).name


def test_binarize_writes_black_ink_on_white(run, volume, tmp_path):
    assert run("binarize", volume / "simulated-1.jpg", "--out", tmp_path / "a" / "ink.png")[0] == 0
    ink = cv2.imread(str(tmp_path / "a" / "ink.png"), 0)
    assert set(np.unique(ink)) == {0, 255} and 0.02 < np.mean(ink == 0) < 0.2


def test_binarize_gives_a_negative_the_ink_of_its_positive(run, volume, tmp_path):
    page = cv2.imread(str(volume / "simulated-1.jpg"), 0)
    inks = []
    for name, image in {"positive": page, "negative": 255 - page}.items():
        cv2.imwrite(str(tmp_path / f"{name}.png"), image)
        assert run("binarize", tmp_path / f"{name}.png", "--out", tmp_path / "ink.png")[0] == 0
        inks.append(cv2.imread(str(tmp_path / "ink.png"), 0) == 0)
    assert (inks[0] & inks[1]).sum() > 0.8 * (inks[0] | inks[1]).sum()


@pytest.mark.parametrize(
    ("flags", "overrules"),
    [
        ("", Overrules()),
        ("--angle 270 --negative", Overrules(-90, True)),
        ("--angle -5 --whole-scan", Overrules(-5, None, WHOLE_SCAN)),
        ("--angle 0 --positive", Overrules(0, False)),
    ],
)
def test_detect_is_told_how_the_pages_lie(run, volume, tmp_path, monkeypatch, flags, overrules):
    used = []
    monkeypatch.setattr(detecting.Detection, "run", lambda self, _: used.append(self.pipeline.overrules) or [])
    assert run("detect", volume / "simulated-1.jpg", "--out", tmp_path / "out.json", *flags.split())[0] == 0
    assert used == [overrules]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("detect", 2, "Missing"),
        ("detect nowhere --out a.json", 1, "nowhere does not exist"),
        ("detect . --out a.json --separator magic", 2, "'magic' is not one of network"),
        ("train .", 1, "is not a project"),
        ("init p --scans .", 1, "no scans"),
        ("detekt", 2, "neither a command nor a file"),
    ],
)
def test_wrong_calls_say_why(run, tmp_path, monkeypatch, arguments, status, words):
    monkeypatch.chdir(tmp_path)
    exited, said = run(*arguments.split())
    assert exited == status and words in said and not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can be without a display.")
def test_without_a_display_the_window_says_so():
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    result = subprocess.run([sys.executable, "-m", "faam_review", "demo"], env=bare, capture_output=True, text=True)
    assert result.returncode == 1 and "no display" in result.stderr


def test_the_shipped_model_finds_pencil_that_is_fused_to_the_staves(run, scores, tmp_path):
    """It has seen this page, so this guards against a broken pipeline and measures nothing."""
    run("detect", scores / "marked" / "dunhill-01.jpg", "--out", tmp_path / "out.json")
    scorer = tool("score_marks")
    assert (
        scorer.f1(scorer.by_source(scorer.read(TRUTH), scorer.read(tmp_path / "out.json"), ["dunhill-01"])["dunhill"])
        > 0.7
    )


@pytest.mark.parametrize("preset", ["default", "thesis"])
def test_evaluate_writes_figures_and_a_report_that_holds_only_text(run, folder, tmp_path, preset):
    folder = shutil.move(folder, tmp_path / "<script>")
    status, said = run(
        "evaluate", folder, "--preset", preset, "--json", tmp_path / "e.json", "--report", tmp_path / "e.html"
    )
    figures, report = read(tmp_path / "e.json"), (tmp_path / "e.html").read_text()
    assert status == 0 and "too few to tell" in said
    marks, components = figures["marks"], figures["components"]
    assert marks["f1"] == 2 * marks["found"] / (marks["marks"] + marks["found"] + marks["false"])
    assert len(marks["by_page"]) == 3 and figures["binarization"]["detection_rate"] > 0.8
    assert len(figures["features"]) == (40 if preset == "thesis" else 63)
    assert np.trace(components["confusion"]) / components["tested"] == components["accuracy"]
    assert [row["kernel"] for row in components["kernels"]] == ["rbf", "polynomial", "linear"]
    assert "<script" not in report and "http" not in report and report.count("<svg") > 45


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed.")
def test_the_report_draws_in_a_browser(run, folder, tmp_path):
    run("evaluate", folder, "--preset", "thesis", "--report", tmp_path / "report.html")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        f"--user-data-dir={tmp_path / 'browser'}",
        *quiet,
        *as_root,
    ]
    shot = [f"--screenshot={tmp_path / 'shot.png'}", "--window-size=1100,4000", (tmp_path / "report.html").as_uri()]
    subprocess.run(["chromium", *options, *shot], check=True, capture_output=True, timeout=120)
    picture = cv2.imread(str(tmp_path / "shot.png")).astype(int)
    assert (picture[..., 2] - picture[..., 1] > 150).sum() > 500  # The pink of the handwriting's distributions.


@pytest.mark.parametrize(("truth", "words"), [(False, "Nothing is labelled"), (True, "at least two pages")])
def test_one_page_gets_an_explanation_and_no_number(volume, tmp_path, truth, words):
    faam_review.init(tmp_path / "p", [volume / "simulated-1.jpg"], [volume / "truth.json"] * truth)
    figures = faam_review.evaluate(tmp_path / "p")
    assert figures["marks"]["f1"] is None and figures["components"]["accuracy"] is None
    assert words in " ".join(figures["notes"])


def test_the_python_api(folder, volume, tmp_path):
    assert faam_review.train(folder) == []
    marks = faam_review.find_marks(volume / "simulated-4.jpg", project=folder)
    assert marks and all(mark.mask.shape == mark.box[:1:-1] for mark in marks)
    faam_review.export(folder, "coco", tmp_path / "out.json")
    assert len(read(tmp_path / "out.json")["images"]) == 3
    with pytest.raises(faam_review.ReviewError, match="no format 'doc'"):
        faam_review.export(folder, "doc", tmp_path / "out.doc")
