"""`adapt` teaches the binarizer's network where a source's strokes end."""

import cv2
import numpy as np
import pytest

from faam_review.project.store.project import Project
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.page.scan import Scan
from tests.support.drawn_pages import two_staves


@pytest.mark.filterwarnings("ignore")
def test_the_network_adapts_to_corrected_masks(run, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    pytest.importorskip("onnx")
    monkeypatch.setattr("faam_review.project.jobs.pixel_training.ADAPTING_STEPS", 30)
    grey, ink = two_staves()
    wider = cv2.dilate(ink.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
    masks = tmp_path / "masks"
    masks.mkdir()
    cv2.imwrite(str(tmp_path / "a.png"), grey)
    cv2.imwrite(str(masks / "a.png"), np.where(wider, 0, 255).astype(np.uint8))
    run("init", tmp_path / "project", "--scans", tmp_path / "a.png")

    assert run("adapt", tmp_path / "project", "--masks", masks).status == 0

    with Project(tmp_path / "project") as project:
        adapted = project.settings.pipeline().binarizer
        wrong_after = np.sum(adapted(Scan(grey)) != wider)
    wrong_before = np.sum(Cnn()(Scan(grey)) != wider)
    assert wrong_after < wrong_before / 2
