"""`evaluate` writes figures that add up, and a report that stands alone."""

import json
import os
import shutil
import subprocess

import cv2
import numpy as np
import pytest

BROWSER_OPTIONS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
)


@pytest.mark.parametrize(("preset", "features"), [("default", 65), ("thesis", 40)])
def test_evaluate_writes_figures_and_a_report_that_holds_only_text(run, folder, tmp_path, preset, features):
    folder = shutil.move(folder, tmp_path / "<script>")
    json_file = tmp_path / "figures.json"
    html_file = tmp_path / "report.html"

    status, said = run("evaluate", folder, "--preset", preset, "--json", json_file, "--report", html_file)

    assert status == 0
    assert "too few to tell" in said
    figures = json.loads(json_file.read_text())
    assert figures["binarization"]["detection_rate"] > 0.8
    assert len(figures["features"]) == features

    marks = figures["marks"]
    assert marks["f1"] == 2 * marks["found"] / (marks["marks"] + marks["found"] + marks["false"])
    assert len(marks["by_page"]) == 3

    whole = figures["whole_marks"]["page_left_out"]
    assert whole["f1"] == 2 * whole["found"] / (whole["marks"] + whole["found"] + whole["false"])
    assert f"finds {whole['found']} of {marks['marks']} marks whole" in " ".join(said.split())

    components = figures["components"]
    assert np.trace(components["confusion"]) / components["tested"] == components["accuracy"]
    assert [row["kernel"] for row in components["kernels"]] == ["rbf", "polynomial", "linear"]

    report = html_file.read_text()
    assert "<script" not in report
    assert "http" not in report
    assert report.count("<svg") > 45


def screenshot(page, work):
    """An HTML file as Chromium draws it, in BGR."""
    shot = work / "shot.png"
    options = [
        *BROWSER_OPTIONS,
        f"--user-data-dir={work / 'browser'}",
        f"--screenshot={shot}",
        "--window-size=1100,4000",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--no-sandbox")  # It will not start as root otherwise.
    subprocess.run(["chromium", *options, page.as_uri()], check=True, capture_output=True, timeout=120)
    return cv2.imread(str(shot))


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed.")
def test_the_report_draws_in_a_browser(run, folder, tmp_path):
    run("evaluate", folder, "--preset", "thesis", "--report", tmp_path / "report.html")
    picture = screenshot(tmp_path / "report.html", tmp_path).astype(int)
    pink = picture[..., 2] - picture[..., 1] > 150  # The colour of the handwriting's distributions.
    assert pink.sum() > 500
