"""The `pixels` separator takes what its examples show, whatever the network takes."""

import cv2
import numpy as np
import pytest

from faam_review.core.errors import ReviewError
from faam_review.core.progress import silent
from faam_review.formats.models.bundles import write_bundle
from faam_review.learning.pixel_examples import PixelExamples
from faam_review.project.store.files.method_files import EXAMPLES_FORMAT, with_files
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.separators.pixels import ByPixels
from tests.support.drawn_pages import PENS, SPACE, two_staves


def written_on(order):
    """A page with a ring in each pen from left to right, and each pen's mask."""
    grey, _ = two_staves()
    page = cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)
    rings = {}
    for place, pen in enumerate(order):
        rings[pen] = cv2.ellipse(np.zeros_like(grey), (130 + 210 * place, 185), (60, 35), 10, 0, 320, 1, 4) > 0
        page[rings[pen]] = page[rings[pen]] * PENS[pen]
    return Scan(page, SPACE), rings


def examples_of(wanted):
    """The other pens are rejected, and nothing is said of the print."""
    scan, rings = written_on(PENS)
    rejected = np.any([ring for pen, ring in rings.items() if pen != wanted], axis=0)
    return PixelExamples.of(scan, rings[wanted], rejected, rejected).arrays


def found_with(arrays, folder, **settings):
    """On another page: the pens that are taken, and the share of the print."""
    write_bundle(folder / "examples.zip", {"format": EXAMPLES_FORMAT, "version": 1}, arrays, guarded=False)
    pipeline = with_files(Pipeline(separator=ByPixels(examples="examples.zip", **settings)), folder)
    scan, rings = written_on(reversed(PENS))
    found = cv2.resize(pipeline.separator(scan, silent), scan.image.shape[1::-1]) > 127
    return {pen for pen, ring in rings.items() if found[ring].mean() > 0.5}, found[two_staves()[1]].mean()


@pytest.mark.parametrize("pen", ["red", "pencil"])
def test_one_pen_is_taken_and_not_the_others_or_the_print(pen, tmp_path):
    pens, print_taken = found_with(examples_of(pen), tmp_path)
    assert pens == {pen}
    assert print_taken < 0.02


def test_examples_of_the_first_release_serve_the_papers_form(tmp_path):
    examples = examples_of("blue")
    earlier = {name: examples[name] for name in ("windows", "written")}
    assert found_with(earlier, tmp_path, look=False)[0] == {"blue"}
    with pytest.raises(ReviewError, match="Learn from my marks"):
        found_with(earlier, tmp_path)


def test_damaged_examples_are_refused(tmp_path):
    with pytest.raises(ReviewError, match="damaged"):
        found_with(examples_of("blue") | {"labels": np.zeros(3)}, tmp_path)
