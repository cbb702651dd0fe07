"""`binarize` writes a scan's ink."""

import cv2
import numpy as np


def test_binarize_writes_black_ink_on_white(run, volume, tmp_path):
    out = tmp_path / "new" / "ink.png"
    assert run("binarize", volume / "simulated-1.jpg", "--out", out).status == 0
    ink = cv2.imread(str(out), cv2.IMREAD_GRAYSCALE)
    assert set(np.unique(ink)) == {0, 255}
    assert 0.02 < np.mean(ink == 0) < 0.2


def test_binarize_gives_a_negative_the_ink_of_its_positive(run, volume, tmp_path):
    def ink_of(image, name):
        cv2.imwrite(str(tmp_path / name), image)
        assert run("binarize", tmp_path / name, "--out", tmp_path / "ink.png").status == 0
        return cv2.imread(str(tmp_path / "ink.png"), cv2.IMREAD_GRAYSCALE) == 0

    page = cv2.imread(str(volume / "simulated-1.jpg"), cv2.IMREAD_GRAYSCALE)
    positive = ink_of(page, "positive.png")
    negative = ink_of(255 - page, "negative.png")
    assert (positive & negative).sum() > 0.8 * (positive | negative).sum()
