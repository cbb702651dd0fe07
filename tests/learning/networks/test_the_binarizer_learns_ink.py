"""Both binarizer networks, trained for a few steps on a page of dark bars."""

import cv2
import numpy as np
import pytest

from faam_review.core.errors import Cancelled
from faam_review.learning.networks.binarizer import pages as binarizer_pages
from faam_review.learning.networks.binarizer.pages import InkPage
from faam_review.vision.onnx import session_of
from faam_review.vision.page.scan import Scan

torch = pytest.importorskip("torch")
pytest.importorskip("onnx")

from faam_review.learning.networks import descent  # noqa: E402
from faam_review.learning.networks.binarizer import training  # noqa: E402

pytestmark = [
    # PyTorch's tracing exporter warns of itself.
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
    pytest.mark.filterwarnings("ignore::UserWarning:torch"),
]


def barred(seed):
    """A BGR page of grainy paper with bars at random, and its true ink."""
    rng = np.random.default_rng(seed)
    bars = np.zeros((128, 128), np.uint8)
    for start, end in rng.integers(128, size=(10, 2, 2)).tolist():
        cv2.line(bars, start, end, color=1, thickness=5)
    ink = bars > 0
    grey = np.where(ink, 50, 220) + rng.integers(-10, 10, ink.shape)
    return cv2.cvtColor(grey.astype(np.uint8), cv2.COLOR_GRAY2BGR), ink


def ink_page(seed):
    image, ink = barred(seed)
    return InkPage.of(Scan(image, 12), ink)


def f1(found, ink):
    return 2 * np.sum(found & ink) / (found.sum() + ink.sum())


def ink_found_by(weights, page):
    batch = page.planes[None].astype(np.float32)
    (logits,) = session_of(weights, threads=1).run(None, {"darkness": batch})
    return logits[0, 0] > 0


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(training, "CROP", 32)
    monkeypatch.setattr(training, "BATCH", 4)
    monkeypatch.setattr(training, "PATCH_PAGES", 2)
    monkeypatch.setattr(descent, "WARM_UP", 5)
    monkeypatch.setattr(descent, "MEMORY", 0.7)
    monkeypatch.setattr(training, "FIRST_RATE", 0.05)


def test_a_new_network_finds_ink_on_another_page_and_can_be_trained_further(small_batches, tmp_path):
    pages = [ink_page(seed=0)]
    unseen = ink_page(seed=1)

    new = tmp_path / "new.onnx"
    new.write_bytes(training.train_binarizer(pages, steps=60))
    assert f1(ink_found_by(new, unseen), unseen.ink) > 0.8

    # Two steps teach nothing, so what this one knows has come from the file.
    adapted = tmp_path / "adapted.onnx"
    adapted.write_bytes(training.adapted_binarizer(pages, steps=2, start=new))
    assert adapted.read_bytes() != new.read_bytes()
    assert f1(ink_found_by(adapted, unseen), unseen.ink) > 0.8


def test_training_can_be_cancelled(small_batches):
    def cancel_halfway(share, doing):
        if share >= 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        training.train_binarizer([ink_page(seed=0)], steps=4, progress=cancel_halfway)


def test_the_patch_network_judges_single_pixels_of_another_page(small_batches):
    network = training.train_patch_network([ink_page(seed=0)], steps=60)

    unseen = ink_page(seed=1)
    y, x = np.random.default_rng(0).integers(128, size=(2, 1000))
    with torch.no_grad():
        logits = network(torch.from_numpy(training.patches(unseen, y, x)))
    found = logits.argmax(dim=1).numpy() == 1
    assert f1(found, unseen.ink[y, x]) > 0.8


def test_a_spoilt_page_keeps_its_truth_on_its_ink():
    rng = np.random.default_rng(0)
    for _ in range(12):
        page = binarizer_pages.spoilt(rng, barred(seed=0), zoom=1.2, other=barred(seed=1))
        darkness = page.planes[1]
        assert np.median(darkness[page.ink]) > np.median(darkness[~page.ink]) + 0.2
