"""A correction is a set of pixels, so it outlasts any settings and can make a rough mark exact."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.labels import Label, Source
from faam_review.core.marks import Origin
from faam_review.core.pixels import Pixels
from faam_review.project.review import labelling, mark_edits
from faam_review.project.review.page_review import Review
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.pipeline import PRESETS, Pipeline
from tests.support.pieces import largest_prediction, loose_print


@pytest.mark.parametrize(
    "pipeline",
    [Pipeline(Clahe(clip=5, margin=18)), Pipeline(Clahe(shift=-15)), replace(PRESETS["thesis"], binarizer=Clahe())],
)
def test_a_correction_survives_new_settings_and_a_deleted_cache(project, pipeline):
    page = project.pages()[3]
    review = Review.of(project, page)
    ink = loose_print(review)
    labelling.label_pixels(review, ink, Label.HANDWRITING)
    project.settings.set_pipeline(pipeline, Scope.ALL)
    shutil.rmtree(project.cache.folder)
    review = Review.of(project, page)
    component = np.argmax(review.analysis.components.overlap(ink))
    assert review.given_labels[component] == Label.HANDWRITING
    assert review.sources[component] == Source.CORRECTION
    assert [mark.pixels for mark in review.marks] == [ink]


def test_a_click_inside_a_rough_box_makes_it_exact(project):
    review = Review.of(project, project.pages()[3])
    written = largest_prediction(review).pixels
    mark_edits.draw(project, review.page, written.box.grown(25))
    speck = Pixels.of_box(Box(written.box.x0 - 9, written.box.y0 - 9, written.box.x0 - 5, written.box.y0 - 5))
    labelling.label_pixels(review.refreshed(), speck, Label.HANDWRITING)
    (mark,) = review.refreshed().marks
    assert mark.origin is Origin.CORRECTED
    assert not (written | speck) - mark.pixels
    assert mark.box == mark.pixels.box
